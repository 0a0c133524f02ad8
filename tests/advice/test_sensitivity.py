import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from studies import TRUCKS, discard, exponential, long_run, mode, study, weibull

import rcmsim
from rcmsim.advice.data_uncertainty import uncertainty_by_formula
from rcmsim.advice.sensitivity.factorial import effects
from rcmsim.advice.sensitivity.sobol import sobol_indices
from rcmsim.lifetimes.fitting import fit_family
from rcmsim.records.life_data import LifeData

LIFE = stats.weibull_min(3, scale=1000)


def cost(interval, failure=500):
    return (100 * LIFE.sf(interval) + failure * LIFE.cdf(interval)) / integrate.quad(LIFE.sf, 0, interval)[0]


def test_every_switch_between_two_values_is_solved_for():
    result = rcmsim.sensitivity(
        study(mode(weibull(1000, 3), discard())),
        interval="300:700:200",
        vary={"modes.part.corrective.parts": [200, 5000]},
    )
    roots = [
        optimize.brentq(lambda c, a=a, b=b: cost(a, c) - cost(b, c), 200, 5000) for a, b in ((700, 500), (500, 300))
    ]
    found = [(own["from"], own["to"], own["value"]) for own in result.to_dict()["switches"]]
    assert found == [(700, 500, pytest.approx(roots[0])), (500, 300, pytest.approx(roots[1]))]
    assert result.points[1].regret == pytest.approx(cost(500, 5000) - cost(300, 5000))


def test_a_grid_changes_its_last_parameter_fastest_and_matches_evaluate():
    vary = {"emergency.wait": "x1,x8", "emergency.downtime_rate": "100:900:800"}
    points = rcmsim.sensitivity(TRUCKS, interval="500:2500:250", vary=vary).points
    assert [tuple(point.values.values()) for point in points] == list(product(("x1", "x8"), (100, 900)))
    best = rcmsim.evaluate(
        rcmsim.load(TRUCKS, set=points[3].values, runs=2), interval="500:2500:250", engine="fast"
    ).best
    assert (points[3].best.interval, points[3].best.cost_per_hour.exact) == (
        best.interval,
        pytest.approx(best.cost_per_hour.exact),
    )


def test_crews_are_simulated_where_they_queue():
    part = mode(exponential(100), corrective={"duration": 20, "crew": "c"})
    project = study(part, crews={"c": 1}, emergency={"downtime_rate": 9}, **long_run(5000, 6, 4))
    points = rcmsim.sensitivity(project, vary={"crews.c": [1, 2, 6]}, engine="fast").points
    assert [point.method for point in points] == ["simulation", "simulation", "formula"]
    assert points[0].best.availability.mean < points[1].best.availability.mean < points[2].best.availability.mean


def test_the_bare_command_is_a_tornado_with_the_longest_bar_first():
    bars = rcmsim.sensitivity().tornado
    swings = [abs(bar.cost_at_high - bar.cost_at_low) for bar in bars]
    assert swings == sorted(swings, reverse=True)
    assert {"emergency.wait", "scheduled.downtime_rate", "modes.cooling.life.shape"} <= {bar.parameter for bar in bars}


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"emergency.wiat": "1,2"}, 'Did you mean "wait"'),
        ({"emergency.downtime_rate": "5,-3"}, "downtime_rate=-3"),
        ({"emergency.wait.uniform.low": "5,25"}, "low=25"),
        ({"emergency.wait": "1:1000:1", "scheduled.wait": "1:1000:1"}, "1,000,000 points"),
    ],
)
def test_bad_variations_are_refused(vary, message):
    with pytest.raises(rcmsim.InputError, match=message):
        rcmsim.sensitivity(TRUCKS, vary=vary)


def test_sobol_indices_of_the_ishigami_function():
    def ishigami(x):
        return [math.sin(x[0]) + 7 * math.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * math.sin(x[0])]

    [found] = sobol_indices(ishigami, dict.fromkeys("abc", (-math.pi, math.pi)), 2048, 1, 0.95)
    known = [("a", 0.3139, 0.5576), ("b", 0.4424, 0.4424), ("c", 0.0, 0.2437)]
    for index, (name, first, total) in zip(found, known, strict=True):
        assert index.parameter == name and index.first_order.low < first < index.first_order.high
        assert index.total.estimate == pytest.approx(total, abs=0.02)


def test_a_cost_that_is_a_sum_splits_its_variance_and_has_no_interactions():
    project = study(mode(exponential(100), corrective={"parts": 1, "overhead": 1}))
    vary = {"modes.part.corrective.parts": "0:200", "modes.part.corrective.overhead": "0:100"}
    indices = rcmsim.sensitivity(project, vary=vary, method="sobol", samples=128).indices["cost_per_hour"]
    assert [own.first_order.estimate for own in indices] == pytest.approx([0.8, 0.2], abs=0.03)
    assert [own.effect for own in rcmsim.sensitivity(project, vary=vary, method="factorial").effects] == pytest.approx(
        [2, 1, 0]
    )


def test_factorial_effects_of_a_known_polynomial():
    found = effects("abc", [10 + 3 * a - 2 * c + 0.5 * a * c for a, _, c in product((-1, 1), repeat=3)])
    assert [(own.factors, own.effect) for own in found[:3]] == [(("a",), 6), (("c",), -4), (("a", "c"), 1)]
    assert sum(own.share for own in found) == pytest.approx(1)


def test_the_interval_for_the_optimum_covers_the_true_one_as_often_as_it_says():
    truth = optimize.minimize_scalar(cost, bounds=(100, 2000)).x
    fleet, generator, hits = (
        study(mode(weibull(1000, 3), discard()), simulation={"confidence": 0.8}).fleet,
        np.random.default_rng(1),
        [],
    )
    for _ in range(120):
        lives, seen = LIFE.rvs(30, generator), generator.uniform(500, 1800, 30)
        fit = fit_family(LifeData.of(np.minimum(lives, seen), lives < seen), "weibull")
        part = replace(fleet.modes[0], life=fit.distribution)
        found = uncertainty_by_formula(
            replace(fleet, fits={("part", "life"): fit}), part, part.tasks[0], [500], 500, 1, 150
        )
        hits.append(found.optimum.low <= truth <= (found.optimum.high or math.inf))
    assert np.mean(hits) == pytest.approx(0.8, abs=0.09)  # 2.5 standard errors


def test_the_trucks_thin_data_is_told_apart_from_simulation_noise():
    found = rcmsim.sensitivity(TRUCKS, interval="900:1100:100", method="data", samples=400)
    assert sum(own.probability_best for own in found.candidates) == pytest.approx(1)
    assert found.optimum.low < 1015 < found.optimum.high and found.worth_per_year > 0
    few, many = (rcmsim.evaluate(rcmsim.load(TRUCKS, runs=runs), engine="fast") for runs in (2, 6))
    assert few.advice[-1] == many.advice[-1] and few.advice[-1].startswith("Going by the records")
