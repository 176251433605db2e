"""From the edges that meet the targets to facts with names, times, probabilities and errors."""

import numpy as np
import pandas as pd

from coalesce.arrays import Bools, Ints
from coalesce.facts import FactTable
from plp.generation.consistency import repaired, with_background
from plp.generation.draft import Names
from plp.generation.noise import plant_noise
from plp.generation.orders import Order
from plp.generation.problem import Problem
from plp.generation.times import Clock, components, timeline_for

# An extractor whose scores say something, but not everything.
_TRUE_SCORES, _WRONG_SCORES = (0.7, 0.99), (0.55, 0.85)


def assemble(
    order: Order, problem: Problem, edges: Ints, *, seed: int, temporal: bool, noise: float, background: int
) -> tuple[FactTable, Bools]:
    """The facts in random order, and which of them are wrong."""
    random = np.random.default_rng([seed, 1])
    timeline, horizon = timeline_for([constraint.rule for constraint in order.constraints])
    atoms = [edge for constraint in order.constraints if constraint.pattern for edge in constraint.pattern.body]
    relations = list(dict.fromkeys([*problem.relations, *(edge[1] for edge in atoms)]))
    constants = list(dict.fromkeys([*problem.constants, *(n for e in atoms for n in e[::2] if isinstance(n, str))]))
    nodes = edges[:, :2] + (edges[:, :2] >= len(problem.constants)) * (len(constants) - len(problem.constants))
    names = Names(relations, constants, max(int(nodes.max(initial=0)) + 1, len(constants)), timeline)

    groups = components(nodes[:, 0], nodes[:, 1], problem.targets)
    clock = Clock(timeline, horizon, temporal, random, np.zeros(0, np.int64))
    clock.new_groups(int(groups.max(initial=0)) + 1)
    columns = {"subject": nodes[:, 0], "relation": edges[:, 2], "object": nodes[:, 1], "group": groups}
    clean = clock.usual(pd.DataFrame(columns).assign(anchored=True))
    if order.constraints:
        clean = with_background(clean, problem.relations, order.constraints, names, clock, background)
        clean = repaired(clean, order.constraints, names, clock)

    facts = clean
    if noise:
        wrong = plant_noise(clean, max(1, round(noise * len(clean))), order.constraints, names, clock)
        facts = pd.concat([clean, wrong], ignore_index=True)
    is_wrong = np.arange(len(facts)) >= len(clean)
    if temporal or noise:
        low, high = np.where(is_wrong[:, None], _WRONG_SCORES, _TRUE_SCORES).T
        facts = facts.assign(probability=random.uniform(low, high).round(4))
    shuffled = random.permutation(len(facts))
    return names.table(facts.iloc[shuffled], random), is_wrong[shuffled]
