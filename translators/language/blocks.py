"""Blocks of an exported file: clauses of our own language in comments, then the ProbLog that stands for them."""

import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from coalesce.errors import counted, notify
from translators.language.directives import Directive
from translators.language.source import Source, Stretch

_SOURCES = ("source", "source-ticks")
_DIGITS = re.compile(r"[0-9a-fA-F]{8}")


def checksum(lines: Iterable[str]) -> str:
    """The digits for `%! end`, from all of a block's lines before that one. White space does not count."""
    return f"{zlib.crc32(''.join(''.join(lines).split()).encode('utf-8', 'replace')):08x}"


def stretches(source: Source, directives: Sequence[Directive], whole: Stretch) -> list[Stretch]:
    """The parts of the file to read, in order. An untouched block gives way to its source lines."""
    parts, edited, position = list[Stretch](), list[Directive](), whole.start
    for block in _blocks(source, directives):
        first, last = block[0], block[-1]
        if last.word != "end" or last.rest.strip().lower() != checksum([source.text[first.start : last.start]]):
            edited.append(first)
            continue
        parts.append(replace(whole, start=position, end=first.start))
        parts += [
            Stretch(line.rest_start, line.end, in_ticks=line.word == "source-ticks", is_source_line=True)
            for line in block
            if line.word in _SOURCES
        ]
        position = last.end
    if edited:
        message = (
            f"{counted(len(edited), 'exported block')} changed after the export, first this one: "
            "reading the ProbLog lines as they are, and not the `%! source` lines"
        )
        notify(message, source.place(edited[0].start))
    return [*parts, replace(whole, start=position)]


def _blocks(source: Source, directives: Sequence[Directive]) -> Iterator[list[Directive]]:
    """The directives of each block, which may have lost its first lines or its last."""
    block: list[Directive] = []
    for directive in directives:
        if directive.word not in (*_SOURCES, "support", "end"):
            continue
        _check(source, directive)
        if block and directive.word != "end" and source.text[block[-1].end : directive.start].strip():
            yield block
            block = []
        block.append(directive)
        if directive.word == "end":
            yield block
            block = []
    if block:
        yield block


def _check(source: Source, directive: Directive) -> None:
    if directive.word == "end" and not _DIGITS.fullmatch(directive.rest.strip()):
        raise source.error("`%! end` takes the block's checksum, 8 hexadecimal digits", directive.rest_start)
    if directive.word in _SOURCES and not directive.rest:
        raise source.error(f"`%! {directive.word}` takes a clause", directive.rest_start)
