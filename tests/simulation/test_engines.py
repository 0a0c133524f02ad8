"""What must hold for any study: the engines agree, and the totals balance."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_studies import fleet_of, numbers, plant_of, plants, runs_of, studies
from studies import TRUCKS, discard, exponential, mode, study, weibull

import rcmsim
from rcmsim.advice.forecast.years import Ledger
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.theory.exact import Exact
from rcmsim.theory.fleet_totals import exact_totals, exact_values


@pytest.mark.parametrize(("cases", "built"), [(studies, fleet_of), (plants, plant_of)], ids=["fleets", "plants"])
@given(data=st.data())
def test_the_engines_give_the_same_numbers(cases, built, data):
    fleet = built(*data.draw(cases()))
    for reference, compiled in zip(runs_of(fleet, "simpy").totals, runs_of(fleet, "fast").totals, strict=True):
        assert numbers(compiled) == pytest.approx(numbers(reference), rel=1e-9, abs=1e-7)


@pytest.mark.parametrize(("cases", "built"), [(studies, fleet_of), (plants, plant_of)], ids=["fleets", "plants"])
@given(data=st.data())
def test_a_run_leaves_nothing_behind_for_the_next_in_its_batch(cases, built, data):
    fleet = built(*data.draw(cases()))
    fleet = replace(fleet, simulation=replace(fleet.simulation, stagger=300.0 * bool(fleet.simulation.horizon)))
    together, alone = (next(simulate([fleet], runs, Computing("fast"))).totals for runs in (range(3), range(2, 3)))
    assert numbers(together[2]).tolist() == numbers(alone[0]).tolist()


@given(studies())
def test_the_books_balance(case):
    fleet = fleet_of(*case)
    row, span = outcome_of(runs_of(fleet, "fast"), Exact()), fleet.simulation
    totals, events = row.by_run, row.event_log.columns
    if span.horizon:
        assert totals.service_hours + totals.stopped_hours == pytest.approx(fleet.size * (span.horizon - span.warm_up))
    owners = [*row.modes.values(), *row.services.values(), *row.modes_without_life.values()]
    by_mode = sum(own.cost_per_hour.mean for own in owners) + row.costs["spares_holding"] + row.costs["crews"]
    assert (by_mode, sum(row.costs.values())) == pytest.approx([row.cost_per_hour.mean] * 2)
    assert (events["cost"].sum(), events["stopped"].sum()) == pytest.approx((totals.cost[0], totals.stopped_hours[0]))


@given(st.one_of(studies().map(lambda case: (fleet_of, case)), plants().map(lambda case: (plant_of, case))))
def test_the_years_of_a_forecast_are_the_same_in_both_engines_and_add_up_to_the_run(drawn):
    fleet = drawn[0](*drawn[1])
    span = replace(fleet.simulation, horizon=2 * 8766, warm_up=0, lifecycles=None, years_in_detail=True)
    reference, compiled = (
        next(simulate([replace(fleet, simulation=span)], range(1), Computing(engine))) for engine in ("simpy", "fast")
    )
    assert compiled.totals[0].details == pytest.approx(reference.totals[0].details, rel=1e-9, abs=1e-7)
    by_kind, whole = Ledger(compiled, {}).costs, outcome_of(compiled, Exact()).by_run
    assert sum(cost.sum() for cost in by_kind.values()) == pytest.approx(whole.cost[0])


@given(studies())
def test_the_order_of_modes_and_tasks_changes_nothing(case):
    parts, keys = case
    backwards = [part | {"tasks": part["tasks"][::-1]} for part in reversed(parts)]
    first, second = (runs_of(fleet_of(own, keys), "fast").totals[0] for own in (parts, backwards))
    assert numbers(first).tolist() == numbers(second).tolist()


@given(studies())
def test_the_quick_totals_are_the_full_formulas(case):
    parts, keys = case
    free = {"crews": {"a": 9, "b": 9}, "spares": {"s": {}, "t": {}}}
    fleet = fleet_of(parts, keys | free)
    full, quick = exact_values(fleet), exact_totals([fleet])[0]
    assert (quick or (None, None)) == pytest.approx((full.cost, full.availability))


def test_confidence_intervals_cover_the_exact_value_as_often_as_they_say():
    hits = []
    for seed in range(300):
        part = mode(
            weibull(1000, 2.5), discard(600, duration=exponential(3)), corrective={"parts": 500, "duration": 20}
        )
        fleet = study(part, simulation={"lifecycles": 150, "runs": 10, "seed": seed}).fleet
        row = outcome_of(next(simulate([fleet], range(10), Computing("fast"))), exact_values(fleet))
        hits.append(
            [own.low <= own.exact <= own.high for own in (row.cost_per_hour, row.availability, row.failures_per_1000h)]
        )
    assert np.mean(hits, axis=0) == pytest.approx([0.95] * 3, abs=0.033)  # 2.6 standard errors


@pytest.mark.parametrize("engine", ["simpy", "fast"])
def test_results_depend_on_the_seed_and_not_on_the_workers(engine):
    def results(seed, jobs):
        project = rcmsim.load(TRUCKS, set={"fleet.size": 110}, runs=5, seed=seed)
        return rcmsim.evaluate(project, engine=engine, jobs=jobs).to_dict()["results"]

    assert results(1, 1) == results(1, 2) != results(2, 2)


@pytest.mark.parametrize(
    ("part", "keys", "message"),
    [
        (mode(weibull(1000, 2)), {"simulation": {"lifecycles": 1e12}}, "limit"),
        (mode(weibull(1000, 2), discard(1e-9)), {"simulation": {"horizon": "10 years"}}, "limit"),
        (mode({"log_linear": {"a": -5, "b": 1}}), {}, "limit"),
        (mode(weibull(1000, 2), evident=False), {"simulation": {"lifecycles": 5}}, "failure renews"),
        (mode(500, repair="minimal"), {}, "without end"),
        (mode(500, age=500), {}, "starting age"),
    ],
)
def test_a_run_that_could_never_end_is_refused_before_it_starts(part, keys, message):
    with pytest.raises(rcmsim.InputError, match=message):
        rcmsim.evaluate(study(part, **keys))
