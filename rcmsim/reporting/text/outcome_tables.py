"""The tables of simulated plans, which several commands and the report share."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from rcmsim.advice.lost_output import has_few_outages
from rcmsim.advice.risk import status_of
from rcmsim.common.errors import quoted
from rcmsim.common.words import about, counted, figure, listed, percent, plain
from rcmsim.model.fleet import Fleet
from rcmsim.model.limits import MISSED, UNKNOWN, Risk
from rcmsim.model.plant import Group
from rcmsim.model.work import KINDS
from rcmsim.reporting.text.amounts import with_currency
from rcmsim.reporting.text.mtbf import what_the_mtbf_counts
from rcmsim.reporting.text.risk import mtbf_of, status_in_words, tolerable_of
from rcmsim.reporting.text.terminal import blocks, sentences, table, with_margin, wrapped
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.outcome import Outcome
from rcmsim.study.units import YEAR

_MOST_LOSSES, _ONE_ASSET = 12, "1 asset"
_PLANS = {
    "as written": "the plan as written",
    "run to failure": "running to failure",
    "without the task": "leaving the task out",
}
_OPENINGS = {"as written": "As written", "run to failure": "Left to fail", "without the task": "Without the task"}
_MARKS = {MISSED: ("!", "misses a limit"), UNKNOWN: ("?", "is not known to meet a limit")}


def simulated(estimate: Estimate | None, scale: float = 1.0, digits: int = 4) -> str:
    if estimate is None:
        return "-"
    low, high = (None if value is None else value * scale for value in (estimate.low, estimate.high))
    return with_margin(estimate.mean * scale, low, high, digits)


def exact(estimate: Estimate | None, scale: float = 1.0, digits: int = 4) -> str:
    return "-" if estimate is None or estimate.exact is None else figure(estimate.exact * scale, digits)


def span_of(fleet: Fleet) -> str:
    simulation = fleet.simulation
    if fleet.timetable:
        return counted(fleet.timetable.periods, "period")
    if simulation.lifecycles:
        return counted(simulation.lifecycles, "lifecycle")
    warm_up = f" (the first {plain(simulation.warm_up / YEAR, 3)} as warm-up)" if simulation.warm_up else ""
    return f"{plain((simulation.horizon or 0) / YEAR, 3)} years{warm_up}"


def heading(fleet: Fleet, runs: int, engine: str) -> str:
    money = f" Costs are in {fleet.currency}." if fleet.currency else ""
    hours = "Figures are for the whole plant and each clock hour" if fleet.plant else "Hours are operating hours"
    return sentences(
        [
            f"{fleet.name}: {counted(fleet.size, 'asset')}, {span_of(fleet)}, {counted(runs, 'run')}, "
            f"seed {fleet.simulation.seed}, {engine} engine.",
            f"{hours}, and ± is a {percent(fleet.simulation.confidence)} confidence interval.{money}",
        ]
    )


def plan_in_words(plan: str) -> str:
    """The name of a row, as it stands inside a sentence."""
    return _PLANS.get(plan, plan)


def opening_for(row: Outcome) -> str:
    return _OPENINGS.get(row.plan, f"At {row.plan}" if row.interval else f"With the {row.plan}")


def _name(row: Outcome, best: Outcome | None) -> str:
    mark = "*" if row is best else _MARKS.get(status_of(row.risks), ("",))[0]
    return f"{row.plan} {mark}".strip()


def main_table(rows: Sequence[Outcome], best: Outcome | None = None) -> str:
    headings = [
        "",
        "Cost per hour\nsimulated",
        "exact",
        "Availability %\nsimulated",
        "exact",
        "Failures/1000 h\nsimulated",
        "exact",
    ]
    return table(headings, ([_name(row, best), *_main_cells(row)] for row in rows))


def plant_table(rows: Sequence[Outcome], best: Outcome | None = None) -> str | None:
    """The availability of a plant is its time at full output, which says nothing of how deep or how often it falls."""
    cells = [
        [
            _name(row, best),
            *(show(plant.output, 100, 6) for show in (simulated, exact)),
            *(show(plant.outages_per_year, 1, 3) for show in (simulated, exact)),
        ]
        for row in rows
        if (plant := row.plant)
    ]
    return (
        table(["", "Mean output %\nsimulated", "exact", "Outages a year\nsimulated", "exact"], cells) if cells else None
    )


def _plant_tables(row: Outcome) -> Iterator[tuple[list[str], list[list[str]]]]:
    if not (row.plant and (plant := row.fleet.plant)):
        return
    cells = [
        [
            f"{name} ({duty_in_words(plant.groups[name])})".removesuffix(f" ({_ONE_ASSET})"),
            simulated(own.availability, 100, 5),
            simulated(own.output, 100, 5),
            f"{100 * own.share_of_loss:.1f}",
        ]
        for name, own in row.groups.items()
    ]
    yield [f"Group, {row.plan}", "Available %", "Output %", "Share of lost\noutput %"], cells
    if losses := row.plant.losses[:_MOST_LOSSES]:
        cost = row.costs["lost_output"] * YEAR
        cells = [[loss.mode, f"{100 * loss.share:.1f}", about(loss.share * cost)] for loss in losses]
        if rest := sum(loss.share for loss in row.plant.losses[_MOST_LOSSES:]):
            cells.append(["all others", f"{100 * rest:.1f}", about(rest * cost)])
        yield [f"Lost output, {row.plan}", "Share %", "Cost a year"], cells


def duty_in_words(group: Group) -> str:
    if group.backup_for:
        return f"{'backup' if group.size == 1 else f'{group.size:,} backups'} for {group.backup_for}"
    if group.needed == group.size:
        return _ONE_ASSET if group.size == 1 else f"all {group.size:,} needed"
    return f"{group.needed:,} of {group.size:,}, {'with standby' if group.stands_by else 'all running'}"


def risk_table(risks: Sequence[Risk], plan: str | None = None) -> str | None:
    """A covered mode that only shares its cover's verdict is left out."""
    by_mode = {risk.mode: risk for risk in risks}

    def repeats(risk: Risk) -> bool:
        cover = by_mode.get(risk.covered_by or "")
        return cover is not None and (cover.status, cover.tolerable_mtbf) == (risk.status, risk.tolerable_mtbf)

    shown = [risk for risk in risks if not repeats(risk)]
    headings = [f"Limits, {plan}" if plan else "Limits", "Status", "MTBF", "Tolerable MTBF", "Method"]
    cells = [
        [risk.mode, status_in_words(risk), mtbf_of(risk), tolerable_of(risk), (risk.method or "-").partition(",")[0]]
        for risk in shown
    ]
    counts = what_the_mtbf_counts({risk.mode: risk.terms for risk in shown})
    return blocks(table(headings, cells, left=2), sentences(counts)) if risks else None


