"""Distributions as they are written: a plain value, a family with its parameters, or a fit to a file."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

from rcmsim.common.words import listed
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
from rcmsim.study.figures import PERCENTILE, share_of

Shape = Annotated[float, *number(0.05, 1000)]
FITTED = (
    *("weibull", "lognormal", "exponential", "gamma", "normal", "best"),
    *("weibull_3", "weibull_mixture", "power_law", "log_linear"),
)
GUESSED = ("weibull", "lognormal", "gamma", "normal", "exponential", "mtbf")
"""These can be weighed against data."""
LEAST_WORTH, USUAL_WORTH, MOST_WORTH = 0.5, 3.0, 100_000
_OF_A_TABLE = ("columns", "column", "status", "failed_value", "mode", "sheet", "decimal")


def _with_percentiles(schema: dict[str, Any]) -> None:
    schema["patternProperties"] = {f"^{PERCENTILE}$": {"type": ["number", "string", "null"]}}
    schema["additionalProperties"] = False


class UniformSpec(Section):
    low: Amount
    high: Amount


class TriangularSpec(Section):
    low: Amount
    mode: Amount
    high: Amount


class ExponentialSpec(Section):
    mean: PositiveAmount


class TwoFigures(Section):
    """Any two of a family's own parameters, its mean, its median and its percentiles."""

    model_config = ConfigDict(extra="allow", json_schema_extra=_with_percentiles)
    __pydantic_extra__: dict[str, PositiveAmount]

    median: PositiveAmount | None = None
    b10: PositiveAmount | None = Field(
        None, description="10 % of the values fall below this. Write any other percentile likewise, as in b1 or p90"
    )

    @classmethod
    def _takes(cls, word: str) -> bool:
        return share_of(word) is not None

    @model_validator(mode="after")
    def _two(self) -> Self:
        if len(given := sorted(self.model_fields_set)) != 2:
            choices = f"Choose from {', '.join(type(self).model_fields)} and other percentiles, such as p90"
            advice = "Keep the two that you are surest of" if len(given) > 2 else choices
            raise ValueError(f"needs exactly two figures, and has {listed(given) or 'none'}. {advice}")
        return self


class NormalSpec(TwoFigures):
    """A normal distribution, cut off at 0."""

    mean: Amount | None = None
    sd: Amount | None = None


class WeibullSpec(TwoFigures):
    mean: PositiveAmount | None = None
    scale: PositiveAmount | None = None
    shape: Shape | None = None


class LognormalSpec(TwoFigures):
    """mu and sigma are of the natural logarithm, and every other figure is of the value itself."""

    mu: Annotated[float, *number(-50, 50)] | None = None
    sigma: Annotated[float, *number(0, 10)] | None = None
    mean: PositiveAmount | None = None
    sd: Amount | None = None


class GammaSpec(TwoFigures):
    mean: PositiveAmount | None = None
    shape: Annotated[float, *number(0.05, 1e6)] | None = None
    scale: PositiveAmount | None = None


class Weibull3Spec(Section):
    """Nothing fails before the threshold, and the scale counts from there."""

    scale: PositiveAmount
    shape: Shape
    threshold: Amount


