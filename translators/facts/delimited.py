"""CSV, TSV and their kin. Arrow reads the regular lines, and only the odd ones are split here."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from coalesce.arrays import Bools, Ints
from coalesce.errors import InputError, Place, counted, notify
from translators.facts.building import SAMPLE_ROWS, Sheet
from translators.facts.cells import TEXT, Column, mask_of, text_bytes, text_column
from translators.facts.grid import MAX_COLUMNS, TOO_WIDE, Frame, filled_width, find_frame, widest
from translators.facts.sniffing import best_splitter, first_rows
from translators.facts.splitting import PADDING, Lines, Splitter, is_comment
from translators.options import ReadOptions
from translators.text import MAX_LINE_BYTES

_MARKUP = re.compile(rb"\s*<(?:!doctype\s|html[\s>]|\?xml\s)", re.IGNORECASE)
_DECLARED = re.compile(rb'"?sep=([^\w"\r\n])"?[^\w\r\n]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(data: bytes, name: str, options: ReadOptions, separator: str | None = None) -> Sheet | None:
    """None if the text holds nothing but blank lines and comments."""
    if _MARKUP.match(data):
        raise InputError("this is HTML or XML, which plp does not read; for RDF, use Turtle", Place(name))
    lines = Lines.of(data, name)
    declared = _DECLARED.match(data)
    if declared and declared[1].isascii():
        separator = declared[1].decode()
    splitter = Splitter(lines, separator) if separator else best_splitter(lines, options)
    head = first_rows(splitter, options, SAMPLE_ROWS, start=1 if declared else 0)
    if not head:
        return None
    frame = find_frame([cells for _, cells in head], options)
    if frame is None:
        raise InputError(
            "this is neither a table of facts nor a file of rules that plp knows. A fact needs a subject, "
            "a relation and an object, between commas, semicolons or tabs; --from names the format",
            Place(name, head[0][0] + 1),
        )
    if frame.width > MAX_COLUMNS:
        raise InputError(TOO_WIDE, Place(name))
    start = head[frame.start][0] if frame.headings is None else splitter.record(head[frame.start - 1][0])[1]
    if frame.headings is None and frame.start:
        notify(f"skipped {counted(frame.start, 'line')} above the table as a title", Place(name, head[0][0] + 1))
    return _read_rows(splitter, start, frame, name)


def _regular_lines(splitter: Splitter, width: int) -> Bools:
    """The lines that have all their cells, and quotes only where Arrow reads them as we do."""
    lines, separator = splitter.lines.array(), splitter.separator
    if b'"' in splitter.lines.data or separator == " ":
        pad, between = splitter.padding, re.escape(separator) if separator not in " \t" else separator
        solid = f'(?:[^"{PADDING}\\r\\n]|"")'
        bare = f'[{pad}]*(?:[^"{pad}{between}\\r\\n][^{between}\\r\\n]*)?' if separator != " " else '[^"\\s][^\\s]*'
        cell = f'(?:"(?:{solid}(?:(?:[^"\\r\\n]|"")*{solid})?)?"|{bare})'
        if width > 100:
            return np.zeros(len(lines), np.bool_)
        regular = mask_of(pc.match_substring_regex(lines, f"^{cell}(?:{between}{cell}){{{width - 1}}}[\\r\\n]*$"))
    else:
        regular = mask_of(pc.equal(pc.count_substring(lines, separator), width - 1))
    first_bytes = splitter.lines.first_bytes
    regular[(first_bytes == ord("#")) | (first_bytes == 0xEF)] = False  # Arrow would take U+FEFF for a mark
    return regular


@dataclass
class _OddRows:
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)  # by line
    short: list[int] = field(default_factory=list)


def _split_odd_lines(splitter: Splitter, regular: Bools, start: int, width: int) -> _OddRows:
    """Also takes out of `regular` the lines that prove to be inside a quoted cell."""
    odd, after = _OddRows(), start
    for at in (np.flatnonzero((splitter.lines.is_filled & ~regular)[start:]) + start).tolist():
        if at < after:
            continue
        cells, after = splitter.record(at)
        regular[at:after] = False
        if not any(cells) or is_comment(splitter.lines[at], cells):
            continue
        if filled_width(cells) > width:
            odd.faults[at] = (
                f"it has {len(cells)} cells, not {width}: a cell that holds {splitter.separator!r} needs quotes"
            )
        elif 3 <= len(cells) < width:
            odd.short.append(at)
        odd.rows.append(cells + [""] * (width - len(cells)))
        odd.lines.append(at)
    return odd


def _parse_regular(splitter: Splitter, regular: Bools, width: int) -> list[pa.ChunkedArray]:
    kept = np.flatnonzero(regular)
    if not len(kept):
        return [text_column([])] * width
    if kept[-1] - kept[0] + 1 == len(kept):
        offsets = splitter.lines.offsets
        data = pa.py_buffer(splitter.lines.data)[offsets[kept[0]] : offsets[kept[-1] + 1]]
    else:
        data = pa.py_buffer(text_bytes(splitter.lines.array().filter(pa.array(regular))))
    names = [str(at) for at in range(width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(column_names=names, block_size=4 * MAX_LINE_BYTES, use_threads=len(kept) > 100_000),
        pyarrow.csv.ParseOptions(delimiter=splitter.separator),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
    )
    present = "".join(space for space in splitter.padding if space.encode()[:1] in splitter.lines.data)
    return [pc.utf8_trim(column, present) if present else column for column in table.columns]


def _read_rows(splitter: Splitter, start: int, frame: Frame, name: str) -> Sheet:
    regular = _regular_lines(splitter, frame.width)
    regular[:start] = False
    odd = _split_odd_lines(splitter, regular, start, frame.width)
    if frame.headings is None and (width := widest(odd.rows, frame.width)) > frame.width:
        return _read_rows(splitter, start, replace(frame, width=width), name)
    columns, line = _parse_regular(splitter, regular, frame.width), np.flatnonzero(regular)
    if odd.rows:
        line = np.concatenate([line, odd.lines])
        order = np.argsort(line, kind="stable")
        line = line[order]
        for at, column in enumerate(columns):
            extra = text_column([row[at] for row in odd.rows])
            columns[at] = pa.chunked_array(column.chunks + extra.chunks, TEXT).take(order)
    if len(blank := _rows_to_skip(columns, frame.headings)):
        kept = np.ones(len(line), np.bool_)
        kept[blank] = False
        columns, line = [column.filter(pa.array(kept)) for column in columns], line[kept]
    if odd.short:
        notify(
            f"{counted(len(odd.short), 'row has', 'rows have')} fewer than {frame.width} cells; "
            "the missing ones count as empty",
            Place(name, odd.short[0] + 1),
        )
    faults = {
        int(np.searchsorted(line, at)): cause
        for at, cause in odd.faults.items()
        if at in line[np.searchsorted(line, at) :][:1]
    }
    headings = frame.headings or [""] * frame.width
    return Sheet(name, list(map(Column, headings, columns)), line + 1, frame.headings is not None, faults)


def _rows_to_skip(columns: list[pa.ChunkedArray], headings: list[str] | None) -> Ints:
    """Rows of empty cells, and the header again where files were joined."""
    found = []
    for texts in ([""] * len(columns), *([headings] if headings else [])):
        alike = np.ones(len(columns[0]), np.bool_)
        for column, text in zip(columns, texts, strict=True):
            if not (alike := alike & mask_of(pc.equal(column, text))).any():
                break
        found.append(np.flatnonzero(alike))
    return np.concatenate(found)
