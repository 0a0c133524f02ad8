"""The rules for an asset's parts and clocks: their ages, their next failure, and when each task falls due.

Everything is in hours of service. What counts use is written for an asset of the mean use, and is stretched here for
each asset's own.
"""

from __future__ import annotations

from rcmsim.common.arrays import Ages
from rcmsim.common.compiling import either, in_compiled_code, rarely
from rcmsim.simulation.agenda import enter
from rcmsim.simulation.counting import count_lateness, count_unprotected
from rcmsim.simulation.sampling import draw_beyond, draw_for
from rcmsim.simulation.state import Asset, AssetState
from rcmsim.simulation.tables import NEVER, NONE, Tables, TaskRow
from rcmsim.simulation.totals import Totals

# Sums of intervals that should be equal differ by rounding. Within this margin they are a tie.
CLEARLY_SOONER = 1.0 - 1e-13
MENDING = -2
"""In place of a part's next task: the spare for what was found in it has come."""


def stretch_of(state: AssetState, by_use: int) -> float:
    return state.stretch if by_use else 1.0


def interval_of(task: TaskRow, state: AssetState) -> float:
    """Whichever comes first."""
    by_use = task.use_interval * state.stretch
    return by_use if by_use < task.calendar_interval else task.calendar_interval


def to_next_multiple(value: Ages, interval: Ages) -> Ages:
    return ((value / interval + 1e-9) // 1.0 + 1.0) * interval - value


def to_a_tick(tables: Tables, hours: float) -> float:
    return (hours / tables.setup.tick + 0.5) // 1.0 * tables.setup.tick


def renew(tables: Tables, asset: Asset, totals: Totals, index: int) -> None:
    mode, part, state = tables.modes[index], asset.parts[index], asset.state
    if not mode.evident:
        count_unprotected(asset, totals, index)
    state.renewals += mode.has_life
    part.renewed_in = state.stop
    if rarely(state.awaited) and part.found_by != NONE:
        part.found_by, state.awaited = NONE, state.awaited - 1
    set_age(tables, asset, index, 0.0)
    for task in range(mode.first_task, mode.end_task):
        start_interval(tables, asset, task)
        if rarely(state.held):
            let_go(tables, asset, totals, task, 0)


def start_interval(tables: Tables, asset: Asset, task: int) -> None:
    """Of a task on the age clock."""
    clock = asset.clocks[task]
    clock.due, clock.idled = asset.state.reading + interval_of(tables.tasks[task], asset.state), 0.0


@in_compiled_code("called")
def let_go(tables: Tables, asset: Asset, totals: Totals, task: int, is_done: int) -> None:
    """The task is no longer put off, if it was."""
    if asset.clocks[task].fell_due < NEVER:
        count_lateness(tables, asset, totals, task, is_done)
        asset.clocks[task].fell_due = NEVER
        asset.state.held -= 1


def set_age(tables: Tables, asset: Asset, index: int, age: float) -> None:
    """The part is working and has this age. Its next failure is drawn given that it has survived so far."""
    mode, part, state = tables.modes[index], asset.parts[index], asset.state
    scale = state.life_factor * state.stretch if mode.life_by_use else state.life_factor
    if age > 0.0:
        life = scale * draw_beyond(tables.distributions[mode.life], state.key, part.lives, age / scale)
    else:
        life = scale * draw_for(asset, tables.distributions[mode.life], part.lives)
    part.new_at = state.reading - age
    part.fails_at = state.reading + (life - age)
    part.lives += 1
    part.failed = 0


def enter_part(tables: Tables, asset: Asset, index: int) -> None:
    """A failure comes before a task that is due at the same moment, and a discard before lesser tasks."""
    mode, part, state = tables.modes[index], asset.parts[index], asset.state
    soonest, first = part.demand_at if part.failed else part.fails_at, NONE
    for task in range(mode.first_task, mode.end_task):
        due = asset.clocks[task].due
        is_sooner = due < soonest * CLEARLY_SOONER
        soonest, first = either(is_sooner, due, soonest), either(is_sooner, task, first)
    part.next_task = first
    if rarely(state.awaited) and part.found_by != NONE and part.spare_comes - state.behind_clock < soonest:
        soonest, part.next_task = part.spare_comes - state.behind_clock, MENDING
    enter(asset.when, asset.what, index, soonest if soonest > state.reading else state.reading)


@in_compiled_code("called")
def enter_next_date(tables: Tables, asset: Asset, index: int) -> None:
    """Of a task on the asset's clock."""
    task, clock, state = tables.tasks[index], asset.clocks[index], asset.state
    if task.first_date == NONE:
        interval = interval_of(task, state)
        due = (clock.dates_passed + 1) * interval
        if state.meter and task.use_interval < NEVER:
            first = to_next_multiple(state.meter, task.use_interval) * state.stretch
            due -= interval - min(first, interval)
        clock.due, clock.idled = to_a_tick(tables, due) + clock.put_back, 0.0
    else:
        clock.due = tables.dates[task.first_date + clock.dates_passed]
    clock.dates_passed += 1
    enter(asset.when, asset.what, len(tables.modes) + index, clock.due)
