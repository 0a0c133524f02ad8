import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import SCENARIOS, discard, mode, power_law, study, weibull

import rcmsim
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.schedules.exact.solver import _Solver
from rcmsim.schedules.planning import planning_of
from rcmsim.schedules.pricing import LEAST_COST, Goal
from rcmsim.theory.between_renewals import failures_by

pick = st.sampled_from
LIVES = [
    power_law(0.02, 2.2),
    power_law(0.1, 1.3),
    power_law(0.2, 0.7),
    weibull(4, 3),
    {"log_linear": {"a": -3, "b": 0.4}},
    {"lognormal": {"mu": 1, "sigma": 0.8}},
    {"gamma": {"shape": 3, "scale": 2}},
    {"normal": {"mean": 5, "sd": 2}},
]


@st.composite
def problems(draw):
    count = draw(st.integers(1, 3))
    parts = []
    repairs = ["minimal", "minimal", "renew", "hidden"]
    for index in range(count):
        factor = draw(pick([0.3, 0.8, "cost", "age", "cost_and_age"]))
        tasks = [
            discard(parts=draw(st.integers(40, 200))),
            {"kind": "restoration", "age_factor": factor, "parts": draw(st.integers(0, 40))},
        ]
        tasks = draw(pick([tasks, tasks, tasks[:1], tasks[1:] if factor in (0.3, "age") else []]))
        keys = {"corrective": {"parts": draw(pick([0, 150, 900]))}, "age": draw(pick([0, 0, 2.7])), "repair": "minimal"}
        if (repair := draw(pick(repairs))) != "minimal":  # these are priced exactly only without a restoration
            tasks, keys["repair"] = [discard(parts=draw(st.integers(5, 200)))], draw(pick(["renew", "minimal"]))
        if repair == "hidden":
            keys |= {"evident": False, "demand": {"mean_interval": 2, "cost": 700}}
        parts.append(mode(draw(pick(LIVES)), *tasks, id=f"m{index}", **keys))
    planning = {
        "periods": draw(st.integers(1, (9, 6, 4)[count - 1])),
        "shutdown_cost": draw(pick([0, 15, 200])),
        "failure_count": draw(pick(["incremental", "incremental", "cumulative"])),
        **draw(pick([{}, {"interest": 0.6, "inflation": {"failure": 0.2, "shutdown": 0.9}}])),
    }
    return parts, planning


def every_schedule(project):
    """The cost and the cumulative hazard of all of them, from the model's definition."""
    spec, fleet = project.study.scenario.planning, project.fleet
    rates = dict(spec.inflation or ())
    worth = {
        kind: ((1 + rates.get(kind, 0) / 12) / (1 + spec.interest / 12)) ** np.arange(1, spec.periods + 1)
        for kind in ("failure", "task", "shutdown")
    }
    costs, failures, stops = np.zeros(1), np.zeros(1), np.zeros((1, spec.periods), bool)
    for part in fleet.modes:
        rows = np.array(list(product(range(len(part.tasks) + 1), repeat=spec.periods)))
        age, cost, count = np.full(len(rows), part.age), np.zeros(len(rows)), np.zeros(len(rows))
        tabled = spec.failure_count == "incremental" and not (part.minimal and part.evident)
        curves = [np.diff(failures_by(part, spec.periods, age=at, marks=spec.periods)) for at in (0, part.age)]
        untouched = np.ones(len(rows), bool)
        for period in range(spec.periods):
            since = np.minimum(age, spec.periods - 1).astype(int)
            new = part.life.cumulative_hazard(age + 1) - (
                spec.failure_count == "incremental"
            ) * part.life.cumulative_hazard(age)
            repairs = np.where(untouched, curves[1][period], curves[0][since]) if tabled else new
            cost = cost + repairs * (part.corrective.fixed_cost + part.demand_cost) * worth["failure"][period]
            age, count, untouched = age + 1, count + new, untouched & (rows[:, period] == 0)
            for action, task in enumerate(part.tasks, start=1):
                done = rows[:, period] == action
                cost += done * task.job.fixed_cost * worth["task"][period]
                age = np.where(done, age * task.age_factor * (age / (age + 1) if task.factor_period else 1), age)
        costs, failures = np.add.outer(costs, cost).ravel(), np.add.outer(failures, count).ravel()
        stops = (stops[:, None] | (rows > 0)).reshape(-1, spec.periods)
    return costs + stops @ (spec.shutdown_cost * worth["shutdown"]), failures


def loaded(case):
    return study(*case[0], age_unit="month", planning=case[1])


