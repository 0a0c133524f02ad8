"""What `fit` finds in a table of lives: every model with its bounds, the one to use, and each failure mode's own."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from scipy import special

from rcmsim.common.results import Bounds, Result
from rcmsim.lifetimes.bent_fits import BENT, fit_bent
from rcmsim.lifetimes.distributions import Distribution
from rcmsim.lifetimes.fitting import (
    FAMILIES,
    SIGNIFICANT,
    agreement,
    by_aicc,
    fit_family,
    fit_guess,
    log_likelihood,
    ranked_fits,
)
from rcmsim.lifetimes.guesses import Guess
from rcmsim.lifetimes.likelihood import Fit, NoMaximum, bounds_method, those_that_fit
from rcmsim.records.life_data import LifeData

MOST_MODES = 30
_CLEARLY_BETTER = 4.0
"""In AICc, for a model that bends. Its extra parameters find more in noise than the AICc allows for."""


@dataclass(frozen=True)
class FamilyFit:
    log_likelihood: float
    aicc: float
    parameters: dict[str, Bounds]
    b10: Bounds
    mean_life: Bounds


@dataclass(frozen=True)
class ModeFit:
    mode: str
    failures: int
    weibull: FamilyFit | None
    """With the other modes' failures as suspensions. None if its failures do not fix one."""


@dataclass(frozen=True)
class WeighedGuess:
    parameters: dict[str, float]
    worth: float
    p: float
    """The chance that the data and a guess of that worth would lie so far apart, if both were of one life."""
    agrees: bool


@dataclass(frozen=True, kw_only=True)
class LifeFits(Result):
    """Every family that could be fitted, the best by AICc first."""

    failures: int
    suspensions: int
    best: str
    fits: dict[str, FamilyFit]
    life: dict[str, dict[str, float]]
    """The model to use, as a worksheet writes it."""
    confidence: float
    bounds_method: str
    fixed_shape: float | None
    unit: str | None
    """Of age, where the table says."""
    guess: WeighedGuess | None
    modes: tuple[ModeFit, ...]
    bends: str | None
    """A model that was not asked for, and that would fit clearly better."""
    notes: tuple[str, ...]
    is_clear: bool = field(repr=False)
    """Whether the data tell the model to use from a constant rate."""
    tried: tuple[str, ...] = field(repr=False)
    records: LifeData = field(repr=False)
    models: dict[str, Distribution] = field(repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"family": family, "log_likelihood": fit.log_likelihood, "aicc": fit.aicc, "quantity": name, **vars(bounds)}
            for family, fit in self.fits.items()
            for name, bounds in (fit.parameters | {"b10": fit.b10, "mean_life": fit.mean_life}).items()
        ]


def fit_lives(
    data: LifeData, confidence: float, *, shape: float | None = None, guess: Guess | None = None, bent: bool = False
) -> LifeFits:
    """Raises NoMaximum if the data fix no model at all."""
    fits = {"weibull": fit_guess(guess, data)} if guess else ranked_fits(data, shape)
    others = _bent_fits(data) if bent or not (guess or shape) else {}
    fits = by_aicc(fits | others) if bent else fits
    best = "weibull" if shape and "weibull" in fits else next(iter(fits))
    clear = _unlike_a_constant_rate(fits, confidence)
    # With few lives the AICc favours the exponential, even where the data rule it out.
    chosen = best if best != "exponential" or not clear else "weibull" if "weibull" in clear else clear[0]
    better = (family for family, fit in by_aicc(others).items() if fit.aicc < fits[best].aicc - _CLEARLY_BETTER)
    p = agreement(guess, fits["weibull"]) if guess else 1.0
    return LifeFits(
        failures=data.failures,
        suspensions=data.suspensions,
        best=best,
        fits={family: _summary(fit, confidence) for family, fit in fits.items()},
        life={chosen: {name: float(value) for name, value in fits[chosen].distribution.parameters.items()}},
        confidence=confidence,
        bounds_method=bounds_method(data.failures),
        fixed_shape=shape,
        unit=str(data.unit) if data.unit else None,
        guess=WeighedGuess(guess.life.parameters, guess.worth, p, p >= SIGNIFICANT) if guess else None,
        modes=_by_mode(data, confidence, shape),
        bends=None if bent else next(better, None),
        notes=data.notes,
        tried=() if guess else (*FAMILIES, *BENT) if bent else FAMILIES,
        is_clear=chosen in clear,
        records=data,
        models={family: fit.distribution for family, fit in fits.items()},
    )


def _bent_fits(data: LifeData) -> dict[str, Fit]:
    return those_that_fit(BENT, lambda family: fit_bent(data, family))


def _unlike_a_constant_rate(fits: dict[str, Fit], confidence: float) -> list[str]:
    """The models that fit clearly better than the exponential, by a likelihood-ratio test."""
    steady = fits["exponential"].log_likelihood if "exponential" in fits else math.inf
    return [
        family
        for family, fit in fits.items()
        if len(fit.point) > 1 and 2 * (fit.log_likelihood - steady) > special.chdtri(len(fit.point) - 1, 1 - confidence)
    ]


def _summary(fit: Fit, confidence: float) -> FamilyFit:
    signed = fit.distribution.family == "normal"
    return FamilyFit(
        float(log_likelihood(fit.records)(fit.distribution)),
        fit.aicc,
        fit.parameters(confidence),
        fit.bounds(lambda life: life.quantile(0.1), confidence, signed=signed),
        fit.bounds(lambda life: life.mean, confidence, signed=signed),
    )


def _by_mode(data: LifeData, confidence: float, shape: float | None) -> tuple[ModeFit, ...]:
    found = []
    for name, failures in list(data.failures_by_mode.items())[:MOST_MODES] if len(data.failures_by_mode) > 1 else ():
        try:
            weibull = _summary(fit_family(data.of_mode(name), "weibull", shape), confidence)
        except NoMaximum:
            weibull = None
        found.append(ModeFit(name, failures, weibull))
    return tuple(found)
