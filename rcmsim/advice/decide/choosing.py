"""The RCM decision for each failure mode, in the order of SAE JA1011: consequences first, and cost last."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from rcmsim.advice.decide.plan import Wanted, plan_of
from rcmsim.advice.decide.policies import Option, Options, has_no_costs, infeasible
from rcmsim.advice.risk import judge, judge_limit
from rcmsim.common.errors import InputError
from rcmsim.common.results import Progress, Result
from rcmsim.common.words import listed, with_unit
from rcmsim.model.fleet import Fleet, Limit, Mode, Task
from rcmsim.model.limits import MET, TOLERABLE_MTBF, Risk
from rcmsim.model.project import Project
from rcmsim.reporting.text import reasons
from rcmsim.reporting.text.reasons import consequence_of
from rcmsim.reporting.text.risk import to_supply
from rcmsim.study.loading import WrittenMode
from rcmsim.study.units import YEAR
from rcmsim.study.worksheet import ModeSpec
from rcmsim.theory.cheapest_interval import CLEARLY_LESS, CLEARLY_LESS_SIMULATED, longest_allowed
from rcmsim.theory.discounted_interval import discounted_interval

_SHORTEST_PRACTICAL_HOURS = 1.0
_ROUNDED_DOWN = 0.999
"""The plan has an interval to four figures."""
_DIAGRAM_ORDER = ("on_condition", "restoration", "discard", "failure_finding")


@dataclass(frozen=True)
class Decision:
    mode: str
    system: str
    consequence: str
    unit: str
    policy: str
    task: str | None
    interval: float | None
    cost_per_hour: float | None
    mtbf: float | None
    reason: str
    needs: str | None = None
    """The missing figure that would settle a provisional decision."""
    method: str | None = None
    alternatives: tuple[Option, ...] = ()
    covered_by: str | None = None
    rpn: int | None = None
    rank: int | None = None
    discounted_interval: float | None = None
    """For a replacement, with `planning.interest`. Infinite if it is then cheapest never to replace the part."""
    with_tasks: dict[str, float] = field(default_factory=dict)
    """The intervals of the other tasks that go with it, where one is not enough or today's cost less together."""
    tolerable_mtbf: float | None = None
    keeps_today: bool = field(default=False, repr=False)
    """The decision is too unsure to drop or lengthen any of today's tasks."""


