"""Shrinking a formula without changing the joint distribution of its roots."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from coalesce.arrays import Ints, distinct, offsets_of, run_starts, sort_order
from plp.grounding.lineage import OR, VARIABLE
from plp.inference.formula import Formula, cone
from plp.inference.independent import all_of

# A merged variable keeps ordinary floats, so a product that would underflow is left for the circuit's logarithms.
_SMALLEST_MERGED = 1e-250
_MOST_ROUNDS = 50


def simplify(formula: Formula, roots: Ints) -> tuple[Formula, Ints]:
    """The formula must be free of constants. Nodes keep their order; a merged variable has one of its parts' source."""
    for _ in range(_MOST_ROUNDS):
        size = formula.size
        formula, roots = _skip_single_children(formula, roots)
        formula = _merge_twins(_flatten(formula, roots), roots)
        if formula.size == size and not (formula.count == 1).any():
            break
    return cone(formula, roots)


def _follow(target: Ints, *, signed: bool) -> Ints:
    """Where each chain of redirections ends, by repeated doubling."""
    while True:
        further = target[target >> 1] ^ (target & 1) if signed else target[target]
        if np.array_equal(further, target):
            return target
        target = further


def _skip_single_children(formula: Formula, roots: Ints) -> tuple[Formula, Ints]:
    target = np.arange(0, 2 * formula.size, 2, dtype=np.int32)
    single = np.flatnonzero(formula.count == 1)
    target[single] = formula.children[formula.start[single]]
    target = _follow(target, signed=True)
    children = formula.children
    return cone(replace(formula, children=target[children >> 1] ^ (children & 1)), target[roots >> 1] ^ (roots & 1))


def _flatten(formula: Formula, roots: Ints) -> Formula:
    """A gate's only parent adopts its children if it is of the same kind. Repeated children go."""
    parents, children = formula.parents, formula.children
    below = children >> 1
    uses = np.bincount(np.concatenate([below, roots >> 1]), minlength=formula.size)
    absorbed = (uses[below] == 1) & (formula.kind[below] == formula.kind[parents]) & (children & 1 == 0)
    adopter = np.arange(formula.size)
    adopter[below[absorbed]] = parents[absorbed]
    edges = distinct(_follow(adopter, signed=False)[parents[~absorbed]].astype(np.int64) << 32 | children[~absorbed])
    count = np.bincount(edges >> 32, minlength=formula.size).astype(np.int32)
    return replace(formula, count=count, children=(edges & 0xFFFFFFFF).astype(np.int32))


def _scrambled(values: Ints) -> NDArray[np.uint64]:
    """SplitMix64. Two sets of parents that differ have the same sum of these once in 2**64 times."""
    mixed: NDArray[np.uint64] = (values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


def _merge_twins(formula: Formula, roots: Ints) -> Formula:
    """Variables that only ever occur together, in ANDs alone or in ORs alone, act as one."""
    eligible = formula.kind == VARIABLE
    eligible[roots >> 1] = False
    edges = np.flatnonzero(eligible[formula.children >> 1])
    if not len(edges):
        return formula
    edges = edges[sort_order(formula.children[edges] >> 1)]
    parents, literals = formula.parents[edges], formula.children[edges]
    first = np.flatnonzero(run_starts(literals >> 1))
    role = 2 * formula.kind[parents] + (literals & 1)
    uniform = np.minimum.reduceat(role, first) == np.maximum.reduceat(role, first)
    signature = np.add.reduceat(_scrambled(parents), first)[uniform].view(np.int64)
    parents, literals = parents[first[uniform]], literals[first[uniform]]
    # Sorting by a few bits of the signature is quicker, and at worst misses a merge.
    order = sort_order(parents, signature & 0xFFF)
    parents, literals, signature = parents[order], literals[order], signature[order]
    counts = np.diff(np.flatnonzero(run_starts(parents, signature)), append=len(parents))
    twins = np.repeat(counts > 1, counts)
    inputs, counts = literals[twins] ^ (formula.kind[parents[twins]] == OR), counts[counts > 1]
    if not len(counts):
        return formula
    offsets = offsets_of(counts)[:-1]
    holds, fails = all_of(formula.chance, inputs, counts, offsets)
    safe = holds > _SMALLEST_MERGED
    chance, dropped = formula.chance.copy(), np.zeros(formula.size, np.bool_)
    survivors = inputs[offsets[safe]]
    chance[survivors], chance[survivors ^ 1] = holds[safe], fails[safe]
    dropped[inputs[np.repeat(safe, counts)] >> 1] = True
    dropped[survivors >> 1] = False
    kept = ~dropped[formula.children >> 1]
    count = np.bincount(formula.parents[kept], minlength=formula.size).astype(np.int32)
    return replace(formula, count=count, children=formula.children[kept], chance=chance)
