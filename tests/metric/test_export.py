import random

import pytest

import plp
from tests.metric.asking import knowledge, shown
from tests.metric.programs import Programs
from tests.metric.test_aggregates import SEARCHES
from tests.metric.test_thesis import CONTROL


def check_export(text, goal, **options):
    """ProbLog gives our numbers on the export, and so do we when we read it back."""
    kb = knowledge(text, **options)
    expected = shown(kb.query(goal))
    assert shown(kb.query(goal, backend="problog")) == expected, text
    assert shown(knowledge(kb.export()).query(goal)) == expected, text
    return expected


def check_random_export(seed, dense, recursive):
    programs = Programs(random.Random(seed), dense=dense, uncertain=4, bounded=recursive)
    if recursive:
        return check_export(str(programs.recursive()), "g(X)", horizon=(0, 9))
    return check_export(str(programs.layered()), "h(X)")


@pytest.mark.parametrize("dense", [False, True])
def test_random_programs(dense):
    assert sum(len(check_random_export(seed, dense, False)) for seed in (1, 2))


@pytest.mark.parametrize(
    ("text", "goal"),
    [
        (SEARCHES + "0.8 :: h(X, T) :- bought(X)@[T, T], atleast(3, searched(X, bbq) at [T, T + 30d]).", "h(X, T)"),
        (CONTROL.format(0.5, 0.8, 0.9), "control(a, Z)"),
        ("0.5 :: a@[2019-12-30, 2020-01-31]. 0.5 :: a@[2020-02-01, 2020-03-30].", "boxminus[1m, 2m] a"),
        ("0.5 :: a@2020-01-31.", "diamondplus[1m, 1y] a ; span[7d] a"),
        ("0.5 :: p(a)@1. w(X, C) :- p(X), exists(C). v(C, D) :- w(_, C), exists(D).", "v(C, D)"),
        ("0.5 :: p(a)@[0, 3]. 0.5 :: p(b)@[0, 3]. 0.7 :: false :- boxplus[0, 2] p(_).", "p(X)"),
    ],
)
def test_each_construct(text, goal):
    assert check_export(text, goal)


def test_recursion_through_time_needs_a_horizon():
    text = "0.5 :: a@[0, 1]. 0.4 :: a@2. a :- boxminus[1, 3] a."
    with pytest.raises(plp.InputError, match="give --horizon A B"):
        knowledge(text).export()
    assert check_export(text, "a", horizon=(0, 6))[-1] == "[3, 6] 0.2"


@pytest.mark.parametrize(
    ("body", "construct"),
    [("N = count(p(_))", "`count`"), ("N = max(V, p(V))", "`max`"), ("[N, _] = rising(V, p(V))", "`rising`")],
)
def test_what_problog_lacks_is_named(body, construct):
    with pytest.raises(plp.InputError, match=construct):
        knowledge(f"p(1)@1. h(N) :- {body}.").export()
