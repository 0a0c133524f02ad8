"""Sizing every stock and crew at once. Each has its own upkeep and its own queue, so one run tries a level of each."""

from __future__ import annotations

import math

from rcmsim.advice.plan.programme import Programme, Resource
from rcmsim.advice.plan.readings import Details
from rcmsim.advice.plan.trials import Goal, Trials
from rcmsim.model.fleet import Fleet

_MOST_ROUNDS, _RUNS = 10, 2
_NEAR_ENOUGH = 0.08
"""As a share of the level. The search's single moves do the rest."""
_BUSY = 0.75


def sized(trials: Trials, programme: Programme, goal: Goal) -> Programme:
    resources = trials.choices.resources
    costs: list[dict[int, float]] = [{} for _ in resources]
    levels = programme.levels
    for turn in range(_MOST_ROUNDS if resources else 0):
        details = [each.details for each in trials.readings(programme._replace(levels=levels), _RUNS) if each.details]
        if not details:
            return programme
        for resource, level, tried in zip(resources, levels, costs, strict=True):
            tried[level] = sum(_cost_of(resource, each, goal) for each in details)
        if turn == 0:
            levels = tuple(_by_rule(each, details[0], trials.choices.fleet) for each in resources)
        else:
            levels = tuple(map(_next_level, resources, costs))
            if all(level in tried for level, tried in zip(levels, costs, strict=True)):
                break
    return programme._replace(levels=tuple(map(_cheapest, costs)))


def _cheapest(costs: dict[int, float]) -> int:
    return min(sorted(costs), key=costs.__getitem__)


def _cost_of(resource: Resource, details: Details, goal: Goal) -> float:
    name = resource.kind, resource.name
    return details.upkeep[name] + details.queue_cost[name] + goal.stopped_hour * details.queue_hours[name]


def _by_rule(resource: Resource, details: Details, fleet: Fleet) -> int:
    """A first guess: the demand in a lead time and two standard deviations, or a crew that is not too busy."""
    demand = details.demand[resource.kind, resource.name] * fleet.size
    if resource.kind == "spares":
        on_order = demand * fleet.spares[resource.name].lead_time.mean
        level = on_order + 2 * math.sqrt(on_order)
    else:
        level = demand / fleet.crews[resource.name].share_on_shift / _BUSY
    return min(max(math.ceil(level), resource.least), resource.most)


def _next_level(resource: Resource, costs: dict[int, float]) -> int:
    """Outwards until the cheapest level has a dearer one on each side, and then into the wider gap."""
    best = _cheapest(costs)
    below, above = [level for level in costs if level < best], [level for level in costs if level > best]
    first_step = max(round(best * 0.3), 1)
    if not above and best < resource.most:
        return min(best + min(2 * (best - max(below)), best + 1) if below else best + first_step, resource.most)
    if not below and best > resource.least:
        return max(best - first_step, resource.least)
    gap = max(max(below, default=best) - best, min(above, default=best) - best, key=abs)
    return best + int(gap / 2) if abs(gap) > max(1, _NEAR_ENOUGH * best) else best
