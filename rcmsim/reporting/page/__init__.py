"""The report as one HTML file, with its pictures, style and script inside it."""

from __future__ import annotations

import base64
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from rcmsim import __version__
from rcmsim.advice.risk import status_of
from rcmsim.common import words
from rcmsim.model.project import Project
from rcmsim.model.written_out import described
from rcmsim.reporting.contents import Contents
from rcmsim.reporting.page.sliders import slider_tables
from rcmsim.reporting.plots.fleet import evaluation_plot
from rcmsim.reporting.plots.records import history_plot, probability_plot
from rcmsim.reporting.plots.schedules import optimised_plot
from rcmsim.reporting.plots.sensitivity import sensitivity_plot
from rcmsim.reporting.plots.style import as_svg
from rcmsim.reporting.text import data_uncertainty as doubt_text
from rcmsim.reporting.text import decide as decision_text
from rcmsim.reporting.text import outcome_tables
from rcmsim.reporting.text import schedules as schedule_text
from rcmsim.reporting.text.headlines import headlines
from rcmsim.reporting.text.tasks import POLICIES, action
from rcmsim.reporting.text.terminal import harmless, with_bounds
from rcmsim.reporting.worksheet_rows import worksheet_rows

_MOST_IN_SUMMARY, _MOST_FIT_PLOTS = 12, 8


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
                    probability_plot(fit.records, {model.family: model}, model.family, mode, units[mode])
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


def _actions(report: Contents) -> list[tuple[Any, str, float | None]]:
    """Each decision that is not covered by another, in words and with its cost: redesigns first, then the costliest."""
    planned = {mode.id: mode.planned for mode in report.proposed.modes}
    uncovered = [decision for decision in report.decisions.decisions if not decision.covered_by]
    found = []
    for decision in sorted(uncovered, key=lambda each: (each.policy != "redesign", -(each.cost_per_hour or 0))):
        text = POLICIES[decision.policy].capitalize()
        tasks = "; ".join(action(task, task.period, decision.unit, 4) for task in planned.get(decision.mode, ()))
        if tasks:
            text = tasks if decision.task else f"{text}. For now: {tasks}"
        elif decision.interval:
            text = f"{text} every {words.with_unit(decision.interval, decision.unit, 3)}"
        as_planned = report.plans[0].outcome.modes.get(decision.mode)
        cost = as_planned.cost_per_hour.value if as_planned and decision.grounds.keeps_today else decision.cost_per_hour
        found.append((decision, f"{text} (provisional)" if decision.needs else text, cost))
    return found


def _grouped(rows: Any, key: Any) -> list[tuple[Any, list[Any]]]:
    return [(name, list(members)) for name, members in groupby(rows, key)]


def page_html(report: Contents) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    evaluation, actions, schedule = report.evaluation, _actions(report), report.schedule
    return harmless(
        environment.get_template("report.html").render(
            report=report,
            headlines=list(headlines(report)),
            fleet=report.project.fleet,
            evaluation=evaluation,
            version=__version__,
            words=words,
            status_of=status_of,
            described=described,
            outcome_tables=outcome_tables,
            decision_text=decision_text,
            schedule_text=schedule_text,
            doubt_text=doubt_text,
            actions=actions[:_MOST_IN_SUMMARY],
            more_actions=max(0, len(actions) - _MOST_IN_SUMMARY),
            what_if=slider_tables(report.what_if, evaluation.unit, evaluation.currency),
            worksheets=_grouped(worksheet_rows(report.project), lambda row: row["system"]),
            decisions=_grouped(report.decisions.decisions, lambda decision: decision.system),
            fits=list(_fits(report.project)),
            curves=_picture(evaluation_plot(evaluation)),
            tornado=report.tornado and _picture(sensitivity_plot(report.tornado)),
            schedule=schedule and _picture(optimised_plot(schedule)),
        )
    )
