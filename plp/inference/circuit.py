"""Diagrams copied out of PySDD as sums of products, to be evaluated for many problems at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from coalesce.arrays import Floats
from plp.inference.diagrams import Diagram

_ZERO, _ONE, _FIRST_LITERAL = 0, 1, 2


@dataclass(frozen=True)
class Circuit:
    """Values are numbered: 0, 1, both literals of each variable, and then one for each sum."""

    sums: list[list[tuple[int, int]]]
    roots: list[int]

    @staticmethod
    def of(diagrams: Sequence[Diagram], variables: int) -> "Circuit":
        sums: list[list[tuple[int, int]]] = []
        numbers: dict[int, int] = {}

        def number(diagram: Diagram) -> int:
            if diagram.is_literal():
                return int(_FIRST_LITERAL + 2 * (abs(diagram.literal) - 1) + (diagram.literal < 0))
            if not diagram.is_decision():
                return _ONE if diagram.is_true() else _ZERO
            return numbers[diagram.id]

        stack = list(diagrams)
        while stack:
            diagram = stack[-1]
            if not diagram.is_decision() or diagram.id in numbers:
                stack.pop()
                continue
            elements = [(prime, sub) for prime, sub in diagram.elements() if not sub.is_false()]
            missing = [
                part for element in elements for part in element if part.is_decision() and part.id not in numbers
            ]
            stack += missing
            if not missing:
                numbers[diagram.id] = _FIRST_LITERAL + 2 * variables + len(sums)
                sums.append([(number(prime), number(sub)) for prime, sub in elements])
        return Circuit(sums, [number(diagram) for diagram in diagrams])

    def probabilities(self, chances: Floats) -> Floats:
        """From a row of literal chances for each problem, a row of root probabilities."""
        if len(chances) <= 8:
            return np.array([self._evaluate(row) for row in chances.tolist()]).reshape(len(chances), -1)
        step = max(1024, (1 << 22) // (len(self.sums) + 1))
        result = np.empty((len(chances), len(self.roots)))
        for first in range(0, len(chances), step):
            for index, values in enumerate(self._evaluate(list(np.ascontiguousarray(chances[first : first + step].T)))):
                result[first : first + step, index] = values
        return result

    def _evaluate(self, literals: list[Any]) -> list[Any]:
        """The literals are floats, or arrays of them."""
        values = [0.0, 1.0, *literals]
        for products in self.sums:
            total = 0.0
            for prime, sub in products:
                total = total + (values[prime] if sub == _ONE else values[prime] * values[sub])
            values.append(total)
        return [values[root] for root in self.roots]
