"""Connections to DuckDB that spill to a given folder, stop at Ctrl-C, and fail in plain words."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import duckdb

from coalesce.errors import LimitError
from plp.interrupts import is_duckdbs_interrupt, watched


def connect(spill: str, memory: int | None = None) -> duckdb.DuckDBPyConnection:
    config: dict[str, Any] = {"preserve_insertion_order": False, "temp_directory": spill}
    if memory is not None:
        config["memory_limit"] = f"{memory}B"
    connection = duckdb.connect(config=config)
    connection.execute("SET enable_progress_bar = false")
    return watched(connection)


@contextmanager
def plain_errors(connection: duckdb.DuckDBPyConnection, out_of_memory: str) -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise LimitError(out_of_memory) from error
    except (duckdb.InterruptException, RuntimeError) as error:
        if isinstance(error, RuntimeError) and not is_duckdbs_interrupt(error):
            raise
        connection.interrupt()  # its other threads would run on
        raise KeyboardInterrupt from None
