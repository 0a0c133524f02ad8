import csv
import math

import numpy as np
import pytest
from studies import EVERLASTING, agrees, discard, events_of, exponential, mode, register, scenario, study, weibull

import rcmsim

ASSETS = (
    "asset,reading,use,life_factor,part\nT1,9100,20,1,5200\nT2,400,8,1,400\nT3,15350,14,0.7,2500\nT4,17000,20,1,6600\n"
)
DUTIES = {"T1": (20, 1, 5200), "T2": (8, 1, 400), "T3": (14, 0.7, 2500), "T4": (20, 1, 6600)}
TURBO = mode(weibull(7000, 3), discard(6000, parts=4000), corrective={"parts": 9000})


def plain_spend(generator):
    """One run of three years, life by life."""
    spend = np.zeros(3)
    for use, factor, age in DUTIES.values():
        hours, scale = 0.0, 7000 * factor
        while True:
            life = scale * ((age / scale) ** 3 + generator.exponential()) ** (1 / 3)
            hours += max(min(life, 6000) - age, 0.0)
            if (year := int(hours / use / 365.25)) >= 3:
                break
            spend[year], age = spend[year] + (9000 if life < 6000 else 4000), 0.0
    return spend


def test_the_years_are_those_of_a_plain_simulation():
    generator = np.random.default_rng(5)
    spends = np.array([plain_spend(generator) for _ in range(6000)])
    result = rcmsim.forecast(study(TURBO, fleet=register(ASSETS), simulation={"runs": 3000}), years=3, engine="fast")
    for year, plain in zip(result.years, spends.T, strict=True):
        assert agrees(year.spend, plain.mean())
        assert [year.spend.p10, year.spend.p90] == pytest.approx(np.quantile(plain, [0.1, 0.9]), abs=4000)


def test_parts_are_listed_by_their_chance_of_failing_times_its_cost():
    due = rcmsim.forecast(study(TURBO, fleet=register(ASSETS), simulation={"runs": 2}), within="60 days").due
    assert [part.asset for part in due] == ["T4", "T1", "T3", "T2"]
    for part in due:
        use, factor, age = DUTIES[part.asset]
        chance = 1 - math.exp((age / (7000 * factor)) ** 3 - ((age + 60 * use) / (7000 * factor)) ** 3)
        assert (part.age, part.chance_of_failure, part.expected_loss) == pytest.approx((age, chance, 9000 * chance))
        assert part.due_in_days == pytest.approx(max(6000 - age, 0) / use)


@pytest.mark.parametrize(
    "task",
    [
        discard([6000, "1 year"]),
        discard(1000, clock="asset"),
        discard([1000, "2 months"], clock="asset"),
        discard(service="A"),
        {"kind": "on_condition", "interval": 700, "pf_interval": 1},
        {"kind": "on_condition", "interval": "5 weeks", "pf_interval": 1},
    ],
)
def test_each_task_is_due_when_the_simulation_does_it(task):
    keys = {"fleet": register(ASSETS), "services": {"A": {"interval": 300}}, "simulation": {"runs": 1}}
    project = study(mode(EVERLASTING, task), **keys)
    first = {row["asset"]: row["time"] / 24 for row in reversed(events_of(project)) if row["mode"] == "part"}
    assert {part.asset: part.due_in_days for part in rcmsim.forecast(project).due} == pytest.approx(first, abs=1e-4)


def test_a_year_of_certain_work_by_hand():
    task = discard("100 days", duration=10, people=3, labour_rate=2, crew="bay", spare="kit", downtime_rate=7)
    failing = mode({"constant": "1.5 years"}, id="seal", corrective={"parts": 1000})
    keys = {
        "crews": {"bay": {"size": 2, "yearly_cost": 500}},
        "spares": {"kit": {"stock": 3, "holding_cost": 11, "order_ahead": True}},
        "planning": {"interest": 0.1, "inflation": {"failure": 0.5, "replacement": 0.2}},
        "simulation": {"runs": 2, "start": "2028-02-29"},
    }
    result = rcmsim.forecast(study(mode(EVERLASTING, task), failing, **keys), years=2)
    first, second = result.years
    assert (first.starts, second.starts) == ("2028-02-29", "2029-02-28")
    assert (first.tasks["part-0"].mean, second.change_outs.mean, second.modes["seal"].mean) == (3, 4, 1)
    assert (first.crews["bay"].mean, first.spares["kit"].mean, first.downtime_hours.mean) == pytest.approx((90, 3, 30))
    assert (first.spend.mean, first.cost.mean) == pytest.approx((3 * 160 + 1033, 3 * 230 + 1033))
    present = (3 * 230 * 1.2 + 1033) / 1.1 + (4 * 230 * 1.2**2 + 1033 + 1000 * 1.5**2) / 1.1**2
    assert result.present_value.mean == pytest.approx(present)


def test_a_costly_failure_that_no_run_met_is_within_the_interval():
    rare = mode(exponential(8766 * 500), corrective={"parts": 1e6})
    year = rcmsim.forecast(study(rare, simulation={"runs": 5}), years=1).years[0]
    assert year.spend.mean == 0 and year.spend.high > 1e6 / 500
    assert year.failures.high == pytest.approx(-math.log(0.025) / 5)


def test_a_missed_limit_comes_before_the_money():
    unsafe = mode(exponential(1000), consequences="safety", tolerable_mtbf=1e5)
    result = rcmsim.forecast(study(unsafe))
    assert result.risks[0].status == "missed" and "misses its limit" in result.advice[0]


def test_the_command_writes_its_files_and_keeps_names_as_text(cli):
    path = scenario(TURBO, fleet=register(ASSETS.replace("T4", "=1+1")))
    cli("forecast", path, "--runs", 3, "--years", 2, "--out", "years.csv", "--due", "due.csv", "--plot", "years.png")
    with open("years.csv") as years, open("due.csv") as due:
        assert [row["year"] for row in csv.DictReader(years)] == ["1", "2"]
        assert next(csv.DictReader(due))["asset"] == "'=1+1"
    assert "one of the inputs" in cli("forecast", path, "--due", "assets.csv", status=2).err


@pytest.mark.parametrize(
    ("option", "value"), [("--years", 0), ("--years", 101), ("--within", 90), ("--within", "9 km")]
)
def test_a_span_that_cannot_be_used_is_refused(cli, option, value):
    assert option in cli("forecast", scenario(TURBO), option, value, status=2).err


def test_a_yearly_service_that_falls_just_after_the_first_year_is_named():
    result = rcmsim.forecast(study(TURBO, services={"annual": {"interval": "1 year"}, "A": {"interval": 250}}))
    assert "The calendar for annual counts from today" in " ".join(result.notes)
