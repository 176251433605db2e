"""From columns of cells to a fact table, with the rows that cannot be facts set aside."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Ints
from coalesce.errors import Place
from coalesce.facts import COLUMNS, FactTable, MalformedRow
from coalesce.timeline import FUTURE, PAST, Timeline
from translators.facts.alternatives import with_alternatives
from translators.facts.cells import TEXT, Column, as_text, distinct_cells, text_column, without_brackets
from translators.facts.contents import FILLERS, Layout
from translators.facts.layout import find_layout
from translators.facts.lookalikes import warn_of_lookalikes
from translators.facts.malformed import report
from translators.facts.probabilities import read_probabilities, warn_of_large_weights
from translators.facts.times import Times, read_times
from translators.options import ReadOptions

SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Sheet:
    """The rows of a source, before anything is known of their meaning."""

    name: str
    columns: list[Column]
    line: Ints
    has_header: bool = True
    faults: dict[int, str] = field(default_factory=dict)  # rows already known to be damaged

    def place(self, row: int) -> Place:
        return Place(self.name, int(self.line[row]))

    def sample(self) -> list[tuple[str, ...]]:
        """The first rows and some from all over, as text."""
        size = len(self.line)
        rows = sorted({*range(min(size, SAMPLE_ROWS // 2)), *range(0, size, size // (SAMPLE_ROWS // 2) + 1)})
        sound = [row for row in rows if row not in self.faults] or rows
        texts = [as_text(_picked(column.values, sound)).fill_null("").to_pylist() for column in self.columns]
        return list(zip(*texts, strict=True))


def _picked(values: pa.ChunkedArray, rows: list[int]) -> pa.ChunkedArray:
    if len(values) < 100_000:
        return values.take(pa.array(rows, pa.int64()))
    # `take` would first copy all the chunks into one.
    return pa.chunked_array([chunk for row in rows for chunk in values[row : row + 1].chunks])


def sheet_of(name: str, rows: Sequence[Sequence[str | None]], line: Sequence[int], faults: dict[int, str]) -> Sheet:
    """For readers that find the six cells of each fact themselves."""
    columns = [Column(role, text_column([row[at] for row in rows])) for at, role in enumerate(COLUMNS)]
    return Sheet(name, columns, np.array(line, np.int32), faults=faults)


def to_facts(sheet: Sheet, options: ReadOptions) -> FactTable:
    facts = build(sheet, layout_of(sheet, options), options)
    report(facts, sheet.name, options)
    warn_of_lookalikes(facts.entities, sheet.name)
    warn_of_lookalikes(pa.array(facts.relations, TEXT), sheet.name)
    return facts


def layout_of(sheet: Sheet, options: ReadOptions) -> Layout:
    headings = [column.name for column in sheet.columns] if sheet.has_header else None
    return find_layout(headings, sheet.sample(), options, Place(sheet.name))


def build(sheet: Sheet, layout: Layout, options: ReadOptions) -> FactTable:
    size = len(sheet.line)
    if sheet.has_header:
        sheet = replace(sheet, columns=with_alternatives(sheet.columns, layout, options, Place(sheet.name)))
    cells = {role: sheet.columns[at].values for role, at in layout.items()}
    with ThreadPoolExecutor(1) as beside:  # numbering the entities takes longer than all the rest
        numbering = beside.submit(_names, cells["subject"], cells["object"])
        relations, relation_codes, unrelated = _names(cells["relation"])
        times = _times(sheet, cells, options)
        entities, entity_codes, unnamed = numbering.result()
    faults: dict[int, str] = {}
    probability = np.full(size, float(options.default_probability))
    if "probability" in cells:
        percent = bool(re.search(r"%|percent", sheet.columns[layout["probability"]].name.lower()))
        probability, faults = read_probabilities(cells["probability"], options, percent=percent)
        if options.log_odds:
            warn_of_large_weights(probability, sheet.place)
    faults |= times.faults
    faults |= dict.fromkeys(unrelated.tolist(), "it has no relation")
    faults |= {at % size: f"it has no {'object' if at >= size else 'subject'}" for at in unnamed[::-1].tolist()}
    faults |= sheet.faults
    facts = FactTable(
        entities=entities,
        relations=tuple(relations.to_pylist()),
        subject=entity_codes[:size],
        relation=relation_codes,
        object=entity_codes[size:],
        begin=times.begin,
        end=times.end,
        probability=probability,
        timeline=times.timeline,
        files=(sheet.name,),
        file=np.zeros(size, np.int32),
        line=sheet.line.astype(np.int32, copy=False),
        extras=_extras(sheet, layout),
    )
    if not faults:
        return facts
    kept = _without_unused_names(facts.take(np.delete(np.arange(size), list(faults))))
    return replace(kept, malformed=_malformed(sheet, cells, faults))


def _names(*columns: pa.ChunkedArray) -> tuple[pa.Array, Ints, Ints]:
    """The distinct names, each cell's position among them, and the cells that are empty."""
    written, codes = distinct_cells(*columns)
    empty = np.flatnonzero(codes == pc.index(written, "").as_py())
    names = without_brackets(written)
    if names is not written:
        names, merged = distinct_cells(pa.chunked_array([names]))
        codes = merged[codes]
    return names, codes, empty


