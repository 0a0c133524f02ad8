"""A plan as the terminal shows it, and as a scenario."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from rcmsim.advice.plan.group_sizes import open_to_choice
from rcmsim.advice.plan.listing import PlannedService, PlannedTask, When, spans_in_words
from rcmsim.advice.plan.result import Plan
from rcmsim.common.words import figure, plain
from rcmsim.reporting.text.amounts import with_currency
from rcmsim.reporting.text.outcome_tables import heading, legend, main_table, plant_table, risk_table, simulated
from rcmsim.reporting.text.tasks import VERBS
from rcmsim.reporting.text.terminal import blocks, sentences, table, wrapped
from rcmsim.study.writing import as_yaml, scenario_with

_CLOCKS = {"age": " since it was last done", "asset": " on the asset's clock"}


def one_line(text: str) -> str:
    """The group's own words, to stand inside a sentence."""
    return " ".join(text.split()).rstrip(".")


def _part_in_words(task: PlannedTask) -> str:
    return f"{task.mode} ({one_line(task.cause)})" if task.cause else task.mode


def task_in_words(task: PlannedTask) -> str:
    return one_line(task.description) or f"{VERBS[task.kind]} ({task.task})"


def when_in_words(when: When, kind: str) -> str:
    """Such as "at 4,000 h, or in any stop from 3,000 h"."""
    words = f"{'at' if kind == 'discard' and when.clock == 'age' else 'every'} {spans_in_words(when.spans)}"
    words += ", whichever comes first" * (len(when.spans) > 1)
    return words + (f", or in any stop from {spans_in_words((when.opportunity,))}" if when.opportunity else "")


def _today(task: PlannedTask) -> str:
    if task.mandatory:
        return "mandatory"
    if task.today is None:
        return "not done today"
    if task.is_as_today:
        return "as today"
    changes_clock = task.kind != "discard" and task.when and task.when.clock != task.today.clock
    return f"today: {when_in_words(task.today, task.kind)}{_CLOCKS[task.today.clock] if changes_clock else ''}"


def _lines(title: str, tasks: Iterable[PlannedTask]) -> str:
    lines = [wrapped(title, "", "    ")]
    for task in tasks:
        is_said = task.when is None or (task.service and not task.when.opportunity)
        when = f", {when_in_words(task.when, task.kind)}" if task.when and not is_said else ""
        lines.append(wrapped(f"{_part_in_words(task)}: {task_in_words(task)}{when} [{_today(task)}]", "  ", "      "))
    return "\n".join(lines)


def _title(service: PlannedService, currency: str) -> str:
    every = f"every {spans_in_words(service.spans)}"
    name = f"Service {service.name}, {every}" if service.job else f"A new service, {every}"
    return (
        f"{name}: {plain(service.hours, 3)} h of work, "
        f"and {with_currency(currency, figure(service.cost))} in parts and labour"
    )


def _programme(result: Plan) -> Iterator[str]:
    for service in result.services:
        yield _lines(_title(service, result.currency), (task for task in result.tasks if task.service == service.name))
    alone = [task for task in result.tasks if not task.service]
    groups = {
        "By the part's age, or since the task was last done": [task for task in alone if task.clock == "age"],
        "On the asset's clock, in no service": [task for task in alone if task.clock == "asset"],
        "No longer done": [task for task in alone if task.today and not task.when],
    }
    yield from (_lines(title, tasks) for title, tasks in groups.items() if tasks)


def _levels(result: Plan) -> str | None:
    rows = [[f"Stock of {name}", f"{own.stock:,}", f"{own.was:,}"] for name, own in result.spares.items()]
    rows += [[f"Size of crew {name}", f"{own.size:,}", f"{own.was:,}"] for name, own in result.crews.items()]
    sized = {group.name: result.groups[group.name] for group in open_to_choice(result.background.written.fleet)}
    rows += [[f"Assets in {name}", f"{own.size:,}", f"{own.was:,}"] for name, own in sized.items()]
    return table(["", "Proposed", "Today"], rows) if rows else None


def _savings(result: Plan) -> str | None:
    """Rounded alike, with the total of the rounded figures, so that the column adds up."""
    if not result.savings:
        return None
    largest = max(abs(saving.per_year) for saving in result.savings)
    places = 4 - len(f"{largest:.0f}") if largest >= 1 else 4
    amounts = [round(saving.per_year, places) + 0.0 for saving in result.savings]
    cells = [f"{amount:,.{max(places, 0)}f}" for amount in (*amounts, sum(amounts))]
    width = max(map(len, ["A year", *cells]))
    changes = [*(saving.change for saving in result.savings), "In all"]
    lines = [f"{'A year':>{width}}  Where the saving comes from", f"{'-' * width}  {'-' * 27}"]
    for cell, change in zip(cells, changes, strict=True):
        lines.append(wrapped(change, f"{cell:>{width}}  ", " " * (width + 4)))
    return "\n".join(lines)


def plan_text(result: Plan) -> str:
    differences = [
        [each.plan, simulated(each.cost_per_hour, 1, 3), simulated(each.availability, 100, 3)]
        for each in result.differences
    ]
    return blocks(
        heading(result.results[0].fleet, result.runs, result.engine),
        *_programme(result),
        _levels(result),
        main_table(result.results),
        legend(result.results, None),
        plant_table(result.results),
        table(["Compared with the proposed plan", "Extra cost per hour", "Change in availability, %"], differences),
        _savings(result),
        risk_table(result.risks, "proposed"),
        sentences(result.advice),
    )


def plan_as_scenario(result: Plan, folder: Path) -> str:
    """For a file in `folder`. It names the same worksheets, and sets the tasks that change."""
    background = result.background
    lines = [
        f'The plan that "rcmsim plan" proposed for {background.written.path.name}. A task set to null is not done.'
    ]
    if any(service.job is None for service in result.services):
        lines.append("A new service is written as tasks on the asset's clock, which share a stop when due together.")
    return as_yaml(scenario_with(background.with_levels.study, background.settings, folder), "\n".join(lines))
