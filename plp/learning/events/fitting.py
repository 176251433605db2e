"""Kernels that fit windows to a body and a head, and count the rule that results.

Offsets from the anchor are counted in bins, numbered from 0, with offset 0 alone in the middle one. A bin is one tick
unless the longest window is long. Windows are whole bins, so the counts are exact either way.
"""

from typing import NamedTuple

import numpy as np

from coalesce.arrays import Bools, Ints
from plp.forecasting.compiled import kernel, lean_kernel
from plp.forecasting.history import first_at_least
from plp.learning.events.graph import Adjacent, Matched

# A fitted rule is a row of these, then the first and last bin of each window: the body's, and last the head's.
RELATION, SUPPORT, BODY_SUPPORT, WINDOWS = range(4)
MOST_BINS = 64  # on each side of the anchor
# A window keeps the bins that yield at least this share of what its average bin does.
_WORTHWHILE = 0.25
_TRIMMINGS = 3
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


@kernel
def fit_heads(pairs: Adjacent, matched: Matched, left: int, right: int, skipped: Bools, goal: Goal) -> Ints:
    """The rules that meet the goal with a head from one node to another, by a directed relation not `skipped`."""
    timed = matched.offsets.shape[1]
    body = _Rows(matched.anchor, np.empty(matched.offsets.shape, np.int16))
    for match in range(len(matched.anchor)):
        for column in range(timed):
            body.bins[match, column] = _bin(matched.offsets[match, column], goal)
    first, hits = _hits(pairs, matched, body, _followers(pairs, matched, left, right, goal), skipped, goal)
    windows = np.empty((timed + 1, 2), np.int64)
    windows[:, 0], windows[:, 1] = 0, 2 * goal.bins
    widest = _count(body, windows, 0, goal)
    rules, size = np.empty((len(skipped), WINDOWS + windows.size), np.int64), 0
    for relation in np.flatnonzero(np.diff(first)):
        low, high = first[relation], first[relation + 1]
        own = _Rows(hits.anchor[low:high], hits.bins[low:high])
        windows[:, 0], windows[:, 1] = 0, 2 * goal.bins
        support, body_support = _fit(body, own, widest, windows, goal)
        if support:
            rules[size, RELATION], rules[size, SUPPORT], rules[size, BODY_SUPPORT] = relation, support, body_support
            rules[size, WINDOWS:] = windows.ravel()
            size += 1
    return rules[:size]


@kernel
def _followers(pairs: Adjacent, matched: Matched, left: int, right: int, goal: Goal) -> Ints:
    """For each match, the range of events between two of its nodes that come after all of its own."""
    spans = np.empty((len(matched.anchor), 2), np.int64)
    for match, time in enumerate(matched.time):
        source, target, latest = matched.nodes[match, left], matched.nodes[match, right], 0
        for column in range(matched.offsets.shape[1]):
            latest = max(latest, matched.offsets[match, column])
        low = high = first_at_least(pairs.target, pairs.first[source], pairs.first[source + 1], target)
        if low < pairs.first[source + 1] and pairs.target[low] == target:
            high = first_at_least(pairs.target, low, pairs.first[source + 1], target + 1)
            low = first_at_least(pairs.time, low, high, time + latest + 1)
            high = first_at_least(pairs.time, low, high, time + goal.bins * goal.ticks + 1)
        spans[match, 0], spans[match, 1] = low, high
    return spans


@kernel
def _hits(
    pairs: Adjacent, matched: Matched, body: _Rows, spans: Ints, skipped: Bools, goal: Goal
) -> tuple[Ints, _Rows]:
    """A row for each match and follower, in order of relation. Relations that follow too few anchors have none."""
    codes, timed = len(skipped), body.bins.shape[1]
    rows, anchors, last = np.zeros(codes, np.int64), np.zeros(codes, np.int64), np.full(codes, -1)
    for match, anchor in enumerate(body.anchor):
        for edge in range(spans[match, 0], spans[match, 1]):
            relation = pairs.relation[edge]
            rows[relation] += 1
            anchors[relation] += last[relation] != anchor
            last[relation] = anchor
    rows[skipped | (anchors < goal.support)] = 0
    first = np.zeros(codes + 1, np.int64)
    first[1:] = np.cumsum(rows)
    hits, place = _Rows(np.empty(first[-1], np.int64), np.empty((first[-1], timed + 1), np.int16)), first.copy()
    for match, anchor in enumerate(body.anchor):
        for edge in range(spans[match, 0], spans[match, 1]):
            if rows[pairs.relation[edge]]:
                row = place[pairs.relation[edge]]
                place[pairs.relation[edge]] += 1
                hits.anchor[row], hits.bins[row, timed] = anchor, _bin(pairs.time[edge] - matched.time[match], goal)
                for column in range(timed):
                    hits.bins[row, column] = body.bins[match, column]
    return first, hits