def _times(sheet: Sheet, cells: dict[str, pa.ChunkedArray], options: ReadOptions) -> Times:
    columns = [cells[role] for role in ("time", "begin", "end") if role in cells]
    size = len(sheet.line)
    if not (columns and size):
        return Times(np.full(size, PAST, np.int64), np.full(size, FUTURE, np.int64), Timeline(), {})
    if sheet.faults:  # their cells may be in the wrong columns, and must decide nothing
        damaged = np.zeros(size, np.bool_)
        damaged[list(sheet.faults)] = True
        columns = [pc.if_else(pa.array(damaged), None, column) for column in columns]
    bounds = _bounds(sheet)
    if bounds or options.timeline == "dense":
        from translators.facts.dense_tables import read_dense_times

        return read_dense_times(columns, bounds.values if bounds else None, options, sheet.place)
    return read_times(columns[0], columns[1] if len(columns) > 1 else None, options, sheet.place)


def _bounds(sheet: Sheet) -> Column | None:
    """The column of brackets, such as `[)`, which makes the timeline dense."""
    for column in sheet.columns:
        if column.name.strip().casefold() == "bounds":
            from translators.facts.dense_tables import has_bounds

            return column if has_bounds(column.values) else None
    return None


def _extras(sheet: Sheet, layout: Layout) -> pa.Table | None:
    extras: dict[str, pa.ChunkedArray] = {}
    for at, column in enumerate(sheet.columns):
        unnamed = not (sheet.has_header and column.name)
        if at in layout.values() or (unnamed and _is_padding(column.values)):
            continue
        name = f"column{at + 1}" if unnamed else column.name
        while name in extras or name.casefold() in COLUMNS:
            name += f"_{at + 1}"
        if column is not _bounds(sheet):
            extras[name] = column.values
    return pa.table(extras) if extras else None


def _is_padding(values: pa.ChunkedArray) -> bool:
    return pc.unique(as_text(values).fill_null(""))[:2].to_pylist() in [[], [""], *([filler] for filler in FILLERS)]


def _without_unused_names(facts: FactTable) -> FactTable:
    def used(size: int, *columns: Ints) -> tuple[Ints, Ints]:
        present = np.zeros(size, np.bool_)
        for column in columns:
            present[column] = True
        return np.flatnonzero(present), (np.cumsum(present) - 1).astype(np.int32)

    entities, entity_codes = used(len(facts.entities), facts.subject, facts.object)
    relations, relation_codes = used(len(facts.relations), facts.relation)
    return replace(
        facts,
        entities=facts.entities.take(entities),
        relations=tuple(facts.relations[code] for code in relations),
        subject=entity_codes[facts.subject],
        relation=relation_codes[facts.relation],
        object=entity_codes[facts.object],
    )


def _malformed(sheet: Sheet, cells: dict[str, pa.ChunkedArray], faults: dict[int, str]) -> tuple[MalformedRow, ...]:
    rows = sorted(faults)
    written = []
    for role in COLUMNS:
        column = cells.get(role, cells.get("time") if role in ("begin", "end") else None)
        texts = text_column([""] * len(rows)) if column is None else as_text(column.take(rows)).fill_null("")
        written.append(without_brackets(texts).to_pylist())
    return tuple(
        MalformedRow(row_cells, sheet.place(row), faults[row])
        for row, row_cells in zip(rows, zip(*written, strict=True), strict=True)
    )
