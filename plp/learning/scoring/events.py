"""The paper's support and confidence of any event rule, by the grounder."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from coalesce.arrays import Floats, Ints
from coalesce.facts import FactTable
from plp.engine import Engine
from plp.forecasting.anchors import anchor_position
from plp.grounding.values import Symbols
from plp.models import Model
from rewriting.core import Core, internal
from rewriting.lowering import Vocabulary, lower
from rewriting.model import And, At, Atom, Head, Interval, Program, Rule
from rewriting.normalize import normalize
from rewriting.walk import time_terms, variables

_RULES_AT_ONCE = 100  # their lineage is dropped together


def count_events(
    facts: FactTable, rules: Sequence[Rule], context: Program, models: Mapping[str, Model]
) -> Iterator[tuple[int, int]]:
    """For each rule, the anchor facts with a match; and those with a match whose head occurs inside its window."""
    certain = replace(facts, probability=np.ones(len(facts)))
    vocabulary = Vocabulary(
        frozenset(facts.relations), frozenset(facts.dated_relations()), facts.timeline, frozenset(models)
    )
    for first in range(0, len(rules), _RULES_AT_ONCE):
        pairs = [_counters(rule, number) for number, rule in enumerate(rules[first : first + _RULES_AT_ONCE])]
        lowered = lower(replace(context, rules=(*context.rules, *sum(pairs, ()))), vocabulary)
        engine = Engine([certain], lowered, per_binding=False, policy=None, memory=None, models=models)
        engine.store.models = {name: partial(_decided, model) for name, model in engine.store.models.items()}
        with engine.ground([], []) as ground:
            for pair in pairs:
                with ground.grounder.extended(Core()):  # each rule gets the whole limit on instances
                    heads = (rule.heads[0].atom.predicate for rule in pair)
                    matched, confirmed = (len(ground.grounder.atoms(head)[1]) for head in heads)
                yield matched, confirmed


def _counters(rule: Rule, number: int) -> tuple[Rule, Rule]:
    """Two certain rules whose heads hold the anchor's variables, so that each has one atom an anchor fact."""
    position = anchor_position(rule)
    assert position is not None
    rule = normalize(rule)
    head, parts = rule.heads[0].atom, rule.body.parts if isinstance(rule.body, And) else (rule.body,)
    key, ends = tuple(variables(parts[position])), time_terms(head)
    occurs = replace(head, time=At(Interval(ends[0], ends[-1])))

    def counter(name: str, *more: Atom) -> Rule:
        counted = Atom(internal(f"{name}{number}", 0).name, key)
        return replace(rule, heads=(Head(counted),), body=And((*parts, *more)))

    return counter("matched"), counter("confirmed", occurs)


def _decided(model: Callable[[Ints, Symbols], Floats], keys: Ints, symbols: Symbols) -> Floats:
    """The paper's models are classifiers."""
    return (model(keys, symbols) >= 0.5).astype(np.float64)
