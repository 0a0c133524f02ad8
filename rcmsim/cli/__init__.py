"""The `rcmsim` command. Each file here parses one command, calls the library, and shows the result."""

from __future__ import annotations

import gc
import logging
import os
import signal
import sys
import threading
from collections.abc import Sequence
from typing import Annotated

import typer

from rcmsim import InputError, OutOfReach, __version__
from rcmsim.cli import (
    check,
    compare,
    decide,
    evaluate,
    export,
    fit,
    forecast,
    import_,
    init,
    lives,
    optimise,
    pareto,
    plan,
    register,
    report,
    sensitivity,
    trend,
)
from rcmsim.cli.options import with_groups
from rcmsim.cli.output import CompileNotice, say
from rcmsim.common import compile_cache

INTERRUPTED = 130
app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None, no_args_is_help=True)


def _version(asked: bool) -> None:
    if asked:
        print(f"rcmsim {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100})
def _rcmsim(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Which maintenance task to do, how often, what it costs, and how sure that is.

    To see it work on the bundled trucks: rcmsim evaluate --interval 500:2500:250
    """


for _module in (
    init,
    check,
    evaluate,
    decide,
    plan,
    compare,
    forecast,
    sensitivity,
    optimise,
    report,
    pareto,
    lives,
    register,
    fit,
    trend,
    import_,
    export,
):
    app.command(_module.__name__.rpartition(".")[2].rstrip("_"))(with_groups(_module.command))
app.command("optimize", hidden=True)(with_groups(optimise.command))


def run(arguments: Sequence[str]) -> int:
    """Carry out one command, and return its exit status."""
    try:
        app(list(arguments), prog_name="rcmsim")
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except (InputError, OutOfReach) as error:
        say(str(error), wrap=False)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # Windows would write a file or a pipe in the local code page, which lacks most of the world's letters.
        stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")  # type: ignore[union-attr]
    compile_cache.log.addHandler(CompileNotice())
    compile_cache.log.setLevel(logging.INFO)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts and workers are cleared away too
    # The matrices here are tiny, and a pool of BLAS threads only slows the start and fights the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # importing makes many objects and no garbage, and collecting would add a fifth to it
    status = run(sys.argv[1:])
    gc.freeze()  # nor is there any need to collect on the way out
    if status == INTERRUPTED and sum(not thread.daemon for thread in threading.enumerate()) > 1:
        os._exit(status)  # an orderly exit would wait for a thread that is still compiling
    sys.exit(status)
