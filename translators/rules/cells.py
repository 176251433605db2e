"""The columns of a miner's line, as it printed them or as a spreadsheet or a terminal gave them back."""

import csv
import re
from collections.abc import Iterator
from decimal import Decimal

from translators.rules.collecting import UnusableRuleError

NUMBER = r"[-+−]?(?:[0-9]++(?:[.,][0-9]++)?|[.,][0-9]++)(?:[eE][-+]?[0-9]{1,3})?"
_FRACTION = re.compile(rf"({NUMBER})\s?(%?)")
_GROUPED = re.compile(r"-?[0-9]{1,3}(?:[.,'’\s][0-9]{3}){1,5}")
_WHOLE = re.compile(r"(-?[0-9]{1,18})(?:[.,]0+)?")
_FIGURE = re.compile(r"[-+−(]?[.,]?[0-9][-+0-9.,'’\seE%)]*|NaN|-?Infinity|∞|\?\w+|")


def splittings(line: str) -> Iterator[list[str]]:
    """The line's cells under each separator that it may have, the likeliest first."""
    for separator in "\t;,|":
        if separator in line:
            if '"' in line:
                try:
                    yield _trimmed(next(csv.reader([line], delimiter=separator, strict=True, skipinitialspace=True)))
                except csv.Error:
                    yield _trimmed(line.split(separator))
            else:
                yield _trimmed(line.split(separator))


def _trimmed(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells]


def is_figure(cell: str) -> bool:
    """Whether the cell may be one of a rule's measures, and so is no piece of the rule."""
    return _FIGURE.fullmatch(cell) is not None


def fraction(cell: str) -> float | None:
    """`0.25`, `0,25` or `25%`."""
    if not (match := _FRACTION.fullmatch(cell)):
        return None
    value = Decimal(match[1].replace(",", ".").replace("−", "-"))
    return float(value / 100 if match[2] else value)


def confidence(cell: str) -> float:
    if (value := fraction(cell)) is None:
        raise UnusableRuleError("the confidence is missing or not a number")
    return value


def count(cell: str) -> int | None:
    """`1472`, `1,472` or `1472.0`. None for anything else, such as the -1 of a count that was not made."""
    whole = _WHOLE.fullmatch(re.sub(r"[^-0-9]", "", cell) if _GROUPED.fullmatch(cell) else cell)
    return int(whole[1]) if whole and int(whole[1]) >= 0 else None
