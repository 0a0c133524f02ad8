"""The judge of risk against formulas and brute force, and every command against the judge."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from brute_force import failure_rates
from scipy import integrate, stats
from studies import TRUCKS, as_written, discard, exponential, mode, scenario, study, weibull, write

import rcmsim
from rcmsim.advice import risk
from rcmsim.theory import mode_rates

SAFETY = {"cause": "wear", "effect": "harm", "consequences": ["safety"]}


def checking(interval, **keys):
    return {"kind": "failure_finding", "interval": interval, "parts": 5, "then": {"parts": 50}, **keys}


def valve(*tasks, life=None, demand=2, limit=10_000, **keys):
    hidden = {"evident": False, "demand": {"mean_interval": demand, "cost": 1e6}, "tolerable_mtbf": limit}
    return mode(life or exponential(20), *tasks, id="valve", **SAFETY, **hidden | keys)


def brake(*tasks, life=None, limit=30_000, **keys):
    return mode(life or weibull(1000, 4), *tasks, id="brake", tolerable_mtbf=limit, **SAFETY, **keys)


def verdict(*modes, **keys):
    return rcmsim.check(study(*modes, **keys)).risks[0]


def replacement_rate(interval, scale=1000, shape=4):
    life = stats.weibull_min(shape, scale=scale)
    return life.cdf(interval) / integrate.quad(life.sf, 0, interval)[0]


@pytest.mark.parametrize(("interval", "status"), [(300, "met"), (340, "missed")])
def test_age_replacement_is_judged_by_its_formula(interval, status):
    found = verdict(brake(discard(interval)))
    assert (found.status, found.mtbf) == (status, pytest.approx(1 / replacement_rate(interval), rel=1e-6))


def test_a_test_meets_the_textbook_figure():
    assert verdict(valve(checking(0.005)), age_unit="year").mtbf == pytest.approx(2 * 20 * 2 / 0.005, rel=0.005)


INSPECTION = {"kind": "on_condition", "pf_interval": 2, "detection_probability": 0.6, "then": {"parts": 9}}
RESTORATION = {"kind": "restoration", "age_factor": 0.5}
WITHOUT_FORMULA = [
    valve(checking(1, clock="asset"), discard(4.3), life=weibull(10, 2)),
    valve(checking(0.7), life=weibull(10, 2), repair="minimal", age=12),
    brake(INSPECTION | {"interval": 0.7, "clock": "asset"}, life=weibull(10, 3)),
    brake(INSPECTION | {"interval": 0.9}, RESTORATION | {"interval": 3.1}, life=weibull(10, 3), repair="minimal"),
    brake(INSPECTION | {"interval": 0.7}, life=weibull(10, 3), age=11),
    brake(INSPECTION | {"interval": 0.03}, life=weibull(0.3, 0.6)),
    brake(INSPECTION | {"interval": 0.03, "clock": "asset"}, life=weibull(0.3, 0.6)),
    brake(RESTORATION | {"interval": 3, "clock": "asset"}, life=weibull(10, 3), age=8),
]


@pytest.mark.parametrize("part", WITHOUT_FORMULA)
def test_a_plan_with_no_formula_agrees_with_brute_force_and_is_a_gap(part):
    counted = failure_rates(part, {task["id"]: task["interval"] for task in part["tasks"]}, 10)
    found = rcmsim.check(study(part, age_unit="year"))
    assert 1 / found.risks[0].mtbf == pytest.approx(max(count / time for count, time in counted), rel=0.05)
    assert found.risks[0].status == "missed" and "fails too often" in found.findings[0].message


@pytest.mark.parametrize("part", WITHOUT_FORMULA)
def test_the_mode_alone_costs_what_the_fleet_simulator_finds(part):
    span = {"horizon": "1000 years", "warm_up": "100 years", "runs": 10}
    project = study(part, age_unit="year", fleet={"size": 100}, simulation=span)
    own = project.fleet.modes[0]
    assert mode_rates.long_run(own, 10).cost(own) / 8766 == pytest.approx(
        as_written(project).cost_per_hour.mean, rel=0.05
    )


@pytest.mark.parametrize(
    ("part", "lacks"),
    [
        (brake(discard(100), limit=None), "tolerable_mtbf"),
        (valve(checking(0.001)) | {"demand": None}, "demand"),
        (brake(discard(100)) | {"life": None}, "life"),
    ],
)
def test_a_limit_that_cannot_be_judged_is_unknown_and_says_what_to_supply(part, lacks):
    found = rcmsim.check(study(part))
    assert (found.risks[0].status, found.risks[0].lacks) == ("unknown", (lacks,))
    assert any(f'"{lacks}"' in finding.message for finding in found.findings)


def test_a_calculation_that_gives_up_neither_meets_a_limit_nor_rules_a_task_out(monkeypatch):
    monkeypatch.setattr(risk, "_with_effort", lambda *_: None)
    project = study(brake(discard(100)))
    decision = rcmsim.decide(project).decisions[0]
    assert rcmsim.check(project).risks[0].status == "unknown" and rcmsim.evaluate(project).advised is None
    assert (decision.policy, decision.interval) == ("discard", 100) and decision.needs


def test_a_part_past_its_life_misses_a_limit_that_a_new_one_meets():
    life = weibull(100, 6)
    assert verdict(brake(life=life, limit=50), age_unit="year").status == "met"
    old = verdict(brake(life=life, limit=50, age=120), age_unit="year")
    survives = stats.weibull_min(6, scale=100).sf
    assert (old.status, old.basis) == ("missed", "horizon")
    assert old.mtbf == pytest.approx(10 / (1 - survives(130) / survives(120)), rel=0.001)


def test_a_part_that_is_never_renewed_is_judged_at_its_highest_rate():
    life, ages = stats.lognorm(0.4, scale=math.exp(4)), np.linspace(1, 400, 40_000)
    found = verdict(brake(life={"lognormal": {"mu": 4, "sigma": 0.4}}, repair="minimal"), age_unit="year")
    assert found.mtbf == pytest.approx(1 / max(life.pdf(ages) / life.sf(ages)), rel=1e-4)
    slow = study(brake(discard(), life=weibull(80, 4), limit=1000, repair="minimal"), age_unit="year")
    assert rcmsim.decide(slow).decisions[0].interval == pytest.approx((80**4 / 1000) ** (1 / 3), rel=1e-4)


def test_a_covered_mode_passes_its_limit_to_its_cover():
    covered = {"id": "hose", "covered_by": "brake", "tolerable_mtbf": 300_000, **SAFETY}
    project = study(brake(discard(300)), covered)
    assert [own.status for own in rcmsim.check(project).risks] == ["missed", "missed"]
    assert replacement_rate(rcmsim.decide(project).decisions[0].interval) == pytest.approx(1 / 300_000, rel=1e-4)
    hidden = rcmsim.check(study(brake(discard(100)), covered | {"evident": False, "tolerable_mtbf": 10}))
    assert hidden.risks[1].status == "unknown" and '"hose"' in hidden.findings[0].message


def test_a_recorded_redesign_keeps_its_status_but_blocks_nothing():
    project = study(brake(discard(600), redesign="Fit a second brake"))
    found = rcmsim.evaluate(project)
    assert not rcmsim.check(project).findings and found.advised.risks[0].status == "missed"
    assert "redesign" in found.advice[0] and "brake" in found.advice[0]


def test_thin_data_is_averaged_over_and_shortens_the_interval():
    lives = 1000 * np.random.default_rng(3).weibull(4, 12)
    write("lives.csv", "hours\n" + "\n".join(map(str, lives)))
    decision = rcmsim.decide(study(brake(discard(), life={"fit": "weibull", "data": "lives.csv"}))).decisions[0]
    scales, shapes = np.geomspace(400, 4000, 150)[:, None, None], np.geomspace(0.5, 15, 150)[:, None]
    weights = np.exp(stats.weibull_min.logpdf(lives, shapes, scale=scales).sum(axis=2))
    ages = np.linspace(0, decision.interval, 60)
    survival = np.exp(-((ages / scales) ** shapes))
    rates = (1 - survival[..., -1]) / integrate.trapezoid(survival, ages)
    assert (rates * weights).sum() / weights.sum() == pytest.approx(1 / 30_000, rel=0.02)
    assert "shortens the interval by" in decision.reason


def test_frequent_tests_are_advised_where_they_work():
    decision = rcmsim.decide(study(valve(checking(1), life=weibull(20, 1.3)), age_unit="year")).decisions[0]
    mean_life = 20 * math.gamma(1 + 1 / 1.3)
    assert decision.policy == "failure_finding"
    assert decision.interval == pytest.approx(2 * mean_life * 2 / 10_000, rel=0.01)


def test_under_a_redesign_todays_tasks_stay_and_nothing_is_saved(cli):
    scenario(brake(INSPECTION | {"interval": 0.5, "parts": 40, "detection_probability": 0.0001}, limit=1e12))
    assert cli("decide", "study.yaml", "--out", "plan.yaml", "--json").json["decisions"][0]["policy"] == "redesign"
    assert rcmsim.load("plan.yaml").fleet.modes[0].tasks[0].interval == 0.5
    said = cli("report", "study.yaml", "--out", "report", "--runs", 2, "--set", "simulation.horizon=100").out
    assert "redesign" in said and "saves" not in said


def test_every_command_advises_the_cheapest_row_that_meets_the_limit(cli):
    project, sweep = study(brake(discard(600))), {"interval": "200:600:100"}
    found = rcmsim.evaluate(project, **sweep)
    assert (found.best.interval, found.advised.interval) == (500, 300)
    assert found.advice[0].startswith("Replace at 300 h")
    lines = cli("evaluate", "study.yaml", "--interval", "200:600:100").out.splitlines()
    assert {line[:7] for line in lines if " * " in line} == {"300 h *"}
    varied = rcmsim.sensitivity(project, vary={"modes.brake.tolerable_mtbf": [1e4, 1e5, 1e9]}, **sweep)
    assert [point.advised and point.advised.interval for point in varied.points] == [400, 200, None]
    safe = scenario(brake(discard(300)), file="safe.yaml")
    assert rcmsim.compare("study.yaml", safe).advised == "safe"
    assert rcmsim.evaluate(project, interval="500,600").advised is None


def test_the_trucks_are_still_advised_1000_hours():
    assert rcmsim.evaluate(rcmsim.load(TRUCKS, runs=2), interval="500:2500:250").advised.interval == 1000


@pytest.mark.parametrize(("family", "parameter"), [("weibull", "shape"), ("lognormal", "sigma"), ("gamma", "scale")])
def test_changing_a_fitted_parameter_keeps_the_doubt(family, parameter):
    write("lives.csv", "hours\n700\n820\n950\n1010\n1200\n")
    path = scenario(brake(discard(400), life={"fit": family, "data": "lives.csv"}))

    def mtbf(**changes):
        settings = {f"modes.brake.life{key.replace('_', '.')}": value for key, value in changes.items()}
        return rcmsim.check(rcmsim.load(path, set=settings)).risks[0].mtbf

    assert mtbf(**{f"_{parameter}": "x1"}) == pytest.approx(mtbf())
    assert mtbf(**{f"_{parameter}": "x1", "": "x0.8"}) == pytest.approx(mtbf(**{"": "x0.8"}))


def test_the_peak_of_a_hazard_is_not_the_end_of_the_search():
    part = brake(discard(parts=5000), life={"lognormal": {"mu": 3, "sigma": 0.6}}, limit=18, repair="minimal")
    life, ages = stats.lognorm(0.6, scale=math.exp(3)), np.linspace(0, 100, 100_001)[1:]
    mean_rates = np.cumsum(np.maximum.accumulate(life.pdf(ages) / life.sf(ages))) / np.arange(1, len(ages) + 1)
    decision = rcmsim.decide(study(part, age_unit="year")).decisions[0]
    assert decision.interval == pytest.approx(ages[mean_rates <= 1 / 18].max(), rel=1e-3)


def test_a_decision_that_the_plan_cannot_follow_is_provisional_and_priced_as_planned(cli):
    pipe = mode(weibull(30_000, 3), discard(2000), consequences=["operational"])
    scenario(pipe, {"id": "scald", "covered_by": "part", **SAFETY})
    decision = rcmsim.decide("study.yaml").decisions[0]
    assert decision.interval > 2000 and "scald" in decision.needs
    cli("report", "study.yaml", "--out", "report", "--runs", 2)
    page = Path("report/report.html").read_text("utf-8")
    assert "Replace, at 2,000 h" in page and "The decision is provisional" in page
    assert float(re.search(r'id="plans".*?data-value.*?data-value="(.*?)"', page, re.DOTALL)[1]) == pytest.approx(
        0.0501, 0.01
    )


def test_a_kept_task_that_adds_failures_is_named():
    assert "lower its MTBF" in rcmsim.decide(study(brake(discard(100), life=weibull(1000, 0.6)))).decisions[0].reason


def test_a_switch_is_on_the_right_side_of_todays_value():
    inspection = INSPECTION | {"interval": 0.7, "clock": "asset", "parts": 1}
    keys = {"age_unit": "year", "simulation": {"runs": 2, "lifecycles": 20}}
    limit = 0.98 * verdict(brake(inspection, life=weibull(10, 3)), **keys).mtbf
    found = rcmsim.sensitivity(study(brake(inspection, life=weibull(10, 3), limit=limit), **keys), interval=0.7)
    (switch,) = (own for own in found.advised_switches if own.parameter.path.endswith("detection_probability"))
    assert 0.58 < switch.value < 0.6 and any("Beyond that, no row is known" in own for own in found.advice)
