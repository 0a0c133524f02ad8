"""Is a repairable unit getting worse? Trend tests, the choice of model, and a forecast."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from rcmsim.common.arrays import Array
from rcmsim.common.results import Bounds, Result
from rcmsim.lifetimes.distributions import Distribution, LogLinear
from rcmsim.lifetimes.fitting import fit_family
from rcmsim.lifetimes.likelihood import Fit, NoMaximum
from rcmsim.lifetimes.processes import PROCESSES, fit_age_factor, fit_least_squares, fit_process, goodness_of_fit
from rcmsim.lifetimes.renewal import renewal_curve
from rcmsim.records.history import History
from rcmsim.records.life_data import LifeData

SIGNIFICANT = 0.05


@dataclass(frozen=True)
class Significance:
    statistic: float | None
    p: float | None

    @property
    def significant(self) -> bool:
        return self.p is not None and self.p < SIGNIFICANT


@dataclass(frozen=True)
class ProcessFit:
    mle: dict[str, float]
    bounds: dict[str, Bounds]
    log_likelihood: float
    cramer_von_mises: Significance
    least_squares: dict[str, float]
    r_squared: float | None


@dataclass(frozen=True)
class Forecast:
    """For one unit that has reached `age`, by the chosen model."""

    age: float
    ahead: float
    expected_failures: Bounds
    next_failure: Bounds
    """The median age of the next failure, and the ages between which it falls at the stated confidence.

    Infinite stands for never: a unit that is improving fast enough may not fail again.
    """


@dataclass(frozen=True)
class Restoration:
    age_factor: Bounds
    power_law: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Trend(Result):
    units: int
    failures: int
    tests: dict[str, Significance]
    model: str
    life: dict[str, dict[str, float]]
    """The chosen model as a worksheet writes it."""
    fits: dict[str, ProcessFit]
    forecast: Forecast
    restoration: Restoration | None
    confidence: float
    unit: str | None
    """Of age, where the table says."""
    notes: tuple[str, ...]
    history: History = field(repr=False)
    curves: dict[tuple[str, str], Distribution] = field(repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"model": family, "parameter": name, **vars(bounds), "least_squares": fit.least_squares[name]}
            for family, fit in self.fits.items()
            for name, bounds in fit.bounds.items()
        ]


def trend_tests(history: History) -> dict[str, Significance]:
    """Two-sided, with the sums pooled over units, each from the start of its own record."""
    watched = history.failures_before_ends()
    ages, ends = watched.ages - watched.entries, watched.ends - watched.entries
    if not len(ages):
        return dict.fromkeys(("laplace", "mil_hdbk", "lewis_robinson"), Significance(None, None))
    laplace = float((ages - ends / 2).sum() / math.sqrt((ends**2).sum() / 12))
    chi_square = float(2 * np.log(ends / ages).sum())
    below = special.chdtr(2 * len(ages), chi_square)
    gaps = _gaps(history)
    variation = gaps.std(ddof=1) / gaps.mean() if len(gaps) > 1 else 0.0
    return {
        "laplace": _normal_test(laplace),
        "mil_hdbk": Significance(chi_square, float(2 * min(below, 1 - below))),
        "lewis_robinson": _normal_test(float(laplace / variation)) if variation > 1e-9 else Significance(None, None),
    }


def _normal_test(statistic: float) -> Significance:
    return Significance(statistic, float(2 * special.ndtr(-abs(statistic))))


def _gaps(history: History) -> Array:
    return np.concatenate([np.diff(unit.failures, prepend=unit.entry) for unit in history.units])


def _gap_lives(history: History) -> LifeData:
    """The gaps as lives, with each unit's unfinished last gap as a suspension."""
    gaps = _gaps(history)
    # Failures recorded at one age were apart by less than the record can show.
    gaps = np.where(gaps > 0, gaps, gaps[gaps > 0].min() / 2)
    last = np.array([unit.end - unit.failures.max(initial=unit.entry) for unit in history.units])
    ages = np.concatenate([gaps, last[last > 0]])
    return LifeData.of(ages, np.arange(len(ages)) < len(gaps))


