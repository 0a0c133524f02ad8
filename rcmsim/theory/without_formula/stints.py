"""One mode alone, simulated a stint at a time for many parts at once.

A stint lasts from one change in a part (a renewal, a restoration or a minimal repair) to the next. The inspections and
tests within it are counted by division, so a daily test of a part that lasts a century costs no more than a yearly one.

Failures that are held to a limit are too rare to count. So beside the stint that happens, each part also draws a
failure that might have happened in it, and adds up the chance of that failure and of its getting past the tasks.
The tests hold this to the fleet simulator, whose rules it follows.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.model.modes import Mode
from rcmsim.model.restoration import restored_age
from rcmsim.theory.missed_inspections import MissTable

Picks = Any
"""An array of indices or of flags."""

BATCHES = 8
"""Independent groups of parts, whose spread gives the error."""
_TIE = 1e-7
"""Dates that are within this share of an interval are the same date."""
_JUST_BEFORE = 1 - 1e-6
"""A task on the age clock is done before one on the asset's clock that falls due with it."""
_EARLY_INSPECTIONS = np.array([0, 1, 3, 7, 15, 31])
"""A young part has had few inspections, so its failures get past more easily. Each of these spans is drawn often."""


@dataclass
class Parts:
    """Each is working, and at the start of a stint."""

    batch: Picks
    age: Array
    waits: Array
    """A row for each planned task: the time until it is next due."""
    elapsed: Array

    def __len__(self) -> int:
        return len(self.age)

    def only(self, chosen: Picks) -> Parts:
        return Parts(self.batch[chosen], self.age[chosen], self.waits[:, chosen], self.elapsed[chosen])

    @staticmethod
    def joined(groups: list[Parts]) -> Parts:
        return Parts(
            *(np.concatenate(arrays, axis=-1) for arrays in zip(*(vars(g).values() for g in groups), strict=True))
        )


class Stint(NamedTuple):
    """An entry for each part."""

    length: Array
    failures: Array
    """The expected number that need the corrective job."""
    upkeep: Array
    """The cost of findings and of tasks on the age clock. Those on the asset's clock come at a known rate."""
    renewed: Picks
    failure_times: Array | None = None
    """Within the stint, when each of `failures` comes. Only where inspections or demands make it matter."""


