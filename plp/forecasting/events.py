"""Event rules as a source of matches: a rule fires where its pattern lies in the past and its head covers the time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coalesce.arrays import Ints, offsets_of
from plp.forecasting.compiled import kernel, with_room
from plp.forecasting.event_shapes import THEN, EventShape
from plp.forecasting.history import ANYONE
from plp.forecasting.matching import FIRST_POINT, FULL, SOURCE, TARGET, UNBOUNDED, Graph, Search, find, steps_for
from plp.forecasting.names import Names
from plp.forecasting.queries import Matches, Queries, Reason
from plp.forecasting.shapes import End, Shape
from plp.grounding.distances import ORIGIN
from rewriting.model import Var

QUERY, CANDIDATE, PLAN, EDGES = range(4)
_KNOWN_SLOT = 0


class EventPlan(NamedTuple):
    """One rule, for one side of its head."""

    shape: Shape
    head: int
    order: list[int]  # the body atom of each step
    answer_slot: int
    slots: Ints  # their first contents: a constant, or ANYONE
    search: Search


class _Table(NamedTuple):
    """Plans in columns, ordered by head."""

    first_plan: Ints  # by directed head relation
    answer_slot: Ints
    decisive: Ints
    first_slot: Ints
    slots: Ints
    first_step: Ints
    steps: Ints
    first_slack: Ints
    slack: Ints
    first_different: Ints
    different: Ints


def event_plan_of(event: EventShape, names: Names, *, inverse: bool) -> EventPlan:
    shape, head = event.shape, event.shape.head
    known, asked = (head.object, head.subject) if inverse else (head.subject, head.object)
    ends: list[End] = [known, asked, *(end for link in shape.body for end in (link.subject, link.object))]
    slot = {end: number for number, end in enumerate(dict.fromkeys([*ends, *sum(shape.different, ())]))}
    slots = [ANYONE if isinstance(end, Var) else names.entity(end) for end in slot]
    filled = {_KNOWN_SLOT, *(number for end, number in slot.items() if not isinstance(end, Var))}
    order, steps = steps_for(
        [(slot[a.subject], names.relation(a.relation), slot[a.object]) for a in shape.body], filled
    )
    touching = (depth for depth, step in enumerate(steps) if slot[asked] in (step[SOURCE], step[TARGET]))
    slack = event.distances.among([ORIGIN, THEN, *(end for atom in order for end in event.spans[atom])])
    search = Search(
        np.array(steps, np.int64),
        np.clip(slack, -UNBOUNDED, UNBOUNDED).astype(np.int64),
        np.array([[slot[left], slot[right]] for left, right in shape.different], np.int64).reshape(-1, 2),
        -1 if slot[asked] in filled else next(touching),
    )
    return EventPlan(shape, names.relation(head.relation, inverse=inverse), order, slot[asked], np.array(slots), search)


class EventSource:
    """A rule gives each candidate its confidence, once, however many matches it has."""

    def __init__(self, plans: Sequence[EventPlan], graph: Graph) -> None:
        self._plans = plans = sorted(plans, key=lambda plan: (plan.head, -plan.shape.confidence))
        self._confidence = np.array([plan.shape.confidence for plan in plans])
        self._graph, self._longest = graph, max(len(plan.order) for plan in plans)
        self._table = _Table(
            np.searchsorted([plan.head for plan in plans], np.arange(len(graph.is_point) + 1)),
            np.array([plan.answer_slot for plan in plans]),
            np.array([plan.search.decisive for plan in plans]),
            *_ragged([plan.slots for plan in plans]),
            *_ragged([plan.search.steps for plan in plans]),
            *_ragged([plan.search.slack.ravel() for plan in plans]),
            *_ragged([plan.search.different for plan in plans]),
        )

    def matches(self, queries: Queries) -> Matches:
        fired = _fire(self._graph, self._table, queries, self._longest)
        return Matches(fired[:, QUERY], fired[:, CANDIDATE], self._confidence[fired[:, PLAN]])

    def reasons(self, query: Queries, candidates: Sequence[int], limit: int) -> list[list[Reason]]:
        fired = _fire(self._graph, self._table, query, self._longest)

        def reason(row: Ints) -> Reason:
            plan = self._plans[row[PLAN]]
            return Reason(plan.shape.rule, self._graph.row[row[EDGES:][np.argsort(plan.order)]].tolist())

        return [list(map(reason, fired[fired[:, CANDIDATE] == candidate][:limit])) for candidate in candidates]


def _ragged(arrays: Sequence[Ints]) -> tuple[Ints, Ints]:
    return offsets_of(np.array([len(array) for array in arrays])), np.concatenate(arrays)


@kernel
def _fire(graph: Graph, table: _Table, queries: Queries, longest: int) -> Ints:
    """A row for each query, rule and candidate, with the edges of one match."""
    work, slots = np.zeros((3, FIRST_POINT + 2 * longest), np.int64), np.zeros(len(table.slots), np.int64)
    found, fired = np.zeros((1024, longest), np.int64), np.zeros((0, EDGES + longest), np.int64)
    last_turn, turn, size = np.zeros(len(graph.first), np.int64), 0, 0
    for query, head in enumerate(queries.relation):
        for plan in range(table.first_plan[head], table.first_plan[head + 1]):
            given = table.slots[table.first_slot[plan] : table.first_slot[plan + 1]]
            if given[_KNOWN_SLOT] != ANYONE and given[_KNOWN_SLOT] != queries.known[query]:
                continue
            for slot in range(len(given)):
                slots[slot] = queries.known[query] if slot == _KNOWN_SLOT else given[slot]
            search, answer_slot, turn = _search(table, plan), table.answer_slot[plan], turn + 1
            count = find(graph, search, slots, queries.since, queries.time, work, found)
            while count == FULL:
                found = with_room(found, len(found) + 1)
                count = find(graph, search, slots, queries.since, queries.time, work, found)
            if size + count > len(fired):
                fired = with_room(fired, size + count)
            for match in range(count):
                candidate = slots[answer_slot]
                if search.decisive >= 0:
                    is_target = search.steps[search.decisive, TARGET] == answer_slot
                    edge = found[match, search.decisive]
                    candidate = graph.target[edge] if is_target else graph.source[edge]
                if last_turn[candidate] != turn:
                    last_turn[candidate] = turn
                    fired[size, QUERY], fired[size, CANDIDATE], fired[size, PLAN] = query, candidate, plan
                    for step in range(longest):
                        fired[size, EDGES + step] = found[match, step]
                    size += 1
    return fired[:size]


@kernel
def _search(table: _Table, plan: int) -> Search:
    steps = table.steps[table.first_step[plan] : table.first_step[plan + 1]]
    points = FIRST_POINT + 2 * len(steps)
    slack = table.slack[table.first_slack[plan] : table.first_slack[plan + 1]].reshape((points, points))
    different = table.different[table.first_different[plan] : table.first_different[plan + 1]]
    return Search(steps, slack, different, table.decisive[plan])
