from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import Output


def command(
    *,
    work_orders: o.WorkOrders,
    system: Annotated[str | None, o.option("--system", "NAME", "The system whose lives are wanted.")] = None,
    match: Annotated[str | None, o.option("--match", "WORDS", "Or the orders whose text has any of these.")] = None,
    out: Annotated[Path | None, o.option("--out", "FILE", "Write the life data as CSV.")] = None,
    from_new: Annotated[bool, o.option("--from-new", None, "Count each asset's first life, from reading 0.")] = False,
    orders: o.OrderOptions,
    table: o.TableOptions,
    as_json: o.Json = False,
) -> None:
    """Turn work orders into life data."""
    from rcmsim.reporting.text.work_orders import lives_text

    output = Output(as_json, out).checked(table.inputs(work_orders))
    result = api.lives(
        work_orders, system=system, match=match, from_new=from_new, **orders.keywords(), **table.keywords()
    )
    output.show(result, lives_text)
