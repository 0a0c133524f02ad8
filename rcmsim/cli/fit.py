from pathlib import Path
from typing import Annotated

import typer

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
    mode: Annotated[
        str | None, o.option("--mode", "NAME", "One failure mode, with the other failures as suspensions.")
    ] = None,
    guess: Annotated[
        str | None, o.option("--guess", "FIGURES", "A Weibull for the data to update, as in b10=5000,median=8000.")
    ] = None,
    worth: Annotated[float | None, o.option("--worth", "FAILURES", "How sure the guess is; 3 by default.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Also fit a Weibull with a threshold, and a mixture.")] = False,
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
        mode=mode,
        guess=guess,
        worth=worth,
        all=every,
        confidence=confidence,
        **table.keywords(),
    )
    output.show(
        result,
        fits_text,
        lambda: plots("records").fits_plot(result, f"{data.name}, {mode}" if mode else data.name),
    )
