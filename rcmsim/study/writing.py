"""Studies as YAML text."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import yaml

from rcmsim.common.words import simplified
from rcmsim.study.distributions import GUESSED
from rcmsim.study.loading import Study, beside
from rcmsim.study.settings import key_of, value_at
from rcmsim.study.source import Source, fixed_word

_PLACE_OF_COMMENT = f"comment{uuid.uuid4().hex}"
"""PyYAML writes no comments, so each goes in as a key that no user's text holds, and is then put in its place."""


class Commented(dict[str, Any]):
    """Keys that are written with a comment above the first of them."""

    def __init__(self, comment: str, values: Mapping[str, Any] | None = None) -> None:
        super().__init__(values or {})
        self.comment = comment

    def put_first(self, key: str, value: Any) -> None:
        others = {name: self.pop(name) for name in list(self)}
        self.update({key: value, **others})


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: yaml.SafeDumper, value: str) -> yaml.Node:
    """Values are read as text, so one that was typed as a number or a flag goes back without quotes."""
    as_typed = re.fullmatch(r"-?\d+(\.\d+)?|true|false", value)
    return dumper.represent_scalar(dumper.resolve(yaml.ScalarNode, value, (bool(as_typed), False)), value)


def _list(dumper: yaml.SafeDumper, items: list[Any]) -> yaml.Node:
    short = all(isinstance(item, str) for item in items) and len(str(items)) < 80
    return dumper.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=short)


def _commented(dumper: yaml.SafeDumper, section: Commented) -> yaml.Node:
    first = {_PLACE_OF_COMMENT: f"x{section.comment.encode(errors='replace').hex()}"} if section.comment else {}
    return dumper.represent_mapping(
        "tag:yaml.org,2002:map", (first | section).items(), flow_style=not (first or section)
    )


_Dumper.add_representer(str, _text)
_Dumper.add_representer(list, _list)
_Dumper.add_representer(Commented, _commented)


def _as_comment(text: str, start: str = "") -> str:
    lines = ("".join(filter(str.isprintable, " ".join(line.split()))) for line in text.splitlines())
    return "".join(f"{' ' * len(start) if at else start}# {line}\n" for at, line in enumerate(lines))


def as_yaml(data: dict[str, Any], comment: str) -> str:
    body = yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=110)

    def in_place(found: re.Match[str]) -> str:
        start, text = found[1], bytes.fromhex(found[2]).decode()
        following = re.match(r"[ -]*", body[found.end() : found.end() + 200])
        is_alone = len(following[0] if following else "") < len(start) or found.end() == len(body)
        return _as_comment(text, start) + (f"{' ' * len(start)}{{}}\n" if is_alone else "")

    return _as_comment(comment) + re.sub(rf"(?m)^([ -]*){_PLACE_OF_COMMENT}: x(\w*)\n", in_place, body)


def as_line(value: Any) -> str:
    """As it would stand after a key, on one line."""
    text = yaml.dump(
        {"v": value}, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=2**30, default_flow_style=True
    )
    return text.strip()[len("{v: ") : -1]


def slug(text: str) -> str:
    """A few of its words, fit for an id or the name of a file."""
    return "-".join(simplified(text).split()[:5])[:60]


def free_name(name: str, taken: set[str]) -> str:
    """The name, with a number after it if it is `taken` in any letter case. It is added to those."""
    found, count = name, 1
    while found.casefold() in taken:
        count += 1
        found = f"{name}-{count}"
    taken.add(found.casefold())
    return found


def _names_a_table(node: Any) -> bool:
    return isinstance(value_at(node, ("data",)), str) and any(key_of(node, key) for key in ("fit", *GUESSED))


def with_tables_moved(node: Any, moved: Callable[[str], str]) -> Any:
    """The same values, with another name for each file that a fit or a guess reads."""
    if isinstance(node, list):
        return [with_tables_moved(item, moved) for item in node]
    if not isinstance(node, dict):
        return node
    files = [key_of(node, word) for word in ("data", "columns")] if _names_a_table(node) else []
    values = {
        key: moved(value) if key in files and isinstance(value, str) else with_tables_moved(value, moved)
        for key, value in node.items()
    }
    return Commented(node.comment, values) if isinstance(node, Commented) else values


def scenario_with(study: Study, settings: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The study's scenario as a file in another folder would hold it, with more settings under `set`."""

    def moved(source: Source, node: Any) -> Any:
        if isinstance(node, list):
            return [moved(source, item) for item in node]
        if not isinstance(node, dict):
            return node
        names_files = _names_a_table(node) or id(node) in fleets
        files = [key_of(node, word) for word in ("data", "register", "columns", "worksheets")] if names_files else []
        return {
            key: from_folder(source, value) if key in files else moved(source, value)
            for key, value in node.items()
            if value is not None
        }

    def from_folder(source: Source, written: Any) -> Any:
        if isinstance(written, list):
            return [from_folder(source, item) for item in written if item is not None]
        return relative(beside(source, written), folder)

    top = study.sources[0]
    fleets = {
        id(value_at(top.data, trail)) for trail in (("fleet",), *(("groups", name) for name in study.scenario.groups))
    }
    data = {key: value for key, value in moved(top, top.data).items() if fixed_word(key) not in ("worksheets", "set")}
    if len(study.sources) > 1 and not study.scenario.groups:
        data["worksheets"] = [relative(source.path, folder) for source in study.sources[1:]]
    # Settings of the scenario itself are already in its values. Those of its worksheets must be carried.
    theirs = {origin for source in study.sources[1:] for origin in source.options.values()}
    carried = {setting.path: setting.value for setting in study.settings if setting.origin in theirs}
    return data | {"set": {path: value for path, value in carried.items() if path not in settings} | settings}


def relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return path.resolve().as_posix()
