"""Kernels that turn the measures of recency rules into scores."""

from typing import NamedTuple

import numpy as np

from coalesce.arrays import Bools, Floats, Ints
from plp.forecasting.compiled import kernel, lean_kernel
from plp.forecasting.history import ANYONE, History, latest_event, links_between
from plp.forecasting.measures import AGE, COUNT, MEASURES, Bodies, follow, new_reach
from plp.forecasting.queries import Queries

LARGEST_LOG = 200.0  # keeps any sum of strengths finite


class Fit(NamedTuple):
    """A column for each fitted number of the rules, whose groups lie together."""

    parameters: Floats  # the logarithm of the weight, then an exponent for each measure
    power: Floats
    ends_group: Bools


@lean_kernel
def _strength(parameters: Floats, rule: int, measures: Floats, entity: int) -> float:
    log_strength = parameters[rule, 0]
    for measure in range(len(MEASURES)):
        log_strength += parameters[rule, measure + 1] * np.log(measures[entity, measure])
    return float(np.exp(min(log_strength, LARGEST_LOG)))


@kernel
def score_all(history: History, links: Floats, bodies: Bodies, fit: Fit, queries: Queries) -> Floats:
    """By query and entity: the product over groups of `(1 + strengths) ** power`, as a share of all. 0 if unreached."""
    entities = len(history.first_fan) - 2
    reach, sums, reached = new_reach(entities), np.zeros(entities), np.zeros(entities, np.bool_)
    scores = np.zeros((len(queries.known), entities))
    for query, head in enumerate(queries.relation):
        logs = scores[query]
        reached[:] = False
        for rule in range(bodies.first_rule[head], bodies.first_rule[head + 1]):
            step = follow(history, links, bodies, rule, queries.known[query], reach)
            measures = reach.measures[step]
            for entity in reach.entities[step, : reach.sizes[step]]:
                sums[entity] += _strength(fit.parameters, rule, measures, entity)
                reached[entity] = True
            if fit.ends_group[rule]:
                for entity in range(entities):
                    if sums[entity] > 0:
                        logs[entity] += fit.power[rule] * np.log1p(sums[entity])
                        sums[entity] = 0
        _share_out(logs, reached)
    return scores


@lean_kernel
def _share_out(logs: Floats, reached: Bools) -> None:
    """Everything unreached counts as one entity, so that no score depends on names that only the future holds."""
    largest = 0.0
    for value in logs:
        largest = max(largest, value)
    total = np.exp(-largest)
    for entity in range(len(logs)):
        logs[entity] = np.exp(max(logs[entity] - largest, -LARGEST_LOG)) if reached[entity] else 0.0
        total += logs[entity]
    for entity in range(len(logs)):
        logs[entity] /= total


@kernel
def strengths_of(history: History, links: Floats, bodies: Bodies, fit: Fit, query: Queries, candidates: Ints) -> Floats:
    """By rule of the single query's head, and by candidate."""
    first, last = bodies.first_rule[query.relation[0]], bodies.first_rule[query.relation[0] + 1]
    reach, strengths = new_reach(len(history.first_fan) - 2), np.zeros((last - first, len(candidates)))
    for rule in range(first, last):
        measures = reach.measures[follow(history, links, bodies, rule, query.known[0], reach)]
        for place, entity in enumerate(candidates):
            if measures[entity, COUNT] > 0:
                strengths[rule - first, place] = _strength(fit.parameters, rule, measures, entity)
    return strengths


@kernel
def freshest_chain(history: History, links: Floats, bodies: Bodies, rule: int, query: Queries, entity: int) -> Ints:
    """The events of the youngest chain by which a rule reaches an entity."""
    reach = new_reach(len(history.first_fan) - 2)
    last = follow(history, links, bodies, rule, query.known[0], reach)
    events = np.zeros(last + 1, np.int64)
    for step in range(last, -1, -1):
        least, target = np.inf, entity
        for place in range(reach.sizes[step - 1] if step else 1):
            source, age = ANYONE if bodies.from_anyone[rule] else query.known[0], 0.0
            if step:
                source = reach.entities[step - 1, place]
                age = reach.measures[step - 1, source, AGE]
            link, end = links_between(history, source, bodies.path[rule, step], target)
            if link < end and links[link, COUNT] > 0 and max(age, links[link, AGE]) < least:
                least, entity = max(age, links[link, AGE]), source
                events[step] = latest_event(history, link, query.since, query.time)
    return events
