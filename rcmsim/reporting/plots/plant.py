"""A plant's block diagram, with each group's share of the lost output."""

from __future__ import annotations

import math
from typing import Any

from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from rcmsim.advice.evaluate import Evaluation
from rcmsim.common.words import figure, percent, plain
from rcmsim.model.plant import Group
from rcmsim.reporting.plots.blocks import BOX_HEIGHT, BOX_WIDTH, Drawing, Point, drawing_of
from rcmsim.reporting.plots.fleet import draw_curves
from rcmsim.reporting.plots.style import GREY, ORANGE, label, styled
from rcmsim.reporting.text.evaluate import shown_row
from rcmsim.reporting.text.outcome_tables import duty_in_words
from rcmsim.simulation.outcome import GroupOutcome, Outcome

_WIDTH, _MARGIN, _TITLE, _CURVES = 8.0, 0.15, 0.7, 7.0
_FEWEST_ACROSS, _LARGEST = 4, 60.0
"""A diagram of more inches than that is drawn smaller."""


def plant_plot(result: Evaluation) -> Figure:
    """With the cost against the interval beneath it, if several were tried."""
    return block_diagram(shown_row(result), result if len(result.results) > 2 else None)


@styled
def block_diagram(row: Outcome, sweep: Evaluation | None = None) -> Figure:
    has_curves = sweep is not None
    assert row.fleet.plant
    drawing = drawing_of(row.fleet.plant, max(_FEWEST_ACROSS, round(math.sqrt(len(row.groups) / 1.5))))
    scale = min(1.0, _LARGEST / max(drawing.width, drawing.height))
    width, height = max(scale * drawing.width + 2 * _MARGIN, _WIDTH), scale * drawing.height + _TITLE + 2 * _MARGIN
    picture = Figure(figsize=(width, height + _CURVES * has_curves), layout="constrained")
    panels: Any = picture.subfigures(2, 1, height_ratios=[height, _CURVES]) if has_curves else [picture]
    _draw(panels[0].subplots(), drawing, row, scale)
    panels[0].suptitle(f"{label(row.fleet.name, 60)}, {row.plan}\n{_summary(row)}", fontsize=11)
    if sweep:
        draw_curves(panels[1], sweep)
    return picture


def _available(share: float) -> str:
    """With enough figures to tell it from 100 %."""
    digits = min(max(1 - math.floor(math.log10(max(1 - share, 1e-9))), 3), 8)
    return f"{plain(100 * share, digits)} %"


def _summary(row: Outcome) -> str:
    assert row.plant
    if not row.plant.losses:
        return "No output was lost in the simulation"
    outages = figure(row.plant.outages_per_year.mean, 2)
    return f"At full output {_available(row.plant.availability.mean)} of the time, with {outages} outages a year"


def _draw(axes: Any, drawing: Drawing, row: Outcome, scale: float) -> None:
    plant = row.fleet.plant
    assert plant
    for line in drawing.lines:
        axes.plot(*zip(*line, strict=True), color=GREY, linewidth=1.2 * scale, solid_joinstyle="miter")
    for text, (x, y) in drawing.captions:
        axes.text(x, y, text, ha="center", va="center", fontsize=8.5 * scale, color=GREY, style="italic")
    largest = max(group.share_of_loss for group in row.groups.values()) or 1.0
    for name, corner in drawing.boxes.items():
        own = row.groups[name]
        is_helped = len(plant.pools[plant.pool_of[name]]) > 1 and not plant.groups[name].backup_for
        _box(axes, corner, plant.groups[name], own, own.share_of_loss / largest, scale, is_helped)
    axes.set(xlim=(-0.05, drawing.width + 0.05), ylim=(drawing.height + 0.05, -0.05), aspect="equal")
    axes.set_axis_off()


def _box(
    axes: Any, corner: Point, group: Group, own: GroupOutcome, depth: float, scale: float, is_helped: bool
) -> None:
    style = "--" if group.backup_for else "-"
    shade = to_rgba(ORANGE, 0.75 * depth)
    axes.add_patch(Rectangle(corner, BOX_WIDTH, BOX_HEIGHT, facecolor=shade, edgecolor=GREY, linestyle=style))
    lines = [
        (label(group.name, 19), 9.5, "bold"),
        (label(duty_in_words(group), 26), 8, "normal"),
        (f"{'with backup' if is_helped else 'available'} {_available(own.availability.mean)}", 8, "normal"),
        (f"{percent(own.share_of_loss)} of the loss", 8.5, "bold"),
    ]
    for index, (text, size, weight) in enumerate(lines):
        at = corner[0] + BOX_WIDTH / 2, corner[1] + BOX_HEIGHT * (index + 0.75) / (len(lines) + 0.4)
        axes.text(*at, text, ha="center", va="center", fontsize=size * scale, fontweight=weight)
