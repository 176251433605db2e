"""What PSL and Markov logic share: weighted clauses without arithmetic, and tables of ground atoms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from coalesce.arrays import Bools, Floats, Ints
from coalesce.errors import Place
from coalesce.timeline import Timeline
from rewriting.core import Call, Clause, Value
from rewriting.model import Const, Predicate, Var

Simple = Var | Const


@dataclass(frozen=True)
class Formula:
    head: Call | None  # None in a constraint
    positive: tuple[Call, ...]
    negative: tuple[Call, ...]
    unequal: tuple[tuple[Simple, Simple], ...]
    probability: float
    source: str  # the user's rule or goal
    place: Place | None

    @property
    def atoms(self) -> tuple[Call, ...]:
        return (*([self.head] if self.head else []), *self.positive, *self.negative)


@dataclass(frozen=True)
class Selection:
    """Some atoms of one relation, which the grounder lists as those of `listing`."""

    relation: Predicate
    listing: Predicate


@dataclass
class Plan:
    formulas: list[Formula] = field(default_factory=list)
    # The tables that stand for comparisons and arithmetic, each with a clause that says what it means.
    conditions: dict[Predicate, Clause] = field(default_factory=dict)
    evidence: list[tuple[str, list[Selection]]] = field(default_factory=list)  # for each goal, one atom must hold
    queries: list[Selection] = field(default_factory=list)
    answers: list[Predicate] = field(default_factory=list)
    negated: list[Selection] = field(default_factory=list)
    # A program without negation or chance. It derives every atom that can hold, the conditions and the listings.
    clauses: list[Clause] = field(default_factory=list)

    @property
    def derived(self) -> dict[Predicate, None]:
        return {formula.head.predicate: None for formula in self.formulas if formula.head}


@dataclass(frozen=True)
class Atoms:
    """Distinct atoms of one predicate."""

    arguments: list[Ints]
    probability: Floats  # as a fact, and 0 where it is none
    is_possible: Bools  # the others are only asked for by a negation

    def take(self, wanted: Bools) -> "Atoms":
        return Atoms([column[wanted] for column in self.arguments], self.probability[wanted], self.is_possible[wanted])


@dataclass(frozen=True)
class Model:
    plan: Plan
    atoms: Mapping[Predicate, Atoms]  # of each relation and condition
    listings: Mapping[Predicate, Atoms]
    decode: Callable[[int], Value]
    timeline: Timeline
    temporal: frozenset[Predicate]
