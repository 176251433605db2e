"""Cutting the anchors' times so that the largest part, overlap included, is as small as it can be."""

import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coalesce.arrays import Ints


class Part(NamedTuple):
    """It owns the anchors from `first` to `last`, or one of several equal shares of them."""

    first: int
    last: int
    share: int = 0
    shares: int = 1


def balanced_parts(ticks: Ints, begun: Ints, ended: Ints, count: int) -> list[Part]:
    """At most `count` parts for these sorted ticks. A part from tick i to tick j needs `begun[j] - ended[i]` atoms."""
    if not len(ticks):
        return []
    least = int((begun - ended).max())
    sizes = range(least, max(least, int(begun[-1] - ended[0])) + 1)
    size = sizes[bisect.bisect_left(sizes, True, key=lambda size: len(_stretches(begun, ended, size, count)) <= count)]
    stretches = _stretches(begun, ended, size, count)
    shares = _shares([int(begun[last] - ended[first]) for first, last in stretches], count)
    return [
        Part(int(ticks[first]), int(ticks[last]), share, total)
        for (first, last), total in zip(stretches, shares, strict=True)
        for share in range(total)
    ]


def _stretches(begun: Ints, ended: Ints, size: int, count: int) -> list[tuple[int, int]]:
    """Each as long as `size` allows. It gives up once there are more than `count`."""
    found: list[tuple[int, int]] = []
    first = 0
    while first < len(begun) and len(found) <= count:
        stop = int(np.searchsorted(begun, ended[first] + size, side="right"))
        found.append((first, stop - 1))
        first = stop
    return found


def _shares(sizes: Sequence[int], count: int) -> list[int]:
    """Where a burst of events leaves parts over, they share the anchors of the largest stretches."""
    shares = np.ones(len(sizes), np.int64)
    for _ in range(count - len(sizes)):
        shares[np.argmax(np.array(sizes) / shares)] += 1
    return list(map(int, shares))
