"""Numbers and lists as they stand in a sentence, with no more digits than they deserve."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from rcmsim.common.tolerances import ROUNDING


def figure(value: float | None, digits: int = 3) -> str:
    """`digits` significant figures, but never fewer than the whole part has."""
    if value is None or math.isnan(value):
        return "-"
    if value == 0:
        return "0"
    if math.isinf(value):
        return "unlimited"
    if not 1e-6 <= abs(value) < 1e13:
        return f"{value:.{digits - 1}e}"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return f"{value:,.{max(0, digits - 1 - magnitude)}f}"


def plain(value: float, digits: int = 6) -> str:
    """A value that somebody typed or will type: no trailing zeros."""
    text = figure(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def about(value: float, digits: int = 3) -> str:
    """Rounded in its whole part too: 1,100.6 is about 1,100."""
    return plain(float(f"{value:.{digits}g}"), digits)


def rounded_down(value: float, digits: int) -> float:
    """For an interval that a limit sets, which must not be lengthened."""
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return float(f"{math.floor(value / step + ROUNDING) * step:.{digits}g}")


def percent(share: float | None, decimals: int = 0) -> str:
    if share is None:
        return "-"
    if decimals == 0 and 0 < abs(share) < 0.01:
        return f"{about(100 * share, 1)} %"
    return f"{100 * share:.{decimals}f} %"


def chance_in_words(share: float) -> str:
    """A share of a sample, which cannot show certainty."""
    return "over 99 %" if share > 0.99 else "under 1 %" if share < 0.01 else percent(share)


def with_unit(value: float, unit: str, digits: int = 6) -> str:
    number = plain(value, digits)
    plural = "s" if unit in ("cycle", "day", "week", "month", "year") and number != "1" else ""
    return f"{number} {unit}{plural}"


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object], joint: str = "and", most: int = 8) -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)


def mtbf_in_words(mtbf: float | None, unit: str, digits: int = 3) -> str:
    if mtbf is None:
        return "-"
    return "no failures" if math.isinf(mtbf) else with_unit(float(f"{mtbf:.{digits}g}"), unit, digits)


@lru_cache(maxsize=4096)
def simplified(text: str) -> str:
    """Lower-case words without accents or punctuation: `BscStartDate` is `bsc start date`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:200])
    letters = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))
