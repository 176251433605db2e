"""Visiting and rebuilding the parts of a rule."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from rewriting.model import (
    And,
    At,
    Atom,
    Body,
    Compare,
    Head,
    Interval,
    Nested,
    Not,
    Op,
    Or,
    Rule,
    Term,
    Var,
    handle_of,
)


def leaves(body: Body) -> Iterator[Atom | Compare]:
    """Every atom and comparison, negated or not, in written order. The handle of a nested body counts as one."""
    if isinstance(body, And | Or):
        for part in body.parts:
            yield from leaves(part)
    elif isinstance(body, Not):
        yield from leaves(body.body)
    elif isinstance(body, Nested):
        for part in body.parts:
            yield from leaves(part)
        yield body.handle
    else:
        yield body


def atoms(body: Body) -> Iterator[Atom]:
    return (leaf for leaf in leaves(body) if isinstance(leaf, Atom) and not handle_of(leaf))


def nested(body: Body) -> Iterator[Nested]:
    """Every metric operator and aggregate, the outer ones first."""
    if isinstance(body, Nested):
        yield body
    if isinstance(body, And | Or | Nested):
        for part in body.parts:
            yield from nested(part)
    elif isinstance(body, Not):
        yield from nested(body.body)


def map_nested(body: Body, change: Callable[[Nested], Body]) -> Body:
    """The inner ones first."""
    if isinstance(body, And | Or | Nested):
        body = replace(body, parts=tuple(map_nested(part, change) for part in body.parts))
    elif isinstance(body, Not):
        return Not(map_nested(body.body, change))
    return change(body) if isinstance(body, Nested) else body


def rule_atoms(rule: Rule) -> Iterator[Atom]:
    yield from (head.atom for head in rule.heads)
    yield from atoms(rule.body)


def time_terms(atom: Atom) -> tuple[Term, ...]:
    match atom.time:
        case None:
            return ()
        case Interval(begin, end) | At(Interval(begin, end)):
            return (begin, end)
        case At(point):
            return (point,)
    return (atom.time,)


def terms(leaf: Atom | Compare) -> tuple[Term, ...]:
    return (leaf.left, leaf.right) if isinstance(leaf, Compare) else leaf.args + time_terms(leaf)


def subterms(term: Term) -> Iterator[Term]:
    yield term
    if isinstance(term, Op | Interval):
        for part in term.args if isinstance(term, Op) else (term.begin, term.end):
            yield from subterms(part)


def term_variables(*parts: Term) -> list[Var]:
    return [found for part in parts for found in subterms(part) if isinstance(found, Var)]


def variables(body: Body) -> list[Var]:
    """In order of first occurrence."""
    return list(dict.fromkeys(variable for leaf in leaves(body) for variable in term_variables(*terms(leaf))))


def map_leaves(body: Body, change: Callable[[Atom | Compare], Body]) -> Body:
    if isinstance(body, And | Or):
        return type(body)(tuple(map_leaves(part, change) for part in body.parts))
    if isinstance(body, Nested):
        parts, handle = tuple(map_leaves(part, change) for part in body.parts), change(body.handle)
        assert isinstance(handle, Atom)
        return replace(body, parts=parts, handle=handle)
    return Not(map_leaves(body.body, change)) if isinstance(body, Not) else change(body)


def map_atoms(rule: Rule, change: Callable[[Atom], Atom]) -> Rule:
    heads = tuple(Head(change(head.atom), head.probability) for head in rule.heads)
    body = map_leaves(rule.body, lambda leaf: change(leaf) if isinstance(leaf, Atom) else leaf)
    return replace(rule, heads=heads, body=body)


def substitute(term: Term, change: Callable[[Var], Term]) -> Term:
    match term:
        case Var():
            return change(term)
        case Op(name, args):
            return Op(name, tuple(substitute(arg, change) for arg in args))
        case Interval(begin, end, bounds=bounds):
            return Interval(substitute(begin, change), substitute(end, change), bounds=bounds)
    return term


def map_variables(rule: Rule, change: Callable[[Var], Term]) -> Rule:
    def in_atom(atom: Atom) -> Atom:
        time = atom.time
        if isinstance(time, At):
            time = At(substitute(time.point, change))
        elif time is not None:
            changed = substitute(time, change)
            assert isinstance(changed, Interval | Var)
            time = changed
        return replace(atom, args=tuple(substitute(arg, change) for arg in atom.args), time=time)

    def in_leaf(leaf: Atom | Compare) -> Body:
        if isinstance(leaf, Atom):
            return in_atom(leaf)
        return replace(leaf, left=substitute(leaf.left, change), right=substitute(leaf.right, change))

    heads = tuple(Head(in_atom(h.atom), h.probability and substitute(h.probability, change)) for h in rule.heads)
    return replace(rule, heads=heads, body=map_leaves(rule.body, in_leaf))


def required_atoms(body: Body) -> Iterator[Atom]:
    """The atoms outside negations."""
    if isinstance(body, Atom):
        yield body
    elif not isinstance(body, Compare | Not):
        yield from (atom for part in body.parts for atom in required_atoms(part))
