"""The best plan of the usual kind, to compare with: a shutdown every so many periods, with the same work each time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from rcmsim.common.compiling import compiled
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.schedules.answer import Answer
from rcmsim.schedules.kernels import price_quickly
from rcmsim.schedules.pricing import LEAVE, MAINTAIN, REPLACE, Goal, Problem, objective, price_row

_MOST_SUMS = 400
"""With many modes the undominated sums are thinned to this many, so the plan may miss the best by a hair."""


@compiled
def _choices(problem: Problem, every: int) -> Any:
    """By mode and action: the cost and the expected failures."""
    modes, periods = problem.failure.shape
    found, row = np.zeros((modes, 3, 2)), np.zeros(periods, np.int8)
    for action in (LEAVE, MAINTAIN, REPLACE):
        row[every - 1 : periods - 1 : every] = action
        for mode in range(modes):
            failing, maintaining, replacing, failures = price_row(problem, mode, row, problem.age[:0])
            found[mode, action, 0], found[mode, action, 1] = failing + maintaining + replacing, failures
    return found


def _allowed_choices(problem: Problem, every: int, allows: Callable[[int, Any], bool] | None) -> Any:
    found, row = _choices(problem, every), np.zeros(problem.failure.shape[1], np.int8)
    if allows is None:
        return found
    for mode, action in np.argwhere(np.isfinite(found[:, :, 0])).tolist():
        row[every - 1 : -1 : every] = action
        if not allows(mode, row):
            found[mode, action] = np.inf
    return found


def best_fixed_interval(
    problem: Problem, goal: Goal, watch: Stopwatch, allows: Callable[[int, Any], bool] | None = None
) -> tuple[int, Answer] | None:
    """The periods between shutdowns, and the plan. None if no such plan meets the limit.

    `allows` says whether a mode may have a row of actions.
    """
    modes, periods = problem.failure.shape
    answer, interval = Answer(problem, goal), 0
    for every in range(1, periods):
        if watch.stopped:
            break
        sums = np.array([[problem.shutdown[every - 1 : periods - 1 : every].sum(), 0.0]])
        kept = []
        for choices in _allowed_choices(problem, every, allows):
            pairs = (sums[:, None] + choices).reshape(-1, 2)
            order = np.lexsort(pairs.T[::-1])
            fewest = np.minimum.accumulate(np.append(np.inf, pairs[order, 1]))[:-1]
            order = order[(pairs[order, 1] < fewest) & np.isfinite(pairs[order, 0])]
            kept.append(
                order[np.unique(np.linspace(0, len(order) - 1, min(len(order), _MOST_SUMS)).round().astype(int))]
            )
            sums = pairs[kept[-1]]
        if not len(sums):
            continue
        at = int(np.argmin([objective(goal, *pair) for pair in sums.tolist()]))
        grid = np.zeros((modes, periods), np.int8)
        for mode in reversed(range(modes)):
            at, grid[mode, every - 1 : periods - 1 : every] = divmod(kept[mode][at], 3)
        if grid.any() and objective(goal, *price_quickly(problem, grid)) < answer.value:
            answer.offer(grid)
            interval = every
    return (interval, answer) if interval else None
