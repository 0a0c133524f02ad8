"""What a run counts. Shared by both engines, like the rules.

Hours, and the cost of downtime, count for the part that lies between the warm-up and the horizon, so that hours in
service and hours stopped add up to that span. The work of a job counts whole if the job ends within it.
"""

from __future__ import annotations

import math

from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import NEVER, Tables
from rcmsim.simulation.totals import Totals
from rcmsim.study.units import YEAR


def start_counting(tables: Tables, totals: Totals) -> None:
    totals.run.open_assets, totals.run.first_closed, totals.run.end = tables.setup.assets, NEVER, tables.setup.horizon
    for spare in range(len(tables.stocks)):
        totals.stores[spare].level = tables.stocks[spare]


def finish_counting(tables: Tables, totals: Totals) -> None:
    for spare in range(len(tables.stocks)):
        move_stock(tables, totals, spare, 0, totals.run.end)


def close_asset(tables: Tables, asset: Asset, totals: Totals, time: float) -> None:
    """The asset counts no further. Without a horizon, the run ends when the last one closes."""
    state, run = asset.state, totals.run
    if not state.counting:
        return
    run.service_hours += max(0.0, state.reading - state.counted_from)
    for mode in range(len(tables.modes)):
        count_unprotected(asset, totals, mode)
    state.counting = 0
    run.unfailed += state.failures == 0
    run.first_closed, run.last_closed = min(run.first_closed, time), max(run.last_closed, time)
    run.open_assets -= 1
    if run.open_assets == 0:
        run.end = run.last_closed


def count_failure(tables: Tables, asset: Asset, totals: Totals, mode: int, now: float) -> None:
    if asset.state.counting and now >= tables.setup.warm_up:
        totals.modes[mode].failures += 1.0
        asset.state.failures += 1


def count_unprotected(asset: Asset, totals: Totals, mode: int) -> None:
    """For a part that is about to be mended: the service time that it spent failed, if it was."""
    part, state = asset.parts[mode], asset.state
    if part.failed and state.counting:
        totals.modes[mode].unprotected += max(0.0, state.reading - max(part.fails_at, state.counted_from))


def move_stock(tables: Tables, totals: Totals, spare: int, change: int, now: float) -> None:
    store = totals.stores[spare]
    counted = min(now, totals.run.end) - max(store.since, tables.setup.warm_up)
    store.part_hours += max(store.level, 0) * max(counted, 0.0)
    store.level += change
    store.since = now


def finish_job(
    tables: Tables, asset: Asset, totals: Totals, job: int, spare_queue: float, crew_queue: float, now: float
) -> None:
    setup, state, row, total = tables.setup, asset.state, tables.jobs[job], totals.jobs[job]
    totals.run.jobs += 1
    since, until = state.began, now
    if since <= setup.warm_up or until > setup.horizon:
        if (now <= setup.warm_up and setup.warm_up > 0.0) or since > setup.horizon:
            return
        since, until = max(since, setup.warm_up), min(until, setup.horizon)
    if not state.counting:
        return
    stopped = until - since
    cost = row.downtime_rate * stopped
    total.stopped += stopped
    if now <= setup.horizon:
        cost += row.fixed_cost + row.labour_rate * state.duration + row.waiting_labour_rate * state.wait
        total.count += 1.0
        total.wait += state.wait
        total.duration += state.duration
    if setup.shared:
        total.crew_busy += max(0.0, until - max(now - state.duration, since))
        if now <= setup.horizon:
            total.crew_queue += crew_queue
            total.spare_queue += spare_queue
            total.stock_outs += spare_queue > 0.0
    if setup.periods:
        period = min(max(math.ceil(state.reading / setup.period - 1e-9), 1), setup.periods)
        totals.run.present_value += cost * tables.discounts[row.discounts + period - 1]
    _count_years(totals, since - setup.warm_up, until - setup.warm_up, cost)
    if len(totals.events):
        log_event(asset, totals, row.mode, job, spare_queue + crew_queue, stopped, cost)


def _count_years(totals: Totals, since: float, until: float, cost: float) -> None:
    """Hours go to the years in which they pass, and the cost to the year in which the job ends."""
    year = math.ceil(since / YEAR) - 1 if since > 0.0 else 0
    while year < len(totals.years):
        total, end = totals.years[year], (year + 1) * YEAR
        if until <= end:
            total.stopped += until - since
            total.cost += cost
            return
        total.stopped += end - since
        since, year = end, year + 1


def log_event(asset: Asset, totals: Totals, mode: int, job: int, queue: float, stopped: float, cost: float) -> None:
    state, row = asset.state, totals.run.events
    if not state.counting:
        return
    totals.run.events += 1
    if row < len(totals.events):
        event = totals.events[row]  # in the order of EVENT_COLUMNS
        event[0], event[1], event[2], event[3], event[4] = state.number, state.began, state.age, mode, job
        event[5], event[6], event[7], event[8], event[9] = state.wait, queue, state.duration, stopped, cost
