"""JSON and JSON Lines: a list of row objects, or of rows, or one of the other shapes that pandas writes."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.errors import InputError, Place
from translators.facts import wikidata
from translators.facts.building import Sheet
from translators.facts.cells import TEXT, Column, columns_of, joined, mask_of, text_bytes, text_column, text_of
from translators.facts.grid import MAX_COLUMNS, TOO_WIDE
from translators.facts.layout import is_header
from translators.facts.splitting import Lines
from translators.options import ReadOptions
from translators.text import line_offsets, unix_text

Records = list[tuple[int, Any]]  # each with its line

_REMARK = rb"(?://|```)[^\r\n]*+"  # a comment, or the fence of a code block that the JSON was copied with
_START = re.compile(rb'(?:\s|%b)*+(?:\[\s*(?:\]\s*\Z|[\[{"]|-?\d+\s*,\s*["\d])|\{\s*["}])' % _REMARK)
_SPACE = re.compile(rf"(?:\s|{_REMARK.decode()})*+")
_WORTH_ARROW = 1_000_000


def is_json(head: bytes) -> bool:
    return _START.match(head) is not None


def read_json(data: bytes, name: str, options: ReadOptions) -> Sheet | None:
    if len(data) > _WORTH_ARROW and (sheet := _read_uniform_lines(data, name)):
        return sheet
    try:
        records = _unwrapped(_records(unix_text(data)))
    except json.JSONDecodeError as error:
        place = Place(name, error.lineno, error.colno, error.doc.split("\n", error.lineno)[error.lineno - 1])
        raise InputError(f"this is not valid JSON: {error.msg}", place) from None
    except RecursionError:
        raise InputError("the JSON nests too deeply", Place(name)) from None
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits", Place(name)) from None
    if not records:
        return None
    if wikidata.is_entity(records[0][1]):
        return wikidata.read_entities([record for _, record in records], name)
    return _sheet(records, name, options)


def _records(text: str) -> Records:
    """The items of one list, or else each value of a file of several."""
    decoder = json.JSONDecoder()
    start = _skip(text, 0)
    if re.compile(r"\[\s*[\[{\]]").match(text, start):
        return list(_values(text, start + 1, decoder, closing="]"))
    return list(_values(text, start, decoder, closing=""))


def _skip(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


def _values(text: str, at: int, decoder: json.JSONDecoder, closing: str) -> Iterator[tuple[int, Any]]:
    line, counted_to = 1, 0
    while (at := _skip(text, at)) < len(text) or closing:
        if closing and text.startswith(closing, at):
            if (after := _skip(text, at + 1)) < len(text):
                raise json.JSONDecodeError("Extra data", text, after)
            return
        line, counted_to = line + text.count("\n", counted_to, at), at
        value, at = decoder.raw_decode(text, at)
        yield line, value
        at = _skip(text, at)
        at += text.startswith(",", at)


def _unwrapped(records: Records) -> Records:
    """The rows inside `{"facts": [...]}`, or inside a table that is given column by column."""
    if len(records) != 1 or not isinstance(whole := records[0][1], dict) or wikidata.is_entity(whole):
        return records
    parts = list(whole.values())
    lists = [part for part in parts if isinstance(part, list) and part and isinstance(part[0], dict | list)]
    if isinstance(whole.get("columns"), list) and len(lists) == 1 and all(isinstance(row, list) for row in lists[0]):
        rows = [dict(zip(map(str, whole["columns"]), row, strict=False)) for row in lists[0]]
    elif len(lists) == 1:
        rows = lists[0]
    elif parts and all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
        rows = [dict(zip(whole, row, strict=True)) for row in zip(*parts, strict=True)]
    elif parts and all(isinstance(part, dict) for part in parts):
        labels = dict.fromkeys(label for part in parts for label in part)
        by_column = all(label.isdigit() for label in labels)
        rows = [{key: part.get(label) for key, part in whole.items()} for label in labels] if by_column else parts
    else:
        return records if whole else []
    return list(enumerate(rows, 1))


def _sheet(records: Records, name: str, options: ReadOptions) -> Sheet:
    kind = dict if isinstance(records[0][1], dict) else list
    faults = {at: "it is not a row like the first" for at, (_, row) in enumerate(records) if not isinstance(row, kind)}
    rows = [
        row if isinstance(row, dict) else dict(enumerate(row if isinstance(row, list) else ())) for _, row in records
    ]
    keys = list(dict.fromkeys(key for at, row in enumerate(rows) if at not in faults for key in row))
    if len(keys) > MAX_COLUMNS:
        raise InputError(TOO_WIDE, Place(name))
    first = [text_of(rows[0].get(key)) or "" for key in keys]
    skipped = int(kind is list and 0 not in faults and len(first) >= 3 and is_header(first, options))
    headings = first if skipped else keys if kind is dict else [""] * len(keys)
    columns = [
        Column(str(heading), text_column([text_of(row.get(key)) for row in rows[skipped:]]))
        for heading, key in zip(headings, keys, strict=True)
    ]
    line = np.array([line for line, _ in records[skipped:]], np.int32)
    if not keys:
        raise InputError("this JSON holds no rows of facts", Place(name))
    return Sheet(
        name, columns, line, kind is dict or bool(skipped), {at - skipped: cause for at, cause in faults.items()}
    )


def _read_uniform_lines(data: bytes, name: str) -> Sheet | None:
    """Arrow's reading of a file with a flat object on each line and one type for each key. None for any other."""
    import pyarrow.json

    lines = pc.ascii_trim(Lines(data, line_offsets(data)).array(), " \t\r\n,")
    is_row = mask_of(pc.starts_with(lines, "{"))
    if "".join(lines.filter(pa.array(~is_row))[:100].to_pylist()) not in ("", "[]") or (~is_row).sum() > 100:
        return None
    rows = lines.filter(pa.array(is_row))
    try:
        first = [json.loads(row) for row in rows[:200].to_pylist()]
        if not first or wikidata.is_entity(first[0]) or len(rows) == 1:
            return None
        kinds = {key: {type(row.get(key)) for row in first} - {type(None)} for key in first[0]}
        types: list[tuple[set[type], pa.DataType]] = [({str}, TEXT), ({int}, pa.int64()), ({int, float}, pa.float64())]
        schema = pa.schema([(key, next(t for python, t in types if kind <= python)) for key, kind in kinds.items()])
        table = pyarrow.json.read_json(
            pa.BufferReader(text_bytes(joined(rows, "\n"))),
            parse_options=pyarrow.json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="error"),
        )
        table.validate(full=True)
    except (ValueError, RecursionError, StopIteration, pa.ArrowException):
        return None
    return Sheet(name, columns_of(table), np.flatnonzero(is_row) + 1) if len(table) == len(rows) else None
