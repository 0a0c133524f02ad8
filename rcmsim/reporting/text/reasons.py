"""The reason for a decision, in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rcmsim.advice.decide.decision import Decision, FreeTask, Missing, Need, Route, ThinData, consequence_of
from rcmsim.advice.decide.policies import NoSafeInterval, Option, RuledOut
from rcmsim.advice.feasibility import Infeasible
from rcmsim.common.words import counted, figure, listed, percent, plain, rounded_down, with_unit
from rcmsim.model.fleet import Limit
from rcmsim.model.limits import Risk
from rcmsim.model.modes import Mode, Task, interval_in_words
from rcmsim.reporting.text.mtbf import mtbf_name, mtbf_text, tolerable_text
from rcmsim.reporting.text.risk import to_supply, why_not_met
from rcmsim.reporting.text.tasks import action, why_infeasible
from rcmsim.study.worksheet import ModeSpec
from rcmsim.theory.mode_rates import AT_ITS_WORST, OVER_THE_HORIZON

_TASKS_STAY = "Until then, the plan keeps today's tasks and lengthens none of their intervals."
_RULED_OUT = {
    RuledOut.DOES_NOT_PAY: "it does not pay at any interval",
    RuledOut.PAYS_IN_NO_SERVICE: "it does not pay in any of the services",
    RuledOut.NO_TOLERABLE_MTBF: "no tolerable MTBF shows that it is acceptable",
    RuledOut.COST_UNKNOWN: "its cost could not be worked out",
    RuledOut.COST_UNKNOWN_AT_ANY_INTERVAL: "its cost could not be worked out at any interval",
    RuledOut.RISK_UNKNOWN_AT_SOME_INTERVAL: "its risk could not be worked out at every interval",
}
_WHY_BY_DIAGRAM = {
    Route.NO_LIFE: "There is no life data, so this is provisional.",
    Route.NO_DEMAND: "The risk of a multiple failure cannot be worked out.",
    Route.NEVER_CALLED: "This failure shows only when a standby asset is called to start, and that never happens here.",
    Route.RISK_UNKNOWN: "Its risk cannot be worked out.",
}
_TO_SETTLE = {
    Missing.DEMAND: 'give "demand": how often the function is called on, and what a multiple failure costs',
    Missing.CALLS: 'put it in a backup, or in a group with "standby: true" and more assets than are "needed"',
    Missing.TOLERABLE_MTBF: 'give "tolerable_mtbf"',
    Missing.CONSEQUENCES: 'give its "consequences"',
    Missing.COSTS: "give the cost of each job",
    Missing.FAILURE_COST: 'give the cost of a failure, under "corrective"',
    Missing.MORE_LIVES: (
        "gather more life data, because the best fit would meet the limit but the records are too few to be sure"
    ),
    Missing.SIMPLER_STUDY: 'simplify its tasks or its life, or try intervals of your own with "rcmsim evaluate"',
    Missing.PRACTICAL_INTERVAL: "check that the task can be done so often, and redesign if it cannot",
}


def worded_decision(decision: Decision, spec: ModeSpec, mode: Mode | None, limit: Limit | None) -> Decision:
    """`mode` is None where no life is known."""
    grounds = decision.grounds
    sentences = list(_how_it_was_reached(decision, spec, mode, limit))
    needs = listed(_to_settle(need, spec) for need in grounds.needs)
    if needs:
        sentences.append(f"To settle it, {needs}.")
    if grounds.held_for:
        first = f"settle the limit of {listed(grounds.held_for)}"
        sentences += [f"That is provisional: first {first}, which rests on this mode.", _TASKS_STAY]
        needs = listed(filter(None, [needs, first]))
    elif grounds.keeps_today and mode and mode.planned and grounds.route != Route.NO_POLICY_WORKS:
        sentences.append(_TASKS_STAY)
    alternatives = (replace(option, ruled_out=_why_not(option, decision)) for option in decision.alternatives)
    return replace(decision, reason=" ".join(sentences), needs=needs or None, alternatives=tuple(alternatives))


def _how_it_was_reached(decision: Decision, spec: ModeSpec, mode: Mode | None, limit: Limit | None) -> Iterator[str]:
    grounds = decision.grounds
    if grounds.route == Route.COVERED:
        yield f"Its failures are counted in the life of {decision.covered_by}, so it shares the policy of that mode."
        return
    if grounds.route in _WHY_BY_DIAGRAM:
        yield _WHY_BY_DIAGRAM[grounds.route]
        yield _by_diagram(spec, grounds.chosen)
        return
    assert mode
    yield _rule(spec, limit)
    if grounds.route == Route.POLICIES_UNKNOWN:
        yield from _others(decision, mode)
        yield "That does not show that no policy works."
        yield _by_diagram(spec, grounds.chosen)
    elif grounds.route == Route.NO_POLICY_WORKS:
        yield from _redesign(decision, mode)
    else:
        yield from _cheapest(decision, mode)


def _no_task(mode: Mode) -> str:
    return (
        "The worksheet offers no task."
        if mode.start_chance is None
        else "No task can change its chance of failing at a call."
    )


def _by_diagram(spec: ModeSpec, chosen: Option) -> str:
    if spec.redesign:
        return f"The group has chosen a redesign: {spec.redesign.rstrip('.')}."
    if any(task.mandatory and name == chosen.task for name, task in zip(spec.task_ids, spec.tasks, strict=True)):
        return f"Task {chosen.task} is mandatory, so it stays as it is."
    if chosen.task:
        return f"Of the tasks offered, {chosen.task} comes first in the decision diagram."
    if chosen.policy == "failure_finding":
        return "For a hidden failure with no other task, the default is failure-finding."
    if chosen.policy == "redesign":
        return f"With no task for {consequence_of(spec)} consequences, the default is redesign."
    return "With no task offered, the default is to run to failure."


def _redesign(decision: Decision, mode: Mode) -> Iterator[str]:
    if in_time := decision.grounds.mandatory_in_time:
        yield f"No policy achieves that while {too_seldom(mode, in_time)}"
    else:
        yield "No policy achieves that, so redesign is compulsory."
    yield from _others(decision, mode)
    if not mode.tasks:
        yield _no_task(mode)
    elif mode.planned and not in_time:
        yield "Today's tasks stay in the plan until the redesign is made."
    if harm := decision.grounds.harm:
        without, with_tasks = (mtbf_text(mtbf, decision.terms) for mtbf in (harm.mtbf_without, harm.mtbf_with_tasks))
        yield f"But they lower its {mtbf_name(decision.terms)} from {without} to {with_tasks}, so review them now."


def too_seldom(mode: Mode, in_time: Sequence[Task]) -> str:
    """The end of a sentence on mandatory tasks that miss a limit, and then what to change."""
    names = listed(task.id for task in in_time)
    enough = []
    for task in in_time:
        first = mode.measures_of(task)[0].amount
        enough.append(interval_in_words(task, rounded_down(task.period * first, 2) / first, mode.unit, 3))
    if len(in_time) > 1:
        stays = f"the mandatory tasks {names} keep their intervals. Shorten them to {listed(enough)}"
    else:
        stays = f"the mandatory task {names} keeps its interval. Shorten it to {enough[0]}"
    return f"{stays} in the worksheet, which meets the limit, or else redesign."


def _cheapest(decision: Decision, mode: Mode) -> Iterator[str]:
    grounds, chosen = decision.grounds, decision.grounds.chosen
    if grounds.route == Route.TODAYS_TASKS:
        yield "Today's tasks together cost less than any one by itself."
    elif chosen.is_combined:
        yield "No one task is enough."
    yield _priced(mode, decision)
    yield from _circumstances(mode, chosen)
    if grounds.thin_data and chosen.interval:
        yield _thin_data(mode, grounds.thin_data, chosen.interval)
    yield from _others(decision, mode)
    if chosen.policy == "run_to_failure" and math.isinf(chosen.long_run_cost):
        yield "Left alone, its failures come ever more often."
    if chosen.policy == "discard" and mode.minimal and (chosen.interval or 0.0) > mode.life.peak_age > 0:
        peak = with_unit(mode.life.peak_age, mode.unit, 3)
        yield f"Its failure rate peaks at {peak}, and the interval meets the limit even if the rate never falls again."
    if not mode.tasks:
        yield _no_task(mode)
    if grounds.tasks_might_combine:
        yield "Each task is weighed by itself."
        yield 'Together they may meet the limit for less, which "rcmsim plan" can show.'
    if grounds.interest and chosen.interval and decision.discounted_interval:
        yield _with_interest(mode, grounds.interest, chosen.interval, decision.discounted_interval)


def _circumstances(mode: Mode, chosen: Option) -> Iterator[str]:
    yield from (f"Task {task.id} is mandatory, so every policy includes it." for task in mode.mandatory)
    if mode.quantity > 1:
        yield f"The cost and the MTBF are those of an asset's {mode.quantity} parts together."
    in_service = {task.id for task in mode.tasks if task.service}
    if any(task.service and not task.mandatory for task in chosen.tasks):
        yield "Because the worksheet puts the task in a service, only the intervals of the services were tried."
    if moved := [task.id for task in chosen.tasks if task.id in in_service and not task.service]:
        yield f"No service comes often enough for {listed(moved)}, so it has an interval of its own."
    if mode.tolerable_mtbf is None:
        return
    if mode.installed:
        yield "The limit is judged on the asset whose use and ages make a failure likeliest."
    if mode.on_call:
        yield "The failed calls are those of one asset."
    if any(task.may_be_put_off and not task.is_booked for task in chosen.tasks):
        yield "The figure allows for the work to wait its turn for up to a tenth of its interval."
    if any(task.is_booked for task in chosen.tasks):
        yield "The figure allows for a busy crew to put the work off by up to a tenth of its interval."
    if any(task.delivery for task in chosen.tasks):
        yield "The figure allows for the asset to run on after a finding, until its spare comes."


def _others(decision: Decision, mode: Mode) -> Iterator[str]:
    return (_passed_over(mode, option, decision) for option in decision.alternatives)


def _passed_over(mode: Mode, option: Option, decision: Decision) -> str:
    name, why, chosen = f'"{_named(mode, option)}"', _why_not(option, decision), decision.grounds.chosen
    cost, chosen_cost = option.cost_per_hour, chosen.cost_per_hour
    if option.obstacle == RuledOut.DOES_NOT_PAY:
        return f"Task {option.task} does not pay at any interval."
    if option.obstacle == RuledOut.PAYS_IN_NO_SERVICE:
        return f"Task {option.task} does not pay in any of the services."
    if option.is_unknown:
        return f"{name} cannot be advised: {why}."
    if cost is None:
        return f"{name} is not feasible: {why}."
    if why and chosen_cost and option.long_run_cost < chosen.long_run_cost:
        saving = f"{figure(chosen_cost - cost)} per hour ({percent(1 - cost / chosen_cost)})"
        return f"{name} would cost {saving} less, but is ruled out: {why}."
    if why:
        return f"{name} ({figure(cost)} per hour) is ruled out: {why}."
    if math.isinf(option.long_run_cost):
        return f"{name} costs {figure(cost)} per hour over the horizon, and ever more after that."
    return f"{name} costs {figure(cost)} per hour."


def _why_not(option: Option, decision: Decision) -> str | None:
    match option.obstacle:
        case Infeasible() as cause:
            return why_infeasible(cause)
        case RuledOut() as cause:
            return _RULED_OUT[cause]
        case Risk() as risk:
            return why_not_met(risk)
        case NoSafeInterval(shortest, best_mtbf):
            return (
                f"no interval down to {with_unit(shortest, decision.unit, 2)} reaches the tolerable MTBF, "
                f"and the best gives {mtbf_text(best_mtbf, decision.terms, decision.tolerable_mtbf)}"
            )
    return None


def _to_settle(need: Need, spec: ModeSpec) -> str:
    match need:
        case Risk():
            return to_supply(need)
        case FreeTask(task, cost):
            why = "costs nothing" if cost == 0 else "earns more in scrap than it costs"
            return f"give the full cost of task {task}, which now {why} and so has no cheapest interval"
        case Missing.COVERS_CONSEQUENCES:
            return f"give {spec.covered_by} this mode's consequences too"
        case Missing.LIFE_AND_COSTS:
            wanted = ["the ages at which parts failed or were removed (life)", "the cost of each job"]
            if spec.critical and not spec.tolerable_mtbf:
                wanted.append("tolerable_mtbf")
            if not spec.evident and not spec.demand:
                wanted.append("demand")
            return f"give {listed(wanted)}"
    return _TO_SETTLE[need]


def _thin_data(mode: Mode, data: ThinData, interval: float) -> str:
    known = [f"{counted(data.failures, 'failure')} on record"] if data.failures else []
    known += (
        [f"a guess that is worth {plain(data.worth_of_guess)} failure{'s' * (data.worth_of_guess != 1)}"]
        if data.worth_of_guess
        else []
    )
    lead = f"With only {listed(known)}, the life is in doubt"
    if data.interval_on_best_fit is None:
        return f"{lead}. The best fit alone would meet the limit with no task."
    return (
        f"{lead}. That shortens the interval by {percent(1 - interval / data.interval_on_best_fit)}, "
        f"from the {with_unit(data.interval_on_best_fit, mode.unit, 3)} that the best fit alone would allow."
    )


def shown_interval(interval: float, *, limited: bool) -> float:
    """To three figures. Where a limit applies, rounding must not lengthen it."""
    return rounded_down(interval, 3) if limited else interval


def _rule(spec: ModeSpec, limit: Limit | None) -> str:
    kind = consequence_of(spec).removeprefix("hidden ")
    seen = "The failure is evident" if spec.evident else "The failure is hidden"
    if spec.fails_on_start is not None:
        seen = "The failure comes when the asset is called"
    if limit is None:
        return f"{seen} and its consequences are {kind}, so the cheapest policy is chosen."
    must = (
        f"be at least {tolerable_text(limit.tolerable_mtbf, limit.terms)}" if limit.tolerable_mtbf else "be tolerable"
    )
    why = f"has {kind} consequences" if spec.critical else "covers a mode with safety or environmental consequences"
    return f"{seen} and {why}, so its {mtbf_name(limit.terms)} must {must} before cost counts."


def _named(mode: Mode, option: Option) -> str:
    if not option.intervals:
        return f"Task {option.task}" if option.task else "Run to failure"
    limited = mode.tolerable_mtbf is not None
    actions = [
        action(task, task.period, mode.unit)
        if task.has_set_interval
        else action(task, task.rounded_down(3) if limited else task.period, mode.unit, 3)
        for task in option.tasks
    ]
    return listed([actions[0], *(later[0].lower() + later[1:] for later in actions[1:])])


def _priced(mode: Mode, decision: Decision) -> str:
    chosen, mtbf = decision.grounds.chosen, decision.grounds.chosen.mtbf
    failing = ""
    if mtbf is not None and math.isfinite(mtbf):
        shown = mtbf_text(mtbf, decision.terms, mode.tolerable_mtbf)
        failing = f", and its {mtbf_name(decision.terms)} is then {shown}"
    elif mtbf is not None:
        failing = f", with no {decision.terms.between}"
    source = {
        "simulation": " (simulated)",
        AT_ITS_WORST: " (at the highest failure rate that it reaches)",
        OVER_THE_HORIZON: " (averaged over the horizon)",
    }.get(chosen.method or "", "")
    return f"{_named(mode, chosen)}. That costs {figure(chosen.cost_per_hour)} per hour{failing}{source}."


def _with_interest(mode: Mode, yearly: float, interval: float, discounted: float) -> str:
    lead = f"With interest at {percent(yearly, 1)} a year, it is cheapest"
    limited = mode.tolerable_mtbf is not None
    without = with_unit(shown_interval(interval, limited=limited), mode.unit, 3)
    if math.isinf(discounted):
        return f"{lead} never to replace it. Without interest, the best age is {without}."
    at = with_unit(shown_interval(discounted, limited=limited), mode.unit, 3)
    within = " within the limit" if limited else ""
    return f"{lead}{within} to replace it at {at}. Without interest, the best age is {without}."
