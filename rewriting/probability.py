"""Probabilities written as numbers or as constant expressions, such as 1/6."""

import math
import operator
from collections.abc import Callable

from coalesce.errors import InputError, Place
from rewriting.model import Const, Op, Term
from rewriting.printing import show_term

# Rounding may push a sum such as 0.1 + 0.2 + 0.7 just past 1.
SUM_TOLERANCE = 1e-9
TOO_SMALL = "too near to 0 for a float, whose least is 5e-324"

_FUNCTIONS: dict[tuple[str, int], Callable[..., float]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): operator.truediv,
    ("//", 2): operator.floordiv,
    ("mod", 2): operator.mod,
    ("**", 2): math.pow,
    ("^", 2): math.pow,
    ("min", 2): min,
    ("max", 2): max,
    ("-", 1): operator.neg,
    ("abs", 1): math.fabs,
    ("float", 1): float,
    ("exp", 1): math.exp,
    ("log", 1): math.log,
    ("sqrt", 1): math.sqrt,
    ("floor", 1): math.floor,
    ("ceiling", 1): math.ceil,
    ("truncate", 1): math.trunc,
}


def constant_probability(term: Term | None, place: Place | None) -> float:
    if term is None:
        return 1.0
    try:
        value = float(_evaluate(term))
    except (ArithmeticError, ValueError):
        raise InputError(f"cannot compute the probability {show_term(term)}", place) from None
    if not 0 <= value <= 1:
        raise InputError(f"the probability {show_term(term)} is outside [0, 1]", place)
    return value


def _evaluate(term: Term) -> float:
    if isinstance(term, Op):
        return _FUNCTIONS[term.name, len(term.args)](*map(_evaluate, term.args))
    if isinstance(term, Const) and not isinstance(term.value, str):
        return term.value
    raise ValueError(term)
