import math

import numpy as np
import pytest
from scipy import integrate, stats

from rcmsim.lifetimes import distributions as ours
from rcmsim.lifetimes.renewal import settled_renewals
from rcmsim.simulation.flattening import distribution_row
from rcmsim.simulation.random_numbers import scramble, uniform
from rcmsim.simulation.sampling import draw_beyond

PAIRS = [
    (ours.Uniform(2, 9), stats.uniform(2, 7)),
    (ours.Triangular(1, 2, 6), stats.triang(0.2, 1, 5)),
    (ours.Triangular(1, 1, 6), stats.triang(0, 1, 5)),
    (ours.Triangular(1, 6, 6), stats.triang(1, 1, 5)),
    (ours.Exponential(5), stats.expon(scale=5)),
    (ours.Normal(2, 3), stats.truncnorm(-2 / 3, np.inf, 2, 3)),
    (ours.Weibull(4, 0.8), stats.weibull_min(0.8, scale=4)),
    (ours.Lognormal.of(4, 2), stats.lognorm(math.sqrt(math.log(1.25)), scale=4 / math.sqrt(1.25))),
    (ours.Gamma(2.5, 2), stats.gamma(2.5, scale=2)),
    (ours.PowerLaw.of(0.04, 2), stats.weibull_min(2, scale=5)),
    (ours.Weibull3(3, 1.7, 1), stats.weibull_min(1.7, 1, 3)),
    (ours.LogLinear(-2, 0.25), stats.gompertz(4 * math.exp(-2), scale=4)),
]


@pytest.mark.parametrize(("life", "reference"), PAIRS)
def test_every_family_agrees_with_scipy(life, reference):
    ages, shares = np.array([0.5, 1.5, 3, 5.5]), np.array([0.01, 0.4, 0.97])
    assert life.survival(ages) == pytest.approx(reference.sf(ages))
    assert np.exp(life.log_density(ages)) == pytest.approx(reference.pdf(ages))
    assert life.quantile(shares) == pytest.approx(reference.ppf(shares))
    assert (life.mean, life.scaled(3).mean) == pytest.approx((reference.mean(), 3 * reference.mean()))
    assert life.mean_up_to(3.0) == pytest.approx(integrate.quad(reference.sf, 0, 3, points=[1, 2])[0])


@pytest.mark.parametrize("age", [0.0, 1.5, 4.0])
@pytest.mark.parametrize(("life", "reference"), PAIRS)
def test_a_draw_is_the_inverse_of_survival_given_the_age(life, reference, age):
    for index in range(8):
        expected = reference.isf(uniform(7, index) * reference.sf(age))
        assert draw_beyond(distribution_row(life), 7, index, age) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("age", [0.0, 1.5])
def test_a_mixture_agrees_with_its_two_kinds_and_so_do_its_draws(age):
    life, kinds = ours.WeibullMixture(0.3, 1, 0.8, 6, 5), (stats.weibull_min(0.8), stats.weibull_min(5, scale=6))

    def mixed(method, *ages):
        return 0.3 * getattr(kinds[0], method)(*ages) + 0.7 * getattr(kinds[1], method)(*ages)

    ages = np.array([1e-9, 0.5, 3, 30])
    assert (life.survival(ages), np.exp(life.log_density(ages))) == (
        pytest.approx(mixed("sf", ages)),
        pytest.approx(mixed("pdf", ages)),
    )
    assert life.age_at(life.cumulative_hazard(ages)) == pytest.approx(ages, rel=1e-9)
    assert (life.mean, life.scaled(2).mean) == pytest.approx((mixed("mean"), 2 * mixed("mean")))
    assert life.mean_up_to(3.0) == pytest.approx(integrate.quad(lambda t: mixed("sf", t), 0, 3)[0])
    drawn = [draw_beyond(distribution_row(life), 7, index, age) for index in range(5000)]
    assert stats.kstest(drawn, lambda t: 1 - mixed("sf", t) / mixed("sf", age)).pvalue > 0.01


def test_streams_are_splitmix64_and_independent():
    assert scramble(0, 1) == 0xE220A8397B1DCDAF >> 2  # the generator's first output from a seed of 0
    first, second = np.array([[uniform(scramble(1, asset), index) for index in range(20_000)] for asset in (0, 1)])
    assert stats.kstest(first, "uniform").pvalue > 0.01
    assert abs(np.corrcoef([first[1:], first[:-1], second[1:]]) - np.eye(3)).max() < 0.02


def test_the_renewal_function_of_an_erlang_life():
    assert settled_renewals(ours.Gamma(2, 1), 5.0) == pytest.approx(5 / 2 - (1 - math.exp(-10)) / 4, rel=1e-5)
