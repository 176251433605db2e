"""The ground lineage: one growing graph of independent variables, ANDs and ORs, kept in columns.

A literal is `2 * node`, plus 1 if it is negated. Nodes never change once a grounding step has finished, so
later goals build on what earlier ones grounded.
"""

import bisect
import tempfile
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from coalesce.arrays import Bools, Floats, Ints, offsets_of, ranges
from coalesce.errors import LimitError
from rewriting.core import Choice, Clause
from rewriting.model import Predicate

VARIABLE, AND, OR = 0, 1, 2
TRUE, FALSE = 0, 1  # node 0 is a variable of probability 1
_MOST_ENTRIES = 2**30
_MOST_SETTLING = 10**8  # edges, over all passes

# What a block of nodes stands for: the atoms of a predicate, the instances or choices of a clause, the variables
# of a shared choice, or None for facts and for gates that only give structure.
Origin = Predicate | Clause | Choice | None


@dataclass(frozen=True)
class Alternatives:
    """Annotated disjunctions, one a row. Outcome i holds if its variable does and no earlier one of its row."""

    variables: Ints
    probabilities: Floats  # of the outcomes; a variable's own is conditional on the earlier ones failing


@dataclass(frozen=True)
class Family:
    """Many periods that are each an OR of some of the same atoms, none of them twice."""

    members: Ints
    atoms: Ints


class Lineage:
    def __init__(self, *, on_disk: bool = False) -> None:
        self._on_disk = on_disk
        self.size = self._edge_count = 0
        self.kind: NDArray[np.int8] = np.zeros(0, np.int8)
        self.start: Ints = np.zeros(0, np.int32)  # a gate's children are `children[start : start + count]`
        self.count: Ints = np.zeros(0, np.int32)
        self.probability: Floats = np.zeros(0)
        self._sure: Bools = np.zeros(0, np.bool_)
        self.children: Ints = np.zeros(0, np.int32)
        self.alternatives: list[Alternatives] = []
        self.families: list[Family] = []
        self._block_starts: list[int] = []
        self._origins: list[Origin] = []
        self.add_variables(np.ones(1), None)

    def origin(self, node: int) -> Origin:
        return self._origins[bisect.bisect_right(self._block_starts, node) - 1]

    def blocks(self) -> tuple[Ints, list[Origin]]:
        """The first node of each block, and its origin."""
        return np.array(self._block_starts), self._origins

    def children_of(self, node: int) -> list[int]:
        start = int(self.start[node])
        literals: list[int] = self.children[start : start + self.count[node]].tolist()
        return literals

    def is_sure(self, literals: Ints) -> Bools:
        """True only for literals that hold in every world, though not for all of them."""
        sure: Bools = self._sure[literals >> 1] & (literals & 1 == 0)
        return sure

    def add_variables(self, probabilities: Floats, origin: Origin) -> Ints:
        literals = self.reserve(len(probabilities), VARIABLE, origin)
        block = slice(self.size - len(literals), self.size)
        self.probability[block], self._sure[block] = probabilities, probabilities == 1
        return literals

    def add_conjunctions(self, children: Ints, origin: Origin) -> Ints:
        """One AND for each row of a matrix of literals."""
        return self.add_gates(AND, np.full(len(children), children.shape[1], np.int32), children.ravel(), origin)

    def add_gates(self, kind: int, counts: Ints, children: Ints, origin: Origin) -> Ints:
        """Every gate needs at least one child."""
        literals = self.reserve(len(counts), kind, origin)
        if len(literals):
            block = slice(self.size - len(literals), self.size)
            offsets = self.connect(block, counts, children)
            sure = self.is_sure(children)
            if sure.any():
                self._sure[block] = (np.logical_and if kind == AND else np.logical_or).reduceat(sure, offsets)
        return literals

    def reserve(self, count: int, kind: int, origin: Origin) -> Ints:
        """Nodes without children yet: those of a recursion exist before all their proofs are known."""
        first, self.size = self.size, self.size + count
        if self.size > len(self.kind):
            for name in ("kind", "start", "count", "probability", "_sure"):
                setattr(self, name, self._grown(getattr(self, name), first, self.size))
        if count:
            self.kind[first : self.size] = kind
            self._block_starts.append(first)
            self._origins.append(origin)
        return np.arange(2 * first, 2 * self.size, 2, dtype=np.int32)

    def connect(self, nodes: slice | Ints, counts: Ints, children: Ints) -> Ints:
        first, self._edge_count = self._edge_count, self._edge_count + len(children)
        if self._edge_count > len(self.children):
            self.children = self._grown(self.children, first, self._edge_count)
        self.children[first : self._edge_count] = children
        offsets = offsets_of(counts)[:-1]
        self.start[nodes], self.count[nodes] = offsets + first, counts
        return offsets

    def settle(self, first_node: int) -> None:
        """Find which gates of a finished recursion are sure, as far as that takes little work."""
        nodes, work = np.arange(first_node, self.size), 0
        nodes = nodes[self.count[nodes] > 0]
        while len(nodes := nodes[~self._sure[nodes]]) and work < _MOST_SETTLING:
            counts = self.count[nodes]
            sure = self.is_sure(self.children[ranges(self.start[nodes], counts)])
            held = np.add.reduceat(sure, offsets_of(counts)[:-1], dtype=np.int64)
            newly = held >= np.where(self.kind[nodes] == AND, counts, 1)
            if not newly.any():
                return
            self._sure[nodes[newly]] = True
            work += len(sure)

    def _grown(self, column: NDArray[Any], used: int, needed: int) -> NDArray[Any]:
        if needed > _MOST_ENTRIES:
            raise LimitError(f"the ground program has more than {_MOST_ENTRIES:,} nodes or edges")
        # Pages that are never written cost nothing, so a generous size only saves copying.
        larger = self._zeros(min(4 * needed + 1024, _MOST_ENTRIES), column.dtype)
        larger[:used] = column[:used]
        return larger

    def _zeros(self, size: int, dtype: DTypeLike) -> NDArray[Any]:
        if not self._on_disk:
            return np.zeros(size, dtype)
        with tempfile.TemporaryFile(prefix="plp-") as file:
            return np.asarray(np.memmap(file, dtype, "w+", shape=(size,)))
