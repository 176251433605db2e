"""A quick look at each root of a formula, to decide how it will be counted."""

from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Bools, Floats, Ints
from plp.inference.conditions import NO_PART, Conditions
from plp.inference.formula import Formula
from plp.inference.layers import Layer

NO_CYCLE = -1


@dataclass(frozen=True)
class Survey:
    """For each node."""

    work: Floats  # no less than the edges of its cone
    cycle: Ints  # a strongly connected component near the top of its cone, or NO_CYCLE


def survey(formula: Formula, layers: list[Layer]) -> Survey:
    work, cycle = np.zeros(formula.size), np.full(formula.size, NO_CYCLE)
    cycles = 0
    for layer in layers:
        below = layer.inputs >> 1
        own = layer.counts + np.add.reduceat(work[below], layer.offsets)
        if layer.cycle is None:
            cycle[layer.nodes] = np.maximum.reduceat(cycle[below], layer.offsets)
        else:
            _, number = np.unique(layer.cycle, return_inverse=True)
            own = np.bincount(number, own)[number]
            cycle[layer.nodes] = cycles + number  # higher cycles get larger numbers
            cycles += len(number)
        work[layer.nodes] = np.minimum(own, len(formula.children))
    return Survey(work, cycle)


def touches_conditions(formula: Formula, layers: list[Layer], conditions: Conditions) -> Bools:
    """For each node, whether it depends on a variable that some condition depends on."""
    if not len(conditions.variables):
        return np.zeros(formula.size, np.bool_)
    touches: Bools = conditions.part_of_nodes(formula) != NO_PART
    for layer in layers:
        found = np.logical_or.reduceat(touches[layer.inputs >> 1], layer.offsets)
        touches[layer.nodes] = found if layer.cycle is None else np.isin(layer.cycle, layer.cycle[found])
    return touches
