"""The style of every plot. The colours are Okabe and Ito's, which stay distinct with colour blindness."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter

from rcmsim.common.words import plain
from rcmsim.reporting.text.terminal import harmless

BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#555555",
)
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY)
DASHES = ("-", "--", "-.", ":")
THOUSANDS = FuncFormatter(lambda value, _: plain(round(value, 12)))
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "text.usetex": False,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "grid.color": "#E4E4E4",
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "rcmsim",
}
P = ParamSpec("P")


def styled(draw: Callable[P, Figure]) -> Callable[P, Figure]:
    @wraps(draw)
    def in_style(*args: P.args, **kwargs: P.kwargs) -> Figure:
        with matplotlib.rc_context(_STYLE):
            return draw(*args, **kwargs)

    return in_style


def canvas(rows: int = 1, height: float = 4.2, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(8, height), layout="constrained")
    return figure, figure.subplots(rows, 1, **options)


def label(text: str, most: int = 40) -> str:
    """A user's text, short enough for an axis. The space keeps a leading underscore from hiding a legend entry."""
    text = " ".join(harmless(text).split())
    return (" " if text.startswith("_") else "") + (text if len(text) <= most else text[: most - 3] + "...")


def in_money(text: str, currency: str) -> str:
    return f"{text} ({label(currency)})" if currency else text


def mark_best(axes: Any, x: float, y: float, text: str) -> None:
    axes.plot([x], [y], "*", color=RED, markersize=15, markeredgecolor="white", zorder=5, label=text)


def save(figure: Figure, target: Path | io.StringIO, kind: str | None = None) -> list[str]:
    """Returns a note if the picture has letters that no font on this machine can draw."""
    missing = _letters_missed_in_saving(figure, target, kind)
    if not missing or isinstance(target, io.StringIO) or target.suffix.lower() == ".svg":  # its viewer draws the text
        return []
    if others := _fonts_with(missing):
        for text in figure.findobj(Text):
            text.set_fontfamily([*text.get_fontfamily(), *others])
        missing = _letters_missed_in_saving(figure, target, kind)
    some = " ".join(sorted(missing)[:8])
    note = (
        f"No font on this machine can draw some letters in the plot's labels ({some}), so they show as boxes. "
        "Save the plot as .svg, or install a font that has them."
    )
    return [note] if missing else []


def _letters_missed_in_saving(figure: Figure, target: Path | io.StringIO, kind: str | None) -> set[str]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(record=True, action="always") as caught:
        figure.savefig(target, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None)
    return {chr(int(code)) for warning in caught for code in re.findall(r"^Glyph (\d+)", str(warning.message))}


def _fonts_with(letters: set[str]) -> list[str]:
    families, left = [], set(map(ord, letters))
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name, font.fname)):
        # The last resort has a box for every letter.
        if left and font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name:
            with suppress(OSError, RuntimeError):
                if drawn := left & font_manager.get_font(font.fname).get_charmap().keys():
                    families.append(font.name)
                    left -= drawn
    return families


def as_svg(figure: Figure) -> str:
    text = io.StringIO()
    save(figure, text, "svg")
    return re.sub(r"^.*?(?=<svg)|<metadata>.*?</metadata>", "", text.getvalue(), flags=re.DOTALL)
