"""From a study to its scheduling problem, and from a schedule to its price and to a fleet that follows it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rcmsim.advice.risk import judge
from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError, quoted
from rcmsim.lifetimes.distributions import NOTHING
from rcmsim.model.building_modes import period_hours
from rcmsim.model.fleet import Fleet, Timetable
from rcmsim.model.limits import Risk
from rcmsim.model.modes import RENEWING, Job, Mode, Task
from rcmsim.model.project import Project
from rcmsim.schedules.pricing import (
    COSTS,
    FROM_NEW,
    FROM_THE_START,
    LEAVE,
    MAINTAIN,
    REPLACE,
    SYMBOLS,
    Grid,
    Problem,
    price,
    price_row,
    repairs_of,
    shutdown_cost,
)
from rcmsim.simulation.flattening import distribution_row
from rcmsim.study.units import YEAR
from rcmsim.theory.between_renewals import failures_by

MAX_CELLS = 20_000
"""Modes times periods."""
_OLDEST_IN_HORIZONS = 10
_TASK_KINDS = {MAINTAIN: "restoration", REPLACE: "discard"}


@dataclass(frozen=True)
class Price:
    """By formula, for one asset over the whole horizon, as a present value."""

    cost: float
    reliability: float
    """The chance that no part fails."""
    expected_failures: float
    """Those that need the corrective job, which for a hidden mode are multiple failures."""
    costs: dict[str, float]


@dataclass(frozen=True, eq=False, kw_only=True)
class Planning:
    fleet: Fleet
    problem: Problem
    tasks: list[dict[int, Task]]
    """For each of the fleet's modes, the task behind each action that it has."""
    rows: dict[str, int]
    """Each mode's row in a grid, in the order of the files."""
    timetable: Timetable
    """With no dates yet."""
    period: float
    unit: str

    @property
    def periods(self) -> int:
        return self.timetable.periods

    def nothing(self) -> Grid:
        return np.zeros(self.problem.failure.shape, np.int8)

    def everything(self) -> Grid:
        """Replacing everything always, or maintaining what cannot be replaced."""
        return self.nothing() + np.array([[max(task, default=LEAVE)] for task in self.tasks], np.int8)

    def as_text(self, grid: Grid) -> dict[str, str]:
        return {name: "".join(SYMBOLS[action] for action in grid[row]) for name, row in self.rows.items()}

    def from_text(self, schedule: dict[str, str]) -> Grid:
        grid = self.nothing()
        for name, actions in schedule.items():
            grid[self.rows[name]] = [SYMBOLS.index(action) for action in actions]
        return grid

    def allowed(self) -> dict[str, str]:
        return {name: "".join(SYMBOLS[action] for action in self.tasks[row]) for name, row in self.rows.items()}

    def price(self, grid: Grid) -> Price:
        *costs, _ = np.sum(
            [price_row(self.problem, row, actions, ()) for row, actions in enumerate(grid)], axis=0
        ).tolist()
        by_kind = dict(zip(COSTS, [*costs, float(shutdown_cost(self.problem, grid))], strict=True))
        cost, hazard = map(float, price(self.problem, grid))  # added in the searches' order, to the last bit
        repairs = sum(repairs_of(self.problem, row, actions) for row, actions in enumerate(grid))
        return Price(cost, math.exp(-hazard), repairs, by_kind)

    @property
    def leaves_out_checks(self) -> bool:
        """Whether the study plans inspections, tests or routines, which a schedule's price knows nothing of."""
        return bool(self.fleet.routines) or any(with_checks_only(mode).planned for mode in self.fleet.modes)

    @property
    def has_other_tasks(self) -> bool:
        """Whether some mode offers an inspection or a test, planned or not."""
        return any(len(mode.tasks) > len(tasks) for mode, tasks in zip(self.fleet.modes, self.tasks, strict=True))

    @property
    def priced_roughly(self) -> list[str]:
        """The modes whose expected cost is only an approximation."""
        restored = self.problem.tabled & np.isfinite(self.problem.maintenance[:, 0])
        pairs = zip(self.fleet.modes, restored, strict=True)
        return [mode.id for mode, is_restored in pairs if is_restored or not (mode.evident or mode.demand_interval)]

    @property
    def is_approximate(self) -> bool:
        can_queue = self.following(self.everything()).can_queue()
        return self.leaves_out_checks or can_queue or bool(self.priced_roughly)

    def ages(self, grid: Grid) -> Array:
        """In periods, at the start of each period and at the end of the last."""
        ages = np.zeros((len(grid), self.periods + 1))
        for row, actions in enumerate(grid):
            price_row(self.problem, row, actions, ages[row])
        return ages

    def dates(self, row: int, actions: Any) -> dict[str, tuple[int, ...]]:
        done = ((task.id, np.flatnonzero(actions == action) + 1) for action, task in self.tasks[row].items())
        return {name: tuple(periods.tolist()) for name, periods in done if len(periods)}

    def following(self, grid: Grid) -> Fleet:
        dates = {
            name: periods for row, actions in enumerate(grid) for name, periods in self.dates(row, actions).items()
        }
        modes = tuple(replace(mode, tasks=tuple(task.every(None) for task in mode.tasks)) for mode in self.fleet.modes)
        return replace(self.fleet, modes=modes, routines=(), timetable=replace(self.timetable, dates=dates))

    def risks(self, grid: Grid) -> tuple[Risk, ...]:
        return judge(replace(self.following(grid), modes=tuple(map(with_checks_only, self.fleet.modes))))


