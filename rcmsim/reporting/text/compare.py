"""A comparison in plain sentences, and as the terminal shows it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rcmsim.advice.compare import Basis, Comparison, Difference, OtherView
from rcmsim.advice.risk import is_allowed
from rcmsim.common.words import counted, figure, percent
from rcmsim.reporting.text.amounts import with_currency
from rcmsim.reporting.text.outcome_tables import (
    cost_table,
    exact,
    few_outages,
    legend,
    main_table,
    overloaded_crews,
    plant_table,
    simulated,
)
from rcmsim.reporting.text.risk import awaiting_redesign, verdicts
from rcmsim.reporting.text.terminal import blocks, sentences, table, wrapped
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.outcome import Outcome

_ON_THE_BASIS = {
    Basis.FORMULA: "By formula, in the long run",
    Basis.FORMULA_BEYOND_HORIZON: "By formula, in the long run rather than over the horizon",
    Basis.EXPECTED_FAILURES: "With slow and rare failures priced at their expected number",
}


def worded_comparison(result: Comparison) -> Comparison:
    base, advised = result.results[0], next((row for row in result.results if row.plan == result.advised), None)
    advice, notes = list(_limits(result.results, advised)), list(result.notes)
    for difference, view in zip(result.differences, result.other_views, strict=True):
        advice.append(_sentence(difference, base, result.confidence))
        if view:
            advice.append(_on_another_basis(difference.plan, view))
    advice += overloaded_crews(result.results)
    notes += [note for row in result.results for note in few_outages(row)][:1]
    if result.seeds_differed:
        notes.append(
            f"Every plan is simulated with the seed and the number of runs of {base.plan}, "
            "so that small differences between plans show up."
        )
    if result.spans_differ:
        notes.append("The plans differ in fleet size or in the span simulated, which may account for some difference.")
    return replace(result, advice=tuple(advice), notes=tuple(notes))


def _on_another_basis(plan: str, view: OtherView) -> str:
    way = "more" if view.extra_cost > 0 else "less"
    if view.basis == Basis.LONG_RUN:
        return f"That holds over the horizon. In the long run {plan} costs {way}."
    amount = f"{figure(abs(view.extra_cost))} per hour " if math.isfinite(view.extra_cost) else ""
    return f"{_ON_THE_BASIS[view.basis]}, {plan} costs {amount}{way}."


def _limits(results: Sequence[Outcome], advised: Outcome | None) -> Iterator[str]:
    """Limits come before cost, so these sentences come first."""
    if advised is None:
        yield "No plan is advised, because none is known to meet every limit."
    elif (redesign := list(awaiting_redesign(advised.risks))) or not all(is_allowed(row.risks) for row in results):
        yield " ".join([f"The advised plan is {advised.plan}, the cheapest that no limit rules out.", *redesign])
    for row in results:
        yield from verdicts(row.risks, f"Under {row.plan}")


def _sentence(difference: Difference, base: Outcome, confidence: float) -> str:
    cost = difference.cost_per_hour
    if cost.low is None or cost.high is None:
        return f"One run cannot show whether {difference.plan} differs from {base.plan}."
    if cost.low <= 0 <= cost.high:
        bounds = f"between {figure(cost.low, 2)} and {figure(cost.high, 2)} per hour"
        return f"The cost of {difference.plan} cannot be told from that of {base.plan}. The difference lies {bounds}."
    low, high = sorted((abs(cost.low), abs(cost.high)))
    share = f", or {percent(abs(cost.mean) / base.cost_per_hour.mean)}," if base.cost_per_hour.mean > 0 else ""
    return (
        f"{difference.plan} costs {with_currency(base.fleet.currency, figure(abs(cost.mean)))} per hour{share} "
        f"{'more' if cost.mean > 0 else 'less'} than {base.plan} ({percent(confidence)} sure that it is {figure(low)} "
        f"to {figure(high)})."
    )


def comparison_text(result: Comparison) -> str:
    cells = [
        [
            difference.plan,
            *(show(value, scale, 3) for value, scale in _changes(difference) for show in (simulated, exact)),
        ]
        for difference in result.differences
    ]
    headings = [
        f"Difference from {result.results[0].plan}",
        "Cost per hour",
        "exact",
        "Availability %",
        "exact",
        "Failures/1000 h",
        "exact",
    ]
    return blocks(
        wrapped(
            f"{counted(result.runs, 'run')} of each plan on the same random numbers, seed {result.seed}, "
            f"{result.engine} engine. ± is a {percent(result.confidence)} confidence interval."
        ),
        main_table(result.results),
        legend(result.results, None),
        plant_table(result.results),
        cost_table(result.results),
        table(headings, cells),
        sentences(result.advice),
    )


def _changes(difference: Difference) -> list[tuple[Estimate, float]]:
    return [(difference.cost_per_hour, 1), (difference.availability, 100), (difference.failures_per_1000h, 1)]
