"""The probability column of a table: decimal commas, percentages and weights."""

import math
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools, Floats
from translators.facts.cells import as_text, distinct_cells, mask_of, shown
from translators.facts.dates import MISSING, plain
from translators.options import ReadOptions

_SIMPLE = r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?"
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:e([+-]?\d{1,4}))? ?(%?)", re.ASCII)
# Sums in floating point overshoot by this much.
_ROUNDING = 1e-12


def parse_number(cell: str, *, percent: bool = False) -> float | None:
    """None for a missing value. Raises ValueError for what is not a number."""
    text = plain(cell)
    if text in MISSING:
        return None
    if text.lstrip("+-") in ("inf", "infinity"):
        return float(text)
    if len(text) > 1000 or not (match := _NUMBER.fullmatch(text)):
        raise ValueError(cell)
    # Moving the point in the text gives the very float that the same decimal would.
    return float(f"{match[1].replace(',', '.')}e{int(match[2] or 0) - (2 if percent or match[3] else 0)}")


def read_probabilities(
    column: pa.ChunkedArray, options: ReadOptions, *, percent: bool = False
) -> tuple[Floats, dict[int, str]]:
    """A probability for each row, and what is wrong with the rows that have none."""
    if column.type == pa.float64() and not percent:
        numbers = column.to_numpy().copy()
        unreadable = np.zeros(len(numbers), np.bool_)
    else:
        texts, codes = distinct_cells(column)
        values, bad = _numbers(texts, percent)
        numbers, unreadable = values[codes], bad[codes]
    if options.log_odds:
        with np.errstate(invalid="ignore"):
            numbers = np.exp(-np.logaddexp(0, -numbers))
    rows = np.flatnonzero(unreadable | (numbers < 0) | (numbers > 1 + _ROUNDING))
    faults = {
        row: f"the probability {shown(cell)} is "
        + ("not a number" if unreadable[row] else "outside [0, 1] (weights need --log-odds, percentages a % sign)")
        for row, cell in zip(rows.tolist(), as_text(column.take(rows)).to_pylist(), strict=True)
    }
    numbers[np.isnan(numbers)] = options.default_probability
    return np.minimum(numbers, 1.0, out=numbers), faults


def _numbers(texts: pa.Array, percent: bool) -> tuple[Floats, Bools]:
    values, bad = np.full(len(texts), math.nan), np.zeros(len(texts), np.bool_)
    pointed = pc.replace_substring(texts, ",", ".")
    simple = mask_of(pc.match_substring_regex(pointed, f"^{_SIMPLE}$")) & (not percent)
    values[simple] = pointed.filter(pa.array(simple)).cast(pa.float64()).to_numpy()
    for code, text in zip(np.flatnonzero(~simple), texts.filter(pa.array(~simple)).to_pylist(), strict=True):
        try:
            number = parse_number(text, percent=percent)
        except ValueError:
            bad[code] = True
        else:
            values[code] = math.nan if number is None else number
    return values, bad
