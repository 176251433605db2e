"""Every rule format: how it is recognised, and what reads it."""

from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

from coalesce.errors import InputError
from rewriting.model import Program
from translators.language.source import Source, plain_lines
from translators.options import ReadOptions
from translators.rules import amie, anyburl, meteor, mln, neurallp, probfoil, problog, psl, tlogic
from translators.rules.collecting import RuleFile, is_comment
from translators.rules.selection import select_rules

__all__ = ["RULE_FORMATS", "read_rules", "recognise", "select_rules"]

_READERS: dict[str, Callable[[RuleFile], Program]] = {
    "problog": problog.read,
    "amie": amie.read,
    "anyburl": anyburl.read,
    "tlogic": tlogic.read,
    "probfoil": probfoil.read,
    "safelearner": probfoil.read_safelearner,
    "neurallp": neurallp.read,
    "psl": psl.read,
    "mln": mln.read,
    "meteor": meteor.read,
}
RULE_FORMATS = tuple(_READERS)

# The first that fits wins, so the formats with the plainest marks come first.
_RECOGNISERS: tuple[tuple[str, Callable[[Sequence[str]], bool]], ...] = (
    ("tlogic", tlogic.recognise),
    ("safelearner", probfoil.recognise_safelearner),
    ("probfoil", probfoil.recognise),
    ("meteor", meteor.recognise),
    ("problog", problog.recognise_surely),
    ("anyburl", anyburl.recognise),
    ("amie", amie.recognise),
    ("neurallp", neurallp.recognise),
    ("mln", mln.recognise_surely),
    ("psl", psl.recognise),
    ("mln", mln.recognise),
    ("problog", problog.recognise),
)
_LINES_SEEN = 600
_WIDTH_SEEN = 1_000


def recognise(text: str) -> str | None:
    """The format of a file that begins with this text, or None if it does not hold rules."""
    text = plain_lines(text)
    # A comment may quote another format.
    filled = (line for line in text.split("\n") if line.strip() and (not is_comment(line) or "*/" in line))
    if not (lines := [line[:_WIDTH_SEEN] for line in islice(filled, _LINES_SEEN)]):
        return "problog" if text.lstrip().startswith("%") else None
    return next((name for name, fits in _RECOGNISERS if fits(lines)), None)


def read_rules(text: str, name: str, format: str, options: ReadOptions, folder: Path | None) -> Program:
    """`folder` is where the file lies, for the formats that keep an id map beside it."""
    if format not in _READERS:
        raise InputError(f"there is no rule format {format!r}: choose among {', '.join(RULE_FORMATS)}")
    return _READERS[format](RuleFile(Source(text, name), options, folder))
