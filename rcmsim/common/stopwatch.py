"""Stopping a search on time, or at Ctrl-C, without losing what it has found."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from rcmsim.common.results import Progress, no_progress

T = TypeVar("T")


class OutOfTime(Exception):
    """Unwinds a search to where its best result is kept."""


class Stopwatch:
    """Compiled code cannot see the clock or hear Ctrl-C, so it runs in a thread and watches `halt`."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self.interrupted, self.ran_out = seconds, False, False
        self.halt = np.zeros(1, np.int8)
        self._deadlines = [math.inf]
        self._lock = threading.Lock()

    @property
    def stopped(self) -> bool:
        return self._update_halt()

    def _update_halt(self) -> bool:
        with self._lock:
            self.halt[0] = self.interrupted or time.monotonic() >= self._deadlines[-1]
            self.ran_out |= bool(self.halt[0])
            return bool(self.halt[0])

    def raise_if_stopped(self) -> None:
        if self.stopped:
            raise OutOfTime

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Gives the block that fraction of the time that is left."""
        now = time.monotonic()
        self._deadlines.append(now + max(0.0, self._deadlines[-1] - now) * fraction)
        try:
            yield
        finally:
            self._deadlines.pop()
            self._update_halt()

    def run(self, prepare: Callable[[], object], search: Callable[[], T], progress: Progress = no_progress) -> T:
        """`prepare` compiles, which is not timed. Ctrl-C during it is an ordinary interruption."""
        executor = ThreadPoolExecutor(1)
        try:
            preparing = executor.submit(prepare)
            while not wait([preparing], 0.1).done:
                pass
            preparing.result()
            started = time.monotonic()
            self._deadlines = [started + self.seconds]
            searching = executor.submit(search)
            while True:
                try:
                    if wait([searching], 0.02).done:
                        return searching.result()
                    self._update_halt()
                    if not self.interrupted:
                        progress(min(1.0, (time.monotonic() - started) / self.seconds))
                except KeyboardInterrupt:
                    if self.interrupted:
                        raise
                    self.interrupted = True
        finally:
            self.halt[0] = 1
            executor.shutdown(wait=False)
