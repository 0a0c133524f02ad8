"""Worker processes for the SimPy engine. Those of loky do not run the user's script again, so it needs no guard."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from rcmsim.common.errors import InputError
from rcmsim.simulation.batches import Batch, Workplace, result_of, run_batch
from rcmsim.simulation.totals import Tally

MOST_ON_WINDOWS = 60
"""Windows waits on at most 63 things at once, and the pool needs three of them for itself."""


def most_processes(workers: int) -> int:
    return min(workers, MOST_ON_WINDOWS) if sys.platform == "win32" else workers


@contextmanager
def in_processes(engine: str, workers: int) -> Iterator[Workplace]:
    from loky import ProcessPoolExecutor

    executor = ProcessPoolExecutor(most_processes(workers), initializer=_start_worker, initargs=(os.getpid(),))

    def submit(batch: Batch) -> Any:
        with _told_plainly():
            return executor.submit(run_batch, engine, batch)

    def result(future: Any) -> list[Tally]:
        with _told_plainly():
            return list(result_of(future))

    try:
        # In a thread, because Ctrl-C in the middle of starting a worker would leave it with half of its orders.
        with ThreadPoolExecutor(1) as starter:
            result_of(starter.submit(_start_deaf_to_ctrl_c, executor))
        yield Workplace(most_processes(workers), submit, result)
    finally:
        executor.shutdown(kill_workers=True)


@contextmanager
def _told_plainly() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor:
        raise InputError(
            "a worker process was killed, perhaps because memory ran out. Try again with --jobs 1."
        ) from None


def _start_deaf_to_ctrl_c(executor: Any) -> None:
    """Ctrl-C is for this process to answer. Workers inherit the deafness, so they have it from their first moment."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            executor.submit(int)
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    else:
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # left until later, that would lift the block
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        executor.submit(int)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
