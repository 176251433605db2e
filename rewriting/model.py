"""Rules as users write them. Every reader and learner produces these, and every pass starts from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from coalesce.errors import InputError, Place
from coalesce.timeline import Timeline, Unit

if TYPE_CHECKING:
    from coalesce.blocks import FactBlock
    from coalesce.reach import Reach, Span


class OutsideFragmentError(InputError):
    """Valid ProbLog that plp's own engine does not run: compound terms, unsafe variables and the like."""


class Predicate(NamedTuple):
    name: str
    arity: int

    def __str__(self) -> str:
        return f"{self.name}/{self.arity}"


@dataclass(frozen=True, slots=True)
class Var:
    """A variable. Each one named `_` is a different variable."""

    name: str
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True, eq=False)
class Const:
    """A name or a number. As in ProbLog, 2 and 2.0 are different constants."""

    value: str | int | float

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Const) and type(self.value) is type(other.value) and self.value == other.value

    def __hash__(self) -> int:
        return hash(self.value)


@dataclass(frozen=True, slots=True)
class DateText:
    """`1984-10` or `1984-10-26` without quotes: a date among times, a name as an argument, else a subtraction."""

    text: str


@dataclass(frozen=True, slots=True)
class Duration:
    """`16y`, `3m` or `14d`."""

    amount: int
    unit: Unit


@dataclass(frozen=True, slots=True)
class Op:
    """Arithmetic: one of FUNCTIONS, applied. Never an argument of a relation."""

    name: str
    args: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class Interval:
    """`[B, E]`, after `@`, as an argument of one of Allen's relations, or as the range of a metric operator."""

    begin: Term
    end: Term
    bounds: str = field(default="[]", kw_only=True)  # a round bracket leaves that end out


Term = Var | Const | DateText | Duration | Op | Interval

FUNCTIONS = frozenset(
    [Predicate(name, 2) for name in ("+", "-", "*", "/", "//", "mod", "**", "^", "min", "max")]
    + [Predicate(name, 1) for name in ("-", "abs", "sqrt", "exp", "log", "floor", "ceiling", "truncate", "float")]
)


@dataclass(frozen=True, slots=True)
class At:
    """`at T`, or `at [A, B]`: at some point from A to B."""

    point: Term


@dataclass(frozen=True, slots=True)
class Atom:
    """`r(X, Y)`, `r(X, Y)@[B, E]`, `r(X, Y)@I` or `r(X, Y) at T`.

    Readers also write built-ins this way (`known(T)`, `precedes(I, J)`, `true`): only the whole program tells
    whether such a name is a user's relation.
    """

    relation: str
    args: tuple[Term, ...] = ()
    time: Interval | Var | At | None = None
    place: Place | None = field(default=None, compare=False, repr=False)

    @property
    def predicate(self) -> Predicate:
        return Predicate(self.relation, len(self.args))


ARITHMETIC_COMPARISONS = frozenset({"<", "=<", ">", ">=", "=:=", "=\\="})
TERM_COMPARISONS = frozenset({"=", "\\=", "==", "\\=="})


@dataclass(frozen=True, slots=True)
class Compare:
    """`is`, or one of ARITHMETIC_COMPARISONS and TERM_COMPARISONS."""

    operator: str
    left: Term
    right: Term
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Not:
    body: Body


@dataclass(frozen=True, slots=True)
class And:
    parts: tuple[Body, ...] = ()


@dataclass(frozen=True, slots=True)
class Or:
    parts: tuple[Body, ...]


PREFIX_OPERATORS = ("boxminus", "boxplus", "diamondminus", "diamondplus", "span")
INFIX_OPERATORS = ("since", "until")
OPPOSITE_DIAMONDS = {"boxminus": "diamondplus", "boxplus": "diamondminus"}
# How many results each has. `above` is the strict `atleast`, which only the passes write.
AGGREGATES = {"count": 1, "sum": 1, "min": 1, "max": 1, "rising": 2, "falling": 2, "atleast": 0, "above": 0}
_HANDLE = "\0\0"


@dataclass(frozen=True, slots=True)
class Nested:
    """A metric operator or an aggregate, applied to bodies.

    What it has in common with an atom is kept as one, so that passes treat both alike. The handle's arguments are an
    aggregate's results or its threshold, and then the variable that holds its values, if it has one.
    """

    handle: Atom
    parts: tuple[Body, ...]
    range: Interval | None = None  # a span's length is both of its ends
    in_head: bool = False  # a diamond around the whole body, written as the opposite box on the head
    # Filled in by the passes: the range in ticks, and the variables that an aggregate shares with its rule.
    reach: Reach | Span | None = None
    group: tuple[Var, ...] = ()

    @staticmethod
    def of(
        name: str,
        parts: tuple[Body, ...],
        args: tuple[Term, ...] = (),
        time: Interval | Var | At | None = None,
        place: Place | None = None,
        range: Interval | None = None,
    ) -> Nested:
        return Nested(Atom(_HANDLE + name, args, time, place), parts, range)

    @property
    def name(self) -> str:
        return self.handle.relation.removeprefix(_HANDLE)

    @property
    def place(self) -> Place | None:
        return self.handle.place

    @property
    def is_aggregate(self) -> bool:
        return self.name in AGGREGATES

    @property
    def results(self) -> tuple[Term, ...]:
        return self.handle.args[: AGGREGATES.get(self.name, 0)]

    @property
    def value(self) -> Term | None:
        return next(iter(self.handle.args[AGGREGATES.get(self.name) or 1 :]), None)


