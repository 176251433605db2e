"""Which predicates depend on which: recursion, reachability, and the check against cycles through negation."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

from coalesce.errors import Place
from rewriting.core import Core, calls, is_internal
from rewriting.model import OutsideFragmentError, Predicate


class Use(NamedTuple):
    predicate: Predicate
    negated: bool
    place: Place | None


class Dependencies:
    def __init__(self, core: Core) -> None:
        self.uses: dict[Predicate, list[Use]] = defaultdict(list)
        for clause in core.clauses:
            place = clause.origin.place if clause.origin else None
            self.uses[clause.head.predicate] += [
                Use(call.predicate, negated, call.place or place) for call, negated in calls(clause.body)
            ]
        for periods in core.periods:
            self.uses[periods.predicate].append(Use(periods.source, periods.gaps, None))
        self.components = self._strong_components()
        self._component = {member: component for component in self.components for member in component}

    def _used_by(self, predicate: Predicate) -> list[Use]:
        return self.uses.get(predicate, [])

    def recursion_of(self, predicate: Predicate) -> tuple[Predicate, ...]:
        """The predicates that it is mutually recursive with, itself included; empty if it is not recursive."""
        component = self._component.get(predicate, ())
        loops = len(component) > 1 or any(use.predicate == predicate for use in self._used_by(predicate))
        return component if loops else ()

    def reachable(self, roots: Iterable[Predicate]) -> set[Predicate]:
        found = set(roots)
        stack = list(found)
        while stack:
            fresh = {use.predicate for use in self._used_by(stack.pop())} - found
            found |= fresh
            stack += fresh
        return found

    def check_stratified(self) -> None:
        for head, uses in self.uses.items():
            for use in uses:
                if use.negated and self._component[use.predicate] is self._component[head]:
                    raise self._cycle_error(head, use)

    def _cycle_error(self, head: Predicate, negation: Use) -> OutsideFragmentError:
        paths = {negation.predicate: [negation]}
        queue = deque(paths)
        while head not in paths:
            current = queue.popleft()
            for use in self._used_by(current):
                if use.predicate not in paths:
                    paths[use.predicate] = [*paths[current], use]
                    queue.append(use.predicate)
        cycle = paths[head]
        while is_internal(cycle[-1].predicate):
            cycle = cycle[1:] + cycle[:1]
        text, negated = cycle[-1].predicate.name, False
        for use in cycle:
            negated |= use.negated
            if not is_internal(use.predicate):
                text += f" -> {'not ' if negated else ''}{use.predicate.name}"
                negated = False
        place = negation.place or next((use.place for use in reversed(paths[head]) if use.place), None)
        return OutsideFragmentError(f"a cycle through negation: {text}", place)

    def _strong_components(self) -> list[tuple[Predicate, ...]]:
        """Tarjan's algorithm, without recursion. A component comes after those that it uses."""
        low: dict[Predicate, int] = {}
        finished: set[Predicate] = set()
        stack: list[Predicate] = []
        components: list[tuple[Predicate, ...]] = []
        for root in self.uses:
            if root in low:
                continue
            low[root] = len(stack)
            trail = [(root, len(stack), iter(self._used_by(root)))]
            stack.append(root)
            while trail:
                current, position, remaining = trail[-1]
                for used, _, _ in remaining:
                    if used not in low:
                        low[used] = len(stack)
                        trail.append((used, len(stack), iter(self._used_by(used))))
                        stack.append(used)
                        break
                    if used not in finished:
                        low[current] = min(low[current], low[used])
                else:
                    trail.pop()
                    if low[current] == position:
                        components.append(tuple(stack[position:]))
                        finished.update(stack[position:])
                        del stack[position:]
                    else:
                        low[trail[-1][0]] = min(low[trail[-1][0]], low[current])
        return components
