"""Two or more plans on the same random numbers, and how much they differ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from rcmsim.advice.candidates import judged
from rcmsim.advice.evaluate import limits_of, row_of
from rcmsim.advice.ranking import asks_for_long_run, comparable_costs, long_run_costs
from rcmsim.advice.rare_failures import allowing_for_rare_failures, differences_allowing_for_rare_failures
from rcmsim.advice.risk import is_allowed
from rcmsim.common.errors import InputError
from rcmsim.common.results import Result
from rcmsim.common.words import listed
from rcmsim.model.fleet import Fleet
from rcmsim.model.project import Project
from rcmsim.simulation.estimates import Estimate, margin_of
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.simulation.spans import with_spans
from rcmsim.theory.fleet_totals import exact_values

_SAME_COST = 1e-6
"""As a share of the first plan's cost."""


@dataclass(frozen=True)
class Difference:
    """A plan less the first plan."""

    plan: str
    cost_per_hour: Estimate
    availability: Estimate
    failures_per_1000h: Estimate


class Basis(Enum):
    FORMULA = auto()
    FORMULA_BEYOND_HORIZON = auto()
    """The simulation was of a stated horizon, or from stated ages."""
    EXPECTED_FAILURES = auto()
    LONG_RUN = auto()
    """The simulation is right about the horizon, but the long run goes the other way."""


@dataclass(frozen=True)
class OtherView:
    """What a plan costs more than the first, on a basis that the simulation does not bear out."""

    basis: Basis
    extra_cost: float


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    results: tuple[Outcome, ...]
    differences: tuple[Difference, ...]
    advised: str | None
    """The name of the cheapest plan whose limits are all met."""
    advice: tuple[str, ...] = ()
    """In words, which `reporting` adds."""
    engine: str
    runs: int
    seed: int
    confidence: float
    notes: tuple[str, ...]
    other_views: tuple[OtherView | None, ...] = field(repr=False)
    """One for each of the `differences`."""
    seeds_differed: bool = field(default=False, repr=False)
    spans_differ: bool = field(default=False, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        changes = [_difference(row, self.results[0], self.confidence) for row in self.results]
        return [
            row_of(row, self.results)
            | {f"{name}_difference": estimate for name, estimate in vars(change).items() if name != "plan"}
            | {"advised": row.plan == self.advised, **limits_of(row)}
            for row, change in zip(self.results, changes, strict=True)
        ]


def _names(projects: Sequence[Project]) -> list[str]:
    """The shortest names that tell the plans apart."""
    for names in ([project.path.stem for project in projects], [str(project.path) for project in projects]):
        if len(set(names)) == len(names):
            return names
    return [f"{project.path.stem} ({index + 1})" for index, project in enumerate(projects)]


def compare_projects(projects: Sequence[Project], computing: Computing) -> Comparison:
    if len(projects) < 2:
        raise InputError("compare needs two or more scenarios, as in: rcmsim compare today.yaml proposed.yaml")
    for project in projects:
        project.require_lives()
    names, fleets = _names(projects), [project.fleet for project in projects]
    if len(currencies := sorted({fleet.currency.upper() for fleet in fleets} - {""})) > 1:
        raise InputError(f"the plans are in different currencies, {listed(currencies)}. Convert them to one.")
    if len({fleet.plant is None for fleet in fleets}) > 1:
        raise InputError(
            "a plant's cost is for each clock hour and a fleet's for each operating hour of one asset, so the two "
            'cannot be compared. Write both with "groups".'
        )
    first = fleets[0].simulation
    simulations = [fleet.simulation for fleet in fleets]
    spans = {
        (
            fleet.plant is None and fleet.size,
            fleet.simulation.horizon,
            fleet.simulation.warm_up,
            fleet.simulation.lifecycles,
        )
        for fleet in fleets
    }
    shared: dict[str, Any] = {"seed": first.seed, "runs": first.runs, "confidence": first.confidence}
    fleets = [replace(fleet, simulation=replace(fleet.simulation, **shared)) for fleet in fleets]
    return replace(
        compare_fleets(names, with_spans(fleets), computing),
        seeds_differed=len({(simulation.seed, simulation.runs) for simulation in simulations}) > 1,
        spans_differ=len(spans) > 1,
    )


def compare_fleets(names: Sequence[str], fleets: Sequence[Fleet], computing: Computing) -> Comparison:
    """They have one seed and one number of runs, and each has the span that is to be simulated."""
    first, results, engine = fleets[0].simulation, [], ""
    for name, runs in zip(names, simulate(fleets, range(first.runs), computing), strict=True):
        results.append(allowing_for_rare_failures(outcome_of(runs, exact_values(runs.flat.fleet), name)))
        engine = runs.engine
    results, costs = judged(results), comparable_costs(results)
    differences = [_difference(row, results[0], first.confidence) for row in results[1:]]
    allowed = [index for index, row in enumerate(results) if is_allowed(row.risks)]
    advised = results[min(allowed, key=costs.__getitem__)] if allowed else None
    other_views = [
        _other_view(difference, row, results[0], cost - costs[0])
        for difference, row, cost in zip(differences, results[1:], costs[1:], strict=True)
    ]
    return Comparison(
        results=tuple(results),
        differences=tuple(differences),
        advised=advised.plan if advised else None,
        engine=engine,
        runs=first.runs,
        seed=first.seed,
        confidence=first.confidence,
        notes=tuple(dict.fromkeys(note for fleet in fleets for note in fleet.notes)),
        other_views=tuple(other_views),
    )


def _other_view(difference: Difference, row: Outcome, base: Outcome, ranked: float) -> OtherView | None:
    """`ranked` is the difference by which the two plans were ranked."""
    cost = difference.cost_per_hour
    if cost.low is None or cost.high is None or abs(ranked) <= _SAME_COST * abs(base.cost_per_hour.value):
        return None
    is_borne_out, is_long_run = cost.low > 0 if ranked > 0 else cost.high < 0, asks_for_long_run([row, base])
    if cost.exact is not None and not is_borne_out:
        return OtherView(Basis.FORMULA if is_long_run else Basis.FORMULA_BEYOND_HORIZON, ranked)
    if not is_borne_out and not cost.low <= 0 <= cost.high:
        return OtherView(Basis.EXPECTED_FAILURES, ranked)
    if is_borne_out and cost.exact is None and not is_long_run:
        before, after = long_run_costs([base, row])
        if (after - before) * ranked < 0:
            return OtherView(Basis.LONG_RUN, after - before)
    return None


def _difference(row: Outcome, base: Outcome, confidence: float) -> Difference:
    def errors(outcome: Outcome) -> dict[str, Any]:
        by_run = outcome.by_run
        return {
            "cost_per_hour": by_run.errors(by_run.cost, by_run.operating_hours),
            "availability": by_run.errors(by_run.service_hours, by_run.service_hours + by_run.stopped_hours),
            "failures_per_1000h": by_run.errors(1000 * by_run.failures, by_run.operating_hours),
        }

    found = {}
    for (name, ours), theirs in zip(errors(row).items(), errors(base).values(), strict=True):
        new, old = getattr(row, name), getattr(base, name)
        change, exact = new.mean - old.mean, None if None in (new.exact, old.exact) else new.exact - old.exact
        margin = margin_of(ours - theirs, confidence) if len(ours) > 1 else None
        low, high = (None, None) if margin is None else (change - margin, change + margin)
        found[name] = Estimate(change, low, high, exact)
    return Difference(row.plan, **differences_allowing_for_rare_failures(row, base, found))