def with_checks_only(mode: Mode) -> Mode:
    """A schedule sets the dates of discards and restorations. Inspections and tests keep their intervals."""
    return replace(mode, tasks=tuple(replace(t, interval=None) if t.kind in RENEWING else t for t in mode.tasks))


def why_no_schedule(fleet: Fleet) -> str | None:
    """A schedule is one set of dates for one part of each mode, on assets that are all alike."""
    if fleet.plant:
        return 'a schedule is for one group of a plant, which "rcmsim optimise --group" names'
    if fleet.register:
        return "a schedule is the same for every asset, and those of a register differ"
    for mode in fleet.modes:
        if mode.quantity > 1:
            return f"a schedule takes one part for each mode, and {quoted(mode.id)} has {mode.quantity} like parts"
        if mode.channels:
            return f"a schedule takes one part for each mode, and {quoted(mode.id)} has channels that vote"
        for task in (task for task in mode.tasks if task.kind in RENEWING):
            if task.mandatory:
                return f"a schedule would move task {quoted(task.id)}, which is mandatory"
            if not task.job.stops:
                return f"a schedule does its work in shutdowns, and task {quoted(task.id)} does not stop the asset"
    return None


def planning_of(project: Project) -> Planning:
    project.require_lives()
    study, fleet, spec = project.study, project.fleet, project.study.scenario.planning
    place = study.sources[0].place("planning", "periods")
    if spec.periods is None:
        raise place.error('a schedule needs a number of periods. Add "planning: {periods: 36, shutdown_cost: 800}".')
    if cause := why_no_schedule(fleet):
        raise InputError(f'{project.path}: there can be no schedule, because {cause}. Use "rcmsim decide" instead.')
    if (cells := spec.periods * len(fleet.modes)) > MAX_CELLS:
        raise place.error(
            f"the number of modes times the number of periods is {cells:,}, and the limit is {MAX_CELLS:,}. "
            "Use fewer, longer periods."
        )
    hours, tasks = period_hours(study, project.usage), [_tasks_of(project, mode) for mode in fleet.modes]
    per_year, inflation = YEAR / hours, dict(spec.inflation or ())
    with np.errstate(all="ignore"):
        interest = np.float64(1 + spec.interest / per_year)
        steps = np.array([1 + inflation.get(kind, 0) / per_year for kind in COSTS]) / interest
        discounts = steps[:, None] ** np.arange(1, spec.periods + 1)
    if not ((discounts > 1e-100) & (discounts < 1e100)).all():
        raise place.error(
            "over so long a horizon, interest or inflation makes the costs too small or too large to compute with. "
            'Check "period", "periods" and the rates.'
        )
    shutdown = _shutdown(project, tasks)

    def costs(action: int) -> Any:
        each = [task[action].job.without_wait().mean_cost if action in task else math.inf for task in tasks]
        return np.outer(each, discounts[action])

    lives = [distribution_row(mode.life.scaled(mode.unit_hours / hours)) for mode in fleet.modes]
    restorations = [task.get(MAINTAIN) for task in tasks]
    cumulative = spec.failure_count == "cumulative"
    tabled = [
        not cumulative and (not mode.minimal if mode.evident else bool(mode.demand_interval)) for mode in fleet.modes
    ]
    problem = Problem(
        family=np.array([life.family for life in lives]),
        a=np.array([life.a for life in lives]),
        b=np.array([life.b for life in lives]),
        age=np.array([mode.age * mode.unit_hours / hours for mode in fleet.modes]),
        factor=np.array([task.age_factor if task else 1.0 for task in restorations]),
        factor_period=np.array([1.0 if task and task.factor_period else 0.0 for task in restorations]),
        failure=np.outer([mode.failure_cost for mode in fleet.modes], discounts[0]),
        maintenance=costs(MAINTAIN),
        replacement=costs(REPLACE),
        shutdown=shutdown.mean_cost * discounts[3],
        cumulative=cumulative,
        tabled=np.array(tabled),
        repairs=_repairs(fleet, tabled, tasks, hours, spec.periods),
        weights=np.tile([1.0, 0.0], (len(fleet.modes), 1)),
    )
    index = {mode.id: row for row, mode in enumerate(fleet.modes)}
    return Planning(
        fleet=fleet,
        problem=problem,
        tasks=tasks,
        rows={name: index[name] for name in study.modes if name in index},
        timetable=Timetable(period_hours=hours, periods=spec.periods, dates={}, shutdown=shutdown, discounts=discounts),
        period=spec.period.value if spec.period else 1.0,
        unit=(spec.period and spec.period.unit) or study.age_unit,
    )


