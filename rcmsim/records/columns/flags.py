"""Cells that say yes or no."""

from __future__ import annotations

from rcmsim.common.numbers import readings
from rcmsim.common.words import simplified
from rcmsim.records.columns.answers import EMPTY
from rcmsim.records.columns.column import Column
from rcmsim.records.columns.headings import joined

_YES = ("true", "yes", "y", "x", "wahr", "vrai", "ja", "oui", "si", "sim")
_NO = ("false", "no", "n", "falsch", "faux", "nein", "nee", "non", "nao")
_MOST_SPELLINGS = 10


def truth(cell: str) -> bool | None:
    value = next((reading for reading in readings(cell) if reading is not None), None)
    if value in (0, 1):
        return value == 1
    return True if simplified(cell) in _YES else False if simplified(cell) in _NO else None


def is_flags(column: Column) -> bool:
    """Whether every cell says yes, no or nothing, and some say yes."""
    if len(column.values) > _MOST_SPELLINGS:
        return False
    meanings = {truth(cell) for cell in column.values if cell}
    return None not in meanings and True in meanings


def same_value(cell: str, wanted: str) -> bool:
    return joined(cell or EMPTY) == joined(wanted) or (truth(cell) is not None and truth(cell) == truth(wanted))
