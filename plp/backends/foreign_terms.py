"""From goals to ProbLog's terms, and from its results to rows. ProbLog must be importable."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from coalesce.errors import InputError
from plp.backends.foreign_job import Cell, Solution

# No user's program is likely to define these.
_ANSWER, _OBSERVED = "'plp answer'", "'plp evidence'"
# For each built-in, the arguments whose variables get no value outside it.
_LOCAL = {
    "findall/3": (0, 1),
    "all/3": (0, 1),
    "all_or_none/3": (0, 1),
    "forall/2": (0, 1),
    "\\+/1": (0,),
    "not/1": (0,),
}


def goal_clause(text: str) -> Any:
    """A clause whose head has the goal's variables."""
    from problog.logic import Clause, Term, Var

    body = _parsed(text, "goal")
    return Clause(Term(_ANSWER, *map(Var, dict.fromkeys(_variables(body)))), body)


def evidence_clauses(texts: Sequence[str]) -> Iterator[Any]:
    from problog.logic import Clause, Constant, Term

    for number, text in enumerate(texts):
        body, head = _parsed(text, "evidence"), Term(_OBSERVED, Constant(number))
        if variable := next(_variables(body), None):
            raise InputError(f"evidence takes no variables; write _ for any {variable}")
        yield from (Clause(head, body), Term("evidence", head, Term("true")))


def _parsed(text: str, role: str) -> Any:
    from problog.program import PrologString

    try:
        (clause,) = PrologString(f"goal :- {text.strip().removesuffix('.')}\n.")
    except Exception:  # on bad syntax it also raises IndexError, AttributeError and others
        raise InputError(f"this program runs in ProbLog, which cannot read the {role} {text}") from None
    return clause.body


def _variables(term: Any) -> Iterator[str]:
    if term.is_var():
        yield from () if term.name.startswith("_") else (term.name,)
        return
    for index, arg in enumerate(term.args):
        if index not in _LOCAL.get(term.signature, ()):
            yield from _variables(arg)


def goal_solution(head: Any, results: Mapping[Any, float]) -> Solution:
    atoms = sorted((atom for atom, probability in results.items() if probability > 0 or not head.args), key=_order)
    rows = [(tuple(map(_cell, atom.args)), results[atom]) for atom in atoms]
    return Solution([variable.name for variable in head.args], rows)


def program_solution(queries: Sequence[Any], results: Mapping[Any, float]) -> Solution:
    """In the order of the queries. An impossible atom has a row only if it was asked for by name."""
    named = {query: index for index, query in reversed(list(enumerate(queries))) if query.is_ground()}
    listed = {query.signature: index for index, query in reversed(list(enumerate(queries))) if not query.is_ground()}
    atoms = [atom for atom, probability in results.items() if probability > 0 or atom in named]
    atoms.sort(key=lambda atom: (named.get(atom, listed.get(atom.signature, len(queries))), _order(atom)))
    return Solution(["atom"], [((str(atom),), results[atom]) for atom in atoms])


def _order(atom: Any) -> list[tuple[bool, Cell]]:
    return [(isinstance(cell, str), cell) for cell in map(_cell, atom.args)]


def _cell(term: Any) -> Cell:
    """A name without its quotes, a number, or the text of a compound term. A variable that stayed free is `_`."""
    if term is None or isinstance(term, int) or term.is_var():
        return "_"
    if term.args:
        return str(term)
    if isinstance(term.functor, int | float):
        return term.functor
    text = str(term)
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text
