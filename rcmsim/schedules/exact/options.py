"""With the shutdown periods fixed: each mode's worthwhile choices, and the best way to combine them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.compiling import compiled, inner
from rcmsim.schedules.exact.bounds import COUNTED, REPAIRS, to_go
from rcmsim.schedules.kernels import ordered
from rcmsim.schedules.pricing import (
    LEAST_COST,
    LEAVE,
    MAINTAIN,
    MOST_RELIABLE,
    REPLACE,
    Grid,
    Problem,
    counted_failures,
    hazard,
    in_period,
    maintained,
)

AGE, HAZARD, COST, FAILURES, STEP, ACTION = range(6)
MOST_LABELS, MOST_PAIRS, MOST_KEPT = 30_000, 3_000_000, 10_000_000
TIE = 1e-12
"""Sums that differ by less than this share differ only by rounding."""


class Search(NamedTuple):
    """One pass of the search, which seeks a schedule within `box` and shrinks the box to each that it finds."""

    kind: int
    price: float
    box: Any
    """The most cost and the most failures. For a PRICED goal, the most priced cost, and 0."""
    best: Any
    flags: Any
    """Whether a schedule was found, and whether anything was dropped for want of room."""
    tables: Any
    steps: int
    relief: Any
    halt: Any


FOUND, CROWDED = range(2)


@inner
def mode_options(
    problem: Problem, search: Search, mode: int, shutdowns: Any, gap: float, most: float
) -> tuple[Any, Any]:
    """The undominated (cost, failures) of one mode whose priced cost is at most `most`, and within `gap` of its least.

    Returns them as labels, with the steps from which `retrace` recovers their actions.
    """
    periods, price, left = len(shutdowns), search.price, int(shutdowns.sum())
    labels, count = np.zeros((1, 6)), 1
    labels[0, AGE], labels[0, HAZARD], labels[0, STEP] = problem.age[mode], hazard(problem, mode, problem.age[mode]), -1
    steps, taken = np.empty((64, 3), np.int64), 0
    for period in range(periods):
        for i in range(count):
            after = hazard(problem, mode, labels[i, AGE] + 1.0)
            gathered = counted_failures(problem, labels[i, HAZARD], after)
            repairs, counted = in_period(problem, mode, period, labels[i, AGE], gathered)
            labels[i, AGE] += 1.0
            labels[i, HAZARD] = after
            labels[i, COST] += repairs * problem.failure[mode, period]
            labels[i, FAILURES] += counted
        if not shutdowns[period]:
            continue
        left -= 1
        offers, made = np.empty((3 * count, 6)), 0
        for i in range(count):
            for action in (LEAVE, MAINTAIN, REPLACE):
                age, cost = labels[i, AGE], labels[i, COST]
                if action == MAINTAIN:
                    age, cost = maintained(problem, mode, age), cost + problem.maintenance[mode, period]
                elif action == REPLACE:
                    age, cost = 0.0, cost + problem.replacement[mode, period]
                priced = cost + price * labels[i, FAILURES]
                if most < np.inf:
                    priced += to_go(search.tables, search.steps, mode, period + 1, left, age)
                if priced <= most and priced < np.inf:
                    for column in range(5):
                        offers[made, column] = labels[i, column]
                    offers[made, AGE], offers[made, COST], offers[made, ACTION] = age, cost, action
                    made += 1
        relief = search.relief[mode, REPAIRS]
        slack = relief * problem.failure[mode, period + 1 :].sum() if relief else 0.0
        labels, count = _undominated(
            offers[:made], search, gap, slack, search.relief[mode, COUNTED] * (periods - period - 1)
        )
        if taken + count > len(steps):
            steps = np.concatenate((steps, np.empty((taken + 2 * count, 3), np.int64)))
        for i in range(count):
            if labels[i, ACTION] != LEAVE:
                steps[taken, 0], steps[taken, 1], steps[taken, 2] = labels[i, STEP], period, labels[i, ACTION]
                labels[i, STEP], labels[i, HAZARD] = taken, hazard(problem, mode, labels[i, AGE])
                taken += 1
    labels[:count, AGE] = 0.0  # at the horizon, age no longer matters
    labels, count = _undominated(labels[:count], search, gap, 0.0, 0.0)
    return labels[:count], steps[:taken]


@inner
def _undominated(offers: Any, search: Search, gap: float, cost_slack: float, failure_slack: float) -> tuple[Any, int]:
    """Youngest first. A label goes if a younger one is no worse, or is cheaper in priced cost by more than the gap."""
    priced = offers[:, COST] + search.price * offers[:, FAILURES]
    order = ordered(priced)
    order = order[ordered(offers[:, AGE][order])]
    kept, count = np.empty((min(len(offers), MOST_LABELS), 6)), 0
    least = least_here = np.inf
    for at in range(len(order)):
        i = order[at]
        if at == 0 or offers[i, AGE] != offers[order[at - 1], AGE]:
            least, least_here = min(least, least_here), np.inf
        bar = min(least + cost_slack + search.price * failure_slack, least_here)
        if priced[i] > bar + gap or (gap == 0.0 and priced[i] >= bar * (1.0 - TIE)):
            continue
        beaten = False
        for j in range(count - 1, -1 if gap > 0.0 else count, -1):
            older = offers[i, AGE] > kept[j, AGE]
            beaten = kept[j, COST] + older * cost_slack <= offers[i, COST] * (1.0 + TIE) and (
                kept[j, FAILURES] + older * failure_slack <= offers[i, FAILURES] * (1.0 + TIE)
            )
            if beaten:
                break
        if beaten:
            continue
        if count == (MOST_LABELS if gap > 0.0 else 2000) or (count > 200 and search.halt[0]):
            search.flags[CROWDED] = 1
            break
        for column in range(6):
            kept[count, column] = offers[i, column]
        count += 1
        least_here = min(least_here, priced[i])
    return kept, count


@inner
def retrace(steps: Any, step: int, row: Any) -> None:
    row[:] = LEAVE
    while step >= 0:
        row[steps[step, 1]] = steps[step, 2]
        step = steps[step, 0]


@compiled
def best_priced(problem: Problem, search: Search, shutdowns: Any, grid: Grid, least: Any) -> None:
    """Writes the schedule of least priced cost for these shutdowns into `grid`, and each mode's cost into `least`."""
    for mode in range(len(grid)):
        labels, steps = mode_options(problem, search, mode, shutdowns, 0.0, np.inf)
        retrace(steps, int(labels[0, STEP]), grid[mode])
        least[mode] = labels[0, COST] + search.price * labels[0, FAILURES]


