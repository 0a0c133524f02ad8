"""The maintenance rules: what falls due next, which jobs join a stop, and what each does to the parts.

Both engines call these functions, so they use only what numba can compile, and know nothing of clocks or queues.
Ages stand still during a stop, so a job has its effect on them as soon as it is chosen.
"""

from __future__ import annotations

from rcmsim.model.restoration import restored_age
from rcmsim.simulation.agenda import clear, enter
from rcmsim.simulation.counting import close_asset, count_failure, count_unprotected, log_event
from rcmsim.simulation.random_numbers import scramble
from rcmsim.simulation.sampling import draw, draw_beyond
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import DISCARD, NEVER, NONE, ON_CONDITION, RESTORATION, SHUTDOWN, Tables
from rcmsim.simulation.totals import Totals

FINISHED = -1.0
# Sums of intervals that should be equal differ by rounding. Within this margin they are a tie.
_CLEARLY_SOONER = 1.0 - 1e-13


def start_asset(tables: Tables, asset: Asset, run_key: int, number: int) -> None:
    state = asset.state
    state.number, state.key = number, scramble(run_key, number)
    state.reading, state.counted_from, state.counting = 0.0, NEVER, 1
    state.renewals = state.failures = state.stop = 0
    clear(asset.when, asset.what)
    for job in range(len(tables.jobs)):
        asset.jobs_done[job] = 0
    for index in range(len(tables.tasks)):
        task, clock = tables.tasks[index], asset.clocks[index]
        clock.dates_passed, clock.done_in = 0, NONE
        if task.on_asset_clock:
            _enter_next_date(tables, asset, index)
        else:
            clock.due = max(0.0, task.interval - tables.modes[task.mode].age)
    for mode in range(len(tables.modes)):
        part = asset.parts[mode]
        part.lives, part.failed, part.renewed_in = 0, 0, NONE
        _set_age(tables, asset, mode, tables.modes[mode].age)
        _enter_part(tables, asset, mode)


def run_to_next_stop(tables: Tables, asset: Asset, totals: Totals, now: float) -> float:
    """The hours that the asset now runs for, or FINISHED if the run is over for it before it next stops."""
    setup, state = tables.setup, asset.state
    if state.renewals >= setup.lifecycles:
        close_asset(tables, asset, totals, now)
        if not setup.shared:  # otherwise it goes on loading the crews and spares, uncounted
            return FINISHED
    due = asset.when[1]
    reach = due if due < setup.last_reading else setup.last_reading
    hours = reach - state.reading
    if state.counted_from == NEVER and now + hours >= setup.warm_up:
        state.counted_from = state.reading + max(0.0, setup.warm_up - now)
    if now + hours > totals.run.end:
        state.reading += max(0.0, totals.run.end - now)
        close_asset(tables, asset, totals, totals.run.end)
        return FINISHED
    state.reading = reach
    if due > setup.last_reading:
        close_asset(tables, asset, totals, now + hours)
        return FINISHED
    return hours


def first_job(tables: Tables, asset: Asset, totals: Totals, now: float) -> int:
    """The job that stops the asset, or NONE when a hidden part has failed and the asset runs on."""
    state, leaf = asset.state, asset.what[1]
    state.stop += 1
    state.next_opportunity, state.follow_up, state.waits = 0, NONE, 1
    state.on_calendar = leaf >= len(tables.modes)
    task = leaf - len(tables.modes) if state.on_calendar else asset.parts[leaf].next_task
    if task == NONE:
        return _fail(tables, asset, totals, leaf, now)
    return _do_task(tables, asset, totals, task, state.on_calendar)


def next_job(tables: Tables, asset: Asset, totals: Totals) -> int:
    """The next job of the same stop, or NONE. Only the mending of what was just found has a wait of its own."""
    state = asset.state
    if state.follow_up != NONE:
        found = tables.tasks[state.follow_up]
        state.follow_up, state.waits = NONE, 1
        _renew(tables, asset, totals, found.mode)
        _enter_part(tables, asset, found.mode)
        return found.then
    state.waits = 0
    task = NONE
    on_date = state.on_calendar and asset.when[1] <= state.reading and asset.what[1] >= len(tables.modes)
    if on_date:
        task = asset.what[1] - len(tables.modes)
    while task == NONE and state.next_opportunity < len(tables.opportunities):
        offered = tables.opportunities[state.next_opportunity]
        state.next_opportunity += 1
        part = asset.parts[tables.tasks[offered].mode]
        untouched = part.renewed_in != state.stop and asset.clocks[offered].done_in != state.stop
        if untouched and state.reading - part.new_at >= tables.tasks[offered].opportunity_age * _CLEARLY_SOONER:
            task = offered
    return NONE if task == NONE else _do_task(tables, asset, totals, task, on_date)


