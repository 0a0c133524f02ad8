"""Lives and durations.

Each is known by its cumulative hazard H, with survival exp(-H). Under minimal repair the same H is the expected
number of failures, so the two NHPPs are distributions too: those of the first failure.
Ages may be arrays. The fitted families also take arrays as parameters, to try many at once.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from scipy import special

Ages = Any
"""A float, or an array of them."""

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def quadrature(edges: Ages) -> tuple[Ages, Ages]:
    """Gauss-Legendre nodes and weights for the panels between `edges`."""
    low, half = edges[:-1, None], np.diff(edges)[:, None] / 2
    return (low + half * (_NODES + 1)).ravel(), (half * _WEIGHTS).ravel()


class Distribution(ABC):
    family: ClassVar[str]
    is_process: ClassVar[bool] = False
    """An NHPP, for which minimal repair is the default."""

    @abstractmethod
    def cumulative_hazard(self, age: Ages) -> Ages: ...

    @abstractmethod
    def log_density(self, age: Ages) -> Ages: ...

    @abstractmethod
    def quantile(self, share: Ages) -> Ages: ...

    @abstractmethod
    def mean_up_to(self, age: Ages) -> Ages:
        """The mean of the lesser of the life and `age`: the integral of survival."""

    @abstractmethod
    def scaled(self, factor: float) -> Distribution: ...

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    def wears_out(self) -> bool:
        """Whether the hazard rises with age, at least at first."""
        return True

    @property
    def peak_age(self) -> float:
        """The age from which the hazard no longer rises."""
        return math.inf if self.wears_out else 0.0

    @property
    def final_hazard(self) -> float:
        """The hazard at a very great age."""
        return math.inf

    @property
    def corners(self) -> tuple[float, ...]:
        """Ages at which the density jumps or bends. The last is the greatest age possible."""
        return ()

    @property
    def parameters(self) -> dict[str, float]:
        return dict(vars(self))

    def survival(self, age: Ages) -> Ages:
        return np.exp(-self.cumulative_hazard(age))

    def failed_by(self, age: Ages) -> Ages:
        return -np.expm1(-self.cumulative_hazard(age))

    def hazard(self, age: Ages) -> Ages:
        return np.exp(self.log_density(age) + self.cumulative_hazard(age))

    def age_at(self, cumulative_hazard: Ages) -> Ages:
        """The inverse of `cumulative_hazard`. Unlike `quantile`, it reaches ages that hardly any part lives to."""
        return self.quantile(-np.expm1(-cumulative_hazard))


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
            return np.where(failed < 0.5, -np.log1p(-failed), np.where(left > 1e-300, -np.log(left), far))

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


NOTHING = Constant(0.0)


def has_constant_hazard(life: Distribution) -> bool:
    return 0 < life.final_hazard < math.inf and math.isclose(life.final_hazard * life.mean, 1, rel_tol=1e-9)


def levelled(life: Distribution) -> Distribution:
    """The life itself, unless its hazard rises and then falls."""
    peak = life.peak_age
    return Levelled(life, peak) if 0 < peak < math.inf else life
