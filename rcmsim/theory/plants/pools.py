"""A group with its backups, by an approximate model: how much its assets run, and how often they are called.

The number that are stopped in a group is a birth-and-death chain. That is exact for any lives and repair times if all
assets run, and for constant hazards if some stand by. Failed calls, backups and queues make it an estimate.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from rcmsim.common.arrays import Ages, Array
from rcmsim.common.tolerances import TINY
from rcmsim.lifetimes.distributions import Exponential
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Mode
from rcmsim.model.plant import FULL, Group, Pool
from rcmsim.model.register import Installed, Register
from rcmsim.theory.plants.layout import Levels, levels
from rcmsim.theory.plants.stops import Comes, Lengths, Stop, mixed, stops_of

_ROUNDS = 6
_HARDLY_EVER, _HARDLY_CALLED = 1e-6, 1e-12
RUNNING, STANDING, STARTING = range(3)
"""The parts of a load, which is the hours stopped for each hour: of running, in service, and after a call."""

Measured = Mapping[str, tuple[float, float]]
"""By the name of a job: how many a simulation did for each clock hour, and the mean hours that each stopped for."""


class AssetUse(NamedTuple):
    """Of one asset, for each hour that it is in service."""

    running: float = 1.0
    calls: float = 0.0
    may_run_on: bool = False
    """Whether it may have to run for long spells."""


def as_used(mode: Mode, group: Group, usage: AssetUse) -> Mode:
    """So that the formulas for one mode apply. An asset that stands by is like one of little use in a register."""
    if not group.stands_by:
        return mode
    calls = max(usage.calls, _HARDLY_CALLED) * mode.unit_hours
    if mode.start_chance is not None:
        return replace(mode, life=Exponential(1 / (calls * max(mode.start_chance, _HARDLY_CALLED))), installed=None)
    own = mode.installed or Installed.of(Register.of_one(""), np.array([mode.age * mode.unit_hours]))
    register = Register((), own.stretch / usage.running, own.life_factor, 0 * own.stretch)
    hours = own.hours / (1.0 if mode.life_by_calendar else usage.running)
    installed = Installed.of(register, hours, usage.running if usage.may_run_on else 1.0)
    return replace(mode, installed=installed, demand_interval=1 / calls if mode.on_call else mode.demand_interval)


def rounded(value: Ages) -> float:
    """To four figures, so that the rounds settle and the cached rates of one serve the next."""
    return float(f"{value:.4g}")


def _share(value: float) -> float:
    return rounded(min(max(value, _HARDLY_EVER), 1.0))


def wanted_of(backup: Group, output: Ages) -> Ages:
    """How many of its assets are to run, if the groups ahead of it give this output."""
    count = np.clip(np.ceil((FULL - output) * backup.needed), 0, backup.size)
    return count if backup.partial else (count > 0) * backup.needed


class PoolModel:
    def __init__(self, fleet: Fleet, pool: Pool, measured: Measured | None = None) -> None:
        self.fleet, self.pool, self.main, self.measured = fleet, pool, pool[0], measured
        self.usages = [
            AssetUse(min(group.needed / group.size, 1.0)) if group.stands_by else AssetUse() for group in pool
        ]
        self.in_service = [float(group.size) for group in pool]
        for _ in range(_ROUNDS):
            self._find_stops()
            before, self.usages = self.usages, self._usages()
            if before == self.usages and measured is None:
                break
        self._find_stops()

    def _find_stops(self) -> None:
        each = [self._stops_of(tier) for tier in range(len(self.pool))]
        self.gave_up = any(math.isnan(stop.rate) for stops in each for stop in stops)
        self.stops = [[stop._replace(rate=float(np.nan_to_num(stop.rate))) for stop in stops] for stops in each]
        lasts = mixed(stop for stop in self.stops[0] if stop.comes != Comes.WITH_A_CALL and stop.is_its_own)
        self._own_need = lasts
        self._backups_need = Lengths(lasts.hours / (self.main.size - self.main.needed + 1), lasts.chances)
        self.weights = [
            np.array([self._weight(tier, stop) for stop in stops]).reshape(-1, 3)
            for tier, stops in enumerate(self.stops)
        ]
        self.rates = [np.array([stop.rate for stop in stops]) for stops in self.stops]

    def _stops_of(self, tier: int) -> list[Stop]:
        group, own = self.pool[tier], self.fleet.groups[self.pool[tier].name]
        stops = list(stops_of(own, [as_used(mode, group, self.usages[tier]) for mode in own.parts]))
        if self.measured is None:
            return stops
        seen = (self.measured.get(stop.job.name, (0.0, 0.0)) for stop in stops)
        return [
            stop._replace(rate=count / self.in_service[tier], hours=hours or stop.hours)
            for stop, (count, hours) in zip(stops, seen, strict=True)
        ]

    def _weight(self, tier: int, stop: Stop) -> tuple[float, float, float]:
        """What one such stop in each hour of service adds to the load."""
        usage, need = self.usages[tier], self._backups_need if tier else self._own_need
        if not self.pool[tier].stands_by or stop.comes == Comes.BY_THE_CALENDAR or (tier and stop.waits_its_turn):
            return 0.0, stop.hours, 0.0
        if stop.comes == Comes.WITH_A_CALL:  # it matters only for as long as the asset is needed
            needed = stop.lengths.shorter(need)
            return 0.0, max(stop.hours - needed, 0.0), needed / need.mean / max(usage.calls, _HARDLY_CALLED)
        needed = stop.lengths.within(need) if tier else stop.hours
        return needed / usage.running, max(stop.hours - needed, 0.0), 0.0

    def loads(self, shares: Sequence[Array] | None = None) -> list[Array]:
        """Of each group. `shares` says how much of each stop is to count."""
        rates = self.rates if shares is None else [r * share for r, share in zip(self.rates, shares, strict=True)]
        return [own @ weights for own, weights in zip(rates, self.weights, strict=True)]

    def _stopped(self, tier: int, load: Array) -> Array:
        """The chance of each number of stopped assets. For a backup, that is while it is needed."""
        group = self.pool[tier]
        stopped = np.arange(group.size)
        if tier:
            away = min(load[STANDING] / (1 + load[STANDING]) + load[RUNNING] + load[STARTING], 1 - _HARDLY_EVER)
            steps = (group.size - stopped) * away / (1 - away) / (stopped + 1)
        else:
            steps = (self._running()[:-1] * load[RUNNING] + (group.size - stopped) * load[STANDING]) / (stopped + 1)
            steps += load[STARTING] * ((stopped >= 1) & (stopped <= group.size - group.needed))
        with np.errstate(divide="ignore"):
            return special.softmax(np.concatenate([[0.0], np.cumsum(np.log(steps))]))

    def _running(self) -> Ages:
        available = np.arange(self.main.size, -1, -1)
        return np.minimum(available, self.main.needed) if self.main.stands_by else available

    def _gives(self, tier: int) -> Array:
        """The group's output with each number of its assets stopped."""
        group = self.pool[tier]
        available = np.arange(group.size, -1, -1)
        return available / group.needed * (group.partial | (tier == 0) | (available >= group.needed))

    def _together(self, tiers: Sequence[int], loads: Sequence[Array]) -> Levels:
        total = Levels(np.zeros(1), np.ones(1))
        for tier in tiers:
            total = total.plus(levels(np.minimum(self._gives(tier), 1.0), self._stopped(tier, loads[tier])))
        return total

    def output(self, loads: Sequence[Array]) -> Levels:
        return self._together(range(len(self.pool)), loads).up_to_full(partial=self.main.partial)

    def _usages(self) -> list[AssetUse]:
        loads = self.loads()
        for tier, (group, stops) in enumerate(zip(self.pool, self.stops, strict=True)):
            self.in_service[tier] = group.size / (1 + sum(stop.rate * stop.hours for stop in stops))
        return [self._of_main(loads[0]), *(self._of_backup(tier, loads) for tier in range(1, len(self.pool)))]

    def stops_while_running(self, tier: int, *, waiting: bool | None = None) -> float:
        """For each hour that an asset runs."""
        stops = (stop for stop in self.stops[tier] if stop.is_its_own and waiting in (None, stop.waits_its_turn))
        hours = {Comes.WITH_USE: self.usages[tier].running, Comes.BY_THE_CALENDAR: 1.0, Comes.WITH_A_CALL: math.inf}
        return sum(stop.rate / hours[stop.comes] for stop in stops)

    def _rate_of_return(self, tier: int) -> float:
        """Of a stopped asset, for each hour. One that failed its call counts only if it is back while still needed."""
        hours, returns = self.rates[tier] * self.weights[tier].sum(axis=1), 0.0
        for stop, share in zip(self.stops[tier], hours / max(hours.sum(), TINY), strict=True):
            if tier and stop.comes == Comes.WITH_A_CALL:
                returns += (
                    share * stop.lengths.ends_within(self._backups_need) / stop.lengths.shorter(self._backups_need)
                )
            elif stop.is_its_own:
                returns += share / stop.hours
        return returns

    def chance_of_failed_call(self, tier: int) -> float:
        failed = sum(stop.rate for stop in self.stops[tier] if stop.comes == Comes.WITH_A_CALL)
        return min(failed / max(self.usages[tier].calls, _HARDLY_CALLED), 1.0)

    def _of_main(self, load: Array) -> AssetUse:
        if not self.main.stands_by:
            return AssetUse()
        chances, running, available = self._stopped(0, load), self._running(), np.arange(self.main.size, -1, -1)
        stops = chances @ (running * (available > running)) * self.stops_while_running(0, waiting=False)
        stops += chances @ running * self.stops_while_running(0, waiting=True)
        in_service = max(float(chances @ available), TINY)
        tries = (self.chance_of_failed_call(0) ** np.arange(self.main.size - self.main.needed)).sum()
        return AssetUse(
            _share(float(chances @ running) / in_service), rounded(stops * tries / in_service), may_run_on=True
        )

    def _of_backup(self, tier: int, loads: Sequence[Array]) -> AssetUse:
        """Assets are called as often as they are stood down, which is when one that is ahead of them comes back."""
        group, ahead = self.pool[tier], range(tier)
        total, starts = self._together(ahead, loads), 0.0
        for other in ahead:
            rest = self._together([each for each in ahead if each != other], loads)
            count = wanted_of(group, np.add.outer(self._gives(other), rest.outputs)) @ rest.chances
            returns = np.arange(len(count)) * self._rate_of_return(other)
            starts += float((self._stopped(other, loads[other]) * returns)[1:] @ np.diff(count))
        running = float(total.chances @ wanted_of(group, total.outputs))
        relieved = running * self.stops_while_running(tier, waiting=False) * (group.size > 1)
        tries = (self.chance_of_failed_call(tier) ** np.arange(group.size)).sum()
        return AssetUse(_share(running / group.size), rounded((starts + relieved) * tries / group.size))
