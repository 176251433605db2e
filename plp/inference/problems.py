"""Problems, each a few roots with a private copy of their cone, and the shapes that problems have in common."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Ints, distinct, offsets_of, ranges, run_starts, sort_order
from plp.grounding.lineage import VARIABLE
from plp.inference.formula import Formula, children_of
from plp.inference.shape import Shape

_NODE_BITS = 31
_NODE_MASK = (1 << _NODE_BITS) - 1


class TooLargeError(Exception):
    """The private copies would have more nodes than allowed."""


def reached_pairs(formula: Formula, roots: Ints, owners: Ints, limit: float = np.inf) -> tuple[Ints, Ints]:
    """Each (owner, node) for which one of the owner's roots depends on the node, sorted."""
    frontier = distinct(owners.astype(np.int64) << _NODE_BITS | roots >> 1)
    runs: list[Ints] = []  # what has been seen, as sorted runs of falling length, so that merging stays cheap
    work = 0
    while len(frontier):
        runs.append(frontier)
        while len(runs) > 1 and len(runs[-2]) < 2 * len(runs[-1]):
            runs[-2:] = [np.sort(np.concatenate(runs[-2:]), kind="stable")]
        nodes = frontier & _NODE_MASK
        work += int(formula.count[nodes].sum())
        if work > limit:
            raise TooLargeError
        frontier = distinct(np.repeat(frontier - nodes, formula.count[nodes]) | children_of(formula, nodes) >> 1)
        for run in runs:
            frontier = frontier[run[np.searchsorted(run, frontier) % len(run)] != frontier]
    pairs = np.sort(np.concatenate([np.zeros(0, np.int64), *runs]), kind="stable")
    return pairs >> _NODE_BITS, pairs & _NODE_MASK


def unshare(formula: Formula, roots: Ints, owners: Ints, limit: float = np.inf) -> tuple[Formula, Ints]:
    """A formula in which each owner has its own copy of its roots' cone, the copies in order of owner.

    The formula must be free of constants, and so must the roots.
    """
    owner, nodes = (np.append(0, column) for column in reached_pairs(formula, roots, owners, limit))
    pairs = owner << _NODE_BITS | nodes

    def copies(literals: Ints, of: Ints) -> Ints:
        found = np.searchsorted(pairs, of.astype(np.int64) << _NODE_BITS | literals >> 1)
        return (2 * found + (literals & 1)).astype(np.int32)

    count = formula.count[nodes]
    children = copies(children_of(formula, nodes), np.repeat(owner, count))
    chance = formula.chance.reshape(-1, 2)[nodes].ravel()
    return Formula(formula.kind[nodes], count, children, chance, formula.source[nodes]), copies(roots, owners)


@dataclass(frozen=True)
class Instances:
    """The problems of one shape, a row each."""

    shape: Shape
    variables: Ints  # the formula's node for each variable of the shape, in order
    roots: Ints  # for each root of the shape, its position among all the roots


def by_shape(forest: Formula, roots: Ints, owners: Ints) -> Iterator[Instances]:
    """Group the problems of an unshared formula. Roots come in order of owner."""
    if not len(roots):
        return
    first_root = np.flatnonzero(run_starts(owners))
    root_counts = np.diff(first_root, append=len(roots))
    first_node = _first_nodes(forest, roots, first_root)
    node_counts = np.diff(first_node, append=forest.size)
    first_edge = forest.start[first_node]
    edge_counts = np.diff(first_edge, append=len(forest.children))
    gates = forest.count * 4 + forest.kind
    sizes = (node_counts, edge_counts, root_counts)
    order = sort_order(*sizes)
    for alike in np.split(order, np.flatnonzero(run_starts(*(size[order] for size in sizes)))[1:]):
        nodes, edges, places = (
            first[alike, None] + np.arange(size[alike[0]])
            for first, size in zip((first_node, first_edge, first_root), sizes, strict=True)
        )
        base = 2 * first_node[alike, None]
        rows = np.hstack([gates[nodes], forest.children[edges] - base, roots[places] - base]).astype(np.int32)
        for members in _equal_rows(rows):
            shape = Shape(rows[members[0]].tobytes(), nodes.shape[1], places.shape[1])
            is_variable = forest.kind[nodes[members[0]]] == VARIABLE
            yield Instances(shape, nodes[members][:, is_variable], places[members])


def _first_nodes(forest: Formula, roots: Ints, first_root: Ints) -> Ints:
    """Each problem begins at the lowest node that its roots reach, since problems lie in order and share none."""
    owner = np.full(forest.size, -1)
    frontier = roots >> 1
    owner[frontier] = np.repeat(np.arange(len(first_root)), np.diff(first_root, append=len(roots)))
    while len(frontier):
        edges = ranges(forest.start[frontier], forest.count[frontier])
        below = forest.children[edges] >> 1
        fresh = owner[below] < 0
        owner[below[fresh]] = owner[forest.parents[edges[fresh]]]
        frontier = distinct(below[fresh])
    return offsets_of(np.bincount(owner[1:]))[:-1] + 1


def _equal_rows(rows: Ints) -> list[Ints]:
    if len(rows) == 1:
        return [np.zeros(1, np.int64)]
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(run_starts(keys[order]))[1:])
