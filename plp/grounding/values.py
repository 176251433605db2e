"""Every constant as one 64-bit integer, so that all joins are on integers.

Integers and ticks stand for themselves, and the infinities are PAST and FUTURE. A float is its own bits, which
lie outside that range. Names are numbered in alphabetical order from FIRST_NAME, among the bits of NaN.
"""

import bisect
import math
import struct
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools, Floats, Ints
from coalesce.errors import InputError
from coalesce.names import NUMERAL, values_of
from coalesce.timeline import FUTURE, PAST
from rewriting.core import Value

FIRST_NAME = 0x7FF8 << 48
FLOAT_ZERO = -(2**63)  # the bits of -0.0, since those of 0.0 are the integer 0


def encode_number(value: int | float) -> int:
    if isinstance(value, int):
        if not PAST < value < FUTURE:
            raise InputError(f"the integer {value} is too large; the limit is {FUTURE - 1:,}, so quote it as a name")
        return value
    if math.isinf(value):
        return FUTURE if value > 0 else PAST
    if abs(value) < sys.float_info.min:
        return FLOAT_ZERO
    return int(struct.unpack("q", struct.pack("d", value))[0])


def is_integer(codes: Ints) -> Bools:
    return (codes >= PAST) & (codes <= FUTURE)


def numbers(codes: Ints) -> Floats:
    """The numeric value of each code, and NaN for a name."""
    with np.errstate(invalid="ignore"):  # the bits of a negative integer can be a signalling NaN
        floats = np.ascontiguousarray(codes, np.int64).view(np.float64) + 0.0
    result = np.where(is_integer(codes), codes, floats)
    return np.where((codes == FUTURE) | (codes == PAST), np.copysign(np.inf, codes), result)


class Symbols:
    """The names of one knowledge base. `entity_codes` encodes the fact table's entities."""

    def __init__(self, entities: pa.Array, other_names: Iterable[str], more_entities: Sequence[pa.Array] = ()) -> None:
        """`more_entities` are the cells of other tables, for `codes_of`."""
        others = pa.array(sorted(set(other_names)), pa.large_string())
        entities = entities.cast(pa.large_string())
        own, tables = len(entities), {id(table): table for table in more_entities}
        positions = {}
        for number, table in tables.items():
            entities, positions[number] = _extended(entities, table)
        numeric_rows, numeric_codes = _numerals(entities)
        is_name = np.ones(len(entities), np.bool_)
        is_name[numeric_rows] = False
        names = entities.filter(is_name)
        if len(others):
            known = names.filter(pc.is_in(names, value_set=others))
            names = pa.concat_arrays([names, others.filter(pc.invert(pc.is_in(others, value_set=known)))])
        order = pc.sort_indices(names).to_numpy()
        self.names: pa.Array = names.take(order)
        rank = np.empty(len(names), np.int64)
        rank[order] = np.arange(FIRST_NAME, FIRST_NAME + len(names))
        self.entity_codes: Ints = np.empty(len(entities), np.int64)
        self.entity_codes[is_name] = rank[: len(entities) - len(numeric_rows)]
        self.entity_codes[numeric_rows] = numeric_codes
        self._more = {number: self.entity_codes[rows] for number, rows in positions.items()}
        self.entity_codes = self.entity_codes[:own]
        self._codes: dict[str, int] = {}
        self._unknown: list[str] = []  # names that only a goal has used

    def codes_of(self, entities: pa.Array) -> Ints:
        return self._more[id(entities)]

    def knows(self, name: str) -> bool:
        return self.encode(name) < FIRST_NAME + len(self.names)

    def encode(self, value: Value) -> int:
        if not isinstance(value, str):
            return encode_number(value)
        if value not in self._codes:
            position = bisect.bisect_left(self.names, value, key=lambda scalar: scalar.as_py())
            if position == len(self.names) or self.names[position].as_py() != value:
                position = len(self.names) + len(self._unknown)
                self._unknown.append(value)
            self._codes[value] = FIRST_NAME + position
        return self._codes[value]

    def encode_all(self, values: Sequence[Value]) -> Ints:
        return np.fromiter(map(self.encode, values), np.int64, len(values))

    def decode(self, code: int) -> Value:
        if code >= FIRST_NAME:
            position = int(code) - FIRST_NAME
            return (
                self.names[position].as_py()
                if position < len(self.names)
                else self._unknown[position - len(self.names)]
            )
        return int(code) if PAST < code < FUTURE else float(numbers(np.array([code]))[0])

    def column(self, codes: Ints) -> Any:
        """Decoded: an Arrow array of names, a NumPy array of one kind of number, or else an array of objects."""
        if not len(codes) or (codes.min() >= FIRST_NAME and codes.max() < FIRST_NAME + len(self.names)):
            return self.names.take(codes - FIRST_NAME)
        if codes.min() > PAST and codes.max() < FUTURE:
            return codes
        if codes.max() < FIRST_NAME and not ((codes > PAST) & (codes < FUTURE)).any():
            return numbers(codes)
        different, inverse = np.unique(codes, return_inverse=True)
        return np.array([self.decode(code) for code in different.tolist()], object)[inverse]


def _extended(entities: pa.Array, more: pa.Array) -> tuple[pa.Array, Ints]:
    """The entities and then the new ones among `more`, and where each of `more` stands in that."""
    if not len(entities) or entities.equals(more):
        return more, np.arange(len(more))
    encoded = pc.dictionary_encode(pa.concat_arrays([entities, more]))
    return encoded.dictionary, encoded.indices.to_numpy()[len(entities) :]


def _numerals(entities: pa.Array) -> tuple[Ints, Ints]:
    """The entities that are numbers: their positions and codes."""
    rows = np.flatnonzero(pc.match_substring_regex(entities, NUMERAL).to_numpy(zero_copy_only=False))
    decimal = pc.match_substring(entities.take(rows), ".").to_numpy(zero_copy_only=False)
    integers = entities.take(rows[~decimal]).cast(pa.int64()).to_numpy()
    fits = np.abs(integers) < FUTURE
    values = zip(rows[decimal].tolist(), values_of(entities.take(rows[decimal]).to_pylist()), strict=True)
    floats = {row: encode_number(value) for row, value in values if isinstance(value, float)}
    return (
        np.concatenate([rows[~decimal][fits], np.fromiter(floats, np.int64)]),
        np.concatenate([integers[fits], np.fromiter(floats.values(), np.int64)]),
    )
