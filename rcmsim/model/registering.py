"""From the register's table to the model: units converted, empty cells filled in, and what cannot be right refused."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError
from rcmsim.common.words import listed, plain, with_unit
from rcmsim.lifetimes.distributions import has_constant_hazard
from rcmsim.model.duties import ages_on_assets
from rcmsim.model.modes import Mode, Task
from rcmsim.model.register import Installed, Register
from rcmsim.records.columns.units import as_age_unit
from rcmsim.records.register.reading import RegisterTable, read_register
from rcmsim.records.register.roles import Figures
from rcmsim.study.loading import Study, beside
from rcmsim.study.units import CALENDAR_UNITS, UNITS, Quantity, Usage

_LEAST_USE = 0.001
"""In hours a day."""
_LIFE_FACTORS = (0.01, 10.0)
_IMPLAUSIBLE_SURVIVAL = 1e-6
"""An age that a part has less chance of reaching is queried."""


def register_of(study: Study, known: RegisterTable | None = None) -> RegisterTable | None:
    """`known` is that of the study which this one is a variant of."""
    top, spec = study.sources[0], study.scenario.fleet
    if spec.assets is None:
        return None
    path = beside(top, spec.assets)
    if known and known.table.path == path:
        return known
    try:
        return read_register(path, list(study.modes), beside(top, spec.columns) if spec.columns else None)
    except InputError as error:
        raise InputError(f"{error}\n(Named in {top.place(*study.fleet_trail, 'register')}.)") from None


def _unit_of(table: RegisterTable, figures: Figures, bare: str) -> tuple[Array, str]:
    if figures.unit is None:
        return figures.values, bare
    name = as_age_unit(figures.unit.name)
    if name not in UNITS:
        raise table.column_error(figures, f"is in {figures.unit}, which is not a unit of age. Give it in {bare}.")
    return figures.values * figures.unit.times, name


def _hours_of(table: RegisterTable, figures: Figures, unit: str, usage: Usage) -> float:
    try:
        return usage.service_hours(unit)
    except ValueError as error:
        raise table.column_error(figures, f"{error}.") from None


def daily_hours(table: RegisterTable, usage: Usage) -> Array:
    """Of each asset. `usage` is the scenario's, which also says how far an asset goes in an hour."""
    usual = usage.per_day.get("h", 24.0)
    if table.use is None:
        return np.full(len(table.names), usual)
    values, unit = _unit_of(table, table.use, "h")
    if unit in CALENDAR_UNITS:
        raise table.column_error(table.use, f"is in {unit}s. Give the hours, distance or cycles of one day.")
    _hours_of(table, table.use, unit, usage)
    hours = np.nan_to_num(values * usage.age(Quantity(1.0, unit), "h"), nan=usual)
    fix = 'Correct it or, if it is not in hours, give its unit in the heading, as in "use (km)".'
    if unit not in ("s", "min", "h"):
        fix = f'Correct it, or give "use_per_day" in both h and {unit}, which says how far an asset goes in an hour.'
    table.refuse(table.use, hours > 24 * (1 + 1e-9), f"the use comes to more than 24 h a day. {fix}")
    table.refuse(table.use, hours < _LEAST_USE, "there is no use. Give the use that you expect, or remove the row.")
    return hours


def mean_of(hours: Array) -> float:
    """Exactly the common value if there is one, so that such a fleet gives the results of one without a register."""
    return float(hours.mean() if np.ptp(hours) else hours[0])


def _counts_from_meter(mode: Mode, task: Task) -> bool:
    return task.clock == "asset" and mode.hours_between(task)[0] < np.inf


