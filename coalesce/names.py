"""Which cells of a fact table are numbers and which are text."""

import re
from collections import Counter
from collections.abc import Sequence

from coalesce.timeline import FUTURE

# A number in a table is one that prints back as it was written, give or take trailing zeros.
NUMERAL = r"^(0|-?[1-9][0-9]{0,15}|-?(0|[1-9][0-9]{0,14})\.[0-9]{1,15})$"
_NUMERAL = re.compile(NUMERAL)
_FLOAT_DIGITS = 15


def value_of(cell: str) -> str | int | float:
    """`1991` and `2.5` are numbers; `007`, `1e5` and numerals too long to hold exactly are text."""
    if not _NUMERAL.fullmatch(cell):
        return cell
    if "." not in cell:
        return int(cell) if abs(int(cell)) < FUTURE else cell
    return float(cell) if len(cell.replace(".", "").strip("-0")) <= _FLOAT_DIGITS else cell


def values_of(cells: Sequence[str]) -> list[str | int | float]:
    """For distinct cells. `1.1` and `1.10` are different entities, so where both occur only the first is the number."""
    values = [value_of(cell) for cell in cells]
    spellings = Counter(value for value in values if isinstance(value, float))
    return [
        cell if isinstance(value, float) and spellings[value] > 1 and repr(value) != cell else value
        for cell, value in zip(cells, values, strict=True)
    ]
