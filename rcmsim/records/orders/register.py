"""From work orders to a register: each asset's last reading, its use, and how long ago each system was renewed."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import InputError, quoted
from rcmsim.common.results import Result
from rcmsim.common.words import listed
from rcmsim.records.columns.answers import Answers
from rcmsim.records.columns.blanks import fill_from_above
from rcmsim.records.columns.column import rows_of_each
from rcmsim.records.columns.dates import ask_about_far_date, read_dates
from rcmsim.records.columns.headings import joined
from rcmsim.records.columns.numbers import read_amounts
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import HOUR, Unit, unit_named
from rcmsim.records.orders.assets import assets_of
from rcmsim.records.orders.kinds import READING, kind_column, kinds_of
from rcmsim.records.orders.meters import MeterReading, Meters
from rcmsim.records.orders.roles import ASSET, CLOSED, DATE, METER, SYSTEM
from rcmsim.records.orders.states import drop_orders_not_done, state_column, table_of_orders
from rcmsim.records.orders.timelines import by_meter, date_column, share_rising

MAX_SYSTEMS = 1000
_YEAR, _SHORT_SPAN, _LONG_AGO = 365.25, 30, 180
"""In days."""
_OWN_COLUMNS = ("asset", "reading", "use", "lifefactor")


@dataclass(frozen=True)
class RegisteredAsset:
    asset: str
    reading: float
    use: float | None
    """In a day."""
    ages: dict[str, float | None]
    """By system. None where the orders do not show it."""


@dataclass(frozen=True, kw_only=True)
class AssetRegister(Result):
    assets: tuple[RegisteredAsset, ...]
    unit: str | None
    skipped: int
    notes: tuple[str, ...]

    def _rows(self) -> list[dict[str, Any]]:
        unit = f" ({self.unit})" if self.unit else ""
        return [
            {"asset": row.asset, f"reading{unit}": row.reading, f"use{unit}": row.use}
            | {f"{system}{unit}": age for system, age in row.ages.items()}
            for row in self.assets
        ]


@dataclass(frozen=True)
class _Orders:
    """An entry for each row of the table."""

    days: Array
    renews: NDArray[np.int64]
    """The index of the system, or -1."""
    systems: list[str]
    parts: list[list[int]]
    """For each, the systems that it stands for: itself, or those of a list such as "Engine; Brakes"."""


def register_from_work_orders(path: Path, answers: Answers, *, from_new: bool, meter_unit: str | None) -> AssetRegister:
    told = None if meter_unit is None else unit_named(meter_unit)
    if meter_unit is not None and told is None:
        raise InputError(f"--meter-unit: {quoted(meter_unit)} is not a unit. Choose from: h, km, mi, cycle.")
    table = table_of_orders(path, answers)
    state, asset, meter, date = state_column(table), table.require(ASSET), table.require(METER), date_column(table)
    system = table.find(SYSTEM)
    kind = None if system is None else kind_column(table)
    for at in (asset, system):
        if at is not None:
            fill_from_above(table, at)
    drop_orders_not_done(table, state)
    table.drop(~table.column(asset).filled, "with no asset")
    values, unit = read_amounts(table, meter, into=told)
    days = _days(table, date, values, table.column(asset).names[1])
    names, rows = assets_of(table, asset, None if date is None else days)
    orders = _orders(table, system, kind, days)
    if unit and unit.times != 1:
        values, unit = values * unit.times, Unit(unit.name)
    timelines = by_meter(table, meter, Meters(table, values, orders.days, unit == HOUR), rows, (orders.renews >= 0) * 1)
    doubts, found = defaultdict[str, list[str]](list), []
    for name, as_read in sorted(zip(names, timelines, strict=True)):
        readings = _confirmed(name, as_read, doubts)
        if sound := _on_present_meter(readings):
            ages = _ages(name, readings, sound, orders, from_new, doubts)
            found.append(RegisteredAsset(name, sound[-1].value or 0.0, _use(name, sound, orders.days, doubts), ages))
        else:
            doubts[_NO_READING].append(name)
    if not found:
        raise table.error(
            "no asset has a meter reading that can be used. "
            "Check the column of readings, or name another with --meter-column."
        )
    if unit is None and any((row.use or 0) > 24 for row in found):
        raise table.error(
            f"{quoted(table.name_of(meter))} gains more than 24 a day, so it is not in hours. "
            "Say what it counts, as in --meter-unit km."
        )
    notes = (*table.notes(), *_notes(doubts, unit, has_systems=system is not None))
    return AssetRegister(assets=tuple(found), unit=unit and str(unit), skipped=table.rows_skipped, notes=notes)


def _days(table: Table, date: int | None, values: Array, assets: NDArray[np.int64]) -> Array:
    """A meter may be read when an order is raised or when it is closed. The date that it rises with says which."""
    if date is None:
        return np.full(len(table), np.nan)
    days, rows = read_dates(table, table.use(date, "date")), rows_of_each(assets)
    if not table.is_answered(DATE) and (closing := table.matches(CLOSED, taken_too=True)):
        closed = closing[0]
        other = read_dates(table, closed)
        rises_more = (share_rising(values, other, rows) or 0) > (share_rising(values, days, rows) or 0)
        if rises_more and not np.isnan(other).any():
            table.remark(f"the meter rises with {quoted(table.name_of(closed))}, so the orders are sorted by that date")
            date, days = table.use(closed, "date"), other
    ask_about_far_date(table, date, days)
    return days


def _orders(table: Table, system: int | None, kind: int | None, days: Array) -> _Orders:
    if system is None:
        return _Orders(days, np.full(len(table), -1), [], [])
    names, places = table.column(system).names
    renews = places if kind is None else np.where(kinds_of(table, kind, places >= 0) == READING, -1, places)
    if (places < 0).any():
        lines = table.where(table.lines[places < 0].tolist())
        table.remark(f"an order that names no system gives only its reading ({lines})")
    if len(names) > MAX_SYSTEMS:
        raise table.error(
            f"{quoted(table.name_of(system))} has {len(names):,} different values, and a register takes at most "
            f"{MAX_SYSTEMS:,} systems. Name the column of systems with --group."
        )
    known = {name.casefold(): index for index, name in enumerate(names)}
    pieces = ([piece.strip() for piece in re.split(r"[,;/&+]| and ", name.casefold())] for name in names)
    parts = [[known[piece] for piece in own] if set(own) <= set(known) else [at] for at, own in enumerate(pieces)]
    return _Orders(days, renews, [f"{name} age" if joined(name) in _OWN_COLUMNS else name for name in names], parts)


_NO_READING = "An asset with no usable meter reading is left out: {}."
_NO_USE = "The use is left empty where there are not two readings on different dates, or the meter stood still: {}."
_SHORT = f"The use rests on less than {_SHORT_SPAN} days for {{}}."
_STALE = (
    f"The last reading is over {_LONG_AGO} days older than the newest order for {{}}. "
    "Remove any asset that is no longer in service."
)
_UNCONFIRMED = "The last reading does not follow from those before it, so the one before is used for {}."
_NEW_METER = "The meter was changed or reset, so the reading is that of the present one, for {}."
_NEVER_RENEWED = (
    "An age is left empty where no renewal is on record, and a study will then take the part as new unless its mode "
    "has an age. Fill these in, or use --from-new if the orders go back to when the assets were new: {}."
)
_NOT_READ = "An age is left empty where the last renewal has no usable reading on the present meter. Fill these in: {}."


def _confirmed(name: str, readings: Sequence[MeterReading], doubts: dict[str, list[str]]) -> list[MeterReading]:
    """A last reading that breaks with those before it is more often a slip than a new meter."""
    read = [reading for reading in readings if reading.value is not None]
    if not (read and read[-1].starts_afresh):
        return list(readings)
    doubts[_UNCONFIRMED].append(name)
    return [MeterReading(reading.row, None) if reading is read[-1] else reading for reading in readings]


def _on_present_meter(readings: Sequence[MeterReading]) -> list[MeterReading]:
    start = max((place for place, reading in enumerate(readings) if reading.starts_afresh), default=0)
    return [reading for reading in readings[start:] if reading.value is not None]


def _use(name: str, sound: Sequence[MeterReading], days: Array, doubts: dict[str, list[str]]) -> float | None:
    """Between the first and last readings of its last year of records or, if that has only one, from the one before."""
    dated = [(float(days[row]), value or 0.0) for row, value, _ in sound if not np.isnan(days[row])]
    earlier = [pair for pair in dated if pair[0] <= dated[-1][0] - 1]
    if dated and np.nanmax(days) - dated[-1][0] > _LONG_AGO:
        doubts[_STALE].append(name)
    first = next((pair for pair in earlier if pair[0] >= dated[-1][0] - _YEAR), earlier[-1] if earlier else None)
    if first is None or first[1] >= dated[-1][1]:
        doubts[_NO_USE].append(name)
        return None
    if (span := dated[-1][0] - first[0]) < _SHORT_SPAN:
        doubts[_SHORT].append(name)
    return float(f"{(dated[-1][1] - first[1]) / span:.6g}")


def _ages(
    name: str,
    readings: Sequence[MeterReading],
    sound: Sequence[MeterReading],
    orders: _Orders,
    from_new: bool,
    doubts: dict[str, list[str]],
) -> dict[str, float | None]:
    renewals = (reading for reading in readings if orders.renews[reading.row] >= 0)
    latest = {system: reading for reading in renewals for system in orders.parts[orders.renews[reading.row]]}
    has_new_meter, usable = any(reading.starts_afresh for reading in readings), {reading.row for reading in sound}
    if has_new_meter:
        doubts[_NEW_METER].append(name)
    ages: dict[str, float | None] = {}
    for index, system in sorted(enumerate(orders.systems), key=lambda pair: pair[1].casefold()):
        if orders.parts[index] != [index]:
            continue
        renewal, ages[system] = latest.get(index), None
        is_known = renewal.row in usable if renewal else from_new and not has_new_meter
        if is_known:
            new_at = (renewal.value or 0.0) if renewal else 0.0
            ages[system] = float(f"{(sound[-1].value or 0.0) - new_at:.12g}")
        else:
            doubts[_NOT_READ if renewal or from_new else _NEVER_RENEWED].append(f"{system} on {name}")
    return ages


def _notes(doubts: dict[str, list[str]], unit: Unit | None, *, has_systems: bool) -> Iterator[str]:
    if unit is None:
        yield (
            "The export does not say what its meter counts, so a study will take the readings and ages to be in its "
            "own age unit, and the use to be in hours. --meter-unit puts the unit in the headings."
        )
    if has_systems:
        yield (
            "Every corrective or planned order is taken to renew its system. A study uses a column only if its heading "
            "is a mode's id, so rename any that is not."
        )
    else:
        yield "No column names the system, so there are no ages of parts. If one does, name it with --group."
    yield from (sentence.format(listed(names, most=6)) for sentence, names in doubts.items())
