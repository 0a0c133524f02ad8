"""The tables behind the report's sliders.

As long as the same jobs are done, cost is linear in each price, and in each wait. So the cost at any setting is a sum
of terms, each a product of at most two of the sliders' changes. The page adds them up and needs no model of its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from rcmsim.advice.candidates import Candidate, late_rows
from rcmsim.advice.evaluate import Evaluation
from rcmsim.advice.ranking import comparable_work, has_formula
from rcmsim.advice.risk import is_allowed
from rcmsim.common.arrays import Array
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import WAIT, Job, JobLabel, Sweep, wait_alone
from rcmsim.model.project import Project
from rcmsim.model.work import Work
from rcmsim.study.settings import Setting
from rcmsim.theory.fleet_totals import exact_values
from rcmsim.theory.shared_stops import sharing_waits

_PRICES = ("parts", "overhead", "labour_rate")


@dataclass(frozen=True)
class Slider:
    path: str
    value: float
    job: str
    """Whose figure it is: emergency or scheduled jobs, or the mode's corrective job, its task, or the task's then."""
    key: str


class Withheld(Enum):
    """Why a slider is not offered. All but the last are what a change in a wait would also change."""

    QUEUES = auto()
    LOST_OUTPUT = auto()
    HOURS_OF_HOLDING = auto()
    SHARED_STOPS = auto()
    JOBS_IN_HORIZON = auto()
    AGE_FACTOR = auto()


@dataclass(frozen=True)
class Term:
    sliders: tuple[int, ...]
    change: list[float]
    """For each row. It counts times (factor - 1) of each of its sliders."""


@dataclass(frozen=True)
class WhatIf:
    plans: list[str]
    intervals: list[float | None]
    costs: list[float]
    allowed: list[bool]
    """Whether each row may be advised. No slider changes how often a part fails, so none changes this."""
    sliders: list[Slider]
    terms: list[Term]
    method: str
    withheld: list[Withheld]


def _jobs(fleet: Fleet) -> dict[str, Job]:
    tasks = (task for mode in fleet.parts for task in mode.tasks)
    jobs = [*(mode.corrective for mode in fleet.modes), *(label.job for task in tasks for label in task.jobs(None))]
    return {job.name: job for job in jobs}


def _age_factors(fleet: Fleet) -> list[float]:
    return [task.age_factor for mode in fleet.modes for task in mode.tasks]


def _repriced(label: JobLabel, prices: dict[str, Job]) -> Job:
    if label.event == WAIT:
        return wait_alone(prices[label.job.name.removesuffix(f"/{WAIT}")])
    return prices.get(label.job.name, label.job)


def _priced(work: Work, prices: dict[str, Job], waits: dict[str, Job]) -> float:
    """The same work at other prices, and with other mean waits."""
    jobs = [label.job for label in work.labels]
    more = work.wait * [waits.get(job.name, job).wait.mean / job.wait.mean - 1 if job.wait.mean else 0 for job in jobs]
    labels = [replace(label, job=_repriced(label, prices)) for label in work.labels]
    return sum(
        float(cost.sum())
        for cost in Work(labels, work.count, work.wait + more, work.duration, work.stopped + more).costs().values()
    )


def _offered(project: Project, sweep: Sweep | None) -> list[Slider]:
    scenario, found = project.study.scenario, []
    for name in ("emergency", "scheduled"):
        found.append(Slider(f"{name}.wait", float(project.fleet.waits[name].mean), name, "wait"))
        found.append(Slider(f"{name}.downtime_rate", getattr(scenario, name).downtime_rate, name, "downtime_rate"))
    for mode in [sweep.mode] if sweep else project.fleet.modes[:1]:
        spec = project.study.modes[mode.id].spec
        jobs = [(f"modes.{mode.id}.corrective", "corrective", spec.corrective)]
        if sweep:
            task = spec.tasks[spec.task_ids.index(sweep.task.id)]
            jobs += [(f"tasks.{sweep.task.id}", "task", task), (f"tasks.{sweep.task.id}.then", "then", task.then)]
        for path, name, job in jobs:
            found += [Slider(f"{path}.{key}", getattr(job, key, 0.0), name, key) for key in _PRICES]
    return [slider for slider in found if slider.value]


def _why_waits_are_fixed(rows: Sequence[Candidate], by_formula: bool) -> Withheld | None:
    for fleet in (row.fleet for row in rows):
        if fleet.plant:
            return Withheld.LOST_OUTPUT
        if fleet.can_queue():
            return Withheld.QUEUES
        if fleet.yearly_cost_of_crews or any(spare.holding_cost for spare in fleet.spares.values()):
            return Withheld.HOURS_OF_HOLDING
        if len({task.job.wait for _, task in sharing_waits(fleet)}) > 1 or fleet.register:
            return Withheld.SHARED_STOPS
        if not by_formula and fleet.simulation.horizon:
            return Withheld.JOBS_IN_HORIZON
    return None


def what_if(project: Project, sweep: Sweep | None, rows: Sequence[Candidate], evaluation: Evaluation) -> WhatIf:
    results = evaluation.results
    by_formula = has_formula(results)
    works = [work for row in rows if (work := exact_values(row.fleet).work)] if by_formula else comparable_work(results)
    today, fixed_waits = _jobs(project.fleet), _why_waits_are_fixed(rows, by_formula)
    sliders, doubled, withheld = [], [], []
    for slider in _offered(project, sweep):
        if fixed_waits and slider.key == "wait":
            withheld.append(fixed_waits)
            continue
        twice = project.changed_if_valid(Setting(slider.path, "x2", slider.path))
        if twice is None or _age_factors(twice.fleet) != _age_factors(project.fleet):
            withheld.append(Withheld.AGE_FACTOR)
        else:
            sliders.append(slider)
            doubled.append(_jobs(twice.fleet))

    def costs(prices: dict[str, Job], waits: dict[str, Job]) -> Array:
        return np.array([_priced(work, prices, waits) for work in works])

    base, is_wait = costs(today, today), [slider.key == "wait" for slider in sliders]
    alone = [
        (costs(today, jobs) if wait else costs(jobs, today)) - base for jobs, wait in zip(doubled, is_wait, strict=True)
    ]
    terms = [Term((index,), change.tolist()) for index, change in enumerate(alone)]
    for wait in np.flatnonzero(is_wait).tolist():
        for price in np.flatnonzero(np.logical_not(is_wait)).tolist():
            terms.append(
                Term((wait, price), (costs(doubled[price], doubled[wait]) - base - alone[wait] - alone[price]).tolist())
            )
    allowed = [is_allowed(row.risks) for row in results]
    in_time = [is_met and not late for is_met, late in zip(allowed, late_rows(sweep, results), strict=True)]
    return WhatIf(
        plans=[row.plan for row in results],
        intervals=[row.interval for row in results],
        costs=list(evaluation.standing.costs),
        allowed=in_time if any(in_time[:-1]) else allowed,
        sliders=sliders,
        terms=terms,
        method="formula" if by_formula else "simulation",
        withheld=list(dict.fromkeys(withheld)),
    )
