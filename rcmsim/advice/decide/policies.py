"""The policies open to one failure mode, each at its best interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np

from rcmsim.advice.decide.safe_interval import SafeSearch
from rcmsim.advice.feasibility import Infeasible, infeasible
from rcmsim.advice.risk import FailureRate, failure_rate, judge_limit
from rcmsim.model.duties import net_warning
from rcmsim.model.fleet import Fleet, Limit
from rcmsim.model.limits import MET, UNKNOWN, Risk
from rcmsim.model.modes import Mode, Task
from rcmsim.theory.cheapest_interval import (
    CLEARLY_LESS,
    CLEARLY_LESS_SIMULATED,
    cheapest,
    cheapest_alone,
    cost_curve,
    effort_for,
    interval_range,
    longest_allowed,
    typical_life,
)
from rcmsim.theory.mode_rates import OVER_THE_HORIZON, has_effect, long_run, over_span

SHORTEST_PRACTICAL_HOURS = 1.0
_SHORTEST_HOURS = 1 / 60


class RuledOut(Enum):
    DOES_NOT_PAY = auto()
    PAYS_IN_NO_SERVICE = auto()
    NO_TOLERABLE_MTBF = auto()
    COST_UNKNOWN = auto()
    COST_UNKNOWN_AT_ANY_INTERVAL = auto()
    RISK_UNKNOWN_AT_SOME_INTERVAL = auto()


@dataclass(frozen=True)
class NoSafeInterval:
    shortest_tried: float
    best_mtbf: float


Obstacle = Infeasible | RuledOut | NoSafeInterval | Risk
"""What keeps a policy from being chosen. A `Risk` is the verdict on a limit that it does not meet."""


@dataclass(frozen=True)
class Option:
    policy: str
    task: str | None = None
    interval: float | None = None
    cost_per_hour: float | None = None
    mtbf: float | None = None
    """In the mode's age unit. For a hidden mode, between multiple failures."""
    ruled_out: str | None = None
    """The `obstacle` in words, which `reporting` adds."""
    method: str | None = None
    with_tasks: dict[str, float] = field(default_factory=dict)
    """The intervals of other tasks, where no one task meets the limit."""
    obstacle: Obstacle | None = field(default=None, repr=False)
    long_run_cost: float = field(default=math.inf, repr=False)
    """What options are ranked by. Infinite for a part whose failures come ever more often."""
    is_unknown: bool = field(default=False, repr=False)
    """It cannot be chosen, but only because a calculation gave up."""
    is_free: bool = field(default=False, repr=False)
    """The task costs nothing, so that its interval is no optimum."""
    set_by_limit: bool = field(default=False, repr=False)
    tasks: tuple[Task, ...] = field(default=(), repr=False)
    """Each as it would be done, where the option was priced."""

    @property
    def is_combined(self) -> bool:
        """Whether it has several tasks besides the mandatory ones."""
        return sum(not task.mandatory for task in self.tasks) > 1

    @property
    def intervals(self) -> dict[str, float]:
        return {self.task: self.interval, **self.with_tasks} if self.task and self.interval else {}


def has_no_costs(mode: Mode) -> bool:
    jobs = [label.job for task in mode.tasks for label in task.jobs(mode)]
    return not mode.failure_cost and not any(job.mean_cost for job in jobs)


def _past_the_peak(mode: Mode, tolerable_mtbf: float) -> float:
    """The longest replacement interval that meets the limit, if the hazard is taken to stay at its peak."""
    peak = mode.life.peak_age
    highest, gathered = float(mode.life.hazard(peak)), float(mode.life.cumulative_hazard(peak))
    excess = highest - 1 / tolerable_mtbf
    return max(peak, (highest * peak - gathered) / excess) if excess > 0 else peak


