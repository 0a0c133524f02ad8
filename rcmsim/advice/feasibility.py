"""Whether a kind of task can work for a mode at all, whatever its interval and its cost."""

from __future__ import annotations

from enum import Enum, auto

from rcmsim.model.modes import RENEWING, Mode


class Infeasible(Enum):
    NO_WEAR_OUT = auto()
    RESTORES_NOTHING = auto()
    NOTHING_TO_FIND = auto()
    NO_WARNING = auto()
    SPARE_COMES_TOO_LATE = auto()


def infeasible(mode: Mode | None, kind: str, evident: bool, age_factor: object = 0.0) -> Infeasible | None:
    """`mode` is None where no life is known. Any renewal mends a hidden failure."""
    if not evident:
        return None
    if kind in RENEWING and mode and not mode.life.wears_out:
        return Infeasible.NO_WEAR_OUT
    if kind == "restoration" and age_factor == 1:
        return Infeasible.RESTORES_NOTHING
    if kind == "failure_finding":
        return Infeasible.NOTHING_TO_FIND
    return None
