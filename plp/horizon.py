"""Answers within a horizon."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coalesce.arrays import Ints
from coalesce.errors import notify
from coalesce.facts import FactTable
from coalesce.timeline import is_known
from plp.answers import Answers
from plp.grounding.metric.spans import Spans
from rewriting.core import Fact, Window
from rewriting.lowering import Lowered
from rewriting.metric.horizon import working_window
from rewriting.queries import Query
from rewriting.stated import StatedFacts

Atoms = tuple[list[Ints], Ints]


def with_working_window(lowered: Lowered, facts: FactTable, stated: Sequence[Fact]) -> Lowered:
    assert lowered.horizon is not None
    every = StatedFacts.of(stated)
    dated = [fact.values[-2:] for fact in every.listed if fact.predicate in lowered.core.temporal]
    listed = np.array([tick for ends in dated for tick in ends if isinstance(tick, int)], np.int64)
    ticks = np.concatenate([listed, facts.begin, facts.end, *(end for b in every.blocks for end in (b.begin, b.end))])
    ticks = ticks[is_known(ticks)]
    data = [int(ticks.min()), int(ticks.max())] if len(ticks) else []
    window = working_window(lowered.core, lowered.horizon, data, lowered.timeline.dense)
    return replace(lowered, core=replace(lowered.core, horizon=window))


def within(atoms: Atoms, window: Window) -> Atoms:
    spans = Spans.of(*atoms).within(window)
    return spans.columns, spans.literals


def cut_to_horizon(lowered: Lowered, queries: Sequence[Query], answers: Sequence[Atoms]) -> list[Atoms]:
    assert lowered.horizon is not None
    first, last = map(lowered.timeline.format, lowered.horizon)
    notify(
        f"the result is cut at the horizon, {first} to {last}: what rests on a recursion beyond it is missing, from"
        " answers, constraints and evidence alike"
    )
    pairs = zip(queries, answers, strict=True)
    return [within(atoms, lowered.horizon) if query.is_timeline else atoms for query, atoms in pairs]


def cut_answers_to_horizon(lowered: Lowered, every: Sequence[Answers]) -> list[Answers]:
    numbered = [(answers.arguments, np.arange(len(answers))) for answers in every]
    cut = cut_to_horizon(lowered, [answers.query for answers in every], numbered)
    return [replace(answers.take(rows), arguments=columns) for answers, (columns, rows) in zip(every, cut, strict=True)]
