"""AMIE's output: `?a  <r>  ?b   => ?a  <s>  ?b` or `r(?a,?b)  => s(?a,?b)`, then measures, among log lines."""

import re
from collections.abc import Sequence

from coalesce.errors import InputError, Place
from rewriting.model import Atom, Body, Program, Rule
from translators.rules import cells
from translators.rules.atoms import UNREADABLE, AtomReader
from translators.rules.collecting import Collector, RuleFile, UnusableRuleError, horn_rule

# Each measure, by its name in our notes and in AMIE's order, with the headings that its versions give it.
_HEADINGS = {
    "head_coverage": r"head[\W_]*coverage",
    "std_confidence": r"(?:(?:std|standard)[\W_]*)?confidence",
    "pca_confidence": r"pca[\W_]*confidence",
    "support": r"positive[\W_]*examples|support",
    "body_support": r"body[\W_]*size",
    "pca_body_support": r"pca[\W_]*body[\W_]*size",
}
_HEADING = re.compile("|".join(f"(?P<{name}>{heading})" for name, heading in _HEADINGS.items()), re.IGNORECASE)
_USUAL_COLUMNS = {name: offset for offset, name in enumerate(_HEADINGS, 1)}
_FRACTIONS = {
    "head_coverage": "head coverage",
    "std_confidence": "standard confidence",
    "pca_confidence": "PCA confidence",
}
_CHOICES = {
    "pca": "pca_confidence",
    **dict.fromkeys(("std", "standard"), "std_confidence"),
    **dict.fromkeys(("head-coverage", "headcoverage", "coverage", "hc"), "head_coverage"),
}

_VARIABLE = re.compile(r"\?\w+")
_ARROW = re.compile(r"\s(?:=>|⇒)(?:\s|$)|^=>\s|(?<=\))\s*=>")
# An arrow, a variable or a run of measures: a damaged rule must not pass for a log line.
_RULE_LINE = re.compile(r"=>|⇒|(?:^|[\s(\"])\?[a-z][0-9]*[\s,)]|(?:[\t;,]-?[0-9.]++){5}")
_HEADER = re.compile(r"rule\W+(?:head[\W_]*coverage|(?:pca|std|standard)[\W_]*confidence)", re.IGNORECASE)
_HEADER_OR_RULE = re.compile(f"{_RULE_LINE.pattern}|confidence|coverage", re.IGNORECASE)
_TERM = re.compile(r'<[^<>]*>(?!\S)|"[^"]*"\S*|\S+')
_SPACED_HEAD = re.compile(r"\s*(?:\S+\(.*\)|\S+\s+\S+\s+\S+)(?=\s+[-0-9])")


def recognise(lines: Sequence[str]) -> bool:
    return any(_HEADER.search(line) or _is_rule(line) for line in lines)


def _is_rule(line: str) -> bool:
    body, *head = _ARROW.split(line, 1)
    return bool(head and _VARIABLE.search(head[0]) and (_VARIABLE.search(body) or not body)) and ":-" not in line


def read(file: RuleFile) -> Program:
    measure = _chosen_measure(file.options.confidence)
    collector, columns = Collector(file, "AMIE"), None
    for place in file.lines_with(_HEADER_OR_RULE):
        if not _RULE_LINE.search(place.text):
            columns = _header(place.text) or columns
        elif _VARIABLE.search(place.text) or columns:
            with collector.reading(place):
                collector.add(_rule(place, columns, measure))
    return collector.program(may_be_empty=columns is not None)


def _chosen_measure(option: str | None) -> str:
    choice = re.sub(r"[ _]", "-", (option or "pca").lower())
    if choice not in _CHOICES:
        raise InputError(f"--confidence is pca, std or head-coverage, not {option!r}")
    return _CHOICES[choice]


def _header(line: str) -> dict[str, int] | None:
    """How far each measure's column lies from the rule's, whose heading may be glued to a log line."""
    for row in cells.splittings(line):
        rule = next((index for index, cell in enumerate(row) if cell.lower().endswith("rule")), None)
        headings = {index: match for index, cell in enumerate(row) if (match := _HEADING.fullmatch(cell))}
        if rule is not None and headings:
            return {str(match.lastgroup): index - rule for index, match in headings.items()}
    if start := _HEADER.search(line):  # the tabs have become spaces
        names = dict.fromkeys(str(match.lastgroup) for match in _HEADING.finditer(line, start.start()))
        return {name: offset for offset, name in enumerate(names, 1)}
    return None


def _row(line: str) -> dict[int, str]:
    """The cells by their distance from the rule's."""
    for row in cells.splittings(line):
        for rule, cell in enumerate(row):
            is_whole = _ARROW.search(cell) and all(cells.is_figure(other) or "?" not in other for other in row[:rule])
            neighbours = row[rule + 1 : rule + 2] or row[:rule][-1:]
            if is_whole and neighbours and (cells.is_figure(neighbours[0]) or "\t" in line):
                return dict(enumerate(row, -rule))
    if (arrow := _ARROW.search(line)) and (head := _SPACED_HEAD.match(line, arrow.end())):
        return dict(enumerate([line[: head.end()], *line[head.end() :].split()]))
    raise UnusableRuleError("the line ends before the rule's measures" if arrow else UNREADABLE)


def _rule(place: Place, columns: dict[str, int] | None, measure: str) -> Rule:
    row = _row(place.text)
    if columns is None and max(row) < _USUAL_COLUMNS["pca_confidence"]:
        raise UnusableRuleError("some of AMIE's columns are missing, and no header names the rest")
    figures = {name: row.get(offset, "") for name, offset in (columns or _USUAL_COLUMNS).items()}
    if measure not in figures or (cells.fraction(figures[measure]) or 0) < 0:
        others = [choice for choice in ("pca", "std", "head-coverage") if _CHOICES[choice] in _notes(figures)]
        advice = f": choose --confidence {' or '.join(others)}" if others else ""
        raise InputError(f"AMIE did not compute the {_FRACTIONS[measure]} in this run{advice}", place)
    head, body = _atoms(row[0], AtomReader(_VARIABLE, place))
    return horn_rule(cells.confidence(figures[measure]), head, body, place, _notes(figures))


def _notes(figures: dict[str, str]) -> dict[str, int | float]:
    """The measures that were computed. AMIE prints the others as negative numbers."""
    values = {name: (cells.fraction if name in _FRACTIONS else cells.count)(cell) for name, cell in figures.items()}
    return {name: value for name, value in values.items() if value is not None and value >= 0}


def _atoms(text: str, reader: AtomReader) -> tuple[Atom, list[Body]]:
    sides = [side.strip() for side in _ARROW.split(text)]
    if len(sides) != 2:
        raise UnusableRuleError(UNREADABLE)
    body, head = sides
    if re.search(r"\(\s*\?\w+\s*,|,\s*\?\w+\s*\)", text):
        return reader.head(head), [*reader.atoms(body)]
    # Two spaces part the terms, so that a name may hold one. An editor may have left just one everywhere.
    split = re.compile(r"\s{2,}").split if len(re.split(r"\s{2,}", head)) == 3 else _TERM.findall
    terms = [term for side in sides if side for term in split(side)]
    if len(terms) % 3 or len(split(head)) != 3:
        raise UnusableRuleError(UNREADABLE)
    atoms = [reader.atom(terms[index + 1], terms[index], terms[index + 2]) for index in range(0, len(terms), 3)]
    return atoms[-1], [*atoms[:-1]]
