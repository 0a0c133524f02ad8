import math

import numpy as np
import pytest
from scipy import optimize, stats
from studies import mode, study, write

import rcmsim
from rcmsim.lifetimes.processes import fit_process, fit_processes, goodness_of_fit
from rcmsim.lifetimes.trend import analyse_trend, chosen_among, rival_models
from rcmsim.records.history import History, UnitHistory

AGES = np.array([30.0, 58, 80, 93, 104, 110])


def history(*units, end=None):
    rows = [f"u{i},{age},failure\n" for i, ages in enumerate(units) for age in ages]
    rows += [f"u{i},{end},end\n" for i in range(len(units)) if end]
    return write("history.csv", "unit,time,event\n" + "".join(rows))


def power_law_ages(generator, scale, shape, start, end):
    count = generator.poisson((end / scale) ** shape - (start / scale) ** shape)
    return np.sort(generator.uniform(start**shape, end**shape, count)) ** (1 / shape)


@pytest.mark.parametrize(("end", "kept"), [(120, AGES), (None, AGES[:-1])])
def test_the_statistics_follow_their_formulas(end, kept):
    result, span, gaps = rcmsim.trend(history(AGES, end=end)), end or AGES[-1], np.diff(AGES, prepend=0)
    laplace, logs = (kept.mean() - span / 2) / (span / math.sqrt(12 * len(kept))), np.log(span / kept).sum()
    expected = [laplace, 2 * logs, laplace * gaps.mean() / gaps.std(ddof=1)]
    assert [test.statistic for test in result.tests.values()] == pytest.approx(expected)
    assert result.tests["mil_hdbk"].p == pytest.approx(2 * stats.chi2.cdf(2 * logs, 2 * len(kept)))
    assert result.fits["power_law"].mle == pytest.approx({"shape": 6 / logs, "rate": 6 / span ** (6 / logs)})


def test_the_log_linear_fits_solve_their_own_equations():
    fit = rcmsim.trend(history(AGES, end=120)).fits["log_linear"]
    b = optimize.brentq(lambda b: AGES.sum() + 6 / b - 6 * 120 / -math.expm1(-120 * b), 1e-4, 1)  # Cox and Lewis
    assert fit.mle == pytest.approx({"a": math.log(6 * b / math.expm1(120 * b)), "b": b}, rel=1e-5)
    nearest, _ = optimize.curve_fit(lambda t, a, b: np.exp(a) * np.expm1(b * t) / b, AGES, np.arange(1, 7), (-4, 0.01))
    assert list(fit.least_squares.values()) == pytest.approx(nearest, rel=1e-4)


def test_the_three_kinds_of_process_are_told_apart():
    generator = np.random.default_rng(3)
    ageing = [power_law_ages(generator, 20, 2, 0, 100) for _ in range(3)]
    result = rcmsim.trend(history(*ageing, end=100), ahead=10)
    assert result.model == "nhpp"
    assert result.forecast.expected_failures.low < (110 / 20) ** 2 - 25 < result.forecast.expected_failures.high
    assert rcmsim.trend(history(np.cumsum(generator.exponential(5, 80)))).model == "hpp"
    regular = rcmsim.trend(history(np.cumsum(5 * generator.weibull(4, 80))), ahead=450)
    assert (regular.model, regular.forecast.expected_failures.estimate) == ("renewal", pytest.approx(100, rel=0.08))


def test_the_next_failure_of_a_steady_process_follows_the_known_prediction():
    gaps = np.random.default_rng(5).exponential(5, 12)
    result = rcmsim.trend(history(np.cumsum(gaps)))
    expected = gaps.mean() * stats.f(2, 24).ppf([0.5, 0.025, 0.975])
    assert result.model == "hpp"
    assert np.array(list(vars(result.forecast.next_failure).values())) - gaps.sum() == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("family", ["power_law", "log_linear"])
def test_goodness_of_fit_accepts_a_steady_rate_and_rejects_a_burst(family):
    generator = np.random.default_rng(4)

    def p_value(ages):
        own = History((UnitHistory("u", np.sort(ages), np.array([]), 100.0, False),))
        return goodness_of_fit(own, family, fit_process(own, family).distribution)[1]

    assert stats.kstest([p_value(generator.uniform(0, 100, 15)) for _ in range(25)], "uniform").pvalue > 0.01
    assert p_value(generator.normal(50, 5, 30)) < 0.01


def test_a_known_age_factor_is_recovered():
    generator, rows = np.random.default_rng(6), []
    for unit in range(40):
        age = 0.0
        for stretch in range(4):
            rows += [
                f"{unit},{100 * stretch + x - age},failure" for x in power_law_ages(generator, 50, 2.5, age, age + 100)
            ]
            rows.append(f"{unit},{100 * stretch + 100},{'end' if stretch == 3 else 'maintenance'}")
            age = 0.4 * (age + 100)
    found = rcmsim.trend(write("a.csv", "\n".join(["unit,time,event", *rows]))).restoration
    assert found.age_factor.low < 0.4 < found.age_factor.high < found.age_factor.low + 0.15
    assert found.power_law["shape"] == pytest.approx(2.5, rel=0.1)


