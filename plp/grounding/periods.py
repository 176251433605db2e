"""Grounding timelines and gaps: each period between endpoints is the OR of the atoms that cover it."""

import numpy as np

from coalesce.arrays import Ints, distinct, group_numbers, ranges, run_starts, sort_order
from coalesce.periods import Cut, cut
from plp.grounding.demand import Demand, Steps
from plp.grounding.lineage import FALSE, OR, TRUE, Family, Lineage
from plp.grounding.workspace import Workspace
from rewriting.core import Periods
from rewriting.model import Predicate

# An atom that covers more periods than this reaches them through the blocks of a segment tree.
_MOST_DIRECT = 64


def cut_periods(workspace: Workspace, periods: Periods, demand: Demand) -> Steps[None]:
    yield periods.source, demand
    arguments, literals = demanded_atoms(workspace, periods.source, demand)
    *keys, begin, end = arguments
    if periods.gaps:
        keys = [np.concatenate(pair) for pair in zip(keys, demand.keys.T, strict=True)]
        group = group_numbers(*keys) if keys else np.zeros(len(begin) + 1, np.int64)
        pieces = cut(group[: len(begin)], begin, end, whole_timeline_of=group[len(begin) :])
    else:
        group = np.cumsum(run_starts(*keys)) - 1 if keys else np.zeros(len(begin), np.int64)
        pieces = cut(group, begin, end)
    lineage = workspace.lineage
    covers = covering(lineage, pieces, literals, group[: len(begin)])
    # A gap that a certain atom fills can never hold, and neither can a period that nothing covers.
    kept = np.flatnonzero(~lineage.is_sure(covers) if periods.gaps else covers != FALSE)
    row_of_group = np.zeros(len(group), np.int64)
    row_of_group[group] = np.arange(len(group))
    rows = row_of_group[pieces.group[kept]]
    holds = covers[kept] ^ int(periods.gaps)
    columns = [*(column[rows] for column in keys), pieces.begin[kept], pieces.end[kept]]
    workspace.table(periods.predicate).append(columns, holds, lineage.is_sure(holds))


def demanded_atoms(workspace: Workspace, predicate: Predicate, demand: Demand) -> tuple[list[Ints], Ints]:
    source = workspace.table(predicate)
    if not demand.positions:
        return source.all_rows()
    scratch: list[str] = []
    matches = " AND ".join(f"a.c{position} = d.k{index}" for index, position in enumerate(demand.positions))
    found = source.select(f"SEMI JOIN {workspace.database.rows(demand.keys, scratch)} AS d ON {matches}")
    workspace.database.drop(scratch)
    return found


def covering(lineage: Lineage, pieces: Cut, literals: Ints, group: Ints | None, kind: int = OR) -> Ints:
    """For each period, the OR or the AND of the atoms that cover it. With their `group`, long ones form families."""
    size, spans = len(pieces.group), pieces.stop - pieces.first
    is_long = spans > _MOST_DIRECT
    short_spans = np.where(is_long, 0, spans)
    periods, children = [ranges(pieces.first, short_spans)], [np.repeat(literals, short_spans)]
    for level, long, blocks in pieces.blocks(np.flatnonzero(is_long)):
        numbers, gates = _gates(lineage, kind, blocks, literals[long])
        periods.append(ranges(numbers << level, np.full(len(numbers), 1 << level)))
        children.append(np.repeat(gates, 1 << level))
    covers = np.full(size, FALSE if kind == OR else TRUE, np.int32)
    numbers, gates = _gates(lineage, kind, np.concatenate(periods), np.concatenate(children))
    covers[numbers] = gates
    if group is None:
        return covers
    for number in distinct(group[is_long]).tolist():
        members, atoms = (slice(*np.searchsorted(groups, [number, number + 1])) for groups in (pieces.group, group))
        lineage.families.append(Family(covers[members].copy(), literals[atoms].copy()))
    return covers


def _gates(lineage: Lineage, kind: int, numbers: Ints, literals: Ints) -> tuple[Ints, Ints]:
    """The distinct numbers, and for each one gate on its literals."""
    order = sort_order(numbers)
    numbers, literals = numbers[order], literals[order]
    first = np.flatnonzero(run_starts(numbers))
    counts = np.diff(first, append=len(numbers))
    result = literals[first]
    result[counts > 1] = lineage.add_gates(kind, counts[counts > 1], literals[np.repeat(counts > 1, counts)], None)
    return numbers[first], result
