"""What each variable of the lineage adds to the log probability of a world by being true."""

import numpy as np

from coalesce.arrays import Bools, Floats
from plp.grounding.lineage import Alternatives, Lineage


def log_odds(lineage: Lineage) -> Floats:
    """For each node. It is infinite for a certain variable, and 0 for one at exactly 0.5.

    A variable of an annotated disjunction weighs its outcome against the best of the later ones. Thus the variables
    after the chosen one, which decide nothing, cost nothing either.
    """
    probability = lineage.probability[: lineage.size]
    with np.errstate(divide="ignore", invalid="ignore"):
        odds: Floats = np.log(probability / (1 - probability))
        for rows in lineage.alternatives:
            outcomes = _outcomes(lineage, rows)
            best_later = np.maximum.accumulate(outcomes[:, :0:-1], axis=1)[:, ::-1]
            odds[rows.variables] = np.where(rows.probabilities > 0, np.log(rows.probabilities / best_later), -np.inf)
    return odds


def log_probability(lineage: Lineage, world: Bools, counted: Bools) -> float:
    """Of the counted variables' values. An annotated disjunction counts whole, if one of its variables does."""
    total, counted = 0.0, counted.copy()
    for rows in lineage.alternatives:
        wanted = np.flatnonzero(counted[rows.variables].any(axis=1))
        chosen = np.column_stack([world[rows.variables[wanted]], np.ones(len(wanted), np.bool_)]).argmax(axis=1)
        total += np.log(_outcomes(lineage, rows)[wanted, chosen]).sum()
        counted[rows.variables] = False
    probability = lineage.probability[: len(world)]
    return float(total + np.log(probability[counted & world]).sum() + np.log1p(-probability[counted & ~world]).sum())


def _outcomes(lineage: Lineage, rows: Alternatives) -> Floats:
    """Their probabilities, and last that of none of them."""
    is_exhaustive = (lineage.probability[rows.variables] == 1).any(axis=1)
    return np.column_stack([rows.probabilities, np.where(is_exhaustive, 0, 1 - rows.probabilities.sum(axis=1))])
