"""What the search takes from one run."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from rcmsim.advice.plan.spans import FEWEST_CYCLES, memory_hours
from rcmsim.common.arrays import Array
from rcmsim.model.work import Work
from rcmsim.simulation.flattening import FlatFleet
from rcmsim.simulation.totals import Totals
from rcmsim.study.units import YEAR
from rcmsim.theory.crew_loads import crew_loads
from rcmsim.theory.fleet_totals import keeps_its_times

_RARE, _BETTER_BY_FORMULA = 25, 400
"""Failures that are expected less often in a run are priced at their expected number. The second figure is for a mode
whose tasks keep their times, where the formula is sound."""

Name = tuple[str, str]
"""spares or crews, and which."""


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


def reading_of(flat: FlatFleet, totals: Totals, expected: Array, *, in_detail: bool) -> Reading:
    """`expected` has a row for each mode: its cost and its failures by formula, for each hour in service."""
    fleet, jobs, in_service = flat.fleet, totals.jobs, float(totals.run["service_hours"])
    counted = (fleet.simulation.horizon or 0.0) - fleet.simulation.warm_up
    by_job = np.sum(
        list(Work(flat.labels, *(jobs[key] for key in ("count", "wait", "duration", "stopped"))).costs().values()),
        axis=0,
    )
    holding = totals.stores["part_hours"] * [spare.holding_cost / YEAR for spare in fleet.spares.values()]
    cost, stopped = by_job.sum() + holding.sum() + fleet.yearly_cost_of_crews * counted / YEAR, jobs["stopped"].sum()
    owners = np.array([flat.owners[job.mode] for job in flat.tables.jobs])
    queued = jobs["crew_queue"] + jobs["spare_queue"]
    queue_costs = queued * [label.job.downtime_rate for label in flat.labels]
    correctives = {flat.owners[row]: part.corrective for row, part in enumerate(flat.tables.modes)}
    for index, (mode, (mode_cost, failures)) in enumerate(zip(fleet.modes, expected * in_service, strict=True)):
        if not np.isfinite(mode_cost):
            continue
        missing = failures - jobs["count"][correctives[index]]
        if FEWEST_CYCLES * memory_hours(mode) > counted:  # too few of its cycles were simulated to price it
            cost += mode_cost - (by_job - queue_costs)[owners == index].sum()
            stopped += missing * mode.corrective.mean_stop
        elif failures < (_BETTER_BY_FORMULA if keeps_its_times(mode) else _RARE):
            cost, stopped = cost + missing * mode.failure_cost, stopped + missing * mode.corrective.mean_stop
    hours = float(totals.run["hours_at_mean_use"]) * fleet.use
    reading = Reading(float(cost) / hours, in_service / (in_service + max(float(stopped), 0.0)))
    if not in_detail:
        return reading
    upkeep = {("spares", name): float(own) / in_service for name, own in zip(fleet.spares, holding, strict=True)}
    upkeep |= {
        ("crews", n): crew.size * crew.yearly_cost * counted / YEAR / in_service for n, crew in fleet.crews.items()
    }
    loads = crew_loads(fleet, flat.labels, jobs["count"] / in_service)
    details = _details(flat, totals, upkeep, owners.tolist())
    return reading._replace(is_overloaded=any(load >= 1 for load in loads.values()), details=details)


def _details(flat: FlatFleet, totals: Totals, upkeep: dict[Name, float], owners: list[int]) -> Details:
    details, in_service = (
        Details(upkeep, Counter(), Counter(), Counter(), {}, Counter()),
        float(totals.run["service_hours"]),
    )
    keys, parts = ("count", "duration", "stopped", "crew_queue", "spare_queue"), flat.fleet.parts
    sums = np.column_stack([totals.jobs[key] for key in keys]) / in_service
    for label, row, owner, own in zip(flat.labels, flat.tables.jobs, owners, sums.tolist(), strict=True):
        job, (count, worked, stopped, for_crew, for_spare) = label.job, own
        details.stopped[parts[owner].id] += stopped
        details.delays[job.name] = (for_crew + for_spare) / count if count else 0.0
        for name, is_used, used, queued in (
            (("crews", job.crew or ""), row.crew >= 0, worked, for_crew),
            (("spares", job.spare or ""), row.spare >= 0, count, for_spare),
        ):
            if is_used:
                details.demand[name] += used
                details.queue_hours[name] += queued
                details.queue_cost[name] += queued * job.downtime_rate
    return details
