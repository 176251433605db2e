"""Timing a command as a whole process, or a stage of this one."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

PLP = (sys.executable, "-m", "plp")
_GIGABYTE = 1e9 if sys.platform == "darwin" else 1e9 / 1024  # in the unit of ru_maxrss


@dataclass(frozen=True)
class Timing:
    seconds: float
    cpu_seconds: float
    gigabytes: float  # the peak of the largest process
    status: int = 0
    output: str = ""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.cpu_seconds:.1f} CPU s, {self.gigabytes:.2f} GB"


def time_command(command: Sequence[object], limit: float = 3600, folder: object = None) -> Timing:
    """With its children, which are killed too at the limit."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        arguments, cwd = list(map(str, command)), folder and str(folder)
        process = subprocess.Popen(arguments, stdout=output, stderr=output, cwd=cwd, start_new_session=True)
        timer = threading.Timer(limit, os.killpg, [process.pid, signal.SIGKILL])
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGINT)
            raise
        finally:
            timer.cancel()
        seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        output.seek(0)
        cpu_seconds = usage.ru_utime + usage.ru_stime
        return Timing(seconds, cpu_seconds, usage.ru_maxrss / _GIGABYTE, process.returncode, output.read())


def time_peer(command: Sequence[object], limit: float, folder: object = None) -> Timing | None:
    """None if it takes longer than the limit."""
    timing = time_command(command, limit, folder)
    return None if timing.seconds >= limit else _succeeded(timing)


def time_plp(*arguments: object) -> Timing:
    return _succeeded(time_command([*PLP, *arguments]))


def _succeeded(timing: Timing) -> Timing:
    if timing.status:
        sys.exit(timing.output)
    return timing


@contextmanager
def timed(stage: str, seconds: list[float] | None = None) -> Iterator[None]:
    """Prints the stage's cost, with this process's peak so far, and adds its seconds to the list."""
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    yield
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _GIGABYTE
    timing = Timing(time.perf_counter() - wall, sum(os.times()[:4]) - cpu, peak)
    if seconds is not None:
        seconds.append(timing.seconds)
    print(f"{stage}: {timing}", flush=True)
