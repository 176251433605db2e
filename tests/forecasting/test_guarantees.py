"""What holds for every learner."""

import json
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import plp
from plp.cli.main import run
from plp.forecasting import compiled
from plp.forecasting.api import forecast
from plp.forecasting.evaluation import ranks_of
from plp.forecasting.grounding import Scoring
from plp.forecasting.settings import Window
from plp.learning.recency import learn_recency
from plp.learning.walks import learn_walks
from tests.forecasting.helpers import EXAMPLE, goal_of, random_events, table, text_of
from translators.language.parser import parse_program

pytestmark = pytest.mark.filterwarnings("ignore::plp.Notice")

NOW = 12
PAST_EVENTS = random_events(0, 50, times=NOW)
HORN = "0.5 :: p(X, Y) :- q(X, Z), r(Y, Z).  0.3 :: p(X, new) :- r(X, _).  0.2 :: p(X, Y) :- s(X, Y)."


@pytest.fixture(scope="module", params=["walks", "recency", "horn", "fallback"])
def program(request):
    if request.param in ("horn", "fallback"):
        return parse_program(HORN if request.param == "horn" else "0.5 :: p(X, Y) :- never(X, Y).")
    rules = learn_walks(table(PAST_EVENTS), walks=10) if request.param == "walks" else learn_recency(table(PAST_EVENTS))
    return parse_program(text_of(rules))


def future(seed, start):
    return [(s, r, o, start + t) for s, r, o, t in random_events(seed, 80, [*"abcdef", "new", "newer"], "pqrs", 3)]


def test_no_fact_at_or_after_the_time_affects_a_forecast(program):
    """Neither do the ends of earlier facts. The same facts a tick earlier show that a leak would be seen."""
    moved = 0
    for seed, asks in enumerate(["object", "subject"] * 2):
        goal, events = goal_of("p", "abcd"[seed], asks), PAST_EVENTS + future(seed, NOW)
        random.Random(seed).shuffle(events)
        facts = table(events)
        expected = forecast(table(PAST_EVENTS), program, goal, at=NOW)
        found = forecast(replace(facts, end=facts.end + 100), program, goal, at=NOW)
        pd.testing.assert_frame_equal(found.iloc[:, :2], expected.iloc[:, :2], rtol=1e-12)
        assert all(int(fact.split(",")[0].split()[0]) < NOW for cell in found.facts for fact in cell.split(" at ")[1:])
        leaked = forecast(table(PAST_EVENTS + future(seed, NOW - 1)), program, goal, at=NOW)
        moved += leaked.score.tolist() != pytest.approx(expected.score.tolist())
    assert moved >= 2


def test_no_fact_at_or_after_the_time_affects_a_rank(program):
    """Evaluation indexes all the facts at once. None at the time is of the relation p, or it would filter."""
    asked = [(subject, "p", target, NOW) for subject, target in zip("abcdef", "bcdefa", strict=True)]
    later = [event for event in future(1, NOW) if (event[1], event[3]) != ("p", NOW)]
    facts = table(asked + PAST_EVENTS + later + [(*event[:3], NOW - 1) for event in later])
    questions, past, unseen, seen = map(facts.take, np.split(np.arange(len(facts)), np.cumsum([6, 50, len(later)])))

    def ranks(*others):
        return ranks_of(questions, others, program, Window(None, facts.timeline), Scoring(), "average").tolist()

    assert ranks(past, unseen) == ranks(past) != ranks(past, seen)


@pytest.mark.parametrize("learn", [learn_walks, learn_recency])
def test_the_seed_alone_decides_the_rules(learn, monkeypatch):
    facts = table(random_events(0, 400, entities=[f"e{n}" for n in range(50)], relations="pq"))
    texts = []
    for cores, seed in ((1, 5), (4, 5), (4, 6)):
        monkeypatch.setattr(compiled, "cores", lambda cores=cores: cores)
        texts.append(text_of(learn(facts, seed=seed)))
    assert texts[0] == texts[1] != texts[2]


@pytest.mark.parametrize("kind", ["walks", "recency"])
def test_the_commands_learn_forecast_and_evaluate(kind, tmp_path, capfd):
    rules, folder = str(tmp_path / "rules.pl"), str(EXAMPLE)
    assert run(["learn", folder, "--kind", kind, "-o", rules]) == 0
    capfd.readouterr()
    assert run(["forecast", folder, "-r", rules, "-q", "visit('Ivel', Y)", "--at", "2024-04-30", "--top", "1"]) == 0
    candidate, rule, fact, *_ = capfd.readouterr().out.splitlines()
    assert candidate.startswith("Y = Holm  score ")
    assert rule.endswith(":: visit(X0, X1)@[T, T] :- invite(X1, X0)@[T1, _], T is T1 + 1d.")
    assert fact.strip() == "invite('Holm', 'Ivel') at 2024-04-29"
    assert run(["evaluate", folder, "-r", rules, "--format", "json"]) == 0
    [row] = json.loads(capfd.readouterr().out)
    assert row["queries"] == 94
    assert row["mrr"] > 0.6  # guessing among the 12 towns gives 0.26


@pytest.mark.parametrize("learn", [learn_walks, learn_recency])
def test_learned_files_read_back_whole_and_export(learn):
    rules = learn(table(PAST_EVENTS[:30]))[-40:]
    program = plp.parse_rules(text_of(rules))
    assert [(rule, rule.notes) for rule in program.rules] == [(rule, rule.notes) for rule in rules]
    facts = pd.DataFrame(PAST_EVENTS, columns=["subject", "relation", "object", "time"])
    assert plp.KnowledgeBase(facts, program).export().count(":-") >= len(rules)


def forecasts(rows, rules, **options):
    facts = pd.DataFrame(rows, columns=["subject", "relation", "object", "time"])
    return (
        plp.KnowledgeBase(facts, plp.parse_rules(rules)).forecast("h(a, Y)", reasons=0, **options).to_numpy().tolist()
    )


@pytest.mark.parametrize("rule", ["h(X, Y)@[T, T] :- p(X, Y)@[S, _]", "h(X, Y, T, T) :- p(X, Y, S, _)"])
def test_a_finer_date_in_the_future_does_not_change_the_ages(rule):
    rows = [("a", "p", "b", "2020-01"), ("a", "p", "c", "2020-03"), ("z", "q", "y", "2021-06-15")]
    expected = [["c", pytest.approx(0.25 + 0.5 * np.exp(-0.1))], ["b", pytest.approx(0.25 + 0.5 * np.exp(-0.3))]]
    for facts in (rows[:2], rows):
        assert forecasts(facts, f"0.5 :: {rule}, T is S + 1m.", at="2020-04") == expected


def test_a_certain_rule_scores_1_and_a_number_stays_a_number():
    assert forecasts([("a", "p", 10, 1)], "h(X, Y) :- p(X, Y).", at=2) == [[10, 1]]
