"""From the rows of a workbook to the values of a scenario and its worksheets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rcmsim.common.errors import Place, quoted, suggest
from rcmsim.study.book import layout
from rcmsim.study.book.layout import Column
from rcmsim.study.book.rows import FromCells, Row
from rcmsim.study.distributions import FITTED, PARAMETERS, has_parameter
from rcmsim.study.source import Trail, fixed_word
from rcmsim.study.worksheet import FORMAT
from rcmsim.study.writing import free_name, slug

_FIGURES_BESIDE_A_FAMILY = (("mean", "mtbf"), ("mean", "constant"), ("shape", "weibull"))
"""These are not written inside the family's braces: a lone mean, and the known shape of a fit."""


class _Mode(NamedTuple):
    system: str
    source: FromCells
    trail: Trail
    values: dict[str, Any]


def _by_name(rows: Iterable[Row]) -> dict[str, Row]:
    found, seen = {}, dict[str, Row]()
    for row in rows:
        if not row[layout.NAME]:
            raise row.error(layout.NAME, "the row has no name. Give it one, or remove the row.")
        if (first := seen.setdefault(fixed_word(row[layout.NAME]), row)) is not row:
            raise row.error(layout.NAME, f"{quoted(row[layout.NAME])} is also in {first.place}. Rename one.")
        found[row[layout.NAME]] = row
    return found


def _one_of(names: Iterable[str], wanted: str, row: Row, column: Column, sheet: str) -> str:
    """In any letter case, unless two differ only in that."""
    if wanted in names:
        return wanted
    if len(alike := [name for name in names if name.casefold() == wanted.casefold()]) == 1:
        return alike[0]
    raise row.error(column, f"the sheet {sheet} has no {quoted(wanted)}. {suggest(wanted, names)}")


def _life(source: FromCells, trail: Trail, row: Row) -> dict[str, Any] | None:
    given = {column.key: (row[column], column) for column in layout.LIFE_FIGURES if row[column]}
    if text := row[layout.OTHER_LIFE_KEYS]:
        others = row.parsed(layout.OTHER_LIFE_KEYS, text if text.startswith("{") else f"{{{text}}}")
        for key, value in others.items():
            if fixed_word(key) in given:
                raise row.error(layout.OTHER_LIFE_KEYS, f"{quoted(key)} is in a column of its own too. Keep one.")
            given[fixed_word(key)] = value, layout.OTHER_LIFE_KEYS
    if not (given or row[layout.LIFE_MODEL]):
        return None
    figures = {key for key in given if has_parameter("weibull", key)}
    family = fixed_word(row[layout.LIFE_MODEL]) or ("mtbf" if figures == {"mean"} else "weibull")
    if family not in layout.LIFE_MODEL.words:
        raise row.error(
            layout.LIFE_MODEL, f"there is no model {quoted(family)}. {suggest(family, layout.LIFE_MODEL.words)}"
        )
    inner = {key for key in given if family in PARAMETERS and has_parameter(family, key)}
    life: dict[str, Any] = {}
    if family == "best" or ("data" in given and family in (*FITTED, "mtbf") and (inner | figures) <= {"shape"}):
        life["fit"], inner = "exponential" if family == "mtbf" else family, set()
    elif family in PARAMETERS:
        life[family] = {}
    elif "mean" not in given:
        raise row.error(layout.LIFE_FIGURES[0], f"the life model {family} needs this figure. Fill it in.")
    source.came_from(trail, row.at(layout.LIFE_MODEL))
    for key, (value, column) in given.items():
        if key in figures - inner and (key, family) not in _FIGURES_BESIDE_A_FAMILY:
            raise row.error(
                column, f"the life model {family} takes no {key}. Empty this cell, or choose another life model."
            )
        steps = (family, key) if key in inner else (family,) if key == "mean" else (key,)
        (life[family] if key in inner else life)[steps[-1]] = value
        source.came_from((*trail, *steps), row.at(column))
    return life


