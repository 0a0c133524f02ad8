"""The maintenance rules: what falls due next, which jobs join a stop, and what each does to the parts.

Both engines call these functions, so they use only what numba can compile, and know nothing of clocks or queues.
Ages stand still during a stop, so a job has its effect on them as soon as it is chosen.
"""

from __future__ import annotations

from rcmsim.common.compiling import in_compiled_code, rarely
from rcmsim.model.restoration import restored_age
from rcmsim.simulation.agenda import clear
from rcmsim.simulation.booking import puts_off
from rcmsim.simulation.counting import close_asset, count_failure, count_missed_date, count_unprotected, log_event
from rcmsim.simulation.parts import (
    CLEARLY_SOONER,
    MENDING,
    enter_next_date,
    enter_part,
    interval_of,
    let_go,
    renew,
    set_age,
    start_interval,
    stretch_of,
    to_next_multiple,
)
from rcmsim.simulation.random_numbers import scramble
from rcmsim.simulation.sampling import draw_for
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import DISCARD, NEVER, NONE, ON_CONDITION, RESTORATION, SHUTDOWN, Tables
from rcmsim.simulation.totals import Totals
from rcmsim.simulation.voting import (
    ALL_OF_THEM,
    FAILED_ONES,
    FIRST_FAILED,
    fail_channel,
    failed_channels,
    renew_channels,
)

FINISHED = -1.0
"""In place of the hours to the next stop: the run is over for the asset."""


@in_compiled_code("called")
def start_asset(tables: Tables, asset: Asset, run_key: int, number: int, place: int) -> None:
    """`place` is its number within its own group."""
    state = asset.state
    state.number, state.key = number, scramble(run_key, place)
    state.reading, state.counted_from, state.counting = 0.0, NEVER, 1
    state.renewals = state.failures = state.stop = state.held = state.awaited = state.booked = state.has_own_spare = 0
    state.must_wait = 0
    state.stretch, state.life_factor, state.meter, state.wait_job = 1.0, 1.0, 0.0, NONE
    if len(tables.register):
        row = tables.register[place]
        state.stretch, state.life_factor, state.meter = row.stretch, row.life_factor, row.meter
    clear(asset.when, asset.what)
    for job in range(len(tables.jobs)):
        asset.jobs_done[job] = 0
    for index in range(len(tables.tasks)):
        task, clock = tables.tasks[index], asset.clocks[index]
        clock.dates_passed, clock.done_in, clock.fell_due = 0, NONE, NEVER
        clock.idled = clock.put_back = 0.0
        if task.on_asset_clock:
            enter_next_date(tables, asset, index)
        else:
            interval, age = interval_of(task, state), _starting_age(tables, task.mode, place)
            clock.due = to_next_multiple(age, interval) if task.is_under_way else max(0.0, interval - age)
    for mode in range(len(tables.modes)):
        part = asset.parts[mode]
        part.lives, part.failed, part.renewed_in, part.found_by = 0, 0, NONE, NONE
        set_age(tables, asset, mode, _starting_age(tables, mode, place))
        enter_part(tables, asset, mode)


def _starting_age(tables: Tables, index: int, place: int) -> float:
    mode = tables.modes[index]
    return mode.age if mode.first_age == NONE else tables.ages[mode.first_age + place]


@in_compiled_code("called")
def expect_spares(tables: Tables, asset: Asset, now: float) -> None:
    """On returning to service. A spare comes by the clock, which went on while the asset stood still."""
    asset.state.behind_clock = now - asset.state.reading
    for index in range(len(tables.modes)):
        if asset.parts[index].found_by != NONE:
            enter_part(tables, asset, index)


