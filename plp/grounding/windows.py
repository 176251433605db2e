"""Turning a time window into an equality, so that a join's cost follows the events inside the window.

DuckDB hashes on equalities and checks inequalities afterwards, pair by pair. So time is cut into buckets about as
wide as the window, and each atom is listed under every bucket in which a time that it matches could lie.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

from coalesce.timeline import FUTURE, PAST
from plp.grounding.database import Table
from plp.grounding.distances import Distances, implied_bounds
from plp.grounding.join import Join
from rewriting.core import Call, Clause
from rewriting.model import Var

# Buckets about double the rows of one side, which pays only for a large table and a narrow window.
FEWEST_ROWS = 4096
FEWEST_BUCKETS = 8


@dataclass(frozen=True)
class Buckets:
    source: str  # the table, with each row once for each `bucket` that may hold a matching anchor
    anchor: str  # the bucket of the bound time


class _Limit(NamedTuple):
    """The anchor lies at most `slack` beyond the atom's begin (0) or its end (1)."""

    endpoint: int
    slack: int


class _Extent(NamedTuple):
    """Of a table with so many rows: its first and last known ticks, and its mean interval between those."""

    rows: int
    first: int
    last: int
    length: int


_extents: WeakKeyDictionary[Table, _Extent] = WeakKeyDictionary()


def buckets_for(call: Call, table: Table, join: Join) -> Buckets | None:
    """Where the clause keeps this temporal atom within a fixed distance of a time that is bound."""
    if table.size < FEWEST_ROWS or any(map(join.knows, call.args[-2:])):
        return None
    times = [variable for variable, value in join.bindings.items() if value.whole]
    limits = {time: found for time in times if (found := _limits(call, time, _distances(join.clause)))}
    if not limits:
        return None
    anchor = min(limits, key=lambda time: sum(limit.slack for limit in limits[time]))
    (before, after), extent = limits[anchor], _extent(table)
    width = max(1, before.slack + after.slack + 1 + (extent.length if before.endpoint < after.endpoint else 0))
    first, last = extent.first - before.slack, extent.last + after.slack
    if width * FEWEST_BUCKETS > last - first or not PAST < first <= last < FUTURE:
        return None

    def bucket(tick: str) -> str:
        # Clamping keeps the order of ticks, and gives open ends a bucket.
        return f"(least(greatest({tick}, {first}), {last}) - ({first})) // {width}"

    low = bucket(f"c{table.arity - 2 + before.endpoint} - ({before.slack})")
    high = bucket(f"c{table.arity - 2 + after.endpoint} + ({after.slack})")
    source = f"(SELECT *, unnest(range({low}, {high} + 1)) AS bucket FROM {table.sql()})"
    return Buckets(source, bucket(join.bindings[anchor].code))


@lru_cache(maxsize=256)
def _distances(clause: Clause) -> Distances:
    return Distances(implied_bounds(clause.body))


def _limits(call: Call, anchor: Var, distances: Distances) -> tuple[_Limit, _Limit] | None:
    """How far the anchor can be before the atom, and after it. For a long atom, the far endpoint says more."""
    ends = call.args[-2:]
    before = [(side, distances.most(ends[side], anchor)) for side in (1, 0)]
    after = [(side, distances.most(anchor, ends[side])) for side in (0, 1)]
    earlier, later = ([_Limit(side, int(s)) for side, s in found if s < math.inf] for found in (before, after))
    return (earlier[0], later[0]) if earlier and later else None


def _extent(table: Table) -> _Extent:
    if table not in _extents or _extents[table].rows != table.size:
        _extents[table] = _measure(table)
    return _extents[table]


def _measure(table: Table) -> _Extent:
    database = table.database
    begin, end = f"c{table.arity - 2}", f"c{table.arity - 1}"
    early, late = f"nullif({begin}, {PAST})", f"nullif({end}, {FUTURE})"
    ticks = f"coalesce(least(min({early}), min({late})), 0), coalesce(greatest(max({early}), max({late})), 0)"
    first, last = (int(column[0]) for column in database.fetch(f"SELECT {ticks} FROM {table.sql()}"))
    [length] = database.fetch(f"SELECT avg(least({end}, {last}) - greatest({begin}, {first})) FROM {table.sql()}")
    return _Extent(table.size, first, last, math.ceil(length[0]))
