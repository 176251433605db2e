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
from coalesce.facts import COLUMNS, FactTable, time_column
from coalesce.names import NUMERAL
from coalesce.timeline import FUTURE, PAST
from plp.engine import Engine
from plp.grounding.values import encode_number
from rewriting.core import Fact, Value
from rewriting.printing import KEYWORDS, quoted, show_relation, show_value

TEXT = pa.large_string()


class Labels:
    def __init__(self, engine: Engine) -> None:
        self.facts, self.stated = engine.facts, engine.stated
        self._temporal = engine.lowered.core.temporal

    def table(self, numbers: Ints, *, with_extras: bool = False) -> pa.Table:
        """The six columns of these sorted facts."""
        rows, stated = self._split(numbers)
        facts = self.facts if with_extras else replace(self.facts, extras=None)
        table = facts.take(rows).to_arrow(with_extras=with_extras)
        if not stated:
            return table
        others = self.other_table(stated)
        gaps = [pa.nulls(len(stated), field.type) for field in list(table.schema)[len(COLUMNS) :]]
        return pa.concat_tables([table, pa.table([*others.columns, *gaps], schema=table.schema)])

    def other_table(self, facts: Sequence[Fact]) -> pa.Table:
        """Facts of any arity. The first argument is the subject, and all the others are the object."""
        arguments = [self._arguments(fact) for fact in facts]
        begin, end = np.array([self._span(fact) for fact in facts], np.int64).reshape(-1, 2).T
        columns = [
            pa.array([str(values[0]) if values else None for values in arguments], TEXT),
            pa.array([fact.predicate.name for fact in facts], TEXT),
            pa.array([", ".join(map(str, values[1:])) if values[1:] else None for values in arguments], TEXT),
            time_column(begin, self.facts.timeline),
            time_column(end, self.facts.timeline),
            pa.array([fact.probability for fact in facts], pa.float64()),
        ]
        return pa.table(columns, names=list(COLUMNS))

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
        return fact.values[:-2] if fact.predicate in self._temporal else fact.values

    def _span(self, fact: Fact) -> tuple[int, ...]:
        ends = fact.values[-2:] if fact.predicate in self._temporal else (-math.inf, math.inf)
        return tuple(encode_number(end) for end in ends if not isinstance(end, str))

    def _atom(self, fact: Fact) -> str:
        values = self._arguments(fact)
        name = show_relation(fact.predicate.name, len(values))
        return f"{name}({', '.join(map(show_value, values))})" if values else name

    def _times(self, begin: Ints, end: Ints) -> pa.Array:
        first, last = (time_column(ticks, self.facts.timeline).cast(TEXT) for ticks in (begin, end))
        texts = joined("@[", first.fill_null("-inf"), ", ", last.fill_null("inf"), "]")
        return pc.if_else(pa.array((begin == PAST) & (end == FUTURE), pa.bool_()), pa.scalar("", TEXT), texts)


def malformed_table(facts: FactTable) -> pa.Table:
    """The six columns of the rows that could not be facts. A cell that does not fit its column's type is empty."""
    cells = [pa.array([row.cells[index].strip() or None for row in facts.malformed], TEXT) for index in range(6)]
    if not facts.timeline.has_dates:
        cells[3:5] = [_matching(column, r"^-?\d{1,15}$", pa.int64()) for column in cells[3:5]]
    cells[5] = _matching(cells[5], r"^-?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?$", pa.float64())
    return pa.table(cells, names=list(COLUMNS))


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


def _matching(cells: pa.Array, pattern: str, kind: pa.DataType) -> pa.Array:
    return pc.if_else(pc.match_substring_regex(cells, pattern), cells, None).cast(kind)


def _quoted(names: pa.Array) -> pa.Array:
    names = names.cast(TEXT)
    is_word = pc.match_substring_regex(names, rf"^[a-z][A-Za-z0-9_]*$|{NUMERAL}")
    is_bare = pc.and_not(is_word, pc.is_in(names, value_set=pa.array(sorted(KEYWORDS), TEXT)))
    texts = pc.if_else(is_bare, names, joined("'", names, "'"))
    unusual = pc.match_substring_regex(names, r"['\\\pC\p{Zl}\p{Zp}]")
    return pc.replace_with_mask(texts, unusual, pa.array(map(quoted, names.filter(unusual).to_pylist()), TEXT))
