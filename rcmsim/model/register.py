"""The real assets of a fleet, and how each differs from an asset of their mean use."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field

import numpy as np

from rcmsim.common.arrays import Array


@dataclass(frozen=True, eq=False)
class Register:
    """An entry for each asset."""

    names: tuple[str, ...]
    stretch: Array
    """How many times as long as at the mean use it takes to gather an hour, a kilometre or a cycle."""
    life_factor: Array
    reading: Array
    """Its meter, as hours in service at the mean use."""

    @classmethod
    def of_one(cls, name: str) -> Register:
        """A register of one asset of the mean use, which stands for assets that are all alike."""
        return cls((name,), np.ones(1), np.ones(1), np.zeros(1))

    @property
    def use_varies(self) -> bool:
        return bool((self.stretch != 1).any())


@dataclass(frozen=True)
class Installed:
    """One mode's part on each asset of a register."""

    stretch: Array = field(compare=False, repr=False)
    life_factor: Array = field(compare=False, repr=False)
    hours: Array = field(compare=False, repr=False)
    """Its age now, as hours in service at that asset's own use."""
    digest: bytes
    """Of the arrays, so that modes can be compared and their results kept."""
    busiest: float = 1.0
    """In a standby group: the factor on `stretch` for an asset that runs all the time, as the duty one may."""

    @classmethod
    def of(cls, register: Register, hours: Array, busiest: float = 1.0) -> Installed:
        columns = (register.stretch, register.life_factor, hours)
        return cls(*columns, hashlib.blake2b(np.stack(columns).tobytes(), digest_size=16).digest(), busiest)
