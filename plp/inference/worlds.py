"""Evaluating a formula in many worlds at once, one bit for each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coalesce.arrays import Bools, Ints, run_starts, sort_order
from plp.grounding.lineage import FALSE, TRUE, VARIABLE
from plp.inference.formula import Formula, cone
from plp.inference.layers import Layer, layers_of

Bits = NDArray[Any]  # a row for each literal: one Boolean, or words of 64 worlds
_MOST_GATHERED_WORDS = 1 << 17  # small enough to stay in the processor's cache


def evaluate(layers: Sequence[Layer], truth: Bits) -> None:
    """Fill in the gates' rows of `truth`, given both literals of each variable."""
    for layer in layers:
        if layer.cycle is not None:
            truth[2 * layer.nodes] = 0
            truth[2 * layer.nodes + 1] = ~truth[2 * layer.nodes]
        settle(layer, truth, np.invert)


def settle(layer: Layer, values: Bits, opposite: Callable[[Bits], Bits]) -> None:
    """Give each gate's output the AND of its inputs, and its other literal the `opposite`, until nothing changes."""
    # With the ANDs before the ORs, one sweep of a cycle takes a whole rule application further.
    order = sort_order(layer.outputs & 1, layer.counts)
    stale = np.ones(len(order), np.bool_)
    while stale.any():
        changed = np.zeros(len(values) // 2, np.bool_)
        for gates, value in _conjunctions(layer, values, order[stale[order]]):
            outputs = layer.outputs[gates]
            if layer.cycle is not None:
                changed[outputs >> 1] = (values[outputs] != value).reshape(len(gates), -1).any(axis=1)
            values[outputs], values[outputs ^ 1] = value, opposite(value)
        if layer.cycle is None:
            return
        stale = np.logical_or.reduceat(changed[layer.inputs >> 1], layer.offsets)


def _conjunctions(layer: Layer, values: Bits, gates: Ints) -> Iterator[tuple[Ints, Bits]]:
    """The AND of each gate's inputs, for some gates with equally many at a time."""
    for alike in np.split(gates, np.flatnonzero(run_starts(layer.counts[gates]))[1:]):
        width = int(layer.counts[alike[0]])
        step = max(1, _MOST_GATHERED_WORDS // (width * values[0].size))
        for first in range(0, len(alike), step):
            some = alike[first : first + step]
            inputs = layer.inputs[np.arange(width)[:, None] + layer.offsets[some]]
            yield some, np.bitwise_and.reduce(values.take(inputs, axis=0), axis=0)


def truth_in(formula: Formula, layers: Sequence[Layer], world: Bools) -> Bools:
    """The truth of every literal, where `world` has an entry for each node and decides the variables."""
    truth = np.column_stack([world, ~world]).ravel()
    truth[TRUE], truth[FALSE] = True, False
    evaluate(layers, truth)
    return truth


def possible_literals(formula: Formula, layers: Sequence[Layer]) -> Bools:
    """False for the literals that the certain and the impossible variables alone rule out."""
    possible = formula.chance > 0
    for layer in layers:
        if layer.cycle is not None:
            possible[2 * layer.nodes], possible[2 * layer.nodes + 1] = False, True
        while True:
            holds = np.logical_and.reduceat(possible[layer.inputs], layer.offsets)
            fails = np.logical_or.reduceat(possible[layer.inputs ^ 1], layer.offsets)
            settled = np.array_equal(possible[layer.outputs], holds) and np.array_equal(
                possible[layer.outputs ^ 1], fails
            )
            possible[layer.outputs], possible[layer.outputs ^ 1] = holds, fails
            if settled or layer.cycle is None:
                break
    return possible


def fold_constants(formula: Formula, roots: Ints) -> tuple[Formula, Ints]:
    """The cone of the roots without what is certain. No gate has a constant child, and a root may be TRUE or FALSE."""
    possible = possible_literals(formula, layers_of(formula))
    open_ = possible[0::2] & possible[1::2]
    kept = open_[formula.parents] & open_[formula.children >> 1]
    count = np.bincount(formula.parents[kept], minlength=formula.size).astype(np.int32)
    folded = replace(
        formula, kind=np.where(open_, formula.kind, VARIABLE), count=count, children=formula.children[kept]
    )
    return cone(folded, np.where(open_[roots >> 1], roots, np.where(possible[roots], TRUE, FALSE)))
