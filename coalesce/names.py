"""Which cells of a fact table are numbers and which are text."""

import re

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
