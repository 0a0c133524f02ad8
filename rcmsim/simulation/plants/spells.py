"""The rules for a spell, in which a plant's asset runs or stands idle until something changes that.

It ends when something falls due, when the asset is called or stood down, or when its turn or its booking comes.
"""

from __future__ import annotations

from rcmsim.simulation.booking import bring_forward, come_in, needs_no_booking
from rcmsim.simulation.plants.idling import answer_call, next_while_idle, stand_idle
from rcmsim.simulation.plants.output import must_wait
from rcmsim.simulation.plants.standby import give_up_turn, wait_for_turn
from rcmsim.simulation.plants.state import IDLE, Plant
from rcmsim.simulation.state import Asset
from rcmsim.simulation.tables import NEVER, NONE, Tables
from rcmsim.simulation.task_rules import FINISHED, expect_spares, first_job, run_to_next_stop
from rcmsim.simulation.totals import Totals


def begin_spell(tables: Tables, asset: Asset, plant: Plant, now: float) -> bool:
    """Sets the hours that it lasts unless the asset is woken. Returns whether the asset may book its stops."""
    state, post = asset.state, plant.posts[asset.state.number]
    if state.awaited:
        expect_spares(tables, asset, now)
    is_waiting = state.held > 0 and must_wait(plant, post.group)
    has_its_turn = state.held > 0 and not is_waiting and needs_no_booking(tables, asset) != NONE
    if is_waiting:
        wait_for_turn(plant, state.number)
    elif tables.setup.puts_off and not has_its_turn:
        give_up_turn(plant, state.number)
    hours = max((next_while_idle(tables, asset) if post.duty == IDLE else asset.when[1]) - state.reading, 0.0)
    if post.is_called or has_its_turn:
        hours = 0.0
    post.in_spell, post.was_idle, post.is_last = 1, post.duty == IDLE, now + hours > tables.setup.horizon
    post.hours = max(tables.setup.horizon - now, 0.0) if post.is_last else hours
    post.since, post.until = now, now + post.hours
    return state.held > 0 and not is_waiting


def end_spell(tables: Tables, asset: Asset, totals: Totals, plant: Plant, now: float) -> bool:
    """Brings the asset's ages up to now. False if the run is over for it."""
    post = plant.posts[asset.state.number]
    post.in_spell, ran_its_course = 0, now >= post.until
    hours = post.hours if ran_its_course else now - post.since
    if post.was_idle and hours > 0.0:
        stand_idle(tables, asset, hours)
    if ran_its_course and (hours > 0.0 or post.is_last):
        hours = NEVER  # up to the very date, which a sum of hours could miss by rounding
    return run_to_next_stop(tables, asset, totals, post.since, hours) != FINISHED


def job_after_spell(tables: Tables, asset: Asset, totals: Totals, plant: Plant, called_by: int, now: float) -> int:
    """The first job of a stop, or NONE if the asset goes on to another spell. `called_by` is a crew, or NONE."""
    state, post = asset.state, plant.posts[asset.state.number]
    if post.is_called:
        post.is_called, post.calls = 0, post.calls + 1
        answer_call(tables, asset, post.calls)
    state.must_wait = tables.setup.puts_off and must_wait(plant, post.group)
    if state.held and not state.must_wait:
        if called_by != NONE:
            come_in(tables, asset, called_by)
        elif asset.when[1] > state.reading and needs_no_booking(tables, asset) != NONE:
            bring_forward(tables, asset, needs_no_booking(tables, asset), NONE)
    return first_job(tables, asset, totals, now) if asset.when[1] <= state.reading else NONE
