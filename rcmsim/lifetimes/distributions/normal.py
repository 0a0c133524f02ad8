"""The normal, whole and cut off at 0, and the lognormal."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from rcmsim.common.arrays import Ages
from rcmsim.lifetimes.distributions.base import Distribution

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class WholeNormal(Distribution):
    """The textbook normal, negative values and all, as fits and published estimates use it."""

    family = "normal"
    centre: float
    sd: float

    @property
    def _log_kept(self) -> Ages:
        return 0.0

    def cumulative_hazard(self, age: Ages) -> Ages:
        return self._log_kept - special.log_ndtr((self.centre - age) / self.sd)

    def log_density(self, age: Ages) -> Ages:
        return -0.5 * ((age - self.centre) / self.sd) ** 2 - np.log(self.sd) - _LOG_ROOT_TWO_PI - self._log_kept

    def quantile(self, share: Ages) -> Ages:
        return self.age_at(-np.log1p(-share))

    def age_at(self, cumulative_hazard: Ages) -> Ages:
        return self.centre - self.sd * special.ndtri_exp(self._log_kept - cumulative_hazard)

    def _mean_beyond(self, age: Ages) -> Ages:
        z = (age - self.centre) / self.sd
        return self.sd * (np.exp(-0.5 * z * z - _LOG_ROOT_TWO_PI) - z * special.ndtr(-z)) / np.exp(self._log_kept)

    def mean_up_to(self, age: Ages) -> Ages:
        return self.mean - self._mean_beyond(age)

    def scaled(self, factor: float) -> Distribution:
        return type(self)(self.centre * factor, self.sd * factor)

    @property
    def mean(self) -> float:
        return self.centre

    @property
    def parameters(self) -> dict[str, float]:
        return {"mean": self.centre, "sd": self.sd}


@dataclass(frozen=True)
class Normal(WholeNormal):
    """Cut off at 0: a negative value is never drawn, and the rest keep their proportions."""

    @property
    def _log_kept(self) -> Ages:
        return special.log_ndtr(self.centre / self.sd)

    @property
    def mean(self) -> float:
        return self._mean_beyond(0.0)


@dataclass(frozen=True)
class Lognormal(Distribution):
    family = "lognormal"
    mu: float
    sigma: float

    @classmethod
    def of(cls, mean: float, sd: float) -> Lognormal:
        variance = math.log1p((sd / mean) ** 2)
        return cls(math.log(mean) - variance / 2, math.sqrt(variance))

    def _standard(self, age: Ages) -> Ages:
        with np.errstate(divide="ignore"):
            return (np.log(age) - self.mu) / self.sigma

    def cumulative_hazard(self, age: Ages) -> Ages:
        return 0.0 - special.log_ndtr(-self._standard(age))

    def log_density(self, age: Ages) -> Ages:
        return -0.5 * self._standard(age) ** 2 - np.log(age * self.sigma) - _LOG_ROOT_TWO_PI

    def quantile(self, share: Ages) -> Ages:
        return np.exp(self.mu + self.sigma * special.ndtri(share))

    def age_at(self, cumulative_hazard: Ages) -> Ages:
        return np.exp(self.mu - self.sigma * special.ndtri_exp(-cumulative_hazard))

    def mean_up_to(self, age: Ages) -> Ages:
        z = self._standard(age)
        return self.mean * special.ndtr(z - self.sigma) + age * special.ndtr(-z)

    def scaled(self, factor: float) -> Distribution:
        return Lognormal(self.mu + math.log(factor), self.sigma)

    @property
    def mean(self) -> float:
        return np.exp(self.mu + self.sigma**2 / 2)

    @property
    def peak_age(self) -> float:
        """The hazard rises from 0 and then falls. It turns where the standard normal's own hazard is z + sigma."""
        return math.exp(self.mu + self.sigma * _standard_peak(float(self.sigma)))

    @property
    def final_hazard(self) -> float:
        return 0.0


@lru_cache(maxsize=1024)
def _standard_peak(sigma: float) -> float:
    low, high = -sigma, 1 / sigma + 1
    for _ in range(50):
        z = (low + high) / 2
        rising = math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2)) > z + sigma
        low, high = (z, high) if rising else (low, z)
    return z
