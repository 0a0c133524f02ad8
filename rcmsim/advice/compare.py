"""Two or more plans on the same random numbers, and how much they differ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rcmsim.advice.candidates import judged
from rcmsim.advice.evaluate import limits_of, row_of
from rcmsim.advice.ranking import asks_for_long_run, comparable_costs, long_run_costs
from rcmsim.advice.rare_failures import allowing_for_rare_failures, differences_allowing_for_rare_failures
from rcmsim.advice.risk import is_allowed
from rcmsim.common.errors import InputError
from rcmsim.common.results import Result
from rcmsim.common.words import figure, listed, percent
from rcmsim.model.project import Project
from rcmsim.reporting.text.risk import awaiting_redesign, verdicts
from rcmsim.simulation.estimates import Estimate, margin_of, ratio_errors
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.simulation.spans import with_spans
from rcmsim.theory.fleet_totals import exact_values


@dataclass(frozen=True)
class Difference:
    """A plan less the first plan."""

    plan: str
    cost_per_hour: Estimate
    availability: Estimate
    failures_per_1000h: Estimate


@dataclass(frozen=True)
class Comparison(Result):
    results: tuple[Outcome, ...]
    differences: tuple[Difference, ...]
    advised: str | None
    """The name of the cheapest plan whose limits are all met."""
    advice: tuple[str, ...]
    engine: str
    runs: int
    seed: int
    confidence: float
    notes: tuple[str, ...]

    def _rows(self) -> list[dict[str, Any]]:
        changes = [_difference(row, self.results[0], self.confidence) for row in self.results]
        return [
            row_of(row, self.results)
            | {f"{name}_difference": own for name, own in vars(change).items() if name != "plan"}
            | {"advised": row.plan == self.advised, **limits_of(row)}
            for row, change in zip(self.results, changes, strict=True)
        ]


def _names(projects: Sequence[Project]) -> list[str]:
    """The shortest names that tell the plans apart."""
    for names in ([own.path.stem for own in projects], [str(own.path) for own in projects]):
        if len(set(names)) == len(names):
            return names
    return [f"{own.path.stem} ({index + 1})" for index, own in enumerate(projects)]


def compare_projects(projects: Sequence[Project], computing: Computing) -> Comparison:
    if len(projects) < 2:
        raise InputError("compare needs two or more scenarios, as in: rcmsim compare today.yaml proposed.yaml")
    for project in projects:
        project.require_lives()
    names, fleets = _names(projects), [project.fleet for project in projects]
    if len(currencies := sorted({fleet.currency.upper() for fleet in fleets} - {""})) > 1:
        raise InputError(f"the plans are in different currencies, {listed(currencies)}. Convert them to one.")
    first = fleets[0].simulation
    notes = list(dict.fromkeys(note for fleet in fleets for note in fleet.notes))
    if any((own.simulation.seed, own.simulation.runs) != (first.seed, first.runs) for own in fleets):
        notes.append(f"Every plan uses the seed and the runs of {names[0]}, so that all meet the same luck.")
    if (
        len({(own.size, own.simulation.horizon, own.simulation.warm_up, own.simulation.lifecycles) for own in fleets})
        > 1
    ):
        notes.append("The plans differ in fleet size or in the span simulated, which may account for some difference.")
    shared = {"seed": first.seed, "runs": first.runs, "confidence": first.confidence}
    fleets = [replace(fleet, simulation=replace(fleet.simulation, **shared)) for fleet in fleets]  # type: ignore[arg-type]
    results, engine = [], ""
    for name, runs in zip(names, simulate(with_spans(fleets), range(first.runs), computing), strict=True):
        results.append(allowing_for_rare_failures(outcome_of(runs, exact_values(runs.flat.fleet), name)))
        engine = runs.engine
    results, costs = judged(results), comparable_costs(results)
    differences = [_difference(row, results[0], first.confidence) for row in results[1:]]
    allowed = [index for index, row in enumerate(results) if is_allowed(row.risks)]
    advised = results[min(allowed, key=costs.__getitem__)] if allowed else None
    advice = [*_limits(results, advised)]
    for difference, row, cost in zip(differences, results[1:], costs[1:], strict=True):
        advice.append(_sentence(difference, results[0], first.confidence))
        advice += _in_the_long_run(difference, row, results[0], cost - costs[0])
    return Comparison(
        results=tuple(results),
        differences=tuple(differences),
        advised=advised.plan if advised else None,
        advice=tuple(advice),
        engine=engine,
        runs=first.runs,
        seed=first.seed,
        confidence=first.confidence,
        notes=tuple(notes),
    )


def _limits(results: Sequence[Outcome], advised: Outcome | None) -> Iterator[str]:
    """Limits come before cost, so these sentences come first."""
    if advised is None:
        yield "No plan is advised, because none is known to meet every limit."
    elif (redesign := awaiting_redesign(advised.risks)) or not all(is_allowed(row.risks) for row in results):
        yield f"The advised plan is {advised.plan}, the cheapest that no limit rules out.{redesign}"
    for row in results:
        yield from verdicts(row.risks, f"Under {row.plan}")


def _in_the_long_run(difference: Difference, row: Outcome, base: Outcome, ranked: float) -> Iterator[str]:
    """What the formulas or the expected failures say, where the simulation says otherwise or cannot say."""
    cost = difference.cost_per_hour
    if cost.low is None or cost.high is None or abs(ranked) <= 1e-6 * abs(base.cost_per_hour.value):
        return
    is_borne_out = cost.low > 0 if ranked > 0 else cost.high < 0
    amount = f"{figure(abs(ranked))} per hour " if math.isfinite(ranked) else ""
    change = f"{row.plan} costs {amount}{'more' if ranked > 0 else 'less'}"
    if cost.exact is not None and not is_borne_out:
        from_the_start = "" if asks_for_long_run([row, base]) else " rather than over the horizon"
        yield f"By formula, in the long run{from_the_start}, {change}."
    elif not is_borne_out and not cost.low <= 0 <= cost.high:
        yield f"With slow and rare failures priced at their expected number, {change}."
    elif cost.exact is None and not asks_for_long_run([row, base]):
        before, after = long_run_costs([base, row])
        if is_borne_out and (after - before) * ranked < 0:
            other_way = "more" if after > before else "less"
            yield f"That holds over the horizon. In the long run {row.plan} costs {other_way}."


def _difference(row: Outcome, base: Outcome, confidence: float) -> Difference:
    def errors(outcome: Outcome) -> dict[str, Any]:
        own = outcome.by_run
        return {
            "cost_per_hour": ratio_errors(own.cost, own.operating_hours),
            "availability": ratio_errors(own.service_hours, own.service_hours + own.stopped_hours),
            "failures_per_1000h": ratio_errors(1000 * own.failures, own.operating_hours),
        }

    found = {}
    for (name, ours), theirs in zip(errors(row).items(), errors(base).values(), strict=True):
        new, old = getattr(row, name), getattr(base, name)
        change, exact = new.mean - old.mean, None if None in (new.exact, old.exact) else new.exact - old.exact
        margin = margin_of(ours - theirs, confidence) if len(ours) > 1 else None
        low, high = (None, None) if margin is None else (change - margin, change + margin)
        found[name] = Estimate(change, low, high, exact)
    return Difference(row.plan, **differences_allowing_for_rare_failures(row, base, found))


def _sentence(difference: Difference, base: Outcome, confidence: float) -> str:
    cost = difference.cost_per_hour
    if cost.low is None or cost.high is None:
        return f"One run cannot show whether {difference.plan} differs from {base.plan}."
    if cost.low <= 0 <= cost.high:
        bounds = f"between {figure(cost.low, 2)} and {figure(cost.high, 2)} per hour"
        return f"{difference.plan} cannot be told apart from {base.plan} in cost: the difference lies {bounds}."
    low, high = sorted((abs(cost.low), abs(cost.high)))
    share = f", or {percent(abs(cost.mean) / base.cost_per_hour.mean)}" if base.cost_per_hour.mean > 0 else ""
    return (
        f"{difference.plan} costs {figure(abs(cost.mean))} per hour {'more' if cost.mean > 0 else 'less'} than "
        f"{base.plan}{share} ({percent(confidence)} sure that it is {figure(low)} to {figure(high)})."
    )
