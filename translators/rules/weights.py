"""Weights of Markov logic and PSL as probabilities, and back.

Markov logic: a lone rule of weight w, with its body true, gives its head the probability 1 / (1 + e^-w). A clause
without a head weighs each world that breaks it by e^-w, as our soft constraint of probability 1 - e^-w does.
PSL has no such reading. Its weights are taken for probabilities as long as all in a file can be.
"""

import math
from collections.abc import Iterable


def mln_probability(weight: float, *, is_constraint: bool = False) -> float:
    """A constraint's weight must not be negative."""
    if is_constraint:
        return -math.expm1(-weight)
    return 1 / (1 + math.exp(-weight)) if weight >= 0 else math.exp(weight) / (1 + math.exp(weight))


def mln_weight(probability: float, *, is_constraint: bool = False) -> float:
    """Infinite for a certain clause, which is written as a hard one, and minus infinite for an impossible rule."""
    if probability == 1:
        return math.inf
    if is_constraint:
        return -math.log1p(-probability)
    return math.log(probability) - math.log1p(-probability) if probability else -math.inf


def psl_weights_are_probabilities(weights: Iterable[float]) -> bool:
    """Otherwise they are all read as Markov logic's, so that their order is kept."""
    return all(weight <= 1 for weight in weights)


def psl_weight(probability: float) -> float:
    return probability
