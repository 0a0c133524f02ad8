"""Lower bounds on each mode's priced cost-to-go, by period, actions left and age.

Ages are rounded down to a grid, and a younger part never fails more (or is treated so), which makes them bounds.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.compiling import compiled, inner
from rcmsim.schedules import kernels  # noqa: F401
from rcmsim.schedules.pricing import Problem, counted_failures, hazard, maintained


class AgeGrid(NamedTuple):
    steps: int
    """Cells in a period."""
    failures: Any
    """By mode and cell: the fewest failures in a period that starts at that age or any greater one."""
    maintained: Any
    """By mode and cell: the cell after such a period and a restoration."""
    relief: Any
    """By mode: the most by which being older can lessen a period's failures. Zero unless the hazard turns down."""


def age_grid(problem: Problem, cells: int) -> AgeGrid:
    span = problem.age.max() + problem.failure.shape[1]
    steps = int(max(1, min(cells / span, 256)))
    size = int(min(span * steps, max(cells, problem.failure.shape[1]))) + 1
    modes = len(problem.age)
    grid = AgeGrid(steps, np.zeros((modes, size)), np.zeros((modes, size), np.int64), np.zeros(modes))
    _fill_grid(problem, grid)
    return grid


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
            own = _period_failures(problem, mode, min(age, oldest))
            grid.failures[mode, cell] = min(own, last)
            grid.maintained[mode, cell] = min(int(maintained(problem, mode, age + 1.0) * grid.steps), size - 1)
            peak = max(peak, own, _period_failures(problem, mode, oldest * (1.0 - (cell / size) ** 3)))
        grid.relief[mode] = 1.01 * (peak - last) if peak > last * (1.0 + 1e-9) else 0.0


@compiled
def fill_bounds(problem: Problem, grid: AgeGrid, mode: int, price: float, table: Any) -> None:
    """`table[period, actions, cell]`. Its last layer allows any number of actions.

    A table with only two periods is used in turns, and ends with the first period's bounds in `table[0]`.
    """
    periods, (depth, layers, size) = problem.failure.shape[1], table.shape
    table[periods % depth] = 0.0
    for period in range(periods - 1, -1, -1):
        now, later = table[period % depth], table[(period + 1) % depth]
        each = problem.failure[mode, period] + price
        reach = int(min((problem.age[mode] + period) * grid.steps + 2, size))
        for layer in range(layers):
            fewer = layer if layer == layers - 1 else layer - 1
            maintain = problem.maintenance[mode, period] if fewer >= 0 else np.inf
            renewed = problem.replacement[mode, period] + later[fewer, 0] if fewer >= 0 else np.inf
            for cell in range(reach):
                left = later[layer, min(cell + grid.steps, size - 1)]
                restored = maintain + later[max(fewer, 0), grid.maintained[mode, cell]]
                now[layer, cell] = each * grid.failures[mode, cell] + min(left, restored, renewed)


@inner(inline="always")
def to_go(tables: Any, steps: int, mode: int, period: int, actions: int, age: float) -> float:
    return tables[mode, period, min(actions, tables.shape[2] - 1), int(min(age * steps, tables.shape[3] - 1))]
