"""The ranges of metric operators in ticks, and `since` and `until` reduced to one unbounded form of each."""

import math
from dataclasses import replace

from coalesce.errors import InputError, Place
from coalesce.reach import LONGEST_MONTH, Offset, Reach, Span
from coalesce.timeline import DENSE_STEP, FUTURE, Timeline
from rewriting.model import And, Body, Const, Duration, Interval, Nested, Or, Term
from rewriting.ticks import TickWriter
from rewriting.walk import map_nested

_SHORTEST_MONTH = 28
_FIRST_MONDAY = 4  # of the days since 1970-01-01
_LONGEST = 2**48  # ticks; sums of a few such offsets stay clear of the open ends
_MOST_MONTHS = 10**8
_NOW, _INFINITE = Offset(0), Offset(FUTURE)


def resolve_ranges(body: Body, timeline: Timeline, in_ticks: bool) -> Body:
    return map_nested(body, lambda node: _Ranges(timeline, in_ticks, node.place).resolve(node))


class _Ranges:
    def __init__(self, timeline: Timeline, in_ticks: bool, place: Place | None) -> None:
        self._timeline, self._place = timeline, place
        self._ticks = TickWriter(timeline, in_ticks, place=place)

    def resolve(self, node: Nested) -> Nested:
        if node.range is None:
            return node
        if node.name == "span":
            return self._with(node, "diamond", self._span(node.range.begin), node.parts[0])
        low, high = self._distances(node.range)
        past = node.name in ("boxminus", "diamondminus", "since")
        if node.name in ("since", "until"):
            return self._with(node, "all", None, self._since(node, low, high, past))
        kind = "box" if node.name.startswith("box") else "diamond"
        return self._with(node, kind, self._reach(low, high, past), node.parts[0])

    @staticmethod
    def _with(node: Nested, name: str, reach: Reach | Span | None, body: Body) -> Nested:
        return replace(Nested.of(name, (body,), time=node.handle.time, place=node.place), reach=reach)

    def _reach(self, low: Offset, high: Offset, past: bool) -> Reach:
        reach = Reach(low, high, self._timeline.dense)
        return reach.mirrored() if past else reach

    def _since(self, node: Nested, low: Offset, high: Offset, past: bool) -> Body:
        """The primitive has no range, and needs the left side at one point at least.

        Whichever witness is nearest among those far enough away, it serves for both the left side and the upper bound.
        """
        left, right = node.parts

        def moved(name: str, first: Offset, last: Offset, body: Body) -> Body:
            return replace(Nested.of(name, (body,), place=self._place), reach=self._reach(first, last, past))

        held: Body = replace(Nested.of(node.name, node.parts, place=self._place), reach=self._reach(_NOW, _NOW, past))
        dense = self._timeline.dense
        nearest = 1 if dense else 2  # the least distance that has a point between its ends
        options: list[Body] = []
        if not low.months and low.ticks < nearest:
            options.append(moved("diamond", low, Offset(nearest - 1) if _least(high) >= nearest else high, right))
            low = Offset(nearest)
            if _least(high) < nearest:
                return options[0]
        shift = low.plus(-nearest)
        if dense and low.ticks % DENSE_STEP == 0:
            at_once = Or((right, And((left, held))))
            held = And((moved("box", Offset(1), low.plus(-1), left), moved("diamond", low, low, at_once)))
        elif shift != Offset(0):
            held = And((moved("box", Offset(1), shift, left), moved("diamond", shift, shift, held)))
        if not high.is_infinite:
            held = And((moved("diamond", low, high, right), held))
        return Or((*options, held))

    def _distances(self, written: Interval) -> tuple[Offset, Offset]:
        low, high = self._length(written.begin), self._length(written.end)
        low, high = low.plus(written.bounds[0] == "("), high.plus(-(written.bounds[1] == ")"))
        in_order = (low.months, low.ticks) <= (high.months, high.ticks)
        if low.is_infinite or not (in_order if low.months and high.months else _most(low) <= _least(high)):
            mixed = bool(low.months) != bool(high.months) and _least(low) <= _most(high)
            raise InputError(f"this range is empty{' in some months' if mixed else ''}", self._place)
        return low, high

    def _length(self, term: Term) -> Offset:
        timeline = self._timeline
        if term == Const(math.inf):
            return _INFINITE
        if isinstance(term, Duration) and term.amount and term.unit != "day" and timeline.unit == "day":
            months = term.amount * (12 if term.unit == "year" else 1)
            if timeline.calendar and not timeline.dense and months <= _MOST_MONTHS:
                return Offset(0, months)
        ticks = self._ticks.length(term)
        if ticks > _LONGEST:
            raise InputError("this range is too long; write inf for no limit", self._place)
        return Offset(ticks)

    def _span(self, size: Term) -> Span:
        timeline = self._timeline
        on_calendar = timeline.unit == "day" and timeline.calendar
        if on_calendar and isinstance(size, Duration) and size.unit != "day" and 0 < size.amount <= _MOST_MONTHS // 12:
            return Span(size.amount * (12 if size.unit == "year" else 1), ticks_a_day=timeline.ticks_a_unit)
        length = self._length(size)
        if length.is_infinite or not length.ticks:
            raise InputError("a span needs a finite length above 0, as in span[1m]", self._place)
        in_weeks = on_calendar and length.ticks % (7 * timeline.ticks_a_unit) == 0
        return Span(length.ticks, _FIRST_MONDAY * timeline.ticks_a_unit * in_weeks)


def _least(offset: Offset) -> int:
    return offset.ticks + offset.months // 12 * 365 + offset.months % 12 * _SHORTEST_MONTH


def _most(offset: Offset) -> int:
    return offset.ticks + offset.months // 12 * 366 + offset.months % 12 * LONGEST_MONTH
