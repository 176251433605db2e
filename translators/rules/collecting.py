"""What every reader of another tool's rules does: keep the usable ones, and account for the rest."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from coalesce.errors import InputError, Place, counted, notify
from rewriting.model import And, Atom, Body, Compare, Const, Head, Interval, Not, Or, Program, Rule, Var
from translators.language import limits
from translators.language.source import Source
from translators.options import ReadOptions

_LINES_SHOWN = 3
_CAUSES_SHOWN = 8


@dataclass(frozen=True)
class RuleFile:
    """What a reader is given."""

    source: Source
    options: ReadOptions
    folder: Path | None

    def lines_with(self, sign: re.Pattern[str]) -> Iterator[Place]:
        """The lines that hold this sign, but for those that the user has commented out."""
        for number, line in enumerate(self.source.lines, 1):
            if sign.search(line) and not is_comment(line):
                place = Place(self.source.name, number, 1, line)
                limits.check_line(place)
                yield place


def is_comment(line: str) -> bool:
    return line.lstrip().lstrip('"').startswith(("%", "#", "//"))


class UnusableRuleError(Exception):
    """The cause for which one rule is left out."""


class Collector:
    def __init__(self, file: RuleFile, tool: str) -> None:
        self._file, self._tool = file, tool
        self._rules: list[Rule] = []
        self._left_out: dict[str, list[Place]] = {}

    @contextmanager
    def reading(self, place: Place) -> Iterator[None]:
        """Counts the rule at this place as left out if it turns out to be unusable."""
        try:
            yield
        except UnusableRuleError as cause:
            if self._file.options.strict:
                raise InputError(f"this rule cannot be used: {cause}", place) from None
            self._left_out.setdefault(str(cause), []).append(place)

    def add(self, rule: Rule) -> None:
        bound = _bound(rule.body)
        for head in rule.heads:
            if not _variables(head.atom) <= bound:
                raise UnusableRuleError("the body does not bind a variable of the head")
            chance = head.probability
            if isinstance(chance, Const) and (isinstance(chance.value, str) or not 0 <= chance.value <= 1):
                raise UnusableRuleError("the confidence is not between 0 and 1")
        if not _compared(rule.body) <= bound:
            raise UnusableRuleError("no atom of the body binds a variable that is compared")
        self._rules.append(rule)

    def program(self, *, may_be_empty: bool = False) -> Program:
        """`may_be_empty` says that the file is surely this tool's, even without a rule."""
        file = Place(self._file.source.name)
        count = sum(map(len, self._left_out.values()))
        if count and not self._rules:
            raise InputError(f"none of its {self._tool} rules can be used: {self._causes()}", file)
        if count:
            notify(f"left out {count:,} of {counted(count + len(self._rules), 'rule')}: {self._causes()}", file)
        elif not self._rules and may_be_empty:
            notify(f"this {self._tool} output holds no rules", file)
        elif not self._rules:
            raise InputError(f"found no {self._tool} rules in it", file)
        return Program(tuple(self._rules))

    def _causes(self) -> str:
        causes = [f"{len(places):,} where {cause} ({_lines(places)})" for cause, places in self._left_out.items()]
        return "; ".join(causes[:_CAUSES_SHOWN] + ["and more"] * (len(causes) > _CAUSES_SHOWN))


def _lines(places: list[Place]) -> str:
    lines = [str(line) for line in dict.fromkeys(place.line for place in places)]
    shown = ", ".join(lines[:_LINES_SHOWN] + ["..."] * (len(lines) > _LINES_SHOWN))
    return f"line {shown}" if len(lines) == 1 else f"lines {shown}"


def horn_rule(
    probability: float | None, head: Atom, body: list[Body], place: Place, notes: Mapping[str, int | float | str]
) -> Rule:
    heads = (Head(head, None if probability is None else Const(probability)),)
    return Rule(heads, body[0] if len(body) == 1 else And(tuple(body)), place, notes=notes)


def _variables(atom: Atom) -> set[str]:
    times = (atom.time.begin, atom.time.end) if isinstance(atom.time, Interval) else ()
    return {term.name for term in (*atom.args, *times) if isinstance(term, Var)}


def _bound(body: Body) -> set[str]:
    match body:
        case Atom():
            return _variables(body)
        case Compare("is", Var(name)):
            return {name}
        case And(parts):
            return set().union(*map(_bound, parts))
        case Or(parts):
            return set.intersection(*map(_bound, parts))
    return set()


def _compared(body: Body) -> set[str]:
    match body:
        case Compare(_, left, right):
            return {term.name for term in (left, right) if isinstance(term, Var)}
        case And(parts):
            return set().union(*map(_compared, parts))
        case Not(inner):
            return _compared(inner)
    return set()
