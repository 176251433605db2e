"""How recently and how often the body of a recency rule held, for each candidate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coalesce.arrays import Bools, Floats, Ints
from coalesce.timeline import PAST
from plp.forecasting.compiled import kernel, lean_kernel
from plp.forecasting.history import ANYONE, History, links_from

MEASURES = ("age", "count", "heat", "share")
AGE, COUNT, HEAT, SHARE = range(4)
LONGEST_BODY = 3
_OLDEST = 1e9  # the age of a fact with no known begin


class Bodies(NamedTuple):
    """The bodies of recency rules, ordered by head."""

    first_rule: Ints  # by directed head relation
    path: Ints  # a row of directed relations for each rule, filled up with -1
    from_anyone: Bools  # the path starts at any entity, rather than at the known one

    @staticmethod
    def of(heads: Ints, paths: Sequence[Sequence[int]], from_anyone: Bools, relation_codes: int) -> "Bodies":
        filled = np.array([[*path, -1, -1][:LONGEST_BODY] for path in paths], np.int64)
        return Bodies(np.searchsorted(heads, np.arange(relation_codes + 1)), filled, from_anyone)


class Reach(NamedTuple):
    """Room for following one path: the entities reached after each step, and their measures."""

    entities: Ints  # [step, place]
    measures: Floats  # [step, entity, measure], with a count of 0 where not reached
    sizes: Ints  # by step


@kernel
def measure_links(history: History, since: int, before: int) -> Floats:
    """The measures of every link, from its events that are in view."""
    measures = np.zeros((len(history.link_target), len(MEASURES)))
    for fan in range(len(history.fan_relation)):
        total = 0.0
        for link in range(history.first_link[fan], history.first_link[fan + 1]):
            for event in range(history.first_event[link], history.first_event[link + 1]):
                time = history.event_time[event]
                if time >= before:
                    break
                if time >= since or time == PAST:
                    age = min(before - time, _OLDEST)
                    measures[link, AGE] = age
                    measures[link, COUNT] += 1
                    measures[link, HEAT] += 1 / age
                    measures[link, SHARE] += 1 / np.sqrt(age)
            total += measures[link, SHARE]
        if total > 0:
            for link in range(history.first_link[fan], history.first_link[fan + 1]):
                measures[link, SHARE] /= total
    return measures


@kernel
def new_reach(entities: int) -> Reach:
    return Reach(
        np.zeros((LONGEST_BODY, entities), np.int64),
        np.zeros((LONGEST_BODY, entities, len(MEASURES))),
        np.zeros(LONGEST_BODY, np.int64),
    )


@lean_kernel
def follow(history: History, links: Floats, bodies: Bodies, rule: int, known: int, reach: Reach) -> int:
    """Fill `reach` along a rule's path, and return its last step.

    A chain of links has the age of its oldest link, and the product of their other measures. An entity has the least
    age of the chains that reach it, and the sum of their other measures.
    """
    entities, measures, sizes = reach
    targets = history.link_target
    last = 0
    for step in range(LONGEST_BODY):
        relation = bodies.path[rule, step]
        if relation < 0:
            break
        for place in range(sizes[step]):
            measures[step, entities[step, place], COUNT] = 0
        last, size = step, 0
        for place in range(sizes[step - 1] if step else 1):
            source = ANYONE if bodies.from_anyone[rule] else known
            age, count, heat, share = 0.0, 1.0, 1.0, 1.0
            if step:
                source = entities[step - 1, place]
                age, count = measures[step - 1, source, AGE], measures[step - 1, source, COUNT]
                heat, share = measures[step - 1, source, HEAT], measures[step - 1, source, SHARE]
            low, high = links_from(history, source, relation)
            for link in range(low, high):
                if links[link, COUNT] == 0:
                    continue
                target = targets[link]
                if measures[step, target, COUNT] == 0:
                    entities[step, size] = target
                    size += 1
                    measures[step, target, AGE] = np.inf
                    measures[step, target, HEAT] = measures[step, target, SHARE] = 0
                measures[step, target, AGE] = min(measures[step, target, AGE], max(age, links[link, AGE]))
                measures[step, target, COUNT] += count * links[link, COUNT]
                measures[step, target, HEAT] += heat * links[link, HEAT]
                measures[step, target, SHARE] += share * links[link, SHARE]
        sizes[step] = size
    return last
