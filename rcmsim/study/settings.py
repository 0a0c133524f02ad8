"""`--set PATH=VALUE`: changing one value of a study without touching its files.

A setting edits the values as read, before validation, so it is held to the same rules as the file.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from rcmsim.common.errors import InputError, Place, quoted, suggest
from rcmsim.study.distributions import PARAMETERS, has_parameter
from rcmsim.study.fields import spelt_key
from rcmsim.study.scenario import InflationSpec
from rcmsim.study.source import Source, Trail, fixed_word, parse
from rcmsim.study.units import parse_number, parse_quantity

Fitter = Callable[[Source, Source, Trail], dict[str, Any]]
"""From the scenario, a file and a place in it, gives the fit there as if its parameters had been written out."""

_DEFAULTS = {"size": 1, "detection_probability": 1, "period": 1, "h": 24, "times": 1, "people": 1, "quantity": 1}
"""What a factor such as x2 multiplies where the file gives no value. For any other key that is 0."""
_SHARES = {
    *InflationSpec.model_fields,
    "age_factor",
    "common_cause",
    "confidence",
    "detection_probability",
    "fails_on_start",
    "inflation",
    "interest",
    "min_reliability",
    "times",
    "weight",
}
_MONEY = {
    "budget",
    "cost",
    "downtime_rate",
    "holding_cost",
    "labour_rate",
    "lost_output_rate",
    "overhead",
    "parts",
    "scrap",
    "shutdown_cost",
    "yearly_cost",
}
_REPLACES = {
    "horizon": ("lifecycles",),
    "lifecycles": ("horizon", "warm_up"),
    "interval": ("service",),
    "service": ("interval", "clock"),
    "register": ("size",),
}
"""A setting of the key takes the place of these, where they stand beside it."""
_TIMING = ("interval", "service", "clock", "opportunity_age")
_NAMED = ("crews", "spares", "services", "groups")
_Places = dict[str, dict[str, tuple[int, Trail]]]
"""For the modes and for the tasks, by id: the index of the source, and the trail in it."""
_INSIDE_A_FIT = {*PARAMETERS, *(name for names in PARAMETERS.values() for name in names)} - {"mode"}
_BEFORE_TEXT = re.compile(
    r"""\.(id|cause|effect|detection|description|redesign|covered_by|crew|spare|service|register|data|sheet|column)\s*=|=(?=\s*[{\["'])""",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Setting:
    path: str
    value: Any
    origin: str
    """How to name the setting in an error."""

    @classmethod
    def parse(cls, written: str, option: str = "--set") -> Setting:
        path, value = split_setting(written)
        if "=" not in written or not path.strip():
            raise InputError(f"{option} {written}: write PATH=VALUE, such as emergency.downtime_rate=500.")
        origin = f"{option} {written}"
        parsed = parse(value, origin)
        return cls(path.strip(), value.strip() if parsed.notes else parsed.data, origin)  # an option has no comments


def split_setting(written: str) -> tuple[str, str]:
    """The path and the value. An id may hold "=", and so may a value that is text."""
    if written.count("=") < 2 or not re.match(
        r"\s*(modes|tasks|crews|spares|services|groups)\.", written, re.IGNORECASE
    ):
        return written.partition("=")[::2]
    before_text = _BEFORE_TEXT.search(written)
    at = before_text.end() - 1 if before_text else written.rindex("=")
    return written[:at], written[at + 1 :]


def simulation_settings(runs: int | None, seed: int | None) -> list[Setting]:
    given = {"runs": runs, "seed": seed}
    return [
        Setting(f"simulation.{key}", value, f"--{key} {value}") for key, value in given.items() if value is not None
    ]


def is_money(key: str) -> bool:
    return spelt_key(key) in _MONEY


def is_share(key: str) -> bool:
    """Whether the key's value may be a percentage."""
    return fixed_word(key) in _SHARES


def factor_of(value: Any) -> float | None:
    """The 2 of `x2`."""
    found = re.fullmatch(r"[xX×*]\s*(\d*\.?\d+(?:[eE][-+]?\d+)?)", value) if isinstance(value, str) else None
    return float(found[1]) if found else None


def key_of(node: Any, word: str) -> str | None:
    """The key as the file spells it."""
    keys = node if isinstance(node, dict) else ()
    if word in keys:
        return word
    wanted = spelt_key(word)
    return next((key for key in keys if spelt_key(key) == wanted), None)


def value_at(node: Any, trail: Trail) -> Any:
    for step in trail:
        if isinstance(step, int):
            node = node[step] if isinstance(node, list) else node
        else:
            node = None if (key := key_of(node, step)) is None else node[key]
    return node


def apply(sources: list[Source], settings: Iterable[Setting], fitter: Fitter) -> list[Source]:
    """The sources (the scenario first) with those values changed. The originals are left as they were."""
    places: _Places = {}
    for setting in settings:
        sources = _with_setting(sources, setting, fitter, places)
        if fixed_word(setting.path.rpartition(".")[2]) not in _TIMING:
            places.clear()  # it may have changed an id, which a plan's hundreds of intervals cannot
    return sources


def _with_setting(sources: list[Source], setting: Setting, fitter: Fitter, places: _Places) -> list[Source]:
    index, trail, steps = _where_path_starts(sources, setting, places)
    source = sources[index]
    if not trail:
        source, steps = _written_in_full(source, steps, setting.value)
    while steps:
        node, step = value_at(source.data, trail), fixed_word(steps[0])
        if key_of(node, "fit") and step in _INSIDE_A_FIT:
            node = fitter(sources[0], source, trail)
            source = replace(source, data=_changed(source.data, trail, node))
        if trail and fixed_word(str(trail[-1])) == "demand" and isinstance(node, str):  # as in "demand: start"
            source = replace(source, data=_changed(source.data, trail, {"mean_interval": node}))
        family = next((name for name in PARAMETERS if key_of(node, name) and has_parameter(name, step)), None)
        if step == "tasks" and len(steps) > 1:
            tasks = {name: (0, found) for name, found in _tasks(source, trail)}
            (_, trail), steps = _by_id(tasks, steps[1:], "task", setting)
        else:
            trail, steps = (*trail, *([family] if family else []), steps[0]), steps[1:]
    value = setting.value
    if (factor := factor_of(value)) is not None:
        value = _scaled(value_at(source.data, trail), factor, trail, setting)
    data = _changed(source.data, trail, value)
    key, beside = fixed_word(str(trail[-1])), value_at(source.data, trail[:-1])
    is_name = len(trail) == 2 and fixed_word(str(trail[0])) in _NAMED
    if is_name and value is None:
        kept = {name: spec for name, spec in value_at(data, trail[:1]).items() if spec is not None}
        data = _changed(data, trail[:1], kept)
    elif (value is not None or key == "interval") and not is_name:
        for other in _REPLACES.get(key, ()):
            data = _changed(data, (*trail[:-1], other), None) if key_of(beside, other) else data
        if key == "interval" and value_at(beside, ("service",)):  # it leaves the service, but not the asset's clock
            data = _changed(data, (*trail[:-1], "clock"), "asset")
    changed = replace(source, data=data, options=source.options | {trail: setting.origin})
    return [*sources[:index], changed, *sources[index + 1 :]]


def _written_in_full(source: Source, steps: list[str], value: Any) -> tuple[Source, list[str]]:
    """A crew or the inflation may be a lone number. Changing one of its keys must keep the others."""
    words, place = [fixed_word(step) for step in steps], tuple(steps[:2])
    if len(steps) < 2 or not (words[0] == "crews" or words[:2] == ["planning", "inflation"]):
        return source, steps
    present = value_at(source.data, place)
    if len(steps) > 2 and present is not None and not isinstance(present, dict):
        keys = ["size"] if words[0] == "crews" else InflationSpec.model_fields
        return replace(source, data=_changed(source.data, place, dict.fromkeys(keys, present))), steps
    is_size = words[0] == "crews" and len(steps) == 2 and value is not None and not isinstance(value, dict)
    return source, [*steps, "size"] if is_size and isinstance(present, dict) else steps


def _where_path_starts(sources: list[Source], setting: Setting, places: _Places) -> tuple[int, Trail, list[str]]:
    """The source, the trail in it and the steps that remain. Modes and tasks are found by id, in any file."""
    steps = setting.path.split(".")
    first = fixed_word(steps[0])
    if len(steps) > 20 or not all(steps):
        raise Place(setting.origin).error(
            "this is not a path. Write the keys with dots between them, as in emergency.downtime_rate."
        )
    if first == "groups" and (len(steps) < 3 or fixed_word(steps[-1]) == "worksheets"):
        raise Place(setting.origin).error("groups and their worksheets can be changed only in the scenario file.")
    if first in ("worksheets", "set"):
        raise Place(setting.origin).error(f'"{first}" can be changed only in the scenario file.')
    if first in _NAMED:  # a name may hold dots, as a part number does
        for end in range(len(steps), 2, -1):
            if key_of(value_at(sources[0].data, (first,)), name := ".".join(steps[1:end])):
                return 0, (), [first, name, *steps[end:]]
    if first not in ("modes", "tasks") or len(steps) == 1:
        return 0, (), steps
    if first not in places:
        places[first] = {
            key: (index, place)
            for index, source in enumerate(sources)
            for name, trail in _modes(source)
            for key, place in ([(name, trail)] if first == "modes" else _tasks(source, trail))
        }
    (index, trail), steps = _by_id(places[first], steps[1:], first[:-1], setting)
    return index, trail, steps


def _by_id(
    found: dict[str, tuple[int, Trail]], steps: list[str], noun: str, setting: Setting
) -> tuple[tuple[int, Trail], list[str]]:
    for length in range(len(steps), 0, -1):  # an id may itself hold dots, as 1.A.2 does
        if (name := ".".join(steps[:length])) in found:
            return found[name], steps[length:]
    raise Place(setting.origin).error(f"there is no {noun} {quoted(steps[0])}. {suggest(steps[0], found)}")


def _items(source: Source, trail: Trail) -> list[Trail]:
    node = value_at(source.data, trail)
    return [(*trail, index) for index in range(len(node) if isinstance(node, list) else node is not None)]


def _modes(source: Source) -> Iterator[tuple[str, Trail]]:
    trails, groups = _items(source, ("modes",)), value_at(source.data, ("groups",))
    for group in groups if isinstance(groups, dict) else ():
        trails += _items(source, ("groups", group, "modes"))
    for function in _items(source, ("functions",)):
        for failure in _items(source, (*function, "failures")):
            trails += _items(source, (*failure, "modes"))
    for trail in trails:
        mode = value_at(source.data, trail)
        if isinstance(mode, dict) and len(mode) > 1:
            yield str(value_at(mode, ("id",))), trail


def _tasks(source: Source, mode: Trail) -> Iterator[tuple[str, Trail]]:
    for trail in _items(source, (*mode, "tasks")):
        name, kind = (value_at(source.data, (*trail, key)) for key in ("id", "kind"))
        yield str(name or f"{fixed_word(str(kind))}-{value_at(source.data, (*mode, 'id'))}"), trail


def _changed(node: Any, trail: Trail, value: Any) -> Any:
    if not trail:
        return value
    step = trail[0]
    if isinstance(step, int):
        items = list(node) if isinstance(node, list) else [node]
        items[step] = _changed(items[step], trail[1:], value)
        return items
    mapping = node if isinstance(node, dict) else {}
    key = key_of(mapping, step) or step
    return mapping | {key: _changed(mapping.get(key), trail[1:], value)}


def _scaled(present: Any, factor: float, trail: Trail, setting: Setting) -> Any:
    key = fixed_word(str(trail[-1]))
    if present is None and key == "wait" and len(trail) > 2:
        raise Place(setting.origin).error("this job has no wait of its own. Scale emergency.wait or scheduled.wait.")
    if present is None and key in ("downtime_rate", "interval") and len(trail) > 2:
        raise Place(setting.origin).error(f'this job has no "{key}" of its own to scale. Give the value itself.')
    if isinstance(present, list) and key == "interval":
        return [_scaled(span, factor, trail, setting) for span in present]
    try:
        if isinstance(present, dict):
            return _changed(present, ("times",), parse_number(value_at(present, ("times",)) or 1, share=True) * factor)
        if present is None:
            return _DEFAULTS.get(key, 0) * factor
        if str(present).startswith("-"):
            return parse_number(present, share=is_share(key)) * factor
        quantity = parse_quantity(present, share=is_share(key), money=is_money(key))
    except ValueError:
        raise Place(setting.origin).error(
            f"the present value, {quoted(present)}, is not a number that can be scaled. Give the new value itself."
        ) from None
    return f"{quantity.value * factor!r} {quantity.unit or ''}".strip()
