"""The comments in a YAML file, which say where a figure came from and so must travel with it."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator

import yaml

from rcmsim.common.text import decode, read_bytes
from rcmsim.study.source import HIDDEN_BREAK, MAX_BYTES, Source, Trail, yaml_events


def comments_of(source: Source, can_hold: Callable[[Trail], bool]) -> dict[Trail, list[str]]:
    """Each goes with the value beside or below it, and so to the innermost section round that which `can_hold` one."""
    first_on: dict[int, Trail] = {}
    for trail, line in source.lines.items():
        if trail:
            first_on.setdefault(line, trail)
    lines, found = sorted(first_on), defaultdict(list)
    for line, text in _comments(decode(read_bytes(source.path, MAX_BYTES), source.path)[0]):
        trail = first_on[lines[at]] if (at := bisect_left(lines, line)) < len(lines) else ()
        owner = next((trail[:end] for end in range(len(trail), 0, -1) if can_hold(trail[:end])), ())
        key = " ".join(step for step in trail[len(owner) :][-2:] if isinstance(step, str))
        found[owner].append(f"{key}: {text}" if key and line in first_on else text)
    return found


def _comments(text: str) -> Iterator[tuple[int, str]]:
    text = HIDDEN_BREAK.sub(" ", text.replace("\u00a0", " "))
    in_values = defaultdict(list)
    for event in yaml_events(text):
        if isinstance(event, yaml.ScalarEvent) and event.start_mark and event.end_mark:
            start, end = ((mark.line, mark.column) for mark in (event.start_mark, event.end_mark))
            for line in range(start[0], end[0] + 1):
                in_values[line].append((start, end))
    for line, written in enumerate(text.split("\n")):
        for sign in re.finditer(r"(?<!\S)#", written):
            if not any(start <= (line, sign.start()) < end for start, end in in_values[line]):
                comment = written[sign.end() :].strip()
                if comment and not comment.startswith("yaml-language-server"):
                    yield line + 1, comment
                break
