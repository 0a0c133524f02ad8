"""From a study to the text of its cells."""

from __future__ import annotations

import typing
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from rcmsim.study.book import layout
from rcmsim.study.book.layout import Column, Kind
from rcmsim.study.comments import comments_of
from rcmsim.study.distributions import FAMILIES, DistributionSpec
from rcmsim.study.fields import Section, is_true
from rcmsim.study.loading import Study, beside
from rcmsim.study.scenario import Scenario
from rcmsim.study.source import Source, Trail, read_source
from rcmsim.study.worksheet import Worksheet
from rcmsim.study.writing import as_line, free_name, relative, with_tables_moved

Cells = dict[str, str]
"""One row, by heading."""

_IN_AN_EMPTY_SECTION = {
    "corrective": {"parts": "0"},
    "then": {"parts": "0"},
    "shift": {"days": "mon-sun"},
    "use_per_day": {"h": "24"},
    "plant": {"lost_output_rate": "0"},
    "inflation": {"failure": "0"},
}
"""A default to write in a section that has no keys, since empty cells would mean that there is no such section."""


def _section_in(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, typing.get_args(annotation))), None)


def _tidied(model: type[Section], written: Any) -> dict[str, Any]:
    """Values that have passed validation, with each key in its one spelling and every short form written in full."""
    fields, found = {field.alias or name: field for name, field in model.model_fields.items()}, {}
    for key, value in model.spelt_out(written).items():
        annotation = fields[key].annotation if key in fields else None
        inner, container = _section_in(annotation), typing.get_origin(annotation)
        if container is list:
            items = [item for item in (value if isinstance(value, list) else [value]) if item is not None]
            value = [_tidied(inner, item) for item in items] if inner else items
        elif inner and container is dict:
            value = {name: _tidied(inner, own) for name, own in value.items()}
        elif inner and (inner is not DistributionSpec or isinstance(value, dict)):
            value = _tidied(inner, value) or _IN_AN_EMPTY_SECTION.get(key, {})
        found[key] = value
    return found


def _as_text(column: Column, value: Any) -> str:
    items = [str(item).strip() for item in (value if isinstance(value, list) else [value])]
    if column.kind == Kind.YAML:
        return as_line(value)
    if column.kind == Kind.FLAG:
        return "yes" if is_true(value) else "no"
    if column.kind == Kind.LINES:
        is_plain = all(len(item.splitlines()) == 1 and not item.startswith("[") for item in items)
        return "\n".join(items) if is_plain else as_line(items)
    return (" or " if column.kind == Kind.SPANS else ", ").join(items)


def _cells(columns: Iterable[Column], section: Mapping[str, Any]) -> Cells:
    found = {}
    for column in columns:
        value: Any = section
        for step in column.steps:
            value = value.get(step) if value else None
        if value is not None:
            found[column.heading] = _as_text(column, value)
    return found


def _of_life(life: Any) -> Cells:
    keys = dict(life) if isinstance(life, dict) else {"constant": life}
    family = next(key for key in FAMILIES if key in keys)
    if family == "fit":
        family = keys.pop("fit")
    elif family in ("constant", "mtbf"):
        keys["mean"] = keys.pop(family)
    else:
        keys = keys.pop(family) | keys
    own = {column.key for column in layout.LIFE_FIGURES}
    others = as_line({key: value for key, value in keys.items() if key not in own})[1:-1]
    return {layout.LIFE_MODEL.heading: family, layout.OTHER_LIFE_KEYS.heading: others} | _cells(
        layout.LIFE_FIGURES, keys
    )


class _File:
    """One of the study's files, with its tables named from the workbook's folder."""

    def __init__(self, model: type[Section], source: Source, folder: Path, *, has_text: bool = True) -> None:
        self.data = with_tables_moved(_tidied(model, source.data), lambda name: relative(beside(source, name), folder))
        self._comments = comments_of(source, _is_a_row) if has_text else {}

    def comment(self, *trail: str | int) -> Cells:
        return {layout.COMMENTS.heading: "\n".join(self._comments.get(Source.plain(trail), ()))}


