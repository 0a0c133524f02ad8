"""Fitting a Weibull with a threshold, and a mixture of two.

Each likelihood can rise without end: as the threshold nears the first failure, or as one kind narrows onto one age.
The fit is the best maximum that lies clear of that.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import HUGE
from rcmsim.lifetimes.distributions import Distribution, Weibull3, WeibullMixture
from rcmsim.lifetimes.fitting import condensed, fit_family, log_likelihood
from rcmsim.lifetimes.likelihood import Fit, NoMaximum, fit_at
from rcmsim.records.life_data import LifeData

LEAST_FAILURES = {"weibull_3": 5, "weibull_mixture": 8}
BENT = tuple(LEAST_FAILURES)
_FEWEST_FAILURES_OF_A_KIND = 2.5
"""A mixture is refused if it puts fewer than this down to either kind."""
_SHAPES = np.log([0.1, 40.0])
_FURTHEST_SCALE, _FURTHEST_ODDS = 10.0, 12.0
"""On the log scale."""
_NEAREST_THRESHOLD = 1 - 1e-6
"""As a share of the first failure's age."""


def fit_bent(data: LifeData, family: str) -> Fit:
    """Raises NoMaximum when the data cannot fix the family's parameters."""
    if data.failures < LEAST_FAILURES[family]:
        raise NoMaximum
    return _with_threshold(data) if family == "weibull_3" else _mixture(data)


def _with_threshold(data: LifeData) -> Fit:
    first, rough = float(data.high.min()), condensed(data)
    centre, spread = fit_family(rough, "weibull").point

    def build(p: Any) -> Distribution:
        threshold: Any = np.where(p[2] >= 0, p[2] * first, np.nan)[()]
        return Weibull3(np.exp(p[0]), np.exp(p[1]), threshold)

    box = np.array([centre + np.array([-1, 1]) * _FURTHEST_SCALE, np.log([0.1, 1000.0]), [0, _NEAREST_THRESHOLD]])
    starts = []
    for share in (0.2, 0.6, 0.9, 0.99):
        left = max(1 - share * first / math.exp(centre), 0.02)
        starts.append([centre + math.log(left), max(spread + math.log(left), 0.1), share])
    return _best_fit(data, build, box, _peaks(rough, build, box, starts))


def _mixture(data: LifeData) -> Fit:
    rough = condensed(data)
    logs, counts = np.log((rough.low + rough.high)[rough.failed] / 2), rough.count[rough.failed]
    centre, spread = fit_family(rough, "weibull").point

    def build(p: Any) -> Distribution:
        return WeibullMixture(special.expit(p[0]), *(np.exp(value) for value in p[1:]))

    scales = centre + np.array([-1, 1]) * _FURTHEST_SCALE
    box = np.array([[-_FURTHEST_ODDS, _FURTHEST_ODDS], scales, _SHAPES, scales, _SHAPES])
    starts, failed = [], counts.sum() / rough.count.sum()
    for share in (0.15, 0.3, 0.5, 0.7, 0.85):
        is_early = logs <= np.quantile(logs, share)
        if not is_early.all():
            early, late = (_weibull_by_moments(logs[rows], counts[rows]) for rows in (is_early, ~is_early))
            starts += [[special.logit(share * failed), *early, max(late[0], centre), late[1]]]
            starts += [[special.logit(share), centre, spread, *late]]
    peaks = (peak for peak in _peaks(rough, build, box, starts) if _has_both_kinds(build(peak), np.exp(logs), counts))
    shorter_first = (peak if peak[1] <= peak[3] else np.array([-peak[0], *peak[3:], *peak[1:3]]) for peak in peaks)
    return _best_fit(data, build, box, shorter_first)


def _weibull_by_moments(logs: Array, counts: Array) -> tuple[float, float]:
    """The logarithms of a Weibull's scale and shape, from the moments of the logarithms of its lives."""
    mean = float(np.average(logs, weights=counts))
    shape = min(1.28 / max(math.sqrt(np.average((logs - mean) ** 2, weights=counts)), 1e-3), 10.0)
    return mean + 0.58 / shape, math.log(shape)


def _has_both_kinds(model: Distribution, ages: Array, counts: Array) -> bool:
    assert isinstance(model, WeibullMixture)
    of_first = float(model.share_of_first(ages) @ counts)
    return min(of_first, counts.sum() - of_first) >= _FEWEST_FAILURES_OF_A_KIND


def _peaks(data: LifeData, build: Callable[[Any], Distribution], box: Array, starts: list[Any]) -> Iterator[Array]:
    """Those that are not against a wall of the box, the highest first."""
    from scipy.optimize import minimize

    score, size = log_likelihood(data), data.failures

    def loss(point: Array) -> float:
        return float(np.arcsinh(np.nan_to_num(-score(build(point)) / size, nan=HUGE)))

    with np.errstate(all="ignore"):
        options = {"ftol": 1e-12, "gtol": 1e-7, "maxiter": 200}
        found = [minimize(loss, np.clip(at, *box.T), method="L-BFGS-B", bounds=box, options=options) for at in starts]
    for peak in sorted(found, key=lambda peak: peak.fun):
        if np.abs(peak.x[:, None] - box).min() > 1e-5:
            yield peak.x


def _best_fit(data: LifeData, build: Callable[[Any], Distribution], box: Array, peaks: Iterator[Array]) -> Fit:
    for peak in peaks:
        with suppress(NoMaximum):
            fit = fit_at(peak, build, log_likelihood(data), data, search=True, step=1e-3)
            if (box[:, 0] < fit.point).all() and (fit.point < box[:, 1]).all():
                return replace(fit, box=box, rough_score=log_likelihood(condensed(data)))
    raise NoMaximum
