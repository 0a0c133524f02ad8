"""Independent runs of several plans on the same random numbers, by whichever engine will finish first."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rcmsim.common.compiling import is_cached
from rcmsim.common.errors import InputError, one_of
from rcmsim.common.results import Progress, no_progress
from rcmsim.fleet.lowering import Lowered, lower
from rcmsim.fleet.model import Fleet
from rcmsim.fleet.streams import key_of
from rcmsim.fleet.tables import EVENT_COLUMNS, NONE, Books, Tables
from rcmsim.fleet.workers import Batch, carry_out
from rcmsim.fleet.workload import jobs_per_run, refuse_too_much, total_jobs

ENGINES = ("auto", "simpy", "fast")
MAX_WORKERS = 256
MAX_EVENTS = 5_000_000
LOG_COLUMNS = ("asset", "time", "age", "mode", "event", "task", "wait", "queue", "duration", "stopped", "cost")
# Costs in jobs of the SimPy engine, whose ratios hold roughly on any machine.
_COMPILING, _LOADING, _STARTING_PROCESSES = 600_000, 25_000, 20_000
_BATCH_JOBS = {"simpy": 20_000, "fast": 300_000}


@dataclass(frozen=True)
class Computing:
    """How to simulate, none of which changes a result."""

    engine: str = "auto"
    jobs: int | None = 1
    """Workers at once. None is one for each core."""
    cluster: str | None = None
    progress: Progress = no_progress

    def __post_init__(self) -> None:
        object.__setattr__(self, "engine", one_of(self.engine, ENGINES, "--engine"))
        if self.jobs is not None and not 1 <= self.jobs <= MAX_WORKERS:
            raise InputError(f"--jobs must lie between 1 and {MAX_WORKERS}, but is {self.jobs}.")

    @property
    def workers(self) -> int:
        return self.jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)

    def engine_for(self, jobs: float) -> str:
        if self.engine != "auto":
            return self.engine
        if "rcmsim.fleet.fast_engine" in sys.modules:
            return "fast"
        start = _LOADING if is_cached("fleet") else _COMPILING
        return "simpy" if min(jobs, _STARTING_PROCESSES + jobs / self.workers) < start else "fast"


@dataclass(frozen=True)
class Runs:
    lowered: Lowered
    books: list[Books]
    engine: str


def simulate(
    fleets: Sequence[Fleet], runs: range, computing: Computing, *, events: tuple[int, int] | None = None
) -> Iterator[Runs]:
    """The runs of each fleet in turn. `events` is a fleet whose first run keeps a log, and the most rows to keep."""
    jobs = total_jobs(fleets, len(runs))
    engine = computing.engine_for(jobs)
    refuse_too_much(fleets, len(runs), engine)
    workers = 1 if engine == "simpy" and jobs < 2 * _STARTING_PROCESSES else computing.workers
    waiting: list[Lowered] = []

    def batches() -> Iterator[Batch]:
        for index, fleet in enumerate(fleets):
            waiting.append(lowered := lower(fleet))
            keys = [key_of(fleet.simulation.seed, run) for run in runs]
            if fleet.simulation.stagger:
                for run, key in zip(runs, keys, strict=True):
                    logged = events[1] if events and (index, run) == (events[0], runs[0]) else 0
                    yield (
                        _delayed(lowered.tables, fleet.simulation.delay(run)),
                        [key],
                        min(logged, _room_for_log(fleet)),
                    )
                continue
            size = max(1, min(int(_BATCH_JOBS[engine] / jobs_per_run(fleet)), math.ceil(len(runs) / workers)))
            if events and index == events[0]:
                yield lowered.tables, [keys.pop(0)], min(events[1], _room_for_log(fleet))
            yield from ((lowered.tables, keys[at : at + size], 0) for at in range(0, len(keys), size))

    done, books = 0, []
    with closing(carry_out(batches(), engine, workers, computing.cluster)) as results:  # type: ignore[type-var]
        for batch in results:
            books += batch
            done += len(batch)
            computing.progress(done / (len(fleets) * len(runs)))
            if any(book.run["jobs"] > waiting[0].tables.setup.most_jobs for book in batch):
                raise InputError(
                    "the simulation makes no progress: some part fails or is worked on again and again at once. "
                    "Check for a life, starting age or interval that is far too small or too large."
                )
            if len(books) == len(runs):
                yield Runs(waiting.pop(0), books, engine)
                books = []


def _room_for_log(fleet: Fleet) -> int:
    return int(3 * jobs_per_run(fleet)) + 1000


def _delayed(tables: Tables, hours: float) -> Tables:
    setup = tables.setup
    return tables._replace(setup=replace(setup, warm_up=setup.warm_up + hours, horizon=setup.horizon + hours))


@dataclass(frozen=True)
class EventLog:
    """The events of one run. Their `stopped` and `cost` add up to that run's totals."""

    columns: dict[str, Any]
    cut: int
    """How many more there were than could be kept."""

    def __len__(self) -> int:
        return len(self.columns["time"])

    def note(self, plan: str, cost: float) -> str:
        cut = f" It is cut short: {self.cut:,} more events did not fit." if self.cut else ""
        return f'The event log is of run 1 of "{plan}", which cost {cost:,.2f} in all.{cut}'

    def rows(self) -> Iterator[dict[str, Any]]:
        for start in range(0, len(self), 10_000):
            chunk = [column[start : start + 10_000].tolist() for column in self.columns.values()]
            yield from (dict(zip(self.columns, row, strict=True)) for row in zip(*chunk, strict=True))


def event_log(runs: Runs, holding_costs: Sequence[float]) -> EventLog:
    books, labels, fleet = runs.books[0], runs.lowered.labels, runs.lowered.fleet
    kept = books.events[: books.run["events"]]
    raw = dict(zip(EVENT_COLUMNS, kept[np.lexsort((kept[:, 0], kept[:, 1]))].T, strict=True))
    mode, job = raw["mode"].astype(int), raw["job"].astype(int)

    def named(names: list[str], index: Any, otherwise: str) -> Any:
        assert NONE == -1  # which picks the last name
        return np.array([*names, otherwise], dtype=object)[index]

    columns = {
        "asset": raw["asset"].astype(int) + 1,
        "time": raw["time"],
        "age": raw["age"] / np.array([*(own.unit_hours for own in fleet.modes), 1.0])[mode],
        "mode": named([own.id for own in fleet.modes], mode, ""),
        "event": named([label.event for label in labels], job, "hidden_failure"),
        "task": named([label.task for label in labels], job, ""),
        **{name: raw[name] for name in ("wait", "queue", "duration", "stopped", "cost")},
    }
    for name, cost in zip(fleet.spares, holding_costs, strict=True):
        if cost:
            row = {"time": books.run["end"], "mode": "", "event": "spares_holding", "task": name, "cost": cost}
            columns = {
                key: np.append(column, np.array([row.get(key, 0)], column.dtype)) for key, column in columns.items()
            }
    return EventLog(columns, int(books.run["events"]) - len(kept))
