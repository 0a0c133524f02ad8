"""The compiled engine for a plant, in which every stop and every return concerns the other assets.

It is compiled apart from the fleet's, and only once a plant is simulated.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np

from rcmsim.common.compiling import compiled, inner, share_with_compiled_code
from rcmsim.simulation.agenda import clear, enter
from rcmsim.simulation.booking import book, strike_out
from rcmsim.simulation.counting import finish_counting, finish_job, move_stock, start_counting
from rcmsim.simulation.engines import queues
from rcmsim.simulation.engines.fast_engine import NO_ROOM, Assets, as_arrays, each_run, queue_up
from rcmsim.simulation.engines.queues import ARRIVING, IN_DIARY, IN_SERVICE, SUPPLIED, WORKING, Workshop
from rcmsim.simulation.plants import idling, lines, output, spells, standby
from rcmsim.simulation.plants.state import Plant, new_plant, tables_of, totals_of
from rcmsim.simulation.state import Asset, AssetState, Clock, Part
from rcmsim.simulation.tables import NEVER, NONE, Tables, as_records, record_type
from rcmsim.simulation.task_rules import begin_job, next_job, start_asset
from rcmsim.simulation.totals import Totals

for _module in (lines, output, standby, idling, spells):
    share_with_compiled_code(_module)
# Compiled code cannot return a record inside a tuple, so these are written out where they are called.
_tables_of, _totals_of = (inner(function, inline="always") for function in (tables_of, totals_of))


@inner(inline="always")
def _asset(assets: Assets, rows: Any, number: int) -> Asset:
    """Assets differ in their number of parts, so `rows` says where those of each begin."""
    first, end = rows[number], rows[number + 1]
    return Asset(
        assets.states[number],
        assets.parts[first[0] : end[0]],
        assets.clocks[first[1] : end[1]],
        assets.jobs_done[first[2] : end[2]],
        assets.when[first[3] : end[3]],
        assets.what[first[3] : end[3]],
    )


@inner(_nrt=False, forceinline=True)
def _carry_on(tables: Tables, asset: Asset, totals: Totals, plant: Plant, shop: Workshop, now: float) -> float:
    """End the job or the spell in hand, and begin the next. Returns when to wake the asset."""
    state, visit = asset.state, shop.visits[asset.state.number]
    job = visit.job
    if job != NONE:
        if visit.stage == WORKING:
            queues.release_crew(tables, shop, tables.jobs[job].crew, now)
        finish_job(tables, asset, totals, job, visit.spare_queue, visit.crew_queue, now)
        if tables.jobs[job].stops:
            standby.count_loss(tables.setup, totals, plant, state.number, job, now)
        job = next_job(tables, asset, totals, now)
    elif visit.stage == IN_DIARY:
        strike_out(shop.diary, state.number)
        if not spells.end_spell(tables, asset, totals, plant, now):
            return NEVER
        job = spells.job_after_spell(tables, asset, totals, plant, visit.called_by, now)
    visit.job, visit.spare_queue, visit.crew_queue = job, 0.0, 0.0
    if job == NONE:
        standby.return_to_service(tables.setup, totals, plant, state.number, now)
        if totals.run.jobs > tables.setup.most_jobs:
            return NEVER
        visit.stage, visit.called_by = IN_DIARY, NONE
        if spells.begin_spell(tables, asset, plant, now):
            for crew in range(len(shop.diary.turn)):
                if book(tables, asset, shop.diary, crew, now):
                    queues.tell_crew(shop, crew, now)
        return now + plant.posts[state.number].hours
    row = tables.jobs[job]
    begin_job(tables, asset, job, now)
    if row.stops:
        standby.stop_for_job(tables.setup, totals, plant, state.number, now)
    visit.stage = IN_SERVICE if row.spare == NONE == row.crew else ARRIVING
    return now + (state.wait + state.duration * row.stops * (visit.stage == IN_SERVICE))


@compiled(_nrt=False)
def _run(
    tables: Tables, assets: Assets, rows: Any, totals: Totals, plant: Plant, shop: Workshop, run_key: int, halt: Any
) -> bool:
    """False if the run had to be given up, because more spares were on order than the workshop has room for."""
    start_counting(tables, totals)
    queues.open_workshop(tables, shop)
    standby.open_plant(plant)
    clear(shop.when, shop.what)
    for number in range(tables.setup.assets):
        group = plant.posts[number].group
        place = number - plant.starts[group].asset
        start_asset(_tables_of(tables, plant, group), _asset(assets, rows, number), run_key, number, place)
        shop.visits[number].job, shop.visits[number].stage = NONE, IN_SERVICE
        enter(shop.when, shop.what, number, 0.0)
    while not halt[0] and min(shop.when[1], shop.arrivals[1]) < NEVER:
        if shop.arrivals[1] <= shop.when[1]:
            now = shop.arrivals[1]
            move_stock(tables, totals, queues.deliver(shop, now), 1, now)
            continue
        now, number = shop.when[1], shop.what[1]
        if number >= len(shop.visits):
            queues.open_diary(tables, shop, number - len(shop.visits), now)
            continue
        asset, group, stage = _asset(assets, rows, number), plant.posts[number].group, shop.visits[number].stage
        own_tables, own_totals = _tables_of(tables, plant, group), _totals_of(totals, plant, group)
        if stage == ARRIVING or stage == SUPPLIED:  # noqa: SIM109
            wake = queue_up(own_tables, asset, own_totals, shop, number, now)
            if wake == NO_ROOM:
                return False
        else:
            wake = _carry_on(own_tables, asset, own_totals, plant, shop, now)
        while number != NONE:
            enter(shop.when, shop.what, number, wake)
            number, wake = lines.next_to_wake(plant), now
    finish_counting(tables, totals)
    output.finish_output(tables.setup, totals, plant)
    return True


def _table_of(rows: Sequence[Any], kind: type) -> Any:
    return np.array(rows, np.int64) if kind is int else as_records(rows, kind)


def simulate(tables: Tables, run_keys: Sequence[int], events: int, halt: Sequence[int]) -> list[Totals]:
    arrays, blank = as_arrays(tables), new_plant(tables, _table_of)
    groups, starts = np.asarray(blank.groups), np.asarray(blank.starts)
    widths = np.column_stack([*(np.diff(starts[name]) for name in ("modes", "tasks", "jobs")), groups["leaves"]])
    rows = np.cumsum(np.vstack([[0, 0, 0, 0], np.repeat(widths, groups["size"], axis=0)]), axis=0)
    parts, clocks, jobs, leaves = rows[-1]
    assets = Assets(
        np.zeros(tables.setup.assets, record_type(AssetState)),
        np.zeros(parts, record_type(Part)),
        np.zeros(clocks, record_type(Clock)),
        np.zeros(jobs, np.int64),
        np.zeros(leaves),
        np.zeros(leaves, np.int32),
    )

    def run(totals: Totals, shop: Workshop, key: int) -> bool:
        plant = Plant._make(map(copy, blank))
        return bool(_run(arrays, assets, rows, totals, plant, shop, key, halt))

    return each_run(tables, run_keys, events, run)
