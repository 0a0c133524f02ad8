"""The rules of a plant, against Markov chains, closed forms, and a replay of its event log."""

import math
from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from plant_chains import chain, output_of
from random_studies import duties, pick, plants, project_of, runs_of
from studies import (
    DAY_SHIFT,
    EVERLASTING,
    agrees,
    as_written,
    discard,
    events_of,
    exponential,
    failing,
    group,
    mode,
    over,
    plant,
    weibull,
    write,
)

from rcmsim.simulation.estimating import outcome_of
from rcmsim.theory.exact import Exact

RATES = st.fixed_dictionaries(
    {"mtbf": pick([100, 400]), "repair": pick([20, 60]), "start": pick([0, 0.2]), "fitters": pick([1, 9])}
)


@given(duties(3, 3), st.data())
def test_a_plant_of_constant_hazards_follows_its_markov_chain(case, data):
    groups, layout = case
    rates = {name: data.draw(RATES) for name in groups}
    written = {}
    for name, own in rates.items():
        repair = {"duration": exponential(own["repair"]), "crew": name}
        # A backup that needs all its assets calls them at one instant, which the chain takes one after another.
        own["start"] *= groups[name]["partial"] or not groups[name]["backup_for"]
        starts = [{"id": f"{name}-start", "fails_on_start": own["start"], "corrective": repair}] * bool(own["start"])
        written[name] = groups[name] | group(mode(exponential(own["mtbf"]), id=name, corrective=repair), *starts)
    crews = {name: own["fitters"] for name, own in rates.items()}
    row = as_written(plant(written, plant={"layout": layout}, crews=crews, simulation=over(200_000, 12)))
    for estimate, value in zip((row.plant.availability, row.plant.output), chain(groups, layout, rates), strict=True):
        assert abs(estimate.mean - value) <= 2.5 * (estimate.mean - estimate.low) + 1e-5
        assert estimate.exact in (None, pytest.approx(value, rel=1e-9))


@given(plants())
def test_the_output_and_its_causes_are_those_of_a_replay_of_the_event_log(case):
    groups, keys = case
    project = project_of(groups, keys | {"simulation": {"horizon": 1500}})
    groups = {name: own | {"size": project.fleet.groups[name].size} for name, own in groups.items()}
    layout = keys["plant"]["layout"] or [name for name, own in groups.items() if not own["backup_for"]]
    runs = runs_of(project.fleet, "fast")
    totals, parts = runs.totals[0], [project.fleet.parts[owner] for owner in runs.flat.job_owners]
    stops = [(event[1], event[1] + event[8], int(event[4])) for event in totals.events if event[8] > 0]
    lost, short, by_job = 0.0, 0.0, Counter()
    for start, end in pairwise(sorted({time for stop in stops for time in stop[:2]})):
        jobs = [job for since, until, job in stops if since < (start + end) / 2 < until]
        output, limiting = output_of(groups, layout, Counter(parts[job].group for job in jobs))
        lost, short = lost + (end - start) * (1 - output), short + (end - start) * (output < 1)
        for job in (to_blame := [job for job in jobs if parts[job].group in limiting]):
            by_job[job] += (end - start) * (1 - output) / len(to_blame)
    assert (totals.run["lost"], totals.run["short"]) == pytest.approx((lost, short), abs=1e-6)
    assert totals.jobs["lost"] == pytest.approx([by_job[job] for job in range(len(parts))], abs=1e-6)
    row = outcome_of(runs, Exact())
    assert row.event_log.columns["cost"].sum() == pytest.approx(row.by_run.cost[0])
    assert totals.run["service_hours"] + totals.jobs["stopped"].sum() == pytest.approx(1500 * project.fleet.size)


def test_assets_that_all_run_have_exact_values_whatever_their_lives():
    def wearing(name, scale, hours, *tasks):
        return mode(weibull(scale, 2.5), *tasks, id=name, corrective={"duration": hours, "parts": 70})

    groups = {
        "inlet": group(wearing("screen", 4000, exponential(20), discard(2500, duration=5)), yearly_cost=500),
        "a": group(wearing("a", 500, 60), register=str(write("a.csv", "asset,life_factor\nA1,1\nA2,0.5")), needed=1),
        "b": group(wearing("b", 700, 90), size=3, needed=2, use_per_day={"h": 12}),
    }
    layout = ["inlet", {"needed": 2, "of": ["a", "b"]}]
    row = as_written(plant(groups, plant={"lost_output_rate": 100, "layout": layout}, simulation=over(1e6)))
    up = [scale * math.gamma(1.4) / (scale * math.gamma(1.4) + 60) for scale in (500, 250)]
    assert row.groups["a"].availability.exact == pytest.approx(1 - (1 - up[0]) * (1 - up[1]))
    of_modes = [estimate for own in row.modes.values() for estimate in (own.cost_per_hour, own.failures_per_1000h)]
    for estimate in (row.cost_per_hour, row.availability, row.plant.output, row.groups["b"].output, *of_modes):
        assert agrees(estimate, estimate.exact)


def test_the_outages_of_two_out_of_three_are_the_failures_while_one_is_down():
    row = as_written(plant({"pumps": group(failing("pump", 300, 40), size=3, needed=2)}, simulation=over(1e6)))
    up = 300 / 340
    assert row.plant.outages_per_year.exact == pytest.approx(3 * up**2 * (1 - up) * 2 / 300 * 8766)
    assert agrees(row.plant.outages_per_year, row.plant.outages_per_year.exact)


