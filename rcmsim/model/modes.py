"""Failure modes, their tasks and their jobs, as numbers.

Durations are clock hours. Ages and intervals are in their mode's own unit, of which one lasts `unit_hours` in service
on an asset of the fleet's mean use. Each also says whether it counts use or the calendar, which matters on any other
asset: see `duties.py`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from rcmsim.common.words import rounded_down, with_unit
from rcmsim.lifetimes.distributions import NOTHING, Constant, Distribution
from rcmsim.lifetimes.doubt import Doubt
from rcmsim.model.register import Installed
from rcmsim.study.units import CALENDAR_UNITS

RENEWING = ("discard", "restoration")
SERVICE = "service"
"""The kind of a service's task."""
ORDER, WAIT = "order", "wait"
"""Events that are only part of a job: asking for the spare after a finding, and the logistic wait of a booked stop."""
EVERLASTING = Constant(math.inf)
LONGEST_DELAY = 0.1
"""As a share of its interval: how far a mandatory task, or one that a limit rests on, may be put off."""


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
    """For all of its people."""
    paid_wait: bool = False
    downtime_rate: float = 0.0
    crew: str | None = None
    spare: str | None = None
    people: float = 1.0
    stops: bool = True
    """Whether it stops the asset. If not, it has no wait and no downtime rate."""

    @property
    def emergency(self) -> bool:
        return self.kind == "emergency_work"

    @property
    def mean_cost(self) -> float:
        """Without any queueing."""
        hourly = self.labour_rate + self.downtime_rate
        waiting = self.downtime_rate + self.labour_rate * self.paid_wait
        return self.fixed_cost + hourly * self.duration.mean + waiting * self.wait.mean

    @property
    def mean_spend(self) -> float:
        """On its parts and its hands-on work."""
        return self.fixed_cost + self.labour_rate * self.duration.mean

    @property
    def mean_stop(self) -> float:
        """The hours for which it stops the asset, without any queueing."""
        return self.wait.mean + self.duration.mean if self.stops else 0.0

    def without_wait(self) -> Job:
        return replace(self, wait=NOTHING)


def wait_alone(job: Job) -> Job:
    return replace(job, name=f"{job.name}/{WAIT}", duration=NOTHING, fixed_cost=0.0, crew=None, spare=None)


class Measure(NamedTuple):
    """One of the ways in which an interval is counted, such as the months of "500 h or 6 months"."""

    unit: str
    amount: float
    """Multiplies the task's interval to give it in that unit."""
    length: float = 1.0
    """Times the task's interval, at the mean use. It is 1 for whichever then comes first."""

    @property
    def by_calendar(self) -> bool:
        return self.unit in CALENDAR_UNITS


class Delivery(NamedTuple):
    """Of a spare that is ordered ahead. After a finding, the asset runs on until it comes."""

    lead_time: Distribution
    is_stocked: bool
    """If so, there is a wait only when the shelf happens to be empty."""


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
    measures: tuple[Measure, ...] = ()
    """Empty if the interval is simply in the mode's unit."""
    service: str | None = None
    mandatory: bool = False
    is_booked: bool = False
    """Its stop may have to be booked with a crew that has a shift."""
    takes_turns: bool = False
    """It stops an asset of a plant whose planned stops wait until they lose no output."""
    delivery: Delivery | None = None
    mending_delay: float = 0.0
    """From a finding to the renewal, where the judge of risk tries one of the `delivery`'s lead times."""
    warning_by_calendar: bool = False
    opportunity_by_calendar: bool = False
    own_measures: tuple[Measure, ...] = ()
    """How to count an interval that rcmsim chooses for it, where that is not in the mode's unit."""

    @property
    def takes_time(self) -> bool:
        return self.job.stops and bool(self.job.mean_stop or (self.then and self.then.mean_stop))

    @property
    def may_be_put_off(self) -> bool:
        """Tasks on the asset's clock wait together, even one that takes no time."""
        return self.is_booked or (self.takes_turns and (self.takes_time or self.clock == "asset"))

    @property
    def period(self) -> float:
        """The interval as a number: infinite for a task that is not done."""
        return math.inf if self.interval is None else self.interval

    @property
    def has_set_interval(self) -> bool:
        """Whether it is as somebody wrote it, and so is not to be rounded."""
        return self.mandatory or self.measures not in ((), self.own_measures)

    def rounded_down(self, digits: int) -> float:
        """Its interval, to so many figures of the unit that it counts by."""
        amount = self.measures[0].amount if self.measures else 1.0
        return rounded_down(self.period * amount, digits) / amount

    def every(self, interval: float | None) -> Task:
        """At an interval of its own in the mode's unit, however it was counted before."""
        return replace(self, interval=interval, measures=self.own_measures, service=None)

    def in_service(self, service: Task, factor: float) -> Task:
        """`factor` is from the unit of the service to that of this task's mode."""
        measures = tuple(measure._replace(amount=measure.amount / factor) for measure in service.measures)
        interval = service.period * factor
        return replace(self, interval=interval, clock="asset", measures=measures, service=service.id)

    def timed_like(self, other: Task) -> Task:
        """`other` is the same task at other times, which may also change its wait and its booking."""
        timing = ("interval", "clock", "measures", "service", "opportunity_age", "opportunity_by_calendar")
        return replace(self, **{key: getattr(other, key) for key in (*timing, "job", "is_booked")})

    def jobs(self, mode: Mode | None) -> Iterator[JobLabel]:
        yield JobLabel(self.job, mode, self.kind, self.id)
        if self.then:
            yield JobLabel(self.then, mode, "renewal_on_finding", self.id)


