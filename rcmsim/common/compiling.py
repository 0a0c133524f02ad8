"""Compiling with numba, and keeping the result between runs.

numba notices a change only in the file of the function that it caches, not in the rules that this function calls.
So each group of sources gets a cache folder named after its contents. The folder is in the user's cache, which also
serves an installation that is read-only. Importing this module does not import numba.
"""

from __future__ import annotations

import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parent.parent


@cache
def cache_folder(group: str) -> Path | None:
    """A writable folder for the compiled code of the sub-package `group`, if there is one."""
    digest = hashlib.sha256(f"{sys.version}{_PACKAGE}".encode())
    # Compiled code calls into the model, and that of the schedules into the simulation too.
    folders = {_PACKAGE / name for name in ("model", "simulation", group)}
    for source in sorted({Path(__file__), *(source for folder in folders for source in folder.rglob("*.py"))}):
        digest.update(source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("RCMSIM_CACHE") or Path(home, "rcmsim"), f"{group}-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def is_cached(group: str, module: str = "") -> bool:
    folder = cache_folder(group)
    return folder is not None and any(folder.rglob(f"{module}*.nbc"))


def compiled(function: F | None = None, **options: Any) -> Any:
    """Compile on first use, releasing the interpreter lock so that threads share the cores and Ctrl-C is heard."""
    if function is None:
        return lambda later: compiled(later, **options)
    import numba

    folder = cache_folder(function.__module__.split(".")[1])
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(
            F,
            numba.njit(
                **{"cache": bool(folder), "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
            )(function),
        )
    finally:
        numba.config.CACHE_DIR = before


def inner(function: F | None = None, **options: Any) -> Any:
    """For a function that only compiled code calls. It needs no wrapper or cache of its own, so it compiles sooner."""
    return compiled(function, cache=False, no_cpython_wrapper=True, **options)


@cache
def share_with_compiled_code(module: ModuleType) -> None:
    """Let compiled code call the plain functions of `module`. They may not allocate, so they count no references."""
    from numba.extending import register_jitable

    for function in vars(module).values():
        is_defined_there = inspect.isfunction(function) and function.__module__ == module.__name__
        if is_defined_there and (how := getattr(function, "in_compiled_code", "inlined")) != "replaced":
            options = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
            register_jitable(forceinline=how == "inlined", **options)(function)


def rarely(condition: int) -> int:
    """The condition as it is. The compiler is told to keep what follows out of the way of the common case."""
    return condition


def in_compiled_code(how: Literal["called", "replaced"]) -> Callable[[F], F]:
    """Shared functions are inlined. One that is long and rare is better called, and a few have a compiled twin."""

    def marked(function: F) -> F:
        function.in_compiled_code = how  # type: ignore[attr-defined]
        return function

    return marked
