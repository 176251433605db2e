"""The times of a table on a dense timeline: decimals, and a column of brackets."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools
from coalesce.errors import Place
from coalesce.facts import BOUNDS
from coalesce.timeline import Timeline, is_known, moved_to
from translators.facts.cells import as_text
from translators.facts.dense_times import NUMBER, dense_ticks
from translators.facts.times import REVERSED, Times, read_times
from translators.options import ReadOptions


def has_bounds(column: pa.ChunkedArray) -> bool:
    return bool(pc.any(pc.is_in(_cells(column), pa.array(BOUNDS, pa.large_string()))).as_py())


def read_dense_times(
    columns: list[pa.ChunkedArray], bounds: pa.ChunkedArray | None, options: ReadOptions, place: Callable[[int], Place]
) -> Times:
    size = len(columns[0])
    brackets = pa.array(["[]"] * size, pa.large_string()) if bounds is None else _cells(bounds)
    open_begin, open_end = _flags(pc.starts_with(brackets, "(")), _flags(pc.ends_with(brackets, ")"))
    cells = [_cells(columns[0]), _cells(columns[-1])]
    if options.time_format is None and any(
        pc.any(pc.match_substring_regex(c, r"^-?[0-9]+\.[0-9]*[1-9]0*$")).as_py() for c in cells
    ):
        times = _decimals(cells, open_begin, open_end, options, Place(place(0).file))
    else:
        whole = read_times(columns[0], columns[1] if len(columns) > 1 else None, options, place)
        timeline = Timeline(whole.timeline.unit, scale=1)
        begin = moved_to(timeline, whole.timeline, whole.begin, last=False) + (open_begin & is_known(whole.begin))
        end = moved_to(timeline, whole.timeline, whole.end, last=True) - (open_end & is_known(whole.end))
        times = Times(begin, end, timeline, whole.faults)
    faults = dict.fromkeys(np.flatnonzero(times.begin > times.end).tolist(), REVERSED)
    wrong = np.flatnonzero(~_flags(pc.is_in(brackets, pa.array([*BOUNDS, ""], pa.large_string()))))
    faults |= dict.fromkeys(wrong.tolist(), f"its bounds are none of {', '.join(BOUNDS)}")
    return Times(times.begin, times.end, times.timeline, faults | times.faults)


def _decimals(cells: list[pa.Array], open_begin: Bools, open_end: Bools, options: ReadOptions, place: Place) -> Times:
    faults: dict[int, str] = {}
    if options.open_ends == "point":
        cells = [pc.if_else(pc.equal(own, ""), other, own) for own, other in (cells, cells[::-1])]
    numbers = []
    for column, role, unknown in zip(cells, ("begin", "end"), ("-inf", "inf"), strict=True):
        column = pc.if_else(pc.is_in(column, pa.array(["", "now"], pa.large_string())), unknown, column)
        is_number = pc.match_substring_regex(column, f"^{NUMBER}$")
        faults |= dict.fromkeys(np.flatnonzero(~_flags(is_number)).tolist(), f"the {role} is not a decimal number")
        numbers.append(pc.if_else(is_number, column, unknown))
    return Times(*dense_ticks(numbers[0], numbers[1], open_begin, open_end, place), faults)


def _cells(column: pa.ChunkedArray) -> pa.Array:
    return pc.utf8_trim_whitespace(as_text(column).fill_null("")).cast(pa.large_string()).combine_chunks()


def _flags(values: pa.Array) -> Bools:
    flags: Bools = values.to_numpy(zero_copy_only=False)
    return flags
