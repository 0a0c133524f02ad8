"""The probability plot, the cumulative failures of a history, and the Pareto chart."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from rcmsim.common.tolerances import ROUNDING
from rcmsim.common.words import percent, plain
from rcmsim.lifetimes.distributions import Distribution, Weibull
from rcmsim.lifetimes.nonparametric import share_failed
from rcmsim.lifetimes.processes import expected_count, running_count
from rcmsim.lifetimes.summary import LifeFits
from rcmsim.lifetimes.trend import Trend
from rcmsim.records.history import History
from rcmsim.records.life_data import LifeData
from rcmsim.records.orders.pareto import VITAL_SHARE, Pareto
from rcmsim.reporting.plots.style import BLUE, COLOURS, DASHES, GREY, ORANGE, SKY, THOUSANDS, canvas, label, styled

_MOST_POINTS, _MOST_BARS = 600, 25
_SHARES = np.array([1e-4, 1e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999])


def _weibull_paper(share: Any) -> Any:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(-np.log1p(-share))


@styled
def probability_plot(
    data: LifeData,
    models: Mapping[str, Distribution],
    best: str,
    title: str,
    unit: str | None = None,
    *,
    quickly: bool = False,
) -> Figure:
    """On Weibull paper, where a Weibull life is a straight line whose slope is its shape."""
    ages, shares, method = share_failed(data, quickly=quickly) if data.failures else (np.empty(0), np.empty(0), "")
    shown = np.flatnonzero((shares > 1e-9) & (shares < 1 - ROUNDING))
    shown = shown[np.unique(np.linspace(0, len(shown) - 1, min(len(shown), _MOST_POINTS)).astype(int))]
    figure, axes = canvas(height=5)
    heights = _weibull_paper(shares[shown]) if len(shown) else np.array([-1.0])
    if not data.failures:
        ages, heights = models[best].quantile(np.array([0.02, 0.9])), _weibull_paper(np.array([0.02, 0.9]))
    margin = max(1.05, (ages[-1] / ages[0]) ** 0.1) if len(ages) > 1 else 3
    span = np.geomspace(ages[0] / margin, max(ages[-1], data.oldest) * margin, 150)
    for index, (family, model) in enumerate(sorted(models.items(), key=lambda item: item[0] != best)):
        style = {
            "color": COLOURS[index % len(COLOURS)],
            "linestyle": DASHES[index % 4],
            "linewidth": 2.2 if family == best else 1.1,
        }
        axes.plot(
            span,
            _weibull_paper(model.failed_by(span)),
            label=f"{family} (to use)" if family == best and len(models) > 1 else family,
            **style,
        )
    if data.failures:
        axes.plot(ages[shown], heights[: len(shown)], "o", color="black", markersize=4, label=f"{method} estimate")
    axes.set(xscale="log", xlim=span[[0, -1]], title=label(title, 80), ylabel="Failed (%), on the Weibull scale")
    axes.set(yticks=_weibull_paper(_SHARES), yticklabels=[plain(100 * share) for share in _SHARES])
    axes.set(
        ylim=(heights.min() - 0.7, heights.max() + 0.7), xlabel=f"Age ({unit or 'in the unit of the data'}), log scale"
    )
    reach = span[-1] / span[0]
    axes.xaxis.set_major_locator(MaxNLocator(7) if reach < 6 else LogLocator(subs=(1, 2, 5) if reach < 500 else (1,)))
    axes.xaxis.set_major_formatter(THOUSANDS)
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="best")
    return figure


def fits_plot(result: LifeFits, title: str) -> Figure:
    guessed = {"the guess": Weibull(**result.guess.parameters)} if result.guess else {}
    return probability_plot(result.records, result.models | guessed, next(iter(result.life)), title, result.unit)


def trend_plot(result: Trend, title: str) -> Figure:
    names = {"mle": "maximum likelihood", "least_squares": "least squares"}
    curves = {f"{family}, {names[method]}": curve for (family, method), curve in result.curves.items()}
    return history_plot(result.history, curves, title, result.unit)


@styled
def history_plot(history: History, curves: Mapping[str, Distribution], title: str, unit: str | None = None) -> Figure:
    figure, axes = canvas(height=5)
    ages, counts = running_count(history)
    span = np.linspace(0, history.ends.max(), 150)
    axes.step([0, *ages, span[-1]], [0, *counts, counts[-1]], where="post", color="black", label="Observed")
    for index, (name, curve) in enumerate(curves.items()):
        axes.plot(span, expected_count(history, curve, span), DASHES[index % 2], color=COLOURS[index // 2], label=name)
    axes.set(
        title=label(title, 80), xlabel=f"Age ({unit or 'in the unit of the data'})", xlim=(0, None), ylim=(0, None)
    )
    axes.set(ylabel="Cumulative failures per unit" if len(history.units) > 1 else "Cumulative failures")
    axes.xaxis.set_major_formatter(THOUSANDS)
    axes.legend()
    return figure


@styled
def pareto_plot(result: Pareto, title: str) -> Figure:
    rows = result.rows[:_MOST_BARS]
    figure, axes = canvas(height=1.8 + 0.26 * len(rows))
    places, few = np.arange(len(rows)), len(result.vital_few)
    bars = axes.barh(
        places, [getattr(row, result.by) for row in rows], color=[BLUE if at < few else SKY for at in places]
    )
    axes.set(yticks=places, yticklabels=[label(row.name, 32) for row in rows], ylim=(len(rows) - 0.4, -0.6))
    axes.set(
        xlabel={"count": "Work orders", "downtime": "Downtime (h)", "cost": "Cost (in the currency of the data)"}[
            result.by
        ]
    )
    axes.xaxis.set_major_formatter(THOUSANDS)
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.grid(axis="y", visible=False)
    top = axes.twiny()
    line = top.plot([100 * row.cumulative for row in rows], places, "o-", color=ORANGE, markersize=4)
    top.axvline(100 * VITAL_SHARE, color=GREY, linestyle=":", linewidth=1)
    rest = f", the first {len(rows)} of {len(result.rows):,}" if len(result.rows) > len(rows) else ""
    top.set(xlim=(0, 105), xlabel="Cumulative share (%)", title=label(title, 45) + rest)
    top.grid(visible=False)
    figure.legend(
        [bars[0], *line], [f"The first {percent(VITAL_SHARE)}", "Cumulative share"], loc="outside lower center", ncols=2
    )
    return figure
