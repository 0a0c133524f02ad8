"""Fits, trends, Pareto rankings and lives as terminal text."""

from __future__ import annotations

import math

from rcmsim.common.results import Bounds
from rcmsim.common.words import counted, figure, listed, percent, plain
from rcmsim.lifetimes.fitting import LifeFits
from rcmsim.lifetimes.likelihood import BOUNDS_METHOD
from rcmsim.lifetimes.trend import Trend
from rcmsim.records.lives import Lives
from rcmsim.records.pareto import Pareto
from rcmsim.reporting.text.terminal import blocks, sentences, table, with_bounds, wrapped

_MOST_ROWS = 40
_TESTS = {"laplace": "Laplace", "mil_hdbk": "MIL-HDBK-189", "lewis_robinson": "Lewis-Robinson"}


def yaml_line(family: str, parameters: dict[str, float], key: str = "life") -> str:
    values = ", ".join(f"{name}: {value:.6g}" for name, value in parameters.items())
    return f"{key}: {{{family}: {{{values}}}}}"


def shape_meaning(result: LifeFits) -> str | None:
    if "weibull" not in result.fits:
        return None
    shape = result.fits["weibull"].parameters["shape"]
    lead = f"The Weibull shape{' that you gave' if result.fixed_shape else ''} is {plain(shape.estimate, 3)}"
    if (shape.low or 0) > 1:
        return f"{lead}: the part wears out, so replacing or restoring it at a set age can pay."
    if (shape.high or math.inf) < 1:
        return f"{lead}: new parts fail most. Look to quality and fitting; replacing by age would add failures."
    return f"{lead}, and may well be 1: the data do not show wear-out, so they do not justify replacing by age."


def fits_text(result: LifeFits) -> str:
    least = min(fit.aicc for fit in result.fits.values())
    ranking = [
        [
            family + (" *" if family == result.best else ""),
            f"{fit.log_likelihood:,.2f}",
            *((f"{fit.aicc:,.1f}", f"{fit.aicc - least:,.1f}") if math.isfinite(fit.aicc) else ("-", "-")),
            with_bounds(fit.b10),
            with_bounds(fit.mean_life),
        ]
        for family, fit in result.fits.items()
    ]
    parameters = [
        [family, name, with_bounds(own)] for family, fit in result.fits.items() for name, own in fit.parameters.items()
    ]
    close = [family for family, fit in result.fits.items() if fit.aicc - least < 2 and family != result.best]
    best = {name: own.estimate for name, own in result.fits[result.best].parameters.items()}
    lead = "The model with the shape that you gave" if result.fixed_shape else "The best model by AICc"
    verdict = f"{lead} is the {result.best}" + (f"; the {listed(close)} would fit about as well." if close else ".")
    return blocks(
        wrapped(
            f"{counted(result.failures, 'failure')} and {counted(result.suspensions, 'suspension')}, fitted by maximum "
            f"likelihood. In brackets are {percent(result.confidence)} bounds ({BOUNDS_METHOD})."
        ),
        table(["Model", "Log-likelihood", "AICc", "Behind", "B10 life", "Mean life"], ranking),
        table(["Model", "Parameter", "Estimate"], parameters, left=2),
        sentences(filter(None, [verdict, shape_meaning(result)])),
        f"For the worksheet (write duration: for job times):\n  {yaml_line(result.best, best)}",
    )


def _model_in_words(result: Trend) -> str:
    if result.model == "nhpp":
        parameters = next(iter(result.life.values()))
        if parameters.get("shape", 1) > 1 or parameters.get("b", 0) > 0:
            return "There is a trend: failures come faster with age. Use an NHPP; overhaul or replacement can pay."
        return "There is a trend: failures come more slowly with age. Use an NHPP; replacing by age would add failures."
    if result.model == "renewal":
        return (
            "No trend is shown, and the gaps between failures are not exponential. "
            "Use a renewal process: repairs renew."
        )
    return (
        "No trend is shown, and the gaps between failures look exponential. Use an HPP: the failure rate is constant."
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
    forecast = result.forecast
    words = [
        _model_in_words(result),
        *(
            f"The {family} fits poorly (p below 0.05)."
            for family, fit in result.fits.items()
            if fit.cramer_von_mises.significant
        ),
        f"A unit at age {plain(forecast.age)} can expect {with_bounds(forecast.expected_failures, 3)} failures in the "
        f"next {plain(forecast.ahead)}, and {_next_failure(forecast.next_failure)}.",
    ]
    lines = [yaml_line(*next(iter(result.life.items())))]
    if restoration := result.restoration:
        words.append(
            f"Maintenance multiplies the age by {with_bounds(restoration.age_factor, 3)}, by profile likelihood."
        )
        lines = [yaml_line("power_law", restoration.power_law), f"age_factor: {restoration.age_factor.estimate:.3f}"]
    return blocks(
        wrapped(
            f"{counted(result.failures, 'failure')} of {counted(result.units, 'unit')}. "
            f"In brackets are {percent(result.confidence)} bounds ({BOUNDS_METHOD})."
        ),
        table(["Trend test", "Statistic", "p, two-sided", "Significant"], tests),
        table(["Model", "Parameter", "Maximum likelihood", "Least squares"], parameters, left=2)
        if parameters
        else None,
        table(["Goodness of fit", "Log-likelihood", "Cramér-von Mises", "p", "R² of least squares"], quality)
        if quality
        else None,
        sentences(words),
        "\n  ".join(["For the worksheet:", *lines]),
    )


def pareto_text(result: Pareto) -> str:
    measures = [name for name in ("count", "downtime", "cost") if getattr(result.rows[0], name) is not None]
    cells = [
        [
            row.name,
            *(figure(getattr(row, name), 1 if name == "count" else 3) for name in measures),
            percent(row.share, 1),
            percent(row.cumulative, 1),
        ]
        for row in result.rows[:_MOST_ROWS]
    ]
    few, more = result.vital_few, len(result.rows) - _MOST_ROWS
    return blocks(
        table([result.group, *(name.capitalize() for name in measures), "Share", "Cumulative"], cells),
        f"There are {more:,} more; --out and --json give them all." if more > 0 else None,
        wrapped(
            f"Analyse first: {listed((row.name for row in few), most=5)}. "
            f"That is {len(few):,} of {len(result.rows):,}, "
            f"with {percent(few[-1].cumulative)} of the {result.by}."
        ),
    )


def lives_text(result: Lives) -> str:
    cells = [
        [life.asset, life.status, *map(plain, (life.from_reading, life.to_reading, life.time))]
        for life in result.lives[:10]
    ]
    return blocks(
        table(["Asset", "Status", "From", "To", "Life"], cells, left=2),
        wrapped(
            f"{result.system}: {counted(result.failures, 'failure')} and "
            f"{counted(len(result.lives) - result.failures, 'suspension')}"
            f"{', of which the first 10 are shown' if len(result.lives) > 10 else ''}."
        ),
    )


def _next_failure(age: Bounds) -> str:
    """Where failures die away, there may be no next one."""
    if math.isinf(age.estimate):
        return "may never fail again"
    return f"its next failure at about {with_bounds(age).replace('unlimited', 'never')}"
