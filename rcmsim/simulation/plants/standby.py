"""The rules for who runs and who stands idle, and for whose turn it is to have a planned stop."""

from __future__ import annotations

import math

from rcmsim.common.compiling import in_compiled_code
from rcmsim.model.plant import FULL
from rcmsim.simulation.plants.lines import (
    HAS_WAITERS,
    IDLE_LINE,
    RUNNING_LINE,
    TURN_LINE,
    group_at,
    is_alone,
    join,
    leave,
    link_of,
    waiting_groups,
    wake,
)
from rcmsim.simulation.plants.output import lost_for_each_job, must_wait, renew_output
from rcmsim.simulation.plants.state import IDLE, RUNNING, STOPPED, Plant
from rcmsim.simulation.tables import NONE, Setup
from rcmsim.simulation.totals import Totals


@in_compiled_code("called")
def open_plant(plant: Plant) -> None:
    """The first assets of each group are running, and nobody has been called."""
    plant.state.counted_to, plant.state.was_short, plant.state.handed_to = 0.0, 0, NONE
    for link in range(len(plant.after)):
        plant.before[link] = plant.after[link] = link
    for node in range(len(plant.nodes)):
        own = plant.of_node[node]
        own.output, own.jobs, own.lost = plant.nodes[node].full_output, 0, 0.0
    for group in range(len(plant.groups)):
        row, state = plant.groups[group], plant.of_group[group]
        running = row.size if not row.stands_by else row.needed if row.main == group else 0
        state.running, state.stopped, state.counted_to = 0, row.size, 0.0
        for place in range(row.size):
            post = plant.posts[plant.starts[group].asset + place]
            post.duty, post.is_called, post.calls, post.in_spell = STOPPED, 0, 0, 0
            _put_on(plant, plant.starts[group].asset + place, RUNNING if place < running else IDLE)


def _put_on(plant: Plant, number: int, duty: int) -> None:
    post = plant.posts[number]
    state = plant.of_group[post.group]
    state.running += (duty == RUNNING) - (post.duty == RUNNING)
    state.stopped += (duty == STOPPED) - (post.duty == STOPPED)
    post.duty = duty
    if plant.groups[post.group].stands_by:
        _change_line(plant, number)


@in_compiled_code("called")
def _change_line(plant: Plant, number: int) -> None:
    post = plant.posts[number]
    leave(plant, number)
    if post.duty != STOPPED:
        join(plant, link_of(plant, post.group, RUNNING_LINE if post.duty == RUNNING else IDLE_LINE), number)


def stop_for_job(setup: Setup, totals: Totals, plant: Plant, number: int, now: float) -> None:
    post = plant.posts[number]
    if post.duty != STOPPED:
        post.is_called = 0
        if setup.puts_off:
            _leave_turn(plant, number)
        _change_duty(setup, totals, plant, number, STOPPED, now)
    post.lost_before = lost_for_each_job(setup, totals, plant, post.group, now)


def count_loss(setup: Setup, totals: Totals, plant: Plant, number: int, job: int, now: float) -> None:
    """At the end of a job that stopped the asset."""
    post = plant.posts[number]
    totals.jobs[job].lost += lost_for_each_job(setup, totals, plant, post.group, now) - post.lost_before


def return_to_service(setup: Setup, totals: Totals, plant: Plant, number: int, now: float) -> None:
    post = plant.posts[number]
    if post.duty == STOPPED:
        _change_duty(setup, totals, plant, number, IDLE if plant.groups[post.group].stands_by else RUNNING, now)


def _change_duty(setup: Setup, totals: Totals, plant: Plant, number: int, duty: int, now: float) -> None:
    row, before = plant.groups[plant.posts[number].group], plant.of_node[plant.state.root].output
    _put_on(plant, number, duty)
    if row.stands_by or row.next_backup != NONE:
        _call_up(plant, row.main, number)
    renew_output(setup, totals, plant, row.main, now)
    has_fallen, link = plant.of_node[plant.state.root].output < before, plant.after[waiting_groups(plant)]
    while link != waiting_groups(plant):
        if has_fallen or plant.groups[group_at(plant, link)].section == row.section:
            _offer_turn(plant, group_at(plant, link))
        link = plant.after[link]


@in_compiled_code("called")
def _call_up(plant: Plant, main: int, changed: int) -> None:
    """A group and then each of its backups runs as many as are needed. `changed` has just stopped or come back."""
    short, group = 1.0, main
    while group != NONE:
        row, state = plant.groups[group], plant.of_group[group]
        available = row.size - state.stopped
        wanted = min(available, math.ceil((short - 1.0 + FULL) * row.needed)) if row.stands_by else available
        if group != main and not row.partial and wanted > 0:
            wanted = row.needed if available >= row.needed else 0
        while state.running < wanted:
            if plant.posts[changed].duty == IDLE and plant.posts[changed].group == group:
                _put_on(plant, changed, RUNNING)  # straight from its job, so without a call
            else:
                longest_idle = plant.after[link_of(plant, group, IDLE_LINE)]
                _put_on(plant, longest_idle, RUNNING)
                plant.posts[longest_idle].is_called = 1
                wake(plant, longest_idle)
        while state.running > wanted:
            longest_running = plant.after[link_of(plant, group, RUNNING_LINE)]
            _put_on(plant, longest_running, IDLE)
            wake(plant, longest_running)
        short, group = max(short - wanted / row.needed, 0.0), row.next_backup


@in_compiled_code("called")
def _offer_turn(plant: Plant, group: int) -> None:
    line = link_of(plant, group, TURN_LINE)
    if not is_alone(plant, line) and not must_wait(plant, group):
        wake(plant, plant.after[line] - len(plant.posts))


@in_compiled_code("called")
def wait_for_turn(plant: Plant, number: int) -> None:
    group = plant.posts[number].group
    join(plant, link_of(plant, group, TURN_LINE), len(plant.posts) + number)
    join(plant, waiting_groups(plant), link_of(plant, group, HAS_WAITERS))


@in_compiled_code("called")
def give_up_turn(plant: Plant, number: int) -> None:
    """It has nothing to stop for now, so the next in line may."""
    if not is_alone(plant, len(plant.posts) + number):
        _leave_turn(plant, number)
        _offer_turn(plant, plant.posts[number].group)


def _leave_turn(plant: Plant, number: int) -> None:
    group = plant.posts[number].group
    leave(plant, len(plant.posts) + number)
    if is_alone(plant, link_of(plant, group, TURN_LINE)):
        leave(plant, link_of(plant, group, HAS_WAITERS))
