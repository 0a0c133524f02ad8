"""The long-run values of a whole fleet, as far as formulas reach.

Ages stand still during stops, so how often each job happens per operating hour does not depend on queues or on other
modes. Only opportunistic tasks break that. What a job costs is known too, unless it may have to queue.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rcmsim.model.fleet import Fleet, JobLabel, Mode
from rcmsim.model.work import Work
from rcmsim.study.units import YEAR
from rcmsim.theory.task_formulas import Rates, planned_rates

_MOST_OVERLAPS = 12


@dataclass(frozen=True, kw_only=True)
class Exact:
    """Long-run values by formula, per operating hour. What has no formula is None or absent."""

    cost: float | None = None
    availability: float | None = None
    failures: float | None = None
    costs: dict[str, float] = field(default_factory=dict)
    modes: dict[str, dict[str, float]] = field(default_factory=dict)
    work: Work | None = None


class CostAndAvailability(NamedTuple):
    cost: float
    """Per operating hour."""
    availability: float


class _PerServiceHour(NamedTuple):
    cost: float
    stopped: float


def takes_opportunities(mode: Mode) -> bool:
    return any(task.opportunity_age is not None for task in mode.planned)


def sharing_waits(fleet: Fleet) -> list[tuple[str, float]]:
    """The tasks on the asset's clock that have a wait, the longest wait first, with their intervals in hours."""
    tasks = [(task, mode) for mode in fleet.modes for task in mode.planned if task.clock == "asset"]
    ordered = sorted(tasks, key=lambda item: -item[0].job.wait.mean)
    return [(task.job.name, (task.interval or 0) * mode.unit_hours) for task, mode in ordered if task.job.wait.mean]


def _share_that_waits(interval: float, leaders: set[float]) -> float | None:
    """The share of a task's dates on which no task ahead of it is due, by inclusion and exclusion."""
    every = set()
    for other in leaders:
        ratio = Fraction(other / interval).limit_denominator(100_000)
        if ratio and math.isclose(ratio, other / interval, rel_tol=1e-12):
            every.add(ratio.numerator)
    every = {n for n in every if not any(m < n and n % m == 0 for m in every)}
    if len(every) > _MOST_OVERLAPS:
        return None
    return sum((-1) ** size / math.lcm(*some) for size in range(len(every) + 1) for some in combinations(every, size))


def exact_values(fleet: Fleet) -> Exact:
    calendar = sharing_waits(fleet)
    shares = {name: _share_that_waits(hours, {h for _, h in calendar[:i]}) for i, (name, hours) in enumerate(calendar)}
    labels: list[JobLabel] = []
    counts: list[float] = []
    modes: dict[str, dict[str, float]] = {}
    for mode in fleet.modes:
        if (rates := _rates(mode)) is None or any(shares.get(label.job.name, 1) is None for label in mode.jobs()):
            continue
        per_hour = 1 / (mode.unit_hours * fleet.use)
        for label, rate in zip(mode.jobs(), (rates.corrective, rates.task, rates.then), strict=False):
            labels.append(label)
            counts.append(float(rate) * per_hour)
        modes[mode.id] = {
            "failures": float(rates.failures) * per_hour,
            "corrective": float(rates.corrective) * per_hour,
            "unprotected": float(rates.unprotected),
        }
    if not modes:
        return Exact()
    count = np.array(counts)
    wait = count * [label.job.wait.mean * (shares.get(label.job.name, 1) or 0) for label in labels]
    duration = count * [label.job.duration.mean for label in labels]
    work = Work(labels, count, wait, duration, wait + duration)
    by_kind, queues, whole = work.costs(), fleet.can_queue(), len(modes) == len(fleet.modes)
    if not queues:
        for label, cost, stopped in zip(labels, sum(by_kind.values(), 0 * count), work.stopped, strict=True):
            of_mode = modes[label.mode.id if label.mode else ""]
            of_mode["cost"], of_mode["stopped"] = (
                of_mode.get("cost", 0.0) + float(cost),
                of_mode.get("stopped", 0.0) + float(stopped),
            )
    if not whole:
        return Exact(modes=modes)
    failures = sum(of_mode["failures"] for of_mode in modes.values())
    costs = {kind: float(cost.sum()) for kind, cost in by_kind.items() if not (queues and "downtime" in kind)}
    if queues:
        return Exact(failures=failures, costs=costs, modes=modes)
    availability = 1 / (1 + float(work.stopped.sum()) * fleet.use)
    if holding := sum(spare.stock * spare.holding_cost for spare in fleet.spares.values()):  # the shelves stay full
        costs["spares_holding"] = holding / (YEAR * fleet.size * availability * fleet.use)
    return Exact(
        cost=sum(costs.values()), availability=availability, failures=failures, costs=costs, modes=modes, work=work
    )


def exact_totals(fleets: Sequence[Fleet]) -> list[CostAndAvailability | None]:
    """The cost per hour and availability of fleets that have most modes in common, each mode worked out once."""
    known: dict[int, _PerServiceHour | None] = {}
    found: list[CostAndAvailability | None] = []
    for fleet in fleets:
        if fleet.spares or fleet.can_queue() or len(sharing_waits(fleet)) > 1:
            whole = exact_values(fleet)
            if whole.cost is None or whole.availability is None:
                found.append(None)
            else:
                found.append(CostAndAvailability(whole.cost, whole.availability))
            continue
        known |= {id(mode): _cost_and_stops(mode) for mode in fleet.modes if id(mode) not in known}
        parts = [per_service_hour for mode in fleet.modes if (per_service_hour := known[id(mode)])]
        cost, stopped = sum(part.cost for part in parts), sum(part.stopped for part in parts)
        found.append(
            CostAndAvailability(cost / fleet.use, 1 / (1 + stopped)) if len(parts) == len(fleet.modes) else None
        )
    return found


def _cost_and_stops(mode: Mode) -> _PerServiceHour | None:
    """When the mode shares no stop."""
    if (rates := _rates(mode)) is None:
        return None
    jobs = zip(mode.jobs(), (rates.corrective, rates.task, rates.then), strict=False)
    stopped = sum(rate * (label.job.wait.mean + label.job.duration.mean) for label, rate in jobs)
    return _PerServiceHour(float(rates.cost(mode, *mode.planned) / mode.unit_hours), float(stopped / mode.unit_hours))


def _rates(mode: Mode) -> Rates | None:
    rates = None if takes_opportunities(mode) else planned_rates(mode)
    return rates if rates and math.isfinite(rates.failures) else None
