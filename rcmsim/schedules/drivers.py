"""What drives the optimal cost or reliability: a factorial in which every corner is optimised afresh."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rcmsim.analysis.sensitivity.factorial import Factorial, corners, summary
from rcmsim.analysis.sensitivity.parameters import Parameter, Value
from rcmsim.common.errors import InputError, OutOfReach
from rcmsim.common.results import Progress
from rcmsim.common.words import percent
from rcmsim.fleet.project import Project
from rcmsim.fleet.tables import LOG_LINEAR, WEIBULL
from rcmsim.schedules.optimising import best_schedule, method_of
from rcmsim.schedules.planning import planning_of
from rcmsim.schedules.pricing import COSTS, MOST_RELIABLE, Goal, Problem

_LEVELS = {
    **{f"{kind}_cost": (0.8, 1.2) for kind in COSTS},
    "rate": (0.8, 1.2),
    "shape": (0.97, 1.03),
    "age_factor": (0.8, 1.2),
}
"""Factors that scale every mode at once. The shape is an exponent, so a small change in it is a large one."""


def _scaled(problem: Problem, name: str, factor: float) -> Problem:
    weibull, a, b = problem.family == WEIBULL, problem.a, problem.b
    if name.endswith("_cost"):
        return problem._replace(**{name[:-5]: getattr(problem, name[:-5]) * factor})
    if name == "age_factor":
        return problem._replace(factor=np.minimum(problem.factor * factor, 1.0))
    with np.errstate(all="ignore"):
        if name == "rate":
            return problem._replace(a=np.where(weibull, a * factor ** (-1 / b), a + math.log(factor)))
        return problem._replace(a=np.where(weibull, a ** (1 / factor), a), b=b * factor)  # the rate stays as it is


def _problem_at(project: Project, corner: Sequence[tuple[Parameter, Value]]) -> Problem:
    problem = planning_of(
        project.changed(*(own.setting(value) for own, value in corner if own.path not in _LEVELS))
    ).problem
    for own, value in corner:
        if own.path not in _LEVELS:
            continue
        if not own.scaled or not float(value) > 0:
            raise InputError(f"--vary {own.path}: this scales every mode, so give factors above 0, as in x0.8,x1.2.")
        if own.path in ("rate", "shape") and not np.isin(problem.family, (WEIBULL, LOG_LINEAR)).all():
            raise InputError(
                f"{own.path} is a factor only for power-law, Weibull and log-linear lives. Name others with --vary."
            )
        problem = _scaled(problem, own.path, float(value))
    return problem


def drivers(
    project: Project, goal: Goal, parameters: Sequence[Parameter], seconds: float, progress: Progress
) -> Factorial:
    parameters = parameters or [Parameter(name, levels, True) for name, levels in _LEVELS.items()]
    every, answers = corners(parameters), []
    problems = [_problem_at(project, corner) for corner in every]
    for corner, problem in zip(every, problems, strict=True):
        method = method_of("exact", 0, seconds)
        try:
            answers.append(best_schedule(problem, goal, method))
        except OutOfReach as error:
            where = ", ".join(f"{own.path}={own.shown(value)}" for own, value in corner)
            raise OutOfReach(f"At {where}: {error} Ease the limit, or narrow the levels with --vary.") from None
        if method.watch.interrupted:
            raise KeyboardInterrupt
        progress(len(answers) / len(every))
    notes = [*planning_of(project).notes]
    if gaps := [1 - answer.bound / answer.value for answer in answers if not answer.proved]:
        notes.append(
            f"{len(gaps)} of the {len(answers)} schedules are not proved. The widest gap is {percent(max(gaps), 1)}."
        )
    if goal.kind == MOST_RELIABLE:
        return summary(
            "reliability", parameters, [math.exp(-own.failures) for own in answers], "optimised schedules", notes
        )
    return summary("cost", parameters, [own.cost for own in answers], "optimised schedules", notes)
