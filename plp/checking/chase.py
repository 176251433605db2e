"""Searching for a graph that obeys some statements.

Z3 picks the values in a few atoms. Wherever the graph that this gives breaks a statement, the instance is added as a
formula, with new atoms that could mend it, and Z3 picks again. So a graph that is found obeys every statement, and a
contradiction rests on true instances alone. Rules that derive for ever can keep both from happening.
"""

import itertools
import time
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from coalesce.timeline import FUTURE, PAST
from plp.checking.solver import Formula, z3
from plp.checking.statements import Pattern
from plp.checking.values import FIRST_NAME, LARGEST, Binding, Values, is_open
from rewriting.core import Call, calls
from rewriting.model import Predicate, Var

_MENDED_AT_ONCE = 8  # for each duty: a broken instance may be an accident of the values just picked
_LONGEST_WAIT = 2**31 - 1  # milliseconds
Fact = tuple[Predicate, tuple[Fraction, ...]]


class OutOfTimeError(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Edge:
    predicate: Predicate
    args: tuple[Formula, ...]
    present: Formula
    is_derived: bool


@dataclass(frozen=True, eq=False)
class Duty:
    """While `active`, each match of the premise that extends the binding needs a match of one of the remedies."""

    active: Formula
    binding: Binding
    premise: Pattern
    remedies: tuple[Pattern, ...] = ()
    begin: Var | None = None  # a match is of no interest if this lies beyond the horizon
    derives: bool = False  # its one remedy is what a query would derive


class Chase:
    def __init__(self, values: Values, temporal: Container[Predicate], usual: Sequence[range], seconds: float) -> None:
        """Times are taken from the `usual` ranges where they can be, the first most gladly."""
        self.values, self._temporal, self._usual = values, temporal, usual
        self.solver = z3.Solver()
        values.months.forget()
        self.duties: list[Duty] = []
        self.horizon: Formula | None = None
        self._deadline = time.monotonic() + seconds
        self._edges: list[Edge] = []
        self._wishes: list[Formula] = []  # they make a graph easy to read, and give way from the last
        self._numbers = itertools.count()
        self._model: Formula = None
        self._graph: dict[Predicate, dict[tuple[Fraction, ...], Edge]] = {}

    def switch(self) -> Formula:
        return z3.Bool(f"b{next(self._numbers)}")

    def integer(self) -> Formula:
        return z3.Int(f"v{next(self._numbers)}")

    def add(self, pattern: Pattern, given: Binding, present: Formula, *, derived: bool = False) -> Binding:
        """Give the graph a match of the pattern, if `present`."""
        binding, conditions = dict(given), []
        times = {arg for call, _ in calls(pattern) if call.predicate in self._temporal for arg in call.args[-2:]}
        for literal in pattern:
            if not isinstance(literal, Call):
                conditions.append(self.values.test(literal, binding))
                continue
            for arg in literal.args:
                if isinstance(arg, Var) and arg not in binding:
                    binding[arg] = self._time() if arg in times else self._value()
            args = tuple(self.values.term(arg, binding) for arg in literal.args)
            self._edges.append(Edge(literal.predicate, args, present, derived))
            if literal.predicate in self._temporal and not derived:
                conditions += [args[-2] <= args[-1], args[-2] < FUTURE, args[-1] > PAST]
                self._wish(args[-2] == args[-1])
        self.solver.add(z3.Implies(present, z3.And(conditions)))
        return binding

    def run(self, assumed: Sequence[Formula]) -> list[Formula] | None:
        """None once there is a graph. If there can be none, the assumptions that are to blame, and no others."""
        while self._is_satisfiable(assumed):
            if not self._pick(assumed):
                continue
            broken = [(duty, *match) for duty in self.duties for match in self._breaches(duty)]
            if not broken:
                return None
            for duty, binding, conditions in broken:
                self._mend(duty, binding, conditions)
        blamed = list(self.solver.unsat_core())
        for assumption in list(blamed):
            if not self._is_satisfiable(rest := [other for other in blamed if not other.eq(assumption)]):
                blamed = rest
        return blamed

    def graph(self, *, derived: bool) -> list[Fact]:
        edges = ((edge, args) for found in self._graph.values() for args, edge in found.items())
        return [(edge.predicate, args) for edge, args in edges if derived or not edge.is_derived]

    def number(self, term: Formula) -> Fraction:
        return self._picked(self.values.months.exact(term))

    def _picked(self, term: Formula) -> Fraction:
        value = self._model.eval(term, model_completion=True)
        return Fraction((value.approx(20) if z3.is_algebraic_value(value) else value).as_string())

    def holds(self, condition: Formula) -> bool:
        return bool(z3.is_true(self._model.eval(self.values.months.exact(condition), model_completion=True)))

    def _time(self) -> Formula:
        value = self.integer()
        self.solver.add(z3.Or(is_open(value), _within(value, -LARGEST, LARGEST)))
        for usual in reversed(self._usual):
            self._wish(_within(value, usual[0], usual[-1]))
        return value

    def _value(self) -> Formula:
        value = z3.Real(f"v{next(self._numbers)}")
        self.solver.add(z3.Or(value >= FIRST_NAME, is_open(value), _within(value, -LARGEST, LARGEST)))
        whole = self.integer()
        self._wish(z3.And(value == whole, z3.Not(is_open(value))))
        self._wish(value == self.values.new_entity())
        return value

    def _wish(self, condition: Formula) -> None:
        self._wishes.append(self.switch())
        self.solver.add(z3.Implies(self._wishes[-1], condition))

    def _seconds_left(self) -> float:
        if (left := self._deadline - time.monotonic()) <= 0:
            raise OutOfTimeError
        return left

    def _is_satisfiable(self, assumed: Sequence[Formula]) -> bool:
        self.solver.add(*self.values.months.bounds())
        self.solver.set(timeout=int(min(1000 * self._seconds_left() + 1, _LONGEST_WAIT)))
        result = self.solver.check(*assumed)
        if result == z3.unknown:
            raise KeyboardInterrupt if "keyboard" in self.solver.reason_unknown() else OutOfTimeError
        return bool(result == z3.sat)

    def _pick(self, assumed: Sequence[Formula]) -> bool:
        """A graph, unless the values that Z3 picks go against the calendar."""
        while not self._is_satisfiable([*assumed, *self._wishes]):
            core = {wish.get_id() for wish in self.solver.unsat_core()}
            del self._wishes[max(index for index, wish in enumerate(self._wishes) if wish.get_id() in core)]
        self._model, self._graph = self.solver.model(), defaultdict(dict)
        if corrections := list(self.values.months.corrections(self._picked)):
            self.solver.add(*corrections)
            return False
        for edge in self._edges:
            if self.holds(edge.present):
                self._graph[edge.predicate].setdefault(tuple(map(self.number, edge.args)), edge)
        return True

    def _breaches(self, duty: Duty) -> list[tuple[Binding, list[Formula]]]:
        def is_breach(binding: Binding) -> bool:
            if duty.begin and self.horizon is not None and self.holds(binding[duty.begin] > self.horizon):
                return False
            return not any(next(self._matches(remedy, binding, []), None) for remedy in duty.remedies)

        if not all(self._graph.get(call.predicate) for call, _ in calls(duty.premise)) or not self.holds(duty.active):
            return []
        matches = self._matches(duty.premise, duty.binding, [duty.active])
        return list(itertools.islice((match for match in matches if is_breach(match[0])), _MENDED_AT_ONCE))

    def _matches(
        self, pattern: Pattern, given: Binding, conditions: list[Formula]
    ) -> Iterator[tuple[Binding, list[Formula]]]:
        """In the graph just picked, each with the conditions under which it is a match in any."""
        self._seconds_left()
        binding, conditions = dict(given), list(conditions)
        for position, literal in enumerate(pattern):
            if isinstance(literal, Call):
                for extended, more in self._edges_for(literal, binding):
                    yield from self._matches(pattern[position + 1 :], extended, conditions + more)
                return
            conditions.append(self.values.test(literal, binding))
            if not self.holds(conditions[-1]):
                return
        yield binding, conditions

    def _edges_for(self, call: Call, binding: Binding) -> Iterator[tuple[Binding, list[Formula]]]:
        known = [arg for arg in call.args if not isinstance(arg, Var) or arg in binding]
        terms = {arg: self.values.term(arg, binding) for arg in known}
        numbers = {arg: self.number(term) for arg, term in terms.items()}
        for args, edge in self._graph.get(call.predicate, {}).items():
            seen = dict(numbers)
            if all(seen.setdefault(arg, number) == number for arg, number in zip(call.args, args, strict=True)):
                own = dict(terms)
                pairs = [(own.setdefault(arg, term), term) for arg, term in zip(call.args, edge.args, strict=True)]
                extended = {**binding, **{arg: term for arg, term in own.items() if isinstance(arg, Var)}}
                yield extended, [edge.present, *(left == right for left, right in pairs if left is not right)]

    def _mend(self, duty: Duty, binding: Binding, conditions: list[Formula]) -> None:
        taken = [self.switch() for _ in duty.remedies]
        self.solver.add(z3.And(conditions) == z3.Or(taken))
        for remedy, present in zip(duty.remedies, taken, strict=True):
            self.add(remedy, binding, present, derived=duty.derives)


def _within(value: Formula, first: int, last: int) -> Formula:
    return z3.And(first <= value, value <= last)
