"""Cells that say yes or no."""

from __future__ import annotations

from rcmsim.common.numbers import readings
from rcmsim.records.columns.headings import joined, simplified

_YES, _NO = (
    ("true", "yes", "y", "x", "wahr", "vrai", "ja", "oui", "si", "sim"),
    ("false", "no", "n", "falsch", "faux", "nein", "nee", "non", "nao"),
)


def truth(cell: str) -> bool | None:
    value = next((reading for reading in readings(cell) if reading is not None), None)
    if value in (0, 1):
        return value == 1
    return True if simplified(cell) in _YES else False if simplified(cell) in _NO else None


def same_value(cell: str, wanted: str) -> bool:
    return joined(cell) == joined(wanted) or (truth(cell) is not None and truth(cell) == truth(wanted))
