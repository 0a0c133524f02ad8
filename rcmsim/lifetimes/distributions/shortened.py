"""What is left of a span once a fixed time has been taken from it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rcmsim.common.arrays import Ages
from rcmsim.lifetimes.distributions.base import Distribution
from rcmsim.lifetimes.distributions.bounded import Constant


@dataclass(frozen=True)
class Shortened(Distribution):
    """It is 0 wherever the whole span is no longer than the cut."""

    family = "shortened"
    whole: Distribution
    cut: float

    def cumulative_hazard(self, age: Ages) -> Ages:
        return self.whole.cumulative_hazard(age + self.cut)

    def log_density(self, age: Ages) -> Ages:
        return self.whole.log_density(age + self.cut)

    def quantile(self, share: Ages) -> Ages:
        return np.maximum(self.whole.quantile(share) - self.cut, 0.0)

    def age_at(self, cumulative_hazard: Ages) -> Ages:
        return np.maximum(self.whole.age_at(cumulative_hazard) - self.cut, 0.0)

    def mean_up_to(self, age: Ages) -> Ages:
        return self.whole.mean_up_to(age + self.cut) - self.whole.mean_up_to(self.cut)

    def scaled(self, factor: float) -> Distribution:
        return Shortened(self.whole.scaled(factor), self.cut * factor)

    @property
    def mean(self) -> float:
        return max(self.whole.mean - float(self.whole.mean_up_to(self.cut)), 0.0)

    @property
    def corners(self) -> tuple[float, ...]:
        return tuple(corner - self.cut for corner in self.whole.corners if corner > self.cut)


def shortened(whole: Distribution, cut: float) -> Distribution:
    if isinstance(whole, Constant):
        return Constant(max(whole.value - cut, 0.0))
    return Constant(0.0) if math.isinf(cut) or not whole.survival(cut) > 0 else Shortened(whole, cut)
