from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import Output


def command(
    *,
    work_orders: Annotated[Path, o.argument("WORK_ORDERS", "An export: text or a workbook.")],
    system: Annotated[str | None, o.option("--system", "NAME", "The system whose lives are wanted.")] = None,
    match: Annotated[str | None, o.option("--match", "WORDS", "Or the orders whose text has any of these.")] = None,
    out: Annotated[Path | None, o.option("--out", "FILE", "Write the life data as CSV.")] = None,
    from_new: Annotated[bool, o.option("--from-new", None, "Count each asset's first life, from reading 0.")] = False,
    group: o.Group = None,
    asset_column: Annotated[str | None, o.option("--asset-column", "NAME", "The column of assets.")] = None,
    date_column: Annotated[str | None, o.option("--date-column", "NAME", "The column of dates, or none.")] = None,
    kind_column: Annotated[str | None, o.option("--kind-column", "NAME", "The column of kinds of work.")] = None,
    meter_column: Annotated[str | None, o.option("--meter-column", "NAME", "The meter, or none for days.")] = None,
    corrective: Annotated[
        list[str] | None, o.option("--corrective", "WORD", "A kind of work that follows a failure.")
    ] = None,
    planned: Annotated[
        list[str] | None, o.option("--planned", "WORD", "A kind of work that renews a sound part.")
    ] = None,
    table: o.TableOptions,
    as_json: o.Json = False,
) -> None:
    """Turn work orders into life data."""
    from rcmsim.reporting.text.work_orders import lives_text

    output = Output(as_json, out).checked(table.inputs(work_orders))
    result = api.lives(
        work_orders,
        system=system,
        match=match,
        from_new=from_new,
        group=group,
        asset_column=asset_column,
        date_column=date_column,
        kind_column=kind_column,
        meter_column=meter_column,
        corrective=corrective or (),
        planned=planned or (),
        **table.keywords(),
    )
    output.show(result, lives_text)
