"""Schedules as terminal text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rcmsim.advice.risk import is_allowed
from rcmsim.common.words import counted, figure, percent, plain, with_unit
from rcmsim.model.limits import MET, Risk
from rcmsim.reporting.text.outcome_tables import details, exact, heading, main_table, risk_table, simulated
from rcmsim.reporting.text.risk import awaiting_redesign, verdicts
from rcmsim.reporting.text.terminal import blocks, harmless, sentences, table

if TYPE_CHECKING:  # these bring in numba
    from rcmsim.schedules.optimising import Plan, Schedule
    from rcmsim.schedules.planning import Planning, Price
    from rcmsim.schedules.trial import ScheduleTrial

_PERIODS_IN_A_ROW = 36


def grid_text(planning: Planning, schedule: dict[str, str]) -> str:
    names = [" ".join(harmless(name).split())[:24] for name in schedule]
    width, parts = max(6, *map(len, names)), []
    for start in range(0, planning.periods, _PERIODS_IN_A_ROW):
        periods = range(start, min(start + _PERIODS_IN_A_ROW, planning.periods))
        ruler = "".join(f"{period + 1:<6}" for period in periods[::3])
        lines = [
            f"{name:<{width}}  {' '.join(own[periods.start : periods.stop])}"
            for name, own in zip(names, schedule.values(), strict=True)
        ]
        parts.append("\n".join([f"{'Period':<{width}}  {ruler}".rstrip(), *lines]))
    return blocks(
        *parts, f"M maintains and R replaces, at the end of a period of {with_unit(planning.period, planning.unit)}."
    )


def price_cells(name: str, price: Price) -> list[str]:
    costs = (f"{cost:,.2f}" if price.cost < 1e5 else f"{cost:,.0f}" for cost in (price.cost, *price.costs.values()))
    return [name, figure(price.reliability, 4), figure(price.expected_failures), *costs]


PRICE_HEADINGS = ["", "Reliability", "Expected\nfailures", "Cost", "Failure", "Maintain", "Replace", "Shutdown"]


def compared(result: Schedule) -> list[list[str]]:
    rows = [price_cells("This schedule", result), price_cells("Doing nothing", result.doing_nothing)]
    if fixed := result.fixed_interval:
        rows.insert(1, price_cells(f"Every {counted(fixed.every, 'period')}", fixed))
    return rows


def standing(plan: Plan) -> str:
    if plan.simulated_cost:
        return f"approximate; simulated {simulated(plan.simulated_cost)}"
    if plan.proved:
        return "proved"
    return "not proved" if plan.gap is None else f"within {percent(plan.gap, 2)}"


def limits_text(risks: Sequence[Risk]) -> list[str]:
    return [*verdicts(risks, "Under this schedule"), *filter(None, [awaiting_redesign(risks).strip()])]


def verdict(result: Schedule) -> Iterator[str]:
    figures = f"costs {result.cost:,.2f} for each asset, with a reliability of {figure(result.reliability, 4)}"
    sought = {
        "least_cost": "cheapest schedule"
        + (f" with a reliability of at least {plain(result.limit)}" if result.limit else ""),
        "greatest_reliability": f"most reliable schedule within a budget of {plain(result.limit or 0, 12)}",
        "weighted_sum": f"best schedule at a weight of {plain(result.limit or 0)}",
    }[result.goal]
    if any(risk.status == MET for risk in result.risks) and is_allowed(result.risks):
        sought += " that meets the limits of its modes over these periods"
    if not is_allowed(result.risks):
        yield "This schedule is not advised, because it is not known to meet every limit."
    yield from limits_text(result.risks)
    if result.planning.is_approximate:
        tried = f" Simulated, it costs {simulated(result.simulated_cost, 1, 6)}." if result.simulated_cost else ""
        yield f"By an approximate price, the {sought} {figures}.{tried}"
    elif result.proved:
        yield f"The {sought} {figures}. It is proved: none is better."
    elif result.gap is not None:
        yield (
            f"So far, the {sought} {figures}. None can beat {figure(result.bound, 6)}, "
            f"a gap of {percent(result.gap, 2)}."
        )
    elif result.method == "exact":
        yield f"So far, the {sought} {figures}."
    else:
        yield f"By {result.method}, the {sought} {figures}. A heuristic proves nothing; --method exact can."
    for name, other in (
        ("the best fixed-interval plan", result.fixed_interval),
        ("doing nothing", result.doing_nothing),
    ):
        if other is None:
            yield "No plan with a fixed interval was found that meets the limit."
        elif other.cost and abs(other.cost - result.cost) > 1e-9 * other.cost:
            change = f"{abs(other.cost - result.cost):,.2f} ({percent(abs(1 - result.cost / other.cost))})"
            way = "less" if result.cost < other.cost else "more"
            ruled_out = (
                other is result.doing_nothing and is_allowed(result.risks) and not result.doing_nothing_is_allowed
            )
            limit = " and which misses a limit" * ruled_out
            yield f"That is {change} {way} than {name}, whose reliability is {figure(other.reliability, 3)}{limit}."
    if result.planning.leaves_out_checks:
        yield "None of these prices counts today's inspections and tests, so none is a saving on today's plan."


def schedule_text(result: Schedule) -> str:
    if not result.front:
        return blocks(
            grid_text(result.planning, result.schedule),
            table(PRICE_HEADINGS, compared(result)),
            risk_table(result.risks),
            sentences(verdict(result)),
        )
    cells = [
        [str(index + 1), f"{plan.cost:,.2f}", figure(plan.reliability, 4), str(_shutdowns(plan)), standing(plan)]
        for index, plan in enumerate(result.front)
    ]
    return blocks(
        table(["Point", "Cost", "Reliability", "Shutdowns", "Least cost"], cells),
        sentences(limits_text(result.risks)),
        "For one point's schedule, run again with --min-reliability. --json and --out give them all.",
    )


def _shutdowns(plan: Plan) -> int:
    return sum(set(column) != {"-"} for column in zip(*plan.schedule.values(), strict=True))


def trial_text(result: ScheduleTrial) -> str:
    row = result.results[0]
    whole = [
        ["Cost for each asset", simulated(row.cost, 1, 6), exact(row.cost, 1, 6)],
        ["Reliability", simulated(row.reliability), exact(row.reliability)],
    ]
    return blocks(
        grid_text(result.planning, result.schedule),
        table(PRICE_HEADINGS, [price_cells("Expected", result.expected)]),
        heading(result.fleet, result.runs, result.engine),
        table(["Over the horizon", "simulated", "exact"], whole),
        main_table(result.results),
        details(row),
        sentences(limits_text(row.risks)),
    )
