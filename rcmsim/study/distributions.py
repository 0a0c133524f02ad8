"""Distributions as they are written: a plain value, a family with its parameters, or a fit to a file."""

from __future__ import annotations

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from rcmsim.study.fields import (
    Amount,
    Factor,
    FileName,
    KeyProblem,
    Name,
    Positive,
    PositiveAmount,
    Section,
    Text,
    number,
    word,
)

Shape = Annotated[float, *number(0.05, 1000)]
FITTED = ("weibull", "lognormal", "exponential", "gamma", "normal", "best", "power_law", "log_linear")


class UniformSpec(Section):
    low: Amount
    high: Amount


class TriangularSpec(Section):
    low: Amount
    mode: Amount
    high: Amount


class ExponentialSpec(Section):
    mean: PositiveAmount


class NormalSpec(Section):
    """Cut off at 0."""

    mean: Amount
    sd: Amount


class WeibullSpec(Section):
    scale: PositiveAmount
    shape: Shape


class LognormalSpec(Section):
    """Either mu and sigma, of the natural logarithm, or the mean and sd of the value itself."""

    mu: Annotated[float, *number(-50, 50)] | None = None
    sigma: Annotated[float, *number(0, 10)] | None = None
    mean: PositiveAmount | None = None
    sd: Amount | None = None

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        if self.model_fields_set not in ({"mu", "sigma"}, {"mean", "sd"}):
            raise ValueError("needs either mu and sigma, or mean and sd")
        return self


class GammaSpec(Section):
    shape: Annotated[float, *number(0.05, 1e6)]
    scale: PositiveAmount


class PowerLawSpec(Section):
    """Expected failures by age t: rate * t^shape."""

    rate: Positive
    shape: Shape


class LogLinearSpec(Section):
    """Failures per unit of age at age t: exp(a + b * t)."""

    a: Annotated[float, *number(-200, 50)]
    b: Annotated[float, *number(-1e6, 1e6)]


class DistributionSpec(Section):
    """A plain value, one family with its parameters, or a fit to a table."""

    _plain_key: ClassVar[str | None] = "constant"

    constant: Amount | None = None
    mtbf: PositiveAmount | None = Field(None, description="A life that ends at random, with this mean")
    uniform: UniformSpec | None = None
    triangular: TriangularSpec | None = None
    exponential: ExponentialSpec | None = None
    normal: NormalSpec | None = None
    weibull: WeibullSpec | None = None
    lognormal: LognormalSpec | None = None
    gamma: GammaSpec | None = None
    power_law: PowerLawSpec | None = None
    log_linear: LogLinearSpec | None = None
    fit: Annotated[str, *word(*FITTED)] | None = Field(None, description="The family to fit to the table in data")
    data: FileName | None = Field(None, description="A table or a workbook, relative to this file")
    columns: FileName | None = Field(None, description="A file of answers on how to read the table")
    column: Name | None = Field(None, description="The column that holds the ages or durations")
    status: Name | None = Field(None, description="The column that says failed or suspended, or none")
    failed_value: Text | None = Field(None, description="The value in the status column that means failed")
    sheet: Name | None = None
    decimal: Annotated[str, *word("point", "comma")] | None = None
    unit: Name | None = Field(None, description="In an event history, the one unit to fit")
    shape: Shape | None = Field(None, description="A known Weibull shape (Weibayes)")
    times: Factor = Field(1.0, description="Multiplies every value")

    @property
    def family(self) -> str:
        return next(key for key in FAMILIES if key in self.model_fields_set)

    @model_validator(mode="after")
    def _one_family(self) -> Self:
        given = [key for key in FAMILIES if key in self.model_fields_set]
        if len(given) != 1:
            raise ValueError(f"needs a plain value or exactly one of: {', '.join(FAMILIES[1:])}")
        if self.fit and not self.data:
            raise KeyProblem("fit", 'a fit needs a table to fit to. Add "data: FILE".')
        if not self.fit and (stray := sorted(self.model_fields_set - {*given, "times"})):
            if self.mtbf and stray[0] == "shape":
                raise KeyProblem("shape", 'an "mtbf" has no shape. Write {weibull: {scale: ..., shape: ...}}.')
            raise KeyProblem(stray[0], f'"{stray[0]}" here belongs to a "fit". Move it inside "{given[0]}: {{ }}".')
        if self.shape and self.fit != "weibull":
            raise KeyProblem("shape", 'a fixed shape needs "fit: weibull".')
        return self


PARAMETERS: dict[str, tuple[str, ...]] = {
    "uniform": tuple(UniformSpec.model_fields),
    "triangular": tuple(TriangularSpec.model_fields),
    "exponential": tuple(ExponentialSpec.model_fields),
    "normal": tuple(NormalSpec.model_fields),
    "weibull": tuple(WeibullSpec.model_fields),
    "lognormal": tuple(LognormalSpec.model_fields),
    "gamma": tuple(GammaSpec.model_fields),
    "power_law": tuple(PowerLawSpec.model_fields),
    "log_linear": tuple(LogLinearSpec.model_fields),
}
FAMILIES = ("constant", "mtbf", *PARAMETERS, "fit")
