import math

import pytest

from coalesce.errors import InputError, LimitError
from tests.rules.samples import MLN, PSL, load, rules_of
from translators.rules import weights


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.5: C(A, B) <- R(A, B) & ~S(A, B)", "0.5 :: C(A, B) :- R(A, B), \\+ S(A, B)."),
        ("0.5 : C(a, A) << R(a, A) & (a - A) ^2  # why", "0.5 :: C(A, A_) :- R(A, A_), A \\= A_."),
        ("0.5: !R(A, '1991') || C(A, \"a // b\")", "0.5 :: C(A, 'a // b') :- R(A, 1991)."),
        ("R(A, B) & R(A, C) -> (B == C) .", "false :- R(A, B), R(A, C), B \\= C."),
        ("C(A) <- R(A) & S(A) .", "C(A) :- R(A), S(A)."),
        ("0.9: R('a', 'b')", "0.9 :: R(a, b)."),
        ("0 R(x, y), S(y, 7), [x != y] => C(x)", "0.5 :: C(X) :- R(X, Y), S(Y, 7), X \\= Y."),
        ("!R(v1, b, e) v !S(v1, t) v [t <= e].", "false :- R(V1, B, E), S(V1, T), T > E."),
        ("R(x) ^ (S(x) v T(x)) => C(x). /* why */", "C(X) :- R(X), (S(X) ; T(X))."),
        ("!(R(x) ^ S(x)) v C(x).", "C(X) :- R(X), S(X)."),
        ("0 Smokes(Anna)", "0.5 :: Smokes('Anna')."),
    ],
)
def test_horn_clauses(text, expected):
    assert rules_of(text) == [expected]


def test_markov_logic_weights_match_the_odds_of_its_worlds():
    rule, unlikely, constraint = load("1.5 A(x) => B(x)\n-1.5 A(x) => B(x)\n1.5 A(x) => !B(x)")[0].rules
    kept, broken = math.exp(1.5), 1
    assert rule.heads[0].probability.value == pytest.approx(kept / (kept + broken))
    assert unlikely.heads[0].probability.value == pytest.approx(broken / (kept + broken))
    assert 1 - constraint.heads[0].probability.value == pytest.approx(broken / kept)
    assert rule.notes == {"weight": 1.5}


def test_psl_weights_above_one_make_all_log_odds():
    program, (notice,) = load("2: A(X) -> B(X)\n0.5: A(X) -> C(X)")
    assert [rule.heads[0].probability.value for rule in program.rules] == pytest.approx([0.880797, 0.622459])
    assert "log-odds" in notice


@pytest.mark.parametrize("is_constraint", [False, True])
@pytest.mark.parametrize("probability", [0, 1e-200, 0.3, 0.5, 0.999999, 1])
def test_weights_convert_both_ways(probability, is_constraint):
    weight = weights.mln_weight(probability, is_constraint=is_constraint)
    assert weights.mln_probability(weight, is_constraint=is_constraint) == pytest.approx(probability, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PSL + "0.1: !LivesIn(X, Y) ^2", "prior"),
        (PSL + "0.2: LivesIn(X, +Y) <= 1", "arithmetic"),
        (PSL + "Knows(X, Y) = Knows(Y, X) .", "arithmetic"),
        (PSL + "0.5: A(X) -> B(X) | C(X)", "several atoms"),
        (PSL + "0.5: A(X) & A(Y) & (X % Y) -> B(X)", "order of names"),
        (PSL + "-0.5: A(X) -> B(X)", "negative"),
        (MLN + "1 A(x) <=> B(x)", "equivalence"),
        (MLN + "1 EXIST y A(x, y)", "quantifier"),
        (MLN + "1 A(x, +y) => B(x)", "template"),
        (MLN + "A(x) => B(x)", "neither a weight"),
        (MLN + "-1 A(x) => !B(x)", "negative"),
        (MLN + "1 A(x)", "does not bind"),
        (MLN + "1 !A(x) => B(x)", "does not bind"),
        (MLN + "1 A(x) ^ x != y => B(x)", "compared"),
    ],
)
def test_what_is_not_a_horn_clause_is_explained(text, cause):
    program, (notice,) = load(text)
    assert len(program.rules) == 2 and "left out 1 of 3 rules" in notice and cause in notice


@pytest.mark.parametrize(
    ("text", "column"),
    [("0.5: A(X) & -> B(X)", 13), ("0.5: A(X) -> B(X", 17), ("1 A(x) $ B(x) => C(x)", 8), ("A(X) -> B(X)", 1)],
)
def test_syntax_errors(text, column):
    with pytest.raises(InputError, match=f"rules.txt:1:{column}:"):
        load(text)


def test_nesting_limit():
    with pytest.raises(LimitError):
        load("1 A(x) => " + "!" * 5000 + "B(x)")
