"""Putting each asset's orders in order, by their dates and its meter."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rcmsim.common.arrays import Array
from rcmsim.common.errors import quoted
from rcmsim.common.words import simplified
from rcmsim.records.columns.answers import Choice
from rcmsim.records.columns.headings import DATES
from rcmsim.records.columns.table import Table
from rcmsim.records.orders.meters import MeterReading, Meters
from rcmsim.records.orders.roles import CLOSED, DATE, METER

MOSTLY_RISING = 0.7
"""The share of an asset's steps from date to date in which a meter gains."""


def date_column(table: Table) -> int | None:
    """Of the usual columns of dates, the first that every order has. Failing those, any date puts orders in order."""
    if table.is_answered(DATE):
        return table.find(DATE)
    found = table.matches(DATE)
    if found and not table.columns[found[0]].filled.all():
        found = [at for at in found if table.columns[at].filled.all()]
        if found:
            return table.use(found[0], "date")
    if (index := table.find(DATE)) is not None:
        return index
    others = [at for at in table.unused() if table.columns[at].holds == DATES]
    others = [at for at in others if table.is_for(at, CLOSED)] or others
    if len(others) > 1:
        raise table.missing(DATE)
    if others and table.is_for(others[0], CLOSED):  # it stays free to show which orders are still open
        return others[0]
    return table.use(others[0], "date") if others else None


def by_meter(
    table: Table, index: int, meters: Meters, assets: Sequence[np.ndarray], kinds: NDArray[np.int64]
) -> list[list[MeterReading]]:
    days, name = meters.days, table.name_of(index)
    if np.isnan(days).all() and simplified(name) in ("hours", "km"):  # these may be the hours or distance of the job
        rising = share_rising(meters.values, np.arange(len(table), dtype=float), assets)
        rising = None if rising is None else max(rising, 1 - rising)
    else:
        rising = share_rising(meters.values, days, assets, least_steps=4)
    if rising is not None and rising < MOSTLY_RISING and not table.is_answered(METER):
        raise table.question(
            f"is {quoted(name)} a meter? It often falls from one order of an asset to the next.",
            Choice("if so", "meter", name),
            Choice("if the orders are of several assets", "asset", "HEADING"),
            Choice("if not, to measure lives in days", "meter", "none"),
        )
    ordered = [meters.in_order(rows, -kinds) for rows in assets]
    fleet_rate = meters.usual_rate(ordered)
    return [meters.readings(rows, fleet_rate) for rows in ordered]


def share_rising(values: Array, days: Array, assets: Sequence[np.ndarray], least_steps: int = 1) -> float | None:
    """Of the steps from one date of an asset to its next. None if there are too few to tell."""
    steps: list[bool] = []
    for rows in assets:
        read = rows[(values[rows] > 0) & ~np.isnan(days[rows])]
        read = read[np.lexsort((values[read], days[read]))]
        gains = np.diff(values[read])
        steps += (gains[(np.diff(days[read]) > 0) & (gains != 0)] > 0).tolist()
    return float(np.mean(steps)) if len(steps) >= least_steps else None
