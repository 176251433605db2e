"""Where a distribution of lengths or gaps ends, when wrong values are scattered thinly around it."""

import numpy as np

from coalesce.arrays import Ints

_THIN = 0.1  # of the density between the quartiles: noise is thinner than this everywhere
_FALLING = 1.5  # a tail is still falling while a bin holds this many times the mean of the bins beyond it


def upper_limit(values: Ints, resolution: int = 1) -> int:
    """The point at which the upper tail stops falling: it has run out, or has reached a flat floor of noise.

    A fixed quantile would need the noise rate, and a multiple of the spread would cut into a long but true tail.
    `resolution` is the precision of the coarsest values.
    """
    ordered = np.sort(values)
    low, high = int(ordered[len(ordered) // 4]), int(ordered[len(ordered) * 3 // 4])
    width = max(resolution, (high - low + 1) // 2)
    bulk = np.count_nonzero((ordered >= low) & (ordered <= high)) * width / max(high - low + 1, width)
    bins = (ordered[ordered > high] - high - 1) // width
    occupied, counts = np.unique(bins, return_counts=True)
    # Two values may meet by chance; a crowd is a second mode, and no limit goes before it.
    crowded = occupied[counts > max(_THIN * bulk, 2)]
    current = int(crowded[-1]) + 1 if len(crowded) else 0
    while _is_falling(bins, current):
        current += 1
    return high + (current + 1) * width


def lower_limit(values: Ints, resolution: int = 1) -> int:
    return -upper_limit(-values, resolution)


def _is_falling(bins: Ints, current: int) -> bool:
    start, stop = np.searchsorted(bins, [current, current + 1])
    beyond = bins[stop:]
    if start == stop or not len(beyond):
        return bool(start < stop)
    # The nearer half of what is left gives the floor, so that one wild value cannot thin it out.
    middle = beyond[len(beyond) // 2]
    floor = np.searchsorted(beyond, middle, side="right") / (middle - current)
    return bool(stop - start > _FALLING * floor)
