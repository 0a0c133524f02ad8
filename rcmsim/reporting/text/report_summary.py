"""What a report's first page says: the cost, the changes, the saving, the spend, the limits and the guesses."""

from __future__ import annotations

from collections.abc import Iterator

from rcmsim.advice.check import Fault
from rcmsim.advice.plan import savings
from rcmsim.advice.plan.listing import PlannedTask
from rcmsim.advice.risk import status_of
from rcmsim.advice.what_if.weightiest import Guess, Swing
from rcmsim.common.words import about, counted, listed, percent
from rcmsim.model.limits import MET, MISSED, UNKNOWN
from rcmsim.model.project import Project
from rcmsim.model.work import NOT_SPENT
from rcmsim.reporting.contents import Contents
from rcmsim.reporting.text.amounts import Cell, Named, Number, Table, amount, places_for, shares_table, with_currency
from rcmsim.reporting.text.forecast import has_ages, starting_new, year_in_words
from rcmsim.reporting.text.mtbf import what_the_mtbf_counts
from rcmsim.reporting.text.outcome_tables import overloaded_crews, span_of
from rcmsim.reporting.text.plan import one_line, when_in_words
from rcmsim.reporting.text.plan_advice import limits_first, to_be_bought, why_not_as_written
from rcmsim.reporting.text.risk import limits_not_met, mtbf_of, status_in_words, tolerable_of
from rcmsim.reporting.text.tasks import VERBS
from rcmsim.simulation.spans import runs_away

_MOST_SAVINGS, _RUNS_FOR_A_RANGE = 6, 10
_MORE_WORK, _OTHER_SAVING = 0.01, 0.25
"""The shares by which the hours worked, and the saving, must differ to be worth saying."""
_CLOCKS = {"age": ", counted from the last time", "asset": ", on the asset's clock"}
_LOSSES = {
    "Downtime": ("scheduled_downtime", "emergency_downtime"),
    "Lost output": ("lost_output",),
    "Damage": ("multiple_failures",),
}
_SAVINGS = {
    savings.WAITS: "The waits before planned stops",
    savings.QUEUES: "Queues, stock and knock-on effects",
    savings.LOST_OUTPUT: "Lost output",
}
_GUESSED = {
    "parts": "The price of the parts for",
    "overhead": "The overhead of",
    "labour_rate": "The labour rate for",
    "duration": "The hands-on time of",
    "wait": "The wait before",
    "downtime_rate": "The cost of an hour of downtime in",
    "life": "The life of",
    "fails_on_start": "The chance of",
    "cost": "The damage from a multiple failure of",
    "lead_time": "The lead time of",
    "yearly_cost": "The yearly cost of",
    "holding_cost": "The cost of holding",
}
_FACTORS = {0.5: "Half", 2.0: "Double", 0.8: "A fifth shorter", 1.25: "A quarter longer"}


def in_money(report: Contents, heading: str) -> str:
    currency = report.project.fleet.currency
    return f"{heading} ({currency})" if currency else heading


def part_named(project: Project, mode: str) -> Named:
    return Named(one_line(project.study.modes[mode].spec.cause) or mode, mode)


def task_named(task: PlannedTask) -> Named:
    return Named(one_line(task.description) or VERBS[task.kind], task.task)


def headlines(report: Contents) -> Iterator[str]:
    fleet, plan = report.project.fleet, report.plan
    yearly = with_currency(fleet.currency, amount(report.ours.cost_per_hour.mean * report.hours_a_year).text)
    whole = "the plant" if fleet.plant else counted(fleet.size, "asset")
    span = f"over {span_of(report.ours.fleet)}" if runs_away(fleet) else "in the long run"
    yield (
        f"The {'proposed plan' if plan else 'plan as written'} costs {yearly} a year for {whole} "
        f"{span}, counting downtime{' and lost output' if fleet.plant else ''}."
    )
    if runs_away(fleet):
        yield "Some part fails ever more often under it, so the cost goes on rising and has no long-run figure."
    if plan is None:
        return
    saving, today = plan.saving_per_year, report.today.cost_per_hour.mean * report.hours_a_year
    change = f"{with_currency(fleet.currency, amount(abs(saving.mean)).text)} a year"
    change += f" ({percent(abs(saving.mean) / today)})" if today > 0 else ""
    if not plan.savings:
        yield "No change was found that clearly pays, so it is the same as today's plan."
    elif saving.low is None or saving.high is None:
        yield "One run cannot show whether it saves anything. Use --runs 20 or more."
    elif saving.low <= 0 <= saving.high:
        yield "The simulation cannot tell its cost from that of today's plan."
    elif saving.mean < 0:
        yield f"That is {change} more than today's plan."
    elif runs_away(report.today.fleet):
        yield (
            f"Over {span_of(report.today.fleet)}, that averages {change} less than today's plan. "
            "In the first years the difference may be far smaller."
        )
    elif status_of(plan.risks) == MET:
        yield f"It saves {change} against today's plan."
    else:
        yield f"That is {change} less than today's plan, but not every limit is met."
    if plan.savings and saving.low and saving.high and saving.low * saving.high > 0:
        low, high = (about(end) for end in sorted((abs(saving.low), abs(saving.high))))
        sure = f"the difference is {percent(plan.confidence)} sure to lie between {low} and {high}"
        yield from [f"If the lives and prices are right, {sure}."] if low != high else []
    yield from why_not_as_written(plan) if plan.savings else ()


