"""The library interface: one function for each question that the command answers.

Each returns a frozen result with `to_dict()` (the command's JSON), `to_rows()`, `to_frame()` and `notes`, prints
nothing, and raises `InputError` for input that cannot be used. Each imports only what it needs.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rcmsim.common.errors import InputError, one_of
from rcmsim.common.results import Progress, no_progress

if TYPE_CHECKING:
    from rcmsim.advice.check import Findings
    from rcmsim.advice.compare import Comparison
    from rcmsim.advice.data_uncertainty import DataUncertainty
    from rcmsim.advice.decide.decision import Decisions
    from rcmsim.advice.evaluate import Evaluation
    from rcmsim.advice.sensitivity.factorial import Factorial
    from rcmsim.advice.sensitivity.grid import Sensitivity
    from rcmsim.advice.sensitivity.sobol import Sobol
    from rcmsim.lifetimes.fitting import LifeFits
    from rcmsim.lifetimes.trend import Trend
    from rcmsim.model.project import Project
    from rcmsim.records.lives import Lives
    from rcmsim.records.pareto import Pareto
    from rcmsim.schedules.optimising import Schedule
    from rcmsim.schedules.trial import ScheduleTrial

File = str | os.PathLike[str]
Values = str | float | Iterable[float | str]
"""A range such as "500:2500:250", one value, or several."""


def load(
    scenario: File | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    runs: int | None = None,
    seed: int | None = None,
) -> Project:
    """Read a scenario, change the values in `set`, and make its fits. Pass the result to any function below.

    Without a file it is scenario.yaml in the current folder, else the bundled truck example.
    """
    from rcmsim.model.project import Project
    from rcmsim.study.examples import default_scenario
    from rcmsim.study.settings import Setting, simulation_settings

    settings = [Setting(path, value, f"set {path}={value}") for path, value in (set or {}).items()]
    path = default_scenario()[0] if scenario is None else Path(scenario)
    return Project.load(path, [*settings, *simulation_settings(runs, seed)])


def _loaded(scenario: File | Project | None) -> Project:
    return load(scenario) if scenario is None or isinstance(scenario, str | os.PathLike) else scenario


def evaluate(
    scenario: File | Project | None = None,
    *,
    interval: Values | None = None,
    task: str | None = None,
    precision: float | None = None,
    events: bool = False,
    engine: str = "auto",
    jobs: int | None = 1,
    cluster: str | None = None,
    progress: Progress = no_progress,
) -> Evaluation:
    """Cost, availability and failures at each interval of a task, or of the plan as written, and without it."""
    from rcmsim.advice.evaluate import evaluate_fleet
    from rcmsim.reporting.text.evaluate import worded_evaluation
    from rcmsim.simulation.runs import MAX_EVENTS, Computing

    computing, project = Computing(engine, jobs, cluster, progress), _loaded(scenario)
    if precision is not None and not 0 < precision < 1:
        raise InputError("--precision must lie between 0 and 100 %. For one part in a hundred, write 1%.")
    sweep, intervals = project.sweep(task, interval)
    most_events = MAX_EVENTS if events else 0
    found = evaluate_fleet(project.fleet, sweep, intervals, computing, precision=precision, events=most_events)
    return worded_evaluation(found)


def compare(
    *scenarios: File | Project,
    engine: str = "auto",
    jobs: int | None = 1,
    cluster: str | None = None,
    progress: Progress = no_progress,
) -> Comparison:
    """The plans as written, on the same random numbers, each against the first."""
    from rcmsim.advice.compare import compare_projects
    from rcmsim.reporting.text.compare import worded_comparison
    from rcmsim.simulation.runs import Computing

    projects = [_loaded(scenario) for scenario in scenarios]
    return worded_comparison(compare_projects(projects, Computing(engine, jobs, cluster, progress)))


def decide(
    scenario: File | Project | None = None,
    *,
    engine: str = "auto",
    jobs: int | None = 1,
    progress: Progress = no_progress,
) -> Decisions:
    """The policy and interval for each failure mode, with the reason."""
    from rcmsim.advice.decide.all_modes import decide_modes
    from rcmsim.reporting.text.decide import worded_decisions
    from rcmsim.simulation.runs import Computing

    Computing(engine, jobs)  # the fleet is not simulated here, but a wrong engine or count is still refused
    project = _loaded(scenario)
    return worded_decisions(decide_modes(project, progress), project)


def check(study: File | Project | None = None) -> Findings:
    """Every gap in a worksheet, or in all those of a scenario, by the seven questions of SAE JA1011."""
    from rcmsim.advice.check import check_study
    from rcmsim.model.project import Project
    from rcmsim.reporting.text.check import worded_findings

    project = Project.load(Path(study), strict=False) if isinstance(study, str | os.PathLike) else _loaded(study)
    return worded_findings(check_study(project), project.study)


def _confidence(level: float) -> float:
    if not 0.5 <= level <= 0.9999:
        raise InputError(f"--confidence must lie between 0.5 and 0.9999, but is {level:g}. For 90 %, write 0.9.")
    return level


def fit(
    data: File,
    *,
    column: str | None = None,
    status: str | None = None,
    failed_value: str | None = None,
    shape: float | None = None,
    confidence: float = 0.95,
    sheet: str | None = None,
    decimal: str | None = None,
) -> LifeFits:
    """Every life distribution fitted to a table of lives, the best first."""
    from rcmsim.lifetimes.fitting import ranked_fits, summarise
    from rcmsim.lifetimes.likelihood import NoMaximum
    from rcmsim.records.life_data import read_life_data
    from rcmsim.reporting.text.fit import worded_fits

    if shape is not None and not 0.05 <= shape <= 1000:
        raise InputError(f"--shape must lie between 0.05 and 1,000, but is {shape:g}.")
    lives = read_life_data(
        Path(data), column=column, status=status, failed_value=failed_value, sheet=sheet, decimal=decimal
    )
    try:
        return worded_fits(summarise(lives, ranked_fits(lives, shape), _confidence(confidence), shape))
    except NoMaximum:
        raise InputError(
            f"{data}: the likelihood has no maximum for any model, because no part is known to have worked for any "
            "time. Add the ages at which parts were last seen working."
        ) from None


def trend(
    history: File,
    *,
    unit: str | None = None,
    column: str | None = None,
    ahead: float | None = None,
    confidence: float = 0.95,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Trend:
    """Whether repairable units are getting worse, the model that describes them, and a forecast."""
    from rcmsim.lifetimes.trend import analyse_trend
    from rcmsim.records.history import read_history
    from rcmsim.reporting.text.trend import worded_trend

    if ahead is not None and not 0 < ahead <= 1e15:
        raise InputError(f"--ahead must be a span of age above 0, but is {ahead:g}.")
    events = read_history(Path(history), unit=unit, column=column, sheet=sheet, decimal=decimal)
    return worded_trend(analyse_trend(events, ahead=ahead, confidence=_confidence(confidence)))


def pareto(
    work_orders: File,
    *,
    by: str = "count",
    group: str | None = None,
    cost_column: str | None = None,
    downtime_column: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Pareto:
    """Systems ranked by the count, downtime or cost of their work orders."""
    from rcmsim.records.pareto import rank_work_orders

    named = {"system": group, "cost": cost_column, "downtime": downtime_column}
    return rank_work_orders(Path(work_orders), by, named, sheet=sheet, decimal=decimal)


def lives(
    work_orders: File,
    *,
    system: str,
    from_new: bool = False,
    group: str | None = None,
    asset_column: str | None = None,
    date_column: str | None = None,
    kind_column: str | None = None,
    meter_column: str | None = None,
    corrective: Sequence[str] = (),
    planned: Sequence[str] = (),
    dates: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Lives:
    """One system's lives, with suspensions, from the meter readings of its work orders."""
    from rcmsim.records.columns.table import Table
    from rcmsim.records.lives import lives_from_work_orders
    from rcmsim.records.work_orders import ROLES

    named = {
        "system": group,
        "asset": asset_column,
        "date": date_column,
        "kind of work": kind_column,
        "meter": meter_column,
    }
    table = Table(Path(work_orders), ROLES, named, sheet=sheet, decimal=decimal)
    return lives_from_work_orders(table, system, from_new=from_new, corrective=corrective, planned=planned, dates=dates)


