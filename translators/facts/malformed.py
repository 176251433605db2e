"""Telling the user of the rows that cannot be facts."""

import re
from collections import defaultdict

from coalesce.errors import InputError, Place, counted, notify
from coalesce.facts import FactTable, MalformedRow
from translators.facts.cells import shown
from translators.facts.times import REVERSED
from translators.options import ReadOptions

_SHOWN_CAUSES, _SHOWN_ROWS = 4, 3
_PARTICULARS = re.compile(r"""['"].*|\d+""", re.DOTALL)


def report(facts: FactTable, name: str, options: ReadOptions) -> None:
    """One warning for all the rows that a source loses."""
    if not (rows := facts.malformed):
        return
    by_kind = defaultdict(list)
    for row in rows:
        by_kind[_PARTICULARS.sub("", row.cause)].append(row)
    kinds = sorted(by_kind.values(), key=len, reverse=True)
    causes = "; ".join(f"{_cause(alike)} ({_where(alike, name)})" for alike in kinds[:_SHOWN_CAUSES])
    if others := sum(map(len, kinds[_SHOWN_CAUSES:])):
        causes += f"; and {others:,} for other causes"
    share = f"{len(rows):,} of {counted(len(rows) + len(facts), 'row')}"
    if options.strict:
        raise InputError(f"{share} cannot be used, and --strict is set: {causes}", rows[0].place)
    # When every row fails in its cells, the table has been misunderstood.
    if not len(facts) and REVERSED not in by_kind:
        raise InputError(f"no row can be a fact: {causes}", rows[0].place)
    notify(f"left out {share}: {causes}", Place(name))


def _cause(rows: list[MalformedRow]) -> str:
    return rows[0].cause + (", or the like" if any(row.cause != rows[0].cause for row in rows) else "")


def _where(rows: list[MalformedRow], name: str) -> str:
    first = rows[:_SHOWN_ROWS]
    if not rows[0].place.line:
        places = ", ".join(shown(" ".join(row.cells[:3])) for row in first)
    elif rows[0].place.file == name:
        places = ("line " if len(rows) == 1 else "lines ") + ", ".join(str(row.place.line) for row in first)
    else:
        places = ", ".join(str(row.place).removeprefix(name).lstrip("/\\") for row in first)
    return f"{len(rows):,} rows: {places}, ..." if len(rows) > len(first) else places
