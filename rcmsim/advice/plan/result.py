"""What `plan` answers."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from rcmsim.advice.compare import Comparison, Difference
from rcmsim.advice.decide.decision import Decision
from rcmsim.advice.plan.listing import PlannedService, PlannedTask
from rcmsim.advice.plan.savings import Saving
from rcmsim.common.results import Result
from rcmsim.model.limits import Risk
from rcmsim.model.project import Project
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.outcome import Outcome

PLANS = ("proposed", "as written", "mode by mode", "run to failure")
FINISHED, TIME_LIMIT, INTERRUPTED = "finished", "time limit", "interrupted"


@dataclass(frozen=True)
class Stock:
    stock: int
    was: int


@dataclass(frozen=True)
class Size:
    size: int
    was: int


@dataclass(frozen=True)
class OtherSize:
    """One that a group was tried at, and did not get. The figures are None if it would miss a limit."""

    group: str
    size: int
    extra_per_year: float | None
    availability: float | None


@dataclass(frozen=True, kw_only=True)
class Background:
    """What the sentences are written from, beside the plan itself."""

    written: Project
    proposed: Project
    with_levels: Project
    """As written, but with the proposed stock, crews and groups."""
    settings: dict[str, Any]
    """Those that turn the tasks as written into the proposed ones."""
    comparison: Comparison
    held: tuple[Decision, ...]
    late_today: tuple[str, ...]
    """Inspections that, as written, leave too little time to act."""
    kept_stocks: tuple[str, ...]
    """They were not cut, because a job that does not stop the asset draws on them."""
    over_own_span: Estimate | None
    """What the plan saves per hour over the scenario's own span, where that is too short for the long run."""
    plans_tried: int
    other_sizes: tuple[OtherSize, ...]


@dataclass(frozen=True, kw_only=True)
class Plan(Result):
    scenario: str
    currency: str
    tasks: tuple[PlannedTask, ...]
    services: tuple[PlannedService, ...]
    spares: dict[str, Stock]
    crews: dict[str, Size]
    groups: dict[str, Size]
    results: tuple[Outcome, ...]
    """Of the `PLANS`."""
    differences: tuple[Difference, ...]
    """Each of the other three less the proposed plan."""
    saving_per_year: Estimate
    """Against the plan as written, for the hours that the fleet works under that plan."""
    savings: tuple[Saving, ...]
    risks: tuple[Risk, ...]
    min_availability: float | None
    lower_bound: float | None
    """On the cost per hour of any plan."""
    search: str
    """How it ended."""
    advice: tuple[str, ...] = ()
    engine: str
    runs: int
    seed: int
    confidence: float
    notes: tuple[str, ...]
    background: Background = field(repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        return [{key.name: getattr(task, key.name) for key in fields(task) if key.repr} for task in self.tasks]


class Unreachable(Exception):
    """No plan meets the limits. `reporting` words it, and the library raises `OutOfReach`."""


@dataclass
class MandatoryTooSeldom(Unreachable):
    decisions: tuple[Decision, ...]


@dataclass
class FloorTooHigh(Unreachable):
    floor: float
    best: float | None
    causes: dict[str, float]
    """The share of the hours stopped under the most available plan, the largest first."""
    search: str
