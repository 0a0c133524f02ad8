"""The best interval when the study's values are other than written: by formula where there is one, else simulated."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from rcmsim.analysis.evaluation import Candidate, best_of, candidates, comparable_costs, simulate_rows
from rcmsim.analysis.exact import exact_totals
from rcmsim.analysis.search import usual_intervals
from rcmsim.analysis.sensitivity.parameters import Parameter, Value
from rcmsim.common.errors import InputError
from rcmsim.common.results import no_progress
from rcmsim.common.words import about
from rcmsim.fleet.estimates import Estimate
from rcmsim.fleet.project import Project
from rcmsim.fleet.runs import Computing
from rcmsim.fleet.workload import MAX_JOBS, total_jobs

MAX_POINTS = 20_000
MAX_MODE_POINTS = 2_000_000
"""Points times modes."""


@dataclass(frozen=True)
class Best:
    """Under a formula there is no noise, so an estimate's four values are equal."""

    plan: str
    interval: float | None
    cost_per_hour: Estimate
    availability: Estimate


@dataclass(frozen=True)
class Point:
    values: dict[str, Value]
    best: Best
    regret: float
    """How much more today's best costs here, per operating hour, than this point's best."""
    method: str
    _costs: list[float] = field(repr=False)
    _index: int = field(repr=False)


class Sweeper:
    def __init__(self, project: Project, task: str | None, interval: object, computing: Computing) -> None:
        self.project, self.progress, self.notes = project, computing.progress, [*project.fleet.notes]
        self.computing = replace(computing, progress=no_progress)
        self.subject, self.intervals = project.sweep(task, interval)
        if self.subject is None and sum(len(mode.tasks) for mode in project.fleet.modes) == 1:
            self.subject = project.task(None)
        if self.subject and self.intervals is None:
            self.intervals, note = usual_intervals(*self.subject)
            self.notes.append(note)
        self.rows = candidates(project.fleet, self.subject, self.intervals)
        self._done, self._planned, self._base = 0, 1, list[Point]()

    def plan(self, points: int, parameters: Sequence[Parameter] = ()) -> None:
        """Before any work: refuses too much of it and any value that is invalid, and picks the engine once."""
        fleet = self.project.fleet
        if points > (limit := min(MAX_POINTS, MAX_MODE_POINTS // len(fleet.modes))):
            raise InputError(f"that is {points:,} points, and the limit is {limit:,}. Use fewer values or samples.")
        ends = [self._changed([(own, value)]) for own in parameters for value in _telling(own)]
        if any(None in exact_totals([row.fleet for row in self._rows_of(own)]) for own in (self.project, *ends)):
            jobs = points * total_jobs([row.fleet for row in self.rows], fleet.simulation.runs)
            self.computing = replace(self.computing, engine=self.computing.engine_for(jobs))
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
            unnamed = [own.origin for own in settings if own.origin not in str(error)]
            raise InputError(
                f"{error} (With {' '.join(unnamed)}.)" if len(unnamed) == len(settings) else str(error)
            ) from None

    def _rows_of(self, project: Project) -> list[Candidate]:
        return candidates(project.fleet, project.task(self.subject[1].id) if self.subject else None, self.intervals)

    @property
    def base(self) -> Point:
        """The study as written, whose best is "today's"."""
        if not self._base:
            self._base.append(self.at([]))
        return self._base[0]

    def at(self, values: Sequence[tuple[Parameter, Value]]) -> Point:
        rows = self._rows_of(self._changed(values))
        if None not in (totals := exact_totals([row.fleet for row in rows])):
            method, pairs = "formula", [own for own in totals if own]
            index = best_of(costs := [cost for cost, _ in pairs])
            cost, availability = (Estimate(value, value, value, value) for value in pairs[index])
        else:
            method, outcomes = "simulation", simulate_rows(rows, self.computing)[0]
            index = best_of(costs := comparable_costs(outcomes))
            cost, availability = outcomes[index].cost_per_hour, outcomes[index].availability
        self._done += 1
        self.progress(min(1.0, self._done / self._planned))
        regret = max(0.0, costs[self.base._index] - costs[index]) if values else 0.0
        best = Best(rows[index].name, rows[index].interval, cost, availability)
        return Point({own.path: own.shown(value) for own, value in values}, best, regret, method, costs, index)


def _telling(parameter: Parameter) -> Sequence[Value]:
    """The values that could be invalid: the ends of a range, or all where they must be whole or are words."""
    numbers = parameter.numbers
    return (numbers[0], numbers[-1]) if numbers and not parameter.whole else parameter.values
