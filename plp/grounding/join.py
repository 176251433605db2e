"""One clause as one SQL query, built literal by literal."""

from dataclasses import dataclass, field, replace

from coalesce.timeline import FUTURE, PAST
from plp.grounding.expressions import Scope, Sql
from plp.grounding.lineage import TRUE
from plp.grounding.values import Symbols
from rewriting.core import Builtin, Call, Clause, Window
from rewriting.model import Compare, Const, Op, Term, Var

LONGEST_RANGE = 10_000_000  # of between/3
Test = Compare | Builtin


@dataclass
class Join:
    clause: Clause
    symbols: Symbols
    bindings: dict[Var, Sql] = field(default_factory=dict)
    literals: list[str] = field(default_factory=list)  # of the lineage, one for each atom
    # Conditions that are NULL where they cannot be computed. That is an error, unless another one rules the row out.
    checks: list[tuple[str, Test | Call]] = field(default_factory=list)
    is_certain: bool = True  # no choice and no table of it is in doubt
    _sources: list[str] = field(default_factory=list)
    _conditions: list[str] = field(default_factory=list)

    @property
    def scope(self) -> Scope:
        return Scope(self.symbols, self.bindings)

    def knows(self, term: Term) -> bool:
        return isinstance(term, Const) or term in self.bindings

    def select(self, columns: list[str], *, also: str = "true") -> str:
        conditions = [also, *self._conditions, *(f"({check}) IS NOT FALSE" for check, _ in self.checks)]
        sources = " ".join(self._sources).removeprefix("CROSS JOIN ")
        if sources.startswith(("LEFT", "LATERAL")) or not sources:
            sources = f"(SELECT 1) {'CROSS JOIN ' * sources.startswith('LATERAL')}{sources}"
        return f"SELECT {', '.join(columns)} FROM {sources} WHERE {' AND '.join(conditions)}"

    def faulty(self) -> str:
        return f"({' OR '.join(f'({check}) IS NULL' for check, _ in self.checks) or 'false'})"

    def require(self, condition: str) -> None:
        self._conditions.append(condition)

    def add_source(self, relation: str) -> str:
        alias = f"a{len(self._sources)}"
        self._sources.append(f"CROSS JOIN {relation} AS {alias}")
        return alias

    def unify(self, term: Term, value: Sql) -> None:
        if self.knows(term):
            known = self.scope.value(term)
            self.require(f"{known.code} = {value.code}")
            if isinstance(term, Var) and value.whole and not known.whole:
                self.bindings[term] = replace(known, code=value.code, whole=True)
        else:
            assert isinstance(term, Var)
            self.bindings[term] = value

    def add_atom(self, call: Call, table: str, *, temporal: bool, window: Window = (PAST, FUTURE)) -> str:
        alias = self.add_source(table)
        arity = len(call.args)
        for index, arg in enumerate(call.args):
            self.unify(arg, Sql(f"{alias}.c{index}", whole=temporal and index >= arity - 2))
        if temporal:
            self.require_touching(f"{alias}.c{arity - 2}", f"{alias}.c{arity - 1}", window)
        self.literals.append(f"{alias}.lit")
        return alias

    def require_touching(self, begin: str, end: str, window: Window) -> None:
        if window[1] < FUTURE:
            self.require(f"{begin} <= {window[1]}")
        if window[0] > PAST:
            self.require(f"{end} >= {window[0]}")

    def add_negated_atom(self, call: Call, table: str) -> None:
        alias = f"a{len(self._sources)}"
        matches = [f"{alias}.c{index} = {self.scope.value(arg).code}" for index, arg in enumerate(call.args)]
        self._sources.append(f"LEFT JOIN {table} AS {alias} ON {' AND '.join(matches) or 'true'}")
        self.require(f"{alias}.sure IS NOT TRUE")
        self.literals.append(f"coalesce(xor({alias}.lit, 1), {TRUE})")

    def add_negated_tests(self, tests: list[Test]) -> None:
        conditions = [self._condition(test) for test in tests]
        negation = f"NOT ({' AND '.join(condition for condition, _ in conditions) or 'true'})"
        self._add_condition(negation, any(nullable for _, nullable in conditions), tests)

    def add_test(self, test: Test) -> None:
        match test:
            case Compare("=", left, right) if not self.knows(left):
                self.unify(left, self.scope.value(right))
            case Compare("=", left, right):
                self.unify(right, self.scope.value(left))
            case Compare("is", left, _) if not self.knows(left):
                self._assign(test)
            case Builtin("between"):
                self._between(test)
            case _:
                self._add_condition(*self._condition(test), [test])

    def head(self, *, temporal: bool) -> list[str]:
        values = [self.scope.value(arg) for arg in self.clause.head.args]
        for value in values[-2:] if temporal else ():
            if not value.whole:
                self.checks.append((f"is_whole({value.code}) OR NULL", self.clause.head))
        return [value.code for value in values]

    def _add_condition(self, condition: str, nullable: bool, tests: list[Test]) -> None:
        if nullable:
            self.checks.append((condition, tests[0]))
        else:
            self.require(condition)

    def _condition(self, test: Test) -> tuple[str, bool]:
        scope = self.scope
        if isinstance(test, Builtin):
            return scope.type_test(test.name, test.args[0]), False
        if test.operator != "is":
            return scope.comparison(test.operator, test.left, test.right)
        if whole := scope.whole(test.right):
            return f"{scope.value(test.left).code} = {whole}", False
        number = scope.number(test.right)
        return f"({scope.value(test.left).code} = {number.code} AND NOT isnan({number.value}))", True

    def _assign(self, test: Compare) -> None:
        # A copy, minimum or maximum is a value that exists already; anything else may be new.
        computed = any(name not in ("min", "max") for name in _operators(test.right))
        if whole := self.scope.whole(test.right):
            self.unify(test.left, Sql(whole, whole=True, computed=computed))
            return
        number = self.scope.number(test.right)
        self.checks.append((f"NOT isnan({number.value}) AND ({number.code} IS NOT NULL OR NULL)", test))
        self.unify(test.left, Sql(f"({number.code})", whole=number.is_float == "false", computed=True))

    def _between(self, test: Builtin) -> None:
        low, high, value = test.args
        first, last = self.scope.value(low).code, self.scope.value(high).code
        valid = f"is_whole({first}) AND is_whole({last})"
        if self.knows(value):
            code = self.scope.value(value).code
            self.checks.append((f"CASE WHEN {valid} THEN {code} BETWEEN {first} AND {last} END", test))
            return
        valid = f"CASE WHEN {valid} THEN {last} - {first} < {LONGEST_RANGE} END"
        numbers = f"CASE WHEN {valid} THEN range({first}, {last} + 1) ELSE [NULL] END"
        alias = self.add_source(f"LATERAL (SELECT unnest({numbers}) AS v)")
        self.checks.append((f"{alias}.v IS NOT NULL OR NULL", test))
        self.unify(value, Sql(f"{alias}.v", whole=True, computed=True))


def _operators(term: Term) -> list[str]:
    return [term.name, *(name for arg in term.args for name in _operators(arg))] if isinstance(term, Op) else []
