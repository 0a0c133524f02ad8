"""Studies as YAML text."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

import yaml

from rcmsim.study.loading import Study, beside
from rcmsim.study.settings import key_of, value_at
from rcmsim.study.source import Source, fixed_word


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


_Dumper.add_representer(str, _text)
_Dumper.add_representer(list, _list)


def as_yaml(data: dict[str, Any], comment: str) -> str:
    body = yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=110)
    return "".join(f"# {line}\n" for line in comment.splitlines()) + body


def scenario_with(study: Study, settings: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The study's scenario as a file in another folder would hold it, with more settings under `set`."""

    def moved(source: Source, node: Any) -> Any:
        if isinstance(node, list):
            return [moved(source, item) for item in node]
        if not isinstance(node, dict):
            return node
        names_files = isinstance(value_at(node, ("data",)), str) or id(node) in fleets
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
