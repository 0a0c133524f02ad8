"""From a study to its plan: decide, search, and then measure on random numbers that the search has not seen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from rcmsim.advice.compare import Comparison, compare_fleets
from rcmsim.advice.decide.all_modes import decide_modes
from rcmsim.advice.decide.decision import Decisions
from rcmsim.advice.plan.group_sizes import GroupSizes
from rcmsim.advice.plan.limits import late_inspections, limits_met
from rcmsim.advice.plan.listing import Listing
from rcmsim.advice.plan.programme import Choices, Programme, with_settings
from rcmsim.advice.plan.result import (
    FINISHED,
    INTERRUPTED,
    PLANS,
    TIME_LIMIT,
    Background,
    FloorTooHigh,
    MandatoryTooSeldom,
    OtherSize,
    Plan,
    Size,
    Stock,
)
from rcmsim.advice.plan.savings import savings_of, steps_between
from rcmsim.advice.plan.setting_out import refuse_nothing_to_choose
from rcmsim.advice.plan.spans import for_the_measurement, long_run_span
from rcmsim.advice.plan.stages import Stage, Stages
from rcmsim.advice.ranking import comparable_costs
from rcmsim.common.errors import InputError
from rcmsim.common.results import no_progress, within
from rcmsim.common.stopwatch import Stopwatch
from rcmsim.model.fleet import Fleet, Simulation
from rcmsim.model.project import Project
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.estimating import outcome_of
from rcmsim.simulation.outcome import Outcome
from rcmsim.simulation.runs import Computing, Runs, simulate
from rcmsim.simulation.workers import workers_for
from rcmsim.simulation.workload import refuse_too_much, within_reach
from rcmsim.theory.exact import Exact
from rcmsim.theory.fleet_totals import exact_values
from rcmsim.theory.plants.conditions import as_used_in

_DECIDED, _SEARCHED = 0.1, 0.85
"""Shares of the progress bar."""


class _Found(NamedTuple):
    stage: Stage
    programme: Programme
    lower_bound: float | None
    ending: str
    plans_tried: int
    other_sizes: tuple[OtherSize, ...]


def plan_project(project: Project, floor: float | None, seconds: float, computing: Computing) -> Plan:
    if floor is not None and not 0 < floor < 1:
        raise InputError("--min-availability must lie between 0 and 100 %. Write it as in 0.97 or 97%.")
    if not seconds > 0:
        raise InputError("--time-limit must be above 0 seconds.")
    project.require_lives()
    watch, progress = Stopwatch(seconds), computing.progress
    refuse_nothing_to_choose(project)
    decisions = decide_modes(project, within(progress, 0.0, _DECIDED))
    _refuse_mandatory_misses(project, decisions)
    first = Stage.of(project, decisions, watch)
    decided = first.choices.fleet_of(first.ground.first)
    span = shortest = long_run_span(decided)
    if "runs" not in project.study.scenario.simulation.model_fields_set:
        span = for_the_measurement(decided, shortest)
    computing = replace(computing, engine="fast" if computing.engine == "auto" else computing.engine)
    found = _searched(first, shortest, span, floor or 0.0, watch, computing)
    measuring = replace(computing, progress=within(progress, _SEARCHED, 1.0))
    return _measured(first, decisions, found, span, floor, measuring)


def _refuse_mandatory_misses(project: Project, decisions: Decisions) -> None:
    redesigned = {limit.mode for limit in project.fleet.limits if limit.redesign}
    if missed := [
        each for each in decisions.decisions if each.grounds.mandatory_in_time and each.mode not in redesigned
    ]:
        raise MandatoryTooSeldom(tuple(missed))


def _searched(
    stage: Stage, shortest: Simulation, span: Simulation, floor: float, watch: Stopwatch, computing: Computing
) -> _Found:
    """Moves are tried over the `shortest` span, and whole plans are measured over the other."""
    first = replace(stage.choices.fleet_of(stage.ground.first), simulation=span)
    refuse_too_much([first], len(PLANS) * span.runs, computing.engine)
    with workers_for(computing.engine, computing.workers, computing.cluster) as workers:
        sizes = GroupSizes(stage.choices.project, span, floor, watch, computing)
        stages = Stages(stage, sizes, shortest, workers, watch)

        def compile_engine() -> None:
            moment = replace(first, simulation=Simulation(horizon=1.0))
            list(simulate([moment], range(1), replace(computing, progress=no_progress)))

        shown = within(computing.progress, _DECIDED, _SEARCHED)
        watch.run(compile_engine, lambda: stages.run(floor), lambda share: shown(max(share, stages.search.share_done)))
    is_whole = stages.lower_bound and not sizes.was_cut_short
    ending = FINISHED if is_whole else INTERRUPTED if watch.interrupted else TIME_LIMIT
    search, best = stages.search, stages.search.best
    if floor and not search.reaches_floor:
        best = _above_the_floor(stages.stage.choices, search.most_available, span, floor, ending, computing)
    others = tuple(each for each in sizes.passed_over.values() if abs(each.size - sizes.best[each.group]) == 1)
    bound = stages.lower_bound[0] if stages.lower_bound else None
    return _Found(stages.stage, best, bound, ending, stages.plans_tried + len(search.trials), others)


def _simulated(runs: Runs) -> Outcome:
    """With the control variate that the rows before and after it have."""
    return outcome_of(runs, Exact(known_work=exact_values(runs.flat.fleet).known_work))


def _above_the_floor(
    choices: Choices, best: Programme, span: Simulation, floor: float, ending: str, computing: Computing
) -> Programme:
    """The most available plan, if fresh runs show what the search could not."""
    (row,) = compare_fleets(["best"], [replace(choices.fleet_of(best), simulation=span)], computing).results
    if (row.availability.exact or row.availability.low or 0.0) >= floor:
        return best
    stopped = sorted(((cause.stopped_per_1000h.mean, name) for name, cause in row.causes()), reverse=True)
    if row.plant:
        stopped = [(loss.share, loss.mode) for loss in row.plant.losses]
    whole = sum(hours for hours, _ in stopped)
    raise FloorTooHigh(floor, row.availability.value, {name: hours / whole for hours, name in stopped if hours}, ending)


def _project_of(choices: Choices, programme: Programme) -> Project:
    return with_settings(choices.project, choices.level_settings(programme) | choices.task_settings(programme))


def _over(span: Simulation, fleets: Sequence[Fleet]) -> list[Fleet]:
    return within_reach([replace(fleet, simulation=span) for fleet in fleets])


def _measured(
    first: Stage,
    decisions: Decisions,
    found: _Found,
    span: Simulation,
    floor: float | None,
    computing: Computing,
) -> Plan:
    project, (choices, ground), programme = first.choices.project, found.stage, found.programme
    written, proposed = project.fleet, _project_of(choices, programme)
    if not limits_met(proposed.fleet) >= limits_met(decisions.plan):  # it is judged as it will be read back
        choices, ground = first
        programme, proposed = ground.first, _project_of(choices, ground.first)

    def side_by_side(fleet: Fleet) -> Comparison:
        return compare_fleets(PLANS, _over(span, [fleet, written, decisions.plan, written.unmaintained()]), computing)

    comparison = side_by_side(proposed.fleet)
    is_rival = found.ending != FINISHED or all(menu.keeps_to_services(menu.fallback) for menu in ground.menus.values())
    if (
        is_rival
        and (choices, programme) != (first.choices, first.ground.first)
        and _is_better(comparison, 2, floor or 0.0)
    ):
        by_mode = _project_of(first.choices, first.ground.first)
        if _is_better(
            compare_fleets(PLANS[:2], _over(span, [proposed.fleet, by_mode.fleet]), computing), 1, floor or 0.0
        ):
            choices, ground = first
            programme, proposed, comparison = ground.first, by_mode, side_by_side(by_mode.fleet)
    held = {decision.mode for decision in ground.held}
    open_modes = (as_used_in(written, mode) for mode in written.modes if mode.id not in held)
    late_today = tuple(name for mode in open_modes for name in late_inspections(mode))
    if not late_today and _is_better(comparison, 1, floor or 0.0):
        choices = first.choices
        programme, proposed, comparison = choices.written, project, side_by_side(written)
    ours, today = comparison.results[:2]
    hours_a_year = today.hours_a_year
    quietly, steps = replace(computing, progress=no_progress), steps_between(written, choices.fleet, proposed.fleet)
    between = (
        simulate(_over(span, [ours.fleet, *(step.fleet for step in steps[:-1])])[1:], range(span.runs), quietly)
        if steps[1:]
        else ()
    )
    outcomes = [today, *map(_simulated, between), ours]
    listing, bound = Listing(project, proposed, programme.ladder), found.lower_bound
    return Plan(
        scenario=written.name,
        currency=written.currency,
        tasks=listing.tasks,
        services=tuple(listing.planned_services()),
        spares={name: Stock(spare.stock, written.spares[name].stock) for name, spare in proposed.fleet.spares.items()},
        crews={name: Size(crew.size, written.crews[name].size) for name, crew in proposed.fleet.crews.items()},
        groups={name: Size(own.size, written.groups[name].size) for name, own in proposed.fleet.groups.items()},
        results=comparison.results,
        differences=comparison.differences,
        saving_per_year=_times(comparison.differences[0].cost_per_hour, hours_a_year),
        savings=tuple(savings_of(steps, outcomes, hours_a_year)) if steps else (),
        risks=ours.risks,
        min_availability=floor,
        lower_bound=bound if bound is not None and bound <= (ours.cost_per_hour.high or 0.0) else None,
        search=found.ending,
        engine=comparison.engine,
        runs=span.runs,
        seed=span.seed,
        confidence=span.confidence,
        notes=written.notes,
        background=Background(
            written=project,
            proposed=proposed,
            with_levels=with_settings(choices.project, choices.level_settings(programme)),
            settings=choices.task_settings(programme),
            comparison=comparison,
            held=ground.held,
            late_today=late_today,
            kept_stocks=tuple(each.name for each in choices.resources if each.kind == "spares" and each.least),
            over_own_span=_over_own_span(proposed.fleet, written, span, quietly) if steps else None,
            plans_tried=found.plans_tried,
            other_sizes=found.other_sizes if choices is found.stage.choices else (),
        ),
    )


def _is_better(comparison: Comparison, index: int, floor: float) -> bool:
    """Whether that row meets all that the proposed plan does, and is clearly cheaper on fresh numbers."""
    ours, rival = comparison.results[0], comparison.results[index]
    if limits_met(ours.fleet) - limits_met(rival.fleet) or (rival.availability.low or 0.0) < floor:
        return False
    ours_ranked, rival_ranked = comparable_costs([ours, rival])
    extra = comparison.differences[index - 1].cost_per_hour
    return rival_ranked < ours_ranked and (extra.exact is not None or (extra.high or 0.0) < 0)


def _over_own_span(proposed: Fleet, written: Fleet, span: Simulation, computing: Computing) -> Estimate | None:
    own = written.simulation
    if own.long_run or not own.horizon or (own.horizon, own.warm_up) == (span.horizon, span.warm_up):
        return None
    fleets = _over(replace(own, runs=span.runs), [proposed, written])
    return compare_fleets(PLANS[:2], fleets, computing).differences[0].cost_per_hour


def _times(estimate: Estimate, factor: float) -> Estimate:
    mean, low, high, exact = (None if value is None else value * factor for value in vars(estimate).values())
    return Estimate(mean or 0.0, low, high, exact)
