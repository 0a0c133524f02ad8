"""Protective devices whose channels vote, against closed forms and against the simulator."""

import math

import pytest
from scipy.integrate import quad
from studies import agrees, as_written, discard, exponential, long_run, mode, study, weibull

import rcmsim
from rcmsim.theory.mode_rates import long_run as in_long_run
from rcmsim.theory.mode_rates import over_span


def proof_test(interval, **keys):
    return {"kind": "failure_finding", "interval": interval, "overhead": 10, "then": {"parts": 100}, **keys}


def trip(life, *tasks, size=3, needed=2, common_cause=0, **keys):
    channels = {"size": size, "needed": needed, "common_cause": common_cause}
    return mode(life, *tasks, evident=False, channels=channels, **keys)


@pytest.mark.parametrize(
    ("size", "needed", "works"),
    [
        (1, 1, lambda r: r),
        (2, 1, lambda r: 2 * r - r**2),
        (2, 2, lambda r: r**2),
        (3, 2, lambda r: 3 * r**2 - 2 * r**3),
    ],
)
def test_the_probability_of_failure_on_demand_is_the_mean_over_a_test_interval(size, needed, works):
    rate, common, interval = 5e-6, 0.1, 8760
    lost = quad(lambda t: 1 - math.exp(-common * rate * t) * works(math.exp(-(1 - common) * rate * t)), 0, interval)[0]
    part = trip(exponential(1 / rate), proof_test(interval), size=size, needed=needed, common_cause=common)
    row = as_written(study(part, **long_run(876_000, size=400)))
    assert row.modes["part"].unprotected.exact == pytest.approx(lost / interval, rel=1e-7)
    assert agrees(row.modes["part"].unprotected, lost / interval, 0.08)
    each_renewal = 100 * size * -math.expm1(-rate * interval)
    assert row.cost_per_hour.exact == pytest.approx((10 + each_renewal) / interval)
    assert agrees(row.cost_per_hour, row.cost_per_hour.exact)


@pytest.mark.parametrize("tasks", [[], [proof_test(300)], [proof_test(300, clock="asset")], [discard(400)]])
def test_with_demands_the_chain_is_what_the_simulator_finds(tasks):
    part = trip(exponential(1000), *tasks, common_cause=0.2, demand={"mean_interval": 200, "cost": 900}, quantity=2)
    row = as_written(study(part, **long_run(100_000)))
    own = row.modes["part"]
    for estimate in (own.unprotected, own.multiple_failures_per_1000h, own.failures_per_1000h, row.cost_per_hour):
        assert agrees(estimate, estimate.exact)


def test_channels_that_wear_have_an_exact_value_if_only_tests_renew_them():
    own = as_written(study(trip(weibull(1000, 2.5), proof_test(200)), **long_run(200_000))).modes["part"]
    assert agrees(own.unprotected, own.unprotected.exact) and agrees(own.cost_per_hour, own.cost_per_hour.exact)


@pytest.mark.parametrize("tasks", [[], [proof_test(150)], [discard(700)], [proof_test(150), discard(900)]])
def test_the_rate_of_multiple_failures_of_channels_that_wear_lies_within_its_error(tasks):
    project = study(trip(weibull(1000, 2.5), *tasks, demand={"mean_interval": 2000}), **long_run(400_000))
    seen, found = as_written(project).modes["part"].multiple_failures_per_1000h, in_long_run(project.fleet.modes[0], 1)
    assert seen.low <= 1000 * (found.failures + found.error) * 1.01 and seen.high >= 1000 * found.failures * 0.99
    assert found.error < 0.15 * found.failures


def test_channels_that_start_together_are_worse_at_first_than_in_the_long_run():
    part = trip(weibull(1000, 8), proof_test(50), demand={"mean_interval": 500})
    project = study(part, fleet={"size": 5000}, simulation={"horizon": 1200, "runs": 10})
    first, seen = over_span(project.fleet.modes[0], 1200), as_written(project).modes["part"].multiple_failures_per_1000h
    assert agrees(seen, 1000 * first.failures, 0.15)
    assert first.failures > 1.5 * in_long_run(project.fleet.modes[0], 1200).failures


def test_decide_tests_one_out_of_two_as_often_as_its_limit_needs():
    keys = {"demand": {"mean_interval": 1e4}, "consequences": "safety", "tolerable_mtbf": 1e8}
    (decision,) = rcmsim.decide(study(trip(exponential(1e6), proof_test(None), size=2, needed=1, **keys))).decisions
    # The probability of failure on demand is close to (rate x interval)^2 / 3, and must be at most 1e-4.
    assert decision.policy == "failure_finding" and 1.0 < decision.interval / (1e6 * math.sqrt(3e-4)) < 1.3


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (trip(exponential(9), needed=4), '4 are "needed", but there are only 3'),
        (trip(weibull(9, 2), common_cause=0.1), "constant hazard"),
        (trip(exponential(9), repair="minimal"), "minimal repair"),
        (trip(exponential(9), {"kind": "restoration", "age_factor": 0.5}), "failure_finding or discard"),
        (trip(exponential(9)) | {"evident": True}, "for hidden modes"),
    ],
)
def test_channels_that_cannot_work_are_refused_with_their_line(part, message):
    with pytest.raises(rcmsim.InputError, match=f"study.yaml, line .*{message}"):
        study(part)
