"""The anytime solver for one goal: a good schedule first, then a rising bound, and a proof if time allows."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rcmsim.common.stopwatch import Stopwatch
from rcmsim.schedules.answer import Answer
from rcmsim.schedules.exact.bounds import age_grid, fill_bounds
from rcmsim.schedules.exact.branching import search_shutdowns
from rcmsim.schedules.exact.options import CROWDED, FOUND, Search, best_priced, combine
from rcmsim.schedules.kernels import price_quickly
from rcmsim.schedules.pricing import FROM_NEW, LEAST_COST, MOST_RELIABLE, PRICED, Goal, Grid, Problem
from rcmsim.simulation.tables import GAMMA, LOG_LINEAR, WEIBULL

_TABLE_ENTRIES = 45_000_000
_MOST_LAYERS = 50
_PROOF = 1 - 1e-10
"""A schedule is proved when none is better by more than this share."""


def worth_acting_on(problem: Problem) -> Any:
    """Modes that have a task and can wear out. The others are best left alone whatever the goal."""
    family = problem.family
    steady = ((family == WEIBULL) & (problem.b <= 1)) | ((family == GAMMA) & (problem.a <= 1))
    steady |= (family == LOG_LINEAR) & (problem.b <= 0)
    has_task = np.isfinite(np.minimum(problem.maintenance[:, 0], problem.replacement[:, 0]))
    gets_worse = (problem.repairs[:, FROM_NEW, 1:] > 1.001 * problem.repairs[:, FROM_NEW, :1]).any(axis=1)  # if hidden
    return has_task & (problem.cumulative | ~steady | gets_worse)


def only(problem: Problem, modes: Any) -> Problem:
    changes: dict[str, Any] = {
        name: field[modes] for name, field in problem._asdict().items() if np.ndim(field) and name != "shutdown"
    }
    return problem._replace(**changes)


def solve(problem: Problem, goal: Goal, starts: Sequence[Grid], watch: Stopwatch) -> Answer:
    """For a LEAST_COST, MOST_RELIABLE or PRICED goal. One of `starts` must meet its limit."""
    answer, active = Answer(problem, goal), worth_acting_on(problem)
    grid = np.zeros(problem.failure.shape, np.int8)
    for start in (*starts, grid):
        answer.offer(start)
    if not active.any() or grid.shape[1] == 1:
        answer.bound, answer.proved = answer.value, True
        return answer
    cost, failures = price_quickly(only(problem, ~active), grid[~active])
    spent = {LEAST_COST: failures, MOST_RELIABLE: cost, PRICED: 0.0}[goal.kind]
    inner = only(problem, active)
    if active.sum() == 1:  # a lone mode pays for each of its shutdowns itself
        costs = {name: getattr(inner, name) + inner.shutdown for name in ("maintenance", "replacement")}
        inner = inner._replace(shutdown=0 * inner.shutdown, **costs)
    found = _Solver(inner, goal._replace(limit=goal.limit - spent), [start[active] for start in starts], watch).solve()
    if found.grid is not None:
        grid[active] = found.grid
        answer.offer(grid)
    offset = {LEAST_COST: cost, MOST_RELIABLE: failures, PRICED: cost + goal.limit * failures}[goal.kind]
    answer.proved = found.proved and answer.value <= (found.value + offset) * (1 + 1e-9)
    answer.bound = answer.value if answer.proved else min(answer.value, max(found.bound, 0.0) + offset)
    return answer


def compile_solver(tiny: Problem) -> None:
    solver = _Solver(tiny, Goal(LEAST_COST, 1e9), [], Stopwatch(math.inf))
    search = solver.search(1.0, 1.0, solver.tables(solver.coarse, 1, 1.0))
    search_shutdowns(tiny, search, 0, solver.cheapest)
    best_priced(tiny, search, solver.as_flags([]), solver.grid, solver.least)
    combine(tiny, search, solver.as_flags([]), solver.least)


class _Solver:
    def __init__(self, problem: Problem, goal: Goal, starts: Sequence[Grid], watch: Stopwatch) -> None:
        self.problem, self.goal, self.watch = problem, goal, watch
        self.modes, self.periods = problem.failure.shape
        self.answer = Answer(problem, goal)
        self.grid, self.least = np.zeros((self.modes, self.periods), np.int8), np.zeros(self.modes)
        for start in (*starts, self.grid):
            cost, failures = self.answer.offer(start)
        self.free = not problem.shutdown.any()
        self.first_price = (
            goal.limit if goal.kind == PRICED else max(self.answer.cost, 1e-9) / max(self.answer.failures, 1e-12)
        )
        if not math.isfinite(self.first_price):
            self.first_price = max(cost, 1e-9) / max(failures, 1e-12)
        self.cheapest = np.full((self.periods + 1, self.periods + 1), np.inf)
        for period in range(self.periods + 1):
            costs = np.sort(problem.shutdown[period : self.periods - 1])
            self.cheapest[period, : len(costs) + 1] = np.concatenate([[0.0], np.cumsum(costs)])
        self.numbers = np.array([self.periods - 1]) if self.free else np.arange(self.periods)
        self.coarse = age_grid(problem, (64 if self.free else 8) * self.periods if self.periods < 100 else 800)
        self.roots: dict[float, Any] = {}
        self.no_tables = np.zeros((1, 1, 1, 1))

    def solve(self) -> Answer:
        answer = self.answer
        if answer.grid is None:  # only by rounding, when the limit is exactly that of a start
            return answer
        with self.watch.share(0.5):
            self.first_schedules()
        self.prove()
        return answer

    # Prices and bounds

    def level(self, priced: Any, price: float) -> Any:
        """A bound on the priced cost, as a bound on the goal's objective."""
        if self.goal.kind == MOST_RELIABLE:
            return (priced - self.goal.limit) / price
        return priced - price * self.goal.limit * (self.goal.kind == LEAST_COST)

    def try_price(self, price: float) -> None:
        """Bounds for every number of shutdowns at once."""
        if price in self.roots:
            return
        layers, grid = 1 if self.free else min(self.periods, _MOST_LAYERS), self.coarse
        table, total = np.zeros((2, layers, grid.failures.shape[1])), np.zeros(layers)
        for mode in range(self.modes):
            if self.watch.stopped:
                return
            fill_bounds(self.problem, grid, mode, price, table)
            total += table[0, :, int(min(self.problem.age[mode] * grid.steps, table.shape[2] - 1))]
        priced = total[np.minimum(self.numbers, layers - 1)] + self.cheapest[0, self.numbers]
        self.roots[price] = self.level(priced * (1 - 1e-13), price)

    def best_price(self, index: int) -> float:
        """The price that gives a number of shutdowns its highest bound, which has a single peak."""
        while True:
            prices = sorted(self.roots) or [self.first_price]
            at = int(np.argmax([self.roots[price][index] for price in prices])) if self.roots else 0
            best = prices[at]
            if self.goal.kind == PRICED or self.watch.stopped or self.roots[best][index] >= self.answer.value:
                return best
            lower = prices[at - 1] if at else best / 16 if best > 1e-9 * self.first_price else best
            higher = prices[at + 1] if at + 1 < len(prices) else best * 16 if best < 1e9 * self.first_price else best
            if max(best / lower, higher / best) < (1.005 if self.free else 1.04):
                return best
            self.try_price(math.sqrt(best * (lower if best / lower > higher / best else higher)))

    def bounds(self) -> Any:
        return np.max([np.zeros(len(self.numbers)), *self.roots.values()], axis=0)

    def promising(self) -> Iterator[tuple[int, float]]:
        """Each number of shutdowns that its bound does not rule out, the lowest bound first, with its price."""
        self.try_price(self.first_price)
        left = set(range(len(self.numbers)))
        while left and not self.watch.stopped:
            bounds = self.bounds()
            index = min(left, key=bounds.__getitem__)
            if bounds[index] >= self.answer.value * _PROOF:
                return
            price = self.best_price(index)
            if self.bounds()[index] <= self.bounds()[list(left)].min():
                left.remove(index)
                if self.bounds()[index] < self.answer.value * _PROOF:
                    yield index, price

    # A first schedule

    def search(self, price: float, ceiling: float = math.inf, tables: Any = None, grid: Any = None) -> Search:
        kind, limit, grid = self.goal.kind, self.goal.limit, grid or self.coarse
        box = {LEAST_COST: (ceiling, limit), MOST_RELIABLE: (limit, ceiling), PRICED: (ceiling, 0.0)}[kind]
        tables = self.no_tables if tables is None else tables
        return Search(
            kind,
            price,
            np.array(box),
            self.grid,
            np.zeros(2, np.int64),
            tables,
            grid.steps,
            grid.relief,
            self.watch.halt,
        )

    def as_flags(self, periods: Sequence[int]) -> Any:
        return np.bincount(np.array(periods, dtype=int), minlength=self.periods) > 0

    def priced_with(self, periods: Sequence[int], price: float) -> tuple[float, float]:
        best_priced(self.problem, self.search(price), self.as_flags(periods), self.grid, self.least)
        return self.answer.offer(self.grid)

    def balance(self, periods: Sequence[int], price: float) -> float:
        """The price at which the best schedule with these shutdowns just meets the limit, by bisection."""
        low, high = 0.0, math.inf
        for _ in range(1 if self.goal.kind == PRICED else 14):
            cost, failures = self.priced_with(periods, price)
            too_low = failures > self.goal.limit if self.goal.kind == LEAST_COST else cost <= self.goal.limit
            low, high = (price, high) if too_low else (low, price)
            if self.watch.stopped or self.goal.kind == PRICED:
                break
            price = 3 * low if math.isinf(high) else high / 3 if low == 0 else math.sqrt(low * high)
        return price

    def spread(self, number: int) -> list[int]:
        return [round((i + 1) * self.periods / (number + 1) - 0.501) for i in range(number)]

    def first_schedules(self) -> None:
        """The shutdowns in hand and evenly spread ones at once, then a local search where the bounds are best."""
        in_hand = np.flatnonzero(self.answer.grid[:, :-1].any(axis=0)).tolist()
        spread = [self.spread(self.periods // step) for step in (12, 8, 5, 3, 2)]
        with self.watch.share(0.5):
            for periods in [self.spread(self.periods - 1)] if self.free else [in_hand, *spread]:
                if not self.watch.stopped:
                    self.balance(periods, self.first_price)
        for tried, (index, price) in enumerate(self.promising()):
            periods = self.spread(self.numbers[index])
            for _ in range(2):
                periods = self.improved(periods, price, resize=tried == 0)
                price = self.balance(periods, price)
            if tried == 2:
                break

    def improved(self, periods: list[int], price: float, *, resize: bool) -> list[int]:
        """Moves one shutdown or a tail of them, or adds or drops one, for as long as that lowers the priced cost."""
        seen: dict[tuple[int, ...], float] = {}

        def value(trial: list[int]) -> float:
            if (key := tuple(trial)) not in seen:
                cost, failures = self.priced_with(trial, price)
                seen[key] = cost + price * failures
            return seen[key]

        before = math.inf
        while not self.free and value(periods) < before:
            before = value(periods)
            for at in range(len(periods)):
                for step, span in ((-1, 1), (1, 1), (-1, self.periods), (1, self.periods)):
                    moved = [p + step * (at <= i < at + span) for i, p in enumerate(periods)]
                    moved = sorted({p for p in moved if 0 <= p < self.periods - 1})
                    if self.watch.stopped:
                        return periods
                    if (resize or len(moved) == len(periods)) and value(moved) < value(periods):
                        periods = moved
        return periods

    # The proof

    def prove(self) -> None:
        answer, prices = self.answer, dict(self.promising())
        cleared = self.bounds()  # for each number of shutdowns, no schedule lies below this
        grid, margin = None, 2e-5 if self.free else 5e-4
        while not self.watch.stopped:
            lowest = cleared.min()
            if lowest >= answer.value * _PROOF or not prices:
                answer.proved = True
                break
            ceiling = lowest + margin * answer.value
            for index, price in prices.items():
                top = min(ceiling, answer.value * _PROOF)
                if cleared[index] >= top:
                    continue
                number = int(self.numbers[index])
                grid = grid or self.fine_grid(max(self.numbers[tried] for tried in prices))
                search = self.search(price, top, self.tables(grid, number, price), grid)
                root = self.level(self.root_of(search, number) * (1 - 1e-13), price)
                if self.watch.stopped or root >= top:
                    cleared[index] = max(cleared[index], 0.0 if self.watch.stopped else root)
                    continue
                self.run(search, number)
                if search.flags[CROWDED] and not self.watch.stopped:
                    answer.bound = float(cleared.min())
                    return  # out of room: stop with the gap
                if not self.watch.stopped:
                    cleared[index] = min(top, answer.value * _PROOF)
            margin *= 2 if margin < 0.002 else 1.1
        answer.bound = min(float(cleared.min()), answer.value)

    def fine_grid(self, most: int) -> Any:
        layers = 1 if self.free else min(most + 2, _MOST_LAYERS)
        cells = _TABLE_ENTRIES // (self.modes * (self.periods + 1) * layers)
        return age_grid(self.problem, min(cells, (256 if self.free else 64) * self.periods))

    def tables(self, grid: Any, number: int, price: float) -> Any:
        cells = grid.failures.shape[1]
        room = max(1, _TABLE_ENTRIES // (self.modes * (self.periods + 1) * cells))
        tables = np.zeros(
            (self.modes, self.periods + 1, 1 if self.free else min(number + 2, _MOST_LAYERS, room), cells)
        )
        for mode in range(self.modes):
            if not self.watch.stopped:
                fill_bounds(self.problem, grid, mode, price, tables[mode])
        return tables

    def root_of(self, search: Search, number: int) -> float:
        _, _, layers, cells = search.tables.shape
        at = np.minimum(self.problem.age * search.steps, cells - 1).astype(int)
        return search.tables[np.arange(self.modes), 0, min(number, layers - 1), at].sum() + self.cheapest[0, number]

    def run(self, search: Search, number: int) -> None:
        if self.free:
            every = self.as_flags(range(number))
            best_priced(self.problem, search, every, self.grid.copy(), self.least)
            combine(self.problem, search, every, self.least)
        else:
            search_shutdowns(self.problem, search, number, self.cheapest)
        if search.flags[FOUND]:
            self.answer.offer(search.best)
