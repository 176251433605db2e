"""Columns of cells, from pandas or Arrow, and the text that each cell stands for."""

import datetime
import decimal
import json
import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools, Ints
from coalesce.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

TEXT = pa.large_string()


@dataclass(frozen=True)
class Column:
    name: str
    values: pa.ChunkedArray
    is_number: Bools | None = None  # for text that stands for a mixture of names and numbers


def columns_of(table: "pa.Table | pd.DataFrame") -> list[Column]:
    if isinstance(table, pa.Table):
        return [Column(name, _plain(values)) for name, values in zip(table.column_names, table.columns, strict=True)]
    return [_from_series(str(name), series) for name, series in table.items()]


def _plain(values: pa.Array | pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    return values if isinstance(values, pa.ChunkedArray) else pa.chunked_array([values])


def _from_series(name: str, series: "pd.Series[Any]") -> Column:
    import pandas as pd

    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.astype("string")
    # Arrow would turn the 2 of a column that also holds 2.5 into 2.0.
    if series.dtype != object or not pd.api.types.infer_dtype(series).startswith("mixed"):
        try:
            return Column(name, _plain(pa.array(series, from_pandas=True)))
        except (pa.ArrowException, OverflowError, UnicodeError, TypeError):
            pass
    cells = series.astype(object).where(series.notna(), None).tolist()
    is_number = np.array([type(cell) is not str and _is_number(cell) for cell in cells], np.bool_)
    texts = [cell if type(cell) is str else repr(cell) if type(cell) is float else text_of(cell) for cell in cells]
    return Column(name, text_column(texts), is_number)


def _is_number(cell: object) -> bool:
    return not isinstance(cell, bool) and (
        isinstance(cell, int) or (isinstance(cell, numbers.Real) and math.isfinite(cell))
    )


def text_column(texts: Sequence[str | None]) -> pa.ChunkedArray:
    try:
        return pa.chunked_array([pa.array(texts, TEXT)])
    except UnicodeError as error:
        raise InputError(f"the text {getattr(error, 'object', '')[:60]!r} holds half of a surrogate pair") from None


def text_of(cell: object) -> str | None:
    """A cell as a person would have typed it: 1991 and not 1991.0, a date without its midnight."""
    if cell is None or isinstance(cell, str):
        return cell
    if isinstance(cell, bool | np.bool_):
        return str(cell).lower()
    if isinstance(cell, float | np.floating):
        if math.isnan(cell):
            return None
        return str(int(cell)) if float(cell).is_integer() and abs(float(cell)) < 1e16 else str(cell)
    if isinstance(cell, decimal.Decimal):
        return format(cell, "f")
    if isinstance(cell, datetime.date):
        return cell.isoformat().removesuffix("T00:00:00")
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    if isinstance(cell, np.ndarray):
        cell = cell.tolist()
    if isinstance(cell, list | tuple | dict):
        return json.dumps(cell, ensure_ascii=False, default=str, skipkeys=True)
    return str(cell)


def is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_string_view(kind))


def is_numeric(kind: pa.DataType) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind))


def as_text(values: pa.ChunkedArray) -> pa.ChunkedArray:
    """`text_of` for a whole column."""
    kind = values.type
    if is_text(kind) or pa.types.is_integer(kind) or pa.types.is_null(kind) or pa.types.is_date32(kind):
        return values.cast(TEXT)
    if pa.types.is_floating(kind):
        values = values.cast(pa.float32()) if pa.types.is_float16(kind) else values
        whole = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 1e16))
        integers = pc.if_else(whole, values, None).cast(pa.int64(), safe=False)
        return pc.coalesce(integers.cast(TEXT), pc.if_else(pc.is_nan(values), None, values).cast(TEXT))
    if pa.types.is_timestamp(kind):
        return pc.replace_substring_regex(values.cast(TEXT), r" 00:00:00(\.0+)?$", "")
    return text_column([text_of(cell) for cell in values.to_pylist()])


def distinct_cells(*columns: pa.ChunkedArray) -> tuple[pa.Array, Ints]:
    """The distinct texts of these columns, with a missing cell as the empty text, and each cell's position in them."""
    texts = [as_text(column) for column in columns]
    chunks = [chunk for text in texts for chunk in (text.fill_null("") if text.null_count else text).chunks]
    encoded = pc.dictionary_encode(pa.chunked_array(chunks, TEXT))
    if not len(encoded):
        return pa.array([], TEXT), np.zeros(0, np.int32)
    return encoded.chunks[-1].dictionary, np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])


def mask_of(flags: pa.Array | pa.ChunkedArray) -> Bools:
    mask: Bools = (
        (flags.fill_null(False) if flags.null_count else flags).to_numpy(zero_copy_only=False).astype(np.bool_)
    )
    return mask


def joined(*parts: Any, separator: str = "") -> Any:
    """Columns and constant strings, concatenated row by row."""
    return pc.binary_join_element_wise(
        *(pa.scalar(part, TEXT) if isinstance(part, str) else part for part in (*parts, separator))
    )


def text_bytes(texts: pa.Array | pa.ChunkedArray) -> bytes:
    """All cells end to end."""
    pieces = []
    for chunk in texts.chunks if isinstance(texts, pa.ChunkedArray) else [texts]:
        if len(chunk):
            _, offsets, data = chunk.buffers()
            ends = np.frombuffer(offsets, np.int64)
            pieces.append(memoryview(data or b"")[ends[chunk.offset] : ends[chunk.offset + len(chunk)]])
    return b"".join(pieces)


def without_brackets(names: pa.Array) -> pa.Array:
    """Names without their enclosing `<>`. The same array if none has them."""
    enclosed = pc.and_(pc.starts_with(names, "<"), pc.ends_with(names, ">"))
    return pc.if_else(enclosed, pc.utf8_slice_codeunits(names, 1, -1), names) if pc.any(enclosed).as_py() else names


def shown(cell: str) -> str:
    """A cell for a message: quoted, short and on one line."""
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")
