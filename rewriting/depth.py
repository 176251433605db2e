"""Keeping only the proofs that nest at most so many of the user's rules."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from coalesce.errors import InputError
from rewriting.core import VIOLATION, Absent, Call, Choice, Clause, Core, Literal, calls, internal, is_internal
from rewriting.dependencies import Dependencies
from rewriting.model import Predicate, Var
from rewriting.ordering import bound_by
from rewriting.printing import show_relation
from rewriting.temporalize import with_choice

_LEVEL = "\0depth"


def at_level(predicate: Predicate, level: int) -> Predicate:
    return internal(f"{predicate.name}{_LEVEL}{level}", predicate.arity) if level else predicate


def original(predicate: Predicate) -> Predicate:
    """The user's predicate of which this is a level, or else itself."""
    name, mark, _ = predicate.name[1:].rpartition(_LEVEL)
    return Predicate(name, predicate.arity) if mark else predicate


def nesting(core: Core) -> dict[Predicate, float]:
    """How many of the user's rules a proof of each predicate can nest. What is negated is no part of a proof."""
    dependencies = Dependencies(core)
    found: dict[Predicate, float] = defaultdict(float)
    for component in dependencies.components:
        for predicate in component:
            if dependencies.recursion_of(predicate):
                found[predicate] = math.inf
            elif predicate in dependencies.uses:
                below = (found[use.predicate] for use in dependencies.uses[predicate] if not use.negated)
                found[predicate] = max(below, default=0) + (not is_internal(predicate))
    return found


def limit_depth(core: Core, depth: int, answers: Sequence[Predicate], evidence: Sequence[Predicate]) -> Core | None:
    """The program with a copy of each rule per level, all sharing its choices. None if no proof is that deep."""
    dependencies, nested = Dependencies(core), nesting(core)
    needed = dependencies.reachable([*answers, VIOLATION, *evidence])
    # The two negations that `--throughout` adds have no origin. They cancel, so a cut can only lower that answer.
    written = [
        call
        for clause in core.clauses
        if clause.origin and clause.head.predicate in needed
        for call in calls(clause.body)
    ]
    gaps = {periods.predicate for periods in core.periods if periods.gaps}
    negated = [call.predicate for call, under_negation in written if under_negation or call.predicate in gaps]
    for user, roots in (("a negation", negated), ("the evidence", evidence), ("a constraint", [VIOLATION])):
        cut = sorted(p.name for p in dependencies.reachable(roots) if nested[p] > depth and not is_internal(p))
        if cut:
            raise InputError(
                f"--depth {depth} cuts proofs of {show_relation(cut[0])}, on which {user} depends, so answers could"
                " rise as well as fall; give a larger depth, or none"
            )
    if all(nested[predicate] <= depth for predicate in needed):
        return None
    for operator in core.operators:
        if operator.predicate in needed:
            message = f"--depth {depth} cannot cut a program with metric operators, aggregates or existentials"
            raise InputError(f"{message}; to bound a recursion through time, give --horizon A B", operator.place)
    return _Unrolling(core, depth, nested).run(needed)


@dataclass
class _Unrolling:
    core: Core
    depth: int
    nested: dict[Predicate, float]
    _pending: list[tuple[Predicate, int]] = field(default_factory=list)
    _seen: set[tuple[Predicate, int]] = field(default_factory=set)

    def run(self, needed: set[Predicate]) -> Core:
        rules: dict[Predicate, list[Clause]] = defaultdict(list)
        clauses, choices = [], list(self.core.choices)
        for index, clause in enumerate(self.core.clauses):
            head = clause.head.predicate
            if head in needed and is_internal(head):
                clauses.append(replace(clause, body=self._body(clause.body, self.depth)))
            elif head in needed:
                if clause.probability is not None:
                    key = tuple(bound_by(clause.body))
                    choices.append(
                        Choice(internal(f"instance{index}", len(key)), key, (clause.probability,), clause.origin)
                    )
                    clause = with_choice(clause, choices[-1])
                rules[head].append(clause)
        periods = tuple(
            replace(p, source=self._level(p.source, self.depth)) for p in self.core.periods if p.predicate in needed
        )
        while self._pending:
            clauses += self._copies(*self._pending.pop(), rules)
        temporal = {at_level(*pair) for pair in self._seen if pair[0] in self.core.temporal}
        return Core(tuple(clauses), tuple(choices), periods, self.core.temporal | temporal, self.core.models)

    def _copies(self, predicate: Predicate, level: int, rules: dict[Predicate, list[Clause]]) -> Iterator[Clause]:
        """With its rules moved to the levels, the predicate itself is just its facts."""
        head = at_level(predicate, level)
        args = tuple(Var(f"A#{index}") for index in range(predicate.arity))
        yield Clause(Call(head, args), (Call(predicate, args, contains_head=predicate in self.core.temporal),))
        for clause in rules[predicate]:
            yield replace(clause, head=replace(clause.head, predicate=head), body=self._body(clause.body, level - 1))

    def _level(self, predicate: Predicate, level: int) -> Predicate:
        level = 0 if is_internal(predicate) else int(min(level, self.nested[predicate]))
        if level and (predicate, level) not in self._seen:
            self._seen.add((predicate, level))
            self._pending.append((predicate, level))
        return at_level(predicate, level)

    def _body(self, body: tuple[Literal, ...], level: int) -> tuple[Literal, ...]:
        def at(literal: Literal) -> Literal:
            if isinstance(literal, Absent):
                return Absent(self._body(literal.body, self.depth))
            if isinstance(literal, Call):
                return replace(literal, predicate=self._level(literal.predicate, level))
            return literal

        return tuple(map(at, body))
