"""Rankings of work orders, and the lives drawn from them, as the terminal shows them."""

from __future__ import annotations

from rcmsim.common.words import counted, figure, listed, percent, plain
from rcmsim.records.orders.lives import Lives
from rcmsim.records.orders.pareto import Pareto
from rcmsim.records.orders.register import AssetRegister
from rcmsim.reporting.text.terminal import blocks, table, wrapped

_MOST_ROWS, _MOST_SYSTEMS = 40, 20


def pareto_text(result: Pareto) -> str:
    measures = [name for name in ("count", "downtime", "cost") if getattr(result.rows[0], name) is not None]
    cells = [
        [
            row.name,
            *(figure(getattr(row, name), 1 if name == "count" else 3) for name in measures),
            percent(row.share, 1),
            percent(row.cumulative, 1),
        ]
        for row in result.rows[:_MOST_ROWS]
    ]
    few, more = result.vital_few, len(result.rows) - _MOST_ROWS
    return blocks(
        table([result.group, *(name.capitalize() for name in measures), "Share", "Cumulative"], cells),
        f"This leaves out {counted(more, 'smaller row')}. --out and --json give them all." if more > 0 else None,
        wrapped(
            f"Start with {listed((row.name for row in few), most=5)}. That is {len(few):,} of the "
            f"{counted(len(result.rows), 'row')}, and makes up {percent(few[-1].cumulative)} of the {result.by}."
        ),
    )


def lives_text(result: Lives) -> str:
    cells = [
        [life.asset, life.status, *map(plain, (life.from_reading, life.to_reading, life.time))]
        for life in result.lives[:10]
    ]
    unit = "days" if result.unit == "day" else result.unit
    return blocks(
        table(["Asset", "Status", "From", "To", f"Life ({unit})" if unit else "Life"], cells, left=2),
        wrapped(
            f"The lives of {result.system} are {counted(result.failures, 'failure')} and "
            f"{counted(len(result.lives) - result.failures, 'suspension')}"
            f"{', of which the first 10 are shown' if len(result.lives) > 10 else ''}."
        ),
    )


def register_text(result: AssetRegister) -> str:
    shown, systems = result.assets[:_MOST_ROWS], list(result.assets[0].ages)[:_MOST_SYSTEMS]
    cells = [
        [
            row.asset,
            plain(row.reading),
            figure(row.use),
            *("-" if row.ages[name] is None else plain(row.ages[name] or 0.0) for name in systems),
        ]
        for row in shown
    ]
    unit = f" Every figure is in {result.unit}." if result.unit else ""
    is_cut = len(shown) < len(result.assets) or len(systems) < len(result.assets[0].ages)
    return blocks(
        table(["Asset", "Reading", "Use a day", *systems], cells),
        wrapped(
            f"The register has {counted(len(result.assets), 'asset')}, each as it was at its last reading.{unit}"
            f"{' --out and --json give the whole register.' if is_cut else ''}"
        ),
    )
