"""Deciding every mode of a study, and making one plan of the decisions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from rcmsim.advice.decide.choosing import decide_mode, without_conditions
from rcmsim.advice.decide.decision import Decision, Decisions, Grounds, Missing, Need, Route, decision_on, with_grounds
from rcmsim.advice.decide.diagram import by_diagram
from rcmsim.advice.decide.plan import plan_of, wanted_by
from rcmsim.advice.decide.policies import Option
from rcmsim.advice.decide.swings import Round, settled_between
from rcmsim.advice.risk import judge, judge_limit
from rcmsim.common.errors import InputError
from rcmsim.common.results import Progress, no_progress, within
from rcmsim.model.fleet import Fleet, Limit
from rcmsim.model.limits import MET, Risk
from rcmsim.model.modes import Mode
from rcmsim.model.project import Project
from rcmsim.study.loading import WrittenMode
from rcmsim.study.worksheet import ModeSpec
from rcmsim.theory.plants.conditions import conditions_of

_ROUNDED_DOWN = 0.999
"""The plan has an interval to four figures."""
_ROUNDS = 3
_CAUTIONS = (0.001, 0.01, 0.05, 0.25)
"""Where the last round's own tasks make a limit miss, it is decided for so many more calls than were estimated."""


def decide_modes(project: Project, progress: Progress) -> Decisions:
    fleet, written = project.fleet, project.study.modes
    if not written:
        raise InputError(f'{project.path}: there are no failure modes to decide. List "worksheets" or "modes".')
    limits = {limit.mode: limit for limit in fleet.limits}
    found, plan = _in_plant(project, progress) if fleet.plant else _one_round(project, fleet, fleet, {}, progress)
    risks = judge(plan)
    for mode in plan.modes:
        found[mode.id] = _as_planned(found[mode.id], mode, risks)
    for name in [name for name in written if name not in found]:
        if cover := found.get(written[name].spec.covered_by or ""):
            found[name] = _covered(project, written[name], cover, limits.get(name))
        else:
            found[name] = _without_life(project, written[name])
    found |= {name: replace(found[name], terms=limit.terms) for name, limit in limits.items()}
    numbers = {name: _risk_number(mode.spec) for name, mode in written.items()}
    ranked = sorted(filter(None, numbers.values()), reverse=True)
    tasks = [task for mode in fleet.parts for task in mode.tasks]
    shares_stops = any(task.clock == "asset" or task.opportunity_age is not None for task in tasks)
    return Decisions(
        decisions=tuple(
            replace(found[name], rpn=rpn, rank=ranked.index(rpn) + 1 if rpn else None) for name, rpn in numbers.items()
        ),
        currency=fleet.currency,
        risks=risks,
        notes=fleet.notes,
        plan=plan,
        leaves_out_shared_stops=fleet.can_queue() or shares_stops,
        leaves_out_shutdown_cost=bool(project.study.scenario.planning.shutdown_cost),
    )


def _one_round(
    project: Project, alone: Fleet, judged_in: Fleet, kept: dict[str, Decision], progress: Progress
) -> tuple[dict[str, Decision], Fleet]:
    """`alone` has the modes as the formulas need them. Those that are `kept` are not decided again."""
    fleet, found, limits = project.fleet, dict(kept), {limit.mode: limit for limit in alone.limits}
    for index, mode in enumerate(alone.modes):
        if judged_in.plant and not conditions_of(judged_in).is_known(mode.group):
            found[mode.id] = without_conditions(project, mode)
        elif mode.id not in kept:
            found[mode.id] = _against_the_data(fleet, decide_mode(project, alone, mode, limits.get(mode.id)))
        progress((index + 1) / len(fleet.modes))
    return found, plan_of(fleet, {mode.id: wanted_by(found[mode.id], mode) for mode in fleet.modes}, judged_in)


