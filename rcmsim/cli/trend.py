from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import plots


def command(
    *,
    history: Annotated[Path, o.argument("HISTORY", "An event history: text or a workbook.")],
    unit: Annotated[str | None, o.option("--unit", "ID", "One unit. By default all are pooled.")] = None,
    column: o.Column = None,
    failed_value: o.FailedValue = None,
    since: Annotated[
        str | None, o.option("--since", "DATE", "For a history of dates, when the units were new.")
    ] = None,
    ahead: Annotated[
        float | None, o.option("--ahead", "AGE", "How far to forecast; a quarter of the record by default.")
    ] = None,
    confidence: o.Confidence = 0.95,
    table: o.TableOptions,
    outputs: o.OutputOptions,
) -> None:
    """Is a repairable unit getting worse? Tests, fits and a forecast."""
    from rcmsim.reporting.text.trend import trend_text

    output = outputs.checked(table.inputs(history))
    result = api.trend(
        history,
        unit=unit,
        column=column,
        failed_value=failed_value,
        since=since,
        ahead=ahead,
        confidence=confidence,
        **table.keywords(),
    )
    output.show(result, trend_text, lambda: plots("records").trend_plot(result, unit or history.name))
