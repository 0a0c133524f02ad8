"""Values that are drawn many at a time are the right ones, however they are kept and shared."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_studies import numbers
from scipy import special, stats
from studies import discard, mode, study, weibull

from rcmsim.simulation import series
from rcmsim.simulation.random_numbers import uniform
from rcmsim.simulation.runs import Computing, simulate
from rcmsim.simulation.tables import LOGNORMAL, UNIFORM, WEIBULL

ENDS = 2.0 ** -np.linspace(1, 53, 3000)
SHARES = np.concatenate([ENDS, 1 - ENDS, np.linspace(0.0005, 0.9995, 3000)])


def test_the_series_agree_with_the_library():
    powers = np.linspace(-700, 700, 20_001)
    assert series.log(SHARES) == pytest.approx(np.log(SHARES), rel=1e-13, abs=0)
    assert series.exp(powers) == pytest.approx(np.exp(powers), rel=2e-13, abs=0)
    assert series.normal_quantile(SHARES) == pytest.approx(special.ndtri(SHARES), rel=1e-12, abs=1e-16)
    assert np.isfinite(series.exp(np.array([-1e9, 1e9]))).all()


@pytest.mark.parametrize(
    ("family", "a", "b", "reference"),
    [
        (WEIBULL, 900.0, 0.4, stats.weibull_min(0.4, scale=900)),
        (LOGNORMAL, 2.0, 1.3, stats.lognorm(1.3, scale=np.exp(2))),
        (UNIFORM, 3.0, 8.0, stats.uniform(3, 5)),
    ],
)
def test_each_family_gives_its_quantiles(family, a, b, reference):
    assert series.IN_BLOCKS[family](SHARES, a, b) == pytest.approx(reference.isf(SHARES), rel=1e-11, abs=0)


@given(st.integers(0, 2**63 - 1), st.integers(0, 2**40))
def test_a_block_has_the_same_random_numbers_as_single_draws(key, first):
    block = series.uniforms(np.array([key], np.uint64), np.arange(first, first + 8, dtype=np.uint64))
    assert block.tolist() == [uniform(key, index) for index in range(first, first + 8)]


def fleet_of(interval, *, scale=60, size=3, horizon=3000, **job):
    repair = {"parts": 9, "wait": {"uniform": {"low": 1, "high": 4}}, "duration": {"lognormal": {"mu": 0, "sigma": 1}}}
    parts = mode(weibull(scale, 2), discard(interval), corrective=repair | job), mode(weibull(90, 1), id="other")
    return study(*parts, fleet={"size": size}, crews={"fitter": 1}, simulation={"horizon": horizon}).fleet


def totals_of(fleets, engine="fast"):
    return [[numbers(run).tolist() for run in runs.totals] for runs in simulate(fleets, range(2), Computing(engine))]


@pytest.mark.parametrize("horizon", [3000, 200_000], ids=["all kept", "past what is kept"])
def test_a_plan_gives_the_same_bits_alone_and_among_others(horizon):
    plans = [fleet_of(interval, horizon=horizon) for interval in (20, 45, None)]
    plans += [
        fleet_of(45, scale=75, horizon=horizon),
        fleet_of(45, horizon=horizon, crew="fitter"),
        fleet_of(45, size=2),
    ]
    assert totals_of(plans) == [totals_of([plan])[0] for plan in plans]


def test_a_fleet_too_large_for_blocks_gives_the_same_bits_as_both_engines_do_with_them(monkeypatch):
    fleets = [fleet_of(45, size=70, horizon=600, crew="fitter")]
    with_blocks = totals_of(fleets)
    monkeypatch.setattr("rcmsim.simulation.engines.blocks._MOST_BLOCKS", 0)
    assert totals_of(fleets) == with_blocks
    assert np.array(totals_of(fleets, "simpy")) == pytest.approx(np.array(with_blocks), rel=1e-12)
