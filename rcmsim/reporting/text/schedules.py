"""Schedules in plain sentences, and as the terminal shows them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from rcmsim.advice.risk import is_allowed
from rcmsim.advice.sensitivity.factorial import Factorial
from rcmsim.common.tolerances import ROUNDING
from rcmsim.common.words import counted, figure, listed, percent, plain, with_unit
from rcmsim.model.limits import MET
from rcmsim.reporting.text.outcome_tables import (
    details,
    event_log_note,
    exact,
    heading,
    main_table,
    risk_table,
    simulated,
)
from rcmsim.reporting.text.risk import limits_not_met
from rcmsim.reporting.text.terminal import blocks, harmless, sentences, table

if TYPE_CHECKING:  # these bring in numba
    from rcmsim.schedules.drivers import Drivers
    from rcmsim.schedules.optimising import Plan, Schedule
    from rcmsim.schedules.planning import Planning, Price
    from rcmsim.schedules.trial import ScheduleTrial

_PERIODS_IN_A_ROW = 36
_UNDER_IT = "Under this schedule"


def worded_schedule(result: Schedule) -> Schedule:
    return replace(result, notes=(*result.notes, *_cautions(result.planning), *_how_it_ended(result)))


def worded_trial(result: ScheduleTrial, notes_on_file: Sequence[str]) -> ScheduleTrial:
    logs = (event_log_note(row) for row in result.results if row.event_log)
    return replace(result, notes=(*result.notes, *_cautions(result.planning), *notes_on_file, *logs))


def worded_drivers(result: Drivers) -> Factorial:
    notes = [*result.factorial.notes, *_cautions(result.planning)]
    if gaps := result.gaps:
        total = len(result.factorial.points)
        notes.append(
            f"The search could not prove {len(gaps)} of the {total} schedules to be the best. "
            f"The furthest may be {percent(max(gaps), 1)} from it."
        )
    return replace(result.factorial, notes=tuple(notes))


def _cautions(planning: Planning) -> Iterator[str]:
    if planning.problem.cumulative:
        yield (
            "failure_count is cumulative, which overstates failures and describes no real process. "
            "It serves only to reproduce published results."
        )
    if rough := planning.priced_roughly:
        yield (
            f"The expected cost of {listed(rough)} is an approximation: it is exact "
            'only where a restored part is evident and minimally repaired, and a hidden one has its "demand".'
        )
    if planning.has_other_tasks:
        yield (
            "A schedule holds only restoration and discard, so it is priced and simulated as if nothing were inspected "
            "or tested. That overstates the failures, and may call for work that the inspections make needless: check "
            'it against "rcmsim decide". Limits are judged with inspections and tests at their present intervals.'
        )


def _how_it_ended(result: Schedule) -> Iterator[str]:
    ending = result.ending
    if ending.limit_binds:
        yield "The limit of one mode shapes this schedule, so the search cannot prove that it is the best."
    if ending.gap_left_open:
        why = "interrupted" if ending.interrupted else "stopped by its limit of time or memory"
        yield f"The search was {why}, so this is the best so far. A longer --time-limit may close the gap."
    elif ending.interrupted or ending.ran_out:
        yield "The search was cut short, so the same seed may give another schedule next time."
    if result.front and ending.levels_tried and len(result.front) < ending.levels_tried:
        yield (
            f"The {ending.levels_tried} levels of reliability that were tried give only "
            f"{counted(len(result.front), 'schedule')}."
        )


def _grid_text(planning: Planning, schedule: dict[str, str]) -> str:
    names = [" ".join(harmless(name).split())[:24] for name in schedule]
    width, parts = max(6, *map(len, names)), []
    for start in range(0, planning.periods, _PERIODS_IN_A_ROW):
        periods = range(start, min(start + _PERIODS_IN_A_ROW, planning.periods))
        ruler = "".join(f"{period + 1:<6}" for period in periods[::3])
        lines = [
            f"{name:<{width}}  {' '.join(actions[periods.start : periods.stop])}"
            for name, actions in zip(names, schedule.values(), strict=True)
        ]
        parts.append("\n".join([f"{'Period':<{width}}  {ruler}".rstrip(), *lines]))
    return blocks(
        *parts,
        "M is maintenance and R is replacement, "
        f"each done at the end of a period of {with_unit(planning.period, planning.unit)}.",
    )


def _price_cells(name: str, price: Price) -> list[str]:
    costs = (f"{cost:,.2f}" if price.cost < 1e5 else f"{cost:,.0f}" for cost in (price.cost, *price.costs.values()))
    return [name, figure(price.reliability, 4), figure(price.expected_failures), *costs]


_PRICE_HEADINGS = ["", "Reliability", "Expected\nfailures", "Cost", "Failure", "Maintain", "Replace", "Shutdown"]


def _compared(result: Schedule) -> list[list[str]]:
    rows = [_price_cells("This schedule", result), _price_cells("Doing nothing", result.doing_nothing)]
    if fixed := result.fixed_interval:
        rows.insert(1, _price_cells(f"Every {counted(fixed.every, 'period')}", fixed))
    return rows


def _standing(plan: Plan) -> str:
    if plan.simulated_cost:
        return f"approximate; simulated {simulated(plan.simulated_cost)}"
    if plan.proved:
        return "proved"
    return "not proved" if plan.gap is None else f"within {percent(plan.gap, 2)}"


def _verdict(result: Schedule) -> Iterator[str]:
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
    yield from limits_not_met(result.risks, _UNDER_IT)
    if result.planning.is_approximate:
        tried = f" Simulated, it costs {simulated(result.simulated_cost, 1, 6)}." if result.simulated_cost else ""
        yield f"By an approximate price, the {sought} {figures}.{tried}"
    elif result.proved:
        yield f"The {sought} {figures}. It is proved that no schedule is better."
    elif result.gap is not None:
        yield (
            f"So far, the {sought} {figures}. None can beat {figure(result.bound, 6)}, "
            f"a gap of {percent(result.gap, 2)}."
        )
    elif result.method == "exact":
        yield f"So far, the {sought} {figures}."
    else:
        yield (
            f"By {result.method}, the {sought} {figures}. This method cannot prove that it is the best, "
            "but --method exact can."
        )
    for name, other in (
        ("the best fixed-interval plan", result.fixed_interval),
        ("doing nothing", result.doing_nothing),
    ):
        if other is None:
            yield "No plan with a fixed interval was found that meets the limit."
        elif other.cost and abs(other.cost - result.cost) > ROUNDING * other.cost:
            change = f"{abs(other.cost - result.cost):,.2f} ({percent(abs(1 - result.cost / other.cost))})"
            way = "less" if result.cost < other.cost else "more"
            ruled_out = (
                other is result.doing_nothing and is_allowed(result.risks) and not result.doing_nothing_is_allowed
            )
            limit = " and which misses a limit" if ruled_out else ""
            yield f"That is {change} {way} than {name}, whose reliability is {figure(other.reliability, 3)}{limit}."
    if result.planning.leaves_out_checks:
        yield "None of these prices counts today's inspections, tests or services, so none is a saving on today."


def schedule_text(result: Schedule) -> str:
    if not result.front:
        return blocks(
            _grid_text(result.planning, result.schedule),
            table(_PRICE_HEADINGS, _compared(result)),
            risk_table(result.risks),
            sentences(_verdict(result)),
        )
    cells = [
        [str(index + 1), f"{plan.cost:,.2f}", figure(plan.reliability, 4), str(_shutdowns(plan)), _standing(plan)]
        for index, plan in enumerate(result.front)
    ]
    return blocks(
        table(["Point", "Cost", "Reliability", "Shutdowns", "Least cost"], cells),
        sentences(limits_not_met(result.risks, _UNDER_IT)),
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
        _grid_text(result.planning, result.schedule),
        table(_PRICE_HEADINGS, [_price_cells("Expected", result.expected)]),
        heading(result.fleet, result.runs, result.engine),
        table(["Over the horizon", "simulated", "exact"], whole),
        main_table(result.results),
        details(row),
        sentences(limits_not_met(row.risks, _UNDER_IT)),
    )
