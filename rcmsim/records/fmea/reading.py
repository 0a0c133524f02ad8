"""From the rows of the sheet to systems, functions, failures and modes."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rcmsim.common.errors import quoted
from rcmsim.common.words import listed
from rcmsim.records.columns.answers import Answers
from rcmsim.records.columns.table import Table
from rcmsim.records.fmea.figures import tolerable_mtbfs
from rcmsim.records.fmea.modes import Modes, Row, checked
from rcmsim.records.fmea.roles import EVERY_ROLE, LEVELS, MARKS, OF_MODE, OF_TASK, ROLES, columns_of
from rcmsim.study.worksheet import FORMAT, FunctionSpec, Worksheet
from rcmsim.study.writing import Commented, as_yaml, slug

MAX_MODES = 20_000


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
        files = {}
        for number, sheet in enumerate(self.worksheets, start=1):
            system = slug(sheet.get("system", "")) or "system"
            files[out.with_name(f"{out.stem}-{number}-{system}.yaml")] = as_yaml(sheet, comment)
        return {out: as_yaml({"format": FORMAT, "worksheets": [path.name for path in files]}, comment), **files}


def read_fmea(path: Path, sheet: str | None = None, decimal: str | None = None) -> Imported:
    table = Table(path, EVERY_ROLE, Answers.of_sheet(sheet, decimal), remarks=False, with_formats=True)
    columns = columns_of(table)
    if not columns.keys() & {"mode", "cause"}:
        seen = listed(map(quoted, filter(None, table.headings)), most=15)
        raise table.error(
            f'no heading is known to mean the failure modes. The table has {seen}. Head the right one "failure mode".'
        )
    if len(table.lines) > MAX_MODES:
        raise table.error(f"the sheet has more than the limit of {MAX_MODES:,} rows. Split the sheet by system.")
    texts = {key: table.text(column) for key, column in columns.items()}
    if "tolerable_mtbf" in columns:
        texts["tolerable_mtbf"] = tolerable_mtbfs(table, columns["tolerable_mtbf"])
    keys = [*ROLES, "component", *OF_MODE, *OF_TASK, *(f"mark {letter}" for letter in MARKS)]
    rows = [{key: texts[key][i] if key in texts else "" for key in keys} for i in range(len(table))]
    if "failure" not in columns and {"mode", "cause"} <= columns.keys():
        # A classic FMEA's failure mode is RCM's functional failure, and its cause is RCM's failure mode.
        table.remark("each failure mode is a functional failure, and each cause a mode")
        rows = [row | {"failure": row["mode"], "mode": ""} for row in rows]
    modes = Modes(table, columns)
    if not (worksheets := _worksheets(modes, _filled_down(rows))):
        raise table.error("no row has a function, a failure or a failure mode. Check the sheet.")
    return Imported(worksheets, len(modes.written), (*table.notes(), *modes.figures.notes()))


def _filled_down(rows: list[Row]) -> list[Row]:
    """A blank system, function or failure is the one above, unless something higher up has changed."""
    for above, row in zip(rows, rows[1:], strict=False):
        for level in LEVELS:
            if any(row[key] and row[key].casefold() != above[key].casefold() for key in level):
                break
            row.update({key: above[key] for key in level})
            row["component"] = row["component"] or above["component"]
        else:
            if row["cause"] and not row["mode"] and not row["id"] and not row["effect"]:  # another cause of the same
                row.update({key: row[key] or above[key] for key in ("mode", "effect", "severity")})
    return rows


def _worksheets(modes: Modes, rows: list[Row]) -> list[dict[str, Any]]:
    table, found, tops = modes.table, dict[tuple[str, ...], Any](), []
    listed_under = defaultdict[tuple[str, ...], set[str]](set)
    for index, row in enumerate(rows):
        mode = modes.of_row(index, row)
        if not (mode or row["function"] or row["function_id"] or row["failure"]):
            table.skip_row(index, "with no function, failure or mode")
            continue
        system = (row["system"].casefold(),)
        if system not in found:
            head = {"format": FORMAT} | _given(row, system="system", context="context", age_unit="age_unit")
            found[system] = checked(Worksheet, table, index, head) | {"functions": []}
            tops.append(found[system])
        function = (*system, row["function_id"], row["function"].casefold())
        if function not in found:
            head = checked(FunctionSpec, table, index, _given(row, id="function_id", kind="kind", statement="function"))
            found[function] = Commented("", head | {"failures": []})
            found[system]["functions"].append(found[function])
        failure = (*function, row["failure_id"], row["failure"].casefold())
        if failure not in found and (mode or row["failure"] or row["failure_id"]):
            found[failure] = Commented("", _given(row, id="failure_id", statement="failure") | {"modes": []})
            found[function]["failures"].append(found[failure])
        if mode is None:
            modes.figures.keep_beside(found.get(failure, found[function]), index, row)
        elif (name := mode if isinstance(mode, str) else mode["id"]) not in listed_under[failure]:
            listed_under[failure].add(name)
            found[failure]["modes"].append(mode)
    return tops


def _given(row: Row, **keys: str) -> dict[str, Any]:
    """The row's cells that are not empty, under a worksheet's keys."""
    return {key: row[column] for key, column in keys.items() if row[column]}
