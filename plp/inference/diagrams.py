"""Knowledge compilation: the roots of a shape as sentential decision diagrams, by PySDD.

A call into PySDD cannot be interrupted, and may end the process. Anything large belongs in `plp.inference.pool`.
"""

import heapq
from typing import Any

from pysdd.sdd import SddManager

from plp.grounding.lineage import AND
from plp.inference.factoring import factored
from plp.inference.shape import Gates
from plp.inference.vtree import vtree_for
from rewriting.graphs import strong_components

Diagram = Any


class Compiler:
    """`roots` are the diagrams of the shape's roots. Variable i + 1 is its i-th variable node."""

    def __init__(self, gates: Gates) -> None:
        gates = self._gates = factored(gates)
        self.manager = SddManager.from_vtree(vtree_for(gates))
        self._diagrams: list[Diagram] = [self.manager.false()] * len(gates.kinds)
        for number, node in enumerate(gates.variables, 1):
            self._diagrams[node] = self.manager.literal(number)
        below = [[child >> 1 for child in children] for children in gates.children]
        for component in strong_components([root >> 1 for root in gates.roots], below.__getitem__):
            if len(component) > 1 or component[0] in below[component[0]]:
                self._least_fixpoint(component, below)
            elif below[component[0]]:
                self._diagrams[component[0]] = self._gate(component[0])
        self.roots = [self._literal(root) for root in gates.roots]

    def _literal(self, literal: int) -> Diagram:
        diagram = self._diagrams[literal >> 1]
        return self.manager.negate(diagram) if literal & 1 else diagram

    def _gate(self, node: int) -> Diagram:
        combine = self.manager.conjoin if self._gates.kinds[node] == AND else self.manager.disjoin
        parts = [self._literal(child) for child in self._gates.children[node]]
        if len(parts) > 2:
            # Pairing neighbours in the variable tree keeps the intermediate diagrams small.
            parts.sort(key=lambda part: -1 if part.is_true() or part.is_false() else part.vtree().position())
        while len(parts) > 1:
            parts = [combine(*parts[i : i + 2]) if i + 1 < len(parts) else parts[i] for i in range(0, len(parts), 2)]
        return parts[0]

    def _least_fixpoint(self, component: tuple[int, ...], below: list[list[int]]) -> None:
        """Tp-compilation: start from false, and recompute a gate whenever one of its children has grown."""
        rank = {node: index for index, node in enumerate(reversed(component))}
        users: dict[int, list[int]] = {node: [] for node in component}
        for node in component:
            for child in below[node]:
                if child in users:
                    users[child].append(node)
        queue = [(0, rank[node], node) for node in reversed(component)]
        queued = set(component)
        while queue:
            sweep, position, node = heapq.heappop(queue)
            queued.remove(node)
            grown = self._gate(node)
            if grown.id != self._diagrams[node].id:
                self._diagrams[node] = grown
                for user in set(users[node]) - queued:
                    queued.add(user)
                    heapq.heappush(queue, (sweep + (rank[user] <= position), rank[user], user))
