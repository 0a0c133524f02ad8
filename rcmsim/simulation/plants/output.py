"""The rules for a plant's output: what it is, what a stop would make of it, and whose job each lost hour is.

A change climbs from its group to the root of the layout, so its work grows only with the logarithm of the plant.
For the same reason a lost hour is put down to the root, and handed down to a group only when that group next asks.
"""

from __future__ import annotations

import math

from rcmsim.common.compiling import either, in_compiled_code
from rcmsim.model.plant import FULL
from rcmsim.simulation.plants.state import NodeRow, NodeState, Plant
from rcmsim.simulation.tables import NONE, Setup
from rcmsim.simulation.totals import Totals
from rcmsim.study.units import YEAR

_CLEARLY = 1 - FULL
"""Outputs that differ by less than this differ only by rounding."""


def _pool_output(plant: Plant, main: int, one_less_of: int) -> float:
    """Whatever is available runs if it is needed, so only the number that are stopped matters."""
    first = plant.groups[main]
    if first.size - plant.of_group[main].stopped - (main == one_less_of) >= first.needed:
        return 1.0
    total, group = 0.0, main
    while group != NONE:
        row = plant.groups[group]
        available = row.size - plant.of_group[group].stopped - (group == one_less_of)
        if row.partial or group == main or available >= row.needed:
            total += available / row.needed
        group = row.next_backup
    return 1.0 if total > FULL else total * first.partial


def _joined(joint: NodeRow, one: float, other: float) -> float:
    if not joint.adds:
        return min(one, other)
    if not joint.needed:
        return one + other
    return 1.0 if one + other > FULL * joint.needed else (one + other) / joint.needed


def _limits(joint: NodeRow, own: NodeState, child: NodeState) -> bool:
    return (joint.adds > 0) | (child.output <= own.output + _CLEARLY)


@in_compiled_code("called")
def must_wait(plant: Plant, group: int) -> bool:
    """Whether a planned stop in this group would lower the output now, though not with every other asset back."""
    row = plant.groups[group]
    if not row.takes_turns:
        return False
    node, output = row.pool, _pool_output(plant, row.main, group)
    while output < plant.of_node[node].output - _CLEARLY:
        if node == plant.state.root:
            return True
        joint = plant.nodes[plant.nodes[node].parent]
        output = _joined(joint, output, plant.of_node[joint.left + joint.right - node].output)
        node = plant.nodes[node].parent
    return False


@in_compiled_code("called")
def _count_plant(setup: Setup, totals: Totals, plant: Plant, now: float) -> None:
    """A fall that lasts no time is no outage."""
    state, root = plant.state, plant.of_node[plant.state.root]
    if now <= state.counted_to:
        return
    since, until, is_short = max(state.counted_to, setup.warm_up), min(now, setup.horizon), root.output < 1.0
    if is_short and until > since:
        totals.run.outages += not state.was_short and state.counted_to >= setup.warm_up
        totals.run.short += until - since
        totals.run.lost += (until - since) * (1.0 - root.output)
        root.lost += (until - since) * (1.0 - root.output) / root.jobs
        state.handed_to = NONE
        since, until = since - setup.warm_up, until - setup.warm_up
        for year in range(math.floor(since / YEAR), min(math.ceil(until / YEAR), len(totals.years))):
            hours = min(until, (year + 1) * YEAR) - max(since, year * YEAR)
            totals.years[year].short += hours
            totals.years[year].lost += hours * (1.0 - root.output)
    state.counted_to, state.was_short = now, is_short


@in_compiled_code("called")
def _count_pool(setup: Setup, totals: Totals, plant: Plant, main: int, now: float) -> None:
    state, output = plant.of_group[main], plant.of_node[plant.groups[main].pool].output
    hours = min(now, setup.horizon) - max(state.counted_to, setup.warm_up)
    if output < 1.0 and hours > 0.0:
        totals.groups[main].short += hours
        totals.groups[main].lost += hours * (1.0 - output)
    state.counted_to = now


def finish_output(setup: Setup, totals: Totals, plant: Plant) -> None:
    _count_plant(setup, totals, plant, setup.horizon)
    for group in range(len(plant.groups)):
        if plant.groups[group].main == group:
            _count_pool(setup, totals, plant, group, setup.horizon)


@in_compiled_code("called")
def _hand_down(plant: Plant, pool: int) -> None:
    if plant.state.handed_to == pool:
        return
    plant.state.handed_to, depth, node = pool, 0, plant.nodes[pool].parent
    while node != NONE:
        plant.path[depth], depth, node = node, depth + 1, plant.nodes[node].parent
    for step in range(depth - 1, -1, -1):
        joint, own = plant.nodes[plant.path[step]], plant.of_node[plant.path[step]]
        left, right = plant.of_node[joint.left], plant.of_node[joint.right]
        left.lost += either((left.jobs > 0) & _limits(joint, own, left), own.lost, 0.0)
        right.lost += either((right.jobs > 0) & _limits(joint, own, right), own.lost, 0.0)
        own.lost = 0.0


def lost_for_each_job(setup: Setup, totals: Totals, plant: Plant, group: int, now: float) -> float:
    """The hours of output so far that a job would have to answer for, had it stopped an asset here from the start."""
    pool = plant.groups[group].pool
    if plant.of_node[pool].jobs:
        _count_plant(setup, totals, plant, now)
        _hand_down(plant, pool)
    return plant.of_node[pool].lost


def renew_output(setup: Setup, totals: Totals, plant: Plant, main: int, now: float) -> None:
    """After a change in the number that are stopped in a group or its backups."""
    output = _pool_output(plant, main, NONE)
    if output < 1.0 or plant.of_node[plant.groups[main].pool].output < 1.0:
        _set_output(setup, totals, plant, main, output, now)


@in_compiled_code("called")
def _set_output(setup: Setup, totals: Totals, plant: Plant, main: int, output: float, now: float) -> None:
    node = plant.groups[main].pool
    own = plant.of_node[node]
    _count_plant(setup, totals, plant, now)
    _count_pool(setup, totals, plant, main, now)
    _hand_down(plant, node)
    own.output, own.jobs, group = output, 0, main
    while group != NONE and output < 1.0:
        own.jobs, group = own.jobs + plant.of_group[group].stopped, plant.groups[group].next_backup
    while plant.nodes[node].parent != NONE:
        node = plant.nodes[node].parent
        joint, own = plant.nodes[node], plant.of_node[node]
        left, right = plant.of_node[joint.left], plant.of_node[joint.right]
        own.output = _joined(joint, left.output, right.output)
        own.jobs = left.jobs * _limits(joint, own, left) + right.jobs * _limits(joint, own, right)
        if joint.needed and own.output == 1.0:  # the other branches cover for it
            own.jobs = 0
