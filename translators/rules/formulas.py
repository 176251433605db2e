"""The formulas of PSL and of Markov logic, which differ in spelling only, as rules and constraints."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from coalesce.errors import InputError, Place
from coalesce.names import value_of
from rewriting.model import FALSE, And, Atom, Body, Compare, Const, Not, Or, Term, Var
from translators.language import limits, spelling
from translators.language.source import Source
from translators.rules.atoms import Variables, plain_name
from translators.rules.collecting import UnusableRuleError

_GRAMMAR = r"""
?start: any -> clause | any _IMPLIES any -> forward | any _IMPLIED any -> backward
?any: all (_OR all)*
?all: literal (_AND literal)*
?literal: _NOT literal -> negation
        | WORD "(" term ("," term)* ")" -> atom
        | term COMPARISON term -> comparison
        | "(" any ")" | "[" any "]"
?term: WORD | NUMBER | QUOTED
WORD: /[^\W\d]\w*/
NUMBER: /-?[0-9]+(\.[0-9]+)?/
QUOTED: /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/
%ignore /\s+/
"""
_QUOTED = re.compile(r"""'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+\"""")
_COMPARISONS = {"=": "=", "==": "=", "!=": "\\=", "~=": "\\=", "-": "\\=", "<": "<", "<=": "=<", ">": ">", ">=": ">="}
_OPPOSITES = {"=": "\\=", "\\=": "=", "<": ">=", ">=": "<", ">": "=<", "=<": ">"}
PRIOR = "it is a prior against a relation, and here an atom is false anyway unless it is derived"


@dataclass(frozen=True)
class Dialect:
    name: str
    terminals: str  # those that the grammar leaves open
    is_variable: Callable[[str], bool]


def statements(source: Source, comment: str) -> Iterator[tuple[str, Place]]:
    """Each line that holds something, with spaces in place of its comments."""

    def blanked(match: re.Match[str]) -> str:
        return match[0] if match[0][0] in "'\"" else re.sub(r"[^\n]", " ", match[0])

    text = re.sub(rf"{_QUOTED.pattern}|/\*(?s:.*?)(?:\*/|\Z)|(?:{comment})[^\n]*", blanked, source.text)
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            place = Place(source.name, number, len(line) - len(line.lstrip()) + 1, source.lines[number - 1])
            limits.check_line(place)
            yield line.rstrip(), place


def without_names(text: str) -> str:
    return _QUOTED.sub("''", text)


@cache
def _parser(terminals: str) -> Any:
    from lark import Lark

    return Lark(_GRAMMAR + terminals, parser="lalr")


class FormulaReader:
    """Reads the formula in one line."""

    def __init__(self, dialect: Dialect, place: Place, relation: Callable[[str], str] = str) -> None:
        self._dialect, self._place, self._relation = dialect, place, relation
        self._variables, self._start = Variables(), 0

    def horn_clause(self, line: str, start: int, end: int) -> tuple[Atom, list[Body]]:
        """The head, FALSE for a constraint, and the body."""
        self._start = start
        tree = self._parse(line[start:end])
        *conditions, conclusion = map(self._body, tree.children[:: -1 if tree.data == "backward" else 1])
        heads, body = list[Atom](), [part for condition in conditions for part in _parts(condition, And)]
        for part in _parts(conclusion, Or):
            if isinstance(part, Atom):
                heads.append(part)
            elif isinstance(part, And):
                raise UnusableRuleError("the conclusion is a conjunction, so it is not a Horn clause")
            else:
                body += _parts(_negated(part), And)
        if len(heads) > 1:
            raise UnusableRuleError("the conclusion has several atoms, so it is not a Horn clause")
        return heads[0] if heads else FALSE, body

    def _parse(self, text: str) -> Any:
        from lark import UnexpectedInput

        try:
            return _parser(self._dialect.terminals).parse(text)
        except UnexpectedInput as error:
            has_ended = getattr(getattr(error, "token", None), "type", "") == "$END"
            offset = len(text) if has_ended else error.pos_in_stream or 0
            cause = "ends too early" if has_ended else f"cannot go on with `{text[offset : offset + 12].split()[0]}`"
            raise InputError(f"this {self._dialect.name} formula {cause}", self._at(offset)) from None

    def _at(self, offset: int) -> Place:
        return replace(self._place, column=self._start + offset + 1)

    def _body(self, tree: Any, depth: int = 0) -> Body:
        if depth > limits.MAX_NESTING:
            raise limits.too_deep(self._place)
        if tree.data == "atom":
            relation, *args = tree.children
            return Atom(self._relation(str(relation)), tuple(map(self._term, args)), None, self._at(relation.start_pos))
        if tree.data == "comparison":
            left, operator, right = tree.children
            if operator not in _COMPARISONS:
                raise UnusableRuleError(f"`{operator}` compares the order of names")
            return Compare(_COMPARISONS[operator], self._term(left), self._term(right), self._at(left.start_pos))
        parts = tuple(self._body(child, depth + 1) for child in tree.children)
        return _negated(parts[0]) if tree.data == "negation" else And(parts) if tree.data == "all" else Or(parts)

    def _term(self, token: Any) -> Term:
        if token.type == "WORD" and self._dialect.is_variable(token):
            return Var(self._variables[str(token)], self._at(token.start_pos))
        try:
            return Const(value_of(plain_name(spelling.name_of(token)) if token.type == "QUOTED" else str(token)))
        except ValueError as error:
            raise InputError(str(error), self._at(token.start_pos)) from None


def is_prior(head: Atom, body: list[Body]) -> bool:
    """`!r(X, Y)` alone makes atoms false by default. As a constraint it would count against the facts too."""
    only = body[0] if head == FALSE and len(body) == 1 else None
    return (
        isinstance(only, Atom)
        and all(isinstance(arg, Var) for arg in only.args)
        and len({*only.args}) == len(only.args)
    )


def _parts(body: Body, kind: type[And] | type[Or]) -> list[Body]:
    if isinstance(body, And | Or) and isinstance(body, kind):
        return [leaf for part in body.parts for leaf in _parts(part, kind)]
    return [body]


def _negated(body: Body) -> Body:
    if isinstance(body, Compare):
        return replace(body, operator=_OPPOSITES[body.operator])
    return body.body if isinstance(body, Not) else Not(body)
