"""MeTeoR's DatalogMTL: a rule or a fact on each line, with no final dot, on a dense timeline."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from coalesce.errors import InputError, Place
from coalesce.names import value_of
from rewriting.model import (
    FALSE,
    And,
    Atom,
    Body,
    Const,
    Head,
    Interval,
    Nested,
    Not,
    Program,
    Rule,
    Term,
    Var,
    boxed_head,
)
from translators.language import limits
from translators.language.metric import SYMBOLS
from translators.language.spelling import number_of
from translators.rules.collecting import RuleFile

NAME = r"[^\s,()\[\]@|]+"
CHANCE = r"(?:([0-9]*\.?[0-9]+(?:[eE]-?[0-9]+)?)\s*::\s*)?"
_NUMBER = r"\s*([-+]?(?:inf|[0-9]{1,30}(?:\.[0-9]{0,30})?))\s*"
_RANGE = rf"\s*([\[(]){_NUMBER}(?:,{_NUMBER})?([\])])\s*"
_PREFIX = re.compile(rf"\s*(Boxminus|Boxplus|Diamondminus|Diamondplus|SOMETIME|ALWAYS|<[-+]>|\[[-+]\]){_RANGE}")
_INFIX = re.compile(rf"\s*(Since|Until|UNTIL){_RANGE}")
_ATOM = re.compile(r"\s*((?:(?!:-|(?:Since|Until|UNTIL)\s*[\[(]\s*-?[0-9])[^\s,()\[\]@|])+)(?:\(([^()]*)\))?\s*")
_FACT = re.compile(rf"\s*{CHANCE}{NAME}(?:\([^()]*\))?\s*@(?:{_NUMBER}|{_RANGE})")
_CHANCE = re.compile(rf"\s*{CHANCE}")
# These take the past for a negative range.
_SIGNED = {
    "SOMETIME": ("diamondplus", "diamondminus"),
    "ALWAYS": ("boxplus", "boxminus"),
    "UNTIL": ("until", "since"),
}


def recognise(lines: Sequence[str]) -> bool:
    """Rules that merely lack their final dots are not enough: some line must be as only MeTeoR writes it."""
    if any(line.rstrip().endswith((".", ",")) for line in lines):
        return False
    marked = sum(bool(_FACT.fullmatch(line) or _PREFIX.search(line) or _INFIX.search(line)) for line in lines)
    rules = [line for line in lines if ":-" in line]
    capitalised = bool(rules) and all(re.match(r"\s*(?:\w+:)?[A-Z]\w*\([^()]*\)\s*:-\s*\S", line) for line in rules)
    return bool(marked or capitalised) and 2 * (marked + len(rules)) > len(lines)


def read(file: RuleFile) -> Program:
    from translators.rules.meteor_facts import read_facts

    blocks, rules = read_facts(file.source.text, file.source.name, file.options)
    parsed = tuple(_RuleReader(Place(file.source.name, number, 1, line)).rule() for number, line in rules)
    return Program(parsed, dense=True, blocks=blocks)


class _RuleReader:
    def __init__(self, line: Place) -> None:
        limits.check_line(line)
        self._line, self._text, self._position = line, line.text, 0

    def rule(self) -> Rule:
        chance = self._take(_CHANCE)
        probability = Const(number_of(chance[1])) if chance and chance[1] else None
        boxes, atom = self._prefixes(), self._atom()
        self._expect(":-")
        parts = self._literals()
        if self._skip("||"):
            parts += map(Not, self._literals())
        if self._text[self._position :].strip():
            raise InputError("expected a comma or the end of the rule here", self._place())
        body: Body = parts[0] if len(parts) == 1 else And(tuple(parts))
        for name, written, place in boxes:
            body = boxed_head(name, written, body, place)
        head = FALSE if atom.predicate == ("Bottom", 0) else atom
        return Rule((Head(head, probability),), body, self._line, self._text.strip())

    def _literals(self) -> list[Body]:
        parts = [self._literal()]
        while self._skip(","):
            parts.append(self._literal())
        return parts

    def _literal(self) -> Body:
        left, place = self._operand(), self._place()
        if not (infix := self._take(_INFIX)):
            return left
        name, written = _operator(infix, place)
        return Nested.of(name, (left, self._operand()), place=place, range=written)

    def _operand(self) -> Body:
        prefixes, atom = self._prefixes(), self._atom()
        body: Body = atom if atom.args else replace(atom, relation={"Top": "true"}.get(atom.relation, atom.relation))
        for name, written, place in reversed(prefixes):
            body = Nested.of(name, (body,), place=place, range=written)
        return body

    def _prefixes(self) -> list[tuple[str, Interval, Place]]:
        found = []
        while (place := self._place()) and (prefix := self._take(_PREFIX)):
            found.append((*_operator(prefix, place), place))
            if len(found) > limits.MAX_NESTING:
                raise limits.too_deep(place)
        return found

    def _atom(self) -> Atom:
        place = self._place()
        if not (match := self._take(_ATOM)):
            raise InputError("expected an atom such as A(X), or an operator such as Boxminus[0,5], here", place)
        cells = [] if match[2] is None else [cell.strip() for cell in match[2].split(",")]
        if not all(cells):
            raise InputError("an argument of this atom is empty", place)
        args: list[Term] = [Var(cell, place) if cell[0].isupper() else Const(value_of(cell)) for cell in cells]
        return Atom(match[1], tuple(args), None, place)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self._text, self._position):
            self._position = match.end()
        return match

    def _skip(self, sign: str) -> bool:
        return self._take(re.compile(r"\s*" + re.escape(sign))) is not None

    def _expect(self, sign: str) -> None:
        if not self._skip(sign):
            raise InputError(f"expected `{sign}` here", self._place())

    def _place(self) -> Place:
        return replace(self._line, column=self._position + 1)


def _operator(match: re.Match[str], place: Place) -> tuple[str, Interval]:
    word, left, low, high, right = match.groups()
    ends = [float(end) if "inf" in end else number_of(end.rstrip(".")) for end in (low, high or low)]
    name = _SIGNED[word][0] if word in _SIGNED else SYMBOLS.get(word, word.lower())
    if word in _SIGNED and ends[0] < 0 and ends[1] <= 0:
        name, ends = _SIGNED[word][1], [abs(ends[1]), abs(ends[0])]
        left, right = "[" if right == "]" else "(", "]" if left == "[" else ")"
    if min(ends) < 0 or ends[0] == math.inf:
        raise InputError("a range lies on one side of the present, as [1,5] and [0,inf) do", place)
    return name, Interval(Const(ends[0]), Const(ends[1]), bounds=left + right)
