"""The labels of the report's sliders, and why some are missing."""

from __future__ import annotations

from typing import Any

from rcmsim.advice.sensitivity.sliders import Slider, WhatIf, Withheld
from rcmsim.common.results import as_data

_JOBS = {
    "emergency": "Emergency",
    "scheduled": "Scheduled",
    "corrective": "Repair:",
    "task": "Task:",
    "then": "Follow-up:",
}
_NAMES_AND_UNITS = {
    "wait": ("wait", "h"),
    "downtime_rate": ("downtime", "per hour"),
    "parts": ("parts", ""),
    "overhead": ("overhead", ""),
    "labour_rate": ("labour", "per hour"),
}
_NO_WAITS = "There are no sliders for the waits, because a change in a wait"
_WITHHELD = {
    Withheld.QUEUES: f"{_NO_WAITS} changes the queues for crews and spares.",
    Withheld.LOST_OUTPUT: f"{_NO_WAITS} changes the output that the plant loses.",
    Withheld.HOURS_OF_HOLDING: f"{_NO_WAITS} changes the operating hours over which spares and crews are paid for.",
    Withheld.SHARED_STOPS: f"{_NO_WAITS} can change which task's wait a shared stop takes.",
    Withheld.JOBS_IN_HORIZON: f"{_NO_WAITS} changes how many jobs fit in the simulated horizon.",
    Withheld.AGE_FACTOR: (
        "There are no sliders for costs from which an age factor is worked out, because they change the failures."
    ),
}


def slider_tables(what_if: WhatIf, unit: str | None, currency: str) -> dict[str, Any]:
    """For the page and its script."""
    return as_data(what_if) | {
        "sliders": [_labelled(slider) for slider in what_if.sliders],
        "withheld": [_WITHHELD[cause] for cause in what_if.withheld],
        "unit": unit,
        "currency": currency,
    }


def _labelled(slider: Slider) -> dict[str, Any]:
    name, unit = _NAMES_AND_UNITS[slider.key]
    return {"path": slider.path, "label": f"{_JOBS[slider.job]} {name}", "value": slider.value, "unit": unit}
