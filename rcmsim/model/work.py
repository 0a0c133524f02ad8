"""What work costs, whether it was counted in a simulation or worked out by formula."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rcmsim.common.arrays import Array
from rcmsim.model.modes import JobLabel

MAIN_KINDS = ("scheduled_work", "emergency_work", "scheduled_downtime", "emergency_downtime")
KINDS = (
    *MAIN_KINDS,
    "inspections",
    "spares_holding",
    "multiple_failures",
    "shutdowns",
    "crews",
    "ownership",
    "lost_output",
)
NOT_SPENT = ("scheduled_downtime", "emergency_downtime", "multiple_failures", "lost_output")
"""The kinds that are losses, and so in nobody's budget."""


@dataclass(frozen=True)
class Work:
    """For each job: how many were done, and their hours of waiting, of hands-on work, and stopped in all."""

    labels: Sequence[JobLabel]
    count: Array
    wait: Array
    duration: Array
    stopped: Array

    def by_job(self) -> Iterator[tuple[JobLabel, float, float, float, float]]:
        columns = (column.tolist() for column in (self.count, self.wait, self.duration, self.stopped))
        return zip(self.labels, *columns, strict=True)

    @classmethod
    def expected(cls, labels: Sequence[JobLabel], count: Array) -> Work:
        """So many of each job, at its mean times and with no queue."""
        times = np.array([(label.job.wait.mean, label.job.duration.mean, label.job.mean_stop) for label in labels])
        return cls(labels, count, *(count * column for column in times.T))

    def costs(self) -> dict[str, Array]:
        """By kind, and within each by job. This is the one place where hours and counts are priced."""
        jobs = [label.job for label in self.labels]
        fixed, labour, paid, downtime = (
            np.array([getattr(job, name) for job in jobs], dtype=float)
            for name in ("fixed_cost", "labour_rate", "paid_wait", "downtime_rate")
        )
        penalty = [label.penalty for label in self.labels]
        work = self.count * fixed + labour * (self.duration + paid * self.wait)
        kinds, emergency = np.array([job.kind for job in jobs]), np.array([job.emergency for job in jobs])
        costs = {kind: work * (kinds == kind) for kind in {job.kind for job in jobs} | set(MAIN_KINDS[:2])}
        costs["scheduled_downtime"] = downtime * self.stopped * ~emergency
        costs["emergency_downtime"] = downtime * self.stopped * emergency
        if any(penalty):
            costs["multiple_failures"] = self.count * penalty
        return {kind: costs[kind] for kind in KINDS if kind in costs}
