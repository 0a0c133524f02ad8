"""Giving each mode the figures of its rows, and accounting for every cell that is not used."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from rcmsim.common.errors import quoted
from rcmsim.common.words import simplified
from rcmsim.records.columns.cell_values import is_blank
from rcmsim.records.columns.headings import has_any
from rcmsim.records.columns.table import Table
from rcmsim.records.fmea.figures import AGES, read_figures
from rcmsim.records.fmea.jobs import (
    BY_AGE,
    LIFE,
    MAKES_A_TASK,
    NO_TASK,
    REDESIGN,
    TASK,
    RowFigures,
    is_valid,
    kind_of_task,
)
from rcmsim.records.fmea.roles import LEVELS, OF_MODE, OF_TASK
from rcmsim.study.worksheet import ModeSpec
from rcmsim.study.writing import Commented, free_name, slug

_NO_KIND = "its type is not one of discard, restoration, on-condition and failure finding"
_NO_PF_INTERVAL = "an on-condition task needs its P-F interval"


def _is_tested(mode: Commented) -> bool:
    return any(task["kind"] == "failure_finding" for task in mode.get("tasks", ()))


def _loss_of(key: str) -> str:
    """What follows if a cell is not used, and how to mend it."""
    if key in ("stops", "mandatory"):
        return (
            f"so the task is taken {'to stop the asset' if key == 'stops' else 'not to be mandatory'}. Write yes or no"
        )
    if key in ("people", "quantity"):
        return "so it counts as 1. Write one number"
    losses = {"interval": "so the task is not in today's plan"} | dict.fromkeys(LIFE, "so the life is made without it")
    losses |= dict.fromkeys(("pf_interval", "demand", "fails_on_start"), "so it is left out")
    return f"{losses.get(key, 'so it counts as 0')}. Write one number, with its unit if it has one"


class ModeFigures:
    def __init__(self, table: Table, columns: Mapping[str, int]) -> None:
        self.table, self.columns, self.figures = table, columns, read_figures(table, columns)
        self.others = [(table.name_of(at), table.text(at)) for at in table.never_read()]
        self._remarks: dict[str, list[int]] = defaultdict(list)
        merged = (table.reading.merged.get(columns[key], ()) for key in ("task", "task_cost") if key in columns)
        self._merged_tasks = {line for lines in merged for line in lines}
        self._unread: dict[str, str] = {}
        """The first cell of each column that could not be read."""
        self._assumed: dict[str, None] = {}
        self._task_ids, self._labour_rates = set[str](), dict[str, str | None]()

    def add_to(self, mode: Commented, index: int, row: Mapping[str, str]) -> None:
        """The first row of a mode gives its life and its repair, and any row may give a task."""
        cells = {key: row[key] for key in (*OF_MODE, *OF_TASK) if row[key] and not is_blank(row[key])}
        usable = {key: self.figures[key][index] if key in self.figures else text for key, text in cells.items()}
        figures = RowFigures({key: value for key, value in usable.items() if value})
        given, is_first = set(figures.left), mode["id"] not in self._labour_rates
        figures.labour_rate = self._labour_rates.setdefault(mode["id"], figures.labour_rate)
        has_life, is_hidden = "life" in mode and is_first, mode.get("evident") is False
        for key, value in figures.of_mode(has_life=has_life, is_hidden=is_hidden).items():
            clashes = "fails_on_start" in (key, *mode) and not is_valid(ModeSpec, {key: value, **mode})
            if clashes or mode.setdefault(key, value) != value:
                figures.left |= dict.fromkeys(given & OF_MODE.keys(), "")
        why_not = self._add_task(mode, figures) if cells.keys() & set(MAKES_A_TASK) else None
        if float(figures.left.get("detection_probability", 1)) < 1 and _is_tested(mode) and not why_not:
            message = (
                "rcmsim takes a test of a hidden function to find every failure, so it would understate this risk. "
                "Empty the cell, and write the failures that the test misses as a mode of their own."
            )
            raise self.table.cell_error(index, self.columns["detection_probability"], message)
        if is_first and mode.get("tasks") and int(self.table.lines[index]) in self._merged_tasks:
            self._remark(
                "a task's cell is merged over several modes, so each is charged for it. To pay once, make it a service",
                index,
            )
        if not is_first and any(key in given for key in LIFE):
            self._remark("a mode is given again with the same figures, and is counted once", index)
        left = [key for key in cells if key not in given or key in figures.left]
        for key in left:
            heading = quoted(self.table.name_of(self.columns[key]))
            if why_not and key in TASK:
                self._remark(f"a task is left out, because {why_not}", index)
            elif key in given:
                self._remark(f"a cell under {heading} is not used, because it does not fit the rest of its row", index)
            else:
                example = quoted(self._unread.setdefault(key, cells[key]))
                self._remark(
                    f"warning: under {heading}, a cell such as {example} cannot be read, {_loss_of(key)}", index
                )
        self._check_unit_of_limit(index, row, [usable[key] or "" for key in cells if key in AGES])
        if (
            any(key in AGES and key not in left and (usable[key] or "")[-1].isdigit() for key in cells)
            and not row["age_unit"]
        ):
            self._assumed["a life or an interval with no unit is in hours"] = None
        self._keep(mode, index, {self.table.name_of(self.columns[key]): cells[key] for key in left})

    def _check_unit_of_limit(self, index: int, row: Mapping[str, str], ages: Sequence[str]) -> None:
        """A limit of 100 years that is taken for 100 hours would be met by any plan."""
        limit = row["tolerable_mtbf"]
        if not limit[-1:].isdigit() or row["age_unit"]:
            return
        if any(age[-1:].isalpha() and not age.endswith((" h", "start")) for age in ages):
            message = (
                f"{quoted(limit)} has no unit, and other ages in its row are not in hours. "
                'Write the unit in the cell, or in the heading, as in "Tolerable MTBF (years)".'
            )
            raise self.table.cell_error(index, self.columns["tolerable_mtbf"], message)
        self._assumed["a tolerable MTBF with no unit is in hours"] = None

    def keep_beside(self, section: Commented, index: int, row: Mapping[str, str]) -> None:
        """For a row that has no mode."""
        of_failure = ("component", *(key for level in LEVELS for key in level))
        cells = {
            self.table.name_of(at): row[key] for key, at in self.columns.items() if row[key] and key not in of_failure
        }
        if cells:
            self._remark("cells are not used, because their row has no failure mode", index)
        self._keep(section, index, cells)

    def _keep(self, section: Commented, index: int, cells: Mapping[str, str]) -> None:
        others = [(heading, texts[index]) for heading, texts in self.others if texts[index]]
        lines = [f"{' '.join(heading.split())}: {text}" for heading, text in (*cells.items(), *others)]
        new = [line for line in lines if line not in section.comment.split("\n")]
        section.comment = "\n".join(filter(None, [section.comment, *new]))

    def _add_task(self, mode: Commented, figures: RowFigures) -> str | None:
        """Returns the reason if there is a task that cannot be made."""
        left, is_hidden = figures.left, mode.get("evident") is False
        kind = kind_of_task(left.get("task_type", ""), has_pf_interval="pf_interval" in left, is_hidden=is_hidden)
        by_its_text = kind_of_task(left.get("task", ""), has_pf_interval=False, is_hidden=False)
        if kind is None and "task_type" not in left and by_its_text == NO_TASK and "interval" not in left:
            kind = NO_TASK
        if kind is None and by_its_text in ("discard", "restoration"):
            kind = by_its_text if has_any(simplified(left.get("task_type", "")), BY_AGE) else None
        if kind == REDESIGN and not mode.get("redesign") and "task" in left:
            mode["redesign"] = left.pop("task")
        if kind in (NO_TASK, REDESIGN):
            said = [left.pop(key) for key in ("task_type", "task") if key in left]
            mode.comment = "\n".join(filter(None, [mode.comment, f"Decided: {': '.join(said)}"]))
            return None
        if kind is None or (task := figures.task(kind, mode.get("corrective"))) is None:
            return _NO_KIND if kind is None else _NO_PF_INTERVAL
        tasks = mode.setdefault("tasks", [])
        if not any({key: value for key, value in other.items() if key != "id"} == task for other in tasks):
            task.put_first("id", free_name(f"{slug(kind)}-{mode['id']}"[:190], self._task_ids))
            tasks.append(task)
            self._assumed |= dict.fromkeys(figures.assumed)
        return None

    def _remark(self, text: str, index: int) -> None:
        if int(self.table.lines[index]) not in self._remarks[text][-1:]:
            self._remarks[text].append(int(self.table.lines[index]))

    def notes(self) -> Iterator[str]:
        name = self.table.path.name
        for text, lines in self._remarks.items():
            yield f"{name}: {text} ({self.table.where(lines)})."
        if self._remarks or self.others:
            yield f"{name}: whatever is not used is kept as a comment beside its mode."
        for text in self._assumed:
            yield f"{name}: it is assumed that {text}."
        if "trade" in self.columns:
            yield f'{name}: a trade is kept in its task\'s description. To see queues, give the job a "crew".'
