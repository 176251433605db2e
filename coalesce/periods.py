"""Cutting the timeline of each group of intervals at their endpoints, so that nothing changes within a period."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Bools, Ints, distinct, group_numbers
from coalesce.timeline import FUTURE, PAST


@dataclass(frozen=True)
class Cut:
    """Periods in order of group and time. Interval i covers the periods `first[i]` up to, not including, `stop[i]`."""

    group: Ints
    begin: Ints
    end: Ints
    first: Ints
    stop: Ints

    def covered(self) -> Bools:
        size = len(self.group) + 1
        depth = np.cumsum(np.bincount(self.first, minlength=size) - np.bincount(self.stop, minlength=size))
        return depth[:-1] > 0

    def blocks(self, intervals: Ints) -> Iterator[tuple[int, Ints, Ints]]:
        """These intervals as aligned blocks of periods, as in a segment tree: (level, interval, block).

        Block k of a level is the periods p with `p >> level == k`. An interval has at most two on each level,
        which keeps n overlapping intervals at n log n instead of n squared.
        """
        first, stop, level = self.first[intervals], self.stop[intervals], 0
        while (alive := first < stop).any():
            intervals, first, stop = intervals[alive], first[alive], stop[alive]
            left, right = first & 1 == 1, stop & 1 == 1
            members = np.concatenate([intervals[left], intervals[right]])
            if len(members):
                yield level, members, np.concatenate([first[left], stop[right] - 1])
            first, stop, level = (first + 1) >> 1, stop >> 1, level + 1


def time_ranks(*columns: Ints) -> tuple[Ints, list[Ints]]:
    """The distinct ticks, and each column as positions among them: small numbers, which sort quickly."""
    ticks = distinct(np.concatenate(columns))
    return ticks, [np.searchsorted(ticks, column) for column in columns]


def cut(group: Ints, begin: Ints, end: Ints, whole_timeline_of: Ints | None = None) -> Cut:
    """The periods from each group's first begin to its last end; for the groups named, from PAST to FUTURE."""
    whole = np.zeros(0, np.int64) if whole_timeline_of is None else whole_timeline_of
    # An interval that lies wholly at an open end has no time point, and so covers nothing.
    starts = np.where(begin >= FUTURE, FUTURE + 1, begin)
    stops = np.where(end <= PAST, PAST, end + 1)
    groups = np.concatenate([group, group, whole, whole])
    points = np.concatenate([starts, stops, np.full(len(whole), PAST), np.full(len(whole), FUTURE + 1)])
    number = group_numbers(groups, time_ranks(points)[1][0])
    count = int(number.max(initial=-1)) + 1
    cut_group, cut_point = np.empty(count, np.int64), np.empty(count, np.int64)
    cut_group[number], cut_point[number] = groups, points
    opens = np.flatnonzero(cut_group[:-1] == cut_group[1:])
    # A group's last cut opens no period.
    period = np.zeros(count + 1, np.int64)
    period[opens + 1] = 1
    np.cumsum(period, out=period)
    size = len(group)
    first, stop = period[number[:size]], period[number[size : 2 * size]]
    return Cut(cut_group[opens], cut_point[opens], cut_point[opens + 1] - 1, first, stop)
