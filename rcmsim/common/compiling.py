"""Compiling with numba, and marking the rules that compiled code shares. Importing this does not import numba."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any, Literal, TypeVar

from rcmsim.common.compile_cache import CompileCache

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")


def compiled(function: F | None = None, *, is_kept: bool = True, **options: Any) -> Any:
    """Compile on first use, releasing the interpreter lock so that threads share the cores and Ctrl-C is heard."""
    if function is None:
        return lambda later: compiled(later, is_kept=is_kept, **options)
    import numba

    dispatcher = numba.njit(**{"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options})(function)
    if is_kept:
        dispatcher._cache = CompileCache(function)
    return dispatcher


def inner(function: F | None = None, **options: Any) -> Any:
    """For a function that only compiled code calls. It needs no wrapper or cache of its own, so it compiles sooner."""
    from rcmsim.common.linking import ForLinking

    options.setdefault("forceinline", False)  # or else numba would pass on that of the caller
    return compiled(function, is_kept=False, no_cpython_wrapper=True, pipeline_class=ForLinking, **options)


@cache
def share_with_compiled_code(module: ModuleType) -> None:
    """Let compiled code call the plain functions of `module`."""
    for function in vars(module).values():
        is_defined_there = inspect.isfunction(function) and function.__module__ == module.__name__
        if is_defined_there and getattr(function, "in_compiled_code", None) != "replaced":
            rule(function)


def rule(function: F) -> F:
    """For a plain function that compiled code calls."""
    return in_place_of(function)(function)


def in_place_of(function: Any) -> Callable[[F], F]:
    """Where compiled code calls `function`, it runs this. That may not allocate, so it counts no references.

    Nor may it index a tuple of mixed kinds, because looking for that slows the compiling.
    """
    from rcmsim.common.linking import stand_in

    def registered(twin: F) -> F:
        is_inlined = getattr(twin, "in_compiled_code", None) != "called"
        stand_in(inner(twin, _nrt=False, no_rewrites=True, forceinline=is_inlined), function)
        return twin

    return registered


def rarely(condition: int) -> int:
    """The condition as it is. The compiler is told to keep what follows out of the way of the common case."""
    return condition


def either(condition: bool, one: T, other: T) -> T:
    """For a choice that is a coin toss. Compiled code takes no branch for it, which a processor could not predict."""
    return one if condition else other


def in_compiled_code(how: Literal["called", "replaced"]) -> Callable[[F], F]:
    """Shared functions are inlined. One that is long and rare is better called, and a few have a compiled twin."""

    def marked(function: F) -> F:
        function.in_compiled_code = how  # type: ignore[attr-defined]
        return function

    return marked
