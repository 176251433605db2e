"""A user's text, and the places in it."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from coalesce.errors import InputError, Place
from rewriting.model import OutsideFragmentError


def plain_lines(text: str) -> str:
    """The text with one kind of line end, and without byte-order marks at the start of lines or a DOS end mark."""
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\x1a")


class Source:
    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.text = plain_lines(text)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.lines[:-1])]

    def place(self, offset: int) -> Place:
        line = bisect_right(self._starts, offset)
        return Place(self.name, line, offset - self._starts[line - 1] + 1, self.lines[line - 1])

    def error(self, message: str, offset: int) -> InputError:
        return InputError(message, self.place(offset))

    def outside(self, message: str, offset: int) -> OutsideFragmentError:
        return OutsideFragmentError(message, self.place(offset))


@dataclass(frozen=True, slots=True)
class Stretch:
    """A part of a source that holds whole clauses, and how to read them."""

    start: int
    end: int
    in_ticks: bool = False
    percent_encoded: bool = False
    is_source_line: bool = False  # the clause of a `%! source` line
