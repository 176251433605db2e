"""Rows of one source that give the same thing under different headings, such as `date` beside `start` and `end`."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools
from coalesce.errors import Place, counted, notify
from translators.facts.cells import Column, as_text, mask_of, shown, text_column
from translators.facts.contents import Layout
from translators.facts.layout import qualifier_role, requested_columns
from translators.options import ReadOptions


def with_alternatives(columns: Sequence[Column], layout: Layout, options: ReadOptions, place: Place) -> list[Column]:
    """A column that is filled only where its role's own are empty joins them. Otherwise it may be a mere note."""
    merged, chosen = list(columns), requested_columns(options.columns)
    for at, spare in enumerate(columns):
        role = qualifier_role(spare.name)
        roles = [own for own in (("time", "begin", "end") if role == "time" else (role,)) if own in layout]
        if at in layout.values() or not roles or chosen.keys() & set(roles):
            continue
        given, taken = _filled(spare.values), np.any([_filled(merged[layout[own]].values) for own in roles], axis=0)
        if not (alone := int((given & ~taken).sum())):
            continue
        if (given & taken).any():
            notify(
                f"the column {shown(spare.name)} is not used, but is the only {role} of {counted(alone, 'row')}", place
            )
            continue
        for own in map(layout.__getitem__, roles):
            values = pc.if_else(pa.array(given), as_text(spare.values), as_text(merged[own].values))
            merged[own] = Column(merged[own].name, values)
        merged[at] = Column("", text_column([None] * len(given)))
    return merged


def _filled(values: pa.ChunkedArray) -> Bools:
    return mask_of(pc.not_equal(pc.utf8_trim_whitespace(as_text(values).fill_null("")), ""))
