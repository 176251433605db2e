"""Weighted model counting: the exact probabilities of all the problems of one shape."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from coalesce.arrays import Floats
from plp.inference.circuit import Circuit
from plp.inference.diagrams import Compiler, Diagram
from plp.inference.shape import Shape

# However it is wired, such a shape compiles in a fraction of a second, and so needs no process of its own.
_SMALL_VARIABLES, _SMALL_EDGES = 18, 400
_UNDERFLOW = 1e-280
_WORTH_COPYING = 200  # problems; for fewer, PySDD's own count of each is quicker than copying the diagram out


@dataclass(frozen=True)
class Counting:
    """With `conditioned`, the first root is the condition, and the others are wanted given that it holds."""

    shape: Shape
    chances: Floats  # for each problem, a row with both literals of each variable
    conditioned: bool
    is_narrow: bool = False  # its diagram is known to be small, however many variables it has

    @property
    def is_small(self) -> bool:
        return self.is_narrow or (self.chances.shape[1] <= 2 * _SMALL_VARIABLES and self.shape.edges <= _SMALL_EDGES)

    def __call__(self) -> Floats:
        """For each problem, a row with the probability of each root. NaN where the condition cannot hold."""
        if self.is_small:
            diagrams = None
            counts = _cached_circuit(self.shape, self.conditioned).probabilities(self.chances)
        else:
            diagrams = _diagrams(self.shape, self.conditioned)
            if len(self.chances) >= _WORTH_COPYING:
                counts = Circuit.of(diagrams, self.chances.shape[1] // 2).probabilities(self.chances)
            else:
                counts = _count(diagrams, self.chances, logarithms=False)
        if not self.conditioned:
            return counts
        with np.errstate(invalid="ignore", divide="ignore"):
            result: Floats = counts / counts[:, :1]
            if (tiny := (counts < _UNDERFLOW).any(axis=1)).any():
                diagrams = diagrams or _diagrams(self.shape, self.conditioned)
                possible = [not diagram.is_false() for diagram in diagrams]
                tiny = (counts[:, possible] < _UNDERFLOW).any(axis=1)
                logs = _count(diagrams, np.log(self.chances[tiny]), logarithms=True)
                result[tiny] = np.exp(logs - logs[:, :1])
        return result


def _diagrams(shape: Shape, conditioned: bool) -> list[Diagram]:
    compiler = Compiler(shape.unpack())
    condition = compiler.roots[0]
    return [compiler.manager.conjoin(root, condition) for root in compiler.roots] if conditioned else compiler.roots


@lru_cache(maxsize=50_000)
def _cached_circuit(shape: Shape, conditioned: bool) -> Circuit:
    diagrams = _diagrams(shape, conditioned)
    return Circuit.of(diagrams, diagrams[0].manager.var_count())


def _count(diagrams: list[Diagram], weights: Floats, *, logarithms: bool) -> Floats:
    # PySDD wants the literals in the order -n to -1, then 1 to n.
    rows = np.ascontiguousarray(np.hstack([weights[:, :0:-2], weights[:, ::2]]))
    counts = np.full((len(rows), len(diagrams)), -np.inf if logarithms else 0.0)
    for column, diagram in enumerate(diagrams):
        if diagram.is_true():
            counts[:, column] = 0.0 if logarithms else 1.0
        elif not diagram.is_false():
            counter = diagram.wmc(log_mode=logarithms)
            for index, row in enumerate(rows):
                counter.set_literal_weights_from_array(row)
                counts[index, column] = counter.propagate()
    return counts
