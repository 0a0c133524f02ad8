"""What a plant makes of each of its modes: how much it is used, how often it is called, and what its stops lose.

With these, a mode can be decided and judged by itself, as in a fleet. They are estimates for the long run, and leave
out queues unless they are taken from a simulation.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.model.fleet import Fleet, Whole
from rcmsim.model.modes import WAIT, Job, Mode
from rcmsim.model.plant import FULL, pool_output
from rcmsim.theory.plants.hardest_use import hardest_for
from rcmsim.theory.plants.layout import LOST, Layout, Loss
from rcmsim.theory.plants.pools import RUNNING, STANDING, Measured, PoolModel, as_used
from rcmsim.theory.plants.stops import Comes, Lengths, mixed

_NUDGE, _LEAST_LOAD = 1e-4, 1e-9
"""A slope is taken over this share of a load."""
_NO_LOSS = np.zeros(2)

Loads = Sequence[Sequence[Array]]
"""Of each group of each pool."""


class Conditions:
    def __init__(self, fleet: Fleet, measured: Measured | None = None) -> None:
        assert fleet.plant
        self.fleet, self.plant, self.measured = fleet, fleet.plant, measured
        self._models: dict[int, PoolModel] = {}

    @cached_property
    def _can_queue(self) -> bool:
        return self.fleet.can_queue()

    def _model(self, pool: int) -> PoolModel:
        if pool not in self._models:
            groups = self.plant.pools[pool]
            self._models[pool] = PoolModel(self.fleet, groups, self.measured)
        return self._models[pool]

    def _place(self, group: str) -> tuple[PoolModel, int]:
        model = self._model(self.plant.pool_of[group])
        return model, [each.name for each in model.pool].index(group)

    def is_known(self, group: str) -> bool:
        """Whether the use and the calls of its assets could be worked out."""
        return not (self.plant.groups[group].stands_by and self._place(group)[0].gave_up)

    def running(self, group: str) -> float:
        """The share of its time in service for which an asset runs."""
        model, tier = self._place(group) if self.plant.groups[group].stands_by else (None, 0)
        return model.usages[tier].running if model else 1.0

    def in_service(self, group: str) -> float:
        """The mean number of its assets that are in service."""
        model, tier = self._place(group)
        return model.in_service[tier]

    def as_used(self, mode: Mode) -> Mode:
        group = self.plant.groups[mode.group]
        if not group.stands_by:
            return mode
        model, tier = self._place(mode.group)
        return as_used(mode, group, model.usages[tier])

    def at_its_hardest(self, mode: Mode, caution: float) -> Mode:
        """The mode at the most calls and use that may come. `caution` is a share that is added to both."""
        model, tier = self._place(mode.group)
        return hardest_for(mode, model, tier, can_queue=self._can_queue, caution=caution)

    def loss_of(self, job: Job) -> Loss:
        """What the plant loses for each hour that the job stops an asset."""
        return self._losses[0].get(job.name.removesuffix(f"/{WAIT}"), _NO_LOSS)

    def price_of(self, job: Job) -> float:
        return float(f"{self.plant.lost_output_rate * self.loss_of(job)[LOST]:.4g}")

    @property
    def expected_loss(self) -> Loss | None:
        """Of the whole plant."""
        return None if any(model.gave_up for model in self._every_model) else self._losses[1]

    def priced(self, mode: Mode) -> Mode:
        """With the output that each job is expected to lose added to its downtime rate."""

        def priced(job: Job) -> Job:
            return replace(job, downtime_rate=job.downtime_rate + self.price_of(job))

        tasks = (replace(task, job=priced(task.job), then=task.then and priced(task.then)) for task in mode.tasks)
        return replace(mode, corrective=priced(mode.corrective), tasks=tuple(tasks))

    def one_by_one(self, fleet: Fleet, caution: float = 0.0) -> Fleet:
        """The modes of this or a like plant, each under these conditions. It is for formulas, and not to simulate."""
        return replace(
            fleet,
            modes=tuple(self.priced(self.as_used(mode)) for mode in fleet.modes),
            plant=None,
            size=1,
            taken_from=Whole(self.fleet, {name: self.in_service(name) for name in self.plant.groups}, caution),
        )

    @cached_property
    def _every_model(self) -> list[PoolModel]:
        return [self._model(pool) for pool in range(len(self.plant.pools))]

    @cached_property
    def _losses(self) -> tuple[dict[str, Loss], Loss]:
        """Of each job, and of the plant. A stop that waits its turn loses only what goes wrong once it has begun."""
        models = self._every_model
        exposed = [[self._exposure(model, tier) for tier in range(len(model.pool))] for model in models]
        unplanned = [model.loads([own == 1 for own in each]) for model, each in zip(models, exposed, strict=True)]
        expected, in_turn = self._slopes(unplanned)
        at_once = at_any_time = in_turn
        if any((own < 1).any() for each in exposed for own in each):
            at_any_time = self._slopes([model.loads(each) for model, each in zip(models, exposed, strict=True)])[1]
            at_once = self._slopes([list(map(_once_needed, range(len(loads)), loads)) for loads in unplanned])[1]
        found = {}
        for pool, model in enumerate(models):
            for tier, stops in enumerate(model.stops):
                in_service = model.in_service[tier]
                for stop, weight, share in zip(stops, model.weights[tier], exposed[pool][tier], strict=True):
                    slopes = at_any_time[pool][tier]
                    if share < 1:
                        slopes = (1 - share) * at_once[pool][tier] + share * in_turn[pool][tier]
                    found[stop.job.name] = weight @ slopes / stop.hours * model.pool[tier].size / in_service**2
                    if share < 1:
                        expected = expected + found[stop.job.name] * stop.rate * stop.hours * in_service
        return found, expected

    def _exposure(self, model: PoolModel, tier: int) -> Array:
        """For each stop: how likely others are to be stopped during it, against a stop that does not wait its turn."""
        stops = model.stops[tier]
        if not any(stop.waits_its_turn for stop in stops):
            return np.ones(len(stops))
        others = _unplanned([model]) if pool_output(model.pool, model.pool[tier]) > FULL else self._of_all_branches
        shares = (others.within(stop.lengths) / others.mean if stop.waits_its_turn else 1.0 for stop in stops)
        return np.array(list(shares))

    @cached_property
    def _of_all_branches(self) -> Lengths:
        return _unplanned([model for model in self._every_model if self.plant.takes_turns(model.main.name)])

    def _slopes(self, loads: Loads) -> tuple[Loss, list[list[Array]]]:
        """The plant's loss, and for each group what each part of its load adds to that."""
        models = self._every_model
        layout = Layout(self.plant, [model.output(own) for model, own in zip(models, loads, strict=True)])
        found = []
        for pool, (model, own) in enumerate(zip(models, loads, strict=True)):
            present, of_pool = layout.added_by(pool, layout.nodes[pool]), []
            for tier, load in enumerate(own):
                slopes, step = np.zeros((3, 2)), _NUDGE * max(float(load.sum()), _LEAST_LOAD)
                for part in range(3) if model.pool[tier].stands_by else (STANDING,):
                    nudged = [*own[:tier], load + step * np.eye(3)[part], *own[tier + 1 :]]
                    slopes[part] = (layout.added_by(pool, model.output(nudged)) - present) / step
                of_pool.append(np.maximum(slopes, 0.0))
            found.append(of_pool)
        return layout.loss, found


