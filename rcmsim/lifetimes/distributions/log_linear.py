"""The log-linear process, whose rate of failure at the age t is exp(a + b t)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from rcmsim.common.arrays import Ages
from rcmsim.common.quadrature import quadrature
from rcmsim.lifetimes.distributions.base import Distribution


@dataclass(frozen=True)
class LogLinear(Distribution):
    family = "log_linear"
    is_process = True
    a: float
    b: float

    def cumulative_hazard(self, age: Ages) -> Ages:
        with np.errstate(over="ignore"):
            return np.exp(self.a) * age * special.exprel(self.b * age)

    def log_density(self, age: Ages) -> Ages:
        return self.a + self.b * age - self.cumulative_hazard(age)

    def quantile(self, share: Ages) -> Ages:
        return self.age_at(-np.log1p(-share))

    def age_at(self, cumulative_hazard: Ages) -> Ages:
        steady = cumulative_hazard * math.exp(-self.a)
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(self.b * steady, -1)) / self.b if self.b else steady

    def mean_up_to(self, age: Ages) -> Ages:
        # The closed form, a difference of exponential integrals, cancels badly when b is small.
        reach = float(self.quantile(1 - 1e-16)) if self.b >= 0 else min(40 / -self.b, float(self.quantile(1 - 1e-16)))
        nodes, weights = quadrature(np.linspace(0, 1, 33))
        within = np.minimum(age, reach)
        beyond = (age - within) * self.survival(reach) if self.b < 0 else 0
        return within * (self.survival(np.multiply.outer(within, nodes)) @ weights) + beyond

    def scaled(self, factor: float) -> Distribution:
        return LogLinear(self.a - math.log(factor), self.b / factor)

    @property
    def mean(self) -> float:
        return math.inf if self.b < 0 else float(self.mean_up_to(math.inf))

    @property
    def wears_out(self) -> bool:
        return self.b > 0

    @property
    def final_hazard(self) -> float:
        return math.inf if self.b > 0 else math.exp(self.a) if self.b == 0 else 0.0
