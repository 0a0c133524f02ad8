"""Each sheet of the workbook."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import Any

import xlsxwriter

from rcmsim import __version__
from rcmsim.advice.evaluate import limits_of
from rcmsim.model.work import KINDS
from rcmsim.reporting.contents import Contents
from rcmsim.reporting.plots.style import BLUE, ORANGE
from rcmsim.reporting.text.headlines import headlines
from rcmsim.reporting.text.outcome_tables import event_log_note
from rcmsim.reporting.text.tasks import POLICIES
from rcmsim.reporting.workbook.tables import Tables
from rcmsim.reporting.worksheet_rows import HEADINGS, task_list, worksheet_rows
from rcmsim.simulation.event_log import LOG_COLUMNS
from rcmsim.simulation.outcome import Outcome

_FIGURES = {
    "cost_per_hour": ("Cost", "{money} per h", 1),
    "availability": ("Availability", "%", 100),
    "failures_per_1000h": ("Failures", "per 1,000 h", 1),
}
_PARTS = {"mean": "simulated", "low": "low", "high": "high", "exact": "exact"}


def write_workbook(report: Contents, path: Path) -> None:
    content = io.BytesIO()  # left to write files itself, XlsxWriter hides a full disk in an error of its own
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _Writer(book, report).write()
    path.write_bytes(content.getbuffer())


class _Writer(Tables):
    def __init__(self, book: Any, report: Contents) -> None:
        super().__init__(book)
        self.report, self.evaluation = report, report.evaluation
        self.money = report.project.fleet.currency or "cost"

    def write(self) -> None:
        self.summary()
        self.sweep()
        self.decisions()
        descriptive = {decision.task or "": decision.interval for decision in self.report.decisions.decisions}
        tasks = list(task_list(self.report.project, self.report.proposed, descriptive))
        self.table(
            self.sheet("Task list"),
            list(tasks[0]) if tasks else ["The plan has no tasks."],
            (task.values() for task in tasks),
        )
        rows = worksheet_rows(self.report.project)
        self.table(self.sheet("Worksheets"), list(HEADINGS.values()), (map(row.get, HEADINGS) for row in rows))
        self.events()
        for index, row in enumerate(self.evaluation.results):
            self.runs(index, row)

    def summary(self) -> None:
        report, sheet = self.report, self.sheet("Summary")
        lines = [
            *headlines(report),
            "",
            f"Made by rcmsim {__version__} with seed {self.evaluation.seed} and {self.evaluation.runs} runs.",
        ]
        sheet.write_string(0, 0, report.project.fleet.name, self.book.add_format({"bold": True, "font_size": 14}))
        for line, text in enumerate(lines, start=2):
            sheet.write_string(line, 0, text)
        headings = [
            "Plan",
            f"Fleet cost ({self.money} per year)",
            f"Cost ({self.money} per h)",
            "Availability (%)",
            "Failures (per 1,000 h)",
        ]
        if report.decisions.risks:
            headings.append("Limits")
        rows = (
            [
                plan.name,
                plan.yearly_cost,
                plan.cost_per_hour,
                100 * plan.outcome.availability.value,
                plan.outcome.failures_per_1000h.value,
                *filter(None, limits_of(plan.outcome).values()),
            ]
            for plan in report.plans
        )
        self.table(sheet, headings, rows, top=len(lines) + 3)
        sheet.set_column(0, 4, 26)

    def sweep(self) -> None:
        results, sheet = self.evaluation.results, self.sheet("Sweep")
        kinds = [kind for kind in KINDS if any(kind in row.costs for row in results)]
        headings = ["Plan", f"Interval ({self.evaluation.unit or 'none'})"]
        headings += [
            f"{name}, {part} ({unit.format(money=self.money)})"
            for name, unit, _ in _FIGURES.values()
            for part in _PARTS.values()
        ]
        headings += [f"{kind.replace('_', ' ').capitalize()} ({self.money} per h)" for kind in kinds]
        headings += ["Advised", "Limits"] if results[0].risks else ["Advised"]

        def cells(row: Outcome) -> list[Any]:
            figures = [
                (getattr(getattr(row, key), part), heading[2]) for key, heading in _FIGURES.items() for part in _PARTS
            ]
            return [
                row.plan,
                row.interval,
                *(value and value * scale for value, scale in figures),
                *map(row.costs.get, kinds),
                "yes" if row is self.evaluation.advised else "",
                *filter(None, limits_of(row).values()),
            ]

        self.table(sheet, headings, map(cells, results))
        for place, (column, title) in enumerate(((2, f"Cost ({self.money} per hour)"), (6, "Availability (%)"))):
            sheet.insert_chart(len(results) + 2, 7 * place, self.chart(column, title))

    def chart(self, column: int, title: str) -> Any:
        results = self.evaluation.results
        swept, last = len(results) > 2, len(results) - (len(results) > 2)
        chart = self.book.add_chart(
            {"type": "scatter", "subtype": "straight_with_markers"} if swept else {"type": "column"}
        )
        for offset, name, colour in ((0, "Simulated", BLUE), (3, "Exact", ORANGE)):
            if offset == 0 or all(row.cost_per_hour.exact is not None for row in results[:last]):
                dots = {"marker": {"type": "circle", "fill": {"color": colour}, "border": {"color": colour}}}
                line = {"line": {"color": colour, "width": 1.25}} | ({"marker": {"type": "none"}} if offset else dots)
                cells = {
                    "categories": ["Sweep", 1, int(swept), last, int(swept)],
                    "values": ["Sweep", 1, column + offset, last, column + offset],
                }
                chart.add_series({"name": name, **cells, **(line if swept else {"fill": {"color": colour}})})
        chart.set_x_axis({"name": f"Interval ({self.evaluation.unit})" if swept else "Plan"})
        chart.set_y_axis(
            {"name": title, "num_format": "General", "major_gridlines": {"visible": True, "line": {"color": "#E4E4E4"}}}
        )
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 600, "height": 360})
        return chart

    def decisions(self) -> None:
        headings = [
            "System",
            "Mode",
            "Consequence",
            "Policy",
            "Task",
            "Interval (age unit)",
            "MTBF (age unit)",
            "Age unit",
        ]
        rows = (
            [
                decision.system,
                decision.mode,
                decision.consequence,
                POLICIES[decision.policy],
                decision.task,
                decision.interval,
                decision.mtbf,
                decision.unit,
                decision.cost_per_hour,
                decision.rpn,
                decision.reason,
            ]
            for decision in self.report.decisions.decisions
        )
        self.table(
            self.sheet("Decisions"), [*headings, f"Cost ({self.money} per h)", "Risk priority number", "Reason"], rows
        )

    def events(self) -> None:
        row = self.report.plans[0].outcome
        assert row.event_log is not None
        sheet = self.sheet("Events")
        units = {
            "time": "h",
            "age": "age unit",
            "wait": "h",
            "queue": "h",
            "duration": "h",
            "stopped": "h",
            "cost": self.money,
        }
        headings = [name.capitalize() + (f" ({units[name]})" if name in units else "") for name in LOG_COLUMNS]
        sheet.write_string(0, 0, event_log_note(row))
        self.table(sheet, headings, (event.values() for event in row.event_log.rows()), top=2)
        sheet.freeze_panes(3, 0)

    def runs(self, index: int, row: Outcome) -> None:
        by_run, name = (
            row.by_run,
            re.sub(r"[^\w .,-]", "", row.plan.capitalize() if row.interval is None else row.plan)[:24],
        )
        sheet = self.sheet(f"{name} ({index + 1})" if self.book.get_worksheet_by_name(name) else name)
        headings = ["Run", f"Cost ({self.money})", "Operating (h)", "In service (h)", "Stopped (h)", "Failures"]
        columns = (by_run.cost, by_run.operating_hours, by_run.service_hours, by_run.stopped_hours, by_run.failures)
        rows = (
            [
                run + 1,
                cost,
                hours,
                service,
                stopped,
                failures,
                cost / hours if hours else None,
                100 * service / (service + stopped),
            ]
            for run, (cost, hours, service, stopped, failures) in enumerate(
                zip(*(column.tolist() for column in columns), strict=True)
            )
        )
        self.table(sheet, [*headings, f"Cost ({self.money} per h)", "Availability (%)"], rows)
