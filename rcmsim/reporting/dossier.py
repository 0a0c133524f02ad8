"""Everything that the report says, worked out once for both the page and the workbook."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rcmsim.analysis.audit import Findings, audit
from rcmsim.analysis.decision import Decisions, decide_modes
from rcmsim.analysis.evaluation import (
    Candidate,
    Evaluation,
    candidates,
    evaluation_of,
    judged,
    simulate_rows,
)
from rcmsim.analysis.exact import exact_totals
from rcmsim.analysis.options import intervals_to_try
from rcmsim.analysis.ranking import comparable_costs
from rcmsim.analysis.risk import is_allowed
from rcmsim.analysis.risk_words import status_of
from rcmsim.analysis.sensitivity.grid import Sensitivity, tornado
from rcmsim.analysis.sensitivity.guesses import guesses
from rcmsim.analysis.sensitivity.points import Sweeper
from rcmsim.analysis.what_if import WhatIf, what_if
from rcmsim.common.errors import OutOfReach
from rcmsim.common.results import no_progress
from rcmsim.common.words import about, counted, listed, percent
from rcmsim.fleet.estimates import Outcome
from rcmsim.fleet.limits import MISSED
from rcmsim.fleet.model import Fleet, Mode, Task
from rcmsim.fleet.project import Project
from rcmsim.fleet.runs import Computing
from rcmsim.reporting.decision_text import POLICIES, limits_not_met
from rcmsim.study.settings import Setting
from rcmsim.study.units import YEAR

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


@dataclass(frozen=True)
class Dossier:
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

    def headlines(self) -> Iterator[str]:
        (proposed, written, bare), fleet = self.plans, self.project.fleet
        money = f"{fleet.currency} " if fleet.currency else ""
        yield (
            f"The proposed plan costs about {money}{about(proposed.yearly_cost)} "
            f"a year for {counted(fleet.size, 'asset')}."
        )
        is_safe = is_allowed(self.decisions.risks)
        others = [("today's plan", written)] if any(mode.planned for mode in fleet.modes) else []
        for name, other in (*others, ("running everything to failure", bare)):
            saving = other.yearly_cost - proposed.yearly_cost
            missed = ", which misses a limit" * (status_of(other.outcome.risks) == MISSED and is_safe)
            if abs(saving) <= 0.005 * abs(other.yearly_cost) or not other.yearly_cost:
                yield f"That is much the same as {name}{missed}."
                continue
            change = f"{money}{about(abs(saving), 2)} a year ({percent(abs(saving / other.yearly_cost))})"
            if saving < 0:
                yield f"It costs about {change} more than {name}{missed}."
            elif is_safe:
                yield f"It saves about {change} against {name}{missed}."
            else:
                yield f"That is about {change} less than {name}, but it is no saving until every limit is met."
        yield from limits_not_met(self.decisions)
        own = [decision for decision in self.decisions.decisions if not decision.covered_by]
        if len(own) > 1:
            counts = Counter(POLICIES[decision.policy] for decision in own)
            policies = listed(f"{policy} for {count}" for policy, count in counts.most_common())
            yield f"Of the {len(own)} failure modes, the answer is {policies}."
        if redesigns := [decision.mode for decision in own if decision.policy == "redesign"]:
            yield (
                f"No task is enough for {listed(redesigns)}: redesign is needed, and its cost is not in these figures. "
                "Until it is made, any tasks that are done today stay in the plan."
            )


def compile_dossier(
    project: Project, task: str | None, interval: object, computing: Computing, seconds: float
) -> Dossier:
    subject, intervals = project.sweep(task, interval)
    fleet, quiet, notes = project.fleet, replace(computing, progress=no_progress), []
    decisions = decide_modes(project, no_progress)
    proposed = decisions._plan
    subject = subject or _costliest_task(project, decisions)
    if subject and intervals is None:
        intervals, note = intervals_to_try(fleet, *subject)
        notes.append(note)
    rows = candidates(fleet, subject, intervals)
    named = {"Proposed": proposed, "Today's": fleet, "Run to failure": fleet.unmaintained()}
    every = [*rows, *(Candidate(name, None, own) for name, own in named.items())]
    outcomes, engine = simulate_rows(every, computing, events=MAX_SHEET_EVENTS, logged=len(rows))
    results, wholes = outcomes[: len(rows)], judged(outcomes[len(rows) :])
    evaluation = evaluation_of(fleet, subject, results, engine)
    hours = fleet.size * YEAR * fleet.use * wholes[0].availability.value
    plans = tuple(
        PlanFigures(own.plan, own, cost, cost * hours) for own, cost in zip(wholes, _finite_costs(wholes), strict=True)
    )
    remarks: dict[str, str] = {}
    return Dossier(
        project,
        decisions,
        proposed,
        plans,
        evaluation,
        what_if(project, subject, rows, evaluation),
        _tornado(project, subject, intervals, quiet, remarks),
        _schedule(project, seconds, remarks),
        audit(project),
        remarks,
        project.checksums(),
        tuple(dict.fromkeys([*evaluation.notes, *decisions.notes, *notes])),
    )


def _finite_costs(plans: Sequence[Outcome]) -> list[float]:
    """A plan whose failures come ever more often has no long run, so its cost is that of the span simulated."""
    costs = comparable_costs(plans)
    return [cost if math.isfinite(cost) else own.cost_per_hour.mean for own, cost in zip(plans, costs, strict=True)]


def _costliest_task(project: Project, decisions: Decisions) -> tuple[Mode, Task] | None:
    """The one to draw curves for: the chosen task of the costliest mode, or else any task."""
    costed = sorted(
        (own for own in decisions.decisions if own.cost_per_hour and own.task),
        key=lambda own: -(own.cost_per_hour or 0),
    )
    names = [*(own.task for own in costed), *(task.id for mode in project.fleet.modes for task in mode.tasks)]
    return project.task(names[0]) if names else None


def _tornado(
    project: Project,
    subject: tuple[Mode, Task] | None,
    intervals: list[float] | None,
    computing: Computing,
    remarks: dict[str, str],
) -> Sensitivity | None:
    """By formula only, so that the report simulates nothing twice."""
    fleet = project.fleet
    if fleet.crews or fleet.spares:
        ample = [Setting(f"crews.{name}", fleet.size, name) for name in fleet.crews]
        project = project.changed(*ample, *(Setting(f"spares.{name}.lead_time", 0, name) for name in fleet.spares))
        remarks["tornado"] = "These figures leave out the queues for crews and spares."
    sweeper = Sweeper(project, subject[1].id if subject else None, intervals, computing)
    if None in exact_totals([row.fleet for row in sweeper.rows]):
        remarks["tornado"] = 'There is no formula for this study. "rcmsim sensitivity" simulates which guesses matter.'
        return None
    return tornado(sweeper, guesses(sweeper))


def _schedule(project: Project, seconds: float, remarks: dict[str, str]) -> Schedule | None:
    planning = project.study.scenario.planning
    if planning.periods is None:
        return None
    from rcmsim.schedules.optimising import goal_of, method_of, optimise_schedule
    from rcmsim.schedules.planning import planning_of

    own, method = planning_of(project), method_of("exact", 0, seconds)
    try:
        found = optimise_schedule(
            own,
            goal_of(project, own, planning.min_reliability, None if planning.min_reliability else planning.budget),
            None,
            method,
        )
    except OutOfReach as error:
        remarks["schedule"] = str(error)
        return None
    if method.watch.interrupted:
        raise KeyboardInterrupt
    return found
