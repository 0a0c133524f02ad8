"""Whether each crew could do the work that a plan asks of it.

A simulation cannot show this by itself. Assets that queue stop ageing and tasks that are put off get skipped, so an
overloaded crew always seems to be just coping.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rcmsim.common.arrays import Array
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import WAIT, JobLabel, Mode, Task
from rcmsim.theory.mode_rates import job_rates
from rcmsim.theory.plants.conditions import as_used_in
from rcmsim.theory.plants.stops import on_time


def crew_loads(fleet: Fleet, labels: Sequence[JobLabel], simulated: Array) -> dict[str, float]:
    """The work over the capacity, if nothing had to queue. `simulated` has each job's count per hour in service."""
    if not fleet.crews:
        return {}
    rates = dict(zip((label.job.name for label in labels), simulated.tolist(), strict=True))
    for mode in fleet.parts:
        for task in mode.planned:
            if task.is_booked:
                share = fleet.groups[mode.group].size / fleet.size if fleet.plant else 1.0
                rates[task.job.name] = max(
                    rates[task.job.name], share * _if_never_put_off(as_used_in(fleet, mode), task)
                )
    jobs = [(label.job, rates[label.job.name]) for label in labels if label.event != WAIT]
    in_service = fleet.size / (1 + sum(rate * job.mean_stop for job, rate in jobs))
    loads = dict.fromkeys(fleet.crews, 0.0)
    for job, rate in jobs:
        if job.crew:
            crew = fleet.crews[job.crew]
            at_work = crew.share_on_shift if crew.keeps_to_shift(emergency=job.emergency) else 1.0
            loads[job.crew] += float(in_service * rate * job.duration.mean / (crew.size * at_work))
    return loads


def _if_never_put_off(mode: Mode, task: Task) -> float:
    """How often it would be done in an hour of service if it were never put off, and were the mode's only task."""
    rates = job_rates(replace(mode, tasks=(task,))) if task.clock == "age" and mode.has_life else None
    if rates:
        return mode.quantity * float(rates.task) / mode.unit_hours
    return on_time(mode, task)
