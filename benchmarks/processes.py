"""Timing a command as a whole process."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Timing:
    seconds: float
    gigabytes: float  # the peak of the largest process
    status: int
    messages: str


def time_plp(*arguments: object) -> Timing:
    with tempfile.TemporaryFile("w+") as messages:
        started = time.perf_counter()
        command = [sys.executable, "-m", "plp", *map(str, arguments)]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        messages.seek(0)
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Timing(seconds, peak / 1e9, process.returncode, messages.read())


def succeed(*arguments: object) -> Timing:
    timing = time_plp(*arguments)
    if timing.status:
        sys.exit(timing.messages)
    return timing
