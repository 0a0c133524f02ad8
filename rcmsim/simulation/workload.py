"""How much work a simulation is, known before it starts, and the limits on that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.tolerances import HUGE
from rcmsim.common.words import about
from rcmsim.model.duties import ages_on_assets
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Mode

MAX_JOBS = {"fast": 1e10, "simpy": 3e8}
MAX_STATE = 3_000_000
"""Assets times the modes and tasks of each."""
MAX_TOTALS = 3_000_000
"""Runs times the modes and tasks of an asset."""
_RUN_IN_JOBS = 200
_AMPLE_JOBS = 2e7


def _held_age(mode: Mode) -> float:
    """The age that restorations keep a part from passing. Infinite if there are none."""
    restorations = (task for task in mode.planned if task.kind == "restoration" and task.age_factor < 1)
    return min((task.period / (1 - task.age_factor) for task in restorations), default=math.inf)


def lifecycle_of(mode: Mode) -> float:
    """Roughly, and rather too long, the time from one renewal to the next. Restorations can put it off for ever."""
    life = mode.life.mean
    if (held := _held_age(mode)) < life:
        life = max(life, held / max(float(mode.life.cumulative_hazard(held)), 1e-100))
    return min([life + (mode.demand_interval or 0.0), *(t.period for t in mode.planned if t.kind == "discard")])


def _jobs_per_hour(mode: Mode, span: float) -> float:
    """Roughly and rather too many, per hour in service, over `span` hours."""
    tasks = sum(1 / task.period for task in mode.planned)
    oldest = mode.age + span / mode.unit_hours
    if mode.minimal:
        # Discards and restorations hold the age down, and with it the rate of failure.
        held = [_held_age(mode), *(task.period for task in mode.planned if task.kind == "discard")]
        oldest = min([oldest, *(max(age, mode.age) for age in held)])
        failures = float(mode.life.cumulative_hazard(oldest)) / oldest * 2
    else:
        failures = 1 / float(mode.life.mean_up_to(min(oldest, HUGE)))
    if not mode.evident:
        failures = min(failures, 1 / (mode.demand_interval or span) + tasks)
    return (failures * rows_of_part(mode) + tasks) / mode.unit_hours


def _jobs_per_asset(fleet: Fleet, mode: Mode) -> float:
    if timetable := fleet.timetable:
        span = timetable.periods * timetable.period_hours
        age, failures = mode.age, 0.0
        factors = {p: task.age_factor for task in mode.tasks for p in timetable.dates.get(task.id, ())}
        for period in range(1, timetable.periods + 1):
            oldest = age + timetable.period_hours / mode.unit_hours
            failures += float(mode.life.cumulative_hazard(oldest)) if mode.minimal else 0.0
            age = oldest * factors.get(period, 1.0)
        return 2 * len(factors) + (failures if mode.minimal else span * _jobs_per_hour(mode.unmaintained(), span))
    if (lifecycles := fleet.simulation.lifecycles) and not mode.has_life:
        hours = lifecycles * lifecycle_of(fleet.modes[0]) * fleet.modes[0].unit_hours
        return mode.quantity * hours / (mode.tasks[0].period * mode.unit_hours)
    if lifecycles:
        others = sum(lifecycle_of(mode) / task.period for task in mode.planned if task.kind != "discard")
        return lifecycles * (1 + others)
    horizon = fleet.simulation.horizon or 0.0
    if mode.installed:  # as if every part were as old as the oldest, and as short-lived as the shortest
        factor, oldest = float(mode.installed.life_factor.min()), float(ages_on_assets(mode).max())
        mode = replace(mode, life=mode.life.scaled(factor), age=oldest)
    return mode.quantity * horizon * _jobs_per_hour(mode, horizon or 1.0)


def jobs_per_run(fleet: Fleet) -> float:
    return sum(own.size * sum(1 + _jobs_per_asset(own, mode) for mode in own.parts) for own in fleet.fleets) or 1.0


def rows_of(fleet: Fleet) -> int:
    """The parts and tasks of one asset, or in a plant of one asset of each group."""
    return sum(mode.quantity * (rows_of_part(mode) + len(mode.tasks)) for mode in fleet.parts)


def rows_of_part(mode: Mode) -> int:
    """Channels that vote have a row each, and one for their common cause."""
    return mode.channels.size + 2 if mode.channels else 1


def total_jobs(fleets: Sequence[Fleet], runs: int) -> float:
    return runs * sum(_RUN_IN_JOBS + jobs_per_run(fleet) for fleet in fleets)


def within_reach(fleets: Sequence[Fleet]) -> list[Fleet]:
    """Left alone, a part under minimal repair may fail ever faster. Such a row, which is there only to compare with,
    gets a shorter horizon, so that it cannot stop the others from being evaluated."""
    most, found = max(_AMPLE_JOBS / fleets[0].simulation.runs, 20 * jobs_per_run(fleets[0])), []
    for fleet in fleets:
        runaway = any(mode.minimal and mode.life.wears_out and not mode.planned for mode in fleet.modes)
        while runaway and (span := fleet.simulation).horizon and jobs_per_run(fleet) > most:
            fleet = replace(fleet, simulation=replace(span, horizon=0.8 * span.horizon, warm_up=0.8 * span.warm_up))
        found.append(fleet)
    return found


def refuse_too_much(fleets: Sequence[Fleet], runs: int, engine: str) -> None:
    in_all, assets = max(map(rows_of, fleets)), max(fleet.size for fleet in fleets)
    per_asset = math.ceil(max(sum(own.size * rows_of(own) for own in fleet.fleets) / fleet.size for fleet in fleets))
    for count, what, rows, limit in ((assets, "assets", per_asset, MAX_STATE), (runs, "runs", in_all, MAX_TOTALS)):
        if count * rows > limit:
            raise InputError(
                f"the number of {what} ({count:,}) times the number of modes and tasks ({rows:,}) is above the limit "
                f"of {limit:,}. Simulate fewer {what}."
            )
    if not (jobs := total_jobs(fleets, runs)) <= MAX_JOBS[engine]:
        busiest = max((_jobs_per_asset(fleet, mode), mode.id) for fleet in fleets for mode in fleet.parts)[1]
        other = ", or use --engine fast" if engine == "simpy" and jobs <= MAX_JOBS["fast"] else ""
        raise InputError(
            f"this would simulate {about(jobs, 2)} jobs, most of them for mode {quoted(busiest)}, and the limit is "
            f"{about(MAX_JOBS[engine])}. Check that mode's life and intervals, and lower the horizon, lifecycles, "
            f"fleet size or runs{other}."
        )
