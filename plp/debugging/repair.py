"""A good consistent world, found greedily, for where the best one is out of reach."""

import itertools
from collections.abc import Sequence

import numpy as np

from coalesce.arrays import Bools, Floats, Ints, run_starts
from plp.debugging.tracing import World
from plp.grounding.lineage import VARIABLE
from plp.inference.formula import Formula
from plp.inference.layers import Layer

_GREEDY_ROUNDS = 12


def repair(formula: Formula, layers: Sequence[Layer], roots: Ints, wished: Bools, costs: Floats) -> Bools:
    """Values close to the `wished` ones in which as many of the roots hold as it can manage.

    `costs` says how bad it is to go against the wish of each node; it is infinite for one that must stay.
    """
    movable = np.isfinite(costs) & (formula.kind == VARIABLE)
    movable[0] = False
    values = _give_way(formula, layers, roots, wished, movable, costs)
    for rounds in itertools.count():
        if rounds >= _GREEDY_ROUNDS:
            # Along a chain of rising costs, each round would restore only one.
            costs = np.random.default_rng(rounds).random(formula.size)
        world = World(formula, layers, values)
        given_up = np.flatnonzero(values != wished)
        breaks, _ = world.flip_each(given_up).making_true(roots ^ 1, world.truth)
        restorable = np.zeros(formula.size, np.bool_)
        restorable[np.delete(given_up, breaks)] = True
        restorable &= world.truth[roots].all()
        better = _give_way(formula, layers, roots, values ^ restorable, restorable, costs)
        if np.array_equal(better, values) or not World(formula, layers, better).truth[roots].all():
            break
        values = better
    return values


def _give_way(
    formula: Formula, layers: Sequence[Layer], roots: Ints, values: Bools, movable: Bools, costs: Floats
) -> Bools:
    """Flip the cheapest cause of each false root, the latest among equals, until none is left that can move."""
    values, movable = values.copy(), movable.copy()
    while True:
        world = World(formula, layers, values)
        root, literal = world.grounds(roots[~world.truth[roots]] ^ 1)
        root, node = root[movable[literal >> 1]], literal[movable[literal >> 1]] >> 1
        if not len(node):
            return values
        order = np.lexsort([-node, costs[node], root])
        cheapest = node[order][run_starts(root[order])]
        values[cheapest], movable[cheapest] = ~values[cheapest], False
