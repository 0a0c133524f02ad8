"""JSON Schemas for editors, generated from the models. `python -m rcmsim.study.schema` renews the shipped copies."""

from __future__ import annotations

import json
from typing import Any

from rcmsim.study.examples import EXAMPLES
from rcmsim.study.scenario import Scenario
from rcmsim.study.worksheet import Worksheet

MODELS = {"scenario": Scenario, "worksheet": Worksheet}


def _loosened(node: Any) -> Any:
    """Wherever a list may stand, so may its one item alone."""
    if isinstance(node, list):
        return [_loosened(item) for item in node]
    if not isinstance(node, dict):
        return node
    loose = {key: _loosened(value) for key, value in node.items() if key != "title"}
    if loose.get("type") == "array":
        items = loose.pop("items")
        return {"anyOf": [{"type": loose.pop("type"), "items": items}, items], **loose}
    return loose


def schema_text(name: str) -> str:
    schema = _loosened(MODELS[name].model_json_schema())  # type: ignore[attr-defined]
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": f"rcmsim {name}"}
    return json.dumps(head | schema, indent=1) + "\n"


if __name__ == "__main__":
    for _name in MODELS:
        (EXAMPLES / f"{_name}s" / f"{_name}.schema.json").write_text(schema_text(_name), "utf-8")
