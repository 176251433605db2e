"""AnyBURL's output: predictions, correct predictions, confidence, and `head(X,Y) <= a(X,A), b(A,Y)`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from coalesce.errors import Place
from rewriting.model import Atom, Const, Program, Rule
from translators.rules import cells
from translators.rules.atoms import UNREADABLE, AtomReader
from translators.rules.collecting import Collector, RuleFile, UnusableRuleError, horn_rule

_VARIABLE = re.compile(r"[A-Z]|\?\w+")
_ARROW = re.compile(r"(?<=\))\s*<=(?!>)")
_SPACED_ROW = re.compile(rf"\s*([0-9]++)\s++([0-9]++)\s++({cells.NUMBER}%?)\s++(.*)")
_RULE_LINE = re.compile(r"<=|^\s*+[0-9]++\s++[0-9]++\s")  # a line that was cut before its arrow, too
_SAME_ENTITY = Const("me_myself_i")  # AnyBURL's spelling of r(X, X)


def recognise(lines: Sequence[str]) -> bool:
    return any(_ARROW.search(line) and _row(line) for line in lines)


def read(file: RuleFile) -> Program:
    collector = Collector(file, "AnyBURL")
    for place in file.lines_with(_RULE_LINE):
        with collector.reading(place):
            collector.add(_rule(place))
    return collector.program()


def _row(line: str) -> Sequence[str] | None:
    """The three figures and the rule."""
    for row in cells.splittings(line):
        filled = [cell for cell in row if cell]
        rule = next((index for index, cell in enumerate(filled) if not cells.is_figure(cell)), 0)
        if rule in (3, 4) and _ARROW.search(filled[rule]) and ("\t" in line or rule == len(filled) - 1):
            return filled[rule - 3 : rule + 1]  # a fourth figure in front is a row number
    spaced = _SPACED_ROW.match(line)
    return spaced.groups() if spaced and _ARROW.search(spaced[4]) else None


def _rule(place: Place) -> Rule:
    if not (row := _row(place.text)):
        raise UnusableRuleError(UNREADABLE)
    reader = AtomReader(_VARIABLE, place)
    head, body = _ARROW.split(row[3], 1)
    counts = {"body_support": cells.count(row[0]), "support": cells.count(row[1])}
    notes = {name: count for name, count in counts.items() if count is not None}
    atoms = [_reflexive(atom) for atom in (reader.head(head), *reader.atoms(body))]
    return horn_rule(cells.confidence(row[2]), atoms[0], [*atoms[1:]], place, notes)


def _reflexive(atom: Atom) -> Atom:
    others = [arg for arg in atom.args if arg != _SAME_ENTITY]
    return replace(atom, args=(others[0], others[0])) if len(others) == 1 else atom
