"""A trend in plain sentences, and as the terminal shows it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from rcmsim.common.results import Bounds
from rcmsim.common.words import counted, figure, percent, with_unit
from rcmsim.lifetimes.fitting import FEW_FAILURES, few_failures
from rcmsim.lifetimes.likelihood import bounds_method
from rcmsim.lifetimes.processes import PROCESSES
from rcmsim.lifetimes.trend import Trend, has_ties
from rcmsim.reporting.text.fit import worksheet_in, yaml_line
from rcmsim.reporting.text.terminal import blocks, sentences, table, with_bounds, wrapped

_KINDS = {"hpp": "a constant rate (HPP)", "renewal": "parts that are renewed", "nhpp": "a trend (NHPP)"}
_TESTS = {"laplace": "Laplace", "mil_hdbk": "MIL-HDBK-189", "lewis_robinson": "Lewis-Robinson"}


def worded_trend(result: Trend) -> Trend:
    notes = list(result.notes)
    for family in PROCESSES:
        if family not in result.fits:
            notes.append(f"No {family} model can be fitted to these failures, because its likelihood has no maximum.")
    if result.restoration:
        notes.append(
            "The tests, fits and forecast describe the units with the maintenance that they had. "
            "The life to paste is fitted apart, for a unit with none, and goes with the age factor."
        )
    elif result.history.is_maintained:
        notes.append("No age factor can be fitted to these failures, because its likelihood has no maximum.")
    if has_ties(result.history):
        notes.append(
            "Some failures of one unit are at the same age. To choose the model, they are moved slightly apart."
        )
    if result.failures < FEW_FAILURES:
        notes.append(few_failures(result.failures))
    if result.forecast.ahead > result.forecast.age:
        notes.append(
            "The forecast reaches past twice the oldest age on record, so it rests on the model, not the data."
        )
    return replace(result, notes=tuple(notes))


def _model_in_words(result: Trend) -> str:
    if result.model == "nhpp":
        parameters = next(iter(result.life.values()))
        if parameters.get("shape", 1) > 1 or parameters.get("b", 0) > 0:
            return "There is a trend: failures come faster with age, so an overhaul or a replacement can pay."
        return "There is a trend: failures come more slowly with age, so replacing by age would add failures."
    if result.model == "renewal":
        return (
            "No trend is shown, and the gaps between failures are not exponential. "
            "Treat each repair as making the unit as good as new."
        )
    return "No trend is shown, and the gaps between failures look exponential, so the failure rate is constant."


def _against_the_tests(result: Trend) -> Iterator[str]:
    heights = result.log_likelihoods
    is_significant = any(test.significant for test in result.tests.values())
    if result.model == "nhpp" and not is_significant and result.units > 1:
        yield (
            "But none of the tests, which look within each unit, shows it. The older units may only differ from the "
            "younger ones. Before you act on it, look at each with --unit."
        )
    if result.model == "nhpp" or not is_significant:
        return
    if heights.get("nhpp", -math.inf) > heights.get("renewal", -math.inf):
        yield "A trend fits a little better, but not clearly so. Look again when there are more failures."
    else:
        yield (
            "The tests alone suggest a trend. Parts that start new and are renewed give that look too, "
            "and renewal explains these failures better."
        )


def trend_text(result: Trend) -> str:
    tests = [
        [_TESTS[name], figure(test.statistic), figure(test.p, 2), "yes" if test.significant else "no"]
        for name, test in result.tests.items()
    ]
    parameters = [
        [family, name, with_bounds(bounds), figure(fit.least_squares[name], 4)]
        for family, fit in result.fits.items()
        for name, bounds in fit.bounds.items()
    ]
    quality = [
        [
            family,
            f"{fit.log_likelihood:,.2f}",
            figure(fit.cramer_von_mises.statistic),
            figure(fit.cramer_von_mises.p, 2),
            figure(fit.r_squared),
        ]
        for family, fit in result.fits.items()
    ]
    kinds = [
        [_KINDS[kind] + (" *" if kind == result.model else ""), f"{height:,.2f}"]
        for kind, height in result.log_likelihoods.items()
    ]
    forecast = result.forecast

    def in_unit(age: float) -> str:
        return with_unit(age, result.unit or "").strip()

    words = [
        _model_in_words(result),
        *_against_the_tests(result),
        *(
            f"The {family} fits poorly (p below 0.05)."
            for family, fit in result.fits.items()
            if fit.cramer_von_mises.significant
        ),
        f"A unit at an age of {in_unit(forecast.age)} can expect {with_bounds(forecast.expected_failures, 3)} failures "
        f"in the next {in_unit(forecast.ahead)}, and {_next_failure(forecast.next_failure)}.",
    ]
    lines = [yaml_line(*next(iter(result.life.items())), result.unit)]
    if restoration := result.restoration:
        words.append(
            f"Maintenance multiplies the age by {with_bounds(restoration.age_factor, 3)}, by profile likelihood."
        )
        lines = [
            yaml_line("power_law", restoration.power_law, result.unit),
            f"age_factor: {restoration.age_factor.estimate:.3f}",
        ]
    return blocks(
        wrapped(
            f"{counted(result.failures, 'failure')} of {counted(result.units, 'unit')}. "
            f"In brackets are {percent(result.confidence)} bounds ({bounds_method(result.failures)})."
        ),
        table(["Trend test", "Statistic", "p, two-sided", "Significant"], tests),
        table(["Model", "Parameter", "Maximum likelihood", "Least squares"], parameters, left=2)
        if parameters
        else None,
        table(["Goodness of fit", "Log-likelihood", "Cramér-von Mises", "p", "R² of least squares"], quality)
        if quality
        else None,
        table(["The choice rests on", "Log-likelihood"], kinds),
        sentences(words),
        "\n  ".join(
            [
                f"Paste this into {worksheet_in(result.unit, is_bare=result.model == 'nhpp' or bool(restoration))}:",
                *lines,
            ]
        ),
    )


def _next_failure(age: Bounds) -> str:
    """Where failures die away, there may be no next one."""
    if math.isinf(age.estimate):
        return "may never fail again"
    return f"its next failure at an age of about {with_bounds(age).replace('unlimited', 'never')}"
