"""What any plan for one mode leads to, in the long run and over a span: by formula if there is one, else simulated.

The mode is taken by itself, so there are no queues, and no other mode's stop gives a task an opportunity.
An answer of None means that the calculation gave up. It never means that nothing happens.
With a register, the answer is the mean over its assets. `effort` multiplies the number of parts that are simulated.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from rcmsim.lifetimes.distributions import Exponential, has_constant_hazard, levelled
from rcmsim.lifetimes.renewal import failed_within, renewals_in_steps
from rcmsim.model.duties import Case, typical_cases
from rcmsim.model.modes import RENEWING, Mode, Task
from rcmsim.model.restoration import restored_age
from rcmsim.theory.between_renewals import failures_by
from rcmsim.theory.rates import Expected, Rates, upkeep_on_time
from rcmsim.theory.task_formulas import planned_rates, settled_age
from rcmsim.theory.voting import voted_long_run, voted_over_span
from rcmsim.theory.without_formula.cycles import simulated_long_run, simulated_schedule, simulated_span

AT_ITS_WORST, OVER_THE_HORIZON = "highest failure rate", "average over the horizon"
_FAILURES_TO_SETTLE, _STEPS = 12, 256


def has_effect(mode: Mode, task: Task) -> bool:
    if task.kind == "on_condition":
        return task.detection_probability > 0 and (task.pf_interval.mean > 0 or not mode.evident)
    if task.kind == "restoration":
        return task.age_factor < 1 or task.factor_period is not None or not mode.evident
    return task.kind == "discard" or not mode.evident


def never_settles(mode: Mode) -> bool:
    """Whether the part may grow older without end, at a rate of failure that changes as it does."""
    tasks = [task for task in mode.planned if has_effect(mode, task)]
    held = [task for task in tasks if task.kind != "restoration" or math.isfinite(settled_age(task, task.period))]
    if math.isinf(mode.life.mean):  # it may never fail, and then nothing is found
        return not any(task.kind in RENEWING for task in held)
    return mode.minimal and not held and not has_constant_hazard(mode.life)


def is_priced_at_peak(mode: Mode) -> bool:
    """Whether the part is left to age past the peak of a hazard that rises and then falls."""
    return never_settles(mode) and 0 < mode.life.peak_age < math.inf


def _effective(mode: Mode) -> Mode:
    return replace(mode, tasks=tuple(task for task in mode.planned if has_effect(mode, task)))


def job_rates(mode: Mode) -> Rates | None:
    """By formula, for the mode's plan as it stands."""
    if not mode.installed:
        return _registered_rates(_whatever_its_start(mode)) if mode.is_registered else planned_rates(mode)
    cases = typical_cases(mode)
    if len(each := [rates for case in cases if (rates := job_rates(case.mode))]) < len(cases):
        return None
    shares, paces = np.array([(case.share, case.pace) for case in cases]).T
    counts = shares * paces @ np.array([(rates.corrective, rates.task, rates.then, rates.failures) for rates in each])
    return replace(Rates(*counts), unprotected=shares @ [rates.unprotected for rates in each])


_registered_rates = lru_cache(maxsize=4096)(planned_rates)


def _whatever_its_start(mode: Mode) -> Mode:
    """So that assets which differ only in the age of the part, or in how fast it ages, are worked out once."""
    tasks = tuple(replace(task, delivery=None) for task in mode.planned)
    return replace(mode, tasks=tasks, age=0.0, unit_hours=1.0, is_registered=False)


def _over_assets(cases: Sequence[Case], of_case: Callable[[Case], Expected | None]) -> Expected | None:
    if len(each := [found for case in cases if (found := of_case(case))]) < len(cases):
        return None
    weights = np.array([case.share * case.pace for case in cases])
    failures, upkeep, error = (weights @ np.array([(one.failures, one.upkeep, one.error) for one in each])).tolist()
    return Expected(failures, upkeep, max((one.method for one in each), key=lambda method: method != "formula"), error)


@lru_cache(maxsize=4096)
def long_run(mode: Mode, horizon: float, effort: int = 1) -> Expected | None:
    """A rate that never settles is taken at its highest or, if it only falls, at its average over the horizon."""
    if mode.installed:
        cases = typical_cases(mode, with_ages=never_settles(mode))
        return _over_assets(cases, lambda case: long_run(case.mode, horizon * case.pace, effort))
    if mode.channels:
        return voted_long_run(mode)
    if never_settles(mode):
        return _unsettled(mode, horizon, effort)
    if mode.is_registered:
        return long_run(_whatever_its_start(mode), 1.0, effort)
    if mode.minimal and not any(task.kind == "discard" for task in mode.planned):
        mode = replace(mode, life=levelled(mode.life))  # or else neglect would look safe, past the hazard's peak
    with np.errstate(all="ignore"):
        rates = planned_rates(mode)
    if rates and math.isfinite(rates.corrective):
        return Expected(float(rates.corrective), float(rates.upkeep(*mode.planned)))
    working = _effective(mode)
    if len(working.tasks) < len(mode.planned):
        found = long_run(working, horizon, effort)
        idle = [task for task in mode.planned if not has_effect(mode, task)]
        return found and replace(found, upkeep=found.upkeep + upkeep_on_time(idle))
    if _is_periodic(working):
        interval = working.tasks[0].period
        return Expected(float(failures_by(mode, interval)[-1]) / interval, upkeep_on_time(working.tasks))
    return simulated_long_run(working, effort)


def _is_periodic(mode: Mode) -> bool:
    """Whether its only task is a discard whose dates no failure can move."""
    return [task.kind for task in mode.tasks] == ["discard"] and (mode.minimal or mode.tasks[0].clock == "asset")


