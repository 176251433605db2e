import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest

import plp
from coalesce.timeline import FUTURE, PAST, Timeline, parse_moment
from plp.forecasting.api import forecast
from plp.forecasting.settings import Window
from rewriting.printing import quoted
from tests.forecasting.helpers import ROOT, goal_of, random_events, scores, slow_scores, table
from translators.language.parser import parse_program

pytestmark = pytest.mark.filterwarnings("ignore::plp.Notice")

REPEAT = "0.4 :: p(X, Y)@[T, T] :- q(X, Y)@[T1, _], T is T1 + 1.\n"


def random_walk_rule(draw):
    length = draw.randint(1, 3)
    path = [f"X{draw.randint(0, place) if draw.random() < 0.3 else place}" for place in range(length + 1)]
    asks = draw.choice(["object", "subject"])
    body = [
        f"{draw.choice('pqr')}({', '.join(draw.sample(path[step : step + 2], 2))})@[T{step}, _]"
        for step in range(length)
    ]
    body += [f"T{step} =< T{step + 1}" for step in range(length - 1)] + [f"T is T{length - 1} + 1"]
    ends = (path[0], path[-1]) if asks == "object" else (path[-1], path[0])
    return f"0.{draw.randint(10, 60)} :: p({', '.join(ends)})@[T, T] :- {', '.join(body)}. % kind=walk asks={asks}\n"


def random_horn_rule(draw):
    atoms = [draw.choices(["X", "X", "Y", "Y", "Z", "W", "_", "a", "b"], k=2) for _ in range(draw.randint(1, 3))]
    given = sorted({term for atom in atoms for term in atom} - {"_"} | {"c"})
    body = [f"{draw.choice('pqr')}({', '.join(atom)})" for atom in atoms]
    if draw.random() < 0.3:
        body.append(f"{draw.choice(given)} \\= {draw.choice(given)}")
    return f"0.{draw.randint(10, 60)} :: p({draw.choice(given)}, {draw.choice(given)}) :- {', '.join(body)}.\n"


@pytest.mark.parametrize("make_rule", [random_walk_rule, random_horn_rule])
def test_scores_equal_those_of_trying_every_grounding(make_rule):
    compared = 0
    for seed in range(80):
        draw = random.Random(seed)
        events, rules = random_events(seed, 45), "".join(make_rule(draw) for _ in range(5))
        question = "p", draw.choice("abc"), draw.choice(["object", "subject"])
        options = {"at": draw.randint(8, 13), "window": draw.choice([6, 99]), "alpha": 0.7, "decay": 0.3}
        if expected := slow_scores(events, rules, *question, **options):
            assert scores(events, rules, goal_of(*question), **options) == pytest.approx(expected, abs=1e-6), rules
            compared += 1
    assert compared > 40


def test_rules_stop_once_the_leaders_differ():
    events = [("a", "q", "b", 1), ("a", "q", "c", 1), ("a", "r", "b", 1), ("a", "s", "d", 1)]
    rules = "0.2 :: p(X, Y) :- s(X, Y).  0.5 :: p(X, Y) :- q(X, Y).  0.4 :: p(X, Y) :- r(X, Y)."
    assert scores(events, rules, "p(a, Y)", at=2, stop_after=1) == pytest.approx({"b": 0.5, "c": 0.5})
    assert scores(events, rules, "p(a, Y)", at=2, stop_after=2) == pytest.approx({"b": 0.7, "c": 0.5})
    assert scores(events, rules, "p(a, Y)", at=2, stop_after=0) == pytest.approx({"b": 0.7, "c": 0.5, "d": 0.2})


def test_without_a_match_the_scores_are_past_frequencies():
    events = [("x", "p", "b", 1), ("y", "p", "b", 2), ("y", "p", "c", 2), ("a", "r", "c", 2), ("y", "p", "d", 3)]
    with pytest.warns(plp.Notice, match="no rule fired"):
        assert scores(events, REPEAT, "p(a, Y)", at=3) == pytest.approx({"b": 2 / 3, "c": 1 / 3})
    assert scores(events[3:], REPEAT, "p(a, Y)", at=3) == pytest.approx({"a": 0.5, "c": 0.5})


def test_each_candidate_has_its_best_rules_and_their_facts():
    events = [("a", "q", "b", 1), ("a", "q", "b", 3), ("a", "q", "b", 6), ("c", "r", "b", 4), ("a", "q", "c", 0)]
    chain = "0.9 :: p(X, Y)@[T, T] :- q(X, Z)@[T1, _], r(Y, Z)@[T2, _], T1 =< T2, T is T2 + 1."
    frame = forecast(table(events), parse_program(REPEAT + chain), "p(a, Who)", at=7)
    assert list(frame.columns) == ["Who", "score", "rules", "facts"]
    assert frame.Who.tolist() == ["c", "b"]
    assert frame.rules[0] == f"{chain}\n{REPEAT.strip()}"
    assert frame.facts.tolist() == ["q(a, b) at 3, r(c, b) at 4\nq(a, c) at 0", "q(a, b) at 6"]