@dataclass(frozen=True)
class Decisions(Result):
    decisions: tuple[Decision, ...]
    currency: str
    risks: tuple[Risk, ...]
    """Under the plan that the decisions make."""
    notes: tuple[str, ...]
    plan: Fleet = field(repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        names = [own.name for own in fields(Decision) if own.repr and own.name not in ("alternatives", "with_tasks")]
        return [{name: getattr(own, name) for name in names} for own in self.decisions]


def decide_modes(project: Project, progress: Progress) -> Decisions:
    fleet, written = project.fleet, project.study.modes
    if not written:
        raise InputError(f'{project.path}: there are no failure modes to decide. List "worksheets" or "modes".')
    found, notes, limits = {}, [*fleet.notes], {limit.mode: limit for limit in fleet.limits}
    for index, mode in enumerate(fleet.modes):
        found[mode.id] = own = _with_life(project, mode, limits.get(mode.id))
        fit = fleet.fits.get((mode.id, "life"))
        if fit and own.interval and fit.is_far_past_data(own.interval):
            oldest = with_unit(fit.oldest, mode.unit)
            notes.append(f"The interval for {mode.id} lies far past the oldest age observed, {oldest}.")
        progress((index + 1) / len(fleet.modes))
    plan = plan_of(fleet, {name: _wanted(own) for name, own in found.items()})
    plan_risks = judge(plan)
    for mode in plan.modes:
        found[mode.id] = _as_planned(found[mode.id], mode, plan_risks)
    for name, own_mode in written.items():
        if cover := name not in found and found.get(own_mode.spec.covered_by or ""):
            found[name] = _covered(project, own_mode, cover, limits.get(name))
        elif name not in found:
            found[name] = _without_life(project, own_mode)
    numbers = {name: _risk_number(own.spec) for name, own in written.items()}
    ranked = sorted(filter(None, numbers.values()), reverse=True)
    if fleet.can_queue() or any(
        t.clock == "asset" or t.opportunity_age is not None for m in fleet.modes for t in m.tasks
    ):
        notes.append(
            "Each mode is decided by itself, without queues or shared stops. Evaluate the plan (--out) for those."
        )
    if project.study.scenario.planning.shutdown_cost:
        notes.append('The shutdown cost applies only to schedules ("rcmsim optimise"), and is not in these intervals.')
    decisions = (replace(found[name], rpn=n, rank=ranked.index(n) + 1 if n else None) for name, n in numbers.items())
    return Decisions(tuple(decisions), fleet.currency, plan_risks, tuple(notes), plan)


def _wanted(decision: Decision) -> Wanted:
    first = {decision.task: decision.interval} if decision.task and decision.interval else {}
    return Wanted(first | decision.with_tasks, decision.keeps_today)


def _as_planned(decision: Decision, planned: Mode, risks: Sequence[Risk]) -> Decision:
    """A decision is provisional if the plan must keep today's tasks for the sake of a mode that this one covers."""
    wanted = _wanted(decision).intervals
    is_held = any(task.period < _ROUNDED_DOWN * wanted.get(task.id, math.inf) for task in planned.planned)
    covered = [risk.mode for risk in risks if risk.covered_by == decision.mode and risk.status != MET]
    if decision.keeps_today or not (is_held and covered):
        return decision
    needs = f"settle the limit of {listed(covered)}"
    reason = f"{decision.reason} That is provisional: first {needs}, which rests on this mode. {reasons.TASKS_STAY}"
    return replace(decision, reason=reason, needs=listed(filter(None, [decision.needs, needs])), keeps_today=True)


def _risk_number(spec: ModeSpec) -> int | None:
    return (
        spec.severity * spec.occurrence * spec.detectability
        if spec.severity and spec.occurrence and spec.detectability
        else None
    )


def _decision(written: WrittenMode, chosen: Option, reason: str, needs: str | None, **more: Any) -> Decision:
    return Decision(
        mode=written.spec.id,
        system=written.system,
        consequence=consequence_of(written.spec),
        unit=written.age_unit,
        policy=chosen.policy,
        task=chosen.task,
        interval=chosen.interval,
        cost_per_hour=chosen.cost_per_hour,
        mtbf=chosen.mtbf,
        reason=reason + (f" To settle it, {needs}." if needs else ""),
        needs=needs,
        method=chosen.method,
        with_tasks=chosen.with_tasks,
        **more,
    )


def _holding_on(decision: Decision, mode: Mode) -> Decision:
    reason = f"{decision.reason} {reasons.TASKS_STAY}" if mode.planned else decision.reason
    return replace(decision, reason=reason, keeps_today=True)


def _unsettled(written: WrittenMode, mode: Mode, why: str, needs: str, others: Sequence[Option] = ()) -> Decision:
    """When the figures cannot choose, the diagram does, at today's interval."""
    in_time = {task.id: task.interval and min(task.interval, _latest(mode, task)) for task in mode.tasks}
    chosen, how = _by_diagram(written, mode, in_time)
    return _holding_on(_decision(written, chosen, f"{why} {how}", needs, alternatives=tuple(others)), mode)


def _latest(mode: Mode, task: Task) -> float:
    return longest_allowed(mode, task) if task.kind == "on_condition" else math.inf


def _with_life(project: Project, mode: Mode, limit: Limit | None) -> Decision:
    fleet, written = project.fleet, project.study.modes[mode.id]
    if not mode.evident and mode.demand_interval is None:
        needs = 'give "demand": how often the function is called on, and what a multiple failure costs'
        return _unsettled(written, mode, "The risk of a multiple failure cannot be worked out.", needs)
    if limit and set(limit.lacks) - {TOLERABLE_MTBF}:
        return _unsettled(written, mode, "Its risk cannot be worked out.", to_supply(judge_limit(fleet, limit, mode)))
    options = Options(fleet, mode, limit)
    weighed = _weighed(options)
    chosen = _cheapest(weighed)
    if chosen is None:
        return _nothing_allowed(written, options, weighed)
    others = [own for own in weighed if own is not chosen]
    sentences = [reasons.rule(written.spec, limit), reasons.choice(mode, chosen)]
    if today := _cheaper_today(options, chosen):
        others, chosen, sentences[1] = [chosen, *others], today, reasons.today_stays(mode, today)
    sentences += _doubt_in_data(options, chosen)
    sentences += [*(reasons.passed_over(mode, own, chosen) for own in others), *reasons.remarks(mode, chosen)]
    if chosen.set_by_limit and not chosen.with_tasks and len(options.starts) > 1:
        sentences.append(reasons.TASKS_TOGETHER)
    discounted, interest = None, _real_interest(project)
    if chosen.policy == "discard" and chosen.interval and interest > 0 and not (chosen.with_tasks or chosen.is_free):
        discounted = _discounted(options, chosen, interest)
        sentences.append(reasons.with_interest(mode, interest, chosen.interval, discounted))
    lacking = list(_lacking(options, chosen, others))
    unclassified = [] if written.spec.consequences else ['give its "consequences"']
    decision = _decision(
        written,
        chosen,
        " ".join(sentences),
        listed([*lacking, *unclassified]) or None,
        alternatives=tuple(others),
        discounted_interval=discounted,
        tolerable_mtbf=options.tolerable_mtbf,
    )
    return _holding_on(decision, mode) if lacking else decision


def _weighed(options: Options) -> list[Option]:
    """Running to failure, each task by itself and, if none of those will do, the tasks together."""
    bare = options.run_to_failure()
    must_act = bare.ruled_out is not None
    weighed = [bare, *(own for task in options.mode.tasks for own in options.of_task(task, must_act=must_act))]
    if all(own.ruled_out or _too_often(options.mode, own) for own in weighed) and (together := options.together()):
        weighed.append(together)
    return weighed


def _cheapest(weighed: Sequence[Option]) -> Option | None:
    """A task that does not pay is not among them, unless the mode may not be left to fail."""
    allowed = [own for own in weighed if not own.ruled_out]
    return min(allowed, key=lambda own: own.long_run_cost * (1 if own.task else CLEARLY_LESS), default=None)


def _too_often(mode: Mode, option: Option) -> bool:
    return option.set_by_limit and min(option.intervals.values()) * mode.unit_hours < _SHORTEST_PRACTICAL_HOURS


def _nothing_allowed(written: WrittenMode, options: Options, weighed: Sequence[Option]) -> Decision:
    mode, limit, bare = options.mode, options.limit, Option("redesign")
    rule, passed_over = reasons.rule(written.spec, limit), [reasons.passed_over(mode, own, bare) for own in weighed]
    if any(own.is_unknown for own in weighed):
        why = " ".join([rule, *passed_over, "That does not show that no policy works."])
        needs = 'simplify its tasks or its life, or try intervals of your own with "rcmsim evaluate"'
        return _unsettled(written, mode, why, needs, weighed)
    sentences = [rule, "No policy achieves that, so redesign is compulsory.", *passed_over]
    lacking = list(_lacking(options, bare, ()) if options.tolerable_mtbf is None else ())
    if mode.doubt and options.tolerable_mtbf and _cheapest(_weighed(_on_best_fit(options))):
        lacking.append("gather more lives, since the best fit alone could meet the limit and its doubt cannot")
    if not mode.tasks:
        sentences.append("The worksheet offers no task.")
    elif mode.planned:
        sentences.append("Today's tasks stay in the plan until the redesign is made.")
        today, left = options.priced({task.id: task.period for task in mode.planned}).mtbf, weighed[0].mtbf
        if today and left and today < left * CLEARLY_LESS_SIMULATED**3:
            sentences.append(reasons.today_does_harm(mode, today, left))
    found = _decision(written, bare, " ".join(sentences), listed(lacking) or None, alternatives=tuple(weighed))
    return replace(found, tolerable_mtbf=options.tolerable_mtbf, keeps_today=True)


def _on_best_fit(options: Options) -> Options:
    return Options(options.fleet, replace(options.mode, doubt=None), options.limit)


def _doubt_in_data(options: Options, chosen: Option) -> Iterator[str]:
    mode = options.mode
    if not (mode.doubt and chosen.set_by_limit and chosen.interval) or chosen.with_tasks:
        return
    sure, task = _on_best_fit(options), next(task for task in mode.tasks if task.id == chosen.task)
    longer = sure.of_task(task, must_act=sure.run_to_failure().ruled_out is not None)[-1].interval
    if longer is None or longer > chosen.interval:
        yield reasons.thin_data(mode, mode.doubt.fit.failures, chosen.interval, longer)


def _cheaper_today(options: Options, chosen: Option) -> Option | None:
    """Tasks are weighed one at a time, so several that are planned together may do better than any."""
    mode = options.mode
    if len(mode.planned) < 2 or chosen.with_tasks or any(t.period > _latest(mode, t) for t in mode.planned):
        return None
    today = options.priced({task.id: task.period for task in mode.planned})
    cheaper = today.long_run_cost < chosen.long_run_cost * CLEARLY_LESS_SIMULATED**3
    return today if cheaper and not today.ruled_out else None


def _real_interest(project: Project) -> float:
    planning = project.study.scenario.planning
    return (1 + planning.interest) / (1 + dict(planning.inflation or ()).get("replacement", 0.0)) - 1


def _discounted(options: Options, chosen: Option, yearly: float) -> float:
    assert chosen.interval
    mode, task = options.mode, next(task for task in options.mode.tasks if task.id == chosen.task)
    interest = math.log1p(yearly) * mode.unit_hours / YEAR
    found = discounted_interval(mode, task, options.starts[task.id], interest)
    if options.tolerable_mtbf is None:
        return found if options.limit is None or math.isfinite(found) else chosen.interval
    if chosen.set_by_limit or (math.isinf(found) and not options.run_to_failure().ruled_out):
        return chosen.interval if chosen.set_by_limit else found
    search, longest = options.search_for(task), min(found, 1000 * chosen.interval)
    if search.is_met(longest):
        return longest
    return search.boundary(chosen.interval, longest) if search.is_met(chosen.interval) else chosen.interval


def _lacking(options: Options, chosen: Option, others: Sequence[Option]) -> Iterator[str]:
    """What keeps a decision provisional."""
    mode = options.mode
    if options.limit and options.tolerable_mtbf is None:
        yield 'give "tolerable_mtbf"'
    if has_no_costs(mode):
        yield "give the cost of each job"
        return
    if not mode.failure_cost and options.limit is None:
        yield 'give the cost of a failure, under "corrective"'
    for name in dict.fromkeys(own.task for own in (chosen, *others) if own.is_free):
        cost = next(task.job.mean_cost for task in mode.tasks if task.id == name)
        why = "costs nothing" if cost == 0 else "earns more in scrap than it costs"
        yield f"give the full cost of task {name}, which now {why} and so has no cheapest interval"
    if _too_often(mode, chosen):
        yield "check that the task can be done so often, and redesign if it cannot"


def _by_diagram(written: WrittenMode, mode: Mode | None, intervals: dict[str, float | None]) -> tuple[Option, str]:
    """The decision diagram without numbers: the first kind of task that could work, else the default action."""
    spec = written.spec
    tasks = [
        Option(task.kind, name, intervals[name])
        for name, task in zip(spec.task_ids, spec.tasks, strict=True)
        if not infeasible(mode, task.kind, spec.evident, task.age_factor)
    ]
    if spec.redesign:
        return Option("redesign"), f"The group has chosen a redesign: {spec.redesign.rstrip('.')}."
    if tasks:
        first = min(tasks, key=lambda own: (own.interval is None, _DIAGRAM_ORDER.index(own.policy)))
        return first, f"Of the tasks offered, {first.task} comes first in the decision diagram."
    if not spec.evident:
        return Option("failure_finding"), "For a hidden failure with no other task, the default is failure-finding."
    if spec.critical:
        return Option("redesign"), f"With no task for {consequence_of(spec)} consequences, the default is redesign."
    return Option("run_to_failure"), "With no task offered, the default is to run to failure."


def _covered(project: Project, written: WrittenMode, cover: Decision, limit: Limit | None) -> Decision:
    reason, needs = f"Its failures are in the records of {cover.mode}, whose policy it shares.", None
    if limit and limit.lacks and not cover.needs:
        needs = to_supply(judge_limit(project.fleet, limit, None))
    elif limit and not project.study.modes[cover.mode].spec.critical:
        needs = f"give {cover.mode} this mode's consequences too"
    shared = _decision(written, Option(cover.policy, cover.task, cover.interval), reason, needs, covered_by=cover.mode)
    return replace(shared, unit=cover.unit, with_tasks=cover.with_tasks, tolerable_mtbf=cover.tolerable_mtbf)


def _without_life(project: Project, written: WrittenMode) -> Decision:
    spec = written.spec
    try:
        ages = [project.usage.age(task.interval, written.age_unit) if task.interval else None for task in spec.tasks]
    except ValueError as error:
        raise written.place("tasks").error(f"an interval {error}.") from None
    chosen, why = _by_diagram(written, None, dict(zip(spec.task_ids, ages, strict=True)))
    wanted = ["the ages at which parts failed or were removed (life)", "the cost of each job"]
    if spec.critical and not spec.tolerable_mtbf:
        wanted.append("tolerable_mtbf")
    if not spec.evident and not spec.demand:
        wanted.append("demand")
    return _decision(written, chosen, f"There is no life data, so this is provisional. {why}", f"give {listed(wanted)}")
