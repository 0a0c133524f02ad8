"""What a sensitivity analysis chose or left out on its way, for `reporting` to put in its notes."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from rcmsim.advice.intervals_to_try import IntervalsToTry
from rcmsim.model.limits import Risk


class Shortcut(Enum):
    SWITCHES_ONE_BY_ONE = auto()
    POINTS_SIMULATED = auto()
    RESAMPLES_SIMULATED = auto()
    LONGEST_BARS_ONLY = auto()


@dataclass(frozen=True)
class NothingAdvised:
    """In the study as written. These are the cheapest row and its verdicts."""

    plan: str
    risks: tuple[Risk, ...]


@dataclass(frozen=True)
class PointsWithoutAdvice:
    count: int


@dataclass(frozen=True)
class TodayRuledOut:
    share_of_points: float


@dataclass(frozen=True)
class OnlyCostliestModes:
    modes: tuple[str, ...]


@dataclass(frozen=True)
class CannotVary:
    path: str


Remark = (
    Shortcut | IntervalsToTry | NothingAdvised | PointsWithoutAdvice | TodayRuledOut | OnlyCostliestModes | CannotVary
)
