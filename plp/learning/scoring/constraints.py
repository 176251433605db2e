"""How often given constraints hold, counted in facts of their first atom's relation."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

import numpy as np

from coalesce.facts import FactTable
from plp.learning.scoring.grounded import Models, lowered_on, violations
from plp.learning.scoring.plain import conjuncts
from rewriting.model import TERM_COMPARISONS, And, Atom, Body, Compare, Program, Rule
from rewriting.walk import atoms, required_atoms, variables


def count_constraints(
    facts: FactTable, constraints: Sequence[Rule], context: Program, models: Models
) -> Iterator[tuple[int, int]]:
    """For each, the number of facts that it checks, and of those that are in no violation."""
    lowered = lowered_on(facts, context, models)
    defined = {predicate.name for predicate in lowered.signatures.defined}
    named = {
        atom.relation: name
        for rule in constraints
        for atom in atoms(rule.body)
        if (name := lowered.spelling.match(atom.relation) or atom.relation) in defined
    }
    found = violations(facts, [*constraints, *(_occasions(rule, named) for rule in constraints)], context, models)
    for number, rule in enumerate(constraints):
        tabled = [
            name for atom in required_atoms(rule.body) if (name := named.get(atom.relation, "")) in facts.relations
        ]
        own = facts.relation[found.fact] == facts.relations.index(tabled[0]) if tabled else found.fact >= 0
        broken = np.unique(found.fact[own & (found.constraint == number)])
        checked = np.union1d(broken, found.fact[own & (found.constraint == number + len(constraints))])
        yield len(checked), len(checked) - len(broken)


def _occasions(rule: Rule, relations: Container[str]) -> Rule:
    """The constraint without its tests. With none but `=` and `\\=`, to match is to break it, so every fact counts."""
    parts = list(conjuncts(rule.body))
    matched: list[Body] = [part for part in parts if isinstance(part, Atom) and part.relation in relations]
    if not matched:
        inner = [replace(atom, time=None) for atom in required_atoms(rule.body) if atom.relation in relations]
        return replace(rule, body=inner[0]) if inner else rule
    if all(part in matched or (isinstance(part, Compare) and part.operator in TERM_COMPARISONS) for part in parts):
        return replace(rule, body=matched[0])
    bound = set(variables(And(tuple(matched))))
    for part in parts:
        if isinstance(part, Compare) and part.operator == "is" and set(variables(part)) - bound == {part.left}:
            matched.append(part)
            bound |= set(variables(part))
    guards = [p for p in parts if isinstance(p, Atom) and p.relation == "known" and bound.issuperset(variables(p))]
    return replace(rule, body=And((*matched, *guards)))