def _unsettled(mode: Mode, horizon: float, effort: int) -> Expected | None:
    life, upkeep = mode.life, upkeep_on_time(mode.planned)
    if not life.wears_out:
        found = _from_the_start(mode, horizon, None, effort)
        return found and replace(found, upkeep=upkeep, method=OVER_THE_HORIZON)
    highest = life.final_hazard if math.isinf(life.peak_age) else float(life.hazard(max(life.peak_age, mode.age)))
    if math.isinf(highest):  # it then fails again as soon as it is mended
        return Expected(math.inf if mode.evident else 1 / mode.time_to_demand, upkeep, AT_ITS_WORST)
    found = long_run(replace(mode, life=Exponential(1 / highest)), horizon, effort)
    return found and replace(found, method=AT_ITS_WORST)


def start_may_be_worse(mode: Mode) -> bool:
    """Whether the first years can be worse than the long run.

    They can for a used part, for one that fails more when young, and for an inspected one, which has no warning of a
    failure before its first inspection. So they can for channels that wear, which start at one age.
    """
    if mode.channels:
        return not has_constant_hazard(mode.life)
    if any(task.kind == "on_condition" for task in mode.planned):
        return True
    oldest = min((task.period for task in mode.planned if task.kind == "discard"), default=math.inf)
    return (mode.age > 0 or mode.life.peak_age < oldest) and not has_constant_hazard(mode.life)


@lru_cache(maxsize=4096)
def over_span(mode: Mode, span: float, effort: int = 1) -> Expected | None:
    """The average rate of failure over the first `span`, from the starting age. It gives no upkeep."""
    if mode.installed:
        cases = typical_cases(mode, with_ages=True)
        return _over_assets(cases, lambda case: over_span(case.mode, span * case.pace, effort))
    if mode.channels:
        return voted_over_span(mode, span)
    return _from_the_start(mode, span, None if never_settles(mode) else span, effort)


def _from_the_start(mode: Mode, span: float, horizon: float | None, effort: int) -> Expected | None:
    working = _effective(mode)
    if not working.tasks:
        return _by_stretches(mode, span, span, span)
    if _is_periodic(working) or (mode.evident and [task.kind for task in working.tasks] == ["discard"]):
        task = working.tasks[0]
        first = task.period if task.clock == "asset" else max(task.period - mode.age, 0.0)
        if _is_periodic(working):
            return _by_stretches(mode, span, first, task.period)
        return _age_replacement(mode, span, first, task.period)
    return simulated_span(working, span, lambda: long_run(mode, horizon, effort) if horizon else None, effort)


def _by_stretches(mode: Mode, span: float, first: float, interval: float) -> Expected | None:
    whole, rest = divmod(max(span - first, 0.0), interval)
    failures = failures_by(mode, min(first, span), age=mode.age)[-1] + failures_by(mode, rest)[-1]
    failures += whole * failures_by(mode, interval)[-1] if whole else 0.0
    return None if math.isnan(failures) else Expected(float(failures) / span)


def _age_replacement(mode: Mode, span: float, first: float, interval: float) -> Expected | None:
    """The times between failures are a renewal process: each is some whole intervals survived, and part of another."""
    life = mode.life
    hazard, running = min(float(life.cumulative_hazard(interval)), 700.0), float(life.mean_up_to(interval))
    rate = -math.expm1(-hazard) / running
    solved = min(span, first + _FAILURES_TO_SETTLE / rate) if rate else span
    times = np.linspace(0, solved, _STEPS + 1)
    whole, rest = np.divmod(times, interval)
    survived = np.expm1(-hazard * whole) / math.expm1(-hazard) if hazard else whole
    mean_survival = np.diff(running * survived + np.exp(-hazard * whole) * life.mean_up_to(rest)) / times[1]
    before_first = failed_within(life, mode.age, np.minimum(times[1:], first))
    whole, rest = np.divmod(np.maximum(times[1:] - first, 0.0), interval)
    after_first = -np.expm1(-hazard * whole - life.cumulative_hazard(rest))
    failures = renewals_in_steps(before_first + (1 - before_first) * after_first, mean_survival).sum()
    return None if math.isnan(failures) else Expected((max(float(failures), 0.0) + rate * (span - solved)) / span)


def over_schedule(
    mode: Mode, period: float, periods: int, actions: Sequence[tuple[int, Task]], effort: int = 1
) -> Expected | None:
    """With each action done at the end of its period, beside any inspections and tests that have an interval."""
    span, working = period * periods, _effective(mode)
    restored = any(task.kind == "restoration" for _, task in actions)
    if working.tasks or (restored and not (mode.minimal and mode.evident)):
        return simulated_schedule(working, span, [(date * period, task) for date, task in actions], effort)
    dates = [0, *(date for date, _ in actions), periods]
    stretches = [end - start for start, end in pairwise(dates)]
    failures = failures_by(mode, span, age=mode.age, marks=periods)[stretches[0]]
    if restored:
        age = mode.age + stretches[0] * period
        for (_, task), stretch in zip(actions, stretches[1:], strict=True):
            start = restored_age(age, task.age_factor, task.factor_period or 0.0)
            age = start + stretch * period
            failures += mode.life.cumulative_hazard(age) - mode.life.cumulative_hazard(start)
    elif actions:
        from_new = failures_by(mode, span, marks=periods)
        failures += sum(count * from_new[stretch] for stretch, count in Counter(stretches[1:]).items())
    return None if math.isnan(failures) else Expected(float(failures) / span)
