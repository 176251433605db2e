"""The work of one part. It carries its own atoms, so it can run on any machine."""

from dataclasses import dataclass

import duckdb
import pyarrow as pa

from plp.grounding.expressions import MACROS


@dataclass(frozen=True)
class Matching:
    sql: str
    tables: dict[str, pa.Table]

    def __call__(self) -> pa.Table:
        # The parts already take a core each.
        with duckdb.connect(config={"threads": 1, "preserve_insertion_order": False}) as connection:
            connection.execute("SET enable_progress_bar = false;" + MACROS)
            for name, table in self.tables.items():
                connection.register(name, table)
            try:
                return connection.sql(self.sql).to_arrow_table()
            except duckdb.OutOfMemoryException as error:
                raise MemoryError from error
