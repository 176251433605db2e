"""Decimal times and open ends, as ticks of a dense timeline."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools, Ints
from coalesce.errors import InputError, Place
from coalesce.timeline import DENSE_STEP, FUTURE, MOST_DECIMALS, PAST, Timeline

NUMBER = r"[-+]?(?:inf|[0-9]+(?:\.[0-9]*)?)"


def dense_ticks(
    begin: pa.Array, end: pa.Array, open_begin: Bools, open_end: Bools, place: Place
) -> tuple[Ints, Ints, Timeline]:
    """Each cell is a NUMBER. An interval without a point ends before it begins."""
    texts = pa.concat_arrays([begin, end])
    fractions = pc.extract_regex(texts, r"\.(?P<digits>[0-9]*[1-9])").drop_null().field("digits")
    decimals = pc.max(pc.binary_length(fractions)).as_py() or 0
    if decimals > MOST_DECIMALS:
        raise InputError(f"a time has more than {MOST_DECIMALS} decimals", place)
    steps = np.round(texts.cast(pa.float64()).to_numpy() * 10**decimals)
    if (np.isfinite(steps) & (np.abs(steps) >= FUTURE // (4 * DENSE_STEP))).any():
        raise InputError(f"a time is too large for a dense timeline with {decimals} decimals", place)
    inward = np.concatenate([open_begin.astype(np.int64), -open_end.astype(np.int64)])
    first, last = np.split(np.clip(DENSE_STEP * steps + inward, PAST, FUTURE).astype(np.int64), 2)
    return np.where(last <= PAST, FUTURE, first), np.where(first >= FUTURE, PAST, last), Timeline(scale=10**decimals)
