"""Facts as dated edges that can be followed in either direction, and an index of them."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from coalesce.arrays import Bools, Ints, run_starts, sort_order
from coalesce.errors import counted, notify
from coalesce.facts import FactTable
from coalesce.timeline import PAST
from plp.forecasting.compiled import lean_kernel

# A stand-in entity, with an edge to every object of a relation: `r(_, Y)` is an edge from it.
ANYONE = -1
# A stand-in relation: the union of those that a rule file lists as links.
LINKED = 0


def directed(relation: int, *, inverse: bool = False) -> int:
    """The code of a relation read from subject to object, or the other way. `code ^ 1` turns it round."""
    return 2 * relation + 2 + inverse


def undirected(code: int) -> tuple[int, bool]:
    return code // 2 - 1, bool(code & 1)


class Edges(NamedTuple):
    source: Ints
    relation: Ints  # directed codes
    target: Ints
    time: Ints
    row: Ints  # in the fact table

    def take(self, chosen: Ints) -> "Edges":
        return Edges(*(column[chosen] for column in self))

    def followed_by(self, other: "Edges") -> "Edges":
        return Edges(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))


def edges_of(facts: FactTable) -> Edges:
    """Each possible fact twice, at the time at which it begins. Its end may lie in the future, so is never read."""
    rows = np.flatnonzero(facts.probability > 0)
    subject, relation, target, time = (
        column[rows].astype(np.int64) for column in (facts.subject, facts.relation, facts.object, facts.begin)
    )
    forward = Edges(subject, 2 * relation + 2, target, time, rows)
    return forward.followed_by(Edges(target, forward.relation ^ 1, subject, time, rows))


def in_view(times: Ints, since: int, before: int) -> Bools:
    """A fact with no known begin is in every window."""
    seen: Bools = ((times >= since) | (times == PAST)) & (times < before)
    return seen


def mention_uncertainty(*tables: FactTable) -> None:
    if uncertain := sum(int((facts.probability < 1).sum()) for facts in tables):
        notify(
            f"{counted(uncertain, 'fact has', 'facts have')} a probability below 1, which forecasting does not weigh:"
            " a fact counts in full unless its probability is 0"
        )


class History(NamedTuple):
    """A trie of edges: source, then relation (a fan), then target (a link), then time (an event)."""

    first_fan: Ints  # by source + 1
    fan_relation: Ints
    first_link: Ints  # by fan
    link_target: Ints
    first_event: Ints  # by link
    event_time: Ints
    event_row: Ints

    @staticmethod
    def of(edges: Edges, entities: int, linking: Collection[int] = ()) -> "History":
        links = edges.take(np.flatnonzero(np.isin(edges.relation, list(linking))))
        edges = edges.followed_by(links._replace(relation=np.full_like(links.relation, LINKED)))
        edges = edges.followed_by(edges._replace(source=np.full_like(edges.source, ANYONE)))
        source, relation, target, time, row = edges.take(sort_order(*edges[:4]))
        link_events = np.flatnonzero(run_starts(source, relation, target))
        source, relation = source[link_events], relation[link_events]
        fan_links = np.flatnonzero(run_starts(source, relation))
        return History(
            first_fan=np.searchsorted(source[fan_links], np.arange(ANYONE, entities + 1)),
            fan_relation=relation[fan_links],
            first_link=np.append(fan_links, len(link_events)),
            link_target=target[link_events],
            first_event=np.append(link_events, len(time)),
            event_time=time,
            event_row=row,
        )

    @property
    def entities(self) -> int:
        return len(self.first_fan) - 2


@lean_kernel
def first_at_least(values: Ints, low: int, high: int, wanted: int) -> int:
    """Binary search in `values[low:high]`."""
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low


@lean_kernel
def links_from(history: History, source: int, relation: int) -> tuple[int, int]:
    """The range of links that leave this source by this relation."""
    end = history.first_fan[source + 2]
    fan = first_at_least(history.fan_relation, history.first_fan[source + 1], end, relation)
    if fan == end or history.fan_relation[fan] != relation:
        return 0, 0
    return history.first_link[fan], history.first_link[fan + 1]


@lean_kernel
def links_between(history: History, source: int, relation: int, target: int) -> tuple[int, int]:
    """A range of one link, or of none."""
    low, high = links_from(history, source, relation)
    link = first_at_least(history.link_target, low, high, target)
    return (link, link + 1) if link < high and history.link_target[link] == target else (0, 0)


@lean_kernel
def latest_event(history: History, link: int, since: int, before: int) -> int:
    """The last event of a link that is in view, or -1."""
    low: int = history.first_event[link]
    event = first_at_least(history.event_time, low, history.first_event[link + 1], before) - 1
    if event >= low and history.event_time[event] >= since:
        return event
    return low if history.event_time[low] == PAST else -1
