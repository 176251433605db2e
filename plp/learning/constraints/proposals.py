"""Which constraints the facts suggest, one family at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from coalesce.arrays import Bools
from coalesce.facts import FactTable
from coalesce.timeline import FUTURE, PAST, UNITS, convert, is_known
from plp.learning.constraints.limits import lower_limit, upper_limit
from plp.learning.constraints.patterns import Event, Gap, Length, Pattern, Role, Unique, closed_rows, rows_of
from plp.learning.database import database

ROLES: tuple[Role, Role] = ("subject", "object")
_MOST_SHUFFLES, _SHUFFLED_FACTS = 10, 5000  # few facts need several shuffles to tell chance from order
_TICKS = {("year", "month"): 12, ("year", "day"): 366, ("month", "day"): 31}


@dataclass(frozen=True)
class Proposer:
    facts: FactTable
    among: Bools  # the facts that no earlier family suspects
    min_support: int
    min_confidence: float
    seed: int
    _counted: dict[Pattern, tuple[int, int]] = field(default_factory=dict)
    _checks_first: dict[tuple[Event, Event], bool] = field(default_factory=dict)

    def lengths(self) -> Iterator[Pattern]:
        if not self._lasting:
            return  # events have no length to limit
        for relation in range(len(self.facts.relations)):
            rows = closed_rows(self.facts, rows_of(self.facts, relation, self.among))
            if len(rows) >= self.min_support:
                lengths, resolution = self.facts.end[rows] - self.facts.begin[rows], self._resolution(relation)
                longest = Length(relation, upper_limit(lengths, resolution) if lengths.any() else 0, at_most=True)
                shortest = Length(relation, lower_limit(lengths, resolution), at_most=False)
                yield from filter(self._holds, [longest, shortest] if shortest.limit > 0 else [longest])

    def uniqueness(self) -> Iterator[Pattern]:
        for relation in range(len(self.facts.relations)):
            nearer, other = sorted((Unique(relation, role, "one_value_ever") for role in ROLES), key=self._exceptions)
            # In the other direction, values are more often shared by chance, as birthdays are, than by error.
            holds_clearly = 1 - self._exceptions(other) >= self.min_confidence
            yield from filter(self._holds, [nearer, other] if holds_clearly else [nearer])
            for role in ROLES:
                yield from filter(self._is_about_time, self._without_overlap(relation, role, "one_value_at_a_time"))
            if relation in self._lasting:
                yield from self._without_overlap(relation, "subject", "no_overlapping_duplicates")

    def sequences(self) -> Iterator[Pattern]:
        for first, first_role, second, second_role in self._sharing_entities():
            begins = Event(first, first_role, "begin"), Event(second, second_role, "begin")
            ends = [e._replace(endpoint="end") if e.relation in self._lasting else e for e in begins]
            apart = self._gap(ends[0], begins[1], 0)
            weaker = [self._gap(begins[0], begins[1], 0), self._gap(ends[0], ends[1], 0)]
            if self._holds(apart) and self._exceptions(apart) <= 2 * self._exceptions(weaker[0]) + 0.01:
                orders = [apart]
                if 2 * self._counts(apart)[0] < self._counts(weaker[0])[0]:  # most of the first's ends are open
                    orders += filter(self._holds, weaker[:1])
            else:
                orders = list(filter(self._holds, dict.fromkeys([apart, *weaker])))
            for order in orders:
                yield order
                yield from self._usual_gaps(order.first, order.second)

    def _without_overlap(
        self, relation: int, role: Role, name: Literal["one_value_at_a_time", "no_overlapping_duplicates"]
    ) -> list[Unique]:
        """The strict form, unless most of its exceptions are hand-overs."""
        strict, lenient = Unique(relation, role, name), Unique(relation, role, name, hand_over=True)
        handed_over = relation in self._lasting and self._exceptions(lenient) < self._exceptions(strict) / 4
        return list(filter(self._holds, [lenient if handed_over else strict]))

    def _usual_gaps(self, first: Event, second: Event) -> Iterator[Gap]:
        _, least, most = second.distances(first, self.facts, self.among)
        resolution = max(self._resolution(first.relation), self._resolution(second.relation))
        shortest = self._gap(first, second, lower_limit(least, resolution))
        longest = self._gap(first, second, upper_limit(most, resolution), at_most=True)
        yield from filter(self._holds, [shortest, longest] if shortest.limit > 0 else [longest])

    def _gap(self, first: Event, second: Event, limit: int, *, at_most: bool = False) -> Gap:
        """Counts the side with more facts: one wrong fact among many would condemn a single one on the other side."""
        if (first, second) not in self._checks_first:
            sizes = [len(a.distances(b, self.facts, self.among)[0]) for a, b in ((first, second), (second, first))]
            self._checks_first[first, second] = sizes[0] >= sizes[1]
        return Gap(first, second, limit, at_most, self._checks_first[first, second])

    def _sharing_entities(self) -> Iterator[tuple[int, Role, int, Role]]:
        """Two relations with enough entities in common, for most of which the first begins or ends no later."""
        with database(self.facts.take(np.flatnonzero(self.among))) as db:
            rows = db.execute(_SHARING_ENTITIES, [self.min_support, self.min_confidence / 2]).fetchall()
        for first, first_role, second, second_role in rows:
            yield first, ROLES[first_role], second, ROLES[second_role]

    def _holds(self, pattern: Pattern) -> bool:
        checked, broken = self._counts(pattern)
        # Of two facts that clash, one can stay.
        wrong = broken / 2 if isinstance(pattern, Unique) else broken
        return checked >= self.min_support and 1 - wrong / checked >= self.min_confidence

    def _exceptions(self, pattern: Pattern) -> float:
        checked, broken = self._counts(pattern)
        return broken / max(checked, 1)

    def _counts(self, pattern: Pattern) -> tuple[int, int]:
        if pattern not in self._counted:
            checked, broken, _ = pattern.check(self.facts, self.among)
            self._counted[pattern] = len(checked), len(broken)
        return self._counted[pattern]

    def _is_about_time(self, pattern: Unique) -> bool:
        """Whether values keep apart in time, rather than being too few or too brief to meet."""
        own = self.facts.take(closed_rows(self.facts, rows_of(self.facts, pattern.relation, self.among)))
        everything, broken = np.ones(len(own), np.bool_), self._counts(pattern)[1]
        if 2 * broken >= len(replace(pattern, name="one_value_ever").check(own, everything).broken):
            return False
        if pattern.role == "subject" and pattern.relation in self._lasting:
            return True
        # Points rarely coincide, and objects are widely shared, so these must also beat shuffled times.
        random = np.random.default_rng(self.seed)
        orders = (random.permutation(len(own)) for _ in range(min(_MOST_SHUFFLES, 1 + _SHUFFLED_FACTS // len(own))))
        shuffled = (replace(own, begin=own.begin[order], end=own.end[order]) for order in orders)
        return 2 * broken < min(len(pattern.check(facts, everything).broken) for facts in shuffled)

    def _resolution(self, relation: int) -> int:
        """The ticks in a year or a month, if the relation has dates that were evidently given as one."""
        timeline = self.facts.timeline
        begin = self.facts.begin[rows_of(self.facts, relation, self.among)]
        begin = begin[is_known(begin)]
        for unit in UNITS[: UNITS.index(timeline.unit)] if timeline.has_dates else ():
            ticks = _TICKS[unit, timeline.unit]
            at_start = convert(convert(begin, timeline.unit, unit), unit, timeline.unit) == begin
            if at_start.sum() > 2 * len(begin) / ticks + 1:
                return ticks
        return 1

    @cached_property
    def _lasting(self) -> set[int]:
        """The relations of which some fact is known to last more than a tick."""
        lasts = (self.facts.begin < self.facts.end) & (self.facts.end < FUTURE)
        return set(np.flatnonzero(np.bincount(self.facts.relation[lasts & self.among])).tolist())


_SHARING_ENTITIES = f"""
    WITH sides AS (SELECT r, 0 AS role, s AS entity, b, e FROM fact UNION ALL SELECT r, 1, o, b, e FROM fact),
    spans AS (
        SELECT r, role, entity,
               min(if(b > {PAST}, b, e)) AS first_begin, max(if(b > {PAST}, b, e)) AS last_begin,
               min(if(e < {FUTURE}, e, b)) AS first_end, max(if(e < {FUTURE}, e, b)) AS last_end
        FROM sides WHERE b > {PAST} OR e < {FUTURE} GROUP BY ALL
    )
    SELECT x.r, x.role, y.r, y.role FROM spans x JOIN spans y ON x.entity = y.entity AND x.r <> y.r GROUP BY ALL
    HAVING count(*) >= $1
       AND avg((x.last_begin <= y.first_begin OR x.last_end <= y.first_end)::INT) >= $2
"""
