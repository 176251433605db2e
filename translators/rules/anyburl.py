"""AnyBURL's output: predictions, correct predictions, confidence, and `head(X,Y) <= a(X,A), b(A,Y)`."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

from coalesce.errors import Place
from rewriting.model import Atom, Const, Program, Rule
from translators.rules import cells
from translators.rules.atoms import UNREADABLE, AtomReader
from translators.rules.collecting import Collector, RuleFile, UnusableRuleError, horn_rule

_VARIABLE = re.compile(r"[A-Z]|\?\w+")
_ARROW = re.compile(r"(?<=\))\s*<=(?!>)")
_SPACED_ROW = re.compile(rf"\s*([0-9]++)\s++([0-9]++)\s++({cells.NUMBER}%?)\s++(.*)")
_RULE_LINE = re.compile(r"<=|^(?:[\s\",;|]*+[0-9]++[\s\",;|]){2}")  # a line that was cut before its arrow, too
_MOST_FIGURES = 5
_ROUNDING = 0.005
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
        rule = next((index for index, cell in enumerate(row) if _ARROW.search(cell)), None)
        figures = [cell for cell in row if cell and cells.is_figure(cell)]
        if rule is None or len(figures) < 3 or not _is_whole(row, rule):
            continue
        # Other tools write this format with a confidence of their own, which need not be the ratio.
        if rule >= 3 and _misfit(row[rule - 3 : rule]) < math.inf:
            return row[rule - 3 : rule + 1]
        # There is no header, so only the ratio tells columns apart that someone has moved.
        if _misfit(ordered := min(permutations(figures[:_MOST_FIGURES], 3), key=_misfit)) <= _ROUNDING:
            return (*ordered, row[rule])
    spaced = _SPACED_ROW.match(line)
    return spaced.groups() if spaced and _ARROW.search(spaced[4]) else None


def _is_whole(row: Sequence[str], rule: int) -> bool:
    """Not so if the separator also occurs inside a rule that has no quotes around it."""
    return "," in row[rule] and row[rule].endswith((")", "<=")) and not any("(" in cell for cell in row[rule + 1 :])


def _misfit(figures: Sequence[str]) -> float:
    """How far the confidence is from the ratio of the counts. Infinite if these cannot be AnyBURL's three figures."""
    predicted, correct, confidence = cells.count(figures[0]), cells.count(figures[1]), cells.fraction(figures[2])
    if predicted is None or correct is None or confidence is None or correct > predicted or confidence > 1:
        return math.inf
    return abs(correct / max(predicted, 1) - confidence)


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
