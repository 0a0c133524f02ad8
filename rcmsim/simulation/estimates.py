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


def ratio(top: Array, bottom: Array, confidence: float, exact: float | None = None, most: float = math.inf) -> Estimate:
    """The ratio of two totals, with Student's interval for a ratio estimator over independent runs."""
    if not bottom.sum() > 0:
        return Estimate(math.nan, None, None, exact)
    mean = float(top.sum() / bottom.sum())
    if len(top) < 2:
        return Estimate(mean, None, None, exact)
    margin = margin_of(ratio_errors(top, bottom), confidence)
    return Estimate(mean, max(mean - margin, 0.0) if mean >= 0 else mean - margin, min(mean + margin, most), exact)


def ratio_errors(top: Array, bottom: Array) -> Array:
    """Each run's share in the error of the ratio. Those of two plans on the same random numbers can be subtracted."""
    return (top - top.sum() / bottom.sum() * bottom) / bottom.mean()


def margin_of(errors: Array, confidence: float) -> float:
    spread = math.sqrt(errors @ errors / (len(errors) - 1) / len(errors))
    return float(special.stdtrit(len(errors) - 1, (1 + confidence) / 2) * spread)
