"""What a report's plan does about each failure mode, and why."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from rcmsim.advice.decide.decision import Route, consequence_of
from rcmsim.advice.feasibility import infeasible
from rcmsim.advice.plan.limits import late_inspections
from rcmsim.advice.plan.listing import PlannedTask
from rcmsim.common.words import about, listed
from rcmsim.model.limits import MET, MISSED
from rcmsim.model.modes import Mode
from rcmsim.reporting.contents import Contents
from rcmsim.reporting.text.amounts import Named, with_currency
from rcmsim.reporting.text.mtbf import mtbf_name
from rcmsim.reporting.text.plan_advice import what_would_settle
from rcmsim.reporting.text.report_summary import part_named, task_named, when_planned
from rcmsim.reporting.text.risk import mtbf_of, tolerable_of, why_not_met
from rcmsim.reporting.text.tasks import why_infeasible
from rcmsim.simulation.outcome import Outcome
from rcmsim.study.worksheet import ModeSpec
from rcmsim.theory.plants.conditions import as_used_in

_ROUGH = 0.15
"""A figure that the simulation knows no better than this share of it is given with its margin."""


@dataclass(frozen=True)
class ModeDecision:
    system: str
    part: Named
    consequence: str
    actions: tuple[str, ...]
    reason: str


def mode_decisions(report: Contents) -> Iterator[ModeDecision]:
    reasons, tasks_of = _Reasons(report), defaultdict(list)
    for task in report.tasks:
        tasks_of[task.mode].append(task)
    for name, written in report.project.study.modes.items():
        spec, tasks = written.spec, tasks_of[name]
        actions = [
            f"{task_named(task).words}, {when_planned(report, task)}{' (mandatory)' * task.mandatory}"
            for task in tasks
            if task.when
        ]
        if not actions:
            has_life = name in reasons.modes
            actions = ["No task of its own" if spec.covered_by else "Run to failure" if has_life else "No task"]
        if spec.redesign or reasons.needs_redesign(name):
            actions = [
                f"Redesign: {spec.redesign}" if spec.redesign else "Redesign",
                *(f"For now: {a}" for a in actions),
            ]
        part, reason = part_named(report.project, name), " ".join(reasons.of(spec, tasks))
        yield ModeDecision(written.group or written.system, part, consequence_of(spec), tuple(actions), reason)


def _cost_of(row: Outcome, mode: str) -> float:
    shares = (loss.share for loss in row.plant.losses if loss.mode == mode) if row.plant else ()
    return row.modes[mode].cost_per_hour.mean + sum(shares) * row.costs.get("lost_output", 0.0)


class _Reasons:
    def __init__(self, report: Contents) -> None:
        self.report, self.modes = report, {mode.id: mode for mode in report.ours.fleet.modes}
        self.risks, self.left_alone = ({risk.mode: risk for risk in report.rows[at].risks} for at in (0, -1))
        self.curves = {curve.sweep.task.id: curve for curve in report.curves}
        self.held = {each.mode: each for each in report.plan.background.held} if report.plan else {}

    def needs_redesign(self, name: str) -> bool:
        return name in self.held and self.held[name].grounds.route == Route.NO_POLICY_WORKS

    def of(self, spec: ModeSpec, tasks: list[PlannedTask]) -> Iterator[str]:
        yield from self.limit(spec.id)
        if self.needs_redesign(spec.id):
            yield "No task meets that limit, so it needs a redesign. Until then its tasks stay as they are."
        elif spec.id in self.held:
            needs = what_would_settle(self.held[spec.id], self.report.project)
            yield f"The decision is provisional, so no task is dropped or lengthened. To settle it, {needs}."
        if spec.covered_by:
            yield f'The life and the tasks of "{part_named(self.report.project, spec.covered_by).words}" include it.'
        elif spec.id not in self.modes:
            yield "It has no life in the worksheet, so its failures are not predicted and its tasks stay as written."
        else:
            yield from self.cost(self.modes[spec.id], tasks)

    def limit(self, name: str) -> Iterator[str]:
        if (risk := self.risks.get(name)) is None:
            return
        if risk.status != MET:
            yield f"Its limit is {'missed' if risk.status == MISSED else 'not known to be met'}: {why_not_met(risk)}."
            return
        mtbf = f"the {mtbf_name(risk.terms)} is {mtbf_of(risk)}"
        needed = " Without a task it would be missed." if self.left_alone[name].status == MISSED else ""
        yield f"Its limit is met: {mtbf}, and it must be at least {tolerable_of(risk)}.{needed}"

    def cost(self, mode: Mode, tasks: list[PlannedTask]) -> Iterator[str]:
        report = self.report
        yearly = _cost_of(report.ours, mode.id) * report.hours_a_year
        yield f"It costs about {with_currency(report.project.fleet.currency, about(yearly, 2))} a year."
        if not (mode.evident or mode.demand_interval or mode.on_call):
            yield 'That leaves out the harm of a multiple failure, because the worksheet gives no "demand".'
        yield from [] if tasks else ["The worksheet lists no task for it."]
        for task in (task for task in tasks if task.when and task.task in self.curves):
            if (without := self.curves[task.task].points[-1]).change is not None:
                more, which = sum(without.change.values()) * report.hours_a_year, f'"{task_named(task).words}"'
                margin = without.margin * report.hours_a_year
                rough = f", give or take {about(margin, 2)}" if margin > _ROUGH * abs(more) else ""
                yield (
                    f"Without {which if len(mode.planned) > 1 else 'the task'}, the whole plan would cost about "
                    f"{about(abs(more), 2)} a year {'more' if more > 0 else 'less'}{rough}."
                )
        if late := late_inspections(as_used_in(report.ours.fleet, mode)):
            yield f"The interval of {listed(late)} is over half the P-F interval, which leaves little time to act."
        for task in (task for task in tasks if not task.when):
            if cause := infeasible(mode, task.kind, mode.evident, task.spec.age_factor):
                yield f'"{task_named(task)}" cannot help, because {why_infeasible(cause)}.'
            elif report.plan and mode.id not in self.held:
                yield f'"{task_named(task)}" is left out, because the search found no plan that it makes cheaper.'
            else:
                yield f'"{task_named(task)}" has no interval in the worksheet, so it is not done.'
