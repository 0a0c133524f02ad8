"""The small changes by which a plan is improved: to one task, to the services, or to one stock or crew."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from rcmsim.advice.plan.intervals import Interval, Ladder, Scale, moved, own_scale, place_on
from rcmsim.advice.plan.menus import Menu
from rcmsim.advice.plan.programme import Choices, Programme, Timing, with_item

Move = Callable[[Programme, float], Programme]
"""Makes something so many times as long or as large. It gives the same programme back where it does not apply."""


def moves_of_mode(menu: Menu) -> Iterator[Move]:
    for at in menu.tasks:
        yield from (partial(_retimed, menu, at, *which) for which in ((True, False), (False, True)))


def shortened(menu: Menu, programme: Programme, factor: float) -> Programme:
    for at in menu.tasks:
        programme = _retimed(menu, at, True, True, programme, factor)
    return programme


def moves_of_all(choices: Choices, menus: dict[int, Menu]) -> Iterator[Move]:
    yield partial(_with_other_ladder, choices, menus)
    if sum(len(menu.tasks) for menu in menus.values()) > 1:
        yield from (partial(_all_retimed, menus, *which) for which in ((True, True), (False, True)))


def move_of_level(choices: Choices, index: int) -> Move:
    def move(programme: Programme, factor: float) -> Programme:
        resource, level = choices.resources[index], programme.levels[index]
        step = max(round(level * abs(factor - 1)), 1) * (1 if factor > 1 else -1)
        return programme._replace(
            levels=with_item(programme.levels, index, min(max(level + step, resource.least), resource.most))
        )

    return move


def _along(scale: Scale, interval: Interval, factor: float) -> Interval:
    """To a round interval, if there is one about that far along."""
    if not scale:
        return interval
    found = moved(scale, interval, factor)
    place, reach = place_on(scale, found.hours), abs(found.hours - interval.hours) / 3
    near = (each for each in scale[max(place - 3, 0) : place + 4] if abs(each.hours - found.hours) <= reach)
    return min(near, key=lambda each: (each.oddness, abs(each.hours - found.hours)))


def _retimed(menu: Menu, at: int, interval: bool, opportunity: bool, programme: Programme, factor: float) -> Programme:
    """`interval` and `opportunity` say which of the two is moved."""
    policy = programme.policies[menu.index]
    if (timing := policy[at]) is None:
        return programme
    own = menu.own_scale(at)
    if interval:
        scale = menu.shared_scale(at, programme.ladder) if timing.interval.is_shared else own
        timing = timing._replace(interval=_along(scale, timing.interval, factor))
    if opportunity and timing.opportunity:
        timing = timing._replace(opportunity=_along(own, timing.opportunity, factor))
    if timing.opportunity and timing.opportunity.hours >= timing.interval.hours:
        timing = timing._replace(opportunity=None)
    changed = with_item(policy, at, timing)
    is_open = menu.keeps_to_services(changed) and menu.limits.seem_to_allow(changed, at)
    return programme.with_policy(menu.index, changed) if is_open else programme


def _all_retimed(
    menus: dict[int, Menu], interval: bool, opportunity: bool, programme: Programme, factor: float
) -> Programme:
    """The tasks that go by age."""
    for index, menu in menus.items():
        for at in menu.tasks:
            if (timing := programme.policies[index][at]) and not timing.interval.is_shared:
                programme = _retimed(menu, at, interval, opportunity, programme, factor)
    return programme


def _with_other_ladder(choices: Choices, menus: dict[int, Menu], programme: Programme, factor: float) -> Programme:
    if (old := programme.ladder) is None or choices.usage is None:
        return programme
    new = Ladder(_along(own_scale(old.base.spans[0].unit or "h", choices.usage), old.base, factor), old.steps)
    rungs, changed = dict(zip(old.scale, new.scale, strict=True)), programme._replace(ladder=new)
    for index, menu in menus.items():
        for at in menu.tasks:
            if (timing := changed.policies[index][at]) and timing.interval in rungs:
                policy = with_item(changed.policies[index], at, Timing(rungs[timing.interval], "asset"))
                if not menu.limits.seem_to_allow(policy, at):
                    return programme
                changed = changed.with_policy(index, policy)
            elif timing and timing.opportunity:
                changed = _retimed(menu, at, True, True, changed, new.base.hours / old.base.hours)
    return changed
