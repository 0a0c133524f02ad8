"""Fitting life distributions by maximum likelihood, with right, left and interval censoring and late entry."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.results import Bounds, Result
from rcmsim.common.words import counted
from rcmsim.lifetimes.distributions import Distribution, Exponential, Gamma, Lognormal, Weibull, WholeNormal
from rcmsim.lifetimes.likelihood import BOUNDS_METHOD, Fit, NoMaximum, fit_at
from rcmsim.records.life_data import LifeData

FAMILIES = ("weibull", "lognormal", "exponential", "gamma", "normal")
FEW_FAILURES = 10


def log_likelihood(data: LifeData) -> Callable[[Distribution], Any]:
    exact, running = data.low == data.high, ~data.failed
    between, late = ~exact & ~running, data.entry > 0
    failure_ages, running_ages, entry_ages = data.low[exact], data.low[running], data.entry[late]
    starts, ends = data.low[between], data.high[between]
    counts = [data.count[rows] for rows in (exact, running, late, between)]

    def score(life: Distribution) -> Any:
        total = life.log_density(failure_ages) @ counts[0] - life.cumulative_hazard(running_ages) @ counts[1]
        if len(entry_ages):
            total = total + life.cumulative_hazard(entry_ages) @ counts[2]
        if len(starts):
            before = np.where(starts > 0, life.cumulative_hazard(starts), 0.0)
            total = total + (np.log(-np.expm1(before - life.cumulative_hazard(ends))) - before) @ counts[3]
        return total

    return score


def fit_family(data: LifeData, family: str, shape: float | None = None) -> Fit:
    """Raises NoMaximum when the data cannot fix the family's parameters."""
    shape = 1.0 if family == "exponential" else shape
    if shape is None and data.low.max() <= data.high.min():
        raise NoMaximum  # one age explains every record, so an ever narrower spread fits ever better
    ages = np.where(data.failed, (data.low + data.high) / 2, data.low)
    centre = float(np.average(np.log(ages), weights=data.count))
    spread = max(math.sqrt(np.average((np.log(ages) - centre) ** 2, weights=data.count)), 1e-6)
    build: Callable[[Any], Distribution]
    if shape is not None:
        kind = Exponential if family == "exponential" else Weibull
        start, build = [weibull_log_scale(ages, data, shape)], lambda p: kind(np.exp(p[0]), shape)
    elif family == "weibull":
        best = 1 / spread if data.has_intervals else weibull_shape(ages, data)
        start = [weibull_log_scale(ages, data, best), math.log(best)]
        build = lambda p: Weibull(np.exp(p[0]), np.exp(p[1]))  # noqa: E731
    elif family == "lognormal":
        start, build = [centre, math.log(spread)], lambda p: Lognormal(p[0], np.exp(p[1]))
    elif family == "gamma":  # by its mean, which is nearly independent of the shape
        start, build = [centre, -2 * math.log(spread)], lambda p: Gamma(np.exp(p[1]), np.exp(p[0] - p[1]))
    else:
        unit = math.exp(centre)
        start, build = [1.0, math.log(spread)], lambda p: WholeNormal(unit * p[0], unit * np.exp(p[1]))
    complete = family == "lognormal" and data.failed.all() and not data.entry.any()
    solved = not data.has_intervals and (family in ("weibull", "exponential") or complete)
    return fit_at(np.array(start), build, log_likelihood(data), data, search=not solved)


def weibull_log_scale(ages: Array, data: LifeData, shape: float) -> float:
    """The best scale for a given shape has a closed form."""
    oldest = ages.max()
    exposure = data.count @ ((ages / oldest) ** shape - (data.entry / oldest) ** shape)
    return math.log(oldest) + math.log(exposure / data.failures) / shape


def weibull_shape(ages: Array, data: LifeData) -> float:
    """With that scale put in, the likelihood depends on the shape alone, and this is the root of its slope."""
    late = data.entry > 0
    logs = np.log(np.concatenate([ages, data.entry[late]]) / ages.max())
    weights = np.concatenate([data.count, -data.count[late]])
    mean_failure = np.average(logs[: len(ages)][data.failed], weights=data.count[data.failed])

    def slope(shape: float) -> tuple[float, float]:
        """With its own derivative."""
        exposure = weights * np.exp(shape * logs)
        total, weighted = exposure.sum(), exposure * logs
        mean = weighted.sum() / total
        return 1 / shape + mean_failure - mean, -1 / shape**2 - (weighted @ logs / total - mean**2)

    # Newton's method inside a bracket. Importing scipy.optimize for this would take longer than most evaluations.
    low, shape, high = 0.05, 1.5, 1000.0
    if not slope(low)[0] > 0 > slope(high)[0]:
        raise NoMaximum
    for _ in range(200):
        value, change = slope(shape)
        low, high = (shape, high) if value > 0 else (low, shape)
        step = value / change if change < 0 else math.inf
        if abs(step) < 1e-12 * shape:
            break
        shape = shape - step if low < shape - step < high else math.sqrt(low * high)
    return float(shape)


@dataclass(frozen=True)
class FamilyFit:
    log_likelihood: float
    aicc: float
    parameters: dict[str, Bounds]
    b10: Bounds
    mean_life: Bounds


@dataclass(frozen=True, kw_only=True)
class LifeFits(Result):
    """Every family that could be fitted, the best by AICc first."""

    failures: int
    suspensions: int
    best: str
    fits: dict[str, FamilyFit]
    confidence: float
    fixed_shape: float | None
    unit: str | None
    """Of age, where the table says."""
    notes: tuple[str, ...]
    records: LifeData = field(repr=False)
    models: dict[str, Distribution] = field(repr=False)

    def _data(self) -> dict[str, Any]:
        names = ("failures", "suspensions", "best", "fits", "confidence", "fixed_shape", "unit")
        return {name: getattr(self, name) for name in names} | {"bounds_method": BOUNDS_METHOD}

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"family": family, "log_likelihood": fit.log_likelihood, "aicc": fit.aicc, "quantity": name, **vars(bounds)}
            for family, fit in self.fits.items()
            for name, bounds in (fit.parameters | {"b10": fit.b10, "mean_life": fit.mean_life}).items()
        ]


def ranked_fits(data: LifeData, shape: float | None = None) -> dict[str, Fit]:
    fits = {}
    for family in FAMILIES:
        try:
            fits[family] = fit_family(data, family, shape if family == "weibull" else None)
        except NoMaximum:
            continue
    if not fits:
        raise NoMaximum
    return dict(sorted(fits.items(), key=lambda item: (item[1].aicc, len(item[1].point))))


def summarise(data: LifeData, fits: dict[str, Fit], confidence: float, shape: float | None = None) -> LifeFits:
    summaries = {
        family: FamilyFit(
            fit.log_likelihood,
            fit.aicc,
            fit.parameters(confidence),
            fit.bounds(lambda life: life.quantile(0.1), confidence, signed=family == "normal"),
            fit.bounds(lambda life: life.mean, confidence, signed=family == "normal"),
        )
        for family, fit in fits.items()
    }
    return LifeFits(
        failures=data.failures,
        suspensions=data.suspensions,
        best="weibull" if shape and "weibull" in fits else next(iter(fits)),
        fits=summaries,
        confidence=confidence,
        fixed_shape=shape,
        unit=str(data.unit) if data.unit else None,
        notes=data.notes,
        records=data,
        models={family: fit.distribution for family, fit in fits.items()},
    )


def few_failures(count: int) -> str:
    return (
        f"With only {counted(count, 'failure')} the fit is rough, and its bounds are likely too narrow. "
        "Pool records of similar parts if you can."
    )
