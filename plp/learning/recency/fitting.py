"""Fitting all rules' parameters together, by stochastic descent on the ranking loss.

A rule's parameters are a sum of parts: one for its template, one for template and head, one for template and body, and
its own. Shrinking the later parts lets a rare relation borrow from the common ones. The file holds just the sums.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from coalesce.arrays import Floats, group_numbers
from plp.forecasting.measures import HEAT, MEASURES, SHARE
from plp.learning.recency.examples import Examples
from plp.learning.recency.loss import loss_and_gradient
from plp.learning.recency.proposals import GROUPS, OTHER, TEMPLATES, Proposals

_PASSES = 10
_BATCH = 512
_LEAST_BATCHES = 20
_RATE = 0.04
# Each of these has a value for the weight, then for the exponents.
_RATE_FACTORS = np.array([1] + [0.3] * len(MEASURES))
_SHRINKAGE_FACTORS = np.array([1] + [30] * len(MEASURES))
_PART_SHRINKAGE = (0.1, 3, 3, 15)
_POWER_SHRINKAGE = (1, 300)  # of a group, and of a group and head
_FIRST_POWER = 0.3


class Model(NamedTuple):
    parameters: Floats  # by rule
    power: Floats  # by head and group

    def loss(self, proposals: Proposals, examples: Examples) -> float:
        return loss_and_gradient(examples, examples.starts(), np.arange(len(examples.head)), proposals.group, *self)[0]


class _Descent:
    """Numbers that start at 0, are drawn back to it, and move by Adam's rule."""

    def __init__(self, shape: tuple[int, ...], shrinkage: Floats | float, rate: Floats | float) -> None:
        self.values, self._mean, self._square = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self._shrinkage, self._rate, self._steps = shrinkage, rate, 0

    def step(self, gradient: Floats, share_of_data: float, pace: float) -> None:
        self._steps += 1
        gradient = gradient + share_of_data * self._shrinkage * self.values
        self._mean += 0.1 * (gradient - self._mean)
        self._square += 0.01 * (gradient**2 - self._square)
        self.values -= pace * self._rate * self._mean / (np.sqrt(self._square / (1 - 0.99**self._steps)) + 0.02)


def fit(
    proposals: Proposals, examples: Examples, shrinkage: float, seed: int, advance: Callable[[float], None]
) -> Model:
    """`advance` is told of fractions of the work."""
    parts, part_shrinkage = _parts(proposals)
    first, heads = _first_parameters(proposals), len(proposals.bodies.first_rule) - 1
    shifts = _Descent((parts.shape[1], first.shape[1]), shrinkage * part_shrinkage, _RATE_FACTORS)
    power = _Descent((len(GROUPS),), _POWER_SHRINKAGE[0], 0.3)
    head_power = _Descent((heads, len(GROUPS)), shrinkage * _POWER_SHRINKAGE[1], 0.1)

    def model() -> Model:
        return Model(first + parts @ shifts.values, _FIRST_POWER + power.values + head_power.values)

    random, size, starts = np.random.default_rng(seed), len(examples.head), examples.starts()
    count = min(size, max(size // _BATCH, _LEAST_BATCHES))
    batches = [batch for _ in range(_PASSES) for batch in np.array_split(random.permutation(size), count)]
    for done, batch in enumerate(batches):
        _, by_parameter, by_power = loss_and_gradient(examples, starts, np.sort(batch), proposals.group, *model())
        share, pace = len(batch) / size, _RATE * (1 - done / len(batches))
        shifts.step(parts.T @ by_parameter, share, pace)
        power.step(by_power.sum(axis=0), share, pace)
        head_power.step(by_power, share, pace)
        advance(1 / len(batches))
    return model()


def _parts(proposals: Proposals) -> tuple[sparse.csr_array, Floats]:
    """Which parts each rule has, and how hard each number of each part is shrunk."""
    template, rules = proposals.template, np.arange(len(proposals.head))
    keys = [template, group_numbers(template, proposals.head), group_numbers(template, *proposals.bodies.path.T), rules]
    parts = sparse.hstack([sparse.csr_array((np.ones(len(rules)), (rules, key))) for key in keys]).tocsr()
    return parts, np.outer(np.repeat(_PART_SHRINKAGE, [key.max() + 1 for key in keys]), _SHRINKAGE_FACTORS)


def _first_parameters(proposals: Proposals) -> Floats:
    """The many rules about other relations start weak and go by heat; the rest start strong and go by share."""
    first = np.zeros((len(TEMPLATES), 1 + len(MEASURES)))
    for row, template in zip(first, TEMPLATES, strict=True):
        row[[0, 1 + (HEAT if OTHER in template.path else SHARE)]] = (1 if OTHER in template.path else 5), 0.6
    return first[proposals.template]
