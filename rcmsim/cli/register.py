from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import Output


def command(
    *,
    work_orders: o.WorkOrders,
    out: Annotated[Path | None, o.option("--out", "FILE", "Write the register as CSV.")] = None,
    from_new: Annotated[
        bool, o.option("--from-new", None, "A part with no renewal on record is as old as its asset.")
    ] = False,
    meter_unit: Annotated[
        str | None, o.option("--meter-unit", "UNIT", "Such as h or km, if the export does not say.")
    ] = None,
    orders: o.OrderOptions,
    table: o.TableOptions,
    as_json: o.Json = False,
) -> None:
    """Turn work orders into a register of assets, with their use and the ages of their parts."""
    from rcmsim.reporting.text.work_orders import register_text

    output = Output(as_json, out).checked(table.inputs(work_orders))
    result = api.register(
        work_orders, from_new=from_new, meter_unit=meter_unit, **orders.keywords(), **table.keywords()
    )
    output.show(result, register_text)
