"""From the decisions to the intervals of a plan that can be written down."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rcmsim.advice.decide.decision import Decision
from rcmsim.advice.risk import judge_limit
from rcmsim.model.fleet import Fleet, Limit
from rcmsim.model.limits import MET
from rcmsim.model.modes import Mode, Task

_DIGITS = 4


class Wanted(NamedTuple):
    tasks: tuple[Task, ...]
    """Each with when it is to be done."""
    keeps_today: bool


def wanted_by(decision: Decision, mode: Mode) -> Wanted:
    chosen = decision.grounds.chosen
    unpriced = (
        t if t.interval == chosen.interval else t.every(chosen.interval) for t in mode.tasks if t.id in chosen.intervals
    )
    return Wanted(chosen.tasks or tuple(unpriced), decision.grounds.keeps_today)


def plan_of(fleet: Fleet, wanted: Mapping[str, Wanted], judged_in: Fleet) -> Fleet:
    """`judged_in` is the fleet or, for a plant, the plan whose conditions the modes were decided for."""
    limits = defaultdict(list)
    for limit in fleet.limits:
        limits[limit.judged_on].append(limit)
    return replace(
        fleet, modes=tuple(planned(judged_in, mode, wanted[mode.id], limits[mode.id]) for mode in fleet.modes)
    )


def _rounded(task: Task) -> Task:
    return task if task.has_set_interval else replace(task, interval=task.rounded_down(_DIGITS))


def planned(fleet: Fleet, today: Mode, wanted: Wanted, limits: Sequence[Limit]) -> Mode:
    """While any limit that rests on the mode is not met, none of today's tasks is dropped or lengthened."""

    def met(plan: Mode) -> int:
        return sum(judge_limit(fleet, limit, plan).status == MET for limit in limits)

    def with_tasks(tasks: Iterable[Task]) -> Mode:
        plan, written = today.unmaintained(), {task.id: task for task in today.tasks}
        for task in tasks:
            plan = plan.with_task(replace(task, job=written[task.id].job, then=written[task.id].then))
        return plan

    plan = with_tasks(map(_rounded, wanted.tasks))
    if met(plan) < met(with_tasks(wanted.tasks)):  # a shorter interval is nearly always safer, but not always
        plan = with_tasks(wanted.tasks)
    if not wanted.keeps_today and met(plan) == len(limits):
        return plan
    sooner = (new if new.period < old.period else old for old, new in zip(today.tasks, plan.tasks, strict=True))
    cautious = replace(today, tasks=tuple(sooner))
    return cautious if met(cautious) >= met(plan) else plan
