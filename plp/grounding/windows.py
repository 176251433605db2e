"""Turning a time window into an equality, so that a join's cost follows the events inside the window.

DuckDB hashes on equalities and checks inequalities afterwards, pair by pair. With time cut into buckets as wide
as the window, an event can only match an anchor whose window begins in the event's bucket or the one before.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from coalesce.timeline import FUTURE
from plp.grounding.database import Table
from plp.grounding.join import Join
from rewriting.core import ADD_MONTHS, Call
from rewriting.model import Compare, Const, Op, Term, Var

# Buckets double the rows of one side, which pays only for a large table and a narrow window.
FEWEST_ROWS = 4096
FEWEST_BUCKETS = 8


@dataclass(frozen=True)
class Buckets:
    source: str  # the table, with each row once for each `bucket` that may hold a matching anchor
    anchor: str  # the bucket of the window's first tick


def buckets_for(call: Call, table: Table, join: Join) -> Buckets | None:
    """Where the clause keeps the begin of this temporal atom within a fixed distance of a time that is bound."""
    if table.size < FEWEST_ROWS or join.knows(call.args[-2]):
        return None
    begin, end = call.args[-2:]
    earliest: dict[Var, float] = {}
    latest: dict[Var, float] = {}
    for low, high, slack in _differences(join):
        if high in (begin, end) and join.knows(low):
            lead = 0 if high == begin else table.longest
            earliest[low] = max(earliest.get(low, -math.inf), -slack - lead)
        if low in (begin, end) and join.knows(high):
            latest[high] = min(latest.get(high, math.inf), slack)
    widths = {anchor: latest[anchor] - earliest[anchor] + 1 for anchor in earliest if anchor in latest}
    usable = [anchor for anchor, width in widths.items() if 0 < width * FEWEST_BUCKETS <= table.duration]
    usable = [anchor for anchor in usable if join.bindings[anchor].whole]
    if not usable:
        return None
    anchor = min(usable, key=widths.__getitem__)
    width = int(widths[anchor])
    # Adding FUTURE makes every tick positive, so that division rounds down.
    own = f"(c{len(call.args) - 2} + {FUTURE}) // {width}"
    source = f"(SELECT *, unnest([{own}, {own} - 1]) AS bucket FROM {table.sql()})"
    return Buckets(source, f"(shift({join.bindings[anchor].code}, {int(earliest[anchor])}) + {FUTURE}) // {width}")


def _differences(join: Join) -> Iterator[tuple[Var, Var, int]]:
    """Each (low, high, slack) for which the clause's comparisons imply `low <= high + slack`."""
    for test in join.clause.body:
        if isinstance(test, Compare) and (left := _offset(test.left)) and (right := _offset(test.right)):
            if test.operator in ("<", "=<", "=:="):
                yield left[0], right[0], right[2] - left[1]
            if test.operator in (">", ">=", "=:="):
                yield right[0], left[0], left[2] - right[1]


def _offset(term: Term) -> tuple[Var, int, int] | None:
    """A variable, and the least and the most that the term adds to it."""
    match term:
        case Var():
            return term, 0, 0
        case Op(name, (inner, Const(int(amount)))) if name in ("+", "-", ADD_MONTHS) and (found := _offset(inner)):
            amount = -amount if name == "-" else amount
            least, most = sorted((28 * amount, 31 * amount)) if name == ADD_MONTHS else (amount, amount)
            return found[0], found[1] + least, found[2] + most
    return None
