"""From a table to life data, with a question about any column that could change them."""

from __future__ import annotations

from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted
from rcmsim.common.words import counted
from rcmsim.records.columns.answers import Answers, Choice
from rcmsim.records.columns.column import Rows
from rcmsim.records.columns.evidence import ask_about_counts, unknown_numbers
from rcmsim.records.columns.headings import NUMBERS
from rcmsim.records.columns.numbers import read_amounts, roughly, whole_counts
from rcmsim.records.columns.table import Table
from rcmsim.records.life_data import LifeData
from rcmsim.records.life_table.modes import of_one_mode, with_modes
from rcmsim.records.life_table.roles import END, ENTRY, FAILURES, KNOWN, ROLES, START, STATUS, TIME
from rcmsim.records.life_table.shapes import Ages, lives_of, one_time, time_column
from rcmsim.records.life_table.status import FAILED_BY_THEN, SUSPENDED, statuses
from rcmsim.records.vocabulary import COUNT, JOB_TIME

_ALIKE = 10
"""Numbers within this factor of the lives could be ages too."""
_ROUNDED = 0.005
_LATE_ENTRY = 0.2
"""Some entry age is at least this share of its life, as the time to repair it is not."""


def read_life_data(
    path: Path,
    answers: Answers | None = None,
    *,
    durations: bool = False,
    mode: str | None = None,
    has_guess: bool = False,
) -> LifeData:
    """With `durations` a named column holds job times, to which the status of the lives does not apply.

    With a `mode`, the failures of every other are suspensions. Beside a guess, there need be no failure.
    """
    table = Table(path, ROLES, answers, known=KNOWN)
    data, rows = _lives(table, durations)
    if not (data.failures or has_guess):
        raise table.error(
            "there are no failures, and a life cannot be fitted without any. Check the status column, or give a guess "
            'for these lives to update: --guess b10=5000,median=8000, or "data" beside a life in the worksheet.'
        )
    if mode is not None:
        data = of_one_mode(table, data, rows, mode, durations=durations, has_guess=has_guess)
    elif not durations:
        data = with_modes(table, data, rows)
    return replace(data, notes=table.notes())


def _lives(table: Table, durations: bool) -> tuple[LifeData, Rows]:
    """The lives, and the table's row for each."""
    named = table.find(TIME) if table.is_answered(TIME) else None
    beside_lives = named is not None and not table.is_for(named, TIME) and bool(table.matches(TIME))
    if named is not None and (beside_lives or durations) and not table.is_answered(STATUS):
        ages = one_time(table, named)
        if table.matches(STATUS) and not (durations or np.isnan(ages.low).any() or table.is_for(named, JOB_TIME)):
            raise table.question(
                f"does the status column apply to {quoted(table.name_of(named))}?",
                Choice("if these are lives", "status", table.name_of(table.matches(STATUS)[0])),
                Choice("if they are job times", "status", "none"),
            )
        if table.matches(STATUS) or durations or table.is_for(named, JOB_TIME):
            count = None if beside_lives else table.find(COUNT)
            return _life_data(table, ages, ages.high, count, None, are_job_times=True)
    ages = one_time(table, time_column(table)) if durations else lives_of(table)
    _ask_about_last_row(table, ages)
    count, entry = table.find(COUNT), table.find(ENTRY)
    status = statuses(table, ages.low, ~np.isnan(ages.low)) if ages.status is None else ages.status
    if status is None and not durations:
        table.remark("every value counts as a failure")
    if not durations:
        _ask_about_ages(table, ages, has_status=status is not None, has_entry=entry is not None)
    if count is None and ages.count is None:
        ask_about_counts(table, COUNT, FAILURES, *([] if ages.has_one_age else [TIME]))
    if status is None:
        return _life_data(table, ages, ages.high, count, entry, are_job_times=durations)
    by_then = (status == FAILED_BY_THEN) & (ages.low == ages.high)
    high = np.where(status == SUSPENDED, np.inf, ages.high)
    return _life_data(table, ages, high, count, entry, np.where(by_then, 0.0, ages.low))


