"""For each part of each asset: the chance that it fails soon if it is left alone, and its next task."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.lifetimes.renewal import failed_within
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import RENEWING, Mode, Task
from rcmsim.model.register import Installed, Register
from rcmsim.simulation.parts import to_next_multiple
from rcmsim.theory.plants.conditions import conditions_of
from rcmsim.theory.voting import chance_of_loss

EVERY_ASSET = "all"
"""Without a register the assets are alike, so each part is listed once. A plant lists it under its group."""


@dataclass(frozen=True, slots=True)
class DuePart:
    asset: str
    mode: str
    age: float
    unit: str
    quantity: int
    """Of like parts. The chance and the loss are those of each."""
    chance_of_failure: float
    expected_loss: float
    """That chance times the cost of the repair, with its downtime."""
    task: str | None
    due_in_days: float | None
    """In service, before any delay for a booking."""


@dataclass(frozen=True)
class Within:
    """How far ahead to look."""

    hours: float
    """In service, at the mean use."""
    by_calendar: bool
    words: str


def parts_due(fleet: Fleet, within: Mapping[str, Within]) -> tuple[DuePart, ...]:
    """The greatest expected loss first. `within` is by group."""
    parts = []
    for name, own in (fleet.groups or {"": fleet}).items():
        register = own.register or Register.of_one(name or EVERY_ASSET)
        for mode in own.modes:
            if fleet.plant is None:
                parts += _of_mode(mode, register, within[name])
            elif mode.start_chance is None:
                parts += _of_mode(*_in_plant(fleet, mode, register), within[name])
    return tuple(sorted(parts, key=lambda part: (-part.expected_loss, -part.chance_of_failure)))


def _in_plant(fleet: Fleet, mode: Mode, register: Register) -> tuple[Mode, Register]:
    """Any asset of a standby group may be the one on duty, and run all the time. A backup runs only when called."""
    conditions = conditions_of(fleet)
    priced = conditions.priced(mode) if mode.evident else mode
    if not conditions.plant.groups[mode.group].backup_for:
        return priced, register
    return conditions.as_used(priced), replace(register, stretch=register.stretch / conditions.running(mode.group))


def _of_mode(mode: Mode, register: Register, within: Within) -> list[DuePart]:
    hours = (mode.installed or Installed.of(register, np.array([mode.age * mode.unit_hours]))).hours

    def stretch(by_calendar: bool) -> Array:
        return np.ones(len(hours)) if by_calendar else register.stretch

    scale = mode.unit_hours * register.life_factor * stretch(mode.life_by_calendar)
    chance = failed_within(mode.life, hours / scale, within.hours * stretch(within.by_calendar) / scale)
    if mode.channels:
        chance = chance_of_loss(mode, chance)
    ages = hours / (mode.unit_hours * stretch(mode.by_calendar))
    tasks: list[str | None] = [None] * len(hours)
    days: list[float | None] = [None] * len(hours)
    if planned := sorted(mode.planned, key=lambda task: task.kind not in RENEWING):
        until = np.array([_hours_until(mode, task, hours, register) for task in planned])
        tasks = [planned[index].id for index in until.round(6).argmin(axis=0).tolist()]
        days = (until.min(axis=0) / 24).round(9).tolist()
    columns = zip(register.names, ages.tolist(), chance.tolist(), tasks, days, strict=True)
    cost = float(mode.corrective.mean_cost)
    return [
        DuePart(name, mode.id, float(f"{age:.12g}"), mode.unit, mode.quantity, share, share * cost, task, in_days)
        for name, age, share, task, in_days in columns
    ]


def _hours_until(mode: Mode, task: Task, ages: Array, register: Register) -> Array:
    """As the simulation starts each asset."""
    by_use, by_calendar = mode.hours_between(task)
    interval = np.minimum(by_use * register.stretch, by_calendar)
    if task.clock == "asset" and np.isfinite(by_use):
        return np.minimum(to_next_multiple(register.reading, by_use) * register.stretch, interval)
    if task.clock == "asset":
        return interval
    is_under_way = mode.installed is not None and task.kind not in RENEWING
    return to_next_multiple(ages, interval) if is_under_way else np.maximum(interval - ages, 0.0)
