"""The creator's model: a log-linear distribution over bodies, refitted to the critic's verdicts."""

from collections.abc import Hashable, Iterator
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from coalesce.arrays import Floats
from plp.learning.events.bodies import Body

_PRIOR = 0.5  # the weight of the squared weights in the loss
_TEMPERATURE = 0.25
_STEPS = 50
_FREQUENCY = 1.0  # the fixed weight of the logarithm of the number of such walks


class BodyModel:
    """A body is likelier the more its features weigh, and the more walks through it have met a later event."""

    def __init__(self, seed: int) -> None:
        self.bodies: dict[Body, int] = {}
        self._features: dict[Hashable, int] = {}
        self._columns: list[int] = []
        self._starts = [0]
        self._walks: list[int] = []
        self._weights = np.zeros(0)
        self._chance = np.random.default_rng(seed)

    def add(self, body: Body, walks: int = 0) -> None:
        """So many more such walks have just led to it."""
        if body not in self.bodies:
            self.bodies[body] = len(self.bodies)
            self._walks.append(0)
            self._columns += [self._features.setdefault(f, len(self._features)) for f in _features(body)]
            self._starts.append(len(self._columns))
        self._walks[self.bodies[body]] += walks

    def draw(self, accepted: dict[Body, bool], count: int) -> list[Body]:
        """Fit the weights to these verdicts, and draw from the other bodies without replacement."""
        for body in accepted:
            self.add(body)
        matrix = csr_array((np.ones(len(self._columns)), self._columns, self._starts))
        judged = np.array([self.bodies[body] for body in accepted])
        self._fit(matrix[judged], np.array(list(accepted.values()), np.float64))
        keys = (matrix @ self._weights + _FREQUENCY * np.log1p(self._walks)) / _TEMPERATURE
        keys += self._chance.gumbel(size=len(self.bodies))
        keys[judged] = -np.inf
        bodies = list(self.bodies)
        return [bodies[number] for number in np.argsort(-keys)[: min(count, len(bodies) - len(judged))]]

    def _fit(self, features: csr_array, accepted: Floats) -> None:
        """Logistic regression, by damped Newton steps on each weight at once."""
        weights = np.append(self._weights, np.zeros(features.shape[1] - len(self._weights)))
        overlap = np.diff(features.indptr)  # so many weights move each body's odds together
        for _ in range(_STEPS):
            chances = expit(features @ weights)
            slope = features.T @ (chances - accepted) + _PRIOR * weights
            weights -= np.clip(slope / (features.T @ (overlap * chances * (1 - chances)) + _PRIOR), -1, 1)
        self._weights = weights


def _features(body: Body) -> Iterator[Hashable]:
    anchor, shape = body[0][1], tuple(edge[::2] for edge in body)
    yield from (("size", len(body)), ("shape", shape), ("anchor", anchor))
    yield from (("relation", edge[1]) for edge in body)
    for edge in body[1:]:
        yield from (("edge", edge), ("role", anchor, edge[::2]))
    for first, second in combinations(body, 2):
        yield from (("pair", *sorted((first[1], second[1]))), ("repeat", first[1] == second[1]))
        if len(body) > 2:
            yield "part", first, second
