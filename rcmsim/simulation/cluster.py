"""Runs on a Dask cluster, whose workers may come and go, and may not have the same code as this machine."""

from __future__ import annotations

import logging
import pickle
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from rcmsim.common.compile_cache import digest_of_sources
from rcmsim.common.errors import InputError
from rcmsim.simulation.batches import Batch, Workplace, run_batch
from rcmsim.simulation.totals import Tally

PATIENCE = 30.0
"""The seconds for which the cluster may have no workers."""
_TO_CONNECT = 10.0


@contextmanager
def on_cluster(engine: str, address: str) -> Iterator[Workplace]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--cluster needs Dask. In the rcmsim folder, run: pip install ".[cluster]"') from None

    with _without_its_log():
        try:
            client = Client(address, timeout=_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f"--cluster {address}: no Dask scheduler answers there. Give its address, such as tcp://HOST:8786."
            ) from None
        try:
            cluster = _Cluster(client, address, engine)
            yield Workplace(max(4, cluster.threads()), cluster.submit, cluster.result)
        finally:
            with suppress(OSError, CancelledError):
                client.close(timeout=2)


@contextmanager
def _without_its_log() -> Iterator[None]:
    """Dask prints a traceback for each connection that it loses."""
    log = logging.getLogger("distributed")
    before = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        log.setLevel(before)


class _Cluster:
    def __init__(self, client: Any, address: str, engine: str) -> None:
        self.client, self.address, self.engine = client, address, engine

    def _fault(self, text: str) -> InputError:
        return InputError(f"--cluster {self.address}: {text}")

    def _lost(self) -> InputError:
        return self._fault("the scheduler stopped answering. Start it again, or run without --cluster.")

    def _of_other_code(self) -> InputError:
        return self._fault(
            "a worker does not have the same rcmsim as this machine. "
            "Install it on every worker from the same files, and start the workers again."
        )

    def threads(self) -> int:
        """Waits for a worker if there is none."""
        deadline = time.monotonic() + PATIENCE
        while True:
            try:
                threads = sum(self.client.sync(self.client.scheduler.ncores, callback_timeout=PATIENCE).values())
            except Exception:  # Dask has several ways to say so, by how far it has got in closing
                raise self._lost() from None
            if threads:
                return int(threads)
            if time.monotonic() > deadline:
                raise self._fault(f'it has had no workers for {PATIENCE:g} seconds. Start some with "dask worker".')
            time.sleep(0.2)

    def submit(self, batch: Batch) -> Any:
        # As bytes, so that a worker reads none of it before it knows that its code is the same.
        order = (digest_of_sources("simulation"), self.engine, pickle.dumps(batch))
        try:
            return self.client.submit(run_if_same_code, *order, pure=False)
        except Exception:
            raise self._lost() from None

    def result(self, future: Any) -> list[Tally]:
        from distributed import KilledWorker

        while True:
            try:
                tallies = future.result(timeout=1)
                break
            except TimeoutError:
                self.threads()
            except KilledWorker:
                raise self._fault("one worker after another died on the same runs. Give them more memory.") from None
            except (ImportError, AttributeError):
                raise self._of_other_code() from None
            except Exception as error:
                if future.status != "error":
                    raise self._lost() from None
                raise self._fault(f"a worker failed ({error!r}). See its log, or run without --cluster.") from None
        if tallies is None:
            raise self._of_other_code()
        return list(tallies)


def run_if_same_code(digest: str, engine: str, batch: bytes) -> list[Tally] | None:
    """Each batch is checked, because a worker may join at any time."""
    return run_batch(engine, pickle.loads(batch)) if digest == _DIGEST_AT_START else None


_DIGEST_AT_START = digest_of_sources("simulation")
"""The files of a worker that is left running may be replaced, but it goes on with the code that it has loaded."""
