"""Is a repairable unit getting worse? Trend tests, the choice of model, and a forecast."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from rcmsim.common.arrays import Array
from rcmsim.common.results import Bounds, Result
from rcmsim.common.tolerances import ROUNDING
from rcmsim.lifetimes.distributions import Distribution, LogLinear, Weibull
from rcmsim.lifetimes.fitting import SIGNIFICANT, fit_family, log_likelihood
from rcmsim.lifetimes.likelihood import Fit, NoMaximum, fit_at
from rcmsim.lifetimes.processes import fit_age_factor, fit_least_squares, fit_processes, goodness_of_fit
from rcmsim.lifetimes.renewal import renewal_curve
from rcmsim.records.history import History, UnitHistory
from rcmsim.records.life_data import LifeData

_CLEARLY_LIKELIER = 0.5
"""In log-likelihood. Where few units have failed twice, renewal and a trend fit nearly alike."""
_MOST_AGES = 100
_ALLOWANCE = 3
"""With n failures, a trend must pass its test by a share of this over n.

With few failures the likelihood ratio runs high, and it is the better of two NHPPs that is tested.
"""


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
    """For one unit that has reached `age`, by the chosen model. Under renewal it is the mean over the oldest units."""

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
    log_likelihoods: dict[str, float]
    """Of each kind of model that could be fitted. They are of the same events, and the choice rests on them."""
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


def has_ties(history: History) -> bool:
    return bool(_gaps(history).min() <= 0)


def with_ties_parted(history: History) -> History:
    """Failures of one unit at one age were apart by less than the record can show, and a gap of 0 has no likelihood.

    If every age is rounded to the shortest gap, each is put within the step before it. Otherwise only ties are.
    """
    if not has_ties(history):
        return history
    gaps = _gaps(history)
    step, generator = gaps[gaps > 0].min(), np.random.default_rng(0)
    is_rounded = np.allclose(gaps / step, np.round(gaps / step), atol=0.01)

    def parted(unit: UnitHistory) -> UnitHistory:
        moves = is_rounded | (np.diff(unit.failures, append=np.inf) == 0)
        back = np.minimum(step, unit.failures - unit.entry) * generator.random(len(moves))
        return replace(unit, failures=np.sort(unit.failures - moves * back))

    return replace(history, units=tuple(map(parted, sorted(history.units, key=lambda unit: unit.name))))


def _gap_lives(history: History) -> LifeData:
    """The gaps as lives, with each unit's unfinished last gap as a suspension."""
    gaps = np.maximum(_gaps(history), ROUNDING * history.ends.max())
    last = np.array([unit.end - unit.failures.max(initial=unit.entry) for unit in history.units])
    ages = np.concatenate([gaps, last[last > 0]])
    return LifeData.of(ages, np.arange(len(ages)) < len(gaps))


def _fit_renewal(history: History, gaps: LifeData) -> Fit:
    """Where a record begins late, the part then in place is of unknown age, as it is at any moment in the long run."""
    late = [unit for unit in history.units if unit.entry > 0]
    if not late:
        return fit_family(gaps, "weibull")
    firsts = np.array([unit.failures[0] - unit.entry for unit in late if len(unit.failures)])
    firsts = np.maximum(firsts, gaps.low.min())
    unfailed = np.array([unit.end - unit.entry for unit in late if not len(unit.failures)])
    from_new, start = log_likelihood(gaps), fit_family(gaps, "exponential").point[0]

    def score(life: Any) -> Any:
        in_place = -life.log_density(firsts) - life.cumulative_hazard(firsts) - np.log(life.mean)
        gathered = life.cumulative_hazard(unfailed)
        surviving = np.log(special.gammaincc(1 / life.shape, gathered)) + gathered
        return from_new(life) + in_place.sum(axis=-1) + surviving.sum(axis=-1)

    return fit_at(np.array([start, 0.0]), lambda p: Weibull(np.exp(p[0]), np.exp(p[1])), score, gaps, search=True)


