"""A maximum-likelihood fit, its confidence bounds, and the other parameters that the data would also allow.

A model is searched in free coordinates (a location and the logarithm of a spread), where the likelihood is nearly
normal and no value is out of bounds.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special

from rcmsim.common.arrays import Array
from rcmsim.common.results import Bounds
from rcmsim.common.tolerances import HUGE
from rcmsim.lifetimes.bounds import Edge, SearchedSurface, Surface, edge_of, searched_extremes
from rcmsim.lifetimes.distributions import Distribution
from rcmsim.records.life_data import LifeData

MANY_FAILURES = 1000
"""From here on the likelihood is so nearly normal that the Fisher matrix gives the same bounds."""
SIGNED_PARAMETERS = ("mu", "a", "b")
"""Those that may be negative, so that they change by a difference and not by a factor."""
_FAILURES_FOR_NORMAL_DRAWS = 2000
_FAR_PAST_DATA = 1.25
"""An age beyond this many times the oldest observed is an extrapolation."""
_FURTHEST_MAXIMUM, _LEAST_INFORMATION = 100, 1e-4
"""A maximum so far from the start of its search, or so flat, is none."""


def bounds_method(failures: int) -> str:
    return "likelihood ratio" if failures < MANY_FAILURES else "Fisher matrix, on the log scale for positive quantities"


class NoMaximum(Exception):
    """The likelihood keeps rising, so the data do not fix the parameters."""


@dataclass(frozen=True, eq=False)
class Fit:
    build: Callable[[Any], Distribution]
    score: Callable[[Distribution], Any]
    """The log-likelihood of a model."""
    point: Array
    covariance: Array
    log_likelihood: float
    records: LifeData
    """For a process, its history as exposure."""
    as_used: Callable[[Distribution], Distribution] = field(default=lambda model: model)
    """What a study does to the fitted model before using it, such as scaling it."""
    worth: float = 0.0
    """How many failures a guess counts for, if one was weighed with the records."""
    for_limits: Fit | None = None
    """The fit to the records alone, where they are clearly worse than the guess."""
    rough_score: Callable[[Distribution], Any] | None = None
    """A quicker `score` for the bounds, where there are very many records."""
    surface: Surface | None = None
    """Where the bounds have a closed form."""
    box: Array | None = None
    """With more than two parameters, the least and the most of each."""
    _edges: dict[float, Edge] = field(default_factory=dict, repr=False)

    @property
    def distribution(self) -> Distribution:
        return self.build(self.point.tolist())

    @property
    def failures(self) -> int:
        return self.records.failures

    @property
    def oldest(self) -> float:
        return self.records.oldest

    def is_far_past_data(self, age: float) -> bool:
        return not self.worth and age > _FAR_PAST_DATA * self.oldest

    @property
    def aicc(self) -> float:
        k, n = len(self.point), self.records.count.sum()
        if self.worth or n <= k + 1:
            return math.inf
        return -2 * self.log_likelihood + 2 * k + 2 * k * (k + 1) / (n - k - 1)

    def bounds(self, quantity: Callable[[Distribution], Any], confidence: float, *, signed: bool = False) -> Bounds:
        """`quantity` is given many models as one, with an array for each parameter."""
        if self.failures >= MANY_FAILURES:
            return self._by_delta_method(quantity, confidence, signed)
        score = self.rough_score or self.score
        with np.errstate(all="ignore"):
            estimate = float(quantity(self.distribution))
            if self.box is not None:
                height, figure = (lambda at: float(score(self.build(at)))), (lambda at: float(quantity(self.build(at))))
                return Bounds(
                    estimate, *searched_extremes(height, figure, self.point, self.covariance, self.box, confidence)
                )
            if confidence not in self._edges:
                surface = self.surface or SearchedSurface(
                    lambda points: self.log_likelihoods(points, score), self.point, self.covariance
                )
                self._edges[confidence] = edge_of(surface, self.point, self.covariance, confidence)
            edge = self._edges[confidence]
            values = quantity(self.build(edge.points.T))
            return Bounds(estimate, *edge.extremes(values, estimate)) if np.ndim(values) else Bounds(*[estimate] * 3)

    def _by_delta_method(self, quantity: Callable[[Distribution], Any], confidence: float, signed: bool) -> Bounds:
        steps = 1e-3 * np.sqrt(np.diag(self.covariance))
        with np.errstate(all="ignore"):
            estimate = float(quantity(self.distribution))
            slope = [
                (quantity(self.build(self.point + step)) - quantity(self.build(self.point - step))) / (2 * step.sum())
                for step in np.diag(steps)
            ]
            margin = special.ndtri((1 + confidence) / 2) * np.sqrt(np.array(slope) @ self.covariance @ slope)
            if signed or estimate <= 0:
                return Bounds(estimate, float(estimate - margin), float(estimate + margin))
            return Bounds(estimate, *(float(estimate * np.exp(sign * margin / estimate)) for sign in (-1, 1)))

    def parameters(self, confidence: float) -> dict[str, Bounds]:
        found = {}
        for name in self.distribution.parameters:

            def value(model: Distribution, name: str = name) -> float:
                return model.parameters[name]

            signed = name in SIGNED_PARAMETERS or (name, self.distribution.family) == ("mean", "normal")
            found[name] = self.bounds(value, confidence, signed=signed)
        return found

    def log_likelihoods(self, points: Array, score: Callable[[Distribution], Any] | None = None) -> Array:
        """Of the model at each row of `points`; minus infinity where it cannot be computed."""
        score, chunk = score or self.score, max(1, int(1e6 / (len(self.records.low) + 100)))
        with np.errstate(all="ignore"):
            scores = [score(self.build(points[i : i + chunk].T[:, :, None])) for i in range(0, len(points), chunk)]
        logs = np.concatenate(scores)
        return np.where(np.isfinite(logs), logs, -np.inf)

    def resample(self, count: int, generator: np.random.Generator) -> list[Distribution]:
        """Models drawn in proportion to their likelihood, which respects every kind of censoring.

        By importance resampling from a heavy-tailed proposal. With very many failures the likelihood is normal.
        """
        root, size = np.linalg.cholesky(self.covariance), len(self.point)
        if self.failures > _FAILURES_FOR_NORMAL_DRAWS:
            points = self.point + generator.standard_normal((count, size)) @ root.T
            return [self.build(point) for point in points.tolist()]
        tries, freedom = max(4 * count, 2000), 4
        offsets = generator.standard_normal((tries, size)) / np.sqrt(generator.chisquare(freedom, (tries, 1)) / freedom)
        points = self.point + 1.2 * offsets @ root.T
        logs = self.log_likelihoods(points) + (freedom + size) / 2 * np.log1p((offsets**2).sum(axis=1) / freedom)
        logs = np.where(np.abs(points - self.point).max(axis=1) < 30, logs, -np.inf)
        running = np.cumsum(np.exp(logs - logs.max()))
        chosen = np.searchsorted(running, (np.arange(count) + generator.random()) / count * running[-1])
        return [self.build(point) for point in points[generator.permutation(chosen)].tolist()]


def maximise(function: Callable[[Array], float], start: Array, step: float) -> Array:
    from scipy.optimize import minimize

    def loss(point: Array) -> float:
        value = function(point)
        return -value if np.isfinite(value) else HUGE

    with np.errstate(all="ignore"):
        simplex = np.vstack([start, start + step * np.eye(len(start))])
        tolerance = 1e-12 * min(max(1.0, abs(loss(start))), 1e8)
        options = {"xatol": 1e-8, "fatol": tolerance, "maxiter": 750 * max(len(start), 2), "initial_simplex": simplex}
        found = minimize(loss, start, method="Nelder-Mead", options=options)
    if not found.success or found.fun >= HUGE or np.abs(found.x - start).max() > _FURTHEST_MAXIMUM:
        raise NoMaximum
    return found.x


def covariance_at(function: Callable[[Array], float], point: Array, top: float) -> Array:
    """The inverse of the observed information, by central differences at a step suited to each coordinate."""
    with np.errstate(all="ignore"):
        steps = np.full(len(point), 1e-3)
        for _ in range(6):
            drops = np.array([2 * top - function(point + step) - function(point - step) for step in np.diag(steps)])
            if (drops < 0.05).all():
                break
            steps = np.where(
                drops < 0.05, steps, steps * np.sqrt(1e-3 / np.minimum(np.nan_to_num(drops, nan=1e3), 1e3))
            )
        information = np.diag(drops / steps**2)
        for (i, one), (j, other) in combinations(enumerate(np.diag(steps)), 2):
            along, across = one + other, one - other
            twist = (
                function(point + across) + function(point - across) - function(point + along) - function(point - along)
            )
            information[i, j] = information[j, i] = twist / (4 * steps[i] * steps[j])
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information).min() < _LEAST_INFORMATION:
        raise NoMaximum
    return np.linalg.inv(information)


def fit_at(
    point: Array,
    build: Callable[[Any], Distribution],
    score: Callable[[Distribution], Any],
    records: LifeData,
    *,
    search: bool,
    step: float = 0.2,
) -> Fit:
    """The fit whose maximum is at `point` or, with `search`, is to be looked for from there."""

    def function(at: Array) -> float:
        return float(score(build(at)))

    point = maximise(function, point, step) if search else point
    with np.errstate(all="ignore"):
        top = function(point)
    return Fit(build, score, point, covariance_at(function, point, top), top, records)


def those_that_fit(families: Iterable[str], fit: Callable[[str], Fit]) -> dict[str, Fit]:
    """A family whose likelihood has no maximum is left out."""
    found = {}
    for family in families:
        with suppress(NoMaximum):
            found[family] = fit(family)
    return found
