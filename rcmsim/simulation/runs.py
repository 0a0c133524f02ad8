"""Independent runs of several plans on the same random numbers, by whichever engine will finish first."""

from __future__ import annotations

import math
import os
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rcmsim.common.compile_cache import is_cached
from rcmsim.common.errors import InputError, one_of
from rcmsim.common.results import Progress, no_progress
from rcmsim.model.fleet import Fleet
from rcmsim.simulation.batches import Batch, engine_module
from rcmsim.simulation.flattening import FlatFleet, flatten
from rcmsim.simulation.random_numbers import key_of
from rcmsim.simulation.totals import Tally
from rcmsim.simulation.workers import workers_for
from rcmsim.simulation.workload import jobs_per_run, refuse_too_much, rows_of, total_jobs

ENGINES = ("auto", "simpy", "fast")
MAX_WORKERS = 256
MAX_EVENTS = 5_000_000
# Costs in jobs of the SimPy engine, whose ratios hold roughly on any machine.
_COMPILING, _LOADING, _STARTING_PROCESSES = 1_000_000, 25_000, 30_000
_JOB_OF_PLANT = 3
_BATCH_JOBS = {"simpy": 20_000, "fast": 5_000_000}
_MOST_PLANS, _MOST_TOTALS_AT_ONCE = 16, 300_000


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
        start = _LOADING if is_cached(compiled) else _COMPILING
        jobs *= _JOB_OF_PLANT if fleet.plant else 1
        return "simpy" if min(jobs, _STARTING_PROCESSES + jobs / self.workers) < start else "fast"


@dataclass(frozen=True)
class Runs:
    flat: FlatFleet
    totals: Tally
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
    waiting: deque[list[FlatFleet]] = deque()

    def batches() -> Iterator[Batch]:
        # With few runs, the plans are what there is to share among the workers.
        most = 1 if engine == "simpy" else min(_MOST_PLANS, math.ceil(len(fleets) * len(runs) / workers))
        for bundle in _bundles(fleets, len(runs), most, log):
            waiting.append(bundle.flats)
            own = [flat.fleet for flat in bundle.flats]
            plans, span = [flat.tables for flat in bundle.flats], own[0].simulation
            keys = [key_of(span.seed, run) for run in runs]
            delays = span.delay(np.array(runs)).tolist()
            size = max(1, min(int(_BATCH_JOBS[engine] / sum(map(jobs_per_run, own))), math.ceil(len(runs) / workers)))
            if bundle.events_kept:
                yield Batch(plans, [keys.pop(0)], [delays.pop(0)], bundle.events_kept)
            yield from (Batch(plans, keys[at : at + size], delays[at : at + size]) for at in range(0, len(keys), size))

    done, arrived = 0, list[list[Tally]]()
    with workers_for(engine, workers, computing.cluster) as carry_out:
        for tallies in carry_out(batches()):
            for flat, tally in zip(waiting[0], tallies, strict=True):
                _refuse_if_stuck(flat, tally)
            arrived.append(tallies)
            done += sum(map(len, tallies))
            computing.progress(done / (len(fleets) * len(runs)))
            if done % len(runs) == 0 and sum(len(each[0]) for each in arrived) == len(runs):
                whole, arrived = [Tally.joined(own) for own in zip(*arrived, strict=True)], []
                yield from (Runs(flat, tally, engine) for flat, tally in zip(waiting.popleft(), whole, strict=True))


class _Bundle(NamedTuple):
    flats: list[FlatFleet]
    events_kept: int


def _bundles(fleets: Sequence[Fleet], runs: int, most: int, log: LogWanted | None) -> Iterator[_Bundle]:
    """Neighbouring plans that can be run together, asset by asset, so that the numbers they share are drawn once."""
    bundle: list[FlatFleet] = []
    for index, flat in enumerate(map(flatten, fleets)):
        is_logged = log is not None and log.fleet == index
        is_full = len(bundle) >= min(most, _MOST_TOTALS_AT_ONCE / (runs * (1 + rows_of(flat.fleet))))
        if bundle and (is_logged or is_full or not _go_together(bundle[0], flat)):
            yield _Bundle(bundle, 0)
            bundle = []
        if log and is_logged:
            yield _Bundle([flat], min(log.most_events, _room_for_log(flat.fleet)))
        else:
            bundle.append(flat)
    if bundle:
        yield _Bundle(bundle, 0)


def _go_together(one: FlatFleet, other: FlatFleet) -> bool:
    if one.tables.setup.shared or other.tables.setup.shared:
        return False
    return (one.fleet.size, one.fleet.simulation) == (other.fleet.size, other.fleet.simulation)


def _refuse_if_stuck(flat: FlatFleet, tally: Tally) -> None:
    if (tally.rows["run"]["jobs"] > flat.tables.setup.most_jobs).any():
        raise InputError(
            "the simulation makes no progress: some part fails or is worked on over and over, with no time in "
            "between. "
            "Check for a life, starting age or interval that is far too small or too large."
        )


def _room_for_log(fleet: Fleet) -> int:
    return int(3 * jobs_per_run(fleet)) + 1000
