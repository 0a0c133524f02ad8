"""What happened in each row of a history."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.errors import quoted
from rcmsim.common.words import simplified
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.column import Column
from rcmsim.records.columns.evidence import ask_about_words, either_way, is_numbering
from rcmsim.records.columns.flags import same_value, truth
from rcmsim.records.columns.headings import NAMES, NUMBERS, phrases
from rcmsim.records.columns.numbers import roughly
from rcmsim.records.columns.table import Table
from rcmsim.records.history_table.roles import EVENT, MODE, UNIT
from rcmsim.records.vocabulary import FAILED_WORDS, OFFICE, STILL_WORKING

FAILURE, MAINTENANCE, END, START, SEEN = range(5)
"""A unit that is only seen is known to have been watched up to that age."""
_WORDS = {
    **dict.fromkeys((*FAILED_WORDS, *phrases("repair, repaired, replacement, replaced, fault, cm")), FAILURE),
    **dict.fromkeys(
        phrases("maintenance, maintained, m, pm, restoration, overhaul, service, preventive, planned, wartung"),
        MAINTENANCE,
    ),
    **dict.fromkeys(
        (*STILL_WORKING, *phrases("end, e, s, suspension, end of observation, last seen, retired, ende, fin")), END
    ),
    **dict.fromkeys(phrases("start, begin, entry, start of observation, first seen"), START),
    **dict.fromkeys(phrases("inspection, reading"), SEEN),
}
_MOST_WORDS = 50


def event_column(table: Table) -> int | None:
    index = table.find(EVENT)
    if index is not None and not table.is_answered(EVENT) and _numbers_the_rows(table.column(index)):
        table.release(index)
        index = None
    if index is None and not table.is_answered(EVENT):
        index = next((at for at in table.unused() if _is_all_events(table, table.columns[at])), None)
    return None if index is None else table.use(index, "event")


def _numbers_the_rows(column: Column) -> bool:
    return column.holds == NUMBERS and len(column.codes) > 3 and is_numbering(roughly(column))


def _is_all_events(table: Table, column: Column) -> bool:
    if column.holds != NAMES or len(column.values) > _MOST_WORDS:
        return False
    meanings = {_meaning(table, value) for value in column.values}
    return None not in meanings and FAILURE in meanings and max(map(len, column.values)) > 1


def ask_about_events(table: Table) -> None:
    """With no event column, every row would be a failure."""
    if table.is_answered(EVENT):
        return
    for at in table.unused():
        words = {simplified(value) for value in table.columns[at].values[:_MOST_WORDS]}
        others = {word for word in words if len(word) > 1 and _WORDS.get(word, FAILURE) != FAILURE}
        if others or words - {""} == {"0", "1"}:
            question = f"does {quoted(table.name_of(at))} tell failures from other events?"
            table.doubt(question, *either_way(table, EVENT, at))
            return
    ask_about_words(table, EVENT, [at for at in table.unused() if not table.is_for(at, MODE, UNIT, OFFICE)])


def _meaning(table: Table, cell: str) -> int | None:
    for key, meaning in (("failed", FAILURE), ("maintenance", MAINTENANCE), ("suspended", END), ("inspection", SEEN)):
        if any(same_value(cell, word) for word in table.answers.all(key)):
            return meaning
    return _WORDS.get(simplified(cell))


def events_of(table: Table, index: int | None, units: NDArray[np.int64]) -> NDArray[np.int64]:
    if index is None:
        table.remark("every row is a failure")
        return np.full(len(table), FAILURE)
    column, told = table.column(index), table.answers.all("failed")
    if told and not any(same_value(value, word) for value in column.values for word in told):
        raise table.error(
            f"no row has the --failed-value {quoted(told[0])} under {quoted(column.heading)}. Check its spelling."
        )
    if _names_what_failed(table, column, units):
        table.remark("every row is a failure, of the part that it names")
        return np.full(len(table), FAILURE)
    one_is_failure = simplified(column.heading) in ("event", "failed", "failure")

    def meaning(cell: str) -> int | None:
        if (found := _meaning(table, cell)) is not None or (flag := truth(cell)) is None:
            return found
        if any(truth(word) is not None for word in told):
            return END
        return (FAILURE if flag else END) if one_is_failure else None

    def choices(word: str) -> list[Choice]:
        return [
            Choice("if it is a failure", "failed", word),
            Choice("if it is maintenance that makes the unit younger", "maintenance", word),
            Choice("if the unit's record ends there", "suspended", word),
            Choice("if nothing was done to the unit", "inspection", word),
        ]

    return table.coded(index, meaning, choices)


def _names_what_failed(table: Table, column: Column, units: NDArray[np.int64]) -> bool:
    """Under the heading "failure", words that are no events are parts, unless one of them only ever ends a record."""
    if simplified(column.heading) != "failure" or not column.filled.all() or len(column.values) > 20 * _MOST_WORDS:
        return False
    if any(_meaning(table, value) is not None or truth(value) is not None for value in column.values):
        return False
    names, places = column.names
    rarest = np.bincount(places).argmin()
    return (
        len(names) != 2
        or np.bincount(units[(places == rarest) & (units >= 0)], minlength=1).max() > 1
        or (any(letter.isdigit() for letter in names[0]))
    )
