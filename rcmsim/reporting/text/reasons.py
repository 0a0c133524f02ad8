"""The reason for a decision, in plain sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator

from rcmsim.advice.decide.policies import DOES_NOT_PAY, Option
from rcmsim.common.words import counted, figure, listed, percent, rounded_down, with_unit
from rcmsim.model.fleet import Limit, Mode
from rcmsim.reporting.text.evaluate import action
from rcmsim.reporting.text.risk import digits_for, mtbf_in_words
from rcmsim.study.worksheet import CONSEQUENCES, ModeSpec
from rcmsim.theory.mode_rates import AT_ITS_WORST, OVER_THE_HORIZON

TASKS_STAY = "Until then, the plan keeps today's tasks and lengthens none of their intervals."
TASKS_TOGETHER = (
    'Each task is weighed by itself. Together they may meet the limit for less, which "rcmsim evaluate" can show.'
)


def consequence_of(spec: ModeSpec) -> str:
    gravest = next((kind for kind in CONSEQUENCES if kind in spec.consequences), "unclassified")
    return ("" if spec.evident else "hidden ") + gravest.replace("_", "-")


def shown_interval(interval: float, *, limited: bool) -> float:
    """To three figures. Where a limit applies, rounding must not lengthen it."""
    return rounded_down(interval, 3) if limited else interval


def rule(spec: ModeSpec, limit: Limit | None) -> str:
    kind = consequence_of(spec).removeprefix("hidden ")
    seen = "The failure is evident" if spec.evident else "The failure is hidden"
    if limit is None:
        return f"{seen} and its consequences are {kind}, so the cheapest policy is chosen."
    between = "its MTBF" if spec.evident else "the mean time between multiple failures"
    must = f"be at least {with_unit(limit.tolerable_mtbf, limit.unit)}" if limit.tolerable_mtbf else "be tolerable"
    why = f"has {kind} consequences" if spec.critical else "covers a mode with safety or environmental consequences"
    return f"{seen} and {why}, so {between} must {must} before cost counts."


def named(mode: Mode, option: Option) -> str:
    if not option.intervals:
        return f"Task {option.task}" if option.task else "Run to failure"
    tasks, limited = {task.id: task for task in mode.tasks}, mode.tolerable_mtbf is not None
    actions = [
        action(tasks[name], shown_interval(at, limited=limited), mode.unit, 3) for name, at in option.intervals.items()
    ]
    return listed([actions[0], *(own[0].lower() + own[1:] for own in actions[1:])])


def choice(mode: Mode, chosen: Option) -> str:
    return ("No one task is enough. " if chosen.with_tasks else "") + _priced(mode, chosen)


def _priced(mode: Mode, chosen: Option) -> str:
    mtbf = mtbf_in_words(chosen.mtbf, mode.unit, digits_for(chosen.mtbf, mode.tolerable_mtbf))
    failing = "" if chosen.mtbf is None else f", MTBF {mtbf}" if math.isfinite(chosen.mtbf) else f", {mtbf}"
    source = {
        "simulation": " (simulated)",
        AT_ITS_WORST: " (at the highest failure rate that it reaches)",
        OVER_THE_HORIZON: " (averaged over the horizon)",
    }.get(chosen.method or "", "")
    return f"{named(mode, chosen)}: {figure(chosen.cost_per_hour)} per hour{failing}{source}."


def passed_over(mode: Mode, option: Option, chosen: Option) -> str:
    name, cost, ours = f'"{named(mode, option)}"', option.cost_per_hour, chosen.cost_per_hour
    if option.ruled_out == DOES_NOT_PAY:
        return f"Task {option.task} does not pay at any interval."
    if option.is_unknown:
        return f"{name} cannot be advised: {option.ruled_out}."
    if cost is None:
        return f"{name} is not feasible: {option.ruled_out}."
    if option.ruled_out and ours and option.long_run_cost < chosen.long_run_cost:
        saving = f"{figure(ours - cost)} per hour ({percent(1 - cost / ours)})"
        return f"{name} would cost {saving} less, but is ruled out: {option.ruled_out}."
    if option.ruled_out:
        return f"{name} ({figure(cost)} per hour) is ruled out: {option.ruled_out}."
    if math.isinf(option.long_run_cost):
        return f"{name} costs {figure(cost)} per hour over the horizon, and ever more after that."
    return f"{name} costs {figure(cost)} per hour."


def thin_data(mode: Mode, failures: int, interval: float, on_best_fit: float | None) -> str:
    """`on_best_fit` is the interval that the best fit alone would allow, or None if it would need no task."""
    data = f"With only {counted(failures, 'failure')} on record, the life is in doubt"
    if on_best_fit is None:
        return f"{data}. The best fit alone would meet the limit with no task."
    return (
        f"{data}. That shortens the interval by {percent(1 - interval / on_best_fit)}, "
        f"from the {with_unit(on_best_fit, mode.unit, 3)} that the best fit alone would allow."
    )


def with_interest(mode: Mode, yearly: float, interval: float, discounted: float) -> str:
    lead = f"With interest at {percent(yearly, 1)} a year, the least present value is"
    limited = mode.tolerable_mtbf is not None
    without = with_unit(shown_interval(interval, limited=limited), mode.unit, 3)
    if math.isinf(discounted):
        return f"{lead} never to replace it, against replacing at {without} without interest."
    at = with_unit(shown_interval(discounted, limited=limited), mode.unit, 3)
    return f"{lead} at {at}{' within the limit' * limited}, against {without} without interest."


def today_does_harm(mode: Mode, with_tasks: float, without: float) -> str:
    change = f"from {mtbf_in_words(without, mode.unit)} to {mtbf_in_words(with_tasks, mode.unit)}"
    return f"But they lower its MTBF {change}, so review them now."


def today_stays(mode: Mode, today: Option) -> str:
    return f"Today's tasks together cost less than any one by itself. {_priced(mode, today)}"


def remarks(mode: Mode, chosen: Option) -> Iterator[str]:
    if chosen.policy == "run_to_failure" and math.isinf(chosen.long_run_cost):
        yield "Left alone, its failures come ever more often."
    if chosen.policy == "discard" and mode.minimal and (chosen.interval or 0.0) > mode.life.peak_age > 0:
        peak = with_unit(mode.life.peak_age, mode.unit, 3)
        yield f"Its failure rate peaks at {peak}, and the interval meets the limit even if the rate never falls again."
    if not mode.tasks:
        yield "The worksheet offers no task."
