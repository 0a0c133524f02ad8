"""What a mode's plan leads to where there is no formula: its stints added up, over whole cycles or over a span."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import ROUNDING, TINY
from rcmsim.lifetimes.distributions import has_constant_hazard
from rcmsim.lifetimes.renewal import renewals_in_steps
from rcmsim.model.modes import Mode, Task
from rcmsim.model.restoration import restored_age
from rcmsim.theory.rates import Expected, upkeep_on_time
from rcmsim.theory.without_formula.stints import BATCHES, Parts, Stint, Stints

_STUDENTS_T = 3.0
"""For 99 % on one side, with the seven degrees of freedom of the batches."""
_FIRST_CHECKPOINT, _MOST_STINTS = 8, 1024
_RENEWALS_TO_FORGET = 6
"""After so many, a part's starting age no longer matters."""
_STEPS, _PARTS_FOR_ONE_STINT = 256, 512
_SETTLED = 0.01
_UNSEEN_CYCLE_LENGTH = 1e4
"""Times the span simulated: how long a cycle is taken to last when nothing is seen to end it."""


class _Totals:
    """The stints added up, with an entry for each batch."""

    def __init__(self) -> None:
        self.length, self.failures, self.upkeep, self.renewals = np.zeros((4, BATCHES))

    def add(self, batch: Array, stint: Stint) -> None:
        for total, each in zip((self.length, self.failures, self.upkeep, self.renewals), stint[:4], strict=True):
            with np.errstate(over="ignore"):  # a part that may never fail again has a stint without end
                total += np.bincount(batch, each, BATCHES)

    def expected(self, mode: Mode) -> Expected | None:
        length = self.length.sum()
        with np.errstate(all="ignore"):
            rate, upkeep = self.failures.sum() / length, self.upkeep.sum() / length
            spread = np.std(self.failures - rate * self.length, ddof=1) * math.sqrt(BATCHES) / length
        if not (0 < length < math.inf and math.isfinite(rate + upkeep + spread)):
            return None
        upkeep += upkeep_on_time(task for task in mode.planned if task.clock == "asset")
        return Expected(float(rate), float(upkeep), "simulation", float(_STUDENTS_T * spread))


def simulated_long_run(mode: Mode, effort: int) -> Expected | None:
    """By the renewal-reward theorem, over whole cycles. None if a cycle neither ends nor settles."""
    stints, totals = Stints(mode, effort), _Totals()
    parts: Parts | None
    if stints.by_age.all():
        parts, cycles = stints.new_parts(2 * stints.batch_size), [totals]
    else:  # one cycle is like the next only once renewals have found their usual place among the asset's dates
        parts, cycles = _among_the_dates(stints), [_Totals(), totals, totals]
    for counted in cycles:
        if parts is None:
            break
        parts = _cycle(stints, parts, counted)
    return None if parts is None else totals.expected(mode)


def _among_the_dates(stints: Stints) -> Parts:
    """New parts, at the readings at which a part is renewed in the long run."""
    parts, generator = stints.new_parts(stints.batch_size), stints.generator
    shortest = stints.intervals[~stints.by_age].min()
    _skip(stints, parts, shortest * generator.integers(0, 1000, len(parts)))
    if by_age := [stints.intervals[index, 0] for index in stints.discards if stints.by_age[index]]:
        # Discards by age keep their place among the dates, until a rare failure or finding gives them another.
        stints.advance(parts, failing=True)
        chance = max(float(stints.life.failed_by(min(by_age))), 1e-4)
        _skip(stints, parts, min(by_age) * (generator.geometric(chance, len(parts)) - 1))
    return parts


def _skip(stints: Stints, parts: Parts, time: Array) -> None:
    """That much later, with a new part."""
    waits = (parts.waits - time) % stints.intervals
    on_a_date = np.minimum(waits, stints.intervals - waits) < 1e-6 * stints.intervals
    parts.waits = np.where(stints.by_age[:, None] | on_a_date, stints.intervals, waits)
    parts.age = np.zeros(len(parts))


def _cycle(stints: Stints, parts: Parts, totals: _Totals) -> Parts | None:
    """To the first renewal once every task on the asset's clock has come round."""
    dates = np.max(parts.waits[~stints.by_age], axis=0, initial=0.0)
    parts.elapsed, finished = -dates * (1 - ROUNDING), []
    recent, ages, earlier_age, checkpoint = _Totals(), [], math.nan, _FIRST_CHECKPOINT
    for count in range(1, _MOST_STINTS + 1):
        ages.append(parts.age.mean())
        stint = stints.advance(parts)
        totals.add(parts.batch, stint)
        recent.add(parts.batch, stint)
        ended = stint.renewed & (parts.elapsed >= 0)
        finished.append(parts.only(ended))
        if not len(parts := parts.only(~ended)):
            return Parts.joined(finished)
        if count == checkpoint:
            if _has_settled(stints, parts, recent, earlier_age, float(np.mean(ages))):
                _finish_steadily(stints, parts, recent, totals)
                return Parts.joined([*finished, parts])
            recent, ages, earlier_age, checkpoint = _Totals(), [], float(np.mean(ages)), 2 * checkpoint
    return None


def _has_settled(stints: Stints, parts: Parts, recent: _Totals, earlier_age: float, age: float) -> bool:
    """Whether the rest of a long cycle will go on like its latest stints."""
    if math.isnan(earlier_age) or len(parts) < 2 * BATCHES:
        return False
    if recent.renewals.sum() >= _RENEWALS_TO_FORGET * len(parts) and (parts.elapsed < 0).all():
        return True
    slowest = max((task.period for task in stints.tasks if task.kind != "discard"), default=0.0)
    every_task_seen = recent.length.sum() / len(parts) >= 4 * slowest
    return every_task_seen and (has_constant_hazard(stints.life) or abs(age - earlier_age) <= _SETTLED * age)


