"""Running jobs that may overrun or crash, each in a process that can be killed without harm to the rest.

`multiprocessing` cannot do this: it has no way to kill one task, it imports the user's script again in each
worker, and it cannot be used inside a Dask worker.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Protocol, TypeVar

Result = TypeVar("Result")
Job = Callable[[], Result]  # it must be picklable, and must not return None

DEFAULT_WORKER_MEMORY = 3 << 30
_PACKAGES = str(Path(__file__).parents[2])
_LONGEST_JOB = 1e6  # seconds; timers overflow on infinity


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Runner(Protocol):
    is_remote: bool

    def width(self) -> int:
        """How many jobs run at once."""

    def run(self, jobs: Sequence[Job[Result]], seconds: float, deadline: float) -> Iterator[Result | None]:
        """The results in order: None for a job that crashed, took more than `seconds`, or was cut by the deadline.

        The deadline is a reading of `time.monotonic`.
        """


class Worker:
    def __init__(self, memory: int = DEFAULT_WORKER_MEMORY) -> None:
        self._memory = memory
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._closed = False

    def call(self, job: Job[Result], seconds: float) -> Result | None:
        with self._lock:
            if self._closed or seconds <= 0:
                return None
            process = self._process = self._process or self._start()
        assert process.stdin and process.stdout
        seconds = min(seconds, _LONGEST_JOB)
        timer = threading.Timer(seconds + 0.5, process.kill)
        try:
            pickle.dump((job, seconds), process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            process.stdout.read(1)
            timer.start()
            succeeded, value = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._stop()
            return None
        finally:
            timer.cancel()
        if not succeeded:
            raise value
        result: Result = value
        return result

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _start(self) -> subprocess.Popen[bytes]:
        path = os.pathsep.join([_PACKAGES, *filter(None, sys.path)])
        return subprocess.Popen(
            # -P keeps the user's working folder, which may hold a `plp.py` of their own, off the path.
            [sys.executable, "-P", "-m", "plp.inference.worker", str(self._memory)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )

    def _stop(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            process.kill()
            process.wait()
            for stream in filter(None, (process.stdin, process.stdout)):
                with contextlib.suppress(OSError):
                    stream.close()


class LocalPool:
    """One worker a core, started when first needed."""

    is_remote = False

    def __init__(self, memory: int = DEFAULT_WORKER_MEMORY) -> None:
        self._workers = [Worker(memory) for _ in range(cores())]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(len(self._workers))

    def width(self) -> int:
        return len(self._workers)

    def run(self, jobs: Sequence[Job[Result]], seconds: float, deadline: float) -> Iterator[Result | None]:
        def call(job: Job[Result]) -> Result | None:
            worker = self._idle.get()
            try:
                return worker.call(job, min(seconds, deadline - time.monotonic()))
            finally:
                self._idle.put(worker)

        return self._threads.map(call, jobs)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
        self._threads.shutdown(cancel_futures=True)


@contextlib.contextmanager
def open_runner(scheduler: str | None = None, memory: int | None = None) -> Iterator[Runner]:
    """On this machine's cores, or on the Dask cluster at `scheduler`. No process outlives the block."""
    each = DEFAULT_WORKER_MEMORY if memory is None else max(memory // cores(), 1 << 30)
    if scheduler is None:
        with contextlib.closing(LocalPool(each)) as pool:
            yield pool
    else:
        from plp.inference.cluster import ClusterPool

        with contextlib.closing(ClusterPool(scheduler, each)) as cluster:
            yield cluster


def run_within(
    runner: Runner, jobs: Sequence[Job[Result]], deadline: float, on_done: Callable[[int], None]
) -> list[Result | None]:
    """Give every job a short turn, and those that need it longer ones, so that no hard job starves the easy ones."""
    results: list[Result | None] = [None] * len(jobs)
    waiting, turn = list(range(len(jobs))), 0.25
    while waiting and (left := deadline - time.monotonic()) > 0:
        turn = max(turn, left * min(1.0, runner.width() / len(waiting)) / (1 if len(waiting) <= runner.width() else 2))
        for index, result in zip(waiting, runner.run([jobs[index] for index in waiting], turn, deadline), strict=True):
            results[index] = result
            if result is not None:
                on_done(index)
        if turn >= left:
            break
        waiting, turn = [index for index in waiting if results[index] is None], 4 * turn
    return results


def call_each(jobs: Sequence[Job[Result]]) -> list[Result]:
    """Many small jobs as one."""
    return [job() for job in jobs]