def test_undated_facts_are_always_known_and_impossible_ones_never():
    facts = table([("a", "q", "b", 1), ("b", "r", "c", 0), ("b", "r", "d", 1)], [0.5, 1, 0])
    facts = replace(facts, begin=np.array([1, PAST, 1]), end=np.array([1, FUTURE, 1]))
    with pytest.warns(plp.Notice, match="2 facts have a probability below 1"):
        frame = forecast(facts, parse_program("0.5 :: p(X, Z) :- q(X, Y), r(Y, Z)."), "p(a, Y)", at=5, window=4)
    assert frame[["Y", "facts"]].values.tolist() == [["c", "q(a, b) at 1, r(b, c)"]]


def test_names_match_loosely():
    events = [("New York", "Make a visit", "2.50", 1)]
    rules = "0.5 :: host(X, Y) :- make_a_visit(Y, X)."
    assert scores(events, rules, "HOST(Y, 'New_York')", at=2) == {2.5: 0.5}
    assert scores(events, rules, "host(2.5, Y)", at=2) == {"New York": 0.5}
    with pytest.warns(plp.Notice, match="no earlier fact mentions 'New Yrok'; did you mean 'New York'"):
        scores(events, rules, "host(Y, 'New Yrok')", at=2)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("p(X, Y) :- q(X, Y), \\+ r(X, Y).", "negation"),
        ("p(X, Y) :- q(X, Y), Y > 3.", "comparison"),
        ("p(X, Y) :- q(X, Y), big(Y).", "subject and an object"),
        ("p(X, Y)@[T, T] :- q(X, Y)@[S, _], T is 2 * S.", "neither a window"),
        ("p(X, Y)@[T, T] :- q(X, Y)@[S, E], T is E + 1.", "conditions on time"),
        ("p(X, Y)@[T, T] :- q(X, Y)@[S, _], r(X, Y)@[U, _], T is U + S.", "neither a window"),
        ("p(X, Y)@[T, T] :- q(X, Y)@[S, _], T is S + 1. % kind=walk body_support=1", "body support below 2"),
        ("p(X, Y)@[T, T] :- q(X, Y)@[S, _], T is S + 1. % kind=recency", "no number `weight`"),
        ("p(X, Y)@[T, T] :- q(X, Y)@[S, _], T is S + 1. % kind=recency asks=who", "neither object nor subject"),
        ("p(X, Y) :- q(X, Y), r(X, Y). % kind=recency weight=1", "not a plain chain"),
    ],
)
def test_a_rule_of_another_shape_is_reported_and_has_no_effect(rule, cause):
    events = [("a", "q", "b", 1), ("a", "r", "b", 1)]
    with pytest.warns(plp.Notice, match=f"<rules>:2: did not apply 1 rule: it .*{cause}"):
        assert scores(events, REPEAT + rule, "p(a, Y)", at=2) == pytest.approx({"b": 0.2 + 0.5 * math.exp(-0.1)})


@pytest.mark.parametrize(
    ("goal", "options", "message"),
    [
        ("p(X, Y)", {}, "one name, one variable"),
        ("p(a, b)", {}, "one name, one variable"),
        ("p(a, Y), q(a, Y)", {}, "one atom"),
        ("qq(a, Y)", {}, "relation qq; did you mean q"),
        ("p(a, Y)", {"at": 1}, "no fact begins before 1$"),
        ("p(a, Y)", {"at": 9, "window": 2}, "inside the window"),
        ("p(a, Y)", {"at": "now"}, "definite time"),
        ("p(a, Y)", {"at": "soon"}, "cannot forecast at 'soon'"),
        ("p(a, Y)", {"window": 0}, "above 0"),
        ("p(a, Y)", {"window": "3d"}, "give it in years"),
        ("p(a, Y)", {"top": 0}, "--top"),
        ("p(a, Y)", {"alpha": 2}, "--alpha"),
    ],
)
def test_bad_questions_are_explained(goal, options, message):
    with pytest.raises(plp.InputError, match=message):
        scores([("a", "q", "b", 1)], REPEAT, goal, **{"at": 2, **options})


@pytest.mark.parametrize(
    ("window", "start"), [("30d", "2024-03-01"), ("1m", "2024-02-29"), ("2m", "2024-01-31"), ("1y", "2023-03-31")]
)
def test_windows_follow_the_calendar(window, start):
    assert Window(window, Timeline("day")).start(parse_moment("2024-03-31").first) == parse_moment(start).first


def test_the_scores_of_tlogic_are_reproduced():
    data = ROOT.parent / "shared" / "data"
    reference = data / "rules" / "tlogic-icews14"
    if not reference.exists():
        pytest.skip("needs ICEWS14 and TLogic's output")
    base = plp.KnowledgeBase(data / "icews14-tlogic", reference / "rules.json")
    for query in map(json.loads, (reference / "scores.jsonl").read_text(encoding="utf-8").splitlines()):
        goal = goal_of(quoted(query["relation"]), quoted(query["known"]), "subject" if query["inverse"] else "object")
        if not query["scores"]:
            with pytest.warns(plp.Notice, match="no rule fired"):
                base.forecast(goal, at=query["day"], reasons=0)
            continue
        frame = base.forecast(goal, at=query["day"], top=1000, reasons=0)
        ours = dict(zip(frame.Y.str.replace(" ", "_"), frame.score, strict=True))
        assert {name: ours[name] for name in query["scores"]} == pytest.approx(query["scores"], abs=1e-5)
        assert frame.score[:20].tolist() == pytest.approx(list(query["scores"].values()), abs=1e-5)
