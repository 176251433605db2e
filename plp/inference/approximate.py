"""Answers for the roots that could not be counted exactly: bounds, or a sample where that is tighter."""

import numpy as np

from coalesce.arrays import Ints, distinct
from plp.grounding.lineage import Lineage
from plp.inference.bounds import bounds
from plp.inference.conditions import NO_PART, Conditions
from plp.inference.estimates import BOUNDS, SAMPLED, Estimates
from plp.inference.formula import cone
from plp.inference.layers import layers_of
from plp.inference.sampling import Required, interval, sample
from plp.inference.survey import touches_conditions
from plp.inference.worlds import fold_constants


def approximate(lineage: Lineage, roots: Ints, conditions: Conditions, seed: int) -> Estimates:
    parts = distinct(conditions.part_of_nodes(cone(lineage, roots)[0]))[1:] if len(conditions.variables) else roots[:0]
    formula, literals = cone(lineage, np.concatenate([roots, conditions.conjuncts_of(parts)]))
    formula, literals = fold_constants(conditions.impose(formula), literals)
    roots, conjuncts = np.split(literals, [len(roots)])
    layers = layers_of(formula)
    touched = touches_conditions(formula, layers, conditions)[roots >> 1]
    least, most = bounds(formula, layers, roots)
    least[touched], most[touched] = 0, 1
    part = conditions.part_of_nodes(formula)
    part = np.where(part == NO_PART, NO_PART, np.searchsorted(parts, part))
    hits, trials = sample(formula, layers, roots, Required(conjuncts, conditions.conjunct_counts[parts], part), seed)
    lower, upper = (np.clip(end, least, most) for end in interval(hits, trials))
    share = np.clip(np.divide(hits, trials, out=(least + most) / 2, where=trials > 0), lower, upper)
    # Where the sample adds little to the bounds, a guarantee is worth more than the difference.
    sampled = (upper - lower > 0) & (upper - lower < 0.9 * (most - least))
    method = np.where(sampled, SAMPLED, BOUNDS).astype(np.int8)
    return Estimates(share, np.where(sampled, lower, least), np.where(sampled, upper, most), method)
