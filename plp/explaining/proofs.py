"""The most probable proofs of a literal of the lineage, by best-first search over partial proofs."""

import heapq
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from plp.grounding.lineage import FALSE, OR, TRUE, VARIABLE, Lineage
from rewriting.core import is_internal
from rewriting.depth import original
from rewriting.model import Predicate

MOST_STEPS = 200_000
_WIDEST_OPENED = 12


@dataclass(frozen=True)
class Proof:
    taken: dict[int, int]  # for each disjunction on the way, the literal that proves it
    assumed: frozenset[int]  # the literals that it rests on: variables, and atoms that must not hold


class _Partial(NamedTuple):
    probability: float
    todo: tuple[tuple[int, frozenset[int]], ...]  # literals, each with the disjunctions above it
    taken: dict[int, int]
    assumed: frozenset[int]


def is_assumed(lineage: Lineage, literal: int) -> bool:
    """That an atom fails is not proved. The negations that passes add are opened, by De Morgan's laws."""
    node = literal >> 1
    if lineage.kind[node] == VARIABLE:
        return True
    origin = lineage.origin(node)
    is_atom = isinstance(origin, Predicate) and not is_internal(original(origin))
    return bool(literal & 1) and (is_atom or (origin is None and lineage.count[node] > _WIDEST_OPENED))


def is_disjunction(lineage: Lineage, literal: int) -> bool:
    return bool((lineage.kind[literal >> 1] == OR) != literal & 1)


def operands(lineage: Lineage, literal: int) -> list[int]:
    return [child ^ (literal & 1) for child in lineage.children_of(literal >> 1)]


class ProofSearch:
    """A proof can only lose probability as it grows, so complete ones leave the queue best first.

    Negated atoms count as independent here, which decides only the order in which proofs are found.
    """

    def __init__(self, lineage: Lineage, chance_of: Callable[[int], float]) -> None:
        self._lineage, self._chance_of = lineage, chance_of
        self.gave_up = False

    def proofs(self, root: int) -> Iterator[Proof]:
        """Only the minimal ones: none rests on all that an earlier one does."""
        order = itertools.count()
        queue = [(-1.0, 0, _Partial(1.0, ((root, frozenset()),), {}, frozenset()))]
        found: list[frozenset[int]] = []
        for _ in range(MOST_STEPS):
            if not queue:
                return
            partial = heapq.heappop(queue)[2]
            if any(earlier <= partial.assumed for earlier in found):
                continue
            if partial.todo:
                for grown in self._grow(partial):
                    # Among equals the newest goes first, which finishes one proof before it begins another.
                    heapq.heappush(queue, (-grown.probability, -next(order), grown))
            else:
                found.append(partial.assumed)
                yield Proof(partial.taken, partial.assumed)
        self.gave_up = True

    def _grow(self, partial: _Partial) -> Iterator[_Partial]:
        """Follow all that needs no decision; then one partial proof for each way to prove the next disjunction."""
        lineage, todo = self._lineage, list(partial.todo)
        probability, assumed, disjunctions = partial.probability, set(partial.assumed), []
        while todo:
            literal, above = todo.pop()
            if literal == FALSE or literal ^ 1 in assumed or literal ^ 1 in partial.taken:
                return
            if literal == TRUE or literal in assumed:
                continue
            if literal in partial.taken:
                if self._leads_to(literal, above, partial.taken):
                    return
            elif is_assumed(lineage, literal):
                assumed.add(literal)
                probability *= self._chance_of(literal)
            elif is_disjunction(lineage, literal):
                disjunctions.append((literal, above))
            else:
                todo += [(operand, above) for operand in operands(lineage, literal)]
        if probability == 0:
            return
        if not disjunctions:
            yield _Partial(probability, (), partial.taken, frozenset(assumed))
            return
        (literal, above), *rest = disjunctions
        for operand in reversed(operands(lineage, literal)):
            remaining = (*rest, (operand, above | {literal}))
            yield _Partial(probability, remaining, partial.taken | {literal: operand}, frozenset(assumed))

    def _leads_to(self, literal: int, targets: frozenset[int], taken: dict[int, int]) -> bool:
        """Whether reusing the proof of this literal would make one of the targets prove itself."""
        stack, seen = [literal], {literal}
        while stack:
            current = stack.pop()
            if current in targets:
                return True
            if current in taken:
                below = {taken[current]}
            elif is_assumed(self._lineage, current) or is_disjunction(self._lineage, current):
                continue
            else:
                below = set(operands(self._lineage, current))
            stack += below - seen
            seen |= below
        return False
