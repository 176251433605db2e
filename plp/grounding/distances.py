"""How far apart the comparisons of a body keep its times."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from coalesce.arrays import Floats
from rewriting.core import ADD_MONTHS
from rewriting.model import Compare, Const, Op, Term, Var

ORIGIN = Var("#origin")  # tick 0, from which constants are measured


class Bound(NamedTuple):
    """`low <= high + slack`"""

    low: Var
    high: Var
    slack: float


class _Sum(NamedTuple):
    """Some variables less others, plus an amount from `least` to `most`."""

    added: tuple[Var, ...]
    taken: tuple[Var, ...]
    least: float
    most: float


class Distances:
    """The tightest bounds that follow from some others."""

    def __init__(self, bounds: Iterable[Bound]) -> None:
        bounds = list(bounds)
        self._numbers = {v: n for n, v in enumerate(dict.fromkeys(v for bound in bounds for v in bound[:2]))}
        slack = np.full((len(self._numbers),) * 2, math.inf)
        for low, high, amount in bounds:
            pair = self._numbers[low], self._numbers[high]
            slack[pair] = min(slack[pair], amount)
        for middle in range(len(slack)):
            slack = np.minimum(slack, slack[:, middle, None] + slack[middle])
        self._slack: Floats = slack

    def most(self, later: Term, earlier: Term) -> float:
        """The most that `later - earlier` can be."""
        if later == earlier:
            return 0
        if isinstance(later, Var) and isinstance(earlier, Var) and {later, earlier} <= self._numbers.keys():
            return float(self._slack[self._numbers[later], self._numbers[earlier]])
        return math.inf

    def among(self, points: Sequence[Var]) -> Floats:
        """`most` for each pair of these."""
        numbers = [self._numbers.get(point, -1) for point in points]
        slack = np.full((len(self._slack) + 1,) * 2, math.inf)
        slack[:-1, :-1] = self._slack
        return slack[np.ix_(numbers, numbers)]


def implied_bounds(body: Iterable[object]) -> Iterator[Bound]:
    """Bounds that hold wherever the body's comparisons do. They may say less than those."""
    for test in body:
        if isinstance(test, Compare):
            for left, right in ordered_sides(test):
                yield from filter(None, (bound_of(*pair) for pair in atomic_sides(left, right)))


def ordered_sides(test: Compare) -> list[tuple[Term, Term]]:
    """The pairs of sides of which the first is at most the second."""
    rising, falling = (test.left, test.right), (test.right, test.left)
    if test.operator in ("is", "=", "==", "=:="):
        return [rising, falling]
    return {"<": [rising], "=<": [rising], ">": [falling], ">=": [falling]}.get(test.operator, [])


def atomic_sides(left: Term, right: Term) -> list[tuple[Term, Term]]:
    """`left <= right`, as the comparisons without max, min and abs that it is the conjunction of."""
    match left, right:
        case Op("max", parts), _:
            return [pair for part in parts for pair in atomic_sides(part, right)]
        case _, Op("min", parts):
            return [pair for part in parts for pair in atomic_sides(left, part)]
        case Op("abs", (Op("-", (first, second)),)), _:
            return atomic_sides(Op("max", (Op("-", (first, second)), Op("-", (second, first)))), right)
    return [(left, right)]


def bound_of(left: Term, right: Term) -> Bound | None:
    """`left <= right` as a bound, if it is about the difference of two variables. A month counts 28 to 31 days."""
    match _as_sum(Op("-", (left, right))):
        case _Sum(added, taken, least, _) if len(added) <= 1 and len(taken) <= 1:
            return Bound((*added, ORIGIN)[0], (*taken, ORIGIN)[0], -least)
    return None


def _as_sum(term: Term) -> _Sum | None:
    match term:
        case Var():
            return _Sum((term,), (), 0, 0)
        case Const(int(amount)):
            return _Sum((), (), amount, amount)
        case Op(name, (inner, Const(int(months)))) if name == ADD_MONTHS and (found := _as_sum(inner)):
            least, most = sorted((28 * months, 31 * months))
            return found._replace(least=found.least + least, most=found.most + most)
        case Op("+" | "-", (first, second)) if (left := _as_sum(first)) and (right := _as_sum(second)):
            if term.name == "-":
                right = _Sum(right.taken, right.added, -right.most, -right.least)
            return _Sum(
                left.added + right.added, left.taken + right.taken, left.least + right.least, left.most + right.most
            )
    return None