def test_stops_that_keep_in_step_are_not_taken_for_independent():
    part = mode(EVERLASTING, discard(1000, clock="asset", duration=8))
    row = as_written(plant({"pumps": group(part, size=3)}, simulation={"horizon": 100_800, "runs": 2}))
    assert (row.availability.mean, row.availability.exact) == (pytest.approx(1000 / 1008), None)


def times_of(project, task, engine="fast"):
    return [(event["asset"], round(event["time"], 3)) for event in events_of(project, engine) if event["task"] == task]


@pytest.mark.parametrize("engine", ["simpy", "fast"])
def test_the_longest_idle_is_called_and_only_the_calendar_goes_on_while_it_stands(engine):
    by_use, by_date = discard(100, duration=10), discard("1 week", clock="asset", stops=False)
    either = discard([120, "10 days"], stops=False)
    parts = (
        mode(EVERLASTING, task, id=name) for name, task in (("use", by_use), ("date", by_date), ("either", either))
    )
    project = plant({"pump": group(*parts, size=3, needed=1, standby=True)}, simulation={"horizon": 420, "runs": 1})
    assert times_of(project, "use-0", engine) == [("pump 1", 100), ("pump 2", 200), ("pump 3", 300), ("pump 1", 400)]
    assert times_of(project, "date-0", engine)[:3] == [("pump 2", 168), ("pump 3", 168), ("pump 1", 178)]
    assert times_of(project, "either-0", engine) == [("pump 3", 240), ("pump 1", 250), ("pump 2", 250)]


def test_a_service_and_its_tasks_stay_in_one_stop_on_assets_that_stand_by():
    part = failing("pump", 300, 5, {"kind": "discard", "service": "B"})
    services = {"A": {"interval": 250, "duration": 1}, "B": {"interval": 750, "duration": 2}}
    keys = {"services": services, "scheduled": {"wait": 3}, "simulation": {"horizon": 200_000, "runs": 1}}
    events = events_of(plant({"pumps": group(part, size=2, needed=1, standby=True)}, **keys))
    count = Counter(event["task"] for event in events)
    assert count["A"] == pytest.approx(800, abs=3) and count["B"] == count["pump-0"] > 260
    assert sum(event["wait"] for event in events) == pytest.approx(3 * count["A"])


@pytest.mark.parametrize("engine", ["simpy", "fast"])
def test_planned_stops_wait_their_turn_across_a_layout(engine):
    def train(name):
        return group(mode(EVERLASTING, discard(1000, clock="asset", duration=8), id=name))

    keys = {"plant": {"layout": {"needed": 1, "of": ["a", "b"]}}, "simulation": {"horizon": 1500, "runs": 1}}
    project = plant({"a": train("a"), "b": train("b")}, **keys)
    assert times_of(project, "a-0", engine) + times_of(project, "b-0", engine) == [("a 1", 1000), ("b 1", 1008)]
    assert as_written(project).late_tasks["b-0"].most_hours == 8


@pytest.mark.parametrize(("keys", "begins"), [({}, 600), ({"mandatory": True}, 220)])
def test_a_backup_that_carries_the_load_is_not_stopped_unless_its_task_is_pressing(keys, begins):
    mains = group(mode({"constant": 100}, id="cut", corrective={"duration": 500}))
    oil = mode(EVERLASTING, discard("200 h", duration=2, **keys), id="oil", age=100)
    groups = {"mains": mains, "generator": group(oil, backup_for="mains")}
    project = plant(groups, simulation={"horizon": 650, "runs": 1})
    assert times_of(project, "oil-0")[0] == ("generator 1", begins)
    assert as_written(project).plant.outages_seen == (2 if keys else 0)


def test_a_booked_stop_needs_both_its_turn_and_its_shift():
    pump = mode(EVERLASTING, discard(100, duration=3, crew="day"), id="pump")
    keys = {"crews": {"day": {"size": 3, "shift": DAY_SHIFT}}, "simulation": {"horizon": 190, "runs": 1}}
    project = plant({"pump": group(pump, size=3, needed=2)}, **keys)
    assert times_of(project, "pump-0") == [("pump 1", 103), ("pump 2", 106), ("pump 3", 175)]
    assert as_written(project).availability.mean == 1


def test_a_dormant_failure_is_found_by_a_test_or_by_a_call():
    test = {"kind": "failure_finding", "clock": "asset", "interval": "1 month", "then": {}}
    battery = mode(
        exponential("6 months"), test, id="battery", corrective={"duration": 1}, evident=False, demand="start"
    )
    mains = group(mode(exponential(500), id="cut", corrective={"duration": 4}))
    row = as_written(plant({"mains": mains, "generator": group(battery, backup_for="mains")}, simulation=over(5e6)))
    pace = (1 / 4383 + 1 / 504) * 730.5
    flat = 730.5 / 4383 / pace * (1 + math.expm1(-pace) / pace)
    assert agrees(row.modes["battery"].unprotected, flat) and agrees(
        row.cost_estimates["lost_output"], 1000 * flat / 504
    )
    assert {loss.mode: loss.share for loss in row.plant.losses} == pytest.approx({"battery": 0.5, "cut": 0.5})