def run_to_next_stop(tables: Tables, asset: Asset, totals: Totals, now: float, called_after: float) -> float:
    """The hours that the asset runs for from `now`, or FINISHED if the run is over for it before it next stops.

    `called_after` is the hours after which a crew calls it in, or NEVER.
    """
    setup, state = tables.setup, asset.state
    if rarely(state.renewals >= setup.lifecycles):
        close_asset(tables, asset, totals, now)
        if not setup.shared:  # otherwise it goes on loading the crews and spares, uncounted
            return FINISHED
    due = asset.when[1] if called_after == NEVER else min(asset.when[1], state.reading + called_after)
    reach = due if due < setup.last_reading else setup.last_reading
    hours = reach - state.reading
    if state.counted_from == NEVER and now + hours >= setup.warm_up:
        state.counted_from = state.reading + max(0.0, setup.warm_up - now)
    if rarely(now + hours > totals.run.end):
        state.reading += max(0.0, totals.run.end - now)
        close_asset(tables, asset, totals, totals.run.end)
        return FINISHED
    state.reading = reach
    if rarely(due > setup.last_reading):
        close_asset(tables, asset, totals, now + hours)
        return FINISHED
    return hours


def first_job(tables: Tables, asset: Asset, totals: Totals, now: float) -> int:
    """The first job of a stop, or NONE if the asset runs on: a hidden part has failed, or a task is put off."""
    state = asset.state
    state.waits, state.booked = 1 - state.booked, 0
    if rarely(tables.setup.puts_off) and state.waits and puts_off(tables, asset):
        return NONE
    leaf = asset.what[1]
    state.stop += 1
    state.next_opportunity, state.follow_up, state.is_stopped, state.has_ordered = 0, NONE, 0, 0
    state.on_asset_clock = leaf >= len(tables.modes)
    task = leaf - len(tables.modes) if state.on_asset_clock else asset.parts[leaf].next_task
    if task == NONE:
        return _fail(tables, asset, totals, leaf, now)
    if rarely(task == MENDING):
        return _mend(tables, asset, totals, asset.parts[leaf].found_by)
    return _do_task(tables, asset, totals, task, state.on_asset_clock)


def next_job(tables: Tables, asset: Asset, totals: Totals, now: float) -> int:
    """The next job of the same stop, or NONE. Only the mending of what was just found has a wait of its own."""
    state = asset.state
    if state.follow_up != NONE:
        job = _follow_up(tables, asset, totals, now)
        if job != NONE:
            return job
    state.waits = 0
    task = NONE
    on_date = state.on_asset_clock and asset.when[1] <= state.reading and asset.what[1] >= len(tables.modes)
    if on_date:
        task = asset.what[1] - len(tables.modes)
    while task == NONE and state.next_opportunity < len(tables.opportunities) and state.is_stopped:
        offered = tables.opportunities[state.next_opportunity]
        state.next_opportunity += 1
        row = tables.tasks[offered]
        part, least_age = asset.parts[row.mode], row.opportunity_age * stretch_of(state, row.opportunity_by_use)
        untouched = part.renewed_in != state.stop and asset.clocks[offered].done_in != state.stop
        if untouched and state.reading - part.new_at >= least_age * CLEARLY_SOONER:
            task = offered
    if task != NONE:
        return _do_task(tables, asset, totals, task, on_date)
    job, state.wait_job, state.waits = state.wait_job, NONE, 1
    return job


def begin_job(tables: Tables, asset: Asset, job: int, now: float) -> None:
    """Draws the job's logistic wait and its hands-on time."""
    state, row, index = asset.state, tables.jobs[job], asset.jobs_done[job]
    asset.jobs_done[job] = index + 1
    state.began = now
    state.is_stopped |= row.stops
    state.wait = draw_for(asset, tables.distributions[row.wait], index) if state.waits else 0.0
    state.duration = draw_for(asset, tables.distributions[row.duration], index)


@in_compiled_code("called")
def _follow_up(tables: Tables, asset: Asset, totals: Totals, now: float) -> int:
    """After a finding. A spare that is ordered ahead is asked for first, and the asset runs on until it comes."""
    state, index = asset.state, asset.state.follow_up
    found, part = tables.tasks[index], asset.parts[tables.tasks[index].mode]
    if found.order_job != NONE and not state.has_ordered and part.found_by == NONE:
        state.has_ordered = 1
        return found.order_job
    must_wait, state.follow_up, state.has_ordered = state.has_ordered and state.spare_comes > now, NONE, 0
    if must_wait:
        part.found_by, part.spare_comes = index, state.spare_comes
        state.awaited, state.behind_clock = state.awaited + 1, now - state.reading
    if state.awaited and part.found_by != NONE and found.order_job != NONE:
        return NONE
    state.waits = 1
    return _mend(tables, asset, totals, index)


