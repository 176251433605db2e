"""Programs and goals in our own language: ProbLog's syntax, plus time."""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

from coalesce.errors import InputError, counted, notify
from rewriting.model import ForeignText, Goal, OutsideFragmentError, Program, Rule
from translators.language import foreign, limits, metric, spelling
from translators.language.blocks import stretches
from translators.language.clauses import Clause, ClauseReader, Evidence, Query
from translators.language.diagnosis import diagnose
from translators.language.directives import find_directives, read_settings
from translators.language.grammar import Node, TooDeepError, UnexpectedTokenError, parse_tokens
from translators.language.ground_facts import GroundFacts
from translators.language.lexer import Token, clause_tokens
from translators.language.source import Source, Stretch

_NOTES = re.compile(r"[^\S\n]*+%((?:[^\S\n]*+[^\W\d][\w-]*+(?:=| = )\S++)++)")
_NUMERAL = re.compile(r"[-+]?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,3})?")


def parse_program(text: str, name: str = "<rules>") -> Program:
    """Valid ProbLog outside our fragment is no error: the result then holds it in `foreign`."""
    with _collector_paused():
        return _ProgramReader(Source(text, name)).program()


def parse_goal(text: str, name: str = "<goal>") -> Goal:
    """A rule body, with or without a final dot."""
    source = Source(text, name)
    whole = Stretch(0, len(source.text))
    tokens = clause_tokens(source, whole, 0, in_goal=True)
    if not tokens:
        raise source.error("the goal is empty: write one such as livesin(X, Y)", 0)
    tokens = _ended(tokens)
    tree = _tree(source, tokens)
    if rest := clause_tokens(source, whole, tokens[-1].end):
        raise source.error("a goal ends at its dot: join its parts with commas", rest[0].start)
    if tree.type == "NECK":
        raise source.error("a goal is a rule's body alone, without a head or `:-`", tree.offset)
    written = source.text[tokens[0].start : tokens[-2].end]
    return Goal(ClauseReader(source, whole).body(tree), None, source.place(tokens[0].start), written)


def parse_rule(source: Source, stretch: Stretch) -> Rule:
    """The one rule that fills a part of a miner's report, with or without a final dot."""
    tokens = clause_tokens(source, stretch, stretch.start)
    if tokens and not clause_tokens(source, stretch, tokens[-1].end):
        rule = ClauseReader(source, stretch).clause(_tree(source, _ended(tokens)), "", {}, per_binding=False)
        if isinstance(rule, Rule):
            return rule
    raise source.error("expected one rule here", stretch.start)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large file makes millions of objects and no cycles. Looking for cycles would take half the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _ended(tokens: list[Token]) -> list[Token]:
    return tokens if tokens[-1].type == "_END" else [*tokens, Token("_END", "", tokens[-1].end)]


class _SyntaxError(InputError):
    """Our grammar does not take the clause. ProbLog's may."""


def _tree(source: Source, tokens: Sequence[Token]) -> Node:
    try:
        return parse_tokens(tokens)
    except UnexpectedTokenError as error:
        cause, offset = diagnose(source, tokens, error.index)
        raise _SyntaxError(cause, source.place(offset)) from None
    except TooDeepError:
        raise limits.too_deep(source.place(tokens[0].start)) from None


def _notes(text: str, position: int, end: int) -> dict[str, int | float | str]:
    comment = _NOTES.match(text, position, end)
    pairs = (pair.rstrip(",").partition("=") for pair in comment[1].replace(" = ", "=").split()) if comment else ()
    return {name: spelling.number_of(value) if _NUMERAL.fullmatch(value) else value for name, _, value in pairs}


class _ProgramReader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.directives = find_directives(source)
        self.settings = read_settings(source, self.directives)
        self.is_learner_data = foreign.is_learner_data(source.text)
        self.declarations: list[int] = []  # the offsets of those skipped
        self.is_dense = self.settings.dense
        self.first_outside: OutsideFragmentError | None = None

    def program(self) -> Program:
        source, settings = self.source, self.settings
        whole = Stretch(0, len(source.text), settings.timeline is not None, settings.percent_encoded)
        clauses = [clause for part in stretches(source, self.directives, whole) for clause in self._clauses(part)]
        if self.first_outside and not self._is_problog:
            raise InputError(self.first_outside.message, self.first_outside.place)
        if self.declarations:
            skipped = counted(len(self.declarations), "declaration")
            notify(f"skipped {skipped} for a rule learner (base, mode, learn)", source.place(self.declarations[0]))
        return Program(
            rules=tuple(clause for clause in clauses if isinstance(clause, Rule)),
            queries=tuple(clause.goal for clause in clauses if isinstance(clause, Query)),
            evidence=tuple(clause.goal for clause in clauses if isinstance(clause, Evidence)),
            temporal=settings.temporal,
            timeline=settings.timeline,
            depth=settings.depth,
            dense=self.is_dense or None,
            horizon=settings.horizon,
            foreign=(ForeignText(source.name, source.text, self.first_outside),) if self.first_outside else (),
            sources=((source.name, source.text),),
        )

    @cached_property
    def _is_problog(self) -> bool:
        return foreign.is_problog(self.source.text)

    def _clauses(self, stretch: Stretch) -> Iterator[Clause]:
        facts = GroundFacts(self.source, stretch, per_binding=self.settings.per_binding)
        reader, position = ClauseReader(self.source, stretch), stretch.start
        while True:
            for fact, position in facts.starting_at(position):  # noqa: B007, B020 (it moves the position on)
                yield fact
            if not (tokens := clause_tokens(self.source, stretch, position)):
                return
            position = tokens[-1].end
            self.is_dense |= any(t.type in ("METRIC", "SINCE") and t.text[:3] in metric.SYMBOLS for t in tokens)
            if clause := self._clause(reader, tokens):
                yield clause

    def _clause(self, reader: ClauseReader, tokens: Sequence[Token]) -> Clause | None:
        start, end = tokens[0].start, tokens[-1].end
        text = self.source.text[start:end]
        if self.is_learner_data and foreign.LEARNER_DECLARATION.fullmatch(text):
            self.declarations.append(start)
            return None
        try:
            notes = _notes(self.source.text, end, reader.stretch.end)
            return reader.clause(_tree(self.source, tokens), text, notes, per_binding=self.settings.per_binding)
        except (_SyntaxError, OutsideFragmentError) as error:
            # Our tokens may cut a foreign clause in the wrong place, so the whole file has the last word.
            if reader.stretch.is_source_line or not (foreign.is_problog(text) or self._is_problog):
                raise InputError(error.message, error.place) from None
            self.first_outside = self.first_outside or OutsideFragmentError(error.message, error.place)
            return None
