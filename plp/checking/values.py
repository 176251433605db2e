"""Terms and comparisons as Z3 formulas. Every value is a number: open ends are very large, and names larger still."""

import math
from collections.abc import Mapping
from fractions import Fraction

from coalesce.timeline import FUTURE, PAST
from plp.checking.months import Months
from plp.checking.solver import Formula, z3
from rewriting.core import ADD_MONTHS, Absent, Builtin, Literal, Value, literal_constants
from rewriting.model import Compare, Const, Op, Term, Var
from rewriting.walk import subterms

Binding = Mapping[Var, Formula]

FIRST_NAME = 2**60
LARGEST = 2**51 - 1  # of the numbers in a graph, so that arithmetic on them stays clear of the open ends
_FUNCTIONS = ("+", "-", "*", "/", "min", "max", "abs", ADD_MONTHS)
_TYPE_TESTS = ("known", "number", "atom", "atomic")


def untranslatable(literal: Literal) -> str | None:
    """What in it has no formula."""
    if isinstance(literal, Builtin):
        return None if literal.name in _TYPE_TESTS else literal.name
    if any(not isinstance(value, str) and LARGEST < abs(value) < math.inf for value in literal_constants(literal)):
        return "a very large number"
    terms = (literal.left, literal.right) if isinstance(literal, Compare) else ()
    return next((p.name for t in terms for p in subterms(t) if isinstance(p, Op) and p.name not in _FUNCTIONS), None)


class Values:
    def __init__(self) -> None:
        self._codes: dict[str, int] = {}  # names in rules take the even codes, and new entities the odd ones
        self._names: dict[Fraction, str] = {}
        self._entities = 0
        self.months = Months()

    def new_entity(self) -> int:
        self._entities += 1
        return FIRST_NAME + 2 * self._entities + 1

    def constant(self, value: Value) -> Formula:
        if isinstance(value, str):
            code = self._codes.setdefault(value, FIRST_NAME + 2 * len(self._codes))
            self._names[Fraction(code)] = value
            return z3.IntVal(code)
        if math.isinf(value):
            return z3.IntVal(FUTURE if value > 0 else PAST)
        return z3.IntVal(value) if isinstance(value, int) else z3.RealVal(Fraction(repr(value)))

    def decode(self, number: Fraction, invented: dict[Fraction, str]) -> Value:
        """`invented` holds the names given so far to entities that no rule mentions."""
        if number >= FIRST_NAME:
            name = f"e{len(invented) + 1}"
            while name in self._codes:
                name += "_"
            return self._names.get(number) or invented.setdefault(number, name)
        if abs(number) == FUTURE:
            return math.copysign(math.inf, number)
        return int(number) if number.denominator == 1 else float(number)

    def term(self, term: Term, binding: Binding) -> Formula:
        if isinstance(term, Var):
            return binding[term]
        assert isinstance(term, Const)
        return self.constant(term.value)

    def test(self, test: Literal, binding: dict[Var, Formula]) -> Formula:
        """The condition. An `is` or `=` gives its variable a value in the binding, if that has none."""
        if isinstance(test, Absent):
            inner = dict(binding)
            return z3.Not(z3.And([self.test(part, inner) for part in test.body]))
        if isinstance(test, Builtin):
            value = self.term(test.args[0], binding)
            kinds = {"known": z3.Not(is_open(value)), "number": value < FIRST_NAME, "atom": value >= FIRST_NAME}
            return kinds.get(test.name, z3.BoolVal(True))
        assert isinstance(test, Compare)
        operator, left, right = test.operator, test.left, test.right
        if operator == "=" and isinstance(right, Var) and right not in binding:
            left, right = right, left
        defined: list[Formula] = []
        on_terms = operator in ("=", "==", "\\=", "\\==")
        second = self.term(right, binding) if on_terms else self._number(right, binding, defined)
        if isinstance(left, Var) and left not in binding:
            binding[left] = second
            return z3.And(defined)
        first = self.term(left, binding) if on_terms else self._number(left, binding, defined)
        order = {"<": first.__lt__, "=<": first.__le__, ">": first.__gt__, ">=": first.__ge__}
        return z3.And([*defined, order.get(operator, first.__ne__ if "\\" in operator else first.__eq__)(second)])

    def _number(self, term: Term, binding: Binding, defined: list[Formula]) -> Formula:
        if not isinstance(term, Op):
            value = self.term(term, binding)
            if isinstance(term, Var) and not value.is_int():
                defined.append(value < FIRST_NAME)
            return value
        args = [self._number(arg, binding, defined) for arg in term.args]
        x, y = args[0], args[-1]
        if len(args) == 1:
            return -x if term.name == "-" else z3.If(x < 0, -x, x)
        if term.name in ("min", "max"):
            return z3.If(x < y, x, y) if term.name == "min" else z3.If(x < y, y, x)
        if term.name == ADD_MONTHS:
            return z3.If(is_open(x), x, self.months.add(x, y.as_long()))
        if term.name == "/":
            defined += [y != 0, z3.Not(z3.And(is_open(x), is_open(y)))]
            quotient = (z3.ToReal(x) if x.is_int() else x) / y
            return z3.If(is_open(y), 0, z3.If(is_open(x), _open_like(quotient), quotient))
        result = x + y if term.name == "+" else x - y if term.name == "-" else x * y
        if term.name != "*" and isinstance(term.args[1], Const) and isinstance(term.args[1].value, int):
            return z3.If(is_open(x), x, result)
        infinite = z3.Or(is_open(x), is_open(y))
        defined.append(z3.Implies(infinite, result != 0))
        return z3.If(infinite, _open_like(result), result)


def is_open(value: Formula) -> Formula:
    return z3.Or(value == FUTURE, value == PAST)


def _open_like(value: Formula) -> Formula:
    return z3.If(value > 0, FUTURE, PAST)
