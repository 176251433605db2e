"""The facts, indexed for matching bodies and for looking around a node."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coalesce.arrays import Bools, Ints, sort_order
from coalesce.errors import InputError, counted, notify
from coalesce.facts import FactTable
from coalesce.timeline import FUTURE, PAST, is_known
from plp.forecasting.compiled import lean_kernel
from plp.forecasting.history import Edges, directed, edges_of, first_at_least
from plp.forecasting.matching import FIRST_POINT, FULL, TARGET, UNBOUNDED, Graph, Search, find, steps_for
from plp.learning.database import countable
from plp.learning.events.bodies import Body, nodes_of

MOST_MATCHES = 4_000_000


class Adjacent(NamedTuple):
    """Edges in order of source."""

    first: Ints
    relation: Ints  # directed
    target: Ints
    time: Ints

    @staticmethod
    def of(edges: Edges, entities: int, *keys: Ints) -> "Adjacent":
        source, relation, target, time, _ = edges.take(sort_order(edges.source, *keys))
        return Adjacent(np.searchsorted(source, np.arange(entities + 1)), relation, target, time)


class Matched(NamedTuple):
    """The matches of a body, those of one anchor together."""

    anchor: Ints
    time: Ints
    nodes: Ints
    offsets: Ints  # from the anchor's time, a column for each further edge that is an event

    @property
    def anchors(self) -> int:
        return int(np.count_nonzero(np.diff(self.anchor))) + bool(len(self.anchor))


@dataclass(frozen=True)
class Events:
    """A relation is one of events if most of its facts are points. The others are states, such as friendships."""

    facts: FactTable
    is_event: Bools
    graph: Graph
    by_time: Adjacent  # states come first, at PAST
    by_target: Adjacent  # events alone, then by time

    @staticmethod
    def of(given: FactTable) -> "Events":
        facts = countable(given)
        is_point, size = (facts.begin == facts.end) & is_known(facts.begin), len(facts.relations)
        is_event = 2 * np.bincount(facts.relation[is_point], minlength=size) > np.bincount(facts.relation, None, size)
        if not is_event.any():
            raise InputError("there are no events to learn from: most facts of some relation must hold at one point")
        if lasting := int((is_event[facts.relation] & ~is_point).sum()):
            notify(f"left out {counted(lasting, 'fact')} without a single time, among the events of their relations")
            facts = facts.take(np.flatnonzero(is_point | ~is_event[facts.relation]))
        edges, entities = edges_of(facts), len(facts.entities)
        edges = edges._replace(time=np.where(is_event[facts.relation[edges.row]], edges.time, PAST))
        events = edges.take(np.flatnonzero(edges.time > PAST))
        return Events(
            facts,
            is_event,
            Graph.of([facts], entities, directed(size)),
            Adjacent.of(edges, entities, edges.time),
            Adjacent.of(events, entities, events.target, events.time),
        )

    def anchors(self, least: int) -> list[int]:
        """The relations with at least so many events."""
        counts = np.bincount(self.facts.relation, minlength=len(self.is_event))
        return list(map(int, np.flatnonzero(self.is_event & (counts >= least))))

    def match(self, body: Body, reach: int) -> Matched | None:
        """Events lie within `reach` of the anchor, and states hold at its time. None if there are too many."""
        edges = [(subject, directed(relation), target) for subject, relation, target in body]
        order, steps = steps_for(edges, set())
        search = Search(np.array(steps, np.int64), self._slack(body, order, reach), _NO_PAIRS, len(body) - 1)
        size = len(nodes_of(body))
        found = _all_matches(self.graph, search, size)
        if found is None:
            return None
        nodes = np.empty((len(found), size), np.int64)
        nodes[:, 0] = self.graph.source[found[:, 0]]
        for depth, step in enumerate(steps):
            nodes[:, step[TARGET]] = self.graph.target[found[:, depth]]
        time = self.graph.begin[found[:, 0]]
        timed = [order.index(number) for number in range(1, len(body)) if self.is_event[body[number][1]]]
        offsets = np.ascontiguousarray(self.graph.begin[found[:, timed]] - time[:, None])
        return Matched(found[:, 0].copy(), time, nodes, offsets)

    def _slack(self, body: Body, order: list[int], reach: int) -> Ints:
        slack = np.full((FIRST_POINT + 2 * len(body),) * 2, UNBOUNDED)
        for depth, number in enumerate(order[1:], 1):
            begin = FIRST_POINT + 2 * depth
            if self.is_event[body[number][1]]:
                slack[begin, FIRST_POINT] = slack[FIRST_POINT, begin] = reach
            else:
                slack[begin, FIRST_POINT] = slack[FIRST_POINT, begin + 1] = 0
        return slack


_NO_PAIRS = np.zeros((0, 2), np.int64)


def _all_matches(graph: Graph, search: Search, nodes: int) -> Ints | None:
    slots, work = np.zeros(nodes, np.int64), np.zeros((3, len(search.slack)), np.int64)
    for rows in (MOST_MATCHES // 256, MOST_MATCHES):
        found = np.empty((rows, len(search.steps)), np.int64)
        count = find(graph, search, slots, PAST, FUTURE, work, found)
        if count != FULL:
            return found[:count]
    return None


def anchors_by_relation(around: Adjacent, matched: Matched, node: int, reach: int, codes: int) -> Ints:
    """For each directed relation, at most how many anchors are left if a body gains such an edge at this node."""
    counts: Ints = np.zeros(codes, np.int64)
    _count_anchors(around, matched, node, reach, np.full(codes, -1), counts)
    return counts


@lean_kernel
def _count_anchors(around: Adjacent, matched: Matched, node: int, reach: int, last: Ints, counts: Ints) -> None:
    for match, anchor in enumerate(matched.anchor):
        entity = matched.nodes[match, node]
        if match and anchor == matched.anchor[match - 1] and entity == matched.nodes[match - 1, node]:
            continue
        for low, high in near(around, entity, matched.time[match], reach):
            for edge in range(low, high):
                counts[around.relation[edge]] += last[around.relation[edge]] != anchor
                last[around.relation[edge]] = anchor


@lean_kernel
def near(around: Adjacent, entity: int, time: int, reach: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """The range of an entity's states, and that of its events within reach of a time."""
    low, high = around.first[entity], around.first[entity + 1]
    events = first_at_least(around.time, low, high, PAST + 1)
    first = first_at_least(around.time, events, high, time - reach)
    return (low, events), (first, first_at_least(around.time, first, high, time + reach + 1))


@lean_kernel
def between(pairs: Adjacent, source: int, target: int, first: int, last: int) -> tuple[int, int]:
    """The range of events from one entity to another, from the time `first` to `last`."""
    end = pairs.first[source + 1]
    low = first_at_least(pairs.target, pairs.first[source], end, target)
    if low == end or pairs.target[low] != target:
        return 0, 0
    high = first_at_least(pairs.target, low, end, target + 1)
    low = first_at_least(pairs.time, low, high, first)
    return low, first_at_least(pairs.time, low, high, last + 1)