def test_a_worksheet_fits_a_process():
    found = study(mode({"fit": "power_law", "data": str(history(AGES, end=120))})).fleet.modes[0]
    assert found.minimal and found.life.cumulative_hazard(120) == pytest.approx(6)


def test_a_unit_that_may_never_fail_again_has_no_upper_bound(cli):
    path = history([1, 2, 3, 4, 6, 8, 11, 15, 22, 35], end=400)
    assert cli("trend", path, "--json").json["forecast"]["next_failure"]["high"] is None
    assert "never" in cli("trend", path).out


def test_each_unit_is_tested_and_fitted_over_its_own_window():
    generator, units = np.random.default_rng(3), []
    for name, entry in enumerate(generator.uniform(500, 3000, 40)):
        low, high = (entry / 500) ** 2, ((entry + 1000) / 500) ** 2
        ages = 500 * np.sqrt(np.sort(generator.uniform(low, high, generator.poisson(high - low))))
        units.append(UnitHistory(str(name), ages, np.empty(0), entry + 1000, False, entry))
    result = analyse_trend(History(tuple(units)))
    since = np.concatenate([unit.failures - unit.entry for unit in units])
    assert result.tests["laplace"].statistic == pytest.approx((since.mean() - 500) / (1000 / np.sqrt(12 * len(since))))
    fit = result.fits["power_law"]
    assert fit.bounds["shape"].low < 2 < fit.bounds["shape"].high
    assert fit.least_squares["shape"] == pytest.approx(2, abs=0.2) and fit.cramer_von_mises.p > 0.05


def units_of(each, start, end):
    return History(tuple(UnitHistory("", a[(start < a) & (a < end)], np.empty(0), end, False, start) for a in each))


@pytest.mark.parametrize(("units", "start", "end"), [(25, 0.0, 1.5), (50, 0.0, 0.7), (20, 9.0, 10.5)])
def test_a_fleet_of_parts_that_wear_and_are_renewed_has_no_trend(units, start, end):
    generator, kinds = np.random.default_rng(7), []
    for _ in range(12):
        history = units_of(np.cumsum(generator.weibull(3, (units, 20)), axis=1), start, end)
        kinds.append(rival_models(history, fit_processes(history)))
    assert [chosen_among(each) for each in kinds].count("renewal") >= 11
    assert np.median([each["renewal"].distribution.shape for each in kinds]) == pytest.approx(3, rel=0.25)


def test_the_three_likelihoods_are_of_the_same_events():
    heights, gaps = rcmsim.trend(history(AGES, end=120)).log_likelihoods, np.diff(AGES, prepend=0)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(gaps, right=[10]), floc=0)
    renewal = stats.weibull_min(shape, scale=scale)
    assert heights["hpp"] == pytest.approx(6 * math.log(6 / 120) - 6)
    assert heights["renewal"] == pytest.approx(renewal.logpdf(gaps).sum() + renewal.logsf(10))


def test_ages_that_are_rounded_make_neither_a_trend_nor_wear():
    generator, models = np.random.default_rng(8), []
    for _ in range(8):
        rounded = units_of(200 * np.ceil(np.cumsum(generator.exponential(2, (5, 60)), axis=1)), 0.0, 6001.0)
        found, count = analyse_trend(rounded), len(rounded.failures)
        assert found.log_likelihoods["hpp"] == pytest.approx(count * (math.log(count / 30_005) - 1))
        models.append(found.model)
    assert models.count("hpp") >= 6


def test_the_forecast_under_renewal_is_the_mean_over_units_that_are_equally_old():
    each = np.cumsum(np.random.default_rng(9).weibull(4, (30, 5)), axis=1)
    forwards, backwards = (analyse_trend(units_of(own, 0.0, 1.0), ahead=0.1) for own in (each, each[::-1]))
    life, ages = forwards.life["weibull"], 1 - np.where(each < 1, each, 0).max(axis=1)
    model = stats.weibull_min(life["shape"], scale=life["scale"])
    for found in (forwards, backwards):
        expected = np.mean(1 - model.sf(ages + 0.1) / model.sf(ages))
        assert found.forecast.expected_failures.estimate == pytest.approx(expected, rel=2e-3)


def test_a_trend_that_shows_only_between_units_is_said_to(cli):
    rows = [
        f"{unit},{age * pace},failure"
        for unit, pace in zip("abcd", (1, 1, 10, 10), strict=True)
        for age in (90, 700, 1100, 1900, 2000, 2800)
    ]
    path = write(
        "a.csv", "\n".join(["unit,time,event", *rows, "a,3000,end", "b,3000,end", "c,30000,end", "d,30000,end"])
    )
    assert "look at each with --unit" in " ".join(cli("trend", path).out.split())
