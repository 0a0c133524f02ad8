"""Likelihood-ratio bounds: the least and the most that a figure is, over the models that the data do not rule out.

Those are the models whose log-likelihood is within half a chi-squared quantile of the best (Meeker and Escobar,
Statistical Methods for Reliability Data). With a location and a spread, the edge of that region is traced once, and
every figure is read off it. Censoring bends the region, so it is cut into slices, each at one spread.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import special

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import HUGE
from rcmsim.records.life_data import LifeData

_SLICES = 32
_REACH, _REACH_IN_DEVIATIONS = 7.0, 8.0
"""How far from the best fit the end of the region is sought, in the logarithm of the spread."""
_OUTWARDS = np.linspace(0, 1, 13)
_AS_GOOD_AS_UNLIMITED = 500.0
"""Times the estimate, where the region has no end."""


class Surface(Protocol):
    """The log-likelihood, by location and spread."""

    def ridge(self, spreads: Array) -> tuple[Array, Array]:
        """For each spread, the best location and the log-likelihood there."""

    def across(self, spreads: Array, level: float) -> tuple[Array, Array]:
        """For each spread, the locations on either side at which the log-likelihood has fallen to that level."""


class WeibullSurface:
    """In closed form, by the logarithms of the scale and the shape. It takes no interval censoring."""

    def __init__(self, data: LifeData, known_shape: float | None = None) -> None:
        self.offset = math.log(known_shape or 1.0)
        late, self.log_oldest = data.entry > 0, math.log(data.low.max())
        self.logs = np.log(np.concatenate([data.low, data.entry[late]])) - self.log_oldest
        self.weights = np.concatenate([data.count, -data.count[late]])
        self.failures = float(data.count[data.failed].sum())
        self.mean_log = float(np.log(data.low[data.failed]) @ data.count[data.failed]) / self.failures

    def ridge(self, spreads: Array) -> tuple[Array, Array]:
        spreads = spreads + self.offset
        shapes = np.exp(spreads)
        exposure = np.log(np.exp(np.multiply.outer(shapes, self.logs)) @ self.weights / self.failures)
        each = spreads + shapes * (self.mean_log - self.log_oldest) - self.mean_log - exposure - 1
        return self.log_oldest + exposure / shapes, self.failures * each

    def across(self, spreads: Array, level: float) -> tuple[Array, Array]:
        """A scale with x times the best one's hazard loses x - 1 - log x for each failure."""
        centres, heights = self.ridge(spreads)
        product = -np.exp(-1 - np.maximum((heights - level) / self.failures, 1e-7))
        shapes = np.exp(spreads + self.offset)
        low, high = (centres - np.log(-special.lambertw(product, side).real) / shapes for side in (-1, 0))
        return low, high


class SearchedSurface:
    """For any model. One with a single parameter takes no notice of the spread."""

    def __init__(self, log_likelihoods: Callable[[Array], Array], point: Array, covariance: Array) -> None:
        self.log_likelihoods, self.point = log_likelihoods, point
        self.step = 1 / math.sqrt(np.linalg.inv(covariance)[0, 0])

    def _loss(self, locations: Array, spreads: Array) -> Array:
        points = np.stack(np.broadcast_arrays(locations, spreads), axis=-1)
        logs = self.log_likelihoods(points.reshape(-1, 2)[:, : len(self.point)])
        return np.minimum(-logs, math.sqrt(HUGE)).reshape(points.shape[:-1])

    def ridge(self, spreads: Array) -> tuple[Array, Array]:
        from scipy.optimize.elementwise import bracket_minimum, find_minimum

        start = self.point[0] + 0 * spreads
        around = bracket_minimum(
            self._loss, start, xl0=start - self.step, xr0=start + self.step, args=(spreads,), maxiter=30
        )
        tolerances = {"xatol": 1e-4 * self.step, "fatol": 1e-7}
        found = find_minimum(self._loss, around.bracket, args=(spreads,), tolerances=tolerances)
        is_found = np.isfinite(found.f_x)  # if not, the likelihood was still rising, or is nothing anywhere near
        return np.where(is_found, found.x, around.bracket[1]), -np.where(is_found, found.f_x, around.f_bracket[1])

    def across(self, spreads: Array, level: float) -> tuple[Array, Array]:
        from scipy.optimize.elementwise import bracket_root, find_root

        centres, heights = self.ridge(spreads)
        sides = np.array([[-1.0], [1.0]])

        def past_level(distance: Array, side: Array, centre: Array, spread: Array) -> Array:
            return np.arcsinh(self._loss(centre + side * distance, spread) + level)

        args = (sides, centres, spreads)
        around = bracket_root(past_level, 0.0, 2 * self.step, xmin=0.0, args=args, maxiter=30)
        found = find_root(past_level, around.bracket, args=args, tolerances={"xatol": 1e-5 * self.step})
        distances = np.where(heights <= level, 0.0, np.where(found.success, found.x, np.inf))
        return centres - distances[0], centres + distances[1]


