"""The tables of simulated plans, which several commands and the report share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from rcmsim.advice.risk import status_of
from rcmsim.common.words import about, counted, figure, mtbf_in_words, percent, plain
from rcmsim.model.fleet import Fleet
from rcmsim.model.limits import MET, MISSED, UNKNOWN, Risk
from rcmsim.model.work import KINDS
from rcmsim.reporting.text.risk import digits_for
from rcmsim.reporting.text.terminal import blocks, sentences, table, with_margin, wrapped
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.outcome import Outcome
from rcmsim.study.units import YEAR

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
    return sentences(
        [
            f"{fleet.name}: {counted(fleet.size, 'asset')}, {span_of(fleet)}, {counted(runs, 'run')}, "
            f"seed {fleet.simulation.seed}, {engine} engine.",
            f"Hours are operating hours, and ± is a {percent(fleet.simulation.confidence)} confidence interval.{money}",
        ]
    )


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
    return table(headings, ([_name(row, best), *main_cells(row)] for row in rows))


RISK_HEADINGS = ["Limit", "Status", "MTBF", "Tolerable MTBF", "Method"]


def risk_cells(risks: Sequence[Risk]) -> list[list[str]]:
    """A covered mode that only shares its cover's verdict is left out."""
    by_mode = {risk.mode: risk for risk in risks}

    def repeats(risk: Risk) -> bool:
        cover = by_mode.get(risk.covered_by or "")
        return cover is not None and (cover.status, cover.tolerable_mtbf) == (risk.status, risk.tolerable_mtbf)

    return [
        [
            risk.mode,
            risk.status + (", to be redesigned" if risk.redesign and risk.status != MET else ""),
            mtbf_in_words(risk.mtbf, risk.unit, digits_for(risk.mtbf, risk.tolerable_mtbf)),
            mtbf_in_words(risk.tolerable_mtbf, risk.unit, 5),
            (risk.method or "-").partition(",")[0],
        ]
        for risk in risks
        if not repeats(risk)
    ]


def risk_table(risks: Sequence[Risk], plan: str | None = None) -> str | None:
    first = f"Limits, {plan}" if plan else "Limits"
    return table([first, *RISK_HEADINGS[1:]], risk_cells(risks), left=2) if risks else None


def legend(rows: Sequence[Outcome], advised: Outcome | None) -> str | None:
    marks = {status_of(row.risks) for row in rows}
    parts = [f"{mark} {meaning}" for status, (mark, meaning) in _MARKS.items() if status in marks]
    if parts and advised is not None:
        parts.insert(0, "* is advised")
    return f"{'; '.join(parts)}." if parts else None


def main_cells(row: Outcome) -> list[str]:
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


def resource_tables(row: Outcome) -> Iterator[tuple[list[str], list[list[str]]]]:
    def cells(outcomes: Mapping[str, object]) -> list[list[str]]:
        """The first figure of a crew or a spare is a share."""
        return [
            [name, *(simulated(value, 1 if index else 100, 3) for index, value in enumerate(vars(outcome).values()))]
            for name, outcome in outcomes.items()
        ]

    if row.crews:
        yield [f"Crew, {row.plan}", "Busy %", "Hours in queue per job"], cells(row.crews)
    if row.spares:
        headings = ["Jobs that\nwait %", "Stock-outs\nper year", "Hours in\nqueue per job", "Mean\nstock"]
        yield [f"Spare, {row.plan}", *headings], cells(row.spares)


def details(row: Outcome) -> str:
    """By mode, crew and spare, and the spread that a budget needs."""
    parts = []
    if len(row.modes) > 1 or any(outcome.unprotected for outcome in row.modes.values()):
        hidden = any(outcome.unprotected for outcome in row.modes.values())
        headings = [
            f"By mode, {row.plan}",
            "Cost per hour",
            "exact",
            "Failures/1000 h",
            "exact",
        ]
        if hidden:
            headings += ["Unprotected %", "exact"]
        cells = [
            [
                name,
                *(show(outcome.cost_per_hour, 1, 3) for show in (simulated, exact)),
                *(show(outcome.failures_per_1000h, 1, 3) for show in (simulated, exact)),
                *(show(outcome.unprotected, 100, 3) for show in (simulated, exact) if hidden),
            ]
            for name, outcome in sorted(row.modes.items(), key=lambda item: -item[1].cost_per_hour.mean)
        ]
        parts.append(table(headings, cells))
    parts += [table(headings, cells) for headings, cells in resource_tables(row)]
    parts += filter(None, [risk_table(row.risks, row.plan)])
    if year := row.yearly:
        costs = ", ".join(about(value) for value in vars(year.cost).values())
        shares = ", ".join(percent(value, 2) for value in vars(year.availability).values())
        parts.append(wrapped(f"A year of the fleet, {row.plan} (P10, P50, P90): cost {costs}; availability {shares}."))
    return blocks(*parts)


def event_log_note(row: Outcome) -> str:
    assert row.event_log is not None
    cut = f" It is cut short: {row.event_log.cut:,} more events did not fit." if row.event_log.cut else ""
    return f'The event log is of run 1 of "{row.plan}", which cost {row.by_run.cost[0]:,.2f} in all.{cut}'
