"""What a run adds up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rcmsim.simulation.tables import Tables, record_type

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


class Tally(Sequence[Totals]):
    """The totals of several runs in one array, because a short run takes less time than making objects of them."""

    def __init__(self, rows: Any, events: Any) -> None:
        self.rows, self.events = rows, events
        """Only the first run keeps events."""

    @classmethod
    def blank(cls, tables: Tables, runs: int, events: int) -> Tally:
        columns = len(JOB_DETAILS) * len(tables.jobs) + len(tables.modes) + len(tables.spares)
        sizes = sizes_of_totals(tables)[1:]  # the run's own totals are one record, and not a table
        parts: list[Any] = [(record_type(RunTotals),), *((record_type(row), (size,)) for row, size in sizes)]
        parts.append((np.float64, (tables.setup.years * tables.setup.years_in_detail, columns)))
        layout = np.dtype([(name, *part) for name, part in zip(Totals._fields, parts, strict=False)])
        return cls(np.zeros(runs, layout), np.zeros((events, len(EVENT_COLUMNS))))

    @classmethod
    def joined(cls, tallies: Sequence[Tally]) -> Tally:
        if len(tallies) == 1:
            return tallies[0]
        # As bytes, because NumPy would compare the fields of every pair.
        rows = np.concatenate([tally.rows.view(np.uint8) for tally in tallies]).view(tallies[0].rows.dtype)
        return cls(rows, tallies[0].events)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, run: Any) -> Any:
        tables = [self.rows[name][run] for name in Totals._fields[:-1]]
        return Totals._make([*tables, self.events if run == 0 else self.events[:0]])
