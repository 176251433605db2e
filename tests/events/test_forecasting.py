import math
from collections import defaultdict
from dataclasses import replace

import pytest

import plp
from tests.events import matcher

pytestmark = pytest.mark.filterwarnings("ignore::plp.Notice")


@pytest.mark.parametrize("seed", range(12))
def test_forecasts_agree_with_brute_force_on_the_past(seed):
    rows, rules = matcher.random_case(seed, kinds=("event", "begins", "at"), plain=True)
    rules = [replace(rule, probability=0.3, window=(rule.window[0], rule.window[1] + 8)) for rule in rules]
    kb = plp.KnowledgeBase(matcher.frame(rows), plp.parse_rules("\n".join(rule.text() for rule in rules)))
    binding = matcher.matches(rules[0], rows)[0][0]
    time, side, known = binding["T"] + rules[0].window[1], seed % 2, binding[rules[0].head[seed % 2]]
    past = [(s, r, o, b, e if e < time else math.inf, p) for s, r, o, b, e, p in rows if b < time]
    fired = defaultdict(set)
    for rule in rules:
        for found, _, _ in matcher.matches(rule, past):
            if found[rule.head[side]] == known and rule.window[0] <= time - found["T"] <= rule.window[1]:
                fired[found[rule.head[1 - side]]].add(rule)
    table = kb.forecast(f"h(A, {known})" if side else f"h({known}, A)", at=time)
    found = {row.A: row.score for row in table.itertuples() if row.rules}
    assert found == pytest.approx({entity: 1 - 0.7 ** len(own) for entity, own in fired.items()})


FACTS = """
    nominated(film, globe)@[2024-01-10, 2024-01-10]. watched(ann, film)@[2024-01-15, 2024-01-15].
    friend(ann, bob)@[2020, 2030]. friend(ann, eve)@[2020, 2023]. recommend(other, zed)@[2023-05-05, 2023-05-05].
"""
FILM = """0.8 :: recommend(M, U)@[T, E] :-
    nominated(M, _)@[T, T], watched(F, M)@[W, W], friend(F, U) at W, T =< W, W =< T + 14d, E is T + 60d."""


def test_a_rule_fires_from_its_last_event_to_the_end_of_its_window():
    kb = plp.KnowledgeBase(rules=plp.parse_rules(FACTS + FILM))
    days = ("2024-01-15", "2024-01-16", "2024-03-10", "2024-03-11")
    tables = [kb.forecast("recommend(film, U)", at=day) for day in days]
    assert [table["U"].tolist() for table in tables] == [["zed"], ["bob"], ["bob"], ["zed"]]
    assert tables[1]["score"][0] == pytest.approx(0.8)
    assert tables[1]["facts"][0] == (
        "nominated(film, globe) at 2024-01-10, watched(ann, film) at 2024-01-15, friend(ann, bob) at 2020-01-01"
    )
    assert kb.forecast("recommend(film, U)", at="2024-03-10", window="400d")["U"].tolist() == ["zed"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("E is T + 2m", "counts months"),
        ("E is T + 60d, \\+ friend(U, F) at W", "negation"),
        ("E is max(T, W)", "neither a window"),
    ],
)
def test_rules_that_cannot_be_applied_are_named(change, message):
    kb = plp.KnowledgeBase(rules=plp.parse_rules(FACTS + FILM.replace("E is T + 60d", change)))
    with pytest.warns(plp.Notice) as notices:
        kb.forecast("recommend(film, U)", at="2024-02-01")
    assert any(message in str(notice.message) for notice in notices)


def test_evaluate_applies_event_rules(tmp_path):
    for split, numbers in {"train": range(10), "valid": range(10, 12), "test": range(12, 16)}.items():
        asks = "".join(f"x{n + 1}\task\ty{n + 1}\t{10 * n + 8}\n" for n in numbers if split != "test" or n < 15)
        (tmp_path / f"{split}.txt").write_text("".join(f"y{n}\tanswer\tx{n}\t{10 * n}\n" for n in numbers) + asks)
    hits = [
        plp.evaluate(tmp_path, plp.parse_rules(f"0.9 :: answer(Y, X)@[T + 0, T + {last}] :- ask(X, Y)@[T, T]."))[
            "hits1"
        ][0]
        for last in (3, 1)
    ]
    assert hits == pytest.approx([8 / 14, 0])
