"""Advice on a plant, against closed forms and against what the simulator finds."""

import math
from pathlib import Path

import numpy as np
import pytest
from plant_chains import chain
from studies import (
    SCENARIOS,
    agrees,
    as_written,
    discard,
    exponential,
    failing,
    group,
    mode,
    over,
    plant,
    study,
    weibull,
)

import rcmsim
from rcmsim.advice.ranking import comparable_costs
from rcmsim.theory.plants.conditions import conditions_of

STATION = SCENARIOS / "pumping-station.yaml"
MAINS = group(mode(exponential(500), id="cut", corrective={"duration": 4}))


def proof_test(interval="1 month", **keys):
    return {"kind": "failure_finding", "clock": "asset", "interval": interval, "overhead": 20, "then": {}, **keys}


def battery(*tasks, hours=1, **keys):
    repair = {"duration": hours}
    return mode(exponential("6 months"), *tasks, id="battery", corrective=repair, evident=False, demand="start", **keys)


def no_start(chance, hours=5, name="start", **keys):
    return {"id": name, "fails_on_start": chance, "corrective": {"duration": hours}, **keys}


def generator_plant(*modes, **keys):
    return plant({"mains": MAINS, "generator": group(*modes, backup_for="mains")}, **keys)


def decision_for(project, name):
    return next(each for each in rcmsim.decide(project).decisions if each.mode == name)


def test_an_asset_in_series_is_decided_like_a_fleet_whose_downtime_costs_the_lost_output():
    part = mode(weibull(2000, 3), discard(duration=4), corrective={"duration": 30, "parts": 500})
    rates = {"emergency": {"downtime_rate": 1000}, "scheduled": {"downtime_rate": 1000}}
    alone, in_plant = decision_for(study(part, **rates), "part"), decision_for(plant({"a": group(part)}), "part")
    assert in_plant.interval == pytest.approx(alone.interval, rel=2e-3)


def test_an_hour_stopped_is_charged_with_the_output_that_it_is_expected_to_lose():
    project = plant({"pumps": group(failing("pump", 300, 40), size=3, needed=2)})
    down = 40 / 340  # half the output is lost unless both others are running
    assert conditions_of(project.fleet).price_of(project.fleet.modes[0].corrective) == pytest.approx(
        500 * (1 - (1 - down) ** 2), rel=1e-3
    )


@pytest.mark.parametrize(("hours", "lost"), [(1, 1), (24, 4)])
def test_the_repair_after_a_failed_call_is_charged_for_as_long_as_the_asset_was_needed(hours, lost):
    decision = decision_for(generator_plant(battery(proof_test(), hours=hours, age_unit="month")), "battery")
    months = np.geomspace(0.1, 3, 3000)
    pace = (1 / 4383 + 1 / 504) * 730.5 * months
    flat = 730.5 * months / 4383 / pace * (1 + np.expm1(-pace) / pace)
    also_needed_again = (hours - lost) * 4 / 504
    cost = 20 / (730.5 * months) + flat / 504 * 1000 * (lost + also_needed_again)
    assert decision.interval == pytest.approx(months[cost.argmin()], rel=0.02)
    assert decision.cost_per_hour == pytest.approx(cost.min(), rel=0.02)


def test_a_standby_that_ages_by_the_calendar_is_tested_by_the_calendar_whatever_its_unit(cli):
    generator_plant(battery(proof_test(None)))
    assert " days" in cli("decide", "study.yaml", "--out", "decided.yaml").out
    assert as_written(rcmsim.load("decided.yaml")).modes["battery"].unprotected.mean < 0.06


STANDING_BY = {
    "duty and standby": {"a": group(failing("a", 900, 30), no_start(0.05), size=2, needed=1, standby=True)},
    "two of four": {"a": group(failing("a", 500, 40), no_start(0.1), battery(), size=4, needed=2, standby=True)},
    "planned stops": {
        "a": group(
            mode(weibull(3000, 3), discard(1000, duration=12), corrective={"duration": exponential(50)}),
            no_start(0.05),
            size=3,
            needed=2,
            standby=True,
        )
    },
    "a generator": {
        "m": MAINS,
        "a": group(battery(proof_test()), no_start(0.05), failing("a", 200, 3), backup_for="m"),
    },
    "a second backup": {
        "m": MAINS,
        "first": group(no_start(0.2, name="first"), backup_for="m"),
        "a": group(no_start(0.2), backup_for="first"),
    },
    "a spare for two of three": {
        "m": group(failing("m", 400, 40), size=3, needed=2),
        "a": group(no_start(0.2), failing("a", 400, 40), backup_for="m"),
    },
}


