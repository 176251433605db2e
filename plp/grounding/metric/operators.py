"""Diamonds, boxes, since and until. Their gates are all positive, so they may stand in a recursion."""

from dataclasses import replace

import numpy as np

from coalesce.arrays import Bools, Ints, group_numbers, ranges, sort_order
from coalesce.periods import cut
from coalesce.reach import Reach
from coalesce.timeline import DENSE_STEP, is_known
from plp.grounding.lineage import AND, FALSE, OR, TRUE, Lineage
from plp.grounding.metric.spans import Spans, Wiring, part_of, periods_of
from rewriting.core import Operator


def diamond(operator: Operator, source: Spans, wiring: Wiring) -> Spans:
    assert operator.reach is not None
    source = source.at(source.begin, source.end)
    return wiring.disjoint(source.at(*operator.reach.touching(source.begin, source.end)))


def box(operator: Operator, source: Spans, wiring: Wiring) -> Spans:
    """Where its reach lies within a run of possible periods, the AND of those that it touches."""
    reach = operator.reach
    assert isinstance(reach, Reach)
    periods = wiring.disjoint(source)
    firsts = periods.run_firsts()
    runs, run = periods.joined(firsts), np.cumsum(firsts) - 1
    earliest, latest = reach.inside(runs.begin, runs.end)
    begin, end = reach.touching(periods.begin, periods.end)
    return wiring.disjoint(periods.at(np.maximum(begin, earliest[run]), np.minimum(end, latest[run])), AND)


def since(operator: Operator, left: Spans, right: Spans, wiring: Wiring) -> Spans:
    """The right side held earlier, and the left one at every point between, of which there is one at least."""
    if operator.kind == "until":
        past = since(replace(operator, kind="since"), left.mirrored(), right.mirrored(), wiring)
        return past.mirrored().ordered()
    assert isinstance(operator.reach, Reach)
    dense = operator.reach.dense
    left, right = _paired(operator, wiring.disjoint(left), wiring.disjoint(right))
    if dense:
        seeds = right.at(right.begin + _is_point(right.begin), right.end + 2 * _is_point(right.end))
    else:
        seeds = right.at(right.begin + is_known(right.begin), right.end + is_known(right.end))
    held = _held(left, seeds, wiring)
    if dense:
        return held.at(held.begin + _is_point(held.begin), held.end + (is_known(held.end) & ~_is_point(held.end)))
    return held.at(held.begin + is_known(held.begin), held.end + is_known(held.end))


def _is_point(ticks: Ints) -> Bools:
    found: Bools = (ticks % DENSE_STEP == 0) & is_known(ticks)
    return found


def _paired(operator: Operator, left: Spans, right: Spans) -> tuple[Spans, Spans]:
    """Both sides under the operator's whole key, once for each pair of their keys that agree."""
    sides = [
        dict(zip(columns, side.keys, strict=True))
        for columns, side in zip(operator.columns, (left, right), strict=True)
    ]
    starts = [np.flatnonzero(side.firsts()) for side in (left, right)]
    shared = [np.concatenate([sides[0][c][starts[0]], sides[1][c][starts[1]]]) for c in sides[0] if c in sides[1]]
    numbers = group_numbers(np.zeros(sum(map(len, starts)), np.int64), *shared)
    mine, theirs = np.split(numbers, [len(starts[0])])
    order = sort_order(theirs)
    first = np.searchsorted(theirs[order], mine)
    matches = np.searchsorted(theirs[order], mine, side="right") - first
    pairs = np.repeat(np.arange(len(mine)), matches), order[ranges(first, matches)]
    keys = {
        c: column[rows[pair]]
        for side, rows, pair in zip(sides, starts, pairs, strict=True)
        for c, column in side.items()
    }

    def spread(side: Spans, rows: Ints, pair: Ints) -> Spans:
        counts = np.diff(rows, append=len(side))[pair]
        taken = side.take(ranges(rows[pair], counts))
        return replace(taken, keys=[np.repeat(keys[column], counts) for column in range(len(keys))])

    return spread(left, starts[0], pairs[0]), spread(right, starts[1], pairs[1])


def _held(left: Spans, seeds: Spans, wiring: Wiring) -> Spans:
    """The times at which the left side has held without a break from some seed on."""
    both = Spans.of_all([left, seeds])
    order = sort_order(*both.keys, both.begin)
    both, is_left = both.take(order), order < len(left)
    pieces = cut(both.groups(), both.begin, both.end)
    holds, seeded = (wiring.covers(part_of(pieces, side), both.literals[side]) for side in (is_left, ~is_left))
    periods = periods_of(both, pieces, holds)
    rows = _reached(periods, holds != FALSE, seeded != FALSE)
    certain = np.zeros(len(periods), np.bool_)
    if wiring.coalesces:
        certain[
            _reached(periods, wiring.is_sure(holds) & (holds != FALSE), wiring.is_sure(seeded) & (seeded != FALSE))
        ] = True
    periods = periods.take(rows)
    if wiring.lineage is not None:
        periods = replace(periods, literals=_chained(wiring.lineage, periods, seeded[rows], certain[rows]))
    return wiring.tidied(periods)


def _reached(periods: Spans, holds: Bools, seeded: Bools) -> Ints:
    """The periods that hold, back to a seeded one."""
    rows = np.flatnonzero(holds)
    numbers = np.arange(len(rows))
    run_start = np.maximum.accumulate(np.where(periods.take(rows).run_firsts(), numbers, 0))
    return rows[np.maximum.accumulate(np.where(seeded[rows], numbers, -1)) >= run_start]


def _chained(lineage: Lineage, periods: Spans, seeds: Ints, certain: Bools) -> Ints:
    """Each period holds if its left side does, and it is seeded or the period before it holds."""
    literals = np.full(len(periods), TRUE, np.int32)
    literals[~certain] = lineage.reserve(int((~certain).sum()), AND, None)
    before = np.where(periods.run_firsts(), FALSE, np.roll(literals, 1))
    causes = np.where(before == FALSE, seeds, before)
    either = np.flatnonzero(~certain & (before != FALSE) & (seeds != FALSE))
    alternatives = np.column_stack([seeds[either], before[either]]).ravel()
    causes[either] = lineage.add_gates(OR, np.full(len(either), 2), alternatives, None)
    children = np.column_stack([periods.literals, causes])[~certain]
    lineage.connect(literals[~certain] >> 1, np.full(len(children), 2), children.ravel())
    return literals
