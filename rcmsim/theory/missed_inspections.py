"""The chance that a coming failure gets past every inspection.

Counting back from the failure, the inspections lie at s, s + T, s + 2 T and so on. Those within the P-F interval can
see it, and each then finds it with the chance d. With q = 1 - d, and G the distribution of the P-F interval, n
inspections all miss it with the chance

    q^n + d (G(s) + q G(s + T) + ... + q^(n - 1) G(s + (n - 1) T))

No term is negative, so the sum keeps its precision however small it is. Where the mending follows only after a delay,
the count goes back from that long before the failure, and the delay is added to each time in G.
"""

from __future__ import annotations

import math

import numpy as np

from rcmsim.common.arrays import Ages
from rcmsim.common.tolerances import ROUNDING
from rcmsim.lifetimes.distributions import Constant
from rcmsim.model.modes import Task

_NEGLIGIBLE = 1e-16
_MOST_IN_TABLE = 100_000


def inspections_that_count(task: Task, interval: float) -> int:
    """Those further back from the failure see nothing, or hardly ever get their turn."""
    in_window = float(task.pf_interval.age_at(-math.log(_NEGLIGIBLE))) / interval + 1
    if not 0 < task.detection_probability < 1:
        return 1
    return math.ceil(min(in_window, math.log(_NEGLIGIBLE) / math.log1p(-task.detection_probability)))


def chances_missed(task: Task, interval: float, since_last: Ages, most: int) -> Ages:
    """A row for each number of inspections from 0 to `most`, and a column for each time since the last one."""
    finds, back = task.detection_probability, np.arange(most + 1)[:, None]
    all_overlook = (1 - finds) ** back
    too_early = task.pf_interval.failed_by(task.mending_delay + since_last + back[:-1] * interval)
    unseen = np.cumsum(finds * all_overlook[:-1] * too_early, axis=0)
    return all_overlook + np.vstack([np.zeros(len(since_last)), unseen])


class MissTable:
    """`chances_missed` for any failure, looked up."""

    def __init__(self, task: Task, interval: float) -> None:
        self.task, self.interval = task, interval
        self.most = min(inspections_that_count(task, interval), _MOST_IN_TABLE)
        self.columns = max(1, min(512, _MOST_IN_TABLE // self.most))
        if not isinstance(task.pf_interval, Constant):
            middles = (np.arange(self.columns) + 0.5) / self.columns * interval
            self.table = chances_missed(task, interval, middles, self.most)

    def chance(self, inspections: Ages, since_last: Ages) -> Ages:
        warning = self.task.pf_interval
        if isinstance(warning, Constant):
            left = warning.value - self.task.mending_delay - since_last
            in_window = np.maximum(np.floor(left / self.interval + ROUNDING) + 1, 0)
            return (1 - self.task.detection_probability) ** np.minimum(inspections, in_window)
        column = np.clip(since_last / self.interval * self.columns, 0, self.columns - 1).astype(int)
        return self.table[np.minimum(inspections, self.most).astype(int), column]
