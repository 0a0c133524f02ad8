"""Fitted lives in plain sentences, and as the terminal shows them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from rcmsim.common.words import counted, listed, percent, plain
from rcmsim.lifetimes.bent_fits import LEAST_FAILURES
from rcmsim.lifetimes.fitting import FEW_FAILURES, GUESS_DISAGREES, TOO_FEW_FOR_BOUNDS, few_failures
from rcmsim.lifetimes.summary import MOST_MODES, LifeFits, ModeFit
from rcmsim.records.columns.units import as_age_unit
from rcmsim.reporting.text.terminal import blocks, sentences, table, with_bounds, wrapped
from rcmsim.study.units import UNITS

_AGES = ("scale", "mean", "sd", "median", "threshold", "scale_1", "scale_2")
_WIDE_SIGMA = 0.8
"""From here on, a lognormal's hazard peaks before half the parts have failed."""
_BENDS = {
    "weibull_3": "as if no part failed before some age",
    "weibull_mixture": "as if there were two kinds of part, or two ways to fail",
}


def worded_fits(result: LifeFits) -> LifeFits:
    return replace(result, notes=(*result.notes, *_notes(result)))


def _notes(result: LifeFits) -> Iterator[str]:
    unfitted = [family for family in result.tried if family not in result.fits]
    for family in [family for family in unfitted if result.failures < LEAST_FAILURES.get(family, 0)]:
        yield f"A {family} model needs at least {LEAST_FAILURES[family]} failures."
        unfitted.remove(family)
    if unfitted:
        hint = " If you know the Weibull shape from similar parts, give it with --shape." * ("weibull" in unfitted)
        yield (
            f"No {listed(unfitted, 'or')} model can be fitted to these lives, "
            f"because its likelihood has no maximum.{hint}"
        )
    if result.guess and not result.guess.agrees:
        yield GUESS_DISAGREES
    if result.failures < FEW_FAILURES and not result.guess:
        yield few_failures(result.failures)
    if result.fits[next(iter(result.life))].mean_life.estimate > 2 * result.records.oldest:
        yield "The mean life is more than twice the oldest age on record, so it rests on the model, not the data."
    if len(result.records.failures_by_mode) > MOST_MODES:
        yield f"Only the {MOST_MODES} commonest of the {len(result.records.failures_by_mode):,} modes are fitted."
    if thin := [own.mode for own in result.modes if own.weibull and own.failures < TOO_FEW_FOR_BOUNDS]:
        yield (
            f"Warning: the bounds for {listed(thin)} are too narrow to trust, "
            f"with fewer than {TOO_FEW_FOR_BOUNDS} failures."
        )


def yaml_line(family: str, parameters: dict[str, float], unit: str | None) -> str:
    """Ages carry their unit. One such as "1,000 h" can be no worksheet's own, so the line multiplies the life."""
    times, _, name = (unit or "").rpartition(" ")
    name = UNITS.get(as_age_unit(name), "")
    if name and family == "lognormal":  # mu can carry no unit
        parameters = {"median": math.exp(min(parameters["mu"], 700)), "sigma": parameters["sigma"]}
    values = ", ".join(f"{key}: {value:.6g} {name * (key in _AGES)}".strip() for key, value in parameters.items())
    return f"life: {{{family}: {{{values}}}{f', times: {times}'.replace(',0', '0') if times else ''}}}"


def worksheet_in(unit: str | None, *, is_bare: bool = False) -> str:
    """A line that `is_bare` carries no unit, so it can be pasted only where the table's is the unit of age."""
    name = (unit or "h").rpartition(" ")[2]
    if name == "h" and not (unit and is_bare):
        return "the worksheet"
    return f"a worksheet whose age_unit is {as_age_unit(name)}"