@pytest.mark.parametrize("groups", STANDING_BY.values(), ids=STANDING_BY)
def test_the_estimated_calls_and_loss_are_near_those_of_the_simulator(groups):
    project = plant(groups, simulation=over(4e6))
    row, conditions = as_written(project), conditions_of(project.fleet)
    start = conditions.as_used(next(each for each in project.fleet.modes if each.id == "start"))
    failed_calls = 1000 * row.groups["a"].in_service / start.life.mean
    assert 0.97 < failed_calls / row.modes["start"].failures_per_1000h.mean < 1.4
    assert conditions.expected_loss[0] == pytest.approx(1 - row.plant.output.mean, rel=0.3)


def test_the_limit_of_a_failure_to_start_is_on_the_mean_time_between_calls_that_fail():
    def risk(tolerable):
        return rcmsim.check(generator_plant(no_start(0.02, consequences="safety", tolerable_mtbf=tolerable))).risks[0]

    assert risk("2 years").mtbf == pytest.approx(504 / 0.02, rel=1e-3)
    assert (risk("2 years").status, risk("3 years").status) == ("met", "missed")


GRAVE = {"consequences": "safety", "tolerable_mtbf": "1 year"}
MONTHLY = {"services": {"monthly": {"interval": "1 month", "duration": 4, "groups": ["m"]}}}
WEARING = mode(weibull(3000, 4), id="m", corrective={"duration": 10})
COMING_TOGETHER = {
    "both running pumps stop for one service": (
        {"m": group(failing("m", 1e8, 10), size=2, needed=1), "a": group(no_start(0.1, **GRAVE), backup_for="m")},
        MONTHLY,
    ),
    "each pump that is called is due for the service too": (
        {"m": group(failing("m", 4000, 10), no_start(0.1, **GRAVE), size=4, needed=1, standby=True)},
        MONTHLY,
    ),
    "wear calls at even intervals": (
        {"m": group(WEARING), "a": group(battery(**GRAVE), backup_for="m")},
        {},
    ),
    "a backup stops for its task while it runs, because the next covers": (
        {
            "m": group(failing("m", 400, 30)),
            "first": group(mode(weibull(5000, 4), discard(100, duration=2)), backup_for="m"),
            "a": group(no_start(0.1, **GRAVE), backup_for="first"),
        },
        {},
    ),
    "failed calls use up the pumps that stand by": (
        {
            "m": group(failing("m", 400, 30), no_start(0.3, 1, name="stuck"), size=3, needed=1, standby=True),
            "a": group(no_start(0.1, **GRAVE), backup_for="m"),
        },
        {},
    ),
}


@pytest.mark.parametrize(("groups", "keys"), COMING_TOGETHER.values(), ids=COMING_TOGETHER)
def test_calls_fail_no_more_often_than_a_limit_is_judged_on_where_stops_come_together(groups, keys):
    project = plant(groups, simulation=over(1e6), **keys)
    row = as_written(project)
    (risk,) = row.risks
    part = next(each for each in project.fleet.modes if each.id == risk.mode)
    seen = row.modes[part.id].failures_per_1000h if part.evident else row.modes[part.id].multiple_failures_per_1000h
    judged_on = 1000 * row.groups[part.group].in_service / (risk.mtbf * part.unit_hours)
    assert 0 < seen.low < judged_on < 20 * seen.mean


