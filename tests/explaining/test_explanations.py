import dataclasses
import itertools
import math

import pytest

import plp
from tests.asking import EXAMPLES, JORDAN, SPLIT_CAREER, command, knowledge, rows
from tests.engine.comparing import knowledge_base
from tests.inference.networks import network, program
from tests.oracle.generator import Generator
from tests.oracle.syntax import Atom, Years
from tests.oracle.worlds import TooManyWorldsError, Worlds


def test_a_proof_is_a_tree_in_the_users_words():
    outcome = command("explain", *JORDAN, "-q", "livesin('Michael Jordan', City)", "--at", 1990)
    assert outcome.out.replace(f"{EXAMPLES}/jordan/", "").splitlines()[:9] == [
        "livesin('Michael Jordan', 'Chicago') at 1990: 0.495",
        "",
        "  Proof 1, probability 0.495:",
        "    livesin('Michael Jordan', 'Chicago')@[1984, 1993]",
        "    |  by 0.5 :: livesin(X, Z) :- playsfor(X, Y), locatedin(Y, Z). (rules.pl:5)",
        "    +- playsfor('Michael Jordan', 'Chicago Bulls')@[1984, 1993]",
        "    |     fact, 0.99 (facts.csv:2)",
        "    +- locatedin('Chicago Bulls', 'Chicago')@[1966, now]",
        "          fact, 1 (facts.csv:4)",
    ]


@pytest.mark.parametrize("seed", range(5))
def test_the_best_proofs_of_a_path_are_the_most_probable_simple_paths(seed):
    edges = network(seed, 5, 12)
    routes = ((0, *middle, 1) for size in range(4) for middle in itertools.permutations([2, 3, 4], size))
    chances = (math.prod(edges.get(pair, 0) for pair in itertools.pairwise(route)) for route in routes)
    found = knowledge(program(edges)).explain("path(0, 1)", proofs=4).proofs["probability"].tolist()
    assert found == pytest.approx(sorted(filter(None, chances), reverse=True)[:4])


def test_a_fact_that_a_proof_uses_twice_counts_once():
    explanation = knowledge("0.5 :: a. 0.4 :: b. c :- a. h :- a, c. h :- b.").explain("h")
    assert explanation.proofs["probability"].tolist() == [0.5, 0.4]


def test_throughout_is_proved_by_the_facts_that_cover_the_window():
    kb = plp.KnowledgeBase(SPLIT_CAREER)
    (tree,) = kb.explain("playsfor(_, 'Chicago Bulls')", throughout=(1984, 1996)).proofs["tree"]
    assert [line[-12:] for line in tree.splitlines()[::2]] == ["[1984, 1993]", "[1994, 1996]"]
    (tree,) = kb.explain("playsfor(X, Y), \\+ owns(X, Y)", at=2001).proofs["tree"]
    assert tree.splitlines()[2:] == [
        "not owns('Michael Jordan', 'Washington Wizards')@[2000, 2001]",
        "   negation, 0.4",
    ]


@pytest.mark.filterwarnings("ignore::plp.Notice")
@pytest.mark.parametrize("seed", range(20))
def test_the_change_without_a_fact_is_what_deleting_it_gives(seed):
    generator = Generator(seed)
    original, worlds = generator.program()
    if not worlds.consistency():
        return
    goal = ((Atom("p", ("_1", "_2"), at=2),),)
    evidence = [", ".join(part.text(Years()) for part in body) for body in original.evidence]
    explanation = knowledge_base(original, Years()).explain("p(_, _) at 2", evidence=evidence)
    listed = dict(zip(explanation.facts["source"], explanation.facts["without"], strict=True))
    now = explanation.answers["probability"][0]
    for line in range(len(original.facts) if now else 0):
        facts = [fact for row, fact in enumerate(original.facts) if row != line]
        try:
            without = Worlds(dataclasses.replace(original, facts=facts))
        except TooManyWorldsError:
            continue
        if without.consistency():
            truth = without.answers(goal, []).get((), {0: False})[0]
            assert listed.get(f"<rules>:{line + 1}", now) == pytest.approx(without.probability(truth & without.allowed))


def test_a_goal_without_a_proof_says_so():
    kb = plp.KnowledgeBase(SPLIT_CAREER)
    assert "no proof" in str(kb.explain("playsfor(_, _)", at=1950))
    assert str(kb.explain("playsfor(X, _)", at=1950)) == "The goal has no answer."
    assert rows(kb.explain("playsfor(_, Y)", top=1).answers) == [("Chicago Bulls", 1984, 1993, 0.9)]
