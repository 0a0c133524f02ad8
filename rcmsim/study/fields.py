"""The kinds of value that a file may hold, and the base of every section of a file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from datetime import date
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, WithJsonSchema, model_validator

from rcmsim.common.errors import quoted, suggest
from rcmsim.common.numbers import LARGEST
from rcmsim.study.source import BACKSLASH_HINT, DASH_HINT, fixed_word, starts_with_dash
from rcmsim.study.times import parse_date, parse_days, parse_time_of_day
from rcmsim.study.units import UNITS, Quantity, in_hours, parse_number, parse_quantity

SMALLEST = 1e-100
START = "start"
"""In place of the span between demands: they are the calls on a standby asset."""
AGE_UNITS = ("h", "km", "mi", "cycle", "day", "week", "month", "year")
_MOST_IN_INTERVAL = 3
_FREQUENCIES = {
    "daily": "1 day",
    "weekly": "1 week",
    "monthly": "1 month",
    "quarterly": "3 months",
    "yearly": "1 year",
    "annually": "1 year",
}
AMERICAN = {"labor_rate": "labour_rate", "labor_during_wait": "labour_during_wait"}
_FLAGS = {"true": True, "yes": True, "y": True, "on": True, "false": False, "no": False, "n": False, "off": False}


def spelt_key(key: str) -> str:
    """The one spelling that the models know it by."""
    word = fixed_word(key)
    return AMERICAN.get(word, word)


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
    def _in_full(cls, plain: object) -> dict[Any, Any]:
        return {cls._plain_key: plain}

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> dict[str, Any]:
        schema = handler(core)
        return {"anyOf": [{"type": ["number", "string", "boolean"]}, schema]} if cls._plain_key else schema

    @classmethod
    def _takes(cls, word: str) -> bool:
        """Whether a key is allowed that is none of the fields."""
        return False

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        return cls.spelt_out(data)

    @classmethod
    def spelt_out(cls, data: Any) -> Any:
        """With each key in its one spelling, no empty value, and a lone value under the key that it stands for."""
        if cls._plain_key and isinstance(data, str | int | float):
            return cls._in_full(data)
        if not isinstance(data, dict):
            return data
        known, valid = {}, {field.alias or name: field for name, field in cls.model_fields.items()}
        for key, value in data.items():
            word = spelt_key(key)
            if word not in valid and not cls._takes(word):
                raise KeyProblem(key, f"unknown key {quoted(key)}. {_hint(key, value, valid)}")
            if value is not None:
                known[word] = value
        return known


def _hint(key: str, value: Any, valid: dict[str, Any]) -> str:
    if key[:1].isdigit():
        return "Inside { } a comma separates keys: write numbers with a decimal point and no thousands separator."
    if ":" in key:
        return "Put a space after the colon."
    stem, _, unit = fixed_word(key).rpartition("_")
    if stem in valid and unit in UNITS:
        return f'Write the unit after the value, as in "{stem}: 30 {unit}".'
    if value is None:
        return f"{suggest(key, valid)} Inside {{ }} a comma ends a value: put [ ] around a list, or quotes around text."
    return suggest(key, valid)


def number(
    low: float = 0.0, high: float = LARGEST, *, whole: bool = False, share: bool = False, money: bool = False
) -> tuple[Any, Any]:
    def parse(written: object) -> float:
        value = parse_number(written, share=share, money=money)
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


def any_spelling(words: Iterable[str]) -> str:
    """A pattern for these fixed words as the reader takes them. JSON Schema has no flag for letter case."""

    def spelt(word: str) -> str:
        return "".join("[-_ ]" if letter == "_" else f"[{letter}{letter.upper()}]" for letter in word)

    return rf"^\s*({'|'.join(map(spelt, words))})\s*$"


def words_schema(valid: Iterable[str], aliases: Iterable[str] = ()) -> dict[str, Any]:
    """The list is what an editor offers, and the pattern what it allows."""
    return {"anyOf": [{"enum": list(valid)}, {"type": "string", "pattern": any_spelling([*valid, *aliases])}]}


def word(*valid: str, aliases: dict[str, str] | None = None) -> tuple[Any, Any]:
    def parse(written: object) -> str:
        found = fixed_word(str(written))
        found = (aliases or {}).get(found, found)
        if found not in valid:
            hint = DASH_HINT if starts_with_dash(str(written)) else suggest(found, valid)
            raise ValueError(f"cannot be {quoted(written)}. {hint}")
        return found

    return PlainValidator(parse), WithJsonSchema(words_schema(valid, aliases or ()))


def _checked(parse: Callable[[Any], Any], *kinds: str) -> tuple[Any, Any]:
    return PlainValidator(parse), WithJsonSchema({"type": list(kinds)})


def _listed_schema(*kinds: str) -> Any:
    return WithJsonSchema({"type": "array", "items": {"type": list(kinds)}})


def _above_zero(written: object) -> Quantity:
    quantity = parse_quantity(written)
    if quantity.value < SMALLEST:
        raise ValueError(f"must be above 0, but is {written}")
    return quantity


def _span_or_start(written: object) -> Quantity | str:
    if fixed_word(str(written)) == START:
        return START
    try:
        return _above_zero(written)
    except ValueError:
        if str(written)[:1].isalpha():
            raise ValueError(f"must be a span such as 5 years, or the word start, not {quoted(written)}") from None
        raise


def _interval(written: object) -> tuple[Quantity, ...]:
    """One span, or several of which the first to pass counts."""
    pieces = (
        re.split(r"\s+or\s+", written[:200], flags=re.IGNORECASE) if isinstance(written, str) else _as_list(written)
    )
    if not 0 < len(pieces) <= _MOST_IN_INTERVAL:
        raise ValueError("must be one value, or two such as [500 h, 6 months] for whichever comes first")
    if any(re.match(r"0\d\d", str(piece)) for piece in pieces[1:]):
        raise ValueError("is split at a comma. Inside [ ], write numbers with no thousands separator")
    spans = tuple(_above_zero(_FREQUENCIES.get(fixed_word(str(piece)), piece)) for piece in pieces)
    if len({span.unit for span in spans}) < len(spans):
        raise ValueError("has two values in one unit. For whichever comes first, write as in [500 h, 6 months]")
    return spans


def is_true(written: object) -> bool:
    if (answer := _FLAGS.get(fixed_word(str(written)))) is None:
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


def _file_name(written: object) -> str:
    if re.search("[\x00-\x1f\x85\u2028\u2029]", str(written)):
        raise ValueError(f"holds a character that no file name has. {BACKSLASH_HINT}")
    return _name(written)


def _several_words(written: object) -> list[Any]:
    """Also as people write them, with commas and no brackets."""
    pieces = (re.split(r"[,;/&+]|\sand\s", item) if isinstance(item, str) else [item] for item in _as_list(written))
    return [piece for item in pieces for piece in item if str(piece).strip()]


def _as_list(written: object) -> list[Any]:
    return [item for item in written if item is not None] if isinstance(written, list) else [written]


OneOrMore = BeforeValidator(_as_list)
SeveralWords = BeforeValidator(_several_words)
Text = Annotated[str, *_checked(_text, "string", "number", "boolean")]
Name = Annotated[str, *_checked(_name, "string", "number", "boolean")]
FileName = Annotated[str, *_checked(_file_name, "string")]
Flag = Annotated[
    bool, PlainValidator(is_true), WithJsonSchema({"type": ["boolean", "string"], "pattern": any_spelling(_FLAGS)})
]
Money = Annotated[float, *number(money=True)]
Factor = Annotated[float, *number(share=True)]
Positive = Annotated[float, *number(SMALLEST)]
Share = Annotated[float, *number(0, 1, share=True)]
Amount = Annotated[Quantity, *_checked(parse_quantity, "number", "string")]
PositiveAmount = Annotated[Quantity, *_checked(_above_zero, "number", "string")]
BetweenDemands = Annotated[Quantity | str, *_checked(_span_or_start, "number", "string")]
Interval = Annotated[tuple[Quantity, ...], PlainValidator(_interval), _listed_schema("number", "string")]
Days = Annotated[tuple[int, ...], PlainValidator(parse_days), _listed_schema("string")]
TimeOfDay = Annotated[float, *_checked(parse_time_of_day, "number", "string")]
Date = Annotated[date, *_checked(parse_date, "string")]
Hours = Annotated[float, *_checked(lambda written: in_hours(parse_quantity(written)), "number", "string")]
AgeUnit = Annotated[str, *word(*AGE_UNITS, aliases=UNITS)]