@kernel
def _fit(body: _Rows, hits: _Rows, widest: Ints, windows: Ints, goal: Goal) -> tuple[int, int]:
    """Move one window at a time: first to meet the goal, then to shed idle bins. A support of 0 means failure."""
    timed, support, body_support = len(windows) - 1, 0, widest[0, -1]
    # One of several windows may not meet the goal alone, so each starts where the rule does better than on average.
    for turn in range(0 if timed > 1 else 1, 2):
        for column in range(timed):
            right = _count(hits, windows, column, goal)
            every = widest if column == 0 and turn == (timed == 1) else _count(body, windows, column, goal)
            level = goal.confidence if turn else min(goal.confidence, right[0, -1] / every[0, -1])
            support, body_support = _move(windows[column], right, every, level, 0.0, goal)
            if not support:
                return 0, 0
    if not timed:
        support = _count(hits, windows, 0, goal)[0, -1]
    if support < goal.confidence * body_support - _ROUNDING:
        return 0, 0
    windows[timed, 0] = goal.bins + 1
    for _ in range(_TRIMMINGS):
        before = windows.copy()
        for column in range(timed, -1, -1):
            right = _count(hits, windows, column, goal)
            every = _count(body, windows, column, goal) if column < timed else np.full_like(right, body_support)
            gain = support - (goal.confidence * body_support if column < timed else 0)
            price = _WORTHWHILE * gain / (windows[column, 1] - windows[column, 0] + 1) + 2 * _ROUNDING
            support, body_support = _move(windows[column], right, every, goal.confidence, price, goal)
        if (windows == before).all():
            break
    return support, body_support


@lean_kernel
def _move(window: Ints, right: Ints, every: Ints, level: float, price: float, goal: Goal) -> tuple[int, int]:
    """To where the most anchors are right beyond the share `level`. With a price for each bin, it keeps that share."""
    best, support, body_support = -np.inf, 0, 0
    for width in range(goal.bins + 1):
        for first in range(len(right) - width):
            gain = right[first, first + width] - level * every[first, first + width]
            allowed = right[first, first + width] >= goal.support and (price == 0 or gain >= -_ROUNDING)
            if allowed and gain - price * width > best:
                best, window[0], window[1] = gain - price * width, first, first + width
                support, body_support = right[first, first + width], every[first, first + width]
    return support, body_support


@kernel
def _count(rows: _Rows, windows: Ints, column: int, goal: Goal) -> Ints:
    """For each first and last bin that one window could have, the anchors with a row inside all the windows."""
    size, columns = 2 * goal.bins + 1, rows.bins.shape[1]
    counts, seen = np.zeros((size + 1, size), np.int64), np.zeros(size, np.bool_)
    low, high = size, -1
    for row, anchor in enumerate(rows.anchor):
        inside = True
        for other in range(columns):
            inside &= (other == column) | (windows[other, 0] <= rows.bins[row, other] <= windows[other, 1])
        if inside:
            own = rows.bins[row, column] if columns else 0
            seen[own], low, high = True, min(low, own), max(high, own)
        if row + 1 == len(rows.anchor) or rows.anchor[row + 1] != anchor:
            # An anchor counts at the first of its bins that a window holds.
            after_previous = 0
            for own in range(low, high + 1):
                if seen[own]:
                    counts[after_previous, own] += 1
                    counts[own + 1, own] -= 1
                    seen[own], after_previous = False, own + 1
            low, high = size, -1
    for first in range(size):
        for last in range(size):
            counts[first + 1, last] += counts[first, last]
        for last in range(1, size):
            counts[first, last] += counts[first, last - 1]
    return counts[:size]
