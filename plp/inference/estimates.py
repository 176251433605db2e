"""Probabilities, each with its bounds and the method that gave them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coalesce.arrays import Floats, Ints

METHODS = ("exact", "bounds", "sampled")
EXACT, BOUNDS, SAMPLED = range(3)


@dataclass(frozen=True)
class Estimates:
    probability: Floats
    lower: Floats
    upper: Floats
    method: NDArray[np.int8]  # positions in METHODS

    @staticmethod
    def exact(probability: Floats) -> "Estimates":
        return Estimates(probability, probability.copy(), probability.copy(), np.zeros(len(probability), np.int8))

    def take(self, rows: Ints | slice) -> "Estimates":
        return Estimates(self.probability[rows], self.lower[rows], self.upper[rows], self.method[rows])

    def put(self, rows: Ints, other: "Estimates") -> None:
        self.probability[rows], self.method[rows] = other.probability, other.method
        self.lower[rows], self.upper[rows] = other.lower, other.upper
