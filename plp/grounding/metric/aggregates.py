"""Aggregates at each time point. Certain matches are swept up in columns; only uncertain ones need gates."""

from dataclasses import replace

import numpy as np

from coalesce.arrays import Floats, Ints, group_numbers, ranges
from coalesce.errors import InputError, LimitError
from coalesce.periods import Cut, cut
from coalesce.timeline import FUTURE
from plp.grounding.lineage import AND, TRUE
from plp.grounding.metric.spans import Spans, Wiring, part_of
from plp.grounding.metric.totals import (
    MOST_STATES,
    NOTHING,
    TooManyValuesError,
    Totals,
    every_total,
    reaching,
    united,
)
from plp.grounding.values import FIRST_NAME, Symbols, encode_number, numbers
from rewriting.core import Operator
from rewriting.model import Const
from rewriting.printing import show_value

_MOST_DECIMALS = 300


def aggregate(operator: Operator, source: Spans, asked: Ints, wiring: Wiring, symbols: Symbols) -> Spans:
    """`asked` holds the groups that are wanted even without a match, one a row. The result is not tidied."""
    groups = _Groups(operator, wiring.disjoint(source), asked, wiring, symbols)
    try:
        if operator.limit is not None:
            return groups.above_limit()
        return groups.sums() if operator.kind in ("count", "sum") else groups.extremes()
    except TooManyValuesError as error:
        group = ", ".join(show_value(symbols.decode(key[groups.pieces.group[error.period]])) for key in groups.keys)
        crowded = f"the group ({group})" if group else "it"
        raise LimitError(
            f"this aggregate has too many possible values to give each its probability: {crowded} has"
            f" {error.matches:,} uncertain matches at one time, and all groups together may take {MOST_STATES:,}"
            " steps. Ask about fewer groups, round the values, or use a lower bound such as atleast",
            operator.place,
        ) from None


