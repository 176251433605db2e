"""How metric operators, their ranges and intervals with open ends are spelled."""

import math
import re

from coalesce.timeline import UNITS
from rewriting.model import INFIX_OPERATORS, PREFIX_OPERATORS, Const, DateText, Duration, Interval, Term
from translators.language import spelling

# Temporal Vadalog's spellings. A file that uses one means a dense timeline.
SYMBOLS = {
    "<->": "diamondminus",
    "<+>": "diamondplus",
    "[-]": "boxminus",
    "[+]": "boxplus",
    "<S>": "since",
    "<U>": "until",
}
SYMBOL = "|".join(map(re.escape, SYMBOLS))
NAMES = frozenset({*PREFIX_OPERATORS, *INFIX_OPERATORS})
# Any short text in brackets, so that a wrong range gets a message of its own.
RANGE = re.compile(r"[^\S\n]*+(?:\[[^\[\]()\n]{0,900}+[\])]|\(\s*+[-+]?[0-9.][^\[\]()\n]{0,900}+[\])])")
_TIME = rf"\s*+(?:{spelling.DATE}|'[-0-9]{{1,30}}'|[-+]?(?:inf|[0-9]{{1,30}}(?:\.[0-9]{{1,30}})?)|now)\s*+"
HALF_OPEN = re.compile(rf"\({_TIME},{_TIME}[\])]|\[{_TIME},{_TIME}\)")

_OPERATOR = re.compile(rf"({SYMBOL}|[a-z]++)\s*+(.*+)", re.DOTALL)
_LENGTH = re.compile(r"\+?inf|([0-9]{1,30}(?:\.[0-9]{1,30})?)|([0-9]{1,30})([ymd])")
_UNITS = {unit[0]: unit for unit in UNITS}
_SPANS = {"year": "1y", "quarter": "3m", "month": "1m", "week": "7d", "day": "1d"}
_EXAMPLE = "[1, 5], (0, 30d] or [0, inf]"


def operator_of(text: str) -> tuple[str, Interval]:
    """The name and range of an operator's token. Raises ValueError with the cause."""
    match = _OPERATOR.fullmatch(text)
    assert match is not None
    name, written = SYMBOLS.get(match[1], match[1]), match[2]
    ends = [end.strip() for end in written[1:-1].split(",")]
    if name == "span":
        if len(ends) != 1 or not written:
            raise ValueError("span takes one length, as in span[1m], span[week] or span[10]")
        length = _length(_SPANS.get(ends[0], ends[0]))
        return name, Interval(length, length)
    if not written:
        return name, Interval(Const(0), Const(math.inf))
    if len(ends) > 2:
        raise ValueError(f"a range has two ends, as in {_EXAMPLE}")
    return name, Interval(_length(ends[0]), _length(ends[-1]), bounds=written[0] + written[-1])


def _length(text: str) -> Term:
    if not (match := _LENGTH.fullmatch(text)):
        cause = "a range cannot be negative" if text.startswith("-") else f"`{text[:40]}` is not a length of time"
        raise ValueError(f"{cause}: write one such as {_EXAMPLE}")
    if match[2]:
        return Duration(int(match[2]), _UNITS[match[3]])
    return Const(spelling.number_of(match[1]) if match[1] else math.inf)


def half_open(text: str) -> Interval:
    begin, end = (_time(part.strip()) for part in text[1:-1].split(","))
    return Interval(begin, end, bounds=text[0] + text[-1])


def _time(text: str) -> Term:
    if re.fullmatch(spelling.DATE, text):
        return DateText(text)
    return Const(spelling.number_of(text) if text[-1].isdigit() else text.strip("'+"))