def _repairs(fleet: Fleet, tabled: list[bool], tasks: list[dict[int, Task]], hours: float, periods: int) -> Array:
    """By the renewal function, or its like for a hidden failure. A restored part may be older than the horizon."""
    restored = [
        mode.age * mode.unit_hours / hours
        for mode, by_action in zip(fleet.modes, tasks, strict=True)
        if MAINTAIN in by_action
    ]
    width = periods + math.ceil(min(max(restored, default=0.0), _OLDEST_IN_HORIZONS * periods)) if any(tabled) else 1
    table = np.zeros((len(fleet.modes), 2, width))
    for row in np.flatnonzero(tabled):
        mode, period = fleet.modes[row], hours / fleet.modes[row].unit_hours
        marks = width if MAINTAIN in tasks[row] else periods
        from_new = np.diff(failures_by(mode, period * marks, marks=marks))
        table[row, FROM_NEW] = np.pad(from_new, (0, width - marks), "edge")
        table[row, FROM_THE_START, :periods] = np.diff(failures_by(mode, period * periods, age=mode.age, marks=periods))
    return table


def _tasks_of(project: Project, mode: Mode) -> dict[int, Task]:
    written = project.study.modes[mode.id]
    if mode.life.corners:
        raise written.place("life").error(
            f"a schedule cannot use a {mode.life.family} life, because it has a greatest age. "
            "Give another, such as a Weibull."
        )
    if mode.life.bends:
        raise written.place("life").error(
            f"a schedule cannot use a {mode.life.family} life. Give another, such as a two-parameter Weibull."
        )
    found: dict[int, Task] = {}
    for action, kind in _TASK_KINDS.items():
        of_kind = [task for task in mode.tasks if task.kind == kind]
        if len(of_kind) > 1:
            raise written.place("tasks").error(
                f"a schedule takes one {kind} task for each mode, and this mode has {len(of_kind)}. Keep only one."
            )
        found |= {action: of_kind[0]} if of_kind else {}
    if min(job.without_wait().mean_cost for job in (mode.corrective, *(task.job for task in found.values()))) < 0:
        raise written.place().error(
            f"a job of {quoted(mode.id)} earns more in scrap than it costs, which a schedule cannot allow for. "
            'Lower its "scrap", or give all of its costs.'
        )
    return found


def _shutdown(project: Project, tasks: list[dict[int, Task]]) -> Job:
    """It carries the period's one logistic wait. If waiting labour is paid, that is one crew, at the highest rate."""
    jobs = [task.job for by_action in tasks for task in by_action.values()]
    return Job(
        "shutdown",
        "shutdowns",
        wait=max((job.wait for job in jobs), key=lambda wait: wait.mean, default=NOTHING),
        fixed_cost=project.study.scenario.planning.shutdown_cost,
        labour_rate=max((job.labour_rate for job in jobs), default=0.0),
        paid_wait=project.study.scenario.labour_during_wait,
        downtime_rate=project.study.scenario.scheduled.downtime_rate,
    )
