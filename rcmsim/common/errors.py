"""The two ways in which a request can fail without any fault in the program."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass


class InputError(ValueError):
    """A file or an option cannot be used. The message says where, why, and what to try."""


class OutOfReach(Exception):
    """No schedule or plan meets the limit. The message gives the best that can be had."""


@dataclass(frozen=True)
class Place:
    """Where a value was written: a line of a file, or an option (which has no line)."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}, line {self.line}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self}: {message}")


def suggest(word: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid word, or lists them when none is near."""
    choices = {choice.casefold(): choice for choice in valid}
    near = difflib.get_close_matches(word[:200].casefold(), choices, n=1)
    if near and not _says_more(word[:200].casefold(), near[0]):
        return f'Did you mean "{choices[near[0]]}"?'
    if not choices:
        return "There are none to choose from."
    names = list(choices.values())
    return f"Choose from: {', '.join(names[:25])}{', ...' if len(names) > 25 else ''}."


def _says_more(word: str, near: str) -> bool:
    """Whether taking the near word would drop a part of what was written, such as a second word or a "non"."""
    ours, theirs = (re.findall(r"[^\W_]+", text) for text in (word, near))
    return set(theirs) < set(ours) or "".join(ours) in (f"{no}{''.join(theirs)}" for no in ("non", "not", "un"))


def quoted(value: object) -> str:
    """A user's value as it appears in a message."""
    text = str(value)[:100].replace("\n", " ")
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def one_of(word: str, valid: Iterable[str], option: str) -> str:
    """The valid word that an option names, in any letter case."""
    choices = list(valid)
    if word.strip().casefold() not in choices:
        raise InputError(f"{option}: {quoted(word)} is not known. {suggest(word, choices)}")
    return word.strip().casefold()
