"""What one mode's policy would cost, by formula, given what the rest of the plan offers it and charges it.

These figures only rank policies for the simulator to try. Only the lower bound is reported from them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rcmsim.advice.plan.programme import Policy, Timing
from rcmsim.lifetimes.distributions import NOTHING, Constant
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import RENEWING, Job, Mode, Task
from rcmsim.theory.mode_rates import long_run
from rcmsim.theory.plants.conditions import Conditions
from rcmsim.theory.plants.layout import SHORT


@dataclass(frozen=True, eq=False)
class Prices:
    """What a job costs the rest of the fleet, besides its own cost."""

    stopped_hour: float = 0.0
    """Above 0 only to reach a floor under availability."""
    crew_hours: dict[str, float] = field(default_factory=dict)
    """By crew: an hour of its work makes other jobs queue."""
    delays: dict[str, float] = field(default_factory=dict)
    """By job: the mean hours for which it waits for its spare, its crew or the shift."""
    waits_are_free: bool = False
    """Those of tasks, as if each always found a stop to share."""
    plant: Conditions | None = None

    def assets(self, mode: Mode) -> float:
        """Those whose hours a figure is for: one of a fleet, or all that are in service in a group of a plant."""
        return self.plant.in_service(mode.group) if self.plant else 1.0

    def of_hour_stopped(self, job: Job) -> float:
        if self.plant is None:
            return job.downtime_rate + self.stopped_hour
        return job.downtime_rate + self.plant.price_of(job) + self.stopped_hour * float(self.plant.loss_of(job)[SHORT])

    def on(self, job: Job, *, share_of_wait: float = 1.0) -> Job:
        if not job.stops:
            return job
        hourly = self.of_hour_stopped(job)
        more = self.crew_hours.get(job.crew or "", 0.0) * job.duration.mean + self.delays.get(job.name, 0.0) * hourly
        wait = Constant(job.wait.mean * share_of_wait) if share_of_wait else NOTHING
        return replace(job, fixed_cost=job.fixed_cost + more, downtime_rate=hourly, wait=wait)


class Stops(NamedTuple):
    """Those of an asset that give a task its opportunities, in hours of service."""

    every: float = math.inf
    """Between services."""
    by_chance: float = 0.0
    """For each hour."""

    def until_next(self, at_most: float) -> tuple[float, float]:
        """From a moment taken at random: the mean time to a stop or to `at_most`, and the chance of no stop by then."""
        end, rate = min(at_most, self.every), self.by_chance
        none_by_chance = math.exp(-rate * end)
        if rate * end < 1e-6:
            return end - end**2 / self.every / 2, 1 - end / self.every
        mean = (1 - none_by_chance) / rate - (1 - none_by_chance * (1 + rate * end)) / rate**2 / self.every
        return mean, none_by_chance * (1 - end / self.every)


class Priced(NamedTuple):
    """For each hour that one asset is in service. The cost and the failures of a plant are for each clock hour."""

    cost: float
    """Infinite if it could not be worked out, or if the failures come ever more often."""
    failures: float = 0.0
    stops: float = 0.0
    """Those that the mode causes by itself."""


def priced(fleet: Fleet, mode: Mode, policy: Policy, prices: Prices, stops: Stops) -> Priced:
    """`mode` already has the tasks of the `policy`."""
    tasks, own_stops = [], 0.0
    for task, timing in zip(mode.tasks, policy, strict=True):
        if timing:
            hours, share_of_wait = _in_effect(task, timing, stops)
            then, interval = task.then and prices.on(task.then), task.period * hours / timing.interval.hours
            job = prices.on(task.job, share_of_wait=0.0 if prices.waits_are_free else share_of_wait)
            tasks.append(replace(task, interval=interval, opportunity_age=None, job=job, then=then))
            own_stops += task.job.stops * share_of_wait * (not timing.interval.is_shared) / hours
    plan = replace(mode, tasks=tuple(tasks), corrective=prices.on(mode.corrective), doubt=None)
    plan = prices.plant.as_used(plan) if prices.plant else plan
    found = long_run(plan, fleet.horizon_of(mode))
    if found is None or not math.isfinite(found.cost(plan)):
        return Priced(math.inf)
    per_hour = mode.quantity / mode.unit_hours
    failures, assets = found.failures * per_hour, prices.assets(mode)
    in_all = failures * mode.corrective.stops + own_stops * mode.quantity
    return Priced(assets * found.cost(plan) * per_hour, assets * failures, in_all)


def _in_effect(task: Task, timing: Timing, stops: Stops) -> tuple[float, float]:
    """The mean hours between its jobs, and the share of its wait that it pays for."""
    interval, wait = timing.interval, task.job.wait.mean
    if timing.opportunity and task.kind in RENEWING and timing.opportunity.hours < interval.hours:
        later, missed = stops.until_next(interval.hours - timing.opportunity.hours)
        # Rounded, so that policies which are nearly alike are worked out once.
        return float(f"{timing.opportunity.hours + later:.3g}"), round(missed, 2)
    if interval.shared_wait is not None:
        return interval.hours, max(0.0, 1 - interval.shared_wait / wait) if wait else 0.0
    return interval.hours, 1.0
