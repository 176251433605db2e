"""Kernels that fit windows to a body and a head, and count the rule that results.

Offsets from the anchor are counted in bins, numbered from 0, with offset 0 alone in the middle one. A bin is one tick
unless the longest window is long. Windows are whole bins, so the counts are exact either way.
"""

from typing import NamedTuple

import numpy as np

from coalesce.arrays import Bools, Ints, offsets_of
from plp.forecasting.compiled import lean_kernel
from plp.learning.events.graph import Adjacent, Matched, between

# A fitted rule is a row of these, then the first and last bin of each window: the body's, and last the head's.
RELATION, SUPPORT, BODY_SUPPORT, WINDOWS = range(4)
MOST_BINS = 64  # on each side of the anchor
# A window keeps the bins that yield at least this share of what its average bin does.
_WORTHWHILE = 0.25
_TRIMMINGS = 4
_ROUNDING = 1e-9


class Goal(NamedTuple):
    support: int
    confidence: float
    bins: int  # on each side of the anchor
    ticks: int  # in a bin

    @property
    def reach(self) -> int:
        return self.bins * self.ticks

    def window(self, first: int, last: int) -> tuple[int, int]:
        """The offsets that these bins cover."""
        first, last = first - self.bins, last - self.bins
        return first * self.ticks - (first > 0) * (self.ticks - 1), last * self.ticks + (last < 0) * (self.ticks - 1)


class _Rows(NamedTuple):
    anchor: Ints
    bins: Ints


@lean_kernel
def _bin(offset: int, goal: Goal) -> int:
    steps = (abs(offset) + goal.ticks - 1) // goal.ticks
    return goal.bins + (steps if offset > 0 else -steps)


def fit_heads(pairs: Adjacent, matched: Matched, left: int, right: int, skipped: Bools, goal: Goal) -> Ints:
    """The rules that meet the goal with a head from one node to another, by a directed relation not `skipped`.

    Whole-array steps stay outside the kernels, where they would take long to compile.
    """
    spans, (rows, anchors, last) = np.empty((len(matched.anchor), 2), np.int64), np.zeros((3, len(skipped)), np.int64)
    _find_followers(pairs, matched, left, right, goal, spans)
    _tally(pairs, matched.anchor, spans, rows, anchors, last)
    rows[skipped | (anchors < goal.support)] = 0
    relations, first, timed = np.flatnonzero(rows), offsets_of(rows), matched.offsets.shape[1]
    rules = np.zeros((len(relations), WINDOWS + 2 * timed + 2), np.int64)
    if len(relations):
        body = _Rows(matched.anchor, np.empty(matched.offsets.shape, np.int16))
        hits = _Rows(np.empty(first[-1], np.int64), np.empty((first[-1], timed + 1), np.int16))
        _fill(pairs, matched, spans, np.where(rows, first[:-1], -1), goal, body, hits)
        rules[:, RELATION], rules[:, WINDOWS + 1 :: 2] = relations, 2 * goal.bins
        tables = np.empty((3, 2 * goal.bins + 2, 2 * goal.bins + 1), np.int64)
        _fit_each(body, hits, first, goal, tables, np.zeros(2 * goal.bins + 1, np.bool_), rules)
    found: Ints = rules[rules[:, SUPPORT] > 0]
    return found


@lean_kernel
def _find_followers(pairs: Adjacent, matched: Matched, left: int, right: int, goal: Goal, spans: Ints) -> None:
    """For each match, the range of events between two of its nodes that come after all of its own."""
    for match in range(len(spans)):
        source, target, time, latest = matched.nodes[match, left], matched.nodes[match, right], matched.time[match], 0
        for column in range(matched.offsets.shape[1]):
            latest = max(latest, matched.offsets[match, column])
        low, high = between(pairs, source, target, time + latest + 1, time + goal.bins * goal.ticks)
        spans[match, 0], spans[match, 1] = low, high


@lean_kernel
def _tally(pairs: Adjacent, anchor: Ints, spans: Ints, rows: Ints, anchors: Ints, last: Ints) -> None:
    """For each relation, how many followers it has, and of how many anchors."""
    for match in range(len(spans)):
        for edge in range(spans[match, 0], spans[match, 1]):
            relation = pairs.relation[edge]
            anchors[relation] += rows[relation] == 0 or last[relation] != anchor[match]
            rows[relation], last[relation] = rows[relation] + 1, anchor[match]


@lean_kernel
def _fill(pairs: Adjacent, matched: Matched, spans: Ints, place: Ints, goal: Goal, body: _Rows, hits: _Rows) -> None:
    """A row of `hits` for each match and follower. `place` is each relation's first row, or -1 to leave it out."""
    timed = body.bins.shape[1]
    for match in range(len(spans)):
        for column in range(timed):
            body.bins[match, column] = _bin(matched.offsets[match, column], goal)
        for edge in range(spans[match, 0], spans[match, 1]):
            row = place[pairs.relation[edge]]
            if row >= 0:
                place[pairs.relation[edge]] += 1
                hits.anchor[row] = body.anchor[match]
                hits.bins[row, timed] = _bin(pairs.time[edge] - matched.time[match], goal)
                for column in range(timed):
                    hits.bins[row, column] = body.bins[match, column]


