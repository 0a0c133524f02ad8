"""The compiled engine: the same rules over record arrays, with its own event heap and queues.

Events happen in the order of the SimPy engine: by time, then deliveries, assets by number, and the crews' diaries.
An asset goes on the heap only where it meets others, which is when it asks for or gives up a spare, a crew
or a booking.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from rcmsim.common.compiling import compiled, in_compiled_code, rarely, rule, share_with_compiled_code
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
from rcmsim.simulation.batches import Batch
from rcmsim.simulation.booking import book, come_in, hours_it_can_run, strike_out
from rcmsim.simulation.counting import finish_counting, finish_job, move_stock, start_counting
from rcmsim.simulation.engines import queues
from rcmsim.simulation.engines.blocks import Blocks, blank_blocks, prefetch_block
from rcmsim.simulation.engines.memory import (
    RowsOfAsset,
    as_arrays,
    assets_at_once,
    blank_assets,
    blank_workshop,
    each_run,
)
from rcmsim.simulation.engines.native import link_special_functions
from rcmsim.simulation.engines.pointers import prefetch, prefetch_row
from rcmsim.simulation.engines.queues import ARRIVING, BOOKING, IN_DIARY, IN_SERVICE, SUPPLIED, WORKING, Visit, Workshop
from rcmsim.simulation.state import Asset
from rcmsim.simulation.stores import take_spare, wait_for_own_spare
from rcmsim.simulation.tables import NEVER, NONE, Tables
from rcmsim.simulation.task_rules import (
    FINISHED,
    begin_job,
    expect_spares,
    first_job,
    next_job,
    run_to_next_stop,
    start_asset,
)
from rcmsim.simulation.totals import Tally, Totals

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
"""In place of a time to wake: the workshop cannot hold one more order of a spare."""


class Plan(NamedTuple):
    tables: Tables
    assets: Any
    totals: Totals
    shop: Workshop


class Workspace(NamedTuple):
    plans: list[Plan]
    halt: Any


@rule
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
            arrive(asset, visit)
            return now + state.wait
        now += state.wait + state.duration * tables.jobs[job].stops
        if not state.counting:  # it would never stop by itself, so let the others catch up and end the run
            visit.stage, visit.spare_queue, visit.crew_queue = IN_SERVICE, 0.0, 0.0
            return now


@rule
@in_compiled_code("called")
def _wait_to_be_called(tables: Tables, asset: Asset, shop: Workshop, now: float) -> float:
    """Returns when to wake the asset if no crew has called by then."""
    visit = shop.visits[asset.state.number]
    visit.stage, visit.queued_at, visit.called_by = IN_DIARY, now, NONE
    for crew in range(len(tables.crews)):
        if book(tables, asset, shop.diary, crew, now):
            queues.tell_crew(shop, crew, now)
    return now + hours_it_can_run(tables, asset, now)


@rule
def arrive(asset: Asset, visit: Visit) -> None:
    visit.stage, visit.next_leaf = ARRIVING, asset.what[1]
    visit.duration, visit.has_own_spare = asset.state.duration, asset.state.has_own_spare


@rule
def _look_ahead(tables: Tables, asset: Asset, leaf: int) -> None:
    """A whole fleet's parts do not fit in the cache, so fetch what the asset's next stop needs while others work."""
    prefetch_row(asset.state)
    prefetch(asset.when, 1)
    prefetch(asset.what, 1)
    if leaf < len(tables.modes):
        mode = tables.modes[leaf]
        prefetch_row(asset.parts[leaf])
        prefetch_block(asset, tables.distributions[mode.life])
        if mode.corrective != NONE:
            prefetch(asset.jobs_done, mode.corrective)
            prefetch_block(asset, tables.distributions[tables.jobs[mode.corrective].duration])
        if mode.first_task < mode.end_task:
            prefetch_row(asset.clocks[mode.first_task])
            prefetch_block(asset, tables.distributions[tables.jobs[tables.tasks[mode.first_task].job].duration])
    node = (len(asset.when) >> 1) + leaf
    while node > 7:
        prefetch(asset.when, node)
        prefetch(asset.what, node)
        node >>= 1


@rule
def queue_up(tables: Tables, asset: Asset, totals: Totals, shop: Workshop, row: int, now: float) -> float:
    """For the spare, and then for the crew. Returns when to wake the asset, or NO_ROOM."""
    visit = shop.visits[row]
    if visit.stage == ARRIVING:
        visit.spare_queue, job = 0.0, tables.jobs[visit.job]
        if rarely(visit.has_own_spare):
            visit.stage, visit.spare_queue = SUPPLIED, wait_for_own_spare(tables, asset, visit.job, now)
            return now + visit.spare_queue
        if job.spare != NONE:
            if not queues.has_room_for_order(shop):
                return NO_ROOM
            lead_time = take_spare(tables, asset, totals, shop.promised, visit.job, now)
            if queues.ask_for_spare(shop, row, job, now, lead_time):
                return NEVER
    return queues.ask_for_crew(tables, shop, row, now)


@rule
@in_compiled_code("called")
def _run_together(plan: Plan, first: int, run_key: int, halt: Any) -> bool:
    """The assets from `first` on, as many as have a row. False if the workshop has no room for an order."""
    tables, assets, totals, shop = plan.tables, plan.assets, plan.totals, plan.shop
    for row in range(len(assets)):
        start_asset(tables, assets[row], run_key, first + row, first + row)
        shop.visits[row].job, shop.visits[row].stage = NONE, IN_SERVICE
        queues.wake_at(shop, row, 0.0)
    while not halt[0] and (shop.when[1] < NEVER or shop.arrivals[1] < NEVER):
        if shop.arrivals[1] <= shop.when[1]:
            now = shop.arrivals[1]
            move_stock(tables, totals, queues.deliver(shop, now), 1, now)
            continue
        now, row = shop.when[1], shop.what[1]
        if rarely(row >= len(shop.visits)):
            queues.open_diary(tables, shop, row - len(shop.visits), now)
            continue
        asset, visit = assets[row], shop.visits[row]
        if visit.stage == ARRIVING or visit.stage == SUPPLIED:  # noqa: SIM109
            _look_ahead(tables, asset, visit.next_leaf)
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
        queues.wake_at(shop, row, wake)
    return True


@compiled(_nrt=False)
def _run(work: Workspace, run_key: int) -> bool:
    plans = work.plans
    for index in range(len(plans)):
        start_counting(plans[index].tables, plans[index].totals)
        queues.open_workshop(plans[index].tables, plans[index].shop)
    for first in range(0, plans[0].tables.setup.assets, len(plans[0].assets)):
        for index in range(len(plans)):
            if not _run_together(plans[index], first, run_key, work.halt):
                return False
    for index in range(len(plans)):
        finish_counting(plans[index].tables, plans[index].totals)
    return True


def simulate(batch: Batch, halt: Any) -> list[Tally]:
    """Several plans in one batch have the same assets, which share no crew or spare."""
    count, arrays = assets_at_once(batch.plans[0]), [as_arrays(tables) for tables in batch.plans]
    blocks = Blocks([own.distributions for own in arrays], count).of_an_asset
    drawn = blank_blocks(count * blocks)
    kinds = (
        RowsOfAsset(len(own.modes), len(own.tasks), len(own.jobs), own.setup.leaves, blocks) for own in batch.plans
    )
    assets = [blank_assets([kind], [count], drawn) for kind in kinds]

    def work(totals: Sequence[Totals], more_room: int) -> Workspace:
        shops = (blank_workshop(tables, more_room) for tables in batch.plans)
        return Workspace(list(map(Plan, arrays, assets, totals, shops)), halt)

    return each_run(_run, work, batch, [own.setup for own in arrays])
