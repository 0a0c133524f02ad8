"""The compiled engine: the same rules over record arrays, with its own event heap and queues.

Events happen in the order of the SimPy engine: by time, then deliveries, assets by number, and the crews' diaries.
An asset goes on the heap only where it meets others, which is when it asks for or gives up a spare, a crew
or a booking.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.compiling import compiled, inner, rarely, share_with_compiled_code
from rcmsim.model import restoration
from rcmsim.simulation import (
    agenda,
    booking,
    counting,
    parts,
    random_numbers,
    sampling,
    shifts,
    stores,
    task_rules,
    voting,
)
from rcmsim.simulation.agenda import clear, enter, width_for
from rcmsim.simulation.booking import blank_diary, book, come_in, hours_it_can_run, strike_out
from rcmsim.simulation.counting import finish_counting, finish_job, move_stock, start_counting
from rcmsim.simulation.engines import queues
from rcmsim.simulation.engines.native import link_special_functions, prefetch
from rcmsim.simulation.engines.queues import ARRIVING, BOOKING, IN_DIARY, IN_SERVICE, SUPPLIED, WORKING, Visit, Workshop
from rcmsim.simulation.state import Asset, AssetState, Clock, Part
from rcmsim.simulation.stores import take_spare, wait_for_own_spare
from rcmsim.simulation.tables import (
    NEVER,
    NONE,
    AssetRow,
    CrewRow,
    DistributionRow,
    JobRow,
    ModeRow,
    Setup,
    SpareRow,
    SpellRow,
    Tables,
    TaskRow,
    as_records,
    promises_of,
    record_type,
)
from rcmsim.simulation.task_rules import (
    FINISHED,
    begin_job,
    expect_spares,
    first_job,
    next_job,
    run_to_next_stop,
    start_asset,
)
from rcmsim.simulation.totals import Totals, blank_arrays, sizes_of_totals

link_special_functions()
for _module in (
    restoration,
    random_numbers,
    agenda,
    sampling,
    counting,
    shifts,
    parts,
    stores,
    booking,
    voting,
    task_rules,
    queues,
):
    share_with_compiled_code(_module)


NO_ROOM = -1.0
"""For one more order of a spare."""


class Assets(NamedTuple):
    """The fields of `Asset`, with a row for each asset."""

    states: Any
    parts: Any
    clocks: Any
    jobs_done: Any
    when: Any
    what: Any


@inner(inline="always")
def _asset(assets: Assets, row: int) -> Asset:
    return Asset(
        assets.states[row],
        assets.parts[row],
        assets.clocks[row],
        assets.jobs_done[row],
        assets.when[row],
        assets.what[row],
    )


@inner(_nrt=False, forceinline=True)
def _carry_on(tables: Tables, asset: Asset, totals: Totals, visit: Visit, now: float, halt: Any) -> float:
    """Finish the job in hand and run until the asset meets others again. Returns when to wake it."""
    state, job, spare_queue, crew_queue = asset.state, visit.job, visit.spare_queue, visit.crew_queue
    since, called_by, was_in_diary = visit.queued_at, visit.called_by, visit.stage == IN_DIARY
    while True:
        if job != NONE:
            finish_job(tables, asset, totals, job, spare_queue, crew_queue, now)
            job = next_job(tables, asset, totals, now)
        if job == NONE:
            visit.job, visit.stage = NONE, IN_SERVICE
            if halt[0] or totals.run.jobs > tables.setup.most_jobs:
                return NEVER
            if not was_in_diary:
                if rarely(state.awaited):
                    expect_spares(tables, asset, now)
                since, called_by = now, NONE
                if rarely(state.held):
                    visit.stage = BOOKING
                    return now
            was_in_diary = False
            hours = run_to_next_stop(tables, asset, totals, since, NEVER if called_by == NONE else now - since)
            if hours == FINISHED:
                return NEVER
            if called_by == NONE:
                now = since + hours
            else:
                come_in(tables, asset, called_by)
            job = first_job(tables, asset, totals, now)
            if job == NONE:
                continue
        begin_job(tables, asset, job, now)
        visit.job, spare_queue, crew_queue = job, 0.0, 0.0
        if tables.jobs[job].spare != NONE or tables.jobs[job].crew != NONE:
            visit.stage = ARRIVING
            return now + state.wait
        now += state.wait + state.duration * tables.jobs[job].stops
        if not state.counting:  # it would never stop by itself, so let the others catch up and end the run
            visit.stage, visit.spare_queue, visit.crew_queue = IN_SERVICE, 0.0, 0.0
            return now


@inner(_nrt=False)
def _wait_to_be_called(tables: Tables, asset: Asset, shop: Workshop, now: float) -> float:
    """Returns when to wake the asset if no crew has called by then."""
    visit = shop.visits[asset.state.number]
    visit.stage, visit.queued_at, visit.called_by = IN_DIARY, now, NONE
    for crew in range(len(tables.crews)):
        if book(tables, asset, shop.diary, crew, now):
            queues.tell_crew(shop, crew, now)
    return now + hours_it_can_run(tables, asset, now)


@inner(_nrt=False, forceinline=True)
def _look_ahead(tables: Tables, asset: Asset) -> None:
    """A whole fleet's parts do not fit in the cache, so fetch what the asset's next stop needs while others work."""
    leaf = asset.what[1]
    if leaf < len(tables.modes):
        prefetch(asset.parts, leaf)
        prefetch(asset.parts, leaf + 1)
        prefetch(asset.clocks, tables.modes[leaf].first_task)
        prefetch(asset.clocks, tables.modes[leaf].first_task + 1)
        prefetch(asset.jobs_done, tables.modes[leaf].corrective)
        prefetch(asset.jobs_done, tables.modes[leaf].corrective - 1)
    node = (len(asset.when) >> 1) + leaf
    while node > 7:
        prefetch(asset.when, node)
        prefetch(asset.what, node)
        node >>= 1


@inner(_nrt=False, forceinline=True)
def queue_up(tables: Tables, asset: Asset, totals: Totals, shop: Workshop, row: int, now: float) -> float:
    """For the spare, and then for the crew. Returns when to wake the asset, or NO_ROOM."""
    visit = shop.visits[row]
    if visit.stage == ARRIVING:
        visit.spare_queue, job = 0.0, tables.jobs[visit.job]
        if rarely(asset.state.has_own_spare):
            visit.stage, visit.spare_queue = SUPPLIED, wait_for_own_spare(tables, asset, visit.job, now)
            return now + visit.spare_queue
        if job.spare != NONE:
            if not queues.has_room_for_order(shop):
                return NO_ROOM
            lead_time = take_spare(tables, asset, totals, shop.promised, visit.job, now)
            if queues.ask_for_spare(shop, row, job, now, lead_time):
                return NEVER
    return queues.ask_for_crew(tables, shop, row, now, asset.state.duration)


@compiled(_nrt=False)
def _run(tables: Tables, assets: Assets, totals: Totals, shop: Workshop, run_key: int, halt: Any) -> bool:
    """False if the run had to be given up, because more spares were on order than the workshop has room for."""
    start_counting(tables, totals)
    queues.open_workshop(tables, shop)
    clear(shop.when, shop.what)
    # Assets that share nothing take turns in one row, which keeps memory small and the cache warm.
    for first in range(0, tables.setup.assets, len(assets.states)):
        for row in range(len(assets.states)):
            start_asset(tables, _asset(assets, row), run_key, first + row, first + row)
            shop.visits[row].job, shop.visits[row].stage = NONE, IN_SERVICE
            enter(shop.when, shop.what, row, 0.0)
        while not halt[0] and min(shop.when[1], shop.arrivals[1]) < NEVER:
            if shop.arrivals[1] <= shop.when[1]:
                now = shop.arrivals[1]
                move_stock(tables, totals, queues.deliver(shop, now), 1, now)
                continue
            now, row = shop.when[1], shop.what[1]
            if rarely(row >= len(shop.visits)):
                queues.open_diary(tables, shop, row - len(shop.visits), now)
                continue
            asset, visit = _asset(assets, row), shop.visits[row]
            if visit.stage == ARRIVING or visit.stage == SUPPLIED:  # noqa: SIM109
                _look_ahead(tables, asset)
                wake = queue_up(tables, asset, totals, shop, row, now)
                if wake == NO_ROOM:
                    return False
            elif rarely(visit.stage == BOOKING):
                wake = _wait_to_be_called(tables, asset, shop, now)
            else:
                if visit.stage == WORKING:
                    queues.release_crew(tables, shop, tables.jobs[visit.job].crew, now)
                elif rarely(visit.stage == IN_DIARY):
                    strike_out(shop.diary, row)
                wake = _carry_on(tables, asset, totals, visit, now, halt)
            enter(shop.when, shop.what, row, wake)
    finish_counting(tables, totals)
    return True


def as_arrays(tables: Tables) -> Tables:
    return Tables(
        as_records([tables.setup], Setup)[0],
        as_records(tables.distributions, DistributionRow),
        as_records(tables.modes, ModeRow),
        as_records(tables.tasks, TaskRow),
        as_records(tables.jobs, JobRow),
        as_records(tables.crews, CrewRow),
        as_records(tables.spells, SpellRow),
        as_records(tables.spares, SpareRow),
        as_records(tables.register, AssetRow),
        *(np.array(own, dtype=kind) for own, kind in zip(tables[9:-1], "qddd", strict=True)),  # type: ignore[arg-type]
    )


def simulate(tables: Tables, run_keys: Sequence[int], events: int, halt: Sequence[int]) -> list[Totals]:
    setup, arrays = tables.setup, as_arrays(tables)
    count = setup.assets if setup.shared else 1
    assets = Assets(
        np.zeros(count, record_type(AssetState)),
        np.zeros((count, len(tables.modes)), record_type(Part)),
        np.zeros((count, len(tables.tasks)), record_type(Clock)),
        np.zeros((count, len(tables.jobs)), np.int64),
        np.zeros((count, setup.leaves)),
        np.zeros((count, setup.leaves), np.int32),
    )
    return each_run(tables, run_keys, events, lambda totals, shop, key: _run(arrays, assets, totals, shop, key, halt))


def each_run(
    tables: Tables, run_keys: Sequence[int], events: int, run: Callable[[Totals, Workshop, int], bool]
) -> list[Totals]:
    count = tables.setup.assets if tables.setup.shared else 1
    # Enough for each part missing from a shelf, and one for each asset that waits. Parts that are owed may need more.
    orders = sum(spare.stock for spare in tables.spares) + count
    shop, results = _workshop(tables, count, orders), list[Totals]()
    while len(results) < len(run_keys):
        records = [np.zeros(size, record_type(row)) for row, size in sizes_of_totals(tables)]
        totals = Totals(records[0][0], *records[1:], *blank_arrays(tables, events))  # type: ignore[call-arg]
        if run(totals, shop, run_keys[len(results)]):
            results.append(totals)
        else:
            orders *= 4
            shop = _workshop(tables, count, orders)
    return results


def _workshop(tables: Tables, assets: int, orders: int) -> Workshop:
    turns = width_for(assets + len(tables.crews) * tables.setup.books)
    return Workshop(
        when=np.zeros(turns),
        what=np.zeros(turns, np.int32),
        visits=np.zeros(assets, record_type(Visit)),
        lines=np.zeros(2 * len(tables.crews) + len(tables.spares), record_type(queues.Line)),
        idle=np.zeros(len(tables.crews), np.int64),
        arrivals=np.zeros(width_for(orders)),
        slots=np.zeros(width_for(orders), np.int32),
        ordered=np.zeros(orders + 1, np.int64),
        promised=np.zeros(promises_of(tables)),
        diary=blank_diary(tables),
    )
