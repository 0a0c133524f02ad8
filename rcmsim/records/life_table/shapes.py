"""The ages of a table of lives, whichever columns hold them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted
from rcmsim.common.words import listed, simplified
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.cell_values import MARKED_LIFE
from rcmsim.records.columns.column import Column
from rcmsim.records.columns.dates import given_date, read_dates
from rcmsim.records.columns.headings import DATES, NUMBERS, Role, has_any
from rcmsim.records.columns.numbers import read_amounts, roughly, whole_counts
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import DAY, Unit, unit_in
from rcmsim.records.life_table.roles import END, ENTRY, FAILURES, START, STATUS, SUSPENSIONS, TIME
from rcmsim.records.life_table.status import FAILED, SUSPENDED, statuses
from rcmsim.records.vocabulary import COUNT, FITTING, SERIAL, STILL_WORKING

_RANGE = re.compile(r"\d[\d.,]* ?(-|–|to) ?\d[\d.,]*")


@dataclass(frozen=True)
class Ages:
    """An entry for each life, of which a row may hold two."""

    column: int
    low: Array
    """NaN where there is none."""
    high: Array
    unit: Unit | None
    rows: NDArray[np.int64]
    status: NDArray[np.int64] | None = None
    """Where the shape itself gives it, or has already looked."""
    count: Array | None = None

    @property
    def has_one_age(self) -> bool:
        return bool((self.low == self.high)[~np.isnan(self.low)].all())


def _one_each(table: Table, column: int, low: Array, high: Array, unit: Unit | None) -> Ages:
    return Ages(column, low, high, unit, np.arange(len(table)))


def lives_of(table: Table) -> Ages:
    if found := _failures_and_suspensions(table):
        return found
    has_ends = all(table.is_answered(role) or _of_values(table, role) for role in (START, END))
    ends = {*table.matches(START), *table.matches(END)}
    has_time = any(at not in ends for at in table.matches(TIME))
    if has_ends and not table.is_answered(TIME) and (table.is_answered(START) or not has_time):
        return _two_ends(table)
    _ask_about_second_time(table)
    return one_time(table, time_column(table))


def _ask_about_second_time(table: Table) -> None:
    """Two columns of ages that are filled in different rows may be the failures and the suspensions."""
    times = [at for at in table.matches(TIME, taken_too=True) if table.columns[at].holds == NUMBERS]
    if len(times) != 2 or table.matches(STATUS) and table.matches(STATUS)[0] not in times:
        return
    units = {unit_in(table.headings[at]) for at in times} - {None}
    if table.is_answered(STATUS) or table.is_answered(SUSPENSIONS) or len(units) > 1:
        return
    if (table.columns[times[0]].filled != table.columns[times[1]].filled).any():
        table.doubt(
            f"do {listed(quoted(table.name_of(at)) for at in times)} hold the ages of failures and of suspensions?",
            *(
                Choice(f"if {quoted(table.name_of(at))} holds the suspensions", "suspensions", table.name_of(at))
                for at in reversed(times)
                if at in table.unused()
            ),
            Choice("if not", "suspensions", "none"),
        )


def _of_values(table: Table, role: Role) -> list[int]:
    return [at for at in table.matches(role) if table.columns[at].holds in (NUMBERS, DATES)]


def time_column(table: Table) -> int:
    if (column := table.find(TIME)) is not None:
        return column
    for at in table.unused():
        if (
            table.is_for(at, TIME)
            and (ranges := table.column(at).each(lambda cell: bool(_RANGE.fullmatch(cell)))).any()
        ):
            message = (
                "the cell holds a range of ages. "
                'Put its two ages in columns headed "start" and "end", and the number of parts under "count".'
            )
            raise table.cell_error(int(np.argmax(ranges)), at, message)
    others = {at for role in (STATUS, COUNT, ENTRY) for at in table.matches(role)}
    free = [at for at in table.unused() if at not in others]
    numeric = [at for at in free if table.columns[at].holds == NUMBERS and at in table.unknown()]
    if len(free) == 1 and table.columns[free[0]].holds != DATES:
        return table.use(free[0], "time")
    dates = [table.name_of(at) for at in free if table.columns[at].holds == DATES]
    if len(dates) == 2 and not numeric:
        raise table.question(
            f"are {quoted(dates[0])} and {quoted(dates[1])} the dates of fitting and of removal? If so, give both.",
            Choice("for the date of fitting", "start", dates[0]),
            Choice("for the date of removal", "end", dates[1]),
        )
    raise table.missing(TIME)


def one_time(table: Table, index: int) -> Ages:
    column = table.column(index)
    marks = [MARKED_LIFE.fullmatch(cell) for cell in column.cells]
    letters = [(found[2] or found[3]) if found else "" for found in marks]
    if not {"f", "F", "+", "c", "C"} & set(letters):
        if {"s", "S"} & set(letters) and any(
            cell and not letter for cell, letter in zip(column.cells, letters, strict=True)
        ):
            _refuse_lone_s(table, index, letters)
        ages, unit = read_amounts(table, index)
        return _one_each(table, index, ages, ages, unit)
    if {"f", "F"} & set(letters) and set(letters) <= {"f", "F", ""} and "" in letters:
        letters = [letter or "S" for letter in letters]
    cells = [found[1] if found else cell for found, cell in zip(marks, column.cells, strict=True)]
    table.columns[index] = Column(column.heading, cells, column.codes)
    table.remark("a mark after a life gives its status")
    ages, unit = read_amounts(table, index)
    status = np.array([FAILED if letter.casefold() in ("f", "") else SUSPENDED for letter in letters])[column.codes]
    return replace(_one_each(table, index, ages, ages, unit), status=status)


def _refuse_lone_s(table: Table, index: int, letters: list[str]) -> None:
    column, cell = table.column(index), next(at for at, letter in enumerate(letters) if letter)
    if all(value[-1:].isalpha() for value in column.values if value):  # seconds among other units
        return
    message = (
        f"the S of {quoted(column.values[cell])} may mean seconds or suspended. "
        "Write sec for seconds, or put F after each failure."
    )
    raise table.cell_error(column.first_row(cell), index, message)


def _failures_and_suspensions(table: Table) -> Ages | None:
    """Two columns, which hold ages side by side or, beside an age, how many there were of each."""
    if not (table.is_answered(SUSPENSIONS) or _of_values(table, SUSPENSIONS)) or table.is_answered(STATUS):
        return None
    second = _chosen(table, SUSPENSIONS, ())
    if second is None:
        return None
    first = _chosen(table, FAILURES, (second,))
    time = _chosen(table, TIME, (first, second))
    are_flags = set(np.nan_to_num(roughly(table.columns[second]))) <= {0, 1}
    are_ages = table.is_answered(SUSPENSIONS) or table.is_for(second, TIME) or time is None
    if first is not None and time is not None and not any(table.is_for(at, TIME) for at in (first, second)):
        ages, unit = read_amounts(table, table.use(time, "time"))
        counts = [
            whole_counts(table, table.use(at, name), empty=0)
            for at, name in ((first, "failures"), (second, "suspensions"))
        ]
        return _of_both(table, time, np.tile(ages, 2), unit, np.concatenate(counts))
    if are_flags or not are_ages:
        return None
    table.use(second, "ages of suspensions")
    first = table.use(time_column(table) if first is None else first, "ages of failures")
    failed, unit = read_amounts(table, first)
    ages = np.concatenate([failed, read_amounts(table, second, into=unit).values])
    return _of_both(table, first, ages, unit, None)


def _chosen(table: Table, role: Role, taken: tuple[int | None, ...]) -> int | None:
    if table.is_answered(role):
        return next(iter(table.named(role)), None)
    return next((at for at in _of_values(table, role) if at not in taken), None)


def _of_both(table: Table, column: int, ages: Array, unit: Unit | None, count: Array | None) -> Ages:
    rows, status = np.tile(np.arange(len(table)), 2), np.repeat([FAILED, SUSPENDED], len(table))
    kept = ~np.isnan(ages) if count is None else count > 0
    return Ages(column, ages[kept], ages[kept], unit, rows[kept], status[kept], None if count is None else count[kept])


def _one_end(table: Table, role: Role) -> int:
    found = _of_values(table, role)
    return table.use(found[0], role.name) if len(found) == 1 and not table.is_answered(role) else table.require(role)


def _two_ends(table: Table) -> Ages:
    first, last = _one_end(table, START), _one_end(table, END)
    if DATES in (table.columns[first].holds, table.columns[last].holds):
        return _between_dates(table, first, last)
    start, unit = read_amounts(table, first, open_end=0.0)
    end, end_unit = read_amounts(table, last, into=unit, open_end=np.inf)
    given = ~np.isnan(start) | np.isfinite(end)
    status = statuses(table, start, given)
    if not _are_readings(table, first, last, start, end, status):
        low = np.where(np.isnan(start) & given, 0.0, start)
        high = np.nan_to_num(end, nan=np.inf, posinf=np.inf)
        found = _one_each(table, first, low, high, unit or end_unit)
        return replace(found, status=np.full(len(table), FAILED) if status is None else status)
    table.remark("each life is the reading at removal minus the reading at fitting")
    if (unread := given & ~np.isfinite(end - start)).any():
        message = "the life lacks one of its two readings. For a part that is still running, give today's."
        raise table.cell_error(int(np.argmax(unread)), last, message)
    return _as_lives(table, last, end - start, unit or end_unit, status)


def _as_lives(table: Table, column: int, ages: Array, unit: Unit | None, status: NDArray[np.int64] | None) -> Ages:
    if (ages < 0).any():
        raise table.cell_error(int(np.argmax(ages < 0)), column, "the removal is before the fitting. Correct it.")
    if status is None:
        table.remark("every removal counts as a failure")
    found = _one_each(table, column, ages, ages, unit)
    return replace(found, status=np.full(len(table), FAILED) if status is None else status)


def _are_readings(
    table: Table, first: int, last: int, start: Array, end: Array, status: NDArray[np.int64] | None
) -> bool:
    """Readings at fitting and at removal, rather than the inspections between which a part failed."""
    if told := table.answers.word("start_end", "readings", "interval"):
        return told == "readings"
    if table.is_for(first, FITTING):
        if has_any(simplified(table.headings[first]), ("age",)):
            raise table.question(
                f"was each part new at {quoted(table.name_of(first))}?",
                Choice("if so, because that is the age of its asset", "start_end", "readings"),
                Choice("if the part itself had that age", "entry", table.name_of(first)),
            )
        return True
    later = start[start > 0]
    chains = len(np.unique(later)) == len(later) and np.isin(later, end).sum() >= max(1, len(start) / 2 - 1)
    has_count = table.is_answered(COUNT) or bool(table.matches(COUNT))
    is_of_parts = status is not None or any(table.is_for(at, SERIAL) for at in table.unused())
    if chains and is_of_parts and not has_count:
        return True
    runs_to_an_end = status is not None and bool(((status == SUSPENDED) & np.isfinite(end) & (end > start)).any())
    if runs_to_an_end or (chains and not has_count and table.unused()):
        table.doubt(
            f"are {quoted(table.name_of(first))} and {quoted(table.name_of(last))} readings at fitting and removal?",
            Choice("if so", "start_end", "readings"),
            Choice("if the part failed somewhere between those ages", "start_end", "interval"),
        )
    return False


def _between_dates(table: Table, first: int, last: int) -> Ages:
    fitted, removed = read_dates(table, first), read_dates(table, last, open_words=STILL_WORKING)
    running = np.isnan(removed) & ~np.isnan(fitted)
    if running.any():
        if (until := given_date(table, "until")) is None:
            raise table.question(
                "a part with no date of removal is still running. Up to what date does the record go?",
                Choice("with your own date in place of this one", "until", "2024-12-31"),
                cell=(int(np.argmax(running)), last),
            )
        removed = np.where(running, until, removed)
    ages = removed - fitted
    status = statuses(table, ages, ~np.isnan(ages) & ~running)
    table.remark("lives are in days")
    found = _as_lives(table, last, ages, DAY, status)
    return replace(found, status=np.where(running, SUSPENDED, FAILED if status is None else status))
