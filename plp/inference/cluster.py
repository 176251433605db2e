"""Running jobs on a Dask cluster. Dask moves the jobs of a worker that dies to the others."""

import threading
import time
import weakref
from collections.abc import Iterator, Sequence
from typing import Any

from coalesce.errors import InputError, import_extra, notify
from plp.inference.pool import Job, Result, Worker

_CONNECT_SECONDS = 5
_GRACE_SECONDS = 10  # for a lost job to be noticed and run again
_local = threading.local()


def _guarded(job: Job[Result], seconds: float, memory: int) -> Result | None:
    """On a Dask worker: run the job in a child process, which spares the worker a crash or an overrun."""
    if not hasattr(_local, "worker"):
        _local.worker = Worker(memory)
        weakref.finalize(threading.current_thread(), _local.worker.close)
    result: Result | None = _local.worker.call(job, seconds)
    return result


class ClusterPool:
    is_remote = True

    def __init__(self, address: str, memory: int) -> None:
        self._distributed = import_extra("distributed", "cluster", "--scheduler")
        self._memory = memory
        try:
            self._client = self._distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
        try:
            self._client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            self.close()
            raise InputError(f"the Dask scheduler at {address} has no workers") from None

    def width(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def run(self, jobs: Sequence[Job[Result]], seconds: float, deadline: float) -> Iterator[Result | None]:
        seconds = min(seconds, deadline - time.monotonic())
        futures = [self._client.submit(_guarded, job, seconds, self._memory, pure=False) for job in jobs]
        try:
            for future in futures:
                yield self._result(future, deadline + _GRACE_SECONDS)
        finally:
            self._client.cancel([future for future in futures if not future.done()])

    def _result(self, future: Any, deadline: float) -> Any:
        while time.monotonic() < deadline:
            try:
                return future.result(timeout=_GRACE_SECONDS / 2)
            except TimeoutError:
                if not self._client.nthreads():
                    notify("the cluster has no workers left")
                    break
            except (self._distributed.KilledWorker, self._distributed.client.FutureCancelledError):
                break
        return future.result() if future.status == "finished" else None

    def close(self) -> None:
        self._client.close()
