"""What a knowledge base was given, read once."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import numpy as np

from coalesce.errors import InputError
from coalesce.facts import FactTable, concatenate
from coalesce.names import value_of
from coalesce.policies import coalesce_facts, coalesce_intervals
from coalesce.timeline import FUTURE, PAST, UNITS, Timeline, common_timeline
from plp.grounding.values import encode_number
from plp.models import Model
from plp.progress import progress
from rewriting.core import Fact, tick
from rewriting.lowering import Lowered, Vocabulary
from rewriting.model import Predicate, Program
from rewriting.stated import StatedFacts
from translators.options import ReadOptions
from translators.reading import read

Sources = Any  # a path, a DataFrame, parsed rules, or a list of those


def as_list(sources: Sources) -> list[object]:
    return [] if sources is None else list(sources) if isinstance(sources, list | tuple) else [sources]


@dataclass(frozen=True)
class Inputs:
    sources: tuple[object, ...]
    options: ReadOptions
    tables: tuple[FactTable, ...]
    program: Program
    granularity: Timeline | None
    models: Mapping[str, Model] = field(default_factory=dict)

    @staticmethod
    def load(facts: Sources, rules: Sources, options: ReadOptions, granularity: str | None) -> "Inputs":
        unit = next((unit for unit in UNITS if unit == granularity), None)
        if granularity is not None and unit is None:
            raise InputError(f"unknown granularity {granularity!r}; choose from {', '.join(UNITS)}")
        fact_sources, rule_sources = as_list(facts), as_list(rules)
        for source in (*fact_sources, *rule_sources):
            if isinstance(source, str) and re.search(r":-|::", source) and not os.path.exists(source):
                raise InputError("a string is taken for a path; for the text of rules, pass plp.parse_rules(text)")
        with progress("Reading"):
            documents = read(fact_sources, options), read(rule_sources, options, rules=True)
        tables = documents[0].tables + documents[1].tables
        program = documents[0].program + documents[1].program
        if options.timeline:
            program = replace(program, dense=options.timeline == "dense")
        own = common_timeline([table.timeline for table in tables] + ([program.timeline] if program.timeline else []))
        if unit and not own.calendar and unit != own.unit:
            raise InputError(f"these facts count {own.unit}s from an unknown date, so they have no {unit}s")
        chosen = Timeline(unit, own.calendar, inferred=False) if unit else None
        paths = tuple(source for source in (*fact_sources, *rule_sources) if isinstance(source, str | os.PathLike))
        return Inputs(paths, options, tables, program, chosen)

    def vocabulary(self) -> Vocabulary:
        if not self.tables:
            return Vocabulary()
        return Vocabulary(
            frozenset(name for table in self.tables for name in table.relations),
            frozenset(name for table in self.tables for name in table.dated_relations()),
            common_timeline([table.timeline for table in self.tables]),
        )


def gather_facts(tables: Sequence[FactTable], lowered: Lowered, policy: str | None) -> tuple[FactTable, Sequence[Fact]]:
    """One table of every fact that fits its six columns, and the other facts of the rule files."""
    fitting: dict[str, list[Fact]] = {}
    others = []
    every = StatedFacts.of(lowered.facts)
    for fact in every.listed:
        is_binary = fact.predicate.arity == (4 if fact.predicate in lowered.core.temporal else 2)
        has_ticks = any(lowered.holds_ticks(fact.predicate, index) for index in (0, 1))
        if is_binary and not has_ticks and all(_survives_as_text(value) for value in fact.values[:2]):
            fitting.setdefault(fact.place.file if fact.place else "<rules>", []).append(fact)
        else:
            others.append(fact)
    stated = [_as_table(facts, file, lowered.timeline) for file, facts in fitting.items()]
    binary = [block for block in every.blocks if len(block.arguments) == 2]
    if binary:
        from coalesce.blocks import as_table

        stated += [as_table(list(blocks)) for _, blocks in groupby(binary, lambda block: id(block.entities))]
    table = concatenate([*tables, *stated], lowered.timeline)
    rest = StatedFacts(others, [block for block in every.blocks if len(block.arguments) != 2])
    if policy is None:
        return table, rest
    return coalesce_facts(table, policy), list(_coalesced(rest, lowered.core.temporal, policy))


def _survives_as_text(value: str | int | float) -> bool:
    back = value_of(str(value))
    return type(back) is type(value) and back == value


def _as_table(facts: Sequence[Fact], file: str, timeline: Timeline) -> FactTable:
    spans = [_span(fact) if len(fact.values) == 4 else (PAST, FUTURE) for fact in facts]
    return FactTable.from_names(
        [str(fact.values[0]) for fact in facts],
        [fact.predicate.name for fact in facts],
        [str(fact.values[1]) for fact in facts],
        [begin for begin, _ in spans],
        [end for _, end in spans],
        [fact.probability for fact in facts],
        timeline,
        file,
        [fact.place.line if fact.place else 0 for fact in facts],
    )


def _span(fact: Fact) -> tuple[int, int]:
    begin, end = (encode_number(value) for value in fact.values[-2:] if not isinstance(value, str))
    return begin, end


def _coalesced(facts: Sequence[Fact], temporal: Iterable[Predicate], policy: str) -> Iterator[Fact]:
    dated = set(temporal)
    groups: dict[str, int] = {}
    keys = [
        groups.setdefault(repr((f.predicate, f.values[: -2 if f.predicate in dated else None])), len(groups))
        for f in facts
    ]
    spans = np.array([_span(f) if f.predicate in dated else (PAST, FUTURE) for f in facts], np.int64).reshape(-1, 2)
    chances = np.array([fact.probability for fact in facts])
    merged = coalesce_intervals((np.array(keys, np.int64),), spans[:, 0], spans[:, 1], chances, policy)
    for row, begin, end, chance in zip(
        *(c.tolist() for c in (merged.row, merged.begin, merged.end, merged.probability)), strict=True
    ):
        fact = facts[row]
        times = (*fact.values[:-2], tick(begin).value, tick(end).value)
        yield replace(fact, values=times if fact.predicate in dated else fact.values, probability=chance)
