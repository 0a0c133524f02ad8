"""From a fleet to the flat tables that the engines run on."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import ROUNDING
from rcmsim.lifetimes import distributions as known
from rcmsim.lifetimes.distributions import NOTHING, Distribution
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import (
    EVERLASTING,
    LONGEST_DELAY,
    ORDER,
    RENEWING,
    SERVICE,
    WAIT,
    Job,
    JobLabel,
    Mode,
    Task,
    place_in_stop,
    wait_alone,
)
from rcmsim.model.resources import WEEK
from rcmsim.simulation import tables as rows
from rcmsim.simulation.agenda import width_for
from rcmsim.simulation.plants.flattening import joined_tables
from rcmsim.simulation.random_numbers import key_of
from rcmsim.simulation.tables import (
    NEVER,
    NONE,
    AssetRow,
    CrewRow,
    DistributionRow,
    JobRow,
    ModeRow,
    Setup,
    SpareRow,
    SpellRow,
    Tables,
    TaskRow,
)
from rcmsim.simulation.workload import jobs_per_run, rows_of_part
from rcmsim.study.units import YEAR

MAX_YEARS = 100
"""The spread of yearly figures is taken from at most this many years of each run."""
_KINDS = {
    "discard": rows.DISCARD,
    "restoration": rows.RESTORATION,
    "on_condition": rows.ON_CONDITION,
    "failure_finding": rows.FAILURE_FINDING,
    "shutdown": rows.SHUTDOWN,
}
_DISCOUNT_ROWS = {"restoration": 1, "discard": 2, "shutdown": 3}
_STUCK_AFTER, _JOBS_OF_GRACE, _MOST_JOBS = 100, 1e6, 1e15
"""A run that does so many times the jobs expected of it, and the grace besides, is making no progress."""


@dataclass(frozen=True)
class FlatFleet:
    fleet: Fleet
    tables: Tables
    labels: tuple[JobLabel, ...]
    """One for each row of the jobs."""
    owners: tuple[int, ...]
    """For each row of the modes, the index in `Fleet.parts`."""
    job_owners: tuple[int, ...]
    """The same for each row of the jobs, or NONE."""
    put_off: tuple[int, ...]
    """The rows of the jobs whose tasks may be put off."""

    @cached_property
    def correctives(self) -> dict[str, int]:
        """The row of each mode's corrective job."""
        return {label.mode.id: row for row, label in enumerate(self.labels) if label.mode and not label.task}


def distribution_row(distribution: Distribution, stream: int = 0) -> DistributionRow:
    if isinstance(distribution, known.Weibull):
        return DistributionRow(rows.WEIBULL, float(distribution.scale), float(distribution.shape), 0.0, stream)
    family = getattr(rows, distribution.family.upper())
    a, b, c, d, e, *_ = (*map(float, distribution.parameters.values()), *[0.0] * 4)
    return DistributionRow(family, a, b, c, stream, d, e)


def flatten(fleet: Fleet) -> FlatFleet:
    if fleet.plant is None:
        return _Flattener(fleet).flatten()
    each = [_Flattener(group).flatten() for group in fleet.groups.values()]
    tables, index = joined_tables(fleet.plant, [flat.tables for flat in each]), _places(fleet.parts)
    owners, job_owners, put_off = list[int](), list[int](), list[int]()
    for flat in each:
        in_plant = [index[id(part)] for part in flat.fleet.parts]
        owners += (in_plant[owner] for owner in flat.owners)
        put_off += (len(job_owners) + job for job in flat.put_off)
        job_owners += (in_plant[owner] for owner in flat.job_owners)
    labels = tuple(label for flat in each for label in flat.labels)
    return FlatFleet(fleet, tables, labels, tuple(owners), tuple(job_owners), tuple(put_off))


def _places(parts: tuple[Mode, ...]) -> dict[int, int]:
    return {id(part): index for index, part in enumerate(parts)}


class _Copy(NamedTuple):
    """One of a mode's like parts."""

    row: int
    mode: Mode
    number: int

    def stream(self, name: str, kind: str) -> tuple[str, ...]:
        return (name, kind, str(self.number)) if self.number else (name, kind)


