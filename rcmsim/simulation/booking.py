"""The rules for booking a planned stop with a crew that has a shift.

Such a task is put off when it falls due, and the asset runs on. Its name goes in the crew's diary, and the crew calls
it in once the shift is on, a place is free and the work fits. A task that may be put off only so far stops the asset
then, like any other. In a plant, a stop is put off in the same way until it is the asset's turn.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.compiling import in_compiled_code
from rcmsim.simulation.agenda import AT_ONCE, enter, width_for
from rcmsim.simulation.parts import enter_part, interval_of
from rcmsim.simulation.sampling import draw_for
from rcmsim.simulation.shifts import MOMENT, left_of_shift, until_next_shift
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import NEVER, NONE, Tables

_AHEAD_OF_THE_REST = 1e9
"""In hours: a task with a last date comes before any without."""


class Diary(NamedTuple):
    """For each crew, two trees like the agenda's with a leaf for each asset. A node holds the least below it."""

    turn: Any
    """The asset with the least is next, if its work fits. NEVER if it has nothing to book."""
    work: Any


def blank_diary(tables: Tables) -> Diary:
    shape = (len(tables.crews) * tables.setup.books, width_for(tables.setup.assets))
    return Diary(np.full(shape, NEVER), np.full(shape, NEVER))


@in_compiled_code("called")
def puts_off(tables: Tables, asset: Asset) -> bool:
    """Whether what falls due now must wait for a booking, or for its turn."""
    leaf, state = asset.what[1], asset.state
    first = leaf - len(tables.modes) if leaf >= len(tables.modes) else asset.parts[leaf].next_task
    if first < 0 or not tables.tasks[first].may_be_put_off:
        return False
    if asset.clocks[first].fell_due < NEVER:  # its last date has come
        bring_forward(tables, asset, first, NONE)
        return False
    is_booked = bool(state.must_wait)
    if not tables.tasks[first].on_asset_clock:
        is_booked |= tables.tasks[first].crew != NONE
        if is_booked:
            _put_off(tables, asset, first)
        return is_booked
    for index in range(tables.setup.asset_clock_tasks):
        is_booked |= tables.tasks[index].crew != NONE and asset.clocks[index].due <= state.reading
    for index in range(tables.setup.asset_clock_tasks if is_booked else 0):
        clock = asset.clocks[index]
        if tables.tasks[index].may_be_put_off and clock.due <= state.reading and clock.fell_due == NEVER:
            _put_off(tables, asset, index)
    return is_booked


@in_compiled_code("called")
def _put_off(tables: Tables, asset: Asset, index: int) -> None:
    task, clock, state = tables.tasks[index], asset.clocks[index], asset.state
    clock.fell_due, clock.due = state.reading, state.reading + task.longest_delay * interval_of(task, state)
    state.held += 1
    if task.on_asset_clock:
        enter(asset.when, asset.what, len(tables.modes) + index, clock.due)
    else:
        enter_part(tables, asset, task.mode)


def _shares_stop(tables: Tables, asset: Asset, first: int, other: int) -> bool:
    together = other == first or (tables.tasks[first].on_asset_clock and tables.tasks[other].on_asset_clock)
    return bool(together) and asset.clocks[other].fell_due < NEVER


@in_compiled_code("called")
def bring_forward(tables: Tables, asset: Asset, first: int, crew: int) -> None:
    """The tasks of a stop go to the top of the agenda, with the crew's own first so that it is not kept waiting."""
    task = tables.tasks[first]
    if not task.on_asset_clock:
        asset.parts[task.mode].next_task = first
        enter(asset.when, asset.what, task.mode, AT_ONCE)
        return
    for index in range(tables.setup.asset_clock_tasks):
        if asset.clocks[index].fell_due < NEVER:
            is_its_own = crew != NONE and tables.tasks[index].crew == crew
            enter(asset.when, asset.what, len(tables.modes) + index, AT_ONCE if is_its_own else 0.0)


@in_compiled_code("called")
def needs_no_booking(tables: Tables, asset: Asset) -> int:
    """The first task of a stop that is put off only until its turn, or NONE."""
    first, is_booked = NONE, False
    for index in range(len(tables.tasks)):
        task = tables.tasks[index]
        if asset.clocks[index].fell_due < NEVER:
            if not task.on_asset_clock and task.crew == NONE:
                return index
            if task.on_asset_clock:
                first, is_booked = index, is_booked or task.crew != NONE
    return NONE if is_booked else first


