"""Lines for one parameter, a map of the advised interval for two, the tornado, and bars for the global methods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from rcmsim.advice.data_uncertainty import DataUncertainty
from rcmsim.advice.sensitivity.factorial import Factorial
from rcmsim.advice.sensitivity.grid import Sensitivity
from rcmsim.advice.sensitivity.parameters import Parameter
from rcmsim.advice.sensitivity.points import Point
from rcmsim.advice.sensitivity.sobol import Sobol
from rcmsim.common.words import percent, plain
from rcmsim.reporting.plots.style import BLUE, GREY, ORANGE, RED, THOUSANDS, canvas, in_money, label, mark_best, styled
from rcmsim.reporting.text.sensitivity import path_in_words
from rcmsim.reporting.text.sensitivity_tables import OUTPUTS, advised_text, value_text

_MOST_BARS = 20


@styled
def sensitivity_plot(result: Sensitivity | Sobol | Factorial | DataUncertainty) -> Figure:
    if isinstance(result, Sobol):
        return _sobol(result)
    if isinstance(result, Factorial):
        return _effects(result)
    if isinstance(result, DataUncertainty):
        return _chances(result)
    if result.tornado:
        return _tornado(result)
    return _lines(result) if len(result.parameters) == 1 else _map(result)


def _axis(parameter: Parameter) -> str:
    key = parameter.path.rpartition(".")[2].casefold()
    unit = "h" if key in ("wait", "duration", "lead_time") else "per hour" if key.endswith("_rate") else None
    unit = "times its present value" if parameter.scaled else parameter.unit or unit
    return label(path_in_words(parameter.path), 50) + (f" ({unit})" if unit else "")


def _named_rows(axes: Any, names: list[str]) -> Any:
    places = np.arange(len(names))
    axes.set(yticks=places, yticklabels=names, ylim=(max(len(names), 1) - 0.4, -0.6))
    axes.grid(axis="y", visible=False)
    return places


def _advised_plans(points: Sequence[Point]) -> tuple[list[str], list[int]]:
    """The plans that are advised anywhere, in the order of the rows, and each point's place among them."""
    rows = [-1 if point.advised_index is None else point.advised_index for point in points]
    names = {row: advised_text(point) for row, point in zip(rows, points, strict=True)}
    order = sorted(names)
    return [names[row] for row in order], [order.index(row) for row in rows]


