"""Before the search: what is open to choice, what must stay as it is, and a first plan that is within the limits."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from rcmsim.advice.decide.decision import Decision, Decisions, Missing, Route
from rcmsim.advice.plan.group_sizes import open_to_choice
from rcmsim.advice.plan.intervals import place_on
from rcmsim.advice.plan.limits import Limits
from rcmsim.advice.plan.menus import Menu
from rcmsim.advice.plan.programme import Choices, Policy, Programme, Timing
from rcmsim.common.errors import InputError
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.model.modes import Mode, Task
from rcmsim.model.project import Project

_ONLY_THE_LIMIT = {Missing.TOLERABLE_MTBF, Missing.CONSEQUENCES}
_ROUNDINGS = (0, -1, 1, -2, -4, -8)
"""Places along the scale at which `decide`'s intervals are tried, until the limits are met."""


@dataclass(frozen=True)
class Ground:
    menus: dict[int, Menu]
    """By the index of each mode whose tasks may change."""
    first: Programme
    unrounded: Programme
    """That of `decide`, to all its figures."""
    held: tuple[Decision, ...]
    """Of the modes that keep today's tasks, because they need a redesign or their decision is provisional."""


class NothingToChoose(InputError):
    pass


def refuse_nothing_to_choose(project: Project) -> None:
    fleet = project.fleet
    if not (fleet.sweeps() or open_to_choice(fleet) or Choices(project, fleet).resources):
        raise NothingToChoose(
            f"{project.path}: there is nothing to choose. Add a task that is not mandatory to a mode that has a life. "
            'To have a stock chosen, give the spare a "holding_cost", and for a crew or a group, a "yearly_cost".'
        )


def ground_for(choices: Choices, decisions: Decisions, watch: Stopwatch) -> Ground:
    by_mode, menus, held = {decision.mode: decision for decision in decisions.decisions}, {}, []
    first = unrounded = choices.written
    for index, decided in enumerate(decisions.plan.modes):
        decision, limits = by_mode[decided.id], Limits(choices, index, decisions.plan)
        if decision.grounds.route == Route.NO_POLICY_WORKS:
            held.append(decision)
            continue
        policies = list(_rounded(choices, index, decided))
        if decision.grounds.keeps_today:
            policy = next(
                each for each in policies if limits.are_met_by(choices.mode(index, each)) or each is policies[-1]
            )
            held.append(decision)
            limits.at_latest = policy
            # Where only the limit is missing, the costs can still show that it pays to do a task sooner.
            if (
                set(decision.grounds.needs) <= _ONLY_THE_LIMIT
                and decided.life.peak_age == math.inf
                and limits.allow(policy)
            ):
                menus[index] = Menu(choices, index, limits, policy, watch)
        else:
            policy = next(filter(limits.allow, policies), policies[-1])
            menus[index] = Menu(choices, index, limits, policy, watch)
        first, unrounded = first.with_policy(index, policy), unrounded.with_policy(index, policies[-1])
    return Ground(menus, first, unrounded, tuple(held))


def _rounded(choices: Choices, index: int, decided: Mode) -> Iterator[Policy]:
    """`decide`'s policy in intervals that a planner would type. The last is that policy itself, to all its figures."""
    mode, written = choices.fleet.modes[index], choices.written.policies[index]

    def timing(task: Task, today: Task, was: Timing | None, shift: int | None) -> Timing | None:
        if task.interval is None or (task.interval, task.measures) == (today.interval, today.measures):
            return was if task.interval else None
        hours, services = task.period * mode.unit_hours, choices.services[mode.group, False]
        if task.service:
            return Timing(services[place_on(services, hours)], "asset")
        scale = choices.own_scale(mode, today)
        interval = (
            choices.exactly(mode, task.period) if shift is None else scale[max(place_on(scale, hours) + shift, 0)]
        )
        return Timing(interval, task.clock)

    for shift in (*_ROUNDINGS, None):
        yield tuple(timing(*each, shift) for each in zip(decided.tasks, mode.tasks, written, strict=True))
