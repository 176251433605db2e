"""Compiled inner loops, and running them on every core."""

import os
from collections.abc import Callable, Iterable
from multiprocessing.pool import ThreadPool
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from coalesce.errors import import_extra

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_njit = import_extra("numba", "learn", "forecasting").njit


def kernel(function: _Function) -> _Function:
    """Compile on first use. The cache misses edits to a callee in another file: delete `__pycache__` after one."""
    return cast(_Function, _njit(cache=True, nogil=True, error_model="numpy")(function))


def lean_kernel(function: _Function) -> _Function:
    """A kernel that makes no array, and so need not count references: that would cost more than its own work."""
    return cast(_Function, _njit(cache=True, nogil=True, error_model="numpy", _nrt=False)(function))


@kernel
def with_room(array: NDArray[Any], size: int) -> NDArray[Any]:
    """The array, or a longer copy of it."""
    if size <= len(array):
        return array
    larger = np.empty((2 * size, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(work: Callable[[_Task], _Result], tasks: Iterable[_Task]) -> list[_Result]:
    """The results in the order of the tasks, so that the number of cores never shows in them."""
    # These are daemon threads, unlike an executor's, so Ctrl-C does not wait for a kernel to return.
    with ThreadPool(cores()) as pool:
        return list(pool.imap(work, tasks))