def warnings(report: Contents) -> Iterator[str]:
    """What somebody who signs must know."""
    yield from filter(None, [report.why_as_written])
    if report.plan:
        yield from limits_first(report.plan)
    else:
        yield from limits_not_met(report.ours.risks, "As written")
    if riskier := _riskier_than_today(report):
        yield f"The risk from {listed(riskier)} is over twice today's, although it stays within the limit."
    yield from overloaded_crews([report.ours])
    for finding in report.findings.findings:
        if finding.gap.fault == Fault.BARE_LIMIT:
            yield f"{finding.message[0].upper()}{finding.message[1:]}"
    modes = report.project.study.modes.items()
    simulated = {mode.id for mode in report.ours.fleet.modes}
    if names := [name for name, own in modes if name not in simulated and not own.spec.covered_by]:
        yield f"The failures of {listed(names)} are in none of these figures, because no life is given for them."
    if gaps := len(report.findings.findings):
        yield f'This plan leaves {counted(gaps, "gap")} in the worksheets by SAE JA1011, which "rcmsim check" lists.'


def _riskier_than_today(report: Contents) -> list[str]:
    today = {risk.mode: risk.mtbf or 0.0 for risk in report.today.risks}
    met = (risk for risk in report.ours.risks if risk.status == MET and not risk.covered_by)
    return [risk.mode for risk in met if risk.mtbf and 2 * risk.mtbf < today[risk.mode]]


def when_planned(report: Contents, task: PlannedTask) -> str:
    if task.when is None:
        return "not done"
    words = when_in_words(task.when, task.kind)
    is_theirs = task.service in report.project.study.scenario.services
    return f"in service {task.service}, {words}" if is_theirs else words


def changes(report: Contents) -> Table:
    """The changes that touch a limit come first, and then those that save most."""
    if (plan := report.plan) is None:
        return Table([], [])
    saved = {each.names[0]: abs(each.per_year) for each in plan.savings if each.kind == savings.TASKS}
    limited = {risk.mode for risk in plan.risks}
    rows: list[list[Cell]] = []
    for kind, noun, levels in (
        ("Stock of", "Parts on the shelf", {name: (own.stock, own.was) for name, own in plan.spares.items()}),
        ("Crew", "Jobs at once", {name: (own.size, own.was) for name, own in plan.crews.items()}),
        ("Group", "Assets installed", {name: (own.size, own.was) for name, own in plan.groups.items()}),
    ):
        rows += ([f"{kind} {name}", noun, f"{new:,}", f"{old:,}"] for name, (new, old) in levels.items() if new != old)
    changed = (task for task in plan.tasks if not task.is_as_today)
    for task in sorted(changed, key=lambda task: (task.mode not in limited, -saved.get(task.mode, 0.0))):
        new, old = when_planned(report, task), when_in_words(task.today, task.kind) if task.today else "not done"
        if task.when and task.today and task.when.spans == task.today.spans and task.when.clock != task.today.clock:
            new, old = new + _CLOCKS[task.when.clock], old + _CLOCKS[task.today.clock]
        rows.append([part_named(report.project, task.mode), task_named(task), new, old])
    return Table(["Part", "Task", "From now on", "Today"], rows)


def saving_table(report: Contents) -> Table:
    named: list[tuple[Cell, float]] = []
    for each in report.plan.savings if report.plan else ():
        words = part_named(report.project, each.names[0]) if each.kind == savings.TASKS else None
        named.append((words or _SAVINGS.get(each.kind, each.change), each.per_year))
    return shares_table(["Change", in_money(report, "Saving a year")], named, _MOST_SAVINGS, "All other changes")


def about_saving(report: Contents) -> Iterator[str]:
    """How much of it is money in the budget, and what it leaves out."""
    if not (report.plan and report.plan.savings):
        return
    kinds = {*report.ours.costs, *report.today.costs}
    more = {
        kind: (report.ours.costs.get(kind, 0.0) - report.today.costs.get(kind, 0.0)) * report.hours_a_year
        for kind in kinds
    }
    spend, losses = (sum(more[kind] for kind in kinds if (kind in NOT_SPENT) == is_lost) for is_lost in (False, True))
    if spend and losses:
        yield (
            f"For the same work as today, the spend {'rises' if spend > 0 else 'falls'} by {about(abs(spend))} a "
            "year, and downtime "
            f"and other losses {'rise' if losses > 0 else 'fall'} by {about(abs(losses))}."
        )
    if abs(extra := report.ours.hours_a_year / report.hours_a_year - 1) > _MORE_WORK:
        yield (
            "Both plans are priced for the hours that the fleet works today. Under this plan it can work "
            f"{percent(abs(extra))} {'more' if extra > 0 else 'less'}, and the spend by year counts those hours."
        )
    yield from to_be_bought(report.plan)


