"""Which variables a nested body gives values to, and which belong to an aggregate alone."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from rewriting.model import And, Atom, Body, Compare, Interval, Nested, Not, Or, Rule, Var
from rewriting.normalize import Conjunct, is_builtin
from rewriting.signatures import Signatures
from rewriting.walk import map_variables, term_variables, time_terms, variables


def binds(body: Body, signatures: Signatures, given: Collection[Var] = ()) -> set[Var]:
    """The given variables, and those to which every alternative of the body then gives a value."""
    found = set(given)
    match body:
        case Atom() if is_builtin(body, signatures.defined):
            if body.relation == "exists" or (body.relation == "between" and found >= {*term_variables(*body.args[:2])}):
                found.update(term_variables(body.args[-1]))
        case Atom(_, args, time) if body.predicate not in signatures.models:
            found.update(term_variables(*args, *([time] if isinstance(time, Interval) else [])))
        case Compare("is" | "=" as operator, left, right):
            if found.issuperset(term_variables(right)) or (operator == "=" and found.issuperset(term_variables(left))):
                found.update(term_variables(left, right))
        case Or(parts) if parts:
            found = set.intersection(*(binds(part, signatures, given) for part in parts))
        case Nested() if body.is_aggregate:
            found |= binds(body.parts[0], signatures, given) & set(body.group)
            found.update(term_variables(*body.results))
        case And(parts) | Nested(parts=parts):
            size = -1
            while size != (size := len(found)):
                for part in parts:
                    found = binds(part, signatures, found)
    return found


def exposed(body: Body) -> list[Var]:
    """Its variables, apart from those that stand only inside aggregates."""
    match body:
        case Nested() if body.is_aggregate:
            own = body.handle.args if body.name == "atleast" else body.results
            return term_variables(*own, *time_terms(body.handle))
        case Nested(handle, parts):
            return [*term_variables(*time_terms(handle)), *(v for part in parts for v in exposed(part))]
        case And(parts) | Or(parts):
            return [variable for part in parts for variable in exposed(part)]
        case Not(inner):
            return exposed(inner)
    return variables(body)


def scope_aggregates(conjuncts: Sequence[Conjunct], wanted: Iterable[Var], numbers: Iterator[int]) -> list[Conjunct]:
    """Each aggregate learns its group, and its other variables get names of their own."""
    context = {*wanted, *(variable for part in conjuncts for variable in exposed(part))}
    scoped = [_scoped(part, context, numbers) for part in conjuncts]
    return [part for part in scoped if not isinstance(part, And | Or)]


def _scoped(body: Body, context: set[Var], numbers: Iterator[int]) -> Body:
    match body:
        case Nested() if body.is_aggregate:
            group = tuple(variable for variable in variables(body.parts[0]) if variable in context)
            own, mark = {*exposed(body.parts[0])} - context, next(numbers)
            renamed = map_variables(Rule((), body), lambda v: Var(f"{v.name}#{mark}", v.place) if v in own else v).body
            assert isinstance(renamed, Nested)
            inner = _scoped(renamed.parts[0], {*context, *exposed(renamed.parts[0])}, numbers)
            return replace(renamed, parts=(inner,), group=group)
        case And(parts) | Or(parts) | Nested(parts=parts):
            return replace(body, parts=tuple(_scoped(part, context, numbers) for part in parts))
        case Not(inner):
            return Not(_scoped(inner, context, numbers))
    return body


def offered_to_goal(part: Conjunct, signatures: Signatures) -> set[Var]:
    """What a goal can list. There, an aggregate groups by every variable with a name, but for its value."""

    def grouped(body: Body) -> Body:
        match body:
            case Nested() if body.is_aggregate:
                named = [v for v in variables(body.parts[0]) if not v.name.startswith("_") and v != body.value]
                return replace(body, parts=(grouped(body.parts[0]),), group=tuple(named))
            case And(parts) | Or(parts) | Nested(parts=parts):
                return replace(body, parts=tuple(map(grouped, parts)))
        return body

    return binds(grouped(part), signatures)
