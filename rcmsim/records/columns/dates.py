"""A column of dates. Day or month first is settled by all the dates in the table, or asked."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError, quoted
from rcmsim.common.numbers import clock_hours
from rcmsim.common.words import simplified
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.cell_values import CLOCK_TIMES, is_blank
from rcmsim.records.columns.date_spellings import both_orders
from rcmsim.records.columns.headings import DATES, has_any, phrases
from rcmsim.records.columns.table import Table

ORDERS = ("day-first", "month-first")
_TIME_OF_DAY = phrases("time, uhrzeit, zeit, heure, hora, ora, tijd, start, end, malf, malfunctn")
_NO_END = re.compile(r"9999.?12.?31|(31.12|12.31).9999")
"""What SAP and others write for a date that has not come."""
_SAMPLE = 2000
_YEAR = 365
_LONGEST_GAP = 40 * _YEAR
_ENOUGH_GAPS, _FAR = 5, 10
"""With so many other gaps between dates, one that is so many times the longest of them stands out."""

Pairs = Sequence[tuple[float | None, float | None]]


def read_dates(table: Table, index: int, open_words: Collection[str] = ()) -> Array:
    """The number of each day, and NaN where a cell is empty or has one of the `open_words`.

    A time of day in the next column is added.
    """
    column = table.column(index)

    def is_open(value: str) -> bool:
        return is_blank(value) or bool(_NO_END.match(value)) or (bool(open_words) and simplified(value) in open_words)

    both = [(math.nan, math.nan) if is_open(value) else both_orders(value) for value in column.values]
    order = _order(table, index, both)
    for cell, pair in enumerate(both):
        if pair[order] is None:
            how = f"a {ORDERS[order]} date like the others" if pair[1 - order] else "a date"
            message = f"{quoted(column.values[cell])} is not {how}. Write it as 2024-01-31."
            raise table.cell_error(column.first_row(cell), index, message)
    return np.array([pair[order] for pair in both], dtype=float)[column.codes] + _time_beside(table, index)


def ask_about_far_date(table: Table, index: int, days: Array) -> None:
    """A first or last date that stands far from all the others may be a wrong year, or stand for "not known"."""
    dates = np.unique(np.floor(days[~np.isnan(days)]))
    gaps, column = np.diff(dates), table.column(index)
    for end in (0, -1) if len(gaps) else ():
        others = np.delete(gaps, end)
        stands_out = len(others) >= _ENOUGH_GAPS and gaps[end] > max(2 * _YEAR, _FAR * others.max())
        row = int(np.argmax(np.floor(days) == dates[end]))
        text = column.at(row)
        if (stands_out or gaps[end] > _LONGEST_GAP) and text not in table.answers.all("records"):
            table.doubt(
                f"is {quoted(text)} right? No other date is within {gaps[end] // _YEAR:.0f} years of it. "
                "If it is wrong, correct it.",
                Choice("if it is right", "records", text),
                cell=(row, index),
            )


def given_date(table: Table, key: str) -> float | None:
    """The date that the user has given for this key, as the number of its day."""
    if (text := table.answers.one(key)) is None:
        return None
    day_first, month_first = both_orders(text)
    if len({day_first, month_first} - {None}) != 1:
        raise InputError(
            f"{table.answers.options.get(key, key)} {text}: this is not a date that can be read in only one way. "
            "Write it as in 2024-01-31."
        )
    return day_first or month_first


def _order(table: Table, index: int, both: Pairs) -> int:
    column = table.column(index)
    differing = [cell for cell, (a, b) in enumerate(both) if a != b and (a is None or not math.isnan(a))]
    if told := table.answers.word("dates", *ORDERS):
        order = ORDERS.index(told)
    else:
        others = [other for other in table.columns if other is not column and other.holds == DATES]
        lead = _day_first_lead(both) or _day_first_lead(
            [both_orders(value) for other in others for value in other.values[:_SAMPLE]]
        )
        doubtful = next((cell for cell in differing if None not in both[cell]), None)
        # Nobody who puts the month first writes dates with points.
        if not lead and doubtful is not None and not re.match(r"\d+\.\d+\.", column.values[doubtful]):
            raise table.question(
                f"does {quoted(column.values[doubtful])} give the day or the month first?",
                Choice("if the day", "dates", ORDERS[0]),
                Choice("if the month", "dates", ORDERS[1]),
                cell=(column.first_row(doubtful), index),
            )
        order = int(lead < 0)
    if differing:
        table.remark(f"dates are {ORDERS[order]}")
    return order


def _day_first_lead(both: Pairs) -> int:
    """How many more of the dates can be read with the day first than with the month."""
    return sum((month_first is None) - (day_first is None) for day_first, month_first in both)


def _time_beside(table: Table, index: int) -> Array | float:
    if index + 1 not in table.unused():
        return 0.0
    beside = table.column(index + 1)
    if beside.holds != CLOCK_TIMES or not has_any(simplified(beside.heading), _TIME_OF_DAY):
        return 0.0
    hours = beside.each(lambda value: clock_hours(value) or 0.0, float)
    if hours.max() > 24 or has_any(simplified(beside.heading), phrases("down, repair, duration, lost")):
        return 0.0
    table.use(index + 1, "its time of day")
    return hours / 24
