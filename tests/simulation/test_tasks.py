"""Each kind of task against a value worked out here, by other means than the product's."""

import math

import numpy as np
import pytest
from scipy import integrate, stats
from studies import agrees, as_written, discard, exponential, long_run, mode, power_law, study, weibull

from rcmsim.theory.cheapest_interval import long_run_cost

LIFE = stats.weibull_min(2.5, scale=1000)
NEVER_FAILS = weibull(1e9, 5)


def holds(estimate, value, exact_to=1e-6):
    return agrees(estimate, value) and estimate.exact == pytest.approx(value, rel=exact_to)


def test_age_replacement_with_waits_labour_and_downtime():
    part = mode(
        weibull(1000, 2.5),
        discard(600, duration=2, labour_rate=10, scrap=20),
        corrective={"parts": 500, "duration": 8, "labour_rate": 10},
    )
    circumstances = {
        "emergency": {"wait": exponential(5), "downtime_rate": 30},
        "scheduled": {"wait": 1, "downtime_rate": 4},
    }
    row = as_written(study(part, labour_during_wait=True, fleet={"use_per_day": {"h": 12}}, **circumstances))
    running, survives = integrate.quad(LIFE.sf, 0, 600)[0], LIFE.sf(600)
    assert holds(row.cost_per_hour, (survives * (80 + 14 * 3) + (1 - survives) * (500 + 40 * 13)) / running)
    assert holds(row.availability, 2 * running / (2 * running + 3 * survives + 13 * (1 - survives)))
    assert holds(row.failures_per_1000h, 1000 * (1 - survives) / running)
    assert holds(row.cost_estimates["emergency_downtime"], (1 - survives) * 390 / running)


@pytest.mark.parametrize(
    "life",
    [
        {"weibull_3": {"scale": 300, "shape": 0.8, "threshold": 410}},
        {"weibull_mixture": {"weight": 0.2, "scale_1": 60, "shape_1": 0.8, "scale_2": 900, "shape_2": 12}},
    ],
)
def test_a_life_that_bends_is_simulated_as_its_formulas_say(life):
    look = {"kind": "on_condition", "interval": 70, "pf_interval": 100, "overhead": 3, "then": {"parts": 90}}
    test = {"kind": "failure_finding", "interval": 130, "overhead": 3, "then": {"parts": 90}}
    hidden = {"evident": False, "demand": {"mean_interval": 900, "cost": 700}}
    parts = [mode(life, discard(600), id="a"), mode(life, look, id="b"), mode(life, test, id="c", **hidden)]
    project = study(*parts, mode(life, discard(600, clock="asset"), id="d"), **long_run(300_000))
    row = as_written(project)
    for own in project.fleet.modes:
        assert agrees(row.modes[own.id].cost_per_hour, long_run_cost(own), 0.01)


def test_block_replacement_of_an_erlang_life():
    row = as_written(
        study(mode({"gamma": {"shape": 2, "scale": 100}}, discard(300, clock="asset")), **long_run(90_000))
    )
    assert holds(row.cost_per_hour, (100 + 500 * (1.5 - (1 - math.exp(-6)) / 4)) / 300, 1e-5)


@pytest.mark.parametrize(
    ("life", "hazard"),
    [
        (power_law(1e-4, 1.6), 1e-4 * 500**1.6),
        ({"log_linear": {"a": -6, "b": 0.002}}, math.exp(-6) * math.expm1(1) / 0.002),
    ],
)
def test_minimal_repair_between_overhauls(life, hazard):
    assert holds(
        as_written(study(mode(life, discard(500)), **long_run(100_000))).cost_per_hour, (100 + 500 * hazard) / 500
    )


@pytest.mark.parametrize(("factor", "level"), [(0.6, 300), ("cost", 200 * 0.75 / 0.25), ("age", 200**2 / (500 - 200))])
def test_restoration_settles_at_a_level(factor, level):
    task = {"kind": "restoration", "interval": 200, "age_factor": factor, "parts": 25}
    row = as_written(study(mode(power_law(1e-4, 1.6), task, discard()), planning={"period": 500}, **long_run(100_000)))
    assert holds(row.cost_per_hour, (25 + 500 * 1e-4 * ((level + 200) ** 1.6 - level**1.6)) / 200)