@pytest.mark.parametrize("size", [2, 3])
def test_backups_that_cover_for_each_other_are_tested_about_as_often_as_the_simulator_finds_best(cli, size):
    test = proof_test("3 months", overhead=150, stops=False)
    part = mode(exponential("1 year"), test, id="battery", corrective={"duration": 8}, evident=False, demand="start")
    mains = group(mode(exponential("4 months"), id="cut", corrective={"duration": 4}))
    groups = {"mains": mains, "generators": group(part | {"age_unit": "month"}, size=size, backup_for="mains")}
    project = plant(groups, plant={"lost_output_rate": 30_000}, simulation=over(2e7))
    cli("decide", "study.yaml", "--out", "decided.yaml")
    rows = rcmsim.evaluate(project, interval=[1, 2, 3, 4, 6, 12], engine="fast").results
    assert as_written(rcmsim.load("decided.yaml")).cost_per_hour.mean < 1.15 * min(r.cost_per_hour.mean for r in rows)


def test_the_model_of_rare_outages_does_not_overrule_those_that_the_runs_met():
    groups = {"m": group(failing("m", 40_000, 10), size=2, needed=1), "a": group(no_start(0.1), backup_for="m")}
    row = as_written(plant(groups, simulation={"horizon": "3 years", "runs": 20}, **MONTHLY))
    assert 10 < row.plant.outages_seen < 100
    assert row.cost_per_hour.low * 0.99 < comparable_costs([row])[0] < row.cost_per_hour.high


def test_a_backup_that_is_tested_by_the_hours_it_runs_gets_a_warning():
    assert "a backup hardly runs" in generator_plant(battery(proof_test(720))).fleet.notes[0]
    assert not generator_plant(battery(proof_test("30 days"))).fleet.notes


def test_a_mode_that_is_never_called_is_not_settled_by_life_data():
    for part in (no_start(0.02), battery(proof_test())):
        (decision,) = rcmsim.decide(study(part)).decisions
        assert "put it in a backup" in decision.needs and "that never happens here" in decision.reason


def test_a_limit_that_rests_on_calls_is_unknown_where_nothing_is_ever_called():
    for part in (no_start(0.02), battery(proof_test())):
        found = rcmsim.check(study(part | {"consequences": "safety", "tolerable_mtbf": "1 year"}))
        assert (found.risks[0].status, found.risks[0].lacks) == ("unknown", ("calls",))
        assert "none is ever called here" in found.notes[0]


@pytest.mark.parametrize("command", ["decide", "plan"])
def test_a_limit_is_met_with_the_calls_that_the_new_plan_itself_makes(cli, command):
    seal = mode(weibull(3000, 4), discard(duration=2), id="seal", corrective={"duration": 30, "parts": 9000})
    valve = battery(proof_test(None, stops=False), consequences="safety", tolerable_mtbf="10 years", age_unit="month")
    plant({"pumps": group(seal, valve, size=2, needed=1, standby=True)}, simulation=over(400_000))
    assert cli(command, "study.yaml", "--out", "new.yaml", "--json").json["risks"][0]["status"] == "met"
    row = as_written(rcmsim.load("new.yaml", runs=200))
    between = 1000 * row.groups["pumps"].in_service / row.modes["battery"].multiple_failures_per_1000h.mean
    assert 10 < between / 8766 < 35


def test_a_test_that_stops_the_duty_pump_cannot_make_failed_calls_rare_because_it_calls_the_other():
    valve = battery(proof_test(duration=1), consequences="safety", tolerable_mtbf="10 years", age_unit="month")
    project = plant(
        {"pumps": group(valve, failing("pump", 9000, 5), size=2, needed=1, standby=True)}, simulation=over(400_000)
    )
    row = as_written(project)
    between = 1000 * row.groups["pumps"].in_service / row.modes["battery"].multiple_failures_per_1000h.mean
    assert 0.4 * between < row.risks[0].mtbf * 730.5 < between
    assert decision_for(project, "battery").policy == "redesign"


def test_the_duty_asset_is_held_to_its_limit_as_if_it_ran_all_the_time():
    part = failing("leak", 50_000, 10, consequences="environmental", tolerable_mtbf="8 years")
    (risk,) = rcmsim.check(plant({"pumps": group(part, size=2, needed=1, standby=True)})).risks
    assert (risk.status, risk.mtbf) == ("missed", pytest.approx(50_000))


