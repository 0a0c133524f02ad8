"""The compiled engine for a plant, in which every stop and every return concerns the other assets.

It is compiled apart from the fleet's, and only once a plant is simulated.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.compiling import compiled, rule, share_with_compiled_code
from rcmsim.simulation.batches import Batch
from rcmsim.simulation.booking import book, strike_out
from rcmsim.simulation.counting import finish_counting, finish_job, move_stock, start_counting
from rcmsim.simulation.engines import queues
from rcmsim.simulation.engines.blocks import Blocks
from rcmsim.simulation.engines.fast_engine import NO_ROOM, arrive, queue_up
from rcmsim.simulation.engines.memory import RowsOfAsset, as_arrays, blank_assets, blank_workshop, each_run
from rcmsim.simulation.engines.queues import ARRIVING, IN_DIARY, IN_SERVICE, SUPPLIED, WORKING, Workshop
from rcmsim.simulation.plants import idling, lines, output, spells, standby
from rcmsim.simulation.plants.state import Plant, new_plant, tables_of, totals_of
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import NEVER, NONE, Tables, as_records
from rcmsim.simulation.task_rules import begin_job, next_job, start_asset
from rcmsim.simulation.totals import Tally, Totals

for _module in (lines, output, standby, idling, spells):
    share_with_compiled_code(_module)


class Workspace(NamedTuple):
    tables: Tables
    totals: Totals
    tables_of_group: list[Tables]
    totals_of_group: list[Totals]
    assets: Any
    plant: Plant
    shop: Workshop
    halt: Any


@rule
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
    if row.spare == NONE == row.crew:
        visit.stage = IN_SERVICE
        return now + (state.wait + state.duration * row.stops)
    arrive(asset, visit)
    return now + state.wait


@compiled(_nrt=False)
def _run(work: Workspace, run_key: int) -> bool:
    """False if the workshop has no room for an order."""
    tables, totals, plant, shop, halt = work.tables, work.totals, work.plant, work.shop, work.halt
    start_counting(tables, totals)
    queues.open_workshop(tables, shop)
    standby.open_plant(plant)
    for number in range(tables.setup.assets):
        group = plant.posts[number].group
        place = number - plant.starts[group].asset
        start_asset(work.tables_of_group[group], work.assets[number], run_key, number, place)
        shop.visits[number].job, shop.visits[number].stage = NONE, IN_SERVICE
        queues.wake_at(shop, number, 0.0)
    while not halt[0] and (shop.when[1] < NEVER or shop.arrivals[1] < NEVER):
        if shop.arrivals[1] <= shop.when[1]:
            now = shop.arrivals[1]
            move_stock(tables, totals, queues.deliver(shop, now), 1, now)
            continue
        now, number = shop.when[1], shop.what[1]
        if number >= len(shop.visits):
            queues.open_diary(tables, shop, number - len(shop.visits), now)
            continue
        asset, group, stage = work.assets[number], plant.posts[number].group, shop.visits[number].stage
        own_tables, own_totals = work.tables_of_group[group], work.totals_of_group[group]
        if stage == ARRIVING or stage == SUPPLIED:  # noqa: SIM109
            wake = queue_up(own_tables, asset, own_totals, shop, number, now)
            if wake == NO_ROOM:
                return False
        else:
            wake = _carry_on(own_tables, asset, own_totals, plant, shop, now)
        while number != NONE:
            queues.wake_at(shop, number, wake)
            number, wake = lines.next_to_wake(plant), now
    finish_counting(tables, totals)
    output.finish_output(tables.setup, totals, plant)
    return True


def _table_of(rows: Sequence[Any], kind: type) -> Any:
    return np.array(rows, np.int64) if kind is int else as_records(rows, kind)


def simulate(batch: Batch, halt: Any) -> list[Tally]:
    (tables,), groups = batch.plans, batch.plans[0].layout.groups
    arrays, plant = as_arrays(tables), new_plant(tables, _table_of)
    of_group = [tables_of(arrays, tables.layout, plant.setups, group) for group in range(len(groups))]
    blocks = (Blocks([own.distributions], tables.setup.assets).of_an_asset for own in of_group)
    kinds = [
        RowsOfAsset(len(own.modes), len(own.tasks), len(own.jobs), row.leaves, next(blocks))
        for own, row in zip(of_group, groups, strict=True)
    ]
    assets = blank_assets(kinds, [row.size for row in groups])

    def work(totals: Sequence[Totals], more_room: int) -> Workspace:
        own = [totals_of(totals[0], tables.layout, group) for group in range(len(groups))]
        return Workspace(arrays, totals[0], of_group, own, assets, plant, blank_workshop(tables, more_room), halt)

    return each_run(_run, work, batch, [arrays.setup, plant.setups])