@lean_kernel
def _fit_each(body: _Rows, hits: _Rows, first: Ints, goal: Goal, tables: Ints, seen: Bools, rules: Ints) -> None:
    """Move one window at a time: first to meet the goal, then to shed idle bins. A rule that fails gets no support."""
    timed, widest, right, every = body.bins.shape[1], tables[0], tables[1], tables[2]
    _count(body, rules[0], 0, seen, widest)
    for number in range(len(rules)):
        rule = rules[number]
        low, high = first[rule[RELATION]], first[rule[RELATION] + 1]
        own = _Rows(hits.anchor[low:high], hits.bins[low:high])
        rule[BODY_SUPPORT], is_first = widest[0, -1], True
        # One of several windows may not meet the goal alone, so each starts where the rule does better than on average.
        for turn in range(0 if timed > 1 else 1, 2):
            for column in range(max(timed, 1)):
                if is_first or rule[SUPPORT]:
                    _count(own, rule, column, seen, right)
                    if not is_first:
                        _count(body, rule, column, seen, every)
                    matched = widest if is_first else every
                    level = goal.confidence if turn else min(goal.confidence, right[0, -1] / matched[0, -1])
                    _move(rule, column, timed, right, matched, level, 0.0, goal)
                    is_first = False
        if rule[SUPPORT] < goal.confidence * rule[BODY_SUPPORT] - _ROUNDING:
            rule[SUPPORT] = 0
        for _ in range(_TRIMMINGS if rule[SUPPORT] else 0):
            for column in range(timed, -1, -1):
                _trim(body, own, rule, column, goal, right, every, seen)


@lean_kernel
def _trim(body: _Rows, hits: _Rows, rule: Ints, column: int, goal: Goal, right: Ints, every: Ints, seen: Bools) -> None:
    timed, gain = body.bins.shape[1], float(rule[SUPPORT])
    _count(hits, rule, column, seen, right)
    if column < timed:
        _count(body, rule, column, seen, every)
        gain -= goal.confidence * rule[BODY_SUPPORT]
    price = _WORTHWHILE * gain / (rule[WINDOWS + 2 * column + 1] - rule[WINDOWS + 2 * column] + 1) + 2 * _ROUNDING
    _move(rule, column, timed, right, every, goal.confidence, price, goal)


@lean_kernel
def _move(
    rule: Ints, column: int, timed: int, right: Ints, every: Ints, level: float, price: float, goal: Goal
) -> None:
    """To where the most anchors are right beyond the share `level`. With a price for each bin, it keeps that share."""
    best, anchors, rule[SUPPORT] = -np.inf, rule[BODY_SUPPORT], 0
    for width in range(goal.bins + 1):
        for first in range(right.shape[1] - width):
            support, cases = right[first, first + width], every[first, first + width] if column < timed else anchors
            gain = support - level * cases
            if support >= goal.support and (price == 0 or gain >= -_ROUNDING) and gain - price * width > best:
                best, rule[SUPPORT], rule[BODY_SUPPORT] = gain - price * width, support, cases
                rule[WINDOWS + 2 * column], rule[WINDOWS + 2 * column + 1] = first, first + width


@lean_kernel
def _count(rows: _Rows, rule: Ints, column: int, seen: Bools, counts: Ints) -> None:
    """For each first and last bin that one window could have, the anchors with a row inside all the windows."""
    size, columns = len(seen), rows.bins.shape[1]
    for first in range(size + 1):
        for last in range(size):
            counts[first, last] = 0
    low, high = size, -1
    for row in range(len(rows.anchor)):
        inside = True
        for other in range(columns):
            own = rows.bins[row, other]
            inside &= (other == column) | ((rule[WINDOWS + 2 * other] <= own) & (own <= rule[WINDOWS + 2 * other + 1]))
        if inside:
            own = rows.bins[row, column] if columns else 0
            seen[own], low, high = True, min(low, own), max(high, own)
        if row + 1 == len(rows.anchor) or rows.anchor[row + 1] != rows.anchor[row]:
            _note(seen, low, high, counts)
            low, high = size, -1
    for first in range(size):
        for last in range(size):
            counts[first + 1, last] += counts[first, last]
        for last in range(1, size):
            counts[first, last] += counts[first, last - 1]


@lean_kernel
def _note(seen: Bools, low: int, high: int, differences: Ints) -> None:
    """One anchor's bins. It counts at the first of them that a window holds."""
    after_previous = 0
    for own in range(low, high + 1):
        if seen[own]:
            differences[after_previous, own] += 1
            differences[own + 1, own] -= 1
            seen[own], after_previous = False, own + 1
