"""Whether a text is a table, and what separates its cells."""

import re
from itertools import islice

from translators.facts.contents import is_value
from translators.facts.layout import is_header, names_a_triple
from translators.facts.splitting import Lines, Splitter, is_comment
from translators.options import ReadOptions
from translators.text import MAX_LINE_BYTES

# On a tie the earliest wins, as names hold it least often. Spaces are the last resort.
_SEPARATORS = "\t;,|"
_ROWS_SEEN = 40


def has_header(head: bytes, options: ReadOptions) -> bool:
    """Whether the first line names a subject, a relation and an object, as no line of a rule file does."""
    line = re.split(r"[\r\n]", head[:2000].decode(errors="ignore").lstrip())[0]
    if re.search(r":-|::|<=|=>|[.)]\s*$|^[%/]", line):
        return False
    return any(names_a_triple([cell.strip('" ') for cell in line.split(mark)], options) for mark in _SEPARATORS)


def is_tabular(head: bytes, options: ReadOptions) -> bool:
    """Whether the start of a text has a header, or rows with times where times belong."""
    splitter = best_splitter(Lines.of(head.decode(errors="ignore").encode(), ""), options)  # it may end mid-character
    rows = _sample(splitter, options) if splitter.separator != " " else []
    if any(len(cells) >= 3 and names_a_triple(cells, options) for cells in rows[:5]):
        return True
    return 10 * sum(map(_is_like_a_fact, rows)) > 8 * len(rows)


def _is_like_a_fact(cells: list[str]) -> bool:
    # Neither the arguments of `p(a, b, c, 1984).` nor a miner's rule and its scores.
    if len(cells) < 3 or cells[0].count("(") != cells[0].count(")") or re.search(r":-|::|=>|<=|<-|->", " ".join(cells)):
        return False
    return all(map(is_value, cells[3:6]))


def first_rows(splitter: Splitter, options: ReadOptions, count: int, start: int = 0) -> list[tuple[int, list[str]]]:
    """With their lines, and without comments, though NumPy and others write the header as one."""

    def is_heading(cells: list[str]) -> bool:
        return len(cells) >= 3 and all(len(cell.split()) <= 3 for cell in cells) and names_a_triple(cells, options)

    records = splitter.records(start)
    return list(
        islice(((at, row) for at, row in records if not is_comment(splitter.lines[at], row) or is_heading(row)), count)
    )


def _sample(splitter: Splitter, options: ReadOptions) -> list[list[str]]:
    return [cells for _, cells in first_rows(splitter, options, _ROWS_SEEN)]


def best_splitter(lines: Lines, options: ReadOptions) -> Splitter:
    head = lines.data[: 4 * MAX_LINE_BYTES]
    splitters = [Splitter(lines, separator) for separator in _SEPARATORS if separator.encode() in head]
    scores = [_score(_sample(splitter, options), options) for splitter in splitters]
    if scores and max(scores) > (False, 0):
        return splitters[scores.index(max(scores))]
    rows = _sample(spaces := Splitter(lines, " "), options)
    return spaces if _score(rows, options)[0] or _are_columns(rows) else Splitter(lines, ",")


def _score(rows: list[list[str]], options: ReadOptions) -> tuple[bool, float]:
    """A header counts first, then rows of the same width with times where times belong."""
    wide = [cells for cells in rows if len(cells) >= 3]
    widths = [len(cells) for cells in wide]
    alike = max(map(widths.count, widths), default=0)
    values = sum(bool(cell) and is_value(cell) for cells in wide for cell in cells[3:6])
    return any(is_header(cells, options) for cells in wide[:5]), len(wide) + alike / 2 + values / 4


def _are_columns(rows: list[list[str]]) -> bool:
    """Prose and programs have spaces too."""
    plain = not any(re.search(r":-|::|[.,]$", " ".join(cells)) for cells in rows)
    return plain and len(set(map(len, rows))) == 1 and all(is_value(cell) for cells in rows for cell in cells[3:])
