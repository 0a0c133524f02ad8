"""The RCM decision for each failure mode, in the order of SAE JA1011: consequences first, and cost last."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rcmsim.analysis.advice import action
from rcmsim.analysis.options import Option, infeasible, run_to_failure, shortfall, task_options
from rcmsim.analysis.search import CLEARLY_LESS, unmaintained_cost
from rcmsim.common.errors import InputError
from rcmsim.common.results import Result
from rcmsim.common.words import figure, listed, percent, with_unit
from rcmsim.fleet.model import Fleet, Mode
from rcmsim.fleet.project import Project
from rcmsim.fleet.runs import Computing
from rcmsim.study.loading import WrittenMode
from rcmsim.study.worksheet import CONSEQUENCES, ModeSpec
from rcmsim.study.writing import as_yaml, scenario_with

_DIAGRAM_ORDER = ("on_condition", "restoration", "discard", "failure_finding")


@dataclass(frozen=True)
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
    reason: str
    needs: str | None = None
    """The missing figure that would settle a provisional decision."""
    method: str | None = None
    alternatives: tuple[Option, ...] = ()
    covered_by: str | None = None
    rpn: int | None = None
    rank: int | None = None


@dataclass(frozen=True)
class Decisions(Result):
    decisions: tuple[Decision, ...]
    currency: str
    notes: tuple[str, ...]

    def _data(self) -> dict[str, Any]:
        return {"decisions": self.decisions, "currency": self.currency}

    def _rows(self) -> list[dict[str, Any]]:
        return [{key: value for key, value in vars(own).items() if key != "alternatives"} for own in self.decisions]


def decide_modes(project: Project, computing: Computing) -> Decisions:
    fleet, written = project.fleet, project.study.modes
    if not written:
        raise InputError(f'{project.path}: there are no failure modes to decide. List "worksheets" or "modes".')
    found, notes = {}, [*fleet.notes]
    for index, mode in enumerate(fleet.modes):
        found[mode.id] = own = _with_life(fleet, mode, written[mode.id], computing)
        fit = fleet.fits.get((mode.id, "life"))
        if fit and own.interval and fit.is_far_past_data(own.interval):
            oldest = with_unit(fit.oldest, mode.unit)
            notes.append(f"The interval for {mode.id} lies far past the oldest age observed, {oldest}.")
        computing.progress((index + 1) / len(fleet.modes))
    for name, own_mode in written.items():
        if name not in found:
            found[name] = _without_life(project, own_mode, found.get(own_mode.spec.covered_by or ""))
    numbers = {name: _risk_number(own.spec) for name, own in written.items()}
    ranked = sorted(filter(None, numbers.values()), reverse=True)
    if fleet.can_queue() or any(
        t.clock == "asset" or t.opportunity_age is not None for m in fleet.modes for t in m.tasks
    ):
        notes.append(
            "Each mode is decided by itself, without queues or shared stops. Evaluate the plan (--out) for those."
        )
    if project.study.scenario.planning.shutdown_cost:
        notes.append('The shutdown cost applies only to schedules ("rcmsim optimise"), and is not in these intervals.')
    decisions = (replace(found[name], rpn=n, rank=ranked.index(n) + 1 if n else None) for name, n in numbers.items())
    return Decisions(tuple(decisions), fleet.currency, tuple(notes))


def plan_intervals(project: Project, decisions: Decisions) -> dict[str, float | None]:
    """The interval of every task under the chosen plan. Rounded down, which is the safe side."""
    chosen = {own.task: own.interval for own in decisions.decisions if not own.covered_by}

    def rounded(interval: float) -> float:
        step = 10.0 ** (math.floor(math.log10(interval)) - 3)
        return float(f"{math.floor(interval / step + 1e-9) * step:.4g}")

    tasks = (task.id for mode in project.fleet.modes for task in mode.tasks)
    return {name: rounded(at) if (at := chosen.get(name)) else None for name in tasks}


def plan_scenario(project: Project, decisions: Decisions, folder: Path) -> str:
    """The chosen plan as a scenario file for `folder`. It names the same worksheets, and sets their intervals."""
    comment = f'The plan that "rcmsim decide" chose for {project.path.name}. A task set to null is not done.'
    if redesigns := [own.mode for own in decisions.decisions if own.policy == "redesign" and not own.covered_by]:
        comment += (
            f"\nThese need a redesign, and until then are simulated as left to fail: {listed(redesigns, most=50)}."
        )
    settings = {f"tasks.{name}.interval": at for name, at in plan_intervals(project, decisions).items()}
    return as_yaml(scenario_with(project.study, settings, folder), comment)


def _risk_number(spec: ModeSpec) -> int | None:
    return (
        spec.severity * spec.occurrence * spec.detectability
        if spec.severity and spec.occurrence and spec.detectability
        else None
    )


def _consequence(spec: ModeSpec) -> str:
    gravest = next((kind for kind in CONSEQUENCES if kind in spec.consequences), "unclassified")
    return ("" if spec.evident else "hidden ") + gravest.replace("_", "-")


def _decision(written: WrittenMode, chosen: Option, reason: str, needs: str | None, **more: Any) -> Decision:
    spec, figures = written.spec, (chosen.policy, chosen.task, chosen.interval, chosen.cost_per_hour, chosen.mtbf)
    reason += f" To settle it, {needs}." if needs else ""
    return Decision(
        spec.id, written.system, _consequence(spec), written.age_unit, *figures, reason, needs, chosen.method, **more
    )


def _with_life(fleet: Fleet, mode: Mode, written: WrittenMode, computing: Computing) -> Decision:
    spec = written.spec
    if not mode.evident and mode.demand_interval is None:
        needs: str | None = 'give "demand": how often the function is called on, and what a multiple failure costs'
        chosen, why = _by_diagram(written, mode, {task.id: task.interval for task in mode.tasks})
        return _decision(written, chosen, f"The risk of a multiple failure cannot be worked out. {why}", needs)
    unlimited = spec.critical and mode.tolerable_mtbf is None
    bare = run_to_failure(fleet, mode)
    worsens = mode.minimal and mode.life.wears_out and math.isinf(mode.life.final_hazard) and mode.evident
    if unlimited:
        bare = replace(bare, ruled_out="no tolerable MTBF shows that it is acceptable")
    elif mode.tolerable_mtbf and (worsens or (bare.mtbf or 0) < mode.tolerable_mtbf):
        bare = replace(
            bare, ruled_out="failures come ever more often" if worsens else shortfall(mode, bare.mtbf or 0.0)
        )
    options = [
        bare,
        *(own for task in mode.tasks for own in task_options(fleet, mode, task, computing, must_act=unlimited)),
    ]

    def long_run(option: Option) -> float:
        if option is bare:
            return unmaintained_cost(mode) / (mode.unit_hours * fleet.use) * CLEARLY_LESS
        # Simulation noise must not make a task look better than doing nothing.
        return (option.cost_per_hour or 0.0) * (1.01 if option.method == "simulation" else 1)

    chosen = min((own for own in options if not own.ruled_out), key=long_run, default=Option("redesign"))
    others = tuple(own for own in options if own is not chosen)
    sentences = [_rule(spec, mode), _choice(mode, chosen), *(_passed_over(mode, own, chosen) for own in others)]
    if worsens:
        sentences.append("Left alone, its failures come ever more often; that cost is the average over the horizon.")
    if not mode.tasks:
        sentences.append("The worksheet offers no task.")
    needs = 'give "tolerable_mtbf"' if unlimited else None if spec.consequences else 'give its "consequences"'
    return _decision(written, chosen, " ".join(sentences), needs, alternatives=others)


def _rule(spec: ModeSpec, mode: Mode) -> str:
    kind = _consequence(spec).removeprefix("hidden ")
    seen = "The failure is evident" if spec.evident else "The failure is hidden"
    if not spec.critical:
        return f"{seen} and its consequences are {kind}, so the cheapest policy is chosen."
    between = "its MTBF" if spec.evident else "the mean time between multiple failures"
    limit = f"be at least {with_unit(mode.tolerable_mtbf, mode.unit)}" if mode.tolerable_mtbf else "be tolerable"
    return f"{seen} and has {kind} consequences, so {between} must {limit} before cost counts."


def _named(mode: Mode, option: Option) -> str:
    task = next((own for own in mode.tasks if own.id == option.task), None)
    if task is None:
        return "Run to failure"
    return action(task, option.interval, mode.unit, 3) if option.interval else f"Task {task.id}"


def _choice(mode: Mode, chosen: Option) -> str:
    if chosen.policy == "redesign":
        return "No policy achieves that, so redesign is compulsory."
    mtbf = with_unit(float(f"{chosen.mtbf:.3g}"), mode.unit) if chosen.mtbf and math.isfinite(chosen.mtbf) else None
    source = " (simulated, with the MTBF at its lower confidence limit)" if chosen.method == "simulation" else ""
    return (
        f"{_named(mode, chosen)}: {figure(chosen.cost_per_hour)} per hour, "
        f"{f'MTBF {mtbf}' if mtbf else 'no failures'}{source}."
    )


def _passed_over(mode: Mode, option: Option, chosen: Option) -> str:
    name, cost, ours = f'"{_named(mode, option)}"', option.cost_per_hour, chosen.cost_per_hour
    if cost is None:
        return f"{name} is not feasible: {option.ruled_out}."
    if option.ruled_out and ours and cost < ours:
        saving = f"{figure(ours - cost)} per hour ({percent(1 - cost / ours)})"
        return f"{name} would cost {saving} less, but is ruled out: {option.ruled_out}."
    if option.ruled_out:
        return f"{name} ({figure(cost)} per hour) is ruled out: {option.ruled_out}."
    if option.task and chosen.task is None:
        return f"Task {option.task} does not pay at any interval."
    return f"{name} costs {figure(cost)} per hour."


def _by_diagram(written: WrittenMode, mode: Mode | None, intervals: dict[str, float | None]) -> tuple[Option, str]:
    """The decision diagram without numbers: the first kind of task that could work, else the default action."""
    spec = written.spec
    tasks = [
        Option(task.kind, name, intervals[name])
        for name, task in zip(spec.task_ids, spec.tasks, strict=True)
        if not infeasible(mode, task.kind, spec.evident)
    ]
    if spec.redesign:
        return Option("redesign"), f"The group has chosen a redesign: {spec.redesign.rstrip('.')}."
    if tasks:
        first = min(tasks, key=lambda own: (own.interval is None, _DIAGRAM_ORDER.index(own.policy)))
        return first, f"Of the tasks offered, {first.task} comes first in the decision diagram."
    if not spec.evident:
        return Option("failure_finding"), "For a hidden failure with no other task, the default is failure-finding."
    if spec.critical:
        return Option("redesign"), f"With no task for {_consequence(spec)} consequences, the default is redesign."
    return Option("run_to_failure"), "With no task offered, the default is to run to failure."


def _without_life(project: Project, written: WrittenMode, cover: Decision | None) -> Decision:
    spec = written.spec
    if cover:
        reason = f"Its failures are in the records of {cover.mode}, whose policy it shares."
        needs = None
        if spec.critical and not project.study.modes[cover.mode].spec.critical:
            needs = f"give {cover.mode} this mode's consequences too"
        shared = _decision(
            written, Option(cover.policy, cover.task, cover.interval), reason, needs, covered_by=cover.mode
        )
        return replace(shared, unit=cover.unit)
    try:
        ages = [project.usage.age(task.interval, written.age_unit) if task.interval else None for task in spec.tasks]
    except ValueError as error:
        raise written.place("tasks").error(f"an interval {error}.") from None
    chosen, why = _by_diagram(written, None, dict(zip(spec.task_ids, ages, strict=True)))
    wanted = ["the ages at which parts failed or were removed (life)", "the cost of each job"]
    wanted += ["tolerable_mtbf"] * (spec.critical and not spec.tolerable_mtbf) + ["demand"] * (
        not spec.evident and not spec.demand
    )
    return _decision(written, chosen, f"There is no life data, so this is provisional. {why}", f"give {listed(wanted)}")
