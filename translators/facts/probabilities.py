"""The probability column of a table: decimal commas, percentages and weights."""

import math
import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools, Floats
from coalesce.errors import Place, counted, notify
from rewriting.probability import TOO_SMALL
from translators.facts.cells import as_text, distinct_cells, mask_of, shown
from translators.facts.dates import MISSING, plain
from translators.options import ReadOptions

_SIMPLE = r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,4})?"
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:e([+-]?\d{1,4}))? ?(%?)", re.ASCII)
# Sums in floating point overshoot by this much.
_ROUNDING = 1e-12
_BELOW_ONE = math.nextafter(1, 0)
_LARGEST_EXACT_WEIGHT = 16  # above it, a float keeps fewer than nine digits of 1 - p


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
        unreadable = too_small = np.zeros(len(numbers), np.bool_)
    else:
        texts, codes = distinct_cells(column)
        values, bad = _numbers(texts, percent)
        numbers, unreadable = values[codes], bad[codes]
        too_small = ((values == 0) & mask_of(pc.match_substring_regex(texts, "^[^eE]*[1-9]")))[codes]
    if options.log_odds:
        with np.errstate(invalid="ignore"):
            # Only an infinite weight is certain.
            numbers = np.minimum(np.exp(-np.logaddexp(0, -numbers)), np.where(np.isinf(numbers), 1, _BELOW_ONE))
    rows = np.flatnonzero(unreadable | too_small | (numbers < 0) | (numbers > 1 + _ROUNDING))
    causes = "not a number", TOO_SMALL, "outside [0, 1] (weights need --log-odds, percentages a % sign)"
    faults = {
        row: f"the probability {shown(cell)} is {causes[0 if unreadable[row] else 1 if too_small[row] else 2]}"
        for row, cell in zip(rows.tolist(), as_text(column.take(rows)).to_pylist(), strict=True)
    }
    numbers[np.isnan(numbers)] = options.default_probability
    return np.minimum(numbers, 1.0, out=numbers), faults


def warn_of_large_weights(probabilities: Floats, place: Callable[[int], Place]) -> None:
    rows = np.flatnonzero((probabilities < 1) & (probabilities > 1 / (1 + math.exp(-_LARGEST_EXACT_WEIGHT))))
    if len(rows):
        notify(
            f"{counted(len(rows), 'weight')} above {_LARGEST_EXACT_WEIGHT}, first this one, cannot be held exactly as"
            " probabilities: where such facts conflict, their odds are rounded, and from 37 on they are all equal",
            place(int(rows[0])),
        )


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
