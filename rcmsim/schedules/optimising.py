"""The planner's questions: least cost, greatest reliability, a weighted sum, or the front between them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rcmsim.advice.risk import is_allowed
from rcmsim.common.errors import InputError, OutOfReach, one_of
from rcmsim.common.numbers import LARGEST
from rcmsim.common.results import Progress, Result
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.common.tolerances import TINY
from rcmsim.common.words import plain
from rcmsim.model.limits import Risk
from rcmsim.model.project import Project
from rcmsim.schedules.answer import Answer
from rcmsim.schedules.fixed_interval import best_fixed_interval
from rcmsim.schedules.planning import Planning, Price
from rcmsim.schedules.pricing import CHEAPEST, LEAST_COST, MOST_RELIABLE, SAFEST, WEIGHTED, Goal, Grid, Problem
from rcmsim.schedules.trial import try_schedule
from rcmsim.schedules.within_limits import Limits, solve_within
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.runs import Computing
from rcmsim.simulation.tables import WEIBULL

METHODS = ("exact", "ga", "steady-ga", "annealing", "bpso")
MAX_FRONT = 100
MAX_SECONDS = 1e6
_GOALS = {LEAST_COST: "least_cost", MOST_RELIABLE: "greatest_reliability", WEIGHTED: "weighted_sum"}


@dataclass(frozen=True)
class Plan(Price):
    schedule: dict[str, str]
    proved: bool
    bound: float | None
    """No schedule does better on what was sought: a least cost, a greatest reliability, or a least weighted sum."""
    gap: float | None
    risks: tuple[Risk, ...] = field(default=(), kw_only=True)
    simulated_cost: Estimate | None = field(default=None, kw_only=True)
    """Where the expected cost is only an approximation."""


@dataclass(frozen=True)
class FixedInterval(Price):
    every: int


@dataclass(frozen=True, kw_only=True)
class Ending:
    """How a search ended."""

    limit_binds: bool
    """The limit of one mode kept it from a proof."""
    gap_left_open: bool
    """The exact method stopped before its proof."""
    interrupted: bool
    ran_out: bool
    levels_tried: int | None
    """Of reliability, for a front."""


@dataclass(frozen=True)
class Schedule(Plan, Result):
    """The best plan. With a front, this is its cheapest."""

    goal: str
    limit: float | None
    method: str
    front: tuple[Plan, ...] | None
    doing_nothing: Price
    doing_nothing_is_allowed: bool
    fixed_interval: FixedInterval | None
    notes: tuple[str, ...]
    planning: Planning = field(repr=False)
    ending: Ending = field(repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        if self.front:
            shown = ("cost", "reliability", "proved", "schedule")
            return [{name: getattr(plan, name) for name in shown} for plan in self.front]
        return [
            {"mode": name, **{str(j + 1): a for j, a in enumerate(actions)}} for name, actions in self.schedule.items()
        ]


def goal_of(
    project: Project,
    planning: Planning,
    min_reliability: float | None = None,
    budget: float | None = None,
    weight: float | None = None,
    front: int | None = None,
) -> Goal:
    given = sum(value is not None for value in (min_reliability, budget, weight, front))
    if given > 1:
        raise InputError("give only one of --min-reliability, --budget, --weight and --front.")
    if not given:
        written = project.study.scenario.planning
        min_reliability, budget = written.min_reliability, written.budget
        if min_reliability is not None and budget is not None:
            place = project.study.sources[0].place("planning", "budget")
            raise place.error(
                'there is both a "budget" and a "min_reliability", and a schedule can be held to only one. '
                "Remove one, or choose with --budget or --min-reliability."
            )
    if weight is not None:
        if not 0 <= weight <= 1:
            raise InputError(f"--weight must lie between 0 (reliability only) and 1 (cost only), but is {weight:g}.")
        return Goal(WEIGHTED, float(weight), planning.price(planning.everything()).cost or 1.0)
    if budget is not None:
        if not 0 <= budget <= LARGEST:
            raise InputError(f"--budget must be an amount from 0 to {LARGEST:,.0f}, but is {budget:g}.")
        return Goal(MOST_RELIABLE, float(budget))
    if min_reliability is not None and not 0 <= min_reliability <= 1:
        raise InputError(
            f"--min-reliability must lie between 0 and 1, but is {min_reliability:g}. For 90 %, write 0.9."
        )
    # Less a hair, so that rounding cannot leave the reliability just under what was asked.
    return Goal(LEAST_COST, -math.log(min_reliability) * (1 - 1e-14)) if min_reliability else CHEAPEST


@dataclass(frozen=True)
class Method:
    name: str
    seed: int
    watch: Stopwatch
    limits: Limits | None = None

    def __call__(self, problem: Problem, goal: Goal, starts: Sequence[Grid] = ()) -> Answer:
        if self.limits and self.limits.held:
            return solve_within(self.limits, replace(self, limits=None), problem, goal, starts, self.watch)
        if self.name == "exact":
            from rcmsim.schedules.exact.goals import solve_goal

            return solve_goal(problem, goal, starts, self.watch)
        from rcmsim.schedules.heuristics import search

        return search(self.name, problem, goal, self.seed, self.watch)

    def compile(self) -> None:
        """Solves a problem of two modes and three periods, so that compiling is not charged to the time limit."""
        ones, costs = np.ones(2), np.ones((2, 3))
        tiny = Problem(
            family=np.full(2, WEIBULL),
            a=ones,
            b=2 * ones,
            age=ones,
            factor=ones / 2,
            factor_period=np.zeros(2),
            failure=costs,
            maintenance=costs,
            replacement=costs,
            shutdown=np.ones(3),
            cumulative=False,
            tabled=np.zeros(2, bool),
            repairs=np.zeros((2, 2, 1)),
            weights=np.tile([1.0, 0.0], (2, 1)),
        )
        if self.name == "exact":
            from rcmsim.schedules.exact.solver import compile_solver

            compile_solver(tiny)
        else:
            replace(self, watch=Stopwatch(math.inf), limits=None)(tiny, Goal(LEAST_COST, 9.0))
        best_fixed_interval(tiny, CHEAPEST, Stopwatch(math.inf))


def method_of(name: str, seed: int, seconds: float) -> Method:
    if not 0 < seconds <= MAX_SECONDS:
        raise InputError(
            f"--time-limit must be a number of seconds above 0 and at most {MAX_SECONDS:,.0f}, but is {seconds:g}."
        )
    return Method(one_of(name, METHODS, "--method"), seed, Stopwatch(seconds))


def optimise_schedule(
    planning: Planning, goal: Goal, front: int | None, method: Method, progress: Progress
) -> Schedule:
    if front is not None and not 2 <= front <= MAX_FRONT:
        raise InputError(f"--front must be a number of points from 2 to {MAX_FRONT}, but is {front}.")
    problem, watch, method = planning.problem, method.watch, replace(method, limits=Limits(planning))
    if front:
        answers, fixed = watch.run(method.compile, lambda: _front(problem, front, method), progress), None
    else:
        answer, fixed = watch.run(method.compile, lambda: _beside_fixed_interval(problem, goal, method), progress)
        answers = [answer]
    plans = [_plan(planning, answer) for answer in answers]
    unproved = [answer for answer in answers if not answer.proved]
    ending = Ending(
        limit_binds=any(answer.held_by_limits for answer in unproved),
        gap_left_open=method.name == "exact" and not all(answer.held_by_limits for answer in unproved),
        interrupted=watch.interrupted,
        ran_out=watch.ran_out,
        levels_tried=front,
    )
    limit = math.exp(-goal.limit) if goal.kind == LEAST_COST else goal.limit
    return Schedule(
        **vars(plans[0]),
        goal="front" if front else "least_cost" if goal is CHEAPEST else _GOALS[goal.kind],
        limit=None if front or goal is CHEAPEST else float(f"{limit:.12g}"),
        method=method.name,
        front=tuple(plans) if front else None,
        doing_nothing=planning.price(planning.nothing()),
        doing_nothing_is_allowed=is_allowed(planning.risks(planning.nothing())),
        fixed_interval=FixedInterval(**vars(planning.price(fixed[1].grid)), every=fixed[0]) if fixed else None,
        notes=planning.fleet.notes,
        ending=ending,
        planning=planning,
    )


def best_schedule(planning: Planning, goal: Goal, method: Method) -> Answer:
    method = replace(method, limits=Limits(planning))
    return method.watch.run(method.compile, lambda: _best(planning.problem, goal, method))


def _beside_fixed_interval(problem: Problem, goal: Goal, method: Method) -> tuple[Answer, tuple[int, Answer] | None]:
    """The exact method starts from that plan, so it is never worse however soon it is stopped."""
    with method.watch.share(0.3):
        fixed = best_fixed_interval(problem, goal, method.watch)
        if fixed and method.limits and method.limits.missed(fixed[1].grid):
            fixed = best_fixed_interval(problem, goal, method.watch, method.limits.allows)
    return _best(problem, goal, method, [fixed[1].grid] if fixed else []), fixed


def _best(problem: Problem, goal: Goal, method: Method, starts: Sequence[Grid] = ()) -> Answer:
    if (answer := method(problem, goal, starts)).grid is not None:
        return answer
    nearest = method(problem, SAFEST if goal.kind == LEAST_COST else CHEAPEST)
    lead = "no schedule" if nearest.proved else "no schedule that was found"
    if nearest.held_by_limits:
        lead += " within the limits of its modes"
    reliability = plain(math.exp(-nearest.failures), 5)
    if goal.kind == LEAST_COST:
        raise OutOfReach(
            f"Out of reach: {lead} has a reliability of {plain(math.exp(-goal.limit))}. "
            f"The highest reliability is {reliability}, at a cost of {nearest.cost:,.2f}."
        )
    raise OutOfReach(
        f"Out of reach: {lead} fits a budget of {goal.limit:,.2f}. "
        f"The least cost is {nearest.cost:,.2f}, at a reliability of {reliability}."
    )


def _front(problem: Problem, points: int, method: Method) -> list[Answer]:
    """The least cost at evenly spaced reliabilities, from the cheapest schedule's to the greatest."""
    with method.watch.share(1 / points):
        safest = method(problem, SAFEST)
        answers = [method(problem, CHEAPEST)]
    levels = np.linspace(math.exp(-answers[0].failures), math.exp(-safest.failures), points)
    limits = [*(-math.log(level) for level in levels[1:-1] if level > 0), safest.failures * (1 + 1e-12)]
    for index, limit in enumerate(limits):
        if answers[-1].failures > limit:
            with method.watch.share(min(1.0, 2 / (len(limits) - index))):
                answers.append(method(problem, Goal(LEAST_COST, limit), [safest.grid]))
            if answers[-1].grid is None:
                answers[-1].offer(safest.grid)
    kept: list[Answer] = []
    for answer in sorted(answers, key=lambda answer: (answer.cost, answer.failures)):
        if answer.grid is not None and (not kept or answer.failures < kept[-1].failures):
            kept.append(answer)
    return kept


def _plan(planning: Planning, answer: Answer) -> Plan:
    price, bound, gap = planning.price(answer.grid), None, None
    if math.isfinite(answer.bound):
        bound = math.exp(-answer.bound) if answer.goal.kind == MOST_RELIABLE else answer.bound
        value = price.reliability if answer.goal.kind == MOST_RELIABLE else answer.value
        gap = 0.0 if answer.proved else abs(value - bound) / max(abs(value), abs(bound), TINY)
    plan = Plan(**vars(price), schedule=planning.as_text(answer.grid), proved=answer.proved, bound=bound, gap=gap)
    if planning.is_approximate:
        plan = replace(plan, proved=False, bound=None, gap=None, simulated_cost=_simulated_cost(planning, answer.grid))
    return replace(plan, risks=planning.risks(answer.grid))


def _simulated_cost(planning: Planning, grid: Grid) -> Estimate | None:
    try:
        return try_schedule(planning, grid, Computing()).results[0].cost
    except InputError:  # too many jobs to simulate, which is no reason to lose the schedule
        return None
