"""Result tables as aligned text, CSV, JSON, Parquet and xlsx."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.facts import COLUMNS
from translators.facts.cells import TEXT, Column, as_text, columns_of, is_numeric, is_text, joined, mask_of, text_bytes
from translators.facts.workbooks import write_workbook

if TYPE_CHECKING:
    import pandas as pd

_BATCH_ROWS = 1 << 16
_CERTAINTY = ("lower", "upper", "method")
_HARMLESS = np.array([ord("$") <= byte <= ord("~") and byte != ord("<") for byte in range(256)])
_JSON_SPECIAL = bytes(range(32)) + b'"\\'
_PROBABILITIES = ("probability", "lower", "upper", "posterior")


def columns_to_write(table: "pa.Table | pd.DataFrame", format: str) -> list[Column]:
    columns = [_without_gaps_as_floats(column) for column in columns_of(table)]
    if format == "table" or tuple(column.name for column in columns[: len(COLUMNS)]) != COLUMNS:
        return columns
    # Reading takes one pair of brackets off a name, and the padding off a spreadsheet's cell.
    at_risk = r"(?s)^(<.*>)?$" + (r"|^[\s\pZ\pC]|[\s\pZ\pC]$" if format == "xlsx" else "")
    return [_enclosed(column, at_risk) for column in columns[:3]] + columns[3:]


def _without_gaps_as_floats(column: Column) -> Column:
    """pandas holds an open end as NaN or infinity, which makes floats of all the times beside it."""
    values = column.values
    if not pa.types.is_floating(values.type):
        return column
    if column.name not in ("begin", "end"):
        return replace(column, values=pc.if_else(pc.is_nan(values), None, values))
    values = pc.if_else(pc.is_finite(values), values, None)
    try:
        return replace(column, values=values.cast(pa.int64()))
    except pa.ArrowInvalid:
        return replace(column, values=values)


def _enclosed(column: Column, pattern: str) -> Column:
    if not is_text(column.values.type):
        return column
    names = as_text(column.values)
    if all(_is_plain(chunk, b"") for chunk in names.chunks):
        return column
    return replace(column, values=pc.if_else(pc.match_substring_regex(names, pattern), joined("<", names, ">"), names))


def _is_plain(texts: pa.Array, special: bytes) -> bool:
    """Whether all cells begin and end harmlessly, and hold none of these bytes. Ten times faster than a pattern."""
    data = text_bytes(texts)
    lengths = pc.binary_length(texts).fill_null(0).to_numpy()
    if not lengths.all() or lengths.sum() != len(data) or any(byte in data for byte in special):
        return False
    ends, codes = np.cumsum(lengths), np.frombuffer(data, np.uint8)
    return bool(_HARMLESS[codes[ends - lengths]].all() and _HARMLESS[codes[ends - 1]].all())


def _batches(columns: list[Column]) -> Iterator[list[Column]]:
    for start in range(0, len(columns[0].values) if columns else 0, _BATCH_ROWS):
        rows = slice(start, start + _BATCH_ROWS)
        yield [Column(c.name, c.values[rows], None if c.is_number is None else c.is_number[rows]) for c in columns]


def _exact_text(values: pa.ChunkedArray) -> pa.Array:
    """Floats keep every digit, and a point that shows them to be floats."""
    if not pa.types.is_floating(values.type):
        return as_text(values).combine_chunks()
    encoded = pc.dictionary_encode(values.combine_chunks())
    texts = encoded.dictionary.cast(TEXT)
    whole = pc.ascii_is_decimal(pc.ascii_ltrim(texts, "-"))
    return pc.if_else(whole, joined(texts, ".0"), texts).take(encoded.indices)


def _rewritten(texts: pa.Array, pattern: str, rewrite: Callable[[str], str]) -> pa.Array:
    """`rewrite` applied to the few cells that match."""
    matching = pc.match_substring_regex(texts, pattern).fill_null(False)
    if not pc.any(matching).as_py():
        return texts
    encoded = pc.dictionary_encode(texts.filter(matching))
    new = pa.array([rewrite(text) for text in encoded.dictionary.to_pylist()], TEXT)
    return pc.replace_with_mask(texts, matching, new.take(encoded.indices))


def _delimited(columns: list[Column], separator: str) -> Iterator[bytes]:
    def quoted(texts: pa.Array) -> pa.Array:
        if _is_plain(texts, f'"\r\n{separator}'.encode()):
            return texts
        needs_quotes = pc.match_substring_regex(texts, rf'["\r\n{separator}]|^[#\s\pZ\pC]|[\s\pZ\pC]$')
        return pc.if_else(needs_quotes, joined('"', pc.replace_substring(texts, '"', '""'), '"'), texts)

    yield (separator.join(quoted(pa.array([column.name for column in columns], TEXT)).to_pylist()) + "\n").encode()
    for batch in _batches(columns):
        cells = [_exact_text(c.values) if is_numeric(c.values.type) else quoted(_exact_text(c.values)) for c in batch]
        empty = '""' if len(cells) == 1 else ""  # a blank line would not count as a row
        yield text_bytes(joined(joined(*(cell.fill_null(empty) for cell in cells), separator=separator), "\n"))


def _json_values(column: Column) -> pa.Array:
    kind, texts = column.values.type, _exact_text(column.values)
    if pa.types.is_floating(kind):
        texts = pc.if_else(pc.is_finite(column.values.combine_chunks()), texts, None)
    elif not (is_numeric(kind) or pa.types.is_boolean(kind) or pa.types.is_nested(kind)):
        escaped = texts
        if not _is_plain(texts, _JSON_SPECIAL):
            escaped = _rewritten(texts, r'["\\\x00-\x1f]', lambda text: json.dumps(text, ensure_ascii=False)[1:-1])
        strings = joined('"', escaped, '"')
        texts = strings if column.is_number is None else pc.if_else(pa.array(column.is_number), texts, strings)
    return texts.fill_null("null")


def _json_objects(columns: list[Column], ending: str) -> Iterator[bytes]:
    for batch in _batches(columns):
        parts: list[Any] = []
        for column in batch:
            parts += [f"{', ' if parts else '{'}{json.dumps(column.name, ensure_ascii=False)}: ", _json_values(column)]
        yield text_bytes(joined(*parts, "}" + ending))


def _json_list(columns: list[Column]) -> Iterator[bytes]:
    opening = b"[\n"
    for block in _json_objects(columns, ",\n"):
        yield opening + block[:-2]
        opening = b",\n"
    yield b"[]\n" if opening == b"[\n" else b"\n]\n"


def _aligned(columns: list[Column]) -> Iterator[bytes]:
    methods = [as_text(column.values) for column in columns if column.name == "method"]
    if methods and mask_of(pc.equal(methods[0], "exact")).all():
        columns = [column for column in columns if column.name not in _CERTAINTY]
    if not columns:
        return
    padded = []
    for column in columns:
        texts = pa.concat_arrays([pa.array([column.name], TEXT), _readable(column).fill_null("")])
        texts = _rewritten(texts, r"[\p{Cc}\p{Zl}\p{Zp}\x{202a}-\x{202e}\x{2066}-\x{2069}]", _escaped)
        widths = _widths(texts)
        padding = pc.binary_repeat(pa.scalar(" ", TEXT), pa.array(widths.max() - widths))
        padded.append(joined(padding, texts) if is_numeric(column.values.type) else joined(texts, padding))
    for start in range(0, len(padded[0]), _BATCH_ROWS):
        lines = joined(*(cells[start : start + _BATCH_ROWS] for cells in padded), separator="  ")
        yield text_bytes(joined(pc.ascii_rtrim(lines, " "), "\n"))


def _readable(column: Column) -> pa.Array:
    # A float in a variable's column is a value, and is shown whole.
    if not pa.types.is_floating(column.values.type) or column.name[:1].isupper():
        return _exact_text(column.values)
    encoded = pc.dictionary_encode(column.values.combine_chunks())
    texts = [_six_digits(value, column.name in _PROBABILITIES) for value in encoded.dictionary.to_pylist()]
    return pa.array(texts, TEXT).take(encoded.indices)


def _six_digits(value: float, is_probability: bool) -> str:
    text = f"{value:.6g}" if abs(value) < 1e5 or abs(value) > 1e15 else f"{value:.0f}"
    # Nearly certain must not look certain.
    return f"{value:.12g}" if is_probability and text == "1" else text


def _escaped(text: str) -> str:
    return re.sub(r"[^ -~]", lambda found: found[0] if found[0].isprintable() else ascii(found[0])[1:-1], text)


def _widths(texts: pa.Array) -> Any:
    """Columns on a terminal: two for an East Asian character, none for a combining accent."""
    widths = pc.utf8_length(texts).to_numpy().copy()
    unusual = pc.match_substring_regex(texts, r"[^\x00-\x{2ff}]")
    encoded = pc.dictionary_encode(texts.filter(unusual))
    measured = [sum(map(_character_width, text)) for text in encoded.dictionary.to_pylist()]
    widths[mask_of(unusual)] = np.array(measured, np.int64)[encoded.indices.to_numpy()]
    return widths


def _character_width(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def _write_parquet(columns: list[Column], path: Path) -> None:
    import pyarrow.parquet as pq

    # Integers beside floats are held as text, since other formats keep them apart.
    values = [
        c.values.cast(pa.float64()) if c.is_number is not None and c.is_number.all() else c.values for c in columns
    ]
    pq.write_table(pa.table(values, names=[column.name for column in columns]), path)


TEXT_WRITERS: dict[str, Callable[[list[Column]], Iterator[bytes]]] = {
    "table": _aligned,
    "csv": partial(_delimited, separator=","),
    "tsv": partial(_delimited, separator="\t"),
    "json": _json_list,
    "jsonl": partial(_json_objects, ending="\n"),
}
FILE_WRITERS: dict[str, Callable[[list[Column], Path], None]] = {"parquet": _write_parquet, "xlsx": write_workbook}