def boxed_head(box: str, written: Interval, body: Body, place: Place | None) -> Nested:
    """The body of a rule whose head has this box."""
    if box not in OPPOSITE_DIAMONDS:
        raise InputError(f"a head can have boxminus or boxplus, but not {box}", place)
    return replace(Nested.of(OPPOSITE_DIAMONDS[box], (body,), place=place, range=written), in_head=True)


def handle_of(atom: Atom) -> str | None:
    """The name of the operator or aggregate whose handle this is."""
    return atom.relation.removeprefix(_HANDLE) if atom.relation.startswith(_HANDLE) else None


Body = Atom | Compare | Not | And | Or | Nested
TRUE = And()
FALSE = Atom("false")  # the head of a constraint


@dataclass(frozen=True, slots=True)
class Head:
    atom: Atom
    probability: Term | None = None  # None is certain; it may use the body's variables


@dataclass(frozen=True, slots=True)
class Rule:
    """A rule, a constraint, or a fact (with the body TRUE). Several heads are an annotated disjunction."""

    heads: tuple[Head, ...]
    body: Body = TRUE
    place: Place | None = field(default=None, compare=False)
    text: str = field(default="", compare=False)  # as written, where that was in our own language
    # The `name=value` pairs of a trailing comment, such as body_support and support.
    notes: Mapping[str, int | float | str] = field(default_factory=dict, compare=False)
    per_binding: bool = False  # its file says `%! rule-choice binding`
    in_ticks: bool = False  # its integer times are ticks of the program's timeline, as in exports, and not years

    @property
    def is_constraint(self) -> bool:
        return self.heads[0].atom.predicate == FALSE.predicate


@dataclass(frozen=True, slots=True)
class When:
    """A time option. `--at T` is `sometime` from T to T."""

    mode: Literal["sometime", "throughout"]
    begin: Term
    end: Term


@dataclass(frozen=True, slots=True)
class Goal:
    """A question, or a piece of evidence that is known to hold."""

    body: Body
    when: When | None = None
    place: Place | None = field(default=None, compare=False)
    text: str = field(default="", compare=False)
    in_ticks: bool = False


@dataclass(frozen=True, slots=True)
class ForeignText:
    """A file that is ProbLog but not our fragment, and the first thing in it that is not."""

    file: str
    text: str
    cause: OutsideFragmentError


@dataclass(frozen=True)
class Program:
    rules: tuple[Rule, ...] = ()
    queries: tuple[Goal, ...] = ()
    evidence: tuple[Goal, ...] = ()
    temporal: frozenset[Predicate] = frozenset()  # `%! temporal r/2`; arities leave the times out
    timeline: Timeline | None = None  # `%! timeline day`
    foreign: tuple[ForeignText, ...] = ()
    # The (file, text) of every source in ProbLog syntax, for handing a foreign program over whole.
    sources: tuple[tuple[str, str], ...] = ()
    depth: int | None = None  # `%! depth 2`
    dense: bool | None = None  # `%! timeline dense`, or a syntax that means it; False where discrete was asked for
    blocks: tuple[FactBlock, ...] = ()  # more facts, in columns
    horizon: tuple[Term, Term] | None = None  # `%! horizon 0 100`

    def __str__(self) -> str:
        from rewriting.printing import show_rule

        return "\n".join(show_rule(rule, with_notes=True) for rule in self.rules)

    def __add__(self, other: Program) -> Program:
        if self.timeline and other.timeline and self.timeline != other.timeline:
            raise InputError(f"one file declares a {self.timeline.unit} timeline, another {other.timeline.unit}")
        return Program(
            self.rules + other.rules,
            self.queries + other.queries,
            self.evidence + other.evidence,
            self.temporal | other.temporal,
            self.timeline or other.timeline,
            self.foreign + other.foreign,
            self.sources + other.sources,
            min((depth for depth in (self.depth, other.depth) if depth is not None), default=None),
            other.dense if self.dense is None else self.dense or bool(other.dense),
            self.blocks + other.blocks,
            self.horizon or other.horizon,
        )
