import numpy as np
import pytest
from studies import agrees, as_written, discard, exponential, long_run, mode, study

import rcmsim


def birth_and_death(up, down):
    chances = np.cumprod([1.0, *(np.array(up) / down)])
    return chances / chances.sum()


def test_crews_follow_the_machine_repair_queue():
    states = np.arange(13)
    chances = birth_and_death((12 - states[:-1]) / 100, np.minimum(states[1:], 2) / 15)
    part = mode(exponential(100), corrective={"duration": exponential(15), "crew": "fitters"})
    row = as_written(study(part, crews={"fitters": 2}, **long_run(30_000, 12)))
    working = 12 - chances @ states
    assert agrees(row.availability, working / 12) and row.availability.exact is None
    assert agrees(row.crews["fitters"].utilisation, chances @ np.minimum(states, 2) / 2)
    assert agrees(row.crews["fitters"].queue_hours_per_job, chances @ np.maximum(states - 2, 0) / (working / 100), 0.1)
    assert row.failures_per_1000h.exact == pytest.approx(10)


def test_spares_follow_the_base_stock_queue():
    orders = np.arange(13)
    working = 10 - np.maximum(orders - 2, 0)
    chances = birth_and_death(working[:-1] / 1000, orders[1:] / 240)
    spares = {"pump": {"stock": 2, "lead_time": "10 days", "holding_cost": 8766}}
    row = as_written(
        study(mode(exponential(1000), corrective={"spare": "pump"}), spares=spares, **long_run(400_000, 10))
    )
    on_shelf = chances @ np.maximum(2 - orders, 0)
    assert agrees(row.availability, chances @ working / 10)
    assert agrees(row.spares["pump"].mean_stock, on_shelf)
    assert agrees(row.spares["pump"].stock_out_share, (chances * working)[2:].sum() / (chances @ working))
    assert agrees(row.cost_estimates["spares_holding"], on_shelf / (chances @ working))


@pytest.mark.parametrize("engine", ["simpy", "fast"])
def test_an_emergency_goes_ahead_of_the_queue_and_interrupts_nobody(engine):
    job = {"duration": 10, "crew": "bay"}
    parts = mode(1e6, discard(100, **job), id="serviced"), mode(101, corrective=job, id="weak")
    project = study(*parts, crews={"bay": 1}, fleet={"size": 3}, simulation={"horizon": 200, "runs": 1})
    events = rcmsim.evaluate(project, events=True, engine=engine).events
    starts = sorted((own["time"] + own["queue"], own["asset"], own["event"]) for own in events)
    assert starts[:4] == [(100, 1, "discard"), (110, 2, "discard"), (120, 1, "failure"), (130, 2, "failure")]


def test_assets_that_have_finished_their_lifecycles_go_on_loading_the_crew():
    project = study(
        mode(exponential(10), corrective={"duration": 1, "crew": "c"}),
        crews={"c": 1},
        fleet={"size": 8},
        simulation={"lifecycles": 5},
    )
    assert as_written(project).jobs_simulated > 1.2 * 8 * 5 * 20


def test_the_yearly_spread_is_that_of_a_poisson_count():
    row = as_written(
        study(mode(exponential(8766), corrective={"parts": 1}), fleet={"size": 100}, simulation={"horizon": "50 years"})
    )
    assert list(vars(row.yearly.cost).values()) == pytest.approx([87, 100, 113], abs=1.5)
