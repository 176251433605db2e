"""Tables whose columns have types: DataFrames, Arrow tables, Parquet and Feather."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.errors import InputError, Place
from translators.facts.building import Sheet
from translators.facts.cells import Column, as_text, columns_of, is_text, mask_of, shown

if TYPE_CHECKING:
    import pandas as pd


def from_dataframe(frame: "pd.DataFrame", name: str) -> Sheet:
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return _sheet([_without_float_points(column) for column in columns_of(frame)], name)


def _without_float_points(column: Column) -> Column:
    """A column that mixes names and numbers holds 1991 as 1991.0 as readily as a column of floats does."""
    if column.is_number is None:
        return column
    whole = pc.replace_substring_regex(column.values, r"\.0$", "")
    return replace(column, values=pc.if_else(pa.array(column.is_number), whole, column.values), is_number=None)


def from_arrow(table: pa.Table, name: str) -> Sheet:
    return _sheet([column for column in columns_of(table) if not column.name.startswith("__index_level_")], name)


def read_parquet(data: bytes, name: str) -> Sheet:
    import pyarrow.parquet as pq

    try:
        table = pq.ParquetFile(pa.BufferReader(data)).read()
        table.validate(full=True)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"this is not a whole Parquet file: {error}", Place(name)) from None
    return from_arrow(table, name)


def read_feather(data: bytes, name: str) -> Sheet:
    try:
        table = pa.ipc.open_file(pa.BufferReader(data)).read_all()
        table.validate(full=True)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"this is not a whole Arrow file: {error}", Place(name)) from None
    return from_arrow(table, name)


def _check_zone(column: Column, name: str) -> None:
    if getattr(column.values.type, "tz", None):
        try:
            pc.local_timestamp(column.values[:1])
        except (pa.ArrowInvalid, UnicodeError):
            raise InputError(f"the time zone of the column {shown(column.name)} is unknown", Place(name)) from None


def _sheet(columns: list[Column], name: str) -> Sheet:
    for column in columns:
        _check_zone(column, name)
    size = len(columns[0].values) if columns else 0
    # pandas numbers the columns of a table without a header, and Arrow calls them f0, f1 and so on.
    has_header = not size or any(column.name not in (str(at), f"f{at}") for at, column in enumerate(columns))
    line, blank = np.arange(1, size + 1, dtype=np.int32), np.ones(size, np.bool_)
    for column in columns:
        values = column.values
        empty = pc.equal(as_text(values), "").fill_null(True) if is_text(values.type) else pc.is_null(values)
        if not (blank := blank & mask_of(empty)).any():
            return Sheet(name, columns, line, has_header)
    kept = [replace(column, values=column.values.filter(pa.array(~blank))) for column in columns]
    return Sheet(name, kept, line[~blank], has_header or bool(blank.all()))
