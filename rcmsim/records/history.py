"""Event histories: the ages at which repairable units failed, were maintained, and were last seen."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.records.columns.units import Unit


@dataclass(frozen=True, eq=False)
class UnitHistory:
    name: str
    failures: Array
    maintenance: Array
    end: float
    ends_at_failure: bool
    """There was no `end` row, so observation stopped because of the last failure."""
    entry: float = 0.0
    """The age at which its record begins."""

    def scaled(self, factor: float) -> UnitHistory:
        ages = {name: getattr(self, name) * factor for name in ("failures", "maintenance", "end", "entry")}
        return replace(self, **ages)


class Watched(NamedTuple):
    """For each failure: its age, and the ages at which its unit's record begins and ends."""

    ages: Array
    entries: Array
    ends: Array


@dataclass(frozen=True)
class History:
    units: tuple[UnitHistory, ...]
    notes: tuple[str, ...] = ()
    unit: Unit | None = None
    """Of age, where the table says."""

    def scaled(self, factor: float) -> History:
        return replace(self, units=tuple(unit.scaled(factor) for unit in self.units))

    @property
    def entries(self) -> Array:
        return np.array([unit.entry for unit in self.units])

    @property
    def failures(self) -> Array:
        return np.concatenate([unit.failures for unit in self.units])

    @property
    def ends(self) -> Array:
        return np.array([unit.end for unit in self.units])

    @property
    def is_maintained(self) -> bool:
        return any(len(unit.maintenance) for unit in self.units)

    def failures_before_ends(self) -> Watched:
        """A failure that ended a record is left out."""
        kept = [unit.failures[: len(unit.failures) - unit.ends_at_failure] for unit in self.units]
        counts = [len(failures) for failures in kept]
        return Watched(np.concatenate(kept), np.repeat(self.entries, counts), np.repeat(self.ends, counts))