def optimise(
    scenario: File | Project | None = None,
    *,
    min_reliability: float | None = None,
    budget: float | None = None,
    weight: float | None = None,
    front: int | None = None,
    method: str = "exact",
    time_limit: float = 60.0,
    progress: Progress = no_progress,
) -> Schedule:
    """The best maintain-or-replace schedule. Raises `OutOfReach` if none meets the limit.

    With no goal given it takes the scenario's, and failing that seeks the least cost.
    """
    from rcmsim.reporting.text.schedules import worded_schedule
    from rcmsim.schedules.optimising import goal_of, method_of, optimise_schedule
    from rcmsim.schedules.planning import planning_of

    project = _loaded(scenario)
    planning, search = planning_of(project), method_of(method, project.fleet.simulation.seed, time_limit)
    goal = goal_of(project, planning, min_reliability, budget, weight, front)
    return worded_schedule(optimise_schedule(planning, goal, front, search, progress))


def evaluate_schedule(
    scenario: File | Project | None,
    schedule: File,
    *,
    sheet: str | None = None,
    events: bool = False,
    engine: str = "auto",
    jobs: int | None = 1,
    cluster: str | None = None,
    progress: Progress = no_progress,
) -> ScheduleTrial:
    """A schedule's expected cost and reliability, and what the fleet makes of it."""
    from rcmsim.records.schedule import read_schedule
    from rcmsim.reporting.text.schedules import worded_trial
    from rcmsim.schedules.planning import planning_of
    from rcmsim.schedules.trial import try_schedule
    from rcmsim.simulation.runs import MAX_EVENTS, Computing

    computing, planning = Computing(engine, jobs, cluster, progress), planning_of(_loaded(scenario))
    actions, notes = read_schedule(Path(schedule), planning.allowed(), planning.periods, sheet)
    found = try_schedule(planning, planning.from_text(actions), computing, MAX_EVENTS if events else 0)
    return worded_trial(found, notes)


