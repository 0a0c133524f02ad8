import math

import pytest
from studies import SCENARIOS, TRUCKS, discard, exponential, long_run, mode, power_law, study, weibull

import rcmsim


def test_the_truck_study():
    result = rcmsim.evaluate(interval="500:2500:250", engine="fast")
    assert [row.interval for row in result.results] == [*range(500, 2501, 250), None]
    assert (result.best.interval, round(result.optimum.interval)) == (1000, 1015)
    assert [round(row.cost_per_hour.exact, 3) for row in (result.best, result.results[-1])] == [2.111, 5.934]
    assert (
        result.advice[0]
        == "Replace at 1,000 h. That costs AUD 2.11 per hour, which is 64 % less than running to failure."
    )
    assert result.to_frame().query("best")["cost_per_hour_mean"].item() == pytest.approx(2.111, abs=0.01)


def test_optima_with_closed_forms():
    uniform = study(mode({"uniform": {"low": 0, "high": 1000}}, discard(), corrective={"parts": 200}))
    assert rcmsim.evaluate(uniform, interval=500).optimum.interval == pytest.approx(1000 * (math.sqrt(3) - 1), rel=1e-6)
    minimal = study(mode(power_law(1e-5, 2), discard()), **long_run(1000, 1, 2))
    assert rcmsim.evaluate(minimal, interval=500).optimum.interval == pytest.approx(
        math.sqrt(100 / 500 / 1e-5), rel=1e-6
    )


@pytest.mark.parametrize("life", [exponential(900), weibull(900, 0.8)])
def test_replacing_a_part_that_does_not_wear_out_never_pays(life):
    result = rcmsim.evaluate(study(mode(life, discard())), interval=[300, 1e6], engine="fast")
    assert result.best.interval is result.optimum.interval is None
    assert result.advice[0].startswith("No interval pays")


def test_advice_names_an_edge_and_a_near_tie():
    result = rcmsim.evaluate(study(mode(weibull(1000, 2.5), discard())), interval=[100, 299.99, 300], engine="fast")
    advice = " ".join(result.advice)
    assert "the longest that was tried, so widen the range" in advice
    assert "299.99 h cannot be told apart" in advice


def test_precision_adds_runs_to_those_already_made():
    project = rcmsim.load(TRUCKS, set={"fleet.size": 5}, runs=5)
    result = rcmsim.evaluate(project, precision=0.005, engine="fast")
    assert result.runs > 5
    assert all(row.cost_per_hour.high <= 1.005 * row.cost_per_hour.mean for row in result.results)
    at_once = rcmsim.evaluate(rcmsim.load(TRUCKS, set={"fleet.size": 5}, runs=result.runs), engine="fast")
    assert at_once.to_rows() == result.to_rows()
    assert "the most runs allowed, 2,000" in rcmsim.evaluate(project, precision=1e-6, engine="fast").notes[-1]


def test_compare_pairs_the_runs():
    today, later = (
        study(mode(weibull(1000, 2.5), discard(at)), file=f"{at}.yaml", simulation={"seed": at}) for at in (700, 720)
    )
    result = rcmsim.compare(today, later, today, engine="fast")
    change, same = (own.cost_per_hour for own in result.differences)
    assert 0 < change.low < change.exact < change.high
    assert change.high - change.low < (result.results[0].cost_per_hour.high - result.results[0].cost_per_hour.low) / 2
    assert (same.mean, same.low, same.high) == (0, 0, 0)


def test_one_more_bay_shortens_the_trucks_queue():
    plans = [rcmsim.load(SCENARIOS / "trucks.yaml", set={"crews.workshop": bays}, runs=4) for bays in (2, 3)]
    assert rcmsim.compare(*plans, engine="fast").differences[0].availability.low > 0
