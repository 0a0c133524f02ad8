"""The age of a unit at each row of its history: as given, from the times between events, or from dates."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError, quoted
from rcmsim.common.numbers import clock_hours
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.cell_values import CLOCK_TIMES
from rcmsim.records.columns.column import Rows
from rcmsim.records.columns.dates import given_date, read_dates
from rcmsim.records.columns.headings import DATES, NUMBERS, PARTIAL
from rcmsim.records.columns.numbers import Amounts, read_amounts, roughly
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import DAY, unit_in
from rcmsim.records.history_table.events import END, START
from rcmsim.records.history_table.roles import CUMULATIVE, GAPS, NUMBER, TIME
from rcmsim.records.vocabulary import ANY_DATE, FITTING, JOB_TIME, MONEY

_IN_STEP = 0.1
"""Times that keep within this share of a steady pace against the days between their dates are gaps."""
_RISING_TOO_LONG = 8


def time_column(table: Table) -> int:
    """Ages if there are any, and otherwise dates."""
    times = [at for at in table.matches(TIME) if not _is_time_of_day(table, at)]
    ages = [at for at in times if not table.is_for(at, GAPS)]
    if len(ages) == 1 and not table.is_answered(TIME):
        return table.use(ages[0], "time")
    if (times or table.is_answered(TIME)) and (index := table.find(TIME)) is not None:
        return index
    unknown = [at for at in table.unknown() if table.columns[at].may_hold(TIME.holds, by_heading=False)]
    dates = [at for at in table.unused() if table.columns[at].holds == DATES]
    dates = [at for at in dates if not table.is_for(at, FITTING)] or dates
    if len(table.columns) == 1 and unknown:
        return table.use(unknown[0], "time")
    if table.is_answered(ANY_DATE) or len(dates) > 1:
        return table.require(ANY_DATE)
    if not dates:
        raise table.missing(TIME)
    return table.use(dates[0], "date")


def _is_time_of_day(table: Table, index: int) -> bool:
    column = table.columns[index]
    if column.holds != CLOCK_TIMES or not index or table.columns[index - 1].holds != DATES:
        return False
    return unit_in(column.heading) is None and all((clock_hours(value) or 0) <= 24 for value in column.values)


def ages_of(table: Table, index: int, units: Sequence[Rows], events: NDArray[np.int64]) -> Amounts:
    """`units` holds the rows of each unit. A row that only starts the count of days becomes a START in `events`."""
    if table.column(index).holds == DATES:
        return Amounts(_days_from_start(table, index, units, events), DAY)
    if table.answers.one("since"):
        raise table.error(
            f"--since is for a history of dates, and {quoted(table.name_of(index))} holds ages. Leave out --since."
        )
    times, unit = read_amounts(table, index)
    days = _dates_beside(table)
    ordered = [rows[~np.isnan(times[rows])] for rows in units]
    if (order := _numbers_beside(table, units) if days is None else days) is not None:
        ordered = [rows[np.argsort(order[rows], kind="stable")] for rows in ordered]
    if _are_gaps(table, index, times, days, ordered, events):
        by = "row" if order is None else "number" if days is None else "date"
        table.remark(f"the times are taken as times between events, and are added up in order of {by}")
        if np.isnan(times[np.concatenate([rows[1:-1] for rows in units])]).any():
            row = next(row for rows in units for row in rows[1:-1] if np.isnan(times[row]))
            raise table.cell_error(row, index, "the time is missing, so no later age can be added up. Fill it in.")
        for rows in ordered:
            times[rows] = np.cumsum(times[rows])
    elif TIME.rank(table.headings[index]) in (None, PARTIAL) and not table.is_for(index, CUMULATIVE):
        table.remark("the times are taken as ages, and not as times between events")
    return Amounts(times, unit)


def _dates_beside(table: Table) -> Array | None:
    if table.is_answered(ANY_DATE):
        index = table.find(ANY_DATE)
    else:
        index = next((at for at in table.unused() if table.columns[at].holds == DATES), None)
    with suppress(InputError):  # they only check the times, which can stand without them
        if index is not None and not np.isnan(days := read_dates(table, index)).any():
            table.use(index, "date")
            return days
    return None


def _numbers_beside(table: Table, units: Sequence[Rows]) -> Array | None:
    """A column that numbers each unit's events in another order than that of the rows, as when the newest is first."""
    for at in table.unused():
        if table.columns[at].holds != NUMBERS or table.is_for(at, MONEY, JOB_TIME):
            continue
        numbers = roughly(table.column(at))
        steps = np.concatenate([np.diff(numbers[rows]) for rows in units])
        is_unbroken = all((np.diff(np.sort(numbers[rows])) == 1).all() for rows in units)
        by_heading = table.is_for(at, NUMBER) and (steps < 0).any() and (is_unbroken or (steps < 0).all())
        if by_heading or (len(steps) > 2 and (steps == -1).all()):
            table.use(at, "the order of the events")
            return numbers
    return None


