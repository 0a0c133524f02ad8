"""From the rows of the sheet to systems, functions, failures and modes."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rcmsim.common.errors import InputError, quoted
from rcmsim.common.words import listed, simplified
from rcmsim.records.columns.answers import Answers
from rcmsim.records.columns.flags import truth
from rcmsim.records.columns.table import Table
from rcmsim.records.fmea.jobs import TASK
from rcmsim.records.fmea.numbers import Numbers
from rcmsim.records.fmea.roles import EVERY_ROLE, MARKS, OF_MODE, OF_TASK, ROLES, columns_of
from rcmsim.study.source import Source, parse
from rcmsim.study.validation import validate
from rcmsim.study.worksheet import FORMAT, FunctionSpec, ModeSpec, Worksheet
from rcmsim.study.writing import Commented, as_yaml, slug

MAX_MODES = 20_000
_LEVELS = (("system", "context", "age_unit"), ("function_id", "function", "kind"), ("failure_id", "failure"))
_COPIED = ("effect", "tolerable_mtbf", "severity", "occurrence", "detectability", "covered_by", "redesign")
_CONSEQUENCES = {
    **dict.fromkeys(("s", "safety"), "safety"),
    **dict.fromkeys(("e", "environment", "environmental"), "environmental"),
    **dict.fromkeys(("o", "operational", "operations", "production"), "operational"),
    **dict.fromkeys(("n", "nonoperational", "economic"), "non_operational"),
}
_LETTERS = re.compile("h[seon]|[seon]h|h?se|hso|heo")
"""Not ES or EO, in which the E may stand for evident."""
_TICKS = ("x", "✓", "✔", "√")
Row = dict[str, str]


@dataclass(frozen=True)
class Imported:
    worksheets: list[dict[str, Any]]
    modes: int
    notes: tuple[str, ...]

    def as_files(self, out: Path, origin: str) -> dict[Path, str]:
        """A worksheet holds one system. With several, each gets its own beside `out`, a scenario that names them."""
        comment = f"Imported from {' '.join(origin.split())}."
        if len(self.worksheets) == 1:
            return {out: as_yaml(self.worksheets[0], comment)}
        files = {
            out.with_name(f"{out.stem}-{index + 1}-{slug(sheet.get('system', '')) or 'system'}.yaml"): as_yaml(
                sheet, comment
            )
            for index, sheet in enumerate(self.worksheets)
        }
        return {out: as_yaml({"format": FORMAT, "worksheets": [path.name for path in files]}, comment), **files}


def read_fmea(path: Path, sheet: str | None = None, decimal: str | None = None) -> Imported:
    table = Table(path, EVERY_ROLE, Answers.of_sheet(sheet, decimal), remarks=False)
    columns = columns_of(table)
    if not columns.keys() & {"mode", "cause"}:
        seen = listed(map(quoted, filter(None, table.headings)), most=15)
        raise table.error(f'no column holds the failure modes: there are {seen}. Head it "failure mode".')
    if len(table.lines) > MAX_MODES:
        raise table.error(f"there are more than the limit of {MAX_MODES:,} rows. Split the sheet by system.")
    if "detection" in columns and "detectability" not in columns:
        cells = [cell for cell in table.text(columns["detection"]) if cell]
        if cells and all(re.fullmatch(r"\d+([.,]0+)?", cell) for cell in cells):
            columns["detectability"] = table.use(columns.pop("detection"), "detectability")
    texts = {key: table.text(column) for key, column in columns.items()}
    keys = [*ROLES, *OF_MODE, *OF_TASK, *(f"mark {letter}" for letter in MARKS)]
    rows = [{key: texts[key][i] if key in texts else "" for key in keys} for i in range(len(table))]
    if "failure" not in columns and {"mode", "cause"} <= columns.keys():
        # A classic FMEA's failure mode is RCM's functional failure, and its cause is RCM's failure mode.
        table.remark("each failure mode is a functional failure, and each cause a mode")
        rows = [row | {"failure": row["mode"], "mode": ""} for row in rows]
    builder = _Builder(table, columns, _filled_down(rows))
    if not (worksheets := builder.worksheets()):
        raise table.error("no row has a function, a failure or a failure mode. Check the sheet.")
    return Imported(worksheets, len(builder.modes), (*table.notes(), *builder.numbers.notes()))


def _filled_down(rows: list[Row]) -> list[Row]:
    """A blank system, function or failure is the one above, unless something higher up has changed."""
    for above, row in zip(rows, rows[1:], strict=False):
        for level in _LEVELS:
            if any(row[key] and row[key].casefold() != above[key].casefold() for key in level):
                break
            row.update({key: above[key] for key in level})
        else:
            if row["cause"] and not row["mode"] and not row["id"] and not row["effect"]:  # another cause of the same
                row.update({key: row[key] or above[key] for key in ("mode", "effect", "severity")})
    return rows


def _same_failure(row: Row, other: Row) -> bool:
    return all(row[key].casefold() == other[key].casefold() for level in _LEVELS for key in level)


class _Builder:
    def __init__(self, table: Table, columns: dict[str, int], rows: list[Row]) -> None:
        self.table, self.columns, self.rows = table, columns, rows
        self.modes: dict[str, dict[str, Any]] = {}
        self.repeats: Counter[str] = Counter()
        self.namesakes: dict[str, list[str]] = {}
        """The first and the latest mode that would have had each name."""
        self.numbers = Numbers(table, columns)
        self.written: dict[str, tuple[Commented, Row]] = {}
        """Each mode, with the row that it came from."""

    def worksheets(self) -> list[dict[str, Any]]:
        found: dict[tuple[str, ...], Any] = {}
        tops, above, listed_under = [], "", defaultdict[tuple[str, ...], set[str]](set)
        for index, row in enumerate(self.rows):
            mode = self.mode(index, row)
            is_a_further_task = (
                mode is None and above and any(row[key] for key in TASK) and _same_failure(row, self.rows[index - 1])
            )
            if mode or is_a_further_task:
                above = mode if isinstance(mode, str) else mode["id"] if mode else above
                self.numbers.add_to(self.written[above][0], index, row)
            else:
                above = ""
            if not (mode or is_a_further_task or row["function"] or row["function_id"] or row["failure"]):
                self.table.skipped["no function, failure or mode"].append(int(self.table.lines[index]))
                continue
            system = (row["system"].casefold(),)
            if system not in found:
                head = self.checked(
                    Worksheet,
                    index,
                    _given(row, format=FORMAT, system="system", context="context", age_unit="age_unit"),
                )
                found[system] = head | {"functions": []}
                tops.append(found[system])
            function = (*system, row["function_id"], row["function"].casefold())
            if function not in found:
                head = self.checked(
                    FunctionSpec, index, _given(row, id="function_id", kind="kind", statement="function")
                )
                found[function] = Commented("", head | {"failures": []})
                found[system]["functions"].append(found[function])
            failure = (*function, row["failure_id"], row["failure"].casefold())
            if failure not in found and (mode or row["failure"] or row["failure_id"]):
                found[failure] = Commented("", _given(row, id="failure_id", statement="failure") | {"modes": []})
                found[function]["failures"].append(found[failure])
            if not mode and not is_a_further_task:
                self.numbers.keep_beside(found.get(failure, found[function]), index, row)
            elif above not in listed_under[failure] and mode:
                listed_under[failure].add(above)
                found[failure]["modes"].append(mode)
        return tops

    def checked(self, model: Any, index: int, data: dict[str, Any]) -> dict[str, Any]:
        """Held to the worksheet's rules here, where an error can name the row."""
        validate(
            model, Source(Path(f"{self.table.path}, {self.table.where([int(self.table.lines[index])])}"), data, {})
        )
        return data

    def mode(self, index: int, row: Row) -> dict[str, Any] | str | None:
        cause = ": ".join(dict.fromkeys(filter(None, (row["mode"], row["cause"]))))
        data: dict[str, Any] = {"cause": cause} if cause else {}
        data |= _given(row, **{key: key for key in _COPIED})
        data |= (
            {"detection": [line.strip() for line in row["detection"].split("\n") if line.strip()]}
            if row["detection"]
            else {}
        )
        data |= self.consequences(index, row)
        if row["life"]:
            data["life"] = parse(row["life"], f"{self.table.path}, life model of {quoted(row['id'] or cause)}").data
        if not (row["id"] or cause or data.get("effect")):
            return None
        name = row["id"] or slug(cause) or "mode"
        stem = name
        if (same := self.same_as(name, row, data)) is not None:
            return same
        if name in self.modes or row["id"].isdigit() and row["failure_id"]:
            name = ".".join(filter(None, (row["function_id"], row["failure_id"], name))) if row["id"] else name
        taken = name
        while name in self.modes:
            self.repeats[taken] += 1
            name = f"{taken}-{self.repeats[taken] + 1}"
        self.modes[name], self.written[name] = data, (Commented("", {"id": name} | data), row)
        self.namesakes[stem] = [*self.namesakes.get(stem, [name])[:1], name]
        return self.checked(ModeSpec, index, self.written[name][0])

    def same_as(self, name: str, row: Row, data: dict[str, Any]) -> str | None:
        """The mode that this row names again. A bearing with its own figures in another system is another bearing."""
        for other in reversed(self.namesakes.get(name, [])) if row["id"] or data.get("cause") else ():
            first = self.written[other][1]
            if data not in ({}, self.modes[other]) or any(row[key] not in ("", first[key]) for key in OF_MODE):
                continue
            has_figures = any(own[key] for own in (row, first) for key in (*OF_MODE, *OF_TASK))
            is_elsewhere = has_figures and row["system"].casefold() != first["system"].casefold() and bool(data)
            if row["id"].isdigit():  # such numbers start again under each failure
                is_elsewhere = not (has_figures and _same_failure(row, first))
            if not is_elsewhere:
                return other
        return None

    def consequences(self, index: int, row: Row) -> dict[str, Any]:
        words = re.sub(r"\bnon ", "non", simplified(row["consequences"])).split()
        words = [part for word in words for part in (word if _LETTERS.fullmatch(word) else [word])]
        if row["mark h"] and truth(row["mark h"]) is not None and row["mark h"].casefold() not in _TICKS:
            raise self.error(
                index,
                "mark h",
                "on a decision worksheet a yes under H means evident, and on other sheets hidden. "
                'Head the column "Evident" or "Hidden".',
            )
        words += [letter for letter in MARKS if row[f"mark {letter}"].casefold() in (*_TICKS, "y", "yes", "true")]
        hidden = "hidden" in words or "h" in words
        for key, means_hidden in (("evident", False), ("hidden", True)):
            answer = {"hidden": means_hidden, "evident": not means_hidden}.get(simplified(row[key]), truth(row[key]))
            if row[key] and answer is None:
                raise self.error(index, key, f"{quoted(row[key])} is not known. Write yes or no.")
            hidden = hidden or answer == means_hidden
        words = [word for word in words if word not in ("hidden", "h", "evident", "and", "none")]
        if unknown := [word for word in words if word not in _CONSEQUENCES]:
            advice = "Write safety, environmental, operational or non-operational, or give the column another heading."
            raise self.error(index, "consequences", f"{quoted(unknown[0])} is not a kind of consequence. {advice}")
        kinds = list(dict.fromkeys(_CONSEQUENCES[word] for word in words))
        return ({"evident": False} if hidden else {}) | ({"consequences": kinds} if kinds else {})

    def error(self, index: int, key: str, message: str) -> InputError:
        return self.table.cell_error(index, self.columns[key], message)


def _given(row: Row, **keys: Any) -> dict[str, Any]:
    """The row's cells that are not empty, under a worksheet's keys. What is not a column's name stands as it is."""
    values = {key: str(row[column]) if column in row else column for key, column in keys.items()}
    return {key: value for key, value in values.items() if value}
