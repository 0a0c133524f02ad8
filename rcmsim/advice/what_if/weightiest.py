"""The few guesses that move a plan's cost most.

The plan's own simulation shows how much cost rests on each guess. Those with most at stake are then simulated low
and high, with the plan left as it is.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from rcmsim.advice.risk import judge, worth_naming
from rcmsim.advice.sensitivity.guesses import FITTED, GUESSED
from rcmsim.advice.what_if.variants import Variants
from rcmsim.model.modes import SERVICE, JobLabel
from rcmsim.model.project import Project
from rcmsim.simulation.outcome import Outcome
from rcmsim.study.settings import Setting
from rcmsim.study.worksheet import JobSpec

MOST_GUESSES, _MOST_TRIED = 3, 6
_SWING_OF_A_LIFE = 0.6
"""About how far the cost of its repairs moves over a life's range. A price moves by 1.5 times over its own."""
_SWING_OF_A_PRICE = GUESSED[1] - GUESSED[0]


class Guess(NamedTuple):
    owner: str
    """As in the path of a setting: emergency, scheduled, plant, spares, services, modes or tasks."""
    name: str
    keys: tuple[str, ...]

    @property
    def path(self) -> str:
        return ".".join(filter(None, (self.owner, self.name, *self.keys)))

    @property
    def factors(self) -> tuple[float, float]:
        return FITTED if self.keys == ("life",) else GUESSED


@dataclass(frozen=True)
class Swing:
    guess: Guess
    changes: tuple[float, ...]
    """In the cost per hour, at each of its factors."""
    limits_lost: tuple[tuple[str, ...], ...]
    """At each factor, those that the plan meets and would then not."""


def weightiest_guesses(project: Project, row: Outcome, variants: Variants) -> list[Swing]:
    """`row` is the outcome of the project's plan."""
    tried: dict[Guess, list[Project]] = {}
    for guess, stake in sorted(_stakes(project, row), key=lambda item: -abs(item[1])):
        if len(tried) == _MOST_TRIED or not stake:
            break
        ends = [project.changed_if_valid(Setting(guess.path, f"x{factor}", guess.path)) for factor in guess.factors]
        if all(ends):
            tried[guess] = [end for end in ends if end]
    each = iter(variants.changes([end.fleet for ends in tried.values() for end in ends]))
    changes = {guess: tuple(next(each).cost for _ in ends) for guess, ends in tried.items()}
    weightiest = sorted(changes, key=lambda guess: -abs(changes[guess][1] - changes[guess][0]))[:MOST_GUESSES]
    return [Swing(guess, changes[guess], tuple(_lost(row, guess, end) for end in tried[guess])) for guess in weightiest]


def _lost(row: Outcome, guess: Guess, changed: Project) -> tuple[str, ...]:
    if guess.keys[-1] in ("parts", "overhead", "labour_rate", "downtime_rate", "lost_output_rate", "cost"):
        return ()
    unmet = {risk.mode for risk in worth_naming(row.risks)}
    return tuple(risk.mode for risk in worth_naming(judge(changed.fleet)) if risk.mode not in unmet)


def _stakes(project: Project, row: Outcome) -> Iterator[tuple[Guess, float]]:
    """Roughly how far each guess moves the cost per hour over its range."""
    scenario, work, lost = project.study.scenario, row.work, row.costs.get("lost_output", 0.0)
    shares = {loss.mode: loss.share for loss in row.plant.losses} if row.plant else {}
    stopped_by = dict.fromkeys(map(_cause_of, work.labels), 0.0)
    for label, stopped in zip(work.labels, work.stopped, strict=True):
        stopped_by[_cause_of(label)] += stopped
    stakes: dict[Guess, float] = {Guess("plant", "", ("lost_output_rate",)): _SWING_OF_A_PRICE * lost}

    def add(guess: Guess, cost: float, swing: float = _SWING_OF_A_PRICE) -> None:
        stakes[guess] = stakes.get(guess, 0.0) + swing * cost

    for label, count, waited, worked, stopped in work.by_job():
        if not count or (written := _as_written(project, label)) is None:
            continue
        (own, spec), job, cause = written, label.job, _cause_of(label)
        common = Guess("emergency" if job.emergency else "scheduled", "", ())
        hourly = job.downtime_rate + (lost * shares.get(cause, 0.0) / stopped_by[cause] if stopped else 0.0)
        for owner, key, cost in (
            (own, "parts", count * spec.parts),
            (own, "overhead", count * spec.overhead),
            (own, "labour_rate", worked * job.labour_rate),
            (own, "duration", worked * (job.labour_rate + hourly)),
            (common if spec.wait is None else own, "wait", waited * (hourly + job.labour_rate * job.paid_wait)),
            (common if spec.downtime_rate is None else own, "downtime_rate", stopped * job.downtime_rate),
        ):
            add(owner._replace(keys=(*owner.keys, key)), cost)
        if job.spare and scenario.spares[job.spare].lead_time is not None:
            add(
                Guess("spares", job.spare, ("lead_time",)),
                count * row.spares[job.spare].queue_hours_per_job.mean * hourly,
            )
        if label.mode and (job.emergency or label.event == "renewal_on_finding"):
            key = "life" if label.mode.start_chance is None else "fails_on_start"
            repairs = count * job.fixed_cost + worked * job.labour_rate + stopped * hourly + count * label.penalty
            add(
                Guess("modes", label.mode.id, (key,)), repairs, _SWING_OF_A_LIFE if key == "life" else _SWING_OF_A_PRICE
            )
            add(Guess("modes", label.mode.id, ("demand", "cost")), count * label.penalty)
    return ((guess, stake) for guess, stake in stakes.items() if math.isfinite(stake))


def _cause_of(label: JobLabel) -> str:
    return label.mode.id if label.mode else f"service {label.task}"


def _as_written(project: Project, label: JobLabel) -> tuple[Guess, JobSpec] | None:
    study = project.study
    if label.event == SERVICE:
        return Guess("services", label.task, ()), study.scenario.services[label.task]
    if label.mode is None:
        return None
    spec = study.modes[label.mode.id].spec
    if not label.task:
        return (Guess("modes", spec.id, ("corrective",)), spec.corrective) if spec.corrective else None
    task = spec.tasks[spec.task_ids.index(label.task)]
    if label.event == "renewal_on_finding":
        return (Guess("tasks", label.task, ("then",)), task.then) if task.then else None
    return (Guess("tasks", label.task, ()), task) if label.event == task.kind else None