class Registering:
    """Makes the register of a study, and then puts each mode's parts on its assets."""

    def __init__(self, table: RegisterTable, study: Study, *, strict: bool) -> None:
        self.table, self.usage = table, study.usage(strict=strict)
        self._said = list(table.table.notes())
        self._without_column: list[str] = []
        hours = daily_hours(table, replace(study, mean_use=None).usage(strict=strict))
        self.stretch = mean_of(hours) / hours
        usual = f"{plain(replace(study, mean_use=None).usage().per_day.get('h', 24.0), 4)} h a day"
        if table.use:
            self._note_empty(table.use, "use", usual)
        else:
            self._say(f"no column gives the use, so every asset is taken to work {usual}.")
        self.register = Register(table.names, self.stretch, self._life_factors(), self._readings(study.age_unit))

    def _say(self, note: str) -> None:
        self._said.append(f"{self.table.table.path.name}: {note}")

    def _assets(self, chosen: NDArray[np.bool_]) -> str:
        return listed((self.table.names[row] for row in np.flatnonzero(chosen).tolist()), most=5)

    def _note_empty(self, figures: Figures, what: str, taken: str) -> None:
        if assets := self._assets(np.isnan(figures.values)):
            self._say(f"no {what} is given for {assets}, so it is {taken}.")

    def _life_factors(self) -> Array:
        if (given := self.table.life_factor) is None:
            return np.ones(len(self.stretch))
        factors, (low, high) = np.nan_to_num(given.values, nan=1.0), _LIFE_FACTORS
        message = f"the life factor must lie between {low:g} and {high:g}. For lives 30 % shorter, write 0.7."
        self.table.refuse(given, (factors < low) | (factors > high), message)
        return factors

    def _readings(self, unit: str) -> Array:
        if (given := self.table.reading) is None:
            return np.zeros(len(self.stretch))
        self._note_empty(given, "reading", "0")
        return np.nan_to_num(self._in_service(given, unit)) / self.stretch

    def _in_service(self, figures: Figures, bare: str) -> Array:
        """As hours in service, at each asset's own use."""
        values, unit = _unit_of(self.table, figures, bare)
        return values * _hours_of(self.table, figures, unit, self.usage) * self._stretch_of(unit)

    def _stretch_of(self, unit: str) -> Array:
        return np.ones(len(self.stretch)) if unit in CALENDAR_UNITS else self.stretch

    def install(self, mode: Mode, unit_of_age: str) -> Mode:
        """`unit_of_age` is the one that the mode's own age was written in."""
        hours = mode.age * mode.unit_hours * self._stretch_of(unit_of_age)
        if given := self.table.ages.get(mode.id):
            self._note_empty(given, f"age of {mode.id}", f"the mode's own, {with_unit(mode.age, mode.unit)}")
            hours = np.where(np.isnan(given.values), hours, self._in_service(given, mode.unit))
        elif any(task.clock == "age" for task in mode.planned) or (
            mode.has_life and not has_constant_hazard(mode.life)
        ):
            self._without_column.append(mode.id)
        mode = replace(mode, installed=Installed.of(self.register, hours))
        if mode.has_life and not mode.minimal:
            self._check_ages(mode, given)
        return mode

    def _check_ages(self, mode: Mode, given: Figures | None) -> None:
        ages = ages_on_assets(mode) / self.register.life_factor
        if mode.life.corners and (figures := given or self.table.life_factor or self.table.use):
            message = f"the age of {mode.id} must be below its longest possible life. Lower it."
            self.table.refuse(figures, ages >= mode.life.corners[-1], message)
        if given and (assets := self._assets(mode.life.survival(ages) < _IMPLAUSIBLE_SURVIVAL)):
            unit = given.unit or mode.unit
            self._say(f"warning: hardly any {mode.id} lasts to the age given for {assets}. Check that it is in {unit}.")

    def notes(self, parts: Iterable[Mode]) -> list[str]:
        if self.table.reading is None and any(
            _counts_from_meter(part, task) for part in parts for task in part.planned
        ):
            self._say("no column gives the reading, so every meter is taken to be at 0.")
        if names := list(dict.fromkeys(self._without_column)):
            self._say(
                f"no column gives the age of {listed(names, 'or', most=12)}, so each of those parts starts at the "
                '"age" of its mode, which is 0 by default.'
            )
        return list(dict.fromkeys(self._said))
