"""Costs that advice rests on: searches that reach the optimum, rare failures, and the span that is simulated."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from studies import as_written, discard, exponential, mode, power_law, scenario, study, weibull

import rcmsim


def decided(part, **keys):
    return rcmsim.decide(study(part | {"consequences": ["operational"]}, **keys)).decisions[0]


@pytest.mark.parametrize(("task_cost", "shape"), [(1e9, 2), (1e-9, 1.2)])
def test_the_search_widens_until_the_cost_turns(task_cost, shape):
    found = decided(mode(power_law(0.01, shape), discard(parts=task_cost)))
    assert found.interval == pytest.approx((task_cost / (500 * 0.01 * (shape - 1))) ** (1 / shape), rel=1e-4)


@pytest.mark.parametrize("costs", [{"parts": 0}, {"parts": 10, "scrap": 30}])
def test_a_task_that_costs_nothing_has_no_optimum(costs):
    found = decided(mode(weibull(1000, 3), discard(400, **costs)))
    assert found.interval == 400 and "the full cost of task part-0" in found.needs


def test_a_restoration_that_restores_nothing_is_not_advised():
    found = decided(mode(power_law(1e-5, 2), {"kind": "restoration", "age_factor": 1, "parts": 10}))
    assert found.policy == "run_to_failure" and "restores nothing" in found.reason


def test_a_replacement_is_feasible_wherever_it_lowers_the_failure_rate():
    life = stats.lognorm(1, scale=1000)
    found = decided(
        mode({"lognormal": {"mu": math.log(1000), "sigma": 1}}, discard(parts=1), corrective={"parts": 1e4})
    )
    cost = (life.sf(found.interval) + 1e4 * life.cdf(found.interval)) / integrate.quad(life.sf, 0, found.interval)[0]
    assert found.cost_per_hour == pytest.approx(cost, rel=1e-4) and cost < 0.2 * 1e4 / life.mean()


def test_the_discounted_interval_has_the_least_present_value():
    life, force = stats.weibull_min(3, scale=20), math.log(1.1)

    def present_value(age):
        failing = integrate.quad(lambda t: life.pdf(t) * math.exp(-force * t), 0, age)[0]
        surviving = life.sf(age) * math.exp(-force * age)
        return (500 * failing + 100 * surviving) / (1 - failing - surviving)

    part = mode(weibull(20, 3), discard())
    found = decided(part, age_unit="year", planning={"interest": 0.1})
    best = optimize.minimize_scalar(present_value, bounds=(1, 40)).x
    assert found.discounted_interval == pytest.approx(best, rel=1e-3)
    assert found.interval == decided(part, age_unit="year").interval < best


def test_a_cost_interval_allows_for_a_failure_that_no_run_met():
    parts = mode(exponential(1e7), corrective={"parts": 1e7}), mode(exponential(100), id="lamp")
    row = as_written(study(*parts, simulation={"horizon": 1e4, "runs": 10}))
    assert row.modes["part"].failures_per_1000h.mean == 0
    assert row.cost_per_hour.low < 1 + 5 < row.cost_per_hour.high


def test_compare_is_not_sure_that_an_untested_valve_is_cheaper():
    def plan(interval, file):
        task = {"kind": "failure_finding", "interval": interval, "parts": 20, "then": {"parts": 50}}
        hidden = {"evident": False, "demand": {"mean_interval": 1e7, "cost": 1e9}}
        return scenario(mode(exponential(1e6), task, **hidden), simulation={"horizon": 1e4}, file=file)

    found = rcmsim.compare(plan(500, "tested.yaml"), plan(None, "untested.yaml"))
    change = found.differences[0].cost_per_hour
    assert change.mean < 0 < change.high and change.exact > 0 and found.advised == "tested"


def long_lived(**keys):
    parts = [mode(weibull(25, 4), discard(14, crew="fitters"), id=name) for name in "ab"]
    return study(*parts, age_unit="year", crews={"fitters": 1}, fleet={"size": 20}, **keys)


def test_with_no_horizon_new_parts_do_not_sway_the_verdict():
    life = stats.weibull_min(4, scale=25)
    cost = 2 * (100 * life.sf(14) + 500 * life.cdf(14)) / integrate.quad(life.sf, 0, 14)[0] / 8766
    found = rcmsim.evaluate(long_lived(), engine="fast")
    assert found.advised.plan == "as written" and found.advised.cost_per_hour.mean == pytest.approx(cost, rel=0.03)


def test_a_stated_horizon_says_when_the_long_run_differs():
    found = rcmsim.evaluate(long_lived(simulation={"horizon": "15 years"}), engine="fast")
    assert "Over the horizon running to failure is cheapest, but in the long run it is the plan" in found.advice[-1]


def test_a_part_that_restorations_keep_from_failing_is_simulated_over_time():
    task = {"kind": "restoration", "age_factor": 0.6, "parts": 30}
    part = mode(weibull(30, 6), task | {"interval": 0.5, "clock": "asset"}, task | {"interval": 3.9})
    row = as_written(study(part, age_unit="year", simulation={"runs": 2}))
    assert row.cost_per_hour.mean == pytest.approx(30 * (1 / 0.5 + 1 / 3.9) / 8766, rel=0.03)


def test_rows_cannot_be_told_apart_whichever_the_simulation_favours():
    seen = set()
    for seed in range(6):
        project = study(mode(weibull(1000, 3), discard()), simulation={"seed": seed, "runs": 3, "lifecycles": 50})
        found = rcmsim.evaluate(project, interval="500,510")
        (other,) = found.indistinguishable
        seen.add(np.sign(other.cost_per_hour.mean - found.best.cost_per_hour.mean))
    assert seen == {-1, 1}


def test_the_tornado_tries_every_guess_and_says_how_far_the_cost_moves():
    inspection = {"kind": "on_condition", "interval": 100, "pf_interval": 300, "detection_probability": 0.7}
    hidden = {"evident": False, "demand": {"mean_interval": 5000, "cost": 900}}
    parts = (
        mode(weibull(1000, 2), inspection | {"parts": 3, "then": {"parts": 40}}, id="P=1"),
        mode({"mtbf": 8000}, id="trip", corrective={"parts": 90, "spare": "relay"}, **hidden),
    )
    keys = {"spares": {"relay": {"stock": 1, "lead_time": 50}}, "simulation": {"runs": 2, "horizon": 30_000}}
    found = rcmsim.sensitivity(study(*parts, **keys), interval="100,150", engine="fast")
    wanted = "tasks.P=1-0.pf_interval tasks.P=1-0.detection_probability spares.relay.lead_time modes.P=1.life"
    assert {*wanted.split(), "modes.trip.demand.mean_interval"} <= {bar.parameter for bar in found.tornado}
    assert any("moves most with" in sentence for sentence in found.advice)


def test_an_id_with_an_equals_sign_can_be_varied_and_set(cli):
    scenario(mode({"mtbf": 8000}, id="=P1"))
    found = cli("sensitivity", "study.yaml", "--vary", "modes.=P1.life=x1,x2", "--json").json
    assert [point["best"]["cost_per_hour"]["exact"] for point in found["points"]] == pytest.approx([1 / 16, 1 / 32])
    found = cli("decide", "study.yaml", "--set", "modes.=P1.corrective.parts=80", "--json").json
    assert found["decisions"][0]["cost_per_hour"] == pytest.approx(0.01)