def begin_job(tables: Tables, asset: Asset, job: int, now: float) -> None:
    """Draws the job's logistic wait and its hands-on time."""
    state, row, index = asset.state, tables.jobs[job], asset.jobs_done[job]
    asset.jobs_done[job] = index + 1
    state.began = now
    state.wait = draw(tables.distributions[row.wait], state.key, index) if state.waits else 0.0
    state.duration = draw(tables.distributions[row.duration], state.key, index)


def lead_time(tables: Tables, asset: Asset, job: int) -> float:
    """Of the spare that is ordered to replace the one that this job takes."""
    return draw(tables.distributions[tables.jobs[job].lead_time], asset.state.key, asset.jobs_done[job])


def _fail(tables: Tables, asset: Asset, totals: Totals, index: int, now: float) -> int:
    mode, part, state = tables.modes[index], asset.parts[index], asset.state
    state.age = state.reading - part.new_at
    job = mode.corrective
    if not part.failed:
        count_failure(tables, asset, totals, index, now)
    if not mode.evident and not part.failed:
        part.failed = 1
        part.demand_at = state.reading + draw(tables.distributions[mode.demand], state.key, part.lives)
        state.began, state.wait, state.duration = now, 0.0, 0.0
        if now >= tables.setup.warm_up:
            log_event(asset, totals, index, NONE, 0.0, 0.0, 0.0)
        job = NONE
    elif mode.minimal:
        count_unprotected(asset, totals, index)
        _set_age(tables, asset, index, state.age)
    else:
        _renew(tables, asset, totals, index)
    _enter_part(tables, asset, index)
    return job


def _do_task(tables: Tables, asset: Asset, totals: Totals, index: int, on_date: int) -> int:
    task, clock, state = tables.tasks[index], asset.clocks[index], asset.state
    clock.done_in = state.stop
    if on_date:
        _enter_next_date(tables, asset, index)
    elif not task.on_asset_clock:
        clock.due = state.reading + task.interval
    if task.kind == SHUTDOWN:
        state.age = state.reading
        return task.job
    part = asset.parts[task.mode]
    state.age = state.reading - part.new_at
    if task.kind == DISCARD:
        _renew(tables, asset, totals, task.mode)
    elif task.kind == RESTORATION:
        count_unprotected(asset, totals, task.mode)
        _set_age(tables, asset, task.mode, restored_age(state.age, task.age_factor, task.factor_period))
    elif task.kind == ON_CONDITION:
        visible = part.fails_at - state.reading <= draw(tables.distributions[task.pf_interval], state.key, part.lives)
        uniform_number = draw(tables.distributions[task.detection], state.key, asset.jobs_done[task.job])
        if visible and uniform_number < task.detection_probability:
            state.follow_up = index
    elif part.failed:
        state.follow_up = index
    _enter_part(tables, asset, task.mode)
    return task.job


def _renew(tables: Tables, asset: Asset, totals: Totals, index: int) -> None:
    mode, state = tables.modes[index], asset.state
    if not mode.evident:
        count_unprotected(asset, totals, index)
    state.renewals += 1
    asset.parts[index].renewed_in = state.stop
    _set_age(tables, asset, index, 0.0)
    for task in range(mode.first_task, mode.end_task):
        asset.clocks[task].due = state.reading + tables.tasks[task].interval


def _set_age(tables: Tables, asset: Asset, index: int, age: float) -> None:
    """The part is working and has this age. Its next failure is drawn given that it has survived so far."""
    part, state = asset.parts[index], asset.state
    part.new_at = state.reading - age
    part.fails_at = state.reading + (
        draw_beyond(tables.distributions[tables.modes[index].life], state.key, part.lives, age) - age
    )
    part.lives += 1
    part.failed = 0


def _enter_part(tables: Tables, asset: Asset, index: int) -> None:
    """A failure comes before a task that is due at the same moment, and a discard before lesser tasks."""
    mode, part = tables.modes[index], asset.parts[index]
    soonest, part.next_task = part.demand_at if part.failed else part.fails_at, NONE
    for task in range(mode.first_task, mode.end_task):
        if asset.clocks[task].due < soonest * _CLEARLY_SOONER:
            soonest, part.next_task = asset.clocks[task].due, task
    enter(asset.when, asset.what, index, soonest if soonest > asset.state.reading else asset.state.reading)


def _enter_next_date(tables: Tables, asset: Asset, index: int) -> None:
    task, clock, tick = tables.tasks[index], asset.clocks[index], tables.setup.tick
    if task.first_date == NONE:
        clock.due = ((clock.dates_passed + 1) * task.interval / tick + 0.5) // 1.0 * tick
    else:
        clock.due = tables.dates[task.first_date + clock.dates_passed]
    clock.dates_passed += 1
    enter(asset.when, asset.what, len(tables.modes) + index, clock.due)
