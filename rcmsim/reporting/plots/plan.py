"""The four plans side by side, and the steps from the plan as written to the proposed one."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rcmsim.advice.plan.result import Plan
from rcmsim.advice.risk import status_of
from rcmsim.common.words import about, figure
from rcmsim.model.limits import MISSED, UNKNOWN
from rcmsim.reporting.plots.style import BLUE, GREEN, GREY, RED, THOUSANDS, canvas, in_money, label, styled

_MARKS = {MISSED: ", misses a limit", UNKNOWN: ", a limit is unknown"}


@styled
def plan_plot(result: Plan) -> Figure:
    steps = len(result.savings)
    if steps:
        picture, (plans, savings) = canvas(2, 3.8 + 0.45 * steps, height_ratios=[2.0, 0.6 + 0.45 * steps])
        _savings(savings, result)
        savings.set(title="Where the saving comes from", xlabel=in_money("Saving in a year", result.currency))
    else:
        picture, plans = canvas(1, 2.8)
    _plans(plans, result)
    plans.set(title=label(result.scenario, 50), xlabel=in_money("Cost per hour", result.currency))
    return picture


def _plans(axes: Any, result: Plan) -> None:
    costs = [row.cost_per_hour for row in result.results]
    means = np.array([cost.mean for cost in costs])
    errors = np.abs(np.array([(cost.low or cost.mean, cost.high or cost.mean) for cost in costs]).T - means)
    bars = axes.barh(range(len(costs)), means, 0.65, xerr=errors, capsize=3, color=[BLUE, *["#BBBBBB"] * 3])
    words = [figure(row.cost_per_hour.mean) + _MARKS.get(status_of(row.risks), "") for row in result.results]
    axes.bar_label(bars, words, padding=5, fontsize=9)
    _finish(axes, [row.plan for row in result.results], min(means.min(), 0.0), (means + errors[1]).max(), 0.5)


def _savings(axes: Any, result: Plan) -> None:
    """Each bar starts where the one before it ends."""
    amounts = np.array([saving.per_year for saving in result.savings])
    ends = np.cumsum(amounts)
    widths, starts = np.append(amounts, ends[-1]), np.append(ends - amounts, 0.0)
    colours = [*(GREEN if amount > 0 else RED for amount in amounts), BLUE]
    axes.barh(range(len(widths)), widths, 0.65, left=starts, color=colours)
    for place, (start, width) in enumerate(zip(starts, widths, strict=True)):
        at = max(start, start + width), place
        axes.annotate(about(width), at, xytext=(4, 0), textcoords="offset points", va="center", fontsize=9)
    axes.axvline(0, color=GREY, linewidth=0.8)
    names = ["\n".join(textwrap.wrap(label(saving.change, 84), 48)) for saving in result.savings]
    _finish(axes, [*names, "In all"], min(ends.min(), 0.0), max(ends.max(), 0.0), 0.25)
    axes.tick_params(axis="y", labelsize=8.5)


def _finish(axes: Any, names: list[str], low: float, high: float, room: float) -> None:
    axes.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.4, -0.6))
    axes.set_xlim(low - 0.02 * (high - low) * (low < 0), high + room * (high - low or 1.0))
    axes.xaxis.set_major_formatter(THOUSANDS)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.grid(axis="y", visible=False)
