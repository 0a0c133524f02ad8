"""How far thin data could move the advice. More runs shrink the simulation's noise; only more data shrinks this."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rcmsim.advice.candidates import as_swept
from rcmsim.advice.sensitivity.remarks import Remark
from rcmsim.common.arrays import Array
from rcmsim.common.results import Progress, Result, no_progress
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Job, Mode, Sweep, Task
from rcmsim.simulation.random_numbers import key_of
from rcmsim.theory.cheapest_interval import (
    CLEARLY_LESS,
    cost_and_rate,
    interval_range,
    longest_allowed,
    stands_alone,
    unmaintained_cost,
)
from rcmsim.theory.plants.conditions import one_by_one
from rcmsim.theory.task_formulas import takes_arrays

_QUICK_RESAMPLES, _QUICK_RESAMPLES_OF_INTEGRAL, _MOST_INTERVALS = 500, 40, 200


@dataclass(frozen=True)
class Chance:
    interval: float | None
    probability_best: float
    expected_regret: float
    """Per operating hour: how much more this costs than the true optimum would, on average."""


@dataclass(frozen=True)
class OptimumRange:
    """None stands for not doing the task."""

    median: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True, kw_only=True)
class DataUncertainty(Result):
    optimum: OptimumRange
    candidates: tuple[Chance, ...]
    advised: float | None
    expected_regret: float
    worth_per_year: float
    """What the fleet would save in a year, on average, by knowing the fitted models exactly."""
    unit: str
    resamples: int
    method: str
    confidence: float
    summary: str = ""
    """In words, which `reporting` adds."""
    notes: tuple[str, ...] = ()
    is_advised: bool = True
    """False if no candidate meets its limits. Otherwise an `advised` of None stands for not doing the task."""
    followed: Chance = field(repr=False)
    """That of the advised interval or, if none is advised, of the cheapest."""
    currency: str = field(repr=False)
    some_miss_limits: bool = field(default=False, repr=False)
    limit_binds: bool = field(default=False, repr=False)
    """Whether a limit rules out the cheapest interval."""
    remarks: tuple[Remark, ...] = field(default=(), repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [vars(chance) for chance in self.candidates]


def plausible_modes(fleet: Fleet, mode: Mode, count: int) -> Iterator[Mode]:
    """The mode with each of its fitted distributions drawn from what its data allow."""
    drawn = {
        name: [
            fit.as_used(model)
            for model in fit.resample(count, np.random.default_rng(key_of(fleet.simulation.seed, name)))
        ]
        for (owner, name), fit in fleet.fits.items()
        if owner == mode.id
    }

    def job(job: Job, index: int) -> Job:
        return replace(job, duration=drawn[job.name][index]) if job.name in drawn else job

    for i in range(count):
        tasks = tuple(replace(task, job=job(task.job, i), then=task.then and job(task.then, i)) for task in mode.tasks)
        life = drawn["life"][i] if "life" in drawn else mode.life
        yield replace(mode, life=life, corrective=job(mode.corrective, i), tasks=tasks, doubt=None)


def quick_uncertainty(
    fleet: Fleet, mode: Mode, task: Task, intervals: Sequence[float], advised: float | None, availability: float
) -> DataUncertainty | None:
    """Enough resamples for one line of advice, if the life was fitted and there is a formula."""
    if (mode.id, "life") not in fleet.fits:
        return None
    is_cheap = takes_arrays(mode, task) and len(intervals) < _MOST_INTERVALS
    count = _QUICK_RESAMPLES if is_cheap else _QUICK_RESAMPLES_OF_INTEGRAL
    return uncertainty_by_formula(fleet, mode, task, intervals[:_MOST_INTERVALS], advised, availability, count)


def uncertainty_by_formula(
    fleet: Fleet,
    mode: Mode,
    task: Task,
    intervals: Sequence[float],
    advised: float | None,
    availability: float,
    count: int,
    progress: Progress = no_progress,
) -> DataUncertainty | None:
    method = "formula, without queues" if fleet.can_queue() else "formula"
    if fleet.plant:
        (mode, task), fleet, availability = as_swept(fleet, Sweep(mode, task)), one_by_one(fleet), 1.0
        mode = mode.with_task(task := replace(task, takes_turns=False))  # its price allows for that
    if not stands_alone(mode, task) or (advised and advised not in intervals):
        return None
    closed, at = takes_arrays(mode, task), mode.tasks.index(task)
    longest = interval_range(mode, task)[1]
    if task.kind == "discard":
        longest = min(longest, longest_allowed(mode, task))
    scan = np.geomspace(longest / (1e6 if closed else 1e3), longest, 200 if closed else 20)
    if np.isnan(curve := cost_and_rate(mode, task, scan)[0]).all():
        return None
    centre = scan[np.nanargmin(curve)]
    fine = np.geomspace(centre / 6, min(centre * 6, 3 * longest), 120 if closed else 20)
    if closed and mode.life.bends and not mode.life.corners:  # the cost turns sharply at a threshold
        fine = np.append(fine, np.geomspace(centre / 1.2, centre * 1.2, 150))
    grid = np.unique(np.concatenate([fine, scan[::8][scan[::8] > (0 if closed else fine[0])], intervals]))
    costs = np.empty((count, len(grid) + 1))
    for index, drawn in enumerate(plausible_modes(fleet, mode, count)):
        costs[index, :-1], costs[index, -1] = cost_and_rate(drawn, drawn.tasks[at], grid)[0], unmaintained_cost(drawn)
        progress((index + 1) / count)
    return summarise_draws(
        fleet, mode, costs * fleet.per_hour(mode, 1.0), grid, intervals, advised, availability, method
    )


def summarise_draws(
    fleet: Fleet,
    mode: Mode,
    costs: Array,
    grid: Array,
    intervals: Sequence[float],
    advised: float | None,
    availability: float,
    method: str,
) -> DataUncertainty:
    """`costs` has a row for each draw, and a column for each interval of `grid` and then one for no task."""
    costs = np.nan_to_num(costs, nan=math.inf, posinf=math.inf)
    costs[:, -1] *= CLEARLY_LESS
    least, confidence = costs.min(axis=1, keepdims=True), fleet.simulation.confidence
    regrets = (costs - least).mean(axis=0)
    tail = (1 - confidence) / 2
    ages = np.quantile(_optima(costs, grid, method != "simulation"), [0.5, tail, 1 - tail], method="nearest")
    optimum = OptimumRange(*(float(age) if math.isfinite(age) else None for age in ages))
    columns = [*np.searchsorted(grid, intervals), len(grid)]
    wins = np.bincount(costs[:, columns].argmin(axis=1), minlength=len(columns)) / len(costs)
    chances = [
        Chance(*figures) for figures in zip([*intervals, None], wins.tolist(), regrets[columns].tolist(), strict=True)
    ]
    followed = next(chance for chance in chances if chance.interval == advised)
    worth = float(regrets.min()) * fleet.hours_a_year(availability)
    return DataUncertainty(
        optimum=optimum,
        candidates=tuple(chances),
        advised=advised,
        expected_regret=followed.expected_regret,
        worth_per_year=worth,
        unit=mode.unit,
        resamples=len(costs),
        method=method,
        confidence=confidence,
        followed=followed,
        currency=fleet.currency,
    )


def minding_limits(found: DataUncertainty, *, is_advised: bool, binds: bool) -> DataUncertainty:
    """For a study in which some of the intervals are not known to meet their limits."""
    advised = found.advised if is_advised else None
    return replace(found, advised=advised, is_advised=is_advised, some_miss_limits=True, limit_binds=binds)


def _optima(costs: Array, grid: Array, smooth: bool) -> Array:
    """Each draw's best interval, from a parabola through its three lowest points. Infinity is for no task."""
    best = costs.argmin(axis=1)
    optima = np.append(grid, math.inf)[best]
    inner = np.flatnonzero((best > 0) & (best < len(grid) - 1) & smooth)
    (x0, x1, x2), (y0, y1, y2) = grid[best[inner] + [[-1], [0], [1]]], costs[inner, best[inner] + [[-1], [0], [1]]]
    with np.errstate(all="ignore"):
        left, right = (x1 - x0) * (y1 - y2), (x1 - x2) * (y1 - y0)
        vertex = x1 - ((x1 - x0) * left - (x1 - x2) * right) / (2 * (left - right))
    optima[inner] = np.where(np.isfinite(vertex), np.clip(vertex, x0, x2), x1)
    return optima
