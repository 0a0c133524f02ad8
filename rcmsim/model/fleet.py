"""A study with every unit converted and every fit made: what the formulas and the simulator both start from.

Durations are clock hours. Ages and intervals are in their mode's own unit, of which one lasts `unit_hours` in service.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rcmsim.common.arrays import Ages, Array
from rcmsim.lifetimes.distributions import NOTHING, Distribution
from rcmsim.lifetimes.doubt import Doubt
from rcmsim.lifetimes.likelihood import Fit
from rcmsim.study.units import YEAR

RENEWING = ("discard", "restoration")
DEFAULT_HORIZON = 10 * YEAR


@dataclass(frozen=True)
class Job:
    name: str
    kind: str
    """The kind of cost that its work is: emergency_work, scheduled_work, inspections or shutdowns."""
    duration: Distribution = NOTHING
    wait: Distribution = NOTHING
    fixed_cost: float = 0.0
    """Overhead and parts, less scrap."""
    labour_rate: float = 0.0
    paid_wait: bool = False
    downtime_rate: float = 0.0
    crew: str | None = None
    spare: str | None = None

    @property
    def emergency(self) -> bool:
        return self.kind == "emergency_work"

    @property
    def mean_cost(self) -> float:
        """Without any queueing."""
        hourly = self.labour_rate + self.downtime_rate
        waiting = self.downtime_rate + self.labour_rate * self.paid_wait
        return self.fixed_cost + hourly * self.duration.mean + waiting * self.wait.mean

    def without_wait(self) -> Job:
        return replace(self, wait=NOTHING)


@dataclass(frozen=True)
class Task:
    id: str
    kind: str
    job: Job
    interval: float | None = None
    clock: str = "age"
    opportunity_age: float | None = None
    age_factor: float = 0.0
    factor_period: float | None = None
    """When set, the age factor is also multiplied by x / (x + 1), with the age x in periods of this length."""
    pf_interval: Distribution = NOTHING
    detection_probability: float = 1.0
    then: Job | None = None

    @property
    def period(self) -> float:
        """The interval as a number: infinite for a task that is not done."""
        return math.inf if self.interval is None else self.interval

    def jobs(self, mode: Mode | None) -> Iterator[JobLabel]:
        yield JobLabel(self.job, mode, self.kind, self.id)
        if self.then:
            yield JobLabel(self.then, mode, "renewal_on_finding", self.id)


@dataclass(frozen=True)
class Mode:
    id: str
    life: Distribution
    corrective: Job
    tasks: tuple[Task, ...] = ()
    unit: str = "h"
    unit_hours: float = 1.0
    minimal: bool = False
    age: float = 0.0
    evident: bool = True
    demand_interval: float | None = None
    demand_cost: float = 0.0
    tolerable_mtbf: float | None = None
    """The strictest limit for safety or the environment: its own, or that of a mode which it covers."""
    doubt: Doubt | None = None
    """What its data leave open, if the life was fitted."""

    @property
    def failure_cost(self) -> float:
        """Of each corrective job, with the damage if it follows a multiple failure."""
        return self.corrective.mean_cost + self.demand_cost

    @property
    def planned(self) -> tuple[Task, ...]:
        """The tasks that are done, which are those with an interval."""
        return tuple(task for task in self.tasks if task.interval is not None)

    def at(self, task_id: str, interval: float | None) -> Mode:
        """The same, with one task at another interval or left out."""
        return replace(self, tasks=tuple(replace(t, interval=interval) if t.id == task_id else t for t in self.tasks))

    def unmaintained(self) -> Mode:
        return replace(self, tasks=tuple(replace(task, interval=None) for task in self.tasks))

    def with_only(self, task: Task, interval: float) -> Mode:
        return replace(self, tasks=(replace(task, interval=interval, opportunity_age=None),))

    def jobs(self) -> Iterator[JobLabel]:
        """The corrective job, then those of each planned task."""
        yield JobLabel(self.corrective, self, "failure" if self.evident else "multiple_failure")
        for task in self.planned:
            yield from task.jobs(self)


class Sweep(NamedTuple):
    """The task whose interval is in question, and its mode."""

    mode: Mode
    task: Task

    def at(self, interval: float | None) -> Mode:
        return self.mode.at(self.task.id, interval)


@dataclass(frozen=True)
class JobLabel:
    """A job, and what it is done for."""

    job: Job
    mode: Mode | None
    event: str
    task: str = ""

    @property
    def penalty(self) -> float:
        return self.mode.demand_cost if self.mode and self.event == "multiple_failure" else 0.0


@dataclass(frozen=True)
class Spare:
    stock: int
    lead_time: Distribution = NOTHING
    holding_cost: float = 0.0


@dataclass(frozen=True)
class Simulation:
    lifecycles: int | None = None
    horizon: float | None = None
    warm_up: float = 0.0
    runs: int = 20
    seed: int = 1
    confidence: float = 0.95
    stated_horizon: float | None = None
    """The scenario's own. The span that is simulated may have been chosen for it, or cut short."""
    long_run: bool = False
    """Nothing in the study says where to start or end, so the question is the long run."""
    stagger: float = 0.0
    """Each run lengthens its warm-up, and with it its horizon, by a different share of this."""

    def delay(self, run: Ages) -> Ages:
        """Spread evenly by the golden ratio, so that the runs do not all count the same part of a slow cycle."""
        return self.stagger * ((0.5 + run * (5**0.5 - 1) / 2) % 1)


