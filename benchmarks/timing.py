"""Timing a command as a whole process, or a stage of this one."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

PLP = (sys.executable, "-m", "plp")
_GIGABYTE = 1e9 if sys.platform == "darwin" else 1e9 / 1024  # in the unit of ru_maxrss
# A process starts with its parent's peak of memory, so a small one stands between.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=2)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, status)
"""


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
        arguments, cwd = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)], folder and str(folder)
        with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=output, cwd=cwd, process_group=0) as process:
            try:
                seconds, cpu_seconds, peak, status = map(float, process.communicate(timeout=limit)[0].split())
            except subprocess.TimeoutExpired:
                return Timing(limit, limit, 0, -signal.SIGKILL)
            finally:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)
        output.seek(0)
        return Timing(seconds, cpu_seconds, peak / _GIGABYTE, int(status), output.read())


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
