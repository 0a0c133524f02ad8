"""The piece of work that a worker is given, and doing it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rcmsim.simulation.tables import Tables
from rcmsim.simulation.totals import Tally

T = TypeVar("T")


class Batch(NamedTuple):
    """Every plan is run with every key. The result is a tally for each plan."""

    plans: Sequence[Tables]
    run_keys: Sequence[int]
    delays: Sequence[float]
    """The hours by which the warm-up and the horizon of each run are put back."""
    events_kept: int = 0
    """For a batch of one run."""


class Workplace(NamedTuple):
    """Where batches are done."""

    width: int
    """How many at once."""
    submit: Callable[[Batch], Any]
    result: Callable[[Any], list[Tally]]
    """Waits for what `submit` returned."""


def engine_module(engine: str, *, for_plant: bool) -> str:
    return f"rcmsim.simulation.engines.{engine}_{'plant' if for_plant else 'engine'}"


def run_batch(engine: str, batch: Batch, halt: Any = None) -> list[Tally]:
    module = import_module(engine_module(engine, for_plant=bool(batch.plans[0].layout)))
    return list(module.simulate(batch, np.zeros(1, np.int8) if halt is None else halt))


def result_of(future: Future[T]) -> T:
    while not future.done():
        with suppress(TimeoutError):  # Windows hears Ctrl-C only between waits
            future.exception(timeout=0.25)
    return future.result()
