"""The DuckDB connection, and the tables of atoms in it."""

import itertools
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from coalesce.arrays import Bools, Ints
from plp.connections import connect, plain_errors
from plp.grounding.expressions import MACROS, constant
from plp.interrupts import watched

Columns = list[NDArray[Any]]
_BATCH_ROWS = 1 << 20
_MOST_INLINED_ROWS = 64
_OUT_OF_MEMORY = "grounding ran out of memory; give a larger --memory, or a smaller --depth"


def _listed(row: tuple[int | bool, ...]) -> str:
    return ", ".join(map(str, row))


class Database:
    """In memory, and in a temporary folder for what exceeds `memory` bytes."""

    def __init__(self, memory: int | None = None) -> None:
        self.spills = memory is not None
        folder = tempfile.mkdtemp(prefix="plp-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self._connection = connect(folder, memory)
        self._connection.execute(MACROS)
        self._names = itertools.count()

    def new_name(self) -> str:
        return f"t{next(self._names)}"

    def run(self, sql: str) -> None:
        with plain_errors(self._connection, _OUT_OF_MEMORY):
            self._connection.execute(sql)

    def fetch(self, sql: str) -> Columns:
        with plain_errors(self._connection, _OUT_OF_MEMORY):
            return cast(Columns, list(self._connection.execute(sql).fetchnumpy().values()))

    def batches(self, sql: str) -> Iterator[Columns]:
        """The result in order. It comes in parts only where memory is short, since each part has its price."""
        if not self.spills:
            yield self.fetch(sql)
            return
        with watched(self._connection.cursor()) as cursor, plain_errors(cursor, _OUT_OF_MEMORY):
            for batch in cursor.sql(sql).to_arrow_reader(_BATCH_ROWS):
                yield [column.to_numpy(zero_copy_only=False) for column in batch.columns]

    def store(self, name: str, columns: dict[str, NDArray[Any]], *, create: bool) -> None:
        if not create and len(next(iter(columns.values()))) <= _MOST_INLINED_ROWS:
            rows = zip(*(column.tolist() for column in columns.values()), strict=True)
            self.run(f"INSERT INTO {name} VALUES {', '.join(f'({_listed(row)})' for row in rows)}")
            return
        self._connection.register("incoming", pa.table(columns))
        try:
            self.run(f"{f'CREATE TABLE {name} AS' if create else f'INSERT INTO {name}'} SELECT * FROM incoming")
        finally:
            self._connection.unregister("incoming")

    def rows(self, keys: Ints, scratch: list[str]) -> str:
        """A relation with columns k0, k1 and so on. A table made for it is noted in `scratch`, to be dropped."""
        names = [f"k{index}" for index in range(keys.shape[1])]
        if len(keys) <= _MOST_INLINED_ROWS:
            values = ", ".join(f"({', '.join(constant(code).code for code in row)})" for row in keys.tolist())
            return f"(SELECT * FROM (VALUES {values}) AS v({', '.join(names)}))"
        scratch.append(self.new_name())
        self.store(scratch[-1], dict(zip(names, np.ascontiguousarray(keys.T), strict=True)), create=True)
        return scratch[-1]

    def most_similar(self, name: str, names: pa.Array) -> list[str]:
        """A shortlist of the names that look like this one."""
        self._connection.register("incoming", pa.table({"name": names}))
        try:
            likeness = "jaro_winkler_similarity(lower(name), lower($1)) + contains(lower(name), lower($1))::INT"
            sql = f"SELECT name FROM incoming ORDER BY {likeness} DESC, name LIMIT 100"
            with plain_errors(self._connection, _OUT_OF_MEMORY):
                return [row[0] for row in self._connection.execute(sql, [name]).fetchall()]
        finally:
            self._connection.unregister("incoming")

    def drop(self, names: list[str]) -> None:
        while names:
            self.run(f"DROP TABLE IF EXISTS {names.pop()}")


class Table:
    """The ground atoms of a predicate: arguments c0, c1 and so on, their literal in the lineage, and `sure`.

    Rows reach DuckDB only when a query first needs them, which a goal's own answers never do.
    """

    def __init__(self, database: Database, arity: int) -> None:
        self.database, self.arity = database, arity
        self._name = database.new_name()
        self._created = False
        self._pending: list[Columns] = []
        self.size = 0
        self.all_sure = True

    def append(self, arguments: Sequence[Ints], literals: Ints, sure: Bools) -> None:
        if len(literals):
            self._pending.append([*arguments, literals.astype(np.int32, copy=False), sure])
            self.size += len(literals)
            self.all_sure = self.all_sure and bool(sure.all())
            if self.database.spills:
                self.sql()

    def sql(self) -> str:
        if self._pending or not self._created:
            names = [*(f"c{index}" for index in range(self.arity)), "lit", "sure"]
            self.database.store(self._name, dict(zip(names, self._joined(), strict=True)), create=not self._created)
            self._created, self._pending = True, []
        return self._name

    def _joined(self) -> Columns:
        if len(self._pending) == 1:
            return self._pending[0]
        empty: Columns = [*(np.zeros(0, np.int64) for _ in range(self.arity)), np.zeros(0, np.int32), np.zeros(0, bool)]
        return [np.concatenate(parts) for parts in zip(empty, *self._pending, strict=True)]

    def all_rows(self) -> tuple[list[Ints], Ints]:
        """The arguments and literals of every atom, sorted by arguments."""
        if self._created or len(self._pending) > 1:
            return self.select("")
        *arguments, literals, _ = self._joined()
        return arguments, literals

    def select(self, restriction: str) -> tuple[list[Ints], Ints]:
        """Sorted by arguments. The restriction is SQL that follows `FROM table AS a`."""
        columns = "".join(f"a.c{index}, " for index in range(self.arity))
        sql = f"SELECT {columns} a.lit FROM {self.sql()} AS a {restriction} ORDER BY ALL"
        *arguments, literals = self.database.fetch(sql)
        return arguments, literals

    def drop(self) -> None:
        if self._created:
            self.database.drop([self._name])
