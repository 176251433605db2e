"""The fact table: columns of integers, with the names kept once each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Floats, Ints
from coalesce.errors import Place
from coalesce.timeline import DENSE_STEP, FUTURE, PAST, Timeline, common_timeline, is_known, moved_to

COLUMNS = ("subject", "relation", "object", "begin", "end", "probability")
BOUNDS = ("[]", "[)", "(]", "()")


@dataclass(frozen=True, slots=True)
class MalformedRow:
    """A row that cannot be a fact, with its cells as they were written."""

    cells: tuple[str, str, str, str, str, str]  # in the order of COLUMNS
    place: Place
    cause: str


@dataclass(frozen=True)
class FactTable:
    """Facts, one a row. A fact without a time runs from PAST to FUTURE."""

    entities: pa.Array  # distinct strings, in no particular order
    relations: tuple[str, ...]
    subject: Ints  # positions in `entities`
    relation: Ints  # positions in `relations`
    object: Ints
    begin: Ints  # ticks of `timeline`
    end: Ints
    probability: Floats
    timeline: Timeline
    files: tuple[str, ...]
    file: Ints  # positions in `files`
    line: Ints  # 0 where the source has no lines
    extras: pa.Table | None = None  # the input's other columns, row for row
    malformed: tuple[MalformedRow, ...] = ()

    @staticmethod
    def from_names(
        subjects: Any,
        relations: Any,
        objects: Any,
        begin: Any,
        end: Any,
        probability: Any,
        timeline: Timeline = Timeline(),  # noqa: B008 (frozen)
        file: str = "<facts>",
        line: Any = None,
    ) -> "FactTable":
        """A table from three columns of strings (lists or Arrow arrays) and three of numbers."""
        size = len(subjects)
        entities, codes = _encode([subjects, objects])
        relation_names, relation_codes = _encode([relations])
        return FactTable(
            entities=entities,
            relations=tuple(relation_names.to_pylist()),
            subject=codes[:size],
            relation=relation_codes,
            object=codes[size:],
            begin=np.asarray(begin, np.int64),
            end=np.asarray(end, np.int64),
            probability=np.asarray(probability, np.float64),
            timeline=timeline,
            files=(file,),
            file=np.zeros(size, np.int32),
            line=np.arange(1, size + 1, dtype=np.int32) if line is None else np.asarray(line, np.int32),
        )

    @staticmethod
    def empty() -> "FactTable":
        return FactTable.from_names([], [], [], [], [], [])

    def __len__(self) -> int:
        return len(self.subject)

    def place(self, row: int) -> Place:
        return Place(self.files[self.file[row]], int(self.line[row]))

    def dated_relations(self) -> set[str]:
        """The relations of which some fact has a time."""
        dated = np.bincount(self.relation[(self.begin > PAST) | (self.end < FUTURE)])
        return {self.relations[code] for code in np.flatnonzero(dated)}

    def take(self, rows: Ints) -> "FactTable":
        """These rows, with the same names and codes."""
        columns = {name: getattr(self, name)[rows] for name in (*COLUMNS, "file", "line")}
        return replace(self, **columns, extras=None if self.extras is None else self.extras.take(rows))

    def on(self, timeline: Timeline) -> "FactTable":
        """The same facts on a finer or coarser timeline."""
        begin = moved_to(timeline, self.timeline, self.begin, last=False)
        end = moved_to(timeline, self.timeline, self.end, last=True)
        return replace(self, begin=begin, end=end, timeline=timeline)

    def to_arrow(self, *, with_extras: bool = False) -> pa.Table:
        """The six columns as users see them."""
        columns = [
            self.entities.take(self.subject),
            pa.array(self.relations, pa.large_string()).take(self.relation),
            self.entities.take(self.object),
            time_column(self.begin, self.timeline),
            time_column(self.end, self.timeline),
            pa.array(self.probability),
        ]
        names = list(COLUMNS)
        if self.timeline.dense:
            columns.insert(-1, bounds_column(self.begin, self.end))
            names.insert(-1, "bounds")
        if with_extras and self.extras is not None:
            columns += self.extras.columns
            names += self.extras.column_names
        return pa.table(columns, names=names)


def time_column(ticks: Ints, timeline: Timeline) -> pa.Array:
    """Ticks as users see them: numbers or ISO dates, and null for an open end."""
    if timeline.dense and not timeline.has_dates:
        steps = (ticks + 1) // DENSE_STEP
        return pa.array(steps / timeline.scale if timeline.scale > 1 else steps, mask=~is_known(ticks))
    if not timeline.has_dates:
        return pa.array(ticks, pa.int64(), mask=~is_known(ticks))
    encoded = pc.dictionary_encode(pa.array(ticks, pa.int64()))
    texts = [timeline.format(tick) for tick in encoded.dictionary.to_pylist()]
    return pa.array(texts, pa.large_string()).take(encoded.indices)


def bounds_column(begin: Ints, end: Ints) -> pa.Array:
    """On a dense timeline, the brackets of each interval, such as `[)`."""
    left, right = ((ticks % DENSE_STEP != 0) | ~is_known(ticks) for ticks in (begin, end))
    return pa.array(BOUNDS, pa.large_string()).take(2 * left + right)


def concatenate(tables: Sequence[FactTable], timeline: Timeline | None = None) -> FactTable:
    """All rows in order, on the given timeline or else the finest among them."""
    timeline = timeline or common_timeline([table.timeline for table in tables])
    parts = [table.on(timeline) for table in tables or [FactTable.empty()]]
    if len(parts) == 1:
        return parts[0]

    def joined(column: str) -> Any:
        return np.concatenate([getattr(part, column) for part in parts])

    def recoded(column: str, names: str, codes: Ints) -> Ints:
        starts = np.cumsum([0] + [len(getattr(part, names)) for part in parts[:-1]])
        found: Ints = codes[joined(column) + np.repeat(starts, [len(part) for part in parts])]
        return found

    entities, entity_codes = _encode([part.entities for part in parts])
    relations, relation_codes = _encode([part.relations for part in parts])
    files = tuple(name for part in parts for name in part.files)
    return FactTable(
        entities=entities,
        relations=tuple(relations.to_pylist()),
        subject=recoded("subject", "entities", entity_codes),
        relation=recoded("relation", "relations", relation_codes),
        object=recoded("object", "entities", entity_codes),
        begin=joined("begin"),
        end=joined("end"),
        probability=joined("probability"),
        timeline=timeline,
        files=files,
        file=recoded("file", "files", np.arange(len(files), dtype=np.int32)),
        line=joined("line"),
        extras=_concatenate_extras(parts),
        malformed=tuple(row for part in parts for row in part.malformed),
    )


def _concatenate_extras(parts: Sequence[FactTable]) -> pa.Table | None:
    tables = [part.extras for part in parts if part.extras is not None]
    columns = {}
    for name in dict.fromkeys(name for table in tables for name in table.column_names):
        types = {table[name].type for table in tables if name in table.column_names}
        kind = types.pop() if len(types) == 1 else pa.large_string()
        chunks: list[pa.Array] = []
        for part in parts:
            present = part.extras is not None and name in part.extras.column_names
            chunks += part.extras[name].cast(kind).chunks if part.extras and present else [pa.nulls(len(part), kind)]
        columns[name] = pa.chunked_array(chunks, kind)
    return pa.table(columns) if columns else None


def _encode(columns: Sequence[Any]) -> tuple[pa.Array, Ints]:
    """The distinct strings of all the columns, and each cell's position among them."""
    chunks: list[pa.Array] = []
    for column in columns:
        if isinstance(column, pa.ChunkedArray | pa.Array):
            text = column.cast(pa.large_string())
            chunks += text.chunks if isinstance(text, pa.ChunkedArray) else [text]
        else:
            chunks.append(pa.array(column, pa.large_string()))
    encoded = pc.dictionary_encode(pa.chunked_array(chunks, pa.large_string()))
    if not len(encoded):
        return pa.array([], pa.large_string()), np.zeros(0, np.int32)
    return encoded.chunks[-1].dictionary, np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])
