"""Limits and decisions for like parts, services, mandatory tasks, bookings and a register."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize
from studies import (
    DAY_SHIFT,
    SCENARIOS,
    as_written,
    discard,
    exponential,
    long_run,
    mode,
    register,
    scenario,
    study,
    weibull,
    write,
)

import rcmsim

SAFETY = {"consequences": "safety", "tolerable_mtbf": 1e4, "cause": "c", "effect": "e"}


def risk_of(*parts, **keys):
    return rcmsim.check(study(*parts, **keys)).risks[0]


def cycle(scale, interval):
    """Of age replacement with a shape of 3: the chance of failing, and the mean length."""
    return -math.expm1(-((interval / scale) ** 3)), integrate.quad(
        lambda t: math.exp(-((t / scale) ** 3)), 0, interval
    )[0]


def mtbf(scale, interval):
    failed, length = cycle(scale, interval)
    return length / failed


def test_the_limit_is_on_all_the_like_parts_together():
    risk = risk_of(mode(exponential(3e4), quantity=4, **SAFETY))
    assert (risk.status, risk.mtbf) == ("missed", pytest.approx(7500))


def test_the_limit_must_hold_on_the_hardest_asset():
    risk = risk_of(mode(exponential(1.2e4), **SAFETY), fleet=register("asset,life_factor\nA,1.5\nB,0.8\nC,1.5\n"))
    assert (risk.status, risk.mtbf) == ("missed", pytest.approx(9600))


@pytest.mark.parametrize(
    ("life", "limit", "hours"),
    [(exponential(8766), "1 year", 8766 * 11 / 20), (exponential("1 year"), 1e4, 365.25 * 2)],
)
def test_a_limit_counts_by_the_clock_of_its_own_unit(life, limit, hours):
    """The figure is in hours at the mean use, which is 11 a day."""
    part = mode(life, **SAFETY | {"tolerable_mtbf": limit})
    assert risk_of(part, fleet=register("asset,use\nyard,2\nroad,20\n")).mtbf == pytest.approx(hours)


def test_a_large_register_is_judged_no_more_kindly_than_its_assets_one_by_one():
    generator = np.random.default_rng(2)
    rows = [
        f"T{n},{use:.1f},{factor:.2f},{age:.0f}\n"
        for n, (use, factor, age) in enumerate(generator.uniform([2, 0.6, 0], [22, 1.3, 3e4], (30, 3)))
    ]
    part, heading = mode(weibull(6e4, 3), discard([25_000, "8 years"]), **SAFETY), "asset,use,life_factor,part\n"
    each = [risk_of(part, fleet=register(heading + row)).mtbf for row in rows]
    assert 0.6 * min(each) < risk_of(part, fleet=register(heading + "".join(rows))).mtbf <= min(each)


def test_a_booked_task_is_judged_a_tenth_late():
    part = mode(weibull(5000, 3), discard(1000, crew="bay"), **SAFETY)
    assert risk_of(part, crews={"bay": 1}).mtbf == pytest.approx(mtbf(5000, 1000))
    assert risk_of(part, crews={"bay": {"size": 1, "shift": DAY_SHIFT}}).mtbf == pytest.approx(mtbf(5000, 1100))


def test_a_task_is_judged_late_if_its_service_is_booked():
    part = mode(weibull(5000, 3), discard(service="A"), repair="minimal", **SAFETY)
    keys = {"services": {"A": {"interval": 1000, "crew": "bay"}}, "crews": {"bay": {"size": 1, "shift": DAY_SHIFT}}}
    assert risk_of(part, **keys).mtbf == pytest.approx(1100 / (1100 / 5000) ** 3)


def inspected(warning, **spare):
    look = {"kind": "on_condition", "interval": 100, "pf_interval": warning, "detection_probability": 0.8}
    part = mode(exponential(3000), look | {"then": {"spare": "kit"}}, **SAFETY | {"tolerable_mtbf": 5e4})
    return part, {"spares": {"kit": {"order_ahead": True, **spare}}}


@pytest.mark.parametrize(("warning", "lead_time"), [(500, 400), (exponential(600), 300), (500, exponential(200))])
def test_running_on_after_a_finding_is_judged_as_the_simulation_finds_it(warning, lead_time):
    part, keys = inspected(warning, lead_time=lead_time)
    row = as_written(study(part, **keys, **long_run(3e5)))
    assert row.failures_per_1000h.exact is None and row.risks[0].status == "missed"
    errs_by = 1000 / row.risks[0].mtbf / row.failures_per_1000h.mean
    assert 0.95 < errs_by < (1.15 if isinstance(lead_time, int) else 2)


def test_a_limit_that_holds_only_with_a_full_shelf_is_unknown():
    part, keys = inspected(500, lead_time=400, stock=3)
    assert (risk_of(part, **keys).status, risk_of(part, **keys).lacks) == ("unknown", ("empty_shelf",))
    part, keys = inspected(500, lead_time=10, stock=3)
    assert risk_of(part, **keys).status == "met"


def test_a_hidden_part_lies_failed_while_its_spare_is_on_the_way():
    test = {"kind": "failure_finding", "interval": 200, "then": {"spare": "kit"}}
    part = mode(exponential(1e4), test, evident=False, demand={"mean_interval": 5000}, **SAFETY)
    row = as_written(study(part, spares={"kit": {"order_ahead": True, "lead_time": 500}}, **long_run(3e6)))
    assert 0.97 < 1000 / row.risks[0].mtbf / row.modes["part"].multiple_failures_per_1000h.mean < 1.2


def test_an_inspection_that_the_spare_cannot_follow_in_time_is_a_gap_and_is_not_advised():
    part, keys = inspected(500, lead_time=600)
    project = study(part, **keys)
    assert "once the spare has come" in " ".join(gap.message for gap in rcmsim.check(project).findings)
    assert rcmsim.decide(project).decisions[0].policy == "redesign"


def test_one_interval_is_chosen_for_assets_whose_lives_differ():
    def cost(interval):
        cycles = ((use, *cycle(5000 * factor, interval)) for use, factor in ((20, 0.5), (5, 1.2)))
        return sum(use * (100 + 400 * failed) / length for use, failed, length in cycles) / 25

    best = optimize.minimize_scalar(cost, bounds=(500, 5000))
    project = study(
        mode(weibull(5000, 3), discard(), quantity=2), fleet=register("asset,use,life_factor\nA,20,0.5\nB,5,1.2\n")
    )
    decision = rcmsim.decide(project).decisions[0]
    assert (decision.interval, decision.cost_per_hour) == pytest.approx((best.x, 2 * best.fun), rel=1e-4)
    assert rcmsim.evaluate(project).optimum.interval == pytest.approx(best.x, rel=1e-4)


def test_no_command_drops_or_moves_a_mandatory_task(cli):
    path = scenario(mode(exponential(5000), discard("10 weeks", mandatory=True), consequences="operational"))
    decision = cli("decide", path, "--out", "plan.yaml", "--json").json["decisions"][0]
    assert (decision["policy"], decision["interval"], decision["mandatory"]) == ("discard", 1680, True)
    for file in (path, "plan.yaml"):
        rows = cli("evaluate", file, "--json").json["results"]
        assert [row["cost_per_hour"]["exact"] for row in rows] == pytest.approx([decision["cost_per_hour"]] * 2)
    assert "mandatory" in cli("evaluate", path, "--task", "part-0", "--interval", 500, status=2).err
    assert "mandatory" in cli("optimise", path, "--set", "planning.periods=4", status=2).err


def test_a_task_is_added_beside_a_mandatory_one_that_is_not_enough():
    part = mode(weibull(5000, 3), discard(4000, mandatory=True), discard(), **SAFETY | {"tolerable_mtbf": 1e5})
    result = rcmsim.decide(study(part))
    assert result.decisions[0].with_tasks == {"part-0": 4000} and result.risks[0].status == "met"
    assert mtbf(5000, result.decisions[0].interval) == pytest.approx(1e5, rel=0.06)


@pytest.mark.parametrize(
    ("limit", "service"), [({}, "C"), ({"tolerable_mtbf": 1e5}, "B"), ({"tolerable_mtbf": 1e7}, None)]
)
def test_a_task_in_a_service_goes_to_the_best_service(cli, limit, service):
    services = {name: {"interval": hours, "parts": 1} for name, hours in {"A": 250, "B": 1000, "C": 2000}.items()}
    part = mode(weibull(5000, 3), discard(service="A"), repair="minimal", **(SAFETY | limit if limit else {}))
    path = scenario(part, services=services, scheduled={"wait": 10, "downtime_rate": 100})
    decision = cli("decide", path, "--out", "plan.yaml", "--json").json["decisions"][0]
    assert decision["service"] == service
    planned = cli("evaluate", "plan.yaml", "--runs", 2, "--json").json["results"][0]
    assert planned["interval"] == pytest.approx(decision["interval"], rel=0.001)
    assert set(planned["services"]) == set(services) and {risk["status"] for risk in planned["risks"]} <= {"met"}


def test_a_monthly_inspection_is_too_late_for_the_busiest_asset():
    part = mode(weibull(5000, 3), {"kind": "on_condition", "interval": "1 month", "pf_interval": 500}, cause="c")
    for busiest, is_gap in ((16, False), (17, True)):
        gaps = rcmsim.check(study(part, fleet=register(f"asset,use\nA,2\nB,{busiest}\n"))).findings
        assert any("cannot work" in gap.message for gap in gaps) == is_gap


def test_a_worksheet_by_itself_does_not_know_how_often_its_services_are_done():
    write("sheet.yaml", (SCENARIOS.parent / "worksheets" / "haul-truck.yaml").read_text("utf-8"))
    brakes = rcmsim.check("sheet.yaml").risks[0]
    assert (brakes.mode, brakes.status, brakes.lacks) == ("brakes", "unknown", ("services",))


def test_the_haul_trucks_go_through_every_command(cli):
    trucks, quick = SCENARIOS / "haul-trucks.yaml", ("--runs", 2)
    assert "No gaps" in cli("check", trucks).out
    assert {risk["status"] for risk in cli("decide", trucks, "--out", "plan.yaml", "--json").json["risks"]} == {"met"}
    assert cli("compare", trucks, "plan.yaml", *quick, "--json").json["advised"]
    points = cli("sensitivity", trucks, "--vary", "crews.bays=1,4", *quick, "--json").json["points"]
    assert points[0]["best"]["availability"]["mean"] < points[1]["best"]["availability"]["mean"] - 0.005
    cli("report", trucks, "--as-written", "--out", "report", *quick)


def test_a_mandatory_task_that_comes_too_seldom_is_named_with_an_interval_that_would_do():
    part = mode(weibull(2000, 3), discard(1500, mandatory=True), **SAFETY)
    enough = optimize.brentq(lambda interval: mtbf(2000, interval) - 1e4, 100, 1500)
    reason = rcmsim.decide(study(part)).decisions[0].reason
    assert f"Shorten it to {enough // 10 * 10:.0f} h" in reason and "compulsory" not in reason


def test_a_setting_of_null_takes_a_service_out():
    path = scenario(mode(exponential(1000)), services={"A": {"interval": 100, "parts": 50}})
    with_it, without = (rcmsim.evaluate(rcmsim.load(path, set=own)) for own in ({}, {"services.A": None}))
    saved = with_it.results[0].cost_per_hour.exact - without.results[0].cost_per_hour.exact
    assert saved == pytest.approx(0.5)
