"""Probabilities that need no circuit: where a gate's inputs share nothing, products give the answer."""

from collections.abc import Sequence

import numpy as np

from coalesce.arrays import Bools, Floats, Ints, offsets_of
from plp.inference.formula import Formula
from plp.inference.layers import Layer

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def all_of(chance: Floats, inputs: Ints, counts: Ints, offsets: Ints) -> tuple[Floats, Floats]:
    """For each run of independent literals, the chance that all hold and the chance that not all do."""
    holds = np.multiply.reduceat(chance[inputs], offsets)
    fails = np.where(counts == 1, chance[inputs[offsets] ^ 1], 1 - holds)
    # Close to 1, that subtraction would lose the digits of a tiny chance of failure.
    if (close := (holds > 0.999) & (counts > 1)).any():
        logs = np.log1p(-chance[inputs[np.repeat(close, counts)] ^ 1])
        fails[close] = 0.0 - np.expm1(np.add.reduceat(logs, offsets_of(counts[close])[:-1]))
    return holds, fails


def multiply_out(layers: Sequence[Layer], chance: Floats) -> None:
    """Fill in the gates' chances as if all inputs were independent."""
    for layer in layers:
        chance[layer.outputs], chance[layer.outputs ^ 1] = all_of(chance, layer.inputs, layer.counts, layer.offsets)


def independent_chances(formula: Formula, layers: Sequence[Layer]) -> tuple[Floats, Bools]:
    """The chance of each literal, and for each node whether that is exact.

    Inputs can depend on each other only through a node with several parents. Each such node sets one bit of a mask
    that its ancestors inherit, so disjoint masks prove independence. Masks may collide by chance, which only sends
    a node on to the slower path.
    """
    chance = formula.chance.copy()
    shared = np.flatnonzero(np.bincount(formula.children >> 1, minlength=formula.size) > 1)
    mask = np.zeros(formula.size, np.uint64)
    mask[shared] = np.uint64(1) << ((shared.astype(np.uint64) * _GOLDEN) >> np.uint64(58))
    mask[shared[(formula.count[shared] == 0) & ((chance[2 * shared] == 0) | (chance[2 * shared + 1] == 0))]] = 0
    exact = formula.count == 0
    for layer in layers:
        if layer.cycle is not None:
            chance[layer.outputs] = chance[layer.outputs ^ 1] = 0.5
            continue
        nodes, below = layer.nodes, layer.inputs >> 1
        holds, fails = all_of(chance, layer.inputs, layer.counts, layer.offsets)
        chance[layer.outputs], chance[layer.outputs ^ 1] = holds, fails
        masks = mask[below]
        union = np.bitwise_or.reduceat(masks, layer.offsets)
        # An inexact input counts as more bits than a mask has, which no union can match.
        bits = np.where(exact[below], np.bitwise_count(masks), 65)
        exact[nodes] = np.add.reduceat(bits, layer.offsets, dtype=np.int64) == np.bitwise_count(union)
        mask[nodes] |= union
    return chance, exact