class StudyFromCells:
    """`top` is to be written to `out`, and the worksheets beside it."""

    def __init__(self, sheets: Mapping[str, list[Row]], out: Path) -> None:
        self.top, self.sheets = FromCells(out, {}, {}), sheets
        (study,) = sheets[layout.STUDY]
        self.values = self.top.section((), study, (layout.FORMAT_OF_STUDY, *layout.OF_STUDY))
        self.rows_with_registers: dict[Trail, Row] = {("fleet",): study} if study[layout.ITS_REGISTER] else {}
        self.worksheets: dict[str, tuple[FromCells, dict[str, Any]]] = {}
        self._parents: dict[tuple[str, ...], tuple[Trail, dict[str, Any]]] = {}
        self._rows_of_ids: dict[tuple[str, ...], Row] = {}
        self._modes: dict[str, list[_Mode]] = defaultdict(list)
        self._add_worksheets(out)
        for sheet, columns in layout.OF_NAMED.items():
            for name, row in _by_name(sheets[sheet]).items():
                at = sheet.lower(), name
                self.top.came_from(at[:1], Place(row.sheet))
                self.values.setdefault(at[0], {})[name] = self.top.section(at, row, columns)
        self._share_out_worksheets()
        for row in sheets[layout.MODES]:
            self._add_mode(row)
        for row in sheets[layout.TASKS]:
            self._add_task(row)
        self._name_again_by_id()

    def _add_worksheets(self, out: Path) -> None:
        taken = set[str]()
        for name, row in _by_name(self.sheets[layout.WORKSHEETS]).items():
            if name.casefold() == layout.NO_SYSTEM:
                raise row.error(layout.NAME, f"{quoted(name)} stands for no system. Choose another name.")
            stem = free_name(slug(name.removeprefix(f"{out.stem}-")) or "system", taken)
            source = FromCells(out.with_name(f"{out.stem}-{stem}.yaml"), {}, {})
            values = source.section((), row, layout.OF_WORKSHEET)
            values.put_first("format", str(FORMAT))
            self.worksheets[name] = source, values

    def _share_out_worksheets(self) -> None:
        """To the groups that name them, or all to the scenario if it has no groups."""
        files = {name: source.path.name for name, (source, _) in self.worksheets.items()}
        groups = self.sheets[layout.GROUPS]
        if not groups:
            if files:
                self.values["worksheets"] = list(files.values())
            return
        left = _by_name(self.sheets[layout.WORKSHEETS])
        for row in groups:
            listed = row.value(layout.ITS_SYSTEMS)
            names = [_one_of(files, str(name), row, layout.ITS_SYSTEMS, layout.WORKSHEETS) for name in listed]
            if names:
                self.values["groups"][row[layout.NAME]]["worksheets"] = [files[name] for name in names]
            if row[layout.ITS_REGISTER]:
                self.rows_with_registers["groups", row[layout.NAME]] = row
            left = {name: own for name, own in left.items() if name not in names}
        if left:
            row = next(iter(left.values()))
            raise row.error(layout.NAME, "no group has this system. Name it under Systems on the sheet Groups.")

    def _system_of(self, row: Row) -> str:
        """Empty for a mode that stands in the scenario itself."""
        name = row[layout.ITS_SYSTEM]
        if name.casefold() == layout.NO_SYSTEM or not (name or self.worksheets) or (not name and row[layout.ITS_GROUP]):
            return ""
        if not name and len(self.worksheets) > 1:
            raise row.error(
                layout.ITS_SYSTEM, f"the row does not say which system it belongs to. {suggest('', self.worksheets)}"
            )
        if row[layout.ITS_GROUP]:
            raise row.error(layout.ITS_GROUP, "the sheet Groups says which groups have this system. Empty this cell.")
        return _one_of(self.worksheets, name or next(iter(self.worksheets)), row, layout.ITS_SYSTEM, layout.WORKSHEETS)

    def _parent_of(self, row: Row, system: str) -> tuple[FromCells, Trail, dict[str, Any]]:
        """What lists the row's mode: a functional failure, a group or the scenario."""
        if not system:
            for column in (column for column in (*layout.OF_FUNCTION, *layout.OF_FAILURE) if row[column]):
                raise row.error(
                    column, "a function belongs to a system. Add one on the sheet Systems, and name it here."
                )
            if not (row[layout.ITS_GROUP] or "groups" in self.values):
                return self.top, (), self.values
            group = _one_of(self.values.get("groups", ()), row[layout.ITS_GROUP], row, layout.ITS_GROUP, layout.GROUPS)
            return self.top, ("groups", group), self.values["groups"][group]
        source, parent = self.worksheets[system]
        trail: Trail = ()
        identity: tuple[str, ...] = (system,)
        for key, columns in (("functions", layout.OF_FUNCTION), ("failures", layout.OF_FAILURE)):
            if key == "failures" and not any(row[column] for column in (*columns, layout.MODE_ID)):
                break
            identity += tuple(row[column] for column in columns)
            if identity not in self._parents:
                name = row[columns[0]]
                if (
                    name
                    and (first := self._rows_of_ids.setdefault((*identity[: -len(columns)], key, name), row)) is not row
                ):
                    raise row.error(
                        columns[-1],
                        f"{quoted(name)} has a different description in {first.place}. "
                        "Make the two the same, or change one ID.",
                    )
                at = (*trail, key, len(parent.setdefault(key, [])))
                parent[key].append(source.section(at, row, columns, comments=not row[layout.MODE_ID]))
                self._parents[identity] = at, parent[key][-1]
            trail, parent = self._parents[identity]
        return source, trail, parent

    def _add_mode(self, row: Row) -> None:
        system = self._system_of(row)
        source, trail, parent = self._parent_of(row, system)
        trail = (*trail, "modes", len(parent.get("modes", ())))
        values = source.section(trail, row, layout.OF_MODE) if row[layout.MODE_ID] else {}
        if not values:
            for column in (*layout.OF_MODE, layout.LIFE_MODEL, *layout.LIFE_FIGURES, layout.OTHER_LIFE_KEYS):
                if row[column]:
                    raise row.error(layout.MODE_ID, "the mode has no ID. Give it a short name.")
            return
        if life := _life(source, (*trail, "life"), row):
            values["life"] = life
            if "corrective" in values:  # so that it is written after the life
                values["corrective"] = values.pop("corrective")
        parent.setdefault("modes", []).append(values)
        self._modes[row[layout.MODE_ID]].append(_Mode(system, source, trail, values))

    def _add_task(self, row: Row) -> None:
        if not row[layout.ITS_MODE]:
            raise row.error(layout.ITS_MODE, "the task names no failure mode. Give the ID of the mode that it is for.")
        modes = self._modes[_one_of(self._modes, row[layout.ITS_MODE], row, layout.ITS_MODE, layout.MODES)]
        if system := row[layout.SYSTEM_OF_MODE]:
            modes = [mode for mode in modes if (mode.system or layout.NO_SYSTEM).casefold() == system.casefold()]
        described = [mode for mode in modes if len(mode.values) > 1] or modes[:1]
        if len({mode.system for mode in described}) != 1:
            raise row.error(
                layout.SYSTEM_OF_MODE,
                "it is not clear which system's mode is meant. Name the system as it is on the sheet Modes.",
            )
        _, source, trail, values = described[0]
        tasks = values.setdefault("tasks", [])
        tasks.append(source.section((*trail, "tasks", len(tasks)), row, layout.OF_TASK))

    def _name_again_by_id(self) -> None:
        """A mode that is no more than its id is written out once, and elsewhere named by that id alone."""
        for name, modes in self._modes.items():
            if any(len(mode.values) > 1 for mode in modes):
                continue
            for mode in modes[1:]:
                parent = self.worksheets[mode.system][1] if mode.system else self.values
                for step in mode.trail[:-1]:
                    parent = parent[step]  # type: ignore[index]
                parent[mode.trail[-1]] = name  # type: ignore[index]
