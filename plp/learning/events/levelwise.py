"""The baseline: every body that enough anchors match, one more edge at a time."""

from collections.abc import Iterator

import numpy as np

from plp.forecasting.compiled import in_parallel
from plp.forecasting.history import directed, undirected
from plp.learning.events.bodies import Body, canonical
from plp.learning.events.critic import Critic
from plp.learning.events.graph import anchors_by_relation
from plp.progress import progress

_BODIES_AT_ONCE = 1024


def search_levelwise(critic: Critic) -> None:
    level: list[Body] = [((0, relation, 1),) for relation in critic.events.anchors(critic.goal.support)]
    while level:
        with progress(f"Bodies of {len(level[0])}", len(level)) as advance:
            for first in range(0, len(level), _BODIES_AT_ONCE):
                critic.judge(batch := level[first : first + _BODIES_AT_ONCE])
                advance(len(batch))
        growing = [body for body in level if critic.verdicts[body].is_frequent and len(body) < critic.requirement.atoms]
        level = sorted(set().union(*in_parallel(lambda body: set(_extensions(critic, body)), growing)))


def _extensions(critic: Critic, body: Body) -> Iterator[Body]:
    """Only by relations that occur beside enough of the body's matches."""
    events, goal = critic.events, critic.goal
    matched = events.match(body, goal.reach)
    assert matched is not None
    size, codes = matched.nodes.shape[1], directed(len(events.is_event))
    common = [anchors_by_relation(events.by_time, matched, n, goal.reach, codes) >= goal.support for n in range(size)]
    for node in range(size):
        for code in np.flatnonzero(common[node]).tolist():
            relation, inverse = undirected(code)
            for other in [size, *(other for other in range(node) if common[other][code ^ 1])]:
                larger = *body, ((other, relation, node) if inverse else (node, relation, other))
                if critic.requirement.admits(larger):
                    yield canonical(larger)[0]
