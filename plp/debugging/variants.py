"""The same program over slightly different facts, to see what depends on the difference."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coalesce.arrays import Bools, Ints
from coalesce.errors import InputError, LimitError
from coalesce.facts import FactTable
from coalesce.timeline import is_known
from plp.debugging.conflicts import Breaches, Conflicts
from plp.debugging.labels import Labels
from plp.engine import Engine
from rewriting.core import Fact, tick
from rewriting.queries import Query


def with_facts(engine: Engine, facts: FactTable, stated: Sequence[Fact]) -> Engine:
    """The facts keep their numbers."""
    lowered = replace(engine.lowered, facts=tuple(stated))
    return Engine(
        [facts], lowered, per_binding=engine.per_binding, policy=None, memory=engine.memory, models=engine.models
    )


def with_doubt(engine: Engine) -> Engine:
    """No fact is certain."""
    facts = replace(engine.facts, probability=np.minimum(engine.facts.probability, 0.5))
    return with_facts(engine, facts, [replace(fact, probability=min(fact.probability, 0.5)) for fact in engine.stated])


def rest_on_open_ends(engine: Engine, evidence: Sequence[Query], conflicts: Conflicts) -> Bools:
    """For each conflict, whether it goes away if each fact with one unknown endpoint is its other endpoint alone."""
    begin, end = Labels(engine).spans
    is_open = is_known(begin) != is_known(end)
    suspects: Bools = np.bincount(conflicts.member_of, is_open[conflicts.member], len(conflicts.constraint)) > 0
    if not suspects.any():
        return suspects
    closed = _with_spans(
        engine, np.where(is_known(begin) | ~is_open, begin, end), np.where(is_known(end) | ~is_open, end, begin)
    )
    try:
        with closed.ground((), evidence) as ground:
            breaches = Breaches(closed, ground)
    except (InputError, LimitError):  # known ends may lead the rules to arithmetic or to joins that fail
        return suspects
    holding, pairs = breaches.holding_in(breaches.as_given())
    return suspects & conflicts.is_as_given & ~np.isin(conflicts.signature, breaches.signatures(pairs)[holding])


def _with_spans(engine: Engine, begin: Ints, end: Ints) -> Engine:
    rows, temporal = len(engine.facts), engine.lowered.core.temporal
    stated = [
        replace(fact, values=(*fact.values[:-2], tick(first).value, tick(last).value))
        if fact.predicate in temporal
        else fact
        for fact, first, last in zip(engine.stated, begin[rows:].tolist(), end[rows:].tolist(), strict=True)
    ]
    return with_facts(engine, replace(engine.facts, begin=begin[:rows], end=end[:rows]), stated)
