"""The spend by year, and the parts that put the most money at risk."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rcmsim.advice.forecast.forecasting import Forecast
from rcmsim.common.words import chance_in_words
from rcmsim.reporting.plots.style import BLUE, GREY, ORANGE, RED, THOUSANDS, canvas, in_money, label, styled
from rcmsim.reporting.text.forecast import MOST_PARTS_SHOWN, each_of


@styled
def forecast_plot(result: Forecast) -> Figure:
    shown = min(len(result.due), MOST_PARTS_SHOWN)
    figure, (by_year, parts) = canvas(2, 5.2 + 0.27 * shown, height_ratios=[3.4, 0.5 + 0.27 * shown])
    _by_year(by_year, result)
    start = f", counted from {result.years[0].starts}" if result.years[0].starts else ""
    by_year.set(
        title=label(result.scenario, 80), xlabel=f"Year{start}", ylabel=in_money("At today's prices", result.currency)
    )
    _parts(parts, result)
    parts.set_title(f"Parts at risk, with the chance of failing within {result.within} if left alone")
    parts.set_xlabel(in_money("Expected loss", result.currency))
    return figure


def _by_year(axes: Any, result: Forecast) -> None:
    years = [year.year for year in result.years]
    spend, p10, p90, cost = np.array([(y.spend.mean, y.spend.p10, y.spend.p90, y.cost.mean) for y in result.years]).T
    axes.bar(years, spend, 0.6, color=BLUE, label="Spend")
    if (cost > spend).any():
        axes.bar(years, cost - spend, 0.6, bottom=spend, color=ORANGE, alpha=0.45, label="Downtime and other losses")
    middle = (p10 + p90) / 2
    axes.errorbar(years, middle, p90 - middle, fmt="none", color="black", capsize=4, label="P10 to P90 of the spend")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(THOUSANDS)
    axes.set_xlim(0.4, len(years) + 0.6)
    axes.set_ylim(top=1.18 * max(cost.max(), p90.max(), 1.0))
    axes.grid(axis="x", visible=False)
    axes.legend(loc="upper center", ncols=3)


def _parts(axes: Any, result: Forecast) -> None:
    parts = result.due[:MOST_PARTS_SHOWN]
    places, colours = np.arange(len(parts)), [RED if part.due_in_days == 0 else GREY for part in parts]
    bars = axes.barh(places, [part.expected_loss for part in parts], 0.65, color=colours)
    overdue = (", overdue" if part.due_in_days == 0 else "" for part in parts)
    words = [chance_in_words(part.chance_of_failure) + late for part, late in zip(parts, overdue, strict=True)]
    axes.bar_label(bars, words, padding=4, fontsize=9)
    axes.set(
        yticks=places, yticklabels=[f"{label(part.asset, 14)}: {label(part.mode, 22)}{each_of(part)}" for part in parts]
    )
    axes.set(ylim=(len(parts) - 0.4, -0.6), xlim=(0, 1.25 * max(parts[0].expected_loss, 1.0)))
    axes.xaxis.set_major_formatter(THOUSANDS)
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.grid(axis="y", visible=False)
