"""A plant: groups of like assets, the backups of each, and the layout in which they together give one output."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rcmsim.model.register import Register

FULL = 1 - 1e-9
"""An output above this is the full output, whatever rounding did to its sum."""


@dataclass(frozen=True)
class Group:
    name: str
    size: int
    needed: int
    """So many give the full output. For a backup, that is the output of the group which it backs up."""
    stands_by: bool = False
    """Some of its assets stand idle until they are called."""
    partial: bool = True
    backup_for: str | None = None
    yearly_cost: float = 0.0
    """Of owning each asset."""
    use: float = 1.0
    """Operating hours for each hour that an asset runs."""
    register: Register | None = None

    def name_of_asset(self, number: int) -> str:
        return self.register.names[number] if self.register else f"{self.name} {number + 1}"


class Branches(NamedTuple):
    items: tuple[Block, ...]
    needed: int | None = None
    """How many of the items give the full output. None if they are in series."""


Block = str | Branches
"""A part of the layout. A name is that of a group with its backups."""
Pool = tuple[Group, ...]
"""A group, and then its backups in the order in which they are called."""


class Joint(NamedTuple):
    """The layout taken two at a time, so that one change reaches the plant's output in a few steps.

    Nodes are numbered with the pools first, and then the joints, each after the two that it joins.
    """

    left: int
    right: int
    adds: bool
    """Otherwise it gives the lesser of the two."""
    needed: int = 0
    """On the last joint of some branches, what their sum is divided by."""

    def output(self, left: float, right: float) -> float:
        if not self.adds:
            return min(left, right)
        return min((left + right) / self.needed, 1.0) if self.needed else left + right


def names_in(block: Block) -> Iterator[str]:
    if isinstance(block, str):
        yield block
    else:
        for item in block.items:
            yield from names_in(item)


def pool_output(pool: Pool, short_of_one: Group) -> float:
    """With one asset of that group stopped, and every other available."""
    counts = ((group, group.size - (group is short_of_one)) for group in pool)
    total = sum(count / g.needed for g, count in counts if g.partial or g is pool[0] or count >= g.needed)
    return 1.0 if total > FULL else total * pool[0].partial


@dataclass(frozen=True)
class Plant:
    groups: dict[str, Group]
    """In order of name."""
    pools: tuple[Pool, ...]
    layout: Block
    lost_output_rate: float

    @property
    def yearly_cost(self) -> float:
        return sum(group.size * group.yearly_cost for group in self.groups.values())

    @cached_property
    def pool_of(self) -> dict[str, int]:
        """By the name of each group."""
        return {group.name: index for index, pool in enumerate(self.pools) for group in pool}

    @cached_property
    def joints(self) -> tuple[Joint, ...]:
        joints: list[Joint] = []

        def joined(nodes: list[int], adds: bool, needed: int = 0) -> int:
            if len(nodes) == 1:
                return nodes[0]
            half = len(nodes) // 2
            joints.append(Joint(joined(nodes[:half], adds), joined(nodes[half:], adds), adds, needed))
            return len(self.pools) + len(joints) - 1

        def node_of(block: Block) -> int:
            if isinstance(block, str):
                return self.pool_of[block]
            return joined([node_of(item) for item in block.items], block.needed is not None, block.needed or 0)

        node_of(self.layout)
        return tuple(joints)

    @property
    def root(self) -> int:
        """The node whose output is the plant's."""
        return len(self.pools) + len(self.joints) - 1 if self.joints else self.pool_of[next(names_in(self.layout))]

    @cached_property
    def parents(self) -> dict[int, int]:
        """The root has none, and nor has a group that the layout leaves out."""
        return {child: node for node, joint in enumerate(self.joints, len(self.pools)) for child in joint[:2]}

    @cached_property
    def full_outputs(self) -> list[float]:
        """Of each node, with every asset available."""
        outputs = [1.0] * len(self.pools)
        for joint in self.joints:
            outputs.append(joint.output(outputs[joint.left], outputs[joint.right]))
        return outputs

    def output_with(self, node: int, output: float) -> float:
        """The plant's, if that node gives this and all else is at full output."""
        while node in self.parents:
            joint = self.joints[self.parents[node] - len(self.pools)]
            output = joint.output(output, self.full_outputs[joint.left + joint.right - node])
            node = self.parents[node]
        return output if node == self.root else 1.0

    def takes_turns(self, name: str) -> bool:
        """Whether a planned stop in this group loses nothing while all else works, and so waits for such a time."""
        node = self.pool_of[name]
        is_spared = self.output_with(node, pool_output(self.pools[node], self.groups[name])) > FULL
        return is_spared and (node == self.root or node in self.parents)
