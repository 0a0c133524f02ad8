"""Which lives ended in failure."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted
from rcmsim.common.words import listed, simplified
from rcmsim.records.columns.answers import EMPTY, Choice
from rcmsim.records.columns.cell_values import is_blank
from rcmsim.records.columns.column import Column
from rcmsim.records.columns.evidence import ask_about_words, either_way
from rcmsim.records.columns.flags import same_value, truth
from rcmsim.records.columns.headings import DATES, NAMES, Role, has_any, phrases
from rcmsim.records.columns.table import Table
from rcmsim.records.life_table.roles import ASSET, FAILED_HEADINGS, MODE, START, STATUS, SUSPENDED_HEADINGS, SUSPENSIONS
from rcmsim.records.vocabulary import FAILED_WORDS, OFFICE, SERIAL, STILL_WORKING, SUSPENDED_WORDS

SUSPENDED, FAILED, FAILED_BY_THEN = range(3)
_MARKS_SUSPENSION = Role("", "", SUSPENDED_HEADINGS, "censored, suspended", "failed", None)
_MARKS_FAILURE = Role("", "", FAILED_HEADINGS, "failed", "censored, suspended, not", None)
_WORDS = {
    **dict.fromkeys((*FAILED_WORDS, "interval", "interval censored"), FAILED),
    **dict.fromkeys((*SUSPENDED_WORDS, "right"), SUSPENDED),
    **dict.fromkeys(("left", "left censored"), FAILED_BY_THEN),
}
_MAY_NOT_BE_A_FAILURE = phrases(
    "no, not, none, n a, ok, good, still, running, working, removed, removal, planned, preventive, scheduled, pm,"
    "end, ended, stopped, sold, retired, scrapped, withdrawn, suspension, suspended, censored, service, intact,"
    "overhaul, upgrade, expired, modification"
)
_MOST_MODES, _MOST_CODES = 50, 6
_REMOVAL = phrases("reason, removal, removed, replacement")


def statuses(table: Table, ages: Array, given: NDArray[np.bool_]) -> NDArray[np.int64] | None:
    """For the rows that are `given`. None if nothing tells failures from suspensions."""
    index = table.find(STATUS)
    if index is None and not table.is_answered(STATUS):
        index = next((at for at in table.unused() if _is_all_status_words(table.columns[at])), None)
        if index is None:
            return _from_modes(table, ages)
    if index is None:
        return None
    column = table.column(table.use(index, "status"))
    if column.holds == DATES:
        table.remark(f"a part with no date under {quoted(table.name_of(index))} counts as a suspension")
        return column.each(lambda cell: SUSPENDED if is_blank(cell) else FAILED, np.int64)
    used = column.values_in(given)
    meaning = _meaning(table, column, used)
    return table.coded(index, lambda cell: meaning(cell) if cell in used else SUSPENDED, partial(_choices, table))


def _choices(table: Table, word: str) -> list[Choice]:
    return [
        Choice("if it alone means failed", "failed", word),
        Choice("if the part had not failed", "suspended", word),
        Choice("if every life ended in failure", "status", "none"),
    ]


def _is_all_status_words(column: Column) -> bool:
    if column.holds != NAMES or len(column.values) > _MOST_MODES:
        return False
    meanings = {_WORDS.get(simplified(value)) for value in column.values}
    return None not in meanings and len(meanings) > 1


def _meaning(table: Table, column: Column, used: set[str]) -> Callable[[str], int | None]:
    failed, suspended, heading = table.answers.all("failed"), table.answers.all("suspended"), quoted(column.heading)
    if failed and not any(same_value(cell, word) for cell in used for word in failed):
        raise table.error(f"no row has the --failed-value {quoted(failed[0])} under {heading}. Check its spelling.")
    if failed:
        table.remark(f"{listed(map(quoted, failed), 'or')} is a failure, and anything else is a suspension")
        return partial(_as_told, table, failed)
    if legend := _legend(column.heading, used):
        table.remark("the heading of the status says which code is a failure")
        return legend.get
    marks_failure = _MARKS_FAILURE.rank(column.heading) is not None
    flags = {truth(cell) for cell in used} - {None}
    is_clear = marks_failure != (_MARKS_SUSPENSION.rank(column.heading) is not None) and "=" not in column.heading
    if flags and not suspended and not is_clear:
        codes = sorted(cell or EMPTY for cell in used)[:_MOST_CODES]
        raise table.question(
            f"which value under {heading} means failed? The others then mean suspended.",
            *(Choice(f"if {code}", "failed", code) for code in reversed(codes)),
        )
    if flags and not suspended:
        table.remark(f"1 is a {'failure' if marks_failure else 'suspension'}")
    letters = {"l": FAILED_BY_THEN, "r": SUSPENDED} if "l" in map(simplified, used) else {}

    def meaning(cell: str) -> int | None:
        if any(same_value(cell, word) for word in suspended):
            return SUSPENDED
        if (flag := False if not cell and flags == {True} else truth(cell)) is not None:
            return FAILED if suspended or flag == marks_failure else SUSPENDED
        return (_WORDS | letters).get(simplified(cell))

    return meaning


def _legend(heading: str, used: set[str]) -> dict[str, int]:
    """From a heading such as "Status (0=failed, 1=running)". Of two codes, it need explain only one."""
    found: dict[str, int] = {}
    for pair in re.findall(r"([^=(),;/]+)=([^=(),;/]+)", heading[:200]):
        for code, word in (pair, pair[::-1]):
            meaning = _WORDS.get(simplified(word)) if code.split() else None
            found |= {cell: meaning for cell in used if meaning is not None and same_value(cell, code.split()[-1])}
    if len(used) == 2 and len(found) == 1 and heading.count("=") == 1:
        other = SUSPENDED if FAILED in found.values() else FAILED
        return dict.fromkeys(used, other) | found
    return found if len(found) == len(used) else {}


def _as_told(table: Table, failed: tuple[str, ...], cell: str) -> int:
    if any(same_value(cell, word) for word in failed):
        return FAILED
    return FAILED_BY_THEN if _WORDS.get(simplified(cell)) == FAILED_BY_THEN else SUSPENDED


def _from_modes(table: Table, ages: Array) -> NDArray[np.int64] | None:
    """With no status, a column of failure modes may name the suspensions, and any other that could is asked about."""
    for line, label in table.labels:
        if len(label.split()) <= 3 and SUSPENSIONS.rank(label) is not None:
            table.doubt(
                f"are the rows under {quoted(label)} ({table.where([line])}) suspensions? If so, add a status column.",
                Choice("if every life ended in failure", "status", "none"),
            )
    for at in table.unused():
        column = table.columns[at]
        words = {simplified(value) for value in column.values[:_MOST_MODES]}
        if table.is_for(at, MODE):
            if (found := _by_mode(table, at, ages)) is not None:
                return found
        elif column.holds == DATES and not table.is_for(at, START) and column.each(is_blank)[~np.isnan(ages)].any():
            table.doubt(
                f"some lives have no date under {quoted(table.name_of(at))}. Had those parts not failed?",
                Choice("if they are suspensions", "status", table.name_of(at)),
                Choice("if every life ended in failure", "status", "none"),
            )
            return None
        elif words - {""} == {"0", "1"} or (words & set(SUSPENDED_WORDS) and words & set(FAILED_WORDS)):
            raise table.question(
                f"does {quoted(table.name_of(at))} tell failures from suspensions?", *either_way(table, STATUS, at)
            )
        elif words & set(STILL_WORKING) or (not table.is_for(at, ASSET, SERIAL) and _only_at_oldest(column, ages)):
            table.doubt(
                f"does {quoted(table.name_of(at))} tell failures from suspensions?", *either_way(table, STATUS, at)
            )
            return None
    ask_about_words(table, STATUS, [at for at in table.unused() if not table.is_for(at, MODE, ASSET, SERIAL, OFFICE)])
    return None


def _by_mode(table: Table, index: int, ages: Array) -> NDArray[np.int64] | None:
    column = table.column(index)
    working = {*STILL_WORKING, *map(simplified, table.answers.all("suspended"))}
    told = {simplified(word) for word in table.answers.all("failed")}
    modes = [name for name in column.names[0] if simplified(name) not in working]
    doubtful = [
        name for name in modes if has_any(simplified(name), _MAY_NOT_BE_A_FAILURE) or simplified(name) in ("s", "")
    ]
    if len(modes) == len(column.names[0]):
        doubtful += _only_at_oldest(column, ages)
        heading = simplified(column.heading)
        if has_any(heading, _REMOVAL) and "fail" not in heading and len(modes) > 1 and not (doubtful or told):
            table.doubt(
                f"is every word under {quoted(column.heading)} a failure? Name each one that is not.",
                *(Choice(f"if {quoted(name)} is not", "suspended", name) for name in modes[:_MOST_CODES]),
                Choice("if every life ended in failure", "status", "none"),
            )
    if doubtful := [name for name in doubtful if simplified(name) not in told]:
        table.doubt(
            f"does {quoted(doubtful[0])} under {quoted(column.heading)} mean that the part had not failed?",
            Choice("if so", "suspended", doubtful[0]),
            Choice("if it is a failure mode", "failed", doubtful[0]),
        )
    has_blanks = not column.filled[~np.isnan(ages)].all()
    if has_blanks and not {EMPTY} & (working | told):
        table.doubt(
            f"some lives have nothing under {quoted(column.heading)}. Had those parts not failed?",
            Choice("if they are suspensions", "suspended", EMPTY),
            Choice("if they failed", "failed", EMPTY),
        )
    is_working = column.each(lambda value: (simplified(value) if value else EMPTY) in working)
    if not is_working.any():
        return None
    table.use(index, "status")
    if modes:
        table.remark(f"a row with {listed(map(quoted, modes), 'or')} counts as a failure")
    return np.where(is_working, SUSPENDED, FAILED)


def _only_at_oldest(column: Column, ages: Array) -> list[str]:
    """A word that several rows have, all at the greatest age, which is how a test ends."""
    if column.holds != NAMES or not column.repeats(most=_MOST_MODES) or np.isnan(ages).all():
        return []
    names, places = column.names
    is_oldest = ages == np.nanmax(ages)
    return [name for at, name in enumerate(names) if (places == at).sum() > 1 and is_oldest[places == at].all()]
