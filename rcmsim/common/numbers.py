"""Numbers as people type them: 1,452.5 or 1.452,5 or $ 1 452 or (30) for a credit."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_CURRENCY = (
    r"(?:[A-Z]{0,2}[$€£¥₹]|AUD|CAD|CHF|EUR|GBP|NZD|USD|ZAR|SEK|NOK|DKK|INR|JPY|PLN|CZK|BRL|MXN|zł|Kč|R(?= ?\d)|kr\.?)"
)
_CURRENCY_AT_AN_END = re.compile(rf"^([-+]?) ?{_CURRENCY} ?| ?{_CURRENCY}$")
_SPACED_GROUP = re.compile(r"(?<=\d)[ '’_](?=\d{3}(?!\d))")
_NUMBER_BY_DECIMAL_MARK = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:\{group}\d\d)*|(?:\{group}\d{{3}})*)\{group}\d{{3}})(?:\{decimal}\d*)?"
        rf"|\{decimal}\d+)(?:[eE][-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_LOOK_ALIKES = str.maketrans({"\u2212": "-", "\u2013": "-"})
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_POWER_OF_TEN = re.compile(rf"(?:(.*\d) ?[x×*·] ?)?10(?:([⁺⁻]?[{_RAISED}]+)|\^([-+]?\d+))")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SAME_CURRENCY = {"€": "EUR", "£": "GBP", "₹": "INR", "US$": "USD", "A$": "AUD", "AU$": "AUD", "kr.": "kr"}
LARGEST = 1e15
"""No age, cost or count in a user's input is greater."""


@lru_cache(maxsize=1024)  # finding a header tries the same cells under every separator
def readings(text: str) -> tuple[float | None, float | None]:
    """The value if the decimal mark is a point, and if it is a comma. None where it cannot be read that way."""
    if power := _POWER_OF_TEN.fullmatch(text[:100].strip()):
        text = f"{power[1] or 1}e{power[2] or power[3]}"
    elif not text.isascii() and any(unicodedata.category(letter) == "No" for letter in text[:100]):
        return None, None  # a raised or ringed digit is not one more digit
    text = unicodedata.normalize("NFKC", text[:100]).translate(_LOOK_ALIKES).strip().lstrip("'")
    if len(text) > 60:
        return None, None
    if (dash := re.sub(_CURRENCY, "", text)) != text and dash.strip(" ?") == "-":  # an accountant's zero
        return 0.0, 0.0
    text = re.sub(rf"^({_CURRENCY}) ?\(", r"(\1", text)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    elif text.endswith("-") and len(text) > 1:
        text = "-" + text[:-1]
    text = _SPACED_GROUP.sub("", _CURRENCY_AT_AN_END.sub(r"\1", text))
    point = float(text.replace(",", "")) if _NUMBER_BY_DECIMAL_MARK["."].fullmatch(text) else None
    comma = float(text.replace(".", "").replace(",", ".")) if _NUMBER_BY_DECIMAL_MARK[","].fullmatch(text) else None
    return point, comma


def currency_of(text: str) -> str | None:
    """The currency that a number is written with."""
    found = re.search(_CURRENCY, text[:100])
    return _SAME_CURRENCY.get(found[0], found[0]) if found else None


def is_currency(text: str) -> bool:
    return bool(re.fullmatch(_CURRENCY, text))


def may_group_by_points(text: str) -> bool:
    """Whether its currency is one whose users often write a thousand as 1.000."""
    return currency_of(text) in ("EUR", "R$", "kr", "DKK", "NOK", "SEK", "zł", "PLN", "Kč", "CZK", "BRL")


def clock_hours(text: str) -> float | None:
    """1:30 is an hour and a half."""
    found = _CLOCK.fullmatch(text)
    return int(found[1]) + int(found[2]) / 60 + float(found[3] or 0) / 3600 if found else None
