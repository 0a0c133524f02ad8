"""The long-run values of a whole fleet, as far as formulas reach.

Ages stand still during stops, so how often each job happens per hour in service does not depend on queues or on other
modes. Only opportunistic tasks break that, and work that the asset runs on to wait for. What a job costs is known too,
unless it may have to queue. Assets that differ are worked out one by one, and count by their time in service.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import ROUNDING
from rcmsim.model.duties import Duty, on_duty
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import SERVICE, JobLabel, Mode
from rcmsim.model.work import Work
from rcmsim.study.units import YEAR
from rcmsim.theory.exact import Exact
from rcmsim.theory.mode_rates import job_rates
from rcmsim.theory.plants.exact import plant_exact
from rcmsim.theory.rates import Rates
from rcmsim.theory.shared_stops import shares_that_wait, sharing_waits

_MOST_PARTS_ONE_BY_ONE = 3000
"""The kinds of asset in a register, times the modes and routines of each."""


class CostAndAvailability(NamedTuple):
    cost: float
    """Per operating hour."""
    availability: float


class _PerServiceHour(NamedTuple):
    cost: float
    stopped: float


class _Kind(NamedTuple):
    """Assets of one use and one life factor."""

    duty: Duty
    assets: int
    meters_are_set: bool = False


class _OfPart(NamedTuple):
    """Per hour in service, with a row for each kind of asset. The first two have a column for each job."""

    done: Array
    waiting: Array
    """The jobs that have a wait of their own."""
    failures: Array
    unprotected: Array


def takes_opportunities(mode: Mode) -> bool:
    return any(task.opportunity_age is not None for task in mode.planned)


def keeps_its_times(mode: Mode) -> bool:
    """Whether its jobs are done when they fall due, neither sooner nor later."""
    return not takes_opportunities(mode) and not any(task.may_be_put_off or task.delivery for task in mode.planned)


def _kinds(fleet: Fleet) -> list[_Kind]:
    if (register := fleet.register) is None:
        return [_Kind(Duty(), fleet.size)]
    duties = Counter(map(Duty, register.stretch.tolist(), register.life_factor.tolist()))
    return [_Kind(duty, assets, bool(register.reading.any())) for duty, assets in duties.items()]


def _labels(mode: Mode) -> list[JobLabel]:
    return list(mode.jobs() if mode.has_life else mode.tasks[0].jobs(None))


def _of_parts(fleet: Fleet, kinds: Sequence[_Kind]) -> list[_OfPart | None]:
    rows: list[list[tuple[list[float], list[float], float, float] | None]] = [[] for _ in fleet.parts]
    for kind in kinds:
        parts = [on_duty(mode, kind.duty) for mode in fleet.parts] if fleet.register else fleet.parts
        shares = shares_that_wait(fleet, kind.duty.stretch, meters_are_set=kind.meters_are_set)
        for of_part, mode in zip(rows, parts, strict=True):
            rates, names = _rates(mode), [label.job.name for label in _labels(mode)]
            if rates is None or any(shares.get(name, 1) is None for name in names):
                of_part.append(None)
                continue
            per_hour = mode.quantity / mode.unit_hours
            each = (rates.corrective, rates.task, rates.then)[not mode.has_life :][: len(names)]
            count = [float(rate) * per_hour for rate in each]
            waiting = [jobs * (shares.get(name, 1) or 0) for jobs, name in zip(count, names, strict=True)]
            of_part.append((count, waiting, float(rates.failures) * per_hour, float(rates.unprotected)))
    return [None if None in of_part else _OfPart(*map(np.array, zip(*of_part, strict=True))) for of_part in rows]


def _work(labels: Sequence[JobLabel], count: Array, waiting: Array) -> Work:
    wait = waiting * [label.job.wait.mean for label in labels]
    duration = count * [label.job.duration.mean for label in labels]
    return Work(labels, count, wait, duration, (wait + duration) * [label.job.stops for label in labels])


def exact_values(fleet: Fleet) -> Exact:
    if fleet.plant:
        return plant_exact(fleet, exact_values)
    kinds = _kinds(fleet)
    if len(kinds) > 1 and len(kinds) * len(fleet.parts) > _MOST_PARTS_ONE_BY_ONE:
        return Exact()
    known = [(mode, found) for mode, found in zip(fleet.parts, _of_parts(fleet, kinds), strict=True) if found]
    uses, queues = np.array([fleet.use / kind.duty.stretch for kind in kinds]), fleet.can_queue()
    if len(kinds) > 1 and (queues or len(known) < len(fleet.parts)):
        # How long each asset is in service is not known, so only what is alike on all of them is.
        known = [(mode, found) for mode, found in known if _is_alike(found, uses)]
    if not known:
        return Exact()
    labels = [label for mode, _ in known for label in _labels(mode)]
    count, waiting = (np.hstack([found[column] for _, found in known]) for column in range(2))
    in_service = np.array([kind.assets for kind in kinds]) / (1 + _work(labels, count, waiting).stopped.sum(axis=1))
    weights = in_service / (in_service @ uses)
    work = _work(labels, weights @ count, weights @ waiting)
    by_kind = work.costs()
    modes, services = _by_owner(
        known, weights, None if queues else (sum(by_kind.values(), 0 * work.count), work.stopped)
    )
    # A mode with no life has a part for each of its tasks, so its figures are whole only if none is left out.
    if left_out := Counter(mode.id for mode in fleet.parts) - Counter(mode.id for mode, _ in known):
        return Exact(
            modes={name: modes[name] for name in modes if name not in left_out}, services=services, known_work=work
        )
    failures = sum(of_mode["failures"] for of_mode in modes.values())
    costs = {kind: float(cost.sum()) for kind, cost in by_kind.items() if not (queues and "downtime" in kind)}
    if queues:
        return Exact(failures=failures, costs=costs, modes=modes, services=services, known_work=work)
    hours_a_year = float(in_service @ uses) * YEAR
    standing = {"spares_holding": fleet.yearly_cost_of_full_shelves, "crews": fleet.yearly_cost_of_crews}
    costs |= {kind: yearly / hours_a_year for kind, yearly in standing.items() if yearly}
    return Exact(
        cost=sum(costs.values()),
        availability=float(in_service.sum()) / fleet.size,
        failures=failures,
        cost_per_year=sum(costs.values()) * hours_a_year,
        costs=costs,
        modes=modes,
        services=services,
        work=work,
        operating_hours=hours_a_year / YEAR,
        uptimes=tuple((float(own) / kind.assets, kind.assets) for own, kind in zip(in_service, kinds, strict=True)),
    )


def _is_alike(found: _OfPart, uses: Array) -> bool:
    per_hour = np.column_stack([found.done, found.waiting, found.failures]) / uses[:, None]
    return all(np.allclose(rows, rows[0], rtol=ROUNDING, atol=0) for rows in (per_hour, found.unprotected))


def _by_owner(
    known: Sequence[tuple[Mode, _OfPart]], weights: Array, of_each_job: tuple[Array, Array] | None
) -> tuple[dict[str, dict[str, float]], dict[str, dict[str, float]]]:
    """The figures of each mode, and of each service. `of_each_job` is the cost and the hours stopped, if known."""
    modes, services, start = defaultdict[str, Counter[str]](Counter), defaultdict[str, Counter[str]](Counter), 0
    for mode, found in known:
        end = start + found.done.shape[1]
        figures = {"failures": weights @ found.failures}
        if mode.has_life:
            figures |= {
                "corrective": weights @ found.done[:, 0],
                "unprotected": weights @ found.unprotected / weights.sum(),
            }
        if of_each_job:
            figures |= {"cost": of_each_job[0][start:end].sum(), "stopped": of_each_job[1][start:end].sum()}
        owners = services if any(task.kind == SERVICE for task in mode.tasks) else modes
        owners[mode.id].update({name: float(value) for name, value in figures.items()})
        start = end
    return {name: dict(own) for name, own in modes.items()}, {name: dict(own) for name, own in services.items()}


def exact_totals(fleets: Sequence[Fleet]) -> list[CostAndAvailability | None]:
    """The cost per hour and availability of fleets that have most modes in common, each mode worked out once."""
    known: dict[int, _PerServiceHour | None] = {}
    found: list[CostAndAvailability | None] = []
    for fleet in fleets:
        if not _is_sum_of_modes(fleet):
            whole = Exact() if fleet.can_queue() else exact_values(fleet)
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


def _is_sum_of_modes(fleet: Fleet) -> bool:
    if (
        fleet.plant
        or fleet.spares
        or fleet.register
        or fleet.routines
        or fleet.yearly_cost_of_crews
        or fleet.can_queue()
    ):
        return False
    return sum(mode.quantity for mode, _ in sharing_waits(fleet)) < 2


def _cost_and_stops(mode: Mode) -> _PerServiceHour | None:
    """When the mode shares no stop."""
    if (rates := _rates(mode)) is None:
        return None
    jobs = zip(mode.jobs(), (rates.corrective, rates.task, rates.then), strict=False)
    stopped, per_hour = sum(rate * label.job.mean_stop for label, rate in jobs), mode.quantity / mode.unit_hours
    return _PerServiceHour(float(rates.cost(mode, *mode.planned) * per_hour), float(stopped * per_hour))


def _rates(mode: Mode) -> Rates | None:
    if not keeps_its_times(mode):
        return None
    rates = job_rates(mode) if mode.has_life else Rates(0.0, 1 / mode.tasks[0].period)
    return rates if rates and math.isfinite(rates.failures) else None
