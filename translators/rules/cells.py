"""The columns of a miner's line, as it printed them or as a spreadsheet or a terminal gave them back."""

import csv
import re
from collections.abc import Iterator
from decimal import Decimal

from translators.rules.collecting import UnusableRuleError

NUMBER = r"[-+−]?(?:[0-9]++(?:[.,][0-9]++)?|[.,][0-9]++)(?:[eE][-+]?[0-9]{1,3})?"
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，％－", "0123456789.,%-")
_FRACTION = re.compile(rf"({NUMBER})\s?(%?)")
_GROUPED = re.compile(r"-?[0-9]{1,3}(?:[.,'’\s][0-9]{3}){1,5}")
_WHOLE = re.compile(r"(-?[0-9]{1,18})(?:[.,]0+)?")
_FIGURE = re.compile(r"[-+−(]?[.,]?[0-9][-+0-9.,'’\seE%)]*|NaN|-?Infinity|∞|\?\w+|")


def splittings(line: str) -> Iterator[list[str]]:
    """The line's cells under each separator that it may have, the likeliest first."""
    for separator in "\t;,|":
        if separator in line:
            yield [cell.strip() for cell in _split(line, separator)]


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True))
    except csv.Error:  # the quotes are a name's own
        return line.split(separator)


def _narrow(cell: str) -> str:
    """East Asian keyboards type digits at full width."""
    return cell if cell.isascii() else cell.translate(_FULL_WIDTH)


def is_figure(cell: str) -> bool:
    """Whether the cell may be one of a rule's measures, and so is no piece of the rule."""
    return _FIGURE.fullmatch(_narrow(cell)) is not None


def fraction(cell: str) -> float | None:
    """`0.25`, `0,25` or `25%`."""
    if not (match := _FRACTION.fullmatch(_narrow(cell))):
        return None
    value = Decimal(match[1].replace(",", ".").replace("−", "-"))
    return float(value / 100 if match[2] else value)


def confidence(cell: str) -> float:
    if (value := fraction(cell)) is None:
        raise UnusableRuleError("the confidence is missing or not a number")
    return value


def count(cell: str) -> int | None:
    """`1472`, `1,472` or `1472.0`. None for anything else, such as the -1 of a count that was not made."""
    cell = _narrow(cell)
    whole = _WHOLE.fullmatch(re.sub(r"[^-0-9]", "", cell) if _GROUPED.fullmatch(cell) else cell)
    return int(whole[1]) if whole and int(whole[1]) >= 0 else None
