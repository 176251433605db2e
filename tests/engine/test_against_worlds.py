"""Random programs, with recursion, negation, evidence and constraints, against an enumeration of worlds."""

import os

import pytest

from tests.asking import ask
from tests.engine.comparing import Centuries, check_goal, knowledge_base, random_window
from tests.oracle.generator import Generator
from tests.oracle.syntax import Years

pytestmark = pytest.mark.filterwarnings("ignore::plp.Notice")
# PLP_SEEDS=200 runs a longer search.
BATCHES = range(int(os.environ.get("PLP_SEEDS", "4")))


def run(seeds, *, times=lambda seed: Years(), rule_choice="instance", query=None, goals=4, **features):
    uncertain = 0
    for seed in seeds:
        generator = Generator(seed, **features)
        program, worlds = generator.program(per_binding=rule_choice == "binding")
        kb = knowledge_base(program, times(seed), rule_choice=rule_choice)
        for _ in range(goals):
            goal = generator.goal()
            window = random_window(generator.random) if generator.dated else None
            uncertain += check_goal(kb, program, worlds, goal, window, times(seed), **(query or {}))
    assert uncertain > 0


def seeds(batch, offset, size=10):
    return range(offset * 100_000 + batch * size, offset * 100_000 + (batch + 1) * size)


@pytest.mark.parametrize("batch", BATCHES)
def test_temporal_programs(batch):
    run(seeds(batch, 0))


@pytest.mark.parametrize("batch", BATCHES)
def test_temporal_programs_without_negation(batch):
    run(seeds(batch, 1), negation=False)


@pytest.mark.parametrize("batch", BATCHES)
def test_one_choice_per_binding(batch):
    run(seeds(batch, 2, 6), rule_choice="binding")


@pytest.mark.parametrize("batch", BATCHES)
def test_programs_without_time(batch):
    run(seeds(batch, 3, 6), dated=False)


@pytest.mark.parametrize("batch", BATCHES)
def test_day_timeline_spanning_centuries(batch):
    run(seeds(batch, 4, 6), times=Centuries, arithmetic=False)


@pytest.mark.parametrize("batch", BATCHES)
@pytest.mark.parametrize(("compiler", "rule_choice"), [("sdd", "instance"), ("ddnnf", "binding")])
def test_problog_agrees_on_the_exported_program(batch, compiler, rule_choice):
    run(seeds(batch, 5, 6), rule_choice=rule_choice, query={"backend": "problog", "compiler": compiler}, goals=3)


def test_problog_keeps_a_period_that_follows_an_impossible_atom():
    """Its `possible/1` lists such an atom on the first call and not on later ones."""
    text = "u@[4, 4]. s(b). 0.7 :: q@[B, E] :- u@[B, E], \\+ s(_). 0.4 :: q@[B, T] :- u@[B, E], T is E + 1."
    assert ask(text, "q", backend="problog") == [(4, 5, 0.4)]
