"""Kernels that sample temporal walks, and groundings of the rules that the walks suggest."""

from typing import NamedTuple

import numpy as np

from coalesce.arrays import Ints, sort_order
from plp.forecasting.compiled import kernel, lean_kernel
from plp.forecasting.history import Edges, first_at_least

LONGEST = 3
# A rule is a row: head, length, the body's relations in time order, and for each entity on the path
# the first position at which that entity occurs. Unused cells are 0.
HEAD, LENGTH, BODY, SAME = 0, 1, 2, 2 + LONGEST
WIDTH = SAME + LONGEST + 1

_BODY_SAMPLES = 500
_NEGLIGIBLE_AGE = 30  # exp(-30) of the latest edge's weight


class Sorted(NamedTuple):
    """Edge numbers, ordered by two keys and then by time."""

    first: Ints  # by the major key
    minor: Ints
    time: Ints
    edge: Ints

    @staticmethod
    def by(major: Ints, minor: Ints, time: Ints) -> "Sorted":
        order = sort_order(major, minor, time)
        return Sorted(np.searchsorted(major[order], np.arange(major.max() + 2)), minor[order], time[order], order)


class Graph(NamedTuple):
    edges: Edges
    of_relation: Sorted
    leaving: Sorted
    leaving_by: Sorted  # source and relation
    joining: Sorted  # source and target

    @staticmethod
    def of(edges: Edges) -> "Graph":
        source, relation, target, time, _ = edges
        nothing = np.zeros_like(source)
        keys = (relation, nothing), (source, nothing), (source, relation), (source, target)
        return Graph(edges, *(Sorted.by(major, minor, time) for major, minor in keys))


@lean_kernel
def _span(index: Sorted, major: int, minor: int) -> tuple[int, int]:
    end = index.first[major + 1]
    low = first_at_least(index.minor, index.first[major], end, minor)
    return low, first_at_least(index.minor, low, end, minor + 1)


@kernel
def _any_edge(index: Sorted, low: int, high: int, random: np.random.Generator) -> int:
    if low == high:
        return -1
    edge: int = index.edge[low + int(random.random() * (high - low))]
    return edge


@kernel
def _step_back(index: Sorted, low: int, high: int, barred: int, exponential: bool, random: np.random.Generator) -> int:
    """One of the edges in the span other than `barred`, or -1."""
    if high > low and index.edge[high - 1] == barred:
        high -= 1
    if high == low:
        return -1
    latest = index.time[high - 1]
    if not exponential:
        edge = _any_edge(index, low, high, random)
        while edge == barred:
            edge = _any_edge(index, low, high, random)
        return edge
    chosen, total = -1, 0.0
    for place in range(first_at_least(index.time, low, high, latest - _NEGLIGIBLE_AGE), high):
        if index.edge[place] != barred:
            weight = np.exp(index.time[place] - latest)
            total += weight
            if random.random() * total < weight:
                chosen = index.edge[place]
    return chosen


@kernel
def sample_walks(
    graph: Graph, head: int, length: int, count: int, exponential: bool, random: np.random.Generator
) -> Ints:
    """Walk back in time from edges of the head relation. Each walk that returns to its start gives a rule."""
    edges, half = graph.edges, len(graph.edges.time) // 2
    rules, found = np.zeros((count, WIDTH), np.int64), 0
    path = np.zeros(length + 1, np.int64)
    first, last = _span(graph.of_relation, head, 0)
    for _ in range(count):
        edge = _any_edge(graph.of_relation, first, last, random)
        path[0], path[length] = edges.source[edge], edges.target[edge]
        before, barred = edges.time[edge], -1
        for position in range(length - 1, -1, -1):
            index = graph.leaving if position else graph.joining
            low, high = _span(index, path[position + 1], 0 if position else path[0])
            edge = _step_back(index, low, first_at_least(index.time, low, high, before), barred, exponential, random)
            if edge < 0:
                break
            path[position], rules[found, BODY + position] = edges.target[edge], edges.relation[edge] ^ 1
            before, barred = edges.time[edge] + 1, (edge + half) % (2 * half)
        if edge >= 0:
            rules[found, HEAD], rules[found, LENGTH] = head, length
            for position in range(length + 1):
                rules[found, SAME + position] = np.argmax(path == path[position])
            found += 1
    return rules[:found]


@kernel
def count_support(graph: Graph, rules: Ints, random: np.random.Generator) -> Ints:
    """For each rule, how many distinct body groundings a sample holds, and how many of those the head follows."""
    source, relation, target, time, _ = graph.edges
    leaving_by, joining = graph.leaving_by, graph.joining
    counts = np.zeros((len(rules), 2), np.int64)
    path, taken = np.zeros(LONGEST + 1, np.int64), np.zeros(LONGEST, np.int64)
    for number, rule in enumerate(rules):
        seen = {(-1, -1, -1)}
        taken[:] = 0
        first, last = _span(graph.of_relation, rule[BODY], 0)
        for _ in range(_BODY_SAMPLES):
            edge = _any_edge(graph.of_relation, first, last, random)
            path[0] = source[edge]
            for position in range(rule[LENGTH]):
                if position:
                    low, high = _span(leaving_by, path[position], rule[BODY + position])
                    edge = _any_edge(leaving_by, first_at_least(leaving_by.time, low, high, time[edge]), high, random)
                path[position + 1], taken[position] = target[edge], edge
                if edge < 0 or path[rule[SAME + position + 1]] != target[edge]:
                    edge = -1
                    break
            if edge < 0 or (taken[0], taken[1], taken[2]) in seen:
                continue
            seen.add((taken[0], taken[1], taken[2]))
            counts[number, 0] += 1
            low, high = _span(joining, path[0], target[edge])
            for place in range(first_at_least(joining.time, low, high, time[edge] + 1), high):
                if relation[joining.edge[place]] == rule[HEAD]:
                    counts[number, 1] += 1
                    break
    return counts
