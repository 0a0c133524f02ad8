"""Fitting life distributions by maximum likelihood, with right, left and interval censoring and late entry."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import TINY
from rcmsim.common.words import counted
from rcmsim.lifetimes.bounds import WeibullSurface
from rcmsim.lifetimes.distributions import Distribution, Exponential, Gamma, Lognormal, Normal, Weibull, WholeNormal
from rcmsim.lifetimes.guesses import Guess
from rcmsim.lifetimes.likelihood import MANY_FAILURES, Fit, NoMaximum, fit_at, those_that_fit
from rcmsim.records.life_data import NO_LIVES, LifeData

FAMILIES = ("weibull", "lognormal", "exponential", "gamma", "normal")
FEW_FAILURES, TOO_FEW_FOR_BOUNDS = 10, 5
SIGNIFICANT = 0.05
GUESS_DISAGREES = (
    "Warning: the guess and the records disagree, so the fit is a compromise that neither supports. "
    "Check that the records are of this part and duty, and then change the guess or drop it."
)
_MOST_RECORDS = 1000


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
    logs, shares = np.log(ages), data.count / data.count.sum()
    centre = float(logs @ shares)
    spread = max(math.sqrt((logs - centre) ** 2 @ shares), 1e-6)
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
    fit = fit_at(np.array(start), build, log_likelihood(data), data, search=not solved)
    if data.failures >= MANY_FAILURES:
        return fit
    if solved and family != "lognormal":
        return replace(fit, surface=WeibullSurface(condensed(data), shape))
    return replace(fit, rough_score=log_likelihood(condensed(data)))


def weibull_log_scale(ages: Array, data: LifeData, shape: float) -> float:
    """The best scale for a given shape has a closed form."""
    oldest = ages.max()
    exposure = data.count @ ((ages / oldest) ** shape - (data.entry / oldest) ** shape)
    return math.log(oldest) + math.log(exposure / data.count[data.failed].sum()) / shape


def weibull_shape(ages: Array, data: LifeData) -> float:
    """With that scale put in, the likelihood depends on the shape alone, and this is the root of its slope."""
    late = data.entry > 0
    logs = np.log(np.concatenate([ages, data.entry[late]]) / ages.max())
    weights = np.concatenate([data.count, -data.count[late]])
    mean_failure = np.average(logs[: len(ages)][data.failed], weights=data.count[data.failed])

    def slope(shape: float) -> tuple[float, float]:
        """The slope of the log-likelihood at this shape, and its derivative."""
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


def condensed(data: LifeData) -> LifeData:
    """Where there are many records, merges those of nearly the same ages so that bounds are quick to find."""
    if len(data.low) <= _MOST_RECORDS:
        return data
    with np.errstate(divide="ignore"):
        logs = np.log([data.low, data.high, data.entry])
    known = logs[np.isfinite(logs)]
    width = max(float(np.ptp(known)), TINY) / _MOST_RECORDS
    bands = np.clip((logs - known.min()) / width + 1, 0, _MOST_RECORDS + 2).astype(np.int64)
    rows = np.unique((_MOST_RECORDS + 3) ** np.arange(3) @ bands, return_inverse=True)[1]
    count = np.bincount(rows, data.count).astype(float)
    low, high, entry = (np.exp(np.bincount(rows, own * data.count) / count) for own in logs)
    return LifeData(low, high, entry, count)


def fit_guess(guess: Guess, data: LifeData) -> Fit:
    """The guess weighed together with the data, of which there may be none."""
    life, both = guess.life, guess.added_to(data)
    if life.family == "normal":  # cut off at 0, as the guess is
        unit = life.mean
        start = [life.parameters["mean"] / unit, math.log(life.parameters["sd"] / unit)]
        build = lambda p: Normal(unit * p[0], unit * np.exp(p[1]))  # noqa: E731
        fit = fit_at(np.array(start), build, log_likelihood(both), both, search=bool(len(data.low)))
    else:
        fit = fit_family(both, life.family)
    return replace(fit, records=data, worth=guess.worth)


def agreement(guess: Guess, both: Fit) -> float:
    """The p-value of a likelihood-ratio test that the guess and the data are of one life."""
    data, freedom, apart = both.records, 1, float(log_likelihood(guess.added_to(NO_LIVES))(guess.life))
    if data.failures:  # otherwise a life without end explains them, with a log-likelihood of 0
        try:
            alone = fit_family(data, guess.life.family)
            apart, freedom = apart + alone.log_likelihood, len(alone.point)
        except NoMaximum:
            score, life = log_likelihood(data), both.distribution
            with np.errstate(all="ignore"):
                apart += np.nanmax([score(life.scaled(factor)) for factor in np.geomspace(1e-3, 1e3, 301)])
    return float(special.chdtrc(freedom, max(2 * (apart - both.log_likelihood), 0.0)))


def for_limits(guess: Guess, both: Fit) -> Fit | None:
    """The fit to the records alone, if it gives shorter lives than `both`. A hopeful guess must not hide them."""
    if not both.failures:
        return None
    try:
        alone = fit_family(both.records, guess.life.family)
    except NoMaximum:
        alone = fit_family(both.records, "exponential")
    theirs, ours = alone.distribution, both.distribution
    is_worse = theirs.mean < ours.mean or theirs.quantile(0.1) < ours.quantile(0.1)
    return replace(alone, worth=both.worth) if is_worse else None


def by_aicc(fits: dict[str, Fit]) -> dict[str, Fit]:
    return dict(sorted(fits.items(), key=lambda item: (item[1].aicc, len(item[1].point))))


def ranked_fits(data: LifeData, shape: float | None = None) -> dict[str, Fit]:
    fits = those_that_fit(FAMILIES, lambda family: fit_family(data, family, shape if family == "weibull" else None))
    if not fits:
        raise NoMaximum
    return by_aicc(fits)


def few_failures(count: int) -> str:
    bounds = (
        "its bounds are too narrow to trust" if count < TOO_FEW_FOR_BOUNDS else "its bounds are a little too narrow"
    )
    return (
        f"{'Warning: with' if count < TOO_FEW_FOR_BOUNDS else 'With'} only {counted(count, 'failure')} the fit is "
        f"rough, and {bounds}. Add the records of similar parts, or give what the group knows as a guess."
    )
