import math
from collections import Counter

import numpy as np
import pytest

import plp
from coalesce.facts import FactTable
from plp.forecasting.history import directed, edges_of
from plp.learning.walks import learn_walks
from plp.learning.walks.sampling import BODY, Graph, sample_walks
from tests.forecasting.helpers import groundings, random_events, scores, table, text_of

# A letter from A to B, then one from C to B, is followed by a meeting of A and C.
PLANTED = [
    event
    for n in range(8)
    for event in [(f"a{n}", "mail", f"b{n}", n), (f"c{n}", "mail", f"b{n}", n + 1), (f"a{n}", "meet", f"c{n}", n + 3)]
]


def test_a_planted_rule_is_found_and_carries_over_to_other_entities():
    rules = text_of(learn_walks(table(PLANTED), lengths=[2]))
    assert (
        "0.333333 :: meet(X0, X2)@[T, T] :- mail(X0, X1)@[T1, _], mail(X2, X1)@[T2, _], T1 =< T2, T is T2 + 1."
        "  % kind=walk asks=object body_support=24 support=8\n"
    ) in rules
    assert "z" in scores([("x", "mail", "y", 50), ("z", "mail", "y", 51)], rules, "meet(x, Y)", at=52)


@pytest.mark.parametrize("distribution", ["uniform", "exponential"])
def test_supports_are_exact_where_the_sample_covers_every_grounding(distribution):
    events = random_events(1, 18, entities="abcd")
    rules = learn_walks(table(events + events[:5]), distribution=distribution, walks=30)
    assert {len(rule.body.parts) // 2 for rule in rules} == {1, 2, 3}
    for rule in rules:
        found = list(groundings(rule, set(events)))
        head = rule.heads[0].atom.relation
        followed = [any(e[:3] == (s, head, o) and e[3] > times[-1] for e in events) for s, o, times in found]
        assert (rule.notes["body_support"], rule.notes["support"]) == (len(found), sum(followed))
        assert rule.heads[0].probability.value == pytest.approx(np.mean(followed), abs=1e-6)


@pytest.mark.parametrize(("exponential", "weights"), [(False, [1, 1, 1]), (True, [math.exp(t) for t in (1, 3, 4)])])
def test_steps_follow_the_distribution_and_go_back_in_time(exponential, weights):
    times = {"head": 5, "old": 1, "middle": 3, "new": 4, "same": 5, "later": 6}
    graph = Graph.of(edges_of(table([("a", relation, "b", time) for relation, time in times.items()])))
    rules = sample_walks(graph, directed(0), 1, 20_000, exponential, np.random.default_rng(0))
    shares = {body: count / len(rules) for body, count in Counter(rules[:, BODY].tolist()).items()}
    assert shares == pytest.approx({directed(n + 1): w / sum(weights) for n, w in enumerate(weights)}, abs=0.015)


@pytest.mark.parametrize("exponential", [False, True])
def test_a_walk_does_not_return_by_the_edge_that_it_came_by(exponential):
    graph = Graph.of(edges_of(table([("a", "head", "b", 5), ("a", "body", "b", 1)])))
    assert len(sample_walks(graph, directed(0), 1, 50, exponential, np.random.default_rng(0))) == 50
    assert len(sample_walks(graph, directed(0), 3, 50, exponential, np.random.default_rng(0))) == 0


@pytest.mark.parametrize(
    ("facts", "options", "message"),
    [
        (FactTable.empty(), {}, "no facts"),
        (table([("a", "p", "b", 1), ("b", "p", "c", 1)]), {}, "two or more different times"),
        (table([("a", "p", "b", 1), ("c", "p", "d", 2)]), {}, "no walk gave a rule"),
        (table(PLANTED), {"min_support": 9}, "support of 9"),
        (table(PLANTED), {"lengths": [4]}, "--lengths"),
        (table(PLANTED), {"distribution": "normal"}, "--distribution"),
    ],
)
def test_too_little_or_a_wrong_option_is_explained(facts, options, message):
    with pytest.raises(plp.InputError, match=message):
        learn_walks(facts, **options)
