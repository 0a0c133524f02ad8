"""Lives in a group's own words, against SciPy and against direct searches."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from studies import discard, mode, scenario, study, weibull, write

import rcmsim
from rcmsim.lifetimes.figures import distributions_with

IN_SCIPY = {
    "weibull": lambda p: stats.weibull_min(p["shape"], scale=p["scale"]),
    "lognormal": lambda p: stats.lognorm(p["sigma"], scale=math.exp(p["mu"])),
    "gamma": lambda p: stats.gamma(p["shape"], scale=p["scale"]),
    "normal": lambda p: stats.truncnorm(-p["mean"] / p["sd"], np.inf, p["mean"], p["sd"]),
}
GUESS = {"weibull": {"b10": 5000, "median": 8000}}


def life_of(written, **keys):
    return study(mode(written), **keys).fleet.modes[0].life


@given(
    st.sampled_from(list(IN_SCIPY)),
    st.sampled_from([("b10", "median"), ("b1", "p90"), ("b10", "mean"), ("median", "p95"), ("mean", "p90")]),
    st.floats(1e-3, 1e7),
    st.floats(1.02, 1.6),
)
def test_a_distribution_has_the_two_figures_that_fixed_it(family, names, size, ratio):
    for model in distributions_with(family, dict(zip(names, (size, size * ratio), strict=True))):
        theirs = IN_SCIPY[family](model.parameters)
        found = [
            theirs.mean() if n == "mean" else theirs.ppf(0.5 if n == "median" else int(n[1:]) / 100) for n in names
        ]
        assert found == pytest.approx([size, size * ratio], rel=1e-7)


def test_a_figure_may_go_with_a_parameter_and_have_a_unit():
    assert life_of({"weibull": {"mean": "1 year", "shape": 3}}).scale == pytest.approx(8766 / math.gamma(4 / 3))
    assert life_of({"lognormal": {"mu": 2, "P90": 20}}).sigma == pytest.approx((math.log(20) - 2) / stats.norm.ppf(0.9))
    assert life_of({"gamma": {"mean": 90, "scale": 30}}).shape == pytest.approx(3)
    assert life_of({"normal": {"median": 900, "sd": 50}}).centre == pytest.approx(900)


def test_where_two_distributions_have_the_figures_the_other_is_named():
    fleet = study(mode({"lognormal": {"mean": 4, "p90": 7}})).fleet
    assert (
        fleet.modes[0].life.sigma == pytest.approx(0.5583, rel=1e-3) and "sigma 2.005) has them too" in fleet.notes[0]
    )


@pytest.mark.parametrize(
    ("life", "said"),
    [
        ({"weibull": {"b10": 9000, "median": 8000}}, "it must be the smaller"),
        ({"weibull": {"b50": 9000, "median": 9000}}, "two names for one figure"),
        ({"lognormal": {"mean": 4, "median": 5}}, "No spread gives both"),
        ({"normal": {"b10": 1, "median": 500}}, "No spread gives both"),
        ({"weibull": {"b10": 5, "median": 8, "mean": 8}}, "exactly two figures, and has b10, mean and median"),
        ({"gamma": {"mean": 8}}, "exactly two figures"),
        ({"weibull": {"b0": 5, "median": 8}}, 'unknown key "b0"'),
        ({"uniform": {"low": 1, "high": 2}, "worth": 3}, '"worth" is for a guess'),
        ({"normal": {"mean": 9, "sd": 0}, "worth": 3}, "has no spread"),
        ({**GUESS, "column": "hours"}, 'That needs "data"'),
    ],
)
def test_figures_that_fix_no_life_are_refused_at_their_line(cli, life, said):
    error = cli("check", scenario(mode(life)), status=2).err
    assert said in error and "study.yaml, line" in error


@pytest.mark.parametrize("family", IN_SCIPY)
@pytest.mark.parametrize("failed", [[], [3100.0, 4400.0]])
def test_a_guess_and_data_are_weighed_as_the_integral_says(family, failed):
    write("a.csv", "time,status\n9000,suspended\n" + "".join(f"{age},failed\n" for age in failed))
    stated = {family: {"b10": 3000, "median": 8000}}
    ours, guess = life_of(stated | {"worth": 4, "data": "a.csv"}).parameters, life_of(stated).parameters
    nodes, weights = np.polynomial.legendre.leggauss(400)
    ages = IN_SCIPY[family](guess).ppf((nodes + 1) / 2)

    def loss(logs):
        model = IN_SCIPY[family](dict(zip(ours, np.exp(logs), strict=True)))
        return -(4 * model.logpdf(ages) @ weights / 2 + model.logsf(9000) + model.logpdf(failed).sum())

    best = optimize.minimize(loss, np.log(list(guess.values())), method="Nelder-Mead", options={"xatol": 1e-5}).x
    assert list(ours.values()) == pytest.approx(np.exp(best), rel=1e-3)


def test_a_guess_alone_is_its_own_best_fit_with_the_doubt_of_that_many_failures():
    assert life_of(GUESS | {"worth": 3}) == life_of(GUESS)
    limit = {"consequences": "safety", "tolerable_mtbf": 1}
    (risk,) = rcmsim.check(study(mode({"mtbf": 1000, "worth": 4}, discard(10), **limit))).risks
    assert risk.mtbf == pytest.approx(1000, rel=2e-3)  # the rate is gamma, with a mean of 4 failures in 4,000 h
    fit = study(mode({"mtbf": 1000, "worth": 4})).fleet.fits["part", "life"]
    assert np.std([1 / own.mean for own in fit.resample(4000, np.random.default_rng(1))]) == pytest.approx(
        5e-4, rel=0.06
    )


def test_a_less_sure_guess_calls_for_a_shorter_safe_interval():
    def decided(**worth):
        limit = {"consequences": "safety", "tolerable_mtbf": 500_000}
        return rcmsim.decide(study(mode(GUESS | worth, discard(), **limit))).decisions[0]

    sure, good, rough = decided(), decided(worth=300), decided(worth=8)
    assert sure.interval > good.interval > 0.95 * sure.interval and rough.interval < 0.8 * sure.interval
    assert "a guess that is worth 8" in rough.reason


def test_sensitivity_varies_the_figures_that_were_guessed_and_the_report_shows_them(cli):
    path = scenario(mode(GUESS | {"worth": 3}, discard(4000)), simulation={"runs": 2, "horizon": 20_000})
    assert rcmsim.load(path, set={"modes.part.life.b10": "x0.8"}).fleet.modes[0].life.quantile(0.1) == pytest.approx(
        4000
    )
    assert "life b10" in cli("sensitivity", path, "--interval", "3000,5000").out
    found = cli("sensitivity", path, "--interval", "3000,5000", "--method", "data", "--json").json["optimum"]
    assert found["low"] < 4500 and found["high"] is None
    cli("report", path, "--out", "report")
    assert "with a guess worth 3" in (path.parent / "report/report.html").read_text()


def test_fit_takes_a_guess_in_any_unit_and_says_when_the_records_disagree(cli):
    write("a.csv", "Age (days),status\n300,failed\n380,suspended\n")
    agreed = cli("fit", "a.csv", "--guess", "B10=4800 h, median=8000 h", "--worth", 5, "--json", "--plot", "a.svg").json
    written = {"weibull": {"b10": 4800, "median": 8000}, "worth": 5, "data": "a.csv"}
    assert (
        24 * agreed["life"]["weibull"]["scale"] == pytest.approx(life_of(written).scale) and agreed["guess"]["agrees"]
    )
    write("b.csv", "time,status\n30000,suspended\n31000,suspended\n")
    assert "disagree" in cli("fit", "b.csv", "--guess", "b10=5000,median=8000", "--plot", "b.svg").err
    assert "disagree" in " ".join(study(mode(GUESS | {"data": "b.csv"})).fleet.notes)
    for bad in ("b10=5000", "5000,8000", "b10=9000,median=8000", "b10=5 km,median=8 km"):
        assert "--guess" in cli("fit", "b.csv", "--guess", bad, status=2).err


def test_a_plan_written_elsewhere_still_finds_the_data_of_a_guess(cli):
    write("a.csv", "time,status\n9000,suspended\n")
    path = scenario(mode(GUESS | {"data": "a.csv"}, discard()), mode(weibull(9, 2), id="other"))
    (path.parent / "plans").mkdir()
    cli("decide", path, "--out", "plans/new.yaml")
    assert rcmsim.load("plans/new.yaml").fleet.modes[1].life == rcmsim.load(path).fleet.modes[1].life


def risk_of(life, tolerable_mtbf):
    return rcmsim.check(study(mode(life, consequences="safety", tolerable_mtbf=tolerable_mtbf))).risks[0]


def test_a_hopeful_guess_cannot_meet_a_limit_that_the_records_alone_miss():
    write("a.csv", "time\n300\n450\n500\n620\n800\n")
    risk = risk_of({"mtbf": 500_000, "data": "a.csv"}, 100_000)
    assert (risk.status, risk.mtbf) == ("missed", pytest.approx(534, rel=2e-3))


def test_doubt_about_a_guess_does_not_meet_a_limit_that_the_guess_misses():
    life = {"gamma": {"b10": 5000, "median": 8000}}
    risk = risk_of(life | {"worth": 0.5}, 10_000)
    assert (risk.status, risk.mtbf) == ("missed", pytest.approx(life_of(life).mean))


def test_a_mode_that_has_not_failed_yet_is_weighed_and_several_as_one_get_a_note():
    write("a.csv", "time,mode\n9000,seal\n9500,shaft\n")
    write("b.csv", "time,status\n9000,suspended\n9500,suspended\n")
    assert life_of(GUESS | {"data": "a.csv", "mode": "gearbox"}) == life_of(GUESS | {"data": "b.csv"})
    assert "are fitted as one" in " ".join(study(mode(GUESS | {"data": "a.csv"})).fleet.notes)
    with pytest.raises(rcmsim.InputError, match="Did you mean"):
        life_of(GUESS | {"data": "a.csv", "mode": "seals"})
