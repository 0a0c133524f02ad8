"""What a schedule costs and how many failures it allows. Every method prices schedules here.

A schedule is a grid of actions, with a row for each mode and a column for each period. Ages are in periods.
These functions run as they stand or compiled, like the fleet's rules.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from scipy.special.cython_special import gammaincc, log_ndtr

from rcmsim.common.compiling import in_compiled_code
from rcmsim.model.restoration import restored_age
from rcmsim.simulation.tables import GAMMA, LOGNORMAL, NORMAL, WEIBULL

LEAVE, MAINTAIN, REPLACE = range(3)
SYMBOLS = "-MR"
LEAST_COST, MOST_RELIABLE, WEIGHTED, PRICED = range(4)
COSTS = ("failure", "maintenance", "replacement", "shutdown")
FROM_NEW, FROM_THE_START = range(2)
Grid = Any
_MOST_FAILURES = 1e100


class Problem(NamedTuple):
    """Costs are present values, by mode and period. An action that a mode has no task for costs infinity."""

    family: Any
    a: Any
    b: Any
    """These three give each mode's life, as in a `DistributionRow`."""
    age: Any
    factor: Any
    factor_period: Any
    """These two give each mode's restoration, as `restored_age` takes it."""
    failure: Any
    maintenance: Any
    replacement: Any
    shutdown: Any
    cumulative: bool
    tabled: Any
    """By mode: whether its corrective jobs are in `repairs`, because failure renews it or it is hidden."""
    repairs: Any
    """By mode, FROM_NEW or FROM_THE_START, and period: the corrective jobs to expect in that period."""
    weights: Any
    """By mode: what its cumulative hazard and its corrective jobs each add to the failures that a goal counts."""


class Goal(NamedTuple):
    kind: int
    limit: float
    """The most failures for LEAST_COST, the budget for MOST_RELIABLE, W for WEIGHTED, a failure's price for PRICED."""
    scale: float = 1.0
    """For WEIGHTED, the cost of replacing everything always."""


CHEAPEST, SAFEST = Goal(WEIGHTED, 1.0), Goal(MOST_RELIABLE, math.inf)
"""The two ends of the front, which have no limit."""


def hazard(problem: Problem, mode: int, age: float) -> float:
    """The cumulative hazard."""
    family, a, b = problem.family[mode], problem.a[mode], problem.b[mode]
    if age <= 0.0:
        return 0.0
    if family == WEIBULL:
        return math.exp(min(b * math.log(age / a), 230.0))
    return _other_hazard(family, a, b, age)


@in_compiled_code("called")
def _other_hazard(family: int, a: float, b: float, age: float) -> float:
    if family == LOGNORMAL:
        return -log_ndtr((a - math.log(age)) / b)
    if family == NORMAL:
        return log_ndtr(a / b) - log_ndtr((a - age) / b)
    if family == GAMMA:
        x = age / b
        left = gammaincc(a, x)
        return (
            -math.log(left) if left > 1e-300 else x - (a - 1.0) * math.log(x) + math.lgamma(a) + math.log1p((1 - a) / x)
        )
    return min(math.exp(a) * (math.expm1(min(b * age, 230.0)) / b if b != 0.0 else age), _MOST_FAILURES)


def counted_failures(problem: Problem, before: float, after: float) -> float:
    """In a period over which the cumulative hazard goes from `before` to `after`."""
    return after if problem.cumulative else after - before


def tabled_repairs(problem: Problem, mode: int, period: int, age: float) -> float:
    """In a period that starts at this age. After a restoration it is an approximation: that of a part left so long."""
    start, last = problem.age[mode], problem.repairs.shape[2] - 1
    if start > 0.0 and abs(age - start - period) <= 1e-12 * age:
        return problem.repairs[mode, FROM_THE_START, period]
    at = int(min(age, last))
    share = min(age - at, 1.0)
    return (1.0 - share) * problem.repairs[mode, FROM_NEW, at] + share * problem.repairs[
        mode, FROM_NEW, min(at + 1, last)
    ]


def in_period(problem: Problem, mode: int, period: int, age: float, gathered: float) -> tuple[float, float]:
    """The corrective jobs and the failures counted, in a period that starts at `age` and gathers so much hazard."""
    repairs = tabled_repairs(problem, mode, period, age) if problem.tabled[mode] else gathered
    return repairs, problem.weights[mode, 0] * gathered + problem.weights[mode, 1] * repairs


def maintained(problem: Problem, mode: int, age: float) -> float:
    return restored_age(age, problem.factor[mode], problem.factor_period[mode])


def price_row(problem: Problem, mode: int, actions: Any, ages: Any) -> tuple[float, float, float, float]:
    """A mode's cost of failures, of maintenance and of replacement, and its failures as a goal counts them.

    If `ages` has room, it receives the age at the start of each period, and at the end.
    """
    age, failing, maintaining, replacing, failures = problem.age[mode], 0.0, 0.0, 0.0, 0.0
    before = hazard(problem, mode, age)
    for period in range(len(actions)):
        if len(ages):
            ages[period] = age
        after = hazard(problem, mode, age + 1.0)
        repairs, counted = in_period(problem, mode, period, age, counted_failures(problem, before, after))
        failures += counted
        failing += repairs * problem.failure[mode, period]
        age, before = age + 1.0, after
        if actions[period] == MAINTAIN:
            maintaining += problem.maintenance[mode, period]
            age = maintained(problem, mode, age)
            before = hazard(problem, mode, age)
        elif actions[period] == REPLACE:
            replacing += problem.replacement[mode, period]
            age = before = 0.0
    if len(ages):
        ages[len(actions)] = age
    return failing, maintaining, replacing, failures


def shutdown_cost(problem: Problem, grid: Grid) -> float:
    cost = 0.0
    for period in range(grid.shape[1]):
        for mode in range(grid.shape[0]):
            if grid[mode, period] != LEAVE:
                cost += problem.shutdown[period]
                break
    return cost


def price(problem: Problem, grid: Grid) -> tuple[float, float]:
    """The cost, and the expected failures."""
    cost, failures = shutdown_cost(problem, grid), 0.0
    for mode in range(grid.shape[0]):
        failing, maintaining, replacing, expected = price_row(problem, mode, grid[mode], problem.age[:0])
        cost += failing + maintaining + replacing
        failures += expected
    return cost, failures


def repairs_of(problem: Problem, mode: int, actions: Any) -> float:
    """The corrective jobs that a mode can expect."""
    return float(price_row(problem._replace(weights=0 * problem.weights + (0, 1)), mode, actions, ())[3])


def objective(goal: Goal, cost: float, failures: float) -> float:
    """What the goal minimises. Infinite for a schedule that breaks its limit."""
    if goal.kind == LEAST_COST:
        return cost if failures <= goal.limit else math.inf
    if goal.kind == MOST_RELIABLE:
        return failures if cost <= goal.limit else math.inf
    if goal.kind == WEIGHTED:
        return goal.limit * cost / goal.scale - (1.0 - goal.limit) * math.exp(-failures)
    return cost + goal.limit * failures
