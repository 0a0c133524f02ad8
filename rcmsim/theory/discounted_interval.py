"""The replacement interval with the least present value over an unlimited horizon (Fox, 1966).

If a cycle's costs are worth C at its start, and a unit of money at its end is worth A, all the cycles are worth
C / (1 - A).
"""

from __future__ import annotations

import math

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.model.modes import Mode, Task
from rcmsim.theory.between_renewals import failures_by

_STEPS, _WIDENING, _MOST_WIDENINGS = 2048, 4.0, 12
_WORTH_HAVING = 1 - 1e-9


def discounted_interval(mode: Mode, task: Task, undiscounted: float, interest: float) -> float:
    """`interest` is the continuous rate per unit of age. Infinite if it is cheapest never to replace the part."""
    span = _WIDENING * undiscounted
    for _ in range(_MOST_WIDENINGS):
        ages = np.linspace(0, span, _STEPS + 1)
        values = _present_values(mode, task, ages, interest)
        best = int(np.nan_to_num(values, nan=math.inf).argmin())
        if 0 < best < _STEPS - 1 and values[best] < values[-1] * _WORTH_HAVING:
            before, at, after = values[best - 1 : best + 2]
            return float(ages[best + 1] + ages[1] * (before - after) / (2 * (before - 2 * at + after)))
        if best < _STEPS - 1:  # the curve has gone flat
            break
        span *= _WIDENING
    return math.inf


def _present_values(mode: Mode, task: Task, ages: Array, interest: float) -> Array:
    """For an interval of each of the ages but the first, which is 0."""
    at_end, within_step = np.exp(-interest * ages[1:]), np.exp(-interest * (ages[1:] - ages[1] / 2))
    with np.errstate(all="ignore"):
        if mode.minimal or task.clock == "asset":  # a cycle always lasts the whole interval
            failures = np.cumsum(within_step * np.diff(failures_by(mode, ages[-1], marks=_STEPS)))
            return (mode.failure_cost * failures + task.job.mean_cost * at_end) / (1 - at_end)
        repaired = _repaired_by(mode, ages)
        failures, planned = np.cumsum(within_step * np.diff(repaired)), at_end * (1 - repaired[1:])
        return (mode.failure_cost * failures + task.job.mean_cost * planned) / (1 - failures - planned)


def _repaired_by(mode: Mode, ages: Array) -> Array:
    """The chance that the corrective job has come. A hidden failure waits for a demand."""
    failed = mode.life.failed_by(ages)
    if mode.evident:
        return failed
    closing, repaired = -math.expm1(-ages[1] / mode.time_to_demand), [0.0]
    for level in ((failed[1:] + failed[:-1]) / 2).tolist():
        repaired.append(repaired[-1] + (level - repaired[-1]) * closing)
    return np.array(repaired)
