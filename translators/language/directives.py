"""The `%!` comments that say how to read a file. Each holds for its whole file, wherever it stands."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from coalesce.timeline import UNITS, Timeline
from rewriting.model import Predicate, Term
from translators.language import metric, spelling
from translators.language.source import Source

# Quotes and other comments are matched only to step over them.
_COMMENT = re.compile(
    rf"{spelling.QUOTED}|/\*(?s:.*?)(?:\*/|\Z)"
    r"|%![^\S\n]*+(?P<word>temporal|timeline|depth|horizon|rule-choice|names|source-ticks|source|support|end)(?!\S)"
    r"[^\S\n]*+(?P<rest>[^\n]*+)|%[^\n]*+"
)
_PREDICATE = re.compile(rf"\s*({spelling.WORD}|{spelling.QUOTED})\s*/\s*([0-9]{{1,4}})\s*(?:,|\.?\s*(?:%.*)?$)")


class Directive(NamedTuple):
    word: str
    rest: str
    start: int  # of the `%!`
    rest_start: int

    @property
    def end(self) -> int:
        return self.rest_start + len(self.rest)

    @property
    def words(self) -> list[str]:
        return self.rest.partition("%")[0].strip().removesuffix(".").split()


@dataclass(frozen=True)
class Settings:
    temporal: frozenset[Predicate] = frozenset()
    timeline: Timeline | None = None
    depth: int | None = None
    dense: bool = False
    horizon: tuple[Term, Term] | None = None
    per_binding: bool = False
    percent_encoded: bool = False


def find_directives(source: Source) -> list[Directive]:
    if "%!" not in source.text:
        return []
    comments = (match for match in _COMMENT.finditer(source.text) if match["word"])
    return [Directive(match["word"], match["rest"], match.start(), match.start("rest")) for match in comments]


def read_settings(source: Source, directives: Sequence[Directive]) -> Settings:
    settings, temporal = Settings(), set[Predicate]()
    for directive in directives:
        match directive.word, directive.words:
            case "temporal", _:
                temporal.update(_predicates(source, directive))
            case "timeline", ["dense"]:
                settings = replace(settings, dense=True)
            case "horizon", [first, last] if metric.HALF_OPEN.fullmatch(text := f"({first},{last})"):
                ends = metric.half_open(text)
                settings = replace(settings, horizon=(ends.begin, ends.end))
            case "horizon", _:
                raise source.error("`%! horizon` takes two times, as in `%! horizon 0 100`", directive.rest_start)
            case "timeline", _:
                timeline = _timeline(source, directive)
                if settings.timeline not in (None, timeline):
                    raise source.error("this file has already declared another timeline", directive.rest_start)
                settings = replace(settings, timeline=timeline, dense=settings.dense or timeline.dense)
            case "depth", [number] if re.fullmatch("[0-9]{1,6}", number):
                settings = replace(settings, depth=int(number))
            case "depth", _:
                raise source.error("`%! depth` takes a whole number", directive.rest_start)
            case "rule-choice", ["binding"]:
                settings = replace(settings, per_binding=True)
            case "rule-choice", _:
                raise source.error("write `%! rule-choice binding`, or leave the line out", directive.rest_start)
            case "names", ["percent-encoded"]:
                settings = replace(settings, percent_encoded=True)
            case "names", _:
                raise source.error("write `%! names percent-encoded`, or leave the line out", directive.rest_start)
    return replace(settings, temporal=frozenset(temporal))


def _timeline(source: Source, directive: Directive) -> Timeline:
    """An export on a dense timeline adds `dense` and the scale of its ticks."""
    words, scale = directive.words, 0
    if words[-2:-1] == ["dense"] and re.fullmatch("10{0,9}", words[-1]):
        words, scale = words[:-2], int(words[-1])
    for unit in UNITS:
        if words in ([unit], [unit, "ticks"]):
            return Timeline(unit, calendar=len(words) == 1, inferred=False, scale=scale)
    message = "write `%! timeline year`, `month` or `day`, and perhaps `ticks` after it; or `%! timeline dense`"
    raise source.error(message, directive.rest_start)


def _predicates(source: Source, directive: Directive) -> Iterator[Predicate]:
    position = directive.rest_start
    while match := _PREDICATE.match(source.text, position, directive.end):
        try:
            yield Predicate(spelling.name_of(match[1]) if match[1][0] in "'\"" else match[1], int(match[2]))
        except ValueError as error:
            raise source.error(str(error), match.start(1)) from None
        position = match.end()
        if position == directive.end:
            return
    raise source.error("list relations with their arities, as in `%! temporal playsfor/2, retired/1`", position)
