"""The output that a plant loses, where a simulation has seen too few of its outages to go by.

Two pumps may never be down together in all the runs, which does not show that they never will be. The stops of each are
far commoner than that, so the loss is then worked out from those.
"""

from __future__ import annotations

import numpy as np

from rcmsim.model.modes import Job
from rcmsim.model.work import Work
from rcmsim.simulation.outcome import Outcome
from rcmsim.theory.plants.conditions import Conditions, conditions_of
from rcmsim.theory.plants.layout import LOST, Loss

FEW_OUTAGES = 100
"""In all the runs together."""


def has_few_outages(row: Outcome) -> bool:
    return row.plant is not None and row.plant.outages_seen < FEW_OUTAGES


def loss_of(row: Outcome, job: Job) -> Loss:
    """For each such job."""
    return conditions_of(row.fleet).loss_of(job) * job.mean_stop if row.plant else np.zeros(2)


def cost_of(row: Outcome, loss: Loss) -> float:
    return row.fleet.plant.lost_output_rate * float(loss[LOST]) if row.fleet.plant else 0.0


def unseen_loss(row: Outcome, work: Work) -> Loss | None:
    """What that work would lose, less what the simulation did. None if it cannot be worked out."""
    assert row.plant
    seen = row.work
    hours = np.divide(seen.stopped, seen.count, out=np.zeros(len(seen.count)), where=seen.count > 0)
    jobs = zip(seen.labels, np.maximum(work.count, 0.0).tolist(), hours.tolist(), strict=True)
    expected = Conditions(row.fleet, {label.job.name: (count, stop) for label, count, stop in jobs}).expected_loss
    if expected is None:
        return None
    simulated = (row.plant.output, row.plant.availability)
    # The model knows nothing of stops that come together, so it may not overrule what the runs have shown.
    at_least = [1 - (share.mean if share.high is None else share.high) for share in simulated]
    return np.maximum(expected, at_least) - [1 - share.mean for share in simulated]
