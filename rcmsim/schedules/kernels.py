"""Compiled pricing, and sorting, for every search. Importing this imports numba."""

from __future__ import annotations

from typing import Any

import numpy as np

from rcmsim.common.compiling import compiled, inner, share_with_compiled_code
from rcmsim.model import restoration
from rcmsim.schedules import pricing
from rcmsim.schedules.pricing import Grid, Problem, price
from rcmsim.simulation.engines.native import link_special_functions

link_special_functions()
share_with_compiled_code(restoration)
share_with_compiled_code(pricing)


@compiled
def price_quickly(problem: Problem, grid: Grid) -> tuple[float, float]:
    return price(problem, grid)


@inner
def ordered(keys: Any) -> Any:
    """A stable argsort. NumPy's takes numba several seconds to compile, and this merge sort a fraction of one."""
    size, width = len(keys), 1
    order, spare = np.arange(size), np.empty(size, np.int64)
    while width < size:
        for start in range(0, size, 2 * width):
            left, middle, end = start, min(start + width, size), min(start + 2 * width, size)
            right = middle
            for at in range(start, end):
                if right >= end or (left < middle and keys[order[left]] <= keys[order[right]]):
                    spare[at], left = order[left], left + 1
                else:
                    spare[at], right = order[right], right + 1
        order, spare, width = spare, order, 2 * width
    return order
