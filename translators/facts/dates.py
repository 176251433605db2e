"""One written time, in the spellings that tables use."""

import re
from enum import Enum

from coalesce.timeline import Moment


class Open(Enum):
    UNKNOWN = "unknown"
    ONGOING = "ongoing"  # stays open under `--open-ends point`


class UndecidedError(ValueError):
    """A date such as 01/02/2024, whose reading depends on the rest of its column."""


MISSING = frozenset(
    [
        "",
        *[
            r"-",
            r"--",
            r"—",
            r"?",
            r"??",
            r"na",
            r"n/a",
            r"#n/a",
            r"n.a.",
            r"nan",
            r"nat",
            r"null",
            r"none",
            r"nil",
            r"<na>",
            r"\n",
            r"unknown",
        ],
    ]
)
_ONGOING = re.compile(r"now|present|current|today|ongoing|open|\.\.|[+-]?(?:inf|infinity|∞)")
_MONTH_NAMES = (  # English, German, French, Spanish
    "january januar janvier enero jänner",
    "february februar février febrero",
    "march märz mars marzo mrz",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)

CLOCK = (
    r"(?:(?:t|,? +(?:at )?)\d\d?(?::\d\d){1,2}(?:[.,]\d+)? ?(?:[ap]\.?m\.?)?|t\d{2,6})"
    r"(?: ?(?:z|utc|gmt|[a-z]{1,3}t))?(?: ?[+-]\d\d(?::?\d\d)?)?"
)
_TRAILING_CLOCK = re.compile(rf"(?<=[\d#])(?:{CLOCK}|z|[+-]\d\d:\d\d)$", re.ASCII)
_INTEGER = re.compile(r"(-?[1-9]\d{0,2}(?:[, ']\d{3})+)|([+-]?\d+)(?:[.,]0+)?", re.ASCII)
_POINTED = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}", re.ASCII)
_MASKED = re.compile(r"([+-]?)(\d*)([#x?]*)(?:-(\d\d?|[#x?]{2})(?:-(\d\d?|[#x?]{2}))?)?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})(?:([/. ]) ?(\d\d?)\2 ?(\d\d?)\.?|/(\d\d?)|年(\d\d?)月(?:(\d\d?)日)?)", re.ASCII)
_MONTH_YEAR = re.compile(r"(\d\d?)[/-](\d{4})|(\d\d)\.([12]\d{3})", re.ASCII)
YEAR_LAST = re.compile(r"(\d\d?)([/. -]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_YEARS = re.compile(r"(\d{3,4}) ?(?:[-—/]|to) ?(\d{3,4})|(-?\d{1,9}) ?\.\. ?(-?\d{1,9})", re.ASCII)
_ERA = re.compile(r"(.*\d) ?(?:(b\.?c\.?(?:e\.?)?)|a\.?d\.?|c\.?e\.?)|a\.?d\.? ?(\d+)", re.ASCII)
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_LONGEST = 80
_FULL_WIDTH = {code + 0xFEE0: chr(code) for code in range(ord("!"), ord("~") + 1)}
_TYPOGRAPHY = (
    _FULL_WIDTH | dict.fromkeys(map(ord, "−‐‑–"), "-") | dict.fromkeys([0, 0x200B, 0x200E, 0x200F, 0xFEFF], "")
)


def plain(cell: str) -> str:
    """Lower case, with ASCII digits, spaces and minus signs, and without padding."""
    return " ".join(cell.translate(_TYPOGRAPHY).split()).lower()


def cleaned(cell: str) -> str:
    """`plain`, and without quotes, an RDF datatype or a time of day."""
    text = plain(cell.partition("^^")[0]).strip("\"'")
    return _TRAILING_CLOCK.sub("", text) if len(text) <= _LONGEST else text


def parse_time(text: str, day_first: bool | None = None) -> Moment | Open:
    """Read a `cleaned` cell. Raises ValueError with the cause."""
    if text in MISSING:
        return Open.UNKNOWN
    if _ONGOING.fullmatch(text):
        return Open.ONGOING
    if len(text) > _LONGEST:
        raise ValueError("is not a time")
    if _POINTED.fullmatch(text):
        raise ValueError("may be a decimal or have a thousands mark: write it without the point")
    if match := _INTEGER.fullmatch(text):
        return _moment(int(re.sub("[, ']", "", match[1] or match[2])))
    if match := YEAR_LAST.fullmatch(text):
        return _year_last(match, day_first)
    if (match := _MASKED.fullmatch(text)) and (len(match[2]) > 2 or match[3] or not text[-1].isdigit()):
        return _masked(*match.groups())
    if match := _YEAR_FIRST.fullmatch(text):
        return _moment(*(int(part) for part in match.groups() if part and part.isdigit()))
    if match := _MONTH_YEAR.fullmatch(text):
        return _moment(int(match[2] or match[4]), int(match[1] or match[3]))
    if (match := _YEARS.fullmatch(text)) and int(match[1] or match[3]) <= int(match[2] or match[4]):
        return Moment("year", int(match[1] or match[3]), int(match[2] or match[4]))
    if match := _ERA.fullmatch(text):
        date, era = match[1] or match[3], "bc" if match[2] else "ad"
        return _moment(_year(date, era)) if date.isdecimal() else _named_month(date, era)
    return _named_month(text)


def looks_like_time(cell: str) -> bool:
    """Whether a cell that is not empty could be a time, in one reading or another."""
    try:
        parse_time(cleaned(cell))
    except ValueError as error:
        return isinstance(error, UndecidedError)
    return bool(cell)


def _moment(year: int, month: int | None = None, day: int | None = None) -> Moment:
    try:
        return Moment.of(year, month, day)
    except ValueError as error:
        raise ValueError(f"is not a time: {error}") from None


def partial_date(year: int, month: int | None, day: int | None) -> Moment:
    """Wikidata and databases write an unknown month or day as 00."""
    return _moment(year, month, day or None) if month else _moment(year)


def _masked(sign: str, digits: str, mask: str, month: str | None, day: str | None) -> Moment | Open:
    if not digits or (digits, month, day) == ("0000", "00", "00"):  # the second is MySQL's
        if not digits and len(mask) not in (3, 4):
            raise ValueError("is not a time")
        return Open.UNKNOWN
    if mask:
        if len(digits + mask) > 4:
            raise ValueError("is not a time")
        first, last = sorted(int(sign + digits + digit * len(mask)) for digit in "09")
        return Moment("year", first, last)
    return partial_date(int(sign + digits), *(int(part) if part and part.isdigit() else None for part in (month, day)))


def _year_last(match: re.Match[str], day_first: bool | None) -> Moment:
    first, separator, second, year = int(match[1]), match[2], int(match[3]), match[4]
    if len(year) == 2:
        raise UndecidedError(f"has no century: give its form, as in --time-format {separator.join(['DD', 'MM', 'YY'])}")
    if day_first is None:
        if first != second and 0 < first <= 12 and 0 < second <= 12 and separator != ".":
            forms = [separator.join(parts) for parts in (("DD", "MM", "YYYY"), ("MM", "DD", "YYYY"))]
            raise UndecidedError(f"may be day-first or month-first: give --time-format {forms[0]} or {forms[1]}")
        day_first = second <= 12
    return _moment(int(year), second, first) if day_first else _moment(int(year), first, second)


def month_number(word: str) -> int:
    found = {n for n, names in enumerate(_MONTH_NAMES, 1) for name in names.split() if name.startswith(word)}
    if len(word) < 3 or len(found) != 1:
        raise ValueError("is not a time")
    return found.pop()


def _year(digits: str, era: str | None) -> int:
    return 1 - int(digits) if era == "bc" else int(digits)  # 1 BC is the year 0


def _named_month(text: str, era: str | None = None) -> Moment:
    weekday = _WEEKDAY.match(text)
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b", " ", text[weekday.end() if weekday else 0 :])
    words, numbers = re.findall(r"[^\W\d]+", text), re.findall(r"[0-9]+", text)
    if len(words) != 1 or not 1 <= len(numbers) <= 2 or re.search(r"[^\w ,./'-]| -\d", text):
        raise ValueError("is not a time")
    month = month_number(words[0])
    year = numbers.pop(0 if len(numbers[0]) > 2 else -1)
    if len(year) <= 2 and not era:
        raise UndecidedError("has no century: give its form, as in --time-format DD-MMM-YY")
    return _moment(_year(year, era), month, int(numbers[0]) if numbers else None)
