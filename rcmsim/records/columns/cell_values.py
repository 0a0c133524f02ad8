"""What kind of value one cell is, by its looks."""

from __future__ import annotations

import re
from functools import lru_cache

from rcmsim.common.numbers import clock_hours, readings
from rcmsim.records.columns.date_spellings import both_orders
from rcmsim.records.columns.headings import DATES, NAMES, NUMBERS
from rcmsim.records.columns.units import split_units
from rcmsim.records.files.cells import STORED

CLOCK_TIMES = "clock times"
_NO_VALUE = {"", "-", "--", "–", "—", "n/a", "na", "#n/a", "nan", "null", "none", ".", "00.00.0000", "00/00/0000"}
_OPEN_END = {"inf", "+inf", "infinity", "∞", "*"}
MARKED_LIFE = re.compile(r"(.*\d) ?(?:\(([fsc])\)|([fsc+]))", re.IGNORECASE)
"""A life with its status after it, as in 120 S."""


def is_blank(cell: str) -> bool:
    return cell.casefold() in _NO_VALUE


def is_open_end(cell: str) -> bool:
    return cell.casefold() in _OPEN_END


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> str:
    cell = cell.strip()
    if cell.startswith(STORED) or is_open_end(cell):
        return NUMBERS
    if len(cell) > 60 or not re.search(r"\d", cell):
        return NAMES
    if clock_hours(cell) is not None:
        return CLOCK_TIMES
    marked = MARKED_LIFE.fullmatch(cell)
    if all(readings(number) != (None, None) for number, _ in split_units(marked[1] if marked else cell)):
        return NUMBERS
    return NAMES if both_orders(cell) == (None, None) else DATES


def is_value(cell: str) -> bool:
    """A number or a date, which no heading is."""
    return kind_of(cell) != NAMES and not is_open_end(cell.strip())
