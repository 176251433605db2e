"""`--time-format`: a pattern such as YYYYMM or %d/%m/%Y, or the name of a way to count."""

import re
from dataclasses import dataclass

from coalesce.errors import InputError
from coalesce.timeline import Moment
from translators.facts.dates import Open, UndecidedError, month_number, parse_time, partial_date

TICKS = "ticks"
# Units in a day, and the day that is 0. Excel's is right from March 1900 on.
_COUNTS = {"unix": (86_400, 0), "%s": (86_400, 0), "unix-ms": (86_400_000, 0), "excel": (1, -25_569)}
_COUNT = re.compile(r"-?[0-9]{1,16}(?:\.[0-9]+)?")
_FIELDS = {
    **dict.fromkeys(("yyyy", "%Y"), r"(?P<year>[+-]?[0-9]{1,4})"),
    **dict.fromkeys(("yy", "%y"), r"(?P<short_year>[0-9]{2})"),
    **dict.fromkeys(("mmmm", "mmm", "mon", "%B", "%b"), r"(?P<month_name>[^\W\d]+)\.?"),
    **dict.fromkeys(("mm", "m", "%m", "%-m"), r"(?P<month>[0-9]{1,2})"),
    **dict.fromkeys(("dd", "d", "%d", "%-d", "%e"), r"(?P<day>[0-9]{1,2})"),
    **dict.fromkeys(("%a", "%A"), r"[^\W\d]+"),
}
_TOKEN = re.compile(r"%-?.|(?i:yyyy|yy|mon|m{1,4}|dd?)|.", re.DOTALL)
_CLOCK = re.compile(r"[ T]?(?:%[HIT]|[Hh]{2}).*")
_USABLE = (["year"], ["month", "year"], ["day", "month", "year"])


@dataclass(frozen=True)
class TimeFormat:
    spelling: str
    pattern: re.Pattern[str]
    day_first: bool | None = None

    @staticmethod
    def of(spelling: str) -> "TimeFormat":
        if spelling == "%s" or spelling.lower() in (TICKS, "unix", "unix-ms", "excel"):
            return TimeFormat(spelling.lower(), _COUNT)
        whole = spelling.strip().replace("%F", "%Y-%m-%d")
        date = _CLOCK.sub("", whole)
        tokens = [token if token.startswith("%") else token.lower() for token in _TOKEN.findall(date)]
        pattern = "".join(_FIELDS.get(token) or re.escape(token) for token in tokens)
        if re.search(r"\}\)\(\?P<(?!month_name)", pattern):  # with nothing between them, numbers have their full width
            pattern = pattern.replace("{1,", "{")
        fields = [name.removeprefix("short_").removesuffix("_name") for name in re.findall(r"\?P<(\w+)>", pattern)]
        if sorted(fields) not in _USABLE or any(token not in _FIELDS and re.match("[%a-z]", token) for token in tokens):
            raise InputError(
                f"--time-format: cannot use {spelling!r}; write a pattern such as YYYYMM, DD/MM/YYYY or %d.%m.%Y, "
                "or unix, unix-ms, excel or ticks"
            )
        clock = r"(?:t?[0-9]{2,6}z?)?" if date != whole else ""
        day_first = fields[0] == "day" if len(fields) == 3 and fields[2] == "year" else None
        return TimeFormat(spelling, re.compile(pattern + clock), day_first)

    def parse(self, text: str) -> Moment | Open:
        """A `cleaned` cell. One in another form is read as usual, if it leaves no doubt."""
        match = self.pattern.fullmatch(text) or self.pattern.fullmatch(text.removesuffix(".0"))
        if match and self.spelling in _COUNTS:
            per_day, epoch = _COUNTS[self.spelling]
            days = int(float(text) // per_day) + epoch
            if abs(days) > 10**7:
                raise ValueError("is not a time: it is too large")
            return Moment("day", days, days)
        if match and match.groupdict():
            return _from_fields(match.groupdict())
        try:
            moment = parse_time(text, self.day_first)
        except UndecidedError:
            moment = None
        is_long_number = isinstance(moment, Moment) and moment.unit == "year" and abs(moment.first) > 9999
        if moment is None or (is_long_number and self.spelling != TICKS):
            raise ValueError(f"does not have the form {self.spelling}")
        return moment


def _from_fields(fields: dict[str, str]) -> Moment | Open:
    if "year" in fields:
        if len(fields) > 1 and len(fields["year"]) <= 2:
            raise ValueError("has no century")
        year = int(fields["year"])
    else:
        year = 1969 + (int(fields["short_year"]) - 69) % 100  # as strptime has it
    month = month_number(fields["month_name"]) if "month_name" in fields else int(fields.get("month", 0))
    if "month" in fields and not (year or month):
        return Open.UNKNOWN
    return partial_date(year, month, int(fields.get("day", 0)))
