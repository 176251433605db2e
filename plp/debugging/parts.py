"""The conditions as problems that share no variable, each of which is solved on its own."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Bools, Floats, Ints
from plp.grounding.lineage import Lineage
from plp.inference.conditions import Conditions
from plp.inference.formula import Formula, cone
from plp.inference.problems import Instances, by_shape, unshare
from plp.inference.worlds import fold_constants


@dataclass(frozen=True)
class Parts:
    """Each part is a run of the forest's nodes, in the lineage's order. All its roots must hold."""

    forest: Formula
    roots: Ints
    owners: Ints  # the part of each root
    odds: Floats  # for each node
    is_fact: Bools

    @staticmethod
    def of(lineage: Lineage, conditions: Conditions, odds: Floats, fact_nodes: slice) -> "Parts":
        formula, roots = cone(lineage, conditions.conjuncts)
        formula, roots = fold_constants(conditions.impose(formula), roots)
        owners = np.repeat(np.arange(len(conditions.sizes)), conditions.conjunct_counts)
        forest, roots = unshare(formula, roots, owners)
        is_fact = (forest.source >= fact_nodes.start) & (forest.source < fact_nodes.stop)
        return Parts(forest, roots, owners, odds[forest.source], is_fact)

    def by_shape(self) -> Iterator[Instances]:
        return by_shape(self.forest, self.roots, self.owners)

    def alone(self, problem: Instances) -> tuple[Formula, Ints]:
        """One part as a formula, whose sources are the forest's nodes, and its roots."""
        shape, forest = problem.shape, self.forest
        packed = np.frombuffer(shape.packed, np.int32)
        children, roots = np.split(packed[shape.nodes :] + 2, [shape.edges])
        first = (self.roots[problem.roots[0, 0]] - roots[0] >> 1) + 1
        nodes = np.append(0, first + np.arange(shape.nodes))
        chance = forest.chance.reshape(-1, 2)[nodes].ravel()
        return Formula(forest.kind[nodes], forest.count[nodes], children, chance, nodes), roots
