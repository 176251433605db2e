"""The options that `forecast` and `evaluate` share, checked."""

import re
from dataclasses import replace

import numpy as np

from coalesce.errors import InputError
from coalesce.timeline import FUTURE, LARGEST_YEAR, PAST, UNITS, Timeline, Unit, convert, parse_moment
from plp.arguments import check_count, check_number
from plp.forecasting.grounding import Scoring
from rewriting.model import TRUE, And, Compare, Duration, Interval, Op, Program, Rule
from rewriting.signatures import with_at_signs

_WINDOW = re.compile(r"0*([1-9][0-9]*)([ymd]?)")
_UNIT_OF = {unit[0]: unit for unit in UNITS}


def scoring_of(alpha: float, decay: float, stop_after: int) -> Scoring:
    check_number("alpha", alpha, 0, 1)
    check_number("decay", decay, 0)
    check_count("stop_after", stop_after, 0)
    return Scoring(float(alpha), float(decay), min(int(stop_after), FUTURE))


def timeline_for(program: Program, own: Timeline) -> Timeline:
    """Walk and recency rules count ages in the unit that they step by, which one finer date must not change."""
    rules = (with_at_signs(rule) for rule in program.rules if rule.body != TRUE)
    units = {_step_of(rule) for rule in rules if rule.heads[0].atom.time is not None}
    unit = units.pop() if len(units) == 1 and own.inferred and own.calendar else None
    return replace(own, unit=unit or own.unit)


def _step_of(rule: Rule) -> Unit | None:
    match rule.heads[0].atom.time, rule.body:
        case Interval(begin, end), And((*_, Compare("is", then, Op("+", (_, Duration(1, unit)))))) if (
            begin == end == then
        ):
            return unit
    return None


def first_tick(at: object, timeline: Timeline) -> int:
    try:
        moment = parse_moment(at)
    except ValueError as error:
        raise InputError(f"cannot forecast at {at!r}: {error}") from None
    if moment is None:
        raise InputError(f"cannot forecast at {at!r}: give a definite time")
    return timeline.span(moment)[0]


class Window:
    """How far back a query sees: a number of ticks, or a duration such as `30d`. None is no limit."""

    def __init__(self, window: int | str | None, timeline: Timeline) -> None:
        self._ticks: int | None = None
        self._months = 0  # on a timeline of dated days, where they are no fixed number of ticks
        if window is None:
            return
        if not (match := _WINDOW.fullmatch(str(window).strip())):
            raise InputError(
                f"the window must be a number above 0, or a duration such as 30d, 6m or 1y, not {window!r}"
            )
        amount, own = min(int(match[1][:20]), FUTURE), timeline.unit
        if not match[2] and timeline.has_dates and timeline.inferred:
            raise InputError(f"the window needs a unit, since the dates make this a {own} timeline: {amount}{own[0]}")
        unit: Unit = _UNIT_OF.get(match[2], own)
        months = min(amount, LARGEST_YEAR) * (12 if unit == "year" else 1)
        if unit == own or (unit, own) == ("year", "month"):
            self._ticks = amount if unit == own else months
        elif own == "day" and timeline.calendar:
            self._months = months
        else:
            raise InputError(f"the window {window} does not fit this timeline: give it in {own}s")

    def start(self, time: int) -> int:
        if not self._months:
            return PAST if self._ticks is None else max(time - self._ticks, PAST)
        month = convert(np.array([time]), "day", "month")
        day = time - convert(month, "month", "day")
        first, last = (convert(month - self._months, "month", "day", last=last) for last in (False, True))
        return int(np.minimum(first + day, last)[0])
