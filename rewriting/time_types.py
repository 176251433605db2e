"""Which variables and arguments hold time points, and which hold lengths of time."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from coalesce.timeline import parse_moment
from rewriting.model import Atom, Compare, Const, Duration, Op, Predicate, Rule, Term, Var, handle_of
from rewriting.normalize import FIRST_TICK, LAST_TICK, NEXT_TICK
from rewriting.walk import leaves, rule_atoms, subterms, time_terms

Position = tuple[Predicate, int]
_MARKS = (FIRST_TICK, LAST_TICK, NEXT_TICK)
_BETWEEN = Predicate("between", 3)


@dataclass
class TimeTypes:
    """The variables of one rule."""

    points: set[Var] = field(default_factory=set)
    lengths: set[Var] = field(default_factory=set)

    def is_point(self, term: Term) -> bool:
        match term:
            case Op("+", (left, right)):
                return self.is_point(left) != self.is_point(right)
            case Op("-", (left, right)):
                return self.is_point(left) and not self.is_point(right)
            case Op("min" | "max", args):
                return any(map(self.is_point, args))
            case Op(name):
                return name in _MARKS
        return term in self.points

    def is_length(self, term: Term) -> bool:
        match term:
            case Op("-", (left, right)) if self.is_point(left) and self.is_point(right):
                return True
            case Op("/" | "//", (left, right)):
                return self.is_length(left) and not self.is_length(right)
            case Op("+" | "-" | "*" | "min" | "max" | "abs" | "mod", args):
                return not self.is_point(term) and any(map(self.is_length, args))
        return isinstance(term, Duration) or term in self.lengths


def could_be_time(term: Term) -> bool:
    if not isinstance(term, Const):
        return True
    try:
        parse_moment(term.value)
    except ValueError:
        return False
    return True


def _anchor(term: Term) -> list[Var]:
    """The variables that must be points if the term is one."""
    match term:
        case Var():
            return [term]
        case Op("+" | "-", (left, Duration())):
            return _anchor(left)
        case Op(name, args) if name in (*_MARKS, "min", "max"):
            return [variable for arg in args for variable in _anchor(arg)]
    return []


def time_types(rule: Rule, positions: Collection[Position], *, by_use: bool) -> TimeTypes:
    """With `by_use`, a variable that is merely compared with a point counts as one too."""
    types = TimeTypes()
    for atom in rule_atoms(rule):
        types.points.update(variable for term in time_terms(atom) for variable in _anchor(term))
        for index, arg in enumerate(atom.args):
            if isinstance(arg, Var) and (atom.predicate, index) in positions:
                types.points.add(arg)
    size = -1
    while size != (size := len(types.points) + len(types.lengths)):
        for leaf in leaves(rule.body):
            if isinstance(leaf, Compare):
                _spread(leaf, types, by_use)
            elif name := handle_of(leaf):
                types.points.update(variable for term in time_terms(leaf) for variable in _anchor(term))
                if name in ("min", "max", "rising", "falling") and types.is_point(leaf.args[-1]):
                    types.points.update(arg for arg in leaf.args if isinstance(arg, Var))
                elif name in ("min", "max", "sum") and types.is_length(leaf.args[-1]):
                    types.lengths.update(arg for arg in leaf.args if isinstance(arg, Var))
            elif _is_range_of_points(leaf, types):
                types.points.update(variable for arg in leaf.args for variable in _anchor(arg))
        types.lengths -= types.points
    return types


def _is_range_of_points(atom: Atom, types: TimeTypes) -> bool:
    return atom.predicate == _BETWEEN and any(map(types.is_point, atom.args))


def _spread(comparison: Compare, types: TimeTypes, by_use: bool) -> None:
    assigns = comparison.operator in ("is", "=")
    for one, other in ((comparison.left, comparison.right), (comparison.right, comparison.left)):
        if types.is_point(other) and (by_use or (assigns and isinstance(one, Var))):
            types.points.update(_anchor(one))
        elif assigns and isinstance(one, Var) and types.is_length(other):
            types.lengths.add(one)
        for part in subterms(one):
            if isinstance(part, Op) and part.name in _MARKS:
                types.points.update(_anchor(part))


def time_positions(
    rules: Sequence[Rule], defined: Collection[Predicate], known: Collection[Position] = (), *, by_use: bool
) -> frozenset[Position]:
    """The ordinary arguments that hold points, as the second of `debut(X, B) :- playsfor(X, _)@[B, _]` does."""
    positions = set(known)
    size = -1
    while size != (size := len(positions)):
        for rule in rules:
            points = time_types(rule, positions, by_use=by_use).points
            for atom in rule_atoms(rule) if by_use else (head.atom for head in rule.heads):
                if atom.predicate in defined:
                    positions.update((atom.predicate, index) for index, arg in enumerate(atom.args) if arg in points)
    return frozenset(positions)