@dataclass(frozen=True)
class Limit:
    """A mode with safety or environmental consequences, and what its risk is judged by."""

    mode: str
    unit: str
    tolerable_mtbf: float | None
    judged_on: str | None
    """The mode whose life and tasks count: this one or its cover. None if neither has a life."""
    lacks: tuple[str, ...] = ()
    """What the study must still give before the limit can be called met."""
    redesign: bool = False


@dataclass(frozen=True, eq=False)
class Timetable:
    """A schedule for the fleet to follow in place of its intervals. Periods count from 1, on each asset's reading."""

    period_hours: float
    periods: int
    dates: dict[str, tuple[int, ...]]
    """For each task, the periods at whose end it is done."""
    shutdown: Job
    discounts: Array
    """The present value of a unit of failure, maintenance, replacement and shutdown cost, in each period."""


@dataclass(frozen=True)
class Fleet:
    modes: tuple[Mode, ...]
    """In order of id, so that the order in the files changes nothing."""
    size: int = 1
    use: float = 1.0
    """Operating hours per hour in service."""
    crews: dict[str, int] = field(default_factory=dict)
    spares: dict[str, Spare] = field(default_factory=dict)
    simulation: Simulation = Simulation()
    timetable: Timetable | None = None
    waits: dict[str, Distribution] = field(default_factory=dict)
    """The scenario's emergency and scheduled waits, which its jobs already carry."""
    name: str = ""
    currency: str = ""
    fits: dict[tuple[str, str], Fit] = field(default_factory=dict)
    """The fit behind a distribution, by mode and by `life` or the name of a job."""
    limits: tuple[Limit, ...] = ()
    notes: tuple[str, ...] = ()

    def horizon_of(self, mode: Mode) -> float:
        """The span from the starting ages over which a limit must hold, in the mode's unit."""
        return (self.simulation.stated_horizon or DEFAULT_HORIZON) / mode.unit_hours

    def per_hour(self, mode: Mode, per_age: float) -> float:
        """From a rate per unit of the mode's age to one per operating hour."""
        return per_age / (mode.unit_hours * self.use)

    def with_mode(self, mode: Mode) -> Fleet:
        return replace(self, modes=tuple(mode if present.id == mode.id else present for present in self.modes))

    def unmaintained(self) -> Fleet:
        return replace(self, modes=tuple(mode.unmaintained() for mode in self.modes))

    def can_queue(self) -> bool:
        """Whether a job may ever have to wait for a crew or a spare."""
        jobs = [label.job for mode in self.modes for label in mode.jobs()]
        if self.timetable:
            jobs += [task.job for mode in self.modes for task in mode.tasks if task.id in self.timetable.dates]
        return any(
            (job.crew and self.crews[job.crew] < self.size) or (job.spare and self.spares[job.spare].lead_time.mean > 0)
            for job in jobs
        )
