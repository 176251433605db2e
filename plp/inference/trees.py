"""The quick way for the usual case: many answers whose proofs unfold into the same small tree.

All of a group's trees are walked together, straight on the lineage, so each node of the tree costs one gather.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Ints, run_starts, sort_order
from plp.grounding.lineage import VARIABLE, Lineage
from plp.inference.conditions import Conditions
from plp.inference.counting import Counting
from plp.inference.shape import Shape
from plp.inference.tasks import Task

# Rarer or larger trees are left to the general way, which simplifies them first and so finds more in common.
FEWEST_ALIKE = 24
_MOST_NODES = 160
_MOST_REPEATED = 8  # variables that occur twice; this bounds the diagram, whatever the size of the tree
_MIXERS = np.random.default_rng(0).integers(1 << 40, 1 << 62, _MOST_NODES) | 1


@dataclass(frozen=True)
class _Group:
    """Roots whose trees agree down to the frontier. Matrices have a row for each place and a column for each root."""

    rows: Ints
    codes: tuple[int, ...]  # of the places so far, in breadth-first order: 8 * children + 2 * kind + sign
    leaves: Ints  # nodes
    frontier: Ints  # literals


def tree_tasks(lineage: Lineage, roots: Ints, rows: Ints, conditions: Conditions) -> Iterator[Task]:
    """Tasks for those of the roots that this way suits."""
    stack = [_Group(rows, (), np.zeros((0, len(rows)), np.int32), roots[None, :])]
    while stack:
        group = stack.pop()
        if len(group.frontier):
            stack += _expanded(lineage, group)
        else:
            yield from _tasks(lineage, group, conditions)


def _expanded(lineage: Lineage, group: _Group) -> Iterator[_Group]:
    nodes = group.frontier >> 1
    codes = 8 * lineage.count[nodes] + 2 * lineage.kind[nodes] + (group.frontier & 1)
    for members in _common_columns(codes):
        counts = codes[:, members[0]] >> 3
        if len(group.codes) + len(counts) + counts.sum() > _MOST_NODES:
            continue
        whole = len(members) == len(group.rows)
        own, leaves = (nodes, group.leaves) if whole else (nodes.take(members, 1), group.leaves.take(members, 1))
        starts = np.repeat(lineage.start[own[counts > 0]], counts[counts > 0], axis=0)
        starts += np.array([index for count in counts.tolist() for index in range(count)], np.int32)[:, None]
        yield _Group(
            group.rows[members],
            group.codes + tuple(codes[:, members[0]].tolist()),
            np.concatenate([leaves, own[counts == 0]]) if (counts == 0).any() else leaves,
            lineage.children[starts],
        )


def _common_columns(matrix: Ints) -> Iterator[Ints]:
    """The sets of equal columns that are large enough."""
    if (matrix == matrix[:, :1]).all():
        if matrix.shape[1] >= FEWEST_ALIKE:
            yield np.arange(matrix.shape[1])
        return
    hashes = (_MIXERS[: len(matrix)] @ matrix) >> 28
    order = sort_order(hashes)
    first = np.flatnonzero(run_starts(hashes[order]))
    sizes = np.diff(first, append=len(order))
    for start, size in zip(first[sizes >= FEWEST_ALIKE].tolist(), sizes[sizes >= FEWEST_ALIKE].tolist(), strict=True):
        members = order[start : start + size]
        yield members[(matrix.take(members, 1) == matrix[:, members[:1]]).all(axis=0)]


def _tasks(lineage: Lineage, group: _Group, conditions: Conditions) -> Iterator[Task]:
    rows, leaves = group.rows, group.leaves
    if conditions.involves_any:
        free = ~conditions.involves(leaves).any(axis=0)
        rows, leaves = rows[free], leaves[:, free]
    # For each leaf, the first one that is the same variable.
    same_as = np.repeat(np.arange(len(leaves), dtype=np.int16)[:, None], len(rows), axis=1)
    for earlier in reversed(range(len(leaves) - 1)):
        np.copyto(same_as[earlier + 1 :], earlier, where=leaves[earlier + 1 :] == leaves[earlier])
    for members in _common_columns(same_as):
        pattern = same_as[:, members[0]].tolist()
        if len({first for leaf, first in enumerate(pattern) if first != leaf}) <= _MOST_REPEATED:
            holds = lineage.probability[leaves[sorted(set(pattern))].take(members, 1)]
            chances = np.stack([holds, 1 - holds], axis=1).reshape(-1, len(members)).T
            yield Task(
                Counting(_shape(group.codes, pattern), chances, conditioned=False, is_narrow=True), rows[members, None]
            )


def _shape(codes: tuple[int, ...], pattern: list[int]) -> Shape:
    """Breadth-first order lists every place but the first as a child, gate by gate, just as a shape wants them."""
    heads: list[int] = []
    literals: list[int] = []
    leaf_nodes: list[int] = []
    for code in codes:
        node, kind = len(heads), code >> 1 & 3
        if kind == VARIABLE:
            first = pattern[len(leaf_nodes)]
            node = leaf_nodes[first] if first < len(leaf_nodes) else node
            leaf_nodes.append(node)
        if node == len(heads):
            heads.append(4 * (code >> 3) + kind)
        literals.append(2 * node + (code & 1))
    return Shape(np.array([*heads, *literals[1:], literals[0]], np.int32).tobytes(), len(heads), 1)
