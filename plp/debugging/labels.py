"""Facts as rows of a table and as text, by their numbers: the rows of the table, and then the stated facts."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Ints, offsets_of, run_starts
from coalesce.errors import Place
from coalesce.facts import COLUMNS, FactTable, bounds_column, time_column
from coalesce.names import NUMERAL
from coalesce.timeline import FUTURE, PAST, Timeline
from plp.engine import Engine
from plp.grounding.values import encode_number
from rewriting.core import Fact, Value
from rewriting.printing import KEYWORDS, quoted, show_relation, show_value

TEXT = pa.large_string()


class Labels:
    def __init__(self, engine: Engine) -> None:
        self.facts, self.stated = engine.facts, engine.stated
        self._lowered = engine.lowered

    def table(self, numbers: Ints, *, with_extras: bool = False) -> pa.Table:
        """The six columns of these sorted facts."""
        rows, stated = self._split(numbers)
        facts = self.facts if with_extras else replace(self.facts, extras=None)
        table = facts.take(rows).to_arrow(with_extras=with_extras)
        if not stated:
            return table
        others = self._other_table(stated)
        gaps = [pa.nulls(len(stated), field.type) for field in list(table.schema)[others.num_columns :]]
        return pa.concat_tables([table, pa.table([*others.columns, *gaps], schema=table.schema)])

    def _other_table(self, facts: Sequence[Fact]) -> pa.Table:
        """Facts of any arity. The first argument is the subject, and all the others are the object."""
        arguments = [self._arguments(fact) for fact in facts]
        begin, end = np.array([self._span(fact) for fact in facts], np.int64).reshape(-1, 2).T
        columns = {
            "subject": pa.array([str(values[0]) if values else None for values in arguments], TEXT),
            "relation": pa.array([fact.predicate.name for fact in facts], TEXT),
            "object": pa.array([", ".join(map(str, values[1:])) if values[1:] else None for values in arguments], TEXT),
            **time_columns(begin, end, self.facts.timeline),
            "probability": pa.array([fact.probability for fact in facts], pa.float64()),
        }
        return pa.table(columns)

    def text(self, numbers: Ints) -> pa.Array:
        """As the facts would be written in a rule file."""
        different, inverse = np.unique(numbers, return_inverse=True)
        rows, stated = self._split(different)
        facts = replace(self.facts, extras=None).take(rows)
        relations = pa.array([show_relation(name) for name in facts.relations], TEXT).take(facts.relation)
        subjects, objects = (_quoted(facts.entities.take(codes)) for codes in (facts.subject, facts.object))
        texts = joined(relations, "(", subjects, ", ", objects, ")", self._times(facts.begin, facts.end))
        begin, end = np.array([self._span(fact) for fact in stated], np.int64).reshape(-1, 2).T
        others = joined(pa.array([self._atom(fact) for fact in stated], TEXT), self._times(begin, end))
        return pa.concat_arrays([texts, others]).take(inverse)

    def place(self, number: int) -> Place:
        if number < len(self.facts):
            return self.facts.place(number)
        return self.stated[number - len(self.facts)].place or Place("<rules>")

    @cached_property
    def spans(self) -> tuple[Ints, Ints]:
        """The begin and the end of every fact."""
        begin, end = np.array([self._span(fact) for fact in self.stated], np.int64).reshape(-1, 2).T
        return np.concatenate([self.facts.begin, begin]), np.concatenate([self.facts.end, end])

    def _split(self, numbers: Ints) -> tuple[Ints, list[Fact]]:
        in_table = numbers < len(self.facts)
        return numbers[in_table], [self.stated[number] for number in (numbers[~in_table] - len(self.facts)).tolist()]

    def _arguments(self, fact: Fact) -> tuple[Value, ...]:
        values = fact.values[:-2] if self._has_span(fact) else fact.values
        return tuple(
            self.facts.timeline.format(value) or value
            if isinstance(value, int) and self._lowered.holds_ticks(fact.predicate, index)
            else value
            for index, value in enumerate(values)
        )

    def _has_span(self, fact: Fact) -> bool:
        ticks = (not isinstance(end, str) and (isinstance(end, int) or math.isinf(end)) for end in fact.values[-2:])
        return self._lowered.ends_in_times(fact.predicate) and all(ticks)

    def _span(self, fact: Fact) -> tuple[int, ...]:
        ends = fact.values[-2:] if self._has_span(fact) else (-math.inf, math.inf)
        return tuple(encode_number(end) for end in ends if not isinstance(end, str))

    def _atom(self, fact: Fact) -> str:
        values = self._arguments(fact)
        name = show_relation(fact.predicate.name, len(values))
        return f"{name}({', '.join(map(show_value, values))})" if values else name

    def _times(self, begin: Ints, end: Ints) -> pa.Array:
        times = time_columns(begin, end, self.facts.timeline)
        first, last = times["begin"].cast(TEXT).fill_null("-inf"), times["end"].cast(TEXT).fill_null("inf")
        opening, closing = (
            (pc.utf8_slice_codeunits(times["bounds"], n, n + 1) for n in (0, 1)) if "bounds" in times else "[]"
        )
        texts = joined("@", opening, first, ", ", last, closing)
        return pc.if_else(pa.array((begin == PAST) & (end == FUTURE), pa.bool_()), pa.scalar("", TEXT), texts)


def time_columns(begin: Ints, end: Ints, timeline: Timeline) -> dict[str, pa.Array]:
    columns = {"begin": time_column(begin, timeline), "end": time_column(end, timeline)}
    return columns | ({"bounds": bounds_column(begin, end)} if timeline.dense else {})


def malformed_table(facts: FactTable, schema: pa.Schema) -> pa.Table:
    """The rows that could not be facts, in these columns. A cell that does not fit its column's type is empty."""
    cells = {
        name: pa.array([row.cells[index].strip() or None for row in facts.malformed], TEXT)
        for index, name in enumerate(COLUMNS)
    }
    nothing = pa.nulls(len(facts.malformed), TEXT)
    return pa.table([_fitted(cells.get(field.name, nothing), field.type) for field in schema], schema=schema)


