"""Choosing among the policies that are open to one mode with a life."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rcmsim.advice.decide.decision import Decision, FreeTask, Grounds, Harm, Missing, Need, Route, ThinData, decision_on
from rcmsim.advice.decide.diagram import by_diagram
from rcmsim.advice.decide.policies import SHORTEST_PRACTICAL_HOURS, Option, Options, has_no_costs
from rcmsim.advice.risk import judge_limit
from rcmsim.model.duties import typical_cases
from rcmsim.model.fleet import Fleet, Limit
from rcmsim.model.limits import TOLERABLE_MTBF
from rcmsim.model.modes import Mode, Task
from rcmsim.model.project import Project
from rcmsim.study.loading import WrittenMode
from rcmsim.study.units import YEAR
from rcmsim.theory.cheapest_interval import CLEARLY_LESS, CLEARLY_LESS_SIMULATED, longest_allowed
from rcmsim.theory.discounted_interval import discounted_interval

_BEYOND_NOISE = CLEARLY_LESS_SIMULATED**3
"""For two figures that are both simulated, with several tasks in one of them."""


def decide_mode(project: Project, fleet: Fleet, mode: Mode, limit: Limit | None) -> Decision:
    written = project.study.modes[mode.id]
    if not mode.evident and mode.demand_interval is None:
        if written.spec.needs_calls:
            return _unsettled(written, mode, Route.NEVER_CALLED, Missing.CALLS)
        return _unsettled(written, mode, Route.NO_DEMAND, Missing.DEMAND)
    if limit and set(limit.lacks) - {TOLERABLE_MTBF}:
        return _unsettled(written, mode, Route.RISK_UNKNOWN, judge_limit(fleet, limit, mode))
    options = Options(fleet, mode, limit)
    weighed = _weighed(options)
    chosen = _cheapest(weighed)
    if chosen is None:
        return _nothing_allowed(written, options, weighed)
    others = [option for option in weighed if option is not chosen]
    if today := _cheaper_today(options, chosen):
        others, chosen = [chosen, *others], today
    discounted, interest = None, _real_interest(project)
    is_plain_discard = chosen.policy == "discard" and chosen.task in options.starts and not chosen.with_tasks
    if is_plain_discard and interest > 0 and not (chosen.is_free or mode.channels) and len(typical_cases(mode)) == 1:
        discounted = _discounted(options, chosen, interest)
    lacking = tuple(_lacking(options, chosen, others))
    grounds = Grounds(
        route=Route.TODAYS_TASKS if today else Route.CHEAPEST,
        chosen=chosen,
        needs=lacking if written.spec.consequences else (*lacking, Missing.CONSEQUENCES),
        keeps_today=bool(lacking),
        thin_data=_thin_data(options, chosen),
        tasks_might_combine=chosen.set_by_limit and not chosen.is_combined and len(options.starts) > 1,
        interest=None if discounted is None else interest,
    )
    return decision_on(
        written,
        grounds,
        alternatives=tuple(others),
        discounted_interval=discounted,
        tolerable_mtbf=options.tolerable_mtbf,
    )


def without_conditions(project: Project, mode: Mode) -> Decision:
    """For a mode on a standby asset whose use and calls could not be worked out."""
    return _unsettled(project.study.modes[mode.id], mode, Route.RISK_UNKNOWN, Missing.SIMPLER_STUDY)


def _unsettled(written: WrittenMode, mode: Mode, route: Route, need: Need, others: Sequence[Option] = ()) -> Decision:
    """When the figures cannot choose, the diagram does, at today's interval."""
    in_time = {
        t.id: t.interval if t.mandatory else t.interval and min(t.interval, _latest(mode, t)) for t in mode.tasks
    }
    grounds = Grounds(route, by_diagram(written.spec, mode, in_time), (need,), keeps_today=True)
    return decision_on(written, grounds, alternatives=tuple(others))


def _latest(mode: Mode, task: Task) -> float:
    return longest_allowed(mode, task) if task.kind == "on_condition" else math.inf


def _weighed(options: Options) -> list[Option]:
    """Running to failure, each task by itself and, if none of those will do, the tasks together."""
    bare = options.run_to_failure()
    must_act = bare.obstacle is not None
    free = (task for task in options.mode.tasks if not task.mandatory)
    weighed = [bare, *(option for task in free for option in options.of_task(task, must_act=must_act))]
    if all(option.obstacle or _too_often(options.mode, option) for option in weighed) and (
        together := options.together()
    ):
        weighed.append(together)
    return weighed


def _cheapest(weighed: Sequence[Option]) -> Option | None:
    """A task that does not pay is not among them, unless the mode may not be left to fail."""
    allowed = [option for option in weighed if not option.obstacle]
    return min(
        allowed, key=lambda option: option.long_run_cost * (CLEARLY_LESS if option is weighed[0] else 1), default=None
    )


