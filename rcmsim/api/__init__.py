"""The library interface: one function for each question that the command answers.

Each returns a frozen result with `to_dict()` (the command's JSON), `to_rows()`, `to_frame()` and `notes`, prints
nothing, and raises `InputError` for input that cannot be used. Each imports only what it needs.
The examples run in a checkout, after `import rcmsim`.
"""

from rcmsim.api.advice import check, compare, decide, evaluate, forecast, plan, sensitivity
from rcmsim.api.loading import load
from rcmsim.api.records import fit, lives, pareto, register, trend
from rcmsim.api.schedules import evaluate_schedule, optimise

__all__ = [
    "check",
    "compare",
    "decide",
    "evaluate",
    "evaluate_schedule",
    "fit",
    "forecast",
    "lives",
    "load",
    "optimise",
    "pareto",
    "plan",
    "register",
    "sensitivity",
    "trend",
]
