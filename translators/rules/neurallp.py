"""Neural LP's rules.txt: `0.308 (1.000)  aunt(C, A) <-- mother(B, A), inv_nephew(C, B)`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from coalesce.errors import Place
from rewriting.model import Atom, Program, Rule
from translators.rules import cells
from translators.rules.atoms import UNREADABLE, AtomReader
from translators.rules.collecting import Collector, RuleFile, UnusableRuleError, horn_rule

_VARIABLE = re.compile(r"[A-Z]")
_WEIGHTS = re.compile(rf"(?<![^\s\",;|])({cells.NUMBER})\s*+\(({cells.NUMBER})\)")
_RULE_LINE = re.compile(rf"<--|{_WEIGHTS.pattern}")
_PADDING = '",;|\t '  # what a spreadsheet puts around a cell
_INVERSE = "inv_"


def recognise(lines: Sequence[str]) -> bool:
    return any("<--" in line and _WEIGHTS.search(line) for line in lines)


def read(file: RuleFile) -> Program:
    collector = Collector(file, "Neural LP")
    for place in file.lines_with(_RULE_LINE):
        with collector.reading(place):
            collector.add(_rule(place))
    return collector.program()


def _rule(place: Place) -> Rule:
    weights = _WEIGHTS.search(place.text)
    rest = place.text.replace(weights[0], "", 1).strip(_PADDING) if weights else ""
    rule = next((cell for cell in rest.split("\t") if "<--" in cell), None)
    if not (weights and rule):
        raise UnusableRuleError(UNREADABLE)
    reader, (left, right) = AtomReader(_VARIABLE, place), rule.strip(_PADDING).split("<--", 1)
    head, body = reader.head(left), reader.atoms(right)
    if [atom.relation for atom in body] == ["equal"]:
        raise UnusableRuleError("the body is the empty path, equal(B, A), which binds no variable")
    notes = {"relative_weight": cells.confidence(weights[2])}
    return horn_rule(cells.confidence(weights[1]), _forward(head), [*map(_forward, body)], place, notes)


def _forward(atom: Atom) -> Atom:
    if not atom.relation.startswith(_INVERSE):
        return atom
    return replace(atom, relation=atom.relation.removeprefix(_INVERSE), args=atom.args[::-1])
