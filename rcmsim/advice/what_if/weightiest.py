"""The few guesses that move a plan's cost most.

The plan's own simulation shows how much cost rests on each guess. Those with most at stake are then simulated low
and high, with the plan left as it is. Today's plan is simulated with them too, to see what becomes of the saving.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

from scipy.special import pdtrc

from rcmsim.advice.risk import judge, worth_naming
from rcmsim.advice.sensitivity.guesses import FITTED, GUESSED
from rcmsim.advice.what_if.variants import Change, Variants
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import SERVICE, JobLabel
from rcmsim.model.project import Project
from rcmsim.simulation.outcome import Outcome
from rcmsim.study.settings import Setting, is_money
from rcmsim.study.units import YEAR
from rcmsim.study.worksheet import JobSpec

_MOST_GUESSES, _MOST_TRIED = 3, 7
_SWING_OF_A_LIFE = 0.6
"""About how far the cost of its repairs moves over a life's range. A price moves by 1.5 times over its own."""
_SWING_OF_A_PRICE = GUESSED[1] - GUESSED[0]
_FULL_LOAD = 0.9
"""Of a crew. Beyond it the queue costs far more than the work."""


class Guess(NamedTuple):
    owner: str
    """As in the path of a setting: emergency, scheduled, plant, groups, crews, spares, services, modes or tasks."""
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
    savings: tuple[float, ...] = ()
    """Per hour against today's plan, at each factor. Empty where no saving is claimed."""


class PlanInStudy(NamedTuple):
    """A plan, and the study whose guesses are to be changed."""

    project: Project
    variants: Variants

    def changed(self, guess: Guess) -> list[Fleet]:
        """At each of the guess's factors. Empty if the study cannot take one of them."""
        ends = [
            self.project.changed_if_valid(Setting(guess.path, f"x{factor}", guess.path)) for factor in guess.factors
        ]
        return [end.fleet for end in ends if end] if all(ends) else []

    def changes(self, fleets: Mapping[Guess, list[Fleet]]) -> dict[Guess, tuple[Change, ...]]:
        each = iter(self.variants.changes([fleet for ends in fleets.values() for fleet in ends]))
        return {guess: tuple(next(each) for _ in ends) for guess, ends in fleets.items()}


def weightiest_guesses(ours: PlanInStudy, today: PlanInStudy | None) -> list[Swing]:
    """`today` is given where the plan claims a saving on it. A guess that could undo that saving comes first."""
    row, tried = ours.variants.row, dict[Guess, list[Fleet]]()
    stakes = [each for plan in (ours, today) if plan for each in _stakes(plan.project, plan.variants.row)]
    for guess, stake in sorted(stakes, key=lambda item: -abs(item[1])):
        if len(tried) == _MOST_TRIED or not stake:
            break
        if guess not in tried and (ends := ours.changed(guess)):
            tried[guess] = ends
    changes, savings = ours.changes(tried), dict.fromkeys(tried, tuple[float, ...]())
    if today:
        saving = today.variants.row.cost_per_hour.mean - row.cost_per_hour.mean
        for guess, theirs in today.changes({guess: today.changed(guess) for guess in tried}).items():
            savings[guess] = tuple(saving + _clear_gain(*pair) for pair in zip(theirs, changes[guess], strict=False))

    def weight(guess: Guess) -> tuple[bool, float]:
        return min(savings[guess], default=1.0) <= 0, abs(changes[guess][1].cost - changes[guess][0].cost)

    def swing(guess: Guess) -> Swing:
        lost = tuple(_lost(row, guess, end) for end in tried[guess])
        return Swing(guess, tuple(change.cost for change in changes[guess]), lost, savings[guess])

    return list(map(swing, sorted(tried, key=weight, reverse=True)[:_MOST_GUESSES]))


def _clear_gain(today: Change, ours: Change) -> float:
    """What a guess adds to the saving. Nothing, if that may be only the noise of the two simulations."""
    gain = today.cost - ours.cost
    return gain if abs(gain) > math.hypot(today.margin, ours.margin) else 0.0


def _lost(row: Outcome, guess: Guess, changed: Fleet) -> tuple[str, ...]:
    if is_money(guess.keys[-1]):
        return ()
    unmet = {risk.mode for risk in worth_naming(row.risks)}
    return tuple(risk.mode for risk in worth_naming(judge(changed)) if risk.mode not in unmet)


def _standing_costs(row: Outcome) -> Iterator[tuple[Guess, float]]:
    """Per hour."""
    fleet, hours = row.fleet, row.hours_a_year
    for name, group in fleet.plant.groups.items() if fleet.plant else ():
        yield Guess("groups", name, ("yearly_cost",)), group.size * group.yearly_cost / hours
    for name, crew in fleet.crews.items():
        yield Guess("crews", name, ("yearly_cost",)), crew.size * crew.yearly_cost / hours
    for name, spare in fleet.spares.items():
        yield Guess("spares", name, ("holding_cost",)), row.spares[name].mean_stock.mean * spare.holding_cost / hours


def _wait_at_longer_lead_time(row: Outcome, name: str) -> float:
    """The mean hours for each job. A stock that is just enough today shows no queue, and may then show a long one.

    By Palm's theorem, the number of parts on order is a Poisson variable.
    """
    spare, jobs = row.fleet.spares[name], row.work.by_job()
    demand = sum(count for label, count, *_ in jobs if label.job.spare == name) * row.hours_a_year / YEAR
    on_order = demand * GUESSED[1] * spare.lead_time.mean
    at_least_the_stock = pdtrc(spare.stock - 1, on_order) if spare.stock else 1.0
    return float(on_order * at_least_the_stock - spare.stock * pdtrc(spare.stock, on_order)) / demand


def _overloads_its_crew(load: float, worked: float, in_all: float) -> bool:
    """Whether it would, if a job that takes so many of the crew's hours took twice as long."""
    return load < _FULL_LOAD < load * (1 + worked / in_all)


def _stakes(project: Project, row: Outcome) -> Iterator[tuple[Guess, float]]:
    """Roughly how far each guess moves the cost per hour over its range."""
    scenario, work, lost = project.study.scenario, row.work, row.costs.get("lost_output", 0.0)
    shares = {loss.mode: loss.share for loss in row.plant.losses} if row.plant else {}
    stopped_by = dict.fromkeys(map(_cause_of, work.labels), 0.0)
    for label, stopped in zip(work.labels, work.stopped, strict=True):
        stopped_by[_cause_of(label)] += stopped
    stakes: dict[Guess, float] = {Guess("plant", "", ("lost_output_rate",)): _SWING_OF_A_PRICE * lost}
    wait_for = cache(partial(_wait_at_longer_lead_time, row))
    hours_of = {
        name: sum(hours for label, _, _, hours, _ in work.by_job() if label.job.crew == name) for name in row.crews
    }

    def add(guess: Guess, cost: float, swing: float = _SWING_OF_A_PRICE) -> None:
        stakes[guess] = stakes.get(guess, 0.0) + swing * cost

    for guess, cost in _standing_costs(row):
        add(guess, cost)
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
            waiting = count * wait_for(job.spare) * hourly
            add(Guess("spares", job.spare, ("lead_time",)), waiting, swing=1.0)
        if job.crew and worked > 0 and _overloads_its_crew(row.crews[job.crew].load, worked, hours_of[job.crew]):
            add(own._replace(keys=(*own.keys, "duration")), row.cost_per_hour.mean, swing=1.0)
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
