"""Where runs are carried out: here, on this machine's cores, or on a Dask cluster.

A run depends on nothing but its tables and its key, so it gives the same totals wherever and however often it is done.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import numpy as np

from rcmsim.simulation.batches import Batch, Workplace, result_of, run_batch
from rcmsim.simulation.processes import in_processes
from rcmsim.simulation.totals import Tally

Workers = Callable[[Iterable[Batch]], Iterator[list[Tally]]]
"""Gives the totals of each batch, in order. Only a few batches are ahead at a time, so memory stays flat."""


@contextmanager
def workers_for(engine: str, workers: int, cluster: str | None) -> Iterator[Workers]:
    if engine == "simpy" and workers == 1 and not cluster:
        yield lambda batches: (run_batch(engine, batch) for batch in batches)
        return
    with _workplace(engine, workers, cluster) as place:

        def carry_out(batches: Iterable[Batch]) -> Iterator[list[Tally]]:
            ahead: deque[Any] = deque()
            for batch in batches:
                ahead.append(place.submit(batch))
                if len(ahead) > 4 * place.width:
                    yield place.result(ahead.popleft())
            while ahead:
                yield place.result(ahead.popleft())

        yield carry_out


def _workplace(engine: str, workers: int, cluster: str | None) -> AbstractContextManager[Workplace]:
    if cluster:
        from rcmsim.simulation.cluster import on_cluster

        return on_cluster(engine, cluster)
    return (_in_threads if engine == "fast" else in_processes)(engine, workers)


@contextmanager
def _in_threads(engine: str, workers: int) -> Iterator[Workplace]:
    """Compiled code holds no interpreter lock, and watches the flag."""
    halt, executor = np.zeros(1, np.int8), ThreadPoolExecutor(workers)
    try:
        yield Workplace(workers, lambda batch: executor.submit(run_batch, engine, batch, halt), result_of)
    finally:
        halt[0] = 1
        executor.shutdown(wait=False, cancel_futures=True)