class _Groups:
    """The timeline of each group, cut wherever one of its matches begins or ends."""

    def __init__(self, operator: Operator, matches: Spans, asked: Ints, wiring: Wiring, symbols: Symbols) -> None:
        self._operator, self._wiring, self._symbols, self._matches = operator, wiring, symbols, matches
        size = len(matches)
        keys = matches.keys[: operator.key_size]
        if operator.with_empty:
            keys = [np.concatenate(pair) for pair in zip(keys, asked.T, strict=True)]
        group = group_numbers(*keys) if keys else np.zeros(size + operator.with_empty, np.int64)
        self._group = group[:size]
        self.pieces = cut(self._group, matches.begin, matches.end, whole_timeline_of=group[size:])
        row = np.zeros(int(group.max(initial=-1)) + 1, np.int64)
        row[group] = np.arange(len(group))
        self.keys, self._count = [key[row] for key in keys], len(row)
        self._sure = wiring.is_sure(matches.literals)
        self._certain = part_of(self.pieces, self._sure)
        self._codes = self._numeric(matches.keys[-1]) if operator.weighted else np.ones(size, np.int64)

    def sums(self) -> Spans:
        """A whole sum is an integer, so that its type cannot depend on a match that does not hold."""
        weights, _, scales = self._whole_numbers(np.zeros(0))
        totals = self._every_sum(weights)
        values = totals.value / scales[self.pieces.group[totals.period]]
        return self._spans(totals, np.where(values == np.floor(values), values.astype(np.int64), values.view(np.int64)))

    def extremes(self) -> Spans:
        """As the greatest rank among the values, which for a minimum are ranked downwards."""
        values = numbers(self._codes) * (-1 if self._operator.kind == "min" else 1)
        order = np.lexsort((self._codes, values))
        is_new = np.append(True, np.diff(self._codes[order]) != 0)[: len(order)]
        rank = np.empty(len(order), np.int64)
        rank[order] = np.cumsum(is_new) - 1
        totals = self._totals(_greatest(self._certain, rank[self._sure]), rank, np.maximum)
        return self._spans(totals, self._codes[order[is_new]][totals.value])

    def above_limit(self) -> Spans:
        limit, lineage = self._operator.limit, self._wiring.lineage
        codes = np.full(self._count, encode_number(limit.value)) if isinstance(limit, Const) else self.keys[limit]  # type: ignore[arg-type, index]
        weights, limits, _ = self._whole_numbers(numbers(self._numeric(codes)))
        needed = (limits + (self._operator.kind == "above"))[self.pieces.group]
        if (weights < 0).any():
            if self._wiring.in_recursion:
                raise InputError(
                    "a sum in a recursion must only grow, but one of its values is negative", self._operator.place
                )
            assert lineage is not None
            totals = self._every_sum(weights)
            totals = totals.take(totals.value >= needed[totals.period])
            return self._spans(united(lineage, replace(totals, value=0 * totals.value)))
        lack = needed - _summed(self._certain, weights[self._sure])
        # A group with no match has no total, so there even a limit of 0 asks for one match.
        needs_any = (lack <= 0) & ~self._certain.covered() & (not self._operator.with_empty)
        lack = np.where(needs_any, 1, np.maximum(lack, 0))
        start = self._start(lack)
        if self._sure.all():
            return self._spans(start.take(lack == 0))
        assert lineage is not None
        matches = self._uncertain(weights)
        matches = replace(matches, value=np.where(needs_any[matches.period], 1, matches.value))
        return self._spans(reaching(lineage, start, matches.take(lack[matches.period] > 0), len(lack)))

    def _every_sum(self, weights: Ints) -> Totals:
        filled = self._certain.covered() | self._operator.with_empty
        return self._totals(np.where(filled, _summed(self._certain, weights[self._sure]), NOTHING), weights, np.add)

    def _totals(self, certain: Ints, weights: Ints, combine: np.ufunc) -> Totals:
        totals, lineage = self._start(certain), self._wiring.lineage
        if lineage is not None and not self._sure.all():
            totals = every_total(lineage, totals, self._uncertain(weights), len(certain), combine)
        return totals.take(totals.value != NOTHING)

    def _start(self, values: Ints) -> Totals:
        """Where proofs are wanted, they begin with the certain matches."""
        literals = np.full(len(values), TRUE, np.int32)
        if not self._wiring.coalesces:
            literals = self._wiring.covers(self._certain, self._matches.literals[self._sure], AND)
        return Totals(np.arange(len(values)), values, literals)

    def _uncertain(self, weights: Ints) -> Totals:
        rows = part_of(self.pieces, ~self._sure)
        counts = rows.stop - rows.first
        if counts.sum() > MOST_STATES:
            crowd = _summed(rows, np.ones(len(counts), np.int64))
            raise TooManyValuesError(int(crowd.argmax()), int(crowd.max()))
        columns = weights[~self._sure], self._matches.literals[~self._sure]
        return Totals(ranges(rows.first, counts), *(np.repeat(column, counts) for column in columns))

    def _spans(self, totals: Totals, *results: Ints) -> Spans:
        pieces, period = self.pieces, totals.period
        keys = [key[pieces.group[period]] for key in self.keys]
        return Spans([*keys, *results], pieces.begin[period], pieces.end[period], totals.literal)

    def _numeric(self, codes: Ints) -> Ints:
        if (codes >= FIRST_NAME).any():
            name = show_value(self._symbols.decode(int(codes.max())))
            raise InputError(f"this aggregate needs numbers, and {name} is not one", self._operator.place)
        return codes

    def _whole_numbers(self, limits: Floats) -> tuple[Ints, Ints, Floats]:
        """Weights and limits in units of their group's last decimal, so that 0.1 + 0.2 is 0.3 in any order."""
        weights = numbers(self._codes)
        largest = np.bincount(self._group, np.abs(weights), self._count)
        if not (largest < FUTURE).all():
            raise InputError("this sum is infinite or too large", self._operator.place)
        beyond = np.where(largest > 0, 2 * largest, 1)
        values = np.concatenate([weights, np.clip(limits, -beyond[: len(limits)], beyond[: len(limits)])])
        group = np.concatenate([self._group, np.arange(len(limits))])
        scales, rows = np.ones(self._count), np.arange(len(values))
        for decimals in range(_MOST_DECIMALS):
            scale = float(10**decimals)
            rows = rows[np.round(values[rows] * scale) / scale != values[rows]]
            rows = rows[beyond[group[rows]] * scale * 10 < 2 * FUTURE]
            if not len(rows):
                break
            scales[group[rows]] = float(10 ** (decimals + 1))
        scaled = np.round(values * scales[group]).astype(np.int64)
        return scaled[: len(weights)], scaled[len(weights) :], scales


def _summed(pieces: Cut, weights: Ints) -> Ints:
    steps = np.zeros(len(pieces.group) + 1, np.int64)
    np.add.at(steps, pieces.first, weights)
    np.subtract.at(steps, pieces.stop, weights)
    return np.cumsum(steps[:-1])


def _greatest(pieces: Cut, values: Ints) -> Ints:
    periods = np.arange(len(pieces.group))
    greatest = np.full(len(periods), NOTHING)
    for level, intervals, blocks in pieces.blocks(np.arange(len(values))):
        of_block = np.full((len(periods) >> level) + 1, NOTHING)
        np.maximum.at(of_block, blocks, values[intervals])
        greatest = np.maximum(greatest, of_block[periods >> level])
    return greatest
