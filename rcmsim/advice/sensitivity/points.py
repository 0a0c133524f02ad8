"""The best interval when the study's values are other than written: by formula where there is one, else simulated."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from rcmsim.advice.candidates import Candidate, candidates, late_rows, simulate_rows
from rcmsim.advice.intervals_to_try import intervals_to_try
from rcmsim.advice.ranking import advised_of, best_of, comparable_costs
from rcmsim.advice.risk import is_allowed, judge
from rcmsim.advice.sensitivity.parameters import Parameter, Value
from rcmsim.advice.sensitivity.remarks import NothingAdvised, Remark
from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError
from rcmsim.common.results import no_progress
from rcmsim.common.words import about
from rcmsim.model.limits import Risk
from rcmsim.model.modes import Sweep
from rcmsim.model.project import Project
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.runs import Computing
from rcmsim.simulation.workload import MAX_JOBS, total_jobs
from rcmsim.theory.fleet_totals import exact_totals

MAX_POINTS = 20_000
MAX_MODE_POINTS = 2_000_000
"""Points times modes."""


@dataclass(frozen=True)
class PricedRow:
    """Under a formula there is no noise, so an estimate's four values are equal."""

    plan: str
    interval: float | None
    cost_per_hour: Estimate
    availability: Estimate


@dataclass(frozen=True)
class Point:
    values: dict[str, Value]
    best: PricedRow
    """The cheapest row, whatever its risks."""
    advised: PricedRow | None
    """The cheapest row whose limits are all met."""
    risks: tuple[Risk, ...]
    """Of the advised row or, if there is none, of the best."""
    regret: float
    """How much more today's advice costs here, per operating hour, than this point's."""
    today_is_allowed: bool
    """Whether today's advice still meets its limits here."""
    method: str
    ranked_costs: list[float] = field(repr=False)
    best_index: int = field(repr=False)
    advised_index: int | None = field(repr=False)

    @property
    def followed(self) -> PricedRow:
        """The row whose cost is shown. It is the best only where none can be advised."""
        return self.advised or self.best

    @property
    def cost(self) -> float:
        """Of the row that is followed, on the basis that the rows were ranked by."""
        return self.ranked_costs[self.followed_index]

    @property
    def followed_index(self) -> int:
        return self.best_index if self.advised_index is None else self.advised_index


class Sweeper:
    def __init__(self, project: Project, task: str | None, interval: object, computing: Computing) -> None:
        self.project, self.progress = project, computing.progress
        self.remarks: list[Remark] = []
        self.computing = replace(computing, progress=no_progress)
        self.sweep, self.intervals = project.sweep(task, interval)
        if self.sweep is None and len(project.fleet.sweeps()) == 1:
            self.sweep = project.task(None)
        if self.sweep and self.intervals is None:
            chosen = intervals_to_try(project.fleet, self.sweep)
            self.intervals = chosen.values
            self.remarks.append(chosen)
        self.rows = candidates(project.fleet, self.sweep, self.intervals)
        self._done, self._planned, self._base = 0, 1, list[Point]()

    def prepare(self, points: int, parameters: Sequence[Parameter] = ()) -> None:
        """Before any work: refuses too much of it and any value that is invalid, and picks the engine once."""
        fleet = self.project.fleet
        if points > (limit := min(MAX_POINTS, MAX_MODE_POINTS // len(fleet.modes))):
            raise InputError(f"that is {points:,} points, and the limit is {limit:,}. Use fewer values or samples.")
        ends = [self._changed([(parameter, value)]) for parameter in parameters for value in _telling(parameter)]
        if any(
            None in exact_totals([row.fleet for row in self._rows_of(project)]) for project in (self.project, *ends)
        ):
            jobs = points * total_jobs([row.fleet for row in self.rows], fleet.simulation.runs)
            self.computing = replace(self.computing, engine=self.computing.engine_for(jobs, fleet))
            if jobs > MAX_JOBS[self.computing.engine]:
                raise InputError(
                    f"there is no formula here, and {points:,} points would "
                    f"simulate {about(jobs, 2)} jobs, past the limit "
                    f"of {about(MAX_JOBS[self.computing.engine])}. Use fewer values, intervals or runs."
                )
        self._planned = points

    def _changed(self, values: Sequence[tuple[Parameter, Value]]) -> Project:
        settings = [parameter.setting(value) for parameter, value in values]
        try:
            return self.project.changed(*settings) if settings else self.project
        except InputError as error:
            unnamed = [setting.origin for setting in settings if setting.origin not in str(error)]
            raise InputError(
                f"{error} (With {' '.join(unnamed)}.)" if len(unnamed) == len(settings) else str(error)
            ) from None

    def _rows_of(self, project: Project) -> list[Candidate]:
        return candidates(project.fleet, self._sweep_of(project), self.intervals)

    def _sweep_of(self, project: Project) -> Sweep | None:
        return project.task(self.sweep.task.id).counted_by(self.sweep.task.measures) if self.sweep else None

    @property
    def base(self) -> Point:
        """The study as written, whose advice is "today's"."""
        if not self._base:
            self._base.append(base := self.at([]))
            if base.advised is None:
                self.remarks.append(NothingAdvised(base.best.plan, base.risks))
        return self._base[0]

    def at(self, values: Sequence[tuple[Parameter, Value]]) -> Point:
        project = self._changed(values)
        rows = self._rows_of(project)
        if None not in (totals := exact_totals([row.fleet for row in rows])):
            method, costs = "formula", [total.cost for total in totals if total]
            figures = [tuple(Estimate(value, value, value, value) for value in total) for total in totals if total]
        else:
            method, outcomes = "simulation", simulate_rows(rows, self.computing)[0]
            costs, figures = (
                comparable_costs(outcomes),
                [(outcome.cost_per_hour, outcome.availability) for outcome in outcomes],
            )
        self._done += 1
        self.progress(min(1.0, self._done / self._planned))
        risks_of = cache(lambda index: judge(rows[index].fleet))
        late = late_rows(self._sweep_of(project), rows)
        best, advised = best_of(costs), advised_of(costs, lambda index: is_allowed(risks_of(index)), late)
        followed = best if advised is None else advised
        today = self.base.followed_index if values else followed

        def row(index: int) -> PricedRow:
            return PricedRow(rows[index].name, rows[index].interval, *figures[index])

        return Point(
            values={parameter.path: parameter.shown(value) for parameter, value in values},
            best=row(best),
            advised=None if advised is None else row(advised),
            risks=risks_of(followed),
            regret=max(0.0, costs[today] - costs[followed]),
            today_is_allowed=is_allowed(risks_of(today)),
            method=method,
            ranked_costs=costs,
            best_index=best,
            advised_index=advised,
        )


def _telling(parameter: Parameter) -> Sequence[Value]:
    """The values that could be invalid: the ends of a range, or all where they must be whole or are words."""
    numbers = parameter.numbers
    return (numbers[0], numbers[-1]) if numbers and not parameter.whole else parameter.values


def varies(values: Array) -> bool:
    """By more than rounding."""
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())
