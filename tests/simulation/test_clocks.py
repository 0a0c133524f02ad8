"""Use and the calendar, on assets that differ."""

import pytest
from studies import EVERLASTING, agrees, as_written, discard, events_of, exponential, mode, register, study, weibull

import rcmsim

MONTH = 730.5
TWO = "asset,use\nyard,2\nroad,12\n"
LONG = {"horizon": 2e6, "warm_up": 2e5, "runs": 12}


def first_times(part, assets, count=2, **keys):
    events = events_of(study(part, fleet=register(assets), simulation={"horizon": 20_000, "runs": 1}, **keys))
    names = dict.fromkeys(row["asset"] for row in events)
    return {name: [round(row["time"], 2) for row in events if row["asset"] == name][:count] for name in names}


@pytest.mark.parametrize("clock", ["age", "asset"])
@pytest.mark.parametrize(
    ("interval", "yard", "road"),
    [
        (500, 6000, 1000),
        ("1 month", MONTH, MONTH),
        (["500 h", "6 months"], 6 * MONTH, 1000),
        ("500 h or 6 months", 6 * MONTH, 1000),
    ],
)
def test_the_unit_says_which_clock(clock, interval, yard, road):
    times = first_times(mode(EVERLASTING, discard(interval, clock=clock)), TWO)
    assert times == {"yard": [yard, 2 * yard], "road": [road, 2 * road]}


@pytest.mark.parametrize(
    ("life", "keys", "yard", "road"),
    [
        (300, {}, 3600, 600),
        ("100 days", {}, 2400, 2400),
        (100, {"age_unit": "day"}, 2400, 2400),
        ("300 h", {"age_unit": "day"}, 3600, 600),
    ],
)
def test_a_life_ages_by_the_clock_of_its_unit(life, keys, yard, road):
    assert first_times(mode({"constant": life}, **keys), TWO, 1) == {"yard": [yard], "road": [road]}


def test_a_service_falls_on_the_next_multiple_of_the_meter_or_when_the_calendar_runs_out():
    assets = "asset,reading,use\nA,900,12\nB,1000,12\nC,10,1\nD,990,1\n"
    times = first_times(mode(EVERLASTING), assets, services={"S": {"interval": [1000, "5 months"]}})
    assert times == {"A": [200, 2200], "B": [2000, 4000], "C": [5 * MONTH, 10 * MONTH], "D": [240, 240 + 5 * MONTH]}


def test_an_overdue_replacement_is_done_at_once_and_an_inspection_on_its_next_multiple():
    look = {"kind": "on_condition", "interval": 400, "pf_interval": 1}
    assert first_times(mode(EVERLASTING, discard(1000)), "asset,part\nA,1300\nB,300\n") == {
        "A": [0, 1000],
        "B": [700, 1700],
    }
    assert first_times(mode(EVERLASTING, look), "asset,part\nA,1300\nB,800\n") == {"A": [300, 700], "B": [400, 800]}


def test_a_life_factor_shortens_the_life_and_not_the_interval():
    times = first_times(mode({"constant": 1000}, discard(800)), "asset,life_factor,part\nA,0.5,100\nB,1,100\n")
    assert times == {"A": [400, 900], "B": [700, 1500]}


def test_a_register_of_like_assets_gives_the_results_of_a_size():
    part = mode(
        weibull("3 months", 3), discard(["400 h", "2 months"], duration=3), corrective={"parts": 900, "duration": 9}
    )
    keys = {"simulation": {"horizon": 50_000, "runs": 3}}
    sized = as_written(study(part, fleet={"size": 3, "use_per_day": {"h": 7.3}}, **keys))
    listed = as_written(study(part, fleet=register("asset,use\nA,7.3\nB,7.3\nC,7.3\n"), **keys))
    assert vars(listed.cost_per_hour) == pytest.approx(vars(sized.cost_per_hour))


def test_the_exact_values_of_a_register_are_those_of_its_assets_each_as_a_fleet():
    def parts(factor):
        hidden = {"evident": False, "demand": {"mean_interval": "1 year", "cost": 5000}}
        test = {
            "kind": "failure_finding",
            "interval": "2 months",
            "clock": "asset",
            "duration": 3,
            "then": {"parts": 40},
        }
        return (
            mode(
                weibull(2000 * factor, 3),
                discard([1200, "5 months"], duration=30),
                corrective={"parts": 900, "duration": 200},
            ),
            mode(exponential(9000 * factor), test, id="valve", **hidden),
        )

    keys, duties = {"services": {"A": {"interval": 300, "duration": 20, "parts": 50}}}, [(3, 1), (20, 0.6), (12, 1.2)]
    alone = [as_written(study(*parts(factor), fleet={"use_per_day": {"h": use}}, **keys)) for use, factor in duties]
    hours = [row.availability.exact * use for row, (use, _) in zip(alone, duties, strict=True)]
    cost = sum(row.cost_per_hour.exact * own for row, own in zip(alone, hours, strict=True)) / sum(hours)
    assets = register("asset,use,life_factor\n" + "".join(f"T{use},{use},{factor}\n" for use, factor in duties))
    row = as_written(study(*parts(1), fleet=assets, simulation=LONG, **keys))
    assert row.cost_per_hour.exact == pytest.approx(cost) and agrees(row.cost_per_hour, cost, 0.01)
    assert row.availability.exact == pytest.approx(sum(own.availability.exact for own in alone) / 3)
    assert agrees(row.availability, row.availability.exact, 0.001)


def test_intervals_that_are_tried_in_months_count_by_the_calendar():
    project = study(mode(EVERLASTING, discard(500)), fleet=register(TWO))
    monthly, _ = rcmsim.evaluate(project, interval="1 month").results
    assert monthly.plan == "1 month"
    assert monthly.cost_per_year.exact == pytest.approx(2 * 12 * 100)
    with pytest.raises(rcmsim.InputError, match="some values count use"):
        rcmsim.evaluate(project, interval="1 month, 500")