def test_restoration_of_a_part_that_failure_renews():
    reach, age, running, tasks = 1.0, 0.0, 0.0, 0.0
    for _ in range(300):
        running += reach * integrate.quad(LIFE.sf, age, age + 300)[0] / LIFE.sf(age)
        reach *= LIFE.sf(age + 300) / LIFE.sf(age)
        tasks, age = tasks + reach, (age + 300) / 2
    task = {"kind": "restoration", "interval": 300, "age_factor": 0.5, "parts": 25}
    assert holds(
        as_written(study(mode(weibull(1000, 2.5), task), **long_run(200_000))).cost_per_hour,
        (500 + 25 * tasks) / running,
    )


@pytest.mark.parametrize(
    ("written", "warning"),
    [(250, stats.uniform(250, 1e-9)), ({"uniform": {"low": 50, "high": 400}}, stats.uniform(50, 350))],
)
def test_inspection_against_a_count_of_cycles(written, warning):
    generator, count = np.random.default_rng(1), 400_000
    lives, warnings = LIFE.rvs(count, generator), warning.rvs(count, generator)
    finding = np.maximum(np.ceil((lives - warnings) / 100), 1) + generator.geometric(0.6, count) - 1
    found = finding * 100 < lives
    cost = (
        np.where(found, 5 * finding + 80, 5 * np.floor(lives / 100) + 500).sum()
        / np.where(found, finding * 100, lives).sum()
    )
    task = {
        "kind": "on_condition",
        "interval": 100,
        "pf_interval": written,
        "detection_probability": 0.6,
        "overhead": 5,
        "then": {"parts": 80},
    }
    assert holds(as_written(study(mode(weibull(1000, 2.5), task), **long_run(200_000))).cost_per_hour, cost, 0.005)


HIDDEN = {"evident": False, "demand": {"mean_interval": 700, "cost": 2000}}
TEST = {"kind": "failure_finding", "interval": 300, "overhead": 5, "then": {"parts": 80}}


def test_failure_finding_with_no_demands_is_the_textbook_unavailability():
    row = as_written(study(mode(exponential(2000), TEST | {"clock": "asset"}, evident=False), **long_run(600_000)))
    assert holds(row.modes["part"].unprotected, 1 - (1 - math.exp(-0.15)) / 0.15)


@pytest.mark.parametrize("task", [TEST, discard(900), discard()], ids=["tested", "discarded", "left"])
def test_a_hidden_failure_against_a_count_of_cycles(task):
    generator, count = np.random.default_rng(2), 400_000
    lives = LIFE.rvs(count, generator)
    demand = lives + generator.exponential(700, count)
    due = np.ceil(lives / 300) * 300 if task is TEST else np.full(count, task["interval"] or np.inf)
    ends, multiple = np.minimum(demand, due), demand < due
    cost = np.where(multiple, 2500, 80 if task is TEST else 100) + (task is TEST) * 5 * np.floor(ends / 300)
    row = as_written(study(mode(weibull(1000, 2.5), task, **HIDDEN), **long_run(400_000)))
    assert holds(row.cost_per_hour, cost.sum() / ends.sum(), 0.006)
    assert holds(row.modes["part"].unprotected, np.maximum(ends - lives, 0).sum() / ends.sum(), 0.006)


@pytest.mark.parametrize(("clock", "waits"), [("asset", 4), ("age", 5)])
def test_only_tasks_on_the_assets_clock_share_a_wait(clock, waits):
    parts = [mode(NEVER_FAILS, discard(interval, clock=clock), id=f"m{interval}") for interval in (0.2, 0.3)]
    row = as_written(study(*parts, scheduled={"wait": 0.01, "downtime_rate": 1e4}, **long_run(6000, 1, 2)))
    assert (row.cost_per_hour.exact, row.cost_per_hour.mean) == pytest.approx([(500 + 100 * waits) / 0.6] * 2, rel=1e-3)


def test_an_opportunity_is_taken_in_another_stop_and_has_no_formula():
    parts = mode(100, id="clockwork"), mode(NEVER_FAILS, discard(1000, opportunity_age=250))
    row = as_written(study(*parts, scheduled={"wait": 50, "downtime_rate": 9}, **long_run(300_000, 1, 2)))
    assert row.modes["part"].cost_per_hour.mean == pytest.approx(100 / 300, rel=1e-3)
    assert row.cost_per_hour.exact is None and row.modes["clockwork"].cost_per_hour.exact == 5


def test_a_used_part_draws_its_remaining_life():
    row = as_written(study(mode(weibull(1000, 2.5), age=800), fleet={"size": 3000}, simulation={"lifecycles": 1}))
    assert agrees(row.failures_per_1000h, 1000 * LIFE.sf(800) / integrate.quad(LIFE.sf, 800, 9000)[0])
