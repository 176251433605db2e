"""The temporalized program: plain Datalog with explicit times, which the grounder runs and the exporter prints."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from coalesce.errors import Place
from coalesce.timeline import FUTURE, PAST
from rewriting.model import Compare, Const, Predicate, Rule, Term, Var
from rewriting.walk import subterms, term_variables

if TYPE_CHECKING:
    from coalesce.reach import Reach, Span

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
class Operator:
    """A predicate that is computed from whole timelines of others. Its intervals are of no account, only its points.

    `diamond` and `box` look along their `reach`. `since` and `until` have no range, and need their first source at one
    point at least. An aggregate's source has the arguments of the group first and the value last; its own are the
    group's and then the results. `exists` has no source and no time: its last argument is a name made of the others.
    """

    predicate: Predicate
    kind: str
    sources: tuple[Predicate, ...]
    columns: tuple[tuple[int, ...], ...]  # for each source, where its leading arguments stand among the predicate's
    inputs: int = 0
    reach: Reach | Span | None = None
    place: Place | None = field(default=None, compare=False)
    weighted: bool = False  # an aggregate of values, and not a count
    limit: Const | int | None = None  # of `atleast` and `above`: a number, or the position of the argument with it
    with_empty: bool = False  # a group without matches has the total 0

    @property
    def is_monotone(self) -> bool:
        return self.kind in ("diamond", "box", "since", "until", "atleast", "above")

    @property
    def key_size(self) -> int:
        """How many leading arguments it takes from its sources."""
        return len({position for columns in self.columns for position in columns})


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
    operators: tuple[Operator, ...] = ()
    merged: frozenset[Predicate] = frozenset()  # nothing can tell how their time is cut into intervals
    horizon: Window | None = None  # recursion through time stops at its ends

    def __add__(self, other: Core) -> Core:
        return Core.of_all((self, other))

    @staticmethod
    def of_all(parts: Sequence[Core]) -> Core:
        return Core(
            tuple(clause for part in parts for clause in part.clauses),
            tuple(choice for part in parts for choice in part.choices),
            tuple(dict.fromkeys(periods for part in parts for periods in part.periods)),
            frozenset().union(*(part.temporal for part in parts)),
            frozenset().union(*(part.models for part in parts)),
            tuple(operator for part in parts for operator in part.operators),
            frozenset().union(*(part.merged for part in parts)),
            next((part.horizon for part in parts if part.horizon), None),
        )

    def inputs(self) -> dict[Predicate, int]:
        """For the predicates that must be called with leading arguments bound, how many."""
        return (
            {clause.head.predicate: clause.inputs for clause in self.clauses if clause.inputs}
            | {model: model.arity for model in self.models}
            | {choice.predicate: len(choice.key) for choice in self.choices}
            | {periods.predicate: periods.predicate.arity - 2 for periods in self.periods if periods.gaps}
            | {operator.predicate: operator.inputs for operator in self.operators if operator.inputs}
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


def shares_time(call: Call, clause: Clause) -> bool:
    """Whether the head holds only while this atom does."""
    return call.contains_head or (len(call.args) >= 2 and call.args[-2:] == clause.head.args[-2:])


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
