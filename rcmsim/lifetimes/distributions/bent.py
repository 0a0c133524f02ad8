"""Two lives whose line bends on Weibull paper: one with a threshold, and a mixture of two populations."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rcmsim.common.arrays import Ages
from rcmsim.common.tolerances import TINY
from rcmsim.lifetimes.distributions.base import Distribution
from rcmsim.lifetimes.distributions.weibull import Weibull

_HALVINGS = 56


@dataclass(frozen=True)
class Weibull3(Distribution):
    """No part fails before the threshold, and the scale counts from there."""

    family = "weibull_3"
    scale: float
    shape: float
    threshold: float

    @property
    def _after(self) -> Weibull:
        return Weibull(self.scale, self.shape)

    def _past(self, age: Ages) -> Ages:
        return np.maximum(age - self.threshold, 0.0)

    def cumulative_hazard(self, age: Ages) -> Ages:
        return self._after.cumulative_hazard(self._past(age))

    def log_density(self, age: Ages) -> Ages:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(age > self.threshold, self._after.log_density(self._past(age)), -np.inf)

    def quantile(self, share: Ages) -> Ages:
        return self.threshold + self._after.quantile(share)

    def age_at(self, cumulative_hazard: Ages) -> Ages:
        return self.threshold + self._after.age_at(cumulative_hazard)

    def mean_up_to(self, age: Ages) -> Ages:
        return np.minimum(age, self.threshold) + self._after.mean_up_to(self._past(age))

    def scaled(self, factor: float) -> Distribution:
        return Weibull3(self.scale * factor, self.shape, self.threshold * factor)

    @property
    def mean(self) -> float:
        return self.threshold + self._after.mean

    @property
    def peak_age(self) -> float:
        return math.inf if self.shape >= 1 else self.threshold

    @property
    def final_hazard(self) -> float:
        return self._after.final_hazard

    @property
    def bends(self) -> tuple[float, ...]:
        return (self.threshold,)


@dataclass(frozen=True)
class WeibullMixture(Distribution):
    """Each new part is of the first kind with the chance `weight`, and otherwise of the second."""

    family = "weibull_mixture"
    weight: float
    scale_1: float
    shape_1: float
    scale_2: float
    shape_2: float

    @property
    def _kinds(self) -> tuple[Weibull, Weibull]:
        return Weibull(self.scale_1, self.shape_1), Weibull(self.scale_2, self.shape_2)

    def _mixed(self, first: Ages, second: Ages) -> Ages:
        return self.weight * first + (1 - self.weight) * second

    def _mixed_logs(self, first: Ages, second: Ages) -> Ages:
        return np.logaddexp(np.log(self.weight) + first, np.log1p(-self.weight) + second)

    def cumulative_hazard(self, age: Ages) -> Ages:
        first, second = (kind.cumulative_hazard(age) for kind in self._kinds)
        failed = self._mixed(-np.expm1(-first), -np.expm1(-second))
        return np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), -self._mixed_logs(-first, -second))

    def log_density(self, age: Ages) -> Ages:
        return self._mixed_logs(*(kind.log_density(age) for kind in self._kinds))

    def share_of_first(self, age: Ages) -> Ages:
        """Among the parts that fail at this age."""
        return self.weight * np.exp(self._kinds[0].log_density(age) - self.log_density(age))

    def quantile(self, share: Ages) -> Ages:
        return self.age_at(-np.log1p(-share))

    def age_at(self, cumulative_hazard: Ages) -> Ages:
        """It lies between the ages at which each kind alone would reach that hazard."""
        first, second = (kind.age_at(np.asarray(cumulative_hazard, dtype=float)) for kind in self._kinds)
        low, high = np.maximum(np.minimum(first, second), TINY), np.maximum(first, second)
        for _ in range(_HALVINGS):
            middle = np.sqrt(low) * np.sqrt(high)
            is_early = self.cumulative_hazard(middle) < cumulative_hazard
            low, high = np.where(is_early, middle, low), np.where(is_early, high, middle)
        return high[()]

    def mean_up_to(self, age: Ages) -> Ages:
        return self._mixed(*(kind.mean_up_to(age) for kind in self._kinds))

    def scaled(self, factor: float) -> Distribution:
        return WeibullMixture(self.weight, self.scale_1 * factor, self.shape_1, self.scale_2 * factor, self.shape_2)

    @property
    def mean(self) -> float:
        return self._mixed(*(kind.mean for kind in self._kinds))

    @property
    def wears_out(self) -> bool:
        return max(self.shape_1, self.shape_2) > 1

    @property
    def peak_age(self) -> float:
        """The hazard may fall at any age, as the weaker kind dies out."""
        return 0.0

    @property
    def final_hazard(self) -> float:
        return min(kind.final_hazard for kind in self._kinds)

    @property
    def bends(self) -> tuple[float, ...]:
        """One kind may be far narrower than the whole."""
        return tuple(float(kind.quantile(share)) for kind in self._kinds for share in (0.001, 0.1, 0.6, 0.999))
