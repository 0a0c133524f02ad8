from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import plots


def command(
    *,
    work_orders: o.WorkOrders,
    by: Annotated[str, o.option("--by", "count|downtime|cost", "What to rank by; count by default.")] = "count",
    words: Annotated[bool, o.option("--words", None, "Rank the words in the texts of the orders.")] = False,
    group: o.Group = None,
    cost_column: Annotated[
        list[str] | None, o.option("--cost-column", "NAME", "A column of costs; repeat to add.")
    ] = None,
    downtime_column: Annotated[str | None, o.option("--downtime-column", "NAME", "The column of downtime.")] = None,
    table: o.TableOptions,
    outputs: o.OutputOptions,
) -> None:
    """Which systems deserve an RCM analysis first."""
    from rcmsim.reporting.text.work_orders import pareto_text

    output = outputs.checked(table.inputs(work_orders))
    result = api.pareto(
        work_orders,
        by=by,
        words=words,
        group=group,
        cost_column=cost_column,
        downtime_column=downtime_column,
        **table.keywords(),
    )
    output.show(result, pareto_text, lambda: plots("records").pareto_plot(result, work_orders.name))
