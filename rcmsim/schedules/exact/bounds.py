"""Lower bounds on each mode's priced cost-to-go, by period, actions left and age.

Ages are rounded down to a grid, and a younger part never fails more (or is treated so), which makes them bounds.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.compiling import compiled, inner
from rcmsim.schedules import kernels  # noqa: F401 (importing it lets compiled code call the pricing)
from rcmsim.schedules.pricing import FROM_NEW, FROM_THE_START, Problem, counted_failures, hazard, maintained

REPAIRS, COUNTED = range(2)


class AgeGrid(NamedTuple):
    steps: int
    """Cells in a period."""
    failures: Any
    """By mode and cell: the least hazard gathered in a period that starts at that age or any greater one."""
    repairs: Any
    """The same for corrective jobs."""
    maintained: Any
    """By mode and cell: the cell after such a period and a restoration."""
    relief: Any
    """By mode, and REPAIRS or COUNTED: the most by which being older can lessen a period's failures."""


def age_grid(problem: Problem, cells: int) -> AgeGrid:
    span = problem.age.max() + problem.failure.shape[1]
    steps = int(max(1, min(cells / span, 256)))
    size = int(min(span * steps, max(cells, problem.failure.shape[1]))) + 1
    modes = len(problem.age)
    failures, repairs = np.zeros((2, modes, size))
    grid = AgeGrid(steps, failures, repairs, np.zeros((modes, size), np.int64), np.zeros((modes, 2)))
    _fill_grid(problem, grid)
    grid.repairs[:], of_hazard = grid.failures, grid.relief[:, REPAIRS].copy()
    for mode in np.flatnonzero(problem.tabled).tolist():
        _fill_repairs(problem, grid, mode)
    grid.relief[:, COUNTED] = problem.weights[:, 0] * of_hazard + problem.weights[:, 1] * grid.relief[:, REPAIRS]
    return grid


def _fill_repairs(problem: Problem, grid: AgeGrid, mode: int) -> None:
    """Renewals come in waves, and the part that was there at the start has a table of its own."""
    from_new, first = problem.repairs[mode, FROM_NEW], problem.repairs[mode, FROM_THE_START, : problem.failure.shape[1]]
    fewest = np.minimum.accumulate(from_new[::-1])[::-1]
    older = np.minimum(fewest, first.min()) if problem.age[mode] else fewest
    ages = np.arange(grid.repairs.shape[1]) // grid.steps
    grid.repairs[mode] = fewest[np.minimum(ages, len(fewest) - 1)]
    grid.relief[mode, REPAIRS] = (from_new - older).max()


@inner
def _period_failures(problem: Problem, mode: int, age: float) -> float:
    return counted_failures(problem, hazard(problem, mode, age), hazard(problem, mode, age + 1.0))


@compiled
def _fill_grid(problem: Problem, grid: AgeGrid) -> None:
    size = grid.failures.shape[1]
    for mode in range(len(problem.age)):
        oldest = problem.age[mode] + problem.failure.shape[1] - 1.0
        # Every family's hazard has at most one peak, so the least over a span of ages is at one of its ends.
        last = _period_failures(problem, mode, oldest)
        peak = last
        for cell in range(size):
            age = cell / grid.steps
            in_cell = _period_failures(problem, mode, min(age, oldest))
            grid.failures[mode, cell] = min(in_cell, last)
            grid.maintained[mode, cell] = min(int(maintained(problem, mode, age + 1.0) * grid.steps), size - 1)
            peak = max(peak, in_cell, _period_failures(problem, mode, oldest * (1.0 - (cell / size) ** 3)))
        grid.relief[mode, REPAIRS] = 1.01 * (peak - last) if peak > last * (1.0 + 1e-9) else 0.0


@compiled
def fill_bounds(problem: Problem, grid: AgeGrid, mode: int, price: float, table: Any) -> None:
    """`table[period, actions, cell]`. Its last layer allows any number of actions.

    A table with only two periods is used in turns, and ends with the first period's bounds in `table[0]`.
    """
    periods, (depth, layers, size) = problem.failure.shape[1], table.shape
    table[periods % depth] = 0.0
    for period in range(periods - 1, -1, -1):
        now, later = table[period % depth], table[(period + 1) % depth]
        each_repair = problem.failure[mode, period] + price * problem.weights[mode, 1]
        each_failure = price * problem.weights[mode, 0]
        has_first = problem.tabled[mode] and problem.age[mode] > 0.0
        first = problem.repairs[mode, FROM_THE_START, period] if has_first else np.inf
        reach = int(min((problem.age[mode] + period) * grid.steps + 2, size))
        for layer in range(layers):
            fewer = layer if layer == layers - 1 else layer - 1
            maintain = problem.maintenance[mode, period] if fewer >= 0 else np.inf
            renewed = problem.replacement[mode, period] + later[fewer, 0] if fewer >= 0 else np.inf
            for cell in range(reach):
                left = later[layer, min(cell + grid.steps, size - 1)]
                restored = maintain + later[max(fewer, 0), grid.maintained[mode, cell]]
                failing = each_repair * min(grid.repairs[mode, cell], first) + each_failure * grid.failures[mode, cell]
                now[layer, cell] = failing + min(left, restored, renewed)


@inner(inline="always")
def to_go(tables: Any, steps: int, mode: int, period: int, actions: int, age: float) -> float:
    return tables[mode, period, min(actions, tables.shape[2] - 1), int(min(age * steps, tables.shape[3] - 1))]
