"""Array types, and the few vector idioms that every package uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def offsets_of(counts: Ints) -> Ints:
    """Where each run begins when runs of these lengths are laid end to end, and last the total."""
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def ranges(starts: Ints, counts: Ints) -> Ints:
    """The concatenation of `arange(start, start + count)` for each pair."""
    offsets = offsets_of(counts)
    result: Ints = np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])
    return result


def run_starts(*columns: NDArray[Any]) -> Bools:
    """True at each row that differs from the row before it in some column."""
    starts = np.zeros(len(columns[0]), np.bool_)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def distinct(values: Ints) -> Ints:
    """Sorted distinct values. Several times faster than `np.unique`, which hashes integers."""
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def sort_order(*columns: Ints) -> Ints:
    """The stable order of rows by these columns, the first foremost."""
    size = len(columns[0])
    if size == 0:
        return np.zeros(0, np.int64)
    # Sorting packed keys that end in the row number is much faster than an indirect sort.
    row_bits = size.bit_length()
    lows = [int(column.min()) for column in columns]
    widths = [(int(column.max()) - low).bit_length() for column, low in zip(columns, lows, strict=True)]
    if sum(widths) + row_bits > 63:
        return np.lexsort(columns[::-1])
    packed = np.zeros(size, np.int64)
    for column, low, width in zip(columns, lows, widths, strict=True):
        packed <<= width
        packed |= column.astype(np.int64, copy=False) - low
    packed <<= row_bits
    packed |= np.arange(size)
    packed.sort()
    packed &= (1 << row_bits) - 1
    return packed


def group_numbers(*columns: Ints) -> Ints:
    """For each row, the rank of its values among the distinct rows."""
    order = sort_order(*columns)
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(run_starts(*(column[order] for column in columns))) - 1
    return numbers
