"""Temporalizing one alternative of a body: its atoms get explicit times, and their intersection is computed."""

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from coalesce.errors import InputError
from coalesce.timeline import FUTURE, PAST
from rewriting.core import (
    ALWAYS,
    OPEN_BEGIN,
    OPEN_END,
    Absent,
    Builtin,
    Call,
    Clause,
    Literal,
    Operator,
    Periods,
    Window,
    internal,
    is_internal,
    plain_name,
)
from rewriting.model import (
    At,
    Atom,
    Compare,
    Const,
    Interval,
    Nested,
    Not,
    Op,
    OutsideFragmentError,
    Predicate,
    Rule,
    Term,
    Var,
)
from rewriting.normalize import Conjunct, branches, is_builtin
from rewriting.printing import show_relation, show_term
from rewriting.signatures import Signatures, with_times
from rewriting.walk import nested, term_variables, variables

Simple = Var | Const


@dataclass
class Branch:
    literals: list[Literal] = field(default_factory=list)
    shared: list[int] = field(default_factory=list)  # the calls whose intervals are intersected
    time: tuple[Simple, Simple] = (OPEN_BEGIN, OPEN_END)
    inner_atoms: list[Call] = field(default_factory=list)  # those under its operators, without their times

    def giving_head_its_time(self) -> list[Literal]:
        return [
            replace(literal, contains_head=True) if isinstance(literal, Call) and index in self.shared else literal
            for index, literal in enumerate(self.literals)
        ]


@dataclass
class BodyWriter:
    """Writes the bodies of one rule, and collects the definitions that their negations need."""

    signatures: Signatures
    origin: Rule
    rule: Rule  # the origin, normalized and in ticks
    names: Iterator[int]
    clauses: list[Clause] = field(default_factory=list)
    periods: list[Periods] = field(default_factory=list)
    temporal: set[Predicate] = field(default_factory=set)
    operators: list[Operator] = field(default_factory=list)
    merged: set[Predicate] = field(default_factory=set)
    inventions: dict[Var, Predicate] = field(default_factory=dict)
    _variables: int = 0

    @property
    def wanted(self) -> list[Var]:
        """The variables of the heads."""
        chances = [head.probability for head in self.rule.heads if head.probability]
        return [*(v for head in self.rule.heads for v in variables(head.atom)), *term_variables(*chances)]

    def fresh(self, name: str) -> Var:
        self._variables += 1
        return Var(f"{name}#{self._variables}")

    def branch(self, conjuncts: Sequence[Conjunct]) -> Branch:
        # Alternatives number their times alike, so that a choice that they share has one key.
        self._variables = 0
        if any(node.is_aggregate for part in conjuncts for node in nested(part)):
            from rewriting.metric.scopes import scope_aggregates

            conjuncts = scope_aggregates(conjuncts, self.wanted, itertools.count(1))
        return self.conjunction(conjuncts, (), in_time=False)

    def conjunction(
        self, conjuncts: Sequence[Conjunct], outer: Collection[Var], *, in_time: bool, kept: Collection[Var] = ()
    ) -> Branch:
        """`outer` are the variables that have values already, and `kept` some that must get one."""
        branch = Branch()
        in_time = in_time or any(map(self.signatures.is_untimed, conjuncts))
        bound = {*outer, *(v for part in conjuncts if not isinstance(part, Not) for v in variables(part))}
        if any(isinstance(part, Nested) for part in conjuncts):
            from rewriting.metric.operators import write_nested

            conjuncts, bound = write_nested(self, conjuncts, outer, kept, branch)
        for part in conjuncts:
            if isinstance(part, Atom):
                self._atom(part, branch)
            elif isinstance(part, Compare):
                branch.literals.append(_plain_comparison(part))
        for part in conjuncts:
            if isinstance(part, Not) and in_time and self.signatures.varies(part):
                self._negation_over_time(part, bound, branch)
            elif isinstance(part, Not):
                for inner in branches(part.body):
                    branch.literals.append(Absent(tuple(self.conjunction(inner, bound, in_time=False).literals)))
        self._intersect(branch)
        return branch

    def interval(self) -> tuple[Var, Var]:
        begin = self.fresh("B")
        return begin, Var("E" + begin.name[1:])

    def simple(self, term: Term, literals: list[Literal]) -> Simple:
        """The term itself, or a new variable that is computed from it."""
        if isinstance(term, Var | Const):
            return term
        variable = self.fresh("T")
        literals.append(Compare("is", variable, term))
        return variable

    def _atom(self, atom: Atom, branch: Branch) -> None:
        literals = branch.literals
        if atom.relation == "exists" and is_builtin(atom, self.signatures.defined):
            from rewriting.metric.existentials import invention

            literals.append(invention(self, self.rule, atom))
            return
        if is_builtin(atom, self.signatures.defined):
            literals.append(Builtin(atom.relation, tuple(self.simple(arg, literals) for arg in atom.args), atom.place))
            return
        args = simple_arguments(atom)
        if atom.predicate not in self.signatures.temporal:
            literals.append(Call(atom.predicate, args, place=atom.place))
            if isinstance(atom.time, Interval):
                literals += [Compare("=", atom.time.begin, OPEN_BEGIN), Compare("=", atom.time.end, OPEN_END)]
            return
        predicate = with_times(atom.predicate)
        if isinstance(atom.time, Interval):
            if atom.predicate in self.signatures.pointwise:
                raise InputError(
                    f"{show_relation(atom.relation)} is defined through negation over time or a metric operator, so it"
                    " has no intervals of its own: write it without a time, or with `at`",
                    atom.place,
                )
            times = self.simple(atom.time.begin, literals), self.simple(atom.time.end, literals)
            literals.append(Call(predicate, args + times, place=atom.place))
        else:
            self.call_over_time(predicate, args, atom, branch)

    def call_over_time(self, predicate: Predicate, args: tuple[Simple, ...], atom: Atom, branch: Branch) -> None:
        """Call it at the atom's time, or else at the time that the branch shares."""
        literals = branch.literals
        begin, end = self.interval()
        if isinstance(atom.time, At):
            first, last = span_of(atom.time)
            literals.append(Call(predicate, (*args, begin, end), window=window_of(first, last), place=atom.place))
            literals += [Compare("=<", begin, last, atom.place), Compare("=<", first, end, atom.place)]
            if first != last and (window_of(first, last) == ALWAYS or window_of(first, last) > window_of(last, first)):
                literals.append(Compare("=<", first, last, atom.place))  # an empty window has no point
        else:
            branch.shared.append(len(literals))
            literals.append(Call(predicate, (*args, begin, end), place=atom.place))

    def _negation_over_time(self, negation: Not, bound: Collection[Var], branch: Branch) -> None:
        """Join with the gaps of what is negated, as if they were the intervals of one more atom."""
        inner = negation.body
        key: tuple[Simple, ...]
        if isinstance(inner, Atom) and all(variable in bound for variable in variables(inner)):
            source, key = with_times(inner.predicate), simple_arguments(inner)
        else:
            key = tuple(variable for variable in variables(inner) if variable in bound)
            source = internal(f"negated{next(self.names)}", len(key) + 2)
            for conjuncts in branches(inner):
                found = self.conjunction(conjuncts, bound, in_time=True)
                head = Call(source, key + found.time)
                self.clauses.append(Clause(head, tuple(found.giving_head_its_time()), self.origin, inputs=len(key)))
        gaps = gaps_of(source)
        self.periods.append(gaps)
        self.temporal |= {source, gaps.predicate}
        branch.shared.append(len(branch.literals))
        place = inner.place if isinstance(inner, Atom) else None
        branch.literals.append(Call(gaps.predicate, key + self.interval(), place=place))

    def _intersect(self, branch: Branch) -> None:
        shared = [call for index in branch.shared if isinstance(call := branch.literals[index], Call)]
        if len(shared) == 1:
            branch.time = shared[0].args[-2], shared[0].args[-1]
        elif shared:
            begin, end = branch.time = self.interval()
            branch.literals += [
                Compare("is", begin, _fold("max", [call.args[-2] for call in shared])),
                Compare("is", end, _fold("min", [call.args[-1] for call in shared])),
                Compare("=<", begin, end),
            ]


