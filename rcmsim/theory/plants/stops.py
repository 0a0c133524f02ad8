"""The stops of one asset of a group: how often each job causes one, on which clock, and how long it lasts."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import ROUNDING, TINY
from rcmsim.lifetimes.distributions import Distribution
from rcmsim.model.duties import typical_cases
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Job, Mode, Task, place_in_stop
from rcmsim.theory.mode_rates import job_rates, long_run, over_span

_SHARES = (np.arange(32) + 0.5) / 32
_INSTANT = 1e-6
"""In hours: the length of a stop that takes no time, which still calls a standby."""


class Comes(Enum):
    WITH_USE = auto()
    BY_THE_CALENDAR = auto()
    WITH_A_CALL = auto()


class Lengths(NamedTuple):
    """Some hours, each with its chance."""

    hours: Array
    chances: Array

    @property
    def mean(self) -> float:
        return float(self.hours @ self.chances)

    def shorter(self, other: Lengths) -> float:
        """The mean of the shorter of the two."""
        return float(self.chances @ np.minimum.outer(self.hours, other.hours) @ other.chances)

    def ends_within(self, other: Lengths) -> float:
        """The chance that this is no longer than the other."""
        return float(self.chances @ np.less_equal.outer(self.hours, other.hours) @ other.chances)

    def within(self, other: Lengths) -> float:
        """The mean hours of this that lie within the other, if it begins at any moment of that."""
        least = np.minimum.outer(self.hours, other.hours)
        return float(self.chances @ (least * other.hours - least**2 / 2) @ other.chances) / other.mean


class Stop(NamedTuple):
    job: Job
    rate: float
    """For each hour that the asset is in service. NaN if the calculation gave up."""
    hours: float
    comes: Comes
    is_its_own: bool = True
    """False if the asset is stopped already, by a job that it goes with."""
    waits_its_turn: bool = False

    @property
    def is_planned(self) -> bool:
        return not self.job.emergency

    @property
    def lengths(self) -> Lengths:
        hours = _quantiles(self.job.wait, self.job.duration)
        return Lengths(hours * self.hours / hours.mean(), np.full(len(hours), 1 / len(hours)))


@lru_cache(maxsize=4096)
def _quantiles(wait: Distribution, duration: Distribution) -> Array:
    return np.maximum(wait.quantile(_SHARES) + duration.quantile(_SHARES) + 0 * _SHARES, _INSTANT)


def mixed(stops: Iterable[Stop]) -> Lengths:
    """Of one of these stops, taken at random. Lengths that are nearly alike are one."""
    each = [(stop.lengths, stop.rate) for stop in stops if stop.rate > 0]
    if not each:
        return Lengths(np.ones(1), np.ones(1))
    hours = np.concatenate([lengths.hours for lengths, _ in each])
    weights = np.concatenate([lengths.chances * rate for lengths, rate in each])
    band = np.unique((4 * np.log2(hours)).round(), return_inverse=True)[1]
    totals = np.bincount(band, weights)
    return Lengths(np.bincount(band, weights * hours) / np.maximum(totals, TINY), totals / totals.sum())


def stops_of(fleet: Fleet, parts: Sequence[Mode]) -> Iterator[Stop]:
    """`parts` are those of the group, as it uses them. A task that is not done has a rate of 0."""
    shared = _sharing_a_stop(parts)
    for mode in parts:
        failures, tasks, findings = _rates(fleet, mode)
        by_life = Comes.BY_THE_CALENDAR if mode.life_by_calendar else Comes.WITH_USE
        if mode.has_life:
            by_demand = Comes.BY_THE_CALENDAR if mode.demand_by_calendar else Comes.WITH_USE
            comes = Comes.WITH_A_CALL if mode.on_call else by_life if mode.evident else by_demand
            yield from _stop(mode.corrective, failures, comes)
        for task in mode.tasks:
            comes = by_life
            if task.interval:
                is_dated = any(measure.by_calendar for measure in mode.measures_of(task))
                comes = Comes.BY_THE_CALENDAR if is_dated else Comes.WITH_USE
            rate, waits = tasks.get(task.id, 0.0), task.takes_turns and task.takes_time
            if task.job.name in shared:
                yield from _stop(task.job.without_wait(), rate, comes, is_its_own=False, waits=waits)
            elif task.clock == "asset":  # its like parts are done in one stop
                job = task.job
                hours = max(job.wait.mean + mode.quantity * job.duration.mean, _INSTANT)
                if job.stops:
                    yield Stop(job, rate / mode.quantity, hours, comes, waits_its_turn=waits)
            else:
                yield from _stop(task.job, rate, comes, waits=waits)
            if task.then:
                yield from _stop(
                    task.then, findings * bool(task.interval), comes, is_its_own=not task.job.stops, waits=waits
                )


def _stop(job: Job, rate: float, comes: Comes, *, is_its_own: bool = True, waits: bool = False) -> Iterator[Stop]:
    if job.stops:
        yield Stop(job, rate, max(job.mean_stop, _INSTANT), comes, is_its_own, waits)


def _sharing_a_stop(parts: Sequence[Mode]) -> set[str]:
    """The jobs on the asset's clock that always fall due with another's."""
    tasks = [(mode, task) for mode in parts for task in mode.planned if task.clock == "asset" and task.job.stops]
    leaders, shared = list[tuple[float, float]](), set()
    for mode, task in sorted(tasks, key=lambda pair: (pair[1].period * pair[0].unit_hours, place_in_stop(pair[1]))):
        own = mode.hours_between(task)
        if any(all(map(_is_multiple, own, leader)) for leader in leaders):
            shared.add(task.job.name)
        else:
            leaders.append(own)
    return shared


def _is_multiple(hours: float, of: float) -> bool:
    if math.isinf(hours) or math.isinf(of):
        return hours == of
    return math.isclose(hours / of, round(hours / of), rel_tol=ROUNDING)


def _rates(fleet: Fleet, mode: Mode) -> tuple[float, dict[str, float], float]:
    """Of the corrective job, of each task, and of the findings of any one task."""
    per_hour = mode.quantity / mode.unit_hours
    tasks = {task.id: on_time(mode, task) for task in mode.planned}
    if not mode.has_life:
        return 0.0, tasks, 0.0
    with np.errstate(all="ignore"):
        rates = job_rates(mode)
    if rates and math.isfinite(rates.corrective):
        tasks = dict.fromkeys(tasks, float(rates.task) * per_hour)
        return float(rates.corrective) * per_hour, tasks, float(rates.then) * per_hour
    found = long_run(mode, fleet.horizon_of(mode))
    if found is None or math.isinf(found.failures):
        found = over_span(mode, fleet.horizon_of(mode))
    failures = found.failures + found.error if found else math.nan
    lives = sum(case.share * case.pace / case.mode.life.mean for case in typical_cases(mode))
    checks = max(sum(bool(task.then) for task in mode.planned), 1)
    return failures * per_hour, tasks, max(0.0, lives - failures) * per_hour / checks


def on_time(mode: Mode, task: Task) -> float:
    """How often it falls due in an hour of service, if nothing renews the part in between."""
    cases = typical_cases(mode.with_only(task, task.period))
    return mode.quantity * sum(case.share / (case.mode.tasks[0].period * case.mode.unit_hours) for case in cases)