def sensitivity(
    scenario: File | Project | None = None,
    *,
    interval: Values | None = None,
    task: str | None = None,
    vary: Mapping[str, Values] | None = None,
    method: str | None = None,
    samples: int | None = None,
    min_reliability: float | None = None,
    budget: float | None = None,
    time_limit: float = 60.0,
    engine: str = "auto",
    jobs: int | None = 1,
    cluster: str | None = None,
    progress: Progress = no_progress,
) -> Sensitivity | Sobol | Factorial | DataUncertainty:
    """How the advice depends on the values in `vary` or, with `method="data"`, on the fits.

    The method is "grid" with `vary` and "tornado" without, or "sobol" or "factorial". With `min_reliability` or
    `budget` it is a factorial over optimised schedules.
    """
    from rcmsim.advice.sensitivity.methods import METHODS, analyse
    from rcmsim.advice.sensitivity.parameters import Parameter
    from rcmsim.advice.sensitivity.points import Sweeper
    from rcmsim.reporting.text.sensitivity import worded_analysis
    from rcmsim.simulation.runs import Computing
    from rcmsim.study.ranges import as_written

    computing, project = Computing(engine, jobs, cluster, progress), _loaded(scenario)
    parameters = [Parameter.parse(path, as_written(values)) for path, values in (vary or {}).items()]
    limited = min_reliability is not None or budget is not None
    method = one_of(method or ("factorial" if limited else "grid" if vary else "tornado"), METHODS, "--method")
    if limited and (method != "factorial" or interval or task):
        raise InputError(
            "--min-reliability and --budget ask for a factorial over schedules, which has no --interval or --task."
        )
    if not limited:
        return worded_analysis(analyse(Sweeper(project, task, interval, computing), method, parameters, samples))
    from rcmsim.reporting.text.schedules import worded_drivers
    from rcmsim.schedules.drivers import drivers
    from rcmsim.schedules.optimising import goal_of
    from rcmsim.schedules.planning import planning_of

    goal = goal_of(project, planning_of(project), min_reliability, budget)
    return worded_drivers(drivers(project, goal, parameters, time_limit, progress))
