"""The paper's support and confidence of any event rule, by the grounder."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coalesce.facts import FactTable
from plp.forecasting.anchors import anchor_position
from plp.learning.scoring.grounded import Models, grounded_for_certain
from rewriting.core import Core, internal
from rewriting.model import And, At, Atom, Head, Interval, Program, Rule
from rewriting.normalize import normalize
from rewriting.walk import time_terms, variables

_RULES_AT_ONCE = 100  # their lineage is dropped together


def count_events(
    facts: FactTable, rules: Sequence[Rule], context: Program, models: Models
) -> Iterator[tuple[int, int]]:
    """For each rule, the anchor facts with a match; and those with a match whose head occurs inside its window."""
    for first in range(0, len(rules), _RULES_AT_ONCE):
        pairs = [_counters(rule, number) for number, rule in enumerate(rules[first : first + _RULES_AT_ONCE])]
        program = replace(context, rules=(*context.rules, *sum(pairs, ())))
        with grounded_for_certain(facts, program, models) as (_, ground):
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