@in_compiled_code("called")
def _mend(tables: Tables, asset: Asset, totals: Totals, index: int) -> int:
    found = tables.tasks[index]
    asset.state.age = asset.state.reading - asset.parts[found.mode].new_at
    if rarely(tables.modes[found.mode].channels):
        renew_channels(tables, asset, totals, found.mode, FIRST_FAILED)
        asset.state.follow_up = index if failed_channels(tables, asset, found.mode) else NONE
    else:
        renew(tables, asset, totals, found.mode)
    enter_part(tables, asset, found.mode)
    return found.then


def _fail(tables: Tables, asset: Asset, totals: Totals, index: int, now: float) -> int:
    mode, part, state = tables.modes[index], asset.parts[index], asset.state
    if rarely(mode.function != NONE):
        fail_channel(tables, asset, totals, index, now)
        return NONE
    state.age = state.reading - part.new_at
    job = mode.corrective
    if not (part.failed or mode.channels):
        count_failure(tables, asset, totals, index, now)
    if not mode.evident and not part.failed:
        part.failed = 1
        until_demand = draw_for(asset, tables.distributions[mode.demand], part.lives)
        part.demand_at = state.reading + until_demand * stretch_of(state, mode.demand_by_use)
        state.began, state.wait, state.duration = now, 0.0, 0.0
        if now >= tables.setup.warm_up:
            log_event(asset, totals, tables.setup.first_mode + index, NONE, 0.0, 0.0, 0.0)
        job = NONE
    elif rarely(mode.channels):
        renew_channels(tables, asset, totals, index, FAILED_ONES)
    elif mode.minimal:
        count_unprotected(asset, totals, index)
        set_age(tables, asset, index, state.age)
    else:
        if rarely(state.awaited) and part.found_by != NONE:
            on_order = tables.jobs[tables.tasks[part.found_by].order_job].spare
            state.has_own_spare, state.spare_comes = on_order == tables.jobs[job].spare, part.spare_comes
        renew(tables, asset, totals, index)
    enter_part(tables, asset, index)
    return job


def _do_task(tables: Tables, asset: Asset, totals: Totals, index: int, on_date: int) -> int:
    task, clock, state = tables.tasks[index], asset.clocks[index], asset.state
    clock.done_in = state.stop
    if rarely(state.held) and clock.fell_due < NEVER:
        _catch_up(tables, asset, totals, index)
    elif on_date:
        enter_next_date(tables, asset, index)
    if not task.on_asset_clock:
        start_interval(tables, asset, index)
    if task.kind == SHUTDOWN:
        state.age = state.reading
        return task.job
    part = asset.parts[task.mode]
    state.age = state.reading - part.new_at
    if task.kind == DISCARD:
        if rarely(tables.modes[task.mode].channels):
            renew_channels(tables, asset, totals, task.mode, ALL_OF_THEM)
        renew(tables, asset, totals, task.mode)
    elif task.kind == RESTORATION:
        count_unprotected(asset, totals, task.mode)
        period = task.factor_period * stretch_of(state, tables.modes[task.mode].life_by_use)
        set_age(tables, asset, task.mode, restored_age(state.age, task.age_factor, period))
    elif task.kind == ON_CONDITION:
        warning = draw_for(asset, tables.distributions[task.pf_interval], part.lives)
        visible = part.fails_at - state.reading <= warning * stretch_of(state, task.warning_by_use)
        uniform_number = draw_for(asset, tables.distributions[task.detection], asset.jobs_done[task.job])
        if visible and uniform_number < task.detection_probability:
            state.follow_up = index
    elif part.failed or (rarely(tables.modes[task.mode].channels) and failed_channels(tables, asset, task.mode)):
        state.follow_up = index
    enter_part(tables, asset, task.mode)
    return task.job


@in_compiled_code("called")
def _catch_up(tables: Tables, asset: Asset, totals: Totals, index: int) -> None:
    """A task that was put off is done once, however many of its dates have gone by."""
    let_go(tables, asset, totals, index, 1)
    if tables.tasks[index].on_asset_clock:
        enter_next_date(tables, asset, index)
        while asset.clocks[index].due <= asset.state.reading:
            count_missed_date(tables, asset, totals, index)
            enter_next_date(tables, asset, index)