class WeibullMixtureSpec(Section):
    weight: Annotated[float, *number(1e-9, 1 - 1e-9, share=True)] = Field(
        description="The share of the parts that follow the first of the two Weibulls"
    )
    scale_1: PositiveAmount
    shape_1: Shape
    scale_2: PositiveAmount
    shape_2: Shape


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
    weibull_3: Weibull3Spec | None = None
    weibull_mixture: WeibullMixtureSpec | None = None
    power_law: PowerLawSpec | None = None
    log_linear: LogLinearSpec | None = None
    fit: Annotated[str, *word(*FITTED)] | None = Field(None, description="The family to fit to the table in data")
    worth: Annotated[float, *number(LEAST_WORTH, MOST_WORTH)] | None = Field(
        None,
        description="How many recorded failures a guess is worth; by default 3 if there are data",
    )
    data: FileName | None = Field(None, description="A table or a workbook, relative to this file")
    columns: FileName | None = Field(None, description="A file of answers on how to read the table")
    column: Name | None = Field(None, description="The column that holds the ages or durations")
    status: Name | None = Field(None, description="The column that says failed or suspended, or none")
    failed_value: Text | None = Field(None, description="The value in the status column that means failed")
    mode: Name | None = Field(None, description="The one failure mode to fit; the others count as suspensions")
    sheet: Name | None = None
    decimal: Annotated[str, *word("point", "comma")] | None = None
    unit: Name | None = Field(None, description="In an event history, the one unit to fit")
    shape: Shape | None = Field(None, description="A known Weibull shape (Weibayes)")
    times: Factor = Field(1.0, description="Multiplies every value")

    @property
    def family(self) -> str:
        return next(key for key in FAMILIES if key in self.model_fields_set)

    @property
    def is_in_doubt(self) -> bool:
        """It is fitted to data, or is a guess whose worth is known."""
        return bool(self.fit or self.data or self.worth)

    @model_validator(mode="after")
    def _one_family(self) -> Self:
        given = [key for key in FAMILIES if key in self.model_fields_set]
        if len(given) != 1:
            raise ValueError(f"needs a plain value or exactly one of: {', '.join(FAMILIES[1:])}")
        if self.fit and not self.data:
            raise KeyProblem("fit", 'a fit needs a table to fit to. Add "data: FILE".')
        if self.worth and given[0] not in GUESSED:
            raise KeyProblem(
                "worth", f'"worth" is for a guess that is one of: {", ".join(GUESSED)}. Write one of those.'
            )
        if self.mode and self.fit in ("power_law", "log_linear"):
            raise KeyProblem("mode", '"mode" is for a table of lives. Keep only that mode\'s rows in the history.')
        of_a_guess = ("worth", "data", *(_OF_A_TABLE if self.data else ())) if given[0] in GUESSED else ()
        if not self.fit and (stray := sorted(self.model_fields_set - {*given, *of_a_guess, "times"})):
            if stray[0] in ("data", *_OF_A_TABLE) and (stray[0] != "mode" or given[0] != "triangular"):
                with_data = f'"data" beside a "fit", or beside a guess that is one of: {", ".join(GUESSED)}'
                raise KeyProblem(
                    stray[0], f'"{stray[0]}" is used only with a table of records. That needs {with_data}.'
                )
            if self.mtbf and stray[0] == "shape":
                raise KeyProblem("shape", 'an "mtbf" has no shape. Write {weibull: {mean: ..., shape: ...}}.')
            raise KeyProblem(stray[0], f'"{stray[0]}" here belongs to a "fit". Move it inside "{given[0]}: {{ }}".')
        if self.shape and self.fit != "weibull":
            raise KeyProblem(
                "shape", 'a known shape can be given only with "fit: weibull". Change the fit, or remove the shape.'
            )
        return self


PARAMETERS: dict[str, tuple[str, ...]] = {
    "uniform": tuple(UniformSpec.model_fields),
    "triangular": tuple(TriangularSpec.model_fields),
    "exponential": tuple(ExponentialSpec.model_fields),
    "normal": tuple(NormalSpec.model_fields),
    "weibull": tuple(WeibullSpec.model_fields),
    "lognormal": tuple(LognormalSpec.model_fields),
    "gamma": tuple(GammaSpec.model_fields),
    "weibull_3": tuple(Weibull3Spec.model_fields),
    "weibull_mixture": tuple(WeibullMixtureSpec.model_fields),
    "power_law": tuple(PowerLawSpec.model_fields),
    "log_linear": tuple(LogLinearSpec.model_fields),
}
FAMILIES = ("constant", "mtbf", *PARAMETERS, "fit")


def has_parameter(family: str, word: str) -> bool:
    return word in PARAMETERS[family] or ("median" in PARAMETERS[family] and share_of(word) is not None)
