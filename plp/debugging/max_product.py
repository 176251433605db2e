"""The most probable world and the posteriors of all the problems of one shape, from one compiled circuit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from coalesce.arrays import Bools, Floats
from plp.debugging.exclusions import Exclusions
from plp.inference.circuit import Circuit
from plp.inference.conditions import ImpossibleError
from plp.inference.diagrams import Compiler, Diagram
from plp.inference.shape import Gates, Shape

# Log-odds are counted in whole grains of about 1e-12, so that a sum does not depend on its order and ties are exact.
_GRAINS_PER_UNIT = 2.0**40
_WORTH_VECTORS = 12  # problems
_UNDERFLOW = 1e-280
# A decision takes about as long as so many elements of a diagram. Overlapping spells need some six for each variable.
_ELEMENTS_PER_STEP, _STEPS_PER_VARIABLE = 20, 20
MOST_EXCLUSIVE_VARIABLES = 2_000  # beyond it, each decision takes too long


@dataclass(frozen=True)
class Solved:
    """A row for each problem and a column for each variable. Both are None if the circuit grew too large."""

    values: Bools | None
    posteriors: Floats | None  # of the false facts at least; others may be NaN


@dataclass(frozen=True)
class MaxProduct:
    """All the shape's roots must hold. The arrays have a row for each problem and a column for each variable."""

    shape: Shape
    odds: Floats
    chances: Floats  # with both literals of each variable
    is_fact: Bools
    largest: int  # a limit on the diagrams' size, which unlike one on time is met alike on every machine
    with_diagrams: bool = True
    only_posteriors: bool = False

    def __call__(self) -> Solved:
        """Raises ImpossibleError if the roots cannot all hold."""
        problems, variables = self.odds.shape
        gates, solved = self.shape.unpack(), None
        if variables <= MOST_EXCLUSIVE_VARIABLES and (problems < _WORTH_VECTORS or not self.with_diagrams):
            solved = self._by_decisions(gates)
        return solved or (self._by_diagram(gates) if self.with_diagrams else Solved(None, None))

    def _by_decisions(self, gates: Gates) -> Solved | None:
        exclusions = Exclusions.of(gates)
        most_steps = self.largest // _ELEMENTS_PER_STEP + _STEPS_PER_VARIABLE * self.odds.shape[1]
        if not (decisions := exclusions and exclusions.compile(most_steps)):
            return None
        least = np.array([decisions.least_cost(row) for row in self._literal_costs().tolist()], object)
        return Solved(
            self._values(least), np.array([decisions.posteriors(row) for row in self.chances[:, ::2].tolist()])
        )

    def _by_diagram(self, gates: Gates) -> Solved:
        try:
            diagram = _Conjoiner(gates, self.largest).all_roots()
        except _TooLargeError:
            return Solved(None, None)
        if diagram.is_false():
            raise ImpossibleError
        if diagram.is_true():
            return Solved(self.odds >= 0, self.chances[:, ::2])
        if self.only_posteriors:
            return Solved(None, _posteriors_in_logs(diagram, self.chances))
        circuit = Circuit.of([diagram], self.odds.shape[1])
        values = self._best_values(circuit)
        if len(values) < _WORTH_VECTORS:
            return Solved(values, _posteriors_in_logs(diagram, self.chances))
        posteriors, underflowed = _posteriors_in_vectors(circuit, self.chances, self.is_fact & ~values)
        posteriors[underflowed] = _posteriors_in_logs(diagram, self.chances[underflowed])
        return Solved(values, posteriors)

    def _best_values(self, circuit: Circuit) -> Bools:
        costs = self._literal_costs()
        if len(costs) < _WORTH_VECTORS:
            return self._values(np.array([_least_cost(circuit, row, min) for row in costs.tolist()], object))
        return self._values(_least_cost(circuit, list(costs.T), np.minimum))

    def _values(self, least_costs: Any) -> Bools:
        values: Bools = (self.odds >= 0) ^ (least_costs[:, None] & _own_bits(self.odds.shape[1]) != 0)
        return values

    def _literal_costs(self) -> Any:
        """A variable's likelier literal costs nothing, so a circuit need not mention every variable everywhere."""
        preferred, costs = self.odds >= 0, self._costs()
        return np.stack([np.where(preferred, 0, costs), np.where(preferred, costs, 0)], axis=2).reshape(len(costs), -1)

    def _costs(self) -> Any:
        """The cost of going against each variable, as a Python integer whose digits settle every tie.

        They are: its log-odds; whether it is a fact at 0.5; whether it is a rule's choice at 0.5; and a bit of its
        own, which is lower for a later variable. So the bits of a least sum also say which variables gave way.
        """
        count = self.odds.shape[1]
        is_even = self.odds == 0
        grains = np.maximum(np.rint(np.abs(self.odds) * _GRAINS_PER_UNIT), ~is_even).astype(np.int64)
        evens = is_even * np.where(self.is_fact, count + 1, 1)
        return (grains.astype(object) * (count + 1) ** 2 + evens.astype(object)) << count | _own_bits(count)


