"""What the user has said about a table, by options or in a file of answers, and the questions that ask for more."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from rcmsim.common.errors import InputError, Place, one_of, quoted, suggest
from rcmsim.study.source import fixed_word, read_source

_COLUMNS = (
    "time status count entry start end failures suspensions mode unit event "
    "asset site system text date kind meter state closed downtime cost outage_start outage_end use life_factor"
)
_LISTS = "cost unused failed suspended maintenance corrective planned inspection done not_done totals records"
_SETTINGS = "sheet decimal dates transposed times start_end since until downtime_unit blanks"
KEYS = tuple(dict.fromkeys(f"{_COLUMNS} {_LISTS} {_SETTINGS}".split()))
EMPTY = "empty"
"""In an answer, the word for a cell with nothing in it."""


class Choice(NamedTuple):
    """One way to answer a question."""

    when: str
    key: str
    value: str
    more: tuple[str, ...] = ()
    """Further values, for a key that takes a list."""


@dataclass(frozen=True)
class Answers:
    given: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    """By key, the option that the command has for it. Every other key goes by --answer."""
    in_study: bool = False
    """The table is named in a study, whose only way to answer is a file of answers."""
    can_be_kept: bool = True
    must_settle_doubts: bool = False
    """True only for a register, where a doubt stops the command even in a study."""

    @classmethod
    def of(
        cls,
        columns: Path | Mapping[str, Any] | None = None,
        options: Mapping[str, str] | None = None,
        *,
        in_study: bool = False,
        **stated: Any,
    ) -> Answers:
        """`columns` is a file of answers or the same as a mapping, and what is `stated` comes from the options."""
        kept = read_answers(columns) if isinstance(columns, Path) else _checked(columns or {}, Place("--answer"))
        return cls(together(kept, _checked(stated, Place("--answer"))), options or {}, in_study)

    @classmethod
    def of_sheet(cls, sheet: str | None, decimal: str | None = None) -> Answers:
        """For a command whose only questions are which sheet, and which decimal mark."""
        options = {"sheet": "--sheet", "decimal": "--decimal"}
        return replace(cls.of(None, options, sheet=sheet, decimal=decimal), can_be_kept=False)

    def one(self, key: str) -> str | None:
        return self.given[key][0] if key in self.given else None

    def all(self, key: str) -> tuple[str, ...]:
        return self.given.get(key, ())

    def word(self, key: str, *valid: str) -> str | None:
        return None if (word := self.one(key)) is None else one_of(word, valid, self.options.get(key, key))

    def how_to_answer(self, choices: Iterable[Choice]) -> str:
        choices = list(choices)
        width = max(len(_as_line(choice)) for choice in choices)
        lines = "".join(f"\n  {_as_line(choice):<{width}}  # {choice.when}" for choice in choices)
        if self.in_study:
            return f'\nPut the line that applies in a file, and name that beside the table, as "columns: FILE":{lines}'
        options = "".join(
            f"\n  {choice.when[0].upper()}{choice.when[1:]}: {self._option(choice)}" for choice in choices
        )
        if not self.can_be_kept:
            return options
        return f"{options}\nTo keep the answer, put its line in a file and name that with --columns:{lines}"

    def _option(self, choice: Choice) -> str:
        values = (choice.value, *choice.more)
        if choice.key in self.options:
            return " ".join(f"{self.options[choice.key]} {_for_shell(value)}" for value in values)
        return " ".join(f"--answer {_for_shell(f'{choice.key}={value}')}" for value in values)


def _for_shell(text: str) -> str:
    if re.fullmatch(r"[\w.=-]+", text):
        return text
    return f"'{text}'" if re.search(r'["$`\\]', text) and "'" not in text else f'"{text}"'


def _for_yaml(text: str) -> str:
    is_plain = re.fullmatch(r"\w[\w ./-]*", text) and text.casefold() != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def _as_line(choice: Choice) -> str:
    value = ", ".join(map(_for_yaml, (choice.value, *choice.more)))
    return f"{choice.key}: [{value}]" if choice.key in _LISTS.split() else f"{choice.key}: {value}"


def read_answers(path: Path) -> dict[str, tuple[str, ...]]:
    source = read_source(path, "a file of answers, with lines such as asset: Truck")
    found: dict[str, tuple[str, ...]] = {}
    for key, value in source.data.items():
        if fixed_word(key) != "format":
            found |= _checked({key: value}, source.place(key))
        elif value != "1":
            raise source.place(key).error("this version reads format 1. Install a newer rcmsim.")
    return found


def parse_answers(written: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Those of `--answer KEY=VALUE`, which is repeated to give a key several values."""
    found: dict[str, list[str]] = {}
    for answer in written:
        key, equals, value = answer.partition("=")
        if not equals or not value.strip():
            raise InputError(f"--answer {answer}: write KEY=VALUE, such as asset=Truck.")
        found.setdefault(fixed_word(key), []).append(value)
    return _checked(found, Place("--answer"))


def together(kept: Mapping[str, tuple[str, ...]], more: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """More words add to a list, and any other answer takes the place of the one that was kept."""
    adds = set(_LISTS.split()) - {"cost"}
    return dict(kept) | {key: (*kept.get(key, ()), *more[key]) if key in adds else more[key] for key in more}


def _checked(given: Mapping[str, Any], place: Place) -> dict[str, tuple[str, ...]]:
    found = {}
    for written, value in given.items():
        key, values = fixed_word(written), value if isinstance(value, list | tuple) else [value]
        if key not in KEYS:
            raise place.error(
                f"{quoted(written)} is not one of the keys that say how to read a table. {suggest(key, KEYS)}"
            )
        if any(isinstance(item, dict | list) for item in values) or (len(values) > 1 and key not in _LISTS.split()):
            raise place.error(f'"{key}" takes {"a list of plain values" if key in _LISTS.split() else "one value"}.')
        if texts := tuple(str(item).strip() for item in values if item is not None):
            found[key] = texts
    return found
