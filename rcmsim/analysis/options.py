"""The policies open to one failure mode, each at its best interval."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rcmsim.analysis.formulas import unmaintained_rates
from rcmsim.analysis.search import cheapest, cheapest_by_formula, cost_and_rate, interval_range, unmaintained_cost
from rcmsim.common.words import with_unit
from rcmsim.fleet.building import DEFAULT_HORIZON
from rcmsim.fleet.estimates import Exact, outcome_of
from rcmsim.fleet.model import RENEWING, Fleet, Job, Mode, Simulation, Task
from rcmsim.fleet.runs import Computing, simulate
from rcmsim.fleet.workload import jobs_per_run
from rcmsim.records.life_data import Array

Measure = Callable[[Array], tuple[Array, Array]]
"""The cost and the corrective jobs, per unit of age, at each interval."""

_JOBS_PER_RUN, _RUNS = 25_000, 8


@dataclass(frozen=True)
class Option:
    policy: str
    task: str | None = None
    interval: float | None = None
    cost_per_hour: float | None = None
    mtbf: float | None = None
    """In the mode's age unit. For a hidden mode, between multiple failures."""
    ruled_out: str | None = None
    method: str | None = None


def infeasible(mode: Mode | None, kind: str, evident: bool) -> str | None:
    """Why a kind of task cannot work for a mode at any interval."""
    if kind in RENEWING and mode and not mode.life.wears_out:
        return "the part does not wear out, so a newer one is no less likely to fail"
    if kind == "failure_finding" and evident:
        return "the failure is evident, so a test has nothing to find"
    return None


def run_to_failure(fleet: Fleet, mode: Mode) -> Option:
    per_hour = 1 / (mode.unit_hours * fleet.use)
    if rates := unmaintained_rates(mode):
        mtbf = 1 / rates.corrective if rates.corrective else None
        return Option("run_to_failure", None, None, rates.cost(mode) * per_hour, mtbf, method="formula")
    # The rate never settles, so give its average over the horizon.
    span = (fleet.simulation.horizon or DEFAULT_HORIZON) / mode.unit_hours
    failures = float(mode.life.cumulative_hazard(mode.age + span) - mode.life.cumulative_hazard(mode.age))
    mtbf = span / max(failures, 1e-300) + (mode.demand_interval or 0.0)
    cost = (mode.corrective.mean_cost + mode.demand_cost) / max(mtbf, 1e-300) * per_hour
    return Option("run_to_failure", None, None, cost, mtbf, method="average over the horizon")


def task_options(fleet: Fleet, mode: Mode, task: Task, computing: Computing, *, must_act: bool) -> list[Option]:
    """The task at its cheapest interval and, if that breaks the mode's limit, at the cheapest one that does not.

    With `must_act`, an interval so long that it is running to failure by another name is not offered.
    """
    if why := infeasible(mode, task.kind, mode.evident):
        return [Option(task.kind, task.id, ruled_out=why)]
    low, high = interval_range(mode, task)
    if task.kind == "on_condition":
        high = min(high, task.pf_interval.mean * (1 - 1e-6))
        if not (high > 0 and task.detection_probability):
            return [Option(task.kind, task.id, ruled_out="the inspection gets no warning of the failure")]
    has_formula = not np.isnan(cost_and_rate(mode, task, np.array([min(high, low * 3e5)]))[0]).all()
    measure = (lambda at: cost_and_rate(mode, task, at)) if has_formula else _simulated(fleet, mode, task, computing)

    def best(span: tuple[float, float], least_mtbf: float) -> Option | None:
        def curve(at: Array) -> Array:
            cost, rate = measure(at)
            return np.where(rate * least_mtbf > 1, math.inf, cost)

        if has_formula:
            found = cheapest_by_formula(mode, task, curve, span)
        else:
            found = cheapest(curve, (span[1] / 1e4, span[1]), least_cost=task.job.mean_cost / 2, effort="simulated")
        if found is None:
            return None
        cost, rate = (float(value[0]) for value in measure(np.array([found[0]])))
        per_hour, method = cost / (mode.unit_hours * fleet.use), "formula" if has_formula else "simulation"
        return Option(task.kind, task.id, found[0], per_hour, 1 / rate if rate else math.inf, method=method)

    span = min(low, high / 1e4), high
    free = best(span, 0.0)
    if free is None:
        return [Option(task.kind, task.id, ruled_out="its cost could not be worked out at any interval")]
    if must_act and (free.cost_per_hour or 0) * mode.unit_hours * fleet.use > 0.999 * unmaintained_cost(mode):
        return [best((span[0], min(high, max(float(mode.life.quantile(0.1)), 10 * span[0]))), 0.0) or free]
    if not mode.tolerable_mtbf or (free.mtbf or 0) >= mode.tolerable_mtbf:
        return [free]
    safe = best(span, mode.tolerable_mtbf)
    why = shortfall(mode, free.mtbf or 0.0) + ("" if safe else ", and no interval reaches that")
    return [replace(free, ruled_out=why), *([safe] if safe else [])]


def shortfall(mode: Mode, mtbf: float) -> str:
    tolerable = mode.tolerable_mtbf or math.inf
    ours, theirs = (with_unit(float(f"{value:.3g}"), mode.unit) for value in (mtbf, tolerable))
    return f"its MTBF of {ours} is {100 * (1 - mtbf / tolerable):.0f} % short of the tolerable {theirs}"


def _simulated(fleet: Fleet, mode: Mode, task: Task, computing: Computing) -> Measure:
    """One asset with this mode alone and no queues. The rate is its upper confidence limit, to err towards safety."""

    def free(job: Job) -> Job:
        return replace(job, crew=None, spare=None)

    task = replace(task, job=free(task.job), then=task.then and free(task.then))
    mode = replace(mode, corrective=free(mode.corrective), age=0.0)
    computing = Computing(computing.engine_for(40 * _RUNS * _JOBS_PER_RUN), computing.jobs)

    def alone(interval: float) -> Fleet:
        trial = Simulation(horizon=50 * interval * mode.unit_hours, seed=fleet.simulation.seed)
        own = Fleet((mode.with_only(task, interval),), simulation=trial)
        horizon = (trial.horizon or 0) * _JOBS_PER_RUN / jobs_per_run(own)
        return replace(own, simulation=replace(trial, horizon=horizon, warm_up=horizon / 20))

    def measure(intervals: Array) -> tuple[Array, Array]:
        fleets, pairs = [alone(interval) for interval in intervals.tolist()], []
        for runs in simulate(fleets, range(_RUNS), computing):
            found = outcome_of(runs, Exact())
            own, per_age = found.modes[mode.id], mode.unit_hours
            if own.unprotected and own.unprotected.high:  # far steadier than a count of rare multiple failures
                rate = own.unprotected.high / (mode.demand_interval or math.inf)
            else:
                rate = ((own.multiple_failures_per_1000h or own.failures_per_1000h).high or 0.0) / 1000 * per_age
            pairs.append((found.cost_per_hour.mean * per_age, rate))
        return np.array([cost for cost, _ in pairs]), np.array([rate for _, rate in pairs])

    return measure
