"""What a run adds up."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from rcmsim.simulation.tables import Tables

EVENT_COLUMNS = ("asset", "time", "age", "mode", "job", "wait", "queue", "duration", "stopped", "cost")


@dataclass(slots=True)
class RunTotals:
    jobs: int = 0
    open_assets: int = 0
    first_closed: float = 0.0
    last_closed: float = 0.0
    end: float = 0.0
    service_hours: float = 0.0
    present_value: float = 0.0
    unfailed: int = 0
    events: int = 0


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


@dataclass(slots=True)
class ModeTotals:
    failures: float = 0.0
    unprotected: float = 0.0


@dataclass(slots=True)
class StoreTotals:
    level: int = 0
    """Parts on the shelf, or minus the number of jobs that wait for one."""
    since: float = 0.0
    part_hours: float = 0.0


@dataclass(slots=True)
class YearTotals:
    cost: float = 0.0
    stopped: float = 0.0


class Totals(NamedTuple):
    """What a run adds up. An engine returns it as record arrays."""

    run: Any
    jobs: Any
    modes: Any
    stores: Any
    years: Any
    events: Any
    """A row of `EVENT_COLUMNS` for each event that there is room for."""


def sizes_of_totals(tables: Tables) -> list[tuple[type, int]]:
    """The kind and number of rows of each table in `Totals`, up to the events."""
    sizes = (1, len(tables.jobs), len(tables.modes), len(tables.stocks), tables.setup.years)
    return list(zip((RunTotals, JobTotals, ModeTotals, StoreTotals, YearTotals), sizes, strict=True))
