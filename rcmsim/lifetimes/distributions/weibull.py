"""The Weibull, with the exponential and the power law, which are Weibulls under other names."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from rcmsim.common.arrays import Ages
from rcmsim.lifetimes.distributions.base import Distribution


@dataclass(frozen=True)
class Weibull(Distribution):
    family = "weibull"
    scale: float
    shape: float

    def cumulative_hazard(self, age: Ages) -> Ages:
        with np.errstate(over="ignore"):
            return np.power(age / self.scale, self.shape)

    def log_density(self, age: Ages) -> Ages:
        logs = np.log(age / self.scale)
        with np.errstate(over="ignore"):
            return np.log(self.shape / self.scale) + (self.shape - 1) * logs - np.exp(self.shape * logs)

    def quantile(self, share: Ages) -> Ages:
        return self.age_at(-np.log1p(-share))

    def age_at(self, cumulative_hazard: Ages) -> Ages:
        return self.scale * cumulative_hazard ** (1 / self.shape)

    def mean_up_to(self, age: Ages) -> Ages:
        hazard = self.cumulative_hazard(age)
        return np.where(hazard < 1e-20, age, self.mean * special.gammainc(1 / self.shape, hazard))

    def scaled(self, factor: float) -> Distribution:
        return type(self)(self.scale * factor, self.shape)

    @property
    def mean(self) -> float:
        return self.scale * special.gamma(1 + 1 / self.shape)

    @property
    def wears_out(self) -> bool:
        return self.shape > 1

    @property
    def final_hazard(self) -> float:
        return math.inf if self.shape > 1 else 1 / self.scale if self.shape == 1 else 0.0


@dataclass(frozen=True)
class Exponential(Weibull):
    family = "exponential"
    shape: float = 1.0

    @property
    def parameters(self) -> dict[str, float]:
        return {"mean": self.scale}


@dataclass(frozen=True)
class PowerLaw(Weibull):
    """rate * t^shape failures by age t, which is the Weibull's cumulative hazard."""

    family = "power_law"
    is_process = True

    @classmethod
    def of(cls, rate: float, shape: float) -> PowerLaw:
        return cls(math.exp(min(-math.log(rate) / shape, 600)), shape)

    @property
    def parameters(self) -> dict[str, float]:
        return {"rate": np.exp(-self.shape * np.log(self.scale)), "shape": self.shape}
