import json

import pandas as pd
import pytest

import plp
from plp.learning.api import learn
from rewriting.printing import show_rule
from tests.learning.tables import random_rows, table

ROWS = [
    ("ann", "playsFor", "bulls", 1990, 1995),
    ("bob", "playsFor", "bulls", 1990, 1999),
    ("bob", "playsFor", "heat", 1998, 2001),
    ("cy", "playsFor", "heat", 2005, None),
    ("ann", "retired", "1996", 1996, None),
    ("bob", "injured", "knee", 1990, 1999),
    ("ann", "captain", "bulls", 1993, 1993),
    ("bob", "captain", "bulls", 1991, 1991),
    ("ann", "coach", "bulls", 1996, 1997),
]


def scored(text, rows=ROWS, **options):
    return learn(table(rows), score=plp.parse_rules(text), **options).rules


def counts(rule):
    return rule.notes["body_support"], rule.notes["support"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.1 :: captain(X, Y) :- playsfor(X, Y).", (4, 2)),
        ("captain(X, bulls) :- playsfor(X, _).", (3, 2)),
        ("0.1 :: captain(X, nobody) :- playsfor(X, heat).", (2, 0)),
        ("0.1 :: coach(X, bulls) :- retired(X, 1996).", (1, 1)),
        ("0.1 :: coach(X, Y) :- playsfor(X, T), playsfor(Y, T), X \\= Y.", (2, 0)),
        ("0.1 :: captain(X, Y) :- playsfor(X, Y), \\+ injured(X, _).", (3, 1)),
        ("0.1 :: captain(X, Y) :- playsfor(X, Y) ; coach(X, Y).", (4, 2)),
        ("0.1 :: coach(X, Y)@[T, T] :- playsfor(X, Y)@[_, E], known(E), T is E + 1.", (3, 1)),
        ("0.1 :: captain(X, Y, B, E) :- playsfor(X, Y, B, E), B < 2000.", (3, 2)),
        ("fit(X) :- playsfor(X, _), \\+ injured(X, _).  0.1 :: captain(X, Y) :- fit(X), playsfor(X, Y).", (3, 1)),
        ("star(ann). star(dan).  0.1 :: star(X) :- captain(X, _).", (2, 1)),
        ("0.1 :: false :- playsfor(X, Y), playsfor(X, Z), Y \\= Z.", (4, 2)),
        ("false :- playsfor(X, _), injured(X, _).", (4, 2)),
        ("false :- playsfor(X, _)@I, coach(X, _)@J, meets(I, J).", (1, 0)),
        ("false :- playsfor(_, _)@[B, E], known(E), L is E - B, L > 8.", (3, 2)),
    ],
)
@pytest.mark.filterwarnings("ignore::plp.Notice")
def test_counts_rules_of_every_sort(text, expected):
    rule = scored(text)[-1]
    assert counts(rule) == expected
    assert rule.heads[0].probability.value == pytest.approx(expected[1] / expected[0], abs=1e-6)


def test_the_miner_sql_and_the_grounder_agree():
    rows = random_rows(0)
    mined = learn(table(rows), kind="horn", max_atoms=3).rules[::8]
    assert len(mined) > 3
    text = "\n".join(map(show_rule, mined))
    # A test that always holds sends a rule to the grounder.
    for rules in (scored(text, rows), scored(text.replace(").", "), 1 < 2."), rows)):
        assert [rule.notes for rule in rules] == [rule.notes for rule in mined]


def test_no_rule_feeds_on_the_predictions_of_another():
    rules = scored("0.9 :: coach(X, Y) :- playsfor(X, Y).  0.9 :: captain(X, Y) :- coach(X, Y), 1 < 2.")
    assert counts(rules[1]) == (1, 0)


def test_an_unbroken_constraint_stays_hard_or_soft():
    hard, soft = scored("false :- coach(X, _), injured(X, _).  0.5 :: false :- captain(X, Y), coach(X, Y).")
    assert hard.heads[0].probability is None
    assert soft.heads[0].probability.value == 0.75


def test_what_cannot_be_scored_keeps_its_confidence_with_a_notice():
    with pytest.warns(plp.Notice) as notices:
        rules = scored("0.3 :: captain(X, Y) :- owns(X, Y).  0.2 :: a(X) ; 0.1 :: b(X) :- coach(X, _).")
    assert [rule.heads[0].probability.value for rule in rules] == [0.3, 0.2]
    assert ["never holds" in str(notice.message) for notice in notices] == [False, True]


