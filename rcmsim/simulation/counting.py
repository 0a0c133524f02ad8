"""What a run counts. Shared by both engines, like the rules.

Hours, and the cost of downtime, count for the part that lies between the warm-up and the horizon, so that hours in
service and hours stopped add up to that span. The work of a job counts whole if the job ends within it.
"""

from __future__ import annotations

import math

from rcmsim.common.compiling import in_compiled_code, rarely
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import NEVER, NONE, Tables
from rcmsim.simulation.totals import JOB_DETAILS, Totals
from rcmsim.study.units import YEAR

_JOB_DETAILS = len(JOB_DETAILS)
_YEARS_IN_AN_HOUR = (1 - 1e-15) / YEAR
"""A shade under, so that the last moment of a year belongs to it."""


def start_counting(tables: Tables, totals: Totals) -> None:
    totals.run.open_assets, totals.run.first_closed, totals.run.end = tables.setup.assets, NEVER, tables.setup.horizon
    for spare in range(len(tables.spares)):
        totals.stores[spare].level = tables.spares[spare].stock


def finish_counting(tables: Tables, totals: Totals) -> None:
    for spare in range(len(tables.spares)):
        move_stock(tables, totals, spare, 0, totals.run.end)


@in_compiled_code("called")
def close_asset(tables: Tables, asset: Asset, totals: Totals, time: float) -> None:
    """The asset counts no further. Without a horizon, the run ends when the last one closes."""
    state, run = asset.state, totals.run
    if not state.counting:
        return
    in_service = max(0.0, state.reading - state.counted_from)
    run.service_hours += in_service
    run.hours_at_mean_use += in_service / state.stretch
    for task in range(len(tables.tasks) if state.held else 0):
        if asset.clocks[task].fell_due < NEVER:
            count_lateness(tables, asset, totals, task, 0)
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
        if rarely(len(totals.details)):
            column = _JOB_DETAILS * tables.setup.all_jobs + tables.setup.first_mode + mode
            totals.details[_year_of(totals, now), column] += 1.0


def _is_counting(asset: Asset) -> bool:
    return bool(asset.state.counting) and asset.state.reading >= asset.state.counted_from


@in_compiled_code("called")
def count_lateness(tables: Tables, asset: Asset, totals: Totals, task: int, is_done: int) -> None:
    """For a task that was put off. One that a failure or the end of the run overtook counts towards the longest."""
    if _is_counting(asset):
        total, late = totals.jobs[tables.tasks[task].job], asset.state.reading - asset.clocks[task].fell_due
        total.begun_late += is_done
        total.hours_late += late * is_done
        total.most_hours_late = max(total.most_hours_late, late)


def count_missed_date(tables: Tables, asset: Asset, totals: Totals, task: int) -> None:
    if _is_counting(asset):
        totals.jobs[tables.tasks[task].job].dates_missed += 1.0


def count_stock_out(tables: Tables, asset: Asset, totals: Totals, job: int, now: float) -> None:
    """For a job that does not wait for its spare."""
    if _is_counting(asset) and tables.setup.warm_up <= now <= tables.setup.horizon:
        totals.jobs[job].stock_outs += 1.0


def count_unprotected(asset: Asset, totals: Totals, mode: int) -> None:
    """For a part that is about to be mended: the service time that it spent failed, if it was."""
    part, state = asset.parts[mode], asset.state
    if part.failed and state.counting:
        totals.modes[mode].unprotected += max(0.0, state.reading - max(part.fails_at, state.counted_from))


def move_stock(tables: Tables, totals: Totals, spare: int, change: int, now: float) -> None:
    store = totals.stores[spare]
    counted = min(now, totals.run.end) - max(store.since, tables.setup.warm_up)
    store.part_hours += max(store.level, 0) * max(counted, 0.0)
    if rarely(len(totals.details)) and store.level > 0:
        column = _JOB_DETAILS * tables.setup.all_jobs + tables.setup.all_modes + spare
        _spread_over_years(totals, column, store.since, now, float(store.level))
    store.level += change
    store.since = now


def finish_job(
    tables: Tables, asset: Asset, totals: Totals, job: int, spare_queue: float, crew_queue: float, now: float
) -> None:
    setup, state, row, total = tables.setup, asset.state, tables.jobs[job], totals.jobs[job]
    totals.run.jobs += 1
    since, until = state.began, now
    if rarely(since <= setup.warm_up or until > setup.horizon):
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
        if rarely(row.shift != NONE):  # the hours off shift are spent waiting for the crew too
            crew_queue = max(0.0, now - state.began - state.wait - spare_queue - state.duration)
        total.crew_busy += max(0.0, until - max(now - state.duration, since))
        if now <= setup.horizon:
            total.crew_queue += crew_queue
            total.spare_queue += spare_queue
            total.stock_outs += spare_queue > 0.0
    if rarely(setup.periods):
        period = min(max(math.ceil(state.reading / setup.period - 1e-9), 1), setup.periods)
        totals.run.present_value += cost * tables.discounts[row.discounts + period - 1]
    _count_years(totals, since - setup.warm_up, until - setup.warm_up, cost)
    if rarely(len(totals.details)):
        _count_details(asset, totals, setup.first_job + job, now, now <= setup.horizon)
    if rarely(len(totals.events)):
        log_event(
            asset, totals, setup.first_mode + row.mode, setup.first_job + job, spare_queue + crew_queue, stopped, cost
        )


def _count_years(totals: Totals, since: float, until: float, cost: float) -> None:
    """Hours go to the years in which they pass, and the cost to the year in which the job ends."""
    year = int(since * _YEARS_IN_AN_HOUR)
    while year < len(totals.years):
        total, end = totals.years[year], (year + 1) * YEAR
        if until <= end:
            total.stopped += until - since
            total.cost += cost
            return
        total.stopped += max(end - since, 0.0)
        since, year = max(end, since), year + 1


def _year_of(totals: Totals, time: float) -> int:
    """A forecast has no warm-up."""
    return min(max(math.ceil(time / YEAR) - 1, 0), len(totals.details) - 1)


@in_compiled_code("called")
def _spread_over_years(totals: Totals, column: int, since: float, until: float, rate: float) -> None:
    for year in range(_year_of(totals, since), _year_of(totals, until) + 1):
        totals.details[year, column] += rate * max(0.0, min(until, (year + 1) * YEAR) - max(since, year * YEAR))


@in_compiled_code("called")
def _count_details(asset: Asset, totals: Totals, job: int, now: float, has_ended: bool) -> None:
    state, year, column = asset.state, _year_of(totals, now), _JOB_DETAILS * job
    if has_ended:
        totals.details[year, column] += 1.0
        totals.details[year, column + 1] += state.wait
        totals.details[year, column + 2] += state.duration
    _spread_over_years(totals, column + 3, state.began, now, 1.0)


@in_compiled_code("called")
def log_event(asset: Asset, totals: Totals, mode: int, job: int, queue: float, stopped: float, cost: float) -> None:
    state, row = asset.state, totals.run.events
    if not state.counting:
        return
    totals.run.events += 1
    if row < len(totals.events):
        event = totals.events[row]  # in the order of EVENT_COLUMNS
        event[0], event[1], event[2], event[3], event[4] = state.number, state.began, state.age, mode, job
        event[5], event[6], event[7], event[8], event[9] = state.wait, queue, state.duration, stopped, cost