def _unplanned(models: Sequence[PoolModel]) -> Lengths:
    stops = (stop for model in models for own in model.stops for stop in own)
    return mixed(stop for stop in stops if not stop.waits_its_turn and stop.comes != Comes.WITH_A_CALL)


def _once_needed(tier: int, load: Array) -> Array:
    """The part of a load that waiting for a good moment cannot avoid: the failures of whatever takes over."""
    kept = load.copy()
    kept[STANDING] = 0.0
    kept[RUNNING] *= tier > 0
    return kept


class _ByIdentity:
    """A fleet cannot be hashed, so it is known again by its identity."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet

    def __hash__(self) -> int:
        return id(self.fleet)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.fleet is self.fleet


@lru_cache(maxsize=32)
def _conditions_of(same: _ByIdentity) -> Conditions:
    return Conditions(same.fleet)


def conditions_of(fleet: Fleet) -> Conditions:
    return _conditions_of(_ByIdentity(fleet))


def one_by_one(fleet: Fleet) -> Fleet:
    """Each mode as the formulas for one mode need it. Outside a plant that is as it stands."""
    return conditions_of(fleet).one_by_one(fleet) if fleet.plant else fleet


def as_used_in(fleet: Fleet, mode: Mode) -> Mode:
    return conditions_of(fleet).as_used(mode) if fleet.plant else mode


def as_judged_in(fleet: Fleet, mode: Mode) -> Mode | None:
    """For its limit, with the calls that its own tasks cause too. None if they could not be worked out."""
    whole, caution = (fleet.taken_from.fleet, fleet.taken_from.caution) if fleet.taken_from else (fleet, 0.0)
    if whole.plant is None or not whole.plant.groups[mode.group].stands_by:
        return mode
    present = next(own for own in whole.groups[mode.group].modes if own.id == mode.id)
    mode = replace(present, tasks=mode.tasks, doubt=mode.doubt) if fleet.taken_from else mode
    conditions = conditions_of(whole) if mode is present else Conditions(whole.with_mode(mode))
    return conditions.at_its_hardest(mode, caution) if conditions.is_known(mode.group) else None