def _lines(result: Sensitivity) -> Figure:
    figure, (cost, best) = canvas(2, 6.2, sharex=True, height_ratios=[3, 2])
    parameter = result.parameters[0]
    order = np.argsort(parameter.values) if parameter.numbers else np.arange(len(parameter.values))
    points = [result.points[i] for i in order]
    at: Any = parameter.numbers or [label(str(value), 20) for value in parameter.values]
    least = np.array([point.cost if point.advised else np.nan for point in points])
    keeping = [point.ranked_costs[result.base.followed_index] for point in points]
    cost.plot(at, keeping, "--", color=ORANGE, label=f"Keeping {result.base.followed.plan}")
    cost.plot(at, least, "o-", color=BLUE, markersize=4, label="The advice at each value")
    plans, places = _advised_plans(points)
    if unsafe := [(x, y) for x, y, point in zip(at, keeping, points, strict=True) if not point.today_is_allowed]:
        cost.plot(*zip(*unsafe, strict=True), "X", color="black", label="A limit is missed or unknown")
    best.plot(at, places, "o", color=BLUE)
    best.set(yticks=range(len(plans)), yticklabels=plans, ylim=(-0.5, len(plans) - 0.5))
    for index, switch in enumerate(result.advised_switches):
        cost.axvline(switch.value, color=RED, linestyle=":", label=None if index else "The advice changes")
        best.axvline(switch.value, color=RED, linestyle=":")
    cost.set(ylabel=in_money("Cost per hour", result.currency))
    best.set(xlabel=_axis(parameter), ylabel="Advised interval")
    if parameter.numbers:
        best.xaxis.set_major_formatter(THOUSANDS)
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def _map(result: Sensitivity) -> Figure:
    figure, axes = canvas(height=5.6)
    down, across = result.parameters
    plans, places = _advised_plans(result.points)
    cells = np.array(places).reshape(len(down.values), -1)
    colours = matplotlib.colormaps["cividis"].resampled(max(len(plans), 2))
    axes.imshow(cells, cmap=colours, vmin=-0.5, vmax=colours.N - 0.5, origin="lower", aspect="auto")
    for axis, parameter in ((axes.xaxis, across), (axes.yaxis, down)):
        ticks = range(0, len(parameter.values), -(-len(parameter.values) // 10))
        axis.set_ticks(ticks, [label(value_text(parameter.values[i]), 16) for i in ticks])
        axis.set_label_text(_axis(parameter))
    axes.set_title("The advised interval")
    axes.grid(visible=False)
    today = result.base.followed.plan
    names = [f"{plan} (today's)" if plan == today else plan for plan in plans]
    keys = [Patch(color=colours(i), label=name) for i, name in enumerate(names)]
    axes.legend(handles=keys[:: -(-len(keys) // 24)], loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _tornado(result: Sensitivity) -> Figure:
    bars, base = (result.tornado or ())[:_MOST_BARS], result.base.cost
    figure, axes = canvas(height=1.8 + 0.3 * len(bars))
    names = [
        f"{label(path_in_words(bar.parameter), 38)}, "
        f"{' to '.join(value_text(end.values[bar.parameter]) for end in (bar.low, bar.high))}"
        for bar in bars
    ]
    places = _named_rows(axes, [label(name, 60) for name in names])
    for shift, side, colour in ((-0.2, "low", BLUE), (0.2, "high", ORANGE)):
        costs = np.array([getattr(bar, f"cost_at_{side}") for bar in bars])
        axes.barh(places + shift, costs - base, 0.4, left=base, color=colour, label=f"At the {side} value")
        moved = np.array([getattr(bar, side).advised_index != result.base.advised_index for bar in bars])
        axes.plot(
            costs[moved],
            places[moved] + shift,
            "D",
            color="black",
            markersize=4,
            label="The advice changes" if shift > 0 else None,
        )
        unsafe = np.array([not getattr(bar, side).today_is_allowed for bar in bars]) & moved
        if unsafe.any():
            text = None if any(line.get_marker() == "X" for line in axes.lines) else "A limit is missed"
            axes.plot(costs[unsafe], places[unsafe] + shift, "X", color=RED, markersize=9, label=text)
    axes.axvline(base, color=GREY, linewidth=1)
    axes.set(xlabel=in_money("Cost per hour", result.currency), title=f"Keeping {result.base.followed.plan}")
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def _sobol(result: Sobol) -> Figure:
    outputs = {name: indices[:_MOST_BARS] for name, indices in result.indices.items() if indices} or {
        "cost_per_hour": ()
    }
    figure, panels = canvas(len(outputs), 1 + sum(1.2 + 0.28 * len(index) for index in outputs.values()), squeeze=False)
    for axes, (output, indices) in zip(panels[:, 0], outputs.items(), strict=True):
        places = _named_rows(axes, [label(path_in_words(index.parameter)) for index in indices])
        for shift, key, colour, name in ((-0.2, "first_order", BLUE, "Alone"), (0.2, "total", ORANGE, "In all")):
            shares = [getattr(index, key) for index in indices]
            errors = np.nan_to_num([share.high - share.estimate for share in shares])
            axes.barh(
                places + shift,
                [share.estimate for share in shares],
                0.4,
                xerr=errors,
                color=colour,
                ecolor=GREY,
                label=name,
            )
        axes.set(xlabel=f"Share of the variance of the {OUTPUTS[output]}, with {percent(result.confidence)} intervals")
    panels[0, 0].legend(loc="lower right")
    return figure


def _effects(result: Factorial) -> Figure:
    effects = result.effects[:_MOST_BARS]
    figure, axes = canvas(height=1.6 + 0.36 * len(effects))
    places = _named_rows(
        axes, ["\nwith ".join(label(path_in_words(path)) for path in effect.factors) for effect in effects]
    )
    for size, colour, name in ((1, BLUE, "Main effect"), (2, ORANGE, "Interaction")):
        axes.barh(
            places, [effect.effect * (len(effect.factors) == size) for effect in effects], color=colour, label=name
        )
    axes.axvline(0, color=GREY, linewidth=1)
    axes.tick_params(axis="y", labelsize=8.5)
    axes.set(xlabel=f"Change in the {OUTPUTS[result.response]}, from low to high")
    axes.xaxis.set_major_formatter(THOUSANDS)
    axes.legend(loc="lower right")
    return figure


def _chances(result: DataUncertainty) -> Figure:
    figure, (chance, regret) = canvas(2, 5.6, sharex=True)
    rows, places = result.candidates, np.arange(len(result.candidates))
    chance.bar(places, [100 * row.probability_best for row in rows], color=BLUE)
    chance.set(ylabel="Chance of being best (%)", ylim=(0, 105), title="What the data leave in doubt")
    regret.plot(places, [row.expected_regret for row in rows], "o", color=BLUE)
    if result.is_advised:
        mark_best(regret, [row.interval for row in rows].index(result.advised), result.expected_regret, "Advised")
    ticks = places[:: -(-len(rows) // 12)]
    regret.set(xticks=ticks, xticklabels=[plain(at) if (at := rows[i].interval) else "no task" for i in ticks])
    regret.set(xlabel=f"Interval ({result.unit})", ylabel="Expected regret per hour")
    if result.is_advised:
        regret.legend()
    return figure
