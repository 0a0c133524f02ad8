"""A control variate: job counts that are known by formula take most of the chance out of a simulated cost.

A run that met more failures than the formula says is dearer, and so are its queues. So the runs are weighted until
their jobs, priced as if none had to queue, cost exactly what the formula gives. Every figure uses the same weights,
so the parts of a cost still add up to it.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import optimize, special

from rcmsim.common.arrays import Array
from rcmsim.common.tolerances import ROUNDING
from rcmsim.model.work import Work
from rcmsim.simulation.estimates import Control
from rcmsim.simulation.runs import Runs
from rcmsim.simulation.spans import suits

FEWEST_RUNS = 10
_FEWEST_JOBS = 100
"""Of one kind, expected in all the runs together. The spread between runs says too little about rarer ones."""
_MOST_STANDARD_ERRORS = 4.5
"""If the runs differ from the formula by more, they have not reached the long run, and weighting would hide that."""


def control_for(runs: Runs, known: Work | None, hours: Array) -> Control | None:
    """`known` is per operating hour in the long run, so it is no guide to a stated span from new parts."""
    fleet, labels = runs.flat.fleet, runs.flat.labels
    if known is None or not fleet.simulation.long_run or len(hours) < FEWEST_RUNS:
        return None
    settled = {mode.id for mode in fleet.modes if suits(fleet, mode)}
    expected = {
        label.job.name: cost
        for label, count, cost in zip(
            known.labels, known.count, sum(known.costs().values(), 0 * known.count), strict=True
        )
        if label.mode and label.mode.id in settled and count * hours.sum() >= _FEWEST_JOBS
    }
    count, wait, duration = (runs.totals.rows["jobs"][name] for name in ("count", "wait", "duration"))
    unqueued = Work(labels, count, wait, duration, (wait + duration) * [label.job.stops for label in labels])
    cost = np.sum(list(unqueued.costs().values()), axis=0) @ [label.job.name in expected for label in labels]
    excess = cost - sum(expected.values()) * hours
    if not excess.std() > ROUNDING * np.abs(cost).mean():
        return None
    return _control_of(excess / excess.std(ddof=1), fleet.simulation.confidence)


def _control_of(excess: Array, confidence: float) -> Control | None:
    """To first order this is the usual regression estimator, but tilting the weights keeps them all positive."""
    runs, mean = len(excess), float(excess.mean())
    if abs(mean) * math.sqrt(runs) > _MOST_STANDARD_ERRORS:
        return None

    def left(tilt: float) -> float:
        return float(special.softmax(tilt * excess) @ excess)

    if not left(-10.0) < 0 < left(10.0):
        return None
    weights = runs * special.softmax(optimize.brentq(left, -10.0, 10.0) * excess)
    fewer_degrees = special.stdtrit([runs - 2, runs - 1], (1 + confidence) / 2)
    widening = math.sqrt((runs - 1 + runs * mean**2) / (runs - 2)) * fewer_degrees[0] / fewer_degrees[1]
    return Control(weights, (excess - mean) / math.sqrt(runs - 1), float(widening))
