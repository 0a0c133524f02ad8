"""From work orders to the lives of one system: by the meter if there is one, and otherwise in days."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted, suggest
from rcmsim.common.results import Result
from rcmsim.common.words import counted
from rcmsim.records.columns.answers import Answers
from rcmsim.records.columns.blanks import fill_from_above
from rcmsim.records.columns.dates import ask_about_far_date, read_dates
from rcmsim.records.columns.evidence import ask_about_names, ask_whether, unknown_numbers
from rcmsim.records.columns.numbers import read_amounts
from rcmsim.records.columns.table import Table
from rcmsim.records.columns.units import DAY, HOUR, Unit
from rcmsim.records.orders.assets import assets_of
from rcmsim.records.orders.kinds import CORRECTIVE, READING, kind_column, kinds_of
from rcmsim.records.orders.meters import MeterReading, Meters
from rcmsim.records.orders.roles import ASSET, METER, PLACE, SYSTEM
from rcmsim.records.orders.states import drop_orders_not_done, state_column, table_of_orders
from rcmsim.records.orders.texts import matching, text_column, words_of
from rcmsim.records.orders.timelines import MOSTLY_RISING, by_meter, date_column, share_rising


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
    unit: str | None = None
    """Where the export says."""

    @property
    def failures(self) -> int:
        return sum(life.status == "failed" for life in self.lives)

    def _data(self) -> dict[str, Any]:
        counts = {"failures": self.failures, "suspensions": len(self.lives) - self.failures, "skipped": self.skipped}
        return {"system": self.system, **counts, "unit": self.unit, "lives": self.lives}

    def _rows(self) -> list[dict[str, Any]]:
        return [vars(life) | ({"time_unit": self.unit} if self.unit else {}) for life in self.lives]


def lives_from_work_orders(
    path: Path, answers: Answers, *, system: str | None, match: str | None, from_new: bool
) -> Lives:
    table = table_of_orders(path, answers)
    state, asset, meter, date = state_column(table), table.find(ASSET), table.find(METER), date_column(table)
    system_at = None if system is None else _system_column(table, system, asset)
    text = None if match is None else text_column(table)
    kind = kind_column(table)
    if meter is None and (date is None or from_new):
        raise table.missing(METER)
    if asset is None:
        ask_about_names(table, ASSET, [*table.unknown(), *table.matches(PLACE)])
    for at in (asset, system_at):
        if at is not None:
            fill_from_above(table, at)
    drop_orders_not_done(table, state)
    if asset is not None:
        table.drop(~table.column(asset).filled, "with no asset")
    name, ours = _orders_of(table, system_at, system, text, match)
    kinds = np.where(ours, CORRECTIVE, READING) if kind is None else kinds_of(table, kind, ours)
    days = np.full(len(table), np.nan) if date is None else read_dates(table, table.use(date, "date"))
    names, assets = assets_of(table, asset, days if meter is None else None)
    unit: Unit | None = DAY
    if meter is None:
        assert date is not None
        readings = _by_dates(table, date, days, assets, kinds)
    else:
        values, unit = read_amounts(table, meter)
        readings = by_meter(table, meter, Meters(table, values, days, unit == HOUR), assets, kinds)
    lives, lost = list[Life](), 0
    for asset_name, its_readings in sorted(zip(names, readings, strict=True)):
        lives += _lives_of(table, asset_name, its_readings, kinds, from_new)
        lost += sum(reading.value is None and kinds[reading.row] != READING for reading in its_readings)
    if not lives:
        if meter is None:
            between, advice = "dates", "Export a longer period."
        else:
            between, advice = "meter readings", "If the meters began at 0, try --from-new."
        raise table.error(
            f"no life of {quoted(name)} can be measured, because none lies between two {between}. {advice}"
        )
    notes = list(table.notes())
    if lost:
        notes.append(
            f"The lives just before and after {counted(lost, 'job')} with no usable meter reading are left out."
        )
    return Lives(name, tuple(lives), table.rows_skipped, tuple(notes), str(unit) if unit else None)


def _system_column(table: Table, system: str, asset: int | None) -> int:
    """By its heading or, failing that, the one column that holds this system's name."""
    if (index := table.find(SYSTEM)) is not None:
        return index
    wanted = " ".join(system.split()).casefold()
    columns = [*table.unused(), *([] if asset is None else [asset])]
    holding = [at for at in columns if table.columns[at].is_whole and wanted in table.columns[at].lower_names]
    if len(holding) == 1:
        return table.use(holding[0], "system")
    raise table.error(
        f"no column holds the system {quoted(system)}. Name the column with --group, "
        "or take the orders whose text has a word with --match WORD."
    )