def _own_bits(count: int) -> Any:
    return np.array([1 << place for place in reversed(range(count))], object)


def _least_cost(circuit: Circuit, literals: list[Any], least: Any) -> Any:
    """Max-product as min-sum. The literals' costs are integers, or arrays of them."""
    values: list[Any] = [None, 0, *literals]
    for products in circuit.sums:
        best = None
        for prime, sub in products:
            cost = values[prime] + values[sub]
            best = cost if best is None else least(best, cost)
        values.append(best)
    return values[circuit.roots[0]]


def _posteriors_in_vectors(circuit: Circuit, chances: Floats, wanted: Bools) -> tuple[Floats, Bools]:
    """Counts once more for each wanted variable, with it true. Also returns the problems whose counts underflowed."""
    problem, variable = np.nonzero(wanted)
    posteriors, underflowed = np.full(wanted.shape, np.nan), np.zeros(len(wanted), np.bool_)
    if len(problem):
        given, rows = chances[problem], np.arange(len(problem))
        prior = given[rows, 2 * variable]
        given[rows, 2 * variable], given[rows, 2 * variable + 1] = 1, 0
        joint = prior * circuit.probabilities(given)[:, 0]
        posteriors[problem, variable] = joint / np.maximum(circuit.probabilities(chances)[problem, 0], _UNDERFLOW)
        underflowed[problem[joint < _UNDERFLOW]] = True
    return posteriors, underflowed


def _posteriors_in_logs(diagram: Diagram, chances: Floats) -> Floats:
    counter, variables = diagram.wmc(log_mode=True), range(1, chances.shape[1] // 2 + 1)
    logs = np.empty((len(chances), len(variables)))
    # PySDD wants the literals in the order -n to -1, then 1 to n.
    for index, row in enumerate(np.log(np.hstack([chances[:, :0:-2], chances[:, ::2]]))):
        counter.set_literal_weights_from_array(np.ascontiguousarray(row))
        counter.propagate()
        logs[index] = [counter.literal_pr(variable) for variable in variables]
    return np.exp(logs)


class _TooLargeError(Exception):
    pass


class _Conjoiner(Compiler):
    def __init__(self, gates: Gates, largest: int) -> None:
        self._largest = largest
        super().__init__(gates)

    def all_roots(self) -> Diagram:
        """Up the variable tree: each root joins at the lowest node that has all its variables."""
        if any(root.is_false() for root in self.roots):
            return self.manager.false()
        waiting: dict[int, list[Diagram]] = {}
        for root in self.roots:
            if not root.is_true():
                waiting.setdefault(root.vtree().position(), []).append(root)
        nodes = [(self.manager.vtree(), -1)]
        for node, _ in nodes:
            if not node.is_leaf():
                nodes += [(node.left(), node.position()), (node.right(), node.position())]
        for node, parent in reversed(nodes):
            if parts := waiting.pop(node.position(), None):
                joined = parts.pop()
                while parts:
                    joined = self._checked(self.manager.conjoin(joined, parts.pop()))
                waiting.setdefault(parent, []).append(joined)
        return waiting[-1][0] if waiting else self.manager.true()

    def _gate(self, node: int) -> Diagram:
        return self._checked(super()._gate(node))

    def _checked(self, diagram: Diagram) -> Diagram:
        if self.manager.size() > self._largest:
            raise _TooLargeError
        return diagram
