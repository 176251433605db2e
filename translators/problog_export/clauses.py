"""Clauses in ProbLog's syntax, in an order that its left-to-right evaluation gets right."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from rewriting.core import (
    ADD_MONTHS,
    Absent,
    Builtin,
    Call,
    Choice,
    Clause,
    Literal,
    internal,
    literal_variables,
)
from rewriting.model import ARITHMETIC_COMPARISONS, Compare, Const, Op, Predicate, Term, Var
from rewriting.ordering import order_body
from rewriting.printing import show_term
from rewriting.walk import subterms, term_variables
from translators.problog_export.names import RelationNames, spell

ADD_MONTHS_PREDICATE = internal(ADD_MONTHS, 3)
_LINE_WIDTH = 110
_OPERATORS = {"\\==": "\\="}  # the same between bound terms, and ProbLog warns of the first


class ClauseWriter:
    def __init__(self, names: RelationNames, inputs: Mapping[Predicate, int], *, has_open_ends: bool) -> None:
        self._names, self._inputs, self._has_open_ends = names, inputs, has_open_ends
        self._variables: dict[Var, str] = {}
        self.used_builtins: set[str] = set()

    def clause(self, clause: Clause, soft_choice: Predicate | None = None) -> str:
        given = term_variables(*clause.head.args[: clause.inputs])
        body = order_body(clause.body, given, self._inputs)
        probability = [clause.probability] if clause.probability and not soft_choice else []
        occurrences = [
            variable
            for literal in (clause.head, *body, *(clause.breakers or ()))
            for variable in literal_variables(literal)
        ]
        self._name_variables(occurrences + term_variables(*probability), clause.head)
        goals = self._goals(body)
        if soft_choice:
            # The sorted list is the same for every instance that has the same set of atoms.
            atoms = self._fresh("Atoms")
            goals += [
                f"sort([{', '.join(map(self.call, clause.breakers or ()))}], {atoms})",
                f"{self._names[soft_choice]}({atoms})",
            ]
        return clause_text("".join(f"{self._term(term)}::" for term in probability) + self.call(clause.head), goals)

    def choice(self, choice: Choice) -> str:
        self._name_variables([*choice.key, *choice.key], None)
        several = len(choice.probabilities) > 1
        heads = [
            f"{self._term(probability)}::{self.call(Call(choice.predicate, choice.key + (Const(outcome),) * several))}"
            for outcome, probability in enumerate(choice.probabilities, 1)
        ]
        return "; ".join(heads) + "."

    def query(self, call: Call) -> str:
        self._name_variables(2 * literal_variables(call), None)
        return f"query({self.call(call)})."

    def call(self, call: Call) -> str:
        return self._names[call.predicate] + (f"({', '.join(map(self._term, call.args))})" if call.args else "")

    def _name_variables(self, occurrences: list[Var], head: Call | None) -> None:
        self._variables = {
            variable: variable.name for variable in occurrences if re.fullmatch(r"[A-Z]\w*", variable.name, re.ASCII)
        }
        for variable, count in Counter(occurrences).items():
            if variable not in self._variables:
                stem, _, mark = variable.name.partition("#")
                mark = mark.replace("#", "_")
                stem = stem if re.fullmatch(r"[A-Z]\w*", stem, re.ASCII) else "V"
                is_heads_time = head is not None and variable in head.args[-2:] and stem in ("B", "E")
                wanted = stem if is_heads_time or mark == "q" else f"{stem}{mark if mark.isdigit() else '_' + mark}"
                self._variables[variable] = "_" if count == 1 else self._fresh(wanted)

    def _fresh(self, name: str) -> str:
        while name in self._variables.values():
            name += "_"
        self._variables[Var(f"#{len(self._variables)}")] = name
        return name

    def _goals(self, body: Iterable[Literal]) -> list[str]:
        # ProbLog fails on comparing a name with a number, so whatever could rule the name out goes first.
        def rank(literal: Literal) -> int:
            compares = isinstance(literal, Compare) and literal.operator in ARITHMETIC_COMPARISONS
            return 2 if isinstance(literal, Absent) else int(compares)

        literals = list(body)
        last_atom = max(
            (i for i, c in enumerate(literals) if isinstance(c, Call) and c.predicate not in self._inputs), default=0
        )
        literals[: last_atom + 1] = sorted(literals[: last_atom + 1], key=rank)
        goals: list[str] = []
        for literal in literals:
            self._write(literal, goals)
        return goals

    def _write(self, literal: Literal, goals: list[str]) -> None:
        match literal:
            case Call():
                goals.append(self.call(literal))
            case Absent(body):
                inner = self._goals(body) or ["true"]
                goals.append(
                    f"\\+ {inner[0]}" if len(body) == 1 and isinstance(body[0], Call) else f"\\+ ({', '.join(inner)})"
                )
            case Builtin(name, args):
                self.used_builtins.add(name)
                goals.append(f"{name}({', '.join(map(self._term, args))})")
            case Compare(operator, left, right):
                sides = self._term(left, goals), self._term(right, goals)
                goals.append(f"{sides[0]} {_OPERATORS.get(operator, operator)} {sides[1]}")
                if operator == "is" and self._has_open_ends and isinstance(left, Var) and _may_be_undefined(right):
                    goals.append(f"{sides[0]} =:= {sides[0]}")

    def _term(self, term: Term, goals: list[str] | None = None) -> str:
        return show_term(self._spelt(term, [] if goals is None else goals))

    def _spelt(self, term: Term, goals: list[str]) -> Term:
        """The term with ProbLog's text in the place of each leaf. Calendar arithmetic becomes a goal of its own."""
        if isinstance(term, Var):
            return Var(self._variables[term])
        if isinstance(term, Const):
            return Var(spell(term.value)) if isinstance(term.value, str) else term
        assert isinstance(term, Op)
        args = tuple(self._spelt(arg, goals) for arg in term.args)
        if term.name != ADD_MONTHS:
            return Op(term.name, args)
        self.used_builtins.add(ADD_MONTHS)
        result = self._fresh("Shifted")
        goals.append(f"{self._names[ADD_MONTHS_PREDICATE]}({', '.join(map(show_term, args))}, {result})")
        return Var(result)


def _may_be_undefined(term: Term) -> bool:
    """Whether open ends can make it NaN, as their difference is. NaN is the one number that differs from itself."""
    return any(
        isinstance(part, Op)
        and (part.name in ("*", "//", "mod") or (part.name in ("+", "-", "/") and len(term_variables(part)) > 1))
        for part in subterms(term)
    )


def clause_text(head: str, goals: list[str]) -> str:
    if not goals:
        return f"{head}."
    if len(line := f"{head} :- {', '.join(goals)}.") <= _LINE_WIDTH:
        return line
    lines = [f"{head} :-", "   "]
    for goal in goals:
        if len(lines[-1]) + len(goal) > _LINE_WIDTH and lines[-1].strip():
            lines.append("   ")
        lines[-1] += f" {goal},"
    return "\n".join(lines)[:-1] + "."
