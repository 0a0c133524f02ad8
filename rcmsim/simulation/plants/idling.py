"""The rules for an asset that stands idle: its calendar goes on, and whatever counts use is put back."""

from __future__ import annotations

from rcmsim.common.compiling import in_compiled_code
from rcmsim.simulation.agenda import enter
from rcmsim.simulation.parts import enter_part, to_a_tick
from rcmsim.simulation.sampling import draw_for
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import NEVER, NONE, Tables


def _by_the_calendar(tables: Tables, asset: Asset, index: int) -> float:
    """The reading at which a task falls due however little the asset is used."""
    task, clock = tables.tasks[index], asset.clocks[index]
    if task.calendar_interval == NEVER:
        return NEVER
    if clock.fell_due < NEVER:
        return clock.due
    return clock.due + max(task.calendar_interval - task.use_interval * asset.state.stretch - clock.idled, 0.0)


@in_compiled_code("called")
def next_while_idle(tables: Tables, asset: Asset) -> float:
    """The reading at which something happens to it if it is not called."""
    state, soonest = asset.state, NEVER
    if asset.when[1] <= state.reading:
        return state.reading
    for index in range(len(tables.modes)):
        mode, part = tables.modes[index], asset.parts[index]
        if not (mode.demand_by_use if part.failed else mode.life_by_use):
            soonest = min(soonest, part.demand_at if part.failed else part.fails_at)
        if part.found_by != NONE:
            soonest = min(soonest, part.spare_comes - state.behind_clock)
    for index in range(len(tables.tasks)):
        soonest = min(soonest, _by_the_calendar(tables, asset, index))
    return soonest


@in_compiled_code("called")
def stand_idle(tables: Tables, asset: Asset, hours: float) -> None:
    """Before its reading goes on by these hours."""
    for index in range(len(tables.tasks)):
        clock, latest = asset.clocks[index], _by_the_calendar(tables, asset, index)
        later = min(hours, latest - clock.due) if latest < NEVER else hours
        clock.idled += hours
        if tables.tasks[index].on_asset_clock:
            later = to_a_tick(tables, later)  # so that tasks which fall due together go on doing so
            clock.put_back += later
            enter(asset.when, asset.what, len(tables.modes) + index, clock.due + later)
        clock.due += later
    for index in range(len(tables.modes)):
        mode, part = tables.modes[index], asset.parts[index]
        if mode.life_by_use:
            part.new_at += hours
            part.fails_at += 0.0 if part.failed else hours
        if mode.demand_by_use and part.failed:
            part.demand_at += hours
        enter_part(tables, asset, index)


@in_compiled_code("called")
def answer_call(tables: Tables, asset: Asset, call: int) -> None:
    """Whatever keeps it from starting falls due at once, and is then a failure like any other."""
    for index in range(len(tables.modes)):
        mode, part = tables.modes[index], asset.parts[index]
        if mode.on_call and part.failed:
            part.demand_at = asset.state.reading
            enter_part(tables, asset, index)
        elif mode.start_chance and draw_for(asset, tables.distributions[mode.demand], call) < mode.start_chance:
            part.fails_at = asset.state.reading
            enter_part(tables, asset, index)
