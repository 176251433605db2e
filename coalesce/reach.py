"""The stretch of time that a metric operator looks at from each point, and what that does to intervals.

On a dense timeline a point is a multiple of 3, and the two ticks up to the next stand for all the times between.
An interval takes both of those or neither, so results are snapped to whole stretches.
"""

from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Ints
from coalesce.timeline import DENSE_STEP, FUTURE, PAST, convert, is_known

LONGEST_MONTH = 31


def add_months(days: Ints, months: int) -> Ints:
    """A day that the other month lacks becomes its last."""
    month = convert(days, "day", "month")
    moved = convert(month + months, "month", "day") + days - convert(month, "month", "day")
    return np.minimum(moved, convert(month + months, "month", "day", last=True))


@dataclass(frozen=True, slots=True)
class Offset:
    """A signed distance: some months of the calendar, and then some ticks. PAST and FUTURE are infinite."""

    ticks: int
    months: int = 0

    def __neg__(self) -> "Offset":
        return Offset(-self.ticks, -self.months)

    @property
    def is_infinite(self) -> bool:
        return abs(self.ticks) >= FUTURE

    def plus(self, ticks: int) -> "Offset":
        return self if self.is_infinite else Offset(self.ticks + ticks, self.months)

    def first_reaching(self, targets: Ints) -> Ints:
        """The first tick from which this offset leads to the target or later."""
        known = is_known(targets)
        if self.is_infinite:
            return np.where(known, -self.ticks, targets)
        found = wanted = np.where(known, targets - self.ticks, 0)
        if self.months:
            found = add_months(wanted, -self.months)
            found += add_months(found, self.months) < wanted
        return np.where(known, np.clip(found, PAST, FUTURE), targets)

    def last_within(self, targets: Ints) -> Ints:
        """The last tick from which this offset leads to the target or earlier."""
        known = is_known(targets)
        after = self.first_reaching(targets + known)
        return after - (known & is_known(after))


@dataclass(frozen=True, slots=True)
class Reach:
    """From t, the points from t + first to t + last."""

    first: Offset
    last: Offset
    dense: bool = False

    def mirrored(self) -> "Reach":
        return Reach(-self.last, -self.first, self.dense)

    @property
    def is_regular(self) -> bool:
        """Whether it is the same from every point."""
        return not (self.first.months or self.last.months)

    @property
    def length(self) -> int:
        """The farthest of its finite ends."""
        ends = [end for end in (self.first, self.last) if not end.is_infinite]
        return max((abs(end.ticks) + LONGEST_MONTH * abs(end.months) for end in ends), default=0)

    def touching(self, begin: Ints, end: Ints) -> tuple[Ints, Ints]:
        """The times from which it shares a point with each interval."""
        begin, end = self.last.first_reaching(begin), self.first.last_within(end)
        return (begin - _is_at(begin, 2), end + _is_at(end, 1)) if self.dense else (begin, end)

    def inside(self, begin: Ints, end: Ints) -> tuple[Ints, Ints]:
        """The times from which it lies within each interval. There may be none."""
        begin, end = self.first.first_reaching(begin), self.last.last_within(end)
        return (begin + _is_at(begin, 2), end - _is_at(end, 1)) if self.dense else (begin, end)


def _is_at(ticks: Ints, place: int) -> Ints:
    found: Ints = ((ticks % DENSE_STEP == place) & is_known(ticks)).astype(np.int64)
    return found


@dataclass(frozen=True, slots=True)
class Span:
    """From t, the whole block that holds t. Blocks are `size` long, and one begins at `origin`."""

    size: int
    origin: int = 0
    ticks_a_day: int = 0  # where `size` counts months on a timeline of days

    is_regular = False

    @property
    def length(self) -> int:
        return self.size * (LONGEST_MONTH * self.ticks_a_day or 1)

    def touching(self, begin: Ints, end: Ints) -> tuple[Ints, Ints]:
        first, after = self._block_start(begin, 0), self._block_start(end, 1)
        return np.where(is_known(begin), first, begin), np.where(is_known(end), after - 1, end)

    def _block_start(self, ticks: Ints, later: int) -> Ints:
        counted = np.where(is_known(ticks), ticks, 0)
        if self.ticks_a_day:
            counted = convert(counted // self.ticks_a_day, "day", "month")
        start = ((counted - self.origin) // self.size + later) * self.size + self.origin
        return convert(start, "month", "day") * self.ticks_a_day if self.ticks_a_day else start
