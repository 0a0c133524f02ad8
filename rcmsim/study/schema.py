"""JSON Schemas for editors, generated from the models. `python -m rcmsim.study.schema` renews the shipped copies."""

from __future__ import annotations

import json
from typing import Any

from rcmsim.study.examples import EXAMPLES
from rcmsim.study.fields import AMERICAN, any_spelling
from rcmsim.study.scenario import Scenario
from rcmsim.study.worksheet import Worksheet

MODELS = {"scenario": Scenario, "worksheet": Worksheet}
_NULL = {"type": "null"}


def _loosened(node: Any, pointer: str = "#") -> Any:
    """As the reader has it: a list may be its one item, a key may be spelt in any way, and any value may be empty."""
    if isinstance(node, list):
        return [_loosened(item, f"{pointer}/{index}") for index, item in enumerate(node)]
    if not isinstance(node, dict):
        return node
    loose = {key: _loosened(value, f"{pointer}/{key}") for key, value in node.items() if key != "title"}
    if loose.get("type") == "array":
        item = {"anyOf": [loose.pop("items"), _NULL]}
        return {"anyOf": [{"type": loose.pop("type"), "items": item}, item], **loose}
    if loose.get("type") == "object" and "properties" in loose:
        return _in_any_spelling(loose, pointer)
    return loose


def _in_any_spelling(section: dict[str, Any], pointer: str) -> dict[str, Any]:
    keys, required = section["properties"], section.pop("required", [])
    spellings = {key: any_spelling([key, *(word for word in AMERICAN if AMERICAN[word] == key)]) for key in keys}
    section["properties"] = {key: value if key in required else _or_empty(value) for key, value in keys.items()}
    spelt = {spellings[key]: {"$ref": f"{pointer}/properties/{key}"} for key in keys}
    section["patternProperties"] = spelt | section.get("patternProperties", {})
    if required:  # some key must be a spelling of each
        section["allOf"] = [{"not": {"propertyNames": {"not": {"pattern": spellings[key]}}}} for key in required]
    return section


def _or_empty(value: dict[str, Any]) -> dict[str, Any]:
    about: dict[str, Any] = {key: value[key] for key in ("description", "default") if key in value}
    rest = {key: item for key, item in value.items() if key not in about}
    kinds = rest["anyOf"] if list(rest) == ["anyOf"] else [rest]
    return {"anyOf": kinds if _NULL in kinds else [*kinds, _NULL], **about}


def schema_text(name: str) -> str:
    schema = _loosened(MODELS[name].model_json_schema())  # type: ignore[attr-defined]
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": f"rcmsim {name}"}
    return json.dumps(head | schema, indent=1) + "\n"


if __name__ == "__main__":
    for _name in MODELS:
        (EXAMPLES / f"{_name}s" / f"{_name}.schema.json").write_text(schema_text(_name), "utf-8")
