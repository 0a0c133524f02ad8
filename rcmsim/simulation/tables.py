"""The fleet as flat tables of plain numbers, in hours of service.

The rules read a row as `row.field`. For SimPy a table is a list of the objects below. For the compiled engine it is a
NumPy record array with the same fields. That is what lets one text of the rules serve both.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

NONE = -1
NEVER = math.inf
CONSTANT, UNIFORM, TRIANGULAR, WEIBULL, NORMAL, LOGNORMAL, GAMMA, LOG_LINEAR, WEIBULL_3, WEIBULL_MIXTURE = range(10)
DISCARD, RESTORATION, ON_CONDITION, FAILURE_FINDING, SHUTDOWN = range(5)
"""The kinds of task. Of those on a part, the most thorough has the lowest number."""
Small = int
"""A flag or the number of a row. Compiled code keeps it in four bytes, so that more of a fleet fits in the cache."""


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
    asset_clock_tasks: int
    """How many tasks are on the asset's clock. They come first in their table."""
    books: int
    """Whether any stop is booked with a crew that has a shift."""
    puts_off: int
    """Whether any may be put off, for a booking or for its turn."""
    shared: int
    """Whether any job takes a crew or a spare. If none does, assets do not affect one another."""
    years: int
    years_in_detail: int
    most_jobs: int
    all_modes: int
    all_jobs: int
    first_mode: int = 0
    first_job: int = 0
    """In a plant: how many rows all groups have, and where those of this one begin."""


@dataclass(slots=True)
class DistributionRow:
    """A distribution with its own random stream."""

    family: int
    a: float
    b: float
    c: float
    stream: int
    d: float = 0.0
    e: float = 0.0
    first_block: int = NONE
    last_block: int = 0
    """The compiled engine sets these two: see `engines/blocks.py`."""


@dataclass(slots=True)
class AssetRow:
    stretch: float
    life_factor: float
    meter: float


@dataclass(slots=True)
class ModeRow:
    """One part. A mode with several like parts has a row for each, and so has each routine."""

    life: int
    demand: int
    corrective: int
    first_task: int
    """Its tasks on the age clock are those from here up to `end_task`, the most thorough first."""
    end_task: int
    age: float
    first_age: int
    """With a register, where the ages of this part on each asset begin."""
    minimal: int
    evident: int
    has_life: int
    life_by_use: int
    demand_by_use: int
    on_call: int
    start_chance: float
    """The chance of failing at each call. Its `demand` then gives the random number."""
    channels: int = 0
    spare_channels: int = 0
    """Of a function whose channels vote: how many it has, and how many may fail."""
    function: int = NONE
    """Of a channel or of their common cause: the row of that function."""


@dataclass(slots=True)
class TaskRow:
    """Tasks on the asset's clock come first in their table, those with the longest wait at the top."""

    kind: int
    mode: int
    job: int
    then: int
    on_asset_clock: int
    use_interval: float
    calendar_interval: float
    is_under_way: int
    """It is not overdue at the start, but falls on the next multiple of its interval."""
    first_date: int
    """In a schedule, where its dates begin."""
    opportunity_age: float
    age_factor: float
    factor_period: float
    pf_interval: int
    detection: int
    detection_probability: float
    opportunity_by_use: int
    warning_by_use: int
    order_job: int
    """Asks for the spare after a finding, if the asset then runs on until it comes."""
    may_be_put_off: int
    crew: int
    """The one that its stop is booked with."""
    longest_delay: float
    """As a share of its interval."""
    wait_job: int
    """The logistic wait by itself, for a stop that is booked."""
    like_parts_ahead: int
    """Those whose job comes before its own in the same stop."""


@dataclass(slots=True)
class JobRow:
    mode: int
    wait: int
    duration: int
    lead_time: int
    crew: int
    """The crew in which it takes a place, or NONE."""
    shift: int
    """The crew to whose shift it keeps."""
    spare: int
    """The spare that it takes from the shelf, or NONE."""
    stops: int
    emergency: int
    fixed_cost: float
    labour_rate: float
    waiting_labour_rate: float
    downtime_rate: float
    discounts: int
    """In a schedule, where the discount factors for its kind of cost begin."""


@dataclass(slots=True)
class CrewRow:
    size: int
    first_spell: int
    end_spell: int
    phase: float
    """How far into its week the crew is at time 0."""
    weekly_hours: float
    longest_spell: float


@dataclass(slots=True)
class SpellRow:
    start: float
    end: float


@dataclass(slots=True)
class SpareRow:
    stock: int
    first_promise: int
    """If it is ordered ahead, where the dates of its latest orders are kept."""


class Tables(NamedTuple):
    setup: Setup
    distributions: Sequence[DistributionRow]
    modes: Sequence[ModeRow]
    tasks: Sequence[TaskRow]
    jobs: Sequence[JobRow]
    crews: Sequence[CrewRow]
    spells: Sequence[SpellRow]
    spares: Sequence[SpareRow]
    register: Sequence[AssetRow]
    opportunities: Sequence[int]
    dates: Sequence[float]
    discounts: Sequence[float]
    ages: Sequence[float]
    layout: Any = None
    """Of a plant: see `plants/state.py`."""


def promises_of(tables: Tables) -> int:
    return sum(spare.stock + 1 for spare in tables.spares if spare.first_promise != NONE)


@cache
def record_type(row: type) -> np.dtype[Any]:
    kinds: dict[Any, type] = {"int": np.int64, "Small": np.int32}
    return np.dtype([(field.name, kinds.get(field.type, np.float64)) for field in fields(row)], align=True)


def as_records(rows: Sequence[Any], row: type) -> Any:
    kind = record_type(row)
    return np.array(list(map(attrgetter(*kind.names or ()), rows)), dtype=kind)