def _is_a_row(trail: Trail) -> bool:
    is_named = len(trail) == 2 and str(trail[0]).title() in layout.OF_NAMED
    return is_named or (len(trail) > 1 and trail[-2] in ("modes", "tasks") and isinstance(trail[-1], int))


def _systems(study: Study) -> Iterator[tuple[Source, list[str]]]:
    """Each worksheet with its groups. One that they share stays one, unless a setting has changed some group's copy."""
    copies = defaultdict(list)
    for source in study.sources[1:]:
        copies[source.path.resolve()].append(source)
    for each in copies.values():
        if len(each) > 1 and not any(source.options for source in each):
            yield read_source(each[0].path), [source.group for source in each]
        else:
            yield from ((source, [source.group]) for source in each)


def cells_of(study: Study, folder: Path, registers: Mapping[str, str]) -> dict[str, list[Cells]]:
    """The rows of each sheet, with the study's settings applied. `registers` has the sheet of each group's."""
    top = _File(Scenario, study.sources[0], folder, has_text=not study.lone_worksheet)
    sheets: dict[str, list[Cells]] = {name: [] for name in layout.SHEETS}
    systems, names = defaultdict(list), {layout.NO_SYSTEM}

    def add_modes(file: _File, section: Mapping[str, Any], trail: Trail, place: Cells) -> None:
        for index, mode in enumerate(section.get("modes", ())):
            at, life = (*trail, "modes", index), _of_life(mode["life"]) if "life" in mode else {}
            sheets[layout.MODES].append(place | _cells(layout.OF_MODE, mode) | life | file.comment(*at))
            of_mode = {
                layout.ITS_MODE.heading: mode["id"].strip(),
                layout.SYSTEM_OF_MODE.heading: place[layout.ITS_SYSTEM.heading],
            }
            for number, task in enumerate(mode.get("tasks", ())):
                sheets[layout.TASKS].append(of_mode | _cells(layout.OF_TASK, task) | file.comment(*at, "tasks", number))

    for source, groups in _systems(study):
        file, name = _File(Worksheet, source, folder), free_name(" ".join(source.path.stem.split()), names)
        for group in groups:
            systems[group].append(name)
        sheets[layout.WORKSHEETS].append(
            {layout.NAME.heading: name} | _cells(layout.OF_WORKSHEET, file.data) | file.comment()
        )
        for i, function in enumerate(file.data.get("functions", ())):
            of_function = {layout.ITS_SYSTEM.heading: name} | _cells(layout.OF_FUNCTION, function)
            for j, failure in enumerate(function.get("failures") or [{}]):
                place = of_function | _cells(layout.OF_FAILURE, failure)
                add_modes(file, failure, ("functions", i, "failures", j), place)
                if not failure.get("modes"):
                    sheets[layout.MODES].append(place)
    no_system = {layout.ITS_SYSTEM.heading: layout.NO_SYSTEM if systems else ""}
    add_modes(top, top.data, (), no_system)
    for sheet, columns in layout.OF_NAMED.items():
        for name, section in top.data.get(sheet.lower(), {}).items():
            row = {layout.NAME.heading: name} | _cells(columns, section) | top.comment(sheet.lower(), name)
            if sheet == layout.GROUPS:
                row[layout.ITS_SYSTEMS.heading] = _as_text(layout.ITS_SYSTEMS, systems[name])
                row[layout.ITS_REGISTER.heading] = registers.get(name, "")
                add_modes(top, section, ("groups", name), no_system | {layout.ITS_GROUP.heading: name})
            sheets[sheet].append(row)
    _drop_needless_systems(sheets)
    of_study = _cells(layout.OF_STUDY, top.data) | top.comment() | {layout.ITS_REGISTER.heading: registers.get("", "")}
    return {layout.STUDY: [of_study], **sheets}


def _drop_needless_systems(sheets: dict[str, list[Cells]]) -> None:
    """A task names its system only where two systems have a mode with that id."""
    pairs = {(row.get(layout.MODE_ID.heading), row[layout.ITS_SYSTEM.heading]) for row in sheets[layout.MODES]}
    systems = Counter(name for name, _ in pairs)
    for task in sheets[layout.TASKS]:
        if systems[task[layout.ITS_MODE.heading]] == 1:
            del task[layout.SYSTEM_OF_MODE.heading]
