"""What the heuristics share: judging a candidate, and the ways to change one."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.compiling import inner
from rcmsim.schedules.kernels import ordered, price_quickly
from rcmsim.schedules.pricing import LEAST_COST, LEAVE, MOST_RELIABLE, Goal, Grid, Problem, objective


class SearchState(NamedTuple):
    problem: Problem
    goal: Goal
    actions: Any
    """For each mode: leaving it, its lighter action and its stronger one."""
    best: Grid
    """The best schedule seen that meets the limit, whatever the fitness says."""
    best_value: Any
    halt: Any


@inner
def judge(state: SearchState, grid: Grid, scores: Any) -> None:
    """Writes how good the candidate is, and how far it breaks the limit, both on a log scale, into `scores`."""
    goal, (cost, failures) = state.goal, price_quickly(state.problem, grid)
    value = objective(goal, cost, failures)
    if value < state.best_value[0]:
        state.best_value[0] = value
        copy_into(state.best, grid)
    if goal.kind == LEAST_COST or goal.kind == MOST_RELIABLE:  # noqa: SIM109
        sought, limited = (cost, failures) if goal.kind == LEAST_COST else (failures, cost)
        scores[0], scores[1] = math.log(sought + 1e-300), max(0.0, math.log((limited + 1e-300) / (goal.limit + 1e-300)))
    else:
        scores[0], scores[1] = value, 0.0


@inner
def fitness(scores: Any, progress: float) -> float:
    """Minimised. The penalty grows, so that a search may cross the limit early on and must come back by the end."""
    return scores[0] + 1.5 * 30.0 ** (progress**3) * scores[1]


@inner
def ranking(scores: Any, progress: float) -> Any:
    return ordered(np.array([fitness(scores[i], progress) for i in range(len(scores))]))


@inner
def pick(count: int) -> int:
    return int(np.random.random() * count)


@inner
def copy_into(target: Grid, source: Grid) -> None:
    for mode in range(source.shape[0]):
        for period in range(source.shape[1]):
            target[mode, period] = source[mode, period]


@inner
def is_shutdown(grid: Grid, period: int) -> bool:
    return grid[:, period].any()


@inner
def switch_on(state: SearchState, grid: Grid, period: int) -> None:
    strong = np.random.random()
    for mode in range(len(grid)):
        grid[mode, period] = state.actions[mode, 2 if np.random.random() < strong else 1]


@inner
def swap(grid: Grid, first: int, second: int) -> None:
    for mode in range(len(grid)):
        grid[mode, first], grid[mode, second] = grid[mode, second], grid[mode, first]


@inner
def reverse(grid: Grid, first: int, last: int) -> None:
    while first < last:
        swap(grid, first, last)
        first, last = first + 1, last - 1


@inner
def move_period(grid: Grid, source: int, target: int) -> None:
    """Takes a period out and puts it back elsewhere. Those between shift by one."""
    step = 1 if target > source else -1
    for period in range(source, target, step):
        swap(grid, period, period + step)


@inner
def two_periods(grid: Grid) -> tuple[int, int]:
    first, second = pick(grid.shape[1]), pick(grid.shape[1])
    return min(first, second), max(first, second)


@inner
def populate(state: SearchState, size: int) -> tuple[Any, Any]:
    """Random candidates, from few shutdowns to many, and their scores."""
    modes, periods = state.best.shape
    grids, scores = np.zeros((size, modes, periods), np.int8), np.zeros((size, 2))
    for i in range(size):
        density = np.random.random()
        for period in range(periods):
            if np.random.random() < density:
                switch_on(state, grids[i], period)
        judge(state, grids[i], scores[i])
    return grids, scores


@inner
def mutate(state: SearchState, grid: Grid) -> None:
    """One change, and with luck more: the published switching of a whole period, a cell, or a shift of shutdowns."""
    modes, periods = grid.shape
    while True:
        period, kind = pick(periods), np.random.random()
        if kind > 0.15:  # the finer moves act on a shutdown, if there is one
            for _ in range(3 * periods):
                if is_shutdown(grid, period):
                    break
                period = pick(periods)
        if kind > 0.5:
            mode = pick(modes)
            grid[mode, period] = state.actions[mode, pick(3)]
        elif kind > 0.3:
            swap(grid, period, min(max(period + 2 * pick(2) - 1, 0), periods - 1))
        elif kind > 0.15:
            move_period(grid, pick(periods), pick(periods))
        elif is_shutdown(grid, period):
            grid[:, period] = LEAVE
        else:
            switch_on(state, grid, period)
        if np.random.random() > 0.4:
            return


@inner
def cross(child: Grid, mother: Grid, father: Grid) -> None:
    """Runs of periods from each parent in turn. Equal parents have the periods outside two cuts reversed."""
    first, last = two_periods(child)
    equal = True
    for mode in range(child.shape[0]):
        for period in range(child.shape[1]):
            child[mode, period] = father[mode, period] if first <= period <= last else mother[mode, period]
            equal = equal and mother[mode, period] == father[mode, period]
    if equal:
        reverse(child, 0, first - 1)
        reverse(child, last + 1, child.shape[1] - 1)
