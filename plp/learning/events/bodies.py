"""The bodies that the searches range over: labelled edges between numbered nodes. Windows are fitted later."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

Edge = tuple[int, int, int]  # subject, relation, object
Body = tuple[Edge, ...]  # the first is the anchor, from node 0 to node 1
Renaming = dict[int, int]


@dataclass(frozen=True)
class Requirement:
    """The paper's four thresholds, and a bound on the edges."""

    nodes: int
    support: int
    confidence: float
    window: int  # ticks
    atoms: int

    def admits(self, body: Body) -> bool:
        """An edge may repeat the anchor, but not another, since both would get the same window."""
        return (
            len(body) <= self.atoms
            and len(nodes_of(body)) <= self.nodes
            and len(set(body[1:])) == len(body) - 1
            and all(subject != target for subject, _, target in body)
            and is_connected(body)
        )


def nodes_of(body: Body) -> list[int]:
    return sorted({node for edge in body for node in edge[::2]})


def is_connected(body: Body) -> bool:
    reached = {0, 1}
    for _ in body[1:]:
        reached.update(node for edge in body if reached.intersection(edge[::2]) for node in edge[::2])
    return len(reached) == len(nodes_of(body))


def renamed(edge: Edge, renaming: Renaming) -> Edge:
    return renaming[edge[0]], edge[1], renaming[edge[2]]


def canonical(body: Body) -> tuple[Body, Renaming]:
    """The one spelling of a body, and the renaming of its nodes that gives it."""
    others = nodes_of(body)[2:]
    renamings = [{0: 0, 1: 1} | dict(zip(o, range(2, len(o) + 2), strict=True)) for o in permutations(others)]
    spellings = [((body[0], *sorted(renamed(edge, names) for edge in body[1:])), names) for names in renamings]
    return min(spellings, key=lambda spelling: spelling[0])


def parts_of(body: Body) -> Iterator[tuple[Body, Renaming]]:
    """The canonical bodies with one edge fewer and the same anchor, each with the way back to this one's nodes."""
    for dropped in range(1, len(body)):
        if is_connected(rest := body[:dropped] + body[dropped + 1 :]):
            part, renaming = canonical(rest)
            yield part, {new: old for old, new in renaming.items()}


def folded(body: Body, number: int) -> tuple[Body, Renaming] | None:
    """The canonical body that is left if this edge is the anchor itself, and the way there. None if it cannot be."""
    subject, relation, target = body[number]
    if relation != body[0][1] or subject == 1 or target == 0:
        return None
    merged = {node: node for node in nodes_of(body)} | {subject: 0, target: 1}
    rest = tuple(dict.fromkeys(renamed(edge, merged) for edge in body[1:number] + body[number + 1 :]))
    if any(edge[0] == edge[2] for edge in rest):
        return None
    smaller, renaming = canonical((body[0], *rest))
    return smaller, {node: renaming[merged[node]] for node in merged}
