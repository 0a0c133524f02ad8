"""From a distribution as a study writes it to one that computes."""

from __future__ import annotations

from collections.abc import Callable

from rcmsim.common.words import listed, plain
from rcmsim.lifetimes import distributions as known
from rcmsim.lifetimes.distributions import Distribution
from rcmsim.lifetimes.figures import distributions_with
from rcmsim.study.distributions import DistributionSpec
from rcmsim.study.units import CALENDAR_UNITS, Quantity

_OWN_PAIRS = {
    "weibull": [{"scale", "shape"}],
    "gamma": [{"scale", "shape"}],
    "normal": [{"mean", "sd"}],
    "lognormal": [{"mu", "sigma"}, {"mean", "sd"}],
}


def written_out(spec: DistributionSpec, convert: Callable[[Quantity], float]) -> Distribution:
    """Raises ValueError with a cause that reads well after the name of the key."""
    if spec.constant is not None:
        return known.Constant(convert(spec.constant))
    if spec.mtbf is not None:
        return known.Exponential(convert(spec.mtbf))
    p = _figures(spec, convert)
    if _needs_solving(spec, p):
        return distributions_with(spec.family, p)[0]
    if "low" in p and not p["low"] <= p.get("mode", p["low"]) <= p["high"]:
        raise ValueError(f"must have its {listed(p)} in rising order, but has {listed(map(plain, p.values()))}")
    if p.get("sd") == 0 or p.get("sigma") == 0 or ("low" in p and p["low"] == p["high"]):
        return known.Constant(known.Lognormal(p["mu"], 0).mean if "mu" in p else p.get("mean", p.get("low", 0)))
    families: dict[str, Callable[..., Distribution]] = {
        "uniform": known.Uniform,
        "triangular": known.Triangular,
        "exponential": lambda mean: known.Exponential(mean),
        "normal": lambda mean, sd: known.Normal(mean, sd),
        "weibull": known.Weibull,
        "lognormal": known.Lognormal if "mu" in p else known.Lognormal.of,
        "gamma": known.Gamma,
        "weibull_3": lambda scale, shape, threshold: (
            known.Weibull3(scale, shape, threshold) if threshold else known.Weibull(scale, shape)
        ),
        "weibull_mixture": known.WeibullMixture,
        "power_law": known.PowerLaw.of,
        "log_linear": known.LogLinear,
    }
    return families[spec.family](**p)


def also_fitting(spec: DistributionSpec, convert: Callable[[Quantity], float]) -> list[Distribution]:
    """Others than `written_out` that have the same two figures."""
    if spec.family not in _OWN_PAIRS or not _needs_solving(spec, figures := _figures(spec, convert)):
        return []
    return distributions_with(spec.family, figures)[1:]


def _figures(spec: DistributionSpec, convert: Callable[[Quantity], float]) -> dict[str, float]:
    written = ((name, value) for name, value in getattr(spec, spec.family) if value is not None)
    return {name: convert(value) if isinstance(value, Quantity) else value for name, value in written}


def _needs_solving(spec: DistributionSpec, figures: dict[str, float]) -> bool:
    return spec.family in _OWN_PAIRS and set(figures) not in _OWN_PAIRS[spec.family]


def unit_of(spec: DistributionSpec | None) -> str | None:
    """The unit that its parameters were written with, if any. A calendar unit comes before any other."""
    if spec is None or spec.fit:
        return None
    written = getattr(spec, spec.family)
    values = [written] if isinstance(written, Quantity) else [value for _, value in written]
    units = [value.unit for value in values if isinstance(value, Quantity) and value.unit]
    return min(units, key=lambda unit: unit not in CALENDAR_UNITS, default=None)


def usable(fitted: Distribution, times: float = 1.0) -> Distribution:
    """A model as the fleet uses it: a fitted normal is cut off at 0 like any other."""
    if type(fitted) is known.WholeNormal:
        fitted = known.Normal(fitted.centre, fitted.sd)
    return fitted if times == 1 else fitted.scaled(times) if times else known.NOTHING


def described(distribution: Distribution) -> str:
    if distribution.family == "constant":
        return plain(distribution.mean, 4)
    values = ", ".join(f"{key} {plain(value, 4)}" for key, value in distribution.parameters.items())
    return f"{distribution.family} ({values})"
