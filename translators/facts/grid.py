"""Where the table is in the first rows of a text file or a worksheet: below its titles and its header."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from translators.facts.contents import Rows, is_value
from translators.facts.layout import is_header, names_a_triple
from translators.options import ReadOptions

MAX_COLUMNS = 1000
TOO_WIDE = f"the table has more than the limit of {MAX_COLUMNS:,} columns"
_TITLE_ROWS = 30


@dataclass(frozen=True)
class Frame:
    start: int  # the position of the first row of facts
    width: int
    headings: list[str] | None


def filled_width(row: Sequence[str]) -> int:
    return next((at for at in range(len(row), 0, -1) if row[at - 1]), 0)


def find_frame(rows: Rows, options: ReadOptions) -> Frame | None:
    """None if no row has the three cells of a fact."""
    full = [at for at, row in enumerate(rows) if sum(map(bool, row)) >= 3]
    if not full:
        return None
    for at in full[:_TITLE_ROWS]:
        # What is above a header is dropped, so only the first row may be a doubtful one.
        if is_header(rows[at], options) and (at == full[0] or names_a_triple(rows[at], options)):
            return Frame(at + 1, len(rows[at]), list(rows[at]))
        if _has_values(rows[at]) or len(rows[at]) == len(rows[full[-1]]) == 3:
            break
    width = widest(rows, Counter(len(rows[at]) for at in full).most_common(1)[0][0])
    dated = [at for at in full if _has_values(rows[at])]
    if len(dated) * 2 >= len(full) - 1 and dated and dated[0] != full[0]:
        above = full[full.index(dated[0]) - 1]
        # Words above columns of numbers are headings, though not ones that we know.
        if _are_words(rows[above], rows[dated[0]]):
            return Frame(above + 1, len(rows[above]), list(rows[above]))
    # A first row with a cell missing is a damaged fact, and not a title.
    damaged = [at for at, row in enumerate(rows[: full[0]]) if len(row) == width == 3 and sum(map(bool, row)) == 2]
    return Frame(min([*damaged, full[0]]), width, None)


def _has_values(row: Sequence[str]) -> bool:
    return any(re.search(r"\d", cell) and is_value(cell) for cell in row[3:])


def _are_words(row: Sequence[str], below: Sequence[str]) -> bool:
    over_values = [cell for cell, value in zip(row[3:], below[3:], strict=False) if value and is_value(value)]
    return bool(over_values) and not any(is_value(cell) or cell[0].isdigit() for cell in over_values)


def widest(rows: Rows, usual: int) -> int:
    """The usual width, or a greater one whose further cells are times and probabilities that other rows omit."""
    return max([usual, *(len(row) for row in rows if usual < len(row) <= 6 and all(map(is_value, row[3:])))])
