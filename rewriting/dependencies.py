"""Which predicates depend on which: recursion, reachability, and the check against cycles through negation."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

from coalesce.errors import InputError, Place
from rewriting.core import Core, calls, is_internal
from rewriting.graphs import strong_components
from rewriting.model import OutsideFragmentError, Predicate


class Use(NamedTuple):
    predicate: Predicate
    negated: bool
    place: Place | None
    aggregated: bool = False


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
        for operator in core.operators:
            falls = not operator.is_monotone
            self.uses[operator.predicate] += [Use(source, falls, operator.place, falls) for source in operator.sources]
        self.components = strong_components(self.uses, lambda p: [use.predicate for use in self._used_by(p)])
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

    def _cycle_error(self, head: Predicate, negation: Use) -> InputError:
        if negation.aggregated:
            return InputError(
                "this aggregate depends on its own result. In recursion, only a count or sum that is held against a"
                " lower bound and used nowhere else can be taken, as in `S = sum(V, ...), S > 0.5`",
                negation.place,
            )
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