def _life_data(
    table: Table,
    ages: Ages,
    high: Array,
    count_column: int | None,
    entry_column: int | None,
    low: Array | None = None,
    *,
    are_job_times: bool = False,
) -> tuple[LifeData, Rows]:
    low, rows = ages.low if low is None else low, ages.rows
    count = np.ones(len(low)) if ages.count is None else ages.count
    if count_column is not None:
        count = count * whole_counts(table, count_column)[rows]
    entry = np.zeros(len(low))
    if entry_column is not None:
        entry = np.nan_to_num(read_amounts(table, entry_column, into=ages.unit).values)[rows]
        low = np.where((low == 0) & (high > entry), entry, low)  # it was working when observation began
    given = ~np.isnan(low)
    for wrong, at, message in (
        (high < low, ages.column, "the start is after the end. Swap or correct them."),
        (
            high == 0,
            ages.column,
            "a failure at age 0 cannot be fitted. Give its age, however small, or remove the row.",
        ),
        ((entry > low) | (entry == high), entry_column, "observation must begin before the life ends. Correct it."),
    ):
        if (wrong & given & (count > 0)).any() and at is not None:
            raise table.cell_error(int(rows[np.argmax(wrong & given & (count > 0))]), at, message)
    keep = given & (count > 0) & ~(np.isinf(high) & (low == entry))
    has_value, is_kept = (np.bincount(rows[lives], minlength=len(table)) > 0 for lives in (given, keep))
    if are_job_times:  # a row has a time only for the kind of job that it is
        table.remark(f"it holds {counted(has_value.sum(), 'job time')}, to which no status applies")
    else:
        table.skip(~has_value, f"with no value under {quoted(table.name_of(ages.column))}")
    table.skip(has_value & ~is_kept, "with a count of 0, or with a suspension that was observed for no time")
    return LifeData(low[keep], high[keep], entry[keep], count[keep], unit=ages.unit), rows[keep]


def _ask_about_last_row(table: Table, ages: Ages) -> None:
    """In any language, a closing sum or mean has a plain word where the other rows have a number or nothing."""
    labels = table.columns[0]
    if len(ages.rows) != len(table) or len(table) < 4 or ages.column == 0 or np.isnan(ages.low).any():
        return
    label, above = labels.at(-1), ages.low[:-1]
    words = [value for value in labels.values if value and not any(map(str.isdigit, value))]
    if words != [label] or (labels.codes == labels.codes[-1]).sum() > 1 or label in table.answers.all("records"):
        return
    if np.isclose(ages.low[-1], [above.mean(), above.sum()], rtol=_ROUNDED).any():
        table.doubt(
            f"is the last row, {quoted(label)}, the mean or the sum of the others?",
            Choice("if so", "totals", label),
            Choice("if it is a life", "records", label),
        )


def _ask_about_ages(table: Table, ages: Ages, *, has_status: bool, has_entry: bool) -> None:
    """A column of numbers like the lives may hold the entry ages, the other end of an interval, or the suspensions."""
    if len(ages.rows) != len(table) or not (ages.low > 0).any():
        return
    one_age = ages.has_one_age
    others = unknown_numbers(table)
    if one_age and not table.is_answered(TIME) and "from_reading" not in table.headings:
        lone_ends = (at for at in table.unused() if table.is_for(at, START, END) and table.columns[at].holds == NUMBERS)
        ends = {at: roughly(table.columns[at]) for at in lone_ends}
        others |= ends if len(ends) == 1 else {}
    typical, time = float(np.median(ages.low[ages.low > 0])), table.name_of(ages.column)
    for (first, low), (last, high) in permutations(others.items(), 2) if one_age else ():
        if not (low > high).any() and not np.isnan(low).any() and np.isinf(high).any():
            table.doubt(
                f"did each part fail between {quoted(table.name_of(first))} and {quoted(table.name_of(last))}?",
                Choice("if so, give this and the next answer", "start", table.name_of(first)),
                Choice("if so", "end", table.name_of(last)),
                Choice(f"if {quoted(time)} holds the lives", "unused", table.name_of(last)),
            )
            return
    for at, values in others.items():
        name, both = table.name_of(at), ~np.isnan(values) & ~np.isnan(ages.low)
        sizes = values[np.isfinite(values) & (values > 0)]
        is_alike = len(sizes) > 1 and typical / _ALIKE <= np.median(sizes) <= typical * _ALIKE
        is_full = both.sum() >= max(2, len(table) / 2)
        choices = []
        if is_full and (values <= ages.low)[both].all() and (values > _LATE_ENTRY * ages.low)[both].any():
            if not (has_entry or table.is_answered(ENTRY)):
                choices.append(Choice("if it is the age when observation began", "entry", name))
            if one_age and not table.is_answered(ENTRY):
                choices.append(Choice(f"if each part failed after it, together with end={time}", "start", name))
        elif one_age and is_full and (values >= ages.low)[both].all() and (is_alike or np.isinf(values).any()):
            choices.append(Choice(f"if each part failed before it, together with start={time}", "end", name))
        if is_alike and not has_status and not table.is_answered(STATUS):
            choices.append(Choice("if it holds the ages of suspensions", "suspensions", name))
        if choices:
            examples = table.columns[at].examples()
            question = (
                f"what is {quoted(name)}? Its numbers, such as {examples}, could be ages like those of {quoted(time)}."
            )
            table.doubt(question, *choices, Choice("if it has no bearing on the lives", "unused", name))
