"""The one table reader: gives columns their roles, and accounts for every column and every row that it leaves out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError, quoted, suggest
from rcmsim.common.words import counted, listed, simplified
from rcmsim.records.columns.answers import EMPTY, Answers, Choice
from rcmsim.records.columns.column import Column
from rcmsim.records.columns.headings import NAMES, PARTIAL, Role, joined
from rcmsim.records.columns.layout import Layout, best_layout
from rcmsim.records.columns.loading import load_columns
from rcmsim.records.columns.other_rows import REMARK, TITLE, TOTAL, is_title, other_rows
from rcmsim.records.columns.reading_note import ReadingNote
from rcmsim.records.files.cells import NO_SAVED_VALUE, UNSAVED, NumberedRows, Reading
from rcmsim.records.files.readings import readings_of

_MOST_CHOICES = 6


class Table:
    """Open it, `find` the column for each role, ask about those that are left, and read the values."""

    def __init__(
        self,
        path: Path,
        roles: Sequence[Role],
        answers: Answers | None = None,
        *,
        known: Sequence[Role] = (),
        numbered: bool = False,
        remarks: bool = True,
        with_formats: bool = False,
    ) -> None:
        """`known` are roles that account for a column which is not needed.

        With `numbered`, the headings may be numbers and the cells words, as in a schedule. Without `remarks`, a lone
        sentence is a record.
        """
        self.path, self.roles, self.known, self.answers = path, roles, (*roles, *known), answers or Answers()
        self.skipped: dict[str, list[int]] = defaultdict(list)
        self.labels: list[tuple[int, str]] = []
        """The line and the text of each remark that was skipped, since it may head a section."""
        self._uses: dict[int, str] = {}
        self._unnamed: set[int] = set()
        self._remarks: list[str] = []
        self._warnings: list[str] = []
        self._layout = self._find_layout(numbered, with_formats)
        self.reading = self._layout.reading
        self.headings = self._layout.headings
        self.header_line = self._layout.header_line
        self._taken = {at for role in roles for at in self.named(role)}
        self._dismissed = {at for name in self.answers.all("unused") for at in self._headed(name)}
        self._taken |= self._dismissed
        self._load(numbered, remarks)

    def _find_layout(self, numbered: bool, with_formats: bool) -> Layout:
        ways = readings_of(self.path, self.answers.one("sheet"), with_formats=with_formats)
        layout = best_layout(self.path, ways, self.known, self.answers, numbered)
        transposed = self.answers.word("transposed", "yes", "no")
        if layout.first_column and transposed is None:
            names = listed(map(quoted, layout.first_column[:4]))
            if not self.answers.can_be_kept:
                raise self.error(f"the headings run down the first column ({names}). Transpose the table.")
            choices = Choice("if so", "transposed", "yes"), Choice("if not", "transposed", "no")
            raise InputError(
                f"{self.path}: is the table transposed, with its headings down the first column ({names})?"
                + self.answers.how_to_answer(choices)
            )
        if transposed != "yes":
            return layout
        turned = replace(layout.reading, rows=partial(_turned, layout.reading), separator=None, merged={})
        self.remark("the table is transposed, so each column of the file is read as a row")
        return best_layout(self.path, [turned], self.known, self.answers, numbered)

    def _load(self, numbered: bool, remarks: bool) -> None:
        likely = [role for role in self.roles if role.holds != NAMES]
        wanted = {at for at in range(len(self.headings)) if at in self._taken or self.is_for(at, *likely)}
        self.columns, self.lines = load_columns(self.path, self._layout, {0, *wanted}, self._too_wide)
        dropped = ~np.any([column.filled for column in self.columns], axis=0)
        records = {simplified(name) for name in self.answers.all("records")}
        if not dropped.all():
            for row, reason in other_rows(self._layout, self.columns, self.lines, totals=not numbered, remarks=remarks):
                if not records & {simplified(column.at(row)) for column in self.columns}:
                    self.skip_row(row, reason)
                    dropped[row] = True
                    if reason == REMARK:
                        text = "".join(column.at(row) for column in self.columns)
                        self.labels.append((int(self.lines[row]), text))
        if dropped.all():
            raise self.error("there are no rows under the header. Check that the export is complete.")
        self.keep(~dropped)
        self._records = len(self)
        self.of_units = [at for at, column in enumerate(self.columns) if column.gives_units]
        if totals := {simplified(name) for name in self.answers.all("totals")}:
            labels = [
                column.each(lambda value: simplified(value) in totals) for column in self.columns if column.is_whole
            ]
            self.drop(np.any(labels, axis=0), TOTAL)

    def _too_wide(self, line: int, row: list[str]) -> None:
        cells = [cell.strip() for cell in row if cell.strip()]
        is_comment = cells[0].startswith("# ")
        if is_comment or is_title(cells, self._layout):
            self.skipped[REMARK if is_comment else TITLE].append(line)
            return
        raise self.error(
            f"the row has more cells than the header, which has {len(self.headings)}. Put quotes around values that "
            "hold the separator, or give the extra column a heading.",
            line,
        )

    def __len__(self) -> int:
        return len(self.lines)

    # Choosing columns

    def is_for(self, index: int, *roles: Role) -> bool:
        """Whether its heading points to one of these."""
        return any(role.rank(self.headings[index]) is not None for role in roles)

    def matches(self, role: Role, *, taken_too: bool = False) -> list[int]:
        """The free columns that could serve, by their headings and their values, the best first."""
        ranks = {}
        for at, column in enumerate(self.columns):
            rank = role.rank(column.heading)
            is_free = taken_too or (at not in self._taken and at not in self.of_units)
            if rank is not None and is_free and column.may_hold(role.holds, by_heading=rank != PARTIAL):
                ranks[at] = (column.holds is None, rank)
        return sorted(ranks, key=ranks.__getitem__)

    def is_answered(self, role: Role) -> bool:
        return self.answers.one(role.key) is not None

    def named(self, role: Role) -> list[int]:
        """The columns that the user has given this role, which "none" leaves empty."""
        return [self._column_headed(name) for name in self.answers.all(role.key) if name.casefold() != "none"]

    def find(self, role: Role) -> int | None:
        if self.is_answered(role):
            return self.use(named[0], role.name) if (named := self.named(role)) else None
        found = self.matches(role)
        standing = [(self.columns[at].holds is None, role.rank(self.headings[at])) for at in found]
        if len(equal := [at for at, its in zip(found, standing, strict=True) if its == standing[0]]) > 1:
            names = listed((quoted(self.headings[at]) for at in equal), "or")
            if len({joined(self.headings[at]) for at in equal}) == 1:
                raise self.error(
                    f"{len(equal)} columns are headed {quoted(self.headings[equal[0]])}. Rename all but one."
                )
            raise self.question(f"which column is the {role.name}: {names}?", *self._each_as(role, equal))
        return self.use(found[0], role.name) if found else None

    def require(self, role: Role) -> int:
        if (column := self.find(role)) is None:
            raise self.missing(role)
        return column

    def missing(self, role: Role) -> InputError:
        seen = listed((quoted(heading) for heading in self.headings if heading), most=15)
        likely = [
            at for at in self.unknown() or self.unused() if self.columns[at].may_hold(role.holds, by_heading=False)
        ]
        choices = self._each_as(role, likely) or [Choice("if it has another heading", role.key, "HEADING")]
        return self.question(f"which column holds the {role.name}? The table has {seen}.", *choices)

    def _each_as(self, role: Role, columns: Sequence[int]) -> list[Choice]:
        return [Choice(f"if {quoted(self.name_of(at))}", role.key, self.name_of(at)) for at in columns[:_MOST_CHOICES]]

    def use(self, index: int, purpose: str) -> int:
        self._taken.add(index)
        self._uses.setdefault(index, purpose)
        return index

    def is_taken(self, index: int) -> bool:
        return index in self._taken

    def read_too(self, columns: Sequence[int]) -> None:
        """Counts columns as used without naming them in the notes, where there are too many."""
        self._unnamed = set(columns)

    def release(self, index: int) -> None:
        """Takes back a role that the values did not bear out."""
        self._taken.discard(index)
        self._uses.pop(index, None)

    def name_of(self, index: int) -> str:
        return self.headings[index] or f"column {index + 1}"

    def _headed(self, name: str) -> list[int]:
        exact = [at for at in range(len(self.headings)) if self.name_of(at) == name.strip()]
        return exact or [at for at in range(len(self.headings)) if joined(self.name_of(at)) == joined(name)]

    def _column_headed(self, name: str) -> int:
        if len(found := self._headed(name)) == 1:
            return found[0]
        if found:
            raise self.error(f"{len(found)} columns are headed {quoted(name)}. Rename all but one.")
        raise self.error(f"there is no column {quoted(name)}. {suggest(name, filter(None, self.headings))}")

    def unused(self) -> list[int]:
        """The columns with something in them that have no role yet, and that the user has not dismissed."""
        return [at for at, column in enumerate(self.columns) if at not in self._taken and column.holds]

    def never_read(self) -> list[int]:
        """The columns with something in them that serve no purpose, whether or not the user has dismissed them."""
        return [at for at, column in enumerate(self.columns) if at not in self._uses and column.holds]

    def unknown(self) -> list[int]:
        """Those of the `unused` whose heading does not say what they are."""
        return [at for at in self.unused() if not self.is_for(at, *self.known) and at not in self.of_units]

    # Reading values

    def column(self, index: int) -> Column:
        column = self.columns[index]
        if not column.is_whole:
            columns, lines = load_columns(self.path, self._layout, {index}, lambda line, row: None)
            column = self.columns[index] = columns[index].only(np.isin(lines, self.lines))
        if UNSAVED in column.cells:
            raise self.cell_error(column.first_row(column.cells.index(UNSAVED)), index, NO_SAVED_VALUE)
        return column

    def text(self, index: int) -> list[str]:
        return self.column(index).text()

    def once_if_merged(self, index: int, amounts: Array) -> Array:
        """For amounts that are added up: a cell that is merged over several rows is one amount."""
        if not (below := np.isin(self.lines, self.reading.merged.get(index, ()))).any():
            return amounts
        self.remark(f"a merged cell under {quoted(self.name_of(index))} is added once")
        return np.where(below, 0.0, amounts)

    def coded(
        self,
        index: int,
        meaning: Callable[[str], int | None],
        choices: Callable[[str], Sequence[Choice]],
        *,
        may_be_empty: bool = False,
    ) -> NDArray[np.int64]:
        """Words as numbers, such as 1 for failed. A word with no meaning is a question, with these choices."""
        column = self.column(index)
        codes = list(map(meaning, column.values))
        if unknown := [cell for cell, code in enumerate(codes) if code is None]:
            word, row = column.values[unknown[0]], column.first_row(unknown[0])
            if not word and may_be_empty:
                raise self.question("what does an empty cell mean?", *choices(EMPTY), cell=(row, index))
            if not word:
                raise self.cell_error(row, index, "the cell is empty. Fill it in, or remove the row.")
            others = [quoted(column.values[cell]) for cell in unknown[1:] if column.values[cell]]
            also = f" The same goes for {listed(others, most=12)}." if others else ""
            raise self.question(f"what does {quoted(word)} mean?{also}", *choices(word), cell=(row, index))
        return np.array(codes, dtype=np.int64)[column.codes]

    # Accounting

    def skip(self, rows: NDArray[np.bool_], reason: str) -> None:
        """Counts rows that the caller leaves out. The reason follows "skipped 3 rows", as "with no date" does."""
        if rows.any():
            self.skipped[reason] += self.lines[rows].tolist()

    def skip_row(self, row: int, reason: str) -> None:
        self.skipped[reason].append(int(self.lines[row]))

    def drop(self, rows: NDArray[np.bool_], reason: str) -> None:
        """Counts rows and takes them out of the table, so that nothing in them is read."""
        self.skip(rows, reason)
        self.keep(~rows)

    def keep(self, rows: NDArray[np.bool_]) -> None:
        """Takes the other rows out of the table. The caller has already counted them as skipped."""
        if not rows.any():
            raise self.error(
                f"nothing is left to read after skipping the rows {listed(self.skipped)}. "
                "Check that the table is complete."
            )
        if not rows.all():
            self.columns, self.lines = [column.only(rows) for column in self.columns], self.lines[rows]

    @property
    def rows_skipped(self) -> int:
        return sum(map(len, self.skipped.values()))

    def remark(self, text: str) -> None:
        if text not in self._remarks:
            self._remarks.append(text)

    def where(self, lines: Sequence[int]) -> str:
        word = "line" if self.reading.separator else "row"
        return f"{word}{'s' if len(lines) > 1 else ''} {listed(lines, most=5)}"

    def notes(self) -> tuple[str, ...]:
        name = self.path.name
        uses = listed((f"{quoted(self.name_of(at))} as {use}" for at, use in sorted(self._uses.items())), most=30)
        table = f"{name}: read {counted(self._records, 'row')} ({self.reading.description})"
        there = (at for at, column in enumerate(self.columns) if column.heading or column.holds)
        unused = [quoted(self.name_of(at)) for at in there if at not in self._uses and at not in self._unnamed]
        return (
            ReadingNote(table, uses, unused, self._remarks),
            *self.reading.notes,
            *(
                f"{name}: skipped {counted(len(lines), 'row')} {reason} ({self.where(lines)})."
                for reason, lines in self.skipped.items()
            ),
            *self._warnings,
        )

    # Errors and questions

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{f', {self.where([line])}' if line else ''}: {message}")

    def cell_error(self, row: int, index: int, message: str) -> InputError:
        line, sheet = int(self.lines[row]), self.reading.sheet
        place = f"sheet {quoted(sheet)}, cell {column_letters(index)}{line}" if sheet else self.where([line])
        return InputError(f"{self.path}, {place}, column {quoted(self.name_of(index))}: {message}")

    def question(self, text: str, *choices: Choice, cell: tuple[int, int] | None = None) -> InputError:
        """`cell` is a row and a column."""
        text += self.answers.how_to_answer(choices)
        return self.cell_error(*cell, text) if cell else self.error(text)

    def doubt(self, text: str, *choices: Choice, cell: tuple[int, int] | None = None) -> None:
        """A question that rests on the look of the values alone. The last choice is how the table reads unasked.

        For a table that a study names it is a warning, because a study that has been stored must go on opening.
        """
        question = self.question(text, *choices, cell=cell)
        if self.answers.must_settle_doubts or not self.answers.in_study:
            raise question
        self._warnings.append(f"Warning: {question}\nUntil you answer, the last of these is assumed.")


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _turned(reading: Reading) -> NumberedRows:
    rows = [row for _, row in reading.rows() if sum(bool(cell.strip()) for cell in row) > 1]
    return enumerate(map(list, zip_longest(*rows, fillvalue="")), start=1)