class Stints:
    def __init__(self, mode: Mode, effort: int = 1) -> None:
        self.mode, self.life, self.tasks = mode, mode.life, mode.planned
        self.intervals = np.array([task.interval for task in self.tasks], dtype=float).reshape(-1, 1)
        self.by_age = np.array([task.clock == "age" for task in self.tasks], dtype=bool)
        if not self.by_age.all():
            self.intervals[self.by_age] *= _JUST_BEFORE
        self.discards, self.restorations, self.inspections, self.tests = (
            [index for index, task in enumerate(self.tasks) if task.kind == kind]
            for kind in ("discard", "restoration", "on_condition", "failure_finding")
        )
        self.checks = [*self.inspections, *self.tests]
        self.batch_size = effort * (96 if self.restorations or mode.minimal else 256)
        """Fewer where each part goes through many stints."""
        self.misses = {i: MissTable(self.tasks[i], float(self.intervals[i, 0])) for i in self.inspections}
        self.failures_change_nothing = mode.minimal and mode.evident and not self.inspections
        # The seed is fixed, because a verdict on safety must be the same in every command and on every day.
        self.generator = np.random.default_rng(0)

    def new_parts(self, each_batch: int, age: float = 0.0) -> Parts:
        count = BATCHES * each_batch
        waits = np.where(self.by_age[:, None], np.maximum(self.intervals - age, 0.0), self.intervals)
        if self.mode.is_registered:  # the next check may be up to a whole interval away
            waits[self.checks] = self.intervals[self.checks]
        return Parts(np.arange(count) // each_batch, np.full(count, age), np.tile(waits, count), np.zeros(count))

    def advance(self, parts: Parts, until: float = math.inf, *, failing: bool = False) -> Stint:
        """Takes each part to its next change, or to `until`. With `failing`, every part fails if it can."""
        with np.errstate(all="ignore"):
            draws = _Draws(parts.batch, self.generator)
            renewing = [*self.discards, *self.restorations]
            planned = np.min(parts.waits[renewing], axis=0, initial=math.inf)
            latest = np.minimum(planned, until - parts.elapsed)
            hazard = _Hazard(self.mode, parts.age)
            if self.failures_change_nothing:
                failures, times, fails = hazard.gathered(latest), None, np.full(len(parts), math.inf)
            else:
                failures, times = self._chance_of_failure(parts, hazard, latest, draws)
                fails = hazard.time_between(0.0, hazard.gathered(latest) if failing else math.inf, draws.next())
            repaired = fails if self.mode.evident else fails - self.mode.time_to_demand * np.log(draws.next())
            findings = np.array(
                [self._finding(parts, index, fails, draws) for index in self.checks] or [fails * math.inf]
            )
            found = np.nan_to_num(findings.min(axis=0), nan=math.inf, posinf=math.inf)
            is_repair = repaired <= np.minimum(found, latest)
            is_finding = ~is_repair & (found < latest * (1 - 1e-12))
            length = np.where(is_repair, repaired, np.where(is_finding, found, latest))
            last_task = np.full(len(parts), -1)
            for index in reversed(renewing):  # a discard comes before a restoration that is due with it
                last_task[~is_repair & (parts.waits[index] <= length + _TIE * self.intervals[index])] = index
            if self.checks:
                last_task[is_finding] = np.array(self.checks)[findings.argmin(axis=0)][is_finding]
            upkeep = self._do_tasks(parts, length, last_task)
            renewed = is_finding | np.isin(last_task, self.discards) | (is_repair & (not self.mode.minimal))
            self._change_ages(parts, length, last_task, renewed)
        return Stint(length, failures, upkeep, renewed, times)

    def _done_before(self, parts: Parts, index: int, time: Array, tie: float = 0.0) -> Array:
        return np.maximum(np.ceil((time - parts.waits[index]) / self.intervals[index] - tie), 0)

    def _finding(self, parts: Parts, index: int, fails: Array, draws: _Draws, *, ahead: bool = True) -> Array:
        """When what a task finds is mended. Only with `ahead` can an inspection see it coming."""
        task, seen_from, overlooked = self.tasks[index], fails, np.zeros(len(parts))
        if task.kind == "on_condition":
            if ahead:
                seen_from = fails - task.pf_interval.quantile(draws.next())
            overlooked = np.floor(np.log(draws.next()) / np.log1p(-task.detection_probability))
        found = parts.waits[index] + (self._done_before(parts, index, seen_from) + overlooked) * self.intervals[index]
        return found + task.mending_delay

    def _do_tasks(self, parts: Parts, length: Array, last_task: Array) -> Array:
        """Moves each task's clock on, and returns the upkeep."""
        upkeep = np.zeros(len(parts))
        for index, task in enumerate(self.tasks):
            is_last = last_task == index
            done = self._done_before(parts, index, length, _TIE) + is_last * (not task.mending_delay)
            wait = parts.waits[index] + done * self.intervals[index] - length
            parts.waits[index] = np.where(wait < _TIE * self.intervals[index], 0.0, wait)
            if task.clock == "age":
                upkeep += done * task.job.mean_cost
            if task.then:
                upkeep += is_last * task.then.mean_cost
        return upkeep

    def _change_ages(self, parts: Parts, length: Array, last_task: Array, renewed: Array) -> None:
        parts.elapsed = parts.elapsed + length
        parts.age = np.where(renewed, 0.0, parts.age + length)
        for index in self.restorations:
            task = self.tasks[index]
            restored = restored_age(parts.age, task.age_factor, task.factor_period or 0.0)  # type: ignore[arg-type]
            parts.age = np.where(last_task == index, restored, parts.age)
        parts.waits = np.where(self.by_age[:, None] & renewed, self.intervals, parts.waits)

    def _chance_of_failure(
        self, parts: Parts, hazard: _Hazard, latest: Array, draws: _Draws
    ) -> tuple[Array, Array | None]:
        """That the stint ends in the corrective job, and the time of the failure."""
        if self.mode.evident and not self.inspections:
            return -np.expm1(-hazard.gathered(latest)), None
        fails, weight = self._possible_failure(parts, hazard, latest, draws)
        for index, table in self.misses.items():
            in_time = fails - table.task.mending_delay
            done = self._done_before(parts, index, in_time)
            weight = weight * table.chance(done, in_time - parts.waits[index] - (done - 1) * table.interval)
        if not self.mode.evident:
            findings = [self._finding(parts, index, fails, draws, ahead=False) for index in self.checks]
            weight = weight * -np.expm1((fails - np.min([latest, *findings], axis=0)) / self.mode.time_to_demand)
        return weight, fails

    def _possible_failure(self, parts: Parts, hazard: _Hazard, latest: Array, draws: _Draws) -> tuple[Array, Array]:
        """A time of failure before `latest`, with its weight. Times that slip past the tasks are drawn more often."""
        edges = [np.zeros(len(parts)), latest]
        for index in self.inspections:
            later = _EARLY_INSPECTIONS * math.ceil(1 / self.tasks[index].detection_probability) * self.intervals[index]
            edges += list(np.minimum(parts.waits[index] + self.tasks[index].mending_delay + later[:, None], latest))
        times = np.sort(edges, axis=0)
        gathered = hazard.gathered(times)
        chances = np.nan_to_num(np.exp(-gathered[:-1]) * -np.expm1(gathered[:-1] - gathered[1:]))
        possible = chances > 0
        shares = np.nan_to_num(chances / chances.sum(axis=0) + possible / possible.sum(axis=0)) / 2
        reached, draw, each = np.cumsum(shares, axis=0), draws.next(), np.arange(len(parts))
        span = np.minimum((reached < draw).sum(axis=0), len(shares) - 1)
        within = np.clip(np.nan_to_num((reached[span, each] - draw) / shares[span, each]), 1e-12, 1 - 1e-12)
        weight = np.nan_to_num(chances[span, each] / shares[span, each])
        fails = hazard.time_between(gathered[span, each], gathered[span + 1, each], within)
        if self.checks:
            # Where it falls between two checks matters most, so that gets an evenly spread draw of its own.
            index = min(self.checks, key=lambda check: self.intervals[check, 0])
            following = parts.waits[index] + self._done_before(parts, index, fails) * self.intervals[index]
            start = np.maximum(times[span, each], following - self.intervals[index])
            end = np.minimum(times[span + 1, each], following)
            place = draws.next()
            if self.inspections:  # a failure just before the next inspection is the likeliest to have gone unseen
                place, weight = 1 - place**3, weight * 3 * place**2
            fails = np.clip(hazard.time_between(hazard.gathered(start), hazard.gathered(end), place), start, end)
        return np.where(weight > 0, np.nan_to_num(fails), 0.0), weight


class _Hazard:
    """Of parts that work at these ages, against the time from now."""

    def __init__(self, mode: Mode, ages: Array) -> None:
        self.life, self.ages, self.so_far = mode.life, ages, mode.life.cumulative_hazard(ages)

    def gathered(self, time: Array) -> Array:
        gathered = self.life.cumulative_hazard(self.ages + time) - self.so_far
        return np.where(time > 0, np.nan_to_num(gathered, nan=math.inf, posinf=math.inf), 0.0)

    def time_between(self, low: Array | float, high: Array | float, share: Array) -> Array:
        """The time of a failure, given that it comes while the hazard gathered goes from `low` to `high`."""
        further = -np.log1p(share * np.nan_to_num(np.expm1(low - high), nan=-1.0))
        return np.maximum(self.life.age_at(self.so_far + low + further) - self.ages, 0.0)


class _Draws:
    """Uniform numbers that cover their range more evenly than chance would: a Kronecker sequence for each batch."""

    def __init__(self, batch: Picks, generator: np.random.Generator) -> None:
        self.batch, self.generator, self.drawn = batch, generator, 0
        self.place = np.empty(len(batch))
        self.place[np.argsort(batch + generator.random(len(batch)))] = np.arange(len(batch))

    def next(self) -> Array:
        strides = ((1 + 5**0.5) / 2, 2**0.5, 3**0.5, 7**0.5, 11**0.5, 13**0.5, 17**0.5, 19**0.5, 23**0.5, 29**0.5)
        stride = strides[self.drawn] if self.drawn < len(strides) else self.generator.random()
        self.drawn += 1
        return np.clip((self.place * stride + self.generator.random(BATCHES)[self.batch]) % 1, 1e-15, 1 - 1e-15)
