"""A column of numbers: its decimal mark, its units converted, and every cell that is not a number named."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError, quoted
from rcmsim.common.numbers import LARGEST, clock_hours, currency_of, may_group_by_points, readings
from rcmsim.common.words import listed, simplified
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.cell_values import is_blank, is_open_end
from rcmsim.records.columns.column import Column
from rcmsim.records.columns.headings import NUMBERS, has_any
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import HOUR, Unit, multiple_in, split_units, unit_in
from rcmsim.records.files.cells import STORED
from rcmsim.study.units import CALENDAR_UNITS

_POINT, _COMMA = range(2)
_SAMPLE = 2000


class Part(NamedTuple):
    """A number in a cell, as it reads with a decimal point and with a decimal comma."""

    both: tuple[float | None, float | None]
    unit: Unit | None = None


class Amounts(NamedTuple):
    values: Array
    """NaN where a cell is empty."""
    unit: Unit | None


def read_amounts(
    table: Table,
    index: int,
    *,
    into: Unit | None = None,
    bare: Unit | None = None,
    open_end: float | None = None,
    words_of_unit: str | None = None,
) -> Amounts:
    """Ages or durations, all in one unit: `into`, or else the column's own.

    `bare` is the unit of a number that nothing else gives one, and `open_end` what "inf" and "*" stand for.
    `words_of_unit` is the part of the heading that may give a unit, if not all of it.
    """
    column = table.column(index)
    words = column.heading if words_of_unit is None else words_of_unit
    heading = unit_in(words)
    by_row = None if heading else units_beside(table, index)
    if (plain := _all_plain(table, column)) is not None:
        parts, values = [], plain
    else:
        parts = [parts_of(cell, heading, open_end) for cell in column.cells]
        values = np.empty(0)
    in_cells = list(dict.fromkeys(part.unit for cell in parts for part in cell if part.unit))
    # In a register, whose bare numbers have the study's unit, one cell's unit is not that of the others.
    is_register = table.answers.must_settle_doubts
    bare = heading or bare or (in_cells[0] if len(in_cells) == 1 and not (by_row or is_register) else None)
    unit = into or heading or next(iter([*(by_row or ()), *in_cells, bare]))

    def factor(given: Unit | None, cell: int) -> float:
        if given is None and in_cells and not by_row:
            message = (
                f"the number has no unit, and the others are in {listed(in_cells)}. "
                "Add its unit, or put the unit in the heading."
            )
            raise table.cell_error(column.first_row(cell), index, message)
        if given is None or unit is None:
            return 1.0
        is_other_clock = is_register and (given.name in CALENDAR_UNITS) != (unit.name in CALENDAR_UNITS)
        if (found := given.into(unit)) is None or is_other_clock:
            message = f"the value is in {given}, which cannot be converted to {unit}. Give it in {unit}."
            raise table.cell_error(column.first_row(cell), index, message)
        return found

    if plain is None:
        values = _converted(table, index, parts, lambda given, cell: factor(given or (None if by_row else bare), cell))
    elif not by_row:
        values = values * factor(bare, 0)
    values = _checked(table, index, values, negative=False)
    if by_row:
        is_bare = np.array([not any(part.unit for part in cell) for cell in parts] or [True] * len(column.cells))
        for given, rows in by_row.items():
            rows = rows & is_bare[column.codes]
            values[rows] *= factor(given, int(column.codes[np.argmax(rows)]))
    elif not heading and not in_cells:
        values *= multiple_in(words)
    if others := [given for given in dict.fromkeys([heading, *in_cells, *(by_row or ())]) if given and given != unit]:
        table.remark(f"{quoted(column.heading)} is converted from {listed(others)} to {unit}")
    return Amounts(values, unit)


def read_numbers(table: Table, index: int, *, negative: bool = False) -> Array:
    """Costs or counts, which have no unit but a currency. NaN where a cell is empty."""
    column = table.column(index)
    if (values := _all_plain(table, column)) is None:
        currencies = {currency_of(value): cell for cell, value in enumerate(column.values)}
        named = sorted(filter(None, currencies))
        if len(named) > 1 and not (len(named) == 2 and named[0] == "$" and named[1].endswith("D")):
            message = f"the column mixes {listed(named)}. Convert the amounts to one currency."
            raise table.cell_error(column.first_row(currencies[named[-1]]), index, message)
        values = _converted(table, index, [[Part(_both_ways(cell))] for cell in column.cells], lambda *_: 1.0)
    if (times := multiple_in(column.heading)) != 1:
        table.remark(f"{quoted(column.heading)} is multiplied by {times:,.0f}")
    return _checked(table, index, values, negative=negative) * times


def whole_counts(table: Table, index: int, *, empty: float = 1.0) -> Array:
    if has_any(simplified(table.headings[index]), ("cumulative", "cum")):
        raise table.error(f"{quoted(table.name_of(index))} holds running totals. Give each row its own count.")
    count = np.nan_to_num(read_numbers(table, index), nan=empty)
    if (broken := count != np.round(count)).any():
        raise table.cell_error(int(np.argmax(broken)), index, "a count must be a whole number. Correct it.")
    return count


def roughly(column: Column) -> Array:
    """For weighing a column that may not be used: NaN for whatever is no number, and no questions."""

    def value(cell: str) -> float:
        both = parts_of(cell, None, math.inf)[0].both
        return next((number for number in both if number is not None), math.nan)

    return np.array(list(map(value, column.cells)))[column.codes]


def _both_ways(cell: str) -> tuple[float | None, float | None]:
    if cell.startswith(STORED):
        return (float(cell[1:]),) * 2 if cell[1:] != "=" else (None, None)
    return (math.nan, math.nan) if is_blank(cell) else readings(cell)


def parts_of(cell: str, heading: Unit | None, open_end: float | None) -> list[Part]:
    if open_end is not None and is_open_end(cell):
        return [Part((open_end, open_end))]
    parts = []
    for number, unit in split_units(cell):
        if (hours := clock_hours(number)) is not None:
            # Under a heading of minutes, 1:30 could be a minute and a half.
            is_clear = number.count(":") == 2 or (unit or heading or HOUR) == HOUR
            parts.append(Part((hours, hours) if is_clear else (None, None), HOUR))
        else:
            parts.append(Part(_both_ways(number), unit))
    return parts


def _all_plain(table: Table, column: Column) -> Array | None:
    """A quick way for the usual long column, whose numbers have nothing but digits and one kind of decimal mark."""
    text = "\n".join(column.cells)
    mark = "," if "," in text else "."
    if text.encode().translate(None, b"0123456789-\n\0" + mark.encode()) or (mark == "," and STORED in text):
        return None
    typed = "\n".join(cell for cell in column.cells if not cell.startswith(STORED)) if STORED in text else text
    if mark in typed:
        told = table.answers.word("decimal", "point", "comma")
        shows_itself = re.search(rf"\{mark}(?!\d{{3}}(\n|$))", typed)
        if not shows_itself or told == ("point" if mark == "," else "comma"):
            return None
    try:
        values = np.array([float(cell or "nan") for cell in text.replace(",", ".").replace(STORED, "").split("\n")])
    except ValueError:
        return None
    if mark == ",":
        table.remark(f"{quoted(column.heading)} has decimal commas")
    return values if len(values) == len(column.cells) else None


def _converted(table: Table, index: int, parts: list[list[Part]], factor: Callable[[Unit | None, int], float]) -> Array:
    column, mark = table.column(index), decimal_mark(table, index, parts)
    values = np.zeros(len(parts))
    for cell, its_parts in enumerate(parts):
        for both, unit in its_parts:
            if (number := both[mark]) is None:
                is_mixed = both[1 - mark] is not None
                cause = "has a different decimal mark from the rest" if is_mixed else "is not a usable number"
                raise _bad_cell(table, index, cell, f"{quoted(column.values[cell])} {cause}")
            values[cell] += number * factor(unit, cell) if math.isfinite(number) and number else number
    return values


def _bad_cell(table: Table, index: int, cell: int, cause: str) -> InputError:
    return table.cell_error(table.column(index).first_row(cell), index, f"{cause}. Correct it, or empty the cell.")


def _checked(table: Table, index: int, values: Array, *, negative: bool) -> Array:
    """From a value for each different cell to one for each row."""
    column = table.column(index)
    for cell in np.flatnonzero(np.abs(values) > LARGEST).tolist():
        if not is_open_end(column.cells[cell]):
            raise _bad_cell(table, index, cell, f"{quoted(column.values[cell])} is not a usable number")
    if not negative and (values < 0).any():
        cell = int(np.argmax(values < 0))
        raise _bad_cell(table, index, cell, f"{column.values[cell]} is negative, and no value in this column can be")
    return values[column.codes]


def decimal_mark(table: Table, index: int, parts: list[list[Part]]) -> int:
    if told := table.answers.word("decimal", "point", "comma"):
        return _COMMA if told == "comma" else _POINT
    column, pairs = table.column(index), [its_parts[0].both for its_parts in parts]
    doubts = (cell for cell, (a, b) in enumerate(pairs) if a is not None and b is not None and abs(a - b) > 0)
    doubtful, votes = next(doubts, None), _votes(pairs)
    if doubtful is not None and not votes:
        others = (other for other in table.columns if other.holds == NUMBERS)
        votes = _votes([readings(cell) for other in others for cell in other.cells[:_SAMPLE]])
        votes = votes if len(votes) == 1 else Counter()
    text = "" if doubtful is None else column.values[doubtful]
    if votes or doubtful is None:
        mark = votes.most_common(1)[0][0] if votes else _POINT
    elif _has_decimal_points(table, text):
        mark = _POINT
    else:
        point, comma = pairs[doubtful]
        question, mark = f"does {quoted(text)} mean {point:g} or {comma:g}?", _POINT
        choices = Choice(f"if {comma:g}", "decimal", "comma"), Choice(f"if {point:g}", "decimal", "point")
        if "," in text or table.reading.separator == ";":
            raise table.question(question, *choices, cell=(column.first_row(doubtful), index))
        table.doubt(question, *choices, cell=(column.first_row(doubtful), index))
    if mark == _COMMA or "," in text:
        commas = "decimal commas" if mark == _COMMA else "commas between thousands"
        table.remark(f"{quoted(column.heading)} has {commas}")
    return mark


def _has_decimal_points(table: Table, doubtful: str) -> bool:
    """Whether the kind of file settles what no value does."""
    if may_group_by_points(doubtful):
        return False
    if table.reading.separator == "," and len(table.columns) > 1:
        return True
    return "," not in doubtful and table.reading.separator in (",", "\t", " ")


def _votes(pairs: Sequence[tuple[float | None, float | None]]) -> Counter[int]:
    return Counter(_COMMA if point is None else _POINT for point, comma in pairs if (point is None) != (comma is None))


def units_beside(table: Table, index: int) -> dict[Unit, np.ndarray] | None:
    """The rows of each unit, where the next column gives one for each row, as SAP's does, or `lives` has added one."""
    for other in table.of_units:
        if other == index + 1 or table.columns[other].heading == "time_unit":
            column, found = table.column(table.use(other, "its unit")), dict[Unit, np.ndarray]()
            for cell, value in enumerate(column.values):
                if unit := unit_in(f"({value})"):
                    found[unit] = found.get(unit, False) | (column.codes == cell)
            return found
    return None
