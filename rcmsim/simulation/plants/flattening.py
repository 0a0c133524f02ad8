"""From the flat tables of each group to those of the whole plant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace

from rcmsim.model.plant import Plant
from rcmsim.simulation.plants.state import GroupRow, Layout, NodeRow, Starts
from rcmsim.simulation.tables import NONE, Tables

_OF_EACH_GROUP = [field.name for field in fields(Starts)][1:]


def joined_tables(plant: Plant, each: Sequence[Tables]) -> Tables:
    """`each` is in the order of the plant's groups."""
    starts = [Starts()]
    for tables in each:
        ends = (getattr(starts[-1], name) + len(getattr(tables, name)) for name in _OF_EACH_GROUP)
        starts.append(Starts(starts[-1].asset + tables.setup.assets, *ends))
    setups = [tables.setup for tables in each]
    setup = replace(
        setups[0],
        assets=starts[-1].asset,
        all_modes=starts[-1].modes,
        all_jobs=starts[-1].jobs,
        tick=min((own.tick for own in setups if own.asset_clock_tasks), default=setups[0].tick),
        books=any(own.books for own in setups),
        puts_off=any(own.puts_off for own in setups),
        shared=True,
        most_jobs=sum(own.most_jobs for own in setups),
    )
    rows = {name: [row for tables in each for row in getattr(tables, name)] for name in _OF_EACH_GROUP}
    layout = Layout(_groups(plant, each), starts, _nodes(plant), plant.root)
    return each[0]._replace(setup=setup, layout=layout, **rows)  # type: ignore[arg-type]


def _groups(plant: Plant, each: Sequence[Tables]) -> list[GroupRow]:
    index, rows = {name: at for at, name in enumerate(plant.groups)}, []
    for group, tables in zip(plant.groups.values(), each, strict=True):
        pool = [index[member.name] for member in plant.pools[plant.pool_of[group.name]]]
        rows.append(
            GroupRow(
                size=group.size,
                needed=group.needed,
                stands_by=group.stands_by,
                partial=group.partial,
                takes_turns=plant.takes_turns(group.name),
                pool=plant.pool_of[group.name],
                section=_section(plant, plant.pool_of[group.name]),
                main=pool[0],
                next_backup=[*pool, NONE][pool.index(index[group.name]) + 1],
                asset_clock_tasks=tables.setup.asset_clock_tasks,
                leaves=tables.setup.leaves,
            )
        )
    return rows


def _section(plant: Plant, node: int) -> int:
    section = node
    while node in plant.parents:
        node = plant.parents[node]
        section = node if plant.joints[node - len(plant.pools)].adds else section
    return section


def _nodes(plant: Plant) -> list[NodeRow]:
    every = [*((NONE, NONE, False, 0) for _ in plant.pools), *plant.joints]
    return [NodeRow(plant.parents.get(node, NONE), *row, plant.full_outputs[node]) for node, row in enumerate(every)]
