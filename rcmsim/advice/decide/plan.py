"""From the decisions to the intervals of a plan that can be written down."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rcmsim.advice.risk import judge_limit
from rcmsim.common.words import rounded_down
from rcmsim.model.fleet import Fleet, Limit, Mode
from rcmsim.model.limits import MET

_DIGITS = 4


class Wanted(NamedTuple):
    intervals: dict[str, float]
    keeps_today: bool


def plan_of(fleet: Fleet, wanted: Mapping[str, Wanted]) -> Fleet:
    limits = defaultdict(list)
    for limit in fleet.limits:
        limits[limit.judged_on].append(limit)
    return replace(fleet, modes=tuple(_planned(fleet, mode, wanted[mode.id], limits[mode.id]) for mode in fleet.modes))


def _planned(fleet: Fleet, today: Mode, wanted: Wanted, limits: Sequence[Limit]) -> Mode:
    """While any limit that rests on the mode is not met, none of today's tasks is dropped or lengthened."""

    def met(plan: Mode) -> int:
        return sum(judge_limit(fleet, limit, plan).status == MET for limit in limits)

    def at(intervals: Mapping[str, float]) -> Mode:
        return replace(today, tasks=tuple(replace(task, interval=intervals.get(task.id)) for task in today.tasks))

    intervals = {name: rounded_down(interval, _DIGITS) for name, interval in wanted.intervals.items()}
    if met(at(intervals)) < met(at(wanted.intervals)):  # a shorter interval is nearly always safer, but not always
        intervals = wanted.intervals
    plan = at(intervals)
    if not wanted.keeps_today and met(plan) == len(limits):
        return plan
    cautious = at(
        intervals | {task.id: min(task.period, intervals.get(task.id, task.period)) for task in today.planned}
    )
    return cautious if met(cautious) >= met(plan) else plan
