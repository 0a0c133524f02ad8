"""Finding a task's cheapest interval, between any grid's points."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import HUGE
from rcmsim.model.duties import net_warning, typical_cases
from rcmsim.model.fleet import DEFAULT_HORIZON, Fleet
from rcmsim.model.modes import RENEWING, Mode, Task
from rcmsim.theory.fleet_totals import exact_values, keeps_its_times
from rcmsim.theory.mode_rates import long_run
from rcmsim.theory.shared_stops import sharing_waits
from rcmsim.theory.task_formulas import takes_arrays, task_rates

Curve = Callable[[Array], Array]
"""Cost against interval: NaN where the cost is not known."""

CLEARLY_LESS = 1 - 1e-9
CLEARLY_LESS_SIMULATED = 0.99
"""Simulation noise must not make a task look better than doing nothing."""
_AT_THE_EDGE, _WIDENING, _MOST_WIDENINGS = 1.01, 1000.0, 8
_SHORTEST, _LONGEST = 1e-6, 1e3
"""Where a search starts, in typical lives."""
_FAILED_AT_TYPICAL_LIFE, _NEARLY_ALL = 0.632, 1 - 1e-7
_NO_GAIN = 1e-4
"""The share of the cost within which a free task is no better at one interval than at another."""


class Effort(NamedTuple):
    """How finely a curve is searched."""

    points_in_decade: int
    points_in_zoom: int
    zooms: int
    dips: int


CLOSED_FORM, INTEGRAL, SIMULATED = Effort(60, 33, 6, 3), Effort(16, 9, 8, 3), Effort(5, 7, 3, 1)


@dataclass(frozen=True)
class Optimum:
    interval: float | None
    """None when the task does not pay at any interval."""
    cost_per_hour: float | None


@dataclass(frozen=True)
class Cheapest:
    interval: float
    cost: float
    """Per unit of the mode's age."""
    pays: bool
    turns: bool = True
    """False if the cost only falls as the interval shrinks, so that the interval is no optimum."""


def cost_and_rate(mode: Mode, task: Task, intervals: Array) -> tuple[Array, Array]:
    """The mode's cost and its corrective jobs, per unit of age, with this as its only task. By formula, or NaN."""
    if mode.mandatory:
        return np.full(len(intervals), math.nan), np.full(len(intervals), math.nan)
    if mode.installed:
        each_case = [
            case.share * case.pace * np.array(cost_and_rate(case.mode, on_it, intervals * on_it.period))
            for case in typical_cases(mode.with_only(task, 1.0))
            for on_it in case.mode.tasks
        ]
        return tuple(np.sum(each_case, axis=0))
    with np.errstate(all="ignore"):
        if takes_arrays(mode, task) and (rates := task_rates(mode, task, intervals)):
            return rates.cost(mode, task), rates.corrective
        each = [task_rates(mode, task, interval) for interval in intervals.tolist()]
        pairs = [(rates.cost(mode, task), rates.corrective) if rates else (math.nan, math.nan) for rates in each]
    return np.array([cost for cost, _ in pairs], dtype=float), np.array([rate for _, rate in pairs], dtype=float)


def long_run_cost(mode: Mode, horizon: float | None = None) -> float:
    """Per unit of age. Infinite for a mode that only gets worse, and NaN if the calculation gave up."""
    found = long_run(mode, horizon or DEFAULT_HORIZON / mode.unit_hours)
    return found.cost(mode) if found else math.nan


def unmaintained_cost(mode: Mode, horizon: float | None = None) -> float:
    return long_run_cost(replace(mode, tasks=mode.mandatory), horizon)


def cost_curve(mode: Mode, task: Task, horizon: float | None = None) -> Curve:
    """With this as the mode's only task, by formula or else simulated."""
    if takes_arrays(mode, task):
        return lambda intervals: cost_and_rate(mode, task, intervals)[0]
    return lambda intervals: np.array([long_run_cost(mode.with_only(task, at), horizon) for at in intervals.tolist()])


def typical_life(mode: Mode) -> float:
    typical = float(mode.life.quantile(_FAILED_AT_TYPICAL_LIFE))
    return typical if math.isfinite(typical) else float(mode.life.quantile(mode.life.failed_by(HUGE) / 2))


def longest_allowed(mode: Mode, task: Task) -> float:
    """An inspection must leave time to act. Past the peak of its hazard, a part counts as failing no less often."""
    if task.kind == "on_condition" and (warning := net_warning(mode, task)) > 0:
        return warning / 2
    if task.kind == "discard" and mode.minimal and mode.evident and mode.life.wears_out:
        return mode.life.peak_age
    return math.inf


def interval_range(mode: Mode, task: Task) -> tuple[float, float]:
    """From far below any sensible interval to where the task hardly makes a difference."""
    typical = typical_life(mode)
    longest = typical * _LONGEST
    if not mode.minimal:
        longest = min(float(mode.life.quantile(_NEARLY_ALL)), longest)
    if not mode.evident:
        longest += 20 * (mode.demand_interval or 0.0)
    if task.clock == "asset" and task.kind in RENEWING and not mode.minimal and mode.evident:
        longest = min(longest, 3 * typical)
    return typical * _SHORTEST, longest


