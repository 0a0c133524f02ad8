"""The cautious view of a life whose hazard rises and then falls."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rcmsim.common.arrays import Ages
from rcmsim.lifetimes.distributions.base import Distribution


@dataclass(frozen=True)
class Levelled(Distribution):
    """A life whose hazard, once it has reached its peak, is taken to stay there."""

    family = "levelled"
    life: Distribution
    peak: float

    def cumulative_hazard(self, age: Ages) -> Ages:
        rising = np.minimum(age, self.peak)
        return self.life.cumulative_hazard(rising) + self.final_hazard * (age - rising)

    def log_density(self, age: Ages) -> Ages:
        return np.log(self.life.hazard(np.minimum(age, self.peak))) - self.cumulative_hazard(age)

    def quantile(self, share: Ages) -> Ages:
        return self.age_at(-np.log1p(-share))

    def age_at(self, cumulative_hazard: Ages) -> Ages:
        rising = np.minimum(cumulative_hazard, self.life.cumulative_hazard(self.peak))
        return self.life.age_at(rising) + (cumulative_hazard - rising) / self.final_hazard

    def mean_up_to(self, age: Ages) -> Ages:
        rising = np.minimum(age, self.peak)
        return self.life.mean_up_to(rising) + (self.survival(rising) - self.survival(age)) / self.final_hazard

    def scaled(self, factor: float) -> Distribution:
        return Levelled(self.life.scaled(factor), self.peak * factor)

    @property
    def mean(self) -> float:
        return float(self.mean_up_to(math.inf))

    @property
    def final_hazard(self) -> float:
        return float(self.life.hazard(self.peak))


def levelled(life: Distribution) -> Distribution:
    """The life itself, unless its hazard rises and then falls."""
    peak = life.peak_age
    return Levelled(life, peak) if 0 < peak < math.inf else life
