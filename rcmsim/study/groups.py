"""The worksheets of a plant's groups. Where groups share one, each gets a copy with its own name before the ids."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rcmsim.study.source import MAX_VALUES, Source, fixed_word

_LISTS_OF_MODES = ("functions", "failures", "modes")


def with_own_ids(scenario: Source, sheets: Sequence[Source]) -> list[Source]:
    """Each sheet already has its group."""
    users = Counter(path for path, _ in {(sheet.path.resolve(), sheet.group) for sheet in sheets})
    is_shared = [users[sheet.path.resolve()] > 1 for sheet in sheets]
    if sum(len(sheet.lines) for sheet, shared in zip(sheets, is_shared, strict=True) if shared) > MAX_VALUES:
        raise scenario.place("groups").error(
            f"the groups' copies of their shared worksheets hold more than {MAX_VALUES:,} values, which is the limit. "
            "Split the plant."
        )
    ids: dict[str, set[str]] = {sheet.group: set() for sheet in sheets}
    for sheet, shared in zip(sheets, is_shared, strict=True):
        ids[sheet.group] |= _described(sheet.data) if shared else set()
    return [
        replace(sheet, data=_renamed(sheet.data, sheet.group, ids[sheet.group])) if shared else sheet
        for sheet, shared in zip(sheets, is_shared, strict=True)
    ]


def _described(node: Any, key: str = "") -> set[str]:
    """The ids of the modes that are written out here."""
    if isinstance(node, list):
        return set().union(*(_described(item, key) for item in node))
    if not isinstance(node, dict):
        return set()
    items = {fixed_word(name): value for name, value in node.items()}
    if key == "modes":
        return {str(items.get("id")).strip()}
    return set().union(*(_described(items.get(name), name) for name in _LISTS_OF_MODES))


def _renamed(node: Any, group: str, modes: set[str], trail: tuple[str, ...] = ()) -> Any:
    if isinstance(node, list):
        return [_renamed(item, group, modes, trail) for item in node]
    if isinstance(node, dict):
        return {key: _renamed(value, group, modes, (*trail, fixed_word(key))) for key, value in node.items()}
    name, within = str(node).strip(), trail[len(_LISTS_OF_MODES) - 1 :]
    names_a_mode = within in (("modes",), ("modes", "id"), ("modes", "covered_by")) and name in modes
    return f"{group}-{name}" if node is not None and (names_a_mode or within == ("modes", "tasks", "id")) else node