def legend(rows: Sequence[Outcome], advised: Outcome | None) -> str | None:
    statuses = {status_of(row.risks) for row in rows}
    lines = ["* marks the row that is advised."] if advised else []
    lines += [f"{mark} marks a row that {meaning}." for status, (mark, meaning) in _MARKS.items() if status in statuses]
    return wrapped(" ".join(lines))


def _main_cells(row: Outcome) -> list[str]:
    figures = ((row.cost_per_hour, 1, 4), (row.availability, 100, 5), (row.failures_per_1000h, 1, 3))
    return [show(*shown) for shown in figures for show in (simulated, exact)]


def cost_table(rows: Sequence[Outcome], best: Outcome | None = None) -> str:
    kinds = [kind for kind in KINDS if any(kind in row.costs for row in rows)]
    largest = max((abs(cost) for row in rows for cost in row.costs.values()), default=0.0)
    places = len(figure(largest, 4).partition(".")[2]) if largest > 1e-6 else 9 if largest else 0

    def pair(estimate: Estimate | None) -> list[str]:
        values = (estimate.mean, estimate.exact) if estimate else (None, None)
        return ["-" if value is None else f"{value:,.{places}f}" for value in values]

    headings = [top for kind in kinds for top in (kind.capitalize().replace("_", "\n"), "exact")]
    cells = [
        [_name(row, best), *(cell for kind in kinds for cell in pair(row.cost_estimates.get(kind)))] for row in rows
    ]
    return table(["Cost per hour\nby kind", *headings], cells)


def _resource_tables(row: Outcome) -> Iterator[tuple[list[str], list[list[str]]]]:
    yield from _plant_tables(row)
    if row.crews:
        cells = [
            [name, simulated(crew.utilisation, 100, 3), simulated(crew.queue_hours_per_job, 1, 3)]
            for name, crew in row.crews.items()
        ]
        yield [f"Crew, {row.plan}", "Busy %", "Hours in queue per job"], cells
    if row.spares:
        headings = ["Jobs that\nwait %", "Stock-outs\nper year", "Hours in\nqueue per job", "Mean\nstock"]
        cells = [
            [name, *(simulated(value, 1 if index else 100, 3) for index, value in enumerate(vars(spare).values()))]
            for name, spare in row.spares.items()
        ]
        yield [f"Spare, {row.plan}", *headings], cells
    if late := late_table(row):
        yield late


