"""Reliability-centred maintenance: from worksheets and records to the task, its interval and its cost.

The names in `__all__` are the whole public interface. They load on first use, so that importing is quick.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rcmsim.common.errors import InputError, OutOfReach

if TYPE_CHECKING:
    from rcmsim.api import (
        check,
        compare,
        decide,
        evaluate,
        evaluate_schedule,
        fit,
        forecast,
        lives,
        load,
        optimise,
        pareto,
        plan,
        register,
        sensitivity,
        trend,
    )

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "OutOfReach",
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


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'rcmsim' has no attribute {name!r}")
    from rcmsim import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
