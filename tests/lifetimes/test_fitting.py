import subprocess
import sys

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from studies import DATA, mode, scenario, study, write

import rcmsim
from rcmsim.lifetimes.fitting import fit_family
from rcmsim.lifetimes.nonparametric import settings_kept, share_failed
from rcmsim.records.life_data import LifeData
from rcmsim.records.life_table import read_life_data
from rcmsim.reporting.text.fit import fits_text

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
def test_fits_agree_with_the_reliability_package(family, fitter, names):
    data, ours = read_life_data(COOLING), rcmsim.fit(COOLING).fits[family]
    theirs = by_reliability(fitter, data)
    assert (ours.log_likelihood, ours.aicc) == pytest.approx((theirs.loglik, theirs.AICc), abs=1e-3)
    for name, other in names.items():
        assert ours.parameters[name].estimate == pytest.approx(getattr(theirs, other), rel=5e-3)


def by_reliability(fitter, data):
    with settings_kept():
        from reliability import Fitters

        failed, running = data.low[data.failed], data.low[~data.failed]
        return getattr(Fitters, fitter)(failed, running, show_probability_plot=False, print_results=False)


def censored(lives, end):
    return LifeData.of(np.minimum(lives, end), lives < end)


def test_with_many_failures_the_bounds_are_those_of_reliability_and_all_but_those_of_the_likelihood_ratio():
    lives = np.sort(100 * np.random.default_rng(1).weibull(2, 3000))
    many, fewer = (censored(lives, lives[count]) for count in (1000, 999))
    theirs, ours = by_reliability("Fit_Weibull_2P", many), fit_family(many, "weibull").parameters(0.95)["shape"]
    assert (ours.low, ours.high) == pytest.approx((theirs.beta_lower, theirs.beta_upper), rel=1e-4)
    by_ratio = fit_family(fewer, "weibull").parameters(0.95)["shape"]
    assert (by_ratio.low, by_ratio.high) == pytest.approx((ours.low, ours.high), rel=3e-3)


WITH_B10 = {
    "weibull": lambda b10, spread: stats.weibull_min(spread, scale=b10 / stats.weibull_min.ppf(0.1, spread)),
    "lognormal": lambda b10, spread: stats.lognorm(spread, scale=b10 / stats.lognorm.ppf(0.1, spread)),
    "gamma": lambda b10, spread: stats.gamma(spread, scale=b10 / stats.gamma.ppf(0.1, spread)),
    "normal": lambda b10, spread: stats.norm(b10 - 100 * spread * stats.norm.ppf(0.1), 100 * spread),
    "exponential": lambda b10, spread: stats.expon(scale=b10 / stats.expon.ppf(0.1)),
}


@pytest.mark.parametrize("family", WITH_B10)
@pytest.mark.parametrize(
    "rows",
    ["230,230,1\n410,410,2\n620,620,1\n700,,90", "0,200,1\n200,500,4\n350,350,1\n500,,3"],
    ids=["few", "grouped"],
)
def test_at_each_bound_of_the_b10_the_profile_likelihood_has_fallen_by_half_the_chi_squared(family, rows):
    path = write("a.csv", f"start,end,count\n{rows}\n")
    data, fit = read_life_data(path), rcmsim.fit(path).fits[family]

    def loss(log_spread, b10):
        model = WITH_B10[family](b10, np.exp(log_spread))
        each = np.where(data.low == data.high, model.pdf(data.low), model.sf(data.low) - model.sf(data.high))
        each = np.where(data.low == 0, model.cdf(data.high), each)
        return -np.log(np.maximum(each, 1e-300)) @ data.count

    for bound in (fit.b10.low, fit.b10.high):
        best = optimize.minimize_scalar(loss, bounds=(-2.5, 4), args=(bound,), method="bounded").fun
        assert 2 * (fit.log_likelihood + best) == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)


def test_a_bound_that_the_data_do_not_set_is_unlimited():
    data = read_life_data(write("a.csv", "start,end,count\n0,100,2\n0,200,3\n100,,3\n200,,2\n"))
    assert fit_family(data, "weibull").parameters(0.95)["shape"].low == 0


def test_many_suspensions_give_the_same_bounds_whether_or_not_they_are_taken_in_bands(monkeypatch):
    generator = np.random.default_rng(2)
    data = censored(9000 * generator.weibull(2, 2500), generator.uniform(10, 1500, 2500))
    banded = fit_family(data, "weibull").parameters(0.95)["scale"]
    monkeypatch.setattr("rcmsim.lifetimes.fitting._MOST_RECORDS", 10_000)
    assert vars(banded) == pytest.approx(vars(fit_family(data, "weibull").parameters(0.95)["scale"]), rel=1e-3)


def test_a_very_flat_likelihood_still_has_its_maximum():
    path = write("a.csv", "time,event,count\n20,1,1\n300,1,1\n9000,1,1\n60000,1,1\n70000,0,30000\n")
    theirs = stats.norm.fit(stats.CensoredData(np.log([20, 300, 9000, 60_000]), right=np.log([70_000] * 30_000)))
    assert rcmsim.fit(path).fits["lognormal"].parameters["sigma"].estimate == pytest.approx(theirs[1], rel=1e-3)


def saved(data):
    return write(
        "a.csv", "time,failed\n" + "".join(f"{t},{int(f)}\n" for t, f in zip(data.low, data.failed, strict=True))
    )


