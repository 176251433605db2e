"""Replacing the dates and durations in a rule by ticks of the timeline."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from coalesce.errors import InputError
from coalesce.timeline import parse_moment
from rewriting.model import (
    TERM_COMPARISONS,
    And,
    At,
    Atom,
    Body,
    Compare,
    Const,
    DateText,
    Duration,
    Head,
    Interval,
    Not,
    Op,
    Rule,
    Term,
    Var,
)
from rewriting.printing import show_term
from rewriting.tick_terms import TermWriter
from rewriting.time_types import Position, could_be_time
from rewriting.walk import leaves, map_leaves, time_terms

_MIRRORED = {"<": ">", ">": "<", "=<": ">=", ">=": "=<"}


@dataclass(kw_only=True)
class TickWriter(TermWriter):
    positions: Collection[Position] = ()
    lengths: Collection[Position] = ()
    opens_by_a_tick: bool = False  # a discrete timeline was asked for, so `(3, 6)` is `[4, 5]`
    _valued: Counter[Term] = field(default_factory=Counter)  # how many leaves could give each variable a value
    _definitions: dict[Var, Term] = field(default_factory=dict)

    def rule(self, rule: Rule) -> Rule:
        for leaf in leaves(rule.body):
            if isinstance(leaf, Atom):
                self._valued.update([*leaf.args, *(() if isinstance(leaf.time, At) else time_terms(leaf))])
            elif leaf.operator in ("is", "="):
                self._valued.update((leaf.left, leaf.right))
            if isinstance(leaf, Compare) and leaf.operator == "is" and leaf.left in self.types.lengths:
                assert isinstance(leaf.left, Var)
                self._definitions[leaf.left] = leaf.right
        heads = tuple(Head(self.atom(h.atom), h.probability and self._number(h.probability)) for h in rule.heads)
        body = map_leaves(rule.body, lambda leaf: self.atom(leaf) if isinstance(leaf, Atom) else self._compare(leaf))
        return replace(rule, heads=heads, body=body)

    def atom(self, atom: Atom) -> Atom:
        self.place = atom.place or self.place
        time = atom.time
        if self.timeline.dense:
            self._check_fixed(atom)
        if isinstance(time, Interval) and time.bounds != "[]":
            time = self._half_open(time)
        elif isinstance(time, At):
            ends = time_terms(atom)
            first, last = self._point(ends[0], last=False), self._point(ends[-1], last=True)
            time = At(first if first == last else Interval(first, last))
        elif isinstance(time, Interval):
            time = Interval(self._point(time.begin, last=False), self._point(time.end, last=True))
        return replace(atom, args=tuple(self._argument(atom, index) for index in range(len(atom.args))), time=time)

    def _check_fixed(self, atom: Atom) -> None:
        for term in time_terms(atom):
            if not isinstance(term, Const | DateText) and term != Op("-", (Const("inf"),)):
                raise InputError(
                    "on a dense timeline a time must be a number or a date: use a metric operator, or give"
                    " --timeline discrete",
                    self.place,
                )

    def _half_open(self, time: Interval) -> Interval:
        ends = []
        for term, last, is_open in (
            (time.begin, False, time.bounds[0] == "("),
            (time.end, True, time.bounds[1] == ")"),
        ):
            point = self._point(term, last=last != is_open)
            assert isinstance(point, Const)
            if is_open and isinstance(point.value, int):
                if not (self.timeline.dense or self.opens_by_a_tick):
                    raise InputError(
                        "an interval is closed at both ends, as in [1984, 1993], unless you give --timeline dense",
                        self.place,
                    )
                point = Const(point.value + (-1 if last else 1))
            ends.append(point)
        return Interval(*ends)

    def _argument(self, atom: Atom, index: int) -> Term:
        arg, size = atom.args[index], len(atom.args)
        if atom.relation == "between" and size == 3 and any(map(self.types.is_point, atom.args)):
            return self._point(arg, last=index == 1)
        if (atom.predicate, index) in self.positions and not isinstance(arg, Var) and could_be_time(arg):
            first, last = self._point(arg, last=False), self._point(arg, last=True)
            if index >= size - 2 >= 0 and (
                all((atom.predicate, size - back) in self.positions for back in (1, 2)) or _ends_in_a_period(atom)
            ):
                return last if index == size - 1 else first
            if first != last:
                raise InputError(
                    f"this argument is one point of a {self.timeline.unit} timeline, and {show_term(arg)} is many; "
                    "write a full date, or compare a variable with it",
                    self.place,
                )
            return first
        if isinstance(arg, Duration) or ((atom.predicate, index) in self.lengths and _is_number(arg)):
            return self._length(arg)
        return Const(arg.text) if isinstance(arg, DateText) else arg

    def _compare(self, comparison: Compare) -> Body:
        self.place = comparison.place or self.place
        operator, left, right = comparison.operator, comparison.left, comparison.right
        if self.types.is_point(left) or self.types.is_point(right):
            return self._compare_points(operator, left, right)
        if self.types.is_length(left) or self.types.is_length(right):
            return self._compare_lengths(operator, left, right)
        if operator in TERM_COMPARISONS:
            left, right = (Const(side.text) if isinstance(side, DateText) else side for side in (left, right))
            return replace(comparison, left=left, right=right)
        return replace(comparison, left=left if operator == "is" else self._number(left), right=self._number(right))

    def _compare_points(self, operator: str, left: Term, right: Term) -> Body:
        """A coarse time is a period: `T < 1990` is before all of it, and `T =:= 1990` is within it."""
        left_first, left_last = self._point(left, last=False), self._point(left, last=True)
        right_first, right_last = self._point(right, last=False), self._point(right, last=True)
        if operator in ("<", ">="):
            return Compare(operator, left_last, right_first, self.place)
        if operator in (">", "=<"):
            return Compare(operator, left_first, right_last, self.place)
        if (left_first, right_first) == (left_last, right_last):
            return Compare(operator, left_first, right_first, self.place)
        for side, other in ((left, right), (right, left)):
            if operator in ("is", "=") and isinstance(side, Var) and self._valued[side] == 1:
                raise InputError(
                    f"{side.name} is one point of a {self.timeline.unit} timeline, and {show_term(other)} has a"
                    f" time that is many; write a full date, or write that time where {side.name} is used",
                    side.place or self.place,
                )
        within = And(
            (Compare("=<", left_first, right_last, self.place), Compare(">=", left_last, right_first, self.place))
        )
        return Not(within) if "\\" in operator else within

    def _compare_lengths(self, operator: str, left: Term, right: Term) -> Compare:
        # Months differ in length, so `E - B > 5y` is only defined as `E > B + 5y`.
        if self._needs_calendar(left) and operator != "is":
            operator, left, right = _MIRRORED.get(operator, operator), right, left
        if self._needs_calendar(right):
            difference = self._definitions.get(left, left) if isinstance(left, Var) else left
            extra: Term = Const(0)
            if isinstance(difference, Op) and difference.name == "+" and len(difference.args) == 2:
                difference, extra = difference.args
            if isinstance(difference, Op) and difference.name == "-" and all(map(self.types.is_point, difference.args)):
                end, begin = difference.args
                later = self._point(end if extra == Const(0) else Op("+", (end, extra)), last=True)
                return Compare(operator, later, self._point(Op("+", (begin, right)), last=False), self.place)
        return Compare(operator, self._length(left), self._length(right), self.place)


def _ends_in_a_period(atom: Atom) -> bool:
    """Whether the last two of three or more arguments are written like a begin and an end."""
    try:
        begin, end = (
            parse_moment(arg.text if isinstance(arg, DateText) else arg.value if isinstance(arg, Const) else "")
            for arg in atom.args[-2:]
        )
    except ValueError:
        return False
    return len(atom.args) > 2 and not (begin and end and begin.unit == end.unit and begin.first > end.last)


def _is_number(term: Term) -> bool:
    return isinstance(term, Const) and not isinstance(term.value, str)
