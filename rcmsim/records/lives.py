"""From work orders with meter readings to the lives of one system."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted, suggest
from rcmsim.common.results import Result
from rcmsim.common.words import counted
from rcmsim.records import work_orders as columns
from rcmsim.records.columns.dates import read_dates
from rcmsim.records.columns.headings import phrases, simplified
from rcmsim.records.columns.table import Table

READING, PLANNED, CORRECTIVE = range(3)
# In order: "planned inspection" renews nothing, and "not planned" is not planned.
_KINDS = (
    (READING, phrases("inspection, inspect, check, test, reading, meter")),
    (
        CORRECTIVE,
        phrases("corrective, breakdown, emergency, unplanned, unscheduled, not planned, un planned, reactive"),
    ),
    (PLANNED, phrases("planned, preventive, preventative, scheduled, pm, predictive, routine, service, overhaul")),
    (CORRECTIVE, phrases("failure, failed, fault, repair, cm, em, bd")),
)
_OPEN = phrases("open, in progress, inprg, pending, waiting, new, created, released, approved, on hold, scheduled, wip")
_CANCELLED = phrases("cancelled, canceled, void, rejected, deleted")


@dataclass(frozen=True)
class Life:
    time: float
    status: str
    asset: str
    from_reading: float
    to_reading: float


@dataclass(frozen=True)
class Lives(Result):
    system: str
    lives: tuple[Life, ...]
    skipped: int
    notes: tuple[str, ...]

    @property
    def failures(self) -> int:
        return sum(life.status == "failed" for life in self.lives)

    def _data(self) -> dict[str, Any]:
        counts = {"failures": self.failures, "suspensions": len(self.lives) - self.failures, "skipped": self.skipped}
        return {"system": self.system, **counts, "lives": self.lives}

    def _rows(self) -> list[dict[str, Any]]:
        return [vars(life) for life in self.lives]


def lives_from_work_orders(
    table: Table, system: str, *, from_new: bool, corrective: Sequence[str], planned: Sequence[str], dates: str | None
) -> Lives:
    system_at, meter_at, kind_at = (table.require(role) for role in (columns.SYSTEM, columns.METER, columns.KIND))
    asset_at, date_at, state_at, closed_at = map(
        table.find, (columns.ASSET, columns.DATE, columns.STATE, columns.CLOSED)
    )
    table.load()
    systems = columns.merged_names(table.text(system_at))
    ours = np.array([name.casefold() == " ".join(system.split()).casefold() for name in systems])
    if not ours.any():
        raise table.error(f"no work order is for {quoted(system)}. {suggest(system, filter(None, systems))}")
    assets = ["all"] * len(ours) if asset_at is None else columns.merged_names(table.text(asset_at))
    meter = table.numbers(meter_at)
    days = np.zeros(len(ours)) if date_at is None else read_dates(table, date_at, dates)
    states = [""] * len(ours) if state_at is None else [simplified(cell) for cell in table.text(state_at)]
    unfinished = np.array([state in _OPEN for state in states])
    if closed_at is not None and state_at is None:
        unfinished = np.array([not cell for cell in table.text(closed_at)])
    live = np.ones(len(ours), dtype=bool)
    for rows, reason in (
        (np.array([state in _CANCELLED for state in states]), "cancelled"),
        (unfinished, "the order is still open"),
        (np.array([not asset for asset in assets]), "no asset"),
    ):
        table.skip(rows & live, reason)
        live &= ~rows
    kinds = np.where(ours, _kinds(table, kind_at, ours & live, corrective, planned), READING)

    by_asset: dict[str, list[int]] = defaultdict(list)
    for row in np.flatnonzero(live).tolist():
        by_asset[assets[row]].append(row)
    walk = _Walk(table, meter, days, kinds, systems)
    lives = [replace(life, asset=asset) for asset in sorted(by_asset) for life in walk.lives(by_asset[asset], from_new)]
    if not lives:
        raise table.error(
            f"no life of {quoted(system)} lies between two meter readings. If the meters began at 0, try --from-new."
        )
    notes = [*table.notes()]
    if walk.lost:
        notes.append(f"Left out {counted(walk.lost, 'span')} between jobs whose length those rows put in doubt.")
    return Lives(systems[int(np.argmax(ours))], tuple(lives), sum(map(len, table.skipped.values())), tuple(notes))


def _kinds(
    table: Table, column: int, needed: NDArray[np.bool_], corrective: Sequence[str], planned: Sequence[str]
) -> NDArray[np.int64]:
    told = {simplified(word): kind for kind, words in ((PLANNED, planned), (CORRECTIVE, corrective)) for word in words}
    used = {cell for cell, counts in zip(table.text(column), needed, strict=True) if counts}

    def kind_of(cell: str) -> int | None:
        name = simplified(cell)
        if name in told or cell not in used:
            return told.get(name, READING)
        return next((kind for kind, words in _KINDS if any(f" {word} " in f" {name} " for word in words)), None)

    return table.coded(column, kind_of, "Say what kind of work it is with --corrective WORD or --planned WORD.")


@dataclass
class _Walk:
    """Goes through one asset's orders by date. A life counts only if both its ends are on the same, sound meter."""

    table: Table
    meter: Array
    days: Array
    kinds: NDArray[np.int64]
    systems: list[str]
    lost: int = 0

    def lives(self, rows: list[int], from_new: bool) -> Iterator[Life]:
        rows = self._in_order(rows)
        sound = self._sound(rows)
        began, latest = (0.0 if from_new else None), 0.0
        for row in rows:
            reading, job = float(self.meter[row]), self.kinds[row] != READING
            if row not in sound:
                if job:  # the part was renewed, but nobody knows at what reading
                    self.lost, began = self.lost + 1, None
                continue
            if reading < latest:
                self.table.skipped["the meter runs backwards, so lives start afresh from here"].append(
                    self.table.lines[row]
                )
                if began is not None and latest > began:
                    yield _life(began, latest, failed=False)
                began = None
            latest = reading
            if job:
                if began is not None and reading > began:
                    yield _life(began, reading, failed=self.kinds[row] == CORRECTIVE)
                began = reading
        if began is not None and latest > began:
            yield _life(began, latest, failed=False)

    def _skip(self, row: int, reason: str) -> None:
        self.table.skipped[reason].append(self.table.lines[row])

    def _in_order(self, rows: list[int]) -> list[int]:
        undated = bool(np.isnan(self.days[rows]).any())
        days = np.zeros(len(rows)) if undated else self.days[rows]
        if undated:
            self.table.remark(f"the asset of {self.table.where([self.table.lines[rows[0]]])} lacks dates: meter order")
        ordered, seen = [], set()
        for i in np.lexsort((-self.kinds[rows], self.meter[rows], days)):
            row = rows[i]
            key = (self.meter[row],) if self.kinds[row] != READING else (self.systems[row], days[i], self.meter[row])
            if key in seen:
                self._skip(row, "a repeat of another order")
            else:
                seen.add(key)
                ordered.append(row)
        return ordered

    def _sound(self, rows: list[int]) -> set[int]:
        """Readings that are present and not a lone dip or spike between two that agree."""
        read = []
        for row in rows:
            if np.isnan(self.meter[row]):
                self._skip(row, "no meter reading")
            else:
                read.append(row)
        values, sound = self.meter[read], set(read)
        before = 0.0
        for i, row in enumerate(read[:-1]):
            if before <= values[i + 1] and not before <= values[i] <= values[i + 1] and i > 0:
                self._skip(row, "the meter runs backwards at this reading")
                sound.remove(row)
            else:
                before = values[i]
        return sound


def _life(began: float, ended: float, *, failed: bool) -> Life:
    return Life(float(f"{ended - began:.12g}"), "failed" if failed else "suspended", "", began, ended)
