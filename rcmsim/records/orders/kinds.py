"""What an order did to the part: mended a failure, renewed it as planned, or only looked."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.words import simplified
from rcmsim.records.columns.answers import EMPTY, Choice
from rcmsim.records.columns.headings import has_any, phrases
from rcmsim.records.columns.table import Table
from rcmsim.records.orders.roles import KIND

READING, PLANNED, CORRECTIVE = range(3)
_FORESEEN = "planned|scheduled|routine"
_NEGATED = re.compile(rf"\b(?:un|non|not) ?(?:{_FORESEEN})\b")
_WORDS = {
    READING: phrases("inspection, inspect, check, test, reading, meter, calibration, cal, inspektion"),
    PLANNED: phrases(
        "planned, preventive, preventative, scheduled, pm, predictive, routine, service, overhaul, wartung, preventif,"
        "preventivo, preventiva"
    ),
    CORRECTIVE: phrases(
        "corrective, breakdown, emergency, unplanned, reactive, failure, failed, fault, repair, cm, em, bd, storung,"
        "reparatur, correctif, panne, correctivo, correctiva, corretiva, averia"
    ),
}
_DENIALS = phrases("no, non, not, without, un, kein, keine, sans, sin")


def kind_column(table: Table) -> int | None:
    """None only where the user has said that there is none."""
    return table.find(KIND) if table.is_answered(KIND) else table.require(KIND)


def kinds_of(table: Table, index: int, needed: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Only the words in the rows that are `needed` must be known."""
    used = table.column(index).values_in(needed)
    keys = (("inspection", READING), ("planned", PLANNED), ("corrective", CORRECTIVE))
    told = {simplified(word): kind for key, kind in keys for word in table.answers.all(key)}

    def kind_of(cell: str) -> int | None:
        name = simplified(cell) if cell else EMPTY
        return told.get(name, READING) if name in told or cell not in used else _by_its_words(name)

    return np.where(needed, table.coded(index, kind_of, _choices, may_be_empty=True), READING)


def _by_its_words(name: str) -> int | None:
    """None unless all its known words agree. A planned inspection is still an inspection."""
    name = _NEGATED.sub("unplanned", name)
    kinds = {kind for kind, words in _WORDS.items() if has_any(name, words)}
    if kinds == {READING, PLANNED} and not has_any(name, ("and", "service", "overhaul")):
        return READING
    return kinds.pop() if len(kinds) == 1 and not has_any(name, _DENIALS) else None


def _choices(word: str) -> list[Choice]:
    return [
        Choice("if such work follows a failure", "corrective", word),
        Choice("if it renews a sound part", "planned", word),
        Choice("if it renews nothing", "inspection", word),
    ]
