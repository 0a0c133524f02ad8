"""Depth-first search over where each next shutdown falls.

A node holds, for each mode, its undominated (age, priced cost) labels just after the shutdowns chosen so far.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from rcmsim.common.compiling import compiled, inner
from rcmsim.schedules.exact.bounds import COUNTED, REPAIRS, to_go
from rcmsim.schedules.exact.options import AGE, COST, CROWDED, HAZARD, TIE, Search, combine
from rcmsim.schedules.pricing import Problem, counted_failures, hazard, in_period, maintained

_MOST_ENTRIES = 6_000_000


@compiled
def search_shutdowns(problem: Problem, search: Search, number: int, cheapest: Any) -> None:
    """Tries every set of `number` shutdowns that could hold a schedule in the box.

    `cheapest[period, k]` is the least that k shutdowns from that period on can cost.
    """
    modes, periods = problem.failure.shape
    room = min(4096, _MOST_ENTRIES // ((number + 1) * modes))
    labels, counts = np.empty((number + 1, modes, room, 3)), np.ones((number + 1, modes), np.int64)
    period, spent = np.zeros(number + 1, np.int64), np.zeros(number + 1)
    shutdowns, least = np.zeros(periods, np.bool_), np.zeros(modes)
    for mode in range(modes):
        labels[0, mode, 0, AGE], labels[0, mode, 0, COST] = problem.age[mode], 0.0
        labels[0, mode, 0, HAZARD] = hazard(problem, mode, problem.age[mode])
    depth = 0
    while depth >= 0 and not search.halt[0]:
        ceiling = (search.box[0] + search.price * search.box[1]) * (1.0 + TIE)
        left, now = number - depth, period[depth]
        if left == 0:
            for later in range(now, periods):
                _age(problem, search, labels[depth], counts[depth], later)
            _bound(problem, search, labels[depth], counts[depth], periods - 1, 0, False, least)
            if spent[depth] + least.sum() <= ceiling:
                shutdowns[:] = False
                for chosen in period[:number]:
                    shutdowns[chosen - 1] = True
                combine(problem, search, shutdowns, least)
            depth -= 1
            continue
        if now + left >= periods:  # an action in the last period achieves nothing
            depth -= 1
            continue
        _age(problem, search, labels[depth], counts[depth], now)
        period[depth] = now + 1
        paid = spent[depth] + problem.shutdown[now]
        _bound(problem, search, labels[depth], counts[depth], now, left - 1, True, least)
        slack = ceiling - paid - cheapest[now + 1, left - 1] - least.sum()
        if slack >= 0.0:
            for mode in range(modes):
                parents = labels[depth, mode, : counts[depth, mode]]
                children = labels[depth + 1, mode]
                counts[depth + 1, mode] = _act(
                    problem, search, mode, now, left - 1, parents, children, least[mode] + slack
                )
            depth += 1
            period[depth], spent[depth] = now + 1, paid
            continue
        _bound(problem, search, labels[depth], counts[depth], now, left, False, least)
        if spent[depth] + cheapest[now + 1, left] + least.sum() > ceiling:  # no later period can do either
            depth -= 1


@inner(_nrt=False)
def _age(problem: Problem, search: Search, labels: Any, counts: Any, period: int) -> None:
    for mode in range(len(counts)):
        for i in range(counts[mode]):
            after = hazard(problem, mode, labels[mode, i, AGE] + 1.0)
            gathered = counted_failures(problem, labels[mode, i, HAZARD], after)
            repairs, counted = in_period(problem, mode, period, labels[mode, i, AGE], gathered)
            labels[mode, i, AGE] += 1.0
            labels[mode, i, COST] += repairs * problem.failure[mode, period] + counted * search.price
            labels[mode, i, HAZARD] = after


@inner(_nrt=False)
def _bound(
    problem: Problem, search: Search, labels: Any, counts: Any, period: int, left: int, acting: bool, least: Any
) -> None:
    """Each mode's least priced cost over the whole horizon, with or without a shutdown at the end of this period."""
    tables, steps = search.tables, search.steps
    for mode in range(len(counts)):
        best = np.inf
        renewed = problem.replacement[mode, period] + to_go(tables, steps, mode, period + 1, left, 0.0)
        for i in range(counts[mode]):
            age = labels[mode, i, AGE]
            rest = to_go(tables, steps, mode, period + 1, left, age)
            if acting:
                restored = to_go(tables, steps, mode, period + 1, left, maintained(problem, mode, age))
                rest = min(rest, renewed, problem.maintenance[mode, period] + restored)
            best = min(best, labels[mode, i, COST] + rest)
        least[mode] = best


@inner(_nrt=False)
def _act(
    problem: Problem, search: Search, mode: int, period: int, left: int, parents: Any, children: Any, most: float
) -> int:
    """The labels after a shutdown, youngest first: the replaced part, then those maintained or left, merged."""
    slack, repairs, counted = 0.0, search.relief[mode, REPAIRS], search.relief[mode, COUNTED]
    for later in range(period + 1, problem.failure.shape[1] if repairs or counted else 0):
        slack += repairs * problem.failure[mode, later] + counted * search.price
    age, cost = 0.0, np.inf
    for i in range(len(parents)):
        cost = min(cost, parents[i, COST] + problem.replacement[mode, period])
    count, restored, untouched, bar = 0, 0, 0, np.inf
    while True:
        if cost < bar and cost + to_go(search.tables, search.steps, mode, period + 1, left, age) <= most * (1.0 + TIE):
            if count == len(children):
                search.flags[CROWDED] = 1
                return count
            children[count, AGE], children[count, COST], children[count, HAZARD] = age, cost, hazard(problem, mode, age)
            count, bar = count + 1, min(bar, cost + slack)
        if untouched == len(parents):
            return count
        if restored < len(parents) and maintained(problem, mode, parents[restored, AGE]) <= parents[untouched, AGE]:
            age = maintained(problem, mode, parents[restored, AGE])
            cost, restored = parents[restored, COST] + problem.maintenance[mode, period], restored + 1
        else:
            age, cost, untouched = parents[untouched, AGE], parents[untouched, COST], untouched + 1
