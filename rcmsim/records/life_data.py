"""Life data: how long each part lasted, or had lasted when last seen."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted
from rcmsim.records.columns.flags import same_value, truth
from rcmsim.records.columns.headings import Role, phrases, simplified
from rcmsim.records.columns.table import Table, whole_counts

AGE_HEADINGS = (
    "time, age, life, lives, lifetime, time to failure, ttf, "
    "age at failure, failure time, failure age, operating hours,"
    "running hours, run hours, service hours, hours, hour, hrs, h, t, km, kilometres, kilometers, miles, mileage,"
    "distance, cycles, kilohours, megacycles, days, weeks, months, years"
)
AGE_WORDS = "time, age, life, hours, hrs, km, kilometres, miles, cycles, days, months, years"
DURATION_WORDS = "repair, duration, downtime, down, wait, waiting, labour, labor, job, hands, lead, ttr, mttr"
_SUSPENDED_HEADINGS = "c, censored, suspended, censor, censoring, suspension, cens, is censored, right censored"
_FAILED_HEADINGS = "event, failed, failure, fail, observed, is failed, has failed, event observed"

TIME = Role("time", "--column", AGE_HEADINGS + ", duration", AGE_WORDS, DURATION_WORDS + ", entry, start, end, date")
STATUS = Role(
    "status",
    "--status",
    f"status, state, {_SUSPENDED_HEADINGS}, {_FAILED_HEADINGS}, f s, "
    "f or s, outcome, result, condition, category, type",
    "status, state, censored, suspended, censoring, failed",
)
COUNT = Role("count", None, "count, quantity, qty, number in state, frequency, freq, n", "count, quantity, qty")
ENTRY = Role("entry age", None, "entry, entry age, age at entry, entry time, late entry, truncation, observed from")
START = Role("start", None, "start, interval start, start time, last inspected, last seen working, from, lower, left")
END = Role("end", None, "end, interval end, end time, found failed, to, upper, right")

FAILED_WORDS = phrases("f, failed, failure, fail, fails, broken, broke, breakdown, dead, died, event, corrective")
_SUSPENDED_WORDS = phrases(
    "s, c, suspended, suspension, susp, censored, right censored, running, still running, working, still working, ok,"
    "survived, survivor, alive, in service, operating, not failed, unfailed, no failure, preventive, planned, pm"
)


@dataclass(frozen=True, eq=False)
class LifeData:
    """Each life ended after `low` and by `high`: the two are equal for a failure, and `high` is infinite for a
    suspension. `entry` is the age when observation began."""

    low: Array
    high: Array
    entry: Array
    count: Array
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, ages: Array, failed: NDArray[np.bool_]) -> LifeData:
        return cls(ages, np.where(failed, ages, np.inf), np.zeros(len(ages)), np.ones(len(ages)))

    @property
    def failed(self) -> NDArray[np.bool_]:
        return np.isfinite(self.high)

    @property
    def failures(self) -> int:
        return round(self.count[self.failed].sum())

    @property
    def suspensions(self) -> int:
        return round(self.count[~self.failed].sum())

    @property
    def has_intervals(self) -> bool:
        return bool((self.failed & (self.high > self.low)).any())

    @property
    def oldest(self) -> float:
        return float(np.where(self.failed, self.high, self.low).max())


def read_life_data(
    path: Path,
    *,
    column: str | None = None,
    status: str | None = None,
    failed_value: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    durations: bool = False,
) -> LifeData:
    """With `durations` the named column holds job times, to which the status of the lives does not apply."""
    roles = (TIME, STATUS, COUNT, ENTRY, START, END)
    table = Table(path, roles, {"time": column, "status": status}, sheet=sheet, decimal=decimal)
    between = column is None and table.matches(START) and table.matches(END) and not table.matches(TIME)
    first = table.require(START) if between else _time_column(table)
    last = table.require(END) if between else None
    # The status, counts and entry ages describe the lives, and a second column of times is something else.
    lives = table.matches(TIME)[:1] if column and TIME.rank(table.headings[first]) is None else []
    of_lives = status is not None or not (lives or (durations and column))
    has_status = bool(table.matches(STATUS))
    status_column = table.find(STATUS) if of_lives else None
    count_column, entry_column = (table.find(COUNT), table.find(ENTRY)) if of_lives or not lives else (None, None)
    spare = [i for i in range(len(table.headings)) if i not in (first, last)] if of_lives and not has_status else []
    table.load(also=lives + spare[:30])
    low = table.numbers(first, clock=True)
    if has_status and not of_lives:
        _confirm_not_lives(table, first, low, durations)
    if status_column is None and status is None:
        _refuse_unread_status(table, spare[:30])

    high = low if last is None else np.nan_to_num(table.numbers(last), nan=np.inf)
    if last is not None:
        low = np.where(np.isnan(low) & np.isfinite(high), 0.0, low)
    given = ~np.isnan(low)
    table.skip(~given, f"no value under {quoted(table.headings[first])}")
    if status_column is not None:
        high = np.where(_failed(table, status_column, failed_value, given), high, np.inf)
    elif last is None:
        table.remark("every value counts as a failure" if of_lives and not durations else "no status applies")
    count = np.ones(len(low)) if count_column is None else whole_counts(table, count_column)
    entry = np.zeros(len(low)) if entry_column is None else np.nan_to_num(table.numbers(entry_column))
    for wrong, at, message in (
        (high < low, first, "the start is after the end. Swap or correct them."),
        (high == 0, first, "a failure at 0 has no life to fit. Give its age, however small, or remove it."),
        ((entry > low) | (entry == high), entry_column, "observation must begin before the life ends. Correct it."),
    ):
        if (wrong & given).any() and at is not None:
            raise table.cell_error(int(np.argmax(wrong & given)), at, message)
    empty = given & ((count == 0) | (np.isinf(high) & (low == entry)))
    table.skip(empty, "a count of 0, or a suspension with no time observed")
    keep = given & ~empty
    if not np.isfinite(high[keep]).any():
        raise table.error(
            "there are no failures, and a life cannot be fitted without any. Check the status column, "
            "or write an assumed life in the worksheet."
        )
    return LifeData(low[keep], high[keep], entry[keep], count[keep], table.notes())


def _time_column(table: Table) -> int:
    column = table.find(TIME)
    others = {i for role in (STATUS, COUNT, ENTRY) for i in table.matches(role)}
    free = [i for i, heading in enumerate(table.headings) if heading and i not in others]
    if column is None and len(free) != 1:
        raise table.missing(TIME)
    return table.use(free[0], "time") if column is None else column


def _confirm_not_lives(table: Table, column: int, values: Array, durations: bool) -> None:
    words = simplified(table.headings[column]).split()
    if not (durations or np.isnan(values).any() or set(words) & set(phrases(DURATION_WORDS))):
        raise table.error(
            f"does the status column apply to {quoted(table.headings[column])}? If these are lives, name it "
            "with --status COLUMN. If they are job times, say --status none."
        )


def _refuse_unread_status(table: Table, columns: list[int]) -> None:
    """Counting suspensions as failures because their column has an unusual heading would shorten the life."""
    for column in columns:
        words = {simplified(cell) for cell in set(table.text(column))} - {""}
        if words & set(_SUSPENDED_WORDS) and words & set(FAILED_WORDS) or words == {"0", "1"}:
            heading = quoted(table.headings[column])
            raise table.error(
                f"does {heading} tell failures from suspensions? Say --status {heading} or --status none."
            )


def _failed(table: Table, column: int, failed_value: str | None, given: NDArray[np.bool_]) -> NDArray[np.bool_]:
    cells = table.text(column)
    used = {cell for cell, counts in zip(cells, given, strict=True) if counts}
    meaning = _meaning(table, column, used, failed_value)
    advice = 'Write "failed" or "suspended", or name the value that means failed with --failed-value.'
    return table.coded(column, lambda cell: meaning(cell) if cell in used else 0, advice) == 1


def _meaning(table: Table, column: int, used: set[str], failed_value: str | None) -> Callable[[str], bool | None]:
    heading = table.headings[column]
    if failed_value is not None:
        if not any(same_value(cell, failed_value) for cell in used):
            raise table.error(f"no row has the --failed-value {quoted(failed_value)} under {quoted(heading)}.")
        table.remark(f"{quoted(failed_value)} is a failure and all else a suspension")
        return lambda cell: same_value(cell, failed_value)
    marks_suspension = Role("", None, _SUSPENDED_HEADINGS, "censored, suspended", "failed").rank(heading) is not None
    marks_failure = Role("", None, _FAILED_HEADINGS, "failed", "censored, suspended").rank(heading) is not None
    flags = {truth(cell) for cell in used} - {None}
    if flags and marks_failure == marks_suspension:
        raise table.error(
            f"does 1 under {quoted(heading)} mean failed or suspended? "
            "Say which value is a failure with --failed-value 1 or --failed-value 0 (in a worksheet, failed_value)."
        )
    if flags:
        table.remark(f"1 is a {'failure' if marks_failure else 'suspension'}")

    def failed(cell: str) -> bool | None:
        if (flag := False if not cell and flags == {True} else truth(cell)) is not None:
            return flag == marks_failure
        return True if simplified(cell) in FAILED_WORDS else False if simplified(cell) in _SUSPENDED_WORDS else None

    return failed
