"""Simplifying a rule's syntax: every variable named, interval variables split, Allen's relations spelt out."""

import itertools
from collections.abc import Container, Iterator
from dataclasses import replace

from coalesce import allen
from coalesce.errors import InputError
from rewriting.model import (
    TRUE,
    And,
    At,
    Atom,
    Body,
    Compare,
    Const,
    Interval,
    Nested,
    Not,
    Op,
    Or,
    Predicate,
    Rule,
    Term,
    Var,
)
from rewriting.walk import atoms, leaves, map_leaves, map_nested, map_variables, rule_atoms, term_variables, terms

MOST_BRANCHES = 1024
TYPE_TESTS = frozenset({"known", "number", "integer", "float", "atom", "atomic"})
BUILTINS = frozenset(
    [Predicate(name, 1) for name in TYPE_TESTS]
    + [
        Predicate("between", 3),
        Predicate("exists", 1),
        Predicate("succ", 2),
        Predicate("plus", 3),
        Predicate("within", 3),
        Predicate("within", 4),
    ]
    + [Predicate(name, 0) for name in ("true", "fail", "false")]
)
_NEVER = Compare("<", Const(1), Const(0))
# Marks on time points, which `rewriting.ticks` removes: which end of a coarse time is meant, and the tick after.
FIRST_TICK, LAST_TICK, NEXT_TICK = "first_tick", "last_tick", "next_tick"

Conjunct = Atom | Compare | Not | Nested


def is_builtin(atom: Atom, defined: Container[Predicate]) -> bool:
    """A user's relation of the same name and arity comes first."""
    return atom.predicate in BUILTINS and atom.time is None and atom.predicate not in defined


def endpoints(interval: Var) -> tuple[Var, Var]:
    return Var(f"{interval.name}#begin", interval.place), Var(f"{interval.name}#end", interval.place)


def interval_variables(rule: Rule) -> set[Var]:
    return {atom.time for atom in rule_atoms(rule) if isinstance(atom.time, Var)}


def normalize(rule: Rule) -> Rule:
    numbers = itertools.count(1)
    rule = map_variables(rule, lambda v: Var(f"_#{next(numbers)}", v.place) if v.name == "_" else v)
    intervals = interval_variables(rule)
    if intervals:
        rule = map_variables(rule, lambda v: Interval(*endpoints(v)) if v in intervals else v)
    body = map_nested(rule.body, lambda node: _counting_events(node, numbers))
    rule = replace(rule, body=map_leaves(body, _compare_endpoints))
    for leaf in [*(head.atom for head in rule.heads), *leaves(rule.body)]:
        if any(isinstance(term, Interval) for term in terms(leaf)):
            raise InputError(
                "an interval can only follow @, or be compared with another by one of Allen's relations, such as "
                "during(I, [1990, 1995]); write @[B, E] to use its endpoints",
                leaf.place,
            )
    return rule


def _counting_events(node: Nested, numbers: Iterator[int]) -> Nested:
    """In an aggregate, each fact within a window is a match of its own, so its endpoints become variables."""

    def dated(part: Body) -> Body:
        if isinstance(part, And | Or):
            return replace(part, parts=tuple(map(dated, part.parts)))
        if not (
            isinstance(part, Atom) and isinstance(part.time, At) and isinstance(window := part.time.point, Interval)
        ):
            return part
        begin, end = (Var(f"_#{next(numbers)}", part.place) for _ in range(2))
        pairs = [(begin, window.end), (window.begin, end)]
        pairs += [(window.begin, window.end)] if term_variables(window) else []
        return And((replace(part, time=Interval(begin, end)), *(Compare("=<", a, b, part.place) for a, b in pairs)))

    return replace(node, parts=(dated(node.parts[0]),)) if node.is_aggregate else node


def _compare_endpoints(leaf: Atom | Compare) -> Body:
    sides = terms(leaf)
    if len(sides) != 2 or not (isinstance(sides[0], Interval) and isinstance(sides[1], Interval)):
        return leaf
    first, second = sides[0], sides[1]
    if isinstance(leaf, Compare):
        if leaf.operator not in ("=", "==", "\\=", "\\=="):
            return leaf
        same = And(
            (Compare("=", first.begin, second.begin, leaf.place), Compare("=", first.end, second.end, leaf.place))
        )
        return Not(same) if leaf.operator.startswith("\\") else same
    comparisons = allen.comparisons(leaf.relation)
    if comparisons is None:
        return leaf
    last1, last2 = Op(LAST_TICK, (first.end,)), Op(LAST_TICK, (second.end,))
    points: dict[allen.Endpoint, Term] = {
        "b1": Op(FIRST_TICK, (first.begin,)),
        "e1": last1,
        "after1": Op(NEXT_TICK, (last1,)),
        "b2": Op(FIRST_TICK, (second.begin,)),
        "e2": last2,
        "after2": Op(NEXT_TICK, (last2,)),
    }
    return And(tuple(Compare(operator, points[a], points[b], leaf.place) for a, operator, b in comparisons))


def expand_builtins(rule: Rule, defined: Container[Predicate]) -> Rule:
    """Write the built-ins that are mere shorthands as what they stand for."""

    def expand(leaf: Atom | Compare) -> Body:
        if not isinstance(leaf, Atom) or not is_builtin(leaf, defined):
            return leaf
        match leaf.relation, leaf.args:
            case "true", ():
                return TRUE
            case "fail" | "false", ():
                return _NEVER
            case "succ", (before, after):
                return Compare("is", after, Op("+", (before, Const(1))), leaf.place)
            case "within", (time, anchor, *lengths):
                *first, last = (Op("+", (anchor, length)) for length in lengths)
                return And(
                    (Compare("=<", (*first, anchor)[0], time, leaf.place), Compare("=<", time, last, leaf.place))
                )
            case "plus", (left, right, total):
                return Compare("is", total, Op("+", (left, right)), leaf.place)
        return leaf

    return replace(rule, body=map_leaves(rule.body, expand))


def branches(body: Body) -> list[tuple[Conjunct, ...]]:
    """The body as alternatives, each a conjunction. Negations stay whole."""
    if isinstance(body, Or):
        found = [branch for part in body.parts for branch in branches(part)]
    elif isinstance(body, And):
        found = [()]
        for part in body.parts:
            alternatives = branches(part)
            found = [left + right for left in found for right in alternatives]
            if len(found) > MOST_BRANCHES:
                break
    else:
        return [(body,)]
    if len(found) > MOST_BRANCHES:
        raise InputError(
            f"this body has more than {MOST_BRANCHES:,} alternatives; give some of its disjunctions rules of their own",
            next((atom.place for atom in atoms(body)), None),
        )
    return found
