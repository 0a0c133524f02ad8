"""What every distribution can tell."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from rcmsim.common.arrays import Ages
from rcmsim.common.tolerances import ROUNDING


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
    def bends(self) -> tuple[float, ...]:
        """Ages at which an integral over the density should be split."""
        return self.corners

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


def has_constant_hazard(life: Distribution) -> bool:
    return 0 < life.final_hazard < math.inf and math.isclose(life.final_hazard * life.mean, 1, rel_tol=ROUNDING)
