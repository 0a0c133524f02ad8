"""The reference engine: each asset is a SimPy process, each crew a priority resource, each store a container."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from typing import Any

import numpy as np
import simpy
from simpy.events import NORMAL

from rcmsim.simulation.counting import finish_counting, finish_job, move_stock, start_counting
from rcmsim.simulation.state import Asset, AssetState, Clock, Part
from rcmsim.simulation.tables import NONE, Tables, as_records
from rcmsim.simulation.task_rules import (
    FINISHED,
    begin_job,
    first_job,
    lead_time,
    next_job,
    run_to_next_stop,
    start_asset,
)
from rcmsim.simulation.totals import EVENT_COLUMNS, Totals, sizes_of_totals

Process = Generator[simpy.Event, Any, None]
_AFTER_DELIVERIES: Any = NORMAL + 1


class Turn(simpy.Event):
    """A timeout that settles ties: at one instant deliveries come first, and then the assets in order of number."""

    def __init__(self, env: simpy.Environment, delay: float, asset: int) -> None:
        self.env, self.callbacks, self._ok, self._value = env, [], True, None
        env.schedule(self, _AFTER_DELIVERIES + asset, delay)


class Run:
    def __init__(self, tables: Tables, totals: Totals, halt: Sequence[int]) -> None:
        self.tables, self.totals, self.halt = tables, totals, halt
        self.env = simpy.Environment(0.0)
        self.crews = [simpy.PriorityResource(self.env, size) for size in tables.crews]
        self.stores = [simpy.Container(self.env, init=stock) for stock in tables.stocks]

    def life_of(self, asset: Asset) -> Process:
        env, tables, totals, state = self.env, self.tables, self.totals, asset.state
        now = 0.0
        while (hours := run_to_next_stop(tables, asset, totals, now)) != FINISHED:
            yield Turn(env, hours, state.number)
            now += hours
            job = first_job(tables, asset, totals, now)
            while job != NONE:
                begin_job(tables, asset, job, now)
                if tables.jobs[job].spare == NONE == tables.jobs[job].crew:
                    yield Turn(env, state.wait + state.duration, state.number)
                    now = env.now
                    finish_job(tables, asset, totals, job, 0.0, 0.0, now)
                else:
                    yield from self.job_with_queues(asset, job)
                    now = env.now
                job = next_job(tables, asset, totals)
            if self.halt[0] or totals.run.jobs > tables.setup.most_jobs:
                return

    def job_with_queues(self, asset: Asset, job: int) -> Process:
        """Wait, take the spare, take the crew, work, and return to service."""
        env, state, row = self.env, asset.state, self.tables.jobs[job]
        yield Turn(env, state.wait, state.number)
        arrived = env.now
        if row.spare != NONE:
            move_stock(self.tables, self.totals, row.spare, -1, arrived)
            order = env.timeout(lead_time(self.tables, asset, job), row.spare)
            order.callbacks.append(self.deliver)
            yield self.stores[row.spare].get(1)
            yield Turn(env, 0.0, state.number)
        supplied = env.now
        if row.crew != NONE:
            request = self.crews[row.crew].request(priority=0 if row.emergency else 1)
            yield request
        started = env.now
        yield Turn(env, state.duration, state.number)
        if row.crew != NONE:
            yield self.crews[row.crew].release(request)
        finish_job(self.tables, asset, self.totals, job, supplied - arrived, started - supplied, env.now)

    def deliver(self, order: simpy.Event) -> None:
        spare: Any = order.value
        move_stock(self.tables, self.totals, spare, 1, self.env.now)
        self.stores[spare].put(1)


def simulate(tables: Tables, run_keys: Sequence[int], events: int, halt: Sequence[int]) -> list[Totals]:
    return [_one_run(tables, key, events, halt) for key in run_keys]


def _one_run(tables: Tables, run_key: int, events: int, halt: Sequence[int]) -> Totals:
    sizes = sizes_of_totals(tables)
    rows = [[row() for _ in range(size)] for row, size in sizes]
    totals = Totals(rows[0][0], *rows[1:], np.zeros((events, len(EVENT_COLUMNS))))  # type: ignore[call-arg]
    start_counting(tables, totals)
    run, leaves = Run(tables, totals, halt), tables.setup.leaves
    for number in range(tables.setup.assets):
        parts, clocks = [Part() for _ in tables.modes], [Clock() for _ in tables.tasks]
        asset = Asset(AssetState(), parts, clocks, [0] * len(tables.jobs), [0.0] * leaves, [0] * leaves)
        start_asset(tables, asset, run_key, number)
        run.env.process(run.life_of(asset))
        if halt[0]:
            break
    run.env.run()
    finish_counting(tables, totals)
    records = [as_records(table, row) for table, (row, _) in zip(rows, sizes, strict=True)]
    return Totals(records[0][0], *records[1:], totals.events)  # type: ignore[call-arg]
