"""The best schedule in which every mode meets its own limit, as the judge of risk sees it.

The searches know one limit, on the failures of all modes together. If their best schedule meets each mode's limit too,
it stands. Otherwise the search is run again: for the least cost, with its one limit put on the modes that missed, which
is exact for a single such mode; and for any goal, with a rising penalty on their failures.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rcmsim.advice.risk import FailureRate, failure_rate
from rcmsim.common.errors import OutOfReach
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.common.tolerances import ROUNDING, TINY
from rcmsim.common.words import mtbf_in_words
from rcmsim.model.limits import MET
from rcmsim.schedules.answer import Answer
from rcmsim.schedules.kernels import price_quickly
from rcmsim.schedules.planning import Planning, with_checks_only
from rcmsim.schedules.pricing import (
    CHEAPEST,
    LEAST_COST,
    LEAVE,
    MOST_RELIABLE,
    WEIGHTED,
    Goal,
    Grid,
    Problem,
    objective,
    repairs_of,
)

Solve = Callable[[Problem, Goal, Sequence[Grid]], Answer]
_TIGHTENINGS, _PENALTY_ROUNDS = 4, 10


class Limits:
    """The limits that a schedule is held to, by the mode's row: all but those that are unknown or await a redesign."""

    def __init__(self, planning: Planning) -> None:
        self.planning, self.held = planning, dict[int, float]()
        self._rates: dict[tuple[int, bytes], FailureRate | None] = {}
        for limit in planning.fleet.limits:
            if limit.judged_on and limit.tolerable_mtbf and not (limit.lacks or limit.redesign):
                row = planning.rows[limit.judged_on]
                self.held[row] = max(self.held.get(row, 0.0), limit.tolerable_mtbf)
        self.safe_rows = {row: self._safe_row(row) for row in self.held}

    def rate(self, row: int, actions: Any) -> FailureRate | None:
        if (key := (row, actions.tobytes())) not in self._rates:
            planning, mode = self.planning, with_checks_only(self.planning.fleet.modes[row])
            fleet = replace(planning.fleet, timetable=replace(planning.timetable, dates=planning.dates(row, actions)))
            self._rates[key] = failure_rate(fleet, mode, self.held[row])
        return self._rates[key]

    def allows(self, row: int, actions: Any) -> bool:
        if row not in self.held:
            return True
        found = self.rate(row, actions)
        return found is not None and found.status(self.held[row]) == MET

    def missed(self, grid: Grid) -> list[int]:
        return [row for row in self.held if not self.allows(row, grid[row])]

    def mended(self, grid: Grid) -> Grid:
        grid = grid.copy()
        for row in self.missed(grid):
            grid[row] = self.safe_rows[row]
        return grid

    def most_failures(self, row: int) -> float:
        hours = self.planning.periods * self.planning.timetable.period_hours
        return hours / self.planning.fleet.modes[row].unit_hours / self.held[row]

    def is_exact(self, row: int) -> bool:
        """Whether the searches count this mode's failures just as the judge does."""
        mode, problem = self.planning.fleet.modes[row], self.planning.problem
        return not (mode.doubt or with_checks_only(mode).planned or problem.cumulative or self.planning.is_approximate)

    def _safe_row(self, row: int) -> Any:
        """No work if that will do, and otherwise the most."""
        rows = np.zeros((1 + len(self.planning.tasks[row]), self.planning.periods), np.int8)
        rows[1:, :-1] = np.array(sorted(self.planning.tasks[row], reverse=True)).reshape(-1, 1)
        for actions in rows:
            if self.allows(row, actions):
                return actions
        mode, rates = self.planning.fleet.modes[row], [self.rate(row, actions) for actions in rows]
        tolerable = mtbf_in_words(self.held[row], mode.unit, 5)
        if not any(rates):
            raise OutOfReach(
                f"Out of reach: no schedule could be shown to give {mode.id} its tolerable MTBF of {tolerable}, "
                'because its failure rate could not be worked out. Check its life and tasks, or record a "redesign".'
            )
        best = mtbf_in_words(max(rate.mtbf for rate in rates if rate), mode.unit)
        raise OutOfReach(
            f"Out of reach: no schedule gives {mode.id} its tolerable MTBF of {tolerable}. "
            f"The longest that any gives is {best}. "
            'Use shorter periods, give the mode another task, or record a "redesign".'
        )


