"""YAML with line numbers.

Every scalar stays text until a model says what it is, so an id such as `no` or `010` is kept as typed.
The tree is built from the parser's events, which lets the limits act before the memory is used.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from rcmsim.common.errors import InputError, Place, quoted
from rcmsim.common.text import MB, decode, encoding_note, read_bytes

MAX_BYTES = 5 * MB
MAX_DEPTH = 30
MAX_VALUES = 500_000

Trail = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""


def fixed_word(text: str) -> str:
    """Keys and fixed words are the same in any letter case, and with spaces or hyphens for underscores."""
    return text.strip().casefold().replace(" ", "_").replace("-", "_")


def _plain_trail(trail: Trail) -> Trail:
    return tuple(fixed_word(step) if isinstance(step, str) else step for step in trail)


@dataclass(frozen=True)
class Source:
    """One file's values, the line of each, and the option that set any value in place of the file's."""

    path: Path
    data: dict[str, Any]
    lines: dict[Trail, int]
    options: dict[Trail, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def place(self, *trail: str | int) -> Place:
        steps = _plain_trail(trail)
        for trail_set, option in reversed(self.options.items()):
            changed = _plain_trail(trail_set)
            made_by_it = steps not in self.lines and changed[: len(steps)] == steps
            if steps[: len(changed)] == changed or made_by_it:
                return Place(option)
        for length in range(len(steps), -1, -1):
            if steps[:length] in self.lines:
                return Place(str(self.path), self.lines[steps[:length]])
        return Place(str(self.path))


def read_source(path: Path) -> Source:
    text, encoding = decode(read_bytes(path, MAX_BYTES), path)
    data, lines = parse(text, str(path))
    if data is None:
        raise InputError(f'{path}: the file is empty. "rcmsim init FOLDER" writes a study to start from.')
    if not isinstance(data, dict):
        raise InputError(f'{path}, line 1: expected a worksheet or a scenario, which begins with "format: 1".')
    return Source(path, data, lines, notes=encoding_note(path, encoding))


def parse(text: str, name: str) -> tuple[Any, dict[Trail, int]]:
    # Text pasted from a document brings no-break spaces, which YAML would take for letters.
    text = text.replace("\u00a0", " ")
    builder = _Builder(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)), name)
    try:
        return builder.document(), builder.lines
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, name) from None
    except yaml.YAMLError:
        found = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, found.start()) + 1 if found else None
        raise Place(name, line).error("there is a control character here, which YAML forbids. Retype it.") from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str, name: str) -> InputError:
    line = error.problem_mark.line if error.problem_mark else 0
    opened = f" in what begins on line {error.context_mark.line + 1}" if error.context_mark else ""
    if re.match(r" *\t", (text.split("\n") + [""] * 2)[line]):
        hint = "Indent with spaces, not tabs."
    else:
        hint = "Check the indentation and brackets, and put quotes around text that holds a colon."
    return Place(name, line + 1).error(f"the YAML is broken{opened}: {error.problem}. {hint}")


def _line(event: Any) -> int:
    return event.start_mark.line + 1


class _Builder:
    def __init__(self, events: Iterator[Any], name: str) -> None:
        self.events, self.name = events, name
        self.lines: dict[Trail, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def document(self) -> Any:
        data = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.value(event, ())
                if data is not None and value is not None:
                    raise self.error(event, 'a second document begins here. Remove the "---", or split the file.')
                data = value if data is None else data
        return data

    def error(self, event: Any, message: str) -> InputError:
        return Place(self.name, _line(event)).error(message)

    def value(self, event: Any, trail: Trail) -> Any:
        if len(trail) > MAX_DEPTH:
            raise self.error(event, f"values are nested more than {MAX_DEPTH} deep, which no study needs.")
        self.lines.setdefault(trail, _line(event))
        before, size = self.values, 1
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f"*{event.anchor} refers to nothing above it. Quote text that starts with *.")
            value, size = self.anchors[event.anchor]
        elif isinstance(event, yaml.ScalarEvent):
            empty = not event.style and event.value in ("", "~", "null", "Null", "NULL")
            value, size = None if empty else event.value, 1 + len(event.value) // 100
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.value(item, (*trail, index)) for index, item in enumerate(self.children())]
        else:
            value = self.mapping(trail)
        self.values += size
        if self.values > MAX_VALUES:
            raise self.error(event, f"with its aliases expanded, the file passes the limit of {MAX_VALUES:,} values.")
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self.anchors[event.anchor] = value, self.values - before
        return value

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def mapping(self, trail: Trail) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        seen: dict[str, int] = {}
        for key in self.children():
            if not isinstance(key, yaml.ScalarEvent):
                raise self.error(key, "a key must be a plain word. Check for doubled brackets.")
            word = fixed_word(key.value)
            if word in seen:
                raise self.error(key, f"{quoted(key.value)} is given twice (first on line {seen[word]}). Keep one.")
            seen[word] = self.lines[(*trail, word)] = _line(key)
            value = self.value(next(self.events), (*trail, word))
            if key.value != "<<":
                stated[key.value] = value
                continue
            for base in value if isinstance(value, list) else [value]:
                if not isinstance(base, dict):
                    raise self.error(key, '"<<" must be followed by the alias of a set of keys.')
                merged = base | merged
        return {key: value for key, value in merged.items() if fixed_word(key) not in seen} | stated
