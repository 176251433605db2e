"""Timelines of years, months or days, and the written times that lie on them.

A time point is an integer tick: the year itself, `12 * year + month - 1`, or days since 1970-01-01.
The calendar is the proleptic Gregorian one, with a year 0.

A dense timeline has three ticks for each step of `1 / scale` units: its first point, and two that stand together for
the times before the next. So an open begin is one tick after a point, and an open end one tick before.
"""

import datetime
import numbers
import re
from dataclasses import dataclass, replace
from fractions import Fraction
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
DENSE_STEP = 3
MOST_DECIMALS = 9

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
    scale: int = 0  # a power of ten on a dense timeline

    @property
    def dense(self) -> bool:
        return self.scale > 0

    @property
    def ticks_a_unit(self) -> int:
        return DENSE_STEP * self.scale or 1

    def span_of_number(self, number: int | float) -> tuple[int, int]:
        """On a dense timeline: the number's tick, or the two ticks of the stretch that it lies in."""
        steps, rest = divmod(Fraction(str(number)) * self.scale, 1)
        if abs(steps) >= FUTURE // (4 * DENSE_STEP):
            raise InputError(f"the time {number} is too large for a dense timeline in steps of {1 / self.scale:g}")
        return (DENSE_STEP * steps + 1, DENSE_STEP * steps + 2) if rest else (DENSE_STEP * steps,) * 2

    @property
    def needs_units(self) -> bool:
        """Whether a bare number is refused as a length of time."""
        return self.has_dates and self.inferred

    @property
    def has_dates(self) -> bool:
        """Whether ticks print as dates, and so differ from the integers that users write."""
        return self.calendar and self.unit != "year"

    def span(self, moment: Moment) -> tuple[int, int]:
        """The first and last tick of a written time."""
        if self.dense:
            first, last = replace(self, scale=0).span(moment)
            return self.span_of_number(first)[0], self.span_of_number(last)[1]
        if self.calendar:
            first = _convert_one(moment.first, moment.unit, self.unit)
            return first, _convert_one(moment.last, moment.unit, self.unit, last=True)
        if moment.unit != "year":
            raise InputError(f"these facts count {self.unit}s from an unknown date, so give times as integers")
        return moment.first, moment.last

    def format(self, tick: int) -> int | float | str | None:
        """A tick as users see it: a number, an ISO date, or None for an open end."""
        if not PAST < tick < FUTURE:
            return None
        if self.dense:
            tick = (int(tick) + 1) // DENSE_STEP
            if self.scale > 1:
                return tick / self.scale
        if not self.has_dates:
            return int(tick)
        months = _convert_one(tick, self.unit, "month")
        year, month = divmod(months, 12)
        text = f"{'-' if year < 0 else ''}{abs(year):04d}-{month + 1:02d}"
        return text if self.unit == "month" else f"{text}-{tick - _convert_one(months, 'month', 'day') + 1:02d}"


def moved_to(target: Timeline, source: Timeline, ticks: Ints, *, last: bool) -> Ints:
    """Begins, or `last` points, on another timeline."""
    unit = target.unit if target.calendar and source.calendar else source.unit
    if not (source.dense or target.dense):
        return convert(ticks, source.unit, unit, last=last)
    known, scale = is_known(ticks), source.scale or 1
    steps = np.where(known, (ticks + 1) // DENSE_STEP if source.dense else ticks, 0)
    outside = np.where(known & source.dense, ticks - DENSE_STEP * steps, 0)
    if scale > (target.scale or 1) or (scale > 1 and target.has_dates):
        raise InputError("decimal times need a dense timeline of plain numbers")
    closed, opened = (convert(steps, source.unit, unit, last=side) for side in (last, not last))
    factor = target.ticks_a_unit // scale
    if (largest := int(np.abs(closed).max(initial=0))) * factor >= FUTURE // 4:
        raise InputError(f"the time {largest // scale} is too large for a dense timeline with so many decimals")
    return np.where(known, np.where(outside == 0, closed, opened) * factor + outside, ticks)


def scale_for(number: int | float) -> int:
    """The least power of ten that makes the number whole."""
    denominator = Fraction(str(number)).denominator
    for decimals in range(MOST_DECIMALS + 1):
        if 10**decimals % denominator == 0:
            return int(10**decimals)
    raise InputError(f"the time {number} has more than {MOST_DECIMALS} decimals")


def common_timeline(timelines: list[Timeline]) -> Timeline:
    """The coarsest timeline that loses nothing of any of these."""
    scale = max((timeline.scale for timeline in timelines), default=0)
    if counters := [timeline for timeline in timelines if not timeline.calendar]:
        if any(timeline.has_dates for timeline in timelines):
            raise InputError(f"some facts have dates and others count {counters[0].unit}s from an unknown date")
        return replace(counters[0], scale=scale)
    finest = max(timelines, key=lambda line: (UNITS.index(line.unit), not line.inferred), default=Timeline())
    return replace(finest, scale=scale)
