"""Jobs that do not stop the asset, like parts, services, and parts that are ordered ahead."""

import math

import pytest
from studies import EVERLASTING, agrees, as_written, discard, events_of, exponential, long_run, mode, study, weibull

import rcmsim

CIRCUMSTANCES = {"emergency": {"wait": 5, "downtime_rate": 300}, "scheduled": {"wait": 2, "downtime_rate": 100}}


def once(horizon):
    return {"simulation": {"horizon": horizon, "runs": 1}}


def test_a_job_that_does_not_stop_the_asset_costs_only_its_work():
    repair = {"duration": 2, "labour_rate": 50, "people": 2, "parts": 30, "stops": False, "crew": "field"}
    row = as_written(
        study(mode(exponential(1000), corrective=repair), crews={"field": 1}, **CIRCUMSTANCES, **long_run(1e5))
    )
    assert row.cost_per_hour.exact == pytest.approx(0.23) and agrees(row.cost_per_hour, 0.23)
    assert row.availability.mean == 1
    assert agrees(row.crews["field"].utilisation, 20 * 2 / 1000)


def test_a_job_that_does_not_stop_the_asset_gives_no_opportunity():
    lamp = mode({"constant": 100}, id="lamp", corrective={"stops": False})
    belt = mode(EVERLASTING, discard(1000, opportunity_age=50), id="belt")
    assert [row["time"] for row in events_of(study(lamp, belt, **once(1050))) if row["mode"] == "belt"] == [1000]


def test_parts_that_are_owed_are_served_before_a_later_job():
    lamp = mode({"constant": 10}, id="lamp", corrective={"stops": False, "spare": "kit"})
    belt = mode({"constant": 95}, id="belt", corrective={"spare": "kit"})
    project = study(lamp, belt, spares={"kit": {"stock": 2, "lead_time": 100}}, **once(300))
    for engine in ("simpy", "fast"):  # nine lamps have had the stock and the orders of hours 10 to 70
        assert next(row["stopped"] for row in events_of(project, engine) if row["mode"] == "belt") == 80 + 100 - 95


def test_like_parts_are_so_many_modes():
    def tyre(name, **keys):
        return mode(weibull(5000, 3), discard(2500, duration=1), id=name, corrective={"duration": 2}, **keys)

    keys = CIRCUMSTANCES | long_run(2e5)
    together, apart = (as_written(study(*parts, **keys)) for parts in ([tyre("t", quantity=3)], map(tyre, "abc")))
    for name in ("cost_per_hour", "availability", "failures_per_1000h"):
        assert getattr(together, name).exact == pytest.approx(getattr(apart, name).exact)
        assert agrees(getattr(together, name), getattr(apart, name).exact)


def test_services_and_the_like_parts_in_them_share_one_wait():
    services = {"A": {"interval": 250, "duration": 1, "parts": 400}, "B": {"interval": 1000, "duration": 3}}
    part = mode(EVERLASTING, discard(service="B", duration=0.5), quantity=4)
    result = rcmsim.evaluate(study(part, services=services, **CIRCUMSTANCES, **long_run(1e6, 2, 2)))
    alone = (4 * (400 + 100 * (1 + 2)) + 100 * 3) / 1000
    for row, cost in zip(result.results, (alone + 4 * (100 + 50) / 1000, alone), strict=True):
        assert (row.cost_per_hour.exact, row.cost_per_hour.mean) == pytest.approx([cost] * 2, rel=0.002)
    assert result.results[0].services["A"].cost_per_hour.exact == pytest.approx(2.8)


def test_a_task_on_a_mode_with_no_life_is_costed_in_every_plan():
    oil = {"id": "oil", "tasks": [discard(250, parts=500), {"kind": "failure_finding", "interval": 100, "parts": 7}]}
    result = rcmsim.evaluate(study(mode(exponential(4000), corrective={"parts": 400}), oil))
    for row in result.results:
        assert row.cost_per_hour.exact == pytest.approx(0.1 + 2 + 0.07)
        assert row.modes_without_life["oil"].cost_per_hour.mean == pytest.approx(2.07, rel=0.002)
    assert "prevents nothing that is simulated: discard-oil and failure_finding-oil" in " ".join(result.notes)


def test_a_task_on_a_mode_with_no_life_that_cannot_be_costed_does_not_keep_a_study_from_opening():
    result = rcmsim.evaluate(study(mode(exponential(4000)), {"id": "oil", "tasks": [discard("5000 km")]}))
    assert result.results[0].cost_per_hour.exact == pytest.approx(500 / 4000)
    assert '"discard-oil" is left out of the costs' in " ".join(result.notes)


@pytest.mark.parametrize(("order_ahead", "stopped"), [(True, 4), (False, 724)])
def test_a_planned_part_is_ordered_ahead(order_ahead, stopped):
    spares = {"pump": {"lead_time": "30 days", "order_ahead": order_ahead}}
    project = study(mode(EVERLASTING, discard(1000, duration=4, spare="pump")), spares=spares, **once(2000))
    assert events_of(project)[0]["stopped"] == stopped


def after_a_finding(life, *others, stock=0, assets=1):
    look = {"kind": "on_condition", "interval": 100, "pf_interval": life - 150, "then": {"duration": 5, "spare": "kit"}}
    part = mode({"constant": life}, look, corrective={"duration": 9, "spare": "kit"})
    spares = {"kit": {"stock": stock, "lead_time": 250, "order_ahead": True}}
    events = events_of(study(part, *others, spares=spares, fleet={"size": assets}, **once(470)))
    renewals = ("failure", "renewal_on_finding")
    return [
        (row["event"], row["time"], row["stopped"])
        for row in events
        if row["event"] in renewals and row["mode"] == "part"
    ]


def test_after_a_finding_the_asset_runs_on_until_the_part_comes():
    assert after_a_finding(1000) == [("renewal_on_finding", 450, 5)]


def test_the_part_comes_by_the_clock_even_if_the_asset_has_stood_still():
    other = mode({"constant": 300}, id="other", corrective={"duration": 40})
    assert after_a_finding(1000, other) == [("renewal_on_finding", 450, 5)]


def test_a_part_that_fails_first_is_repaired_with_the_spare_that_is_on_its_way():
    assert after_a_finding(330) == [("failure", 330, 450 - 330 + 9)]


def test_with_an_empty_shelf_a_finding_gets_the_next_delivery():
    early = mode({"constant": 140}, id="early", corrective={"spare": "kit", "stops": False})
    assert after_a_finding(1000, early, stock=1)[0] == ("renewal_on_finding", 140 + 250, 5)
    assert after_a_finding(1000, stock=1)[0] == ("renewal_on_finding", 200, 5)


def test_the_cost_per_year_is_that_of_the_whole_fleet():
    row = as_written(study(mode(exponential(90), corrective={"parts": 100, "duration": 10}), **long_run(5e4, size=7)))
    assert row.cost_per_year.exact == pytest.approx(7 * 8766) and agrees(row.cost_per_year, 7 * 8766)
    assert math.isclose(row.cost_per_year.mean, row.cost_per_hour.mean * 7 * 8766 * row.availability.mean)
