"""Running the plan as written from today's ages, with no warm-up."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from rcmsim.advice.forecast.due import DuePart, Within, parts_due
from rcmsim.advice.forecast.years import Ledger, Year
from rcmsim.advice.rare_failures import allowing_for_rare_failures
from rcmsim.advice.risk import judge
from rcmsim.common.errors import InputError
from rcmsim.common.results import Result, as_data
from rcmsim.common.words import with_unit
from rcmsim.model.fleet import Fleet
from rcmsim.model.limits import Risk
from rcmsim.model.project import Project
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.flattening import MAX_YEARS
from rcmsim.simulation.outcome import Lateness, Outcome
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.simulation.workload import MAX_TOTALS, jobs_per_run, rows_of
from rcmsim.study.units import CALENDAR_UNITS, YEAR, parse_quantity
from rcmsim.theory.exact import Exact

YEARS, WITHIN = 5, "90 days"
"""Where nobody asks for others."""
_RUNS_FOR_A_SPREAD, _AFFORDABLE_JOBS = 200, 2e7
"""A P90 needs more runs than a mean. Where the study states none, it gets as many of these as are affordable."""
MAX_PARTS = 1_000_000
"""Registered assets times modes, each of which is listed."""


@dataclass(frozen=True, kw_only=True)
class Forecast(Result):
    scenario: str
    currency: str
    years: tuple[Year, ...]
    present_value: Estimate
    within: str
    due: tuple[DuePart, ...]
    risks: tuple[Risk, ...]
    late_tasks: dict[str, Lateness]
    late_services: dict[str, Lateness]
    crew_loads: dict[str, float]
    advice: tuple[str, ...] = ()
    """In words, which `reporting` adds."""
    engine: str
    runs: int
    seed: int
    confidence: float
    notes: tuple[str, ...]
    outcome: Outcome = field(repr=False)
    """Of all the years together."""
    interest: float = field(repr=False)
    has_inflation: bool = field(repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [as_data(year) for year in self.years]


def forecast_of(project: Project, years: int, within: str, computing: Computing) -> Forecast:
    project.require_lives()
    if not (1 <= years <= MAX_YEARS and years == int(years)):
        raise InputError(f"--years must be a whole number from 1 to {MAX_YEARS}, but is {years:g}.")
    fleet, planning = _over(project, int(years)), project.study.scenario.planning
    ahead = {name: _within(own, within) for name, own in project.fleets.items()}
    runs = next(simulate([fleet], range(fleet.simulation.runs), computing))
    outcome, inflation = outcome_of(runs, Exact(), "as written"), dict(planning.inflation or ())
    ledger = Ledger(runs, _unseen(outcome))
    return Forecast(
        scenario=fleet.name,
        currency=fleet.currency,
        years=tuple(map(ledger.year, range(int(years)))),
        present_value=ledger.present_value(planning.interest, inflation),
        within=next(iter(ahead.values())).words,
        due=parts_due(fleet, ahead),
        risks=judge(project.fleet),
        late_tasks=outcome.late_tasks,
        late_services=outcome.late_services,
        crew_loads={name: crew.load for name, crew in outcome.crews.items()},
        engine=runs.engine,
        runs=fleet.simulation.runs,
        seed=fleet.simulation.seed,
        confidence=fleet.simulation.confidence,
        notes=fleet.notes,
        outcome=outcome,
        interest=planning.interest,
        has_inflation=any(inflation.values()),
    )


def _over(project: Project, years: int) -> Fleet:
    fleet, rows = project.fleet, rows_of(project.fleet)
    if (parts := sum(own.size * len(own.modes) for own in fleet.fleets if own.register)) > MAX_PARTS:
        raise InputError(f"the fleet has {parts:,} parts, and a forecast can list {MAX_PARTS:,}. Split the fleet.")
    span = replace(
        fleet.simulation, horizon=years * YEAR, warm_up=0.0, lifecycles=None, long_run=False, years_in_detail=True
    )
    if "runs" not in project.study.scenario.simulation.model_fields_set:
        affordable = min(_AFFORDABLE_JOBS / jobs_per_run(replace(fleet, simulation=span)), MAX_TOTALS / (years * rows))
        span = replace(span, runs=int(max(span.runs, min(_RUNS_FOR_A_SPREAD, affordable))))
    if span.runs * years * rows > MAX_TOTALS:
        raise InputError(
            f"{span.runs:,} runs of {years} years, each with {rows:,} modes and tasks, make more totals than the "
            f"limit of {MAX_TOTALS:,}. Use fewer runs or years."
        )
    return replace(fleet, simulation=span)


def _within(project: Project, written: str) -> Within:
    try:
        span = parse_quantity(written)
        if span.unit is None or not span.value:
            raise ValueError('must be above 0 and have a unit, as in "90 days" or "500 h"')
        hours = span.value * project.usage.service_hours(span.unit)
    except ValueError as error:
        raise InputError(f"--within {str(error).rstrip('.')}.") from None
    return Within(hours, span.unit in CALENDAR_UNITS, with_unit(span.value, span.unit))


def _unseen(outcome: Outcome) -> dict[str, float]:
    widened, hours = allowing_for_rare_failures(outcome), float(outcome.by_run.operating_hours.mean())
    pairs = ((kind, plain.high, widened.cost_estimates[kind].high) for kind, plain in outcome.cost_estimates.items())
    return {kind: (wide - high) * hours for kind, high, wide in pairs if high is not None and wide is not None}
