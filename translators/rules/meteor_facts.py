"""The facts of a MeTeoR file, read in columns. Each distinct atom and interval is parsed once."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools, Floats, Ints, offsets_of
from coalesce.blocks import FactBlock
from coalesce.errors import InputError, Place
from translators.facts.dense_times import NUMBER, dense_ticks
from translators.options import ReadOptions
from translators.rules.meteor import NAME

_ATOM = rf"^(?:(?P<chance>[0-9]*\.?[0-9]+(?:[eE]-?[0-9]+)?)\s*::\s*)?(?P<name>{NAME})(?:\((?P<args>[^()]+)\))?\s*$"
_TIME = rf"^@\s*(?P<left>[\[(]?)\s*(?P<begin>{NUMBER})\s*(?:,\s*(?P<end>{NUMBER})\s*)?(?P<right>[\])]?)$"
_SHAPE = "expected a fact such as A(a,b)@[1,5), or a rule with `:-`"
_PIECE = 1 << 17
Refuse = Callable[[Bools, str], None]


def read_facts(text: str, file: str, options: ReadOptions) -> tuple[tuple[FactBlock, ...], list[tuple[int, str]]]:
    """Also returns the lines that hold rules, each with its number."""
    halves = _halves(text)
    encoded = pc.dictionary_encode(halves)
    texts, codes = pc.utf8_trim_whitespace(encoded.dictionary), encoded.indices.to_numpy()
    atom, time = codes[::2], codes[1::2]
    is_blank, is_comment = (
        _flags(pc.equal(texts, "")),
        _flags(pc.starts_with(texts, "#")) | _flags(pc.starts_with(texts, "%")),
    )
    filled = ~(is_blank[atom] & is_blank[time] | is_comment[atom])
    is_rule = filled & _flags(pc.match_substring(texts, ":-"))[atom]
    rows = np.flatnonzero(filled & ~is_rule)

    def line(row: int) -> str:
        return "".join(halves[2 * row : 2 * row + 2].to_pylist()).rstrip()

    def refuse(wrong: Bools, cause: str) -> None:
        if wrong.any():
            row = int(rows[wrong.argmax()])
            raise InputError(cause, Place(file, row + 1, 1, line(row)))

    rules = [(row + 1, line(row)) for row in np.flatnonzero(is_rule).tolist()]
    if not len(rows):
        return (), rules
    atoms, times = _parsed(texts, atom[rows], _ATOM, refuse), _parsed(texts, time[rows], _TIME, refuse)
    return _blocks(*atoms, *times, rows + 1, file, options, refuse), rules


def _halves(text: str) -> pa.Array:
    """For each line, what stands before its last `@`, and the rest."""
    data = np.frombuffer(text.encode(), np.uint8)
    # Piece by piece, the masks stay in the processor's cache.
    pieces = ((first, data[first : first + _PIECE]) for first in range(0, len(data), _PIECE))
    marks = [first + np.flatnonzero((piece == ord("\n")) | (piece == ord("@"))) for first, piece in pieces]
    at = np.concatenate([*marks, [len(data)]])
    is_sign = np.append(data[at[:-1]] == ord("@"), False)
    ends = np.flatnonzero(~is_sign)
    offsets = np.zeros(2 * len(ends) + 1, np.int64)
    offsets[1::2], offsets[2::2] = at[ends - is_sign[ends - 1]], at[ends] + 1
    offsets[-1] = len(data)
    return pa.LargeStringArray.from_buffers(2 * len(ends), pa.py_buffer(offsets), pa.py_buffer(data))


def _flags(values: pa.Array) -> Bools:
    flags: Bools = values.to_numpy(zero_copy_only=False).astype(np.bool_, copy=False)
    return flags


def _blocks(
    atoms: pa.StructArray,
    atom: Ints,
    times: pa.StructArray,
    time: Ints,
    numbers: Ints,
    file: str,
    options: ReadOptions,
    refuse: Refuse,
) -> tuple[FactBlock, ...]:
    """Each fact is a position among the distinct atoms, one among the distinct times, and a line number."""
    left, right, last = times.field("left"), times.field("right"), times.field("end")
    bracketed = _flags(pc.binary_length(left))
    refuse(
        ((bracketed != _flags(pc.binary_length(right))) | (_flags(pc.binary_length(last)) > bracketed))[time], _SHAPE
    )
    ends = times.field("begin"), pc.if_else(pc.equal(last, ""), times.field("begin"), last)
    begin, end, timeline = dense_ticks(*ends, _flags(pc.equal(left, "(")), _flags(pc.equal(right, ")")), Place(file))
    refuse((begin > end)[time], "this interval is empty")
    probability = _probabilities(atoms.field("chance"), options)
    refuse((probability > 1)[atom], "the probability is outside [0, 1]")

    cells = pc.split_pattern(atoms.field("args"), ",")
    first_cell = cells.offsets.to_numpy()
    arity = np.diff(first_cell) * _flags(pc.binary_length(atoms.field("args")))
    entities = pc.dictionary_encode(pc.ascii_trim_whitespace(cells.flatten()))
    codes, blank = entities.indices.to_numpy(), pc.index(entities.dictionary, "").as_py()
    refuse((np.logical_or.reduceat(codes == blank, first_cell[:-1]) & (arity > 0))[atom], "an argument is empty")
    names = pc.dictionary_encode(atoms.field("name"))
    kinds = names.indices.to_numpy() * (arity.max() + 1) + arity
    relation = kinds.astype(np.min_scalar_type(kinds.max()))[atom]  # NumPy sorts small integers by radix
    counts = np.bincount(relation)
    order, starts = np.argsort(relation, kind="stable"), offsets_of(counts)
    blocks = []
    for number in np.flatnonzero(counts).tolist():
        name, size = divmod(number, int(arity.max()) + 1)
        rows = order[starts[number] : starts[number + 1]]
        own, when = atom[rows], time[rows]
        arguments = tuple(codes[first_cell[own] + index] for index in range(size))
        columns = begin[when], end[when], probability[own]
        place = file, numbers[rows].astype(np.int32)
        blocks.append(
            FactBlock(names.dictionary[name].as_py(), entities.dictionary, arguments, *columns, timeline, *place)
        )
    return tuple(blocks)


def _parsed(texts: pa.Array, codes: Ints, pattern: str, refuse: Refuse) -> tuple[pa.StructArray, Ints]:
    """The parts of each text that is used, and for each use its position among those."""
    used = np.zeros(len(texts), np.bool_)
    used[codes] = True
    parts, positions = pc.extract_regex(texts.filter(used), pattern), (np.cumsum(used, dtype=np.int32) - 1)[codes]
    if parts.null_count:
        refuse(_flags(parts.is_null())[positions], _SHAPE)
    return parts, positions


def _probabilities(chances: pa.Array, options: ReadOptions) -> Floats:
    written = pc.if_else(pc.equal(chances, ""), repr(float(options.default_probability)), chances)
    values: Floats = written.cast(pa.float64()).to_numpy()
    return values
