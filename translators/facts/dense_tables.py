"""The times of a table on a dense timeline: decimals, and a column of brackets."""

import contextlib
import re
from collections.abc import Callable
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools
from coalesce.errors import InputError, Place
from coalesce.facts import BOUNDS
from coalesce.timeline import Timeline, is_known, moved_to
from translators.facts.cells import as_text, distinct_cells, mask_of, shown
from translators.facts.dates import Open, UndecidedError, cleaned, parse_time
from translators.facts.dense_times import NUMBER, dense_ticks
from translators.facts.times import REVERSED, Times, read_times
from translators.options import ReadOptions

_DECIMAL = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d{1,2})?", re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.ASCII)


def has_bounds(column: pa.ChunkedArray) -> bool:
    return bool(pc.any(pc.is_in(_cells(column), pa.array(BOUNDS, pa.large_string()))).as_py())


def read_dense_times(
    columns: list[pa.ChunkedArray], bounds: pa.ChunkedArray | None, options: ReadOptions, place: Callable[[int], Place]
) -> Times:
    size = len(columns[0])
    brackets = pa.array(["[]"] * size, pa.large_string()) if bounds is None else _cells(bounds)
    open_begin, open_end = mask_of(pc.starts_with(brackets, "(")), mask_of(pc.ends_with(brackets, ")"))
    decimals = _Decimals(columns[0], columns[-1], place) if options.time_format is None else None
    if decimals and decimals.has_fraction:
        times = decimals.times(open_begin, open_end, as_points=options.open_ends == "point")
    else:
        whole = read_times(columns[0], columns[1] if len(columns) > 1 else None, options, place)
        timeline = Timeline(whole.timeline.unit, scale=1)
        begin = moved_to(timeline, whole.timeline, whole.begin, last=False) + (open_begin & is_known(whole.begin))
        end = moved_to(timeline, whole.timeline, whole.end, last=True) - (open_end & is_known(whole.end))
        times = Times(begin, end, timeline, whole.faults)
    faults = dict.fromkeys(np.flatnonzero(times.begin > times.end).tolist(), REVERSED)
    wrong = np.flatnonzero(~mask_of(pc.is_in(brackets, pa.array([*BOUNDS, ""], pa.large_string()))))
    faults |= dict.fromkeys(wrong.tolist(), f"its bounds are none of {', '.join(BOUNDS)}")
    return Times(times.begin, times.end, times.timeline, faults | times.faults)


class _Decimals:
    """The cells of both columns as numerals: empty where the time is unknown, and null where it is no number."""

    def __init__(self, begin: pa.ChunkedArray, end: pa.ChunkedArray, place: Callable[[int], Place]) -> None:
        self._texts, self._codes = distinct_cells(begin, end)
        self._place: Callable[[int], Place] = lambda code: place(int(np.argmax(self._codes == code)) % len(begin))
        others = ~mask_of(pc.match_substring_regex(self._texts, f"^{NUMBER}$"))
        cells = [cleaned(text) for text in self._texts.filter(pa.array(others)).to_pylist()]
        self._check_commas(dict(zip(np.flatnonzero(others).tolist(), cells, strict=True)))
        respelt = pa.array(list(map(_numeral, cells)), self._texts.type)
        self._numerals = pc.replace_with_mask(self._texts, pa.array(others), respelt)
        self.has_fraction = bool(pc.any(pc.match_substring_regex(self._numerals, r"\.([0-9]*[1-9]|000$)")).as_py())

    def _check_commas(self, cells: dict[int, str]) -> None:
        commas = {code: cell for code, cell in cells.items() if "," in cell and _DECIMAL.fullmatch(cell)}
        if commas and all(_THOUSANDS.fullmatch(cell) for cell in commas.values()):
            code, cell = next(iter(commas.items()))
            advice = f"write {cell.replace(',', '.')} or {cell.replace(',', '')}"
            raise InputError(
                f"the time {cell} may have a decimal comma or a thousands mark: {advice}", self._place(code)
            )

    def times(self, open_begin: Bools, open_end: Bools, *, as_points: bool) -> Times:
        faults: dict[int, str] = {}
        codes = np.split(self._codes, 2)
        cells = [self._numerals.take(column) for column in codes]
        for role, column, own in zip(("end", "begin"), cells[::-1], codes[::-1], strict=True):
            for row in np.flatnonzero(mask_of(column.is_null())).tolist():
                faults[row] = f"the {role} {shown(self._texts[int(own[row])].as_py())} is not a decimal number"
        cells = [column.fill_null("") for column in cells]
        if as_points:
            cells = [pc.if_else(pc.equal(own, ""), other, own) for own, other in (cells, cells[::-1])]
        begin, end = (
            pc.if_else(pc.is_in(column, pa.array(["", "now"], column.type)), infinity, column)
            for column, infinity in zip(cells, ("-inf", "inf"), strict=True)
        )
        return Times(*dense_ticks(begin, end, open_begin, open_end, Place(self._place(0).file)), faults)


def _numeral(cell: str) -> str | None:
    if _DECIMAL.fullmatch(cell):
        return format(Decimal(cell.replace(",", ".")), "f")
    with contextlib.suppress(ValueError, UndecidedError):
        if isinstance(moment := parse_time(cell), Open):
            return "" if moment is Open.UNKNOWN else "now"
    return None


def _cells(column: pa.ChunkedArray) -> pa.Array:
    return pc.utf8_trim_whitespace(as_text(column).fill_null("")).cast(pa.large_string()).combine_chunks()
