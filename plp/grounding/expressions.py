"""Terms and comparisons as SQL over encoded values. Only numbers enter the SQL text, never a user's name.

Arithmetic follows ProbLog's, which is Python's. What ProbLog would refuse, such as adding to a name, is NULL.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from coalesce.timeline import FUTURE, PAST
from plp.grounding.values import FIRST_NAME, FLOAT_ZERO, Symbols
from rewriting.core import ADD_MONTHS
from rewriting.model import Const, Op, Term, Var

_INFINITY = "'inf'::DOUBLE"
_DAYS_IN_400_YEARS = 146_097
MACROS = f"""
CREATE MACRO is_whole(v) AS v BETWEEN {PAST} AND {FUTURE};
CREATE MACRO tick_value(v) AS CASE v WHEN {FUTURE} THEN {_INFINITY} WHEN {PAST} THEN -{_INFINITY} ELSE v::DOUBLE END;
CREATE MACRO number_value(v) AS
    CASE WHEN is_whole(v) THEN tick_value(v) WHEN v < {FIRST_NAME} THEN v::BIGINT::BIT::DOUBLE + 0.0 END;
CREATE MACRO whole_code(x) AS
    CASE WHEN isinf(x) THEN sign(x)::BIGINT * {FUTURE} WHEN abs(x) < {FUTURE} THEN x::BIGINT END;
CREATE MACRO float_code(x) AS CASE WHEN NOT isfinite(x) THEN whole_code(x) WHEN abs(x) < 5e-16
    THEN ({FLOAT_ZERO + 1} - 1)::BIGINT ELSE printf('%.15f', x)::DOUBLE::BIT::BIGINT END;
CREATE MACRO shift(t, n) AS CASE WHEN t = {FUTURE} OR t = {PAST} THEN t ELSE t + n END;
CREATE MACRO add_months(t, n) AS CASE WHEN t = {FUTURE} OR t = {PAST} THEN t ELSE t - t % {_DAYS_IN_400_YEARS}
    + ((DATE '1970-01-01' + (t % {_DAYS_IN_400_YEARS})::INT + to_months((n % 4800)::INT))::DATE - DATE '1970-01-01')
    + n // 4800 * {_DAYS_IN_400_YEARS} END;
CREATE MACRO modulo(x, y) AS
    CASE WHEN y = 0 THEN NULL WHEN isinf(x) THEN 'nan'::DOUBLE WHEN isinf(y) THEN x ELSE x - floor(x / y) * y END;
