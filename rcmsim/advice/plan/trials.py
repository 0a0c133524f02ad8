"""Trying programmes on the fleet simulator, all on the same random numbers, and telling which is better."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rcmsim.advice.plan.menus import WORTH_OF_SIMPLICITY
from rcmsim.advice.plan.programme import Choices, Programme
from rcmsim.advice.plan.readings import Reading, reading_of
from rcmsim.common.arrays import Array
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.common.tolerances import TINY
from rcmsim.model.fleet import Fleet, Simulation
from rcmsim.simulation.batches import Batch
from rcmsim.simulation.flattening import FlatFleet, flatten
from rcmsim.simulation.random_numbers import key_of
from rcmsim.simulation.workers import Workers
from rcmsim.simulation.workload import jobs_per_run
from rcmsim.theory.fleet_totals import CostAndAvailability, exact_totals

_NEGLIGIBLE = 3e-4
"""A gain of less than this share of the cost is not worth more runs."""
_OVERLOAD = 0.03
"""The share of its cost that counts against a plan whose crew can never catch up."""
_TOO_MANY_JOBS = 20
"""Times those of the first plan. A plan with more is not simulated."""
_MARGINS_ABOVE_FLOOR = 2.5


class Goal(NamedTuple):
    stopped_hour: float = 0.0
    """Is added to the cost, to favour availability."""
    floor: float = 0.0


class Effort(NamedTuple):
    rounds: tuple[int, ...]
    """The runs after which poor plans are dropped."""
    patience: float
    """A plan is dropped once it cannot gain even if its cost is so many standard errors too high."""


QUICK, THOROUGH = Effort((2, 4, 8), 1.0), Effort((8, 16, 32, 64), 2.0)


@dataclass
class _Trial:
    exact: CostAndAvailability | None
    readings: list[Reading] = field(default_factory=list)
    is_hopeless: bool = False


class Trials:
    def __init__(
        self,
        choices: Choices,
        span: Simulation,
        size: int,
        by_formula: Callable[[Programme], Array],
        workers: Workers,
        watch: Stopwatch,
    ) -> None:
        """`by_formula` gives each mode's cost and failures, for those that a run is too short to show."""
        self.choices, self.span, self.size, self.by_formula = choices, span, size, by_formula
        self.workers, self.watch, self.runs_done, self.jobs_in_a_run = workers, watch, 0, math.inf
        self._trials: dict[Programme, _Trial] = {}

    def __len__(self) -> int:
        return len(self._trials)

    def fleet_of(self, programme: Programme) -> Fleet:
        return replace(self.choices.fleet_of(programme), simulation=self.span, size=self.size)

    def _trial(self, programme: Programme) -> _Trial:
        if programme not in self._trials:
            self.watch.raise_if_stopped()
            fleet = self.fleet_of(programme)
            jobs = jobs_per_run(fleet)
            self.jobs_in_a_run = self.jobs_in_a_run if self._trials else jobs
            is_hopeless = not jobs <= _TOO_MANY_JOBS * self.jobs_in_a_run
            exact = None if is_hopeless else exact_totals([fleet])[0]
            self._trials[programme] = _Trial(exact, is_hopeless=is_hopeless)
            self.runs_done += exact is not None
        return self._trials[programme]

    def run(self, programmes: Sequence[Programme], runs: int, *, even_if_exact: bool = False) -> None:
        """Until each has that many runs."""
        waiting: list[tuple[_Trial, FlatFleet, Array]] = []

        def batches() -> Iterator[Batch]:
            for programme in dict.fromkeys(programmes):
                trial = self._trial(programme)
                if trial.is_hopeless or len(trial.readings) >= runs or (trial.exact and not even_if_exact):
                    continue
                flat, expected = flatten(self.fleet_of(programme)), self.by_formula(programme)
                for run in range(len(trial.readings), runs):
                    waiting.append((trial, flat, expected))
                    yield Batch([flat.tables], [key_of("search", self.span.seed, run)], [self.span.delay(run)])

        for ((totals,),) in self.workers(batches()):
            trial, flat, expected = waiting.pop(0)
            self.runs_done += 1
            if totals.run["jobs"] > flat.tables.setup.most_jobs or not totals.run["service_hours"] > 0:
                trial.is_hopeless = True
            else:
                trial.readings.append(
                    reading_of(flat, totals, expected, self.choices.conditions, in_detail=len(trial.readings) < 2)
                )
            self.watch.raise_if_stopped()

    def readings(self, programme: Programme, runs: int) -> list[Reading]:
        """Empty for a plan that cannot be simulated."""
        self.run([programme], runs, even_if_exact=True)
        return [] if self._trials[programme].is_hopeless else self._trials[programme].readings[:runs]

    def _figures(self, programme: Programme, runs: int) -> tuple[Array, Array]:
        """The cost per operating hour and the availability, in each run."""
        trial = self._trials[programme]
        if trial.is_hopeless:
            return np.full(runs, math.inf), np.full(runs, TINY)
        if trial.exact:
            return np.full(runs, trial.exact.cost), np.full(runs, trial.exact.availability)
        cost, availability = np.array([(each.cost, each.availability) for each in trial.readings[:runs]]).T
        return cost + np.abs(cost) * _OVERLOAD * trial.readings[0].is_overloaded, availability

    def costs(self, programme: Programme, goal: Goal, runs: int) -> Array:
        self.run([programme], runs)
        cost, availability = self._figures(programme, runs)
        return cost + goal.stopped_hour * (1 / availability - 1) / self.choices.fleet.use if goal.stopped_hour else cost

    def availability(self, programme: Programme, runs: int = 8) -> tuple[float, float]:
        """The mean, and the least that it may be."""
        self.run([programme], runs)
        each = self._figures(programme, runs)[1]
        return float(each.mean()), float(each.mean() - _MARGINS_ABOVE_FLOOR * _error_of(each))

    def reaches(self, programme: Programme, floor: float, most_runs: int) -> bool:
        runs = min(4, most_runs)
        while floor:
            mean, least = self.availability(programme, runs)
            if least >= floor or 2 * mean - least < floor or runs >= most_runs:
                return least >= floor
            runs *= 2
        return True

    def better(
        self,
        best: Programme,
        rivals: Sequence[Programme],
        goal: Goal,
        effort: Effort,
        is_allowed: Callable[[Programme], bool],
    ) -> Programme | None:
        """The rival that beats `best` by most, if any does. Poor ones are dropped after a few runs."""
        rivals = [rival for rival in dict.fromkeys(rivals) if rival != best]
        rivals = [rival for rival in rivals if self.reaches(rival, goal.floor, 2 * effort.rounds[-1])]
        for runs in effort.rounds:
            if not rivals:
                break
            self.run([best, *rivals], runs)
            gains = {rival: self._gain(best, rival, goal, runs) for rival in rivals}
            rivals = sorted(rivals, key=lambda rival: -gains[rival][0])
            errors_to_win = 0.5 if runs == effort.rounds[-1] else 2.5 if runs > 2 else 8.0
            while rivals and gains[rivals[0]][0] > errors_to_win * gains[rivals[0]][1]:
                if is_allowed(rivals[0]):
                    return rivals[0]
                rivals.pop(0)
            rivals = [rival for rival in rivals if gains[rival][0] + effort.patience * gains[rival][1] > _NEGLIGIBLE]
        return None

    def _gain(self, best: Programme, rival: Programme, goal: Goal, runs: int) -> tuple[float, float]:
        """As a share of the cost, less what added intricacy must earn; and its standard error."""
        ours, theirs = self.costs(best, goal, runs), self.costs(rival, goal, runs)
        if not math.isfinite(ours.sum() + theirs.sum()):
            return 1.0 if math.isfinite(theirs.sum()) else -1.0, 0.0
        gains = (ours - theirs) / max(abs(ours.mean()), abs(theirs.mean()), TINY)
        pairs = enumerate(zip(best.policies, rival.policies, strict=True))
        more = sum(
            self.choices.intricacy(at, new) - self.choices.intricacy(at, old) for at, (old, new) in pairs if old != new
        )
        return float(gains.mean()) - WORTH_OF_SIMPLICITY * more / len(best.policies), _error_of(gains)


def _error_of(values: Array) -> float:
    return float(values.std(ddof=1)) / math.sqrt(len(values))
