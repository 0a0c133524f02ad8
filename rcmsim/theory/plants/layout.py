"""From the chances of each group's output to those of the plant's, where the groups are independent.

A `Loss` holds two figures: the mean share of the output that is lost, and the chance that any is.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.model.plant import FULL, Joint, Plant

Loss = Array
LOST, SHORT = 0, 1
_MOST_LEVELS = 1024


class Levels(NamedTuple):
    """The outputs that something can have, in rising order. Those with no chance stay, in case that changes."""

    outputs: Array
    chances: Array
    is_exact: bool = True

    def plus(self, other: Levels) -> Levels:
        return _gathered(np.add.outer(self.outputs, other.outputs), self, other)

    def up_to_full(self, *, partial: bool) -> Levels:
        return levels(np.where(self.outputs > FULL, 1.0, self.outputs * partial), self.chances)


def levels(outputs: Array, chances: Array) -> Levels:
    """Too many are rounded down to fewer."""
    distinct, places = np.unique(outputs.round(11).ravel(), return_inverse=True)
    if len(distinct) <= _MOST_LEVELS + 1:
        return Levels(distinct, np.bincount(places, chances.ravel()).astype(float))
    steps = max(_MOST_LEVELS // np.ceil(distinct[-1]), 1)
    return levels(np.floor(outputs * steps + 1e-7) / steps, chances)._replace(is_exact=False)


def _gathered(outputs: Array, one: Levels, other: Levels) -> Levels:
    found = levels(outputs, np.outer(one.chances, other.chances))
    return found._replace(is_exact=found.is_exact and one.is_exact and other.is_exact)


def _outputs(joint: Joint, one: Array, other: Array) -> Array:
    if not joint.adds:
        return np.minimum.outer(one, other)
    total = np.add.outer(one, other)
    return np.where(total > FULL * joint.needed, 1.0, total / joint.needed) if joint.needed else total


def losses_at(outputs: Array) -> Array:
    return np.column_stack([1 - outputs, outputs < 1])


class Layout:
    def __init__(self, plant: Plant, pools: Sequence[Levels]) -> None:
        self.plant, self.nodes = plant, list(pools)
        for joint in plant.joints:
            left, right = self.nodes[joint.left], self.nodes[joint.right]
            self.nodes.append(_gathered(_outputs(joint, left.outputs, right.outputs), left, right))
        root = self.nodes[plant.root]
        self.loss: Loss = root.chances @ losses_at(root.outputs)
        self.is_exact = root.is_exact

    @cached_property
    def _given(self) -> dict[int, Array]:
        """For each node and each of its outputs, the plant's loss."""
        plant = self.plant
        given = {plant.root: losses_at(self.nodes[plant.root].outputs)}
        for node, joint in reversed(list(enumerate(plant.joints, len(plant.pools)))):
            for child, other in ((joint.left, joint.right), (joint.right, joint.left)):
                outputs = _outputs(joint, self.nodes[child].outputs, self.nodes[other].outputs)
                given[child] = np.einsum("ijk,j->ik", self._at(node, given, outputs), self.nodes[other].chances)
        return given

    def _at(self, node: int, given: dict[int, Array], outputs: Array) -> Array:
        places = np.searchsorted(self.nodes[node].outputs, outputs + 1e-9, side="right") - 1
        return given[node][np.maximum(places, 0)]

    def added_by(self, pool: int, own: Levels) -> Loss:
        """What the plant loses for this pool's being below its full output, if these were its chances."""
        if pool not in self._given:
            return np.zeros(2)
        return own.chances @ (self._at(pool, self._given, own.outputs) - self._given[pool][-1])