def interval_in_words(task: Task, interval: float, unit: str, digits: int = 6) -> str:
    """In the units that it counts by, such as "500 h or 6 months". `unit` is the mode's."""
    return " or ".join(
        with_unit(interval * each.amount, each.unit, digits) for each in task.measures or [Measure(unit, 1.0)]
    )


def place_in_stop(task: Task) -> tuple[float, bool, bool]:
    """The sort key for tasks on the asset's clock that fall due together. The first has the stop's one wait."""
    return -task.job.wait.mean, not task.job.stops, task.kind != SERVICE


class Channels(NamedTuple):
    """Of a hidden function that works while `needed` of them do."""

    size: int
    needed: int
    common_cause: float

    @property
    def spare(self) -> int:
        return self.size - self.needed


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
    quantity: int = 1
    life_by_calendar: bool = False
    demand_by_calendar: bool = False
    installed: Installed | None = None
    """With a register, in place of `age`."""
    is_registered: bool = False
    """This is the part on one asset of a register, whose inspections are under way and so not overdue."""
    channels: Channels | None = None
    """If set, `life` is that of one channel."""
    group: str = ""
    on_call: bool = False
    """It shows when a standby asset is called. How often that is depends on the plant: see `theory/plants`."""
    start_chance: float | None = None
    """The chance of failing at each call. Its `life` is then a placeholder until the rate of calls is known."""

    @property
    def by_calendar(self) -> bool:
        return self.unit in CALENDAR_UNITS

    @property
    def has_life(self) -> bool:
        """False for the part of a `Routine`."""
        return self.life != EVERLASTING

    @property
    def time_to_demand(self) -> float:
        """The mean demand interval as a number: infinite if nothing ever calls on the function."""
        return self.demand_interval or math.inf

    @property
    def failure_cost(self) -> float:
        """Of each corrective job, with the damage if it follows a multiple failure."""
        return self.corrective.mean_cost + self.demand_cost

    @property
    def planned(self) -> tuple[Task, ...]:
        """The tasks that are done, which are those with an interval."""
        return tuple(task for task in self.tasks if task.interval is not None)

    @property
    def mandatory(self) -> tuple[Task, ...]:
        return tuple(task for task in self.tasks if task.mandatory)

    def measures_of(self, task: Task) -> tuple[Measure, ...]:
        return task.measures or (Measure(self.unit, 1.0),)

    def hours_between(self, task: Task) -> tuple[float, float]:
        """In service at the mean use: by use, and by the calendar. Infinite on a clock that it does not count by."""
        lengths = dict.fromkeys((False, True), math.inf)
        for measure in self.measures_of(task):
            lengths[measure.by_calendar] = min(lengths[measure.by_calendar], measure.length)
        return task.period * self.unit_hours * lengths[False], task.period * self.unit_hours * lengths[True]

    def with_task(self, task: Task) -> Mode:
        return replace(self, tasks=tuple(task if present.id == task.id else present for present in self.tasks))

    def at(self, task_id: str, interval: float | None) -> Mode:
        """The same, with one task at another interval or left out."""
        return replace(self, tasks=tuple(replace(t, interval=interval) if t.id == task_id else t for t in self.tasks))

    def unmaintained(self) -> Mode:
        """Mandatory tasks stay."""
        return replace(self, tasks=tuple(t if t.mandatory else replace(t, interval=None) for t in self.tasks))

    def with_only(self, task: Task, interval: float) -> Mode:
        """With this task at that interval, and no others but the mandatory ones."""
        return replace(self, tasks=(replace(task, interval=interval, opportunity_age=None), *self.mandatory))

    def jobs(self) -> Iterator[JobLabel]:
        """The corrective job, then those of each planned task."""
        yield JobLabel(self.corrective, self, "failure" if self.evident else "multiple_failure")
        for task in self.planned:
            yield from task.jobs(self)


@dataclass(frozen=True)
class Routine:
    """A service, or a task on a mode with no life. It is done in every plan, and prevents nothing that is simulated."""

    part: Mode
    """Named after the service or the mode. It has that one task, and never fails."""

    @property
    def task(self) -> Task:
        return self.part.tasks[0]

    @property
    def is_service(self) -> bool:
        return self.task.kind == SERVICE

    @property
    def label(self) -> JobLabel:
        return JobLabel(self.task.job, None, self.task.kind, self.task.id)


class Sweep(NamedTuple):
    """The task whose interval is in question, and its mode."""

    mode: Mode
    task: Task

    def at(self, interval: float | None) -> Mode:
        return self.mode.at(self.task.id, interval)

    def counted_by(self, measures: tuple[Measure, ...]) -> Sweep:
        task = replace(self.task, measures=measures, service=None)
        return Sweep(self.mode.with_task(task), task)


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
