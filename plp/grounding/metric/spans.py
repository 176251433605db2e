"""Temporal atoms in columns, and the ways of tidying their intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coalesce.arrays import Bools, Ints, group_numbers, run_starts, sort_order
from coalesce.periods import Cut, cut, time_ranks
from coalesce.timeline import FUTURE, PAST, is_known
from plp.grounding.lineage import AND, FALSE, OR, TRUE, Lineage
from plp.grounding.periods import covering
from rewriting.core import Window


class TooManyPeriodsError(Exception):
    pass


@dataclass(frozen=True)
class Spans:
    keys: list[Ints]
    begin: Ints
    end: Ints
    literals: Ints

    @staticmethod
    def of(columns: Sequence[Ints], literals: Ints | None = None) -> "Spans":
        *keys, begin, end = columns
        return Spans(keys, begin, end, np.full(len(begin), TRUE, np.int32) if literals is None else literals)

    @staticmethod
    def empty(arity: int) -> "Spans":
        return Spans.of([np.zeros(0, np.int64)] * arity)

    @staticmethod
    def of_all(parts: Sequence["Spans"]) -> "Spans":
        columns = [np.concatenate(column) for column in zip(*(part.columns for part in parts), strict=True)]
        return Spans.of(columns, np.concatenate([part.literals for part in parts]))

    def __len__(self) -> int:
        return len(self.begin)

    @property
    def columns(self) -> list[Ints]:
        return [*self.keys, self.begin, self.end]

    def take(self, rows: NDArray[Any]) -> "Spans":
        return Spans.of([column[rows] for column in self.columns], self.literals[rows])

    def at(self, begin: Ints, end: Ints) -> "Spans":
        """With other intervals. Those without a point are left out."""
        filled = (begin <= end) & (begin < FUTURE) & (end > PAST)
        moved = replace(self, begin=begin, end=end)
        return moved if filled.all() else moved.take(filled)

    def within(self, window: Window) -> "Spans":
        return self.at(np.maximum(self.begin, window[0]), np.minimum(self.end, window[1]))

    def mirrored(self) -> "Spans":
        return replace(self, begin=-self.end, end=-self.begin)

    def ordered(self) -> "Spans":
        return self.take(sort_order(*self.keys, self.begin))

    def firsts(self) -> Bools:
        """Of ordered spans, the first of each key."""
        return run_starts(*self.keys) if self.keys else np.arange(len(self)) == 0

    def groups(self) -> Ints:
        return np.cumsum(self.firsts()) - 1

    def run_firsts(self) -> Bools:
        """Of ordered, disjoint spans, those that do not go on from the one before."""
        firsts = self.firsts()
        firsts[1:] |= self.begin[1:] != self.end[:-1] + 1
        return firsts

    def joined(self, firsts: Bools) -> "Spans":
        """Each first one, lasting until the next."""
        return replace(self.take(firsts), end=self.end[np.roll(firsts, -1)])

    def extent(self) -> list[int]:
        """Its first and last known tick, if it has any."""
        ticks = np.concatenate([self.begin, self.end])
        ticks = ticks[is_known(ticks)]
        return [int(ticks.min()), int(ticks.max())] if len(ticks) else []

    def same_as(self, other: "Spans") -> bool:
        pairs = zip([*self.columns, self.literals], [*other.columns, other.literals], strict=True)
        return all(np.array_equal(mine, theirs) for mine, theirs in pairs)


def among(rows: Sequence[Ints], known: Sequence[Ints]) -> Bools:
    """Which rows are among the known ones. Both have one column at least."""
    size = len(rows[0])
    numbers = group_numbers(*map(np.concatenate, zip(rows, known, strict=True)))
    found = np.zeros(len(numbers), np.bool_)
    found[numbers[size:]] = True
    return found[numbers[:size]]


def coalesced(spans: Spans) -> Spans:
    """The maximal intervals of each key, in order, as if every atom were certain."""
    spans = spans.at(spans.begin, spans.end).ordered()
    if not len(spans):
        return spans
    low, high = spans.extent() or (0, 0)
    if (high - low + 4) * len(spans) < 2**62:
        begin, stop = (np.clip(ticks, low - 1, high + 2) - low + 1 for ticks in (spans.begin, spans.end + 1))
    else:
        begin, stop = time_ranks(spans.begin, spans.end + 1)[1]
    # Lifting each key above the one before makes one running maximum serve for all.
    lift = spans.groups() * (int(stop.max()) + 1)
    firsts = np.ones(len(spans), np.bool_)
    firsts[1:] = (begin + lift)[1:] > np.maximum.accumulate(stop + lift)[:-1]
    rows = np.flatnonzero(firsts)
    return Spans.of([*(key[rows] for key in spans.keys), spans.begin[rows], np.maximum.reduceat(spans.end, rows)])


@dataclass(frozen=True)
class Wiring:
    """How operators treat literals. Without a lineage they only find what is possible, and give TRUE for it."""

    lineage: Lineage | None
    coalesces: bool  # what is certain needs no proof, and so loses its endpoints
    in_recursion: bool = False

    def is_sure(self, literals: Ints) -> Bools:
        return np.ones(len(literals), np.bool_) if self.lineage is None else self.lineage.is_sure(literals)

    def covers(self, pieces: Cut, literals: Ints, kind: int = OR, group: Ints | None = None) -> Ints:
        """For each period, the OR or AND of the intervals that cover it."""
        if self.lineage is None:
            return np.where(pieces.covered() | (kind == AND), TRUE, FALSE).astype(np.int32)
        return covering(self.lineage, pieces, literals, None if self.in_recursion else group, kind)

    def disjoint(self, spans: Spans, kind: int = OR) -> Spans:
        """In order, and cut wherever one begins or ends."""
        if self.coalesces and (sure := self.is_sure(spans.literals)).all():
            return coalesced(spans)
        if self.coalesces and kind == OR and sure.any():
            spans = Spans.of_all([coalesced(spans.take(sure)), spans.take(~sure)])
        spans = spans.at(spans.begin, spans.end).ordered()
        group = spans.groups()
        pieces = cut(group, spans.begin, spans.end)
        covers = self.covers(pieces, spans.literals, kind, group if kind == OR else None)
        return self.tidied(periods_of(spans, pieces, covers).take(pieces.covered()))

    def tidied(self, spans: Spans) -> Spans:
        """Ordered, disjoint spans, with equal neighbours made one."""
        if not self.coalesces:
            return spans
        spans = replace(spans, literals=np.where(self.is_sure(spans.literals), TRUE, spans.literals))
        return spans.joined(spans.run_firsts() | run_starts(spans.literals))


def periods_of(spans: Spans, pieces: Cut, literals: Ints) -> Spans:
    """The periods that were cut from these ordered spans, with their keys."""
    rows = np.flatnonzero(spans.firsts())[pieces.group]
    return Spans([key[rows] for key in spans.keys], pieces.begin, pieces.end, literals)


def part_of(pieces: Cut, intervals: NDArray[Any]) -> Cut:
    """The same periods, as only these intervals cover them."""
    return replace(pieces, first=pieces.first[intervals], stop=pieces.stop[intervals])