def _too_often(mode: Mode, option: Option) -> bool:
    return option.set_by_limit and min(option.intervals.values()) * mode.unit_hours < SHORTEST_PRACTICAL_HOURS


def _nothing_allowed(written: WrittenMode, options: Options, weighed: Sequence[Option]) -> Decision:
    mode, redesign = options.mode, Option("redesign")
    if any(option.is_unknown for option in weighed):
        return _unsettled(written, mode, Route.POLICIES_UNKNOWN, Missing.SIMPLER_STUDY, weighed)
    lacking = list(_lacking(options, redesign, ()) if options.tolerable_mtbf is None else ())
    if mode.doubt and options.tolerable_mtbf and _cheapest(_weighed(_on_best_fit(options))):
        lacking.append(Missing.MORE_LIVES)
    harm = _harm_of_today(options, left_alone=weighed[0])
    grounds = Grounds(
        Route.NO_POLICY_WORKS,
        redesign,
        tuple(lacking),
        keeps_today=True,
        harm=harm,
        mandatory_in_time=options.mandatory_in_time(),
    )
    return decision_on(written, grounds, alternatives=tuple(weighed), tolerable_mtbf=options.tolerable_mtbf)


def _harm_of_today(options: Options, left_alone: Option) -> Harm | None:
    if options.mode.planned == options.mode.mandatory:
        return None
    today = options.as_today()
    if today.mtbf and left_alone.mtbf and today.mtbf < left_alone.mtbf * _BEYOND_NOISE:
        return Harm(today.mtbf, left_alone.mtbf)
    return None


def _on_best_fit(options: Options) -> Options:
    return Options(options.fleet, replace(options.mode, doubt=None), options.limit)


def _thin_data(options: Options, chosen: Option) -> ThinData | None:
    """Where doubt about the fit is what shortens the interval."""
    mode = options.mode
    if not (mode.doubt and chosen.set_by_limit and chosen.interval) or chosen.is_combined:
        return None
    task = next(task for task in mode.tasks if task.id == chosen.task)
    longer = _on_best_fit(options).best_of_task(task).interval
    return (
        ThinData(mode.doubt.fit.failures, longer, mode.doubt.worth)
        if longer is None or longer > chosen.interval
        else None
    )


def _cheaper_today(options: Options, chosen: Option) -> Option | None:
    """Tasks are weighed one at a time, so several that are planned together may do better than any."""
    mode = options.mode
    free = [task for task in mode.planned if not task.mandatory]
    if len(free) < 2 or chosen.is_combined or any(task.period > _latest(mode, task) for task in free):
        return None
    today = options.as_today()
    cheaper = today.long_run_cost < chosen.long_run_cost * _BEYOND_NOISE
    return today if cheaper and not today.obstacle else None


def _real_interest(project: Project) -> float:
    planning = project.study.scenario.planning
    return (1 + planning.interest) / (1 + dict(planning.inflation or ()).get("replacement", 0.0)) - 1


def _discounted(options: Options, chosen: Option, yearly: float) -> float:
    assert chosen.interval
    mode, task = options.mode, next(task for task in options.mode.tasks if task.id == chosen.task)
    interest = math.log1p(yearly) * mode.unit_hours / YEAR
    found = discounted_interval(typical_cases(mode)[0].mode, task, options.starts[task.id], interest)
    if options.tolerable_mtbf is None:
        return found if options.limit is None or math.isfinite(found) else chosen.interval
    if chosen.set_by_limit or (math.isinf(found) and not options.run_to_failure().obstacle):
        return chosen.interval if chosen.set_by_limit else found
    search, longest = options.search_for(task), min(found, 1000 * chosen.interval)
    if search.is_met(longest):
        return longest
    return search.boundary(chosen.interval, longest) if search.is_met(chosen.interval) else chosen.interval


def _lacking(options: Options, chosen: Option, others: Sequence[Option]) -> Iterator[Need]:
    """What keeps a decision provisional."""
    mode = options.mode
    if options.limit and options.tolerable_mtbf is None:
        yield Missing.TOLERABLE_MTBF
    if has_no_costs(mode):
        yield Missing.COSTS
        return
    if not mode.failure_cost and options.limit is None:
        yield Missing.FAILURE_COST
    tasks = {task.id: task for task in mode.tasks}
    for name in dict.fromkeys(option.task for option in (chosen, *others) if option.task and option.is_free):
        yield FreeTask(name, tasks[name].job.mean_cost)
    if _too_often(mode, chosen):
        yield Missing.PRACTICAL_INTERVAL
