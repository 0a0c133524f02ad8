"""Crews that go home, and the stops that are booked with them. Time 0 is a Monday at 00:00."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import DAY_SHIFT, EVERLASTING, agrees, as_written, discard, events_of, exponential, long_run, mode, study

import rcmsim
from rcmsim.simulation.flattening import flatten
from rcmsim.simulation.shifts import hours_to_finish

MONDAY_7, WEEK = 7, 168


def with_crew(*modes, shift=DAY_SHIFT, size=1, assets=1, horizon=400, call_out=False, **keys):
    crews = {"fitters": {"size": size, "shift": shift, "call_out": call_out}}
    simulation = {"horizon": horizon, "runs": 1, **keys.pop("simulation", {})}
    return study(*modes, crews=crews, fleet={"size": assets}, simulation=simulation, **keys)


def booked(interval, duration, **keys):
    return discard(interval, duration=duration, crew="fitters", **keys)


def stops(project, event="discard"):
    return [(row["time"], row["stopped"]) for row in events_of(project) if row["event"] == event]


@given(
    days=st.sets(st.integers(0, 6), min_size=1, max_size=6),
    start=st.integers(0, 23),
    length=st.integers(1, 24),
    now=st.integers(0, 400),
    work=st.integers(1, 150),
    weekday=st.integers(0, 6),
)
def test_work_ends_when_counting_hour_by_hour_says_it_does(days, start, length, now, work, weekday):
    names = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
    start = start if length < 24 else 0
    shift = {"days": [names[day] for day in days], "from": start, "to": (start + length - 1) % 24 + 1}
    part = mode(100, corrective={"crew": "fitters"})
    tables = flatten(with_crew(part, shift=shift, simulation={"start": f"2027-01-{4 + weekday}"}).fleet).tables
    on_shift = {(24 * day + start + hour) % WEEK for day in days for hour in range(length)}
    hour, left = now, work
    while left:
        left -= (hour + 24 * weekday) % WEEK in on_shift
        hour += 1
    assert hours_to_finish(tables, tables.jobs[0].shift, float(now), float(work)) == pytest.approx(hour - now)


@pytest.mark.parametrize(
    ("keys", "stopped"),
    [
        ({}, 58 + 6 + 2),  # Friday 21:00 to Monday 07:00, and six hours' work
        ({"call_out": True}, 6 + 2),
        ({"shift": {"days": "mon-fri", "from": "22:00", "to": "6:00"}}, 1 + 6 + 2),
        ({"simulation": {"start": "2027-01-02"}}, 10 + 6 + 2),  # from a Saturday, that hour is Wednesday's
    ],
)
def test_a_repair_waits_for_the_shift(keys, stopped):
    part = mode({"constant": 4 * 24 + 19}, corrective={"wait": 2, "duration": 6, "crew": "fitters"})
    assert stops(with_crew(part, **keys), "failure")[0] == (4 * 24 + 19, stopped)


@pytest.mark.parametrize(
    ("due", "duration", "begins", "stopped"),
    [
        (9, 3, 9, 3),
        (13, 3, 24 + 7, 3),  # it no longer fits on Monday
        (12, 3, 12, 3),  # it just fits
        (4 * 24 + 16, 3, WEEK + 7, 3),
        (9, 10, 24 + 7, 26),  # longer than a shift, so it starts with one
    ],
)
def test_a_planned_stop_is_booked_for_when_it_fits(due, duration, begins, stopped):
    assert stops(with_crew(mode(EVERLASTING, booked(due, duration))))[0] == (begins, stopped)


def test_the_wait_of_a_booked_stop_is_downtime_but_does_not_delay_the_work():
    project = with_crew(mode(EVERLASTING, booked(100, 8)), scheduled={"wait": 5, "downtime_rate": 10}, horizon=150)
    assert [(row["event"], row["time"], row["stopped"], row["cost"]) for row in events_of(project)] == [
        ("discard", 4 * 24 + 7, 8, 180),
        ("wait", 4 * 24 + 15, 5, 50),
    ]


def test_assets_run_on_until_a_place_is_free():
    project = with_crew(mode(EVERLASTING, booked(100, 3)), assets=3, horizon=190)
    assert stops(project) == [(103, 3), (106, 3), (WEEK + 7, 3)]
    late = as_written(project).late_tasks["part-0"]
    assert (late.mean_hours.mean, late.most_hours) == pytest.approx(((3 + 6 + 75) / 3, 75))


def test_a_part_may_fail_while_its_stop_is_put_off():
    project = with_crew(mode({"constant": 130}, booked(120, 3)), horizon=200)
    assert [(row["event"], row["time"]) for row in events_of(project)] == [("failure", 130)]


@pytest.mark.parametrize(("task", "keys"), [({"mandatory": True}, {}), ({}, {"consequences": "safety"})])
def test_a_pressing_task_is_put_off_by_a_tenth_at_most(task, keys):
    project = with_crew(mode(EVERLASTING, booked(120, 3, **task), **keys))
    assert stops(project)[0] == (132, WEEK + 7 + 3 - 132)


def test_a_pressing_task_is_booked_ahead_of_one_that_fell_due_before_it():
    parts = mode(EVERLASTING, booked(160, 2), id="a"), mode(EVERLASTING, booked(170, 2, mandatory=True), id="b")
    assert [row["mode"] for row in events_of(with_crew(*parts, horizon=200))] == ["b", "a"]


def test_tasks_wait_for_the_service_that_they_are_in_and_must_fit_with_it():
    services = {"A": {"interval": 11, "duration": 2, "crew": "fitters"}}
    project = with_crew(mode(EVERLASTING, discard(service="A", duration=3)), services=services, horizon=38)
    assert [(row["event"], row["time"]) for row in events_of(project)] == [("service", 31), ("discard", 33)]


def test_a_daily_task_is_done_once_after_the_weekend():
    project = with_crew(mode(EVERLASTING, booked("1 day", 0, clock="asset")), horizon=52 * WEEK)
    assert as_written(project).late_tasks["part-0"].share_of_dates_missed == pytest.approx(2 / 7, abs=0.005)


def test_availability_under_a_day_shift_is_that_of_a_plain_simulation():
    generator, now, running = np.random.default_rng(3), 0.0, 0.0
    for life in generator.exponential(300, 40_000).tolist():
        now, running, left = now + life, running + life, 11.0
        while left > 1e-9:
            day, hour = divmod(now, 24)
            worked = min(left, 15 - hour) if day % 7 < 5 and 7 <= hour < 15 else 0.0
            now, left = now + worked if worked else 24 * (day + (hour >= 7)) + 7, left - worked
    part = mode(exponential(300), corrective={"duration": 11, "crew": "fitters"})
    project = study(part, crews={"fitters": {"size": 20, "shift": DAY_SHIFT}}, **long_run(200_000))
    assert as_written(project).availability.mean == pytest.approx(running / now, abs=0.002)


def test_a_crew_is_paid_for_by_the_year_and_by_the_place():
    project = study(
        mode(exponential(100), corrective={"duration": 25, "crew": "fitters"}),
        crews={"fitters": {"size": 2, "yearly_cost": 8766}},
        **long_run(100_000, size=2),
    )
    crews = as_written(project).cost_estimates["crews"]
    assert crews.exact == pytest.approx(1 / 0.8) and agrees(crews, 1 / 0.8)


@pytest.mark.parametrize(("assets", "is_named"), [(5, False), (12, True)])
def test_a_crew_that_can_never_catch_up_is_named(assets, is_named):
    result = rcmsim.evaluate(with_crew(mode(EVERLASTING, booked(168, 4)), assets=assets, horizon=20_000))
    assert result.results[0].crews["fitters"].load == pytest.approx(assets * 4 * 168 / 172 / 40)
    assert any("fitters can never catch up" in sentence for sentence in result.advice) == is_named


def test_the_mean_lateness_allows_for_jobs_that_the_horizon_cuts_short():
    """Every asset falls due at 04:00 and is called at 07:00, and only the short jobs end by 10:00."""
    task = discard(4, crew="bays", duration={"uniform": {"low": 1, "high": 5}})
    crews = {"bays": {"size": 20, "shift": DAY_SHIFT}}
    row = as_written(study(mode(EVERLASTING, task), fleet={"size": 20}, crews=crews, simulation={"horizon": 10}))
    (late,) = row.late_tasks.values()
    assert late.mean_hours.mean == pytest.approx(3) == late.most_hours
