"""What a run adds up."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rcmsim.simulation.tables import Tables

JOB_DETAILS = ("count", "wait", "duration", "stopped")
EVENT_COLUMNS = ("asset", "time", "age", "mode", "job", "wait", "queue", "duration", "stopped", "cost")


@dataclass(slots=True)
class RunTotals:
    jobs: int = 0
    open_assets: int = 0
    first_closed: float = 0.0
    last_closed: float = 0.0
    end: float = 0.0
    service_hours: float = 0.0
    hours_at_mean_use: float = 0.0
    """The hours in service in which assets of the mean use would have done the same work."""
    present_value: float = 0.0
    unfailed: int = 0
    events: int = 0
    short: float = 0.0
    lost: float = 0.0
    """Of a plant: the hours below full output, and the hours of full output that they lost."""
    outages: float = 0.0


@dataclass(slots=True)
class JobTotals:
    count: float = 0.0
    wait: float = 0.0
    duration: float = 0.0
    stopped: float = 0.0
    crew_busy: float = 0.0
    crew_queue: float = 0.0
    spare_queue: float = 0.0
    stock_outs: float = 0.0
    begun_late: float = 0.0
    hours_late: float = 0.0
    most_hours_late: float = 0.0
    dates_missed: float = 0.0
    lost: float = 0.0


@dataclass(slots=True)
class ModeTotals:
    failures: float = 0.0
    unprotected: float = 0.0


@dataclass(slots=True)
class StoreTotals:
    level: int = 0
    """Parts on the shelf, or minus the number that are owed."""
    orders: int = 0
    since: float = 0.0
    part_hours: float = 0.0


@dataclass(slots=True)
class YearTotals:
    cost: float = 0.0
    stopped: float = 0.0
    short: float = 0.0
    lost: float = 0.0


@dataclass(slots=True)
class GroupTotals:
    short: float = 0.0
    lost: float = 0.0


class Totals(NamedTuple):
    """What a run adds up. An engine returns it as record arrays."""

    run: Any
    jobs: Any
    modes: Any
    stores: Any
    years: Any
    groups: Any
    details: Any
    """For a forecast, a row for each year: each job's `JOB_DETAILS`, each part's failures, each spare's part hours."""
    events: Any
    """A row of `EVENT_COLUMNS` for each event that there is room for."""


def sizes_of_totals(tables: Tables) -> list[tuple[type, int]]:
    """The kind and number of rows of each table in `Totals`, up to the details."""
    groups = len(tables.layout.groups) if tables.layout else 0
    sizes = (1, len(tables.jobs), len(tables.modes), len(tables.spares), tables.setup.years, groups)
    return list(zip((RunTotals, JobTotals, ModeTotals, StoreTotals, YearTotals, GroupTotals), sizes, strict=True))


def blank_arrays(tables: Tables, events: int) -> tuple[Any, Any]:
    """The details and the events."""
    columns = len(JOB_DETAILS) * len(tables.jobs) + len(tables.modes) + len(tables.spares)
    return np.zeros((tables.setup.years * tables.setup.years_in_detail, columns)), np.zeros(
        (events, len(EVENT_COLUMNS))
    )
