"""The best schedule that a search has seen, and what it has proved."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rcmsim.schedules.kernels import price_quickly
from rcmsim.schedules.pricing import Goal, Grid, Problem, objective


@dataclass
class Answer:
    problem: Problem
    goal: Goal
    grid: Grid = None
    cost: float = math.inf
    failures: float = math.inf
    value: float = math.inf
    """Of the goal's objective. Infinite until a schedule meets the limit."""
    bound: float = -math.inf
    """No schedule has a lower value."""
    proved: bool = False
    held_by_limits: bool = False
    """Whether a limit on one mode ruled out the schedule that would otherwise be best."""

    def offer(self, grid: Grid) -> tuple[float, float]:
        """Keeps the schedule if it is the best so far. Returns its cost and expected failures."""
        cost, failures = price_quickly(self.problem, grid)
        value = objective(self.goal, cost, failures)
        if value < math.inf and (value, cost, failures) < (self.value, self.cost, self.failures):
            self.grid, self.cost, self.failures, self.value = grid.copy(), cost, failures, value
        return cost, failures