class Edge(NamedTuple):
    points: Array
    """In order round the region, a row for each."""
    is_open: Any
    """For each point: whether the region goes on past it, further than it was followed."""

    def extremes(self, values: Array, estimate: float) -> tuple[float | None, float | None]:
        """From a figure's value at each point. None where that could not be worked out."""
        if np.isnan(values).any():
            return None, None
        is_positive = bool(estimate > 0 and (values >= 0).all())
        scaled = np.log(values / estimate) if is_positive else values
        low, high = -self._most(-scaled, is_positive), self._most(scaled, is_positive)
        return (estimate * float(np.exp(low)), estimate * float(np.exp(high))) if is_positive else (low, high)

    def _most(self, values: Array, is_log: bool) -> float:
        at = int(values.argmax())
        before, top, after = values[[at - 1, at, (at + 1) % len(values)]].tolist()
        if self.is_open[at]:
            return math.inf if not is_log or top > math.log(_AS_GOOD_AS_UNLIMITED) else top
        bend = 2 * top - before - after
        return top + (after - before) ** 2 / (8 * bend) if len(values) > 2 and 0 < bend < math.inf else top


def allowed_fall(confidence: float) -> float:
    return float(special.chdtri(1, 1 - confidence)) / 2


def edge_of(surface: Surface, point: Array, covariance: Array, confidence: float) -> Edge:
    """A `point` with one coordinate is a location alone. `surface` is then asked about a spread of 0."""
    fall, best = allowed_fall(confidence), point[1:] if len(point) > 1 else np.zeros(1)
    top = float(surface.ridge(best)[1][0])
    if len(point) == 1:
        return Edge(np.array(surface.across(best, top - fall)), np.zeros(2, bool))
    (first, is_open_below), (last, is_open_above) = _ends(surface, point[1], math.sqrt(covariance[1, 1]), top, fall)
    spreads = (first + last) / 2 - (last - first) / 2 * np.cos((np.arange(_SLICES) + 0.5) * math.pi / _SLICES)
    low, high = surface.across(spreads, top - fall)
    is_open = np.zeros(2 * _SLICES, bool)
    is_open[[0, -1]], is_open[[_SLICES - 1, _SLICES]] = is_open_below, is_open_above
    return Edge(np.column_stack([np.append(low, high[::-1]), np.append(spreads, spreads[::-1])]), is_open)


def _ends(surface: Surface, best: float, deviation: float, top: float, fall: float) -> list[tuple[float, bool]]:
    """The least and the most spread, each with whether the region goes on past it."""

    def depths(spreads: Array) -> Array:
        """The root of the fall is nearly straight in the spread. It is 1 at the edge."""
        heights = np.nan_to_num(surface.ridge(spreads.ravel())[1], nan=-HUGE).reshape(spreads.shape)
        return np.sqrt(np.maximum(top - heights, 0.0) / fall)

    reach = max(_REACH, _REACH_IN_DEVIATIONS * min(deviation, 3.0))
    coarse = best + np.outer([-1, 1], deviation * np.sinh(_OUTWARDS * math.asinh(reach / deviation)))
    is_outside = depths(coarse) > 1
    past = np.maximum(is_outside.argmax(axis=1), 1)
    fine = np.linspace(coarse[[0, 1], past - 1], coarse[[0, 1], past], len(_OUTWARDS), axis=1)
    return [
        (float(np.interp(1.0, own, spreads)), False) if outside.any() else (float(furthest), True)
        for own, spreads, outside, furthest in zip(depths(fine), fine, is_outside, coarse[:, -1], strict=True)
    ]


def searched_extremes(
    height: Callable[[Array], float],
    figure: Callable[[Array], float],
    point: Array,
    covariance: Array,
    box: Array,
    confidence: float,
) -> tuple[float | None, float | None]:
    """For more than two parameters, within a `box` that has a row for each. None where the search gave up."""
    from scipy.optimize import minimize

    steps, level = np.sqrt(np.diag(covariance)), height(point) - allowed_fall(confidence)
    slope = np.array([figure(point + 1e-4 * step) - figure(point) for step in np.diag(steps)]) / 1e-4 / steps
    deviation = math.sqrt(slope @ covariance @ slope)
    limits = (box - point[:, None]) / steps[:, None]

    def above_level(offset: Array) -> float:
        return float(np.arcsinh(np.nan_to_num(height(point + steps * offset) - level, nan=-HUGE)))

    def furthest(side: int) -> float | None:
        for start in (0.5, 1.5, 0.1):  # in deviations, along the way that the figure changes fastest
            found = minimize(
                lambda offset: -side * figure(point + steps * offset) / deviation,
                np.clip(side * start * covariance @ slope / deviation / steps, *limits.T),
                method="SLSQP",
                bounds=limits,
                constraints={"type": "ineq", "fun": above_level},
                options={"ftol": 1e-6, "maxiter": 150},
            )
            if found.success and above_level(found.x) > -1e-3 and -found.fun * deviation >= side * figure(point):
                return figure(point + steps * found.x)
        return None

    return furthest(-1), furthest(1)
