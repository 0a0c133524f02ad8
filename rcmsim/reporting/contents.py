"""Everything that the report says, worked out once for both the page and the workbook."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rcmsim.advice.candidates import Candidate, candidates, judged, simulate_rows
from rcmsim.advice.check import Findings, check_study
from rcmsim.advice.decide.all_modes import decide_modes
from rcmsim.advice.decide.decision import Decisions
from rcmsim.advice.evaluate import Evaluation, evaluation_of
from rcmsim.advice.intervals_to_try import intervals_to_try
from rcmsim.advice.ranking import comparable_costs
from rcmsim.advice.sensitivity.grid import Sensitivity, tornado
from rcmsim.advice.sensitivity.guesses import guesses
from rcmsim.advice.sensitivity.points import Sweeper
from rcmsim.advice.sensitivity.sliders import WhatIf, what_if
from rcmsim.common.errors import OutOfReach
from rcmsim.common.results import no_progress
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Sweep
from rcmsim.model.project import Project
from rcmsim.reporting.text.check import worded_findings
from rcmsim.reporting.text.decide import worded_decisions
from rcmsim.reporting.text.evaluate import worded_evaluation
from rcmsim.reporting.text.schedules import worded_schedule
from rcmsim.reporting.text.sensitivity import worded_grid
from rcmsim.reporting.text.tasks import intervals_note
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing
from rcmsim.study.settings import Setting
from rcmsim.study.units import YEAR
from rcmsim.theory.fleet_totals import exact_totals

if TYPE_CHECKING:
    from rcmsim.schedules.optimising import Schedule

MAX_SHEET_EVENTS = 50_000


@dataclass(frozen=True)
class PlanFigures:
    name: str
    outcome: Outcome
    cost_per_hour: float
    yearly_cost: float
    """For the fleet, at the operating hours of the proposed plan, so that every plan does the same work."""


@dataclass(frozen=True, kw_only=True)
class Contents:
    project: Project
    decisions: Decisions
    proposed: Fleet
    plans: tuple[PlanFigures, ...]
    """Proposed, as written, and run to failure."""
    evaluation: Evaluation
    what_if: WhatIf
    tornado: Sensitivity | None
    schedule: Schedule | None
    findings: Findings
    remarks: dict[str, str]
    """By section: what was left out or simplified."""
    checksums: dict[str, str]
    notes: tuple[str, ...]


def report_contents(
    project: Project, task: str | None, interval: object, computing: Computing, seconds: float
) -> Contents:
    sweep, intervals = project.sweep(task, interval)
    fleet, quiet, notes = project.fleet, replace(computing, progress=no_progress), []
    decisions = worded_decisions(decide_modes(project, no_progress), project)
    proposed = decisions.plan
    sweep = sweep or _costliest_task(project, decisions)
    if sweep and intervals is None:
        chosen = intervals_to_try(fleet, sweep)
        intervals = chosen.values
        notes.append(intervals_note(chosen))
    rows = candidates(fleet, sweep, intervals)
    named = {"Proposed": proposed, "Today's": fleet, "Run to failure": fleet.unmaintained()}
    every = [*rows, *(Candidate(name, None, fleet) for name, fleet in named.items())]
    outcomes, engine = simulate_rows(every, computing, events=MAX_SHEET_EVENTS, logged=len(rows))
    results, wholes = outcomes[: len(rows)], judged(outcomes[len(rows) :])
    evaluation = worded_evaluation(evaluation_of(fleet, sweep, results, engine))
    hours = YEAR if fleet.plant else fleet.size * YEAR * wholes[0].availability.value * _use_of(wholes[0])
    plans = tuple(
        PlanFigures(plan.plan, plan, cost, cost * hours)
        for plan, cost in zip(wholes, _finite_costs(wholes), strict=True)
    )
    remarks: dict[str, str] = {}
    return Contents(
        project=project,
        decisions=decisions,
        proposed=proposed,
        plans=plans,
        evaluation=evaluation,
        what_if=what_if(project, sweep, rows, evaluation),
        tornado=_tornado(project, sweep, intervals, quiet, remarks),
        schedule=_schedule(project, seconds, remarks),
        findings=worded_findings(check_study(project), project.study),
        remarks=remarks,
        checksums=project.checksums(),
        notes=tuple(dict.fromkeys([*evaluation.notes, *decisions.notes, *notes])),
    )


def _use_of(row: Outcome) -> float:
    """Per hour in service. The busiest assets of a register are stopped the most, so it is a little below the mean."""
    return (
        float(row.by_run.operating_hours.sum() / row.by_run.service_hours.sum())
        if row.fleet.register
        else row.fleet.use
    )


def _finite_costs(plans: Sequence[Outcome]) -> list[float]:
    """A plan whose failures come ever more often has no long run, so its cost is that of the span simulated."""
    costs = comparable_costs(plans)
    return [cost if math.isfinite(cost) else plan.cost_per_hour.mean for plan, cost in zip(plans, costs, strict=True)]


def _costliest_task(project: Project, decisions: Decisions) -> Sweep | None:
    """The one to draw curves for: the chosen task of the costliest mode, or else any task."""
    costed = sorted(
        (
            decision
            for decision in decisions.decisions
            if decision.cost_per_hour and decision.task and not decision.mandatory
        ),
        key=lambda decision: -(decision.cost_per_hour or 0),
    )
    names = [*(decision.task for decision in costed), *(sweep.task.id for sweep in project.fleet.sweeps())]
    return project.task(names[0]) if names else None


def _tornado(
    project: Project,
    sweep: Sweep | None,
    intervals: list[float] | None,
    computing: Computing,
    remarks: dict[str, str],
) -> Sensitivity | None:
    """By formula only, so that the report simulates nothing twice."""
    fleet = project.fleet
    if fleet.crews or fleet.spares:
        ample = [Setting(f"crews.{name}", fleet.size, name) for name in fleet.crews]
        ample += [Setting(f"crews.{name}.shift", None, name) for name, crew in fleet.crews.items() if crew.shift]
        ample += [
            Setting(f"crews.{name}.yearly_cost", crew.yearly_cost * crew.size / fleet.size, name)
            for name, crew in fleet.crews.items()
            if crew.yearly_cost
        ]
        project = project.changed(*ample, *(Setting(f"spares.{name}.lead_time", 0, name) for name in fleet.spares))
        remarks["tornado"] = "These figures leave out the queues for crews and spares."
    sweeper = Sweeper(project, sweep.task.id if sweep else None, intervals, computing)
    if None in exact_totals([row.fleet for row in sweeper.rows]):
        remarks["tornado"] = 'There is no formula for this study. "rcmsim sensitivity" simulates which guesses matter.'
        return None
    return worded_grid(tornado(sweeper, guesses(sweeper)))


def _schedule(project: Project, seconds: float, remarks: dict[str, str]) -> Schedule | None:
    planning = project.study.scenario.planning
    if planning.periods is None:
        return None
    from rcmsim.schedules.optimising import goal_of, method_of, optimise_schedule
    from rcmsim.schedules.planning import planning_of, why_no_schedule

    if cause := why_no_schedule(project.fleet):
        remarks["schedule"] = f"There is no schedule, because {cause}."
        return None
    problem, method = planning_of(project), method_of("exact", 0, seconds)
    try:
        found = optimise_schedule(
            problem,
            goal_of(project, problem, planning.min_reliability, None if planning.min_reliability else planning.budget),
            None,
            method,
        )
    except OutOfReach as error:
        remarks["schedule"] = str(error)
        return None
    if method.watch.interrupted:
        raise KeyboardInterrupt
    return worded_schedule(found)
