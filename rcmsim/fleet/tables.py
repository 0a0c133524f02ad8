"""The fleet as flat tables of plain numbers, in hours of service, and the state that a run keeps.

The rules read a row as `row.field`. For SimPy a table is a list of the objects below. For the compiled engine it is a
NumPy record array with the same fields. That is what lets one text of the rules serve both.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, NamedTuple

import numpy as np

NONE = -1
NEVER = math.inf
CONSTANT, UNIFORM, TRIANGULAR, WEIBULL, NORMAL, LOGNORMAL, GAMMA, LOG_LINEAR = range(8)
DISCARD, RESTORATION, ON_CONDITION, FAILURE_FINDING, SHUTDOWN = range(5)
EVENT_COLUMNS = ("asset", "time", "age", "mode", "job", "wait", "queue", "duration", "stopped", "cost")


@dataclass(slots=True)
class Setup:
    assets: int
    warm_up: float
    horizon: float
    lifecycles: int
    last_reading: float
    """Where a schedule ends."""
    period: float
    periods: int
    tick: float
    """Dates on the asset's clock are rounded to this, so that 3 x 0.1 falls due with 1 x 0.3."""
    leaves: int
    """The width of an asset's agenda."""
    shared: int
    """Whether any job takes a crew or a spare. If none does, assets do not affect one another."""
    years: int
    most_jobs: int


@dataclass(slots=True)
class Law:
    """A distribution with its own random stream."""

    family: int
    a: float
    b: float
    c: float
    stream: int


@dataclass(slots=True)
class ModeRow:
    life: int
    demand: int
    corrective: int
    first_task: int
    """Its tasks on the age clock are those from here up to `end_task`, the most thorough first."""
    end_task: int
    age: float
    minimal: int
    evident: int


@dataclass(slots=True)
class TaskRow:
    """Tasks on the asset's clock come first in their table, those with the longest wait at the top."""

    kind: int
    mode: int
    job: int
    then: int
    on_asset_clock: int
    interval: float
    first_date: int
    """In a schedule, where its dates begin."""
    opportunity_age: float
    age_factor: float
    factor_period: float
    pf_interval: int
    detection: int
    detection_probability: float


@dataclass(slots=True)
class JobRow:
    mode: int
    wait: int
    duration: int
    lead_time: int
    crew: int
    spare: int
    emergency: int
    fixed_cost: float
    labour_rate: float
    waiting_labour_rate: float
    downtime_rate: float
    discounts: int


class Tables(NamedTuple):
    setup: Setup
    laws: Sequence[Law]
    modes: Sequence[ModeRow]
    tasks: Sequence[TaskRow]
    jobs: Sequence[JobRow]
    opportunities: Sequence[int]
    dates: Sequence[float]
    discounts: Sequence[float]
    crews: Sequence[int]
    stocks: Sequence[int]


@dataclass(slots=True)
class AssetState:
    number: int = 0
    key: int = 0
    reading: float = 0.0
    """Hours in service so far. Every age is measured against it, so all stand still during a stop."""
    counted_from: float = 0.0
    counting: int = 0
    renewals: int = 0
    failures: int = 0
    stop: int = 0
    on_calendar: int = 0
    """Whether this stop is for tasks on the asset's clock, which share it."""
    next_opportunity: int = 0
    follow_up: int = 0
    # The job in hand
    began: float = 0.0
    age: float = 0.0
    waits: int = 0
    wait: float = 0.0
    duration: float = 0.0


@dataclass(slots=True)
class Part:
    new_at: float = 0.0
    """The reading at which its age was, in effect, zero."""
    fails_at: float = 0.0
    demand_at: float = 0.0
    failed: int = 0
    lives: int = 0
    next_task: int = 0
    renewed_in: int = 0


@dataclass(slots=True)
class Clock:
    due: float = 0.0
    dates_passed: int = 0
    done_in: int = 0


class Asset(NamedTuple):
    state: AssetState
    parts: Sequence[Part]
    clocks: Sequence[Clock]
    jobs_done: list[int]
    when: list[float]
    """With `what`, its agenda: a leaf for each mode, then one for each task on the asset's clock."""
    what: list[int]


@dataclass(slots=True)
class RunBook:
    jobs: int = 0
    open_assets: int = 0
    first_closed: float = 0.0
    last_closed: float = 0.0
    end: float = 0.0
    service_hours: float = 0.0
    present_value: float = 0.0
    unfailed: int = 0
    events: int = 0


@dataclass(slots=True)
class JobBook:
    count: float = 0.0
    wait: float = 0.0
    duration: float = 0.0
    stopped: float = 0.0
    crew_busy: float = 0.0
    crew_queue: float = 0.0
    spare_queue: float = 0.0
    stock_outs: float = 0.0


@dataclass(slots=True)
class ModeBook:
    failures: float = 0.0
    unprotected: float = 0.0


@dataclass(slots=True)
class StoreBook:
    level: int = 0
    """Parts on the shelf, or minus the number of jobs that wait for one."""
    since: float = 0.0
    part_hours: float = 0.0


@dataclass(slots=True)
class YearBook:
    cost: float = 0.0
    stopped: float = 0.0


class Books(NamedTuple):
    """What a run adds up. An engine returns it as record arrays."""

    run: Any
    jobs: Any
    modes: Any
    stores: Any
    years: Any
    events: Any
    """A row of `EVENT_COLUMNS` for each event that there is room for."""


@cache
def record_type(row: type) -> np.dtype[Any]:
    return np.dtype(
        [(field.name, np.int64 if field.type == "int" else np.float64) for field in fields(row)], align=True
    )


def as_records(rows: Sequence[Any], row: type) -> Any:
    names = record_type(row).names or ()
    return np.array([tuple(getattr(item, name) for name in names) for item in rows], dtype=record_type(row))


def book_sizes(tables: Tables) -> list[tuple[type, int]]:
    """The kind and number of rows of each table in `Books`, up to the events."""
    sizes = (1, len(tables.jobs), len(tables.modes), len(tables.stocks), tables.setup.years)
    return list(zip((RunBook, JobBook, ModeBook, StoreBook, YearBook), sizes, strict=True))
