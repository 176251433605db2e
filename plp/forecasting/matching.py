"""Finding the matches of a pattern whose events keep within windows of each other, without lineage."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coalesce.arrays import Bools, Ints, sort_order
from coalesce.facts import FactTable
from coalesce.timeline import FUTURE, PAST
from plp.forecasting.compiled import lean_kernel
from plp.forecasting.history import ANYONE, edges_of, first_at_least

# A step follows an edge between the entities in two slots, filling those that no earlier step has.
SOURCE, RELATION, TARGET, FILLS_SOURCE, FILLS_TARGET = range(5)
# The time points of a match: these two, then the begin and the end of each step's fact.
ZERO, NOW, FIRST_POINT = range(3)
UNBOUNDED = 2**60
FULL = -1


class Graph(NamedTuple):
    """Each fact in both directions, in order of source, relation and begin; and all of them again under ANYONE."""

    first: Ints  # by source + 1
    relation: Ints
    source: Ints
    target: Ints
    begin: Ints
    end: Ints
    row: Ints
    is_point: Bools  # by directed relation: none of its facts lasts

    @staticmethod
    def of(tables: Sequence[FactTable], entities: int, relation_codes: int) -> "Graph":
        """The tables share their names."""
        parts = [(*edges, facts.end[edges.row]) for facts in tables for edges in [edges_of(facts)]]
        source, relation, target, begin, row, end = (np.tile(np.concatenate(c), 2) for c in zip(*parts, strict=True))
        listed_under = np.where(np.arange(len(source)) < len(source) // 2, source, ANYONE)
        order = sort_order(listed_under, relation, begin)
        first = np.searchsorted(listed_under[order], np.arange(ANYONE, entities + 1))
        is_point = np.bincount(relation[begin != end], minlength=relation_codes) == 0
        return Graph._make(
            [first, *(column[order] for column in (relation, source, target, begin, end, row)), is_point]
        )


class Search(NamedTuple):
    steps: Ints
    slack: Ints  # a square: point x is at most `slack[x, y]` after point y
    different: Ints  # pairs of slots
    decisive: int  # after a match, other facts for the steps beyond this one are of no interest


def steps_for(edges: Sequence[tuple[int, int, int]], filled: set[int]) -> tuple[list[int], list[tuple[int, ...]]]:
    """An order for these (slot, directed relation, slot), those with most slots filled first, and their steps."""
    filled, waiting = set(filled), dict(enumerate(edges))
    order: list[int] = []
    steps: list[tuple[int, ...]] = []
    while waiting:
        order.append(max(waiting, key=lambda edge: (waiting[edge][0] in filled) + (waiting[edge][2] in filled)))
        source, relation, target = waiting.pop(order[-1])
        if source not in filled and target in filled:
            source, relation, target = target, relation ^ 1, source
        steps.append((source, relation, target, source not in filled, target not in filled | {source}))
        filled |= {source, target}
    return order, steps


@lean_kernel
def find(graph: Graph, search: Search, slots: Ints, since: int, now: int, work: Ints, found: Ints) -> int:
    """Write each match's edges to a row of `found`, and count them, or return FULL. Facts begin in `[since, now)`."""
    steps = search.steps
    points, edges, stops = work[0], work[1], work[2]
    points[ZERO], points[NOW] = 0, now
    count = depth = 0
    edges[0], stops[0] = _candidates(graph, search, 0, slots, points, since)
    while depth >= 0:
        edge = edges[depth]
        if edge >= stops[depth]:
            depth -= 1
            continue
        edges[depth] += 1
        if steps[depth, FILLS_SOURCE]:
            slots[steps[depth, SOURCE]] = graph.source[edge]
        if steps[depth, FILLS_TARGET]:
            slots[steps[depth, TARGET]] = graph.target[edge]
        elif slots[steps[depth, TARGET]] != graph.target[edge]:
            continue
        begin = FIRST_POINT + 2 * depth
        # When a fact that still holds will end is not known yet.
        points[begin], points[begin + 1] = graph.begin[edge], graph.end[edge] if graph.end[edge] < now else FUTURE
        if not _fits(search.slack, points, begin):
            continue
        if depth + 1 < len(steps):
            depth += 1
            edges[depth], stops[depth] = _candidates(graph, search, depth, slots, points, since)
        elif _all_different(search.different, slots):
            if count == len(found):
                return FULL
            for step in range(len(steps)):
                found[count, step] = edges[step] - 1
            count, depth = count + 1, search.decisive
    return count


@lean_kernel
def _candidates(graph: Graph, search: Search, depth: int, slots: Ints, points: Ints, since: int) -> tuple[int, int]:
    """The range of edges that leave the step's source, and begin when the earlier points allow."""
    source = ANYONE if search.steps[depth, FILLS_SOURCE] else slots[search.steps[depth, SOURCE]]
    relation, begin, slack = search.steps[depth, RELATION], FIRST_POINT + 2 * depth, search.slack
    low = first_at_least(graph.relation, graph.first[source + 1], graph.first[source + 2], relation)
    if low == graph.first[source + 2] or graph.relation[low] != relation:
        return 0, 0
    high = first_at_least(graph.relation, low, graph.first[source + 2], relation + 1)
    earliest, latest = since, points[NOW] - 1
    for point in range(begin):
        if PAST < points[point] < FUTURE:
            earliest = max(earliest, points[point] - slack[point, begin + graph.is_point[relation]])
            earliest = max(earliest, points[point] - slack[point, begin])
            latest = min(latest, points[point] + slack[begin, point])
    low = first_at_least(graph.begin, low, high, earliest)
    return low, first_at_least(graph.begin, low, high, latest + 1)


@lean_kernel
def _fits(slack: Ints, points: Ints, begin: int) -> bool:
    for new in range(begin, begin + 2):
        for old in range(new):
            if _exceeds(points[new], points[old], slack[new, old]):
                return False
            if _exceeds(points[old], points[new], slack[old, new]):
                return False
    return True


@lean_kernel
def _exceeds(later: int, earlier: int, slack: int) -> bool:
    return slack != UNBOUNDED and later > (earlier + slack if PAST < earlier < FUTURE else earlier)


@lean_kernel
def _all_different(pairs: Ints, slots: Ints) -> bool:
    same = False
    for pair in range(len(pairs)):
        same |= slots[pairs[pair, 0]] == slots[pairs[pair, 1]]
    return not same
