"""A program indexed for grounding: each negation is of one atom, and facts enter a derived relation by a clause."""

import itertools
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from rewriting.core import (
    Absent,
    Builtin,
    Call,
    Choice,
    Clause,
    Core,
    Literal,
    Operator,
    Periods,
    internal,
    literal_variables,
)
from rewriting.dependencies import Dependencies
from rewriting.model import Predicate, Var
from rewriting.ordering import bound_by, order_body
from rewriting.walk import term_variables


class Definitions:
    def __init__(self, core: Core, has_facts: Callable[[Predicate], bool]) -> None:
        self.clauses: dict[Predicate, list[Clause]] = defaultdict(list)
        self.choices: dict[Predicate, Choice] = {}
        self.periods: dict[Predicate, Periods] = {}
        self.operators: dict[Predicate, Operator] = {}
        self.merged: set[Predicate] = set()
        self.horizon = core.horizon
        self.inputs: dict[Predicate, int] = {}
        self.temporal: set[Predicate] = set()
        self.facts_of: dict[Predicate, Predicate] = {}  # the name under which a derived relation's facts are called
        self.models = core.models
        self.dependencies = Dependencies(core)
        self._numbers = itertools.count()
        self._orders: dict[Clause, dict[frozenset[Var], list[Literal]]] = defaultdict(dict)
        self.add(core)
        for predicate in filter(has_facts, list(self.clauses)):
            self._add_facts(predicate)
        if core.operators:
            self._remove_inertia()
        for clauses in self.clauses.values():
            # Short bodies tend to ask for whole relations, after which longer ones need work out no demand.
            clauses.sort(key=lambda clause: sum(isinstance(literal, Call) for literal in clause.body))

    def derives(self, predicate: Predicate) -> bool:
        return any(
            predicate in kind for kind in (self.clauses, self.choices, self.periods, self.models, self.operators)
        )

    def defined(self) -> set[Predicate]:
        return {*self.clauses, *self.choices, *self.periods, *self.models, *self.operators}

    def add(self, core: Core) -> None:
        """Add predicates that the earlier ones do not use, and that are not recursive: those of a goal."""
        self.inputs |= core.inputs()
        self.temporal |= core.temporal
        self.merged |= core.merged
        self.operators |= {operator.predicate: operator for operator in core.operators}
        self.choices |= {choice.predicate: choice for choice in core.choices}
        self.periods = {periods.predicate: periods for periods in core.periods} | self.periods
        for clause in core.clauses:
            self._add_clause(clause)

    def remove(self, predicate: Predicate) -> None:
        for clause in self.clauses.pop(predicate, ()):
            self._orders.pop(clause, None)
        for index in (self.choices, self.periods, self.operators, self.inputs):
            index.pop(predicate, None)
        self.temporal.discard(predicate)
        self.merged.discard(predicate)

    def works_on_timelines(self, predicate: Predicate) -> bool:
        return predicate in self.merged or predicate in self.operators

    def ordered(self, clause: Clause, given: frozenset[Var]) -> list[Literal]:
        orders = self._orders[clause]
        if given not in orders:
            # A negation here is already flat, and is checked as a whole.
            positive = tuple(literal for literal in clause.body if not isinstance(literal, Absent))
            negations = [literal for literal in clause.body if isinstance(literal, Absent)]
            orders[given] = [*order_body(positive, given, self.inputs), *negations]
        return orders[given]

    def _remove_inertia(self) -> None:
        from plp.grounding.metric.inertia import remove_inertia

        remove_inertia(self)
        clauses = tuple(clause for listed in self.clauses.values() for clause in listed)
        periods, operators = tuple(self.periods.values()), tuple(self.operators.values())
        self.dependencies = Dependencies(Core(clauses, periods=periods, operators=operators))

    def _add_clause(self, clause: Clause) -> None:
        bound = {*bound_by(clause.body), *term_variables(*clause.head.args[: clause.inputs])}
        body = tuple(self._flat(literal, bound, clause) for literal in clause.body)
        self.clauses[clause.head.predicate].append(replace(clause, body=body))

    def _flat(self, literal: Literal, bound: set[Var], clause: Clause) -> Literal:
        if not isinstance(literal, Absent):
            return literal
        used = list(dict.fromkeys(literal_variables(literal)))
        key = tuple(variable for variable in used if variable in bound)
        only_tests = not any(
            isinstance(inner, Call | Absent) or (isinstance(inner, Builtin) and inner.name == "between")
            for inner in literal.body
        )
        one_atom = len(literal.body) == 1 and isinstance(literal.body[0], Call)
        if len(key) == len(used) and (only_tests or one_atom):
            return literal
        head = Call(internal(f"absent{next(self._numbers)}", len(key)), key)
        self.inputs[head.predicate] = len(key)
        self._add_clause(Clause(head, literal.body, clause.origin, inputs=len(key)))
        return Absent((head,))

    def _add_facts(self, predicate: Predicate) -> None:
        stated = internal(f"stated{next(self._numbers)}", predicate.arity)
        self.facts_of[stated] = predicate
        if predicate in self.temporal:
            self.temporal.add(stated)
        args = tuple(Var(f"A#{index}") for index in range(predicate.arity))
        self.clauses[predicate].insert(0, Clause(Call(predicate, args), (Call(stated, args),)))