def _in_plant(project: Project, progress: Progress) -> tuple[dict[str, Decision], Fleet]:
    """What a stop loses, and how often a standby is called, depend on the plan. So each round starts from the last."""
    plan, found, last = project.fleet, dict[str, Decision](), project.fleet
    rounds = []
    for turn in range(_ROUNDS):
        alone = conditions_of(plan).one_by_one(project.fleet)
        kept = {new.id: found[new.id] for new, old in zip(alone.modes, last.modes, strict=True) if found and new == old}
        found, plan = _one_round(project, alone, plan, kept, within(progress, turn / _ROUNDS, (turn + 1) / _ROUNDS))
        last = alone
        rounds.append(Round(plan, alone))
    if settled := settled_between(project, *rounds[-2:]):
        found |= {name: _against_the_data(project.fleet, decision) for name, decision in settled.items()}
        plan = plan_of(project.fleet, {mode.id: wanted_by(found[mode.id], mode) for mode in plan.modes}, plan)
    for caution in _CAUTIONS:
        missed = {risk.covered_by or risk.mode for risk in judge(plan) if risk.status != MET}
        again = {name for name in missed & found.keys() if not found[name].grounds.keeps_today}
        if not again:
            break
        kept = {name: decision for name, decision in found.items() if name not in again}
        found, plan = _one_round(
            project, conditions_of(plan).one_by_one(project.fleet, caution), plan, kept, no_progress
        )
    return found, plan


def _against_the_data(fleet: Fleet, decision: Decision) -> Decision:
    fit = fleet.fits.get((decision.mode, "life"))
    if fit and decision.interval and fit.is_far_past_data(decision.interval):
        return with_grounds(decision, oldest_observed=fit.oldest)
    return decision


def _as_planned(decision: Decision, planned: Mode, risks: Sequence[Risk]) -> Decision:
    """A decision is provisional if the plan must keep today's tasks for the sake of a mode that this one covers."""
    wanted = decision.grounds.chosen.intervals
    is_held = any(
        task.period < _ROUNDED_DOWN * wanted.get(task.id, math.inf) for task in planned.planned if not task.mandatory
    )
    covered = [risk.mode for risk in risks if risk.covered_by == decision.mode and risk.status != MET]
    if decision.grounds.keeps_today or not (is_held and covered):
        return decision
    return with_grounds(decision, held_for=tuple(covered), keeps_today=True)


def _risk_number(spec: ModeSpec) -> int | None:
    if spec.severity and spec.occurrence and spec.detectability:
        return spec.severity * spec.occurrence * spec.detectability
    return None


def _covered(project: Project, written: WrittenMode, cover: Decision, limit: Limit | None) -> Decision:
    needs: tuple[Need, ...] = ()
    if limit and limit.lacks and not cover.is_provisional:
        needs = (judge_limit(project.fleet, limit, None),)
    elif limit and not project.study.modes[cover.mode].spec.critical:
        needs = (Missing.COVERS_CONSEQUENCES,)
    grounds = Grounds(
        Route.COVERED, Option(cover.policy, cover.task, cover.interval, tasks=cover.grounds.chosen.tasks), needs
    )
    shared = decision_on(written, grounds, covered_by=cover.mode, tolerable_mtbf=cover.tolerable_mtbf)
    return replace(shared, unit=cover.unit, with_tasks=cover.with_tasks)


def _without_life(project: Project, written: WrittenMode) -> Decision:
    spec = written.spec
    try:
        ages = [project.interval_of(written, task) for task in spec.tasks]
    except ValueError as error:
        raise written.place("tasks").error(f"an interval {error}.") from None
    chosen = by_diagram(spec, None, dict(zip(spec.task_ids, ages, strict=True)))
    done = [
        routine.task for routine in project.fleet.routines if routine.task.id == chosen.task and not routine.is_service
    ]
    route, need = Route.NO_LIFE, Missing.LIFE_AND_COSTS
    if spec.fails_on_start is not None:
        route, need = Route.NEVER_CALLED, Missing.CALLS
    return decision_on(written, Grounds(route, replace(chosen, tasks=tuple(done)), (need,)))
