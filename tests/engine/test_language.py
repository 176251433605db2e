"""The finer points of what rules mean, each with a number worked out by hand."""

import datetime

import pytest

import plp
from tests.asking import ask, knowledge, rows

TWO_STINTS = "p(a)@[1, 5]. p(a)@[4, 9]. 0.5 :: h(X) :- p(X)."
DATED = "born(al)@['2000-02-29', '2000-02-29']. signs(al)@[2016-02-28, 2016-03-01]. signs(al)@[2016-02-29, 2020]."


def test_a_rule_chooses_per_instance_or_per_binding():
    assert ask(TWO_STINTS, "h(a)") == [(1, 3, 0.5), (4, 5, 0.75), (6, 9, 0.5)]
    assert ask(TWO_STINTS, "h(a)", rule_choice="binding") == [(1, 9, 0.5)]
    assert ask(TWO_STINTS, "h(a)", throughout=(1, 9)) == [(0.25,)]


def test_equal_facts_are_independent_causes_of_one_atom():
    assert ask("0.5 :: p(a). 0.5 :: p(a). 0.5 :: h(X) :- p(X).", "h(a)") == [(0.375,)]


def test_a_symmetric_soft_constraint_counts_once():
    text = "0.5 :: p(a, x). 0.5 :: p(a, y). 0.9 :: false :- p(X, Y), p(X, Z), Y \\= Z."
    assert ask(text, "p(a, x)") == [(pytest.approx((0.25 + 0.025) / 0.775),)]


def test_negation_over_time_and_never():
    text = "p(a)@[1, 9]. 0.4 :: q(a)@[4, 5]. 0.5 :: h(X) :- p(X), \\+ q(X). n(X) :- p(X)@[_, _], \\+ q(X)."
    with pytest.warns(plp.Notice, match="one choice per binding"):
        kb = knowledge(text)
        assert rows(kb.query("h(a)")) == [(1, 3, 0.5), (4, 5, 0.3), (6, 9, 0.5)]
    assert rows(kb.query("n(a)")) == [(0.6,)]
    with pytest.raises(plp.InputError, match="no intervals of its own"):
        kb.query("h(a)@[B, E]")


def test_two_trailing_times_make_a_relation_temporal_once_it_is_used_without_them():
    kb = knowledge("0.9 :: plays(mj, bulls, 1984, 1993). 0.5 :: fan(X, B, E) :- plays(X, _, B, E).")
    assert rows(kb.query("fan(mj)", at=1990)) == [(0.45,)]
    assert rows(kb.query("plays(mj, Y)")) == [("bulls", 1984, 1993, 0.9)]
    assert rows(kb.query("fan(X, B, E)")) == [("mj", 1984, 1993, 0.45)]


def test_a_table_without_times_holds_always():
    kb = knowledge("h(X) :- r(X, _), d(X).  d(s)@[3, 4].", [("s", "r", "o", None, None, 0.5)])
    assert rows(kb.query("r(X, Y)")) == [("s", "o", 0.5)]
    assert rows(kb.query("r(X, Y, B, E)")) == [("s", "o", None, None, 0.5)]
    assert rows(kb.query("h(s)")) == [(3, 4, 0.5)]


@pytest.mark.parametrize(
    ("goal", "begins"),
    [
        ("born(al)@[_B, _], signs(al)@[S, _], S < _B + 16y", ["2016-02-28"]),
        ("born(al)@[_B, _], signs(al)@[S, _], S - _B >= 16y", ["2016-02-29"]),
        ("born(al)@[_B, _], signs(al)@[S, _], _D is S - _B, _D < 192m", ["2016-02-28"]),
        ("born(al)@[_B, _], S is _B + 1y", ["2001-02-28"]),
        ("born(al)@[_B, _], S is _B - 1m + 2d", ["2000-01-31"]),
        ("signs(al)@[S, _E], _E - S > 2d", ["2016-02-29"]),
        ("signs(al)@[S, _E], _E =:= 2016", ["2016-02-28"]),
        ("signs(al)@[S, _E], _E > 2016", ["2016-02-29"]),
        ("signs(al)@[S, _E], _E =< 2016-03", ["2016-02-28"]),
        ("signs(al)@[S, 2020]", ["2016-02-29"]),
    ],
)
def test_calendar_arithmetic(goal, begins):
    assert ask(DATED, goal) == [(begin, 1) for begin in begins]


def test_a_bare_number_needs_a_unit_unless_the_granularity_was_chosen():
    goal = "signs(al)@[S, _E], _E < S + 5"
    with pytest.raises(plp.InputError, match="5 needs a unit"):
        ask(DATED, goal)
    assert rows(knowledge(DATED, granularity="day").query(goal)) == [("2016-02-28", 1)]
    assert rows(knowledge(DATED, granularity="year").query(goal)) == [(2016, 1)]


def test_at_a_coarse_time_means_sometime_in_it():
    assert ask(DATED, "born(al)", at=2000) == [(1,)]
    assert ask(DATED, "born(al)", throughout=(2000, 2000)) == [(0,)]
    assert ask(DATED, "born(al)", at=datetime.date(2000, 2, 28)) == [(0,)]
    assert ask(DATED, "born(al) at 2000-02") == [(1,)]


