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
_WEIGHTS = rf"[\s\",;|]*+({cells.NUMBER})\s*+\(({cells.NUMBER})\)"
_LINE = re.compile(rf"{_WEIGHTS}[\s\",;|]++(.*?)<--(.*)")
_RULE_LINE = re.compile(rf"<--|^{_WEIGHTS}")
_INVERSE = "inv_"


def recognise(lines: Sequence[str]) -> bool:
    return any(_LINE.match(line) for line in lines)


def read(file: RuleFile) -> Program:
    collector = Collector(file, "Neural LP")
    for place in file.lines_with(_RULE_LINE):
        with collector.reading(place):
            collector.add(_rule(place))
    return collector.program()


def _rule(place: Place) -> Rule:
    if not (line := _LINE.match(place.text)):
        raise UnusableRuleError(UNREADABLE)
    reader = AtomReader(_VARIABLE, place)
    head, body = reader.head(line[3]), reader.atoms(line[4].strip().rstrip('",;|\t '))
    if [atom.relation for atom in body] == ["equal"]:
        raise UnusableRuleError("the body is the empty path, equal(B, A), which binds no variable")
    notes = {"relative_weight": cells.confidence(line[2])}
    return horn_rule(cells.confidence(line[1]), _forward(head), [*map(_forward, body)], place, notes)


def _forward(atom: Atom) -> Atom:
    if not atom.relation.startswith(_INVERSE):
        return atom
    return replace(atom, relation=atom.relation.removeprefix(_INVERSE), args=atom.args[::-1])
