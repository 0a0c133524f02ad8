from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import Output


def command(
    *,
    work_orders: Annotated[Path, o.argument("WORK_ORDERS", "An export with meter readings: CSV, TSV or xlsx.")],
    system: Annotated[str, o.option("--system", "NAME", "The system whose lives are wanted.")],
    out: Annotated[Path | None, o.option("--out", "FILE", "Write the life data as CSV.")] = None,
    from_new: Annotated[bool, o.option("--from-new", None, "Count each asset's first life, from reading 0.")] = False,
    group: o.Group = None,
    asset_column: Annotated[str | None, o.option("--asset-column", "NAME", "The column of assets.")] = None,
    date_column: Annotated[str | None, o.option("--date-column", "NAME", "The column of dates, or none.")] = None,
    kind_column: Annotated[str | None, o.option("--kind-column", "NAME", "The column of kinds of work.")] = None,
    meter_column: Annotated[str | None, o.option("--meter-column", "NAME", "The column of meter readings.")] = None,
    corrective: Annotated[
        list[str] | None, o.option("--corrective", "WORD", "A kind of work that follows a failure.")
    ] = None,
    planned: Annotated[
        list[str] | None, o.option("--planned", "WORD", "A kind of work that renews a sound part.")
    ] = None,
    dates: Annotated[
        str | None, o.option("--dates", "day-first|month-first", "Where the dates leave it in doubt.")
    ] = None,
    table: o.TableOptions,
    as_json: o.Json = False,
) -> None:
    """Turn work orders with meter readings into life data."""
    from rcmsim.reporting.text.work_orders import lives_text

    output = Output(as_json, out).checked([work_orders])
    result = api.lives(
        work_orders,
        system=system,
        from_new=from_new,
        group=group,
        asset_column=asset_column,
        date_column=date_column,
        kind_column=kind_column,
        meter_column=meter_column,
        corrective=corrective or (),
        planned=planned or (),
        dates=dates,
        **vars(table),
    )
    output.show(result, lives_text)