def test_an_outage_that_no_run_met_still_counts():
    def pumps(size, file):
        groups = {"pumps": group(failing("pump", 40_000, 10), size=size, needed=1, standby=True, yearly_cost=100)}
        return plant(groups, file, plant={"lost_output_rate": 1e6}, simulation={"horizon": "10 years"})

    found = rcmsim.compare(pumps(2, "two.yaml"), pumps(3, "three.yaml"), engine="fast")
    two, load = found.results[0], 10 / 40_000
    assert two.plant.outages_seen == 0 and two.plant.outages_per_year.high > 0
    assert two.cost_estimates["lost_output"].high >= 0.8 * 1e6 * load**2 / 2 and two.availability.low < 1
    assert found.advised == "three" and any("had no outage" in note for note in found.notes)


@pytest.mark.parametrize(("yearly_cost", "floor"), [(70_128, None), (400_000, None), (1e7, 0.95)])
def test_plan_has_as_many_pumps_as_their_markov_chain_says_pay(cli, yearly_cost, floor):
    rates, costs = {"pumps": {"mtbf": 300, "repair": 40, "start": 0, "fitters": 9}}, {}
    for size in range(2, 7):
        availability, output = chain({"pumps": {"size": size, "needed": 2, "standby": True}}, "pumps", rates)
        costs |= {size: 1000 * (1 - output) + size * yearly_cost / 8766} if availability >= (floor or 0) else {}
    plant(
        {"pumps": group(failing("pump", 300, 40), size=2, standby=True, yearly_cost=yearly_cost)}, simulation=over(2e5)
    )
    found = cli(
        "plan", "study.yaml", "--json", "--out", "new.yaml", *(["--min-availability", floor] if floor else [])
    ).json
    best = min(costs, key=costs.get)
    assert found["groups"]["pumps"] == {"size": best, "was": 2}
    assert any(sentence.startswith("One more asset in pumps") for sentence in found["advice"])
    assert sum(step["per_year"] for step in found["savings"]) == pytest.approx(found["saving_per_year"]["mean"])
    assert agrees(as_written(rcmsim.load("new.yaml")).cost_per_hour, costs[best])


def test_a_forecast_keeps_lost_output_out_of_the_spend_and_ownership_in_it():
    project = plant({"pumps": group(failing("pump", 300, 40), size=3, needed=2, yearly_cost=5000)})
    year = rcmsim.forecast(project, years=2, engine="fast").years[1]
    assert year.spend.mean == pytest.approx(15_000) and agrees(year.availability, 0.961734)
    assert agrees(year.cost, 15_000 + 19.947 * 8766, 0.05)


def test_sensitivity_finds_that_dearer_output_calls_for_more_tests():
    project = generator_plant(battery(proof_test(), age_unit="month"), simulation=over(1e6))
    found = rcmsim.sensitivity(
        project, interval=[0.25, 0.5, 1], vary={"plant.lost_output_rate": [400, 8000]}, engine="fast"
    )
    assert [point.advised.interval for point in found.points] == [1, 0.25]


def test_a_schedule_is_for_one_group_with_the_output_that_its_stops_lose(cli):
    part = mode(weibull(3000, 3), discard(duration=4), corrective={"duration": 30, "parts": 500})
    planning = {"planning": {"periods": 12, "period": 500}}
    rates = {"emergency": {"downtime_rate": 1000}, "scheduled": {"downtime_rate": 1000}}
    alone = rcmsim.optimise(study(part, **rates, **planning))
    groups = {"fan": group(part), "pumps": group(failing("pump", 1e9, 1), size=2, needed=1, standby=True)}
    assert rcmsim.optimise(plant(groups, **planning), group="fan").cost == pytest.approx(alone.cost, rel=1e-3)
    cli("optimise", "study.yaml", "--group", "fan", "--out", "dates.csv")
    assert cli("evaluate", "study.yaml", "--schedule", "dates.csv", "--group", "fan", "--json").json["expected"]["cost"]
    assert "Name it with --group: fan." in cli("optimise", "study.yaml", status=2).err
    assert "its assets stand by" in cli("optimise", "study.yaml", "--group", "pumps", status=2).err


