"""A compact copy of the part of the lineage that some literals depend on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from coalesce.arrays import Floats, Ints, distinct, offsets_of, ranges
from plp.grounding.lineage import VARIABLE, Lineage


@dataclass(frozen=True)
class Formula:
    """Nodes and literals are as in the lineage: node 0 is true, and cycles, all positive, mean their least fixpoint."""

    kind: NDArray[np.int8]
    count: Ints
    children: Ints  # of all the gates, end to end
    # Of each literal of a variable. Keeping both signs keeps tiny chances of failure as well as of success.
    chance: Floats
    source: Ints  # each node's number in the lineage

    @property
    def size(self) -> int:
        return len(self.kind)

    @cached_property
    def start(self) -> Ints:
        return offsets_of(self.count)[:-1]

    @cached_property
    def parents(self) -> Ints:
        """The gate of each entry of `children`."""
        return np.repeat(np.arange(self.size, dtype=np.int32), self.count)

    @cached_property
    def variables(self) -> Ints:
        return np.flatnonzero(self.kind == VARIABLE)

    def in_lineage(self, literals: Ints) -> Ints:
        found: Ints = 2 * self.source[literals >> 1] + (literals & 1)
        return found


def both_signs(probability: Floats) -> Floats:
    return np.column_stack([probability, 1 - probability]).ravel()


def children_of(graph: Lineage | Formula, nodes: Ints) -> Ints:
    return graph.children[ranges(graph.start[nodes], graph.count[nodes])]


def reachable(graph: Lineage | Formula, roots: Ints) -> Ints:
    """The nodes of these literals, those below them, and node 0, in order."""
    seen = np.zeros(graph.size, np.bool_)
    frontier = distinct(np.append(roots >> 1, np.int32(0)))
    found = []
    while len(frontier):
        seen[frontier] = True
        found.append(frontier)
        below = children_of(graph, frontier) >> 1
        frontier = distinct(below[~seen[below]])
    return np.sort(np.concatenate(found))


def _numbering(nodes: Ints, among: int) -> Callable[[Ints], Ints]:
    """From literals of these sorted nodes to literals of their positions. A table pays only for many nodes."""
    if len(nodes) * 1000 < among:
        return lambda literals: (2 * np.searchsorted(nodes, literals >> 1) + (literals & 1)).astype(np.int32)
    table = np.zeros(among, np.int32)
    table[nodes] = np.arange(0, 2 * len(nodes), 2, dtype=np.int32)
    return lambda literals: table[literals >> 1] | (literals & 1)


def cone(graph: Lineage | Formula, roots: Ints) -> tuple[Formula, Ints]:
    """What these literals depend on, and the same literals in it. Nodes keep their order."""
    nodes = reachable(graph, roots)
    literal_of = _numbering(nodes, graph.size)
    children = children_of(graph, nodes)
    if isinstance(graph, Lineage):
        chance, source = both_signs(graph.probability[nodes]), nodes
    else:
        chance, source = graph.chance.reshape(-1, 2)[nodes].ravel(), graph.source[nodes]
    formula = Formula(graph.kind[nodes], graph.count[nodes], literal_of(children), chance, source)
    return formula, literal_of(roots)
