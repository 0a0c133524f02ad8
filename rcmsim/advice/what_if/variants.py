"""Simulating a few variants of a plan beside it, on the same random numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from rcmsim.advice.candidates import paired_margin
from rcmsim.advice.ranking import comparable_costs
from rcmsim.advice.what_if.terms import Terms, less, terms_of
from rcmsim.model.fleet import Fleet
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.simulation.workload import jobs_per_run, total_jobs, within_reach
from rcmsim.theory.fleet_totals import exact_values

_JOBS_FOR_EACH, _FEWEST_RUNS = 300_000, 4


class Change(NamedTuple):
    """In the plan's cost per hour, with rare failures at their expected number."""

    terms: Terms
    margin: float
    """Half the width of its confidence interval. Infinite after one run."""

    @property
    def cost(self) -> float:
        return sum(self.terms.values())


class Variants:
    def __init__(self, row: Outcome, computing: Computing) -> None:
        """`row` is the outcome of the plan."""
        span, self.row, self.computing = row.fleet.simulation, row, computing
        runs = min(span.runs, max(_FEWEST_RUNS, int(_JOBS_FOR_EACH / jobs_per_run(row.fleet))))
        self.plan = replace(row.fleet, simulation=replace(span, runs=runs))

    def jobs_for(self, variants: Sequence[Fleet]) -> float:
        return total_jobs(self._spanned(variants), self.plan.simulation.runs)

    def changes(self, variants: Sequence[Fleet]) -> list[Change]:
        return list(map(self._change, self._outcomes(self._spanned(variants)))) if variants else []

    def _spanned(self, variants: Sequence[Fleet]) -> list[Fleet]:
        return within_reach([self.plan, *(replace(fleet, simulation=self.plan.simulation) for fleet in variants)])[1:]

    def _outcomes(self, fleets: Sequence[Fleet]) -> list[Outcome]:
        each = simulate(fleets, range(self.plan.simulation.runs), self.computing)
        return [outcome_of(runs, exact_values(runs.flat.fleet)) for runs in each]

    @cached_property
    def _base(self) -> Outcome:
        return self._outcomes([self.plan])[0]

    def _change(self, other: Outcome) -> Change:
        terms, (before, after) = less(terms_of(other), terms_of(self._base)), comparable_costs([self._base, other])
        if math.isfinite(unseen := after - before - sum(terms.values())):
            terms[()] += unseen
        return Change(terms, paired_margin(other, self._base) if self.plan.simulation.runs > 1 else math.inf)
