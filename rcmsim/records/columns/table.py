"""The one table reader: names the columns, reads their values, and accounts for every row that it leaves out."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError, one_of, quoted, suggest
from rcmsim.common.numbers import LARGEST, readings
from rcmsim.common.words import counted, listed
from rcmsim.records.columns.headings import Role
from rcmsim.records.columns.layout import best_layout, joined
from rcmsim.records.columns.other_rows import TOTAL, is_remark, is_unit
from rcmsim.records.files.cells import Stored
from rcmsim.records.files.readings import readings_of
from rcmsim.study.units import UNITS

_NO_VALUE = {"", "-", "--", "–", "—", "n/a", "na", "#n/a", "nan", "null", "none", "."}


class Table:
    """Open it, choose the columns, `load` them, then take each as text or numbers."""

    def __init__(
        self,
        path: Path,
        roles: Sequence[Role],
        named: Mapping[str, str | None] | None = None,
        *,
        sheet: str | None = None,
        decimal: str | None = None,
        numbered: bool = False,
        merged: bool = False,
    ) -> None:
        """With `numbered`, the headings may be numbers and the cells words, as in a schedule."""
        self.path = path
        self.named = {role: heading for role, heading in (named or {}).items() if heading is not None}
        self.decimal = decimal and one_of(decimal, ("point", "comma"), "--decimal")
        self._layout = best_layout(
            path, readings_of(path, sheet, merged=merged), roles, list(self.named.values()), numbered
        )
        self.headings, self.header_line = self._layout.headings, self._layout.header_line
        self.lines: list[int] = []
        self.skipped: dict[str, list[int]] = defaultdict(list)
        self._columns: dict[int, list[str]] = {}
        self._uses: dict[int, str] = {}
        self._remarks: list[str] = []
        self._taken = {self._column_named(name) for name in self.named.values() if name.casefold() != "none"}

    # Choosing columns

    def matches(self, role: Role) -> list[int]:
        """The free columns that could serve, the best first."""
        ranks = {i: role.rank(heading) for i, heading in enumerate(self.headings) if i not in self._taken}
        return sorted((i for i, rank in ranks.items() if rank is not None), key=lambda i: ranks[i] or 0)

    def find(self, role: Role) -> int | None:
        if (name := self.named.get(role.name)) is not None:
            return None if name.casefold() == "none" else self.use(self._column_named(name), role.name)
        found = self.matches(role)
        equal = [i for i in found if role.rank(self.headings[i]) == role.rank(self.headings[found[0]])]
        if len(equal) > 1:
            names = listed((quoted(self.headings[i]) for i in equal), "or")
            fix = f"Name it with {role.option}" if role.option else "Rename the others"
            raise self.error(f"which column is the {role.name}: {names}? {fix}.")
        return self.use(found[0], role.name) if found else None

    def require(self, role: Role) -> int:
        if (column := self.find(role)) is None:
            raise self.missing(role)
        return column

    def missing(self, role: Role) -> InputError:
        fix = f"Name it with {role.option}, or head" if role.option else "Head"
        seen = listed((quoted(heading) for heading in self.headings if heading), most=15)
        return self.error(
            f'no column holds the {role.name}: there are {seen}. {fix} it "{role.headings.split(",")[0]}".'
        )

    def use(self, column: int, purpose: str) -> int:
        self._taken.add(column)
        self._uses[column] = purpose
        return column

    def _column_named(self, name: str) -> int:
        for same in (str.strip, joined):
            found = [i for i, heading in enumerate(self.headings) if same(heading) == same(name)]
            if len(found) == 1:
                return found[0]
        if found:
            raise self.error(f"{len(found)} columns are headed {quoted(name)}. Rename all but one.")
        raise self.error(f"there is no column {quoted(name)}. {suggest(name, filter(None, self.headings))}")

    # Reading rows

    def load(self, *, also: Sequence[int] = (), totals: bool = True, remarks: bool = True) -> None:
        """Read the chosen columns. The flags are false where a record may look like a total or a remark."""
        kept: list[tuple[int, list[str]]] = [(column, []) for column in {*self._uses, *also}]
        self._columns = dict(kept)
        width, header = len(self.headings), [heading.casefold() for heading in self.headings]
        named_columns = sum(map(bool, header))
        same: dict[str, str] = {}  # repeated text is stored once
        after_gap = False
        for line, row in self._layout.reading.rows():
            if line <= self._layout.header_line:
                continue
            filled = [cell for cell in row if cell and not cell.isspace()]
            if not filled:
                after_gap = bool(self.lines)
                continue
            first = filled[0].strip()
            if totals and TOTAL.fullmatch(first):
                self.skipped["a total"].append(line)
            elif first.casefold() in header and [cell.strip().casefold() for cell in row[:width]] == header:
                self.skipped["the header again"].append(line)
            elif not self.lines and remarks and all(is_unit(cell) for cell in filled):
                self.skipped["the units of the columns"].append(line)
            elif remarks and is_remark(first, len(filled), named_columns, after_gap):
                self.skipped["a remark, not a record"].append(line)
            else:
                if len(row) > width and self._layout.reading.separator and "".join(row[width:]).strip():
                    raise self.error(
                        f"the row has more cells than the header's {width}. Put quotes around values that "
                        f"hold the separator, or give the extra column a heading.",
                        line,
                    )
                after_gap = False
                self.lines.append(line)
                row += [""] * (width - len(row))
                for column, cells in kept:
                    cell = row[column]
                    cells.append(cell if type(cell) is Stored else same.setdefault(cell, cell.strip()))
                if len(same) > 100_000:
                    same.clear()
        if not self.lines:
            raise self.error("there are no rows under the header. Check that the export is complete.")

    def text(self, column: int) -> list[str]:
        return self._columns[column]

    def numbers(self, column: int, *, negative: bool = False, clock: bool = False) -> NDArray[np.float64]:
        """NaN where a cell is empty. With `clock`, 1:30 is an hour and a half."""
        cells = self._columns[column]
        parsed: dict[str, tuple[float | None, float | None]] = {}
        units: set[str] = set()
        for cell in dict.fromkeys(_typed(cells)):
            found = re.fullmatch(r"(.*\d) ?([A-Za-z]+)", cell) if cell[-1:].isalpha() and len(cell) < 60 else None
            unit = UNITS.get(found[2].casefold()) if found else None
            parsed[cell] = _both_ways(found[1] if found and unit else cell, clock)
            units |= {unit} if unit else set()
            if len(units) > 1:
                raise self.cell_error(
                    cells.index(cell), column, f"the column mixes {listed(sorted(units))}. Use one unit."
                )
        mark = self._decimal_mark(column, parsed)
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            value = float(cell) if type(cell) is Stored else parsed[cell][mark]
            if value is None or abs(value) > LARGEST:
                mixed = value is None and parsed[cell][1 - mark] is not None
                cause = "has another decimal mark than the rest" if mixed else "is not a usable number"
                raise self.cell_error(row, column, f"{quoted(cell)} {cause}. Correct it, or empty the cell.")
            if value < 0 and not negative:
                raise self.cell_error(row, column, f"{cell} is negative, which it cannot be. Correct or remove it.")
            values[row] = value
        return values

    def _decimal_mark(self, column: int, parsed: Mapping[str, tuple[float | None, float | None]]) -> int:
        """0 for a point and 1 for a comma."""
        if self.decimal:
            return int(self.decimal == "comma")
        doubtful = next((c for c, (a, b) in parsed.items() if a is not None and b is not None and abs(a - b) > 0), None)
        votes = _votes(list(parsed.values()))
        if doubtful and not votes:
            votes = _votes([readings(cell) for cells in self._columns.values() for cell in _typed(cells[:2000])])
        separator = self._layout.reading.separator
        if votes or not doubtful:
            mark = votes.most_common(1)[0][0] if votes else 0
        elif (separator == "," and len(self.headings) > 1) or ("," not in doubtful and separator != ";"):
            mark = 0
        else:
            point, comma = parsed[doubtful]
            raise self.cell_error(
                self._columns[column].index(doubtful),
                column,
                f"is {quoted(doubtful)} {point:g} or {comma:g}? Say which with --decimal point or --decimal comma.",
            )
        if mark or (doubtful and "," in doubtful):
            self.remark(f"{quoted(self.headings[column])} has {'decimal' if mark else 'thousands'} commas")
        return mark

    def coded(self, column: int, meaning: Callable[[str], int | None], advice: str) -> NDArray[np.int64]:
        """Words as numbers, such as 1 for failed. An unknown word is an error."""
        cells = self._columns[column]
        codes = {cell: meaning(cell) for cell in dict.fromkeys(cells)}
        for cell, code in codes.items():
            if code is None:
                cause = f"{quoted(cell)} is not known" if cell else "the cell is empty"
                raise self.cell_error(cells.index(cell), column, f"{cause}. {advice}")
        return np.array([codes[cell] for cell in cells], dtype=np.int64)

    # Accounting

    def skip(self, rows: NDArray[np.bool_], reason: str) -> None:
        if rows.any():
            self.skipped[reason] += [self.lines[row] for row in np.flatnonzero(rows)]

    def remark(self, text: str) -> None:
        self._remarks.append(text)

    def where(self, lines: Sequence[int]) -> str:
        word = "row" if self._layout.reading.sheet else "line"
        return f"{word}{'s' if len(lines) > 1 else ''} {listed(lines, most=5)}"

    def notes(self) -> tuple[str, ...]:
        uses = listed((f"{quoted(self.headings[i])} as {use}" for i, use in sorted(self._uses.items())), most=20)
        read = f"{self.path.name}: {counted(len(self.lines), 'row')} ({self._layout.reading.description}); {uses}"
        skips = (
            f"{self.path.name}: skipped {counted(len(lines), 'row')}, {reason} ({self.where(lines)})."
            for reason, lines in self.skipped.items()
        )
        return ("; ".join([read, *self._remarks]) + ".", *self._layout.reading.notes, *skips)

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{f', {self.where([line])}' if line else ''}: {message}")

    def cell_error(self, row: int, column: int, message: str) -> InputError:
        line, sheet = self.lines[row], self._layout.reading.sheet
        place = f"sheet {quoted(sheet)}, cell {_letters(column)}{line}" if sheet else f"line {line}"
        return InputError(f"{self.path}, {place}, column {quoted(self.headings[column])}: {message}")


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _typed(cells: list[str]) -> list[str]:
    return [cell for cell in cells if type(cell) is not Stored]


def _votes(both: list[tuple[float | None, float | None]]) -> Counter[int]:
    return Counter(int(point is None) for point, comma in both if (point is None) != (comma is None))


def _both_ways(cell: str, clock: bool) -> tuple[float | None, float | None]:
    if cell.isascii() and cell.isdigit():
        return float(cell), float(cell)
    if cell.casefold() in _NO_VALUE:
        return math.nan, math.nan
    if clock and (found := re.fullmatch(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", cell)):
        hours = int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600
        return hours, hours
    return readings(cell)


def whole_counts(table: Table, column: int) -> Array:
    count = np.nan_to_num(table.numbers(column), nan=1.0)
    if (broken := count != np.round(count)).any():
        raise table.cell_error(int(np.argmax(broken)), column, "a count must be a whole number. Correct it.")
    return count
