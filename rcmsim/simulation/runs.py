"""Independent runs of several plans on the same random numbers, by whichever engine will finish first."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rcmsim.common.compiling import is_cached
from rcmsim.common.errors import InputError, one_of
from rcmsim.common.results import Progress, no_progress
from rcmsim.model.fleet import Fleet
from rcmsim.simulation.flattening import FlatFleet, flatten
from rcmsim.simulation.random_numbers import key_of
from rcmsim.simulation.tables import Tables
from rcmsim.simulation.totals import Totals
from rcmsim.simulation.workers import Batch, engine_module, workers_for
from rcmsim.simulation.workload import jobs_per_run, refuse_too_much, total_jobs

ENGINES = ("auto", "simpy", "fast")
MAX_WORKERS = 256
MAX_EVENTS = 5_000_000
# Costs in jobs of the SimPy engine, whose ratios hold roughly on any machine.
_COMPILING, _LOADING, _STARTING_PROCESSES = 600_000, 25_000, 20_000
_JOB_OF_PLANT = 3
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

    def engine_for(self, jobs: float, fleet: Fleet) -> str:
        if self.engine != "auto":
            return self.engine
        compiled = engine_module("fast", for_plant=bool(fleet.plant))
        if compiled in sys.modules:
            return "fast"
        start = _LOADING if is_cached("simulation", compiled.rpartition(".")[2]) else _COMPILING
        jobs *= _JOB_OF_PLANT if fleet.plant else 1
        return "simpy" if min(jobs, _STARTING_PROCESSES + jobs / self.workers) < start else "fast"


@dataclass(frozen=True)
class Runs:
    flat: FlatFleet
    totals: list[Totals]
    engine: str


class LogWanted(NamedTuple):
    fleet: int
    """The one whose first run keeps an event log."""
    most_events: int


def simulate(
    fleets: Sequence[Fleet], runs: range, computing: Computing, *, log: LogWanted | None = None
) -> Iterator[Runs]:
    """The runs of each fleet in turn."""
    jobs = total_jobs(fleets, len(runs))
    engine = computing.engine_for(jobs, fleets[0])
    refuse_too_much(fleets, len(runs), engine)
    workers = 1 if engine == "simpy" and jobs < 2 * _STARTING_PROCESSES else computing.workers
    waiting: list[FlatFleet] = []

    def batches() -> Iterator[Batch]:
        for index, fleet in enumerate(fleets):
            waiting.append(flat := flatten(fleet))
            keys = [key_of(fleet.simulation.seed, run) for run in runs]
            room = min(log.most_events, _room_for_log(fleet)) if log and log.fleet == index else 0
            if fleet.simulation.stagger:
                for run, key in zip(runs, keys, strict=True):
                    kept = room if run == runs[0] else 0
                    yield Batch(delayed(flat.tables, fleet.simulation.delay(run)), [key], kept)
                continue
            size = max(1, min(int(_BATCH_JOBS[engine] / jobs_per_run(fleet)), math.ceil(len(runs) / workers)))
            if room:
                yield Batch(flat.tables, [keys.pop(0)], room)
            yield from (Batch(flat.tables, keys[at : at + size]) for at in range(0, len(keys), size))

    done, totals = 0, []
    with workers_for(engine, workers, computing.cluster) as carry_out:
        for batch in carry_out(batches()):
            totals += batch
            done += len(batch)
            computing.progress(done / (len(fleets) * len(runs)))
            if any(run_totals.run["jobs"] > waiting[0].tables.setup.most_jobs for run_totals in batch):
                raise InputError(
                    "the simulation makes no progress: some part fails or is worked on again and again at once. "
                    "Check for a life, starting age or interval that is far too small or too large."
                )
            if len(totals) == len(runs):
                yield Runs(waiting.pop(0), totals, engine)
                totals = []


def _room_for_log(fleet: Fleet) -> int:
    return int(3 * jobs_per_run(fleet)) + 1000


def delayed(tables: Tables, hours: float) -> Tables:
    setup = tables.setup
    return tables._replace(setup=replace(setup, warm_up=setup.warm_up + hours, horizon=setup.horizon + hours))
