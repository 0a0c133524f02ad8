"""Plain text that fits 100 columns."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Sequence

from rcmsim.common.results import Bounds
from rcmsim.common.words import figure

WIDTH = 100
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    """Users' text cannot move the cursor or recolour the terminal."""
    return _CONTROLS.sub(lambda found: " " if found[0] == "\t" else repr(found[0])[1:-1], text)


def wrapped(text: str, indent: str = "", hanging: str | None = None) -> str:
    joined = re.sub(r"(?<=\d) (?=%|h\b|km\b)", "\u00a0", text)  # a number stays with its unit
    return textwrap.fill(
        joined,
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent if hanging is None else hanging,
        break_long_words=False,
        break_on_hyphens=False,
    ).replace("\u00a0", " ")


def sentences(texts: Iterable[str]) -> str:
    return "\n".join(wrapped(text, "", "  ") for text in texts)


def blocks(*parts: str | None) -> str:
    return "\n\n".join(part for part in parts if part)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> str:
    """The first `left` columns are text. What is too wide goes on in a second table, which repeats the first column.

    A column headed "exact" stays with the one before it, and is left out if it is empty.
    """
    tops = [heading.split("\n") for heading in headings]
    depth = max(map(len, tops))
    body = [[_cut(" ".join(harmless(cell).split("\n"))) for cell in row] for row in rows]
    columns = []
    for index, top in enumerate(tops):
        head, cells = [""] * (depth - len(top)) + [_cut(line) for line in top], [row[index] for row in body]
        width = max(map(len, head + cells))
        lines = [cell.ljust(width) if index < left else cell.rjust(width) for cell in (*head, "-" * width, *cells)]
        if top != ["exact"] or index == 0:
            columns.append(lines)
        elif set(cells) != {"-"}:
            columns[-1] = [f"{before}  {cell}" for before, cell in zip(columns[-1], lines, strict=True)]
    groups = [[columns[0]]]
    for column in columns[1:]:
        if sum(len(placed[0]) + 2 for placed in groups[-1]) + len(column[0]) > WIDTH:
            groups.append([columns[0]])
        groups[-1].append(column)
    return blocks(*("\n".join("  ".join(line).rstrip() for line in zip(*group, strict=True)) for group in groups))


def _cut(text: str) -> str:
    return text if len(text) <= 44 else text[:41] + "..."


def with_margin(mean: float, low: float | None, high: float | None, digits: int = 4) -> str:
    """Such as 2.111 ± 0.012: both to the same place, and no further than the margin justifies.

    An interval that is much wider on one side is given by its ends.
    """
    if low is None or high is None or not math.isfinite(mean):
        return figure(mean, digits)
    margin, size = max(high - mean, mean - low), max(abs(mean), high - mean)
    if margin <= 1e-12 * abs(mean) or not 1e-6 < size < 1e12:
        return figure(mean, digits)
    places = max(0, min(1 - math.floor(math.log10(margin)), digits - 1 - math.floor(math.log10(size))))
    if margin > 0.02 * abs(mean) and margin > 1.5 * min(high - mean, mean - low):
        return f"{figure(mean)} ({figure(low, 2)} to {figure(high, 2)})"
    return f"{mean:,.{places}f} ± {max(margin, 10.0**-places):,.{places}f}"


def with_bounds(bounds: Bounds, digits: int = 4) -> str:
    return f"{figure(bounds.estimate, digits)} ({figure(bounds.low, digits - 1)} to {figure(bounds.high, digits - 1)})"
