"""Each sheet of a report's workbook: the plan first, and the raw runs last."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import xlsxwriter

from rcmsim import __version__
from rcmsim.advice.what_if.curves import LATE
from rcmsim.model.limits import MET, MISSED, UNKNOWN
from rcmsim.reporting.contents import Contents
from rcmsim.reporting.task_list import COLUMNS, task_rows
from rcmsim.reporting.text import report_details as details
from rcmsim.reporting.text import report_summary as summary
from rcmsim.reporting.text.amounts import Cell, Number, Table
from rcmsim.reporting.text.outcome_tables import event_log_note
from rcmsim.reporting.text.report_reasons import mode_decisions
from rcmsim.reporting.workbook.tables import Tables, lines_taken
from rcmsim.reporting.worksheet_rows import HEADINGS, worksheet_rows
from rcmsim.simulation.event_log import LOG_COLUMNS

MOST_PARTS = 2000
_BLUE, _ORANGE = "#0072B2", "#E69F00"
_WIDTHS = (46, 36, 30, 30, 22, 22)
"""Of a sheet that has several tables, one beneath another."""
_STATUS = {MET: "", MISSED: "misses a limit", UNKNOWN: "not known to meet a limit", LATE: "too late to act"}


def write_workbook(report: Contents, path: Path) -> None:
    content = io.BytesIO()  # left to write files itself, XlsxWriter hides a full disk in an error of its own
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _Writer(book, report).write()
    path.write_bytes(content.getbuffer())


def _value(cell: Cell) -> Number | str:
    if isinstance(cell, Number):
        return cell.text if cell.value is None else cell
    return str(cell)


def _rows_of(table: Table) -> list[list[Number | str]]:
    return [list(map(_value, row)) for row in (*table.rows, table.total) if row]


class _Writer(Tables):
    def __init__(self, book: Any, report: Contents) -> None:
        super().__init__(book)
        self.report, self.money = report, report.project.fleet.currency or "cost"
        self.title = book.add_format({"bold": True, "font_size": 13})
        self.sentence = book.add_format({"text_wrap": True, "valign": "top"})

    def write(self) -> None:
        report = self.report
        self.plan()
        tasks = task_rows(report.project, report.services, report.tasks)
        self.table(self.sheet("Task list"), COLUMNS, (map(row.get, COLUMNS) for row in tasks))
        self.forecast()
        if parts := details.parts_table(report, MOST_PARTS):
            self.table(self.sheet("Parts to change"), parts.headings, _rows_of(parts))
        causes = (details.cost_by_cause, details.cost_by_kind, details.downtime_by_cause)
        titles = ("What causes the cost", "The cost by kind", "What causes the downtime")
        self.stacked(self.sheet("Causes"), 0, zip(titles, (table(report) for table in causes), strict=True))
        decisions = (
            [own.system, own.part.id, own.part.words, own.consequence, "\n".join(own.actions), own.reason]
            for own in mode_decisions(report)
        )
        self.table(self.sheet("Decisions"), ["System", "Mode", "Cause", "Consequence", "Decision", "Reason"], decisions)
        headings = [
            "Mode",
            "Task",
            "Interval",
            f"Whole plan ({self.money} per h)",
            "In the plan",
            "Ruled out",
            "Method",
        ]
        self.table(self.sheet("Other intervals"), headings, self.curves())
        rows = worksheet_rows(report.written)
        self.table(self.sheet("Worksheets"), list(HEADINGS.values()), (map(row.get, HEADINGS) for row in rows))
        self.events()
        self.runs()

    def sentences(self, sheet: Any, line: int, texts: Iterable[str]) -> int:
        for text in texts:
            sheet.merge_range(line, 0, line, len(_WIDTHS) - 1, "", self.sentence)
            sheet.write_string(line, 0, text, self.sentence)
            sheet.set_row(line, 15 * lines_taken(text, sum(_WIDTHS)))
            line += 1
        return line + 1

    def stacked(self, sheet: Any, line: int, titled: Iterable[tuple[str, Table]]) -> int:
        """Returns the first free line."""
        for title, table in titled:
            if table:
                rows = _rows_of(table)
                sheet.write_string(line, 0, title, self.title)
                self.table(sheet, table.headings, rows, top=line + 1, widths=_WIDTHS)
                line += len(rows) + 3
        return line

    def plan(self) -> None:
        report, sheet, span = self.report, self.sheet("Plan"), self.report.ours.fleet.simulation
        sheet.write_string(0, 0, report.project.fleet.name, self.book.add_format({"bold": True, "font_size": 15}))
        line = self.sentences(
            sheet, 1, [*summary.headlines(report), *summary.about_saving(report), *summary.warnings(report)]
        )
        tables = {
            "The plan beside the others": details.plans_table(report),
            "What changes": summary.changes(report),
            "Where the saving comes from": summary.saving_table(report),
            "Limits for safety and the environment": summary.limits_table(report),
            "The guesses that matter most": summary.guesses_table(report),
            "Stock": details.stock_table(report),
            "Crews": details.crews_table(report),
        }
        made = f"Made by rcmsim {__version__} with seed {span.seed} and {span.runs} runs."
        self.sentences(sheet, self.stacked(sheet, line, tables.items()), [*summary.about_limits(report), made])

    def forecast(self) -> None:
        sheet, spend = self.sheet("Forecast"), summary.spend_table(self.report)
        if isinstance(self.report.forecast, str):
            self.sentences(sheet, 0, [self.report.forecast])
            return
        line = self.stacked(sheet, 0, {"Spend by year": spend, "The work": details.counts_table(self.report)}.items())
        line = self.sentences(sheet, line, [" ".join(summary.about_spend(self.report))])
        chart, last = self.book.add_chart({"type": "column"}), 1 + len(spend.rows)
        for column, colour in zip(
            (1, len(spend.headings) - 1) if spend.headings[3:] else (1,), (_BLUE, _ORANGE), strict=False
        ):
            cells = {"categories": ["Forecast", 2, 0, last, 0], "values": ["Forecast", 2, column, last, column]}
            chart.add_series({"name": ["Forecast", 1, column], **cells, "fill": {"color": colour}})
        chart.set_x_axis({"name": "Year"})
        chart.set_y_axis(
            {"num_format": "#,##0", "min": 0, "major_gridlines": {"visible": True, "line": {"color": "#E4E4E4"}}}
        )
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 760, "height": 340})
        sheet.insert_chart(line, 0, chart)

    def curves(self) -> Iterator[list[Any]]:
        for curve in self.report.curves:
            mode, task = curve.sweep
            method = "simulation" if curve.is_simulated else "formula, checked" if curve.is_checked else "rough formula"
            for point in curve.points:
                cost = (
                    None if point.change is None else self.report.ours.cost_per_hour.mean + sum(point.change.values())
                )
                when = details.point_in_words(curve, point)
                yield [mode.id, task.id, when, cost, "yes" * (point.task is task), _STATUS[point.status], method]

    def events(self) -> None:
        row, sheet = self.report.logged, self.sheet("Events")
        assert row.event_log is not None
        units = dict.fromkeys(("time", "wait", "queue", "duration", "stopped"), "h")
        units |= {"age": "age unit", "cost": self.money}
        headings = [name.capitalize() + (f" ({units[name]})" if name in units else "") for name in LOG_COLUMNS]
        sheet.write_string(0, 0, event_log_note(row))
        self.table(sheet, headings, (event.values() for event in row.event_log.rows()), top=2)
        sheet.freeze_panes(3, 0)

    def runs(self) -> None:
        def rows() -> Iterator[list[Any]]:
            for index, row in enumerate(self.report.rows):
                runs, name = row.by_run, details.plan_name(self.report, index)
                weights = runs.control.weights.tolist() if runs.control else [1.0] * len(runs.cost)
                columns = (runs.cost, runs.operating_hours, runs.service_hours, runs.stopped_hours, runs.failures)
                for run, cells in enumerate(zip(*(column.tolist() for column in columns), weights, strict=True), 1):
                    yield [name, run, *cells]

        totals = [f"Cost ({self.money})", "Operating (h)", "In service (h)", "Stopped (h)", "Failures"]
        self.table(self.sheet("Runs"), ["Plan", "Run", *totals, "Weight"], rows())
