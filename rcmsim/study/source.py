"""YAML with line numbers.

Every scalar stays text until a model says what it is, so an id such as `no` or `010` is kept as typed.
The tree is built from the parser's events, which lets the limits act before the memory is used.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from rcmsim.common.errors import InputError, Place, quoted
from rcmsim.common.text import MB, decode, encoding_note, read_bytes

MAX_BYTES = 5 * MB
MAX_DEPTH = 30
MAX_VALUES = 500_000
DASH_HINT = 'A line here begins with a word processor\'s dash or bullet. Retype it as a hyphen, "-".'
BACKSLASH_HINT = "Between double quotes a backslash is special: put a path in single quotes, or write / for each."
_STUDY = 'a worksheet or a scenario, which begins with "format: 1"'
_DASH = re.compile(r"\s*[\u2010-\u2015\u2212\u2022]\s")
_LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d[05]0(?: ?[a-z]+)?$")
_SELDOM_LARGE = ("id", "shape", "shape_1", "shape_2", "mu", "sigma", "a", "times")
HIDDEN_BREAK = re.compile("[\x85\u2028\u2029]")
"""Characters at which YAML ends a line, though an editor shows none."""

Trail = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""


def fixed_word(text: str) -> str:
    """Keys and fixed words are the same in any letter case, and with spaces or hyphens for underscores."""
    return text.strip().casefold().replace(" ", "_").replace("-", "_")


@dataclass(frozen=True)
class Source:
    """One file's values, the line of each, and the option that set any value in place of the file's."""

    path: Path
    data: dict[str, Any]
    lines: dict[Trail, int]
    options: dict[Trail, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    group: str = ""
    """In a plant, the group that this worksheet describes."""

    @staticmethod
    def plain(trail: Trail) -> Trail:
        """With each key in its one spelling, as in `lines`."""
        return tuple(fixed_word(step) if isinstance(step, str) else step for step in trail)

    def place(self, *trail: str | int) -> Place:
        steps = Source.plain(trail)
        for trail_set, option in reversed(self.options.items()):
            changed = Source.plain(trail_set)
            made_by_it = steps not in self.lines and changed[: len(steps)] == steps
            if steps[: len(changed)] == changed or made_by_it:
                return Place(option)
        for length in range(len(steps), -1, -1):
            if steps[:length] in self.lines:
                return Place(str(self.path), self.lines[steps[:length]])
        return Place(str(self.path))


def read_source(path: Path, expected: str = _STUDY) -> Source:
    text, encoding = decode(read_bytes(path, MAX_BYTES), path)
    data, lines, notes = parse(text, str(path))
    if data is None:
        hint = '"rcmsim init FOLDER" writes a study to start from' if expected == _STUDY else f"Expected {expected}"
        raise InputError(f"{path}: the file is empty. {hint}.")
    if not isinstance(data, dict):
        raise InputError(f"{path}, line 1: expected {expected}. Check that this is the right file.")
    return Source(path, data, lines, notes=(*encoding_note(path, encoding), *notes))


class Parsed(NamedTuple):
    data: Any
    lines: dict[Trail, int]
    notes: tuple[str, ...]


def starts_with_dash(text: str) -> bool:
    """Whether it begins with the dash or bullet that a word processor puts in place of a list's hyphen."""
    return bool(_DASH.match(text))


def yaml_events(text: str) -> Iterator[Any]:
    return yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def parse(text: str, name: str) -> Parsed:
    # Text pasted from a document brings no-break spaces, which YAML would take for letters.
    text = text.replace("\u00a0", " ")
    builder = _Builder(text, name)
    try:
        return Parsed(builder.document(), builder.lines, tuple(builder.notes))
    except yaml.MarkedYAMLError as error:
        if HIDDEN_BREAK.search(text):  # YAML ends the line there, which nobody who pasted it meant
            return parse(HIDDEN_BREAK.sub(" ", text), name)
        raise _syntax_error(error, text, name) from None
    except yaml.YAMLError:
        found = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, found.start()) + 1 if found else None
        raise Place(name, line).error("there is a control character here, which YAML forbids. Retype it.") from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str, name: str) -> InputError:
    line, lines = error.problem_mark.line if error.problem_mark else 0, [*text.split("\n"), "", ""]
    if dashes := [index for index in range(line + 1) if starts_with_dash(lines[index])]:
        return Place(name, dashes[-1] + 1).error(f"the YAML is broken. {DASH_HINT}")
    begins = error.context_mark.line if error.context_mark else line
    opened = f" in the part that begins on line {begins + 1}" if begins != line else ""
    if re.match(r" *\t", lines[line]):
        hint = "Indent with spaces, not tabs."
    elif re.search(r'"[^"]*\\', lines[line]):
        hint = BACKSLASH_HINT
    else:
        hint = "Check the indentation and brackets, and put quotes around text that holds a colon."
    return Place(name, line + 1).error(f"the YAML is broken{opened}: {error.problem}. {hint}")