def about_spend(report: Contents) -> Iterator[str]:
    yield "The spend is what goes in a budget, at today's prices. Eight years in ten fall within its likely range."
    fleet = report.project.fleet
    if not has_ages(fleet):
        waves = " and planned work comes in waves" if fleet.size > 1 else ""
        yield f"The study gives no ages, so these years start with every part new{waves}."
        yield "Equipment that is already in service will differ."
    else:
        yield "These years start from the parts' present ages, so they differ from the long run."
        yield from starting_new(fleet)


def spend_table(report: Contents) -> Table:
    if isinstance(forecast := report.forecast, str):
        return Table([], [])
    years, rows = forecast.years, list[list[Cell]]()
    losses = {name: kinds for name, kinds in _LOSSES.items() if any(y.costs.get(k) for y in years for k in kinds)}
    places = places_for(max(year.cost.mean for year in years))
    for year in years:
        lost = [sum(year.costs.get(kind, 0.0) for kind in kinds) for kinds in losses.values()]
        # The total is that of the rounded figures, so that the spend is the same as in the forecast.
        spend, *cells = (amount(value, places) for value in (year.spend.mean, *lost))
        total = Number(year.cost.mean, amount(sum(round(own, places) for own in (year.spend.mean, *lost)), places).text)
        spread = Number(
            None, f"{about(year.spend.p10)} to {about(year.spend.p90)}" if forecast.runs >= _RUNS_FOR_A_RANGE else "-"
        )
        rows.append([year_in_words(year), spend, spread, *cells, *([total] if losses else [])])
    headings = [
        "Year (from)" if years[0].starts else "Year",
        in_money(report, "Spend"),
        "Its likely range",
        *losses,
    ]
    return Table([*headings, *(["With the losses"] if losses else [])], rows)


def limits_table(report: Contents) -> Table:
    """Those that are missed come first, and then those that are not known."""
    today, rows = {risk.mode: risk for risk in report.today.risks}, []
    for risk in sorted(report.ours.risks, key=lambda risk: (MISSED, UNKNOWN, MET).index(risk.status)):
        row: list[Cell] = [
            part_named(report.project, risk.mode),
            status_in_words(risk),
            Number(None, mtbf_of(risk)),
            Number(None, tolerable_of(risk)),
        ]
        was = today[risk.mode]
        row += (was.status, Number(None, mtbf_of(was))) if report.plan else ()
        rows.append(row)
    headings = ["Failure mode", "Limit", "MTBF", "Must be at least"]
    return Table([*headings, *(["Today", "MTBF today"] if report.plan else [])], rows)


def about_limits(report: Contents) -> list[str]:
    counts = what_the_mtbf_counts({risk.mode: risk.terms for risk in report.ours.risks})
    return ["The MTBF is the mean time between failures on one asset.", *counts] if report.ours.risks else []


def _quoted(part: Named) -> str:
    return part.id if part.words == part.id else f'{part.id} ("{part.words}")'


def _guess_in_words(report: Contents, guess: Guess) -> str:
    if guess.owner == "plant":
        return "The value of an hour of lost output"
    subjects = {
        "emergency": "an emergency repair",
        "scheduled": "a planned stop",
        "services": f"service {guess.name}",
        "spares": f"the spare {guess.name}",
        "crews": f"each place in crew {guess.name}",
        "groups": f"each asset in {guess.name}",
    }
    subject = subjects.get(guess.owner)
    if guess.owner == "modes":
        subject = _quoted(part_named(report.project, guess.name))
        subject = f"a repair of {subject}" if guess.keys[0] == "corrective" else subject
    elif guess.owner == "tasks":
        task = next(task for task in report.tasks if task.task == guess.name)
        part = _quoted(part_named(report.project, task.mode))
        subject = f"mending {part} once it is found" if guess.keys[0] == "then" else f"the task on {part}"
    return f"{_GUESSED[guess.keys[-1]]} {subject}"


def _at_factor(report: Contents, swing: Swing, end: int) -> str:
    yearly = swing.changes[end] * report.hours_a_year
    text = f"{_FACTORS[swing.guess.factors[end]]}: costs {about(abs(yearly), 2)} {'more' if yearly > 0 else 'less'}"
    if report.plan and swing.savings:
        saving = swing.savings[end] * report.hours_a_year
        if saving <= 0:
            text += f", and today's plan is cheaper by {about(-saving, 2)}"
        elif abs(saving / report.plan.saving_per_year.mean - 1) > _OTHER_SAVING:
            text += f", and the saving is {about(saving, 2)}"
    lost = swing.limits_lost[end]
    return text + (f", and the limit for {listed(lost)} is no longer met" if lost else "")


def guesses_table(report: Contents) -> Table:
    rows: list[list[Cell]] = [
        [
            Named(_guess_in_words(report, swing.guess), swing.guess.path),
            *(_at_factor(report, swing, end) for end in (0, 1)),
        ]
        for swing in report.swings
    ]
    return Table(["Guess", *(in_money(report, f"A year, if it is {way}") for way in ("lower", "higher"))], rows)