@compiled
def combine(problem: Problem, search: Search, shutdowns: Any, least: Any) -> None:
    """Finds the best schedule in the box that uses these shutdowns, given each mode's least priced cost with them."""
    modes, price, box = len(least), search.price, search.box
    fixed = (problem.shutdown * shutdowns).sum()
    gap = (box[0] + price * box[1]) * (1.0 + TIE) - fixed - least.sum()
    if gap <= 0.0:
        return
    if search.kind != LEAST_COST and search.kind != MOST_RELIABLE:
        best_priced(problem, search, shutdowns, search.best, least)
        box[0], search.flags[FOUND] = min(box[0], (fixed + least.sum()) * (1.0 - 1e-10)), 1
        return
    choices, floor = [], np.zeros((modes + 1, 2))  # the least cost and failures of the modes from each one on
    for mode in range(modes):
        choices.append(mode_options(problem, search, mode, shutdowns, gap, least[mode] + gap))
        if len(choices[mode][0]) == 0 or search.halt[0]:
            return
    for mode in range(modes - 1, -1, -1):
        floor[mode, 0] = floor[mode + 1, 0] + choices[mode][0][:, COST].min()
        floor[mode, 1] = floor[mode + 1, 1] + choices[mode][0][:, FAILURES].min()
    sums, spent, stored = np.zeros((1, 4)), fixed, 0
    history = [sums]
    sums[0, 0] = fixed
    for mode in range(modes):
        spent += least[mode]
        room = (box[0] - floor[mode + 1, 0], box[1] - floor[mode + 1, 1], spent + gap)
        sums = _added(sums, choices[mode][0], search, room)
        stored += len(sums)
        search.flags[CROWDED] |= stored > MOST_KEPT
        if len(sums) == 0 or stored > MOST_KEPT or search.halt[0]:
            return
        history.append(sums)
    at, side = (0, 0) if search.kind == LEAST_COST else (len(sums) - 1, 1)
    box[side], search.flags[FOUND] = sums[at, side] * (1.0 - 1e-10), 1
    for mode in range(modes - 1, -1, -1):
        labels, steps = choices[mode]
        retrace(steps, int(labels[int(history[mode + 1][at, 3]), STEP]), search.best[mode])
        at = int(history[mode + 1][at, 2])


@inner
def _added(sums: Any, labels: Any, search: Search, room: tuple[float, float, float]) -> Any:
    """The undominated sums of one of each, cheapest first: cost, failures, and which two they came from."""
    pairs, count = np.empty((min(len(sums) * len(labels), MOST_PAIRS), 4)), 0
    for i in range(len(sums)):
        for j in range(len(labels)):
            cost, failures = sums[i, 0] + labels[j, COST], sums[i, 1] + labels[j, FAILURES]
            if cost + search.price * failures > room[2]:
                break  # the labels are in order of priced cost
            if cost <= room[0] and failures <= room[1]:
                if count == len(pairs):
                    search.flags[CROWDED] = 1
                    break
                pairs[count, 0], pairs[count, 1], pairs[count, 2], pairs[count, 3] = cost, failures, i, j
                count += 1
    order, kept, fewest = ordered(pairs[:count, 0].copy()), 0, np.inf
    for i in order:
        if pairs[i, 1] < fewest * (1.0 - TIE):
            order[kept], kept, fewest = i, kept + 1, pairs[i, 1]
    front = np.empty((kept, 4))
    for i in range(kept):
        for column in range(4):
            front[i, column] = pairs[order[i], column]
    return front
