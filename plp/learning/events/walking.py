"""Local patterns from temporal walks. Each has a match, since it is read off the facts."""

import random
from itertools import combinations

import numpy as np

from coalesce.arrays import Ints
from plp.forecasting.compiled import lean_kernel
from plp.forecasting.history import undirected
from plp.learning.events.bodies import Body, Requirement
from plp.learning.events.graph import Adjacent, Events, between, near

_LOOKS = (1, 4, 16, 64)  # how many edges a step compares


class Walker:
    def __init__(self, events: Events, requirement: Requirement, chance: random.Random) -> None:
        self._events, self._requirement, self._chance = events, requirement, chance
        self.anchors = events.anchors(requirement.support)
        # The facts are in order of relation.
        first = np.searchsorted(events.facts.relation, np.arange(len(events.is_event) + 1))
        self._first, self._sizes = first.tolist(), np.diff(first)

    def sample(self) -> tuple[Body, bool]:
        """A walk from a random event by edges near its time, and whether a later event links two of its entities."""
        facts, around, chance = self._events.facts, self._events.by_time, self._chance
        relation = chance.choice(self.anchors)
        row = chance.randrange(self._first[relation], self._first[relation + 1])
        entities, body = [int(facts.subject[row]), int(facts.object[row])], [(0, relation, 1)]
        time = latest = int(facts.begin[row])
        last, size = time + self._requirement.window, chance.randint(2, self._requirement.atoms)
        while len(body) < size:
            goes_on = len(entities) > 2 and chance.random() < 0.5
            node = len(entities) - 1 if goes_on else chance.randrange(len(entities))
            looked = self._look(entities[node], time)
            aims = len(body) == size - 1 and chance.random() < 0.5
            edge = _closing(around, self._events.by_target, *looked, np.array(entities), latest, last) if aims else -1
            edge = edge if edge >= 0 else self._rarest(*looked)
            target, latest = int(around.target[edge]), max(latest, int(around.time[edge]))
            if target not in entities:
                entities.append(target)
            other, (label, inverse) = entities.index(target), undirected(int(around.relation[edge]))
            body.append((other, label, node) if inverse else (node, label, other))
        later = (between(self._events.by_target, *pair, latest + 1, last) for pair in combinations(entities, 2))
        return tuple(body), any(low < high for low, high in later)

    def _look(self, entity: int, time: int) -> tuple[int, int]:
        """A range of the entity's states, or of its events near this time."""
        spans = near(self._events.by_time, entity, time, self._requirement.window)
        low, high = self._chance.choice([span for span in spans if span[0] < span[1]])
        count = min(self._chance.choice(_LOOKS), high - low)
        first = self._chance.randint(low, high - count)
        return first, first + count

    def _rarest(self, low: int, high: int) -> int:
        """So that common relations do not crowd out the telling ones."""
        return low + int(self._sizes[self._events.by_time.relation[low:high] // 2 - 1].argmin())


@lean_kernel
def _closing(around: Adjacent, pairs: Adjacent, low: int, high: int, entities: Ints, latest: int, last: int) -> int:
    """An edge to a new entity that a later event links to one of the walk's, or -1."""
    for edge in range(low, high):
        is_new, is_linked = True, False
        for entity in entities:
            first, stop = between(pairs, entity, around.target[edge], max(latest, around.time[edge]) + 1, last)
            is_new, is_linked = is_new and entity != around.target[edge], is_linked or first < stop
        if is_new and is_linked:
            return edge
    return -1
