"""The control variate, against the machine-repair model, whose queue has a formula that rcmsim does not use."""

import math
from dataclasses import replace

import numpy as np
import pytest
from studies import discard, exponential, mode, study, weibull

import rcmsim
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.theory.exact import Exact
from rcmsim.theory.fleet_totals import exact_values

MACHINES, MTBF, REPAIR, PARTS, RATE = 6, 200, 8, 900, 10
REPAIRS = {"parts": PARTS, "duration": exponential(REPAIR), "crew": "fitter", "downtime_rate": RATE}


def machines(*modes, **simulation):
    parts = mode(exponential(MTBF), corrective=REPAIRS), *modes
    return study(*parts, fleet={"size": MACHINES}, crews={"fitter": 1}, simulation=simulation)


def true_cost():
    chances = np.array([math.perm(MACHINES, down) * (REPAIR / MTBF) ** down for down in range(MACHINES + 1)])
    down = chances @ np.arange(MACHINES + 1) / chances.sum()
    return PARTS / MTBF + RATE * down / (MACHINES - down)


@pytest.mark.parametrize("runs", [10, 20])
def test_the_interval_is_far_narrower_and_still_holds_the_truth(runs):
    fleet = machines(horizon=12_000, warm_up=2000).fleet
    fleet, exact, trials = replace(fleet, simulation=replace(fleet.simulation, long_run=True)), exact_values(fleet), 300
    every = next(simulate([fleet], range(trials * runs), Computing("fast")))
    each = [
        replace(every, totals=type(every.totals)(rows, every.totals.events))
        for rows in np.split(every.totals.rows, trials)
    ]
    ours = [outcome_of(own, exact).cost_per_hour for own in each]
    plain = [outcome_of(own, Exact()).cost_per_hour for own in each[:50]]
    assert 0.92 <= np.mean([cost.low <= true_cost() <= cost.high for cost in ours]) <= 0.98
    assert np.mean([cost.mean for cost in ours]) == pytest.approx(true_cost(), rel=5e-4)
    assert np.median([cost.high - cost.low for cost in ours]) < np.median([cost.high - cost.low for cost in plain]) / 4


def test_the_parts_still_add_up_and_the_runs_saved_are_told():
    result = rcmsim.evaluate(machines(mode(weibull(900, 3), discard(500), id="belt")), engine="fast")
    row = result.results[0]
    assert row.by_run.control and any("are as precise as" in note for note in result.notes)
    whole = [sum(row.costs.values()), sum(own.cost_per_hour.mean for own in row.modes.values())]
    whole.append(sum(cost.sum() for cost in row.work.costs().values()))
    assert whole == pytest.approx([row.cost_per_hour.mean] * 3)


@pytest.mark.parametrize("simulation", [{"horizon": 20_000}, {"runs": 9}], ids=["a stated span", "few runs"])
def test_the_plain_mean_is_kept_where_the_formula_is_no_guide(simulation):
    row = rcmsim.evaluate(machines(**simulation), engine="fast").results[0]
    assert row.cost_per_hour.mean == pytest.approx(row.by_run.cost.sum() / row.by_run.operating_hours.sum(), rel=1e-12)


def test_a_formula_that_the_runs_contradict_is_not_used():
    fleet = machines(horizon=50_000, warm_up=2000).fleet
    fleet, exact = replace(fleet, simulation=replace(fleet.simulation, long_run=True)), exact_values(fleet)
    runs = next(simulate([fleet], range(20), Computing("fast")))
    wrong = replace(exact, known_work=replace(exact.known_work, count=1.06 * exact.known_work.count))
    assert outcome_of(runs, exact).by_run.control and not outcome_of(runs, wrong).by_run.control
