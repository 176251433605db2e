"""Long timelines of one binding, whose periods are too many and too wide to count one by one."""

import itertools

import numpy as np

from coalesce.arrays import Floats
from plp.grounding.lineage import VARIABLE, Family, Lineage
from plp.inference.conditions import NO_PART, Conditions
from plp.inference.formula import children_of, cone, reachable
from plp.inference.independent import multiply_out
from plp.inference.layers import layers_of
from plp.inference.worlds import fold_constants

_MOST_WORK = 2e8  # edges, over all the cases


def family_chances(lineage: Lineage, family: Family, conditions: Conditions) -> Floats | None:
    """For each member, its chance of holding and of failing. None if the atoms have too much in common.

    Once the few variables that atoms share are decided, the atoms are independent, and products give every period.
    """
    formula, literals = cone(lineage, np.concatenate([family.members, family.atoms]))
    formula, literals = fold_constants(conditions.impose(formula), literals)
    members, atoms = np.split(literals, [len(family.members)])
    uses = np.bincount(np.concatenate([atoms, children_of(formula, reachable(formula, atoms))]) >> 1)
    below_shared = reachable(formula, 2 * np.flatnonzero(uses > 1))[1:]
    shared = 2 * below_shared[formula.kind[below_shared] == VARIABLE]
    layers = layers_of(formula)
    if (
        len(formula.children) * 2.0 ** min(len(shared), 64) > _MOST_WORK
        or any(layer.cycle is not None for layer in layers)
        or (conditions.part_of_nodes(formula) != NO_PART).any()
    ):
        return None
    total = np.zeros((len(members), 2))
    for signs in itertools.product((0, 1), repeat=len(shared)):
        holding, chance = shared + np.array(signs, np.int64), formula.chance.copy()
        chance[holding], chance[holding ^ 1] = 1, 0
        multiply_out(layers, chance)
        total += formula.chance[holding].prod() * np.column_stack([chance[members], chance[members ^ 1]])
    return total
