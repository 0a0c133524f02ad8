"""What jobs share: crews, with their shifts, and the spares on the shelf."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from rcmsim.common.tolerances import ROUNDING
from rcmsim.lifetimes.distributions import NOTHING, Distribution

WEEK = 168.0


@dataclass(frozen=True)
class Shift:
    spells: tuple[tuple[float, float], ...]
    """The start and end of each spell of work, in hours from Monday at 00:00. The last may run into the next week."""

    @classmethod
    def of(cls, days: Iterable[int], start: float, hours: float) -> Shift | None:
        """Spells that touch are one. None if they fill the week."""
        spells: list[tuple[float, float]] = []
        for begins in sorted(24 * day + start % 24 for day in days):
            follows_on = bool(spells) and begins - spells[-1][1] < ROUNDING
            spells.append((spells.pop()[0] if follows_on else begins, begins + hours))
        if spells[0][0] + WEEK - spells[-1][1] >= ROUNDING:
            return cls(tuple(spells))
        return cls((*spells[1:-1], (spells[-1][0], spells[0][1] + WEEK))) if len(spells) > 1 else None

    @property
    def weekly_hours(self) -> float:
        return sum(end - start for start, end in self.spells)


@dataclass(frozen=True)
class Crew:
    size: int
    yearly_cost: float = 0.0
    """For each place."""
    shift: Shift | None = None
    call_out: bool = False

    @property
    def share_on_shift(self) -> float:
        return self.shift.weekly_hours / WEEK if self.shift else 1.0

    def keeps_to_shift(self, *, emergency: bool) -> bool:
        return self.shift is not None and not (emergency and self.call_out)


@dataclass(frozen=True)
class Spare:
    stock: int
    lead_time: Distribution = NOTHING
    holding_cost: float = 0.0
    order_ahead: bool = False
