"""The hours for which each order stopped its asset, with no hour counted twice."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError, quoted
from rcmsim.common.words import counted, plain, simplified
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.cell_values import CLOCK_TIMES
from rcmsim.records.columns.dates import read_dates
from rcmsim.records.columns.flags import is_flags, truth
from rcmsim.records.columns.headings import NAMES, has_any, joined, phrases
from rcmsim.records.columns.numbers import read_amounts
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import HOUR, Unit, bracketed, unit_in
from rcmsim.records.orders.roles import ASSET, DATE, DOWNTIME, OUTAGE_END, OUTAGE_START
from rcmsim.study.units import HOURS

_OUTAGE_WORDS = phrases("malfunction, malfunct, outage, downtime, breakdown, down, stopped, storungsbeginn")
_NO_UNITS = phrases("hh, hhh, total, actual, sum, decimal, approx")


class Outages(NamedTuple):
    """In days."""

    start: Array
    end: Array

    @property
    def hours(self) -> Array:
        return np.round(24 * (self.end - self.start), 6)


def downtimes(table: Table, index: int | None, *, ranks_by_it: bool) -> Array | None:
    """From its own column, or else from the start and end of each outage. NaN where neither is given."""
    if not ranks_by_it:
        with suppress(InputError):  # then it is only shown, and is no reason to stop
            return _downtimes(table, index)
        if index is not None:
            table.release(index)
            table.remark(f"{quoted(table.name_of(index))} could not be read (run with --by downtime to see why)")
        return None
    if (found := _downtimes(table, index)) is None:
        raise table.missing(DOWNTIME)
    return found


def _downtimes(table: Table, index: int | None) -> Array | None:
    if index is not None and _only_marks_an_outage(table, index):
        table.release(index)
        if (outages := _outages(table)) is None:
            return None
        stopped = table.column(table.use(index, "the mark of an outage")).each(lambda cell: bool(truth(cell)))
        outages = Outages(np.where(stopped, outages.start, np.nan), outages.end)
        return np.where(stopped, _less_overlaps(table, outages.hours, outages), 0.0)
    if index is None:
        outages = None if table.is_answered(DOWNTIME) and not table.is_answered(OUTAGE_START) else _outages(table)
        return None if outages is None else _less_overlaps(table, outages.hours, outages)
    hours = table.once_if_merged(index, read_amounts(table, index, into=HOUR, bare=_bare_unit(table, index)).values)
    try:
        outages = _outages(table)
    except InputError:
        table.remark("the starts and ends could not be read, so outages that overlap are not looked for")
        return hours
    return hours if outages is None else _less_overlaps(table, hours, outages)


def _only_marks_an_outage(table: Table, index: int) -> bool:
    """Maximo's DOWNTIME says yes or no."""
    if table.is_answered(DOWNTIME) or simplified(table.headings[index]) != "downtime":
        return False
    is_maximo = any(joined(heading) in ("wonum", "assetnum") for heading in table.headings)
    return is_flags(table.column(index)) and (is_maximo or table.column(index).holds == NAMES)


def _bare_unit(table: Table, index: int) -> Unit:
    if told := table.answers.word("downtime_unit", *HOURS):
        return Unit(told)
    heading = table.headings[index]
    if re.search(r"\bh+[.,]mm?\b", heading.casefold()) and any(
        re.search(r"[.,]", v) for v in table.column(index).values
    ):
        raise table.error(
            f"under {quoted(heading)}, a value such as 2.45 would be read as 2.45 h, and not as 2 h 45 min. "
            "Write it as 2:45, or in decimal hours under another heading."
        )
    if (word := simplified(bracketed(heading))) and not unit_in(heading) and not has_any(word, _NO_UNITS):
        choices = (
            Choice(f"if {name}", "downtime_unit", unit)
            for unit, name in (("h", "hours"), ("min", "minutes"), ("day", "days"))
        )
        raise table.question(f"what unit is {quoted(heading)} in?", *choices)
    return HOUR


def _outages(table: Table) -> Outages | None:
    roles = (OUTAGE_START, OUTAGE_END)
    if not all(table.is_answered(role) or table.matches(role) for role in roles):
        return _between_clock_times(table)
    if any(table.columns[at].holds == CLOCK_TIMES for at in table.named(OUTAGE_START)):
        return _between_clock_times(table)
    is_told = table.is_answered(OUTAGE_START)
    first, last = map(table.find, roles)
    if first is None or last is None:
        return None
    outages = Outages(read_dates(table, first), read_dates(table, last))
    has_times = bool((np.nan_to_num(np.concatenate(outages)) % 1).any())
    if not (has_times or is_told or has_any(simplified(table.headings[first]), _OUTAGE_WORDS)):
        table.release(first)
        table.release(last)
        return None
    if (wrong := outages.end < outages.start).any():
        raise table.cell_error(int(np.argmax(wrong)), last, "the outage ends before it starts. Correct it.")
    if not has_times:
        table.remark("the outages have no times of day, so they are whole days")
    return outages


def _between_clock_times(table: Table) -> Outages | None:
    """Two times of day, on one date."""
    found = []
    for role in (OUTAGE_START, OUTAGE_END):
        by_heading = [at for at in table.unused() if table.is_for(at, role)]
        columns = table.named(role) if table.is_answered(role) else by_heading
        found += [(at, role) for at in columns if table.columns[at].holds == CLOCK_TIMES][:1]
    if len(found) < 2:
        return None
    start, end = (read_amounts(table, table.use(at, role.name), into=HOUR).values / 24 for at, role in found)
    table.remark("an outage that ends at an earlier time of day ends on the next day")
    dates = table.matches(DATE)
    days = np.floor(read_dates(table, table.use(dates[0], "date"))) if dates else np.full(len(table), np.nan)
    days = np.where(np.isnan(days), -2.0 * np.arange(len(table)), days)  # far apart, so that they cannot overlap
    return Outages(days + start, days + end + (end < start))


def _less_overlaps(table: Table, hours: Array, outages: Outages) -> Array:
    """An hour that two outages of one asset share goes to the one that began first."""
    found = table.named(ASSET) if table.is_answered(ASSET) else table.matches(ASSET, taken_too=True)
    assets = table.column(table.use(found[0], "asset")).names[1] if found else np.zeros(len(table), np.int64)
    rows = np.flatnonzero(~np.isnan(outages.end - outages.start) & (assets >= 0))
    rows = rows[np.lexsort((-outages.end[rows], outages.start[rows], assets[rows]))]
    shared, asset, busy_until = np.zeros(len(table)), -1, 0.0
    for row, its_asset, start, end in zip(
        *(x.tolist() for x in (rows, assets[rows], *(day[rows] for day in outages))), strict=True
    ):
        if its_asset != asset:
            asset, busy_until = its_asset, start
        shared[row], busy_until = 24 * max(min(end, busy_until) - start, 0.0), max(busy_until, end)
    shared = np.round(shared, 6)
    if not (overlapping := np.flatnonzero(shared > 0)).size:
        return hours
    where = f"{counted(len(overlapping), 'outage')} ({table.where(table.lines[overlapping].tolist())})"
    is_whole_span = np.abs(hours - outages.hours) <= 0.1
    if not found or not is_whole_span[overlapping].all():
        table.remark(f"there is an overlap in {where}, so if it is on one asset some downtime may count twice")
        return hours
    table.remark(f"an overlap on one asset counts once, which takes {plain(shared.sum(), 4)} h off {where}")
    return np.maximum(hours - shared, 0.0)
