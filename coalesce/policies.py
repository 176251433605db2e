"""Coalescing: merging the facts that say the same thing about overlapping or adjacent times."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pyarrow.compute as pc

from coalesce.arrays import Floats, Ints, ranges, run_starts, sort_order
from coalesce.errors import InputError
from coalesce.facts import FactTable
from coalesce.periods import cut, time_ranks
from coalesce.timeline import FUTURE, PAST

POLICIES = ("allen", "product", "exact")
_MOST_DIRECT = 16  # periods; a longer fact reaches its periods through blocks


@dataclass(frozen=True)
class Intervals:
    """Dated claims. Those with equal `group` say the same thing; `row` is a fact that each stems from."""

    row: Ints
    group: Ints
    begin: Ints
    end: Ints
    probability: Floats

    def take(self, rows: Ints) -> "Intervals":
        return Intervals(self.row[rows], self.group[rows], self.begin[rows], self.end[rows], self.probability[rows])


def check_policy(policy: str) -> None:
    if policy not in POLICIES:
        raise InputError(f"unknown coalescing policy {policy!r}; choose from {', '.join(POLICIES)}")


def coalesce_facts(facts: FactTable, policy: str) -> FactTable:
    """In order of subject, relation, object and time, whatever the order of the input. Extra columns are left out."""
    entity_rank = pc.rank(facts.entities).to_numpy().astype(np.int64)
    relation_rank = np.argsort(np.argsort(np.array(facts.relations, object)))
    keys = entity_rank[facts.subject], relation_rank[facts.relation], entity_rank[facts.object]
    merged = coalesce_intervals(keys, facts.begin, facts.end, facts.probability, policy)
    rows = replace(facts, extras=None).take(merged.row)
    return replace(rows, begin=merged.begin, end=merged.end, probability=merged.probability)


def coalesce_intervals(keys: tuple[Ints, ...], begin: Ints, end: Ints, probability: Floats, policy: str) -> Intervals:
    check_policy(policy)
    if not len(begin):
        return Intervals(begin, begin, begin, end, probability)
    order = sort_order(*keys)
    first = run_starts(*(key[order] for key in keys))
    facts = Intervals(order, np.cumsum(first) - 1, begin[order], end[order], probability[order])
    # Most facts have no other about the same thing, and stay as they are.
    is_alone = first & np.append(first[1:], True) & (facts.begin < FUTURE) & (facts.end > PAST)
    if is_alone.all():
        return facts
    alone, merged = facts.take(np.flatnonzero(is_alone)), _merged(facts.take(np.flatnonzero(~is_alone)), policy)
    places = np.searchsorted(alone.group, merged.group)
    return Intervals(*(np.insert(getattr(alone, f.name), places, getattr(merged, f.name)) for f in fields(Intervals)))


def _merged(facts: Intervals, policy: str) -> Intervals:
    """The facts come in order of group."""
    group, begin, end, probability = facts.group, facts.begin, facts.end, facts.probability
    _, (begin_rank, end_rank) = time_ranks(begin, end)
    order = sort_order(group, begin_rank, -end_rank)
    # Equal intervals go in order of falling probability, so that not even rounding depends on the input's order.
    first = run_starts(group, begin[order], end[order])
    tied = np.flatnonzero(~first | ~np.append(first[1:], True))
    order[tied] = order[tied[np.lexsort([-probability[order[tied]], np.cumsum(first)[tied]])]]
    facts = facts.take(order)
    if policy == "exact":
        return _disjoint_periods(facts)
    reach = group * (int(end_rank.max()) + 1) + end_rank[order]
    uncontained = np.append(True, reach[1:] > np.maximum.accumulate(reach)[:-1])
    return _chains(facts.take(np.flatnonzero(uncontained)), policy)


def _chains(facts: Intervals, policy: str) -> Intervals:
    starts = run_starts(facts.group)
    starts[1:] |= facts.begin[1:] > facts.end[:-1] + 1
    first = np.flatnonzero(starts)
    if policy == "product":
        probability = np.multiply.reduceat(facts.probability, first)
    else:
        probability = _AnyOf(len(first)).add(np.cumsum(starts) - 1, facts.probability).probability()
    return replace(facts.take(first), end=np.maximum.reduceat(facts.end, first), probability=probability)


def _disjoint_periods(facts: Intervals) -> Intervals:
    pieces = cut(facts.group, facts.begin, facts.end)
    size, spans = len(pieces.group), pieces.stop - pieces.first
    short = np.where(spans > _MOST_DIRECT, 0, spans)
    cover = _AnyOf(size).add(ranges(pieces.first, short), np.repeat(facts.probability, short))
    for level, members, blocks in pieces.blocks(np.flatnonzero(spans > _MOST_DIRECT)):
        numbers, local = np.unique(blocks, return_inverse=True)
        chance = _AnyOf(len(numbers)).add(local, facts.probability[members]).probability()
        cover.add(ranges(numbers << level, np.full(len(numbers), 1 << level)), np.repeat(chance, 1 << level))
    kept = np.flatnonzero(cover.count)
    group, begin, end, probability = pieces.group[kept], pieces.begin[kept], pieces.end[kept], cover.probability()[kept]
    starts = run_starts(group, probability)
    starts[1:] |= begin[1:] != end[:-1] + 1
    first = np.flatnonzero(starts)
    latest_to_begin = np.searchsorted(pieces.first, kept[first], side="right") - 1
    last = np.append(first[1:], len(kept)) - 1
    return Intervals(facts.row[latest_to_begin], group[first], begin[first], end[last], probability[first])


class _AnyOf:
    """For each of some sets of independent events, the chance that at least one happens."""

    def __init__(self, size: int) -> None:
        self.count = np.zeros(size, np.int64)
        self._none, self._log_none, self._sum = np.ones(size), np.zeros(size), np.zeros(size)

    def add(self, sets: Ints, chances: Floats) -> "_AnyOf":
        size = len(self.count)
        self.count += np.bincount(sets, minlength=size)
        self._sum += np.bincount(sets, chances, size)
        np.multiply.at(self._none, sets, 1 - chances)
        with np.errstate(divide="ignore"):
            self._log_none += np.bincount(sets, np.log1p(-chances), size)
        return self

    def probability(self) -> Floats:
        """A single event keeps its chance to the last digit, and tiny chances are not lost next to 1."""
        several = np.where(self._none > 0.999, 0.0 - np.expm1(self._log_none), 1 - self._none)
        return np.where(self.count == 1, self._sum, several)
