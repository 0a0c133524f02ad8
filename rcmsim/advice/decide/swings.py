"""Settling a mode whose decision swings from one round to the next.

Where like assets cover for each other, a stop loses little if the others are well kept and much if they are not. So
one round drops the test and the next brings it back. The answer lies at a price between the two.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rcmsim.advice.decide.choosing import decide_mode
from rcmsim.advice.decide.decision import Decision
from rcmsim.advice.decide.plan import planned, wanted_by
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Job, Mode
from rcmsim.model.project import Project
from rcmsim.theory.mode_rates import long_run
from rcmsim.theory.plants.conditions import Conditions, conditions_of
from rcmsim.theory.plants.layout import LOST

_STEPS = 7
_MUCH_THE_SAME = 0.2
_LEAST_SHARE = 1e-4
"""Of the higher price. The steps are in proportion, so they cannot start from nothing."""


class Round(NamedTuple):
    plan: Fleet
    alone: Fleet
    """The modes, with the prices that the plan was decided for."""


def settled_between(project: Project, first: Round, second: Round) -> dict[str, Decision]:
    """For each mode that swings, the decision under which the whole plant costs least."""
    found = {}
    for index, today in enumerate(project.fleet.modes):
        is_known = all(conditions_of(each.plan).is_known(today.group) for each in (first, second))
        if not is_known or _are_alike(first.plan.modes[index], second.plan.modes[index]):
            continue
        limits = [limit for limit in project.fleet.limits if limit.judged_on == today.id]
        own = next((limit for limit in second.alone.limits if limit.mode == today.id), None)
        least = math.inf
        for mode in _priced_between(first.alone.modes[index], second.alone.modes[index]):
            decision = decide_mode(project, second.alone.with_mode(mode), mode, own)
            cost = _whole_cost(second.plan, planned(second.plan, today, wanted_by(decision, today), limits))
            if cost < least:
                least, found[today.id] = cost, decision
    return found


def _are_alike(first: Mode, second: Mode) -> bool:
    pairs = zip(first.tasks, second.tasks, strict=True)
    return all(math.isclose(one.period, other.period, rel_tol=_MUCH_THE_SAME) for one, other in pairs)


def _priced_between(first: Mode, second: Mode) -> Iterator[Mode]:
    def between(one: Job, other: Job, share: float) -> Job:
        least = _LEAST_SHARE * max(one.downtime_rate, other.downtime_rate)
        rate = max(one.downtime_rate, least) ** (1 - share) * max(other.downtime_rate, least) ** share
        return replace(other, downtime_rate=rate)

    for share in np.linspace(0, 1, _STEPS).tolist():
        tasks = (
            replace(
                other,
                job=between(one.job, other.job, share),
                then=one.then and other.then and between(one.then, other.then, share),
            )
            for one, other in zip(first.tasks, second.tasks, strict=True)
        )
        yield replace(second, corrective=between(first.corrective, second.corrective, share), tasks=tuple(tasks))


def _whole_cost(plan: Fleet, mode: Mode) -> float:
    """The mode's own cost and all the plant's lost output, for each hour. Infinite if that is not known."""
    conditions = Conditions(plan.with_mode(mode))
    used, loss = conditions.as_used(mode), conditions.expected_loss
    found = long_run(used, plan.horizon_of(mode))
    if found is None or loss is None:
        return math.inf
    own = found.cost(used) * mode.quantity / mode.unit_hours * conditions.in_service(mode.group)
    return own + conditions.plant.lost_output_rate * float(loss[LOST])
