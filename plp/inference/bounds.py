"""Guaranteed bounds on probabilities, in time linear in the formula."""

import numpy as np

from coalesce.arrays import Floats, Ints
from plp.inference.formula import Formula
from plp.inference.independent import independent_chances
from plp.inference.layers import Layer

_SWEEPS_OF_A_CYCLE = 24
_ROUNDING = 1e-12


def bounds(formula: Formula, layers: list[Layer], roots: Ints) -> tuple[Floats, Floats]:
    """A conjunction is at most its least likely input. Without negation below it, its inputs are positively
    correlated (Harris's inequality), so it is at least their product; otherwise Fréchet's bound holds.
    """
    chance, exact = independent_chances(formula, layers)
    least = np.where(np.repeat(exact, 2), chance, 0)
    monotone = np.ones(formula.size, np.bool_)
    for layer in layers:
        negates = (layer.inputs ^ np.repeat(layer.outputs, layer.counts)) & 1 == 1
        positive = np.logical_and.reduceat(monotone[layer.inputs >> 1] & ~negates, layer.offsets)
        monotone[layer.nodes] = positive if layer.cycle is None else ~np.isin(layer.cycle, layer.cycle[~positive])
        for _ in range(1 if layer.cycle is None else _SWEEPS_OF_A_CYCLE):
            inputs = least[layer.inputs]
            frechet = 1 - np.add.reduceat(1 - inputs, layer.offsets)
            holds = np.where(monotone[layer.nodes], np.multiply.reduceat(inputs, layer.offsets), frechet)
            fails = np.maximum.reduceat(least[layer.inputs ^ 1], layer.offsets)
            least[layer.outputs] = np.maximum(least[layer.outputs], holds)
            least[layer.outputs ^ 1] = np.maximum(least[layer.outputs ^ 1], fails)
    return least[roots] * (1 - _ROUNDING), np.minimum(1 - least[roots ^ 1] + _ROUNDING, 1)
