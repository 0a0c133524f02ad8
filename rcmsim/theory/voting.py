"""A hidden function that works while enough of its like channels do.

With a constant hazard, the number of failed channels is a Markov chain, as in the model behind the tables of
IEC 61508-6. Channels that wear fail independently between one test and the next, each at its own age.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from rcmsim.common.arrays import Ages, Array
from rcmsim.common.quadrature import quadrature
from rcmsim.lifetimes.distributions import Distribution, has_constant_hazard
from rcmsim.lifetimes.renewal import failed_within
from rcmsim.model.modes import Channels, Mode, Task
from rcmsim.theory.rates import Expected, Rates, upkeep_on_time

_MOST_INTERVALS, _MOST_AGES = 256, 2048
_SHARES_OF_LIVES = np.array([1e-6, 1e-3, 0.03, 0.2, 0.5, 0.8, 0.97, 1 - 1e-4, 1 - 1e-9])
_DEMANDS_BEFORE_A_TEST = np.array([2.0, 8.0, 32.0])


def _channels(mode: Mode) -> Channels:
    assert mode.channels
    return mode.channels


def chance_of_loss(mode: Mode, each_failed: Ages) -> Ages:
    """That too few channels work, given the chance that one has failed for any cause."""
    channels = _channels(mode)
    with np.errstate(divide="ignore", invalid="ignore"):
        hazard = np.minimum(-np.log1p(-np.clip(each_failed, 0.0, 1.0)), 1e300)
    together, alone = (-np.expm1(-share * hazard) for share in (channels.common_cause, 1 - channels.common_cause))
    return together + (1 - together) * special.bdtrc(channels.spare, channels.size, alone)


def voted_rates(mode: Mode, task: Task | None, interval: float) -> Rates | None:
    """With this as its only task, or with none. A failure is that of one channel."""
    if has_constant_hazard(mode.life):
        return _by_chain(mode, task, interval)
    if mode.demand_interval or task is None or task.kind == "discard":
        return None
    nodes, weights = _nodes(mode, interval)
    failed = _failed_in_long_run(mode.life, interval, nodes)
    found = _channels(mode).size * failed[-1] / interval
    return Rates(0.0, 1 / interval, found, found, float(chance_of_loss(mode, failed) @ weights) / interval)


def _by_chain(mode: Mode, task: Task | None, interval: float) -> Rates:
    from scipy.linalg import expm

    channels, rate, demands = _channels(mode), mode.life.final_hazard, 1 / mode.time_to_demand
    failed = np.arange(channels.size + 1)
    if task is None and not demands:
        return Rates(0.0, hidden_failures=0.0, unprotected=1.0)
    moves = np.diag((1 - channels.common_cause) * rate * failed[:0:-1], 1)
    moves[:-1, -1] += channels.common_cause * rate
    moves[failed > channels.spare, 0] += demands
    moves -= np.diag(moves.sum(axis=1))
    if task is None:  # the time in each state, for each unit of time with no channel failed
        share = np.concatenate([[1.0], np.linalg.solve(-moves[1:, 1:].T, moves[0, 1:])])
        share, found = share / share.sum(), 0.0
    else:  # Van Loan's block matrix gives the state at the test and its mean over the interval
        blocks = np.block([[moves * interval, np.eye(len(failed))], [np.zeros((len(failed), 2 * len(failed)))]])
        at_test, share = np.split(np.maximum(expm(blocks)[0], 0.0), 2)
        found = float(at_test @ failed) / interval if task.then else 0.0
    unprotected = float(share[failed > channels.spare].sum())
    failures = rate * float(share @ failed[::-1])
    return Rates(demands * unprotected, 1 / interval if task else 0.0, found, failures, unprotected)


def _nodes(mode: Mode, interval: float) -> tuple[Array, Array]:
    """Of an integral over one interval. The last is the test itself, and has no weight."""
    inner = [mode.life.quantile(_SHARES_OF_LIVES), interval - (mode.demand_interval or 0.0) * _DEMANDS_BEFORE_A_TEST]
    nodes, weights = quadrature(np.unique(np.clip(np.concatenate([[0.0, interval], *inner]), 0.0, interval)))
    return np.append(nodes, interval), np.append(weights, 0.0)


def _first_failures(life: Distribution, age: float, starts: Ages, nodes: Array) -> Array:
    """The chance that a channel of this age lasts to each start, and fails within each node after it."""
    return (1 - failed_within(life, age, starts))[:, None] * failed_within(life, age + starts[:, None], nodes)


def _failed_in_long_run(life: Distribution, interval: float, nodes: Array) -> Array:
    """The chance that a channel lies failed at each node after a test."""
    starts = interval * np.arange(min(float(life.quantile(_SHARES_OF_LIVES[-1])) // interval + 1, _MOST_AGES))
    beyond = starts[-1] + interval
    failed = _first_failures(life, 0.0, starts, nodes).sum(axis=0) + nodes / interval * life.survival(beyond)
    tests = life.survival(starts).sum()
    if len(starts) == _MOST_AGES:  # the tests at greater ages are summed as an integral
        tests += max(life.mean - life.mean_up_to(beyond - interval / 2), 0.0) / interval
    return failed / tests


def _failed_over_span(life: Distribution, age: float, interval: float, span: float, nodes: Array) -> Array:
    """The same, with a row for each interval from the start. Very many intervals are stood for by fewer."""
    from scipy.linalg import solve_triangular, toeplitz

    count = math.ceil(span / interval * (1 - 1e-9))
    longer = max(count / _MOST_INTERVALS, 1.0)
    starts = interval * longer * np.arange(min(count, _MOST_INTERVALS))
    first, new = (_first_failures(life, start, starts, nodes * longer) for start in (age, 0.0))

    def delayed(chances: Array) -> Array:
        return toeplitz(np.concatenate([[0.0], chances[:-1]]), np.zeros(len(chances)))

    renewed = solve_triangular(np.eye(len(starts)) - delayed(new[:, -1]), first[:, -1], lower=True)
    return (first + delayed(renewed) @ new) / longer


class _Dates(NamedTuple):
    """The shortest intervals, which are infinite where there is no such task."""

    test: float
    discard: float


def _dates(mode: Mode) -> _Dates:
    kinds = ("failure_finding", "discard")
    return _Dates(*(min((t.period for t in mode.planned if t.kind == kind), default=math.inf) for kind in kinds))


def voted_long_run(mode: Mode) -> Expected:
    """Of several tasks of one kind, only the most frequent is counted on to protect."""
    tasks, dates = mode.planned, _dates(mode)
    upkeep = upkeep_on_time(tasks)
    finding = max((task.then.mean_cost for task in tasks if task.then), default=0.0)
    if has_constant_hazard(mode.life):
        rates = _by_chain(mode, min(tasks, key=lambda task: task.period, default=None), min(dates))
        return Expected(rates.corrective, upkeep + rates.then * finding)
    failures, error, found = _of_wearing(mode, 0.0, dates.discard)
    return Expected(failures, upkeep + found * finding, error=error)


def voted_over_span(mode: Mode, span: float) -> Expected:
    """From the starting age, at which the channels all wear together."""
    steady, discard = voted_long_run(mode), _dates(mode).discard
    if has_constant_hazard(mode.life):
        return Expected(steady.failures)
    first = min(discard, span)
    failures, error, _ = _of_wearing(mode, mode.age, first)
    share = first / span
    return Expected(share * failures + (1 - share) * steady.failures, error=share * error + (1 - share) * steady.error)


def _of_wearing(mode: Mode, age: float, span: float) -> tuple[float, float, float]:
    """The rate of multiple failures, its error, and the rate of findings, over a span that may have no end."""
    life, channels, test, demand = mode.life, _channels(mode), _dates(mode).test, mode.time_to_demand
    interval = min(test, span, float(life.quantile(_SHARES_OF_LIVES[-1])) + 40 * demand)
    if math.isinf(interval):
        return 0.0, 0.0, 0.0
    nodes, weights = _nodes(mode, interval)
    if math.isinf(span):
        failed = _failed_in_long_run(life, interval, nodes)[None]
    else:
        failed = _failed_over_span(life, age, interval, span, nodes)
    lost = chance_of_loss(mode, failed).mean(axis=0)
    if_never_called, until_called = float(lost @ weights), float(lost @ (weights * np.exp((nodes - interval) / demand)))
    rate = until_called / demand / (interval - if_never_called + until_called)
    # A demand mends the function sooner than a test would, and each one needs so many channels to have failed.
    most = if_never_called / demand / interval
    if life.peak_age > 0 and not age:
        most = min(most, 1 / ((channels.spare + 1) * life.mean / channels.size + demand))
    return rate, max(most - rate, 0.0), channels.size * float(failed[:, -1].mean()) / test