def _meaning(result: LifeFits) -> str:
    """Of the model in the line to paste."""
    ((family, parameters),) = result.life.items()
    model, wear = result.models[family], "the part wears out, so replacing or restoring it at a set age can pay."
    young = (
        "new parts fail most. Look at their quality and how they are fitted, "
        "because replacing by age would add failures."
    )
    shape = result.fits["weibull"].parameters["shape"] if "weibull" in result.fits else None
    lead = shape and f"The Weibull shape{' that you gave' if result.fixed_shape else ''} is {plain(shape.estimate, 3)}"
    if family == "exponential":
        unknown = "the data do not show wear-out, so they do not justify replacing by age. Use the exponential."
        no_shape = (
            "No shape can be fitted to these lives, so they neither show wear-out nor rule it out. "
            "Use the exponential for now."
        )
        return f"{lead}, and may well be 1: {unknown}" if lead else no_shape
    if family == "weibull_3":
        return (
            f"By the weibull_3, no part fails before {plain(parameters['threshold'], 3)}, so replacing by age can pay."
        )
    if family == "weibull_mixture":
        rest = "wear out" if parameters["shape_2"] > 1 else "do not wear out"
        return (
            f"By the weibull_mixture, {percent(parameters['weight'])} of the parts are of a shorter-lived kind, and "
            f"the rest {rest}. Look for what sets them apart."
        )
    if shape and (shape.low or 0) > 1 and model.wears_out:
        return f"{lead}: {wear}"
    if shape and (shape.high or math.inf) < 1:
        return f"{lead}: {young}"
    if family == "lognormal" and parameters["sigma"] > _WIDE_SIGMA:
        return "By the lognormal, the rate of failure soon peaks and then falls, so replacing by age gains little."
    if result.is_clear:
        return f"By the {family}, {wear if model.wears_out else young}"
    trend = "rises" if model.wears_out else "falls"
    unsure = f"the rate of failure {trend} with age, but the data do not rule out a constant rate."
    return f"{lead}: {unsure}" if family == "weibull" else f"By the {family}, {unsure}"


def _verdicts(result: LifeFits, least: float) -> Iterator[str]:
    if guess := result.guess:
        values = listed(f"a {name} of {plain(value, 4)}" for name, value in guess.parameters.items())
        way = "agree" if guess.agrees else "disagree"
        yield f"The guess, with {values}, counts as {plain(guess.worth)} failures. It and the records {way}."
    else:
        close = [family for family, fit in result.fits.items() if fit.aicc - least < 2 and family != result.best]
        lead = "The model with the shape that you gave" if result.fixed_shape else "The best model by AICc"
        yield f"{lead} is the {result.best}" + (f", and the {listed(close)} would fit about as well." if close else ".")
    if (family := next(iter(result.life))) != result.best:
        yield f"The {family} fits clearly better than a constant rate, so that is the one to use."
    if not guess or guess.agrees:
        yield _meaning(result)
    if result.bends:
        yield f"The plot bends, {_BENDS[result.bends]}. A {result.bends} would fit clearly better, so add --all."
    if result.modes:
        yield "That is for all the failures together. A task answers one mode, so fit each with --mode NAME."


def _of_mode(own: ModeFit) -> list[str]:
    figures = [*own.weibull.parameters.values(), own.weibull.b10] if own.weibull else []
    return [own.mode, f"{own.failures:,}", *([with_bounds(bounds, 3) for bounds in figures] or ["-"] * 3)]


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
        [family, name, with_bounds(bounds)]
        for family, fit in result.fits.items()
        for name, bounds in fit.parameters.items()
    ]
    return blocks(
        wrapped(
            f"{counted(result.failures, 'failure')} and {counted(result.suspensions, 'suspension')}, fitted by maximum "
            f"likelihood. In brackets are {percent(result.confidence)} bounds ({result.bounds_method})."
        ),
        table(["Model", "Log-likelihood", "AICc", "Above least", "B10 life", "Mean life"], ranking),
        table(["Model", "Parameter", "Estimate"], parameters, left=2),
        table(["Mode, by itself", "Failures", "Weibull scale", "Shape", "B10 life"], map(_of_mode, result.modes))
        if result.modes
        else None,
        sentences(_verdicts(result, least)),
        f'Paste this line into {worksheet_in(result.unit)}. For a job\'s time, change "life" to "duration".\n'
        f"  {yaml_line(*next(iter(result.life.items())), result.unit)}",
    )
