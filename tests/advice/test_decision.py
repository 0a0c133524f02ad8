from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from studies import SCENARIOS, TRUCKS, discard, exponential, mode, power_law, study, weibull, write

import rcmsim

LIFE = stats.weibull_min(3, scale=2000)


def decided(*tasks, life=weibull(2000, 3), **keys):  # noqa: B008
    return rcmsim.decide(
        study(mode(life, *tasks, **{"consequences": ["operational"], **keys})), engine="fast"
    ).decisions[0]


def running(interval):
    return integrate.quad(LIFE.sf, 0, interval)[0]


def test_cost_alone_decides_an_operational_mode():
    best = optimize.minimize_scalar(lambda t: (100 + 400 * LIFE.cdf(t)) / running(t), bounds=(100, 3000))
    found = decided(discard())
    assert (found.policy, found.interval, found.cost_per_hour) == (
        "discard",
        pytest.approx(best.x, rel=1e-4),
        pytest.approx(best.fun),
    )
    assert decided(discard(parts=600)).policy == decided(discard(), life=exponential(900)).policy == "run_to_failure"


def test_safety_comes_before_cost_and_the_reason_says_what_it_costs():
    found = decided(discard(), consequences=["safety"], tolerable_mtbf=60_000)
    assert found.interval == pytest.approx(
        optimize.brentq(lambda t: running(t) / LIFE.cdf(t) - 60_000, 100, 2000), rel=1e-5
    )
    assert found.mtbf >= 60_000 and "less, but is ruled out" in found.reason
    assert (
        decided(discard(), life=exponential(900), consequences=["safety"], tolerable_mtbf=60_000).policy == "redesign"
    )
    assert decided(consequences=["environmental"], tolerable_mtbf=100).policy == "run_to_failure"


def test_without_a_tolerable_mtbf_it_asks_and_never_advises_running_to_failure():
    found = decided(discard(parts=600), consequences=["safety"])
    assert (found.policy, found.interval) == ("discard", pytest.approx(LIFE.ppf(0.1)))
    assert "tolerable_mtbf" in found.needs and decided(consequences=["safety"]).policy == "redesign"


def test_failure_finding_meets_the_limit_on_multiple_failures():
    hidden = {"evident": False, "demand": {"mean_interval": 1e5}, "consequences": ["safety"], "tolerable_mtbf": 1e8}
    found = decided({"kind": "failure_finding", "clock": "asset", "overhead": 5}, life=exponential(1e5), **hidden)
    assert found.interval == pytest.approx(2 * 1e5 * 1e5 / 1e8, rel=0.005)  # the textbook's approximation


def test_an_inspection_stays_within_half_the_p_f_interval_by_formula_or_by_simulation():
    task = {"kind": "on_condition", "pf_interval": 300, "overhead": 8, "then": {"parts": 20}}
    by_age, by_asset = (decided(task | {"clock": clock}, life=exponential(2000)) for clock in ("age", "asset"))
    assert (by_age.method, by_asset.method) == ("formula", "simulation")
    assert by_asset.interval == by_age.interval == 150
    assert by_asset.cost_per_hour == pytest.approx(by_age.cost_per_hour, rel=0.05)


def test_a_mode_that_only_gets_worse_is_overhauled():
    assert decided(discard(), life=power_law(1e-12, 2)).interval == pytest.approx(np.sqrt(100 / 500 / 1e-12), rel=1e-5)


def test_a_mode_with_no_life_gets_the_default_action_and_what_would_settle_it():
    modes = [
        {"id": "a", "consequences": "safety"},
        {"id": "b", "evident": False},
        {"id": "c", "consequences": "operational"},
    ]
    found = rcmsim.decide(study(*modes)).decisions
    assert [own.policy for own in found] == ["redesign", "failure_finding", "run_to_failure"]
    assert all("life" in own.needs for own in found)


def test_the_examples_pass_check_and_show_every_outcome():
    for name in ("truck-cooling", "trucks", "pump-set", "starter/scenario"):
        assert rcmsim.check(SCENARIOS / f"{name}.yaml").findings == ()
    pumps = {own.mode: (own.policy, own.rank) for own in rcmsim.decide(SCENARIOS / "pump-set.yaml").decisions}
    assert pumps == {
        "bearing": ("on_condition", 4),
        "contactor": ("run_to_failure", 3),
        "hose": ("redesign", 2),
        "relief-valve": ("failure_finding", 1),
    }
    assert {own.policy for own in rcmsim.decide(SCENARIOS / "trucks.yaml").decisions} == {"discard"}


def test_the_written_plan_costs_what_was_decided(cli):
    Path("plans").mkdir()
    chosen = cli(
        "decide", TRUCKS, "--set", "modes.cooling.corrective.parts=9000", "--runs", 2, "--out", "plans/a.yaml", "--json"
    )
    row = cli("evaluate", "plans/a.yaml", "--json", "--engine", "fast").json["results"][0]
    assert row["cost_per_hour"]["exact"] == pytest.approx(chosen.json["decisions"][0]["cost_per_hour"], rel=1e-5)


GAPS = """format: 1
context: Duty pump
functions:
  - {id: F1, statement: Hold}
  - id: F2
    statement: Pump
    failures:
      - {id: A, statement: No flow}
      - id: B
        statement: Low flow
        modes:
          - {id: blank}
          - {id: hidden, <<: &known {cause: c, effect: e, consequences: operational}, evident: no}
          - {id: unsafe, <<: *known, consequences: safety}
          - {id: ageless, <<: *known, life: {exponential: {mean: 9}}, tasks: {kind: discard, interval: 4}}
          - {id: late, <<: *known, tasks: {kind: on_condition, interval: 2 weeks, pf_interval: 9 days}}
          - {id: often, <<: *known, consequences: safety, tolerable_mtbf: 99, life: 9,
             tasks: {kind: discard, interval: 10}}
          - {id: sound, <<: *known}
"""


def test_check_reports_every_gap_at_once_with_its_line(cli):
    findings = cli("check", write("gaps.yaml", GAPS), "--json", status=1).json["findings"]
    expected = [(4, 2), (8, 3), (12, 3), (12, 4), (12, 5), (13, 7), (14, 7), (15, 6), (16, 6), (17, 3), (17, 6)]
    assert [(own["line"], own["question"]) for own in findings] == expected
    assert {own["file"] for own in findings} == {"gaps.yaml"}
