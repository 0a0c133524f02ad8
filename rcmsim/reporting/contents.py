"""The one plan that a report presents and all that it says of it, worked out once for the page and the workbook."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rcmsim.advice.candidates import candidates, judged, simulate_rows
from rcmsim.advice.check import Findings, check_study
from rcmsim.advice.forecast.forecasting import WITHIN, YEARS, Forecast, forecast_of
from rcmsim.advice.plan.listing import Listing, PlannedService, PlannedTask
from rcmsim.advice.plan.planning import plan_project
from rcmsim.advice.plan.result import MandatoryTooSeldom, Plan, Unreachable
from rcmsim.advice.plan.setting_out import NothingToChoose
from rcmsim.advice.plan.spans import long_run_span
from rcmsim.advice.what_if.curves import Curve, curves_of
from rcmsim.advice.what_if.variants import Variants
from rcmsim.advice.what_if.weightiest import PlanInStudy, Swing, weightiest_guesses
from rcmsim.common.errors import InputError, OutOfReach
from rcmsim.common.results import no_progress, within
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Measure
from rcmsim.model.project import Project
from rcmsim.reporting.text.check import worded_findings
from rcmsim.reporting.text.forecast import worded_forecast
from rcmsim.reporting.text.outcome_tables import few_outages, what_always_stays
from rcmsim.reporting.text.plan_advice import why_unreachable, worded_plan
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing, LogWanted, simulate
from rcmsim.simulation.spans import runs_away
from rcmsim.theory.exact import Exact

MAX_SHEET_EVENTS = 3000
_PLANNED = 0.8
"""A share of the progress bar."""


@dataclass(frozen=True, kw_only=True)
class Request:
    as_written: bool = False
    task: str | None = None
    """The one whose curve is shown first."""
    interval: object = None
    min_availability: float | None = None
    time_limit: float = 60.0


@dataclass(frozen=True, kw_only=True)
class Contents:
    written: Project
    project: Project
    """With the plan that is presented."""
    plan: Plan | None
    """None if that is the plan as written."""
    why_as_written: str
    """Where a better plan was asked for and there can be none."""
    rows: tuple[Outcome, ...]
    """The plan, then today's if that is another, and last running to failure."""
    engine: str
    tasks: tuple[PlannedTask, ...]
    services: tuple[PlannedService, ...]
    forecast: Forecast | str
    """Or why there is none."""
    swings: list[Swing]
    curves: list[Curve]
    logged: Outcome
    """Of the plan's first run, with its events."""
    findings: Findings
    checksums: dict[str, str]
    notes: tuple[str, ...]

    @property
    def ours(self) -> Outcome:
        return self.rows[0]

    @property
    def today(self) -> Outcome:
        return self.rows[-2]

    @property
    def hours_a_year(self) -> float:
        """Today's, so that every plan is priced for the same work."""
        return self.today.hours_a_year


def report_contents(written: Project, request: Request, computing: Computing) -> Contents:
    chosen, intervals = written.sweep(request.task, request.interval)
    planning = replace(computing, progress=within(computing.progress, 0.0, _PLANNED))
    plan, why_as_written = (None, "") if request.as_written else _planned(written, request, planning)
    if plan:
        project, engine, tasks, services = plan.background.proposed, plan.engine, plan.tasks, plan.services
        rows = [plan.results[0], plan.results[1], plan.results[-1]]
    else:
        project, listing = written, Listing(written, written)
        rows, engine = simulate_rows(candidates(_for_the_long_run(written.fleet), None, None), planning)
        rows, tasks, services = judged(rows), listing.tasks, tuple(listing.planned_services())
    quietly = replace(computing, engine=engine if engine == "fast" else computing.engine, progress=no_progress)
    forecast = _forecast(project, quietly)
    ours = PlanInStudy(project, Variants(rows[0], quietly))
    saves = plan and (plan.saving_per_year.low or 0.0) > 0 and not runs_away(written.fleet)
    swings = weightiest_guesses(ours, PlanInStudy(written, Variants(rows[1], quietly)) if saves else None)
    computing.progress((1 + _PLANNED) / 2)
    first_run = next(simulate([rows[0].fleet], range(1), quietly, log=LogWanted(0, MAX_SHEET_EVENTS)))
    notes = [*(plan.notes if plan else written.fleet.notes), *few_outages(rows[0]), *what_always_stays(written.fleet)]
    if not isinstance(forecast, str):
        notes += (note for note in forecast.notes if note not in project.fleet.notes)
    return Contents(
        written=written,
        project=project,
        plan=plan,
        why_as_written=why_as_written,
        rows=tuple(rows),
        engine=engine,
        tasks=tasks,
        services=services,
        forecast=forecast,
        swings=swings,
        curves=curves_of(ours.variants, chosen, intervals, _units_as_typed(project.fleet, tasks)),
        logged=outcome_of(first_run, Exact(), rows[0].plan),
        findings=worded_findings(check_study(project), project.study),
        checksums=written.checksums(),
        notes=tuple(dict.fromkeys(notes)),
    )


def _units_as_typed(fleet: Fleet, tasks: Sequence[PlannedTask]) -> dict[str, Measure]:
    in_model = {task.id: task.period for mode in fleet.modes for task in mode.planned}
    return {
        task.task: Measure(task.unit, task.interval / in_model[task.task])
        for task in tasks
        if task.interval and task.task in in_model
    }


def _for_the_long_run(fleet: Fleet) -> Fleet:
    """As a plan is chosen. The first years from today's ages are for the forecast to show."""
    own = fleet.simulation
    is_asked_for = (own.long_run or own.lifecycles) and not runs_away(fleet)
    return fleet if is_asked_for else replace(fleet, simulation=long_run_span(fleet))


def _planned(project: Project, request: Request, computing: Computing) -> tuple[Plan | None, str]:
    try:
        return worded_plan(plan_project(project, request.min_availability, request.time_limit, computing)), ""
    except NothingToChoose:
        if request.min_availability:
            raise
        return None, "The study leaves nothing to choose, so this is the plan as written."
    except MandatoryTooSeldom as obstacle:
        return None, f"No plan can be proposed, so this is the plan as written. {why_unreachable(obstacle, project)}"
    except Unreachable as obstacle:
        raise OutOfReach(why_unreachable(obstacle, project)) from None


def _forecast(project: Project, computing: Computing) -> Forecast | str:
    try:
        return worded_forecast(forecast_of(project, YEARS, WITHIN, computing))
    except InputError as error:
        return f"There is no forecast, because {error}"
