"""From a study to its scheduling problem, and from a schedule to its price and to a fleet that follows it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rcmsim.common.errors import quoted
from rcmsim.fleet.building import period_hours
from rcmsim.fleet.lowering import as_law
from rcmsim.fleet.model import Fleet, Job, Mode, Task, Timetable
from rcmsim.fleet.project import Project
from rcmsim.lifetimes.distributions import NOTHING
from rcmsim.records.life_data import Array
from rcmsim.schedules.pricing import (
    COSTS,
    LEAVE,
    MAINTAIN,
    REPLACE,
    SYMBOLS,
    Grid,
    Problem,
    price,
    price_row,
    shutdown_cost,
)
from rcmsim.study.units import YEAR

MAX_CELLS = 20_000
"""Modes times periods."""
_TASK_KINDS = {MAINTAIN: "restoration", REPLACE: "discard"}


@dataclass(frozen=True)
class Price:
    """By formula, for one asset over the whole horizon, as a present value."""

    cost: float
    reliability: float
    expected_failures: float
    costs: dict[str, float]


@dataclass(frozen=True, eq=False)
class Planning:
    fleet: Fleet
    problem: Problem
    tasks: list[dict[int, Task]]
    """For each of the fleet's modes, the task behind each action that it has."""
    rows: dict[str, int]
    """Each mode's row in a grid, in the order of the files."""
    empty: Timetable
    period: float
    unit: str
    notes: tuple[str, ...]

    @property
    def periods(self) -> int:
        return self.empty.periods

    def nothing(self) -> Grid:
        return np.zeros(self.problem.failure.shape, np.int8)

    def everything(self) -> Grid:
        """Replacing everything always, or maintaining what cannot be replaced."""
        return self.nothing() + np.array([[max(own, default=LEAVE)] for own in self.tasks], np.int8)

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
        *costs, _ = np.sum([price_row(self.problem, row, own, ()) for row, own in enumerate(grid)], axis=0).tolist()
        by_kind = dict(zip(COSTS, [*costs, float(shutdown_cost(self.problem, grid))], strict=True))
        cost, failures = map(float, price(self.problem, grid))  # added in the searches' order, to the last bit
        return Price(cost, math.exp(-failures), failures, by_kind)

    def ages(self, grid: Grid) -> Array:
        """In periods, at the start of each period and at the end of the last."""
        ages = np.zeros((len(grid), self.periods + 1))
        for row, own in enumerate(grid):
            price_row(self.problem, row, own, ages[row])
        return ages

    def following(self, grid: Grid) -> Fleet:
        dates = {
            task.id: tuple((np.flatnonzero(grid[row] == action) + 1).tolist())
            for row, own in enumerate(self.tasks)
            for action, task in own.items()
            if (grid[row] == action).any()
        }
        return replace(self.fleet.unmaintained(), timetable=replace(self.empty, dates=dates))


