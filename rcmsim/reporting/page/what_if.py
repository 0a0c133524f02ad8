"""The data behind the page's sliders and curves, with their labels."""

from __future__ import annotations

from typing import Any

from rcmsim.advice.what_if import terms
from rcmsim.advice.what_if.curves import Curve
from rcmsim.advice.what_if.terms import FACTORS, Terms, Withheld, terms_of, withheld
from rcmsim.reporting.contents import Contents
from rcmsim.reporting.text.report_details import curve_method, plan_name, point_in_words
from rcmsim.reporting.text.report_summary import part_named, task_named

_JOBS = {terms.EMERGENCY: "Repairs: ", terms.SCHEDULED: "Planned work: ", "": ""}
_KEYS = {
    terms.PARTS: "parts and overheads",
    terms.LABOUR: "labour rates",
    terms.DOWNTIME: "cost of an hour down",
    terms.WAIT: "the wait before the job",
    terms.LOST_OUTPUT.key: "The value of lost output",
    terms.DAMAGE.key: "The damage from a multiple failure",
}
_NO_WAITS = "There are no sliders for the waits, because another wait would also change"
_WITHHELD = {
    Withheld.QUEUES: f"{_NO_WAITS} the queues for crews and spares.",
    Withheld.LOST_OUTPUT: f"{_NO_WAITS} the output that the plant loses.",
    Withheld.HOURS_OF_HOLDING: f"{_NO_WAITS} the operating hours over which spares and crews are paid for.",
    Withheld.AGE_FACTOR: "There are no sliders for the jobs, because an age factor is worked out from their costs.",
}


def what_if_data(report: Contents) -> dict[str, Any]:
    rows = list(report.rows[:-1])
    plans, causes = [terms_of(row) for row in rows], withheld(report.project, rows)
    changes = (point.change or {} for curve in report.curves for point in curve.points)
    products = list(dict.fromkeys(product for each in (*plans, *changes) for product in each))
    factors = [factor for factor in FACTORS if factor.key not in causes and any(factor in each for each in products)]

    def amounts(own: Terms) -> list[float]:
        return [float(f"{own.get(product, 0.0):.8g}") for product in products]

    return {
        "sliders": [
            {"name": ".".join(filter(None, own)), "label": _JOBS[own.jobs] + _KEYS[own.key]} for own in factors
        ],
        "products": [[factors.index(own) for own in product if own in factors] for product in products],
        "plans": [{"name": plan_name(report, index), "terms": amounts(own)} for index, own in enumerate(plans)],
        "curves": [_curve(report, curve, amounts) for curve in report.curves],
        "withheld": [_WITHHELD[cause] for cause in dict.fromkeys(causes.values())],
        "hours": report.hours_a_year,
        "currency": report.project.fleet.currency,
    }


def _curve(report: Contents, curve: Curve, amounts: Any) -> dict[str, Any]:
    (mode, task), planned = curve.sweep, next(task for task in report.tasks if task.task == curve.sweep.task.id)
    measure = curve.axis
    return {
        "task": task.id,
        "label": f"{part_named(report.project, mode.id).words}: {task_named(planned)}",
        "unit": measure.unit,
        "method": curve_method(curve),
        "isSimulated": curve.is_simulated,
        "points": [
            {
                "at": point.task.interval and point.task.interval * measure.amount,
                "name": point_in_words(curve, point),
                "terms": None if point.change is None else amounts(point.change),
                "margin": float(f"{point.margin:.3g}"),
                "status": point.status,
                "isPlan": point.task is task,
            }
            for point in curve.points
        ],
    }