def effort_for(mode: Mode, task: Task) -> Effort:
    if takes_arrays(mode, task):
        return CLOSED_FORM
    probe = long_run(mode.with_only(task, min(typical_life(mode) / 3, longest_allowed(mode, task))), 1.0)
    return INTEGRAL if probe and probe.method != "simulation" else SIMULATED


def cheapest_alone(mode: Mode, task: Task, *, horizon: float | None = None, most: float = math.inf) -> Cheapest | None:
    """Up to the interval `most`. The search widens until the cost turns. None if no cost could be worked out."""
    low, high = interval_range(mode, task)
    high = min(high, most)
    low, effort = min(low, high / 1e4), effort_for(mode, task)
    curve, is_free = cost_curve(mode, task, horizon), task.job.mean_cost <= 0
    margin = CLEARLY_LESS_SIMULATED if effort is SIMULATED else CLEARLY_LESS
    left_alone = unmaintained_cost(mode, horizon)
    to_beat = left_alone * margin if left_alone > 0 else left_alone / margin
    # Failures take the place of some tasks, so at half a task's cost the floor is safe wherever it could bind.
    floor = min(task.job.mean_cost, mode.failure_cost or math.inf) / 2
    if is_free and effort is SIMULATED:
        return Cheapest(low, math.nan, pays=True, turns=False)
    for _ in range(_MOST_WIDENINGS):
        if (found := cheapest(curve, (low, high), least_cost=floor, effort=effort)) is None:
            return None
        interval, cost = found
        if not cost < to_beat:
            return Cheapest(interval, cost, pays=False)
        no_gain = _NO_GAIN * abs(left_alone if left_alone < math.inf else cost)
        if is_free and curve(np.array([low]))[0] <= cost + no_gain:
            return Cheapest(interval, cost, pays=True, turns=False)
        if interval < low * _AT_THE_EDGE:
            low, high = low / _WIDENING, low * 2
        elif interval * _AT_THE_EDGE > high and high < most:
            low, high = high / 2, min(high * _WIDENING, most)
        else:
            return Cheapest(interval, cost, pays=True)
    return Cheapest(interval, cost, pays=interval < typical_life(mode), turns=interval > typical_life(mode))


def cheapest(
    curve: Curve, span: tuple[float, float], *, least_cost: float, effort: Effort
) -> tuple[float, float] | None:
    """The interval and its cost. `least_cost` over an interval is a floor on the cost, which ends the search early.

    Scans down from the longest interval, then zooms in on the lowest dips. That copes with the corners of an
    inspection's curve, on which a method that follows slopes would stall.
    """
    low, high = span
    grid = np.geomspace(high, low, max(3, int(effort.points_in_decade * math.log10(high / low))))
    costs = np.full(len(grid), math.nan)
    chunk = len(grid) if effort is CLOSED_FORM else effort.points_in_decade // 2
    for at in range(0, len(grid), chunk):
        costs[at : at + chunk] = curve(grid[at : at + chunk])
        if least_cost / grid[at:][:chunk][-1] > np.fmin.reduce(costs):
            break
    costs = np.nan_to_num(costs, nan=math.inf, posinf=math.inf)
    padded = np.pad(costs, 1, constant_values=math.inf)
    lowest = np.flatnonzero((costs <= padded[:-2]) & (costs <= padded[2:]) & np.isfinite(costs))
    found = []
    for index in lowest[np.argsort(costs[lowest], kind="stable")][: effort.dips]:
        near, at, interval, cost = grid, index, grid[index], costs[index]
        for _ in range(effort.zooms):
            near = np.linspace(near[max(at - 1, 0)], near[min(at + 1, len(near) - 1)], effort.points_in_zoom)
            values = np.nan_to_num(curve(near), nan=math.inf, posinf=math.inf)
            at = int((values if values.min() <= cost else np.abs(near - interval)).argmin())
            if values[at] <= cost:
                interval, cost = near[at], values[at]
        found.append((float(cost), float(interval)))
    return min(found)[::-1] if found else None


def stands_alone(mode: Mode, task: Task) -> bool:
    """Whether the task's own formula describes its mode at any interval."""
    alone = mode.at(task.id, 1.0)
    return len(alone.planned) == 1 and keeps_its_times(alone)


def optimum_of(fleet: Fleet, mode: Mode, task: Task) -> Optimum | None:
    """By formula, for the whole asset. None if there is no formula, as there is not for a plant."""
    if fleet.plant:
        return None
    sharing = [
        other.job.name
        for part, other in sharing_waits(fleet.with_mode(mode.at(task.id, 1.0)))
        for _ in range(part.quantity)
    ]
    if not stands_alone(mode, task) or (task.job.name in sharing and len(sharing) > 1):
        return None
    found = cheapest_by_formula(mode, task)
    if found is None or not found.turns:
        return None
    if (cost := exact_values(fleet.with_mode(mode.at(task.id, found.interval))).cost) is None:
        return None
    if found.pays:
        return Optimum(found.interval, cost)
    return Optimum(None, exact_values(fleet.with_mode(replace(mode, tasks=()))).cost)


def cheapest_by_formula(mode: Mode, task: Task) -> Cheapest | None:
    """At any interval of an inspection, even one that is too late to be advised."""
    if effort_for(mode, task) is SIMULATED:
        return None
    return cheapest_alone(mode, task, most=math.inf if task.kind == "on_condition" else longest_allowed(mode, task))
