"""Where runs are carried out: here, on this machine's cores, or on a Dask cluster.

A run depends on nothing but its tables and its key, so it gives the same totals wherever and however often it is done.
"""

from __future__ import annotations

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from rcmsim.common.errors import InputError
from rcmsim.simulation.tables import Tables
from rcmsim.simulation.totals import Totals

_process_halt: Any = np.zeros(1, np.int8)


class Batch(NamedTuple):
    tables: Tables
    run_keys: Sequence[int]
    events_kept: int = 0


def run_batch(engine: str, batch: Batch, halt: Any = None) -> list[Totals]:
    module = import_module(engine_module(engine, for_plant=bool(batch.tables.layout)))
    return list(module.simulate(*batch, _process_halt if halt is None else halt))


def engine_module(engine: str, *, for_plant: bool) -> str:
    return f"rcmsim.simulation.engines.{engine}_{'plant' if for_plant else 'engine'}"


Workers = Callable[[Iterable[Batch]], Iterator[list[Totals]]]
"""Gives the totals of each batch, in order. Only a few batches are ahead at a time, so memory stays flat."""


@contextmanager
def workers_for(engine: str, workers: int, cluster: str | None) -> Iterator[Workers]:
    if engine == "simpy" and workers == 1 and not cluster:
        yield lambda batches: (run_batch(engine, batch) for batch in batches)
        return
    place = _cluster(cluster) if cluster else _threads(workers) if engine == "fast" else _processes(workers)
    with place as (executor, width, work):

        def carry_out(batches: Iterable[Batch]) -> Iterator[list[Totals]]:
            ahead: deque[Future[list[Totals]]] = deque()
            for batch in batches:
                ahead.append(executor.submit(work, engine, batch))
                if len(ahead) > 4 * width:
                    yield _result(ahead.popleft())
            while ahead:
                yield _result(ahead.popleft())

        yield carry_out


def _result(future: Future[list[Totals]]) -> list[Totals]:
    while True:
        with suppress(TimeoutError):  # Windows hears Ctrl-C only between waits
            future.exception(timeout=0.25)
            break
    return future.result()


Place = Iterator[tuple[Executor, int, Callable[..., list[Totals]]]]


@contextmanager
def _threads(workers: int) -> Place:
    """Compiled code holds no interpreter lock, and watches the flag."""
    halt, executor = np.zeros(1, np.int8), ThreadPoolExecutor(workers)
    try:
        yield executor, workers, partial(run_batch, halt=halt)
    finally:
        halt[0] = 1
        executor.shutdown(wait=False, cancel_futures=True)


def _start_process(halt: Any) -> None:
    global _process_halt
    _process_halt = halt
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _processes(workers: int) -> Place:
    context = multiprocessing.get_context()
    halt = context.RawArray("b", 1)
    executor = ProcessPoolExecutor(workers, context, _start_process, (halt,))
    try:
        yield executor, workers, run_batch
    finally:
        halt[0] = 1
        executor.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Place:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--cluster needs Dask. In the rcmsim folder, run: pip install ".[cluster]"') from None
    from rcmsim import __version__

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"--cluster {address}: no Dask scheduler answers there. Give its address, such as tcp://HOST:8786."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=30)
            versions = set(client.run(_version).values())
        except TimeoutError:
            raise InputError(f'--cluster {address}: it has no workers. Start some with "dask worker".') from None
        except Exception:  # whatever a worker raised on failing to import the package
            versions = set()
        if versions != {__version__}:
            raise InputError(f"--cluster {address}: every worker needs rcmsim {__version__}. Install it there.")
        yield client.get_executor(pure=False), max(4, sum(client.nthreads().values())), run_batch


def _version() -> str:
    from rcmsim import __version__

    return __version__
