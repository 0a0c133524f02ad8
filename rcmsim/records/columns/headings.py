"""Recognising a column by its heading."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from rcmsim.common.words import simplified

NAMES, NUMBERS, DATES = "names", "numbers", "dates"
PARTIAL = 1000
"""The rank of a longer heading that only points to a role."""

_LABELS = {"id", "no", "nr", "num", "number", "name", "code", "ref", "flag", "indicator"}
_JOINTS = {"of", "to", "at", "in", "for", "per", "by", "on"}


def joined(heading: str) -> str:
    return simplified(heading).replace(" ", "") or heading


def without_units(heading: str) -> str:
    return simplified(re.sub(r"[(（].*?[)）]|\[.*?\]", " ", heading[:200]))


def phrases(text: str) -> tuple[str, ...]:
    return tuple(phrase.strip() for phrase in text.split(",") if phrase.strip())


def has_any(text: str, words: tuple[str, ...]) -> bool:
    """Whether a simplified text holds one of these words or phrases, whole."""
    return any(f" {word} " in f" {text} " for word in words)


@dataclass(frozen=True, eq=False)
class Role:
    """What a column is for, and the headings that it goes by."""

    key: str
    """Its name in a file of answers."""
    name: str
    headings: str
    """Whole headings, the most telling first, separated by commas."""
    words: str = ""
    """Words that point to the role from within a longer heading."""
    never: str = ""
    """Words that rule out such a longer heading."""
    holds: str | None = NAMES
    """Numbers and dates can be checked against the values. Names cannot, so there the word must be what the heading is
    about: "Main system" is a system, and "System condition" is not."""

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {joined(known): rank for rank, known in reversed(list(enumerate(phrases(self.headings))))}

    @cached_property
    def _words(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        return phrases(self.words), phrases(self.never)

    @lru_cache(maxsize=20_000)  # noqa: B019  # roles last as long as the program
    def rank(self, heading: str) -> int | None:
        """Lower is a better match, and None is no match."""
        text, bare = simplified(heading), without_units(heading)
        if (whole := self._ranks.get(text.replace(" ", ""))) is not None:
            return whole
        words, never = self._words
        if (whole := self._ranks.get(bare.replace(" ", ""))) is not None:
            return None if self.holds == NUMBERS and has_any(text.removeprefix(bare), never) else whole
        if has_any(text, never):
            return None
        if self.holds == NAMES:
            text = _subject(bare)
            marked = any(text == word or text.endswith(f" {word}") for word in words)
        else:
            marked = has_any(text, words)
        run_together = text.replace(" ", "")  # a change of letter case loses the joints of BscStartDate
        return PARTIAL if marked or any(len(word) > 3 and run_together.endswith(word) for word in words) else None


def _subject(heading: str) -> str:
    """The heading up to the word that it is about, which in English comes last, or last before "of"."""
    words = heading.split()
    words = words[: next((at for at, word in enumerate(words) if at and word in _JOINTS), len(words))]
    while len(words) > 1 and (words[-1] in _LABELS or words[-1].isdigit()):
        words.pop()
    return " ".join(words)
