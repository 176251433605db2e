"""Kernels that find the candidates of walk and Horn rules."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coalesce.arrays import Ints
from plp.forecasting.api import ALPHA, DECAY, STOP_AFTER
from plp.forecasting.compiled import kernel, lean_kernel, with_room
from plp.forecasting.history import ANYONE, History, latest_event, links_between, links_from
from plp.forecasting.plans import ATOM, FILLS, KNOWN_SLOT, RELATION, SOURCE, TARGET, Plans
from plp.forecasting.queries import Queries

# The columns of a match. NEXT chains a candidate's matches by falling score; EVENTS are its facts, one an atom.
QUERY, CANDIDATE, PLAN, NEXT, EVENTS = range(5)
Scores = NDArray[np.float32]


class Scoring(NamedTuple):
    """A walk rule gives `alpha * confidence + (1 - alpha) * exp(-decay * age)`, and a Horn rule its confidence."""

    alpha: float = ALPHA
    decay: float = DECAY
    stop_after: int = STOP_AFTER


@lean_kernel
def _ground(
    history: History, plans: Plans, plan: int, queries: Queries, query: int, work: Ints, found: Ints, best: Ints
) -> int:
    """List a rule's candidates in `found` and count them. `best` gets the events of each one's latest grounding."""
    steps = plans.steps[plans.first_step[plan] : plans.first_step[plan + 1]]
    slots, cursor, stop, links, events = work[0], work[1], work[2], work[3], work[4]
    for slot in range(plans.first_slot[plan], plans.first_slot[plan + 1]):
        slots[slot - plans.first_slot[plan]] = plans.slots[slot]
    slots[KNOWN_SLOT] = queries.known[query]
    times, is_walk, answer_slot = history.event_time, plans.is_walk[plan], plans.answer_slot[plan]
    atoms = answer_depth = 0
    for depth in range(len(steps)):
        atoms += steps[depth, ATOM] >= 0
        if steps[depth, FILLS] and steps[depth, TARGET] == answer_slot:
            answer_depth = depth + 1
    size, depth, entering = 0, 0, True
    while depth >= 0:
        if entering:
            source, relation = slots[steps[depth, SOURCE]], steps[depth, RELATION]
            if steps[depth, FILLS]:
                cursor[depth], stop[depth] = links_from(history, source, relation)
            else:
                cursor[depth], stop[depth] = links_between(history, source, relation, slots[steps[depth, TARGET]])
            entering = False
        link = cursor[depth]
        if link == stop[depth]:
            depth -= 1
            continue
        cursor[depth] += 1
        slots[steps[depth, TARGET]] = history.link_target[link]
        if not is_walk and depth + 1 >= answer_depth and best[slots[answer_slot], 0] >= 0:
            if depth >= answer_depth:
                depth = answer_depth - 1  # one grounding of a Horn rule is enough
            continue
        if latest_event(history, link, queries.since, queries.time) < 0:
            continue
        if steps[depth, ATOM] >= 0:
            links[steps[depth, ATOM]] = link
        if depth + 1 < len(steps):
            depth, entering = depth + 1, True
        elif _all_different(plans, plan, slots) and _date(history, links, atoms, is_walk, queries, events):
            candidate = slots[answer_slot]
            if best[candidate, 0] < 0:
                found[size] = candidate
                size += 1
            if best[candidate, 0] < 0 or times[events[0]] > times[best[candidate, 0]]:
                for atom in range(best.shape[1]):
                    best[candidate, atom] = events[atom] if atom < atoms else -1
    return size


@lean_kernel
def _all_different(plans: Plans, plan: int, slots: Ints) -> bool:
    same = False
    for pair in range(plans.first_different[plan], plans.first_different[plan + 1]):
        same |= slots[plans.different[pair, 0]] == slots[plans.different[pair, 1]]
    return not same


@lean_kernel
def _date(history: History, links: Ints, atoms: int, in_order: bool, queries: Queries, events: Ints) -> bool:
    """Pick the latest event of each link that keeps the order, from the last atom back. False if there is none."""
    before = queries.time
    for atom in range(atoms - 1, -1, -1):
        events[atom] = latest_event(history, links[atom], queries.since, before)
        if events[atom] < 0:
            return False
        if in_order:
            before = history.event_time[events[atom]] + 1
    return True


@kernel
def find_matches(
    history: History, plans: Plans, queries: Queries, scoring: Scoring, longest: int
) -> tuple[Ints, Scores]:
    """Apply each query's rules in turn, until its leading candidates all differ in their scores.

    Scores are single precision, as in TLogic: which of them are equal decides when to stop.
    """
    entities = len(history.first_fan) - 2
    work, found = np.zeros((5, plans.room), np.int64), np.zeros(entities, np.int64)
    best, first_match = np.full((entities, longest), -1), np.full(entities, -1)
    candidates, leaders = np.zeros(entities, np.int64), np.zeros(min(scoring.stop_after, entities), np.int64)
    matches, scores, size = np.empty((0, EVENTS + longest), np.int64), np.empty(0, np.float32), 0
    for query, head in enumerate(queries.relation):
        reached = 0
        for plan in range(plans.first_plan[head], plans.first_plan[head + 1]):
            if plans.needs_known[plan] != ANYONE and plans.needs_known[plan] != queries.known[query]:
                continue
            count = _ground(history, plans, plan, queries, query, work, found, best)
            if count == 0:
                continue
            matches, scores = with_room(matches, size + count), with_room(scores, size + count)
            for candidate in found[:count]:
                score = plans.confidence[plan]
                if plans.is_walk[plan]:
                    age = queries.time - history.event_time[best[candidate, 0]]
                    score = scoring.alpha * score + (1 - scoring.alpha) * np.exp(-scoring.decay * age)
                matches[size, QUERY], matches[size, CANDIDATE], matches[size, PLAN] = query, candidate, plan
                for atom in range(longest):
                    matches[size, EVENTS + atom] = best[candidate, atom]
                scores[size], best[candidate, 0] = score, -1
                if first_match[candidate] < 0:
                    candidates[reached] = candidate
                    reached += 1
                first_match[candidate] = _insert(matches, scores, first_match[candidate], size)
                size += 1
            if 0 < scoring.stop_after <= reached and _leaders_differ(
                matches, scores, first_match, candidates[:reached], leaders
            ):
                break
        for candidate in candidates[:reached]:
            first_match[candidate] = -1
    return matches[:size], scores[:size]


@lean_kernel
def _insert(matches: Ints, scores: Scores, first: int, new: int) -> int:
    """Put a match into a chain, and return the chain's first."""
    previous, following = -1, first
    while following >= 0 and scores[following] > scores[new]:
        previous, following = following, matches[following, NEXT]
    matches[new, NEXT] = following
    if previous < 0:
        return new
    matches[previous, NEXT] = new
    return first


@lean_kernel
def _compare(matches: Ints, scores: Scores, left: int, right: int) -> int:
    """The sign of the lexicographic comparison of two chains."""
    while left >= 0 and right >= 0 and scores[left] == scores[right]:
        left, right = matches[left, NEXT], matches[right, NEXT]
    if left < 0 or right < 0:
        return int(left >= 0) - int(right >= 0)
    return 1 if scores[left] > scores[right] else -1


@lean_kernel
def _leaders_differ(matches: Ints, scores: Scores, first_match: Ints, candidates: Ints, leaders: Ints) -> bool:
    for number, candidate in enumerate(candidates):
        place = min(number, len(leaders))
        while place > 0 and _compare(matches, scores, first_match[candidate], leaders[place - 1]) > 0:
            if place < len(leaders):
                leaders[place] = leaders[place - 1]
            place -= 1
        if place < len(leaders):
            leaders[place] = first_match[candidate]
    tied = False
    for place in range(1, len(leaders)):
        tied |= _compare(matches, scores, leaders[place - 1], leaders[place]) == 0
    return not tied
