"""Supports here are counted by the benchmark's own code, which shares nothing with the generator's."""

import random

import numpy as np
import pytest

import plp
from benchmarks.generation import (
    ALWAYS,
    METHODS,
    Target,
    facts_of,
    loss,
    measured_rules,
    random_rules,
    rules_of,
    supports,
    table,
)
from plp.generation import baselines, search
from plp.generation.graph import Graph
from plp.generation.kernels import loops
from plp.generation.orders import Order
from plp.generation.problem import Problem
from plp.generation.subsumption import contradictions, subsumption_order
from rewriting.printing import show_body

pytestmark = pytest.mark.filterwarnings("ignore::plp.Notice")
ODD_SHAPES = [
    Target((("X", "r1", "X"), ("X", "r2", "Y")), ("Y", "r1", "X"), 20, 5),
    Target((("X", "r1", "c"), ("Y", "r2", "d")), ("X", "r3", "Y"), 30, 10),
    Target((("X", "r3", "Y"), ("Z", "r2", "W")), ("X", "r1", "c"), 15, 15),
    Target((("X", "r2", "Y"), ("X", "r2", "Y")), ("X", "r2", "X"), 10, 0),
]


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(search, "_MOST_WORK", 12_000_000)


def problem_of(targets):
    return Problem(Order.of(rules_of(targets), None).targets)


def facts_in(graph):
    problem = graph.problem
    name = dict(enumerate(problem.constants))
    return [(name.get(s, f"n{s}"), problem.relations[r], name.get(o, f"n{o}"), *ALWAYS) for s, o, r in graph.edges()]


@pytest.mark.parametrize("seed", range(6))
def test_incremental_supports_equal_a_recount_after_any_moves(seed):
    targets = ODD_SHAPES if seed < 2 else random_rules(random.Random(seed), 6, 6, 3)
    graph = Graph(problem_of(targets), np.random.default_rng(seed))
    graph.limit_edge_work(60 if seed % 2 else 2000)  # the lower one makes many moves fail half-way
    for temperature in (0.005, 0.0005):
        loops.anneal(graph.state, graph.work + 400_000, temperature, True, False)
        facts = facts_in(graph)
        assert len(facts) == len(set(facts)) > 10
        assert graph.counts.tolist() == [list(supports(target, facts)) for target in targets]


def test_beats_the_published_methods_on_their_table():
    with pytest.warns(plp.Notice, match="the targets contradict each other"):
        made = plp.generate(rules_of(table()))
    assert made.loss == pytest.approx(loss(table(), facts_of(made.facts)))
    assert made.loss < 1.3


@pytest.mark.parametrize("seed", range(3))
def test_targets_that_some_graph_meets_are_met(seed):
    targets = measured_rules(random.Random(seed), nodes=40, edges=200, count=6)
    assert loss(targets, facts_of(plp.generate(rules_of(targets), seed=seed).facts)) <= 0.05


def test_the_published_methods_rank_as_published():
    losses = {}
    for name, options in METHODS.items():
        made = plp.generate(rules_of(table()), **options)
        losses[name] = loss(table(), facts_of(made.facts))
        assert losses[name] == pytest.approx(made.loss)
    assert losses["search"] < losses["climb from greedy"] < losses["climb from random"] < losses["greedy, subsumption"]
    assert losses["climb from supports"] < losses["climb from random"] < losses["greedy, random"]


def test_greedy_reuses_the_instances_of_a_body_that_contains_another():
    targets = [
        Target((("U", "p", "V"),), ("U", "s", "V"), 3, 1),
        Target((("X", "p", "Y"), ("Y", "q", "Z")), ("X", "r", "Z"), 2, 1),
    ]
    assert subsumption_order(problem_of(targets).targets) == [1, 0]
    facts = facts_of(plp.generate(rules_of(targets), method="greedy").facts)
    assert (len(facts), loss(targets, facts)) == (7, 0)


def test_the_start_that_reaches_supports_does():
    graph = baselines.build(problem_of(table()), baselines.reaching_supports, seed=0)
    assert (np.array([supports(target, facts_in(graph)) for target in table()]) >= graph.problem.wanted).all()


def test_contradictions_are_proved_only_where_they_exist():
    symmetric, implied = (
        Target((("X", "r", "Y"),), ("Y", "r", "X"), 3, 1),
        Target((("X", "q", "Y"),), ("X", "r", "Y"), 4, 4),
    )
    assert [pair[:2] for pair in contradictions(problem_of([symmetric, implied]).targets)] == [(1, 0)]
    for seed in range(20):
        feasible = measured_rules(random.Random(seed), nodes=12, edges=30, relations=2)
        assert not list(contradictions(problem_of(feasible).targets))


@pytest.mark.parametrize("seed", range(3))
def test_the_miner_recovers_ten_planted_rules(seed):
    chance = random.Random(seed)
    shapes = [["XY"], ["YX"], ["XZ", "ZY"], ["ZX", "ZY"], ["XZ", "YZ"], ["XY", "YX"], ["XY", "XY"]]
    targets, names = [], iter(range(100))
    for number in range(10):
        body = [(x, f"r{next(names)}", y) for x, y in chance.choice(shapes)]
        if number % 3 == 2:  # every third rule builds on the one before it
            body[0] = (body[0][0], targets[-1].head[1], body[0][2])
        size = chance.randint(100, 200)
        targets.append(Target(tuple(body), ("X", f"r{next(names)}", "Y"), size, chance.randint(size // 4, size)))
    mined = plp.KnowledgeBase(plp.generate(rules_of(targets), seed=seed, temporal=True).facts).learn(kind="horn").rules
    found = {
        (rule.heads[0].atom.relation, frozenset(f"{show_body(rule.body)}, ".split("), ")[:-1])): rule.heads[
            0
        ].probability
        for rule in mined
    }
    for target in targets:
        confidence = found[target.head[1], frozenset(f"{r}({x}, {y}" for x, r, y in target.body)].value
        assert confidence == pytest.approx(target.support / target.body_support, abs=0.05)
