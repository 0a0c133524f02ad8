"""Cost and availability against the interval, or from plan to plan."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rcmsim.advice.evaluate import Evaluation
from rcmsim.advice.risk import is_allowed, status_of
from rcmsim.common.words import percent
from rcmsim.model.limits import MISSED, UNKNOWN
from rcmsim.reporting.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    THOUSANDS,
    canvas,
    in_money,
    label,
    mark_best,
    styled,
)
from rcmsim.simulation.estimates import Estimate
from rcmsim.simulation.outcome import Outcome
from rcmsim.theory.fleet_totals import exact_values

_DOWNTIME = ("scheduled_downtime", "emergency_downtime", "lost_output")
_NEARLY_FLAT = 0.97
"""The least cost over the greatest. Drawing the parts of such a curve would flatten it altogether."""


def _band(estimates: Sequence[Estimate], scale: float) -> Any:
    return scale * np.array([[estimate.mean, estimate.low, estimate.high] for estimate in estimates], dtype=float).T


def _against_interval(
    axes: Any, result: Evaluation, pick: Callable[[Outcome], Estimate], scale: float, curve: tuple[Any, Any] | None
) -> None:
    *rows, last = result.results
    at, (mean, low, high) = [row.interval for row in rows], _band([pick(row) for row in rows], scale)
    axes.fill_between(at, low, high, color=BLUE, alpha=0.25, linewidth=0, label=f"{percent(result.confidence)} band")
    axes.plot(at, mean, "o" if curve else "o-", color=BLUE, markersize=5, label="Simulated")
    if curve:
        axes.plot(curve[0], scale * np.array(curve[1], dtype=float), color=BLUE, linewidth=1.3, label="Exact")
    without = last.plan.capitalize() + ("" if is_allowed(last.risks) else ", ruled out")
    axes.axhline(scale * pick(last).value, color=GREY, linestyle="--", linewidth=1, label=without)
    axes.xaxis.set_major_formatter(THOUSANDS)


def _mark_limits(axes: Any, rows: Sequence[Outcome], xs: Any, ys: Any) -> None:
    for status, marker, text in ((MISSED, "X", "Misses a limit"), (UNKNOWN, "s", "Limit not known")):
        if points := [(x, y) for row, x, y in zip(rows, xs, ys, strict=True) if status_of(row.risks) == status]:
            axes.plot(*np.array(points).T, marker, color="black", markersize=7, zorder=4, label=text)


@styled
def evaluation_plot(result: Evaluation) -> Figure:
    *rows, _ = result.results
    if len(rows) < 2:
        advised = result.advised.plan if result.advised else None
        return plans_plot(result.results, advised, result.scenario, result.currency, result.confidence)
    figure = Figure(figsize=(8, 7), layout="constrained")
    draw_curves(figure, result)
    return figure


def draw_curves(figure: Any, result: Evaluation) -> None:
    *rows, _ = result.results
    cost, availability = figure.subplots(2, 1, sharex=True, height_ratios=[3, 2])
    at, fleet = np.array([row.interval for row in rows]), result.fleet
    curves: list[Any] = [None, None]
    if all(row.cost_per_hour.exact is not None for row in rows):
        mode = next(mode for mode in fleet.modes if any(task.id == result.task for task in mode.tasks))
        shared = any(task.clock == "asset" for task in mode.tasks) and len(fleet.modes) > 1  # so the curve has spikes
        fine = at if shared else np.union1d(at, np.linspace(at[0], at[-1], 100 if len(fleet.modes) < 30 else 25))
        values = [exact_values(fleet.with_mode(mode.at(result.task or "", x))) for x in fine.tolist()]
        curves = [(fine, [exact.cost for exact in values]), (fine, [exact.availability for exact in values])]
    _against_interval(cost, result, lambda row: row.cost_per_hour, 1, curves[0])
    _against_interval(availability, result, lambda row: row.availability, 100, curves[1])
    downtime = np.array([sum(row.costs.get(kind, 0.0) for kind in _DOWNTIME) for row in rows])
    total = np.array([row.cost_per_hour.mean for row in rows])
    if downtime.any() and total.min() < _NEARLY_FLAT * total.max():
        cost.plot(
            at,
            total - downtime,
            "-.",
            color=GREEN,
            linewidth=1.3,
            label="Of which all else" if fleet.plant else "Of which maintenance",
        )
        cost.plot(
            at,
            downtime,
            ":",
            color=ORANGE,
            linewidth=1.8,
            label=f"Of which {'lost output' if fleet.plant else 'downtime'}",
        )
    best = result.advised or result.best
    _mark_limits(cost, rows, at, [row.cost_per_hour.mean for row in rows])
    if result.advised:
        mark_best(cost, best.interval or at[-1], best.cost_per_hour.value, f"Advised, {best.plan}")
    cost.set(title=label(result.scenario, 80), ylabel=in_money("Cost per hour", result.currency))
    if cost.get_ylim()[0] < 0.5 * cost.get_ylim()[1] and best.cost_per_hour.mean > 0:
        cost.set_ylim(bottom=0)
    availability.set(xlabel=f"Interval of {label(result.task or '')} ({result.unit})", ylabel="Availability (%)")
    low, high = availability.get_ylim()
    availability.set_ylim(top=min(high, 100 + min(0.05, (100 - low) / 10)) if low < 100 else high)
    figure.legend(*cost.get_legend_handles_labels(), loc="outside lower center", ncols=4)


@styled
def plans_plot(rows: Sequence[Outcome], advised: str | None, title: str, currency: str, confidence: float) -> Figure:
    figure, pair = canvas(2, 2.8 + 0.6 * len(rows))
    places = np.arange(len(rows))
    for axes, name, scale in zip(pair, ("cost_per_hour", "availability"), (1, 100), strict=True):
        estimates = [getattr(row, name) for row in rows]
        mean, low, high = _band(estimates, scale)
        errors = np.abs(np.nan_to_num([mean - low, high - mean]))
        axes.errorbar(
            mean,
            places,
            xerr=errors,
            fmt="o",
            color=BLUE,
            capsize=4,
            label=f"Simulated, {percent(confidence)} interval",
        )
        if any(estimate.exact is not None for estimate in estimates):
            axes.plot(
                scale * np.array([estimate.exact for estimate in estimates], dtype=float),
                places,
                "|",
                color=ORANGE,
                markersize=18,
                markeredgewidth=2,
                label="Exact",
            )
        axes.set(yticks=places, yticklabels=[label(row.plan) for row in rows], ylim=(len(rows) - 0.4, -0.6))
    _mark_limits(pair[0], rows, [row.cost_per_hour.mean for row in rows], places)
    for place, row in enumerate(rows):
        if row.plan == advised:
            mark_best(pair[0], row.cost_per_hour.value, place - 0.3, "Advised")
    pair[0].set(title=label(title, 80), xlabel=in_money("Cost per hour", currency))
    pair[1].set(xlabel="Availability (%)")
    figure.legend(*pair[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
