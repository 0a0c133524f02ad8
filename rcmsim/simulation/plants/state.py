"""A plant's own tables, and what a run knows of it. Like the fleet's, they are objects, or records if compiled.

The rows of all groups stand one after another in the fleet's tables. An asset sees only those of its own group,
numbered from 0, so the rules for one asset are the same as in a fleet.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from rcmsim.simulation.tables import NONE, Setup, Tables
from rcmsim.simulation.totals import Totals

RUNNING, IDLE, STOPPED = range(3)
LINKS_OF_ASSET, LINKS_OF_GROUP, LINKS_OF_PLANT = 3, 4, 2


@dataclass(slots=True)
class GroupRow:
    size: int
    needed: int
    stands_by: int
    partial: int
    takes_turns: int
    pool: int
    """The node of the layout that it counts towards."""
    section: int
    """The highest node in which its stops and others' can cover for one another."""
    main: int
    next_backup: int
    asset_clock_tasks: int
    leaves: int


@dataclass(slots=True)
class Starts:
    """Where a group's rows begin in each table. They end where those of the next begin."""

    asset: int = 0
    distributions: int = 0
    modes: int = 0
    tasks: int = 0
    jobs: int = 0
    register: int = 0
    opportunities: int = 0
    ages: int = 0


@dataclass(slots=True)
class NodeRow:
    """A group with its backups, or a joint of the layout."""

    parent: int
    left: int
    right: int
    adds: int
    needed: int
    full_output: float


class Layout(NamedTuple):
    groups: Sequence[GroupRow]
    starts: Sequence[Starts]
    nodes: Sequence[NodeRow]
    root: int


@dataclass(slots=True)
class Post:
    """What one asset is doing for the plant."""

    group: int = 0
    duty: int = 0
    is_called: int = 0
    calls: int = 0
    lost_before: float = 0.0
    """Its pool's `lost` when the job in hand began."""
    # Its present spell of running or of standing idle
    in_spell: int = 0
    was_idle: int = 0
    since: float = 0.0
    until: float = 0.0
    hours: float = 0.0
    is_last: int = 0


@dataclass(slots=True)
class GroupState:
    running: int = 0
    stopped: int = 0
    counted_to: float = 0.0


@dataclass(slots=True)
class NodeState:
    output: float = 0.0
    jobs: int = 0
    """Those that share its loss: the stopped assets in the groups that limit its output."""
    lost: float = 0.0
    """Hours of output for each of those jobs. A joint holds them only until they are handed down."""


@dataclass(slots=True)
class PlantState:
    root: int = 0
    counted_to: float = 0.0
    was_short: int = 0
    handed_to: int = NONE
    """The pool that has had its share of all that was lost so far."""


class Plant(NamedTuple):
    groups: Sequence[GroupRow]
    starts: Sequence[Starts]
    nodes: Sequence[NodeRow]
    setups: Sequence[Setup]
    state: PlantState
    posts: Sequence[Post]
    of_group: Sequence[GroupState]
    of_node: Sequence[NodeState]
    before: list[int]
    after: list[int]
    """The links of the lines: see `lines.py`."""
    path: list[int]


def new_plant(tables: Tables, table_of: Callable[[Sequence[Any], type], Any]) -> Plant:
    """`table_of` puts rows of a kind into the form that the engine reads."""
    (groups, starts, nodes, root), whole = tables.layout, tables.setup
    setups = [
        replace(
            whole,
            asset_clock_tasks=row.asset_clock_tasks,
            leaves=row.leaves,
            first_mode=first.modes,
            first_job=first.jobs,
        )
        for row, first in zip(groups, starts, strict=False)
    ]
    links = LINKS_OF_ASSET * whole.assets + LINKS_OF_GROUP * len(groups) + LINKS_OF_PLANT
    return Plant(
        groups=table_of(groups, GroupRow),
        starts=table_of(starts, Starts),
        nodes=table_of(nodes, NodeRow),
        setups=table_of(setups, Setup),
        state=table_of([PlantState(root)], PlantState)[0],
        posts=table_of([Post(index) for index, row in enumerate(groups) for _ in range(row.size)], Post),
        of_group=table_of([GroupState() for _ in groups], GroupState),
        of_node=table_of([NodeState() for _ in nodes], NodeState),
        before=table_of([0] * links, int),
        after=table_of([0] * links, int),
        path=table_of([0] * len(nodes), int),
    )


def tables_of(tables: Tables, layout: Layout, setups: Sequence[Setup], group: int) -> Tables:
    first, end = layout.starts[group], layout.starts[group + 1]
    return Tables(
        setups[group],
        tables.distributions[first.distributions : end.distributions],
        tables.modes[first.modes : end.modes],
        tables.tasks[first.tasks : end.tasks],
        tables.jobs[first.jobs : end.jobs],
        tables.crews,
        tables.spells,
        tables.spares,
        tables.register[first.register : end.register],
        tables.opportunities[first.opportunities : end.opportunities],
        tables.dates,
        tables.discounts,
        tables.ages[first.ages : end.ages],
        None,
    )


def totals_of(totals: Totals, layout: Layout, group: int) -> Totals:
    first, end = layout.starts[group], layout.starts[group + 1]
    return Totals(
        totals.run,
        totals.jobs[first.jobs : end.jobs],
        totals.modes[first.modes : end.modes],
        totals.stores,
        totals.years,
        totals.groups,
        totals.details,
        totals.events,
    )