def _orders_of(
    table: Table, system_at: int | None, system: str | None, text: int | None, match: str | None
) -> tuple[str, NDArray[np.bool_]]:
    """A name for the orders that are wanted, and which they are."""
    ours, names = np.ones(len(table), bool), []
    if system_at is not None and system is not None:
        systems, places = table.column(system_at).names
        found = [at for at, name in enumerate(systems) if name.casefold() == " ".join(system.split()).casefold()]
        if not found:
            raise table.error(f"no work order that was done is for {quoted(system)}. {suggest(system, systems)}")
        ours, names = places == found[0], [systems[found[0]]]
    if text is not None and match is not None:
        matched = matching(table.column(text), match)
        ours, names = ours & matched, [*names, match]
        if not ours.any():
            raise table.error(
                f"no order's text has {quoted(match)} as a whole word. "
                '"rcmsim pareto --words" lists the words that there are.'
            )
        table.remark(
            f"the text matches in {counted(int(ours.sum()), 'order')}, and each match is taken to renew the part"
        )
        plurals = ",".join(f"{word}s" for word in sorted(words_of(match)))
        if missed := int((matching(table.column(text), plurals) & ~matched).sum()):
            table.remark(
                f"the plural is in {counted(missed, 'other order')}, and does not count unless you add {plurals} to "
                "--match"
            )
    return ": ".join(names), ours


def _by_dates(
    table: Table, date: int, days: Array, assets: Sequence[np.ndarray], kinds: NDArray[np.int64]
) -> list[list[MeterReading]]:
    rising = [
        at
        for at, values in unknown_numbers(table).items()
        if (share_rising(values, days, assets) or 0) >= MOSTLY_RISING
    ]
    ask_whether(table, METER, rising, "Its numbers rise with the dates")
    if (undated := np.isnan(days) & (kinds != READING)).any():
        raise table.cell_error(
            int(np.argmax(undated)), date, "the order has no date, so it cannot be put in sequence. Give it one."
        )
    table.skip(np.isnan(days), "with no date")
    ask_about_far_date(table, date, days)
    table.remark("there is no meter, so lives are in days, counted from the first order")
    ordered = (rows[np.lexsort((-kinds[rows], days[rows]))] for rows in assets)
    start = np.nanmin(days)
    return [
        [MeterReading(row, float(days[row] - start)) for row in rows.tolist() if not np.isnan(days[row])]
        for rows in ordered
    ]


def _lives_of(
    table: Table, asset: str, readings: list[MeterReading], kinds: NDArray[np.int64], from_new: bool
) -> Iterator[Life]:
    """A life counts only if both its ends are on the same, sound meter."""

    def life(began: float, ended: float, *, failed: bool) -> Life:
        return Life(float(f"{ended - began:.12g}"), "failed" if failed else "suspended", asset, began, ended)

    began, latest, last_job = (0.0 if from_new else None), 0.0, None
    for row, value, starts_afresh in readings:
        is_job = kinds[row] != READING
        if value is None:
            if is_job:  # the part was renewed, but nobody knows at what reading
                began = None
            continue
        if starts_afresh:
            if began is not None and latest > began:
                yield life(began, latest, failed=False)
            began = None
        latest = value
        if is_job and value == last_job:
            table.skip_row(row, "with the same reading or date as the job before")
        elif is_job:
            if began is not None and value > began:
                yield life(began, value, failed=kinds[row] == CORRECTIVE)
            began = last_job = value
    if began is not None and latest > began:
        yield life(began, latest, failed=False)