class _Builder:
    def __init__(self, text: str, name: str) -> None:
        self.events: Iterator[Any] = yaml_events(text)
        self.name, self.notes = name, list[str]()
        # YAML counts the hidden breaks as lines, and an editor does not.
        numbered = enumerate(text.split("\n"), start=1)
        self.text = [(number, part) for number, line in numbered for part in HIDDEN_BREAK.split(line)]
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

    def line(self, event: Any) -> int:
        return self.text[min(event.start_mark.line, len(self.text) - 1)][0]

    def after(self, mark: Any) -> str:
        """The start of the rest of its line."""
        return self.text[min(mark.line, len(self.text) - 1)][1][mark.column : mark.column + 60]

    def note_slips(self, scalar: Any, trail: Trail) -> None:
        """Warns of text without quotes that YAML reads in another way than it looks."""
        place, cut = Place(self.name, self.line(scalar)), re.match(r" +(#\d.*)", self.after(scalar.end_mark))
        if cut and not scalar.value[:1].isdigit():
            self.notes.append(
                f"{place}: the text is cut short before {quoted(cut[1])}, because # begins a comment. "
                "To keep it whole, put quotes around it."
            )
        if _LIKE_THOUSANDS.match(scalar.value) and trail and trail[-1] not in _SELDOM_LARGE:
            self.notes.append(
                f"{place}: {quoted(scalar.value)} is read with a decimal point. For thousands, leave out the point."
            )
        if starts_with_dash(scalar.value):
            self.notes.append(f"{place}: this is read as one text, not as a list. {DASH_HINT}")

    def error(self, event: Any, message: str) -> InputError:
        return Place(self.name, self.line(event)).error(message)

    def value(self, event: Any, trail: Trail) -> Any:
        if len(trail) > MAX_DEPTH:
            raise self.error(
                event, f"values are nested more than {MAX_DEPTH} deep, which no study needs. Check the brackets."
            )
        self.lines.setdefault(trail, self.line(event))
        before, size = self.values, 1
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f"*{event.anchor} refers to nothing above it. Quote text that starts with *.")
            value, size = self.anchors[event.anchor]
        elif isinstance(event, yaml.ScalarEvent):
            if not event.style:
                self.note_slips(event, trail)
            empty = not event.style and event.value in ("", "~", "null", "Null", "NULL")
            value, size = None if empty else event.value, 1 + len(event.value) // 100
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.value(item, (*trail, index)) for index, item in enumerate(self.children())]
        else:
            value = self.mapping(trail)
        self.values += size
        if self.values > MAX_VALUES:
            raise self.error(
                event, f"with its aliases expanded, the file passes the limit of {MAX_VALUES:,} values. Split it."
            )
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self.anchors[event.anchor] = value, self.values - before
        return value

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def goes_on(self, number: Any, key: Any, value: Any) -> bool:
        """Whether a key with no value is the rest of the number before it, as 000 is in {mean: 8,000}."""
        line, column = self.text[key.start_mark.line][1], key.start_mark.column
        is_split = re.fullmatch(r"\d,\d", line[max(column - 2, 0) : column + 1])
        return bool(is_split) and isinstance(number, str) and getattr(value, "value", None) == ""

    def mapping(self, trail: Trail) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        seen: dict[str, int] = {}
        last_key = ""
        for key in self.children():
            if not isinstance(key, yaml.ScalarEvent):
                raise self.error(key, "a key must be a plain word. Check for doubled brackets.")
            if starts_with_dash(key.value):
                raise self.error(key, f"{quoted(key.value)} is not a key. {DASH_HINT}")
            event = next(self.events)
            if last_key and self.goes_on(stated.get(last_key), key, event):
                stated[last_key] += f",{key.value}"
                continue
            word, last_key = fixed_word(key.value), key.value
            if word in seen:
                raise self.error(key, f"{quoted(key.value)} is given twice (first on line {seen[word]}). Keep one.")
            seen[word] = self.lines[(*trail, word)] = self.line(key)
            value = self.value(event, (*trail, word))
            if key.value != "<<":
                stated[key.value] = value
                continue
            for base in value if isinstance(value, list) else [value]:
                if not isinstance(base, dict):
                    raise self.error(key, '"<<" must be followed by the alias of a set of keys.')
                merged = base | merged
        return {key: value for key, value in merged.items() if fixed_word(key) not in seen} | stated
