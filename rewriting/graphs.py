"""Strongly connected components of small graphs, where importing SciPy would cost more than the work."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def strong_components(roots: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[tuple[Node, ...]]:
    """Tarjan's algorithm, without recursion. A component comes after those that it leads to."""
    low: dict[Node, int] = {}
    finished: set[Node] = set()
    stack: list[Node] = []
    components: list[tuple[Node, ...]] = []
    for root in roots:
        if root in low:
            continue
        low[root] = len(stack)
        trail = [(root, len(stack), iter(successors(root)))]
        stack.append(root)
        while trail:
            current, position, remaining = trail[-1]
            for successor in remaining:
                if successor not in low:
                    low[successor] = len(stack)
                    trail.append((successor, len(stack), iter(successors(successor))))
                    stack.append(successor)
                    break
                if successor not in finished:
                    low[current] = min(low[current], low[successor])
            else:
                trail.pop()
                if low[current] == position:
                    components.append(tuple(stack[position:]))
                    finished.update(stack[position:])
                    del stack[position:]
                else:
                    low[trail[-1][0]] = min(low[trail[-1][0]], low[current])
    return components
