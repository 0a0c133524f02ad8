"""A guess at a life, weighed as so many failures."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rcmsim.common.tolerances import TINY
from rcmsim.lifetimes.distributions import Distribution
from rcmsim.records.life_data import LifeData

_LOG_HAZARDS = np.arange(-22.0, 3.8, 0.35)
"""The logarithm of the hazard that a life gathers has one smooth density, whatever the life. Equal steps along it
give an expectation to eight figures."""


@dataclass(frozen=True)
class Guess:
    life: Distribution
    worth: float

    def added_to(self, data: LifeData) -> LifeData:
        """As fractions of failures, spread as the guess says. They add worth x E[log f(T)] to the log-likelihood."""
        hazards = np.exp(_LOG_HAZARDS)
        ages, shares = np.maximum(self.life.age_at(hazards), TINY), hazards * np.exp(-hazards)
        return LifeData(
            np.concatenate([data.low, ages]),
            np.concatenate([data.high, ages]),
            np.concatenate([data.entry, 0 * ages]),
            np.concatenate([data.count, self.worth * shares / shares.sum()]),
        )
