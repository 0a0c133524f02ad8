"""A schedule's grid with each component's effective age, and the trade-off front."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rcmsim.reporting.plots.style import (
    BLUE,
    COLOURS,
    DASHES,
    GREY,
    ORANGE,
    THOUSANDS,
    canvas,
    in_money,
    label,
    mark_best,
    styled,
)
from rcmsim.schedules.planning import Planning
from rcmsim.schedules.pricing import MAINTAIN, REPLACE

if TYPE_CHECKING:
    from rcmsim.schedules.optimising import Schedule

_MOST_NAMED, _MOST_ROWS = 14, 60


def optimised_plot(result: Schedule) -> Figure:
    return _front_plot(result) if result.front else schedule_plot(result.planning, result.schedule)


@styled
def schedule_plot(planning: Planning, schedule: dict[str, str]) -> Figure:
    order = list(planning.rows.values())
    grid = planning.from_text(schedule)
    grid, ages = grid[order], planning.ages(grid)[order]
    tall = 0.7 + 0.2 * min(len(grid), _MOST_ROWS)
    figure, (actions, ageing) = canvas(2, tall + 4.2, sharex=True, height_ratios=[tall, 3])
    for action, marker, colour, name in ((MAINTAIN, "o", ORANGE, "Maintain"), (REPLACE, "s", BLUE, "Replace")):
        rows, periods = np.nonzero(grid == action)
        actions.plot(periods + 1, rows, marker, color=colour, markersize=7 if planning.periods < 70 else 3, label=name)
    names, step = [label(name, 24) for name in planning.rows], -(-len(grid) // _MOST_ROWS)
    actions.set(yticks=range(0, len(names), step), yticklabels=names[::step], ylim=(len(names) - 0.4, -0.6))
    actions.set_title(label(planning.fleet.name, 60))
    actions.legend(loc="upper left", bbox_to_anchor=(1, 1))
    times = np.repeat(np.arange(planning.periods + 1), 2)[1:]
    for index, (name, mode_ages) in enumerate(zip(names, ages, strict=True)):
        heights = planning.period * np.append(np.column_stack([mode_ages[:-1], mode_ages[:-1] + 1]), mode_ages[-1])
        named = {"color": COLOURS[index % 7], "linestyle": DASHES[index % 4], "label": name}
        ageing.plot(
            times, heights, linewidth=1.3, **(named if len(names) <= _MOST_NAMED else {"color": BLUE, "alpha": 0.3})
        )
    ageing.set(
        xlabel="End of period",
        ylabel=f"Effective age ({planning.unit})",
        xlim=(0, planning.periods + 0.5),
        ylim=(0, None),
    )
    ageing.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    if len(names) <= _MOST_NAMED:
        ageing.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


@styled
def _front_plot(result: Schedule) -> Figure:
    figure, axes = canvas(height=4.8)
    front, fleet = result.front or (), result.planning.fleet
    costs, reliabilities = np.array([(plan.cost, plan.reliability) for plan in front]).T
    proved = np.array([plan.proved for plan in front])
    axes.plot(costs, reliabilities, color=BLUE, linewidth=1)
    for shown, fill, name in ((proved, BLUE, "Proved"), (~proved, "white", "Not proved")):
        if shown.any():
            axes.plot(costs[shown], reliabilities[shown], "o", color=BLUE, markerfacecolor=fill, label=name)
    axes.plot(
        result.doing_nothing.cost,
        result.doing_nothing.reliability,
        "x",
        color=GREY,
        markersize=9,
        zorder=6,
        label="Doing nothing",
    )
    mark_best(axes, costs[0], reliabilities[0], "Cheapest")
    axes.set(
        title=label(fleet.name, 80),
        xlabel=in_money("Cost for each asset", fleet.currency),
        ylabel="Reliability (chance of no failure)",
    )
    axes.xaxis.set_major_formatter(THOUSANDS)
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.legend(loc="lower right")
    return figure
