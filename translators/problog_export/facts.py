"""Facts as lines of ProbLog."""

from collections.abc import Collection, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Floats, Ints
from coalesce.facts import FactTable, time_column
from coalesce.names import values_of
from coalesce.timeline import Timeline
from rewriting.core import Fact, table_predicates, tick
from rewriting.model import Predicate
from translators.problog_export.names import RelationNames, spell

_ROWS_AT_ONCE = 1 << 18


def table_lines(facts: FactTable, temporal: Collection[Predicate], names: RelationNames) -> Iterator[str]:
    """Many lines at a time."""
    predicates = table_predicates(facts.relations, temporal)
    relations = pa.array([f"{names[predicate]}(" for predicate in predicates], pa.string())
    dated = np.array([predicate.arity == 4 for predicate in predicates], np.bool_)
    entities = pa.array(map(spell, values_of(facts.entities.to_pylist())), pa.string())
    for first in range(0, len(facts), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        times = pc.binary_join_element_wise("", _ticks(facts.begin[rows]), _ticks(facts.end[rows]), ", ")
        lines = pc.binary_join_element_wise(
            _labels(facts.probability[rows]),
            relations.take(facts.relation[rows]),
            entities.take(facts.subject[rows]),
            ", ",
            entities.take(facts.object[rows]),
            pc.if_else(dated[facts.relation[rows]], times, ""),
            ").",
            pc.if_else(dated[facts.relation[rows]], _dates(facts.begin[rows], facts.end[rows], facts.timeline), ""),
            "",
        )
        yield "\n".join(lines.to_pylist())


def _dates(begin: Ints, end: Ints, timeline: Timeline) -> pa.Array | str:
    """A comment for people, who cannot read a count of days."""
    if not timeline.has_dates:
        return ""
    first, last = (time_column(ticks, timeline).cast(pa.string()).fill_null("open") for ticks in (begin, end))
    return pc.binary_join_element_wise("  % ", first, " to ", last, "")


def stated_line(fact: Fact, names: RelationNames) -> str:
    arguments = f"({', '.join(map(spell, fact.values))})" if fact.values else ""
    return f"{_label(fact.probability)}{names[fact.predicate]}{arguments}."


def _label(probability: float) -> str:
    return "" if probability == 1 else f"{probability!r}::"


def _labels(probabilities: Floats) -> pa.Array:
    encoded = pc.dictionary_encode(pa.array(probabilities))
    return pa.array(map(_label, encoded.dictionary.to_pylist()), pa.string()).take(encoded.indices)


def _ticks(ticks: Ints) -> pa.Array:
    encoded = pc.dictionary_encode(pa.array(ticks))
    return pa.array([spell(tick(value).value) for value in encoded.dictionary.to_pylist()], pa.string()).take(
        encoded.indices
    )
