"""The report as one HTML file, with its pictures, style and script inside it."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from rcmsim import __version__
from rcmsim.common import words
from rcmsim.model.project import Project
from rcmsim.model.written_out import described
from rcmsim.reporting.contents import Contents
from rcmsim.reporting.page.what_if import what_if_data
from rcmsim.reporting.plots.plant import block_diagram
from rcmsim.reporting.plots.records import history_plot, probability_plot
from rcmsim.reporting.plots.style import as_svg
from rcmsim.reporting.text import report_details, report_summary
from rcmsim.reporting.text.amounts import Named, Number
from rcmsim.reporting.text.forecast import MOST_PARTS_SHOWN, as_if_on_duty, has_ages
from rcmsim.reporting.text.outcome_tables import span_of
from rcmsim.reporting.text.report_reasons import mode_decisions
from rcmsim.reporting.text.terminal import harmless, with_bounds
from rcmsim.reporting.worksheet_rows import worksheet_rows

_MOST_CHANGES, _MOST_LIMITS = 8, 5
"""As rows of the first page, which has to fit on one sheet."""
_MOST_FIT_PLOTS = 8


def _picture(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(as_svg(figure).encode(errors="replace")).decode()


def _fits(project: Project) -> Iterator[dict[str, Any]]:
    units, drawn = {mode.id: mode.unit for mode in project.fleet.modes}, set[Any]()
    for (mode, name), fit in project.fleet.fits.items():
        model, picture = fit.distribution, None
        if name == "life" and fit.failures and len(drawn) < _MOST_FIT_PLOTS and fit.records not in drawn:
            drawn.add(fit.records)
            if history := project.fits.histories.get(fit.records):
                picture = _picture(history_plot(history, {model.family: model}, mode, units[mode]))
            else:
                picture = _picture(
                    probability_plot(fit.records, {model.family: model}, model.family, mode, units[mode], quickly=True)
                )
        yield {
            "mode": mode,
            "what": f"life ({units[mode]})" if name == "life" else f"{name.removeprefix(mode + '/')}, duration (h)",
            "family": model.family + (f", with a guess worth {words.plain(fit.worth)}" if fit.worth else ""),
            "failures": fit.failures,
            "parameters": [
                f"{key} {with_bounds(bounds)}"
                for key, bounds in fit.parameters(project.fleet.simulation.confidence).items()
            ],
            "picture": picture,
        }


def _grouped(rows: Iterable[Any], key: int | str) -> list[tuple[Any, list[Any]]]:
    getter = itemgetter(key) if isinstance(key, int) else attrgetter(key)
    return [(name, list(members)) for name, members in groupby(rows, getter)]


def page_html(report: Contents) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests |= {
        "number_cell": lambda own: isinstance(own, Number),
        "named": lambda own: isinstance(own, Named),
    }
    fleet, sheets = report.project.fleet, groupby(worksheet_rows(report.written), itemgetter("system"))
    return harmless(
        environment.get_template("report.html").render(
            report=report,
            fleet=fleet,
            span=report.ours.fleet.simulation,
            has_ages=has_ages(fleet),
            version=__version__,
            words=words,
            described=described,
            span_of=span_of,
            as_if_on_duty=as_if_on_duty,
            summary=report_summary,
            details=report_details,
            first_page={
                *report_summary.headlines(report),
                *report_summary.warnings(report),
                *report_summary.about_saving(report),
            },
            most_changes=_MOST_CHANGES,
            most_limits=_MOST_LIMITS,
            most_parts=MOST_PARTS_SHOWN,
            rest=lambda table, first: replace(table, rows=table.rows[first:]),
            grouped=_grouped,
            decisions=list(mode_decisions(report)),
            what_if=what_if_data(report),
            worksheets=[(system, list(rows)) for system, rows in sheets],
            fits=list(_fits(report.written)),
            diagram=fleet.plant and _picture(block_diagram(report.ours)),
        )
    )
