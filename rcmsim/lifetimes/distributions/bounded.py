"""Distributions with a least and a greatest value: constant, uniform and triangular."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from rcmsim.common.arrays import Ages
from rcmsim.lifetimes.distributions.base import Distribution


class _Bounded(Distribution):
    """A distribution that is simpler to state by its survival."""

    @abstractmethod
    def survival(self, age: Ages) -> Ages: ...

    def cumulative_hazard(self, age: Ages) -> Ages:
        with np.errstate(divide="ignore"):
            return 0.0 - np.log(self.survival(age))

    def scaled(self, factor: float) -> Distribution:
        return type(self)(**{name: value * factor for name, value in self.parameters.items()})


@dataclass(frozen=True)
class Constant(_Bounded):
    family = "constant"
    value: float

    def survival(self, age: Ages) -> Ages:
        return np.less(age, self.value) * 1.0

    def log_density(self, age: Ages) -> Ages:
        return np.where(age == self.value, np.inf, -np.inf)

    def quantile(self, share: Ages) -> Ages:
        return self.value + 0 * share

    def mean_up_to(self, age: Ages) -> Ages:
        return np.minimum(age, self.value)

    @property
    def mean(self) -> float:
        return self.value

    @property
    def corners(self) -> tuple[float, ...]:
        return (self.value,)


@dataclass(frozen=True)
class Uniform(_Bounded):
    family = "uniform"
    low: float
    high: float

    def survival(self, age: Ages) -> Ages:
        return np.clip((self.high - age) / (self.high - self.low), 0, 1)

    def log_density(self, age: Ages) -> Ages:
        return np.where((self.low <= age) & (age <= self.high), -math.log(self.high - self.low), -np.inf)

    def quantile(self, share: Ages) -> Ages:
        return self.low + share * (self.high - self.low)

    def mean_up_to(self, age: Ages) -> Ages:
        past = np.clip(age, self.low, self.high) - self.low
        return np.minimum(age, self.high) - past**2 / (2 * (self.high - self.low))

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def corners(self) -> tuple[float, ...]:
        return self.low, self.high


@dataclass(frozen=True)
class Triangular(_Bounded):
    family = "triangular"
    low: float
    mode: float
    high: float

    def _sides(self, age: Ages) -> tuple[Ages, Ages, float, float]:
        """How far up the rising side and how far from the end of the falling one, and twice each side's scale."""
        width = self.high - self.low
        rising, falling = width * (self.mode - self.low) or 1.0, width * (self.high - self.mode) or 1.0
        return (
            np.clip(age, self.low, self.mode) - self.low,
            self.high - np.clip(age, self.mode, self.high),
            rising,
            falling,
        )

    def survival(self, age: Ages) -> Ages:
        up, left, rising, falling = self._sides(age)
        return np.where(age < self.mode, 1 - up**2 / rising, left**2 / falling)

    def log_density(self, age: Ages) -> Ages:
        up, left, rising, falling = self._sides(age)
        with np.errstate(divide="ignore"):
            return np.log(2 * np.where(age < self.mode, up / rising, left / falling))

    def quantile(self, share: Ages) -> Ages:
        width = self.high - self.low
        early = self.low + np.sqrt(share * width * (self.mode - self.low))
        late = self.high - np.sqrt((1 - share) * width * (self.high - self.mode))
        return np.where(share * width < self.mode - self.low, early, late)

    def mean_up_to(self, age: Ages) -> Ages:
        up, left, rising, falling = self._sides(age)
        return (
            np.minimum(age, self.mode) - up**3 / (3 * rising) + ((self.high - self.mode) ** 3 - left**3) / (3 * falling)
        )

    @property
    def mean(self) -> float:
        return (self.low + self.mode + self.high) / 3

    @property
    def corners(self) -> tuple[float, ...]:
        return self.low, self.mode, self.high


NOTHING = Constant(0.0)
