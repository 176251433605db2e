"""Running ProbLog in a process of its own, where a program may print, load code, crash or never end."""

import contextlib
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from coalesce.errors import LimitError, Place

_PACKAGES = str(Path(__file__).parents[2])
_SECONDS_TO_START = 2
_LONGEST_WAIT = 1e6

Cell = str | int | float


@dataclass(frozen=True)
class Job:
    sources: tuple[tuple[str, str], ...]  # each file's name and text
    goal: str | None = None  # without one, the program's own queries are answered
    evidence: tuple[str, ...] = ()
    compiler: str = "sdd"
    allow_imports: bool = False


@dataclass(frozen=True)
class Solution:
    columns: list[str]
    rows: list[tuple[tuple[Cell, ...], float]]


@dataclass(frozen=True)
class Failure:
    # With "refused", it is we who stopped ProbLog.
    kind: Literal["failed", "refused", "impossible", "limit"]
    message: str
    place: Place | None = None


def run(job: Job, seconds: float) -> Solution | Failure:
    """What the program prints goes to standard error."""
    with tempfile.TemporaryDirectory(prefix="plp-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "job").write_bytes(pickle.dumps(job))
        try:
            status = _wait_for_worker(folder, min(seconds, _LONGEST_WAIT) + _SECONDS_TO_START)
        except subprocess.TimeoutExpired:
            raise LimitError(
                f"ProbLog did not finish this program within {seconds:g} s: its grounding may be infinite;"
                " otherwise raise --budget"
            ) from None
        with (folder / "printed").open(encoding="utf-8", errors="replace") as printed:
            shutil.copyfileobj(printed, sys.stderr)
        if not (folder / "outcome").exists():
            return Failure("limit", f"its process ended with status {status}, perhaps for lack of memory")
        outcome: Solution | Failure = pickle.loads((folder / "outcome").read_bytes())
        return outcome


def _wait_for_worker(folder: Path, seconds: float) -> int:
    settings = {"PYTHONPATH": os.pathsep.join([_PACKAGES, *filter(None, sys.path)]), "PYTHONUTF8": "1"}
    with (folder / "printed").open("wb") as printed:
        process = subprocess.Popen(
            # -P keeps the user's working folder off the path.
            [sys.executable, "-P", "-m", "plp.backends.foreign_worker", str(folder), str(seconds)],
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=printed,
            env=os.environ | settings | {"TMPDIR": str(folder)},
            start_new_session=True,
        )
    try:
        return process.wait(seconds)
    finally:
        if process.poll() is None:
            # The group holds the d-DNNF compiler too.
            with contextlib.suppress(AttributeError, OSError):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
