"""ProbLog changes the recursion limit, PATH and sys.path when it is imported. This keeps that from our callers."""

import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_RECURSION_LIMIT = 10_000  # what ProbLog sets for itself
# What the import added: ProbLog finds its compilers and its libraries there on every later use.
_added_programs: list[str] = []
_added_modules: list[str] = []


@contextmanager
def problog_environment() -> Iterator[None]:
    """Inside, ProbLog is imported and has the settings that it needs. Afterwards they are as they were."""
    limit, programs, modules = sys.getrecursionlimit(), os.environ.get("PATH"), list(sys.path)
    folders = programs.split(os.pathsep) if programs else []
    try:
        if "problog" in sys.modules:
            os.environ["PATH"] = os.pathsep.join(folders + _added_programs)
            sys.path.extend(_added_modules)
        else:
            os.environ.setdefault("PATH", "")
            importlib.import_module("problog")
            _added_programs[:] = [name for name in os.environ["PATH"].split(os.pathsep) if name and name not in folders]
            _added_modules[:] = [name for name in sys.path if name not in modules]
        sys.setrecursionlimit(max(limit, _RECURSION_LIMIT))
        yield
    finally:
        sys.setrecursionlimit(limit)
        sys.path[:] = modules
        if programs is None:
            os.environ.pop("PATH", None)
        else:
            os.environ["PATH"] = programs
