"""Rule-based coalescing, as Chekol and Stuckenschmidt define it: one rule a relation, which unites two intervals."""

from collections.abc import Iterable

from rewriting.model import And, Atom, Compare, Head, Interval, Op, Predicate, Rule, Var


def rules_for_coalescing(relations: Iterable[Predicate]) -> tuple[Rule, ...]:
    return tuple(map(_rule, sorted(relations)))


def _rule(relation: Predicate) -> Rule:
    args = tuple(Var(f"X{index}") for index in range(1, relation.arity + 1))
    union, first, second = (Interval(Var(f"B{mark}"), Var(f"E{mark}")) for mark in ("", "1", "2"))
    body = (
        Atom(relation.name, args, first),
        Atom(relation.name, args, second),
        Compare("=<", first.begin, second.end),
        Compare("=<", second.begin, first.end),
        Compare("is", union.begin, Op("min", (first.begin, second.begin))),
        Compare("is", union.end, Op("max", (first.end, second.end))),
    )
    return Rule((Head(Atom(relation.name, args, union)),), And(body))
