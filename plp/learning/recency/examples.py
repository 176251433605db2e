"""Training examples: past queries, each with its answers, a sample of wrong candidates and the rules that fired."""

from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coalesce.arrays import Bools, Floats, Ints, offsets_of
from coalesce.timeline import PAST
from plp.forecasting.compiled import in_parallel, kernel, with_room
from plp.forecasting.history import History
from plp.forecasting.measures import COUNT, MEASURES, SHARE, Bodies, follow, measure_links, new_reach
from plp.forecasting.queries import Answered
from plp.progress import progress

# Logarithms of measures are stored in 16 bits, in these units.
LOG_UNIT = 1 / 512
_SAMPLED = 32  # wrong candidates for a query, at most, on average
_LEAST_APPEAL = 1e-9
_QUERIES_AT_ONCE = 1000


class Examples(NamedTuple):
    head: Ints  # by query
    candidates: Ints  # how many each query has
    firings: Ints  # likewise
    stands_for: Floats  # by candidate: 1 over its chance of being sampled, and 0 for an answer
    rule: Ints  # by firing
    candidate: Ints  # counted within its query
    logs: NDArray[np.int16]  # [firing, measure]

    def starts(self) -> tuple[Ints, Ints]:
        return offsets_of(self.candidates), offsets_of(self.firings)


def collect(history: History, bodies: Bodies, guides: Bools, asked: Answered, seed: int) -> tuple[Examples, Ints]:
    """The examples, and for each rule the number of candidates that it gave and the number of answers among them.

    Wrong candidates are drawn by their share under the `guides` among the rules, since those are hard to tell apart.
    """
    counts = np.zeros((len(guides), 2), np.int64)
    with progress("Measuring rules", len(asked.known)) as advance:

        def at_one_time(span: tuple[int, int]) -> Examples:
            start, stop = span
            links = measure_links(history, PAST, int(asked.time[start]))
            random = np.random.default_rng([seed, start])
            own_counts = np.zeros_like(counts)
            examples = Examples(*_sample(history, links, bodies, guides, asked, start, stop, own_counts, random))
            with lock:
                np.add(counts, own_counts, out=counts)
            advance(stop - start)
            return examples

        lock = Lock()
        parts: list[list[Any]] = [list(part) for part in in_parallel(at_one_time, asked.spans(_QUERIES_AT_ONCE))]
    # A column at a time, so that only one is ever held twice.
    return Examples(*(np.concatenate([part.pop(0) for part in parts]) for _ in Examples._fields)), counts


@kernel
def _choose(appeal: Floats, answers: Ints, place: Ints, stands_for: Floats, random: np.random.Generator) -> int:
    """Give a place to each answer that some rule reached, and to a sample of the other entities. Returns how many."""
    place[:] = -1
    size = 0
    for answer in answers:
        if appeal[answer] > 0:
            place[answer], stands_for[size], appeal[answer] = size, 0, 0
            size += 1
    if size == 0:
        return 0
    scale, threshold = _SAMPLED / appeal.sum(), random.random()
    for entity in np.flatnonzero(appeal):
        chance = min(1.0, appeal[entity] * scale)
        threshold -= chance
        if threshold < 0:
            threshold += 1
            place[entity], stands_for[size] = size, 1 / chance
            size += 1
    return size


@kernel
def _sample(
    history: History,
    links: Floats,
    bodies: Bodies,
    guides: Bools,
    asked: Answered,
    start: int,
    stop: int,
    counts: Ints,
    random: np.random.Generator,
) -> tuple[Ints, Ints, Ints, Floats, Ints, Ints, NDArray[np.int16]]:
    entities = len(history.first_fan) - 2
    reach, appeal, place = new_reach(entities), np.zeros(entities), np.zeros(entities, np.int64)
    fired, measured = np.empty((0, 2), np.int32), np.empty((0, len(MEASURES)), np.float32)
    candidates, firings = np.zeros(stop - start, np.int64), np.zeros(stop - start, np.int64)
    stands_for, kept, logs = np.empty(0), np.empty((0, 2), np.int32), np.empty((0, len(MEASURES)), np.int16)
    chosen = written = 0
    for query in range(start, stop):
        head, answers = asked.relation[query], asked.answer[asked.first_answer[query] : asked.first_answer[query + 1]]
        appeal[:] = 0
        size = 0
        for rule in range(bodies.first_rule[head], bodies.first_rule[head + 1]):
            step = follow(history, links, bodies, rule, asked.known[query], reach)
            reached, measures = reach.entities[step, : reach.sizes[step]], reach.measures[step]
            fired, measured = with_room(fired, size + len(reached)), with_room(measured, size + len(reached))
            for entity in reached:
                fired[size, 0], fired[size, 1] = rule, entity
                for measure in range(len(MEASURES)):
                    measured[size, measure] = measures[entity, measure]
                appeal[entity] += measures[entity, SHARE] if guides[rule] else _LEAST_APPEAL
                size += 1
            counts[rule, 0] += len(reached)
            for answer in answers:
                counts[rule, 1] += measures[answer, COUNT] > 0
        stands_for = with_room(stands_for, chosen + entities)
        candidates[query - start] = _choose(appeal, answers, place, stands_for[chosen:], random)
        chosen += candidates[query - start]
        kept, logs = with_room(kept, written + size), with_room(logs, written + size)
        for firing in range(size):
            if place[fired[firing, 1]] >= 0:
                kept[written, 0], kept[written, 1] = fired[firing, 0], place[fired[firing, 1]]
                for measure in range(len(MEASURES)):
                    logs[written, measure] = round(min(max(np.log(measured[firing, measure]), -60), 60) / LOG_UNIT)
                written += 1
                firings[query - start] += 1
    rules, places = kept[:written, 0].copy(), kept[:written, 1].copy()
    return (
        asked.relation[start:stop],
        candidates,
        firings,
        stands_for[:chosen].copy(),
        rules,
        places,
        logs[:written].copy(),
    )
