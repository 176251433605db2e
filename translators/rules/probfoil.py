"""The reports of ProbFOIL and SafeLearner, and ProbFOIL's log. Their rules are ProbLog without final dots."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coalesce.errors import InputError, Place, counted, notify
from rewriting.model import Program, Rule
from translators.language.parser import parse_rule
from translators.language.source import Source, Stretch
from translators.rules import cells
from translators.rules.collecting import Collector, RuleFile, UnusableRuleError, is_comment

_BANNER = re.compile(r"""[\s"']*+={3,}+\s*+(?:(?P<theory>\w+ THEORY)|[A-Z ]*+)\s*+={3,}""")
_LEARNED = re.compile(r"""[\s"]*+(?:\[\w+\]\s*+)?RULE LEARNED:\s*+(?P<rule>.*\S)\s++(?P<accuracy>[0-9][^\s";]*+)""")
_LOG_START = re.compile(r"\[\w+\] (?:Number of examples \(M\)|Best rule so far):")
_NEW_RUN = re.compile(r"Random seed:|Number of examples")
_PADDING = ' \t\xa0",;'  # what a spreadsheet puts around a line


class _Line(NamedTuple):
    place: Place
    rule: Stretch


def recognise(lines: Sequence[str]) -> bool:
    return any(
        _LEARNED.match(line) or _LOG_START.match(line) or ((banner := _BANNER.match(line)) and banner["theory"])
        for line in lines
    )


def recognise_safelearner(lines: Sequence[str]) -> bool:
    return recognise(lines) and any("maxAmieRules" in line or "Get SQL Query" in line for line in lines)


def read(file: RuleFile, tool: str = "ProbFOIL") -> Program:
    """Several runs for one target are versions of one theory: together they would count each rule several times."""
    source, collector = file.source, Collector(file, tool)
    runs = [run for run in list(_theories(source)) or _logged_runs(source) if run]
    latest = {
        source.text[run[0].rule.start : run[0].rule.end].split("::")[-1].partition("(")[0].strip(): run for run in runs
    }
    kept = sorted(latest.values(), key=lambda run: run[0].place.line)
    if len(kept) < len(runs):
        left_out = counted(sum(map(len, runs)) - sum(map(len, kept)), "rule")
        message = f"it holds {len(runs):,} runs: using the last one for each target, and not the {left_out} before"
        notify(message, Place(source.name))
    for line in (line for run in kept for line in run):
        with collector.reading(line.place):
            collector.add(_rule(source, line))
    return collector.program(may_be_empty=recognise(source.lines))


def read_safelearner(file: RuleFile) -> Program:
    return read(file, "SafeLearner")


def _rule(source: Source, line: _Line) -> Rule:
    try:
        return parse_rule(source, line.rule)
    except InputError as error:
        raise UnusableRuleError(f"the line does not read as a rule, as {error.message}") from None


def _lines(source: Source) -> Iterator[tuple[Place, int]]:
    """Each line, and its offset."""
    offset = 0
    for number, text in enumerate(source.lines, 1):
        if not is_comment(text):
            yield Place(source.name, number, 1, text), offset
        offset += len(text) + 1


def _theories(source: Source) -> Iterator[list[_Line]]:
    """The lines under each THEORY banner. Without any banner or log line, the file is one bare theory."""
    theory: list[_Line] | None = None if recognise(source.lines) else []
    for place, offset in _lines(source):
        if banner := _BANNER.match(place.text):
            if theory is not None:
                yield theory
            theory = [] if banner["theory"] else None
        elif theory is not None and (rule := place.text.strip(_PADDING)):
            start = offset + place.text.index(rule)
            theory.append(_Line(place, Stretch(start, start + len(rule))))
    if theory is not None:
        yield theory


def _logged_runs(source: Source) -> list[list[_Line]]:
    """ProbFOIL logs each rule before it judges it, and stops at the first that does not raise the accuracy."""
    runs: list[list[_Line]] = [[]]
    best, rejected = 0.0, list[Place]()
    for place, offset in _lines(source):
        learned = _LEARNED.match(place.text)
        accuracy = cells.fraction(learned["accuracy"].rstrip(",")) if learned else None
        if learned and (accuracy is None or accuracy > best):
            runs[-1].append(_Line(place, Stretch(offset + learned.start("rule"), offset + learned.end("rule"))))
            best = accuracy or best
        elif learned or _NEW_RUN.search(place.text):
            rejected += [place] if learned else []
            runs.append([])
            best = 0.0
    if rejected:
        message = f"left out {counted(len(rejected), 'rule')} that ProbFOIL logged and then rejected, first this one"
        notify(message, rejected[0])
    return runs