def _finish_steadily(stints: Stints, parts: Parts, recent: _Totals, totals: _Totals) -> None:
    length = recent.length.sum()
    renewal_rate = max(recent.renewals.sum(), len(parts) / _UNSEEN_CYCLE_LENGTH) / length
    to_renewal = np.maximum(-parts.elapsed, 0.0) + stints.generator.exponential(1 / renewal_rate, len(parts))
    left, discard_cost = to_renewal, np.zeros(len(parts))
    for index in stints.discards:
        task, wait = stints.tasks[index], parts.waits[index]
        comes_first = (wait < left) & (wait + parts.elapsed >= 0)
        left = np.where(comes_first, wait, left)
        discard_cost = np.where(comes_first, task.job.mean_cost * (task.clock == "age"), discard_cost)
    shares = np.where(recent.length > 0, 1 / np.maximum(recent.length, TINY), 0.0)[parts.batch] * left
    failures, upkeep = (total[parts.batch] * shares for total in (recent.failures, recent.upkeep))
    totals.add(parts.batch, Stint(left, failures, upkeep + discard_cost, np.ones(len(parts))))
    _skip(stints, parts, left)


def simulated_span(mode: Mode, span: float, long_run: Callable[[], Expected | None], effort: int) -> Expected | None:
    """From the starting age. Once that is forgotten, the rest of a long span goes at the rate of the long run."""
    if mode.evident and not mode.minimal and all(t.kind == "on_condition" and t.clock == "age" for t in mode.planned):
        return _inspected_span(mode, span, long_run(), effort)
    stints, totals = Stints(mode, effort), _Totals()
    parts, renewals, steady = stints.new_parts(stints.batch_size, mode.age), 0.0, None

    def go_steadily(time: Array, steady: Expected) -> None:
        totals.add(parts.batch, Stint(time, steady.failures * time, 0 * time, 0 * time))
        parts.elapsed = parts.elapsed + time

    for _ in range(_MOST_STINTS):
        stint = stints.advance(parts, span)
        totals.add(parts.batch, stint)
        renewals += stint.renewed.mean()
        if not len(parts := parts.only(parts.elapsed < span * (1 - 1e-12))):
            break
        if steady is None and renewals >= _RENEWALS_TO_FORGET and (steady := long_run()):
            # The last years are still simulated, because a span ends within a life and not at a renewal.
            go_steadily(np.maximum(span - parts.elapsed - parts.elapsed.mean(), 0.0), steady)
    else:
        if (steady := long_run()) is None or math.isinf(steady.failures):
            return None
        go_steadily(span - parts.elapsed, steady)
    found = totals.expected(mode)
    return replace(found, error=found.error + steady.error) if found and steady else found


def _inspected_span(mode: Mode, span: float, steady: Expected | None, effort: int) -> Expected | None:
    """Every stint ends in a renewal, so one from the starting age and one from new settle the renewal equation."""
    stints, each_batch = Stints(mode), effort * _PARTS_FOR_ONE_STINT
    solved = min(span, 2 * _RENEWALS_TO_FORGET * mode.life.mean) if steady else span
    step, batch = solved / _STEPS, np.arange(BATCHES * each_batch) // each_batch
    new = stints.advance(stints.new_parts(each_batch), solved)
    first = stints.advance(stints.new_parts(each_batch, mode.age), solved) if mode.age else new

    def gathered(times: Array, weights: Array) -> tuple[Array, Array]:
        """For each batch, the mean weight so far: at the end of each step, and on average over it."""
        index = np.minimum(times // step, _STEPS - 1)
        cells, shape = batch * _STEPS + index.astype(int), (BATCHES, _STEPS)
        whole, late = (
            np.bincount(cells, weights * share, BATCHES * _STEPS).reshape(shape) / each_batch
            for share in (1, times / step - index)
        )
        return whole.cumsum(axis=1), whole.cumsum(axis=1) - late

    assert new.failure_times is not None
    renewals = renewals_in_steps(gathered(first.length, first.renewed)[0], 1 - gathered(new.length, new.renewed)[1])
    later = (np.maximum(renewals, 0.0) * gathered(new.failure_times, new.failures)[1][:, ::-1]).sum(axis=1)
    rates = (np.bincount(batch, first.failures) / each_batch + later) / span
    rate, error = float(rates.mean()), float(_STUDENTS_T * rates.std(ddof=1) / math.sqrt(BATCHES))
    if steady:
        rate, error = rate + steady.failures * (1 - solved / span), error + steady.error * (1 - solved / span)
    return Expected(rate, 0.0, "simulation", error) if math.isfinite(rate + error) else None


def simulated_schedule(mode: Mode, span: float, actions: Sequence[tuple[float, Task]], effort: int) -> Expected | None:
    """With discards and restorations on set dates, in their order, beside the tasks that have an interval."""
    stints, totals = Stints(mode, effort), _Totals()
    parts = stints.new_parts(stints.batch_size, mode.age)
    for date, task in [*actions, (span, None)]:
        arrived = []
        for _ in range(_MOST_STINTS):
            there = parts.elapsed >= date * (1 - 1e-12)
            arrived.append(parts.only(there))
            if not len(parts := parts.only(~there)):
                break
            totals.add(parts.batch, stints.advance(parts, date))
        else:
            return None
        parts = Parts.joined(arrived)
        if task and task.kind == "discard":
            parts.age, parts.waits[stints.by_age] = 0 * parts.age, stints.intervals[stints.by_age]
        elif task:
            parts.age = restored_age(parts.age, task.age_factor, task.factor_period or 0.0)  # type: ignore[arg-type,assignment]
    return totals.expected(mode)
