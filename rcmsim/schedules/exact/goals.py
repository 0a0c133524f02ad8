"""Every goal, by way of the solver."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from rcmsim.common.stopwatch import Stopwatch
from rcmsim.schedules.answer import Answer
from rcmsim.schedules.exact.solver import solve, worth_acting_on
from rcmsim.schedules.pricing import (
    COSTS,
    LEAST_COST,
    MAINTAIN,
    MOST_RELIABLE,
    PRICED,
    REPLACE,
    SAFEST,
    WEIGHTED,
    Goal,
    Grid,
    Problem,
)


def strongest(problem: Problem) -> Grid:
    """Every action that can help, in every period but the last."""
    grid = np.zeros(problem.failure.shape, np.int8)
    actions = np.where(np.isfinite(problem.replacement[:, 0]), REPLACE, MAINTAIN) * worth_acting_on(problem)
    grid[:, :-1] = actions[:, None]
    return grid


def most_reliable(problem: Problem, watch: Stopwatch) -> Answer:
    """With nothing to pay, the modes are independent and one pass settles each."""
    free: dict[str, Any] = {
        name: np.where(np.isfinite(costs), 0.0, costs) for name, costs in problem._asdict().items() if name in COSTS
    }
    found = solve(problem._replace(**free), Goal(PRICED, 1.0), [strongest(problem)], watch)
    answer = Answer(problem, SAFEST, bound=found.bound, proved=found.proved)
    for grid in (found.grid, strongest(problem)):
        answer.offer(grid)
    return answer


def solve_goal(problem: Problem, goal: Goal, starts: Sequence[Grid], watch: Stopwatch) -> Answer:
    """An answer with no grid means that no schedule was found within the limit."""
    if goal == SAFEST or (goal.kind, goal.limit) == (WEIGHTED, 0):
        found = most_reliable(problem, watch)
        return found if goal.kind == MOST_RELIABLE else _as_weighted(found, goal)
    if goal.kind == WEIGHTED:
        return _weighted(problem, goal, starts, watch)
    answer = Answer(problem, goal)
    for start in (*starts, strongest(problem), 0 * strongest(problem)):
        answer.offer(start)
    if answer.grid is None:
        with watch.share(0.5):
            extreme = (
                most_reliable(problem, watch)
                if goal.kind == LEAST_COST
                else solve(problem, Goal(PRICED, 0.0), starts, watch)
            )
        answer.offer(extreme.grid)
    return answer if answer.grid is None else solve(problem, goal, [answer.grid], watch)


def _as_weighted(found: Answer, goal: Goal) -> Answer:
    answer = Answer(found.problem, goal, bound=-math.exp(-found.bound), proved=found.proved)
    answer.offer(found.grid)
    return answer


def _weighted(problem: Problem, goal: Goal, starts: Sequence[Grid], watch: Stopwatch) -> Answer:
    """Reliability is convex in the failures, so the optimum has the least priced cost P at some price p.

    Replacing exp(-failures) by its tangent, the objective there is w (P(p) + p (ln(p / top) - 1)), with top the highest
    price that can matter. P is concave, so its chords bound it from below. Each step solves at the lowest such bound.
    """
    weight = goal.limit / goal.scale
    top = (1 - goal.limit) / weight
    answer, floors, grids = Answer(problem, goal), dict[float, float](), [*starts]
    prices = [0.0, top] if top else [0.0]

    def floor(low: float, high: float) -> tuple[float, float]:
        slope = (floors[high] - floors[low]) / (high - low)
        price = min(max(top * math.exp(-max(slope, 0.0)), low), high)
        tangent = price * (math.log(price / top) - 1) if price / top > 0 else 0.0
        return weight * (floors[low] + slope * (price - low) + tangent), price

    while prices:
        for price in prices:
            with watch.share(0.25):
                found = solve(problem, Goal(PRICED, price), grids, watch)
            floors[price] = found.bound
            grids.append(found.grid)
            answer.offer(found.grid)
        lowest, price = min((floor(*pair) for pair in pairwise(sorted(floors))), default=(weight * floors[0.0], 0.0))
        answer.proved = lowest >= answer.value - 1e-9
        answer.bound = answer.value if answer.proved else lowest
        prices = [] if answer.proved or watch.stopped or price in floors else [price]
    return answer
