"""The creator: bodies from temporal walks, and from a model of the bodies that the critic has accepted.

The model is a mixture with one component for each accepted body. A component keeps its body but for one edge, and
draws that from the edges of all accepted bodies. So fitting it is counting, and each proposal resembles a success.
"""

import random
from collections.abc import Callable, Sequence

import numpy as np

from plp.forecasting.history import undirected
from plp.learning.events.bodies import Body, Edge, canonical
from plp.learning.events.critic import Critic
from plp.learning.events.graph import near
from plp.progress import progress

_WALKED_SHARE = 0.2  # of a round, so that the model does not just repeat itself
_TRIES = 20  # for each new body


def search_with_creator(critic: Critic, rounds: int, samples: int, seed: int) -> None:
    chance = random.Random(seed)
    walker = _Walker(critic, chance)
    if not walker.anchors:
        return
    critic.judge(((0, relation, 1),) for relation in walker.anchors)
    with progress("Proposing and scoring", rounds) as advance:
        for _ in range(rounds):
            accepted = [body for body, verdict in critic.verdicts.items() if verdict.rules]
            bodies: set[Body] = set()
            if accepted:
                _draw(_Mixture(accepted, chance).sample, int(samples * (1 - _WALKED_SHARE)), bodies, critic)
            _draw(walker.sample, samples, bodies, critic)
            if not bodies:
                return
            critic.judge(bodies)
            advance(1)


def _draw(sample: Callable[[], Body], wanted: int, bodies: set[Body], critic: Critic) -> None:
    """Add bodies that the critic has not seen, until there are so many or new ones have become rare."""
    for _ in range(_TRIES * (wanted - len(bodies))):
        body = sample()
        if body not in critic.verdicts and critic.requirement.admits(body):
            body = canonical(body)[0]
            if body not in critic.verdicts:
                bodies.add(body)
            if len(bodies) >= wanted:
                return


class _Walker:
    """Starts at a random event, and follows edges that lie within reach of its time."""

    def __init__(self, critic: Critic, chance: random.Random) -> None:
        self._critic, self._chance = critic, chance
        self.anchors = critic.events.anchors(critic.goal.support)
        # The facts are in order of relation.
        self._first = np.searchsorted(critic.events.facts.relation, np.arange(len(critic.events.is_event) + 1)).tolist()

    def sample(self) -> Body:
        facts, around, requirement = self._critic.events.facts, self._critic.events.by_time, self._critic.requirement
        relation = self._chance.choice(self.anchors)
        row = self._chance.randrange(self._first[relation], self._first[relation + 1])
        entities, body = [int(facts.subject[row]), int(facts.object[row])], [(0, relation, 1)]
        for _ in range(self._chance.randint(min(2, requirement.atoms), requirement.atoms) - 1):
            node = self._chance.randrange(len(entities))
            spans = near(around, entities[node], int(facts.begin[row]), self._critic.goal.reach)
            edge = self._chance.randrange(*self._chance.choice([span for span in spans if span[0] < span[1]]))
            target = int(around.target[edge])
            if target not in entities:
                entities.append(target)
            other, (label, inverse) = entities.index(target), undirected(int(around.relation[edge]))
            body.append((other, label, node) if inverse else (node, label, other))
        return tuple(body)


class _Mixture:
    def __init__(self, accepted: Sequence[Body], chance: random.Random) -> None:
        self._accepted, self._chance = accepted, chance
        self._edges: list[Edge] = [edge for body in accepted for edge in body[1:]]

    def sample(self) -> Body:
        body, donor = list(self._chance.choice(self._accepted)), self._chance.choice(self._accepted)
        place = self._chance.randrange(len(body) + 1)
        if place == 0:
            body[0] = donor[0]
        elif self._edges:
            body[place : place + 1] = [self._chance.choice(self._edges)]
        return tuple(body)