@in_compiled_code("called")
def _next_to_book(tables: Tables, asset: Asset, crew: int) -> tuple[int, float]:
    """The first task of the asset's most pressing stop with this crew, and its turn as a reading."""
    first, least, last_date = NONE, NEVER, NEVER
    for index in range(tables.setup.asset_clock_tasks):  # these share a stop, and so its last date
        if asset.clocks[index].fell_due < NEVER:
            last_date = min(last_date, asset.clocks[index].due)
    for index in range(len(tables.tasks)):
        task, clock = tables.tasks[index], asset.clocks[index]
        if task.crew == crew and clock.fell_due < NEVER:
            latest = last_date if task.on_asset_clock else clock.due
            turn = latest - _AHEAD_OF_THE_REST if latest < NEVER else clock.fell_due
            if turn < least:
                first, least = index, turn
    return first, least


@in_compiled_code("called")
def book(tables: Tables, asset: Asset, diary: Diary, crew: int, now: float) -> bool:
    """Puts the asset in the crew's diary, if it has a stop to book there."""
    first, turn = _next_to_book(tables, asset, crew)
    if first == NONE:
        return False
    state, work = asset.state, 0.0
    for index in range(max(tables.setup.asset_clock_tasks, first + 1)):
        if _shares_stop(tables, asset, first, index):
            task = tables.tasks[index]
            duration = tables.distributions[tables.jobs[task.job].duration]
            work += draw_for(asset, duration, asset.jobs_done[task.job] + task.like_parts_ahead)
    # Work that is longer than a shift starts with one.
    _write(diary, crew, state.number, turn + now - state.reading, min(work, tables.crews[crew].longest_spell))
    return True


def strike_out(diary: Diary, number: int) -> None:
    for crew in range(len(diary.turn)):
        _write(diary, crew, number, NEVER, NEVER)


@in_compiled_code("called")
def _write(diary: Diary, crew: int, number: int, turn: float, work: float) -> None:
    turns, works = diary.turn[crew], diary.work[crew]
    node = (len(turns) >> 1) + number
    if turns[node] == turn == NEVER:
        return
    turns[node], works[node] = turn, work
    while node > 1:
        turn, work = min(turn, turns[node ^ 1]), min(work, works[node ^ 1])
        node >>= 1
        turns[node], works[node] = turn, work


def next_to_call(tables: Tables, diary: Diary, crew: int, now: float) -> int:
    """For a free place: the first asset in turn whose work fits in what is left of the shift, or NONE."""
    turns, works, left = diary.turn[crew], diary.work[crew], left_of_shift(tables, crew, now) + MOMENT
    first_leaf, node, found, least = len(turns) >> 1, 1, NONE, NEVER
    while node:
        if works[node] <= left and turns[node] < least:
            if node < first_leaf:
                node *= 2
                continue
            found, least = node - first_leaf, turns[node]
        while node & 1:
            node >>= 1
        node += node > 0
    return found


def until_next_look(tables: Tables, diary: Diary, crew: int, now: float) -> float:
    """When a crew that can call nobody now opens its diary again, unless it is told of a change before then."""
    return until_next_shift(tables, crew, now) if diary.turn[crew][1] < NEVER else NEVER


def hours_it_can_run(tables: Tables, asset: Asset, now: float) -> float:
    """While it waits to be called."""
    return max(0.0, min(asset.when[1] - asset.state.reading, tables.setup.horizon - now))


@in_compiled_code("called")
def come_in(tables: Tables, asset: Asset, crew: int) -> None:
    """The crew has called. The stop's logistic wait is then put after the work, which it must not delay."""
    state, (first, _) = asset.state, _next_to_book(tables, asset, crew)
    state.booked = 1
    for index in range(max(tables.setup.asset_clock_tasks, first + 1)):
        if state.wait_job == NONE and _shares_stop(tables, asset, first, index):
            state.wait_job = tables.tasks[index].wait_job
    bring_forward(tables, asset, first, crew)
