"""From a table to the history of each unit, checked against itself."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted, suggest
from rcmsim.common.words import simplified
from rcmsim.records.columns.answers import Answers, Choice
from rcmsim.records.columns.blanks import fill_from_above
from rcmsim.records.columns.column import Column, Rows, rows_of_each
from rcmsim.records.columns.evidence import ask_about_counts, ask_about_names, ask_whether, unknown_numbers
from rcmsim.records.columns.headings import DATES
from rcmsim.records.columns.numbers import read_amounts, whole_counts
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import Unit
from rcmsim.records.files.cells import MAX_ROWS
from rcmsim.records.history import History, UnitHistory
from rcmsim.records.history_table.ages import ages_of, time_column
from rcmsim.records.history_table.events import (
    END,
    FAILURE,
    MAINTENANCE,
    START,
    ask_about_events,
    event_column,
    events_of,
)
from rcmsim.records.history_table.roles import ENTRY, KNOWN, LAST_AGE, ROLES, TIME, UNIT
from rcmsim.records.vocabulary import COUNT

_ALIKE = 3
"""A number up to so many times the last event's age could be the end of the record."""


def read_history(path: Path, answers: Answers | None = None, *, unit: str | None = None) -> History:
    """Of the one `unit`, or of all."""
    table = Table(path, ROLES, answers, known=KNOWN)
    unit_column, event = _unit_column(table), event_column(table)
    count_column, entry_column, time = table.find(COUNT), table.find(ENTRY), time_column(table)
    table.drop(~table.column(time).filled, "with no time")
    if unit_column is None or _may_name_the_plant(table.column(unit_column)):
        ask_about_names(table, UNIT, [*table.unknown(), *(at for at in table.matches(UNIT) if unit_column is not None)])
    if event is None:
        ask_about_events(table)
    names, places = _units(table, unit_column, unit)
    rows = rows_of_each(places)
    events = events_of(table, event, places)
    ages, age_unit = ages_of(table, time, rows, events)
    last_ages = _last_ages(table, rows, ages, age_unit, has_ends=bool((events == END).any()))
    _ask_about_numbers(table, time, rows, ages, has_count=count_column is not None, has_entry=entry_column is not None)
    table.skip(np.isnan(ages), "with no time")
    counts = np.ones(len(table)) if count_column is None else _counts(table, count_column, events)
    entries = np.full(len(table), np.nan)
    if entry_column is not None:
        entries = read_amounts(table, entry_column, into=age_unit).values
    entries = np.where(events == START, ages, entries)
    units = []
    for name, its in zip(names, (its[~np.isnan(ages[its])] for its in rows), strict=True):
        if len(its) and (found := _history_of(table, time, name, its, ages, events, counts, entries)):
            units.append(found if last_ages is None else _watched_until(table, found, last_ages[its]))
    if not any(len(history.failures) for history in units):
        raise table.error(
            'there are no failures. Mark each with "failure" in the event column, or give --failed-value.'
        )
    return History(tuple(units), table.notes(), age_unit)


def _unit_column(table: Table) -> int | None:
    """A column such as "ID" that differs in every row numbers the rows, and not the units."""
    if (index := table.find(UNIT)) is not None:
        fill_from_above(table, index)
    if index is None or table.is_answered(UNIT) or len(table) < 3 or len(table.column(index).names[0]) < len(table):
        return index
    table.doubt(
        f"every row has a different name under {quoted(table.name_of(index))}. Is each row a unit of its own?",
        Choice("if the rows are all of one unit", "unit", "none"),
        Choice("if so", "unit", table.name_of(index)),
    )
    return index


def _may_name_the_plant(column: Column) -> bool:
    """As "Crude" does, in every row under "Unit"."""
    is_one_word = len(column.values) == 1 and column.values[0].isalpha() and len(column.values[0]) > 2
    return is_one_word and simplified(column.heading) == "unit"


def _units(table: Table, index: int | None, wanted: str | None) -> tuple[list[str], NDArray[np.int64]]:
    names, places = (["all"], np.zeros(len(table), np.int64)) if index is None else table.column(index).names
    if index is not None and (places < 0).any():
        raise table.cell_error(int(np.argmax(places < 0)), index, "the unit is missing. Name it in every row.")
    if wanted is None:
        return names, places
    chosen = [at for at, name in enumerate(names) if name.casefold() == " ".join(wanted.split()).casefold()]
    if not chosen:
        raise table.error(f"there is no unit {quoted(wanted)}. {suggest(wanted, names)}")
    table.drop(places != chosen[0], "for another unit")
    return [names[chosen[0]]], np.zeros(len(table), np.int64)


