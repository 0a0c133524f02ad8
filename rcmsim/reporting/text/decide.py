"""Decisions and findings as terminal text."""

from __future__ import annotations

import math
from pathlib import Path

from rcmsim.advice.check import Findings
from rcmsim.advice.decide.choosing import Decision, Decisions
from rcmsim.common.errors import Place
from rcmsim.common.words import about, counted, figure, listed, with_unit
from rcmsim.model.project import Project
from rcmsim.reporting.text.reasons import shown_interval
from rcmsim.reporting.text.risk import awaiting_redesign, digits_for, verdicts
from rcmsim.reporting.text.terminal import blocks, sentences, table, wrapped
from rcmsim.study.writing import as_yaml, scenario_with

POLICIES = {
    "discard": "discard",
    "restoration": "restoration",
    "on_condition": "on-condition",
    "failure_finding": "failure-finding",
    "run_to_failure": "run to failure",
    "redesign": "redesign",
}
QUESTIONS = ("functions", "functional failures", "failure modes", "effects", "consequences", "tasks", "default actions")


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


def findings_text(result: Findings) -> str:
    if not result.findings:
        return f"No gaps: the seven questions of SAE JA1011 are answered for {counted(result.modes, 'failure mode')}."
    lines = [
        f"{Place(own.file, own.line)}: {own.message} (Question {own.question}, {QUESTIONS[own.question - 1]}.)"
        for own in result.findings
    ]
    return blocks(sentences(lines), f"{counted(len(lines), 'gap')} in all.")
