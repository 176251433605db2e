"""The facts of a MeTeoR file, read in columns. Each distinct atom and interval is parsed once."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools, Floats, Ints, offsets_of, sort_order
from coalesce.blocks import FactBlock
from coalesce.errors import InputError, Place
from translators.facts.dense_times import NUMBER, dense_ticks
from translators.options import ReadOptions
from translators.rules.meteor import NAME

_ATOM = rf"^(?:(?P<chance>[0-9]*\.?[0-9]+(?:[eE]-?[0-9]+)?)\s*::\s*)?(?P<name>{NAME})(?:\((?P<args>[^()]+)\))?\s*$"
_TIME = rf"^\s*(?P<left>[\[(]?)\s*(?P<begin>{NUMBER})\s*(?:,\s*(?P<end>{NUMBER})\s*)?(?P<right>[\])]?)$"
_SHAPE = "expected a fact such as A(a,b)@[1,5), or a rule with `:-`"
Refuse = Callable[[Bools, str], None]


def read_facts(text: str, file: str, options: ReadOptions) -> tuple[tuple[FactBlock, ...], list[tuple[int, str]]]:
    """Also returns the lines that hold rules, each with its number."""
    lines = pc.ascii_trim_whitespace(pc.split_pattern(pa.array([text], pa.large_string()), "\n").flatten())
    filled = _flags(pc.binary_length(lines)) & ~_flags(pc.starts_with(lines, "#")) & ~_flags(pc.starts_with(lines, "%"))
    is_rule = filled & _flags(pc.match_substring(lines, ":-")) if ":-" in text else np.zeros(len(lines), np.bool_)
    rules = [(row + 1, lines[row].as_py()) for row in np.flatnonzero(is_rule).tolist()]
    rows = np.flatnonzero(filled & ~is_rule)

    def refuse(wrong: Bools, cause: str) -> None:
        if wrong.any():
            row = int(rows[wrong.argmax()])
            raise InputError(cause, Place(file, row + 1, 1, lines[row].as_py()))

    return _blocks(lines.take(rows), rows + 1, file, options, refuse) if len(rows) else (), rules


def _flags(values: pa.Array) -> Bools:
    flags: Bools = values.to_numpy(zero_copy_only=False).astype(np.bool_, copy=False)
    return flags


def _blocks(lines: pa.Array, numbers: Ints, file: str, options: ReadOptions, refuse: Refuse) -> tuple[FactBlock, ...]:
    halves = pc.split_pattern(lines, "@", max_splits=1, reverse=True)
    refuse(np.diff(halves.offsets.to_numpy()) != 2, _SHAPE)
    atoms, atom = _parsed(pc.list_element(halves, 0), _ATOM, refuse)
    times, time = _parsed(pc.list_element(halves, 1), _TIME, refuse)
    left, right, last = times.field("left"), times.field("right"), times.field("end")
    bracketed = _flags(pc.binary_length(left))
    refuse(
        ((bracketed != _flags(pc.binary_length(right))) | (_flags(pc.binary_length(last)) > bracketed))[time], _SHAPE
    )
    ends = times.field("begin"), pc.if_else(pc.equal(last, ""), times.field("begin"), last)
    begin, end, timeline = dense_ticks(*ends, _flags(pc.equal(left, "(")), _flags(pc.equal(right, ")")), Place(file))
    refuse((begin > end)[time], "this interval is empty")
    probability = _probabilities(atoms.field("chance"), options)[atom]
    refuse(probability > 1, "the probability is outside [0, 1]")

    cells = pc.split_pattern(atoms.field("args"), ",")
    first_cell = cells.offsets.to_numpy()
    arity = np.diff(first_cell) * _flags(pc.binary_length(atoms.field("args")))
    entities = pc.dictionary_encode(pc.ascii_trim_whitespace(cells.flatten()))
    codes, blank = entities.indices.to_numpy(), pc.index(entities.dictionary, "").as_py()
    refuse((np.logical_or.reduceat(codes == blank, first_cell[:-1]) & (arity > 0))[atom], "an argument is empty")
    names = pc.dictionary_encode(atoms.field("name"))
    relation = (names.indices.to_numpy().astype(np.int64) * (arity.max() + 1) + arity)[atom]
    counts = np.bincount(relation)
    order, starts = sort_order(relation), offsets_of(counts)
    blocks = []
    for number in np.flatnonzero(counts).tolist():
        name, size = divmod(number, int(arity.max()) + 1)
        rows = order[starts[number] : starts[number + 1]]
        arguments = tuple(codes[first_cell[atom[rows]] + index] for index in range(size))
        columns = begin[time[rows]], end[time[rows]], probability[rows]
        place = file, numbers[rows].astype(np.int32)
        blocks.append(
            FactBlock(names.dictionary[name].as_py(), entities.dictionary, arguments, *columns, timeline, *place)
        )
    return tuple(blocks)


def _parsed(cells: pa.Array, pattern: str, refuse: Refuse) -> tuple[pa.StructArray, Ints]:
    """The parts of each distinct cell, and each cell's position among those."""
    encoded = pc.dictionary_encode(cells)
    parts, codes = pc.extract_regex(encoded.dictionary, pattern), encoded.indices.to_numpy()
    refuse(_flags(parts.is_null())[codes], _SHAPE)
    return parts, codes


def _probabilities(chances: pa.Array, options: ReadOptions) -> Floats:
    written = pc.if_else(pc.equal(chances, ""), repr(float(options.default_probability)), chances)
    values: Floats = written.cast(pa.float64()).to_numpy()
    return values