def _ask_about_numbers(
    table: Table, time: int, units: list[Rows], ages: Array, *, has_count: bool, has_entry: bool
) -> None:
    others, of_dates = unknown_numbers(table), table.column(time).holds == DATES

    def is_like_entry(values: Array) -> bool:
        one_each = all(len(np.unique(values[rows][~np.isnan(values[rows])])) <= 1 for rows in units)
        return one_each and not (values > ages).any() and bool((values > 0.05 * ages).any())

    if of_dates:
        rising = [
            at
            for at, values in others.items()
            if all((np.diff(values[rows][np.argsort(ages[rows])]) >= 0).all() for rows in units)
        ]
        ask_whether(table, TIME, rising, "Its numbers rise with the dates as ages would")
    elif not has_entry:
        ask_whether(table, ENTRY, [at for at in others if is_like_entry(others[at])], "It holds one age for each unit")
    if not has_count:
        ask_about_counts(table, COUNT)


def _last_ages(table: Table, units: list[Rows], ages: Array, unit: Unit | None, *, has_ends: bool) -> Array | None:
    """A column that gives, in each of a unit's rows, the age up to which it was watched."""
    if (index := table.find(LAST_AGE)) is not None:
        return read_amounts(table, index, into=unit).values

    def is_like_an_end(values: Array) -> bool:
        one_each = all(np.ptp(values[rows]) == 0 for rows in units) and len(units) < len(table)
        return one_each and not (values < ages).any() and bool(values.max() <= _ALIKE * np.nanmax(ages))

    if not has_ends:
        candidates = [at for at, values in unknown_numbers(table, TIME).items() if is_like_an_end(values)]
        ask_whether(table, LAST_AGE, candidates, "It holds one age for each unit")
    return None


def _watched_until(table: Table, history: UnitHistory, stated: Array) -> UnitHistory:
    ends = np.unique(stated[~np.isnan(stated)])
    if len(ends) > 1 or (ends < history.end).any():
        raise table.error(
            f"the record of {quoted(history.name)} must end at one age, no earlier than its last event at "
            f"{history.end:g}. Correct its rows."
        )
    return replace(history, end=float(ends[0]), ends_at_failure=False) if len(ends) else history


def _counts(table: Table, index: int, events: NDArray[np.int64]) -> Array:
    counts = whole_counts(table, index)
    if (several := (events == END) & (counts > 1)).any():
        message = "an end row stands for one unit. Give each unit its own rows, with a count of 0 or 1 at its end."
        raise table.cell_error(int(np.argmax(several)), index, message)
    if counts.sum() > MAX_ROWS:
        raise table.error(f"the counts add up to more than the limit of {MAX_ROWS:,} events. Check that column.")
    return counts


def _history_of(
    table: Table,
    time: int,
    name: str,
    rows: Rows,
    ages: Array,
    events: NDArray[np.int64],
    counts: Array,
    entries: Array,
) -> UnitHistory | None:
    """None for a unit that was not watched for any time."""
    failed, last = rows[(events[rows] == FAILURE) & (counts[rows] > 0)], rows[np.argmax(ages[rows])]
    ends = ages[rows[events[rows] == END]]
    if len(ends) > 1 and (ends.min() < ends.max() or name == "all"):
        whose = "the history" if name == "all" else quoted(name)
        raise table.error(
            f"{whose} has {len(ends)} end rows, and one unit can have only one. "
            'Add a column that names the unit. For a table of lives, use "rcmsim fit".'
        )
    if len(ends) and ends[0] < ages[last]:
        message = f"{quoted(name)} has an event after its end at {ends[0]:g}. Correct the one or the other."
        raise table.cell_error(last, time, message)
    stated = np.unique(entries[rows][~np.isnan(entries[rows])])
    if len(stated) > 1:
        raise table.error(f"the record of {quoted(name)} begins at both {stated[0]:g} and {stated[1]:g}. Keep one.")
    entry = float(stated[0]) if len(stated) else 0.0
    if len(early := rows[(ages[rows] < entry) | (np.isin(rows, failed) & (ages[rows] == entry))]):
        cause = (
            f"the event must come after the start of the record, which is at {entry:g}"
            if entry
            else "a failure at age 0 cannot be fitted"
        )
        raise table.cell_error(early[0], time, f"{cause}. Correct its age, or remove the row.")
    if ages[last] == entry:
        table.skip(np.isin(np.arange(len(table)), rows), "for a unit whose record ends where it begins")
        return None
    failures = np.sort(np.repeat(ages[failed], counts[failed].astype(int)))
    stopped = not len(ends) and len(failures) > 0 and failures[-1] == ages[last]
    maintenance = np.sort(ages[rows[events[rows] == MAINTENANCE]])
    return UnitHistory(name, failures, maintenance, float(ages[last]), bool(stopped), entry)
