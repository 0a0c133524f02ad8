"""Means over independent runs, with their confidence intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass

from scipy import special

from rcmsim.common.arrays import Array


@dataclass(frozen=True)
class Estimate:
    """A simulated mean, its confidence interval, and the value by formula where there is one."""

    mean: float
    low: float | None
    high: float | None
    exact: float | None = None

    @property
    def value(self) -> float:
        """The best figure that there is."""
        return self.mean if self.exact is None else self.exact


@dataclass(frozen=True)
class Control:
    """How a control variate weights the runs and narrows their intervals: see `control.py`."""

    weights: Array
    """Of each run, with a mean of 1."""
    direction: Array
    """How each run's jobs differ from the mean, as a vector of length 1."""
    widening: float
    """The factor by which an interval widens, because the slope was itself fitted to the runs."""

    def unexplained(self, errors: Array) -> Array:
        """What is left of each run's error after a regression on the control."""
        errors = errors - errors.mean()
        return self.widening * (errors - (errors @ self.direction) * self.direction)


def ratio(
    top: Array,
    bottom: Array,
    confidence: float,
    exact: float | None = None,
    most: float = math.inf,
    control: Control | None = None,
) -> Estimate:
    """The ratio of two totals, with Student's interval for a ratio estimator over independent runs."""
    if not bottom.sum() > 0:
        return Estimate(math.nan, None, None, exact)
    mean = float(top @ control.weights / (bottom @ control.weights) if control else top.sum() / bottom.sum())
    if len(top) < 2:
        return Estimate(mean, None, None, exact)
    margin = margin_of(ratio_errors(top, bottom, control), confidence)
    return Estimate(mean, max(mean - margin, 0.0) if mean >= 0 else mean - margin, min(mean + margin, most), exact)


def none_seen(exposure: float, confidence: float, exact: float | None, per: float = 1.0) -> Estimate:
    """The rate of an event that no run met. That does not show it to be 0, so it gets Poisson's upper bound."""
    return Estimate(0.0, 0.0, -per * math.log((1 - confidence) / 2) / exposure, exact)


def ratio_errors(top: Array, bottom: Array, control: Control | None = None) -> Array:
    """Each run's share in the error of the ratio. Those of two plans on the same random numbers can be subtracted."""
    errors = (top - top.sum() / bottom.sum() * bottom) / bottom.mean()
    return control.unexplained(errors) if control else errors


def margin_of(errors: Array, confidence: float) -> float:
    spread = math.sqrt(errors @ errors / (len(errors) - 1) / len(errors))
    return float(special.stdtrit(len(errors) - 1, (1 + confidence) / 2) * spread)
