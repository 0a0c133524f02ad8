"""How often each task on the asset's clock has a wait of its own, when those that fall due together share one."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import combinations

from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Mode, Sweep, Task, place_in_stop

_MOST_OVERLAPS = 12
_NEGLIGIBLE = 1e-5
"""A share of a task's dates."""


def sharing_waits(fleet: Fleet) -> list[Sweep]:
    """The tasks on the asset's clock that have a wait, in the order of a stop."""
    tasks = (Sweep(mode, task) for mode in fleet.parts for task in mode.planned if task.clock == "asset")
    return sorted((each for each in tasks if each.task.job.wait.mean), key=lambda each: place_in_stop(each.task))


def shares_that_wait(fleet: Fleet, stretch: float, *, meters_are_set: bool) -> dict[str, float | None]:
    """By the name of the job, and None where it is not known.

    Dates by use count from the asset's meter and those by the calendar from today, so once the meters are set the two
    meet only by chance.
    """
    found: dict[str, float | None] = {}
    ahead: dict[tuple[bool, bool], set[float]] = {}
    for mode, task in sharing_waits(fleet):
        hours, origin = _dates_of(mode, task, stretch)
        share = _share_that_waits(hours, set().union(*ahead.values()))
        if meters_are_set and share is not None:
            apart = _share_that_waits(hours, ahead.get(origin, set()))
            share = apart if apart is not None and apart - share < _NEGLIGIBLE else None
        found[task.job.name] = share and share / mode.quantity  # like parts fall due together
        ahead.setdefault(origin, set()).add(hours)
    return found


def _dates_of(mode: Mode, task: Task, stretch: float) -> tuple[float, tuple[bool, bool]]:
    """The hours between them; and whether the calendar sets that, and whether the meter has a say in the first."""
    by_use, by_calendar = mode.hours_between(task)
    return min(by_use * stretch, by_calendar), (by_calendar < by_use * stretch, math.isfinite(by_use))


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
