"""Recognising the rules that forecasting can apply."""

import math
from dataclasses import dataclass
from itertools import count, pairwise
from typing import TypeGuard

from plp.forecasting.writing import ANY, SIDES, latest_of
from rewriting.model import And, Atom, Body, Compare, Const, DateText, Duration, Interval, Op, Rule, Term, Var

End = Var | Const | DateText
NOT_A_JOIN = "has a negation, a disjunction, an aggregate or a metric operator"
OTHER_TIMES = "has conditions on time other than those of a walk"


class UnsupportedShapeError(Exception):
    """Its text completes "the rule ..."."""


@dataclass(frozen=True, slots=True)
class Link:
    """An atom, without its time."""

    relation: str
    subject: End
    object: End


@dataclass(frozen=True, slots=True)
class Shape:
    rule: Rule
    confidence: float
    head: Link
    body: tuple[Link, ...]
    different: tuple[tuple[End, End], ...]  # `X \= Y`
    dated: bool  # the head holds one tick after the body
    ordered: bool  # the body's facts begin in the order in which they are written

    def sides(self) -> list[bool]:
        """For each side that the rule answers, whether it is the subject."""
        asks = self.rule.notes.get("asks")
        if asks is not None and asks not in SIDES:
            raise UnsupportedShapeError("has a note `asks` that is neither object nor subject")
        return [side == "subject" for side in SIDES if asks in (None, side)]


def shape_of(rule: Rule) -> Shape:
    if rule.is_constraint:
        raise UnsupportedShapeError("is a constraint")
    if len(rule.heads) > 1:
        raise UnsupportedShapeError("has several heads")
    head, parts = rule.heads[0].atom, _conjuncts(rule.body)
    atoms = [part for part in parts if isinstance(part, Atom)]
    comparisons = [part for part in parts if isinstance(part, Compare)]
    if len(atoms) + len(comparisons) < len(parts):
        raise UnsupportedShapeError(NOT_A_JOIN)
    if not atoms:
        raise UnsupportedShapeError("has no relation in its body")
    fresh = (Var(f"_ {number}") for number in count())
    head_link, *body = (
        Link(atom.relation, *(next(fresh) if end == ANY else end for end in _ends(atom))) for atom in (head, *atoms)
    )
    bound = {end for link in body for end in (link.subject, link.object)}
    if not all(_is_given(end, bound) for end in (head_link.subject, head_link.object)):
        raise UnsupportedShapeError("has a variable in its head that its body does not bind")
    different, on_times = [], []
    for test in comparisons:
        left, right = test.left, test.right
        if test.operator in ("\\=", "\\==") and _is_given(left, bound) and _is_given(right, bound):
            different.append((left, right))
        else:
            on_times.append(test)
    dated = any(atom.time is not None for atom in (head, *atoms))
    if on_times and not dated:
        raise UnsupportedShapeError("has a comparison other than `\\=`")
    ordered = dated and _is_ordered(head, atoms, on_times, bound)
    return Shape(rule, _confidence(rule), head_link, tuple(body), tuple(different), dated, ordered)


def number_in_notes(rule: Rule, name: str, default: float | None = None) -> float:
    value = rule.notes.get(name, default)
    if value is None or isinstance(value, str) or not math.isfinite(value):
        raise UnsupportedShapeError(f"has no number `{name}` in its notes")
    return float(value)


def _conjuncts(body: Body) -> list[Body]:
    return [inner for part in body.parts for inner in _conjuncts(part)] if isinstance(body, And) else [body]


def _ends(atom: Atom) -> list[End]:
    ends = [end for end in atom.args if isinstance(end, End)]
    if len(ends) != 2 or len(atom.args) != 2:
        raise UnsupportedShapeError("has an atom without exactly a subject and an object")
    return ends


def _is_given(term: Term, bound: set[End]) -> TypeGuard[End]:
    return isinstance(term, Const | DateText) or term in bound


def _confidence(rule: Rule) -> float:
    match rule.heads[0].probability:
        case None:
            return 1.0
        case Const(int() | float() as value) if 0 <= value <= 1:
            return _unrounded(float(value), rule)
    raise UnsupportedShapeError("has a probability that is not a plain number from 0 to 1")


def _unrounded(confidence: float, rule: Rule) -> float:
    """The ratio of the supports, if the confidence is that to six places. The last bits can decide the early stop."""
    match rule.notes:
        case {"support": int(support), "body_support": int(body_support)} if 0 <= support <= body_support > 0:
            return support / body_support if round(support / body_support, 6) == confidence else confidence
    return confidence


def _is_ordered(head: Atom, atoms: list[Atom], tests: list[Compare], entities: set[End]) -> bool:
    """Whether the times are a walk's. They may also be in no order, with the head one tick after the latest."""
    times = [atom.time.begin for atom in atoms if isinstance(atom.time, Interval) and atom.time.end == ANY]
    match head.time, [test for test in tests if test.operator == "is"]:
        case Interval(then, end), [Compare(_, result, Op("+", (last, Const(1) | Duration(1, _))))] if (
            then == end == result and _are_own_variables([then, *times], entities) and len(times) == len(atoms)
        ):
            order = {test for test in tests if test.operator != "is"}
            if last == times[-1] and order == {Compare("=<", *pair) for pair in pairwise(times)}:
                return True
            if last == latest_of(times) and not order:
                return False
    raise UnsupportedShapeError(OTHER_TIMES)


def _are_own_variables(times: list[Term], entities: set[End]) -> bool:
    return len({time for time in times if isinstance(time, Var)} - entities - {ANY}) == len(times)