def test_a_time_in_an_ordinary_argument_is_still_a_time():
    text = DATED + " debut(X, S) :- signs(X)@[S, _]. deadline('2016-02-28'). on_time(X) :- deadline(T), signs(X) at T."
    assert ask(text, "debut(al, S), S > 2016-02-28") == [("2016-02-29", 1)]
    assert ask(text, "on_time(X)") == [("al", 1)]


def test_open_ends_compare_as_infinity():
    text = "p(a)@[1, now]. p(b)@[-inf, 5]. p(c)@[2, 3]."
    assert ask(text, "p(X)@[_B, _E], _E - _B > 100") == [("a", 1), ("b", 1)]
    assert ask(text, "p(X)@[_B, _E], known(_B), known(_E)") == [("c", 1)]
    assert ask(text, "p(X)@[_, _E], T is _E + 1") == [("a", None, 1), ("b", 6, 1), ("c", 4, 1)]
    assert ask(text, "p(a)@[_, _E], _E - _E >= 0") == [(0,)]


@pytest.mark.parametrize(
    "expression",
    [
        "7 / 2",
        "4 / 2",
        "-7 // 2",
        "-7 mod 2",
        "2 ** 3",
        "max(2, 2.5) * 2",
        "1.1 + 2.2",
        "abs(3 - 5)",
        "0.5 - 0.5",
        "floor(-2.5)",
        "min(1, 1.5)",
    ],
)
def test_arithmetic_is_problogs(expression):
    kb = knowledge(f"v(X) :- X is {expression}.")
    ours, theirs = (kb.query("v(X)", backend=backend)["X"].tolist() for backend in ("plp", "problog"))
    assert repr(ours) == repr(theirs)


def test_the_order_of_a_body_never_matters():
    text = "v(a). v(3). v(8). w(3). h(X) :- \\+ w(X), Y > 5, Y is X + 1, number(X), v(X)."
    assert ask(text, "h(X)") == [(8, 1)]


def test_numerals_in_a_table_are_numbers():
    kb = knowledge("", [(name, "r", value, 1, 1, 1) for name, value in [("a", "1991"), ("b", "007"), ("c", "2.50")]])
    assert rows(kb.query("r(X, Y), number(Y), Y > 2", at=1)) == [("a", 1991, 1), ("c", 2.5, 1)]
    assert rows(kb.query("r(X, '007')", at=1)) == [("b", 1)]


def test_probabilities_may_be_computed():
    assert ask("w(a, 0.2). w(b, 0.5). P :: h(X) :- w(X, P). 1/4 :: c.", "h(X), c") == [("a", 0.05), ("b", 0.125)]
    assert ask("w(0.25). P :: a; 2 * P :: b :- w(P).", "a ; b") == [(0.75,)]


def test_tiny_probabilities_are_kept():
    text = "1e-200 :: a. 1e-200 :: b. 0.3 :: c. 1e-30 :: d. e :- a, b. e :- a, b, c. f :- a, b, c."
    assert ask(text, "a ; d") == [(1e-30,)]
    assert ask(text, "\\+ (\\+ d, \\+ a)") == [(1e-30,)]
    assert ask(text + " g :- e. g :- f, d. 1e-200 :: x. 1e-200 :: y. k :- g. k :- x, y.", "f", evidence="k") == [
        (0.15,)
    ]


def test_a_relation_may_share_its_name_with_a_built_in():
    text = "0.5 :: length(a, 3). 0.5 :: before(a, b). 0.5 :: known(a). call(X) :- length(X, _), before(X, b), known(X)."
    assert ask(text, "call(a)") == [(0.125,)]


def test_relations_match_in_any_case_unless_the_facts_hold_both():
    facts = [("s", "playsFor", "o", 1, 1, 0.5), ("s", "ab", "o", 1, 1, 0.2), ("s", "aB", "o", 1, 1, 0.3)]
    kb = knowledge("livesIn(X, Y) :- PLAYSFOR(X, Y).", facts)
    assert [rows(kb.query(f"{name}(s, o)", at=1)) for name in ("livesin", "ab", "aB")] == [[(0.5,)], [(0.2,)], [(0.3,)]]


def test_recursion_that_counts_stops_at_a_certain_negation():
    assert ask("n(0). stop(3). n(Y) :- n(X), \\+ stop(X), Y is X + 1.", "n(X)") == [(n, 1) for n in range(4)]
    assert ask("d(1). d(2). p(3). p(X) :- Y is X + 1, p(Y), d(X).", "p(1)") == [(1,)]
    assert ask("a.", "between(1, 3, X), a") == [(1, 1), (2, 1), (3, 1)]


def test_a_programs_own_queries_are_answered_in_one_column():
    text = "0.3 :: p(1); 0.4 :: p(2). 0.5 :: q(a)@[1, 2]. query(p(_)). query(p(1)). query(p(3))."
    assert ask(text) == [("p(1)", 0.3), ("p(2)", 0.4), ("p(3)", 0)]
    assert ask(text + " query(q(X)).")[-1] == ("q(a)", 1, 2, 0.5)


def test_rules_nest_deeper_than_pythons_stack():
    text = "0.5 :: p0. " + " ".join(f"p{n + 1} :- p{n}." for n in range(400))
    assert ask(text, "p400") == [(0.5,)]
