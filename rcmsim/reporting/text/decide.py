"""The decisions of a study: their notes, their table, and the scenario that they make."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rcmsim.advice.decide.decision import Decision, Decisions
from rcmsim.common.words import figure, listed, with_unit
from rcmsim.model.modes import interval_in_words
from rcmsim.model.project import Project
from rcmsim.reporting.text.mtbf import mtbf_text, what_the_mtbf_counts
from rcmsim.reporting.text.reasons import shown_interval, worded_decision
from rcmsim.reporting.text.risk import limits_not_met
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


def past_the_data(mode: str, oldest: float, unit: str) -> str:
    return f"The interval for {mode} lies far past the oldest age on record, {with_unit(oldest, unit)}."


def _notes(result: Decisions) -> Iterator[str]:
    for decision in sorted(result.decisions, key=lambda decision: decision.mode):
        if oldest := decision.grounds.oldest_observed:
            yield past_the_data(decision.mode, oldest, decision.unit)
    if result.plan.plant:
        yield (
            "Each cost is that of the mode's whole group for each clock hour, with the output that its stops are "
            "expected to lose. Where two stops together lose it, both are charged, so these costs do not add up."
        )
    if result.leaves_out_shared_stops:
        yield 'Each mode is decided by itself, without queues or shared stops. "rcmsim plan" allows for those.'
    if result.leaves_out_shutdown_cost:
        yield 'The shutdown cost applies only to schedules ("rcmsim optimise"), and is not in these intervals.'


def _interval_cell(decision: Decision) -> str:
    if decision.interval is None:
        return "-"
    for task in decision.grounds.chosen.tasks[:1]:
        if task.mandatory or task.measures:
            words = interval_in_words(task, decision.interval, decision.unit)
            if not task.has_set_interval:
                shown = task.rounded_down(3) if decision.tolerable_mtbf else task.period
                words = interval_in_words(task, shown, decision.unit, 3)
            return f"{words} ({task.service})" if task.service else words
    return with_unit(shown_interval(decision.interval, limited=bool(decision.tolerable_mtbf)), decision.unit, 3)


def _cells(decision: Decision) -> list[str]:
    can_fail = decision.mtbf and math.isfinite(decision.mtbf)
    return [
        decision.mode,
        decision.consequence,
        POLICIES[decision.policy] + (" +" if decision.with_tasks else "") + (" ?" if decision.needs else ""),
        _interval_cell(decision),
        figure(decision.cost_per_hour),
        mtbf_text(decision.mtbf, decision.terms, decision.tolerable_mtbf) if can_fail else "-",
    ]


def _beneath_the_table(result: Decisions, shown: Sequence[Decision]) -> Iterator[str]:
    if any(decision.cost_per_hour is not None for decision in shown):
        hour = "each clock hour" if result.plan.plant else "each operating hour of one asset"
        yield f"Costs are {f'in {result.currency} ' if result.currency else ''}for {hour}."
    yield from what_the_mtbf_counts({decision.mode: decision.terms for decision in shown if decision.mtbf})
    if any(decision.needs for decision in shown):
        yield "? marks a provisional decision."
    if any(decision.with_tasks for decision in shown):
        yield "+ marks a task that goes with others."


def decisions_text(result: Decisions) -> str:
    main = [decision for decision in result.decisions if not decision.covered_by or decision.needs]
    reasons = []
    for decision in main:
        covered = [other.mode for other in result.decisions if other.covered_by == decision.mode]
        also = f" This also covers {listed(covered, most=30)}." if covered else ""
        reasons.append(f"{decision.mode}\n{wrapped(decision.reason + also, '  ')}")
    ranked = sorted(
        (decision for decision in result.decisions if decision.rank), key=lambda decision: decision.rank or 0
    )
    ranking = [[decision.mode, decision.consequence, str(decision.rank), str(decision.rpn)] for decision in ranked]
    return blocks(
        table(["Mode", "Consequence", "Policy", "Interval", "Cost/h", "MTBF"], map(_cells, main), left=3),
        sentences(_beneath_the_table(result, main)),
        *reasons,
        sentences(limits_not_met(result.risks, "Under this plan")),
        table(["FMECA ranking", "Consequence", "Rank", "Risk priority number"], ranking, left=2) if ranking else None,
    )


def plan_scenario(project: Project, result: Decisions, folder: Path) -> str:
    """The chosen plan as a scenario file for `folder`. It names the same worksheets, and sets their intervals."""
    lines = [f'The plan that "rcmsim decide" chose for {project.path.name}. A task set to null is not done.']
    if redesigns := [
        decision.mode for decision in result.decisions if decision.policy == "redesign" and not decision.covered_by
    ]:
        lines.append(f"Today's tasks are kept for {listed(redesigns, most=50)}, until a redesign is made.")
    settings: dict[str, Any] = {}
    for task in (task for mode in result.plan.modes for task in mode.tasks if not task.mandatory):
        if task.service and task.interval:
            settings[f"tasks.{task.id}.service"] = task.service
        elif task.interval and task.measures and not task.has_set_interval:
            (measure,) = task.measures
            settings[f"tasks.{task.id}.interval"] = f"{task.interval * measure.amount:.12g} {measure.unit}"
        elif not (task.measures and task.interval):  # one that has them is as it was written
            settings[f"tasks.{task.id}.interval"] = task.interval
    return as_yaml(scenario_with(project.study, settings, folder), "\n".join(lines))
