"""The decisions of a study: their notes, their table, and the scenario that they make."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rcmsim.advice.decide.decision import Decision, Decisions
from rcmsim.common.words import about, figure, listed, with_unit
from rcmsim.model.project import Project
from rcmsim.reporting.text.reasons import shown_interval, worded_decision
from rcmsim.reporting.text.risk import awaiting_redesign, digits_for, verdicts
from rcmsim.reporting.text.tasks import POLICIES
from rcmsim.reporting.text.terminal import blocks, sentences, table, wrapped
from rcmsim.study.writing import as_yaml, scenario_with


def worded_decisions(result: Decisions, project: Project) -> Decisions:
    modes = {mode.id: mode for mode in project.fleet.modes}
    limits = {limit.mode: limit for limit in project.fleet.limits}
    decisions = []
    for decision in result.decisions:
        name = decision.mode
        decisions.append(worded_decision(decision, project.study.modes[name].spec, modes.get(name), limits.get(name)))
    return replace(result, decisions=tuple(decisions), notes=(*result.notes, *_notes(result)))


def _notes(result: Decisions) -> Iterator[str]:
    for decision in sorted(result.decisions, key=lambda decision: decision.mode):
        if oldest := decision.grounds.oldest_observed:
            age = with_unit(oldest, decision.unit)
            yield f"The interval for {decision.mode} lies far past the oldest age observed, {age}."
    if result.leaves_out_shared_stops:
        yield "Each mode is decided by itself, without queues or shared stops. Evaluate the plan (--out) for those."
    if result.leaves_out_shutdown_cost:
        yield 'The shutdown cost applies only to schedules ("rcmsim optimise"), and is not in these intervals.'


def decision_cells(own: Decision) -> list[str]:
    return [
        own.mode,
        own.consequence,
        POLICIES[own.policy] + (" +" if own.with_tasks else "") + (" ?" if own.needs else ""),
        with_unit(shown_interval(own.interval, limited=bool(own.tolerable_mtbf)), own.unit, 3) if own.interval else "-",
        figure(own.cost_per_hour),
        about(own.mtbf, digits_for(own.mtbf, own.tolerable_mtbf)) if own.mtbf and math.isfinite(own.mtbf) else "-",
    ]


def decisions_text(result: Decisions) -> str:
    main = [own for own in result.decisions if not own.covered_by or own.needs]
    reasons = []
    for own in main:
        covered = [other.mode for other in result.decisions if other.covered_by == own.mode]
        also = f" This also covers {listed(covered, most=30)}." if covered else ""
        reasons.append(f"{own.mode}\n{wrapped(own.reason + also, '  ')}")
    ranked = sorted((own for own in result.decisions if own.rank), key=lambda own: own.rank or 0)
    ranking = [[own.mode, own.consequence, str(own.rank), str(own.rpn)] for own in ranked]
    return blocks(
        table(["Mode", "Consequence", "Policy", "Interval", "Cost/h", "MTBF"], map(decision_cells, main), left=3),
        "? marks a provisional decision." if any(own.needs for own in main) else None,
        "+ marks a task that goes with others." if any(own.with_tasks for own in main) else None,
        *reasons,
        sentences(limits_not_met(result)),
        table(["FMECA ranking", "Consequence", "Rank", "Risk priority number"], ranking, left=2) if ranking else None,
    )


def limits_not_met(result: Decisions) -> list[str]:
    return [*verdicts(result.risks, "Under this plan"), *filter(None, [awaiting_redesign(result.risks).strip()])]


def plan_scenario(project: Project, result: Decisions, folder: Path) -> str:
    """The chosen plan as a scenario file for `folder`. It names the same worksheets, and sets their intervals."""
    lines = [f'The plan that "rcmsim decide" chose for {project.path.name}. A task set to null is not done.']
    if redesigns := [own.mode for own in result.decisions if own.policy == "redesign" and not own.covered_by]:
        lines.append(f"These need a redesign, and until then keep today's tasks: {listed(redesigns, most=50)}.")
    settings = {f"tasks.{task.id}.interval": task.interval for mode in result.plan.modes for task in mode.tasks}
    return as_yaml(scenario_with(project.study, settings, folder), "\n".join(lines))