class Options:
    """For one mode by itself, without queues or shared stops."""

    def __init__(self, fleet: Fleet, mode: Mode, limit: Limit | None) -> None:
        self.fleet, self.mode, self.limit, self.horizon = fleet, mode, limit, fleet.horizon_of(mode)
        self.tolerable_mtbf = limit.tolerable_mtbf if limit else None
        self.starts: dict[str, float] = {}
        """For each task that can work, the interval from which a safe one was sought."""
        self.by_calendar = bool(limit and limit.by_calendar)

    def plan(self, intervals: dict[str, float]) -> Mode:
        """Beside the mandatory tasks, each at an interval of its own."""
        return self._with([task.every(intervals[task.id]) for task in self.mode.tasks if task.id in intervals])

    def _with(self, tasks: Sequence[Task]) -> Mode:
        every = [*tasks, *(task for task in self.mode.mandatory if task not in tasks)]
        # A service stops the asset anyway, so a task in it is not charged with the wait.
        shared = (replace(task, job=task.job.without_wait()) if task.service else task for task in every)
        return replace(self.mode, tasks=tuple(shared))

    def priced(self, intervals: dict[str, float]) -> Option:
        """With these tasks and the mandatory ones, held to the limit."""
        return self._priced(self.plan(intervals))

    def as_today(self) -> Option:
        return self._priced(self._with(self.mode.planned))

    def _priced(self, plan: Mode) -> Option:
        option = Option("run_to_failure")
        if plan.tasks:
            first, *others = plan.tasks
            with_tasks = {task.id: task.period for task in others}
            option = Option(first.kind, first.id, first.interval, with_tasks=with_tasks, tasks=plan.tasks)
        if (found := long_run(plan, self.horizon)) is None:
            return replace(option, obstacle=RuledOut.COST_UNKNOWN, is_unknown=True)
        option = replace(option, long_run_cost=found.cost(plan))
        if math.isinf(found.failures) and (early := over_span(plan, self.horizon)):
            found = replace(early, upkeep=found.upkeep, method=OVER_THE_HORIZON)
        cost = self.fleet.per_hour(plan, found.cost(plan))
        mtbf = 1 / (found.failures * plan.quantity) if found.failures else math.inf
        option = replace(option, cost_per_hour=cost, mtbf=mtbf, method=found.method)
        if self.limit is None:
            return option
        risk = judge_limit(self.fleet, self.limit, plan)
        if risk.status == MET or self.tolerable_mtbf is None:
            return replace(option, mtbf=risk.mtbf)
        return replace(option, mtbf=risk.mtbf, obstacle=risk, is_unknown=risk.status == UNKNOWN)

    def run_to_failure(self) -> Option:
        """Or, if the mode has mandatory tasks, doing no more than those."""
        option = self.priced({})
        if self.limit and self.tolerable_mtbf is None and not option.task:
            return replace(option, obstacle=RuledOut.NO_TOLERABLE_MTBF)
        return option

    def of_task(self, task: Task, *, must_act: bool) -> list[Option]:
        """The task at its cheapest interval and, if that misses the limit, at the cheapest one that meets it.

        With `must_act` the mode may not be left to fail, so the task is offered even if it does not pay.
        """
        mode, unpriced = self.mode, Option(task.kind, task.id)
        if cause := infeasible(mode, task.kind, mode.evident, None if task.factor_period else task.age_factor):
            return [replace(unpriced, obstacle=cause)]
        if not has_effect(mode, task):
            return [replace(unpriced, obstacle=Infeasible.NO_WARNING)]
        if task.kind == "on_condition" and mode.evident and not net_warning(mode, task):
            return [replace(unpriced, obstacle=Infeasible.SPARE_COMES_TOO_LATE)]
        if task.service and (in_service := self._in_a_service(task, must_act=must_act)):
            return [in_service]
        task = task.every(task.interval)
        longest = min(interval_range(mode, task)[1], longest_allowed(mode, task))
        found = cheapest_alone(mode, task, horizon=self.horizon, most=longest_allowed(mode, task))
        if found is None:
            return [replace(unpriced, obstacle=RuledOut.COST_UNKNOWN_AT_ANY_INTERVAL, is_unknown=True)]
        if not (found.pays or must_act):
            return [replace(unpriced, obstacle=RuledOut.DOES_NOT_PAY)]
        if must_act and self.tolerable_mtbf and longest == mode.life.peak_age:
            longest = _past_the_peak(mode, self.tolerable_mtbf)
        start = found.interval if found.pays else longest
        if not found.turns or (self.tolerable_mtbf is None and not found.pays):
            by_limit_alone = self.tolerable_mtbf is not None and has_no_costs(mode)
            start = longest if by_limit_alone else min(self._for_want_of_better(task, found.turns), longest)
        self.starts[task.id] = start
        first = replace(self.priced({task.id: start}), is_free=not found.turns)
        if self.tolerable_mtbf is None or not first.obstacle:
            return [first]
        safe = replace(self._within_limit(task, start, max(start, longest)), is_free=not found.turns)
        return [first, safe] if safe.interval and found.pays and found.turns else [safe]

    def _in_a_service(self, task: Task, *, must_act: bool) -> Option | None:
        """In whichever service is cheapest. None if it is allowed in none, so that it needs an interval of its own."""
        placed = self.fleet.services_for(self.mode, task)
        in_time = (each for each in placed if each.period * CLEARLY_LESS <= longest_allowed(self.mode, each))
        allowed = [option for each in in_time if not (option := self._priced(self._with([each]))).obstacle]
        if (best := min(allowed, key=lambda option: option.long_run_cost, default=None)) is None:
            return None
        margin = CLEARLY_LESS_SIMULATED if best.method == "simulation" else CLEARLY_LESS
        if must_act or best.long_run_cost < self.priced({}).long_run_cost * margin:
            return best
        return Option(task.kind, task.id, obstacle=RuledOut.PAYS_IN_NO_SERVICE)

    def best_of_task(self, task: Task) -> Option:
        """The task at the interval that would be advised if it were the only one."""
        return self.of_task(task, must_act=self.run_to_failure().obstacle is not None)[-1]

    def _for_want_of_better(self, task: Task, has_cost: bool) -> float:
        """Today's interval for a task that is free, or else the age by which a tenth of the parts have failed."""
        tenth = float(self.mode.life.quantile(0.1))
        return (not has_cost and task.interval) or (tenth if math.isfinite(tenth) else typical_life(self.mode))

    def _shortest(self, task: Task) -> float:
        natural = min(typical_life(self.mode), longest_allowed(self.mode, task)) / 1000
        return min(_SHORTEST_HOURS / self.mode.unit_hours, natural)

    def search_for(self, task: Task) -> SafeSearch:
        return self._search(lambda at: {task.id: at})

    def _search(self, intervals_at: Callable[[float], dict[str, float]]) -> SafeSearch:
        def rate_at(value: float) -> FailureRate | None:
            plan = self.plan(intervals_at(value))
            return failure_rate(self.fleet, plan, self.tolerable_mtbf, by_calendar=self.by_calendar)

        assert self.tolerable_mtbf
        return SafeSearch(rate_at, self.tolerable_mtbf)

    def _within_limit(self, task: Task, start: float, longest: float) -> Option:
        search, shortest = self.search_for(task), min(self._shortest(task), start)
        interval = search.nearest(start, shortest, longest)
        if interval is None and search.gave_up:
            return Option(task.kind, task.id, obstacle=RuledOut.RISK_UNKNOWN_AT_SOME_INTERVAL, is_unknown=True)
        if interval is None:
            return Option(task.kind, task.id, obstacle=NoSafeInterval(shortest, search.best_mtbf))
        if (dip := self._cheaper_dip(task, interval)) and search.is_met(dip):
            interval = dip
        return replace(self.priced({task.id: interval}), set_by_limit=True)

    def _cheaper_dip(self, task: Task, interval: float) -> float | None:
        """Some cost curves have several dips, so the longest interval that is safe need not be the cheapest."""
        curve, shorter = cost_curve(self.mode, task, self.horizon), [interval * share for share in (0.9, 0.7, 0.5)]
        if warning := task.pf_interval.mean:
            shorter.append(warning / math.ceil(warning / interval))
        at_limit, *others = curve(np.array([interval, *shorter]))
        if not np.fmin.reduce(others) < at_limit * CLEARLY_LESS:
            return None
        effort = effort_for(self.mode, task)
        found = cheapest(curve, (interval / 8, interval), least_cost=0.0, effort=effort)
        return found[0] if found and found[1] < at_limit else None

    def mandatory_in_time(self) -> tuple[Task, ...]:
        """The mandatory tasks, shortened alike until they meet the limit by themselves. Empty if they never do."""
        if not (self.mode.mandatory and self.tolerable_mtbf):
            return ()

        def shortened(share: float) -> tuple[Task, ...]:
            return tuple(replace(task, interval=task.period * share, service=None) for task in self.mode.mandatory)

        def rate_at(share: float) -> FailureRate | None:
            plan = replace(self.mode, tasks=shortened(share))
            return failure_rate(self.fleet, plan, self.tolerable_mtbf, by_calendar=self.by_calendar)

        least = max(SHORTEST_PRACTICAL_HOURS / self.mode.unit_hours / task.period for task in self.mode.mandatory)
        share = SafeSearch(rate_at, self.tolerable_mtbf).nearest(1.0, min(least, 1.0), 1.0)
        return shortened(share) if share else ()

    def together(self) -> Option | None:
        """Every task that can work, as today if that meets the limit, or else with the intervals shortened alike."""
        if len(self.starts) < 2 or self.tolerable_mtbf is None:
            return None
        in_time = all(t.period <= longest_allowed(self.mode, t) for t in self.mode.planned if t.kind == "on_condition")
        if len(self.mode.planned) > 1 and in_time and not (option := self.as_today()).obstacle:
            return option
        tasks, life = [task for task in self.mode.tasks if task.id in self.starts], typical_life(self.mode)
        starts = {task.id: min(self.starts[task.id], life) for task in tasks}

        def scaled(share: float) -> dict[str, float]:
            return {task.id: max(starts[task.id] * share, self._shortest(task)) for task in tasks}

        search = self._search(scaled)
        if share := search.nearest(1.0, min(self._shortest(task) / starts[task.id] for task in tasks), 1.0):
            return replace(self.priced(scaled(share)), set_by_limit=True)
        return None
