"""Lines of delimited text, and their cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from coalesce.arrays import Bools, Ints
from coalesce.facts import COLUMNS
from translators.facts.cells import TEXT
from translators.facts.contents import is_value
from translators.facts.grid import filled_width
from translators.text import MAX_LINE_BYTES, check_line_lengths, line_offsets

PADDING = " \t\u00a0\u2007\u202f\u3000\u200b"
_COMMENT = re.compile(r"#+(?:[ \t!]|[\r\n]*$)")


@dataclass(frozen=True)
class Lines:
    """A text as its lines, each with its line end."""

    data: bytes
    offsets: Ints

    @staticmethod
    def of(data: bytes, name: str) -> "Lines":
        data = data if data.endswith((b"\n", b"\r")) else data + b"\n"
        offsets = line_offsets(data)
        check_line_lengths(offsets, name)
        return Lines(data, offsets)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, at: int) -> str:
        return self.data[self.offsets[at] : self.offsets[at + 1]].decode()

    @cached_property
    def first_bytes(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.data, np.uint8)[self.offsets[:-1]]

    @cached_property
    def is_filled(self) -> Bools:
        filled: Bools = (self.first_bytes != ord("\n")) & (self.first_bytes != ord("\r"))
        return filled

    def array(self) -> pa.Array:
        return pa.Array.from_buffers(TEXT, len(self), [None, pa.py_buffer(self.offsets), pa.py_buffer(self.data)])


class Splitter:
    """Splits records into cells. A quote that does not enclose a whole cell is a plain character."""

    def __init__(self, lines: Lines, separator: str) -> None:
        self.lines = lines
        self.separator = separator
        self.padding = PADDING.replace(separator, "")
        self._between = r"[ \t]+" if separator == " " else re.escape(separator)
        pad = f"[{self.padding}]*+"
        self._cell = re.compile(
            rf'{pad}"((?:[^"]++|"")*+)"{pad}({self._between}|[\r\n]*\Z)|([^{re.escape(separator)}\r\n]*)({self._between}|)'
        )
        self._unclosed = re.compile(rf'{pad}"(?:[^"]++|"")*+\Z')

    def record(self, at: int) -> tuple[list[str], int]:
        """The cells of the record that begins on this line, and the line after it."""
        text, after = self.lines[at], at + 1
        if self.separator == " ":
            text = text.strip(" \t\r\n") + "\n"
        if '"' not in text:
            return [cell.strip(self.padding) for cell in re.split(self._between, text.rstrip("\r\n"))], after
        cells, position = [], 0
        while True:
            if self._unclosed.match(text, position) and (closing := self._closing_line(at, after)):
                longer = text + "".join(self.lines[line] for line in range(after, closing + 1))
                if (whole := self._cell.match(longer, position)) and whole[1] is not None:
                    text, after = longer, closing + 1
            match = self._cell.match(text, position)
            assert match  # the second alternative matches anywhere
            cells.append(match[3].strip(self.padding) if match[1] is None else match[1].replace('""', '"'))
            if not (match[2] or match[4] or "").strip("\r\n"):
                return cells, after
            position = match.end()

    def _closing_line(self, first: int, after: int) -> int | None:
        """The line on which a cell that is still open at the end of a line has its closing quote."""
        start = int(self.lines.offsets[after])
        closed = re.compile(rb'(?:[^"]++|"")*+"').match(self.lines.data, start, start + MAX_LINE_BYTES)
        if not closed:
            return None
        last = int(np.searchsorted(self.lines.offsets, closed.end() - 1, "right")) - 1
        if self.lines.data.startswith(self.separator.join(COLUMNS).encode()):
            return last  # our own files are quoted by the book, and a name in them may hold what looks like a row
        # Two stray quotes must not swallow the rows between them.
        return None if all(self._is_whole_row(line) for line in (first, after, last)) else last

    def _is_whole_row(self, at: int) -> bool:
        cells = self.lines[at].rstrip("\r\n").split(self.separator)
        return len(cells) == self._usual_width and (
            len(cells) == 3 or any(cell and is_value(cell) for cell in cells[3:])
        )

    @cached_property
    def _usual_width(self) -> int:
        lines = map(self.lines.__getitem__, range(min(50, len(self.lines))))
        return max((line.count(self.separator) + 1 for line in lines if '"' not in line), default=0)

    def records(self, start: int = 0) -> Iterator[tuple[int, list[str]]]:
        """The records that are not blank, with the lines on which they begin."""
        after = start
        for at in map(int, np.flatnonzero(self.lines.is_filled)):
            if at >= after:
                cells, after = self.record(at)
                if any(cells):
                    yield at, cells


def is_comment(line: str, cells: list[str]) -> bool:
    """`# a remark`, but not `#1 Crush, by, Garbage` nor any row that has times."""
    marked = _COMMENT.match(line) or (line.startswith(("#", "%", "//", "```")) and filled_width(cells) < 3)
    return bool(marked) and not (len(cells) > 3 and cells[3] and all(map(is_value, cells[3:6])))
