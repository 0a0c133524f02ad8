"""Fitting the two NHPPs to event histories, and the age factor of a restoration."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.results import Bounds
from rcmsim.lifetimes.bounds import WeibullSurface, allowed_fall
from rcmsim.lifetimes.distributions import Distribution, LogLinear, PowerLaw
from rcmsim.lifetimes.fitting import weibull_log_scale, weibull_shape
from rcmsim.lifetimes.likelihood import Fit, NoMaximum, fit_at, those_that_fit
from rcmsim.records.history import History
from rcmsim.records.life_data import LifeData

PROCESSES = ("power_law", "log_linear")


def exposure(history: History, age_factor: float = 1.0) -> LifeData:
    """The history as life data with late entry: each stretch between events is watched from the age at its start.

    That has the likelihood of the NHPP. Maintenance multiplies the age by `age_factor` (Kijima's second model).
    """
    rows = []
    for unit in history.units:
        stops = np.concatenate([[unit.entry], unit.maintenance, [unit.end]])
        start_ages = [unit.entry]
        for span in np.diff(stops)[:-1]:
            start_ages.append((start_ages[-1] + span) * age_factor)
        starts = np.array(start_ages)
        stretch = np.searchsorted(stops, unit.failures) - 1
        at_failure = starts[stretch] + unit.failures - stops[stretch]
        # A failure row has no length: the suspension of its stretch carries all the exposure.
        rows.append(np.column_stack([at_failure, at_failure, at_failure]))
        rows.append(np.column_stack([starts + np.diff(stops), np.full(len(starts), np.inf), starts]))
    low, high, entry = np.concatenate(rows).T
    return LifeData(low[low > 0], high[low > 0], entry[low > 0], np.ones(int((low > 0).sum())))


def _process_score(data: LifeData) -> Callable[[Distribution], Any]:
    failures, starts, ends = data.low[data.failed], data.entry[~data.failed], data.low[~data.failed]

    def score(process: Distribution) -> Any:
        if isinstance(process, LogLinear):
            intensity = process.a + process.b * failures
        else:
            assert isinstance(process, PowerLaw)
            intensity = np.log(process.shape / failures) + process.shape * np.log(failures / process.scale)
        expected = process.cumulative_hazard(ends) - process.cumulative_hazard(starts)
        return intensity.sum(axis=-1) - expected.sum(axis=-1)

    return score


def _builder(family: str, span: float) -> Callable[[Any], Distribution]:
    if family == "power_law":
        return lambda p: PowerLaw(np.exp(p[0]), np.exp(p[1]))
    return lambda p: LogLinear(p[0], p[1] / span)


def fit_process(history: History, family: str, age_factor: float = 1.0) -> Fit:
    data = exposure(history, age_factor)
    if data.low[data.failed].min() >= data.oldest:
        raise NoMaximum
    if family == "power_law":
        shape = weibull_shape(data.low, data)
        start = [weibull_log_scale(data.low, data, shape), math.log(shape)]
    else:
        start = [math.log(data.failures / (history.ends - history.entries).sum()), 0.0]
    fit = fit_at(
        np.array(start), _builder(family, data.oldest), _process_score(data), data, search=family != "power_law"
    )
    return replace(fit, surface=WeibullSurface(data)) if family == "power_law" else fit


def fit_processes(history: History) -> dict[str, Fit]:
    """By family, leaving out any whose likelihood has no maximum."""
    return those_that_fit(PROCESSES, lambda family: fit_process(history, family))


def running_count(history: History) -> tuple[Array, Array]:
    """Failures per unit by each failure age (Nelson's mean cumulative function). For one unit it is 1, 2, 3..."""
    ages, entries, ends = np.sort(history.failures), np.sort(history.entries), np.sort(history.ends)
    return ages, np.cumsum(1 / (np.searchsorted(entries, ages) - np.searchsorted(ends, ages)))


def expected_count(history: History, process: Distribution, ages: Array) -> Array:
    """What the running count should be, which gains nothing at ages when no unit was watched."""
    if not history.entries.any():
        return process.cumulative_hazard(ages)
    count, watched_until = np.zeros(len(ages)), 0.0
    for entry, end in sorted(zip(history.entries.tolist(), history.ends.tolist(), strict=True)):
        if end > watched_until:
            start, watched_until = max(entry, watched_until), end
            count += process.cumulative_hazard(np.clip(ages, start, end)) - process.cumulative_hazard(start)
    return count


def fit_least_squares(history: History, start: Fit) -> tuple[Distribution, float | None]:
    """The process nearest to the running count, and the share of the count's variance that it explains."""
    from scipy.optimize import least_squares

    ages, counts = running_count(history)
    with np.errstate(all="ignore"):
        found = least_squares(
            lambda p: expected_count(history, start.build(p), ages) - counts,
            start.point,
            xtol=1e-14,
            ftol=1e-14,
            gtol=1e-14,
        )
    return start.build(found.x), float(1 - 2 * found.cost / (counts.var() * len(counts))) if len(counts) > 2 else None


def goodness_of_fit(history: History, family: str, model: Distribution) -> tuple[float, float] | None:
    """The Cramér-von Mises statistic and its p-value.

    If the model is right, the share of each unit's hazard that has gathered by each failure is uniform. Fitting
    its shape makes them look more uniform than chance, so the p-value comes from histories drawn from the model and
    fitted again, not from the usual table.
    """
    ages, entries, ends = history.failures_before_ends()
    if len(ages) < 3:
        return None
    power, slope = family == "power_law", model.parameters["shape" if family == "power_law" else "b"]
    if power and entries.any():  # a power law is log-linear in the logarithm of age
        power, ages, entries, ends = False, np.log(ages), np.log(np.maximum(entries, ages.min() / 1e6)), np.log(ends)
    ages, ends = ages - entries, ends - entries
    span = ends / ends.max()
    trend = slope if power else slope * ends.max() or 1e-9
    draws = np.random.default_rng(0).random((max(20, min(999, 400_000 // len(ages))), len(ages)))
    with np.errstate(all="ignore"):
        drawn = draws ** (1 / trend) if power else np.log1p(draws * np.expm1(trend * span)) / (trend * span)
        shares = np.vstack([ages / ends, drawn])
        uniform = _power_uniform(shares) if power else _log_linear_uniform(shares, span)
    middles = (np.arange(len(ages)) + 0.5) / len(ages)
    statistics = 1 / (12 * len(ages)) + ((np.sort(uniform, axis=1) - middles) ** 2).sum(axis=1)
    return (float(statistics[0]), float((statistics >= statistics[0]).mean())) if np.isfinite(statistics[0]) else None


def _power_uniform(shares: Array) -> Array:
    return shares ** ((shares.shape[1] - 1) / -np.log(shares).sum(axis=1, keepdims=True))


def _log_linear_uniform(shares: Array, span: Array) -> Array:
    low, high = np.full((len(shares), 1), -300.1), np.full((len(shares), 1), 300.0)
    observed = (shares * span).sum(axis=1, keepdims=True)
    for _ in range(25):  # bisection on the likelihood equation, for every history at once
        trend = (low + high) / 2
        above = (span / -np.expm1(-trend * span) - 1 / trend).sum(axis=1, keepdims=True) > observed
        low, high = np.where(above, low, trend), np.where(above, trend, high)
    return np.expm1(trend * span * shares) / np.expm1(trend * span)


def fit_age_factor(history: History, confidence: float) -> tuple[Bounds, Fit]:
    """The factor with profile-likelihood bounds, and the power law that goes with it."""
    from scipy.optimize import brentq, minimize_scalar

    def profile(factor: float) -> float:
        data = exposure(history, factor)
        shape = weibull_shape(data.low, data)
        return float(_process_score(data)(PowerLaw(math.exp(weibull_log_scale(data.low, data, shape)), shape)))

    grid = np.linspace(0, 1, 21)
    heights = np.array([profile(factor) for factor in grid])
    at = int(heights.argmax())
    found = minimize_scalar(
        lambda f: -profile(f), bounds=(grid[max(at - 1, 0)], grid[min(at + 1, 20)]), method="bounded"
    )
    best, top = (float(found.x), -found.fun) if -found.fun > heights[at] else (float(grid[at]), heights[at])
    floor = top - allowed_fall(confidence)
    inside = [best, *grid[heights >= floor]]
    low = 0.0 if heights[0] >= floor else brentq(lambda f: profile(f) - floor, 0, min(inside))
    high = 1.0 if heights[-1] >= floor else brentq(lambda f: profile(f) - floor, max(inside), 1)
    return Bounds(best, low, high), fit_process(history, "power_law", best)
