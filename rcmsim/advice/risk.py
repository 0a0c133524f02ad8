"""The one judge of risk: does this mode, under this plan, meet its limit? Every command asks here.

The rate of failure that is held to the limit is the worse of the long run and the horizon, averaged over what the data
leave in doubt. A limit is met only if that rate, with all of its error added, is within it. It is that of all
the mode's like parts on one asset, and with a register that of the asset on which it is highest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rcmsim.common.tolerances import ROUNDING
from rcmsim.lifetimes.distributions import Constant, Distribution
from rcmsim.lifetimes.doubt import Models
from rcmsim.model.duties import converted, hardest_duties, on_duty
from rcmsim.model.fleet import Fleet, Limit
from rcmsim.model.limits import (
    EMPTY_SHELF,
    GAVE_UP,
    MET,
    MISSED,
    OPPORTUNITIES,
    TOLERABLE_MTBF,
    TOO_CLOSE,
    UNKNOWN,
    Risk,
)
from rcmsim.model.modes import LONGEST_DELAY, RENEWING, Job, Mode, Task
from rcmsim.theory.mode_rates import (
    AT_ITS_WORST,
    OVER_THE_HORIZON,
    long_run,
    over_schedule,
    over_span,
    start_may_be_worse,
)
from rcmsim.theory.plants.conditions import as_judged_in
from rcmsim.theory.rates import Expected
from rcmsim.theory.task_formulas import takes_arrays, task_rates

LONG_RUN, HORIZON, SCHEDULE = "long run", "horizon", "schedule"
_CLOSE_ENOUGH, _MORE_EFFORT = 0.02, 8
"""A simulated rate that straddles its limit is simulated again, with more parts, unless its error is this small."""
_SHORT_INTERVAL = 0.03
"""As a share of the horizon."""
_SURE_LEAD_TIME, _LEAD_TIMES = (1.0,), (0.25, 0.5, 0.75, 0.9, 0.99, 0.9999, 1 - 1e-8, 1.0)
"""Lead times are taken in steps, each at its longest."""
_AS_GOOD_AS_NEVER = 1e9
"""In intervals."""
_NO_JOB = Job("", "")

Actions = tuple[tuple[int, Task], ...]


@dataclass(frozen=True)
class FailureRate:
    """Per unit of the mode's age. The truth lies between `least` and `most`."""

    rate: float
    least: float
    most: float
    method: str
    basis: str
    unsure_of: str = TOO_CLOSE
    is_over_doubt: bool = False

    @property
    def mtbf(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def times(self, factor: float) -> FailureRate:
        return replace(self, rate=self.rate * factor, least=self.least * factor, most=self.most * factor)

    def status(self, tolerable_mtbf: float) -> str:
        if self.most * tolerable_mtbf <= 1 + ROUNDING:
            return MET
        return MISSED if self.least * tolerable_mtbf > 1 + ROUNDING else UNKNOWN


def judge(fleet: Fleet) -> tuple[Risk, ...]:
    """Every limit of the study, under the fleet's intervals or its timetable."""
    modes = {mode.id: mode for mode in fleet.modes} if fleet.limits else {}
    return tuple(judge_limit(fleet, limit, modes.get(limit.judged_on or "")) for limit in fleet.limits)


def is_allowed(risks: Iterable[Risk]) -> bool:
    return not any(risk.stands_in_the_way for risk in risks)


def judge_limit(fleet: Fleet, limit: Limit, mode: Mode | None) -> Risk:
    """`mode` is the one that the limit is judged on, with the plan in question."""
    risk = Risk(
        mode=limit.mode,
        status=UNKNOWN,
        mtbf=None,
        tolerable_mtbf=limit.tolerable_mtbf,
        method=None,
        unit=limit.unit,
        terms=limit.terms,
        lacks=limit.lacks,
        covered_by=None if limit.judged_on == limit.mode else limit.judged_on,
        redesign=limit.redesign,
    )
    if mode is None or set(limit.lacks) - {TOLERABLE_MTBF}:
        return risk
    found = failure_rate(fleet, mode, limit.tolerable_mtbf, by_calendar=limit.by_calendar)
    if found is None:
        return replace(risk, lacks=(*limit.lacks, GAVE_UP))
    status = found.status(limit.tolerable_mtbf) if limit.tolerable_mtbf else UNKNOWN
    if status == UNKNOWN and found.unsure_of == GAVE_UP:
        return replace(risk, lacks=(*limit.lacks, GAVE_UP))
    lacks = (limit.lacks or (found.unsure_of,)) if status == UNKNOWN else ()
    return replace(risk, status=status, mtbf=found.mtbf, method=found.method, basis=found.basis, lacks=lacks)


def failure_rate(
    fleet: Fleet, mode: Mode, tolerable_mtbf: float | None, *, by_calendar: bool = False
) -> FailureRate | None:
    """The figure that is held to a limit, which counts `by_calendar` or by use. None if the calculation gave up."""
    if (judged := as_judged_in(fleet, mode)) is None:
        return None
    mode = judged
    if mode.installed is None:
        return _on_one_asset(fleet, mode, tolerable_mtbf, mode.quantity)
    each = []
    for duty in hardest_duties(mode):
        times = mode.quantity * converted(mode, duty.stretch, by_calendar=by_calendar)
        if (found := _on_one_asset(fleet, on_duty(mode, duty), tolerable_mtbf, times)) is None:
            return None
        each.append(found)
    return _worst_of(each)


def _worst_of(rates: Sequence[FailureRate]) -> FailureRate:
    """Where the limit must hold in each."""
    worst, least_sure = max(rates, key=lambda each: each.rate), max(rates, key=lambda each: each.most)
    return replace(worst, least=max(each.least for each in rates), most=least_sure.most, unsure_of=least_sure.unsure_of)


def _on_one_asset(fleet: Fleet, mode: Mode, tolerable_mtbf: float | None, times: float) -> FailureRate | None:
    """`times` turns the rate of one part into that which is held to the limit."""

    def with_effort(effort: int) -> FailureRate | None:
        found = _with_effort(fleet, mode, effort)
        return found.times(times) if found and times != 1 else found

    found = with_effort(1)
    if found is None or tolerable_mtbf is None or found.status(tolerable_mtbf) != UNKNOWN:
        return found
    if found.unsure_of == TOO_CLOSE and found.most > (1 + _CLOSE_ENOUGH) * found.rate:
        return with_effort(_MORE_EFFORT) or found
    return found


def _with_effort(fleet: Fleet, mode: Mode, effort: int) -> FailureRate | None:
    if timetable := fleet.timetable:
        period = timetable.period_hours / mode.unit_hours
        return _by_timetable(without_costs(mode), period, timetable.periods, actions_of(fleet, mode), effort)
    plan, horizon = without_costs(mode), fleet.horizon_of(mode)
    if not any(task.may_be_put_off for task in plan.tasks):
        return _with_deliveries(plan, horizon, effort)
    # A delay can help: if the part fails more when young, or if it brings an inspection into an old part's warning.
    delay_is_worse = plan.life.peak_age == math.inf and all(task.kind != "on_condition" for task in plan.tasks)
    plans = [_at_its_latest(plan)] if delay_is_worse else [_at_its_latest(plan), plan]
    each = [found for late in plans if (found := _with_deliveries(late, horizon, effort))]
    return _worst_of(each) if len(each) == len(plans) else None


def _at_its_latest(mode: Mode) -> Mode:
    late = (replace(t, interval=t.period * (1 + LONGEST_DELAY)) if t.may_be_put_off else t for t in mode.planned)
    return replace(mode, tasks=tuple(late))


def _with_deliveries(mode: Mode, horizon: float, effort: int) -> FailureRate | None:
    """After a finding the asset may run on until its spare comes. A stocked shelf cannot be counted on to have one."""
    at_once, awaited = _by_intervals(mode, horizon, effort), [task for task in mode.tasks if task.delivery]
    if at_once is None or not awaited:
        return at_once
    steps = (
        _SURE_LEAD_TIME
        if all(isinstance(t.delivery.lead_time, Constant) for t in awaited if t.delivery)
        else _LEAD_TIMES
    )
    each = [found for share in steps if (found := _after_lead_time(mode, share, horizon, effort))]
    if len(each) < len(steps):
        return None
    rate, least, most = (np.diff([0, *steps]) @ np.array([(one.rate, one.least, one.most) for one in each])).tolist()
    if any(task.delivery and task.delivery.is_stocked for task in awaited):
        return replace(each[0], rate=rate, least=at_once.least, most=most, unsure_of=EMPTY_SHELF)
    return replace(each[0], rate=rate, least=least, most=most)


def _after_lead_time(mode: Mode, share: float, horizon: float, effort: int) -> FailureRate | None:
    """With every lead time as long as this share of them are at most."""

    def delayed(task: Task) -> Task:
        with np.errstate(all="ignore"):
            lead_time = float(task.delivery.lead_time.quantile(share)) if task.delivery else 0.0
        return replace(task, mending_delay=min(lead_time, _AS_GOOD_AS_NEVER * task.period))

    return _by_intervals(replace(mode, tasks=tuple(map(delayed, mode.tasks))), horizon, effort)


def actions_of(fleet: Fleet, mode: Mode) -> Actions:
    """What the fleet's timetable does to a mode, in order of date."""
    dates = fleet.timetable.dates if fleet.timetable else {}
    actions = ((date, _unpriced(task)) for task in mode.tasks for date in dates.get(task.id, ()))
    return tuple(sorted(actions, key=lambda action: action[0]))


def without_costs(mode: Mode) -> Mode:
    """Costs do not change how often a part fails, so plans that differ only in them are worked out once."""
    tasks = tuple(map(_unpriced, mode.planned))
    return replace(mode, id="", group="", corrective=_NO_JOB, tasks=tasks, demand_cost=0.0, tolerable_mtbf=None)


def _unpriced(task: Task) -> Task:
    task = replace(task, is_booked=task.may_be_put_off, takes_turns=False)  # which a job that takes no time would hide
    return replace(task, id="", job=_NO_JOB, then=task.then and _NO_JOB, mandatory=False, service=None)


def at_every_opportunity(mode: Mode) -> Mode:
    """With each discard and restoration done as soon as another job could give it the opportunity."""

    def earliest(task: Task) -> Task:
        if task.opportunity_age is None or task.kind not in RENEWING:
            return task
        return replace(task, interval=min(task.period, max(task.opportunity_age, task.period / 1000)), clock="age")

    return replace(mode, tasks=tuple(map(earliest, mode.planned)))


@lru_cache(maxsize=4096)
def _by_intervals(mode: Mode, horizon: float, effort: int) -> FailureRate | None:
    def rate_of(plan: Mode) -> FailureRate | None:
        return _over_doubt(plan, horizon, lambda known: _worse_of_two(known, horizon, effort))

    found = rate_of(mode)
    if found is None or all(task.opportunity_age is None or task.kind not in RENEWING for task in mode.tasks):
        return found
    # Opportunities cannot be counted on, so the limit must hold both without any and with all.
    if (eager := rate_of(at_every_opportunity(mode))) is None:
        return None
    worse = max(found, eager, key=lambda either: either.rate)
    least, most = min(found.least, eager.least), max(found.most, eager.most)
    return replace(worse, least=least, most=most, unsure_of=OPPORTUNITIES)


@lru_cache(maxsize=4096)
def _by_timetable(mode: Mode, period: float, periods: int, actions: Actions, effort: int) -> FailureRate | None:
    def rate_of(known: Mode) -> FailureRate | None:
        found = over_schedule(known, period, periods, actions, effort)
        return _as_rate(found, SCHEDULE) if found else None

    return _over_doubt(mode, period * periods, rate_of, period * periods / (len(actions) + 1))


def _as_rate(found: Expected, basis: str) -> FailureRate:
    method = "simulation" if found.method == "simulation" or found.error else "formula"
    basis = {AT_ITS_WORST: AT_ITS_WORST, OVER_THE_HORIZON: HORIZON}.get(found.method, basis)
    return FailureRate(found.failures, found.failures - found.error, found.failures + found.error, method, basis)


def _worse_of_two(mode: Mode, horizon: float, effort: int) -> FailureRate | None:
    steady = long_run(mode, horizon, effort)
    if steady and (math.isinf(steady.failures) or not start_may_be_worse(mode)):
        return _as_rate(steady, LONG_RUN)
    early = over_span(mode, horizon, effort)
    both = [_as_rate(expected, basis) for expected, basis in ((steady, LONG_RUN), (early, HORIZON)) if expected]
    if len(both) < 2:  # either alone can show that a limit is missed, but not that it is met
        return replace(both[0], most=math.inf, unsure_of=GAVE_UP) if both else None
    long, short = both
    if short.least <= long.rate:  # the first years are not clearly worse, and the long run is the surer figure
        return replace(long, most=max(long.most, short.most))
    return replace(short, least=max(long.least, short.least), most=max(long.most, short.most))


def _over_doubt(
    mode: Mode, horizon: float, rate_of: Callable[[Mode], FailureRate | None], stretch: float | None = None
) -> FailureRate | None:
    """`stretch` is given for a schedule: the mean time between its actions."""
    if mode.doubt is None:
        return rate_of(mode)
    models = mode.doubt.those_that_matter(
        [*filter(None, [stretch]), *(task.period for task in mode.planned), mode.age + horizon]
    )
    rates, at_once = [], [None] * len(models.lives) if stretch else _by_closed_form(mode, horizon, models)
    for life, quick in zip(models.lives, at_once, strict=True):
        if (found := quick or rate_of(replace(mode, life=life, doubt=None))) is None:
            return None
        rates.append(found)
    each = np.array([(rate.rate, rate.least, rate.most) for rate in rates]) * models.weights[:, None]
    rate, least, most = (each.sum(axis=0) / models.weights.sum()).tolist()
    weightiest = rates[each[:, 0].argmax()]
    averaged = FailureRate(
        rate=rate,
        least=least,
        most=most,
        method=f"{weightiest.method}, averaged over the fit's doubt",
        basis=weightiest.basis,
        unsure_of=GAVE_UP if any(rate.unsure_of == GAVE_UP for rate in rates) else TOO_CLOSE,
        is_over_doubt=True,
    )
    if not mode.doubt.worth:
        return averaged
    # Doubt allows longer lives too, and being less sure of a guess must not make it any safer.
    as_guessed = rate_of(replace(mode, doubt=None))
    return as_guessed and _worst_of([averaged, as_guessed])


def _by_closed_form(mode: Mode, horizon: float, models: Models) -> list[FailureRate | None]:
    """For speed, the commonest plans for all models at once: a new part that is replaced, or left to fail."""
    none: list[FailureRate | None] = [None] * len(models.lives)
    if mode.age or not mode.evident or len(mode.planned) > 1 or models.stacked.family == "log_linear":
        return none
    interval = mode.planned[0].period if mode.planned else math.inf
    with np.errstate(all="ignore"):
        if not (mode.planned or mode.minimal):
            rates = 1 / models.stacked.mean
        elif mode.planned and takes_arrays(mode, mode.planned[0]):
            rates = task_rates(replace(mode, life=models.stacked), mode.planned[0], interval).corrective  # type: ignore[union-attr]
        else:
            return none

    def known(life: Distribution, rate: float) -> FailureRate | None:
        if life.peak_age < interval:
            # The horizon may be the worse, but by Wald's identity only by the failures of one more interval.
            rate *= 1 + interval / horizon if interval < _SHORT_INTERVAL * horizon else math.nan
        return FailureRate(rate, rate, rate, "formula", LONG_RUN) if math.isfinite(rate) else None

    return list(map(known, models.lives, np.ravel(rates).tolist()))


def worth_naming(risks: Iterable[Risk]) -> list[Risk]:
    """Those that are not met, without the covered modes that only repeat their cover's verdict."""
    unmet = {risk.mode: risk for risk in risks if risk.status != MET}

    def repeats(risk: Risk) -> bool:
        cover = unmet.get(risk.covered_by or "")
        return cover is not None and (cover.lacks, cover.redesign) == (risk.lacks, risk.redesign)

    return [risk for risk in unmet.values() if not repeats(risk)]


def status_of(risks: Iterable[Risk]) -> str:
    """One word for a whole plan."""
    unmet = [risk for risk in risks if risk.status != MET]
    blocking = {risk.status for risk in unmet if not risk.redesign}
    return MISSED if MISSED in blocking else UNKNOWN if blocking else "redesign" if unmet else MET
