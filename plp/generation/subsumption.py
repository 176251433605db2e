"""Which rule bodies contain which others."""

from collections.abc import Iterator, Mapping, Sequence

from plp.generation.problem import Target
from plp.learning.scoring.plain import Edge, Node


def embeds(edges: Sequence[Edge], into: Sequence[Edge], image: Mapping[Node, Node]) -> bool:
    """Whether the variables of `edges` can be replaced, beyond `image`, so that each becomes one of `into`."""
    if not edges:
        return True
    for candidate in into:
        extended = dict(image)
        if (
            candidate[1] == edges[0][1]
            and all(
                (node if isinstance(node, str) else extended.setdefault(node, other)) == other
                for node, other in zip(edges[0][::2], candidate[::2], strict=True)
            )
            and embeds(edges[1:], into, extended)
        ):
            return True
    return False


def subsumption_order(targets: Sequence[Target]) -> list[int]:
    """First the rule whose body contains most of the remaining bodies; among those, the largest body support."""
    contained = {
        index: {i for i, other in enumerate(targets) if i != index and embeds(other.rule.body, target.rule.body, {})}
        for index, target in enumerate(targets)
    }
    order = []
    while contained:
        order.append(max(contained, key=lambda index: (len(contained[index]), targets[index].body_support)))
        del contained[order[-1]]
        for others in contained.values():
            others.discard(order[-1])
    return order


def contradictions(targets: Sequence[Target]) -> Iterator[tuple[int, int, str]]:
    """Two targets that no graph meets together, and why. Such a pair is proof; its absence proves nothing."""
    for index, target in enumerate(targets):
        rule = target.rule
        assert rule.head is not None
        for other_index, other in enumerate(targets):
            if other.rule.differing or target.body_support <= other.body_support:
                continue
            if _counts_each_pair(other, rule.head, rule.body):
                yield index, other_index, f"its {target.body_support:,} pairs also match"
        for other_index, other in enumerate(targets):
            if other.rule.differing or target.support <= other.body_support:
                continue
            if _counts_each_pair(other, rule.head, (*rule.body, rule.head)):
                yield index, other_index, f"its {target.support:,} supported pairs also match"


def _counts_each_pair(other: Target, head: Edge, edges: Sequence[Edge]) -> bool:
    """Whether wherever the edges match, the head's pair is, in one order or the other, a pair of the other body."""
    assert other.rule.head is not None
    pair = (other.rule.head[0], "", other.rule.head[2])
    return any(
        embeds((pair, *other.rule.body), ((source, "", target), *edges), {})
        for source, target in (head[::2], head[::-2])
    )
