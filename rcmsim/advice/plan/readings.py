"""What the search takes from one run."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from rcmsim.advice.plan.spans import FEWEST_CYCLES, memory_hours
from rcmsim.common.arrays import Array
from rcmsim.model.modes import Mode
from rcmsim.model.work import Work
from rcmsim.simulation.flattening import FlatFleet
from rcmsim.simulation.spans import at_its_pace
from rcmsim.simulation.totals import Totals
from rcmsim.study.units import YEAR
from rcmsim.theory.crew_loads import crew_loads
from rcmsim.theory.fleet_totals import keeps_its_times
from rcmsim.theory.plants.conditions import Conditions
from rcmsim.theory.plants.layout import SHORT

_RARE, _BETTER_BY_FORMULA = 25, 400
"""Failures that are expected less often in a run are priced at their expected number. The second figure is for a mode
whose tasks keep their times, where the formula is sound."""

Name = tuple[str, str]
"""Either "spares" or "crews", and then its name."""


class Details(NamedTuple):
    """For each hour that one asset is in service."""

    upkeep: dict[Name, float]
    """What the stock costs to hold, or the crew to keep."""
    queue_hours: Counter[Name]
    queue_cost: Counter[Name]
    demand: Counter[Name]
    """The parts that are drawn, or the hours that are worked."""
    delays: dict[str, float]
    """The mean for each job, by its name."""
    stopped: Counter[str]
    """By the name of the mode or the service."""


class Reading(NamedTuple):
    cost: float
    """Per operating hour."""
    availability: float
    is_overloaded: bool = False
    details: Details | None = None


class _Hourly(NamedTuple):
    """For each job: what an hour of its stop costs, and takes from the availability."""

    in_all: Array
    lost_output: Array
    short: Array


def _hourly(flat: FlatFleet, plant: Conditions | None) -> _Hourly:
    jobs = [label.job for label in flat.labels]
    lost_output = np.array([plant.price_of(job) if plant else 0.0 for job in jobs])
    short = np.array([plant.loss_of(job)[SHORT] if plant else 1.0 for job in jobs])
    return _Hourly(lost_output + [job.downtime_rate for job in jobs], lost_output, short)


def _at_its_pace(mode: Mode, plant: Conditions | None) -> Mode:
    return at_its_pace(plant.fleet, mode) if plant else mode


def reading_of(
    flat: FlatFleet, totals: Totals, expected: Array, plant: Conditions | None, *, in_detail: bool
) -> Reading:
    """`expected` has a row for each mode: its cost and its failures by formula, as in `Priced`."""
    fleet, jobs, in_service = flat.fleet, totals.jobs, float(totals.run["service_hours"])
    counted = (fleet.simulation.horizon or 0.0) - fleet.simulation.warm_up
    by_job = np.sum(
        list(Work(flat.labels, *(jobs[key] for key in ("count", "wait", "duration", "stopped"))).costs().values()),
        axis=0,
    )
    holding = totals.stores["part_hours"] * [spare.holding_cost / YEAR for spare in fleet.spares.values()]
    cost, stopped = by_job.sum() + holding.sum() + fleet.yearly_cost_of_crews * counted / YEAR, jobs["stopped"].sum()
    hours, hourly = float(totals.run["hours_at_mean_use"]) * fleet.use, _hourly(flat, plant)
    if fleet.plant:
        cost += fleet.plant.yearly_cost * counted / YEAR + fleet.plant.lost_output_rate * totals.run["lost"]
        hours, stopped = counted, totals.run["short"]
    owners, queued = np.array(flat.job_owners), jobs["crew_queue"] + jobs["spare_queue"]
    own_costs = by_job + jobs["stopped"] * hourly.lost_output - queued * hourly.in_all
    in_all = expected * (counted if plant else in_service)
    for index, (mode, (mode_cost, failures)) in enumerate(zip(fleet.modes, in_all, strict=True)):
        if not np.isfinite(mode_cost):
            continue
        row = flat.correctives[mode.id]
        missing = failures - jobs["count"][row]
        hours_missing, paced = missing * mode.corrective.mean_stop, _at_its_pace(mode, plant)
        if FEWEST_CYCLES * memory_hours(paced) > counted:  # too few of its cycles were simulated to price it
            cost += mode_cost - own_costs[owners == index].sum()
            stopped += hours_missing * hourly.short[row]
        elif failures < (_BETTER_BY_FORMULA if keeps_its_times(mode) and paced is mode else _RARE):
            cost += missing * mode.failure_cost + hours_missing * hourly.lost_output[row]
            stopped += hours_missing * hourly.short[row]
    available = counted - totals.run["short"] if plant else in_service
    reading = Reading(float(cost) / hours, float(available / (available + max(stopped, 0.0))))
    if not in_detail:
        return reading
    upkeep = {("spares", name): float(own) / in_service for name, own in zip(fleet.spares, holding, strict=True)}
    upkeep |= {
        ("crews", n): crew.size * crew.yearly_cost * counted / YEAR / in_service for n, crew in fleet.crews.items()
    }
    loads = crew_loads(fleet, flat.labels, jobs["count"] / in_service)
    details = _details(flat, totals, upkeep, hourly)
    return reading._replace(is_overloaded=any(load >= 1 for load in loads.values()), details=details)


def _details(flat: FlatFleet, totals: Totals, upkeep: dict[Name, float], hourly: _Hourly) -> Details:
    details, in_service = (
        Details(upkeep, Counter(), Counter(), Counter(), {}, Counter()),
        float(totals.run["service_hours"]),
    )
    keys, parts = ("count", "duration", "stopped", "crew_queue", "spare_queue"), flat.fleet.parts
    sums = np.column_stack([totals.jobs[key] for key in keys]) / in_service
    sums = np.column_stack([sums, hourly.in_all, hourly.short])
    for label, row, owner, own in zip(flat.labels, flat.tables.jobs, flat.job_owners, sums.tolist(), strict=True):
        job, (count, worked, stopped, for_crew, for_spare, price, short) = label.job, own
        details.stopped[parts[owner].id] += stopped
        details.delays[job.name] = (for_crew + for_spare) / count if count else 0.0
        for name, is_used, used, queued in (
            (("crews", job.crew or ""), row.crew >= 0, worked, for_crew),
            (("spares", job.spare or ""), row.spare >= 0, count, for_spare),
        ):
            if is_used:
                details.demand[name] += used
                details.queue_hours[name] += queued * short
                details.queue_cost[name] += queued * price
    return details
