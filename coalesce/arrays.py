"""Array types, and the few vector idioms that every package uses."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

_WORTH_PACKING = 512
_LOW_BITS = 31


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
    if size < _WORTH_PACKING:
        return np.lexsort(columns[::-1])
    # Sorting integers that hold some key bits and then the row number is much faster than an indirect sort.
    row_bits = size.bit_length()
    order: Ints | None = None
    for digit in _digits(columns, 63 - row_bits):
        packed = (digit if order is None else digit[order]) << row_bits
        packed |= np.arange(size)
        packed.sort()
        packed &= (1 << row_bits) - 1
        order = packed if order is None else order[packed]
    return np.arange(size) if order is None else order


def _digits(columns: Sequence[Ints], bits: int) -> Iterator[Ints]:
    """The rows' keys in pieces of at most so many bits, the least significant first."""
    digit, used = np.zeros(len(columns[0]), np.uint64), 0
    for column in reversed(columns):
        low = int(column.min())
        width = (int(column.max()) - low).bit_length()
        values = (column.astype(np.int64, copy=False) - low).view(np.uint64)
        while width:
            taken = min(width, bits - used)
            digit |= (values & np.uint64((1 << taken) - 1)) << np.uint64(used)
            used, width = used + taken, width - taken
            values = values >> np.uint64(taken) if width else values
            if used == bits:
                yield digit.view(np.int64)
                digit, used = np.zeros(len(column), np.uint64), 0
    if used:
        yield digit.view(np.int64)


def group_numbers(*columns: Ints) -> Ints:
    """For each row, the rank of its values among the distinct rows."""
    order = sort_order(*columns)
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(run_starts(*(column[order] for column in columns))) - 1
    return numbers


def pair(first: Ints, second: Ints) -> Ints:
    """Two numbers below 2**31 as one sortable integer."""
    return first.astype(np.int64) << _LOW_BITS | second


def unpair(pairs: Ints) -> tuple[Ints, Ints]:
    return pairs >> _LOW_BITS, pairs & (1 << _LOW_BITS) - 1


def among(values: Ints, ordered: Ints) -> Bools:
    if not len(ordered):
        return np.zeros(len(values), np.bool_)
    found: Bools = ordered[np.searchsorted(ordered, values) % len(ordered)] == values
    return found
