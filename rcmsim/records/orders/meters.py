"""One asset's meter readings in order, without those that cannot be right."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.records.columns.table import Table

_FAR_TOO_FAST = 10
"""A meter that gains this many times the asset's usual rate cannot be right."""
_DAYS_OF_GRACE = 7
"""An order's date may be this far from that of its reading."""
_FIRST_SPAN = 3
"""A first reading of 0 counts as not entered if the next is over this many times the longest later gain."""


class MeterReading(NamedTuple):
    row: int
    value: float | None
    """None if it is missing or was left out."""
    starts_afresh: bool = False
    """The meter is not the one that gave the reading before."""


@dataclass(frozen=True)
class Meters:
    table: Table
    values: Array
    days: Array
    """NaN where there is no date."""
    in_hours: bool

    def in_order(self, rows: np.ndarray, rank: np.ndarray) -> np.ndarray:
        """By date, then by reading, then by `rank`. With no dates, a row with no reading stays beside its neighbour."""
        values = self.values[rows]
        if not np.isnan(self.days[rows]).any():
            return rows[np.lexsort((rank[rows], values, self.days[rows]))]
        if not np.isnan(self.days).all():
            where = self.table.where([self.table.lines[rows[0]]])
            self.table.remark(f"some orders of the asset on {where} have no date, so its meter puts them in sequence")
        if (values > 0).sum() > 1 and np.median(np.diff(values[values > 0])) < 0:  # the newest is first in the file
            rows, values = rows[::-1], values[::-1]
        latest = np.maximum.accumulate(np.where(values > 0, np.arange(len(rows)), 0))
        return rows[np.lexsort((rank[rows], ~(values > 0), np.nan_to_num(values[latest])))]

    def usual_rate(self, assets: Sequence[np.ndarray]) -> float | None:
        """Per day, of the rows of these assets together."""
        rates = []
        for rows in assets:
            read = rows[self.values[rows] > 0]
            gains, days = np.diff(self.values[read]), np.diff(self.days[read])
            rates += (gains[(gains > 0) & (days > 0)] / days[(gains > 0) & (days > 0)]).tolist()
        return sorted(rates)[(len(rates) - 1) // 2] if len(rates) >= 2 else None

    def readings(self, rows: np.ndarray, fleet_rate: float | None) -> list[MeterReading]:
        read = self._without_spikes(self._entered(rows))
        rate = self.usual_rate([np.array(read, dtype=int)]) if len(read) > 3 else fleet_rate
        afresh = set()
        for before, row in zip(read, read[1:], strict=False):
            gain, days = self.values[row] - self.values[before], self.days[row] - self.days[before]
            if gain < 0:
                self.table.skip_row(row, "where the meter runs backwards, so the count starts afresh")
            elif self._is_too_fast(gain, days, rate):
                self.table.skip_row(
                    row, "where the meter gains more than the calendar allows, so the count starts afresh"
                )
            else:
                continue
            afresh.add(row)
        sound = set(read)
        return [
            MeterReading(row, float(self.values[row]) if row in sound else None, row in afresh) for row in rows.tolist()
        ]

    def _is_too_fast(self, gain: float, days: float, rate: float | None) -> bool:
        if not gain > 24 * (days + 1):
            return False
        return self.in_hours or (rate is not None and gain > _FAR_TOO_FAST * rate * (days + _DAYS_OF_GRACE))

    def _entered(self, rows: np.ndarray) -> list[int]:
        """A 0 is a reading only as an asset's first, and then only if the next is not far beyond it."""
        real = self.values[rows][self.values[rows] > 0]
        spans = np.diff(real)
        starts_new = len(real) < 2 or real[0] <= _FIRST_SPAN * spans.max()
        read = []
        for place, row in enumerate(rows.tolist()):
            if np.isnan(self.values[row]):
                self.table.skip_row(row, "with no meter reading")
            elif self.values[row] == 0 and (place > 0 or not starts_new):
                self.table.skip_row(row, "with a reading of 0, which is taken to mean that none was entered")
            else:
                read.append(row)
        return read

    def _without_spikes(self, rows: list[int]) -> list[int]:
        """Without a lone dip or spike between two readings that agree."""
        values, kept = self.values[rows].tolist(), rows[:1]
        before = values[0] if rows else 0.0
        for place in range(1, len(rows)):
            after = values[place + 1] if place + 1 < len(rows) else None
            if after is not None and before <= after and not before <= values[place] <= after:
                self.table.skip_row(rows[place], "where the meter runs backwards for a single reading")
            else:
                before = values[place]
                kept.append(rows[place])
        return kept
