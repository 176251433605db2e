"""Putting a body in an order in which every variable is bound before it is needed, or saying why there is none."""

from collections.abc import Collection, Mapping

from rewriting.core import Absent, Builtin, Call, Clause, Literal, literal_variables
from rewriting.model import Compare, Const, OutsideFragmentError, Predicate, Term, Var
from rewriting.walk import term_variables


def written_name(variable: Var) -> str:
    """Passes mark the variables that they introduce with `#`."""
    return variable.name.partition("#")[0]


def unsafe(variable: Var, where: str) -> OutsideFragmentError:
    message = f"unsafe variable {written_name(variable)}: it is used {where}, but no positive atom gives it a value"
    return OutsideFragmentError(message, variable.place)


def _needs(literal: Literal, bound: Collection[Var], inputs: Mapping[Predicate, int]) -> list[Var]:
    """The unbound variables that keep a positive literal from running."""
    needed: tuple[Term, ...]
    match literal:
        case Call(predicate, args):
            needed = args[: inputs.get(predicate, 0)]
        case Compare("is", _, right):
            needed = (right,)
        case Compare("=", left, right):
            needed = (right,) if isinstance(left, Var) and left not in bound else (left,)
        case Builtin("between", args):
            needed = args[:2]
        case _:
            return [variable for variable in literal_variables(literal) if variable not in bound]
    return [variable for variable in term_variables(*needed) if variable not in bound]


def bound_by(body: Collection[Literal]) -> list[Var]:
    """The variables that a safe body binds, in order of first occurrence."""
    positive = (literal for literal in body if not isinstance(literal, Absent))
    return list(dict.fromkeys(variable for literal in positive for variable in literal_variables(literal)))


def order_body(body: tuple[Literal, ...], given: Collection[Var], inputs: Mapping[Predicate, int]) -> list[Literal]:
    """Tests as early as they can run, then the atom with most arguments bound, and negations last."""
    bound = set(given)
    waiting: list[Literal] = [literal for literal in body if not isinstance(literal, Absent)]
    ordered: list[Literal] = []

    def urgency(literal: Literal) -> tuple[int, int]:
        if not isinstance(literal, Call):
            return (0, 0)
        known = sum(isinstance(arg, Const) or arg in bound for arg in literal.args)
        return (2 if literal.predicate in inputs else 1, -known)

    while waiting:
        ready = [index for index, literal in enumerate(waiting) if not _needs(literal, bound, inputs)]
        if not ready:
            missing = [variable for literal in waiting for variable in _needs(literal, bound, inputs)]
            raise unsafe(next((v for v in missing if v.place), missing[0]), "in a comparison or as a time")
        ordered.append(waiting.pop(min(ready, key=lambda index: urgency(waiting[index]))))
        bound.update(literal_variables(ordered[-1]))
    negations = [literal for literal in body if isinstance(literal, Absent)]
    return ordered + [Absent(tuple(order_body(negation.body, bound, inputs))) for negation in negations]


def check_safety(clause: Clause, inputs: Mapping[Predicate, int]) -> None:
    given = term_variables(*clause.head.args[: clause.inputs])
    bound = {*given, *bound_by(clause.body)}
    for variable in term_variables(*clause.head.args):
        if variable not in bound:
            raise unsafe(variable, "in the head")
    if isinstance(clause.probability, Var) and clause.probability not in bound:
        raise unsafe(clause.probability, "as the probability")
    order_body(clause.body, given, inputs)
