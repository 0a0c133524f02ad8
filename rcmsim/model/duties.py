"""A mode as it is on one asset of a register, and the few cases that stand for all of those assets.

On an asset that is used less than the mean, whatever counts use takes longer and whatever counts the calendar does not.
The mode on that asset keeps its life as written and has its other spans converted, so every formula applies to it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.model.modes import Mode, Task

_MOST_CASES = 8
"""Assets that differ in more ways are gathered into groups."""
_BANDS_OF_LIFE_FACTOR = 3


class Duty(NamedTuple):
    stretch: float = 1.0
    life_factor: float = 1.0
    age: float = 0.0
    """In the mode's unit, by the clock of its life."""


class Case(NamedTuple):
    mode: Mode
    share: float
    """Of the assets."""
    pace: float
    """The units of age that it gathers while an asset of the mean use gathers one."""


def pace_of(mode: Mode, stretch: float) -> float:
    return 1.0 if mode.life_by_calendar else 1 / stretch


def converted(mode: Mode, stretch: float, *, by_calendar: bool) -> float:
    """What a span of 1 on this clock comes to, on the clock of the mode's life."""
    if by_calendar == mode.life_by_calendar:
        return 1.0
    return 1 / stretch if by_calendar else stretch


def on_duty(mode: Mode, duty: Duty) -> Mode:
    stretch, factor = duty.stretch, duty.life_factor
    demand = mode.demand_interval
    return replace(
        mode,
        life=mode.life if factor == 1 else mode.life.scaled(factor),
        doubt=mode.doubt if factor == 1 else mode.doubt and mode.doubt.scaled(factor),
        tasks=tuple(_task_on(mode, task, stretch) for task in mode.tasks),
        unit_hours=mode.unit_hours / pace_of(mode, stretch),
        age=duty.age,
        demand_interval=demand and demand * converted(mode, stretch, by_calendar=mode.demand_by_calendar),
        installed=None,
        is_registered=True,
    )


def interval_factor(mode: Mode, task: Task, stretch: float) -> float:
    """What an interval of 1 comes to, on the clock of the mode's life."""
    measures = mode.measures_of(task)
    return min(measure.length * converted(mode, stretch, by_calendar=measure.by_calendar) for measure in measures)


def _task_on(mode: Mode, task: Task, stretch: float) -> Task:
    opportunity, delivery = task.opportunity_age, task.delivery
    warning = converted(mode, stretch, by_calendar=task.warning_by_calendar)
    waiting = converted(mode, stretch, by_calendar=True)
    return replace(
        task,
        interval=task.interval and task.interval * interval_factor(mode, task, stretch),
        measures=(),
        pf_interval=task.pf_interval if warning == 1 else task.pf_interval.scaled(warning),
        opportunity_age=opportunity
        and opportunity * converted(mode, stretch, by_calendar=task.opportunity_by_calendar),
        delivery=delivery and delivery._replace(lead_time=delivery.lead_time.scaled(waiting)),
    )


def _mixes_clocks(mode: Mode) -> bool:
    clocks = {mode.life_by_calendar, mode.demand_by_calendar if mode.demand_interval else mode.life_by_calendar}
    for task in mode.planned:
        clocks |= {measure.by_calendar for measure in mode.measures_of(task)}
        clocks |= {task.warning_by_calendar} if task.kind == "on_condition" else set()
    return len(clocks) > 1


def ages_on_assets(mode: Mode) -> Array:
    """In the mode's unit, by the clock of its life."""
    assert mode.installed
    return mode.installed.hours / mode.unit_hours / (1.0 if mode.life_by_calendar else mode.installed.stretch)


def _duties(mode: Mode) -> Array:
    """A row for each asset, with the fields of `Duty`."""
    assert mode.installed
    return np.column_stack([mode.installed.stretch, mode.installed.life_factor, ages_on_assets(mode)])


def typical_cases(mode: Mode, *, with_ages: bool = False) -> list[Case]:
    """Whose mean is that of the fleet: exactly so if the assets differ in few ways. Ages matter only over a span."""
    if mode.installed is None:
        return [Case(mode, 1.0, 1.0)]
    stretch, factor, age = _duties(mode).T
    use = 1 / stretch
    worn = age / factor / float(mode.life.quantile(0.5)) if with_ages else 0 * age
    traits = np.column_stack([np.log(factor), worn, np.log(use) * (with_ages or _mixes_clocks(mode))])
    cases = []
    for group in _groups(traits, _MOST_CASES):
        lives = float(factor[group[0]] if np.ptp(factor[group]) == 0 else factor[group].mean())
        duty = Duty(1 / float(use[group].mean()), lives, float((age / factor)[group].mean()) * lives * with_ages)
        cases.append(Case(on_duty(mode, duty), len(group) / len(use), pace_of(mode, duty.stretch)))
    return cases


def _groups(traits: Array, most: int) -> list[NDArray[np.intp]]:
    """The rows in groups, made by splitting again and again whichever is least alike."""

    def spreads(group: NDArray[np.intp]) -> Array:
        return traits[group].var(axis=0) * len(group) * (np.ptp(traits[group], axis=0) > 1e-12)

    groups: list[NDArray[np.intp]] = [np.arange(len(traits))]
    while len(groups) < most:
        group = groups.pop(max(range(len(groups)), key=lambda index: spreads(groups[index]).max()))
        if not spreads(group).any():
            return [*groups, group]
        values = traits[group, spreads(group).argmax()]
        groups += [group[values <= values.mean()], group[values > values.mean()]]
    return groups


def hardest_duties(mode: Mode) -> list[Duty]:
    """Each asset's own if they are few. Otherwise the extremes of use and age, at the lowest life factor of a band."""
    assert mode.installed
    duties = np.unique(np.vstack([_duties(mode), _duties(mode) * [mode.installed.busiest, 1, 1]]), axis=0)
    if len(duties) <= _MOST_CASES:
        return [Duty(*row) for row in duties.tolist()]
    bands = (duties[group] for group in _groups(np.log(duties[:, 1:2]), _BANDS_OF_LIFE_FACTOR))
    return list(dict.fromkeys(duty for band in bands for duty in _extremes(mode, *band.T)))


def _extremes(mode: Mode, stretch: Array, factor: Array, age: Array) -> Iterator[Duty]:
    discards = [task for task in mode.planned if task.kind == "discard" and task.clock == "age"]
    lowest = float(factor.min())
    oldest_possible = 0.999 * lowest * mode.life.corners[-1] if mode.life.corners else math.inf
    for extreme in (float(stretch.min()), float(stretch.max())):
        due = min((task.period * interval_factor(mode, task, extreme) for task in discards), default=math.inf)
        ages = np.minimum(np.where(age < due, age, 0.0), oldest_possible)  # an overdue part is replaced at once
        yield from (Duty(extreme, lowest, float(old)) for old in (ages.min(), ages.max()))


def net_warning(mode: Mode, task: Task) -> float:
    """The mean P-F interval less any sure wait for the part, as an interval of the task, where that is least."""
    installed = mode.installed
    stretches = (installed.stretch.min() * installed.busiest, installed.stretch.max()) if installed else (1.0,)
    waiting = task.delivery.lead_time.mean if task.delivery and not task.delivery.is_stocked else 0.0

    def on(stretch: float) -> float:
        warning = task.pf_interval.mean * converted(mode, stretch, by_calendar=task.warning_by_calendar)
        left = warning - waiting * converted(mode, stretch, by_calendar=True)
        return max(left, 0.0) / interval_factor(mode, task, stretch)

    return float(min(map(on, stretches)))
