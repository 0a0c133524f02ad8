"""The mode that each row describes. One mode may take several rows, for its tasks or for its effects."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from rcmsim.common.errors import InputError, quoted
from rcmsim.records.columns.table import Table
from rcmsim.records.fmea.consequences import consequences_of
from rcmsim.records.fmea.mode_figures import ModeFigures
from rcmsim.records.fmea.roles import LEVELS, OF_MODE, OF_TASK
from rcmsim.study.fields import Section
from rcmsim.study.source import Source, parse
from rcmsim.study.units import parse_number
from rcmsim.study.validation import validate
from rcmsim.study.worksheet import ModeSpec
from rcmsim.study.writing import Commented, slug

_COPIED = ("effect", "tolerable_mtbf", "severity", "occurrence", "detectability", "covered_by", "redesign")
Row = dict[str, str]


class _Written(NamedTuple):
    mode: Commented
    row: Row
    """The first row that describes it."""
    described: dict[str, Any]
    """What that row says of it, apart from its figures."""


def _same_failure(row: Row, other: Row) -> bool:
    return all(row[key].casefold() == other[key].casefold() for level in LEVELS for key in level)


def _has_figures(row: Row) -> bool:
    return any(row[key] for key in (*OF_MODE, *OF_TASK))


def checked(model: type[Section], table: Table, index: int, data: dict[str, Any]) -> dict[str, Any]:
    """Held to the worksheet's rules here, where an error can name the row."""
    validate(model, Source(Path(f"{table.path}, {table.where([int(table.lines[index])])}"), data, {}))
    return data


class Modes:
    def __init__(self, table: Table, columns: Mapping[str, int]) -> None:
        self.table, self.columns, self.figures = table, columns, ModeFigures(table, columns)
        self.written: dict[str, _Written] = {}
        self._repeats: Counter[str] = Counter()
        self._namesakes: dict[str, list[str]] = {}
        """The first and the latest mode that would have had each name."""
        self._above: tuple[str, Row] | None = None

    def of_row(self, index: int, row: Row) -> Commented | str | None:
        """A new mode, or the id of one that the row names again or goes on with."""
        described = self._described(index, row)
        name = row["id"] or slug(described.get("cause", "")) or "mode"
        is_named = bool(row["id"] or "cause" in described)
        again = self._named_again(name, row, described) if is_named else self._going_on(row, described)
        if again is None and not (is_named or "effect" in described):
            self._above = None
            return None
        mode = self.written[again].mode if again else self._new(name, index, row, described)
        if again:
            self._add_to_description(mode, index, described)
        self.figures.add_to(mode, index, row)
        self._above = mode["id"], row
        return again or mode

    def _described(self, index: int, row: Row) -> dict[str, Any]:
        cause = ": ".join(dict.fromkeys(filter(None, (row["mode"], row["cause"]))))
        data: dict[str, Any] = {
            key: text for key, text in ({"cause": cause} | {k: row[k] for k in _COPIED}).items() if text
        }
        if row["detection"]:
            data["detection"] = [line.strip() for line in row["detection"].split("\n") if line.strip()]
        data |= consequences_of(row, partial(self._error, index))
        if row["life"]:
            data["life"] = parse(row["life"], f"{self.table.path}, life model of {quoted(row['id'] or cause)}").data
        return data

    def _error(self, index: int, key: str, message: str) -> InputError:
        return self.table.cell_error(index, self.columns[key], message)

    def _new(self, name: str, index: int, row: Row, described: dict[str, Any]) -> Commented:
        namesakes = self._namesakes.setdefault(name, [])
        if row["id"] and (name in self.written or (row["id"].isdigit() and row["failure_id"])):
            name = ".".join(filter(None, (row["function_id"], row["failure_id"], name)))
        stem = name
        while name in self.written:
            self._repeats[stem] += 1
            name = f"{stem}-{self._repeats[stem] + 1}"
        namesakes[1:] = [name]
        self.written[name] = _Written(Commented("", {"id": name} | described), row, described)
        checked(ModeSpec, self.table, index, self.written[name].mode)
        return self.written[name].mode

    def _going_on(self, row: Row, described: dict[str, Any]) -> str | None:
        """A row that names no mode is more on the one above, unless it has an effect and a life of its own."""
        if self._above is None or not _same_failure(row, self._above[1]):
            return None
        name, has_task = self._above[0], any(row[key] for key in OF_TASK)
        if "effect" in described:
            return name if has_task and self._has_same_figures(row, name) else None
        return name if described or _has_figures(row) else None

    def _has_same_figures(self, row: Row, name: str) -> bool:
        return all(row[key] in ("", self.written[name].row[key]) for key in OF_MODE)

    def _named_again(self, name: str, row: Row, described: dict[str, Any]) -> str | None:
        """The id of the earlier mode that this row repeats. A mode that was counted twice would fail twice as often."""
        for other in reversed(self._namesakes.get(name, [])):
            _, first, as_first = self.written[other]
            if not (_has_figures(row) or _has_figures(first)):
                is_the_same = described in ({}, as_first) and not row["id"].isdigit()
            else:
                is_same_part = all(row[key].casefold() == first[key].casefold() for key in ("system", "component"))
                is_same_cause = described.get("cause") in (None, as_first.get("cause"))
                starts_again = row["id"].isdigit() and not _same_failure(
                    row, first
                )  # numbering restarts at each failure
                is_the_same = (is_same_part or not described) and is_same_cause and not starts_again
            if is_the_same and self._has_same_figures(row, other):
                return other
        return None

    def _add_to_description(self, mode: Commented, index: int, described: dict[str, Any]) -> None:
        """The mode has every consequence and effect that any of its rows gives it."""
        checked(ModeSpec, self.table, index, {"id": mode["id"]} | described)
        for key, value in described.items():
            present = mode.setdefault(key, value)
            if isinstance(value, list):
                mode[key] = list(dict.fromkeys([*present, *value]))
            elif key in ("effect", "redesign") and value not in present:
                mode[key] = f"{present}; {value}"
            elif key in ("severity", "occurrence", "detectability"):
                mode[key] = max(present, value, key=parse_number)
            elif key not in ("effect", "redesign") and value != present:
                message = (
                    f"an earlier row of mode {quoted(mode['id'])} has {quoted(present)} in this column. "
                    "Make them the same."
                )
                raise self._error(index, key, message)
