"""The questions about a study: what it costs, what to do, what it lacks, and how sure that is."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from rcmsim.api.loading import File, Values, loaded
from rcmsim.common.errors import InputError, OutOfReach, one_of
from rcmsim.common.results import Progress, no_progress

if TYPE_CHECKING:
    from rcmsim.advice.check import Findings
    from rcmsim.advice.compare import Comparison
    from rcmsim.advice.data_uncertainty import DataUncertainty
    from rcmsim.advice.decide.decision import Decisions
    from rcmsim.advice.evaluate import Evaluation
    from rcmsim.advice.forecast.forecasting import Forecast
    from rcmsim.advice.plan.result import Plan
    from rcmsim.advice.sensitivity.factorial import Factorial
    from rcmsim.advice.sensitivity.grid import Sensitivity
    from rcmsim.advice.sensitivity.sobol import Sobol
    from rcmsim.model.project import Project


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
    """Cost, availability and failures at each interval of a task, or of the plan as written, and without it.

    >>> result = rcmsim.evaluate("scenarios/truck-cooling.yaml", interval="500:2500:250")
    >>> result.advised.interval, round(result.advised.cost_per_hour.exact, 2)
    (1000.0, 2.11)
    """
    from rcmsim.advice.evaluate import evaluate_fleet
    from rcmsim.reporting.text.evaluate import worded_evaluation
    from rcmsim.simulation.runs import MAX_EVENTS, Computing

    computing, project = Computing(engine, jobs, cluster, progress), loaded(scenario)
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
    """The plans as written, on the same random numbers, each against the first.

    >>> often = rcmsim.load("scenarios/truck-cooling.yaml", set={"tasks.replace-cooling.interval": 500})
    >>> seldom = rcmsim.load("scenarios/truck-cooling.yaml", set={"tasks.replace-cooling.interval": 1000})
    >>> round(rcmsim.compare(often, seldom).differences[0].cost_per_hour.exact, 2)
    -1.78
    """
    from rcmsim.advice.compare import compare_projects
    from rcmsim.reporting.text.compare import worded_comparison
    from rcmsim.simulation.runs import Computing

    projects = [loaded(scenario) for scenario in scenarios]
    return worded_comparison(compare_projects(projects, Computing(engine, jobs, cluster, progress)))


def decide(
    scenario: File | Project | None = None,
    *,
    engine: str = "auto",
    jobs: int | None = 1,
    progress: Progress = no_progress,
) -> Decisions:
    """The policy and interval for each failure mode, with the reason.

    >>> first = rcmsim.decide("scenarios/truck-cooling.yaml").decisions[0]
    >>> first.mode, first.policy, round(first.interval)
    ('cooling', 'discard', 1015)
    """
    from rcmsim.advice.decide.all_modes import decide_modes
    from rcmsim.reporting.text.decide import worded_decisions
    from rcmsim.simulation.runs import Computing

    Computing(engine, jobs)  # the fleet is not simulated here, but a wrong engine or count is still refused
    project = loaded(scenario)
    return worded_decisions(decide_modes(project, progress), project)


def plan(
    scenario: File | Project | None = None,
    *,
    min_availability: float | None = None,
    time_limit: float = 60.0,
    engine: str = "auto",
    jobs: int | None = 1,
    cluster: str | None = None,
    progress: Progress = no_progress,
) -> Plan:
    """The tasks, services, stock and crews that together cost least within the limits, as far as a search finds.

    Raises `OutOfReach` if no plan reaches `min_availability`, or if a mandatory task misses its mode's limit.

    >>> result = rcmsim.plan("scenarios/truck-cooling.yaml")
    >>> result.tasks[0].task, result.tasks[0].interval
    ('replace-cooling', 1000.0)
    """
    from rcmsim.advice.plan.planning import plan_project
    from rcmsim.advice.plan.result import Unreachable
    from rcmsim.reporting.text.plan_advice import why_unreachable, worded_plan
    from rcmsim.simulation.runs import Computing

    computing, project = Computing(engine, jobs, cluster, progress), loaded(scenario)
    try:
        return worded_plan(plan_project(project, min_availability, time_limit, computing))
    except Unreachable as obstacle:
        raise OutOfReach(why_unreachable(obstacle, project)) from None


def forecast(
    scenario: File | Project | None = None,
    *,
    years: int = 5,
    within: str = "90 days",
    engine: str = "auto",
    jobs: int | None = 1,
    cluster: str | None = None,
    progress: Progress = no_progress,
) -> Forecast:
    """The plan as written from today's ages: each year's spend and work, and the parts most worth changing next.

    >>> result = rcmsim.forecast(rcmsim.load("scenarios/haul-trucks.yaml", runs=2), years=2)
    >>> len(result.years), result.due[0].asset, result.due[0].mode
    (2, 'HT07', 'engine')
    """
    from rcmsim.advice.forecast.forecasting import forecast_of
    from rcmsim.reporting.text.forecast import worded_forecast
    from rcmsim.simulation.runs import Computing

    computing = Computing(engine, jobs, cluster, progress)
    return worded_forecast(forecast_of(loaded(scenario), years, within, computing))


def check(study: File | Project | None = None) -> Findings:
    """Every gap in a worksheet, or in all those of a scenario, by the seven questions of SAE JA1011.

    >>> untested = rcmsim.load("scenarios/pump-set.yaml", set={"tasks.test-relief-valve.interval": None})
    >>> [gap.question for gap in rcmsim.check(untested).findings]
    [7]
    """
    from rcmsim.advice.check import check_study
    from rcmsim.model.project import Project
    from rcmsim.reporting.text.check import worded_findings

    project = Project.load(Path(study), strict=False) if isinstance(study, str | os.PathLike) else loaded(study)
    return worded_findings(check_study(project), project.study)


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

    >>> rates = {"emergency.downtime_rate": [250, 2000]}
    >>> result = rcmsim.sensitivity("scenarios/truck-cooling.yaml", interval="500:2500:250", vary=rates)
    >>> [point.advised.interval for point in result.points]
    [1000.0, 750.0]
    """
    from rcmsim.advice.sensitivity.methods import METHODS, analyse
    from rcmsim.advice.sensitivity.parameters import Parameter
    from rcmsim.advice.sensitivity.points import Sweeper
    from rcmsim.reporting.text.sensitivity import worded_analysis
    from rcmsim.simulation.runs import Computing
    from rcmsim.study.ranges import as_written

    computing, project = Computing(engine, jobs, cluster, progress), loaded(scenario)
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
