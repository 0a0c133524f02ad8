"""The compiled engine: the same rules over record arrays, with its own event heap and queues.

Events happen in the order of the SimPy engine: by time, then deliveries, then assets by number.
An asset goes on the heap only where it meets others, which is when it asks for or gives up a spare or a crew.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.compiling import compiled, inner, share_with_compiled_code
from rcmsim.model import restoration
from rcmsim.simulation import agenda, counting, random_numbers, sampling, task_rules
from rcmsim.simulation.agenda import clear, enter, width_for
from rcmsim.simulation.counting import finish_counting, finish_job, move_stock, start_counting
from rcmsim.simulation.engines import queues
from rcmsim.simulation.engines.native import link_special_functions, prefetch
from rcmsim.simulation.engines.queues import ARRIVING, IN_SERVICE, SUPPLIED, WORKING, Visit, Workshop
from rcmsim.simulation.state import Asset, AssetState, Clock, Part
from rcmsim.simulation.tables import (
    NEVER,
    NONE,
    DistributionRow,
    JobRow,
    ModeRow,
    Setup,
    Tables,
    TaskRow,
    as_records,
    record_type,
)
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

link_special_functions()
for _module in (restoration, random_numbers, agenda, sampling, counting, task_rules, queues):
    share_with_compiled_code(_module)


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
    """Finish the job in hand and run until one needs a spare or a crew. Returns when to wake the asset."""
    state, job, spare_queue, crew_queue = asset.state, visit.job, visit.spare_queue, visit.crew_queue
    while True:
        if job != NONE:
            finish_job(tables, asset, totals, job, spare_queue, crew_queue, now)
            job = next_job(tables, asset, totals)
        if job == NONE:
            visit.job, visit.stage = NONE, IN_SERVICE
            if halt[0] or totals.run.jobs > tables.setup.most_jobs:
                return NEVER
            hours = run_to_next_stop(tables, asset, totals, now)
            if hours == FINISHED:
                return NEVER
            now += hours
            job = first_job(tables, asset, totals, now)
            if job == NONE:
                continue
        begin_job(tables, asset, job, now)
        visit.job, spare_queue, crew_queue = job, 0.0, 0.0
        if tables.jobs[job].spare != NONE or tables.jobs[job].crew != NONE:
            visit.stage = ARRIVING
            return now + state.wait
        now += state.wait + state.duration
        if not state.counting:  # it would never stop by itself, so let the others catch up and end the run
            visit.stage, visit.spare_queue, visit.crew_queue = IN_SERVICE, 0.0, 0.0
            return now


@inner(_nrt=False, forceinline=True)
def _look_ahead(tables: Tables, asset: Asset) -> None:
    """A whole fleet's parts do not fit in the cache, so fetch what the asset's next stop needs while others work."""
    leaf = asset.what[1]
    if leaf < len(tables.modes):
        prefetch(asset.parts, leaf)
        prefetch(asset.parts, leaf + 1)
        prefetch(asset.clocks, tables.modes[leaf].first_task)
        prefetch(asset.jobs_done, tables.modes[leaf].corrective)
        prefetch(asset.jobs_done, tables.modes[leaf].corrective - 1)
    node = (len(asset.when) >> 1) + leaf
    while node > 7:
        prefetch(asset.when, node)
        prefetch(asset.what, node)
        node >>= 1


@compiled(_nrt=False)
def _run(tables: Tables, assets: Assets, totals: Totals, shop: Workshop, run_key: int, halt: Any) -> None:
    start_counting(tables, totals)
    queues.open_workshop(tables, shop)
    clear(shop.when, shop.what)
    # Assets that share nothing take turns in one row, which keeps memory small and the cache warm.
    for first in range(0, tables.setup.assets, len(assets.states)):
        for row in range(len(assets.states)):
            start_asset(tables, _asset(assets, row), run_key, first + row)
            shop.visits[row].job, shop.visits[row].stage = NONE, IN_SERVICE
            enter(shop.when, shop.what, row, 0.0)
        while not halt[0] and min(shop.when[1], shop.arrivals[1]) < NEVER:
            if shop.arrivals[1] <= shop.when[1]:
                now = shop.arrivals[1]
                move_stock(tables, totals, queues.deliver(shop, now), 1, now)
                continue
            now, row = shop.when[1], shop.what[1]
            asset, visit = _asset(assets, row), shop.visits[row]
            if visit.stage == ARRIVING and tables.jobs[visit.job].spare != NONE:
                spare = tables.jobs[visit.job].spare
                in_stock = totals.stores[spare].level > 0
                move_stock(tables, totals, spare, -1, now)
                queues.ask_for_spare(shop, row, spare, in_stock, now, lead_time(tables, asset, visit.job))
                if not in_stock:
                    enter(shop.when, shop.what, row, NEVER)
                    continue
            elif visit.stage == ARRIVING:
                visit.spare_queue = 0.0
            if visit.stage == ARRIVING or visit.stage == SUPPLIED:  # noqa: SIM109
                _look_ahead(tables, asset)
                wake = queues.ask_for_crew(shop, row, tables.jobs[visit.job], now, asset.state.duration)
            else:
                if visit.stage == WORKING:
                    queues.release_crew(shop, tables.jobs[visit.job].crew, now)
                wake = _carry_on(tables, asset, totals, visit, now, halt)
            enter(shop.when, shop.what, row, wake)
    finish_counting(tables, totals)


def simulate(tables: Tables, run_keys: Sequence[int], events: int, halt: Sequence[int]) -> list[Totals]:
    setup = tables.setup
    arrays = Tables(
        as_records([setup], Setup)[0],
        as_records(tables.distributions, DistributionRow),
        as_records(tables.modes, ModeRow),
        as_records(tables.tasks, TaskRow),
        as_records(tables.jobs, JobRow),
        *(np.array(own, dtype=kind) for own, kind in zip(tables[5:], "qddqq", strict=True)),  # type: ignore[arg-type]
    )
    count = setup.assets if setup.shared else 1
    assets = Assets(
        np.zeros(count, record_type(AssetState)),
        np.zeros((count, len(tables.modes)), record_type(Part)),
        np.zeros((count, len(tables.tasks)), record_type(Clock)),
        np.zeros((count, len(tables.jobs)), np.int64),
        np.zeros((count, setup.leaves)),
        np.zeros((count, setup.leaves), np.int32),
    )
    shop = _workshop(tables, count)
    results = []
    for key in run_keys:
        records = [np.zeros(size, record_type(row)) for row, size in sizes_of_totals(tables)]
        totals = Totals(records[0][0], *records[1:], np.zeros((events, len(EVENT_COLUMNS))))  # type: ignore[call-arg]
        _run(arrays, assets, totals, shop, key, halt)
        results.append(totals)
    return results


def _workshop(tables: Tables, assets: int) -> Workshop:
    orders = sum(tables.stocks) + assets  # each part missing from a shelf, and one for each asset that waits
    return Workshop(
        when=np.zeros(width_for(assets)),
        what=np.zeros(width_for(assets), np.int32),
        visits=np.zeros(assets, record_type(Visit)),
        lines=np.zeros(2 * len(tables.crews) + len(tables.stocks), record_type(queues.Line)),
        idle=np.zeros(len(tables.crews), np.int64),
        arrivals=np.zeros(width_for(orders)),
        slots=np.zeros(width_for(orders), np.int32),
        ordered=np.zeros(orders + 1, np.int64),
    )