class _TaskJobs(NamedTuple):
    """The rows of a task's jobs, which its like parts share."""

    job: int
    then: int
    order: int
    wait: int


def _in_order(task: Task) -> int:
    return _KINDS.get(task.kind, rows.DISCARD)


class _Flattener:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.timetable = fleet, fleet.timetable
        self.distributions: list[DistributionRow] = []
        self.jobs: list[JobRow] = []
        self.labels: list[JobLabel] = []
        self.tasks: list[TaskRow] = []
        self.dates: list[float] = []
        self.ages: list[Array] = []
        self.jobs_of_task: dict[str, _TaskJobs] = {}
        self.modes: list[ModeRow] = []
        self.limited = {name for limit in fleet.limits for name in (limit.mode, limit.judged_on)}
        self.takes_turns = any(task.takes_turns for mode in fleet.parts for task in mode.planned)

    def flatten(self) -> FlatFleet:
        fleet, timetable = self.fleet, self.timetable
        parts = fleet.parts
        owners, copies = list[int](), list[_Copy]()
        for index, mode in enumerate(parts):
            for number in range(mode.quantity):
                copies.append(_Copy(len(owners), mode, number))
                owners += [index] * rows_of_part(mode)
        if timetable:
            self.add_task(None, Task("", "shutdown", timetable.shutdown, clock="asset"))
        on_asset_clock = [(copy, task) for copy in copies for task in self.done_by(copy.mode) if task.clock == "asset"]
        on_asset_clock.sort(key=lambda item: place_in_stop(item[1]))
        for copy, task in on_asset_clock:
            self.add_task(copy, task)
        asset_clock_tasks = len(self.tasks)
        for copy in copies:
            self.add_mode(copy)
        crews, spells = self.crews()
        register = fleet.register
        tables = Tables(
            self.setup(asset_clock_tasks),
            self.distributions,
            self.modes,
            self.tasks,
            self.jobs,
            crews,
            spells,
            self.spares(),
            register=[*map(AssetRow, *np.array([register.stretch, register.life_factor, register.reading]).tolist())]
            if register
            else [],
            opportunities=[index for index, task in enumerate(self.tasks) if task.opportunity_age < NEVER],
            dates=self.dates,
            discounts=timetable.discounts.ravel().tolist() if timetable else [],
            ages=np.concatenate(self.ages).tolist() if self.ages else [],
        )
        job_owners = tuple(NONE if job.mode == NONE else owners[job.mode] for job in self.jobs)
        put_off = dict.fromkeys(task.job for task in self.tasks if task.may_be_put_off and tables.setup.puts_off)
        return FlatFleet(fleet, tables, tuple(self.labels), tuple(owners), job_owners, tuple(put_off))

    def done_by(self, mode: Mode) -> list[Task]:
        """The mode's tasks that are done, the most thorough first."""
        if not self.timetable:
            return sorted(mode.planned, key=_in_order)
        scheduled = (
            replace(
                task,
                clock="asset",
                opportunity_age=None,
                job=task.job.without_wait(),
                is_booked=False,
                takes_turns=False,
            )
            for task in mode.tasks
            if task.id in self.timetable.dates
        )
        return sorted(scheduled, key=_in_order)

    def setup(self, asset_clock_tasks: int) -> Setup:
        fleet, timetable, simulation = self.fleet, self.timetable, self.fleet.simulation
        horizon = NEVER if timetable else simulation.horizon or NEVER
        warm_up = 0.0 if timetable else simulation.warm_up
        intervals = (min(task.use_interval, task.calendar_interval) for task in self.tasks[:asset_clock_tasks])
        shortest = min((interval for interval in intervals if 0 < interval < NEVER), default=1.0)
        return Setup(
            assets=fleet.size,
            warm_up=warm_up,
            horizon=horizon,
            lifecycles=simulation.lifecycles if simulation.lifecycles and not timetable else 2**62,
            last_reading=timetable.period_hours * timetable.periods if timetable else NEVER,
            period=timetable.period_hours if timetable else 0.0,
            periods=timetable.periods if timetable else 0,
            tick=2.0 ** (math.floor(math.log2(shortest)) - 24),
            leaves=width_for(len(self.modes) + asset_clock_tasks),
            asset_clock_tasks=asset_clock_tasks,
            books=any(task.crew != NONE for task in self.tasks),
            puts_off=any(task.crew != NONE or (task.may_be_put_off and self.takes_turns) for task in self.tasks),
            shared=any(job.crew != NONE or job.spare != NONE for job in self.jobs),
            years=int(min((horizon - warm_up) / YEAR + ROUNDING, MAX_YEARS)),
            years_in_detail=simulation.years_in_detail,
            most_jobs=int(min(_STUCK_AFTER * jobs_per_run(fleet) + _JOBS_OF_GRACE, _MOST_JOBS)),
            all_modes=len(self.modes),
            all_jobs=len(self.jobs),
        )

    def crews(self) -> tuple[list[CrewRow], list[SpellRow]]:
        start, crews, spells = self.fleet.simulation.start, [], list[SpellRow]()
        into_week = 24.0 * start.weekday() if start else 0.0
        for crew in self.fleet.crews.values():
            own = crew.shift.spells if crew.shift else ((0.0, WEEK),)
            opens, lengths = own[0][0], [end - begin for begin, end in own]
            phase = (into_week - opens) % WEEK
            crews.append(CrewRow(crew.size, len(spells), len(spells) + len(own), phase, sum(lengths), max(lengths)))
            spells += [SpellRow(begin - opens, end - opens) for begin, end in own]
        return crews, spells

    def spares(self) -> list[SpareRow]:
        found, promises = [], 0
        for spare in self.fleet.spares.values():
            found.append(SpareRow(spare.stock, promises if spare.order_ahead else NONE))
            promises += (spare.stock + 1) * spare.order_ahead
        return found

    def add_distribution(self, distribution: Distribution, *stream: str) -> int:
        self.distributions.append(distribution_row(distribution, key_of(*stream)))
        return len(self.distributions) - 1

    def add_mode(self, copy: _Copy) -> None:
        mode, first_task, has_life = copy.mode, len(self.tasks), copy.mode.has_life
        for task in self.done_by(mode):
            if task.clock == "age":
                self.add_task(copy, task)
        if copy.number:
            corrective = self.modes[-1].corrective
        else:
            corrective = self.add_job(copy.row, next(mode.jobs())) if has_life else NONE
            self.ages += [mode.installed.hours] if mode.installed else []
        demand: Distribution = (
            known.Exponential(mode.demand_interval) if mode.demand_interval else known.Constant(NEVER)
        )
        life, demand = mode.life.scaled(mode.unit_hours), demand.scaled(mode.unit_hours)
        if mode.start_chance is not None:
            life, demand = EVERLASTING, known.Uniform(0.0, 1.0)
        row = ModeRow(
            life=self.add_distribution(life, *copy.stream(mode.id, "life")),
            demand=self.add_distribution(demand, *copy.stream(mode.id, "demand")),
            corrective=corrective,
            first_task=first_task,
            end_task=len(self.tasks),
            age=mode.age * mode.unit_hours,
            first_age=(len(self.ages) - 1) * self.fleet.size if mode.installed else NONE,
            minimal=mode.minimal,
            evident=mode.evident,
            has_life=has_life,
            life_by_use=not mode.life_by_calendar,
            demand_by_use=not mode.demand_by_calendar,
            on_call=mode.on_call,
            start_chance=mode.start_chance or 0.0,
        )
        self.modes += self.voting_rows(copy, row) if mode.channels else [row]

    def voting_rows(self, copy: _Copy, row: ModeRow) -> list[ModeRow]:
        """The function, each of its channels, and their common cause."""
        mode, channels = copy.mode, copy.mode.channels
        assert channels

        def life(share: float, name: str) -> int:
            distribution = mode.life.scaled(mode.unit_hours / share) if share else EVERLASTING
            return self.add_distribution(distribution, *copy.stream(mode.id, name))

        lives = [life(1 - channels.common_cause, f"channel {number}") for number in range(channels.size)]
        lives.append(life(channels.common_cause, "common cause"))
        return [
            replace(row, life=life(0.0, "life"), channels=channels.size, spare_channels=channels.spare),
            *(replace(row, life=each, end_task=row.first_task, on_call=False, function=copy.row) for each in lives),
        ]

    def add_task(self, copy: _Copy | None, task: Task) -> None:
        """`copy` is None for the shutdown of a schedule."""
        mode, first_date = copy.mode if copy else None, NONE
        hours, has_life = mode.unit_hours if mode else 1.0, mode is None or mode.has_life
        if timetable := self.timetable:
            periods = (
                timetable.dates[task.id] if mode else sorted({p for dates in timetable.dates.values() for p in dates})
            )
            first_date = len(self.dates)
            self.dates += [*(period * timetable.period_hours for period in periods), NEVER]
        if not (copy and copy.number):
            self.jobs_of_task[task.job.name] = self.add_jobs(
                copy.row if copy else NONE, mode if has_life else None, task
            )
        jobs, (use, calendar) = self.jobs_of_task[task.job.name], mode.hours_between(task) if mode else (NEVER, NEVER)
        stream = copy.stream(task.job.name, "pf_interval") if copy else (task.job.name, "pf_interval")
        is_pressing = task.mandatory or (mode is not None and task.kind != SERVICE and mode.id in self.limited)
        row = TaskRow(
            kind=_KINDS[task.kind] if has_life else rows.DISCARD,
            mode=copy.row if copy else NONE,
            job=jobs.job,
            then=jobs.then,
            on_asset_clock=task.clock == "asset",
            use_interval=use,
            calendar_interval=calendar,
            is_under_way=self.fleet.register is not None and task.kind not in RENEWING,
            first_date=first_date,
            opportunity_age=NEVER if task.opportunity_age is None else task.opportunity_age * hours,
            age_factor=task.age_factor,
            factor_period=(task.factor_period or 0.0) * hours,
            pf_interval=self.add_distribution(task.pf_interval.scaled(hours), *stream),
            detection=self.add_distribution(known.Uniform(0.0, 1.0), task.job.name, "detection"),
            detection_probability=task.detection_probability,
            opportunity_by_use=not task.opportunity_by_calendar,
            warning_by_use=not task.warning_by_calendar,
            order_job=jobs.order,
            may_be_put_off=task.may_be_put_off,
            crew=self.jobs[jobs.job].shift if task.is_booked else NONE,
            longest_delay=LONGEST_DELAY if is_pressing else NEVER,
            wait_job=jobs.wait,
            like_parts_ahead=copy.number if copy and task.clock == "asset" else 0,
        )
        self.tasks.append(row)

    def add_jobs(self, row: int, mode: Mode | None, task: Task) -> _TaskJobs:
        label, *found = task.jobs(mode)
        job, then, order, wait = self.add_job(row, label), NONE, NONE, NONE
        if found:
            then = self.add_job(row, found[0], takes_spare=task.delivery is None)
        if task.then and task.delivery:
            ordering = Job(f"{task.then.name}/order", task.then.kind, spare=task.then.spare, stops=False)
            order = self.add_job(row, replace(label, job=ordering, event=ORDER))
        if task.is_booked and task.job.wait.mean:
            wait = self.add_job(row, replace(label, job=wait_alone(task.job), event=WAIT))
        return _TaskJobs(job, then, order, wait)

    def add_job(self, mode: int, label: JobLabel, *, takes_spare: bool = True) -> int:
        fleet, job = self.fleet, label.job
        crew = list(fleet.crews).index(job.crew) if job.crew and job.stops else NONE
        keeps_to_shift = crew != NONE and fleet.crews[job.crew or ""].keeps_to_shift(emergency=job.emergency)
        row = JobRow(
            mode=mode,
            wait=self.add_distribution(job.wait, job.name, "wait"),
            duration=self.add_distribution(job.duration, job.name, "duration"),
            lead_time=self.add_distribution(
                fleet.spares[job.spare].lead_time if job.spare else NOTHING, job.name, "lead_time"
            ),
            crew=crew,
            shift=crew if keeps_to_shift else NONE,
            spare=list(fleet.spares).index(job.spare or "") if takes_spare and fleet.draws_on_shelf(label) else NONE,
            stops=job.stops,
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
