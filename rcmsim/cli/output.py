"""Showing a result: tables on standard output; notes and progress on standard error; files whole or not at all."""

from __future__ import annotations

import importlib
import json
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from rcmsim.common.errors import InputError
from rcmsim.common.results import Progress, Result, no_progress
from rcmsim.reporting.files import check_outputs, write_csv, written_whole
from rcmsim.reporting.text.terminal import harmless, wrapped

_PICTURES = (".png", ".svg", ".pdf")


def say(message: str, *, wrap: bool = True) -> None:
    print(harmless(wrapped(message, "", "  ") if wrap and sys.stderr.isatty() else message), file=sys.stderr)


class CompileNotice(logging.Handler):
    """Says once that the wait is for compiling, and once if the result cannot be kept."""

    def __init__(self) -> None:
        super().__init__()
        self.levels_told: set[int] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno not in self.levels_told:
            self.levels_told.add(record.levelno)
            waiting = "Compiling for this machine. That takes up to a minute, and later runs start at once."
            say(waiting if record.levelno == logging.INFO else record.getMessage())


def plots(name: str) -> ModuleType:
    """matplotlib is slow to import, so a plot module loads only when its picture is wanted."""
    return importlib.import_module(f"rcmsim.reporting.plots.{name}")


@contextmanager
def progress_bar(activity: str) -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress
    from rich.console import Console

    columns = (activity, progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(activity, total=1.0)
        yield lambda share: bar.update(task, completed=share)


@dataclass(frozen=True)
class Output:
    """Where a command's result goes. Made before the work, which it refuses if the result could not be kept."""

    as_json: bool
    out: Path | None = None
    plot: Path | None = None

    def checked(self, inputs: Iterable[Path], *others: Path | None, any_kind: Path | None = None) -> Output:
        if self.plot and self.plot.suffix.lower() not in _PICTURES:
            raise InputError(f"--plot {self.plot}: end the name with .png, .svg or .pdf.")
        for path in (self.out, *others):
            if path and path.suffix.lower() in (".xlsx", ".xls", *_PICTURES):
                raise InputError(
                    f"{path}: this output is plain text, so end its name with .csv, or with .yaml for a study. "
                    '"rcmsim report" writes a workbook.'
                )
        check_outputs([self.out, self.plot, *others, any_kind], inputs)
        return self

    def show(
        self,
        result: Result,
        text: Callable[[Any], str],
        draw: Callable[[], Any] | None = None,
        files: Mapping[Path | None, Callable[[Path], object]] | None = None,
    ) -> None:
        of_plot: list[str] = []
        writers: dict[Path | None, Callable[[Path], object]] = {
            self.out: lambda draft: write_csv(draft, result.to_rows()),
            self.plot: lambda draft: of_plot.extend(plots("style").save(draw(), draft) if draw else ()),
            **(files or {}),
        }
        writers.pop(None, None)
        with written_whole(*writers) as drafts:
            for write, draft in zip(writers.values(), drafts, strict=True):
                write(draft)
        for note in (*result.notes, *of_plot, *(f"Wrote {path}." for path in writers)):
            say(note)
        if self.as_json:  # piece by piece, because a forecast lists every part of the fleet
            sys.stdout.writelines(json.JSONEncoder(indent=2, allow_nan=False).iterencode(result.to_dict()))
        print("" if self.as_json else harmless(text(result)))
