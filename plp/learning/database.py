"""The facts that a learner counts, as integer columns and as a DuckDB table."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from coalesce.arrays import run_starts, sort_order
from coalesce.facts import FactTable
from coalesce.timeline import FUTURE, PAST
from plp.connections import connect, plain_errors

Database = duckdb.DuckDBPyConnection


def countable(facts: FactTable, *, ignore_time: bool = False) -> FactTable:
    """Each possible fact once, ordered by relation, subject, object and time."""
    if ignore_time:
        facts = replace(facts, begin=np.full(len(facts), PAST), end=np.full(len(facts), FUTURE))
    facts = replace(facts, extras=None).take(np.flatnonzero(facts.probability > 0))
    columns = facts.relation, facts.subject, facts.object, facts.begin, facts.end
    order = sort_order(*columns)
    return facts.take(order[run_starts(*(column[order] for column in columns))])


@contextmanager
def database(facts: FactTable) -> Iterator[Database]:
    """A private database with the table `fact(r, s, o, b, e)`."""
    with (
        tempfile.TemporaryDirectory(prefix="plp-") as spill,
        connect(spill) as db,
        plain_errors(db, "counting the rules ran out of memory: ask for fewer or shorter rules"),
    ):
        store_facts(db, "fact", facts)
        yield db


def store(db: Database, name: str, /, **columns: Any) -> None:
    db.register("incoming", pa.table(columns))
    db.execute(f"CREATE OR REPLACE TABLE {name} AS FROM incoming")
    db.unregister("incoming")


def store_facts(db: Database, name: str, facts: FactTable) -> None:
    store(db, name, r=facts.relation, s=facts.subject, o=facts.object, b=facts.begin, e=facts.end)


def shared_time(aliases: list[str]) -> tuple[str, str]:
    """SQL for the begin and the end of the time that these rows have in common."""
    return f"greatest({', '.join(f'{a}.b' for a in aliases)})", f"least({', '.join(f'{a}.e' for a in aliases)})"
