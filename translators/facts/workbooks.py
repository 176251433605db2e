"""Excel workbooks, in and out."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from coalesce.errors import InputError, Place, import_extra, notify
from translators.facts.building import SAMPLE_ROWS, Sheet
from translators.facts.cells import Column, as_text, is_numeric, shown, text_column, text_of
from translators.facts.contents import is_value
from translators.facts.grid import MAX_COLUMNS, TOO_WIDE, Frame, filled_width, find_frame
from translators.facts.layout import names_a_triple
from translators.options import ReadOptions
from translators.text import MAX_EXPANSION, largest_unpacked

MAX_ROWS = 1_048_576
MAX_CELL_LENGTH = 32_767
# XML cannot hold these characters, so the format spells them _x000D_, and a literal _x000D_ with _x005F_ in front.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|005[Ff]|[Ff]{3}[EFef])_")

Numbered = list[tuple[int, list[str]]]


def read_workbook(data: bytes, name: str, options: ReadOptions) -> list[Sheet]:
    """The visible worksheets that are plainly tables of facts, or else the first that may be one."""
    tables = []
    worksheets = {title: rows for title, rows in _worksheets(data, name).items() if rows}
    for title, rows in worksheets.items():
        if frame := find_frame([cells for _, cells in rows[:SAMPLE_ROWS]], options):
            tables.append((_likeness(frame, rows, options), title, frame))
    if not tables:
        if worksheets:
            raise InputError("no worksheet has three columns, for a subject, a relation and an object", Place(name))
        return []
    best = max(likeness for likeness, _, _ in tables)
    chosen = {title: frame for likeness, title, frame in tables if likeness == best}
    chosen = chosen if best >= 2 else dict([next(iter(chosen.items()))])
    if len(worksheets) > 1:
        skipped = ", ".join(shown(title) for title in worksheets if title not in chosen)
        notify(
            f"read the facts on {', '.join(map(shown, chosen))}" + (skipped and f", and skipped {skipped}"), Place(name)
        )
    return [
        _sheet(worksheets[title], frame, name if len(chosen) == 1 else f"{name}[{title}]")
        for title, frame in chosen.items()
    ]


def _likeness(frame: Frame, rows: Numbered, options: ReadOptions) -> int:
    if frame.headings is not None:
        return 3 if names_a_triple(frame.headings, options) else 1
    cells = rows[frame.start][1]
    return 2 if any(cells[3:]) and all(map(is_value, cells[3:6])) else 0


def _sheet(rows: Numbered, frame: Frame, name: str) -> Sheet:
    if frame.headings is None and frame.start:
        notify("skipped what stands above the table as a title", Place(name, rows[0][0]))
    rows = [(line, cells) for line, cells in rows[frame.start :] if cells != frame.headings]
    headings = frame.headings or [""] * frame.width
    columns = [Column(heading, text_column([cells[at] for _, cells in rows])) for at, heading in enumerate(headings)]
    return Sheet(name, columns, np.array([line for line, _ in rows], np.int32), frame.headings is not None)


def _worksheets(data: bytes, name: str) -> dict[str, Numbered]:
    openpyxl = import_extra("openpyxl", "xlsx", "Reading a workbook")
    try:
        has_formulas = _has_formulas(data, name)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that we do not need
            values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
            return {
                sheet.title: _rectangle(list(_rows(sheet, formulas[sheet.title] if formulas else None, name)))
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile, XML and its own checks through
        raise InputError(f"this zip file is not an xlsx workbook, or is damaged: {error}", Place(name)) from None


def _has_formulas(data: bytes, name: str) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > largest_unpacked(data):
            raise InputError(f"it unpacks to over {MAX_EXPANSION} times its size", Place(name))
        worksheets = [part for part in archive.namelist() if "worksheets/" in part]
        return any(re.search(rb"<(\w+:)?f[ >]", archive.read(part)) for part in worksheets)


def _rows(sheet: Any, formulas: Any, name: str) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some writers state them wrongly
    if formulas:
        formulas.reset_dimensions()
    written = formulas.iter_rows() if formulas else None
    for line, row in enumerate(sheet.iter_rows(), 1):
        for cell, source in zip(row, next(written) if written else (), strict=False):
            if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                raise InputError(
                    f"the formula in {source.coordinate} has no saved value: open the workbook and save it",
                    Place(name, line),
                )
        cells = [_cell_text(cell) for cell in row]
        if filled_width(cells) > MAX_COLUMNS:
            raise InputError(TOO_WIDE, Place(name, line))
        if any(cells):
            yield line, cells[: filled_width(cells)]


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value.strip())
    if isinstance(value, bool):
        return str(value).upper()
    text = text_of(value) or ""
    if text and re.fullmatch("00+", cell.number_format or "") and text.isdigit():
        return text.zfill(len(cell.number_format))  # shown as 007
    return text


def _rectangle(rows: Numbered) -> Numbered:
    """Rows of one width, without the empty columns to the left of the table."""
    wide = [cells for _, cells in rows if sum(map(bool, cells)) >= 3]
    margin = min((next(at for at, cell in enumerate(cells) if cell) for cells in wide), default=0)
    width = max((len(cells) for _, cells in rows), default=0)
    return [(line, (cells + [""] * (width - len(cells)))[margin:]) for line, cells in rows]


def write_workbook(columns: list[Column], path: Path) -> None:
    openpyxl = import_extra("openpyxl", "xlsx", "Writing a workbook")
    if columns and len(columns[0].values) >= MAX_ROWS:
        raise InputError(
            f"a worksheet holds {MAX_ROWS - 1:,} rows, not {len(columns[0].values):,}: write CSV or Parquet"
        )
    contents = [[_spelled(column.name, False), *_contents(column)] for column in columns]
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("plp")
    sheet.freeze_panes = "A2"

    def cell(content: tuple[str, str] | None) -> Any:
        if content is None:
            return None
        made = openpyxl.cell.WriteOnlyCell(sheet, content[0])
        # Setting the type keeps `=1+1` text, and keeps the 17th digit of a number.
        made.data_type = content[1]
        return made

    for row in zip(*contents, strict=True):
        sheet.append([cell(content) for content in row])
    book.save(path)


def _contents(column: Column) -> list[tuple[str, str] | None]:
    numeric = (
        np.full(len(column.values), is_numeric(column.values.type)) if column.is_number is None else column.is_number
    )
    return [
        None if text is None else _spelled(text, number)
        for text, number in zip(as_text(column.values).to_pylist(), numeric, strict=True)
    ]


def _spelled(text: str, is_number: bool) -> tuple[str, str]:
    """A cell's text and its type. Excel would round an integer of more than 15 digits."""
    if is_number and not re.fullmatch(r"-?(\d{16,}|inf)", text):
        return text, "n"
    spelled = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if len(spelled) > MAX_CELL_LENGTH:
        raise InputError(
            f"{shown(text)} is longer than the {MAX_CELL_LENGTH:,} characters of a cell: write CSV or Parquet"
        )
    return spelled, "s"
