"""What needs the grounder: the predictions of any rule, and the facts that break any constraint."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from coalesce.arrays import Floats, Ints, group_numbers, pair, ranges, unpair
from coalesce.facts import FactTable
from coalesce.timeline import FUTURE, PAST
from plp.engine import Engine, Ground
from plp.grounding.lineage import VARIABLE, Lineage
from plp.grounding.store import FIRST_FACT
from plp.grounding.values import Symbols
from plp.learning.database import Database, store
from plp.learning.horn.measures import Measures
from plp.learning.scoring.counts import measure
from plp.models import Model
from rewriting.core import Clause, internal
from rewriting.lowering import Lowered, Vocabulary, lower
from rewriting.model import FALSE, Atom, Head, Predicate, Program, Rule
from rewriting.signatures import with_times

Models = Mapping[str, Model] | None


class Violations(NamedTuple):
    """A row for each fact in each violation."""

    constraint: Ints
    violation: Ints
    fact: Ints


def lowered_on(facts: FactTable, program: Program, models: Models = None) -> Lowered:
    names = frozenset(facts.relations), frozenset(facts.dated_relations())
    return lower(program, Vocabulary(*names, facts.timeline, frozenset(models or ())))


@contextmanager
def grounded_for_certain(facts: FactTable, program: Program, models: Models) -> Iterator[tuple[Lowered, Ground]]:
    """With every fact certain, and each model saying yes from 0.5, the atoms that can hold are those that do."""
    lowered = lowered_on(facts, program, models)
    certain = replace(facts, probability=np.ones(len(facts)))
    engine = Engine([certain], lowered, per_binding=False, policy=None, memory=None, models=models)
    engine.store.models = {name: partial(_decided, model) for name, model in engine.store.models.items()}
    with engine.ground([], []) as ground:
        yield lowered, ground


def _decided(model: Callable[[Ints, Symbols], Floats], keys: Ints, symbols: Symbols) -> Floats:
    return (model(keys, symbols) >= 0.5).astype(np.float64)


def violations(facts: FactTable, constraints: Sequence[Rule], context: Program, models: Models = None) -> Violations:
    """The facts must be distinct. `context` holds the definitions that the constraints use."""
    hard = [replace(rule, heads=(Head(FALSE),)) for rule in constraints]
    with grounded_for_certain(facts, replace(context, rules=(*context.rules, *hard)), models) as (_, ground):
        lineage, gates = ground.grounder.lineage, ground.violations >> 1
        starts, origins = lineage.blocks()
        numbers = {id(rule): number for number, rule in enumerate(hard)}
        of_block = np.array([numbers.get(id(o.origin), -1) if isinstance(o, Clause) else -1 for o in origins])
        violation, variables = _beneath(lineage, gates)
    rows = variables - FIRST_FACT
    is_fact = (rows >= 0) & (rows < len(facts))
    constraint = of_block[np.searchsorted(starts, gates, side="right") - 1]
    return Violations(constraint[violation[is_fact]], violation[is_fact], rows[is_fact])


def _beneath(lineage: Lineage, gates: Ints) -> tuple[Ints, Ints]:
    """Pairs of a gate's position and a variable that it needs to hold, in any of its proofs."""
    frontier = pair(np.arange(len(gates)), gates)
    seen, found = frontier[:0], [frontier[:0]]
    while len(frontier):
        owner, nodes = unpair(frontier)
        literals = lineage.children[ranges(lineage.start[nodes], lineage.count[nodes])]
        reached = pair(np.repeat(owner, lineage.count[nodes]), literals >> 1)
        holds, is_variable = literals & 1 == 0, lineage.kind[literals >> 1] == VARIABLE
        found.append(reached[holds & is_variable])
        frontier = np.setdiff1d(reached[holds & ~is_variable], seen)
        seen = np.concatenate([seen, frontier])
    return unpair(np.concatenate(found))


def measure_rules(
    db: Database, facts: FactTable, rules: Sequence[Rule], context: Program, models: Models
) -> Iterator[Measures]:
    """Each body is grounded under a head of its own, so that no rule feeds on what another predicts."""
    given = lowered_on(facts, context, models)
    heads = [given.signatures.fold_times(_respelt(rule.heads[0].atom, given)) for rule in rules]
    names = [internal(f"predicted{number}", 0).name for number in range(len(rules))]
    renamed = [
        replace(rule, heads=(Head(replace(head, relation=name)),))
        for rule, head, name in zip(rules, heads, names, strict=True)
    ]
    program = replace(context, rules=(*context.rules, *renamed))
    with grounded_for_certain(facts, program, models) as (lowered, ground):
        for head, name in zip(heads, names, strict=True):
            predicted = _atoms(ground, lowered, Predicate(name, len(head.args)))
            known = _atoms(ground, lowered, head.predicate)
            yield _compare(db, predicted, known, by_time=head.time is not None)


def _respelt(atom: Atom, lowered: Lowered) -> Atom:
    return replace(atom, relation=lowered.spelling.match(atom.relation) or atom.relation)


def _atoms(ground: Ground, lowered: Lowered, predicate: Predicate) -> list[Ints]:
    """The columns of its arguments, then of begin and end."""
    if with_times(predicate) in lowered.core.temporal:
        return ground.grounder.atoms(with_times(predicate))[0]
    arguments, literals = ground.grounder.atoms(predicate)
    return [*arguments, np.full(len(literals), PAST), np.full(len(literals), FUTURE)]


def _compare(db: Database, predicted: list[Ints], known: list[Ints], *, by_time: bool) -> Measures:
    """The first argument stands for the subject, and all the others together for the object."""
    *arguments, begin, end = (np.concatenate(both) for both in zip(predicted, known, strict=True))
    nothing = np.zeros(len(begin), np.int64)
    store(
        db,
        "atom",
        x=arguments[0] if arguments else nothing,
        y=group_numbers(nothing, *arguments[1:]),
        unit=group_numbers(begin, end) if by_time else nothing,
        b=begin,
        e=end,
        is_known=np.arange(len(begin)) >= len(predicted[0]),
    )
    rows = "SELECT 0 AS rule, 0 AS h, * FROM atom WHERE"
    return measure(db, "SELECT 0 AS rule, 0 AS h", f"{rows} NOT is_known", f"{rows} is_known")[0]