def rival_models(history: History, processes: dict[str, Fit]) -> dict[str, Fit]:
    """The best of each kind. `processes` are the NHPPs that could be fitted."""
    gaps = _gap_lives(history)
    kinds = {"hpp": fit_family(gaps, "exponential")}
    try:
        kinds["renewal"] = _fit_renewal(history, gaps)
    except NoMaximum:
        failed = gaps.low[gaps.failed]
        if gaps.failures >= 3 and failed.max() < 1.01 * failed.min():  # failures like clockwork
            kinds["renewal"] = fit_family(gaps, "weibull", shape=1000.0)
    if processes:
        kinds["nhpp"] = max(processes.values(), key=lambda fit: fit.log_likelihood)
    return kinds


def chosen_among(kinds: dict[str, Fit]) -> str:
    """Each of the others holds the HPP, and must beat it by a likelihood-ratio test. A trend must beat renewal too."""
    steady, needed = kinds["hpp"].log_likelihood, special.chdtri(1, SIGNIFICANT) / 2
    renewal, trend = (kinds[kind].log_likelihood - steady if kind in kinds else 0.0 for kind in ("renewal", "nhpp"))
    if trend > needed * (1 + _ALLOWANCE / kinds["hpp"].failures) and trend > renewal + _CLEARLY_LIKELIER:
        return "nhpp"
    return "renewal" if renewal > needed else "hpp"


def _forecast(model: str, fit: Fit, history: History, ahead: float | None, confidence: float) -> Forecast:
    oldest = max(history.units, key=lambda unit: unit.end)
    ahead = ahead or float(f"{oldest.end / 4:.2g}")
    in_place = [unit.end - unit.failures.max(initial=unit.entry) for unit in history.units if unit.end == oldest.end]
    shares = (np.arange(count := min(len(in_place), _MOST_AGES)) + 0.5) / count
    ages = np.quantile(in_place, shares, method="inverted_cdf") if model == "renewal" else np.array([oldest.end])
    generator = np.random.default_rng(0)
    models = fit.resample(2000, generator)

    def renewals(scale: float, shape: float) -> float:
        return float(renewal_curve(Weibull(scale, shape), ahead, age=ages, steps=400)[-1])

    def expected(life: Distribution) -> Any:
        if model == "renewal":
            return np.vectorize(renewals)(**life.parameters)
        return life.cumulative_hazard(oldest.end + ahead) - life.cumulative_hazard(oldest.end)

    with np.errstate(all="ignore"):
        shares = (generator.permutation(len(models)) + 0.5) / len(models)
        each = zip(models, np.resize(ages, len(models)), shares, strict=True)
        waits = [_age_after(life, age, -math.log(share)) - age for life, age, share in each]
        tail = (1 - confidence) / 2
        nexts = oldest.end + np.quantile(
            np.where(np.isnan(waits), np.inf, waits), [0.5, tail, 1 - tail], method="nearest"
        )
    return Forecast(oldest.end, ahead, fit.bounds(expected, confidence), Bounds(*nexts.tolist()))


def _age_after(life: Distribution, age: float, hazard: float) -> float:
    """The age at which that much more hazard has gathered."""
    if isinstance(life, LogLinear):
        return age + LogLinear(min(max(life.a + life.b * age, -500), 500), life.b).age_at(hazard)
    return life.age_at(life.cumulative_hazard(age) + hazard)


def analyse_trend(history: History, *, ahead: float | None = None, confidence: float = 0.95) -> Trend:
    tests = trend_tests(history)
    processes, fits, curves = fit_processes(history), {}, dict[tuple[str, str], Distribution]()
    for family, fit in processes.items():
        nearest, r_squared = fit_least_squares(history, fit)
        check = Significance(*(goodness_of_fit(history, family, fit.distribution) or (None, None)))
        mle = fit.distribution.parameters
        fits[family] = ProcessFit(
            mle, fit.parameters(confidence), fit.log_likelihood, check, nearest.parameters, r_squared
        )
        curves |= {(family, "mle"): fit.distribution, (family, "least_squares"): nearest}
    parted = with_ties_parted(history)
    kinds = rival_models(parted, processes if parted is history else fit_processes(parted))
    model = chosen_among(kinds)
    chosen = processes.get(kinds[model].distribution.family, kinds[model])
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
        log_likelihoods={kind: fit.log_likelihood for kind, fit in kinds.items()},
        fits=fits,
        forecast=_forecast(model, chosen, history, ahead, confidence),
        restoration=restoration,
        confidence=confidence,
        unit=str(history.unit) if history.unit else None,
        notes=history.notes,
        history=history,
        curves=curves,
    )
