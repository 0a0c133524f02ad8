"""Whether a row's failure is hidden, and what follows from it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.words import simplified
from rcmsim.records.columns.flags import truth
from rcmsim.records.fmea.roles import MARKS, TICKS

_CONSEQUENCES = {
    **dict.fromkeys(("s", "safety", "health"), "safety"),
    **dict.fromkeys(("e", "environment", "environmental"), "environmental"),
    **dict.fromkeys(("o", "operational", "operations", "production"), "operational"),
    **dict.fromkeys(("n", "nonoperational", "economic"), "non_operational"),
}
_PAIRS = re.compile("h[seon]|[seon]h|se")
"""Not ES or EO, in which the E may stand for evident."""
_HEALTH_AND_SAFETY = re.compile(r"\bh\s*(&|and)\s*s\b", re.IGNORECASE)
_ADVICE = (
    "Write safety, environmental, operational or non-operational, with hidden before it if need be, "
    "or give the column another heading."
)

Error = Callable[[str, str], InputError]
"""From the key of a column, and a message."""


def consequences_of(row: Mapping[str, str], error: Error) -> dict[str, Any]:
    """As the keys of a mode."""
    words = re.sub(r"\bnon ", "non", simplified(row["consequences"])).split()
    words = [part for word in words for part in (word if _PAIRS.fullmatch(word) else [word])]
    words += [letter for letter in MARKS if row[f"mark {letter}"].casefold() in (*TICKS, "y", "yes", "true")]
    is_hidden = _is_marked_hidden(row, error) or "hidden" in words or "h" in words
    words = [word for word in words if word not in ("hidden", "h", "evident", "and", "none")]
    if _HEALTH_AND_SAFETY.search(row["consequences"]):
        raise error("consequences", f"the H of {quoted(row['consequences'])} may be health or hidden. {_ADVICE}")
    if not _CONSEQUENCES.keys() >= set(words):
        raise error("consequences", f"{quoted(row['consequences'])} is not a kind of consequence. {_ADVICE}")
    kinds = list(dict.fromkeys(_CONSEQUENCES[word] for word in words))
    return ({"evident": False} if is_hidden else {}) | ({"consequences": kinds} if kinds else {})


def _is_marked_hidden(row: Mapping[str, str], error: Error) -> bool:
    if row["mark h"].casefold() not in ("", "-", *TICKS):
        raise error(
            "mark h",
            "on a decision worksheet a yes under H means evident, and on other sheets hidden. "
            'Head the column "Evident" or "Hidden".',
        )
    either = simplified(row["hidden_or_evident"])
    if either not in ("", "h", "hidden", "e", "evident"):
        raise error(
            "hidden_or_evident",
            f"{quoted(row['hidden_or_evident'])} does not say whether the failure is hidden. Write hidden or evident.",
        )
    is_hidden = either.startswith("h")
    for key, means_hidden in (("evident", False), ("hidden", True)):
        answer = {"hidden": means_hidden, "evident": not means_hidden}.get(simplified(row[key]), truth(row[key]))
        if row[key] and answer is None:
            raise error(key, f"{quoted(row[key])} does not say yes or no. Write one of those.")
        is_hidden = is_hidden or answer == means_hidden
    return is_hidden