def _choose(tests: dict[str, Significance], processes: dict[str, Fit], gaps: LifeData) -> tuple[str, Fit]:
    steady, renewal = fit_family(gaps, "exponential"), None
    with suppress(NoMaximum):
        renewal = fit_family(gaps, "weibull")
    if processes:
        process = max(processes.values(), key=lambda fit: fit.log_likelihood)
        # Laplace and MIL-HDBK also reject gaps that are merely irregular, so without Lewis-Robinson the
        # likelihood decides between a trend and a renewal process. Both have two parameters.
        likelier = renewal is None or process.log_likelihood > renewal.log_likelihood
        if tests["lewis_robinson"].significant or (likelier and any(test.significant for test in tests.values())):
            return "nhpp", process
    if renewal and 2 * (renewal.log_likelihood - steady.log_likelihood) > special.chdtri(1, SIGNIFICANT):
        return "renewal", renewal
    if renewal is None and gaps.failures >= 3:  # failures like clockwork
        return "renewal", fit_family(gaps, "weibull", shape=1000.0)
    return "hpp", steady


def _forecast(model: str, fit: Fit, history: History, ahead: float | None, confidence: float) -> Forecast:
    oldest = max(history.units, key=lambda unit: unit.end)
    ahead = ahead or float(f"{oldest.end / 4:.2g}")
    age = oldest.end if model == "nhpp" else oldest.end - oldest.failures.max(initial=oldest.entry)
    generator = np.random.default_rng(0)
    models = fit.resample(2000, generator)

    def expected(life: Distribution) -> float:
        if model == "renewal":
            return float(renewal_curve(life, ahead, age=age, steps=400)[-1])
        return float(life.cumulative_hazard(age + ahead) - life.cumulative_hazard(age))

    with np.errstate(all="ignore"):
        shares = (generator.permutation(len(models)) + 0.5) / len(models)
        waits = [_age_after(life, age, -math.log(share)) - age for life, share in zip(models, shares, strict=True)]
        tail = (1 - confidence) / 2
        ages = oldest.end + np.quantile(
            np.where(np.isnan(waits), np.inf, waits), [0.5, tail, 1 - tail], method="nearest"
        )
    return Forecast(oldest.end, ahead, fit.bounds(expected, confidence), Bounds(*ages.tolist()))


def _age_after(life: Distribution, age: float, hazard: float) -> float:
    """The age at which that much more hazard has gathered."""
    if isinstance(life, LogLinear):
        return age + LogLinear(min(max(life.a + life.b * age, -500), 500), life.b).age_at(hazard)
    return life.age_at(life.cumulative_hazard(age) + hazard)


def analyse_trend(history: History, *, ahead: float | None = None, confidence: float = 0.95) -> Trend:
    tests = trend_tests(history)
    processes, fits, curves = {}, {}, dict[tuple[str, str], Distribution]()
    for family in PROCESSES:
        try:
            processes[family] = fit = fit_process(history, family)
        except NoMaximum:
            continue
        nearest, r_squared = fit_least_squares(history, fit)
        check = Significance(*(goodness_of_fit(history, family, fit.distribution) or (None, None)))
        mle = fit.distribution.parameters
        fits[family] = ProcessFit(
            mle, fit.parameters(confidence), fit.log_likelihood, check, nearest.parameters, r_squared
        )
        curves |= {(family, "mle"): fit.distribution, (family, "least_squares"): nearest}
    model, chosen = _choose(tests, processes, _gap_lives(history))
    restoration = None
    if history.is_maintained:
        with suppress(NoMaximum):
            factor, fit = fit_age_factor(history, confidence)
            restoration = Restoration(factor, fit.distribution.parameters)
    return Trend(
        units=len(history.units),
        failures=len(history.failures),
        tests=tests,
        model=model,
        life={chosen.distribution.family: chosen.distribution.parameters},
        fits=fits,
        forecast=_forecast(model, chosen, history, ahead, confidence),
        restoration=restoration,
        confidence=confidence,
        unit=str(history.unit) if history.unit else None,
        notes=history.notes,
        history=history,
        curves=curves,
    )