def late_table(row: Outcome) -> tuple[list[str], list[list[str]]] | None:
    named = [*((f"service {name}", late) for name, late in row.late_services.items()), *row.late_tasks.items()]
    cells = [
        [
            name,
            *(
                f"{value:,.1f}"
                for value in (late.mean_hours.mean / 24, late.most_hours / 24, 100 * late.share_of_dates_missed)
            ),
        ]
        for name, late in named
        if late.most_hours or not math.isnan(late.mean_hours.mean)
    ]
    headings = [
        f"{'Work put off' if row.plant else 'Booked work'}, {row.plan}",
        "Days late\non average",
        "Days late\nat most",
        "Dates\nmissed %",
    ]
    return (headings, [[cell if cell != "nan" else "-" for cell in line] for line in cells]) if cells else None


def _by_mode(row: Outcome) -> str | None:
    hidden, every = any(outcome.unprotected for outcome in row.modes.values()), row.causes()
    if len(every) < 2 and not hidden:
        return None
    stopped = sum(outcome.stopped_per_1000h.mean for _, outcome in every)
    headings = [f"By mode, {row.plan}", "Cost per hour", "exact", "Share of\ncost %", "Share of\ndowntime %"]
    headings += ["Failures/1000 h", "exact", *(["Unprotected %", "exact"] if hidden else [])]

    def share(part: float, whole: float) -> str:
        return f"{100 * part / whole:.1f}" if whole > 0 else "-"

    cells = [
        [
            name,
            *(show(outcome.cost_per_hour, 1, 3) for show in (simulated, exact)),
            share(outcome.cost_per_hour.mean, row.cost_per_hour.mean),
            share(outcome.stopped_per_1000h.mean, stopped),
            *(show(getattr(outcome, "failures_per_1000h", None), 1, 3) for show in (simulated, exact)),
            *(show(getattr(outcome, "unprotected", None), 100, 3) for show in (simulated, exact) if hidden),
        ]
        for name, outcome in every
    ]
    return table(headings, cells)


def overloaded_crews(rows: Sequence[Outcome], shown: Outcome | None = None) -> Iterator[str]:
    """A sentence for each. Its figure is that of the row that is `shown`, if it is overloaded there."""
    for name in dict.fromkeys(name for row in rows for name in row.crews):
        if over := [row for row in rows if name in row.crews and row.crews[name].load >= 1]:
            row = shown if any(row is shown for row in over) and shown else over[0]
            which = "" if len(over) == len(rows) else f" in {listed(quoted(row.plan) for row in over)}"
            load, size = row.crews[name].load, row.fleet.crews[name].size
            yield (
                f"Crew {name} can never catch up with its work{which}. It is asked for {figure(load)} times the hours "
                "that it has, so assets queue and planned work is put off. "
                f"It needs a size of at least {math.floor(load * size) + 1}, or longer shifts."
            )


def few_outages(row: Outcome) -> Iterator[str]:
    if row.plant and has_few_outages(row) and row.plant.availability.exact is None:
        seen = f"only {counted(row.plant.outages_seen, 'outage')}" if row.plant.outages_seen else "no outage"
        yield (
            f'The runs of "{row.plan}" had {seen} in all, so the figure for its lost output is rough. Plans are ranked '
            "by an estimate from how often each asset stops. More --runs would measure it better."
        )


def what_always_stays(fleet: Fleet) -> Iterator[str]:
    kinds = {
        "the services": any(routine.is_service for routine in fleet.routines),
        "the mandatory tasks": any(mode.mandatory for mode in fleet.modes),
    }
    if kept := [name for name, is_there in kinds.items() if is_there]:
        yield f"Every plan includes {listed(kept)}, even running to failure."


def details(row: Outcome) -> str:
    """By mode, crew and spare, and the spread that a budget needs."""
    parts = [_by_mode(row), *(table(headings, cells) for headings, cells in _resource_tables(row))]
    parts += filter(None, [risk_table(row.risks, row.plan)])
    whole = "plant" if row.plant else "fleet"
    mean = with_currency(row.fleet.currency, about(row.cost_per_year.mean))
    yearly = [f"{opening_for(row)}, the {whole} costs {mean} a year on average."]
    if year := row.yearly:
        cost, share = year.cost, year.availability
        yearly.append(
            f"In eight years out of ten it costs between {about(cost.p10)} and {about(cost.p90)}, and its availability "
            f"lies between {percent(share.p10, 2)} and {percent(share.p90, 2)}. "
            f"A typical year costs {about(cost.p50)}, with an availability of {percent(share.p50, 2)}."
        )
    return blocks(*parts, sentences(yearly))


def event_log_note(row: Outcome) -> str:
    assert row.event_log is not None
    cut = (
        f" It is cut short, and leaves out the last {counted(row.event_log.cut, 'event')}." if row.event_log.cut else ""
    )
    return f'The event log is of run 1 of "{row.plan}", which cost {row.by_run.cost[0]:,.2f} in all.{cut}'
