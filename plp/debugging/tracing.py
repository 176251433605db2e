"""Why literals hold in a world, and what would change if one variable did. Many cases are traced at once.

A case's number and a node or literal travel together as one sortable integer, a pair.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Bools, Ints, among, distinct, pair, ranges, run_starts, sort_order, unpair
from plp.debugging.inequalities import signed_children
from plp.grounding.lineage import OR, VARIABLE
from plp.inference.formula import Formula
from plp.inference.layers import Layer
from plp.inference.worlds import truth_in

_NO_PAIRS: Ints = np.zeros(0, np.int64)


class Index:
    """Finds every position at which each of many keys stands."""

    def __init__(self, keys: Ints) -> None:
        self._order = sort_order(keys)
        self._keys = keys[self._order]

    def join(self, wanted: Ints) -> tuple[Ints, Ints]:
        """For each match, its position among the wanted keys and among the indexed ones."""
        first = np.searchsorted(self._keys, wanted)
        counts = np.searchsorted(self._keys, wanted, side="right") - first
        return np.repeat(np.arange(len(wanted)), counts), self._order[ranges(first, counts)]


@dataclass(frozen=True)
class Flips:
    """Case i is the world with variable i alone flipped."""

    changed: Ints  # sorted pairs of a case and a node whose truth it changes

    def making_true(self, literals: Ints, truth: Bools) -> tuple[Ints, Ints]:
        """Each case that makes one of these literals true which was false, and that literal's position."""
        case, node = unpair(self.changed)
        false = np.flatnonzero(~truth[literals])
        change, position = Index(literals[false] >> 1).join(node)
        return case[change], false[position]


class World:
    def __init__(self, formula: Formula, layers: Sequence[Layer], values: Bools) -> None:
        """`values` has an entry for each node, and decides the variables."""
        self._formula, self._layers = formula, layers
        self.truth = truth_in(formula, layers, values)

    def grounds(self, literals: Ints, flips: Flips | None = None, cases: Ints = _NO_PAIRS) -> tuple[Ints, Ints]:
        """The literals of variables that make these true ones true, by any proof, each with its root's position.

        With `flips`, each root is taken in the world of its case.
        """
        formula, seen = self._formula, _NO_PAIRS
        frontier = pair(np.arange(len(literals)), literals)
        found = [_NO_PAIRS]
        has_cycles = any(layer.cycle is not None for layer in self._layers)
        while len(frontier):
            root, literal = unpair(frontier)
            found.append(frontier[formula.kind[literal >> 1] == VARIABLE])
            root, literal = np.repeat(root, formula.count[literal >> 1]), signed_children(formula, literal)
            holds = self.truth[literal]
            if flips is not None:
                holds ^= among(pair(cases[root], literal >> 1), flips.changed)
            frontier = distinct(pair(root[holds], literal[holds]))
            if has_cycles:
                frontier = frontier[~among(frontier, seen)]
                seen = np.sort(np.concatenate([seen, frontier]), kind="stable")
        return unpair(distinct(np.concatenate(found)))

    def flip_each(self, variables: Ints) -> Flips:
        changed = pair(np.arange(len(variables)), variables)
        for layer in self._layers:
            step = _Step(layer, self.truth)
            if layer.cycle is None:
                changed = np.concatenate([changed, step.changes(changed)])
                continue
            inner, before = step.cycles_undone(changed, self._formula), None
            while before is None or not np.array_equal(inner, before):
                inner, before = step.changes(np.concatenate([changed, inner])), inner
            changed = np.concatenate([changed, inner])
        return Flips(np.sort(changed))


class _Step:
    """Carries changes through one layer, by counting each gate's false inputs."""

    def __init__(self, layer: Layer, truth: Bools) -> None:
        self._layer, self._truth = layer, truth
        self._edges = Index(layer.inputs >> 1)
        self._gate_of = np.repeat(np.arange(len(layer.counts)), layer.counts)
        self._missing = np.add.reduceat(~truth[layer.inputs], layer.offsets, dtype=np.int64)

    def changes(self, changed: Ints) -> Ints:
        case, node = unpair(changed)
        change, edge = self._edges.join(node)
        if not len(edge):
            return _NO_PAIRS
        order = sort_order(case[change], self._gate_of[edge])
        case, edge = case[change[order]], edge[order]
        first = np.flatnonzero(run_starts(case, self._gate_of[edge]))
        lost = np.add.reduceat(np.where(self._truth[self._layer.inputs[edge]], 1, -1), first)
        case, gate = case[first], self._gate_of[edge[first]]
        differs = (self._missing[gate] == 0) != (self._missing[gate] + lost == 0)
        return np.sort(pair(case[differs], self._layer.nodes[gate[differs]]))

    def cycles_undone(self, changed: Ints, formula: Formula) -> Ints:
        """A cycle that loses a true child must not hold itself up, so all its true gates start again from false."""
        layer = self._layer
        assert layer.cycle is not None
        case, node = unpair(changed)
        change, edge = self._edges.join(node)
        gate = self._gate_of[edge]
        loses = self._truth[layer.inputs[edge] ^ (formula.kind[layer.nodes[gate]] == OR)]
        case, cycle = unpair(distinct(pair(case[change[loses]], layer.cycle[gate[loses]])))
        true = np.flatnonzero(self._truth[2 * layer.nodes])
        hit, member = Index(layer.cycle[true]).join(cycle)
        return np.sort(pair(case[hit], layer.nodes[true[member]]))