def _are_gaps(
    table: Table, index: int, times: Array, days: Array | None, units: Sequence[Rows], events: NDArray[np.int64]
) -> bool:
    if told := table.answers.word("times", "ages", "gaps"):
        return told == "gaps"
    name = quoted(table.name_of(index))
    choices = Choice("if they are times between events", "times", "gaps"), Choice("if they are ages", "times", "ages")
    if days is not None and _follow_the_calendar(times, days, units):
        return True
    if table.is_for(index, GAPS):
        steps = np.concatenate([np.diff(times[rows]) for rows in units])
        if len(steps) >= _RISING_TOO_LONG and (steps > 0).all():
            raise table.question(
                f"the times under {name} only rise, as ages do. Are they really times between events?", *choices
            )
        return True
    in_order = not any((events[rows[:-1]] == END).any() for rows in units)
    falling = [
        rows
        for rows in units
        if not _could_be_ages(times[rows], None if days is None else days[rows], events[rows], in_order=in_order)
    ]
    if falling and (days is not None or not table.is_for(index, CUMULATIVE)):
        row = falling[0][1:][np.argmax(np.diff(times[falling[0]]) < 0)]
        order = "a unit's rows" if days is None else "a unit's dates"
        table.doubt(
            f"the times under {name} do not rise with {order} ({table.where([table.lines[row]])}), as ages would. "
            "Are they times between events?",
            *choices,
        )
    return False


def _follow_the_calendar(times: Array, days: Array, units: Sequence[Rows]) -> bool:
    apart, later = (
        np.concatenate(parts) for parts in zip(*((np.diff(days[r]), times[r][1:]) for r in units), strict=True)
    )
    if (apart > 0).sum() < 3:
        return False
    pace = later[apart > 0] / apart[apart > 0]
    return bool(np.ptp(pace) <= _IN_STEP * np.median(pace))


def _could_be_ages(times: Array, days: Array | None, events: NDArray[np.int64], *, in_order: bool) -> bool:
    """The rows are `in_order` if no unit has any after its end."""
    if days is not None:
        return bool(((np.diff(times) >= 0) | (np.diff(days) == 0)).all())
    if (events == END).any() and (not in_order or times[events == END].max() < times.max()):
        return bool(times[events == END].max() == times.max())
    return all((np.diff(times[events == kind]) >= 0).all() for kind in np.unique(events))


def _days_from_start(table: Table, index: int, units: Sequence[Rows], events: NDArray[np.int64]) -> Array:
    days, since = read_dates(table, index), given_date(table, "since")
    if since is not None:
        if (days < since).any():
            raise table.cell_error(
                int(np.argmax(days < since)),
                index,
                "this date is before the one given with --since. Correct it, or give an earlier start.",
            )
        table.remark(f"ages are in days from {table.answers.one('since')}")
        return days - since
    for at in table.unused():
        if table.is_for(at, FITTING) and table.columns[at].holds == DATES:
            new = read_dates(table, at)
            if all(np.ptp(new[rows]) == 0 for rows in units) and not (days < new).any():
                table.use(at, FITTING.name)
                table.remark("ages are in days")
                return days - new
    for rows in units:
        if not np.isnan(days[rows]).all():
            days[rows] -= np.nanmin(days[rows])
    events[days == 0] = START
    table.remark("ages are in days from each unit's first date, which is not counted as an event (see --since)")
    return days
