"""Schedules keep each mode within its limit, and pay for renewals and multiple failures."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import discard, exponential, mode, power_law, study, weibull, write

import rcmsim

PERIODS, RATE, SHAPE = 6, 0.02, 2.5


def planned(*parts, periods=PERIODS, shutdown_cost=30, **keys):
    return study(*parts, age_unit="month", planning={"periods": periods, "shutdown_cost": shutdown_cost}, **keys)


def failures(actions, age):
    total = 0
    for action in actions:
        total += RATE * ((age + 1) ** SHAPE - age**SHAPE)
        age = 0 if action == "R" else age + 1
    return total


def limited(id, mtbf, price=300, age=0):
    keys = {"consequences": ["safety"], "tolerable_mtbf": mtbf, "age": age, "corrective": {"parts": 50}}
    return mode(power_law(RATE, SHAPE), discard(parts=price), id=id, **keys)


@settings(max_examples=20)
@given(st.lists(st.tuples(st.floats(1, 14), st.integers(20, 400), st.sampled_from([0, 1.5])), min_size=1, max_size=2))
def test_the_cheapest_schedule_within_the_limits_agrees_with_brute_force(parts):
    rows = list(product("-R", repeat=PERIODS))
    allowed = [[row for row in rows if failures(row, age) <= PERIODS / mtbf] for mtbf, _, age in parts]
    least = min(
        sum(50 * failures(row, age) + price * row.count("R") for row, (_, price, age) in zip(grid, parts, strict=True))
        + 30 * sum("R" in column for column in zip(*grid, strict=True))
        for grid in product(*allowed)
    )
    found = rcmsim.optimise(planned(*(limited(f"m{index}", *own) for index, own in enumerate(parts))))
    assert all(tuple(row) in own for row, own in zip(found.schedule.values(), allowed, strict=True))
    assert found.bound <= least + 1e-6 and found.cost <= least * (1 + 1e-9 if found.proved else 1.05)
    assert found.proved or len(parts) > 1


@pytest.mark.parametrize(
    "goal", [{"budget": 1300}, {"weight": 0.9}, {"min_reliability": 0.1}, {"front": 3}, {"method": "annealing"}]
)
def test_every_goal_and_method_keeps_the_limit(goal):
    found = rcmsim.optimise(planned(limited("a", 12), mode(power_law(0.05, 2), discard(), id="b")), **goal)
    for plan in found.front or [found]:
        assert failures(plan.schedule["a"], 0) <= PERIODS / 12 and plan.risks[0].status == "met"


def test_a_limit_that_no_schedule_meets_is_out_of_reach():
    with pytest.raises(rcmsim.OutOfReach, match="The longest that any gives is 50 months"):
        rcmsim.optimise(planned(limited("a", 60)))


def test_a_renewed_part_is_priced_by_the_renewal_function():
    project = planned(mode({"gamma": {"shape": 2, "scale": 3}}, discard(parts=1e6)), periods=36)
    assert rcmsim.optimise(project).cost == pytest.approx(500 * (36 / 6 - (1 - math.exp(-24)) / 4), rel=1e-4)


def test_a_hidden_failure_costs_what_the_fleet_pays_for_it():
    part = mode(exponential(20), discard(), evident=False, demand={"mean_interval": 10, "cost": 50_000})
    project, pace = planned(part, periods=12, fleet={"size": 2000}), 1 / 20 + 1 / 10
    lying_failed = (12 + np.expm1(-12 * pace) / pace) / 20 / pace
    found = rcmsim.optimise(project)
    assert found.doing_nothing.cost == pytest.approx(50_500 * lying_failed / 10, rel=1e-4)
    header = ",".join(map(str, range(1, 13)))
    tried = rcmsim.evaluate_schedule(
        project, write("plan.csv", f"mode,{header}\npart,{','.join(found.schedule['part'])}")
    )
    assert tried.results[0].cost.mean == pytest.approx(found.cost, rel=0.08)


def test_an_approximate_price_is_not_proved_and_is_simulated():
    part = mode(weibull(8, 3), {"kind": "restoration", "age_factor": 0.4, "parts": 20})
    found = rcmsim.optimise(planned(part, periods=12, fleet={"size": 50}))
    assert not found.proved and found.simulated_cost.mean == pytest.approx(found.cost, rel=0.3)


def test_a_schedule_that_leaves_out_todays_inspections_is_not_proved():
    inspection = {"kind": "on_condition", "interval": 0.5, "pf_interval": 3, "then": {"parts": 40}}
    found = rcmsim.optimise(planned(mode(weibull(8, 3), discard(), inspection)))
    assert not found.proved and "as if nothing were inspected" in found.notes[-1]


def test_a_fitted_life_is_judged_by_the_schedule_and_not_as_if_left_alone():
    write("lives.csv", "months\n" + "\n".join(map(str, 10 * np.random.default_rng(1).weibull(4, 60))))
    part = mode({"fit": "weibull", "data": "lives.csv"}, discard(parts=900), consequences=["safety"], tolerable_mtbf=60)
    found = rcmsim.optimise(planned(part, periods=12))
    assert "R" in found.schedule["part"] and found.risks[0].mtbf == pytest.approx(
        12 / found.expected_failures, rel=0.15
    )
