"""How many of the user's rules the proofs in a lineage can nest."""

import numpy as np

from coalesce.arrays import Ints
from plp.grounding.instances import applies_a_rule
from plp.grounding.lineage import AND, OR, Lineage
from plp.inference.formula import cone
from plp.inference.layers import layers_of
from rewriting.core import Clause


def deepest_proof(lineage: Lineage, roots: Ints) -> int:
    """An upper bound. A proof that repeats an atom adds nothing, so a cycle counts once for each atom on it."""
    formula, roots = cone(lineage, roots)
    starts, origins = lineage.blocks()
    of_a_rule = np.array([isinstance(origin, Clause) and applies_a_rule(origin) for origin in origins])
    is_instance = of_a_rule[np.searchsorted(starts, formula.source, side="right") - 1] & (formula.kind == AND)
    depth = np.zeros(formula.size, np.int64)
    for layer in layers_of(formula):
        below = np.maximum.reduceat(depth[layer.inputs >> 1], layer.offsets)
        if layer.cycle is None:
            depth[layer.nodes] = below + is_instance[layer.nodes]
            continue
        _, cycle = np.unique(layer.cycle, return_inverse=True)
        entry = np.zeros(cycle.max() + 1, np.int64)
        np.maximum.at(entry, cycle, below)
        depth[layer.nodes] = (entry + np.bincount(cycle, formula.kind[layer.nodes] == OR).astype(np.int64))[cycle]
    return int(depth[roots >> 1].max(initial=0))
