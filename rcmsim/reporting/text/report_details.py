"""The tables of a report after its first page: the plans, the work, the causes, and the parts to change next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from rcmsim.advice.plan.listing import PlannedTask, spans_in_words
from rcmsim.advice.risk import status_of
from rcmsim.advice.what_if.curves import Curve, CurvePoint
from rcmsim.common.words import about, figure
from rcmsim.model.modes import interval_in_words
from rcmsim.model.work import KINDS
from rcmsim.reporting.contents import Contents
from rcmsim.reporting.text.amounts import Cell, Named, Number, Table, adding_up, amount, shares_table
from rcmsim.reporting.text.forecast import age_in_words, chance_of, due_in_words, each_of
from rcmsim.reporting.text.outcome_tables import simulated
from rcmsim.reporting.text.plan import when_in_words
from rcmsim.reporting.text.report_summary import in_money, part_named, task_named
from rcmsim.simulation.estimates import Estimate
from rcmsim.study.units import YEAR

_MOST_CAUSES = 14
_PLANS = {"proposed": "Proposed", "as written": "Today's", "run to failure": "Run to failure"}
_KINDS = {
    "scheduled_work": "Planned work: parts and labour",
    "emergency_work": "Repairs: parts and labour",
    "scheduled_downtime": "Downtime for planned work",
    "emergency_downtime": "Downtime for repairs",
    "inspections": "Inspections and tests",
    "spares_holding": "Holding spares",
    "multiple_failures": "Damage from multiple failures",
    "shutdowns": "Shutdowns",
    "crews": "Keeping the crews",
    "ownership": "Owning the assets",
    "lost_output": "Lost output",
}
_OF_NO_CAUSE = ("spares_holding", "crews", "ownership")


def _simulated(estimate: Estimate, scale: float = 1.0, digits: int = 4) -> Number:
    return Number(scale * estimate.mean, simulated(estimate, scale, digits))


def plan_name(report: Contents, index: int) -> str:
    return _PLANS.get(report.rows[index].plan, "Run to failure") if report.plan or index else "As written"


def plans_table(report: Contents) -> Table:
    has_limits, rows = bool(report.ours.risks), []
    for index, row in enumerate(report.rows):
        cells: list[Cell] = [plan_name(report, index), *([status_of(row.risks)] if has_limits else [])]
        cells += [amount(row.cost_per_hour.mean * report.hours_a_year), _simulated(row.cost_per_hour)]
        rows.append([*cells, _simulated(row.availability, 100, 5), _simulated(row.failures_per_1000h, 1, 3)])
    figures = [in_money(report, "Cost a year"), "Cost per hour", "Availability (%)", "Failures per 1,000 h"]
    return Table(["Plan", *(["Limits"] if has_limits else []), *figures], rows)


def work_tables(report: Contents) -> Iterator[tuple[str, Table]]:
    """A title and a table for each service, and for the tasks that are in none."""

    def described(task: PlannedTask) -> list[Cell]:
        part = part_named(report.project, task.mode)
        return [part._replace(words=part.words + f" ({task.quantity} parts)" * (task.quantity > 1)), task_named(task)]

    for service in report.services:
        tasks = [task for task in report.tasks if task.service == service.name]
        names: list[list[Cell]] = [["The service itself", service.description]] if service.job else []
        jobs = [(service.job, 1)] * bool(service.job) + [(task.job, task.quantity) for task in tasks]
        hours, all_hours = adding_up([count * float(job.duration.mean) if job else 0.0 for job, count in jobs], 1)
        costs, all_costs = adding_up([count * float(job.mean_spend) if job else 0.0 for job, count in jobs])
        rows = [[*name, *cells] for name, *cells in zip([*names, *map(described, tasks)], hours, costs, strict=True)]
        every = f"every {spans_in_words(service.spans)}"
        title = f"Service {service.name}, {every}" if service.job else f"A {'new ' * bool(report.plan)}service {every}"
        headings = ["Part", "Task", "Hours", in_money(report, "Parts and labour")]
        yield title, Table(headings, rows, ["Each time", "", all_hours, all_costs])
    for clock, title in (("age", "By the part's age, or since the task was last done"), ("asset", "In no service")):
        alone = [task for task in report.tasks if task.when and task.clock == clock and not task.service]
        rows = [[*described(task), when_in_words(task.when, task.kind)] for task in alone if task.when]
        yield from [(title, Table(["Part", "Task", "When"], rows))] if rows else []


def stock_table(report: Contents) -> Table:
    rows: list[list[Cell]] = []
    for name, spare in report.project.fleet.spares.items():
        levels = [spare.stock, *([report.written.fleet.spares[name].stock] if report.plan else [])]
        waits = _simulated(report.ours.spares[name].stock_out_share, 100, 3)
        rows.append([name, *(Number(level, f"{level:,}") for level in levels), waits])
    return Table(["Spare", "Stock", *(["Today"] if report.plan else []), "Jobs that find none (%)"], rows)


def crews_table(report: Contents) -> Table:
    rows: list[list[Cell]] = []
    for name, crew in report.project.fleet.crews.items():
        sizes, own = [crew.size, *([report.written.fleet.crews[name].size] if report.plan else [])], report.ours.crews
        figures = _simulated(own[name].utilisation, 100, 3), _simulated(own[name].queue_hours_per_job, 1, 3)
        rows.append([name, *(Number(size, f"{size:,}") for size in sizes), *figures])
    return Table(
        ["Crew", "Jobs at once", *(["Today"] if report.plan else []), "Busy (%)", "Hours in queue per job"], rows
    )


def _cause_named(report: Contents, name: str) -> Named:
    modes = report.project.study.modes
    return part_named(report.project, name) if name in modes else Named(name[0].upper() + name[1:])


def _largest_first(report: Contents, amounts: Counter[str], scale: float) -> list[tuple[Cell, float]]:
    return [(_cause_named(report, name), scale * value) for name, value in amounts.most_common()]


def cost_by_cause(report: Contents) -> Table:
    """A cause bears its repairs, its tasks, their downtime, and the output that its stops lose."""
    row, costs = report.ours, Counter[str]()
    costs.update({name: cause.cost_per_hour.mean for name, cause in row.causes()})
    costs.update({loss.mode: loss.share * row.costs["lost_output"] for loss in (row.plant.losses if row.plant else ())})
    named = _largest_first(report, costs, report.hours_a_year)
    named += [(_KINDS[kind], row.costs.get(kind, 0.0) * report.hours_a_year) for kind in _OF_NO_CAUSE]
    named.sort(key=lambda item: -item[1])
    return shares_table(["Cause", in_money(report, "Cost a year")], named, _MOST_CAUSES, "All other causes")


def cost_by_kind(report: Contents) -> Table:
    named = [(_KINDS[kind], report.ours.costs.get(kind, 0.0) * report.hours_a_year) for kind in KINDS]
    named.sort(key=lambda item: -item[1])
    return shares_table(["Kind of cost", in_money(report, "Cost a year")], named, len(KINDS), "")


def downtime_by_cause(report: Contents) -> Table:
    row, hours = report.ours, Counter[str]()
    if row.plant:
        hours.update({loss.mode: loss.share * (1 - row.plant.output.mean) * YEAR for loss in row.plant.losses})
    else:
        hours.update({name: cause.stopped_per_1000h.mean * row.hours_a_year / 1000 for name, cause in row.causes()})
    heading = "Hours of full output lost a year" if row.plant else "Hours down a year, all assets"
    return shares_table(["Cause", heading], _largest_first(report, hours, 1.0), _MOST_CAUSES, "All other causes")


def parts_table(report: Contents, most: int) -> Table:
    if isinstance(forecast := report.forecast, str):
        return Table([], [])
    tasks, rows = {task.task: task_named(task) for task in report.tasks}, []
    for part in forecast.due[:most]:
        name = part_named(report.project, part.mode)
        cells: list[Cell] = [
            part.asset,
            name._replace(words=name.words + each_of(part)),
            tasks[part.task] if part.task else "none",
            Number(part.due_in_days, due_in_words(part)),
            Number(None, age_in_words(part)),
            Number(100 * part.chance_of_failure, chance_of(part)),
            Number(part.expected_loss, about(round(part.expected_loss, 2))),
        ]
        rows.append(cells)
    headings = ["Asset", "Part", "Next task", "Due in (days)", "Age", f"Fails in {forecast.within} (%)"]
    return Table([*headings, in_money(report, "Money at risk")], rows)


def curve_method(curve: Curve) -> str:
    if curve.is_simulated:
        return "This curve is simulated, and the upright lines are its confidence intervals."
    if curve.is_checked:
        return "This curve is by formula, and a simulation agrees with it to within its noise."
    return "This curve is a rough estimate by formula, which leaves out how other tasks and queues would respond."


def point_in_words(curve: Curve, point: CurvePoint) -> str:
    task = point.task
    if not (task.measures or curve.sweep.task.measures):
        task = replace(task, measures=(curve.axis,))
    return interval_in_words(task, task.interval, curve.sweep.mode.unit, 5) if task.interval else "without the task"


def counts_table(report: Contents) -> Table:
    """What each year of the forecast asks of the crews and the stores."""
    if isinstance(forecast := report.forecast, str):
        return Table([], [])
    years = forecast.years
    lines = {
        "Availability (%)": [100 * year.availability.mean for year in years],
        "Failures": [year.failures.mean for year in years],
        "Parts changed before they fail": [year.change_outs.mean for year in years],
        "Labour hours": [year.labour_hours.mean for year in years],
        **{f"Labour hours of {name}": [year.crews[name].mean for year in years] for name in years[0].crews},
        **{f"Spares used: {name}": [year.spares[name].mean for year in years] for name in years[0].spares},
    }
    rows: list[list[Cell]] = [
        [name, *(Number(value, f"{value:.2f}" if "%" in name else figure(value)) for value in values)]
        for name, values in lines.items()
    ]
    return Table(["On average", *(f"Year {year.year}" for year in years)], rows)
