"""A point, a length or a number as arithmetic on the ticks of a timeline."""

import math
from dataclasses import dataclass, field

from coalesce.errors import InputError, Place
from coalesce.timeline import FUTURE, PAST, UNITS, Timeline, parse_moment
from rewriting.core import ADD_MONTHS, tick
from rewriting.model import (
    Const,
    DateText,
    Duration,
    Op,
    Term,
)
from rewriting.normalize import FIRST_TICK, LAST_TICK, NEXT_TICK
from rewriting.printing import show_term
from rewriting.time_types import TimeTypes
from rewriting.walk import subterms

_NAMED_NUMBERS = {"inf": math.inf, "pi": math.pi, "e": math.e}


@dataclass
class TermWriter:
    timeline: Timeline
    in_ticks: bool = False
    types: TimeTypes = field(default_factory=TimeTypes)
    place: Place | None = None

    def span(self, term: Const | DateText) -> tuple[int, int]:
        """The first and last tick of a written time."""
        value = term.text if isinstance(term, DateText) else term.value
        if self.timeline.dense and isinstance(value, float) and math.isfinite(value) and not self.timeline.has_dates:
            return self.timeline.span_of_number(value)
        try:
            moment = parse_moment(value)
        except ValueError as error:
            hint = "; a decimal needs --timeline dense, without dates" if isinstance(value, float) else ""
            raise InputError(f"cannot read {show_term(term)} as a time: {error}{hint}", self.place) from None
        if moment is None:
            return (PAST, PAST) if str(value).startswith("-") else (FUTURE, FUTURE)
        if self.in_ticks and isinstance(value, int):
            return value, value
        try:
            return self.timeline.span(moment)
        except InputError as error:
            raise InputError(error.message, self.place) from None

    def length(self, term: Term) -> int:
        """The ticks in a constant length of time."""
        found = self._length(term)
        assert isinstance(found, Const) and not isinstance(found.value, str)
        if self.timeline.dense:
            return self.timeline.span_of_number(found.value)[0]
        if found.value != int(found.value):
            raise InputError(f"{show_term(term)} is a decimal time, which needs --timeline dense", self.place)
        return int(found.value)

    def _needs_calendar(self, term: Term) -> bool:
        return self.timeline.unit == "day" and any(isinstance(p, Duration) and p.unit != "day" for p in subterms(term))

    def _point(self, term: Term, *, last: bool) -> Term:
        match term:
            case Const(float(value)) if math.isfinite(value) and not (self.timeline.has_dates or self.timeline.dense):
                return term
            case Const() | DateText():
                return tick(self.span(term)[last])
            case Op("-", (Const("inf"),)):
                return tick(PAST)
            case Op(name, (inner,)) if name in (FIRST_TICK, LAST_TICK):
                return self._point(inner, last=name == LAST_TICK)
            case Op(name, (inner,)) if name == NEXT_TICK:
                return Op("+", (self._point(inner, last=last), Const(1)))
            case Op("min" | "max", args):
                return Op(term.name, tuple(self._point(arg, last=last) for arg in args))
            case Op("+" | "-", (left, right)):
                if term.name == "+" and (self.types.is_point(right) or self.types.is_length(left)):
                    left, right = right, left
                if not self.types.is_point(right):
                    return self._shift(self._point(left, last=last), term.name, right)
            case Duration():
                raise InputError(f"{show_term(term)} is a length of time, where a point in time is needed", self.place)
        return self._number(term)

    def _shift(self, point: Term, sign: str, length: Term) -> Term:
        if not (self._needs_calendar(length) and self.timeline.calendar):
            return Op(sign, (point, self._length(length)))
        match length:
            case Op("+" | "-" as inner, (left, right)):
                return self._shift(self._shift(point, sign, left), "+" if inner == sign else "-", right)
            case Duration(amount, unit):
                months = amount * (12 if unit == "year" else 1)
                return Op(ADD_MONTHS, (point, Const(months if sign == "+" else -months)))
        return Op(sign, (point, self._length(length)))

    def _length(self, term: Term) -> Term:
        match term:
            case Const(int() | float() as value) if value and math.isfinite(value):
                if self.timeline.needs_units and not self.in_ticks:
                    unit = self.timeline.unit
                    raise InputError(
                        f"{value} needs a unit, since the dates make this a {unit} timeline: write {value}y, {value}m"
                        f" or {value}d, or give --granularity {unit} to count {unit}s",
                        self.place,
                    )
            case Op("+" | "-" | "min" | "max" | "abs" | "mod", args) if not any(map(self.types.is_point, args)):
                return Op(term.name, tuple(map(self._length, args)))
            case Op("-", (left, right)):
                return Op("-", (self._point(left, last=True), self._point(right, last=False)))
        return self._number(term)

    def _number(self, term: Term) -> Term:
        match term:
            case Duration():
                return Const(self._ticks_in(term))
            case DateText(text):
                first, *rest = (Const(int(part)) for part in text.split("-"))
                return Op("-", (first, Const(sum(int(part.value) for part in rest))))
            case Const(str(name)) if name in _NAMED_NUMBERS:
                return Const(_NAMED_NUMBERS[name])
            case Const(str()):
                raise InputError(f"{show_term(term)} is not a number", self.place)
            case Op("-", (left, DateText(text))) if not self.types.is_point(left):
                # `X - 2000-10` subtracts both numbers.
                return Op("-", (self._number(left), Const(sum(map(int, text.split("-"))))))
            case Op("*" | "/" | "//" | "mod" | "**" | "^", args) if any(isinstance(arg, DateText) for arg in args):
                raise InputError("this could be a date or a subtraction; put spaces around a minus sign", self.place)
            case Op("-" | "+", (_, _)) if self.types.is_point(term):
                return self._point(term, last=False)
            case Op(name, args):
                return Op(name, tuple(map(self._number, args)))
        return term

    def _ticks_in(self, duration: Duration) -> int:
        amount, unit, own = duration.amount, duration.unit, self.timeline.unit
        if unit == own or amount == 0:
            return amount
        if (unit, own) == ("year", "month"):
            return 12 * amount
        if (unit, own) == ("month", "year") and amount % 12 == 0:
            return amount // 12
        if UNITS.index(unit) > UNITS.index(own):
            cause = f"is finer than this timeline of {own}s; give --granularity {unit}"
        else:
            cause = "is no fixed number of days; add it to a date, or write it in days"
        raise InputError(f"{show_term(duration)} {cause}", self.place)