def solve_within(
    limits: Limits, solve: Solve, problem: Problem, goal: Goal, starts: Sequence[Grid], watch: Stopwatch
) -> Answer:
    with watch.share(0.5):
        free = solve(problem, goal, starts)
    if free.grid is None or not (rows := limits.missed(free.grid)):
        return free
    answer = Answer(problem, goal, bound=free.bound, held_by_limits=True)
    for grid in (free.grid, 0 * free.grid, *starts):
        answer.offer(limits.mended(grid))
    if answer.grid is None and goal.kind == MOST_RELIABLE:  # the budget may just reach the cheapest safe schedule
        with watch.share(0.5):
            answer.offer(solve_within(limits, solve, problem, CHEAPEST, (), watch).grid)
    if (goal.kind, goal.limit) == (WEIGHTED, 1.0):
        with watch.share(0.6):
            _as_the_one_limit(limits, solve, answer, rows, limits.mended(free.grid))
    if not answer.proved:
        with watch.share(0.7):
            _with_penalties(limits, solve, answer, free, watch)
        _polish(limits, answer, watch)
        answer.proved = answer.grid is not None and answer.value - answer.bound <= ROUNDING * abs(answer.value)
    answer.bound = answer.value if answer.proved else min(answer.bound, answer.value)
    return answer


def _as_the_one_limit(limits: Limits, solve: Solve, answer: Answer, rows: list[int], safe: Grid) -> None:
    """Each mode's failures count as a share of its limit, and the shares may add up to one for each mode."""
    problem, most = answer.problem, {row: limits.most_failures(row) for row in rows}
    for attempt in range(_TIGHTENINGS):
        weights = np.zeros_like(problem.weights)
        weights[rows, 1] = [1 / max(most[row], TINY) for row in rows]
        found = solve(problem._replace(weights=weights), Goal(LEAST_COST, len(rows) * (1 + 1e-10)), [safe])
        if found.grid is None:
            return
        answer.offer(limits.mended(found.grid))
        if attempt == 0 and all(map(limits.is_exact, rows)):
            answer.bound = max(answer.bound, found.bound / answer.goal.scale)
            answer.proved = found.proved and not limits.missed(found.grid)
        if not (missed := [row for row in limits.missed(found.grid) if row in most]):
            return
        for row in missed:
            judged = limits.rate(row, found.grid[row])
            share = judged.most * limits.held[row] if judged and math.isfinite(judged.most) else 2.0
            most[row] = min(most[row], repairs_of(problem, row, found.grid[row])) / share


def _with_penalties(limits: Limits, solve: Solve, answer: Answer, free: Answer, watch: Stopwatch) -> None:
    """Each mode's penalty is sought by halving, between one that was too low and one that was high enough."""
    problem, goal, grid = answer.problem, answer.goal, free.grid
    low, high, penalty = (dict[int, float]() for _ in range(3))
    scale = max(free.failures if goal.kind == MOST_RELIABLE else price_quickly(problem, limits.mended(grid))[0], 1e-9)
    for done in range(_PENALTY_ROUNDS):
        missed = limits.missed(grid)
        for row in {*missed, *penalty}:
            (low if row in missed else high)[row] = penalty.get(row, scale / limits.most_failures(row) / 100)
            if high.get(row, math.inf) <= low[row]:  # another mode's penalty has moved the shutdowns
                low[row], high[row] = (low[row], math.inf) if row in missed else (high[row] / 4, high[row])
            penalty[row] = 6 * low[row] if math.isinf(high.get(row, math.inf)) else math.sqrt(low[row] * high[row])
        each = np.array([penalty.get(row, 0.0) for row in range(len(grid))])[:, None]
        if goal.kind == MOST_RELIABLE:
            penalised = problem._replace(weights=problem.weights + each * (0, 1))
        else:
            penalised = problem._replace(failure=problem.failure + each)
        with watch.share(1 / (_PENALTY_ROUNDS - done)):
            grid = solve(penalised, goal, [grid]).grid
        if grid is None or watch.stopped:
            return
        answer.offer(limits.mended(grid))


def _polish(limits: Limits, answer: Answer, watch: Stopwatch) -> None:
    """Takes any small change that helps and keeps the limits, until there is none."""
    before = math.inf
    while answer.value < before and not watch.stopped:
        before = answer.value
        for grid in _neighbours(answer, limits.planning):
            if watch.stopped:
                return
            if objective(answer.goal, *price_quickly(answer.problem, grid)) < answer.value and not limits.missed(grid):
                answer.offer(grid)


def _neighbours(answer: Answer, planning: Planning) -> Iterator[Grid]:
    """Of the best schedule so far, which may change from one to the next."""
    for period in range(planning.periods - 1):
        if not answer.grid[:, period].any():
            continue
        grid = answer.grid.copy()
        grid[:, period] = LEAVE
        yield grid
        for other in (max(period - 1, 0), period + 1):
            grid = answer.grid.copy()
            grid[:, [period, other]] = grid[:, [other, period]]
            yield grid
        for row, tasks in enumerate(planning.tasks):
            for action in (LEAVE, *tasks):
                grid = answer.grid.copy()
                grid[row, period] = action
                yield grid
