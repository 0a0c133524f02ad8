"""Fitted lives in plain sentences, and as the terminal shows them."""

from __future__ import annotations

import math
from dataclasses import replace

from rcmsim.common.words import counted, listed, percent, plain
from rcmsim.lifetimes.fitting import FAMILIES, FEW_FAILURES, LifeFits, few_failures
from rcmsim.lifetimes.likelihood import BOUNDS_METHOD
from rcmsim.records.columns.units import COUNTED
from rcmsim.reporting.text.terminal import blocks, sentences, table, with_bounds, wrapped


def worded_fits(result: LifeFits) -> LifeFits:
    notes = list(result.notes)
    if unfitted := [family for family in FAMILIES if family not in result.fits]:
        note = f"These data do not fix a {listed(unfitted, 'or')} model: the likelihood has no maximum."
        if "weibull" in unfitted:
            note += " If you know the Weibull shape from similar parts, give it with --shape."
        notes.append(note)
    if result.failures < FEW_FAILURES:
        notes.append(few_failures(result.failures))
    if result.fits[result.best].mean_life.estimate > 2 * result.records.oldest:
        notes.append(
            "The mean life is more than twice the oldest age observed, so it rests on the model, not the data."
        )
    return replace(result, notes=tuple(notes))


def yaml_line(family: str, parameters: dict[str, float], unit: str | None) -> str:
    """A unit such as "1,000 h" can be no worksheet's own, so the line multiplies the life."""
    values = ", ".join(f"{name}: {value:.6g}" for name, value in parameters.items())
    times = (unit or "").rpartition(" ")[0].replace(",", "")
    return f"life: {{{family}: {{{values}}}{f', times: {times}' if times else ''}}}"


def worksheet_in(unit: str | None) -> str:
    """The figures are in the table's unit, so they can be pasted only where that is the unit of age."""
    name = (unit or "h").rpartition(" ")[2]
    return "the worksheet" if name == "h" else f"a worksheet whose age_unit is {'cycle' if name in COUNTED else name}"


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
        [family, name, with_bounds(bounds)]
        for family, fit in result.fits.items()
        for name, bounds in fit.parameters.items()
    ]
    close = [family for family, fit in result.fits.items() if fit.aicc - least < 2 and family != result.best]
    best = {name: bounds.estimate for name, bounds in result.fits[result.best].parameters.items()}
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
        f"For {worksheet_in(result.unit)} (write duration: for job times):\n"
        f"  {yaml_line(result.best, best, result.unit)}",
    )
