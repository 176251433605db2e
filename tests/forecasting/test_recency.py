import itertools
import math
import random
from collections import defaultdict

import numpy as np
import pytest

import plp
from coalesce.arrays import distinct
from plp.forecasting.api import forecast
from plp.forecasting.history import History, directed, edges_of
from plp.forecasting.queries import Answered
from plp.learning.recency import learn_recency
from plp.learning.recency.examples import collect
from plp.learning.recency.loss import loss_and_gradient
from plp.learning.recency.proposals import GROUPS, propose
from tests.forecasting.helpers import random_events, scores, table, text_of
from translators.language.parser import parse_program

RULES = """
p(X, Y)@[T, T] :- q(Y, X)@[A, _], T is A + 1. % kind=recency asks=object group=one power=0.7 weight=3 age=-1 count=0.5
p(X, Y)@[T, T] :- near(X, Z)@[A, _], p(Z, Y)@[B, _], T is max(A, B) + 1. % kind=recency asks=object group=one \
power=0.7 weight=2 age=-0.3 count=0.2 heat=0.4 share=0.6
likely_object(p, Y)@[T, T] :- r(_, Y)@[A, _], T is A + 1. % kind=recency asks=object group=two power=2 weight=5 share=1
near(X, Y)@[B, E] :- q(X, Y)@[B, E]. % kind=link
near(X, Y)@[B, E] :- r(Y, X)@[B, E]. % kind=link
"""


def measures(steps, start, at):
    """From each step's (source, target, time) triples, by trying every sequence of them."""
    found = defaultdict(lambda: [math.inf, 0, 0, 0])
    for chain in itertools.product(*steps):
        if [edge[0] for edge in chain] == [start, *(edge[1] for edge in chain[:-1])]:
            totals = [
                sum((at - other[2]) ** -0.5 for other in step if other[0] == edge[0])
                for edge, step in zip(chain, steps, strict=True)
            ]
            ages, own = [at - edge[2] for edge in chain], found[chain[-1][1]]
            own[:] = (
                min(own[0], max(ages)),
                own[1] + 1,
                own[2] + 1 / math.prod(ages),
                own[3] + math.prod(ages) ** -0.5 / math.prod(totals),
            )
    return found


@pytest.mark.parametrize("seed", range(10))
def test_scores_follow_the_documented_formula(seed):
    events = random_events(seed)
    p, q, r = ([(s, o, t) for s, own, o, t in events if own == name and 2 <= t < 10] for name in "pqr")
    one, two = defaultdict(float), defaultdict(float)
    for entity, (age, count, _, _) in measures([[(o, s, t) for s, o, t in q]], "a", 10).items():
        one[entity] += 3 / age * count**0.5
    for entity, (age, count, heat, share) in measures([q + [(o, s, t) for s, o, t in r], p], "a", 10).items():
        one[entity] += 2 * age**-0.3 * count**0.2 * heat**0.4 * share**0.6
    for entity, (*_, share) in measures([[(None, o, t) for _, o, t in r]], None, 10).items():
        two[entity] += 5 * share
    products = {entity: (1 + one[entity]) ** 0.7 * (1 + two[entity]) ** 2 for entity in {*one, *two}}
    expected = {entity: product / (1 + sum(products.values())) for entity, product in products.items()}
    assert scores(events, RULES, "p(a, Y)", at=10, window=8) == pytest.approx(expected)


def test_a_reason_holds_the_freshest_chain_of_facts():
    events = [("a", "q", "b", 1), ("b", "p", "y", 8), ("c", "r", "a", 3), ("c", "r", "a", 5), ("c", "p", "y", 6)]
    frame = forecast(table(events), parse_program(RULES), "p(a, Y)", at=9).set_index("Y")
    assert frame.facts.to_dict() == {"y": "r(c, a) at 5, p(c, y) at 6", "a": "r(c, a) at 5"}


def test_the_gradient_is_the_slope_of_the_loss():
    edges = edges_of(table(random_events(0, 80)))
    proposals = propose(edges, directed(3))
    history = History.of(edges, 6, distinct(edges.relation).tolist())
    examples, _ = collect(history, proposals.bodies, proposals.template == 0, Answered.by(edges), 0)
    draw = np.random.default_rng(0)
    point = [draw.normal(size=(len(proposals.head), 5)), draw.normal(size=(directed(3), len(GROUPS)))]

    def loss(*point):
        return loss_and_gradient(examples, examples.starts(), np.arange(len(examples.head)), proposals.group, *point)

    for which, slope in enumerate(loss(*point)[1:]):
        nudge = draw.normal(size=slope.shape) * 1e-6
        above, below = (
            loss(*(p + sign * nudge if n == which else p for n, p in enumerate(point)))[0] for sign in (1, -1)
        )
        assert (above - below) / 2 == pytest.approx((slope * nudge).sum(), rel=1e-5)


def habits(seed):
    """People `reply` to whoever called them last, and `visit` their own favourite most of the time."""
    draw, people, events = random.Random(seed), [f"e{n}" for n in range(8)], []
    for time in range(0, 600, 2):
        one, other = draw.sample(range(8), 2)
        visited = (one + 1) % 8 if draw.random() < 0.6 else draw.randrange(8)
        events += [(people[one], "call", people[other], time), (people[other], "reply", people[one], time + 1)]
        events.append((people[one], "visit", people[visited], time))
    return events


def test_the_fit_tells_recency_from_frequency_and_carries_over_to_other_entities():
    rules = text_of(learn_recency(table(habits(0))))
    events = [
        event
        for other, times in (("often", [1, 5, 9, 13, 17]), ("lately", [29]))
        for time in times
        for event in [(other, "call", "me", time), ("me", "visit", other, time)]
    ]
    reply, visit = (
        scores(events, rules, f"{relation}(me, Y)", at=at) for relation, at in [("reply", 30), ("visit", 33)]
    )
    assert reply["lately"] > 5 * reply["often"]
    assert visit["often"] > visit["lately"]


def test_valid_changes_neither_the_rules_nor_their_supports():
    train, valid = random_events(1), random_events(2, entities="abcxyz", relations="pqs", times=20)
    facts = table(train + valid)
    splits = facts.take(np.arange(len(train))), facts.take(np.arange(len(train), len(facts)))
    alone, tuned = learn_recency(splits[0]), learn_recency(*splits)
    assert [(rule, rule.notes.get("support")) for rule in alone] == [(r, r.notes.get("support")) for r in tuned]


def test_the_helper_relations_avoid_the_names_of_the_facts():
    rules = learn_recency(table(random_events(0, relations=["Linked", "likely_object"])))
    assert {rule.heads[0].atom.relation for rule in rules} >= {"linked_", "likely_object_", "likely_subject"}


def test_too_few_facts_are_explained():
    with pytest.raises(plp.InputError, match="too little to learn from"):
        learn_recency(table([("a", "p", "b", 1), ("a", "p", "b", 2)]))
