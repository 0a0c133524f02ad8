"""The fits that a study asks for, each made once from its table."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from rcmsim.common.errors import InputError
from rcmsim.common.words import plain
from rcmsim.lifetimes.distributions import Distribution
from rcmsim.lifetimes.fitting import FEW_FAILURES, few_failures, fit_family, ranked_fits
from rcmsim.lifetimes.likelihood import Fit, NoMaximum
from rcmsim.lifetimes.processes import PROCESSES, fit_process
from rcmsim.model.written_out import usable
from rcmsim.records.history import History, read_history
from rcmsim.records.life_data import LifeData, read_life_data
from rcmsim.study.distributions import DistributionSpec
from rcmsim.study.loading import beside
from rcmsim.study.settings import value_at
from rcmsim.study.source import Source, Trail, fixed_word
from rcmsim.study.validation import validate

_SIGNED = ("mu", "a", "b")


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
            return value + after - before if name in _SIGNED else value * (after / before)

        def as_used(model: Distribution) -> Distribution:
            return type(life)(**{name: moved(name, value) for name, value in vars(fit.as_used(model)).items()})

        return replace(fit, as_used=as_used)


class Fits:
    """The fits of one study. Each is made once, however many variants of the study ask for it."""

    def __init__(self) -> None:
        self._made: dict[tuple[Any, ...], Fit] = {}
        self.notes: list[str] = []
        self.files: list[Path] = []
        self.histories: dict[LifeData, History] = {}
        """The history behind each fitted process, by the records of its fit."""

    def get(self, spec: DistributionSpec, source: Source, trail: Trail) -> Fit:
        assert spec.data and spec.fit
        is_life = fixed_word(str(trail[-1])) == "life"
        key = (source.path, is_life, *(value for name, value in spec if name != "times"))
        if key not in self._made:
            path = beside(source, spec.data)
            try:
                self._made[key] = self._fit(spec, path, is_life)
            except InputError as error:
                keys = " There, write an option as a key, such as column: NAME." if "--" in str(error) else ""
                raise InputError(f"{error}\n(Named in {source.place(*trail, 'data')}.{keys})") from None
            except NoMaximum:
                raise source.place(*trail).error(
                    f"the data in {path.name} do not fix a {spec.fit} model: the likelihood has no maximum. "
                    'Try "fit: exponential", or "fit: weibull" with a known "shape".'
                ) from None
            self.files.append(path)
        fit = self._made[key]
        return replace(fit, as_used=lambda model: usable(model, spec.times))

    def _fit(self, spec: DistributionSpec, path: Path, is_life: bool) -> Fit:
        assert spec.fit
        table: dict[str, Any] = {"column": spec.column, "sheet": spec.sheet, "decimal": spec.decimal}
        if spec.fit in PROCESSES:
            history = read_history(path, unit=spec.unit, **table)
            notes, fit = history.notes, fit_process(history, spec.fit)
            self.histories[fit.records] = history
        else:
            data = read_life_data(
                path, status=spec.status, failed_value=spec.failed_value, durations=not is_life, **table
            )
            notes = data.notes
            fit = (
                next(iter(ranked_fits(data).values())) if spec.fit == "best" else fit_family(data, spec.fit, spec.shape)
            )
        model = fit.distribution
        values = ", ".join(f"{name} {plain(value, 4)}" for name, value in model.parameters.items())
        self.notes += [f"{notes[0]} Fitted {model.family}: {values}.", *notes[1:]]
        if is_life and fit.failures < FEW_FAILURES:
            self.notes.append(f"{path.name}: {few_failures(fit.failures)}")
        return fit

    def as_written(self, source: Source, trail: Trail) -> dict[str, Any]:
        """Lets a setting change one parameter of a fitted model."""
        node = Source(source.path, value_at(source.data, trail), {})
        spec = validate(DistributionSpec, node)
        fit = self.get(spec, source, trail)
        parameters = {name: float(value) for name, value in fit.distribution.parameters.items()}
        return AdjustedFit({fit.distribution.family: parameters, "times": spec.times}, fit)
