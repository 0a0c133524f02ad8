"""A forecast in plain sentences, and as the terminal shows it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from rcmsim.advice.forecast.due import DuePart
from rcmsim.advice.forecast.forecasting import Forecast
from rcmsim.advice.forecast.years import Year
from rcmsim.common.words import about, counted, figure, listed, percent, with_unit
from rcmsim.lifetimes.distributions import has_constant_hazard
from rcmsim.model.fleet import Fleet
from rcmsim.model.modes import Mode, Task
from rcmsim.reporting.text.amounts import with_currency
from rcmsim.reporting.text.outcome_tables import late_table, overloaded_crews, risk_table
from rcmsim.reporting.text.risk import limits_not_met
from rcmsim.reporting.text.terminal import blocks, sentences, table
from rcmsim.study.units import YEAR

MOST_PARTS_SHOWN = 12
_RUNS_FOR_A_SPREAD = 50
_COUNTS = (
    ("crews", "Labour hours of {}"),
    ("spares", "Spares used: {}"),
    ("services", "Service {}"),
    ("tasks", "Task {}"),
    ("modes", "Failures of {}"),
)


def worded_forecast(result: Forecast) -> Forecast:
    return replace(result, advice=tuple(_advice(result)), notes=(*result.notes, *_notes(result)))


def _counts_from_today(part: Mode, task: Task) -> bool:
    """And seldom enough for one round to matter."""
    by_use, by_calendar = part.hours_between(task)
    return task.clock == "asset" and YEAR / 8 < by_calendar < by_use


def has_ages(fleet: Fleet) -> bool:
    return any(mode.installed or mode.age for mode in fleet.modes)


def starting_new(fleet: Fleet) -> Iterator[str]:
    """For a study that gives the ages of some parts. That of a part which fails at random does not matter."""

    def starts_new(mode: Mode) -> bool:
        is_used = mode.installed.hours.any() if mode.installed else mode.age
        return not (is_used or has_constant_hazard(mode.life) or mode.start_chance is not None)

    if has_ages(fleet) and (names := [mode.id for mode in fleet.modes if starts_new(mode)]):
        yield (
            f"No age is given for {listed(names)}, so those parts start new. "
            "If they are not new, the first years will cost more than is shown."
        )


def _notes(result: Forecast) -> Iterator[str]:
    fleet = result.outcome.fleet
    if not has_ages(fleet):
        yield (
            "There is no register and no mode has an age, so every part starts new, and the first years will look "
            'cheap for a fleet that is not. "rcmsim register" makes a register from work orders.'
        )
    if names := {task.id: None for part in fleet.parts for task in part.planned if _counts_from_today(part, task)}:
        yield (
            f"The calendar for {listed(names)} counts from today, as if the work had just been done on every asset. "
            "If it was done longer ago, year 1 will have up to one more round of it than is shown."
        )
    if result.runs < _RUNS_FOR_A_SPREAD:
        yield f"With only {counted(result.runs, 'run')}, the P10 and P90 are rough. Use --runs 200 to steady them."


def _advice(result: Forecast) -> Iterator[str]:
    def money(amount: float) -> str:
        return with_currency(result.currency, about(amount))

    years = result.years
    yield from limits_not_met(result.risks, "As written")
    yield from overloaded_crews([result.outcome])
    first, dearest = years[0].spend, max(years, key=lambda year: year.spend.mean)
    spread = (
        f", and between {about(first.p10)} and {about(first.p90)} four times in five" if first.p10 < first.p90 else ""
    )
    yield f"The spend in year 1 is {money(first.mean)} on average{spread}."
    yield from starting_new(result.outcome.fleet)
    if len(years) > 1:
        total = sum(year.spend.mean for year in years)
        yield (
            f"Over {len(years)} years it comes to {money(total)}, and the dearest is year {dearest.year}, "
            f"at {about(dearest.spend.mean)}."
        )
    basis = f"at {percent(result.interest, 1)} interest" if result.interest else "with no interest"
    yield (
        f"With downtime and other losses, the present value is {money(result.present_value.mean)}, {basis}"
        f"{' and after inflation' if result.has_inflation else ''}."
    )
    if result.due and (part := result.due[0]).expected_loss >= 0.01:
        where = f"on {part.asset}" if result.outcome.fleet.register else "on each asset"
        if result.outcome.plant:
            group = result.outcome.fleet.groups.get(part.asset)
            where = f"on each asset of {part.asset}" if group and group.size > 1 else f"on {part.asset}"
        yield (
            f"The part that puts the most money at risk is {part.mode} {where}. Left alone, its chance of failing "
            f"within {result.within} is {chance_of(part)} %."
        )
    yield from as_if_on_duty(result.outcome.fleet)
    if limited := [risk.mode for risk in result.risks if not risk.covered_by]:
        yield f"The list ranks parts by money alone. Keep to the tasks of {listed(limited)} wherever they stand in it."


def as_if_on_duty(fleet: Fleet) -> Iterator[str]:
    groups = fleet.plant.groups.values() if fleet.plant else ()
    if names := [group.name for group in groups if group.stands_by and not group.backup_for]:
        yield (
            f"Each asset of {listed(names)} is listed as if it were on duty all the time. "
            "On one that stands by, a part that ages by use is less likely to fail, and falls due later."
        )


def year_in_words(year: Year) -> str:
    return f"{year.year} ({year.starts[:7]})" if year.starts else str(year.year)


def due_in_words(part: DuePart) -> str:
    return "-" if part.due_in_days is None else f"{part.due_in_days:,.0f}" if part.due_in_days else "now"


def age_in_words(part: DuePart) -> str:
    return with_unit(float(f"{part.age:.5g}"), part.unit)


def chance_of(part: DuePart) -> str:
    share = 100 * part.chance_of_failure
    return (
        "under 0.01" if share < 0.01 else "over 99.9" if 99.9 < share < 100 else figure(share, 3 if share > 99 else 2)
    )


def _money(value: float) -> str:
    return about(value, 4)


def _by_year(result: Forecast) -> str:
    def cells(year: Year) -> list[str]:
        return [
            year_in_words(year),
            *map(_money, (year.spend.mean, year.spend.p10, year.spend.p90, year.cost.mean)),
            f"{100 * year.availability.mean:.2f}",
            *(figure(each.mean) for each in (year.downtime_hours, year.failures, year.change_outs)),
        ]

    headings = [
        "Year (from)" if result.years[0].starts else "Year",
        "Spend",
        "P10",
        "P90",
        "Cost with\nlosses",
        "Available\n%",
        "Hours below\nfull output" if result.outcome.plant else "Hours\ndown",
        "Failures",
    ]
    return table([*headings, "Change-\nouts"], map(cells, result.years))


def _counts(result: Forecast) -> str:
    rows = [["Labour hours in all", *(figure(year.labour_hours.mean) for year in result.years)]]
    for key, words in _COUNTS:
        for name in getattr(result.years[0], key):
            means = (getattr(year, key)[name].mean for year in result.years)
            rows.append([words.format(name), *(f"{mean:.2f}" if mean < 1 else figure(mean) for mean in means)])
    return table(["On average", *(f"Year {year.year}" for year in result.years)], rows)


def each_of(part: DuePart) -> str:
    return "" if part.quantity == 1 else f" (each of {part.quantity})"


def _due(result: Forecast) -> str:
    def cells(part: DuePart) -> list[str]:
        return [
            part.asset,
            part.mode + each_of(part),
            part.task or "-",
            due_in_words(part),
            age_in_words(part),
            chance_of(part),
            about(round(part.expected_loss, 2)),
        ]

    headings = ["Asset", "Part", "Next task", "Due in\ndays", "Age", f"Fails in\n{result.within}, %", "Expected\nloss"]
    more = len(result.due) - MOST_PARTS_SHOWN
    return blocks(
        table(headings, map(cells, result.due[:MOST_PARTS_SHOWN]), left=3),
        f"This leaves out {counted(more, 'more part')}. --due and --json list them all." if more > 0 else None,
    )


def forecast_text(result: Forecast) -> str:
    fleet = result.outcome.fleet
    money = f"Money is in {result.currency}, at today's prices" if result.currency else "Money is at today's prices"
    heading = [
        f"{result.scenario}: {counted(fleet.size, 'asset')}, {counted(len(result.years), 'year')} from today's ages, "
        f"{counted(result.runs, 'run')}, seed {result.seed}, {result.engine} engine.",
        f"{money}. The spend is what goes in a budget, and leaves out downtime and other losses. "
        "One year in ten falls below its P10, and one in ten above its P90.",
    ]
    late = late_table(result.outcome)
    return blocks(
        sentences(heading),
        _by_year(result),
        _counts(result),
        table(*late) if late else None,
        _due(result) if result.due else None,
        risk_table(result.risks),
        sentences(result.advice),
    )
