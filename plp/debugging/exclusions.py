"""Circuits for the commonest problem of all: facts that exclude each other in pairs.

PySDD takes the pairs one by one, and hundreds of overlapping spells make tens of thousands. Deciding a fact, and
splitting what is left into independent groups, needs few steps exactly where the pairs are many. A set of atoms is
an integer with a bit for each.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from plp.grounding.lineage import AND, OR, VARIABLE
from plp.inference.shape import Gates

_SPLIT = -1


@dataclass(frozen=True)
class Exclusions:
    """Atoms are numbered from the one with the most rivals. Each holds if one of its variables does."""

    variables: list[list[int]]  # positions among the shape's variables
    rivals: list[int]

    @staticmethod
    def of(gates: Gates) -> "Exclusions | None":
        """None unless every root forbids two atoms to hold together, and no two atoms share a variable."""
        pairs = [gates.children[root >> 1] for root in gates.roots if root & 1 and gates.kinds[root >> 1] == AND]
        if len(pairs) < len(gates.roots) or any(len(pair) != 2 or pair[0] == pair[1] for pair in pairs):
            return None
        atoms = [atom for atom, _ in Counter(atom for pair in pairs for atom in pair).most_common()]
        causes = [gates.children[atom >> 1] if gates.kinds[atom >> 1] == OR else [atom] for atom in atoms]
        every = [cause for some in causes for cause in some]
        if any(literal & 1 for literal in (*atoms, *every)) or len(set(every)) < len(every):
            return None
        if any(gates.kinds[cause >> 1] != VARIABLE for cause in every):
            return None
        number, position = {atom: n for n, atom in enumerate(atoms)}, {2 * v: n for n, v in enumerate(gates.variables)}
        rivals = [0] * len(atoms)
        for first, second in pairs:
            rivals[number[first]] |= 1 << number[second]
            rivals[number[second]] |= 1 << number[first]
        return Exclusions([[position[cause] for cause in some] for some in causes], rivals)

    def compile(self, most_steps: int) -> "Decisions | None":
        """None if it would take more steps than that."""
        steps: list[tuple[int, int, int]] = []
        number, stack = {0: 0}, [((1 << len(self.rivals)) - 1, _SPLIT, -1, -1)]
        while stack:
            atoms, atom, first, second = stack.pop()
            if first >= 0:
                steps.append((atom, number[first], number[second]))
                number[atoms] = len(steps)
            elif atoms not in number:
                if len(steps) > most_steps:
                    return None
                atom, first, second = self._step(atoms)
                stack += [(atoms, atom, first, second), (first, _SPLIT, -1, -1), (second, _SPLIT, -1, -1)]
        return Decisions(self.variables, steps)

    def _step(self, atoms: int) -> tuple[int, int, int]:
        """Two independent sets, or else the first atom, with what is left open if it is false and if it is true."""
        lowest = frontier = atoms & -atoms
        unreached = atoms ^ lowest
        while frontier and unreached:
            bit = frontier & -frontier
            fresh = self.rivals[bit.bit_length() - 1] & unreached
            frontier, unreached = frontier ^ bit | fresh, unreached ^ fresh
        if unreached:
            return _SPLIT, atoms ^ unreached, unreached
        atom = lowest.bit_length() - 1
        return atom, atoms ^ lowest, (atoms ^ lowest) & ~self.rivals[atom]


@dataclass(frozen=True)
class Decisions:
    """Step i gives value i + 1 from two earlier ones. An atom that no step on the way makes true is false."""

    variables: list[list[int]]
    steps: list[tuple[int, int, int]]

    def least_cost(self, costs: Sequence[int]) -> int:
        """Given the cost of both literals of each variable, one of which is 0."""
        if_false = [sum(costs[2 * variable + 1] for variable in some) for some in self.variables]
        if_true = [min(costs[2 * variable] for variable in some) for some in self.variables]
        extra = [true - false for true, false in zip(if_true, if_false, strict=True)]
        values = [0]
        for atom, first, second in self.steps:
            values.append(
                values[first] + values[second] if atom == _SPLIT else min(values[first], values[second] + extra[atom])
            )
        return sum(if_false) + values[-1]

    def posteriors(self, probabilities: Sequence[float]) -> list[float]:
        """Of each variable. Counts are logarithms, and are relative to the world in which no atom holds."""
        fails = [sum(math.log1p(-probabilities[variable]) for variable in some) for some in self.variables]
        odds = [math.log(-math.expm1(log)) - log for log in fails]
        counts = [0.0]
        for atom, first, second in self.steps:
            a, b = counts[first], counts[second] + (0 if atom == _SPLIT else odds[atom])
            counts.append(a + b if atom == _SPLIT else max(a, b) + math.log1p(math.exp(-abs(a - b))))
        holds, found = [0.0] * len(odds), [0.0] * len(probabilities)
        for atom, share in self._true_branches(counts, odds):
            holds[atom] += share
        for some, share, log in zip(self.variables, holds, fails, strict=True):
            for variable in some:
                found[variable] = share * (probabilities[variable] / -math.expm1(log))
        return found

    def _true_branches(self, counts: list[float], odds: list[float]) -> Iterator[tuple[int, float]]:
        """For each decision, its atom, and the probability of reaching it and making the atom true."""
        reached = [0.0] * len(self.steps) + [1.0]
        for number in range(len(self.steps), 0, -1):
            atom, first, second = self.steps[number - 1]
            to_first = to_second = reached[number]
            if atom != _SPLIT:
                to_first *= math.exp(counts[first] - counts[number])
                to_second *= math.exp(counts[second] + odds[atom] - counts[number])
                yield atom, to_second
            reached[first] += to_first
            reached[second] += to_second
