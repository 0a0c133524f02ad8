"""Simulating a few variants of a plan beside it, on the same random numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from rcmsim.advice.ranking import comparable_costs
from rcmsim.advice.what_if.terms import Terms, less, terms_of
from rcmsim.model.fleet import Fleet
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.simulation.workload import jobs_per_run, within_reach
from rcmsim.theory.fleet_totals import exact_values

_JOBS_FOR_EACH, _FEWEST_RUNS = 400_000, 4


def changes_in(row: Outcome, variants: Sequence[Fleet], computing: Computing) -> list[Terms]:
    """What each would add to the cost of the plan in `row`, with rare failures at their expected number."""
    if not variants:
        return []
    span = row.fleet.simulation
    runs = min(span.runs, max(_FEWEST_RUNS, int(_JOBS_FOR_EACH / jobs_per_run(row.fleet))))
    fleets = within_reach([replace(fleet, simulation=replace(span, runs=runs)) for fleet in (row.fleet, *variants)])
    base, *others = (outcome_of(own, exact_values(own.flat.fleet)) for own in simulate(fleets, range(runs), computing))

    def change(other: Outcome) -> Terms:
        terms, (before, after) = less(terms_of(other), terms_of(base)), comparable_costs([base, other])
        unseen = after - before - sum(terms.values())
        return terms | {(): terms[()] + unseen} if math.isfinite(unseen) else terms

    return list(map(change, others))