def planning_of(project: Project) -> Planning:
    project.require_lives()
    study, fleet, spec = project.study, project.fleet, project.study.scenario.planning
    place = study.sources[0].place("planning", "periods")
    if spec.periods is None:
        raise place.error('a schedule needs a number of periods. Add "planning: {periods: 36, shutdown_cost: 800}".')
    if (cells := spec.periods * len(fleet.modes)) > MAX_CELLS:
        raise place.error(f"modes times periods is {cells:,}, and the limit is {MAX_CELLS:,}. Use longer periods.")
    hours, tasks = period_hours(study, project.usage), [_tasks_of(project, mode) for mode in fleet.modes]
    per_year, inflation = YEAR / hours, dict(spec.inflation or ())
    with np.errstate(all="ignore"):
        steps = np.array([(1 + inflation.get(kind, 0) / per_year) for kind in COSTS]) / np.float64(
            1 + spec.interest / per_year
        )
        discounts = steps[:, None] ** np.arange(1, spec.periods + 1)
    if not ((discounts > 1e-100) & (discounts < 1e100)).all():
        raise place.error("over so long a horizon the interest or inflation leaves no present value. Check the period.")
    shutdown = _shutdown(project, tasks)

    def costs(action: int) -> Any:
        each = [own[action].job.without_wait().mean_cost if action in own else math.inf for own in tasks]
        return np.outer(each, discounts[action])

    laws = [as_law(mode.life.scaled(mode.unit_hours / hours)) for mode in fleet.modes]
    restorations = [own.get(MAINTAIN) for own in tasks]
    problem = Problem(
        family=np.array([law.family for law in laws]),
        a=np.array([law.a for law in laws]),
        b=np.array([law.b for law in laws]),
        age=np.array([mode.age * mode.unit_hours / hours for mode in fleet.modes]),
        factor=np.array([task.age_factor if task else 1.0 for task in restorations]),
        factor_period=np.array([1.0 if task and task.factor_period else 0.0 for task in restorations]),
        failure=np.outer([mode.corrective.mean_cost for mode in fleet.modes], discounts[0]),
        maintenance=costs(MAINTAIN),
        replacement=costs(REPLACE),
        shutdown=shutdown.mean_cost * discounts[3],
        cumulative=spec.failure_count == "cumulative",
    )
    index = {mode.id: row for row, mode in enumerate(fleet.modes)}
    return Planning(
        fleet,
        problem,
        tasks,
        {name: index[name] for name in study.modes if name in index},
        Timetable(hours, spec.periods, {}, shutdown, discounts),
        spec.period.value if spec.period else 1.0,
        (spec.period and spec.period.unit) or study.age_unit,
        (*fleet.notes, *_cautions(fleet, problem, tasks)),
    )


def _tasks_of(project: Project, mode: Mode) -> dict[int, Task]:
    written = project.study.modes[mode.id]
    if mode.life.corners:
        raise written.place("life").error(
            "a schedule needs a life with no greatest age, "
            f"which a {mode.life.family} life has. Use a Weibull, for one."
        )
    found: dict[int, Task] = {}
    for action, kind in _TASK_KINDS.items():
        own = [task for task in mode.tasks if task.kind == kind]
        if len(own) > 1:
            raise written.place("tasks").error(
                f"a schedule takes one {kind} task for each mode, and here are {len(own)}."
            )
        found |= {action: own[0]} if own else {}
    if min(job.without_wait().mean_cost for job in (mode.corrective, *(task.job for task in found.values()))) < 0:
        raise written.place().error(
            f"a job of {quoted(mode.id)} earns more in scrap than it costs, which a schedule cannot take."
        )
    return found


def _shutdown(project: Project, tasks: list[dict[int, Task]]) -> Job:
    """It carries the period's one logistic wait. If waiting labour is paid, that is one crew, at the highest rate."""
    jobs = [task.job for own in tasks for task in own.values()]
    return Job(
        "shutdown",
        "shutdowns",
        wait=max((job.wait for job in jobs), key=lambda wait: wait.mean, default=NOTHING),
        fixed_cost=project.study.scenario.planning.shutdown_cost,
        labour_rate=max((job.labour_rate for job in jobs), default=0.0),
        paid_wait=project.study.scenario.labour_during_wait,
        downtime_rate=project.study.scenario.scheduled.downtime_rate,
    )


def _cautions(fleet: Fleet, problem: Problem, tasks: list[dict[int, Task]]) -> list[str]:
    cautions = {
        "failure_count is cumulative, which overstates failures and describes no real process. "
        "It serves only to reproduce published results.": problem.cumulative,
        "A failure renews some modes. For those the expected cost is an approximation, "
        'which "rcmsim evaluate --schedule" measures.': any(not mode.minimal for mode in fleet.modes),
        "The expected cost treats hidden failures as if they were evident.": any(
            not mode.evident for mode in fleet.modes
        ),
        "A schedule holds only restoration and discard, so inspections and tests are left out.": any(
            len(mode.tasks) > len(own) for mode, own in zip(fleet.modes, tasks, strict=True)
        ),
    }
    return [text for text, applies in cautions.items() if applies]
