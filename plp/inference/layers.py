"""The gates of a formula in layers, each of which can be evaluated at once from those before it."""

from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Ints, distinct, offsets_of, ranges, run_starts, sort_order
from plp.grounding.lineage import OR
from plp.inference.formula import Formula, children_of


@dataclass(frozen=True)
class Layer:
    """Every gate is written as a conjunction: the output of an OR is its negation, and its inputs are negated."""

    outputs: Ints
    inputs: Ints
    counts: Ints
    offsets: Ints
    cycle: Ints | None = None  # if its gates lie on cycles, the strongly connected component of each

    @property
    def nodes(self) -> Ints:
        return self.outputs >> 1


def layers_of(formula: Formula) -> list[Layer]:
    """From the variables upwards."""
    levels = _peel(formula.start, formula.count, formula.children >> 1)
    if sum(map(len, levels)) == np.count_nonzero(formula.count):
        return [_layer(formula, nodes) for nodes in reversed(levels)]
    return _layers_with_cycles(formula)


def _layer(formula: Formula, nodes: Ints, cycle: Ints | None = None) -> Layer:
    negated = (formula.kind[nodes] == OR).astype(np.int32)
    counts = formula.count[nodes]
    inputs = children_of(formula, nodes) ^ np.repeat(negated, counts)
    return Layer(2 * nodes + negated, inputs, counts, offsets_of(counts)[:-1], cycle)


def _peel(start: Ints, count: Ints, successors: Ints, keep: Ints | None = None) -> list[Ints]:
    """Kahn's algorithm, a level at a time from the top. It omits leaves, and whatever is on or below a cycle."""
    inner = (count if keep is None else keep) > 0
    waiting = np.bincount(successors, minlength=len(count))
    frontier: Ints = np.flatnonzero((waiting == 0) & inner)
    levels = []
    while len(frontier):
        levels.append(frontier)
        below = successors[ranges(start[frontier], count[frontier])]
        below = below[inner[below]]
        np.subtract.at(waiting, below, 1)
        frontier = distinct(below[waiting[below] == 0])
    return levels


def _layers_with_cycles(formula: Formula) -> list[Layer]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    below = formula.children >> 1
    graph = csr_array((np.ones(len(below), np.bool_), (formula.parents, below)), shape=(formula.size, formula.size))
    total, component = connected_components(graph, connection="strong")
    above, below = component[formula.parents], component[below]
    cyclic = np.zeros(total, np.bool_)
    cyclic[above[above == below]] = True
    gates = np.flatnonzero(formula.count)
    outward = above != below
    above, below = above[outward], below[outward]
    count = np.bincount(above, minlength=total)
    has_gates = np.bincount(component[gates], minlength=total)
    height = np.zeros(total, np.int64)
    for level, members in enumerate(reversed(_peel(offsets_of(count), count, below[sort_order(above)], has_gates))):
        height[members] = 2 * level + cyclic[members]
    gates = gates[sort_order(height[component[gates]])]
    groups = np.split(gates, np.flatnonzero(run_starts(height[component[gates]]))[1:])
    return [_layer(formula, nodes, component[nodes] if cyclic[component[nodes[0]]] else None) for nodes in groups]
