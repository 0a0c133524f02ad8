"""Recognising a column by its heading."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache


@lru_cache(maxsize=4096)
def simplified(text: str) -> str:
    """Lower-case words without accents or punctuation: `BscStartDate` is `bsc start date`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:200])
    letters = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


def _without_units(heading: str) -> str:
    return simplified(re.sub(r"\(.*?\)|\[.*?\]", " ", heading[:200]))


def phrases(text: str) -> tuple[str, ...]:
    return tuple(phrase.strip() for phrase in text.split(",") if phrase.strip())


@dataclass(frozen=True)
class Role:
    """What a column is for, and the headings that it goes by."""

    name: str
    option: str | None
    headings: str
    """Whole headings, the most telling first, separated by commas."""
    words: str = ""
    """Words that mark the column when a longer heading holds one."""
    never: str = ""
    """Words that rule out such a longer heading."""

    def rank(self, heading: str) -> int | None:
        """Lower is a better match, and None is no match."""
        whole = [known.replace(" ", "") for known in phrases(self.headings)]
        for spelling in (simplified(heading), _without_units(heading)):
            if spelling.replace(" ", "") in whole:
                return whole.index(spelling.replace(" ", ""))
        spaced = f" {simplified(heading)} "
        if any(f" {word} " in spaced for word in phrases(self.never)):
            return None
        joined = spaced.replace(" ", "")  # a change of letter case loses the joints of BscStartDate
        marked = any(f" {word} " in spaced or (len(word) > 3 and joined.endswith(word)) for word in phrases(self.words))
        return PARTIAL if marked else None


PARTIAL = 1000
