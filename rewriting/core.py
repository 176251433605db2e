"""The temporalized program: plain Datalog with explicit times, which the grounder runs and the exporter prints."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field

from coalesce.errors import Place
from coalesce.timeline import FUTURE, PAST
from rewriting.model import Compare, Const, Predicate, Rule, Term, Var
from rewriting.walk import subterms, term_variables

Value = str | int | float
Window = tuple[int, int]
ALWAYS: Window = (PAST, FUTURE)
OPEN_BEGIN, OPEN_END = Const(-math.inf), Const(math.inf)
ADD_MONTHS = "add_months"  # an Op on a day timeline, where months differ in length

_INTERNAL = "\0"


def internal(name: str, arity: int) -> Predicate:
    """A predicate that a pass introduces. Its name cannot be a user's."""
    return Predicate(_INTERNAL + name.lstrip(_INTERNAL), arity)


def is_internal(predicate: Predicate) -> bool:
    return predicate.name.startswith(_INTERNAL)


def plain_name(predicate: Predicate) -> str:
    return predicate.name.lstrip(_INTERNAL).replace(_INTERNAL, "_")


VIOLATION = internal("violation", 0)


def tick(value: int) -> Const:
    return OPEN_BEGIN if value <= PAST else OPEN_END if value >= FUTURE else Const(value)


@dataclass(frozen=True, slots=True)
class Call:
    """An atom. If its predicate is temporal, the last two arguments are its begin and end."""

    predicate: Predicate
    args: tuple[Var | Const, ...]
    # Two hints that let the grounder skip atoms; the clause's comparisons say the same.
    contains_head: bool = False  # its interval contains the head's
    window: Window = ALWAYS  # it shares a point with this one
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Builtin:
    """A type test such as `known(T)`, or `between(Low, High, X)`, which may bind X."""

    name: str
    args: tuple[Term, ...]
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Absent:
    """Negation. Variables that the enclosing body does not bind are its own."""

    body: tuple[Literal, ...]


Literal = Call | Compare | Builtin | Absent


@dataclass(frozen=True, slots=True, eq=False)
class Clause:
    head: Call
    body: tuple[Literal, ...]
    origin: Rule | None = None  # the user's rule, or the goal as a rule
    probability: Var | Const | None = None  # an independent choice for each ground instance ...
    breakers: tuple[Call, ...] | None = None  # ... or, in a soft constraint, for each set of these atoms
    inputs: int = 0  # so many leading head arguments are bound by every caller, and need not be by the body


@dataclass(frozen=True, slots=True, eq=False)
class Choice:
    """A choice that several clauses or times share. It is called with its key bound.

    With several probabilities, they exclude each other, and a last argument counts them from 1.
    """

    predicate: Predicate
    key: tuple[Var, ...]
    probabilities: tuple[Var | Const, ...]
    origin: Rule | None


@dataclass(frozen=True, slots=True)
class Periods:
    """The timeline of each binding of `source`, cut wherever one of its atoms could begin or end.

    A period holds if an atom covers it. With `gaps` it holds if none does, and the binding is an input.
    """

    predicate: Predicate
    source: Predicate
    gaps: bool = False


@dataclass(frozen=True, slots=True)
class Fact:
    """A fact that stands in a rule file."""

    predicate: Predicate
    values: tuple[Value, ...]
    probability: float
    place: Place | None


@dataclass(frozen=True)
class Core:
    clauses: tuple[Clause, ...] = ()
    choices: tuple[Choice, ...] = ()
    periods: tuple[Periods, ...] = ()
    temporal: frozenset[Predicate] = frozenset()  # arities count the two times
    models: frozenset[Predicate] = frozenset()  # scored by Python callables, with every argument bound

    def __add__(self, other: Core) -> Core:
        periods = tuple(dict.fromkeys(self.periods + other.periods))
        clauses, choices = self.clauses + other.clauses, self.choices + other.choices
        return Core(clauses, choices, periods, self.temporal | other.temporal, self.models | other.models)

    def inputs(self) -> dict[Predicate, int]:
        """For the predicates that must be called with leading arguments bound, how many."""
        return (
            {clause.head.predicate: clause.inputs for clause in self.clauses if clause.inputs}
            | {model: model.arity for model in self.models}
            | {choice.predicate: len(choice.key) for choice in self.choices}
            | {periods.predicate: periods.predicate.arity - 2 for periods in self.periods if periods.gaps}
        )


def table_predicates(relations: Iterable[str], temporal: Container[Predicate]) -> list[Predicate]:
    """The predicate of each relation of a fact table: with its times only if it is temporal."""
    return [Predicate(name, 4 if Predicate(name, 4) in temporal else 2) for name in relations]


def calls(body: tuple[Literal, ...], negated: bool = False) -> Iterator[tuple[Call, bool]]:
    """Every call, and whether it stands under a negation."""
    for literal in body:
        if isinstance(literal, Call):
            yield literal, negated
        elif isinstance(literal, Absent):
            yield from calls(literal.body, True)


def literal_variables(literal: Literal) -> list[Var]:
    if isinstance(literal, Absent):
        return [variable for inner in literal.body for variable in literal_variables(inner)]
    if isinstance(literal, Compare):
        return term_variables(literal.left, literal.right)
    return term_variables(*literal.args)


def literal_constants(literal: Literal) -> list[Value]:
    if isinstance(literal, Absent):
        return [value for inner in literal.body for value in literal_constants(inner)]
    terms = (literal.left, literal.right) if isinstance(literal, Compare) else literal.args
    return [part.value for term in terms for part in subterms(term) if isinstance(part, Const)]
