import datetime
import random

import pandas as pd
import pytest

import plp
from plp.grounding import windows, workspace

START = datetime.date(2023, 12, 1)


@pytest.fixture
def bucketed(monkeypatch, use_buckets):
    """Whether each atom that could be joined by buckets was."""
    use_buckets()
    found = []

    def spy(*arguments):
        buckets = windows.buckets_for(*arguments)
        found.append(buckets is not None)
        return buckets

    monkeypatch.setattr(workspace, "buckets_for", spy)
    return found


def day(number):
    return None if number is None else START + datetime.timedelta(number)


def month_later(date, months):
    return (pd.Timestamp(date) + pd.DateOffset(months=months)).date()


ANCHORS = [day(number) for number in range(0, 200, 3)]
_chance = random.Random(0)
SPANS = [(day(n), day(n + _chance.choice([0, 0, 2, 40]))) for n in _chance.sample(range(-40, 240), 60)]
SPANS += [(None, day(20)), (day(150), None), (None, None)]
ROWS = [("x", "a", "y", t, t) for t in ANCHORS] + [("y", "b", f"z{n}", *span) for n, span in enumerate(SPANS)]
DAYS = datetime.timedelta


@pytest.mark.parametrize(
    ("window", "holds"),
    [
        ("b(Y, Z) at [T, T + 14d]", lambda t, b, e: b <= t + DAYS(14) and t <= e),
        ("b(Y, Z) at T", lambda t, b, e: b <= t <= e),
        ("b(Y, Z) at [T - 1m, T]", lambda t, b, e: b <= t and month_later(t, -1) <= e),
        ("b(Y, Z)@[W, _], within(W, T, 1m)", lambda t, b, e: t <= b <= month_later(t, 1)),
        ("b(Y, Z)@[_, W], within(W, T, -3d, 14d)", lambda t, b, e: t - DAYS(3) <= e <= t + DAYS(14)),
        ("b(Y, Z)@[W, _], abs(W - T) < 5d", lambda t, b, e: abs(b - t) < DAYS(5)),
        ("b(Y, Z)@[W, _], E is T + 9d, W > T, W < E", lambda t, b, e: t < b < t + DAYS(9)),
        ("b(Y, Z)@I, during(I, [T, T + 20d])", lambda t, b, e: t < b and e < t + DAYS(20)),
    ],
)
def test_every_spelling_of_a_window_is_joined_by_buckets_and_keeps_its_meaning(window, holds, bucketed):
    facts = pd.DataFrame(ROWS, columns=["subject", "relation", "object", "begin", "end"])
    kb = plp.KnowledgeBase(facts, plp.parse_rules(f"h(Z, T) :- a(_, Y)@[T, T], {window}."))
    expected = {
        (f"z{number}", str(time))
        for time in ANCHORS
        for number, (begin, end) in enumerate(SPANS)
        if holds(time, begin or datetime.date.min, end or datetime.date.max)
    }
    assert set(kb.query("h(Z, T)")[["Z", "T"]].itertuples(index=False)) == expected != set()
    assert any(bucketed)


def test_an_open_anchor_still_matches(bucketed):
    facts = "a(x)@[5, inf]. a(y)@[1, 7]. b(p)@[6, inf]. b(q)@[0, 1]. b(r)@[8, 8]. b(s)@[90, 99]."
    kb = plp.KnowledgeBase(rules=plp.parse_rules(facts + " h(X, Z) :- a(X)@[_, E], b(Z) at [E, E + 1]."))
    assert kb.query("h(X, Z)")[["X", "Z"]].to_numpy().tolist() == [["x", "p"], ["y", "p"], ["y", "r"]]
    assert any(bucketed)


def test_a_reversed_window_is_empty():
    kb = plp.KnowledgeBase(rules=plp.parse_rules("a(x)@[5, 5]. b(x)@[0, 9]."))
    assert len(kb.query("a(X)@[T, T], b(X) at [T + 2, T]")) == 0
    assert len(kb.query("a(X)@[T, T], b(X)@[W, _], within(W, T, 2, -9)")) == 0


@pytest.mark.parametrize(
    ("window", "times"), [("\\+ b(X) at [T, T + 2]", [20]), ("atleast(2, b(X) at [T, T + 2])", [1])]
)
def test_windows_inside_negations_and_counts_are_joined_by_buckets(window, times, bucketed):
    facts = " ".join(
        f"{name}(x)@[{t}, {t}]." for name, own in {"a": (1, 20, 40), "b": (1, 3, 23, 41)}.items() for t in own
    )
    kb = plp.KnowledgeBase(rules=plp.parse_rules(f"{facts} h(T) :- a(X)@[T, T], {window}."))
    assert kb.query("h(T)")["T"].tolist() == times
    assert any(bucketed)
