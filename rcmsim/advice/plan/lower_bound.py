"""A lower bound on the cost of any plan: each mode at its cheapest by itself, with every stop shared and no queue."""

from __future__ import annotations

import math
from collections.abc import Iterator

from rcmsim.advice.plan.intervals import moved
from rcmsim.advice.plan.menus import OWN, Menu, Offer
from rcmsim.advice.plan.pricing import Prices, Stops, priced
from rcmsim.advice.plan.programme import Choices, Policy, Programme, Timing, with_item
from rcmsim.advice.plan.setting_out import Ground
from rcmsim.model.modes import Routine
from rcmsim.study.units import YEAR

_FREE_WAITS = Prices(waits_are_free=True)


def least_cost(choices: Choices, ground: Ground, best: Programme) -> float | None:
    """Per operating hour. None where some mode's long run is not known, and for a plant."""
    fleet, menus, cost = choices.fleet, ground.menus, 0.0
    if fleet.plant:
        return None
    for index, policy in enumerate(best.policies):
        # The cheapest interval of an inspection may lie between two round ones.
        policies = [
            policy,
            ground.unrounded.policies[index],
            *(_nearly_allowed(menus[index]) if index in menus else ()),
        ]
        plain = (tuple(timing and timing._replace(opportunity=None) for timing in each) for each in policies)
        cost += min(priced(fleet, choices.mode(index, each), each, _FREE_WAITS, Stops()).cost for each in plain)
    cost += sum(_of_routine(routine) for routine in fleet.routines)
    chosen = {resource.name for resource in choices.resources if resource.kind == "crews"}
    yearly = sum(crew.yearly_cost * (1 if name in chosen else crew.size) for name, crew in fleet.crews.items())
    return (cost + yearly / YEAR / fleet.size) / fleet.use if math.isfinite(cost) else None


def _nearly_allowed(menu: Menu) -> Iterator[Policy]:
    """The mode's best policies, and each with an interval one place longer, since a limit may lie between the two."""
    for policy in menu.ranked(Offer(_FREE_WAITS, (OWN,), keeps_to_services=False)):
        yield policy
        for at in menu.tasks if menu.limits.hold_intervals_down else ():
            if (timing := policy[at]) and (scale := menu.own_scale(at)):
                yield with_item(policy, at, Timing(moved(scale, timing.interval, 1.001), timing.clock))


def _of_routine(routine: Routine) -> float:
    """At the mean use, which gives the fewest jobs where whichever comes first counts."""
    part, task = routine.part, routine.task
    return part.quantity * task.job.without_wait().mean_cost / (task.period * part.unit_hours)
