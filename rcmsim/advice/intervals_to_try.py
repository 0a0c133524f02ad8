"""Round intervals on both sides of the one that would be advised, for when the user gives none."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rcmsim.advice.candidates import as_swept
from rcmsim.advice.decide.policies import Options
from rcmsim.common.tolerances import HUGE
from rcmsim.model.duties import net_warning
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Sweep
from rcmsim.theory.cheapest_interval import cheapest_by_formula, longest_allowed, stands_alone
from rcmsim.theory.plants.conditions import one_by_one

_STEPS_TO_CENTRE = 8
_ROUND_STEPS = (1, 2, 2.5, 5, 10)
_SHORTEST, _LONGEST = 0.4, 1.8
"""Times the interval at the centre."""


@dataclass(frozen=True)
class IntervalsToTry:
    task: str
    unit: str
    values: list[float]
    step: float


def intervals_to_try(fleet: Fleet, sweep: Sweep) -> IntervalsToTry:
    fleet, sweep = one_by_one(fleet), as_swept(fleet, sweep)
    centre = _set_by_limit(fleet, sweep) or _likely_best(sweep)
    power = 10 ** math.floor(math.log10(centre / _STEPS_TO_CENTRE))
    steps = (size * power for size in _ROUND_STEPS)
    step = min(steps, key=lambda size: abs(math.log(_STEPS_TO_CENTRE * size / centre)))
    first, last = max(1, round(_SHORTEST * centre / step)), round(_LONGEST * centre / step)
    values = [float(f"{step * count:.6g}") for count in range(first, last + 1)]
    return IntervalsToTry(sweep.task.id, sweep.mode.unit, values, step)


def _set_by_limit(fleet: Fleet, sweep: Sweep) -> float | None:
    mode, task = sweep
    limit = next((limit for limit in fleet.limits if limit.mode == mode.id and not limit.lacks), None)
    if limit is None or not stands_alone(mode, task):
        return None
    safe = Options(fleet, mode, limit).best_of_task(task)
    return safe.interval if safe.set_by_limit else None


def _likely_best(sweep: Sweep) -> float:
    mode, task = sweep
    if (alone := cheapest_by_formula(mode, task)) and alone.pays and alone.turns:
        return min(alone.interval, longest_allowed(mode, task))
    median = float(mode.life.quantile(mode.life.failed_by(HUGE) / 2))
    return task.interval or net_warning(mode, task) / 2 or median
