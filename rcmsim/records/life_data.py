"""Life data: how long each part lasted, or had lasted when last seen."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.records.columns.units import Unit


@dataclass(frozen=True, eq=False)
class LifeData:
    """Each life ended after `low` and by `high`: the two are equal for a failure, and `high` is infinite for a
    suspension. `entry` is the age when observation began."""

    low: Array
    high: Array
    entry: Array
    count: Array
    notes: tuple[str, ...] = ()
    unit: Unit | None = None
    """Where the table says."""
    modes: tuple[str, ...] = ()
    mode_of: NDArray[np.int64] | None = None
    """For each life that failed, its place among the `modes`."""

    @classmethod
    def of(cls, ages: Array, failed: NDArray[np.bool_]) -> LifeData:
        return cls(ages, np.where(failed, ages, np.inf), np.zeros(len(ages)), np.ones(len(ages)))

    def scaled(self, factor: float) -> LifeData:
        return replace(self, low=self.low * factor, high=self.high * factor, entry=self.entry * factor)

    @cached_property
    def failures_by_mode(self) -> dict[str, int]:
        """The commonest first."""
        if self.mode_of is None:
            return {}
        counts = np.bincount(self.mode_of[self.failed], self.count[self.failed])
        return {self.modes[at]: round(counts[at]) for at in np.argsort(-counts, kind="stable").tolist() if counts[at]}

    def of_mode(self, name: str) -> LifeData:
        """A part that failed in another way is a suspension, at the age when it was last seen working."""
        high = np.where(self.mode_of == self.modes.index(name), self.high, np.inf)
        kept = np.isfinite(high) | (self.low > self.entry)
        return LifeData(self.low[kept], high[kept], self.entry[kept], self.count[kept], self.notes, self.unit)

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        return np.isfinite(self.high)

    @cached_property
    def failures(self) -> int:
        return round(self.count[self.failed].sum())

    @property
    def suspensions(self) -> int:
        return round(self.count[~self.failed].sum())

    @cached_property
    def has_intervals(self) -> bool:
        return bool((self.failed & (self.high > self.low)).any())

    @property
    def oldest(self) -> float:
        return float(np.where(self.failed, self.high, self.low).max(initial=0.0))


NO_LIVES = LifeData(np.empty(0), np.empty(0), np.empty(0), np.empty(0))
