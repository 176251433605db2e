"""ProbLog and our own language, as one of the formats: told from a table even where the syntax is wrong."""

import re
from collections.abc import Sequence

from coalesce.errors import Place, notify
from rewriting.model import Program
from translators.language import spelling
from translators.language.parser import parse_program
from translators.rules.collecting import RuleFile

_NOT_CODE = re.compile(rf"(?<!\w)(?:{spelling.QUOTED})|(?<!\w)%[^\n]*+|(?<![^\s.])/\*(?s:.*?)(?:\*/|\Z)")
_BRACKETS = re.compile(r"\([^()]*+\)|\[[^\[\]]*+\]")
_HALF_OPEN = re.compile(r"\([-\w.,' ]*+\]|\[[-\w.,' ]*+\)")
_LINES_JUDGED = 300

# These match a line's outline, in which a quoted name is `q` and a pair of brackets is `§`.
_RELATION = rf"[‘’“”']?{spelling.WORD}[‘’“”']?"
_NECK = re.compile(r"(?:[0-9.,]++\s*+::\s*+|\w++§,\s)?(?![<@{\"#])[^,\t]*?(?:\([^\t]*?)?\s*+(?P<neck>:-|<-(?!-))")
_CHANCE = re.compile(rf"(?:[-+.,0-9§][^:\t]*+|\w++§?)\s*+::\s*+(?:\\\+\s*+)?{_RELATION}")
_ATOM = re.compile(
    rf"(?:[0-9.]++\s*+:?\s*+)?{_RELATION}(?:\(|§(?:\s*+(?:$|[.:@)]|at\s|<=)|[\s,]*+{_RELATION}§\s*+[.,]))"
)
_BARE_ATOM = re.compile(r"[a-z]\w*+(?:\.(?:\s|$)|\s*+@\s*+(?:§|[0-9])|\s++at\s++[0-9]\S*\.$)")
_WEIGHTED_SIGN = re.compile(r"[&|!~^]|[-=>]>|<<|\sv\s|^[-+@]?[0-9]", re.MULTILINE)
_SEPARATOR = re.compile(r"\t++|[,;|]")


def recognise_surely(lines: Sequence[str]) -> bool:
    """Only this language has `:-` and `::`, or final dots without the signs of PSL and Markov logic."""
    outlines = _outlines(lines)
    code = "\n".join(outlines) + "\n"
    is_marked = ":-" in code or "::" in code or (".\n" in code and not _WEIGHTED_SIGN.search(code))
    return is_marked and _is_mostly_clauses(outlines)


def recognise(lines: Sequence[str]) -> bool:
    outlines = _outlines(lines)
    return _is_mostly_clauses(outlines) if outlines else any(line.strip() for line in lines)


def read(file: RuleFile) -> Program:
    program = parse_program(file.source.text, file.source.name)
    if not (program.rules or program.queries or program.evidence or program.foreign or program.temporal):
        notify("it holds no rules", Place(file.source.name))
    return program


def _outlines(lines: Sequence[str]) -> list[str]:
    code = _NOT_CODE.sub(lambda match: "q" if match[0][0] in "'\"" else "", "\n".join(lines))
    filled = [line.strip() for line in code.split("\n") if line.strip() and not line.lstrip().startswith(("#", "//"))]
    return [_outline(line) for line in filled[:_LINES_JUDGED]]


def _outline(line: str) -> str:
    line = _HALF_OPEN.sub("§", line)
    for _ in range(10):
        line = _BRACKETS.sub("§", line)
    return line


def _is_mostly_clauses(outlines: Sequence[str]) -> bool:
    clauses, others, goes_on = 0, 0, False
    for line in outlines:
        if _begins_clause(line):
            clauses += 1
        elif not goes_on:
            others += 1
            continue
        goes_on = not line.endswith(".") and (goes_on or line.endswith((",", "-", ";", "(", "§")) or "(" in line)
    return clauses > others or (clauses == others > 0 and any(_NECK.match(line) for line in outlines))


def _begins_clause(line: str) -> bool:
    is_row = len(_SEPARATOR.findall(line.partition("(")[0] if "\t" not in line else line)) >= 2
    if neck := _NECK.match(line):
        return not is_row or line.endswith((".", ",")) or "§" in line[neck.end() :]
    if is_row:
        return (
            line.endswith(".")
            and bool(_CHANCE.match(line) or re.match(rf"{_RELATION}§\.\s", line))
            and "\t" not in line
        )
    return bool(_CHANCE.match(line) or _ATOM.match(line) or _BARE_ATOM.match(line))
