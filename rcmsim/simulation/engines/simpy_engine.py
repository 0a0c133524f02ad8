"""The reference engine: each asset is a SimPy process, each crew a priority resource, each store a container."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import make_dataclass, replace
from functools import cache
from typing import Any

import simpy
from simpy.events import NORMAL

from rcmsim.simulation.batches import Batch
from rcmsim.simulation.booking import (
    blank_diary,
    book,
    come_in,
    hours_it_can_run,
    next_to_call,
    strike_out,
    until_next_look,
)
from rcmsim.simulation.counting import finish_counting, finish_job, move_stock, start_counting
from rcmsim.simulation.engines.simpy_blocks import DrawnAhead, drawn_ahead
from rcmsim.simulation.shifts import hours_to_finish, until_crew_is_on
from rcmsim.simulation.state import Asset, AssetState, Clock, Part
from rcmsim.simulation.stores import take_spare, wait_for_own_spare
from rcmsim.simulation.tables import NEVER, NONE, Tables, as_records, promises_of
from rcmsim.simulation.task_rules import (
    FINISHED,
    begin_job,
    expect_spares,
    first_job,
    next_job,
    run_to_next_stop,
    start_asset,
)
from rcmsim.simulation.totals import Tally, Totals, sizes_of_totals

Process = Generator[simpy.Event, Any, None]
_AFTER_DELIVERIES: Any = NORMAL + 1


class Turn(simpy.Event):
    """A timeout that settles ties: at one instant deliveries come first, then the assets by number, then the crews."""

    def __init__(self, env: simpy.Environment, delay: float, number: int) -> None:
        self.env, self.callbacks, self._ok, self._value = env, [], True, None
        env.schedule(self, _AFTER_DELIVERIES + number, delay)


class Run:
    def __init__(self, tables: Tables, totals: Totals, halt: Sequence[int]) -> None:
        self.tables, self.totals, self.halt = tables, totals, halt
        self.env = simpy.Environment(0.0)
        self.crews = [simpy.PriorityResource(self.env, crew.size) for crew in tables.crews]
        self.stores = [simpy.Container(self.env, init=spare.stock) for spare in tables.spares]
        self.promised, self.diary = [0.0] * promises_of(tables), blank_diary(tables)
        self.calls: dict[int, simpy.Event] = {}
        """By the number of each asset that is in a diary."""
        self.news = [self.env.event() for _ in tables.crews]
        for crew in range(len(self.diary.turn)):
            self.env.process(self.keep_diary(crew))

    def start(self, run_key: int) -> None:
        for number, drawn in enumerate(drawn_ahead(run_key, self.tables.setup.assets)):
            self.env.process(self.life_of(new_asset(self.tables, drawn, run_key, number, number)))
            if self.halt[0]:
                break

    def finish(self) -> None:
        finish_counting(self.tables, self.totals)

    def life_of(self, asset: Asset) -> Process:
        env, tables, totals, state = self.env, self.tables, self.totals, asset.state
        now = 0.0
        while True:
            if state.awaited:
                expect_spares(tables, asset, now)
            if state.held:
                if not (yield from self.run_until_called(asset)):
                    return
            elif (hours := run_to_next_stop(tables, asset, totals, now, NEVER)) != FINISHED:
                yield Turn(env, hours, state.number)
            else:
                return
            now = env.now
            job = first_job(tables, asset, totals, now)
            while job != NONE:
                begin_job(tables, asset, job, now)
                row = tables.jobs[job]
                if row.spare == NONE == row.crew:
                    yield Turn(env, state.wait + state.duration * row.stops, state.number)
                    now = env.now
                    finish_job(tables, asset, totals, job, 0.0, 0.0, now)
                else:
                    yield from self.job_with_queues(tables, asset, totals, job)
                    now = env.now
                job = next_job(tables, asset, totals, now)
            if self.halt[0] or totals.run.jobs > tables.setup.most_jobs:
                return

    def job_with_queues(self, tables: Tables, asset: Asset, totals: Totals, job: int) -> Process:
        """Wait, take the spare, take the crew, work, and return to service."""
        env, state, row = self.env, asset.state, tables.jobs[job]
        yield Turn(env, state.wait, state.number)
        arrived = env.now
        if state.has_own_spare:
            yield Turn(env, wait_for_own_spare(tables, asset, job, arrived), state.number)
        elif row.spare != NONE:
            order = env.timeout(take_spare(tables, asset, totals, self.promised, job, arrived), row.spare)
            order.callbacks.append(self.deliver)
            spare = self.stores[row.spare].get(1)
            if row.stops:  # otherwise the part is owed
                yield spare
                yield Turn(env, 0.0, state.number)
        supplied = env.now
        if row.shift != NONE and (off_shift := until_crew_is_on(tables, job, supplied)):
            yield Turn(env, off_shift, state.number)
        if row.crew != NONE:
            request = self.crews[row.crew].request(priority=0 if row.emergency else 1)
            yield request
        started = env.now
        yield Turn(env, hours_to_finish(tables, row.shift, started, state.duration * row.stops), state.number)
        if row.crew != NONE:
            yield self.crews[row.crew].release(request)
            if tables.setup.books and self.has_free_place(row.crew):
                self.tell_crew(row.crew)
        finish_job(tables, asset, totals, job, supplied - arrived, started - supplied, env.now)

    def deliver(self, order: simpy.Event) -> None:
        spare: Any = order.value
        move_stock(self.tables, self.totals, spare, 1, self.env.now)
        self.stores[spare].put(1)

    def run_until_called(self, asset: Asset) -> Generator[simpy.Event, Any, bool]:
        """Book the stops that are put off, and run on until a crew calls or something else happens.

        False if the run is over for the asset first.
        """
        env, tables, number = self.env, self.tables, asset.state.number
        yield Turn(env, 0.0, number)
        since, call = env.now, env.event()
        self.calls[number] = call
        self.book_stops(tables, asset)
        yield call | Turn(env, hours_it_can_run(tables, asset, since), number)
        strike_out(self.diary, number)
        if (
            run_to_next_stop(tables, asset, self.totals, since, env.now - since if call.triggered else NEVER)
            == FINISHED
        ):
            return False
        if call.triggered:
            come_in(tables, asset, call.value)  # type: ignore[arg-type]
        return True

    def book_stops(self, tables: Tables, asset: Asset) -> None:
        for crew in range(len(self.diary.turn)):
            if book(tables, asset, self.diary, crew, self.env.now):
                self.tell_crew(crew)

    def keep_diary(self, crew: int) -> Process:
        """Whenever a shift starts, a place comes free or an asset books: call in whoever is next and fits."""
        env, tables, after_assets = self.env, self.tables, self.tables.setup.assets + crew
        while True:
            yield Turn(env, 0.0, after_assets)
            asset = next_to_call(tables, self.diary, crew, env.now) if self.has_free_place(crew) else NONE
            if asset != NONE:
                self.calls[asset].succeed(crew)
                continue
            self.news[crew] = news = env.event()
            hours = until_next_look(tables, self.diary, crew, env.now)
            yield news | Turn(env, hours, after_assets) if hours < NEVER else news

    def has_free_place(self, crew: int) -> bool:
        return self.crews[crew].count < self.crews[crew].capacity

    def tell_crew(self, crew: int) -> None:
        if self.diary.turn[crew][1] < NEVER and not self.news[crew].triggered:
            self.news[crew].succeed()


def new_asset(tables: Tables, drawn: DrawnAhead, run_key: int, number: int, place: int) -> Asset:
    parts, clocks, leaves = [Part() for _ in tables.modes], [Clock() for _ in tables.tasks], tables.setup.leaves
    jobs_done, when, what = [0] * len(tables.jobs), [0.0] * leaves, [0] * leaves
    asset = quick_to_read(Asset(AssetState(), parts, clocks, jobs_done, when, what, drawn))
    start_asset(tables, asset, run_key, number, place)
    return asset


def simulate(batch: Batch, halt: Sequence[int], kind: type[Run] = Run) -> list[Tally]:
    tallies = [Tally.blank(tables, len(batch.run_keys), batch.events_kept) for tables in batch.plans]
    for tables, tally in zip(batch.plans, tallies, strict=True):
        for run, (key, delay) in enumerate(zip(batch.run_keys, batch.delays, strict=True)):
            _one_run(kind, _delayed(tables, delay), key, tally, run, halt)
    return tallies


def _delayed(tables: Tables, hours: float) -> Tables:
    setup = tables.setup
    return tables._replace(setup=replace(setup, warm_up=setup.warm_up + hours, horizon=setup.horizon + hours))


@cache
def _slotted(names: tuple[str, ...]) -> type:
    return make_dataclass("Slotted", names, slots=True)


def quick_to_read(named: Any) -> Any:
    """Python reads a slot in a fraction of the time of a named tuple's field, and the rules do little else."""
    return _slotted(named._fields)(*named)


def _one_run(kind: type[Run], tables: Tables, run_key: int, tally: Tally, place: int, halt: Sequence[int]) -> None:
    sizes = sizes_of_totals(tables)
    rows = [[row() for _ in range(size)] for row, size in sizes]
    totals = Totals(rows[0][0], *rows[1:], *tally[place][-2:])  # type: ignore[call-arg]
    tables, totals = quick_to_read(tables), quick_to_read(totals)
    start_counting(tables, totals)
    run = kind(tables, totals, halt)
    run.start(run_key)
    run.env.run()
    run.finish()
    for name, table, (row, _) in zip(Totals._fields, rows, sizes, strict=False):
        tally.rows[name][place] = as_records(table, row).reshape(tally.rows[name].shape[1:])
