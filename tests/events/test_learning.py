import random
import re
from dataclasses import replace

import pandas as pd
import pytest

import plp
from plp.cli.main import run
from plp.learning.events import graph
from plp.learning.events.api import learn_events
from plp.learning.scoring.events import count_events
from rewriting.model import Program
from rewriting.printing import show_rule
from tests.events import matcher
from tests.events.planting import planted_events
from tests.learning.tables import table

PLANTED = [
    "received(X0, X2)@[T + 9, T + 13] :- ordered(X0, X1)@[T, T], shipped(X1, X2)@[T1, T1], within(T1, T, 2, 6).",
    "recommended(X0, X3)@[T + 6, T + 15] :- nominated(X0, X1)@[T, T], friend(X2, X3) at T, watched(X2, X0)@[T2, T2],"
    " within(T2, T, 0, 4).",
]


def texts(rules):
    return {show_rule(rule).partition(" :: ")[2]: rule.heads[0].probability.value for rule in rules}


def counts(rules):
    return [(rule.notes["body_support"], rule.notes["support"]) for rule in rules]


@pytest.mark.parametrize("search", ["creator", "levelwise"])
def test_planted_rules_are_found_with_their_windows(search):
    options = {"rounds": 3} if search == "creator" else {}
    found = texts(learn_events(planted_events(), search=search, min_support=100, min_confidence=0.7, **options))
    assert [found.get(rule) for rule in PLANTED] == pytest.approx([0.9, 0.9], abs=0.05)
    # Each may also be told from its second event.
    assert len(found) <= 4


def dense_events(seed, stretch=1):
    chance = random.Random(seed)
    rows = [(f"e{chance.randrange(5)}", chance.choice("pq"), f"e{chance.randrange(5)}") for _ in range(150)]
    times = [chance.randrange(120 * stretch) for _ in rows]
    states = [(f"e{number}", "s", f"e{(number + 1) % 5}", 10 * number * stretch, None) for number in range(5)]
    return table([(*row, time, time) for row, time in zip(rows, times, strict=True)] + states)


@pytest.mark.parametrize("stretch", [1, 50])
def test_learned_rules_meet_the_thresholds_by_the_grounders_count(stretch):
    facts, limits = dense_events(stretch, stretch), {"min_support": 8, "min_confidence": 0.4, "max_nodes": 3}
    every = learn_events(facts, search="levelwise", max_window=6 * stretch, **limits)
    some = random.Random(0).sample(every, 12)
    assert list(count_events(facts, some, Program(), {})) == counts(some)
    assert all(support >= max(8, 0.4 * cases - 1e-9) for cases, support in counts(every))
    for text in texts(every):
        assert "X3" not in text
        assert all(int(b) - int(a) <= 6 * stretch for a, b in re.findall(r"T, (-?\d+), (-?\d+)\)", text))
    created = learn_events(facts, max_window=6 * stretch, rounds=2, samples=20, **limits)
    assert set() < set(created) < set(every)
    assert created == learn_events(facts, max_window=6 * stretch, rounds=2, samples=20, **limits)


def test_a_rule_that_a_shorter_one_implies_is_skipped():
    steps = [("a", 0), ("b", 0), ("c", 3)]
    rows = [(f"x{n}", relation, f"y{n}", 50 * n + lag, 50 * n + lag) for n in range(30) for relation, lag in steps]
    assert set(texts(learn_events(table(rows), search="levelwise", max_nodes=2))) == {
        f"c(X0, X1)@[T + 3, T + 3] :- {relation}(X0, X1)@[T, T]." for relation in "ab"
    }


@pytest.mark.filterwarnings("ignore::plp.Notice")
@pytest.mark.parametrize("seed", range(4))
def test_support_and_confidence_agree_with_brute_force(seed):
    rows, rules = matcher.random_case(100 + seed)
    rules = [replace(rule, probability=0.5) for rule in rules]
    expected = []
    for rule in rules:
        found = [match for match in matcher.matches(rule, rows) if matcher.holds_for_certain(match, rule)]
        confirmed = [
            used[0]
            for binding, used, _ in found
            for s, r, o, begin, end, _ in rows
            if (s, r, o) == (binding[rule.head[0]], "s", binding[rule.head[1]])
            and begin <= binding["T"] + rule.window[1]
            and binding["T"] + rule.window[0] <= end
        ]
        expected.append((len({used[0] for _, used, _ in found}), len(set(confirmed))))
    kb = plp.KnowledgeBase(matcher.frame(rows), models={"model": matcher.model})
    scored = kb.learn(score=plp.parse_rules("\n".join(rule.text("s") for rule in rules))).rules
    assert counts(scored) == expected
    assert [rule.heads[0].probability.value for rule in scored] == pytest.approx([b / a for a, b in expected], abs=1e-6)


def test_the_command_writes_dated_rules_that_score_and_query_read(tmp_path, capfd):
    days = pd.date_range("2024-01-01", periods=30, freq="9D")
    rows = [(f"x{n}", "ask", "y", day) for n, day in enumerate(days)]
    rows += [("y", "Answer to", f"x{n}", day + pd.Timedelta(days=2 + n % 2)) for n, day in enumerate(days[:24])]
    facts, rules = str(tmp_path / "facts.csv"), str(tmp_path / "rules.pl")
    pd.DataFrame(rows, columns=["subject", "relation", "object", "time"]).to_csv(facts, index=False)
    assert run(["learn", facts, "--kind", "events", "--max-window", "5d", "--max-atoms", "1", "-o", rules]) == 0
    rule = "0.8 :: 'Answer to'(X1, X0)@[T + 2d, T + 3d] :- ask(X0, X1)@[T, T].  % kind=event body_support=30 support=24"
    assert (tmp_path / "rules.pl").read_text().splitlines()[1:] == [rule]
    assert run(["learn", facts, "--score", rules]) == 0
    assert capfd.readouterr().out.splitlines()[1:] == [rule]
    answers = plp.KnowledgeBase(facts, rules).query("'Answer to'(y, x29)")
    assert answers[["begin", "probability"]].to_numpy().tolist() == [["2024-09-20", 0.8]]


def test_what_is_left_out_is_told(monkeypatch):
    rows = [("a", "p", "b", time, time) for time in range(60)]
    with pytest.warns(plp.Notice, match="left out 1 fact without a single time"):
        learn_events(table([*rows, ("a", "p", "b", 3, 9)]), max_atoms=1)
    monkeypatch.setattr(graph, "MOST_MATCHES", 256)
    with pytest.warns(plp.Notice, match="did not score 3 bodies"):
        learn_events(table(rows), search="levelwise", max_atoms=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_nodes": 1}, "--max-nodes takes a whole number of 2 or more"),
        ({"max_window": "soon"}, "the window must be a number"),
        ({"search": "levelwise", "rounds": 3}, "--rounds does not apply"),
        ({"samples": 0}, "--samples takes a whole number"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(plp.InputError, match=message):
        learn_events(dense_events(0), **options)


def test_facts_that_all_last_are_no_events():
    with pytest.raises(plp.InputError, match="no events to learn from"):
        learn_events(table([("a", "p", "b", 1, 5)]))
