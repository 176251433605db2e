"""A variable tree that follows the structure of a formula. With an arbitrary one, diagrams grow exponentially."""

import heapq
import os
import tempfile
from typing import Any

from pysdd.sdd import Vtree

from plp.grounding.lineage import VARIABLE
from plp.inference.shape import Gates

_FEW_VARIABLES = 10


def vtree_for(gates: Gates) -> Any:
    """Variables are numbered from 1 in the order of their nodes."""
    count = len(gates.variables)
    if count <= _FEW_VARIABLES:
        return Vtree(var_count=count, vtree_type="right")
    lines = _Decomposition(gates).lines()
    # PySDD takes an arbitrary tree only from a file.
    handle, path = tempfile.mkstemp(prefix="plp-", suffix=".vtree")
    try:
        with os.fdopen(handle, "w") as file:
            file.write(f"vtree {len(lines)}\n" + "\n".join(lines) + "\n")
        return Vtree.from_file(os.fsencode(path))
    finally:
        os.unlink(path)


class _Decomposition:
    """Eliminates the node with the fewest neighbours, again and again. Each takes along the subtrees that touch it."""

    def __init__(self, gates: Gates) -> None:
        self._gates = gates
        self._lines: list[str] = []
        self._sizes: list[int] = []

    def lines(self) -> list[str]:
        order, neighbours = self._elimination()
        position = {node: index for index, node in enumerate(order)}
        number = {node: index for index, node in enumerate(self._gates.variables, 1)}
        handed: dict[int, list[int]] = {node: [] for node in [*order, -1]}
        for node in order:
            parts = [self._join(handed[node])] if handed[node] else []
            if self._gates.kinds[node] == VARIABLE:
                # On the left, a variable is decided before the parts that it separates.
                parts.insert(0, self._add(f"L {len(self._lines)} {number[node]}", 1))
            if parts:
                tree = self._pair(*parts) if len(parts) == 2 else parts[0]
                handed[min(neighbours[node], key=position.__getitem__, default=-1)].append(tree)
        self._join(handed[-1])
        return self._lines

    def _elimination(self) -> tuple[list[int], list[set[int]]]:
        neighbours: list[set[int]] = [set() for _ in self._gates.kinds]
        for node, children in enumerate(self._gates.children):
            for child in children:
                if child >> 1 != node:
                    neighbours[node].add(child >> 1)
                    neighbours[child >> 1].add(node)
        queue = [(len(adjacent), node) for node, adjacent in enumerate(neighbours)]
        heapq.heapify(queue)
        order: dict[int, None] = {}
        while queue:
            degree, node = heapq.heappop(queue)
            if node in order or degree != len(neighbours[node]):
                continue
            order[node] = None
            for other in neighbours[node]:
                neighbours[other] |= neighbours[node]
                neighbours[other] -= {node, other}
                heapq.heappush(queue, (len(neighbours[other]), other))
        return list(order), neighbours

    def _join(self, trees: list[int]) -> int:
        """Smallest first, as in a Huffman code, which keeps the tree shallow."""
        queue = [(self._sizes[tree], tree) for tree in trees]
        heapq.heapify(queue)
        while len(queue) > 1:
            tree = self._pair(heapq.heappop(queue)[1], heapq.heappop(queue)[1])
            heapq.heappush(queue, (self._sizes[tree], tree))
        return queue[0][1]

    def _pair(self, left: int, right: int) -> int:
        return self._add(f"I {len(self._lines)} {left} {right}", self._sizes[left] + self._sizes[right])

    def _add(self, line: str, size: int) -> int:
        self._lines.append(line)
        self._sizes.append(size)
        return len(self._lines) - 1
