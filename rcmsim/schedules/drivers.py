"""What drives the optimal cost or reliability: a factorial in which every corner is optimised afresh."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rcmsim.advice.sensitivity.factorial import Factorial, corners, factorial_of
from rcmsim.advice.sensitivity.parameters import Parameter, Value
from rcmsim.common.errors import InputError, OutOfReach, quoted
from rcmsim.common.results import Progress
from rcmsim.lifetimes.distributions import Distribution, LogLinear, Weibull
from rcmsim.model.building_modes import period_hours
from rcmsim.model.modes import Mode
from rcmsim.model.project import Project
from rcmsim.schedules.optimising import best_schedule, method_of
from rcmsim.schedules.planning import Planning, planning_of
from rcmsim.schedules.pricing import COSTS, MOST_RELIABLE, Goal

_LEVELS = {
    **{f"{kind}_cost": (0.8, 1.2) for kind in COSTS},
    "rate": (0.8, 1.2),
    "shape": (0.97, 1.03),
    "age_factor": (0.8, 1.2),
}
"""Factors that scale every mode at once. The shape is an exponent, so a small change in it is a large one."""


@dataclass(frozen=True)
class Drivers:
    factorial: Factorial
    planning: Planning
    """Of the study as written."""
    gaps: list[float]
    """Of the schedules that are not proved."""


def _scaled_life(mode: Mode, name: str, factor: float, period: float) -> Distribution:
    """`period` is in the mode's unit. A change of shape leaves the rate in the first period as it is."""
    life = mode.life.scaled(1 / period)
    if isinstance(life, LogLinear):
        life = LogLinear(life.a + math.log(factor), life.b) if name == "rate" else LogLinear(life.a, life.b * factor)
    elif isinstance(life, Weibull) and name == "rate":
        life = Weibull(life.scale * factor ** (-1 / life.shape), life.shape)
    elif isinstance(life, Weibull):
        life = Weibull(life.scale ** (1 / factor), life.shape * factor)
    else:
        raise InputError(
            f"the {name} can be scaled only in a power-law, Weibull or log-linear life, and {quoted(mode.id)} has "
            "another kind. Name the figures to vary with --vary."
        )
    return life.scaled(period)


def _scaled_mode(mode: Mode, name: str, factor: float, hours_in_period: float) -> Mode:
    if name == "age_factor":
        return replace(mode, tasks=tuple(replace(t, age_factor=min(t.age_factor * factor, 1.0)) for t in mode.tasks))
    return replace(mode, life=_scaled_life(mode, name, factor, hours_in_period / mode.unit_hours), doubt=None)


def _planning_at(project: Project, corner: Sequence[tuple[Parameter, Value]]) -> Planning:
    project = project.changed(
        *(parameter.setting(value) for parameter, value in corner if parameter.path not in _LEVELS)
    )
    modes, hours, costs = project.fleet.modes, period_hours(project.study, project.usage), {}
    for parameter, value in corner:
        if parameter.path not in _LEVELS:
            continue
        if not parameter.scaled or not float(value) > 0:
            raise InputError(
                f"--vary {parameter.path}: this scales every mode, so give factors above 0, as in x0.8,x1.2."
            )
        if parameter.path.endswith("_cost"):
            costs[parameter.path.removesuffix("_cost")] = float(value)
        else:
            modes = tuple(_scaled_mode(mode, parameter.path, float(value), hours) for mode in modes)
    planning = planning_of(replace(project, fleet=replace(project.fleet, modes=modes)))
    scaled = {name: getattr(planning.problem, name) * factor for name, factor in costs.items()}
    return replace(planning, problem=planning.problem._replace(**scaled))


def drivers(
    project: Project, goal: Goal, parameters: Sequence[Parameter], seconds: float, progress: Progress
) -> Drivers:
    parameters = parameters or [Parameter(name, levels, True) for name, levels in _LEVELS.items()]
    every, answers = corners(parameters), []
    plannings = [_planning_at(project, corner) for corner in every]
    for corner, planning in zip(every, plannings, strict=True):
        method = method_of("exact", 0, seconds)
        try:
            answers.append(best_schedule(planning, goal, method))
        except OutOfReach as error:
            where = ", ".join(f"{parameter.path}={parameter.shown(value)}" for parameter, value in corner)
            raise OutOfReach(f"At {where}: {error} Ease the limit, or narrow the levels with --vary.") from None
        if method.watch.interrupted:
            raise KeyboardInterrupt
        progress(len(answers) / len(every))
    if goal.kind == MOST_RELIABLE:
        response, values = "reliability", [math.exp(-answer.failures) for answer in answers]
    else:
        response, values = "cost", [answer.cost for answer in answers]
    return Drivers(
        factorial=factorial_of(response, parameters, values, "optimised schedules", project.fleet.notes),
        planning=planning_of(project),
        gaps=[1 - max(answer.bound, 0.0) / answer.value for answer in answers if not answer.proved],
    )