def test_a_plant_is_not_compared_with_a_fleet():
    with pytest.raises(rcmsim.InputError, match="cannot be compared"):
        rcmsim.compare(plant({"a": MAINS}, "plant.yaml"), study(failing("pump", 300, 40)))


def test_the_block_diagram_names_every_group_with_its_share_of_the_loss(cli):
    groups = {name: group(failing(name, 500, 20)) for name in ["in$let<b>", *"abcdef", "apart"]}
    layout = ["in$let<b>", {"needed": 1, "of": [list("abcde"), "f"]}]
    plant(groups, plant={"lost_output_rate": 9, "layout": layout}, simulation=over(1e5))
    found = cli("evaluate", "study.yaml", "--plot", "blocks.svg", "--json", "--engine", "fast").json["results"][0]
    drawn = Path("blocks.svg").read_text()
    assert all(f">{name}<" in drawn for name in ("in$let&lt;b&gt;", *"abcdef", "apart", "1 of 2 needed"))
    assert f">{100 * found['groups']['in$let<b>']['share_of_loss']:.0f} % of the loss<" in drawn
    assert math.fsum(loss["share"] for loss in found["plant"]["losses"]) == pytest.approx(1)


def test_the_example_has_no_gap_and_its_report_is_written(cli):
    assert rcmsim.check(STATION).findings == ()
    cli("report", STATION, "--as-written", "--runs", 2, "--engine", "fast", "--out", "report")
    assert "The plant has 7 assets in 5 groups" in Path("report/report.html").read_text()


def test_the_parts_of_a_pump_that_may_be_on_duty_are_listed_as_if_it_ran_all_the_time():
    seal = mode(weibull(5000, 3), discard(4500), age=2000)
    result = rcmsim.forecast(plant({"pumps": group(seal, size=2, needed=1, standby=True)}, simulation={"runs": 2}))
    (part,) = result.due
    assert part.chance_of_failure == pytest.approx(1 - math.exp(0.4**3 - ((2000 + 90 * 24) / 5000) ** 3), rel=1e-3)
    assert (part.age, part.due_in_days) == pytest.approx((2000, 2500 / 24))


def test_a_spare_on_the_shelf_is_chosen_over_a_dearer_pump_that_would_cover_for_its_lead_time():
    bearing = mode(exponential(20_000), corrective={"duration": 20, "parts": 4000, "spare": "bearing"})
    project = plant(
        {"pumps": group(bearing, size=2, needed=1, standby=True, yearly_cost=4000)},
        spares={"bearing": {"stock": 0, "lead_time": "6 weeks", "holding_cost": 450}},
        plant={"lost_output_rate": 1500},
    )
    result = rcmsim.plan(project)
    assert (result.groups["pumps"].size, result.spares["bearing"].stock) == (2, 1)
    assert any(sentence.startswith("Buying 1 more of bearing") for sentence in result.advice)


def test_a_life_by_the_calendar_on_a_pump_that_stands_by_gets_a_warning():
    def notes(life):
        return " ".join(plant({"pumps": group(mode({"mtbf": life}), size=2, needed=1, standby=True)}).fleet.notes)

    assert "stands idle wears" in notes("3 months") and "stands idle wears" not in notes("2000 h")


@pytest.mark.parametrize(("size", "lost_output_rate", "chosen"), [(2, 5000, 3), (3, 20, 2)])
def test_a_size_may_be_chosen_at_which_a_failure_to_start_comes_or_goes(cli, size, lost_output_rate, chosen):
    starter = {"id": "a-starter", "fails_on_start": 0.02, "corrective": {"duration": 2}}
    seal = mode(weibull(5000, 3), discard(4000, duration=4), corrective={"duration": 30, "parts": 900})
    pumps = group(starter, seal, size=size, needed=2, standby=True, yearly_cost=9000)
    plant({"pumps": pumps}, plant={"lost_output_rate": lost_output_rate}, simulation={"runs": 8})
    assert "The proposed plan costs" in cli("report", "study.yaml", "--out", "r").out
    assert f"Change pumps from {size} to {chosen} assets" in Path("r/report.html").read_text("utf-8")
