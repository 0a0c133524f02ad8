"""Finding a task's cheapest interval, between any grid's points."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rcmsim.analysis.exact import exact_values, sharing_waits, takes_opportunities
from rcmsim.analysis.formulas import takes_arrays, task_rates, unmaintained_rates
from rcmsim.common.words import with_unit
from rcmsim.fleet.model import RENEWING, Fleet, Mode, Task
from rcmsim.records.life_data import Array

Curve = Callable[[Array], Array]
"""Cost against interval: infinite where an interval is ruled out, and NaN where the cost is not known."""

CLEARLY_LESS = 1 - 1e-9


@dataclass(frozen=True)
class Optimum:
    interval: float | None
    """None when the task does not pay at any interval."""
    cost_per_hour: float | None


def cost_and_rate(mode: Mode, task: Task, intervals: Array) -> tuple[Array, Array]:
    """The mode's cost and its corrective jobs, per unit of age, with this as its only task."""
    with np.errstate(all="ignore"):
        if takes_arrays(mode, task) and (rates := task_rates(mode, task, intervals)):
            return rates.cost(mode, task), rates.corrective
        each = [task_rates(mode, task, interval) for interval in intervals.tolist()]
        pairs = [(own.cost(mode, task), own.corrective) if own else (math.nan, math.nan) for own in each]
    return np.array([cost for cost, _ in pairs], dtype=float), np.array([rate for _, rate in pairs], dtype=float)


def unmaintained_cost(mode: Mode) -> float:
    """Per unit of age in the long run, which is infinite for a mode that only gets worse."""
    if rates := unmaintained_rates(mode):
        return float(rates.cost(mode))
    each = mode.corrective.mean_cost + mode.demand_cost
    if not mode.minimal or not each:
        return 0.0
    if mode.evident:
        return mode.life.final_hazard * each
    return (
        each / (1 / mode.life.final_hazard + mode.demand_interval)
        if mode.life.final_hazard and mode.demand_interval
        else 0.0
    )


def interval_range(mode: Mode, task: Task) -> tuple[float, float]:
    """From far below any sensible interval to where the task no longer makes a difference."""
    life = mode.life
    typical = float(life.quantile(0.632))
    typical = typical if math.isfinite(typical) else float(life.quantile(life.failed_by(1e300) / 2))
    longest = typical * 1e3 if mode.minimal else min(float(life.quantile(1 - 1e-7)), typical * 1e3)
    if not mode.evident:
        longest += 20 * (mode.demand_interval or 0.0)
    if task.clock == "asset" and task.kind in RENEWING and not mode.minimal:
        longest = min(longest, 3 * typical)
    return typical * 1e-6, longest


def cheapest(curve: Curve, span: tuple[float, float], *, least_cost: float, effort: str) -> tuple[float, float] | None:
    """The interval and its cost. `least_cost` over an interval is a floor on the cost, which ends the search early.

    Scans down from the longest interval, then zooms in on the lowest dips. That copes with the corners of an
    inspection's curve and the cliff at a safety limit, on which a method that follows slopes would stall.
    """
    per_decade, points, rounds, dips = {"closed": (60, 33, 6, 3), "integral": (16, 9, 8, 3), "simulated": (5, 7, 2, 1)}[
        effort
    ]
    low, high = span
    grid = np.geomspace(high, low, max(3, int(per_decade * math.log10(high / low))))
    costs = np.full(len(grid), math.nan)
    chunk = len(grid) if effort == "closed" else per_decade // 2
    for at in range(0, len(grid), chunk):
        costs[at : at + chunk] = curve(grid[at : at + chunk])
        best = np.fmin.reduce(costs)
        if math.isfinite(best) and (
            least_cost / grid[at:][:chunk][-1] > best or np.isnan(costs[at : at + chunk]).all()
        ):
            break
    costs = np.nan_to_num(costs, nan=math.inf, posinf=math.inf)
    padded = np.pad(costs, 1, constant_values=math.inf)
    lowest = np.flatnonzero((costs <= padded[:-2]) & (costs <= padded[2:]) & np.isfinite(costs))
    found = []
    for index in lowest[np.argsort(costs[lowest], kind="stable")][:dips]:
        near, at, interval, cost = grid, index, grid[index], costs[index]
        for _ in range(rounds):
            near = np.linspace(near[max(at - 1, 0)], near[min(at + 1, len(near) - 1)], points)
            values = np.nan_to_num(curve(near), nan=math.inf, posinf=math.inf)
            at = int((values if values.min() <= cost else np.abs(near - interval)).argmin())
            if values[at] <= cost:
                interval, cost = near[at], values[at]
        found.append((float(cost), float(interval)))
    return min(found)[::-1] if found else None


def cheapest_by_formula(mode: Mode, task: Task, curve: Curve, span: tuple[float, float]) -> tuple[float, float] | None:
    # Failures take the place of some tasks, so at half a task's cost the floor is safe wherever it could bind.
    least = min(task.job.mean_cost, mode.corrective.mean_cost + mode.demand_cost) / 2
    return cheapest(curve, span, least_cost=least, effort="closed" if takes_arrays(mode, task) else "integral")


def cheapest_alone(mode: Mode, task: Task) -> tuple[float, float] | None:
    return cheapest_by_formula(mode, task, lambda at: cost_and_rate(mode, task, at)[0], interval_range(mode, task))


def stands_alone(mode: Mode, task: Task) -> bool:
    """Whether the task's own formula describes its mode at any interval."""
    alone = mode.at(task.id, 1.0)
    return len(alone.planned) == 1 and not takes_opportunities(alone)


def optimum_of(fleet: Fleet, mode: Mode, task: Task) -> Optimum | None:
    """By formula, for the whole asset. None if there is no formula."""
    sharing = [name for name, _ in sharing_waits(fleet.with_mode(mode.at(task.id, 1.0)))]
    if not stands_alone(mode, task) or (task.job.name in sharing and len(sharing) > 1):
        return None
    found = cheapest_alone(mode, task)
    if found is None or (cost := exact_values(fleet.with_mode(mode.at(task.id, found[0]))).cost) is None:
        return None
    if found[1] < unmaintained_cost(mode) * CLEARLY_LESS:
        return Optimum(found[0], cost)
    return Optimum(None, exact_values(fleet.with_mode(replace(mode, tasks=()))).cost)


def usual_intervals(mode: Mode, task: Task) -> tuple[list[float], str]:
    """Round intervals on both sides of the likely best, for when none are given, and a note that says so."""
    alone = cheapest_alone(mode, task)
    median = float(mode.life.quantile(mode.life.failed_by(1e300) / 2))
    centre = (
        (alone[0] if alone and alone[1] < unmaintained_cost(mode) * CLEARLY_LESS else None)
        or task.interval
        or task.pf_interval.mean / 2
        or median
    )
    power = 10 ** math.floor(math.log10(centre / 8))
    step = min((size * power for size in (1, 2, 2.5, 5, 10)), key=lambda size: abs(math.log(8 * size / centre)))
    found = [
        float(f"{step * k:.6g}") for k in range(max(1, round(0.4 * centre / step)), round(1.8 * centre / step) + 1)
    ]
    first, last, by = (with_unit(value, mode.unit) for value in (found[0], found[-1], step))
    return found, f"Trying {task.id} from {first} to {last} in steps of {by}. Choose others with --interval."
