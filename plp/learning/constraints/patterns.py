"""The forms of constraint that are tried. Each writes its own body, and finds its violations without listing pairs."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from coalesce.arrays import Bools, Ints, group_numbers, offsets_of
from coalesce.facts import FactTable
from coalesce.timeline import FUTURE, PAST, Timeline, is_known
from rewriting.model import Atom, Body, Compare, Const, Duration, Interval, Op, Or, Term, Var

Role = Literal["subject", "object"]
Endpoint = Literal["begin", "end"]
_ANY = Var("_")


class Verdict(NamedTuple):
    """Rows of the fact table."""

    checked: Ints  # those that match the first atom, and have something to be compared with
    broken: Ints  # those of them that are in a violation
    suspects: Ints  # all that are in a violation, under any atom


def rows_of(facts: FactTable, relation: int, among: Bools) -> Ints:
    first, stop = np.searchsorted(facts.relation, np.array([relation, relation + 1], facts.relation.dtype))
    rows: Ints = first + np.flatnonzero(among[first:stop])
    return rows


def closed_rows(facts: FactTable, rows: Ints) -> Ints:
    return rows[is_known(facts.begin[rows]) & is_known(facts.end[rows])]


def _known(*variables: Term) -> list[Body]:
    return [Atom("known", (variable,)) for variable in variables]


def _later(time: Var, ticks: int, timeline: Timeline) -> Term:
    length = Const(abs(ticks)) if timeline.unit == "year" else Duration(abs(ticks), timeline.unit)
    return Op("+" if ticks > 0 else "-", (time, length)) if ticks else time


def _arguments(role: Role, key: Term, value: Term) -> tuple[Term, Term]:
    return (key, value) if role == "subject" else (value, key)


@dataclass(frozen=True)
class Length:
    """A fact lasts at most, or at least, `limit` ticks past its begin."""

    relation: int
    limit: int
    at_most: bool

    @property
    def name(self) -> str:
        return "longest" if self.at_most else "shortest"

    def check(self, facts: FactTable, among: Bools) -> Verdict:
        rows = closed_rows(facts, rows_of(facts, self.relation, among))
        lengths = facts.end[rows] - facts.begin[rows]
        broken = rows[lengths > self.limit if self.at_most else lengths < self.limit]
        return Verdict(rows, broken, broken)

    def body(self, facts: FactTable) -> list[Body]:
        begin, end = Var("B"), Var("E")
        test = Compare(">" if self.at_most else "<", end, _later(begin, self.limit, facts.timeline))
        return [Atom(facts.relations[self.relation], (_ANY, _ANY), Interval(begin, end)), *_known(begin, end), test]


@dataclass(frozen=True)
class Unique:
    """An entity in this role has one value ever, one at a time, or never the same one twice at a time."""

    relation: int
    role: Role
    name: Literal["one_value_ever", "one_value_at_a_time", "no_overlapping_duplicates"]
    hand_over: bool = False  # one fact may begin at the tick at which another ends

    def check(self, facts: FactTable, among: Bools) -> Verdict:
        rows = rows_of(facts, self.relation, among)
        if self.name != "one_value_ever":
            rows = closed_rows(facts, rows)
        keys = group_numbers(getattr(facts, self.role)[rows])
        pairs = group_numbers(facts.subject[rows], facts.object[rows])
        begin, end = facts.begin[rows], facts.end[rows]
        if self.name == "one_value_ever":
            clashes = np.bincount(keys)[keys] - np.bincount(pairs)[pairs]
        else:
            clashes = _overlaps(pairs, begin, end, self.hand_over)
            if self.name == "one_value_at_a_time":
                clashes = _overlaps(keys, begin, end, self.hand_over) - clashes
        return Verdict(rows, rows[clashes > 0], rows[clashes > 0])

    def body(self, facts: FactTable) -> list[Body]:
        relation = facts.relations[self.relation]
        x, y, z, b1, e1, b2, e2 = map(Var, ("X", "Y", "Z", "B1", "E1", "B2", "E2"))
        first, second = _arguments(self.role, x, y), _arguments(self.role, x, z)
        differ: Body = Compare("\\=", y, z)
        if self.name == "one_value_ever":
            time = Interval(_ANY, _ANY) if relation in facts.dated_relations() else None
            return [Atom(relation, first, time), Atom(relation, second, time), differ]
        if self.name == "no_overlapping_duplicates":
            second, differ = first, Or((Compare("=\\=", b1, b2), Compare("=\\=", e1, e2)))
        before = "<" if self.hand_over else "=<"
        atoms = Atom(relation, first, Interval(b1, e1)), Atom(relation, second, Interval(b2, e2))
        return [*atoms, differ, *_known(b1, e1, b2, e2), Compare(before, b1, e2), Compare(before, b2, e1)]


def _overlaps(groups: Ints, begin: Ints, end: Ints, hand_over: bool) -> Ints:
    """How many other rows of its group each row overlaps: those that begin by its end, less those over by its begin."""
    ranks = group_numbers(np.concatenate([groups, groups]), np.concatenate([begin, end]))
    begins, ends = ranks[: len(groups)], ranks[len(groups) :]
    begun = offsets_of(np.bincount(begins, minlength=len(ranks)))[ends + (not hand_over)]
    over = offsets_of(np.bincount(ends, minlength=len(ranks)))[begins + hand_over]
    if not hand_over:
        return begun - over - 1
    # Points at one tick count as over for each other, and never as begun.
    is_point = begin == end
    result: Ints = begun - over + np.where(is_point, np.bincount(begins[is_point], minlength=len(ranks))[begins], -1)
    return result


class Event(NamedTuple):
    """One end of the facts of a relation, as seen from the entity in one role."""

    relation: int
    role: Role
    endpoint: Endpoint

    def occurrences(self, facts: FactTable, among: Bools) -> tuple[Ints, Ints, Ints]:
        """The rows in which it has a known time, their entities and their times."""
        rows = rows_of(facts, self.relation, among)
        rows = rows[is_known(getattr(facts, self.endpoint)[rows])]
        return rows, getattr(facts, self.role)[rows], getattr(facts, self.endpoint)[rows]

    def atom(self, facts: FactTable, time: Var) -> Atom:
        interval = Interval(time, _ANY) if self.endpoint == "begin" else Interval(_ANY, time)
        return Atom(facts.relations[self.relation], _arguments(self.role, Var("X"), _ANY), interval)

    def distances(self, other: "Event", facts: FactTable, among: Bools) -> tuple[Ints, Ints, Ints]:
        """The rows whose entity has the other event too, and the least and the most by which they follow it."""
        rows, entities, times = self.occurrences(facts, among)
        _, other_entities, other_times = other.occurrences(facts, among)
        earliest, latest = np.full(len(facts.entities), FUTURE), np.full(len(facts.entities), PAST)
        np.minimum.at(earliest, other_entities, other_times)
        np.maximum.at(latest, other_entities, other_times)
        paired = earliest[entities] < FUTURE
        return rows[paired], (times - latest[entities])[paired], (times - earliest[entities])[paired]


@dataclass(frozen=True)
class Gap:
    """For one entity, `second` follows `first` by at most, or at least, `limit` ticks. At least 0 is an order."""

    first: Event
    second: Event
    limit: int
    at_most: bool
    checks_first: bool  # which of the two is written first, and counted

    @property
    def name(self) -> str:
        return "longest_gap" if self.at_most else "shortest_gap" if self.limit else "order"

    def check(self, facts: FactTable, among: Bools) -> Verdict:
        seconds, least, most = self.second.distances(self.first, facts, among)
        late = seconds[most > self.limit if self.at_most else least < self.limit]
        firsts, least, most = self.first.distances(self.second, facts, among)
        early = firsts[-least > self.limit if self.at_most else -most < self.limit]
        checked, broken = (firsts, early) if self.checks_first else (seconds, late)
        return Verdict(checked, broken, np.concatenate([early, late]))

    def body(self, facts: FactTable) -> list[Body]:
        earlier, later = Var(f"{self.first.endpoint[0].upper()}1"), Var(f"{self.second.endpoint[0].upper()}2")
        atoms = [self.first.atom(facts, earlier), self.second.atom(facts, later)]
        test = Compare(">" if self.at_most else "<", later, _later(earlier, self.limit, facts.timeline))
        return [*(atoms if self.checks_first else atoms[::-1]), *_known(earlier, later), test]


Pattern = Length | Unique | Gap
