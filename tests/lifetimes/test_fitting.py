import numpy as np
import pytest
from scipy import optimize, stats
from studies import DATA, mode, study, write

import rcmsim
from rcmsim.lifetimes.fitting import fit_family
from rcmsim.lifetimes.nonparametric import share_failed
from rcmsim.records.life_data import LifeData
from rcmsim.records.life_table import read_life_data

COOLING = DATA / "cooling.csv"


@pytest.mark.parametrize(
    ("family", "fitter", "names"),
    [
        ("weibull", "Fit_Weibull_2P", {"scale": "alpha", "shape": "beta"}),
        ("lognormal", "Fit_Lognormal_2P", {"mu": "mu", "sigma": "sigma"}),
        ("normal", "Fit_Normal_2P", {"mean": "mu", "sd": "sigma"}),
        ("gamma", "Fit_Gamma_2P", {"scale": "alpha", "shape": "beta"}),
    ],
)
def test_fits_and_bounds_agree_with_the_reliability_package(family, fitter, names):
    from reliability import Fitters

    data, ours = read_life_data(COOLING), rcmsim.fit(COOLING).fits[family]
    theirs = getattr(Fitters, fitter)(
        data.low[data.failed], data.low[~data.failed], show_probability_plot=False, print_results=False
    )
    assert (ours.log_likelihood, ours.aicc) == pytest.approx((theirs.loglik, theirs.AICc), abs=1e-3)
    for name, other in names.items():
        # Its bounds on a gamma's parameters are under 0.2 % wide on 34 failures, which cannot be right.
        ends = [""] if family == "gamma" else ["", "_lower", "_upper"]
        expected = [getattr(theirs, other + end) for end in ends]
        assert list(vars(ours.parameters[name]).values())[: len(ends)] == pytest.approx(expected, rel=5e-3)


def test_left_and_interval_censoring_agree_with_scipy():
    path = write("a.csv", "start,end,count\n0,2,3\n2,5,6\n4,4,2\n5,9,4\n9,,5\n")
    data = stats.CensoredData([4] * 2, left=[2] * 3, right=[9] * 5, interval=[[2, 5]] * 6 + [[5, 9]] * 4)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    fitted = fit_family(read_life_data(path), "weibull").distribution
    assert (fitted.scale, fitted.shape) == pytest.approx((scale, shape), rel=1e-3)


def test_late_entry_agrees_with_a_direct_search():
    generator = np.random.default_rng(1)
    lives, entry = 10 * generator.weibull(3, 400), generator.uniform(0, 10, 400)
    lives, entry = lives[lives > entry], entry[lives > entry]

    def loss(p):
        model = stats.weibull_min(p[1], scale=p[0])
        return -(model.logpdf(lives) - model.logsf(entry)).sum()

    fitted = fit_family(LifeData(lives, lives, entry, np.ones(len(lives))), "weibull").distribution
    assert (fitted.scale, fitted.shape) == pytest.approx(
        optimize.minimize(loss, [9, 2], method="Nelder-Mead").x, rel=1e-3
    )


def test_one_failure_at_the_greatest_age_fixes_only_one_parameter():
    path = write("a.csv", "time,status\n9,failed\n8,suspended\n3,suspended\n")
    free = rcmsim.fit(path)
    assert list(free.fits) == ["exponential"] and "--shape" in " ".join(free.notes)
    assert free.fits["exponential"].parameters["mean"].estimate == pytest.approx(20)
    assert rcmsim.fit(path, shape=2).fits["weibull"].parameters["scale"].estimate == pytest.approx((81 + 64 + 9) ** 0.5)


def test_a_likelihood_with_no_maximum_is_an_error():
    with pytest.raises(rcmsim.InputError, match="no maximum"):
        rcmsim.fit(write("a.csv", "start,end\n0,5\n0,7\n"))


def test_a_worksheet_can_ask_for_the_best_family():
    write("a.csv", "time\n" + "\n".join(map(str, np.random.default_rng(2).lognormal(3, 1.2, 300))))
    assert study(mode({"fit": "best", "data": "a.csv"})).fleet.modes[0].life.family == "lognormal"


@pytest.mark.parametrize("entry", [0.0, 1e-9], ids=["by reliability", "with late entry"])
def test_kaplan_meier_agrees_with_scipy(entry):
    data = read_life_data(COOLING)
    reference = stats.ecdf(stats.CensoredData.right_censored(data.low, ~data.failed)).cdf
    ages, shares, _ = share_failed(LifeData(data.low, data.high, data.entry + entry, data.count))
    assert shares == pytest.approx((reference.evaluate(ages) + reference.evaluate(ages - 0.5)) / 2)


def test_turnbull_gives_the_plain_shares_of_grouped_data():
    ages, shares, _ = share_failed(read_life_data(write("a.csv", "start,end,count\n0,2,1\n2,5,4\n5,,5\n")))
    assert (ages.tolist(), shares.tolist()) == ([2, 5], pytest.approx([0.1, 0.5]))
