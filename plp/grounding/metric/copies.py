"""Clauses that only rename or project one atom. DatalogMTL programs are full of them, and they need no query."""

from rewriting.core import Call, Clause
from rewriting.walk import term_variables


def copied_atom(clause: Clause) -> Call | None:
    """The body's one atom, if its arguments are different variables and the head has no others."""
    match clause.body:
        case [Call(args=args) as call] if clause.probability is None and not clause.inputs:
            names = set(term_variables(*args))
            return call if len(names) == len(args) and names.issuperset(clause.head.args) else None
    return None
