"""What the gates of a recursion mean, so that two of them can be told to hold in the same worlds.

A meaning is the minimal sets of outside literals that make a gate true. The gates are positive, so it is unique.
"""

from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np

from coalesce.arrays import Ints
from plp.grounding.lineage import FALSE, OR, TRUE, VARIABLE, Lineage

Meaning = frozenset[frozenset[int]]
_NEVER: Meaning = frozenset()
_ALWAYS: Meaning = frozenset([frozenset()])
MOST_WORK = 5_000_000  # sets built or compared


class TooIntricateError(Exception):
    pass


class Meanings:
    """The recursion's gates are the nodes from `first_node` on."""

    def __init__(self, lineage: Lineage, first_node: int) -> None:
        self._lineage, self._first_node, self._work = lineage, first_node, 0
        self._known: dict[int, Meaning] = {}
        self._numbers: dict[Meaning, int] = {_ALWAYS: TRUE, _NEVER: FALSE}

    def numbers(self, literals: Ints) -> Ints:
        """Equal for equal meanings, and FALSE for what never holds."""
        self._solve(literals.tolist())
        found = [self._numbers.setdefault(self._known[literal], len(self._numbers)) for literal in literals.tolist()]
        return np.array(found, np.int64)

    def _solve(self, roots: Iterable[int]) -> None:
        lineage, known = self._lineage, self._known
        children: dict[int, list[int]] = {}
        parents: dict[int, list[int]] = defaultdict(list)
        stack = [root for root in roots if root not in known]
        while stack:
            if (literal := stack.pop()) in known:
                continue
            self._spend(1)
            if literal >> 1 < self._first_node or literal & 1 or lineage.kind[literal >> 1] == VARIABLE:
                is_sure = lineage.is_sure(np.array([literal]))[0]
                known[literal] = (
                    _ALWAYS if is_sure else _NEVER if literal == FALSE else frozenset([frozenset([literal])])
                )
                continue
            known[literal], children[literal] = _NEVER, lineage.children_of(literal >> 1)
            for child in children[literal]:
                parents[child].append(literal)
            stack += children[literal]
        queue, waiting = deque(reversed(children)), set(children)
        while queue:
            waiting.remove(gate := queue.popleft())
            meaning = self._combined(lineage.kind[gate >> 1] == OR, [known[child] for child in children[gate]])
            if meaning != known[gate]:
                known[gate] = meaning
                fresh = [parent for parent in dict.fromkeys(parents[gate]) if parent not in waiting]
                queue.extendleft(fresh)
                waiting.update(fresh)

    def _combined(self, is_or: bool, parts: list[Meaning]) -> Meaning:
        self._spend(len(parts))
        if len(distinct := set(parts)) == 1:
            return parts[0]
        if is_or:
            return self._minimal(set().union(*distinct))
        meaning = _ALWAYS
        for part in distinct:
            self._spend(len(meaning) * len(part))
            meaning = self._minimal({left | right for left in meaning for right in part})
        return meaning

    def _minimal(self, sets: set[frozenset[int]]) -> Meaning:
        if frozenset() in sets:
            return _ALWAYS
        by_least: dict[int, list[frozenset[int]]] = defaultdict(list)
        for found in sorted(sets, key=len):
            rivals = [other for literal in found for other in by_least.get(literal, ())]
            self._spend(1 + len(rivals))
            if not any(other <= found for other in rivals):
                by_least[min(found)].append(found)
        return frozenset(found for kept in by_least.values() for found in kept)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MOST_WORK:
            raise TooIntricateError