def joined(*parts: Any) -> pa.Array:
    """Columns and plain strings, end to end."""
    columns = [pa.scalar(part, TEXT) if isinstance(part, str) else part for part in (*parts, "")]
    return pc.binary_join_element_wise(*columns)


def listed(groups: Ints, size: int, texts: pa.Array, separator: str) -> pa.Array:
    """For each of so many groups, its texts in one. The texts come in order of group."""
    lists = pa.LargeListArray.from_arrays(offsets_of(np.bincount(groups, minlength=size)), texts)
    return pc.binary_join(lists, pa.scalar(separator, TEXT))


def listed_facts(labels: Labels, groups: Ints, size: int, facts: Ints, most: int) -> pa.Array:
    """For each group, its first facts in one text, and how many more there are."""
    starts = run_starts(groups)
    shown = np.arange(len(groups)) - np.flatnonzero(starts)[np.cumsum(starts) - 1] < most
    texts = listed(groups[shown], size, labels.text(facts[shown]), ", ")
    if shown.all():
        return texts
    more = np.bincount(groups[~shown], minlength=size)
    return pc.if_else(pa.array(more > 0), joined(texts, " and ", pa.array(more).cast(TEXT), " more"), texts)


def _fitted(cells: pa.Array, kind: pa.DataType) -> pa.Array:
    if kind == TEXT:
        return cells
    cells = pc.replace_substring_regex(cells, r"^(-?\d+)(-[\d#]{1,2}){1,2}$", r"\1")  # a date's year
    number = r"^-?\d{1,15}$" if pa.types.is_integer(kind) else r"^-?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$"
    return pc.if_else(pc.match_substring_regex(cells, number), cells, None).cast(kind)


def _quoted(names: pa.Array) -> pa.Array:
    names = names.cast(TEXT)
    is_word = pc.match_substring_regex(names, rf"^[a-z][A-Za-z0-9_]*$|{NUMERAL}")
    is_bare = pc.and_not(is_word, pc.is_in(names, value_set=pa.array(sorted(KEYWORDS), TEXT)))
    texts = pc.if_else(is_bare, names, joined("'", names, "'"))
    unusual = pc.match_substring_regex(names, r"['\\\pC\p{Zl}\p{Zp}]")
    return pc.replace_with_mask(texts, unusual, pa.array(map(quoted, names.filter(unusual).to_pylist()), TEXT))
