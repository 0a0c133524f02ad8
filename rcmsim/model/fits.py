"""The fits that a study asks for, each made once from its table."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

from rcmsim.common.errors import InputError, Place
from rcmsim.common.words import listed, plain
from rcmsim.lifetimes.bent_fits import BENT, fit_bent
from rcmsim.lifetimes.distributions import Distribution
from rcmsim.lifetimes.fitting import (
    FEW_FAILURES,
    GUESS_DISAGREES,
    SIGNIFICANT,
    agreement,
    few_failures,
    fit_family,
    fit_guess,
    for_limits,
    ranked_fits,
)
from rcmsim.lifetimes.guesses import Guess
from rcmsim.lifetimes.likelihood import SIGNED_PARAMETERS, Fit, NoMaximum
from rcmsim.lifetimes.processes import PROCESSES, fit_process
from rcmsim.model.written_out import described, usable
from rcmsim.records.columns.answers import Answers
from rcmsim.records.columns.reading_note import ReadingNote
from rcmsim.records.columns.units import Unit, as_age_unit
from rcmsim.records.history import History
from rcmsim.records.history_table import read_history
from rcmsim.records.life_data import NO_LIVES, LifeData
from rcmsim.records.life_table import read_life_data
from rcmsim.study.distributions import GUESSED, DistributionSpec
from rcmsim.study.loading import beside
from rcmsim.study.scenario import UseSpec
from rcmsim.study.settings import value_at
from rcmsim.study.source import Source, Trail, fixed_word
from rcmsim.study.units import UNITS, Quantity, Usage
from rcmsim.study.validation import validate

_AGES = ("life", "pf_interval")
_LARGE_FACTOR = 7
"""From here on, a `times` that is nearer to a conversion than to 1 is that conversion."""


class AdjustedFit(dict[str, Any]):
    """A fit written out so that a setting can change a parameter. It remembers the fit, whose doubt remains."""

    def __init__(self, written: dict[str, Any], fit: Fit) -> None:
        super().__init__(written)
        self.fit = fit

    def __or__(self, changes: Any) -> AdjustedFit:  # type: ignore[override]
        return AdjustedFit({**self, **changes}, self.fit)

    def centred_on(self, life: Distribution) -> Fit | None:
        """The fit with every model that its data allow moved as the best one was. None for another family."""
        fit, best = self.fit, self.fit.as_used(self.fit.distribution)
        if type(life) is not type(best):
            return None

        def moved(name: str, value: Any) -> Any:
            before, after = getattr(best, name), getattr(life, name)
            return value + after - before if name in SIGNED_PARAMETERS else value * (after / before)

        def as_used(model: Distribution) -> Distribution:
            return type(life)(**{name: moved(name, value) for name, value in vars(fit.as_used(model)).items()})

        return replace(fit, as_used=as_used)


class Fits:
    """The fits of one study. Each is made once, however many variants of the study ask for it."""

    def __init__(self, mean_uses: Mapping[str, float | None] | None = None) -> None:
        self.mean_uses = mean_uses or {}
        """In hours a day, where a register gives it: by group, and under no name for a fleet."""
        self._tables: dict[tuple[Any, ...], LifeData | History] = {}
        self._made: dict[tuple[Any, ...], Fit] = {}
        self._converted_by_times: dict[tuple[Any, ...], bool] = {}
        self.notes: list[str] = []
        self._lines: dict[tuple[Any, ...], int] = {}
        """The place in the notes of each table's line."""
        self.files: list[Path] = []
        self.histories: dict[LifeData, History] = {}
        """The history behind each fitted process, by the records of its fit."""

    def get(
        self, spec: DistributionSpec, source: Source, trail: Trail, usage: Usage, guess: Guess | None = None
    ) -> Fit:
        """In hours for a duration, and in the file's unit for an age. So is the `guess`, if that is what is written."""
        if guess and not spec.data:
            return replace(_of_guess_alone(guess), as_used=lambda model: usable(model, spec.times))
        assert spec.data
        what = fixed_word(str(trail[-1]))
        of_table = (value for name, value in spec if name not in ("times", "worth", *GUESSED))
        key = (source.path, what == "life", what in _AGES, *of_table)
        if key not in self._tables:
            self._tables[key] = self._read(spec, source, trail)
        unit = UNITS.get(_age_unit_at(source, trail), "h") if what in _AGES else "h"
        factor = self._factor(key, spec, source.place(*trail, "data"), unit, usage if what in _AGES else None)
        if (key, factor, guess) not in self._made:
            try:
                self._made[key, factor, guess] = self._fit(spec, self._tables[key], guess, factor, unit, what == "life")
            except NoMaximum:
                raise source.place(*trail).error(
                    f"the data in {Path(spec.data).name} are too few or too alike to fit this model, "
                    "so its likelihood has no maximum. "
                    'Try "fit: exponential", or "fit: weibull" with a known "shape".'
                ) from None
        return replace(self._made[key, factor, guess], as_used=lambda model: usable(model, spec.times))

    def _read(self, spec: DistributionSpec, source: Source, trail: Trail) -> LifeData | History:
        assert spec.data
        path, kept = beside(source, spec.data), beside(source, spec.columns) if spec.columns else None
        self.files += filter(None, [path, kept])
        stated: dict[str, Any] = {"time": spec.column, "status": spec.status, "failed": spec.failed_value}
        try:
            answers = Answers.of(kept, in_study=True, sheet=spec.sheet, decimal=spec.decimal, **stated)
            if spec.fit in PROCESSES:
                return read_history(path, answers, unit=spec.unit)
            is_life = fixed_word(str(trail[-1])) == "life"
            return read_life_data(path, answers, durations=not is_life, mode=spec.mode, has_guess=not spec.fit)
        except InputError as error:
            keys = ' In that file, write an option as a key, as in "column: NAME".' if "--" in str(error) else ""
            raise InputError(f"{error}\n(Named in {source.place(*trail, 'data')}.{keys})") from None

    def _factor(
        self, key: tuple[Any, ...], spec: DistributionSpec, place: Place, unit: str, usage: Usage | None
    ) -> float:
        """From the table's unit to the study's. `usage` is None for a duration, which is clock time."""
        if (given := self._tables[key].unit) is None:
            return 1.0
        factor = _conversion(given, unit, usage)
        # A study may do the converting itself. That is settled as it is first read, since sensitivity scales `times`.
        if key not in self._converted_by_times:
            self._converted_by_times[key] = bool(spec.fit) and _stands_for(spec.times, factor)
            if self._converted_by_times[key]:
                self.notes.append(f'{place}: "times" is taken to convert the table from {given} to {unit}.')
        if self._converted_by_times[key]:
            return 1.0
        if factor is None:
            fix = f"Give the table in {unit}"
            if usage and given.name in UNITS:
                fix = f'Set "age_unit: {given.name}", or give "use_per_day" in both units in the scenario'
            raise place.error(
                f"{Path(spec.data or '').name} is in {given}, and nothing converts that to {unit}. {fix}."
            )
        return factor

    def _fit(
        self,
        spec: DistributionSpec,
        table: LifeData | History,
        guess: Guess | None,
        factor: float,
        unit: str,
        is_life: bool,
    ) -> Fit:
        assert spec.data
        table = table if factor == 1 else table.scaled(factor)
        p_value = 1.0
        if isinstance(table, History):
            fit = fit_process(table, spec.fit or "")
            self.histories[fit.records] = table
        elif guess:
            fit = fit_guess(guess, table)
            p_value = agreement(guess, fit)
            is_agreed = p_value >= SIGNIFICANT  # one that could not be calculated is no agreement
            if not is_agreed and (cautious := for_limits(guess, fit)):
                fit = replace(fit, for_limits=cautious)
        elif spec.fit in BENT:
            fit = fit_bent(table, spec.fit)
        elif spec.fit == "best":
            fit = next(iter(ranked_fits(table).values()))
        else:
            fit = fit_family(table, spec.fit or "", spec.shape)
        converted = "" if factor == 1 else f", converted from {table.unit} to {unit} (times {plain(factor)})"
        guessed = f" with a guess worth {plain(guess.worth)}" if guess else ""
        self._note_reading(spec, table.notes, f"{converted}, fitted{guessed} as {described(fit.distribution)}")
        if p_value < SIGNIFICANT:
            alone = " Until then, a limit must also hold on the records alone." if fit.for_limits and is_life else ""
            self.notes.append(f"{Path(spec.data).name}: {GUESS_DISAGREES}{alone}")
        if is_life and isinstance(table, LifeData) and len(modes := table.failures_by_mode) > 1:
            self.notes.append(
                f"{Path(spec.data).name}: the failures of {listed(modes)} are fitted as one. "
                f'If this mode is only one of them, name it, as in "mode: {next(iter(modes))}".'
            )
        if is_life and not guess and fit.failures < FEW_FAILURES:
            self.notes.append(f"{Path(spec.data).name}: {few_failures(fit.failures)}")
        return fit

    def _note_reading(self, spec: DistributionSpec, notes: Sequence[str], fitted: str) -> None:
        """Every fit to one table goes on that table's one line."""
        read, *amiss = notes
        assert isinstance(read, ReadingNote)
        place = self._lines.setdefault((spec.data, spec.sheet, read.table), len(self.notes))
        if place == len(self.notes):
            self.notes.append(read.followed_by(fitted))
        else:
            self.notes[place] = cast(ReadingNote, self.notes[place]).together_with(read.followed_by(fitted))
        self.notes += amiss

    def as_written(self, scenario: Source, source: Source, trail: Trail) -> dict[str, Any]:
        """Lets a setting change one parameter of a fitted model."""
        spec = validate(DistributionSpec, Source(source.path, value_at(source.data, trail), {}))
        group = str(trail[1]) if fixed_word(str(trail[0])) == "groups" else source.group
        written = value_at(scenario.data, ("groups", group, "use_per_day") if group else ("fleet", "use_per_day"))
        use = validate(UseSpec, Source(scenario.path, written or {}, {}))
        usage = Usage({unit: amount for unit, amount in use if amount is not None}).at(self.mean_uses.get(group))
        fit = self.get(spec, source, trail, usage)
        parameters = {name: float(value) for name, value in fit.distribution.parameters.items()}
        return AdjustedFit({fit.distribution.family: parameters, "times": spec.times}, fit)


@lru_cache(maxsize=1024)
def _of_guess_alone(guess: Guess) -> Fit:
    return fit_guess(guess, NO_LIVES)


def _age_unit_at(source: Source, trail: Trail) -> str:
    """That of the mode, or else of its file."""
    units = (value_at(source.data, (*trail[:length], "age_unit")) for length in range(len(trail) - 1, -1, -1))
    return fixed_word(str(next(filter(None, units), "h")))


def _conversion(given: Unit, unit: str, usage: Usage | None) -> float | None:
    name = as_age_unit(given.name)
    if usage is None or name == unit or {name, unit} == {"km", "mi"}:
        return Unit(name, given.times).into(Unit(unit))
    return given.times * usage.age(Quantity(1.0, name), unit) if usage.converts(name, unit) else None


def _stands_for(times: float, factor: float | None) -> bool:
    """Whether a study's `times` is the conversion of its table's unit, rather than a change to the life."""
    if factor is None or times <= 0:
        return times != 1
    if abs(math.log(factor)) < math.log(_LARGE_FACTOR):
        return factor != 1 and math.isclose(times, factor, rel_tol=0.01)
    return abs(math.log(times / factor)) < abs(math.log(times))
