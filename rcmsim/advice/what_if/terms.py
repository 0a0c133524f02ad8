"""A cost as a sum of terms, each of which goes up in step with one or two prices or waits.

As long as the same jobs are done, that gives the cost at any prices exactly. So the report's page adds the terms up,
and needs no model of its own.
"""

from __future__ import annotations

from collections import defaultdict
from enum import Enum, auto
from typing import NamedTuple

from rcmsim.model.project import Project
from rcmsim.model.work import Work
from rcmsim.simulation.outcome import Outcome

EMERGENCY, SCHEDULED = "emergency", "scheduled"
PARTS, LABOUR, DOWNTIME, WAIT = "parts", "labour", "downtime", "wait"


class Factor(NamedTuple):
    """What one slider scales."""

    jobs: str
    """Emergency or scheduled. Empty for what belongs to neither."""
    key: str


LOST_OUTPUT, DAMAGE = Factor("", "lost_output"), Factor("", "multiple_failures")
FACTORS = (
    *(Factor(jobs, key) for jobs in (EMERGENCY, SCHEDULED) for key in (PARTS, LABOUR, DOWNTIME, WAIT)),
    LOST_OUTPUT,
    DAMAGE,
)
Terms = dict[tuple[Factor, ...], float]
"""Per hour. The term with no factor is what no slider changes."""


class Withheld(Enum):
    """Why a slider is not offered: it would also change this."""

    QUEUES = auto()
    LOST_OUTPUT = auto()
    HOURS_OF_HOLDING = auto()
    AGE_FACTOR = auto()


def terms_of_work(work: Work, lost_output: float) -> Terms:
    terms: Terms = defaultdict(float, {(LOST_OUTPUT,): lost_output})
    for label, count, waited, worked, stopped in work.by_job():
        job, jobs = label.job, EMERGENCY if label.job.emergency else SCHEDULED
        parts, labour, downtime, wait = (Factor(jobs, key) for key in (PARTS, LABOUR, DOWNTIME, WAIT))
        terms[parts,] += count * job.fixed_cost
        terms[labour,] += worked * job.labour_rate
        terms[labour, wait] += waited * job.labour_rate * job.paid_wait
        terms[downtime,] += (stopped - waited) * job.downtime_rate
        terms[downtime, wait] += waited * job.downtime_rate
        terms[DAMAGE,] += count * label.penalty
    return {factors: float(amount) for factors, amount in terms.items() if amount}


def terms_of(row: Outcome) -> Terms:
    terms = terms_of_work(row.work, row.costs.get("lost_output", 0.0))
    return terms | {(): row.cost_per_hour.mean - sum(terms.values())}


def less(terms: Terms, others: Terms) -> Terms:
    return {factors: terms.get(factors, 0.0) - others.get(factors, 0.0) for factors in {**terms, **others}}


def withheld(project: Project, rows: list[Outcome]) -> dict[str, Withheld]:
    """By the key of the factors."""
    found, fleet = {}, rows[0].fleet
    if fleet.plant:
        found[WAIT] = Withheld.LOST_OUTPUT
    elif any(row.fleet.can_queue() for row in rows):
        found[WAIT] = Withheld.QUEUES
    elif fleet.yearly_cost_of_crews or any(spare.holding_cost for spare in fleet.spares.values()):
        found[WAIT] = Withheld.HOURS_OF_HOLDING
    if any("cost" in str(task.age_factor) for mode in project.study.modes.values() for task in mode.spec.tasks):
        found |= dict.fromkeys((PARTS, LABOUR, DOWNTIME, WAIT), Withheld.AGE_FACTOR)
    return found