def test_the_rest_of_the_file_survives(tmp_path):
    text = """%! temporal famous/1
        %! rule-choice binding
        famous(ann, 1990, 1999).
        0.1 :: captain(X, Y) :- playsfor(X, Y).  % source=mine support=99
        evidence(coach(ann, bulls)).
        evidence(coach(bob, bulls), false).
        query(captain(ann, bulls)).
        query(captain(X, bulls))."""
    program = learn(table(ROWS), score=plp.parse_rules(text), output=tmp_path / "out.pl")
    again = plp.parse_rules((tmp_path / "out.pl").read_text())
    for part in ("rules", "queries", "evidence", "temporal"):
        assert getattr(again, part) == getattr(program, part)
    assert (again.rules[1].notes["source"], again.rules[1].notes["support"]) == ("mine", 2)


@pytest.mark.filterwarnings("ignore::plp.Notice")
def test_walk_rules_are_counted_as_their_learner_counts():
    rows = [(*row[:3], tick, tick) for tick, row in enumerate(random_rows(1, size=12))]
    learned = learn(table(rows), kind="walks", lengths=(1, 2))
    assert len(learned.rules) > 3
    assert list(map(counts, learn(table(rows), score=learned).rules)) == list(map(counts, learned.rules))


def test_a_model_decides_in_any_scored_rule():
    facts = pd.DataFrame([("a", "p", "b"), ("c", "p", "d"), ("a", "q", "b")], columns=["subject", "relation", "object"])
    kb = plp.KnowledgeBase(facts, models={"good": lambda batch: batch[0].map({"a": 0.6, "c": 0.4})})
    rules = kb.learn(score=plp.parse_rules("0.5 :: q(X, Y) :- p(X, Y), good(X).")).rules
    assert (rules[0].notes["body_support"], rules[0].notes["support"]) == (1, 1)


def test_tlogics_own_file_is_scored_into_rules_that_open_again(tmp_path):
    (tmp_path / "relation2id.json").write_text('{"ask": 0, "answer": 1}')
    rule = {"head_rel": 1, "body_rels": [0], "var_constraints": [], "conf": 0.1, "rule_supp": 1, "body_supp": 10}
    (tmp_path / "rules.json").write_text(json.dumps({"1": [rule]}))
    rows = [("a", "ask", "b", "2020-01-01"), ("a", "answer", "b", "2020-01-05"), ("c", "ask", "d", "2020-01-02")]
    facts = pd.DataFrame(rows, columns=["subject", "relation", "object", "time"])
    plp.KnowledgeBase(facts).learn(score=tmp_path / "rules.json", output=tmp_path / "scored.pl")
    assert plp.KnowledgeBase(facts, tmp_path / "scored.pl").query("answer(c, d)", at="2020-01-03").probability[0] == 0.5


SPELLS = [
    ("a", "p", "b", 1, 5),
    ("a", "q", "b", 4, 4),
    ("c", "p", "d", 1, 2),
    ("e", "p", "f", 1, 9),
    ("e", "p", "g", 3, 3),
]


def rescored(text):
    facts = pd.DataFrame(SPELLS, columns=["subject", "relation", "object", "begin", "end"])
    return plp.KnowledgeBase(facts).learn(score=plp.parse_rules(f"0.9 :: {text}.")).rules[0]


@pytest.mark.parametrize(
    ("body", "support"),
    [
        ("p(X, Y), q(X, Y)", 3),
        ("X \\= z, p(X, Y), q(X, Y)", 3),
        ("boxminus[0, 6] p(X, Y)", 3),
        ("atleast(2, p(X, _)), X \\= z", 2),
        ("\\+ q(X, Y), p(X, Y)", 0),
    ],
)
def test_a_constraint_is_counted_in_facts_however_it_is_written(body, support):
    assert rescored(f"false :- {body}").notes == {"body_support": 4, "support": support}


def test_trailing_times_count_as_those_with_an_at_sign():
    rules = "q(X, Y)@[T, E] :- p(X, Y)@[T, _], E is T + 3", "q(X, Y, T, E) :- p(X, Y, T, _), E is T + 3"
    assert [rescored(rule).notes for rule in rules] == [{"body_support": 4, "support": 1}] * 2


def test_a_head_without_facts_keeps_its_confidence():
    with pytest.warns(plp.Notice, match="whose head's relation has no facts"):
        assert rescored("qq(X, Y) :- p(X, Y)").heads[0].probability.value == 0.9
