"""The kinds of value that a file may hold, and the base of every section of a file."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, WithJsonSchema, model_validator

from rcmsim.common.errors import quoted, suggest
from rcmsim.study.source import fixed_word
from rcmsim.study.units import LARGEST, UNITS, Quantity, in_hours, parse_number, parse_quantity

SMALLEST = 1e-100
_AMERICAN = {"labor_rate": "labour_rate", "labor_during_wait": "labour_during_wait"}


class KeyProblem(ValueError):
    """A fault of one key of a section, told as a whole sentence."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    _plain_key: ClassVar[str | None] = None
    """The key that a lone value stands for."""

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> dict[str, Any]:
        schema = handler(core)
        return {"anyOf": [{"type": ["number", "string"]}, schema]} if cls._plain_key else schema

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if cls._plain_key and isinstance(data, str | int | float):
            return {cls._plain_key: data}
        if not isinstance(data, dict):
            return data
        known, valid = {}, cls.model_fields
        for key, value in data.items():
            word = _AMERICAN.get(fixed_word(key), fixed_word(key))
            if word not in valid:
                raise KeyProblem(key, f"unknown key {quoted(key)}. {_hint(key, valid)}")
            if value is not None:
                known[word] = value
        return known


def _hint(key: str, valid: dict[str, Any]) -> str:
    if key[:1].isdigit():
        return "Inside { } a comma separates keys: write numbers with a decimal point and no thousands separator."
    return "Put a space after the colon." if ":" in key else suggest(key, valid)


def number(low: float = 0.0, high: float = LARGEST, *, whole: bool = False) -> tuple[Any, Any]:
    def parse(written: object) -> float:
        value = parse_number(written)
        if value < 0 <= low:
            raise ValueError(f"must not be negative, but is {written}")
        if value < low == SMALLEST:
            raise ValueError(f"must be above 0, but is {written}")
        if not low <= value <= high:
            raise ValueError(f"must lie between {low:,.10g} and {high:,.10g}, but is {written}")
        if whole and abs(value - round(value)) > 1e-9:
            raise ValueError(f"must be a whole number, but is {written}")
        return round(value) if whole else value

    kinds = ["integer" if whole else "number", "string"]
    return PlainValidator(parse), WithJsonSchema({"type": kinds, "minimum": low, "maximum": high})


def word(*valid: str, aliases: dict[str, str] | None = None) -> tuple[Any, Any]:
    def parse(written: object) -> str:
        found = fixed_word(str(written))
        found = (aliases or {}).get(found, found)
        if found not in valid:
            raise ValueError(f"cannot be {quoted(written)}. {suggest(found, valid)}")
        return found

    return PlainValidator(parse), WithJsonSchema({"enum": list(valid)})


def _checked(parse: Callable[[Any], Any], *kinds: str) -> tuple[Any, Any]:
    return PlainValidator(parse), WithJsonSchema({"type": list(kinds)})


def _above_zero(written: object) -> Quantity:
    quantity = parse_quantity(written)
    if quantity.value < SMALLEST:
        raise ValueError(f"must be above 0, but is {written}")
    return quantity


def _flag(written: object) -> bool:
    answers = {"true": True, "yes": True, "y": True, "on": True, "false": False, "no": False, "n": False, "off": False}
    if (answer := answers.get(fixed_word(str(written)))) is None:
        raise ValueError(f"must be true or false, not {quoted(written)}")
    return answer


def _text(written: object) -> str:
    if isinstance(written, dict | list):
        raise ValueError("must be text. Put quotes around text that holds a colon or begins with a bracket")
    return str(written).strip()


def _name(written: object) -> str:
    if not 0 < len(name := _text(written)) <= 200:
        raise ValueError("must be a name of 1 to 200 characters")
    return name


def _as_list(written: object) -> list[Any]:
    return [item for item in written if item is not None] if isinstance(written, list) else [written]


OneOrMore = BeforeValidator(_as_list)
Text = Annotated[str, *_checked(_text, "string", "number")]
Name = Annotated[str, *_checked(_name, "string", "number")]
Flag = Annotated[bool, *_checked(_flag, "boolean")]
Money = Annotated[float, *number()]
Positive = Annotated[float, *number(SMALLEST)]
Share = Annotated[float, *number(0, 1)]
Amount = Annotated[Quantity, *_checked(parse_quantity, "number", "string")]
PositiveAmount = Annotated[Quantity, *_checked(_above_zero, "number", "string")]
Hours = Annotated[float, *_checked(lambda written: in_hours(parse_quantity(written)), "number", "string")]
AgeUnit = Annotated[str, *word("h", "km", "mi", "cycle", "day", "week", "month", "year", aliases=UNITS)]