CREATE MACRO real_only(x) AS CASE WHEN isfinite(x) THEN x END;
"""
_OPERATORS = {"<": "<", "=<": "<=", ">": ">", ">=": ">=", "=:=": "=", "=\\=": "<>"}
_LARGEST_SHIFT = 2**40


@dataclass(frozen=True)
class Sql:
    code: str  # the encoded value
    whole: bool = False  # surely an integer or an open end, so that codes compare as the numbers do
    constant: int | None = None  # the code, where it is known
    demand_column: int | None = None  # the column of the demand that it comes from
    computed: bool = False

    @property
    def number(self) -> str:
        return f"tick_value({self.code})" if self.whole else f"number_value({self.code})"


@dataclass(frozen=True)
class Number:
    value: str  # a DOUBLE
    is_float: str  # what Python's type would be

    @property
    def code(self) -> str:
        if self.is_float in ("true", "false"):
            return f"{'float' if self.is_float == 'true' else 'whole'}_code({self.value})"
        return f"CASE WHEN {self.is_float} THEN float_code({self.value}) ELSE whole_code({self.value}) END"


def constant(code: int) -> Sql:
    text = f"({code + 1} - 1)" if code == FLOAT_ZERO else f"({code})"
    return Sql(f"{text}::BIGINT", PAST <= code <= FUTURE, code)


@dataclass(frozen=True)
class Scope:
    symbols: Symbols
    bindings: Mapping[Var, Sql]

    def value(self, term: Term) -> Sql:
        if isinstance(term, Var):
            return self.bindings[term]
        assert isinstance(term, Const)
        return constant(self.symbols.encode(term.value))

    def whole(self, term: Term) -> str | None:
        """The term's code by plain integer operations, where those suffice: the usual case for times."""
        if not isinstance(term, Op):
            value = self.value(term)
            return value.code if value.whole else None
        args = [self.whole(arg) for arg in term.args]
        if None in args:
            return None
        match term:
            case Op("min" | "max"):
                return f"{'least' if term.name == 'min' else 'greatest'}({args[0]}, {args[1]})"
            case Op("+" | "-", (_, Const(int(amount)))) if abs(amount) < _LARGEST_SHIFT:
                return f"shift({args[0]}, {amount if term.name == '+' else -amount})"
        return f"add_months({args[0]}, {args[1]})" if term.name == ADD_MONTHS else None

    def number(self, term: Term) -> Number:
        if isinstance(term, Const) and isinstance(term.value, float) and math.isfinite(term.value):
            return Number(f"'{term.value!r}'::DOUBLE", "true")
        if whole := self.whole(term):
            return Number(f"tick_value({whole})", "false")
        if not isinstance(term, Op):
            value = self.value(term)
            return Number(value.number, f"(NOT is_whole({value.code}))")
        return _apply(term.name, [self.number(arg) for arg in term.args])

    def comparison(self, operator: str, left: Term, right: Term) -> tuple[str, bool]:
        """The condition, and whether it can be NULL."""
        if operator not in _OPERATORS:
            return f"{self.value(left).code} {'<>' if operator[0] == chr(92) else '='} {self.value(right).code}", False
        if (first := self.whole(left)) and (second := self.whole(right)):
            return f"{first} {_OPERATORS[operator]} {second}", False
        sides = [self.number(left).value, self.number(right).value]
        # The difference of two open ends is NaN, which DuckDB would take for the largest number.
        defined = "".join(
            f" AND NOT isnan({s})" for s, t in zip(sides, (left, right), strict=True) if isinstance(t, Op)
        )
        if operator == "=\\=":
            return f"NOT ({sides[0]} = {sides[1]}{defined})", True
        return f"({sides[0]} {_OPERATORS[operator]} {sides[1]}{defined})", True

    def type_test(self, name: str, term: Term) -> str:
        code = self.value(term).code
        return {
            "known": f"{code} NOT IN ({PAST}, {FUTURE})",
            "number": f"{code} < {FIRST_NAME}",
            "integer": f"{code} BETWEEN {PAST + 1} AND {FUTURE - 1}",
            "float": f"({code} < {FIRST_NAME} AND {code} NOT BETWEEN {PAST + 1} AND {FUTURE - 1})",
            "atom": f"{code} >= {FIRST_NAME}",
            "atomic": "true",
        }[name]


def _apply(name: str, args: list[Number]) -> Number:
    kinds = [arg.is_float for arg in args if arg.is_float != "false"]
    any_float = "true" if "true" in kinds else f"({' OR '.join(kinds)})" if kinds else "false"
    x = args[0].value
    if len(args) == 1:
        return {
            "-": Number(f"(-{x})", any_float),
            "abs": Number(f"abs({x})", any_float),
            "float": Number(x, "true"),
            "sqrt": Number(f"try(sqrt({x}))", "true"),
            "exp": Number(f"exp({x})", "true"),
            "log": Number(f"try(ln({x}))", "true"),
            "floor": Number(f"floor({x})", "false"),
            "ceiling": Number(f"ceil({x})", "false"),
            "truncate": Number(f"trunc({x})", "false"),
        }[name]
    y = args[1].value
    if name in ("min", "max"):
        second = f"({y} {'<' if name == 'min' else '>'} {x} AND NOT isnan({x}) AND NOT isnan({y}))"
        kind = any_float if not kinds else f"if({second}, {args[1].is_float}, {args[0].is_float})"
        return Number(f"CASE {second} WHEN true THEN {y} WHEN false THEN {x} END", kind)
    if name in ("**", "^"):
        return Number(f"real_only(try(pow({x}, {y})))", f"({any_float} OR {y} < 0)")
    if name == ADD_MONTHS:
        return Number(f"tick_value(add_months(whole_code({x}), whole_code({y})))", "false")
    if name == "/":
        return Number(f"({x} / nullif({y}, 0))", "true")
    if name == "//":
        return Number(f"round(({x} - modulo({x}, {y})) / nullif({y}, 0))", any_float)
    return Number(f"modulo({x}, {y})" if name == "mod" else f"({x} {name} {y})", any_float)
