"""One written time, in the spellings that tables use."""

import re
from dataclasses import dataclass
from enum import Enum

from coalesce.errors import InputError
from coalesce.timeline import Moment


class Open(Enum):
    UNKNOWN = "unknown"
    ONGOING = "ongoing"  # stays open under `--open-ends point`


class UndecidedError(ValueError):
    """A date such as 01/02/2024, whose reading depends on the rest of its column."""


MISSING = frozenset(
    {
        "",
        "-",
        "--",
        "–",
        "—",
        "?",
        "??",
        "na",
        "n/a",
        "#n/a",
        "n.a.",
        "nan",
        "nat",
        "null",
        "none",
        "nil",
        "<na>",
        "\\n",
    }
    | {"unknown"}
)
_ONGOING = frozenset(
    {"now", "present", "current", "today", "ongoing", "open", "..", "inf", "+inf", "-inf", "∞", "-∞"}
    | {"infinity", "+infinity", "-infinity"}
)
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
_INTEGER = re.compile(r"([+-]?\d+)(?:[.,]0+)?|(-?[1-9]\d{0,2}(?:[, ']\d{3})+)", re.ASCII)
_MASKED = re.compile(r"([+-]?)(\d*)([#x?]*)(?:-(\d\d?|[#x?]{2})(?:-(\d\d?|[#x?]{2}))?)?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})(?:([/. ]) ?(\d\d?)\2 ?(\d\d?)\.?|/(\d\d?)|年(\d\d?)月(?:(\d\d?)日)?)", re.ASCII)
_MONTH_YEAR = re.compile(r"(\d\d?)[/-](\d{4})|(\d\d)\.([12]\d{3})", re.ASCII)
YEAR_LAST = re.compile(r"(\d\d?)([/. -]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_YEARS = re.compile(r"(\d{3,4}) ?(?:[-–—/]|to) ?(\d{3,4})|(-?\d{1,9}) ?\.\. ?(-?\d{1,9})", re.ASCII)
_ERA = re.compile(r"(.*\d) ?(?:(b\.?c\.?(?:e\.?)?)|a\.?d\.?|c\.?e\.?)|a\.?d\.? ?(\d+)", re.ASCII)
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_LONGEST = 80


def cleaned(cell: str) -> str:
    """Lower case, without padding, quotes, an RDF datatype or a time of day."""
    text = " ".join(cell.partition("^^")[0].split()).strip("\"'").lower().replace("−", "-")
    return _TRAILING_CLOCK.sub("", text) if len(text) <= _LONGEST else text


def parse_time(text: str, day_first: bool | None = None) -> Moment | Open:
    """Read a `cleaned` cell. Raises ValueError with the cause."""
    if text in MISSING:
        return Open.UNKNOWN
    if text in _ONGOING:
        return Open.ONGOING
    if len(text) > _LONGEST:
        raise ValueError("is not a time")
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


def _partial(year: int, month: int | None, day: int | None) -> Moment:
    """Wikidata and databases write an unknown month or day as 00."""
    return _moment(year, month, day or None) if month else _moment(year)


def _masked(sign: str, digits: str, mask: str, month: str | None, day: str | None) -> Moment | Open:
    if not digits or (digits, month, day) == ("0000", "00", "00"):
        if not (digits or mask):
            raise ValueError("is not a time")
        return Open.UNKNOWN
    if mask:
        if len(digits + mask) > 4:
            raise ValueError("is not a time")
        first, last = sorted(int(sign + digits + digit * len(mask)) for digit in "09")
        return Moment("year", first, last)
    return _partial(int(sign + digits), *(int(part) if part and part.isdigit() else None for part in (month, day)))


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


def _month_number(word: str) -> int:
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
    month = _month_number(words[0])
    year = numbers.pop(0 if len(numbers[0]) > 2 else -1)
    if len(year) <= 2 and not era:
        raise UndecidedError("has no century: give its form, as in --time-format DD-MMM-YY")
    return _moment(_year(year, era), month, int(numbers[0]) if numbers else None)


_FIELDS = {
    **dict.fromkeys(("yyyy", "%Y"), r"(?P<year>[+-]?\d{1,4})"),
    **dict.fromkeys(("yy", "%y"), r"(?P<short_year>\d\d)"),
    **dict.fromkeys(("mmmm", "mmm", "mon", "%B", "%b"), r"(?P<month_name>[^\W\d]+)\.?"),
    **dict.fromkeys(("mm", "m", "%m", "%-m"), r"(?P<month>\d\d?)"),
    **dict.fromkeys(("dd", "d", "%d", "%-d", "%e"), r"(?P<day>\d\d?)"),
    **dict.fromkeys(("%a", "%A"), r"[^\W\d]+"),
}
_TOKEN = re.compile(r"%-?.|(?i:yyyy|yy|mon|m{1,4}|dd?)|.", re.DOTALL)
_CLOCK_FORMAT = re.compile(r"[ T]?(?:%[HIT]|[Hh]{2}).*")
_TICKS_PER_DAY = {"%s": 86_400, "unix": 86_400, "excel": 1}
_EXCEL_EPOCH = -25_569  # 1899-12-30, which is right from March 1900 on


@dataclass(frozen=True)
class TimeFormat:
    """`--time-format`: a pattern such as YYYYMM or %d/%m/%Y, or `unix`, `excel` or `ticks`."""

    spelling: str
    pattern: re.Pattern[str]

    @staticmethod
    def of(spelling: str) -> "TimeFormat":
        if spelling.lower() in (*_TICKS_PER_DAY, "ticks"):
            return TimeFormat(spelling.lower(), re.compile(r"-?[0-9]{1,16}(?:\.[0-9]+)?"))
        date = _CLOCK_FORMAT.sub("", spelling.strip().replace("%F", "%Y-%m-%d"))
        tokens = [token if token.startswith("%") else token.lower() for token in _TOKEN.findall(date)]
        pattern = "".join(_FIELDS.get(token) or re.escape(token) for token in tokens)
        if r"(?P<" in pattern and re.search(
            r"\)\(", pattern
        ):  # with nothing between them, fields have their full width
            pattern = pattern.replace(r"\d\d?", r"\d\d").replace("{1,4}", "{4}")
        fields = [name.removeprefix("short_").removesuffix("_name") for name in re.findall(r"\?P<(\w+)>", pattern)]
        unknown = any(token not in _FIELDS and re.match("[%a-z]", token) for token in tokens)
        if unknown or sorted(fields) not in (["year"], ["month", "year"], ["day", "month", "year"]):
            raise InputError(
                f"--time-format: cannot use {spelling!r}; write a pattern such as YYYYMM, DD/MM/YYYY or %d.%m.%Y, "
                "or unix, excel or ticks"
            )
        return TimeFormat(spelling, re.compile(pattern + (r"(?:t?\d{2,6}z?)?" if date != spelling.strip() else "")))

    def parse(self, text: str) -> Moment | Open:
        """A `cleaned` cell. One in another form is read as usual, if it leaves no doubt."""
        match = self.pattern.fullmatch(text) or self.pattern.fullmatch(text.removesuffix(".0"))
        if match and self.spelling in _TICKS_PER_DAY:
            days = int(float(text) // _TICKS_PER_DAY[self.spelling]) + (_EXCEL_EPOCH if self.spelling == "excel" else 0)
            if abs(days) > 10**7:
                raise ValueError("is not a time: it is too large")
            return Moment("day", days, days)
        if match and match.groupdict():
            return _from_fields(match.groupdict())
        if self.spelling != "ticks" and re.fullmatch(r"[+-]?\d{5,}", text):
            raise ValueError(f"does not have the form {self.spelling}")
        order = self.pattern.groupindex
        try:
            return parse_time(
                text,
                order["day"] < order["month"]
                if "day" in order and "month" in order and order.get("year") != 1
                else None,
            )
        except UndecidedError:
            raise ValueError(f"does not have the form {self.spelling}") from None


def _from_fields(fields: dict[str, str]) -> Moment | Open:
    if "year" in fields:
        if len(fields) > 1 and len(fields["year"]) <= 2:
            raise ValueError("has no century")
        year = int(fields["year"])
    else:
        year = 1969 + (int(fields["short_year"]) - 69) % 100  # as strptime
    month = _month_number(fields["month_name"]) if "month_name" in fields else int(fields.get("month", 0))
    if "month" in fields and not (year or month):
        return Open.UNKNOWN
    return _partial(year, month, int(fields.get("day", 0)))