def test_a_threshold_agrees_with_reliability_and_its_bounds_with_the_profile(cli):
    data = censored(500 + 300 * np.random.default_rng(3).weibull(1.7, 150), 1000)
    ours, theirs = rcmsim.fit(saved(data), all=True).fits["weibull_3"], by_reliability("Fit_Weibull_3P", data)
    found = [own.estimate for own in ours.parameters.values()]
    assert found == pytest.approx([theirs.alpha, theirs.beta, theirs.gamma], rel=2e-3)
    for threshold in (ours.parameters["threshold"].low, ours.parameters["threshold"].high):
        profile = fit_family(LifeData.of(data.low - threshold, data.failed), "weibull").log_likelihood
        assert 2 * (ours.log_likelihood - profile) == pytest.approx(3.841, abs=0.02)
    assert study(mode({"fit": "weibull_3", "data": "a.csv"})).fleet.modes[0].life.threshold == pytest.approx(found[2])
    grave = scenario(mode({"fit": "weibull_3", "data": "a.csv"}, consequences="safety"))
    assert "cannot rest on a fitted weibull_3" in cli("check", grave, status=2).err


def test_a_mixture_is_suggested_and_is_at_least_as_likely_as_that_of_reliability(cli):
    generator = np.random.default_rng(4)
    data = censored(np.append(900 * generator.weibull(6, 70), 80 * generator.weibull(1.2, 30)), 1000)
    assert "add --all" in cli("fit", saved(data)).out
    found = cli("fit", "a.csv", "--all", "--confidence", 0.999, "--json", "--plot", "a.svg").json
    ours, theirs = found["fits"]["weibull_mixture"], by_reliability("Fit_Weibull_Mixture", data)
    assert ours["log_likelihood"] >= theirs.loglik - 1e-4 and list(found["life"]) == ["weibull_mixture"]
    for name, truth in {"weight": 0.3, "scale_1": 80, "shape_1": 1.2, "scale_2": 900, "shape_2": 6}.items():
        assert ours["parameters"][name]["low"] < truth < ours["parameters"][name]["high"]
    assert rcmsim.fit(saved(censored(900 * generator.weibull(2, 100), 1200))).bends is None


def test_one_mode_is_fitted_with_the_others_as_suspensions(cli):
    generator = np.random.default_rng(5)
    wear, surge = 1500 * generator.weibull(4, 60), 2500 * generator.weibull(0.8, 60)
    names = np.where(np.minimum(wear, surge) > 1700, "still running", np.where(wear < surge, "Wear", "surge"))
    rows = "".join(f"{min(a, b, 1700)},{name}\n" for a, b, name in zip(wear, surge, names, strict=True))
    path = write("a.csv", "hours,failure mode\n" + rows.replace("Wear", "WEAR ", 3))
    ages = np.minimum(np.minimum(wear, surge), 1700)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(ages, names != "Wear"), floc=0)
    listed = next(own.weibull for own in rcmsim.fit(path).modes if own.mode == "WEAR")
    assert listed == rcmsim.fit(path, mode="wear").fits["weibull"]
    in_study = study(mode({"fit": "weibull", "data": "a.csv", "mode": "wear"})).fleet.modes[0].life
    for found in ([own.estimate for own in listed.parameters.values()], [in_study.scale, in_study.shape]):
        assert found == pytest.approx([scale, shape], rel=1e-4)
    assert "Did you mean" in cli("fit", path, "--mode", "waer", status=2).err
    write("b.csv", "hours,status,mode\n5,F,wear\n6,F,\n7,S,\n")
    assert "line 3" in cli("fit", "b.csv", "--mode", "wear", status=2).err


@given(st.integers(0, 10_000), st.sampled_from([0.6, 1, 2, 4]), st.integers(3, 7))
@settings(max_examples=12)
def test_the_line_to_paste_is_the_model_that_the_sentence_describes(seed, shape, count):
    ages = np.ceil(900 * np.random.default_rng(seed).weibull(shape, count))
    result = rcmsim.fit(write("a.csv", "Age (days)\n" + "\n".join(map(str, ages))))
    text = " ".join(fits_text(result).split())
    pasted = study(mode(yaml.safe_load(text[text.rindex("life: {") :])["life"])).fleet.modes[0].life
    ((family, parameters),) = result.life.items()
    assert pasted.parameters == pytest.approx(result.models[family].scaled(24).parameters, rel=1e-4)
    assert parameters == result.models[family].parameters
    assert ("do not show wear-out" in text) == (family == "exponential")
    assert "wears out" not in text or pasted.wears_out
    assert ("Warning" in " ".join(result.notes)) == (count < 5)


def test_drawing_a_fit_leaves_the_settings_of_numpy_and_pandas_as_they_were():
    program = (
        "import numpy as np, pandas as pd, rcmsim, sys\n"
        "from rcmsim.lifetimes.nonparametric import share_failed\n"
        "now = lambda: (np.geterr(), np.get_printoptions(), pd.describe_option('display', _print_desc=False))\n"
        "before = now()\n"
        "share_failed(rcmsim.fit(sys.argv[1]).records)\n"
        "assert 'reliability' in sys.modules and now() == before"
    )
    subprocess.run([sys.executable, "-c", program, COOLING], check=True)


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


def test_the_quick_kaplan_meier_estimate_is_that_of_the_reliability_package():
    data = rcmsim.fit(DATA / "cooling.csv").records
    assert share_failed(data, quickly=True)[1] == pytest.approx(share_failed(data)[1])
