"""The intervals that a planner would type: two significant figures in a natural unit, or a multiple of a service."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import chain, repeat
from typing import NamedTuple

from rcmsim.common.tolerances import ROUNDING
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Routine
from rcmsim.study.units import CALENDAR_UNITS, HOURS, Quantity, Usage

_ROUND = (10, 12, 15, 20, 25, 30, 35, 40, 45, 50, 60, 70, 75, 80, 90)
"""The two figures of the intervals that look roundest."""
_SHORT_CALENDAR = {
    "day": (*(hundredths / 100 for hundredths in (5, 10, 15, 20, 25, 30, 40, 50, 75)), 1.5, *range(1, 21)),
    "week": range(1, 27),
    "month": range(1, 61),
}
_LONGEST_MULTIPLE = 2000
"""Of the shortest service."""


class Interval(NamedTuple):
    hours: float
    """In service, at the mean use."""
    spans: tuple[Quantity, ...]
    """As it is typed. Of several, whichever comes first counts."""
    oddness: int = 0
    """From 0, for the one that a planner would like best."""
    service: str | None = None
    """The scenario's service of this very interval."""
    shared_wait: float | None = None
    """Where it is that of a service: the hours of logistic wait that the stop has anyway."""

    @property
    def is_shared(self) -> bool:
        return self.shared_wait is not None


Scale = tuple[Interval, ...]
"""From the shortest to the longest."""


def place_on(scale: Scale, hours: float) -> int:
    """That of the longest interval that is no longer than this, or else of the shortest."""
    return max(bisect_right(scale, hours * (1 + ROUNDING), key=lambda interval: interval.hours) - 1, 0)


def moved(scale: Scale, interval: Interval, factor: float) -> Interval:
    """About `factor` times as long, and at least one place along."""
    place, here = place_on(scale, interval.hours * factor), place_on(scale, interval.hours)
    if factor > 1:
        return scale[min(max(place, here + 1), len(scale) - 1)]
    return scale[place]


def _two_figures(lowest_power: int, highest_power: int) -> Iterable[tuple[float, int]]:
    for power in range(lowest_power, highest_power):
        yield from ((float(f"{digits}e{power - 1}"), int(digits not in _ROUND)) for digits in range(10, 100))


def own_scale(unit: str, usage: Usage) -> Scale:
    """For a task that is in no service. Calendar intervals go from days through weeks and months to years."""
    return _calendar_scale() if unit in CALENDAR_UNITS else _use_scale(unit, usage.service_hours(unit))


@cache
def _use_scale(unit: str, unit_hours: float) -> Scale:
    return tuple(Interval(value * unit_hours, (Quantity(value, unit),), odd) for value, odd in _two_figures(-2, 10))


@cache
def _calendar_scale() -> Scale:
    usual = {"day": (1, 2), "week": (1, 2, 4, 6, 8, 12), "month": (1, 2, 3, 4, 6, 9, *range(12, 61, 6))}
    spans = [(float(value), unit, int(value not in usual[unit])) for unit in usual for value in _SHORT_CALENDAR[unit]]
    spans += [(value, "year", int(value % 1 > 0)) for value, _ in _two_figures(0, 4) if value > 5]
    # Of two that are equally long, the one in the larger unit comes later, and is kept.
    by_hours = {value * HOURS[unit]: (Quantity(value, unit), odd) for value, unit, odd in spans}
    return tuple(Interval(hours, (span,), odd) for hours, (span, odd) in sorted(by_hours.items()))


def times(interval: Interval, multiple: int) -> Interval:
    spans = tuple(Quantity(float(f"{span.value * multiple:.12g}"), span.unit) for span in interval.spans)
    return interval._replace(hours=interval.hours * multiple, spans=spans, service=None)


def is_multiple(hours: float, of: float) -> bool:
    return math.isclose(hours / of, max(round(hours / of), 1), rel_tol=ROUNDING)


def _interval_of_service(routine: Routine) -> Interval:
    task = routine.task
    spans = tuple(Quantity(float(f"{task.period * each.amount:.12g}"), each.unit) for each in task.measures)
    return Interval(task.period * routine.part.unit_hours, spans, 0, task.id, task.job.wait.mean)


def service_scale(fleet: Fleet, *, for_a_stop: bool) -> Scale:
    """The scenario's services and their multiples. A job that stops the asset can share only a service that does."""
    routines = (each for each in fleet.routines if each.is_service and (each.task.job.stops or not for_a_stop))
    services = sorted(map(_interval_of_service, routines), key=lambda each: (each.hours, each.shared_wait))
    found: dict[str, Interval] = {}
    for service in services:  # a multiple of a longer service takes the place of the same one of a shorter
        most = _LONGEST_MULTIPLE * services[0].hours / service.hours
        wholes = (int(value) for value, _ in _two_figures(0, 4) if value % 1 == 0 and value <= max(most, 1))
        for multiple in wholes:
            interval = times(service, multiple) if multiple > 1 else service
            wait = max(each.shared_wait or 0.0 for each in services if is_multiple(interval.hours, each.hours))
            is_even = all(is_multiple(interval.hours, each.hours) for each in services if each.hours < interval.hours)
            oddness = 0 if interval.service else 1 if is_even else 2
            found[f"{interval.hours:.9g}"] = interval._replace(oddness=oddness, shared_wait=wait)
    return tuple(sorted(found.values(), key=lambda interval: interval.hours))


class Ladder(NamedTuple):
    """Services of the plan's own, for a scenario that has none."""

    base: Interval
    steps: tuple[int, ...]
    """How many times as long each of the first few is as the one before. The rest double."""

    @property
    def scale(self) -> Scale:
        return _rungs(self)


@lru_cache(maxsize=1024)
def _rungs(ladder: Ladder) -> Scale:
    multiples, steps = [1], chain(ladder.steps, repeat(2))
    while multiples[-1] < _LONGEST_MULTIPLE:
        multiples.append(multiples[-1] * next(steps))
    return tuple(times(ladder.base, each)._replace(oddness=0, shared_wait=math.inf) for each in multiples)
