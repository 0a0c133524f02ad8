"""The gamma distribution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from rcmsim.common.arrays import Ages
from rcmsim.common.tolerances import TINY
from rcmsim.lifetimes.distributions.base import Distribution


@dataclass(frozen=True)
class Gamma(Distribution):
    family = "gamma"
    shape: float
    scale: float

    def cumulative_hazard(self, age: Ages) -> Ages:
        x = np.asarray(age / self.scale)
        failed, left = special.gammainc(self.shape, x), special.gammaincc(self.shape, x)
        with np.errstate(divide="ignore", invalid="ignore"):
            far = x - (self.shape - 1) * np.log(x) + special.gammaln(self.shape) + np.log1p((1 - self.shape) / x)
            return np.where(failed < 0.5, -np.log1p(-failed), np.where(left > TINY, -np.log(left), far))

    def log_density(self, age: Ages) -> Ages:
        x = age / self.scale
        return (self.shape - 1) * np.log(x) - x - special.gammaln(self.shape) - np.log(self.scale)

    def quantile(self, share: Ages) -> Ages:
        return self.scale * special.gammaincinv(self.shape, share)

    def age_at(self, cumulative_hazard: Ages) -> Ages:
        hazard = np.asarray(cumulative_hazard, dtype=float)
        early, x = hazard < 1, np.empty(hazard.shape)
        x[early] = special.gammaincinv(self.shape, -np.expm1(-hazard[early]))
        # Survival underflows from here on, where the hazard has all but reached its final value.
        late = np.minimum(hazard[~early], 690.0)
        x[~early] = special.gammainccinv(self.shape, np.exp(-late)) + (hazard[~early] - late)
        return self.scale * x

    def mean_up_to(self, age: Ages) -> Ages:
        x = age / self.scale
        return self.mean * special.gammainc(self.shape + 1, x) + age * special.gammaincc(self.shape, x)

    def scaled(self, factor: float) -> Distribution:
        return Gamma(self.shape, self.scale * factor)

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    @property
    def wears_out(self) -> bool:
        return self.shape > 1

    @property
    def final_hazard(self) -> float:
        return 1 / self.scale
