"""Numbers as people type them: 1,452.5 or 1.452,5 or $ 1 452 or (30) for a credit."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹]|AUD|CAD|CHF|EUR|GBP|NZD|USD|ZAR|SEK|NOK|DKK|INR|JPY|R(?= ?\d)|kr\.?)"
_DRESSING = re.compile(rf"^([-+]?) ?{_CURRENCY} ?| ?{_CURRENCY}$")
_SPACED_GROUP = re.compile(r"(?<=\d)[ '’_](?=\d{3}(?!\d))")
_SPELLING = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:\{group}\d\d)*|(?:\{group}\d{{3}})*)\{group}\d{{3}})(?:\{decimal}\d*)?"
        rf"|\{decimal}\d+)(?:[eE][-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_LOOK_ALIKES = str.maketrans({"\u2212": "-", "\u2013": "-"})
LARGEST = 1e15
"""No age, cost or count in a user's input is greater."""


@lru_cache(maxsize=1024)  # finding a header tries the same cells under every separator
def readings(text: str) -> tuple[float | None, float | None]:
    """The value if the decimal mark is a point, and if it is a comma. None where it cannot be read that way."""
    text = unicodedata.normalize("NFKC", text[:100]).translate(_LOOK_ALIKES).strip().lstrip("'")
    if len(text) > 60:
        return None, None
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    elif text.endswith("-") and len(text) > 1:
        text = "-" + text[:-1]
    text = _SPACED_GROUP.sub("", _DRESSING.sub(r"\1", text))
    point = float(text.replace(",", "")) if _SPELLING["."].fullmatch(text) else None
    comma = float(text.replace(".", "").replace(",", ".")) if _SPELLING[","].fullmatch(text) else None
    return point, comma