def gaps_of(source: Predicate) -> Periods:
    prefix = "not" if is_internal(source) else "lacks"
    return Periods(internal(f"{prefix}_{plain_name(source)}", source.arity), source, gaps=True)


def span_of(time: At) -> tuple[Term, Term]:
    point = time.point
    return (point.begin, point.end) if isinstance(point, Interval) else (point, point)


def window_of(first: Term, last: Term) -> Window:
    if not (isinstance(first, Const) and isinstance(last, Const)):
        return ALWAYS
    low, high = (min(max(float(end.value), PAST), FUTURE) for end in (first, last))
    return int(low), int(high)


def simple_arguments(atom: Atom) -> tuple[Simple, ...]:
    simple = tuple(arg for arg in atom.args if isinstance(arg, Var | Const))
    if len(simple) < len(atom.args):
        compound = next(arg for arg in atom.args if arg not in simple)
        message = f"{show_term(compound)} cannot be an argument; compute it first with `is`"
        raise OutsideFragmentError(message, atom.place)
    return simple


def _plain_comparison(comparison: Compare) -> Compare:
    sides = (comparison.left,) if comparison.operator == "is" else (comparison.left, comparison.right)
    if comparison.operator in ("is", "=", "\\=", "==", "\\==") and any(isinstance(side, Op) for side in sides):
        raise OutsideFragmentError(
            f"`{comparison.operator}` does not compute here: write `X is ...`, or compare with =:= or =\\=",
            comparison.place,
        )
    return comparison


def _fold(function: str, args: Sequence[Term]) -> Term:
    return reduce(lambda left, right: Op(function, (left, right)), args)
