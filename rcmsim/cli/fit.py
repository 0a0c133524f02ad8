from pathlib import Path
from typing import Annotated

from rcmsim import api
from rcmsim.cli import options as o
from rcmsim.cli.output import plots


def command(
    *,
    data: Annotated[Path, o.argument("DATA", "Life data: text or a workbook.")],
    column: o.Column = None,
    status: Annotated[
        str | None, o.option("--status", "COLUMN", "The column that says failed or suspended, or none.")
    ] = None,
    failed_value: o.FailedValue = None,
    shape: Annotated[float | None, o.option("--shape", "FIXED", "A known Weibull shape (Weibayes).")] = None,
    confidence: o.Confidence = 0.95,
    table: o.TableOptions,
    outputs: o.OutputOptions,
) -> None:
    """Fit life distributions to a table of lives."""
    from rcmsim.reporting.text.fit import fits_text

    output = outputs.checked(table.inputs(data))
    result = api.fit(
        data,
        column=column,
        status=status,
        failed_value=failed_value,
        shape=shape,
        confidence=confidence,
        **table.keywords(),
    )
    output.show(
        result,
        fits_text,
        lambda: plots("records").probability_plot(result.records, result.models, result.best, data.name, result.unit),
    )