@given(problems(), st.floats(0.02, 0.98))
def test_the_exact_method_equals_brute_force(case, level):
    project = loaded(case)
    costs, failures = every_schedule(project)
    reliability = np.exp(-failures)
    least = math.exp(-failures.min() - level * (failures[costs.argmin()] - failures.min()) - 1e-7)
    budget = costs.min() + level * (costs[failures.argmin()] - costs.min()) + 1e-7
    planning = planning_of(project)
    weighted = level * costs / (planning.price(planning.everything()).cost or 1) - (1 - level) * reliability
    for goal, best in (
        ({"min_reliability": least}, costs[reliability >= least].min()),
        ({"budget": budget}, reliability[costs <= budget].max()),
        ({"weight": level}, weighted.min()),
    ):
        found = rcmsim.optimise(project, **goal)
        assert found.proved and found.bound == pytest.approx(best, rel=1e-8, abs=1e-8)
        assert found.reliability >= goal.get("min_reliability", 0) and found.cost <= goal.get("budget", math.inf)
        assert (np.isclose(costs, found.cost) & np.isclose(reliability, found.reliability)).any()


@given(problems(), st.floats(0.02, 0.98), st.floats(-3, 10))
def test_no_bound_is_above_the_optimum_at_any_price(case, level, log_price):
    project = loaded(case)
    costs, failures = every_schedule(project)
    limit = failures.min() + level * np.ptp(failures) + 1e-9
    solver = _Solver(planning_of(project).problem, Goal(LEAST_COST, limit), [], Stopwatch(math.inf))
    solver.try_price(math.exp(log_price))
    assert solver.bounds().min() <= costs[failures <= limit].min() + 1e-7


@given(problems())
def test_the_front_is_undominated_from_end_to_end(case):
    project = loaded(case)
    costs, failures = every_schedule(project)
    front = rcmsim.optimise(project, front=4).front
    assert (front[0].cost, -math.log(front[-1].reliability)) == pytest.approx((costs.min(), failures.min()), abs=1e-7)
    for plan in front:
        assert plan.cost == pytest.approx(costs[failures <= 1e-10 - math.log(plan.reliability)].min(), abs=1e-7)


@pytest.mark.parametrize(
    ("name", "settings", "cost"),
    [("ten-components", {}, 12_147.54), ("metrorail", {"planning.failure_count": "cumulative"}, 12_017_692.58)],
)
def test_the_published_problems_are_proved(name, settings, cost):
    found = rcmsim.optimise(rcmsim.load(SCENARIOS / f"{name}.yaml", set=settings), time_limit=600)
    assert (round(found.cost, 2), found.proved) == (cost, True)
    assert found.fixed_interval.cost > cost and found.fixed_interval.reliability >= 0.5


def test_out_of_time_it_gives_a_schedule_and_an_honest_bound():
    found = rcmsim.optimise(SCENARIOS / "ten-components.yaml", time_limit=1e-6)
    assert not found.proved and found.reliability >= 0.5
    assert found.bound < 12_147.54 < found.cost


def test_a_limit_out_of_reach_gives_the_best_that_can_be_had(cli):
    most = math.exp(
        -36 * sum(own.life.parameters["rate"] for own in rcmsim.load(SCENARIOS / "metrorail.yaml").fleet.modes)
    )
    assert f"{most:.4f}" in cli("optimise", SCENARIOS / "metrorail.yaml", "--min-reliability", 0.99, status=1).err
    assert "600,470.68" in cli("optimize", SCENARIOS / "metrorail.yaml", "--budget", 5, status=1).err


def test_the_factorial_over_schedules_finds_the_only_cost_there_is():
    part = mode(power_law(0.01, 2), discard(parts=0), corrective={"parts": 0})
    project = study(part, age_unit="month", planning={"periods": 10, "shutdown_cost": 100})
    found = rcmsim.sensitivity(project, min_reliability=0.6, vary={"shutdown_cost": "x1,x3", "failure_cost": "x1,x2"})
    assert [(own.factors, own.effect) for own in found.effects[:2]] == [
        (("shutdown_cost",), 200),
        (("failure_cost",), 0),
    ]


def test_ctrl_c_keeps_the_best_schedule_so_far():
    def interrupt(_):
        raise KeyboardInterrupt

    project = rcmsim.load(SCENARIOS / "ten-components.yaml", set={"planning.periods": 120})
    found = rcmsim.optimise(project, min_reliability=0.1, progress=interrupt)
    assert found.reliability >= 0.1 and not found.proved and "interrupted" in found.notes[-1]
