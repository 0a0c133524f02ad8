"""From a fleet to the flat tables that the engines run on."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from rcmsim.common.tolerances import ROUNDING
from rcmsim.lifetimes import distributions as known
from rcmsim.lifetimes.distributions import NOTHING, Distribution
from rcmsim.model.fleet import Fleet, JobLabel, Mode, Task
from rcmsim.simulation import tables as rows
from rcmsim.simulation.agenda import width_for
from rcmsim.simulation.random_numbers import key_of
from rcmsim.simulation.tables import NEVER, NONE, DistributionRow, JobRow, ModeRow, Setup, Tables, TaskRow
from rcmsim.simulation.workload import jobs_per_run
from rcmsim.study.units import YEAR

MAX_YEARS = 100
"""The spread of yearly figures is taken from at most this many years of each run."""
_KINDS = ("discard", "restoration", "on_condition", "failure_finding", "shutdown")
_DISCOUNT_ROWS = {"restoration": 1, "discard": 2, "shutdown": 3}
_STUCK_AFTER, _JOBS_OF_GRACE, _MOST_JOBS = 100, 1e6, 1e15
"""A run that does so many times the jobs expected of it, and the grace besides, is making no progress."""


@dataclass(frozen=True)
class FlatFleet:
    fleet: Fleet
    tables: Tables
    labels: tuple[JobLabel, ...]


def distribution_row(distribution: Distribution, stream: int = 0) -> DistributionRow:
    if isinstance(distribution, known.Weibull):
        return DistributionRow(
            rows.WEIBULL, float(distribution.scale), float(distribution.shape), float(1 / distribution.shape), stream
        )
    family = getattr(rows, distribution.family.upper())
    a, b, c, *_ = (*map(float, distribution.parameters.values()), 0.0, 0.0)
    return DistributionRow(family, a, b, c, stream)


def flatten(fleet: Fleet) -> FlatFleet:
    return _Flattener(fleet).flatten()


class _Flattener:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.timetable = fleet, fleet.timetable
        self.distributions: list[DistributionRow] = []
        self.jobs: list[JobRow] = []
        self.labels: list[JobLabel] = []
        self.tasks: list[TaskRow] = []
        self.dates: list[float] = []

    def flatten(self) -> FlatFleet:
        fleet, timetable = self.fleet, self.timetable
        planned = [sorted(self.done_by(mode), key=lambda task: _KINDS.index(task.kind)) for mode in fleet.modes]
        if timetable:
            self.add_task(NONE, Task("", "shutdown", timetable.shutdown, clock="asset"))
        calendar = [(index, task) for index, tasks in enumerate(planned) for task in tasks if task.clock == "asset"]
        for index, task in sorted(calendar, key=lambda item: -item[1].job.wait.mean):
            self.add_task(index, task)
        leaves = len(fleet.modes) + len(self.tasks)
        modes = [self.add_mode(index, mode, planned[index]) for index, mode in enumerate(fleet.modes)]
        tables = Tables(
            self.setup(leaves),
            self.distributions,
            modes,
            self.tasks,
            self.jobs,
            opportunities=[index for index, task in enumerate(self.tasks) if task.opportunity_age < NEVER],
            dates=self.dates,
            discounts=timetable.discounts.ravel().tolist() if timetable else [],
            crews=list(fleet.crews.values()),
            stocks=[spare.stock for spare in fleet.spares.values()],
        )
        return FlatFleet(fleet, tables, tuple(self.labels))

    def done_by(self, mode: Mode) -> tuple[Task, ...]:
        if not self.timetable:
            return mode.planned
        return tuple(
            replace(task, clock="asset", opportunity_age=None, job=task.job.without_wait())
            for task in mode.tasks
            if task.id in self.timetable.dates
        )

    def setup(self, leaves: int) -> Setup:
        fleet, timetable, simulation = self.fleet, self.timetable, self.fleet.simulation
        horizon = NEVER if timetable else simulation.horizon or NEVER
        warm_up = 0.0 if timetable else simulation.warm_up
        shortest = min((task.interval for task in self.tasks if task.on_asset_clock and task.interval), default=1.0)
        return Setup(
            assets=fleet.size,
            warm_up=warm_up,
            horizon=horizon,
            lifecycles=simulation.lifecycles if simulation.lifecycles and not timetable else 2**62,
            last_reading=timetable.period_hours * timetable.periods if timetable else NEVER,
            period=timetable.period_hours if timetable else 0.0,
            periods=timetable.periods if timetable else 0,
            tick=2.0 ** (math.floor(math.log2(shortest)) - 24),
            leaves=width_for(leaves),
            shared=any(job.crew != NONE or job.spare != NONE for job in self.jobs),
            years=int(min((horizon - warm_up) / YEAR + ROUNDING, MAX_YEARS)),
            most_jobs=int(min(_STUCK_AFTER * jobs_per_run(fleet) + _JOBS_OF_GRACE, _MOST_JOBS)),
        )

    def add_distribution(self, distribution: Distribution, *stream: str) -> int:
        self.distributions.append(distribution_row(distribution, key_of(*stream)))
        return len(self.distributions) - 1

    def add_mode(self, index: int, mode: Mode, planned: list[Task]) -> ModeRow:
        first_task = len(self.tasks)
        for task in planned:
            if task.clock == "age":
                self.add_task(index, task)
        demand = known.Exponential(mode.demand_interval) if mode.demand_interval else known.Constant(NEVER)
        return ModeRow(
            life=self.add_distribution(mode.life.scaled(mode.unit_hours), mode.id, "life"),
            demand=self.add_distribution(demand.scaled(mode.unit_hours), mode.id, "demand"),
            corrective=self.add_job(index, next(mode.jobs())),
            first_task=first_task,
            end_task=len(self.tasks),
            age=mode.age * mode.unit_hours,
            minimal=mode.minimal,
            evident=mode.evident,
        )

    def add_task(self, index: int, task: Task) -> None:
        mode = None if index == NONE else self.fleet.modes[index]
        hours, first_date = mode.unit_hours if mode else 1.0, NONE
        if timetable := self.timetable:
            periods = (
                timetable.dates[task.id] if mode else sorted({p for dates in timetable.dates.values() for p in dates})
            )
            first_date = len(self.dates)
            self.dates += [*(period * timetable.period_hours for period in periods), NEVER]
        job, *then = (self.add_job(index, label) for label in task.jobs(mode))
        row = TaskRow(
            kind=_KINDS.index(task.kind),
            mode=index,
            job=job,
            then=then[0] if then else NONE,
            on_asset_clock=task.clock == "asset",
            interval=(task.interval or 0.0) * hours,
            first_date=first_date,
            opportunity_age=NEVER if task.opportunity_age is None else task.opportunity_age * hours,
            age_factor=task.age_factor,
            factor_period=(task.factor_period or 0.0) * hours,
            pf_interval=self.add_distribution(task.pf_interval.scaled(hours), task.job.name, "pf_interval"),
            detection=self.add_distribution(known.Uniform(0.0, 1.0), task.job.name, "detection"),
            detection_probability=task.detection_probability,
        )
        self.tasks.append(row)

    def add_job(self, mode: int, label: JobLabel) -> int:
        fleet, job = self.fleet, label.job
        row = JobRow(
            mode=mode,
            wait=self.add_distribution(job.wait, job.name, "wait"),
            duration=self.add_distribution(job.duration, job.name, "duration"),
            lead_time=self.add_distribution(
                fleet.spares[job.spare].lead_time if job.spare else NOTHING, job.name, "lead_time"
            ),
            crew=list(fleet.crews).index(job.crew) if job.crew else NONE,
            spare=list(fleet.spares).index(job.spare) if job.spare else NONE,
            emergency=job.emergency,
            fixed_cost=job.fixed_cost + label.penalty,
            labour_rate=job.labour_rate,
            waiting_labour_rate=job.labour_rate * job.paid_wait,
            downtime_rate=job.downtime_rate,
            discounts=_DISCOUNT_ROWS.get(label.event, 0) * (self.timetable.periods if self.timetable else 0),
        )
        self.jobs.append(row)
        self.labels.append(label)
        return len(self.jobs) - 1
