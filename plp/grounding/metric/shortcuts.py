"""Rules of two shapes that recursive DatalogMTL programs are full of, and that need no query."""

from collections.abc import Iterator
from dataclasses import replace

from coalesce.reach import Offset, Reach
from coalesce.timeline import DENSE_STEP
from plp.grounding.definitions import Definitions
from rewriting.core import Call, Clause
from rewriting.model import Predicate
from rewriting.walk import term_variables


def copied_atom(clause: Clause) -> Call | None:
    """The body's one atom, if the head takes its time and only renames or projects its variables."""
    match clause.body:
        case [Call(args=args, contains_head=True) as call] if clause.probability is None and not clause.inputs:
            names = set(term_variables(*args))
            return call if len(names) == len(args) and names.issuperset(clause.head.args) else None
    return None


def self_shifts(definitions: Definitions, relation: Predicate) -> Iterator[Reach]:
    """The reach of each rule that says no more than `p(X) :- diamond p(X)`."""
    for clause in definitions.clauses.get(relation, ()):
        call = copied_atom(clause)
        operator = definitions.operators.get(call.predicate) if call and call.args == clause.head.args else None
        is_loop = operator is not None and (operator.kind, operator.sources) == ("diamond", (relation,))
        if operator and is_loop and isinstance(operator.reach, Reach) and operator.reach.is_regular:
            yield operator.reach


def doubled(reach: Reach) -> Reach:
    """Such a rule applied twice is the rule with this reach. An open end stays one tick off its point."""

    def twice(offset: Offset) -> Offset:
        return offset.plus((offset.ticks + 1) // DENSE_STEP * DENSE_STEP if reach.dense else offset.ticks)

    return replace(reach, first=twice(reach.first), last=twice(reach.last))
