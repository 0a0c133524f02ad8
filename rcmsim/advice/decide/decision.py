"""What is decided for each mode, and the facts that the reason for it is written from."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto
from typing import Any

from rcmsim.advice.decide.policies import Option
from rcmsim.common.results import Result
from rcmsim.model.fleet import Fleet, MtbfTerms
from rcmsim.model.limits import Risk, mtbf_terms
from rcmsim.model.modes import Task
from rcmsim.study.loading import WrittenMode
from rcmsim.study.worksheet import CONSEQUENCES, ModeSpec


class Route(Enum):
    """How a decision was reached."""

    CHEAPEST = auto()
    TODAYS_TASKS = auto()
    """Together they cost less than any one task."""
    NO_POLICY_WORKS = auto()
    COVERED = auto()
    # The figures cannot choose, so the decision diagram does.
    NO_LIFE = auto()
    NO_DEMAND = auto()
    NEVER_CALLED = auto()
    RISK_UNKNOWN = auto()
    POLICIES_UNKNOWN = auto()


class Missing(Enum):
    LIFE_AND_COSTS = auto()
    DEMAND = auto()
    CALLS = auto()
    TOLERABLE_MTBF = auto()
    CONSEQUENCES = auto()
    COVERS_CONSEQUENCES = auto()
    COSTS = auto()
    FAILURE_COST = auto()
    MORE_LIVES = auto()
    SIMPLER_STUDY = auto()
    PRACTICAL_INTERVAL = auto()


@dataclass(frozen=True)
class FreeTask:
    """It costs nothing or less, so it has no cheapest interval."""

    task: str
    cost: float


Need = Missing | FreeTask | Risk
"""What would settle a provisional decision. A `Risk` is an unknown limit, which says what it lacks."""


@dataclass(frozen=True)
class ThinData:
    failures: int
    interval_on_best_fit: float | None
    """None if the best fit alone would need no task."""
    worth_of_guess: float = 0.0


@dataclass(frozen=True)
class Harm:
    """Today's tasks make the mode fail more often."""

    mtbf_with_tasks: float
    mtbf_without: float


@dataclass(frozen=True)
class Grounds:
    route: Route
    chosen: Option
    needs: tuple[Need, ...] = ()
    keeps_today: bool = False
    """The decision is too unsure to drop or lengthen any of today's tasks."""
    held_for: tuple[str, ...] = ()
    """Modes that this one covers, for whose limits the plan must keep today's tasks."""
    thin_data: ThinData | None = None
    tasks_might_combine: bool = False
    interest: float | None = None
    """Yearly and after inflation, where it gave a discounted interval."""
    harm: Harm | None = None
    mandatory_in_time: tuple[Task, ...] = ()
    """The mandatory tasks at shorter intervals, where those would meet a limit that no policy does."""
    oldest_observed: float | None = None
    """Given only where the interval lies far past it."""


@dataclass(frozen=True, kw_only=True)
class Decision:
    mode: str
    system: str
    consequence: str
    unit: str
    policy: str
    task: str | None
    interval: float | None
    cost_per_hour: float | None
    mtbf: float | None
    reason: str = ""
    needs: str | None = None
    """With `reason`, the `grounds` in words, which `reporting` adds."""
    method: str | None = None
    alternatives: tuple[Option, ...] = ()
    covered_by: str | None = None
    rpn: int | None = None
    rank: int | None = None
    discounted_interval: float | None = None
    """For a replacement, with `planning.interest`. Infinite if it is then cheapest never to replace the part."""
    with_tasks: dict[str, float] = field(default_factory=dict)
    """The intervals of the other tasks that go with it, where one is not enough or today's cost less together."""
    tolerable_mtbf: float | None = None
    service: str | None = None
    """The one that the task is done in."""
    mandatory: bool = False
    grounds: Grounds = field(repr=False)
    terms: MtbfTerms = field(repr=False)

    @property
    def is_provisional(self) -> bool:
        return bool(self.grounds.needs or self.grounds.held_for)


@dataclass(frozen=True, kw_only=True)
class Decisions(Result):
    decisions: tuple[Decision, ...]
    currency: str
    risks: tuple[Risk, ...]
    """Under the plan that the decisions make."""
    notes: tuple[str, ...]
    plan: Fleet = field(repr=False)
    leaves_out_shared_stops: bool = field(repr=False)
    leaves_out_shutdown_cost: bool = field(repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        names = [key.name for key in fields(Decision) if key.repr and key.name not in ("alternatives", "with_tasks")]
        return [{name: getattr(decision, name) for name in names} for decision in self.decisions]


def decision_on(written: WrittenMode, grounds: Grounds, **more: Any) -> Decision:
    chosen = grounds.chosen
    return Decision(
        mode=written.spec.id,
        system=written.system,
        consequence=consequence_of(written.spec),
        unit=written.age_unit,
        policy=chosen.policy,
        task=chosen.task,
        interval=chosen.interval,
        cost_per_hour=chosen.cost_per_hour,
        mtbf=chosen.mtbf,
        method=chosen.method,
        with_tasks=chosen.with_tasks,
        service=next((task.service for task in chosen.tasks), None),
        mandatory=any(task.mandatory for task in chosen.tasks[:1]),
        grounds=grounds,
        terms=mtbf_terms(written.spec, written.age_unit),
        **more,
    )


def with_grounds(decision: Decision, **changes: Any) -> Decision:
    return replace(decision, grounds=replace(decision.grounds, **changes))


def consequence_of(spec: ModeSpec) -> str:
    gravest = next((kind for kind in CONSEQUENCES if kind in spec.consequences), "unclassified")
    return ("" if spec.evident else "hidden ") + gravest.replace("_", "-")
