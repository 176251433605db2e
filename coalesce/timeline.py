"""Discrete timelines of years, months or days, and the written times that lie on them.

A time point is an integer tick: the year itself, `12 * year + month - 1`, or days since 1970-01-01.
The calendar is the proleptic Gregorian one, with a year 0.
"""

import datetime
import numbers
import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from coalesce.arrays import Bools, Ints
from coalesce.errors import InputError

Unit = Literal["year", "month", "day"]
UNITS: tuple[Unit, ...] = ("year", "month", "day")

# The open ends. Every known tick lies strictly between them, and is exact as a float too.
FUTURE = 2**52 - 1
PAST = -FUTURE
# An integer beyond this is a tick that has no months or days.
LARGEST_YEAR = 10**11

_EPOCH_MONTH = 1970 * 12
_ISO = re.compile(r"([+-]?\d{1,16})(?:-(\d\d?)(?:-(\d\d?)(?:[T ]\d\d:\d\d[\d:.+\-Z]*)?)?)?", re.ASCII)
_OPEN_WORDS = frozenset({"now", "inf", "+inf", "-inf"})


def is_known(ticks: Ints) -> Bools:
    return (ticks > PAST) & (ticks < FUTURE)


def convert(ticks: Ints, source: Unit, target: Unit, *, last: bool = False) -> Ints:
    """Ticks in another unit. A coarser tick gives the first point of its period, or the `last`. Open ends stay."""
    if source == target:
        return ticks
    known = is_known(ticks)
    values = np.where(known, ticks, 0).astype(np.int64)
    refining = UNITS.index(source) < UNITS.index(target)
    if refining and source == "year" and (np.abs(values) > LARGEST_YEAR).any():
        raise InputError(f"the time {values[np.abs(values).argmax()]} is too large to be a year on a {target} timeline")
    past_the_end = int(refining and last)
    return np.where(known, _from_months(_to_months(values + past_the_end, source), target) - past_the_end, ticks)


def _to_months(ticks: Ints, unit: Unit) -> Ints:
    if unit == "day":
        return ticks.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) + _EPOCH_MONTH
    return ticks * 12 if unit == "year" else ticks


def _from_months(months: Ints, unit: Unit) -> Ints:
    if unit == "day":
        return (months - _EPOCH_MONTH).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    return months // 12 if unit == "year" else months


def _convert_one(tick: int, source: Unit, target: Unit, *, last: bool = False) -> int:
    return tick if source == target else int(convert(np.array([tick]), source, target, last=last)[0])


@dataclass(frozen=True, slots=True)
class Moment:
    """One written time: the ticks `first` to `last` of its own unit. `19##` is the years 1900 to 1999."""

    unit: Unit
    first: int
    last: int

    @staticmethod
    def of(year: int, month: int | None = None, day: int | None = None) -> "Moment":
        """Raises ValueError, with the cause, for a date that does not exist."""
        if abs(year) >= (FUTURE if month is None else LARGEST_YEAR):
            raise ValueError("it is too large")
        if month is None:
            return Moment("year", year, year)
        if not 1 <= month <= 12:
            raise ValueError(f"there is no month {month}")
        months = 12 * year + month - 1
        if day is None:
            return Moment("month", months, months)
        # The calendar repeats every 400 years, which lets `datetime` place any year.
        cycles, year_in_cycle = divmod(year - 2000, 400)
        try:
            date = datetime.date(2000 + year_in_cycle, month, day)
        except (ValueError, OverflowError):
            raise ValueError(f"that month has no day {day}") from None
        days = (date - datetime.date(1970, 1, 1)).days + 146_097 * cycles
        return Moment("day", days, days)


def parse_moment(value: object) -> Moment | None:
    """Read an integer, an ISO date or a date object. None is an open end. Raises ValueError with the cause."""
    if isinstance(value, np.datetime64):
        value = str(value)
    if isinstance(value, datetime.date):
        return Moment.of(value.year, value.month, value.day)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        if abs(float(value)) == float("inf"):
            return None
        if float(value).is_integer():
            return Moment.of(int(float(value)))
    if isinstance(value, str):
        if value.strip().lower() in _OPEN_WORDS:
            return None
        if match := _ISO.fullmatch(value.strip()):
            year, month, day = match.groups()
            return Moment.of(int(year), int(month) if month else None, int(day) if day else None)
    raise ValueError("write an integer, or a date such as 1984-10 or 1984-10-26")


@dataclass(frozen=True, slots=True)
class Timeline:
    """What a tick is. Integer times are years, unless `calendar` is off: then they count units from no known date."""

    unit: Unit = "year"
    calendar: bool = True
    inferred: bool = True  # nobody chose the unit, so a bare number is not taken for a duration

    @property
    def has_dates(self) -> bool:
        """Whether ticks print as dates, and so differ from the integers that users write."""
        return self.calendar and self.unit != "year"

    def span(self, moment: Moment) -> tuple[int, int]:
        """The first and last tick of a written time."""
        if self.calendar:
            first = _convert_one(moment.first, moment.unit, self.unit)
            return first, _convert_one(moment.last, moment.unit, self.unit, last=True)
        if moment.unit != "year":
            raise InputError(f"these facts count {self.unit}s from an unknown date, so give times as integers")
        return moment.first, moment.last

    def format(self, tick: int) -> int | str | None:
        """A tick as users see it: an integer, an ISO date, or None for an open end."""
        if not PAST < tick < FUTURE:
            return None
        if not self.has_dates:
            return int(tick)
        months = _convert_one(tick, self.unit, "month")
        year, month = divmod(months, 12)
        text = f"{'-' if year < 0 else ''}{abs(year):04d}-{month + 1:02d}"
        return text if self.unit == "month" else f"{text}-{tick - _convert_one(months, 'month', 'day') + 1:02d}"


def common_timeline(timelines: list[Timeline]) -> Timeline:
    """The coarsest timeline that loses nothing of any of these."""
    if counters := [timeline for timeline in timelines if not timeline.calendar]:
        if any(timeline.has_dates for timeline in timelines):
            raise InputError(f"some facts have dates and others count {counters[0].unit}s from an unknown date")
        return counters[0]
    return max(timelines, key=lambda line: (UNITS.index(line.unit), not line.inferred), default=Timeline())
