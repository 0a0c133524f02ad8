"""The lives that a fit's data leave in doubt, as a grid of models with the weight of each.

`Fit.resample` draws from the same spread at random. A limit of thousands of years rests on its tail, which a grid
reaches with far fewer models, and without leaving a verdict on safety to the seed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Ages, Array
from rcmsim.lifetimes.distributions import Distribution
from rcmsim.lifetimes.likelihood import Fit
from rcmsim.records.life_data import LifeData

_STEP = 1.5
"""In standard deviations. The trapezoid rule gives three figures on a bell that is sampled so finely."""
_LOCATIONS, _SPREADS = np.arange(-6.0, 7.0), np.arange(-8, 7)
_LOCATIONS_ALONE = np.arange(-12, 13) / 2
"""With one parameter the bell is more skewed, and there is time for half steps."""
_FURTHEST_LOCATION, _FURTHEST_SPREAD = 30.0, 4.0
"""From the best fit, on the log scale. With one or two failures the likelihood alone sets no end."""
_NEGLIGIBLE_WEIGHT, _NEGLIGIBLE_SHARE = 1e-14, 5e-4


class _Grid(NamedTuple):
    points: Array
    weights: Array


class Models(NamedTuple):
    lives: list[Distribution]
    weights: Array
    stacked: Distribution
    """All of them as one, with a row of parameters for each."""


@dataclass(frozen=True)
class Doubt:
    """Two are equal when they are of the same fit, scaled alike."""

    records: LifeData
    best: Distribution
    worth: float
    fit: Fit = field(compare=False)

    @classmethod
    def of(cls, fit: Fit) -> Doubt:
        return cls(fit.records, fit.as_used(fit.distribution), fit.worth, fit)

    def scaled(self, factor: float) -> Doubt:
        """For a part whose life is so many times as long."""
        return _scaled(self, factor)

    def those_that_matter(self, ages: Sequence[float]) -> Models:
        """A few dozen models, which hold nearly all of the weight and of the chance of failing by each of `ages`."""
        points, weights = self._grid
        with np.errstate(all="ignore"):
            failed = self._stacked(points).failed_by(np.array([*ages, self.best.quantile(0.1)]))
            parts = weights[:, None] * np.column_stack([np.ones(len(points)), failed])
            shares = np.nan_to_num(parts / parts.sum(axis=0)).max(axis=1)
        order = np.argsort(shares)
        kept = order[np.cumsum(shares[order]) > _NEGLIGIBLE_SHARE].tolist()
        for index in set(kept) - self._built.keys():
            self._built[index] = self.fit.as_used(self.fit.build(points[index].tolist()))
        return Models([self._built[index] for index in kept], weights[kept], self._stacked(points[kept]))

    def _stacked(self, points: Array) -> Distribution:
        return self.fit.as_used(self.fit.build(points.T[:, :, None]))

    @cached_property
    def _built(self) -> dict[int, Distribution]:
        return {}

    @cached_property
    def _grid(self) -> _Grid:
        """A row of locations for each spread. Censoring bends the likelihood's ridge, so each row follows it."""
        fit = self.fit
        deviations = np.sqrt(np.diag(fit.covariance))
        if len(fit.point) == 1:
            spreads, offsets = np.empty((1, 0)), _LOCATIONS_ALONE
        else:
            step = min(_STEP * deviations[1], _FURTHEST_SPREAD / 4)
            rows = _SPREADS[np.abs(_SPREADS * step) <= _FURTHEST_SPREAD]
            spreads, offsets = fit.point[1] + step * rows[:, None], _LOCATIONS
        centres, widths = _ridge(fit, spreads)
        locations = centres + _STEP * widths * offsets
        logs = _log_likelihoods(fit, locations, spreads) + np.log(widths)
        logs[np.abs(locations - fit.point[0]) > _FURTHEST_LOCATION] = -math.inf
        weights = np.exp(logs - logs.max()).ravel()
        kept = weights > _NEGLIGIBLE_WEIGHT
        return _Grid(_points(locations, spreads)[kept], weights[kept] / weights[kept].sum())


@lru_cache(maxsize=1024)
def _scaled(doubt: Doubt, factor: float) -> Doubt:
    as_used = doubt.fit.as_used
    return Doubt.of(replace(doubt.fit, as_used=lambda model: as_used(model).scaled(factor)))


def _points(locations: Array, spreads: Array) -> Array:
    return np.column_stack([locations.ravel(), np.repeat(spreads, locations.shape[1], axis=0)])


def _log_likelihoods(fit: Fit, locations: Array, spreads: Array) -> Ages:
    return fit.log_likelihoods(_points(locations, spreads)).reshape(locations.shape)


def _ridge(fit: Fit, spreads: Array) -> tuple[Array, Array]:
    """For each spread, as columns: the likeliest location and its standard deviation, by closing in on the peak."""
    count, offsets = len(spreads), np.arange(-4, 5)
    centres, steps = np.full(count, fit.point[0]), np.full(count, _FURTHEST_LOCATION / 4)
    widths, searching = np.full(count, math.sqrt(fit.covariance[0, 0])), np.arange(count)
    for _ in range(16):
        tried = centres[searching, None] + steps[searching, None] * offsets
        logs = _log_likelihoods(fit, tried, spreads[searching])
        rows, best = np.arange(len(searching)), np.clip(logs.argmax(axis=1), 1, len(offsets) - 2)
        centres[searching] = tried[rows, best]
        with np.errstate(invalid="ignore", divide="ignore"):
            bend = 2 * logs[rows, best] - logs[rows, best - 1] - logs[rows, best + 1]
            found = (bend > 0) & (bend < 1)
            widths[searching[found]] = steps[searching[found]] / np.sqrt(bend[found])
        searching = searching[~found]
        steps[searching] /= 4
        if not len(searching):
            break
    return centres[:, None], np.minimum(widths, _FURTHEST_LOCATION / 4)[:, None]
