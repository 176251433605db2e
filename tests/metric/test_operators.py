import calendar
import datetime

import pandas as pd
import pytest

import plp
from rewriting.printing import show_rule
from tests.metric.asking import ask, knowledge, shown


def test_a_box_may_be_covered_by_different_facts_in_different_worlds():
    text = "0.5 :: a@[0, 4]. 0.4 :: a@[0, 1]. 0.2 :: a@[2, 4]."
    assert ask(text, "boxminus[0, 4] a") == [f"[4, 4] {1 - 0.5 * (1 - 0.4 * 0.2):g}"]


def test_retired_and_no_reply_since_the_claim():
    text = "playsfor(mj, bulls)@[1984, 1993]. 0.5 :: playsfor(mj, wizards)@[2001, 2003]."
    retired = " retired(X) :- diamondminus[1, inf] playsfor(X, _), \\+ playsfor(X, _)."
    assert ask(text + retired, "retired(X)") == ["mj [1994, 2000]", "mj [2001, 2003] 0.5", "mj [2004, inf]"]
    text = "claim(c)@3. 0.9 :: reply(c)@7. waiting(C) :- (\\+ reply(C)) since claim(C)."
    assert ask(text, "waiting(C)") == ["c [3, 7]", "c [8, inf] 0.1"]


def months_later(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return datetime.date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


@pytest.mark.parametrize("operator", ["boxminus", "boxplus", "diamondminus", "diamondplus"])
def test_months_follow_the_calendar(operator):
    begin, end = datetime.date(2019, 12, 30), datetime.date(2020, 3, 30)
    [row] = knowledge(f"a@[{begin}, {end}].").query(f"{operator}[1m, 2m] a").to_dict("records")
    sign, days = -1 if "minus" in operator else 1, [begin + datetime.timedelta(k) for k in range(-100, 200)]
    windows = {day: sorted(months_later(day, sign * months) for months in (1, 2)) for day in days}
    holds = [
        d
        for d, (a, z) in windows.items()
        if (begin <= a and z <= end if "box" in operator else a <= end and begin <= z)
    ]
    assert (row["begin"], row["end"]) == (str(holds[0]), str(holds[-1]))


def test_an_operator_can_be_asked_at_a_time():
    text = "ev(x)@5. ev(x)@9. 0.5 :: a(x)@3. h(X, T) :- ev(X)@[T, T], diamondminus[0, 2] a(X) at T."
    assert ask(text, "h(X, T)") == ["x 5 0.5"]


def test_a_metric_rule_chooses_once_per_binding():
    with pytest.warns(UserWarning, match="one choice per binding"):
        assert ask("a@0. a@5. 0.5 :: h :- diamondminus[0, 1] a.", "h", sometime=(0, 9)) == ["0.5"]


def test_a_soft_constraint_chooses_once_for_each_set_of_atoms():
    facts = "0.5 :: p(a, x)@[0, 3]. p(a, y)@[0, 1]. p(a, y)@[2, 3]. 0.5 :: p(b, x)@[0, 3]. p(b, y)@[0, 3]."
    rule = " 0.75 :: false :- boxminus[0, 2] p(S, A), boxminus[0, 2] p(S, B), A \\= B."
    assert ask(facts + rule, "p(S, x)", at=0) == ["a 0.2", "b 0.2"]


def test_debug_and_explain_see_through_operators():
    kb = knowledge("""
        0.9 :: stake(a, c)@[2000, 2001]. 0.6 :: stake(a, c)@[2002, 2003]. banned(a, c)@[2003, 2003].
        long(X, Y) :- boxminus[0, 3] stake(X, Y).
        false :- long(X, Y), banned(X, Y).
    """)
    assert kb.debug().removed["begin"].tolist() == [2002]
    text = str(knowledge("a(x)@[0, 1]. a(x)@[2, 3]. h(X) :- boxminus[0, 3] a(X).").explain("h(x)", at=3))
    assert all(part in text for part in ("a(x)@[0, 1]", "a(x)@[2, 3]", "boxminus[0, 3]"))


def test_a_contradiction_among_certain_facts_names_them():
    with pytest.raises(plp.NoAnswerError, match=r"a\(x\)@\[0, 5\]"):
        ask("a(x)@[0, 5]. b(x)@7. h(X) :- diamondminus[0, 2] a(X). false :- h(X), b(X).", "h(X)")


@pytest.mark.parametrize(
    "text",
    [
        "0.5 :: boxplus[0, 3] boxminus(1, 2] h(X) :- a(X), \\+ diamondminus[1, inf) boxplus[0, 30d] b(X).",
        "h(X) :- (\\+ a(X)) since[0, 1.5] (b(X), c(X)), (diamondplus[0, 1] a(X)) at 5, span[3m] c(X).",
        "h(X, N) :- N = count((a(X, _) ; b(X))), [L, U] = rising(V, p(X, V)), atleast(2, (e(X) at [1, 5])).",
        "a(x)@(3, 4.5].",
    ],
)
def test_rules_print_as_they_are_written(text):
    assert show_rule(plp.parse_rules(text).rules[0]) == text


def test_the_operators_words_stay_free_as_names():
    text = "since(a, 1). until(1, 2). span(1, 2). boxminus(0, 1). atleast(2, x). count(a). exists(b). span."
    goal = "since(X, Y), until(1, 2), span(1, 2), boxminus(0, 1) at 3, atleast(2, x), count(X), exists(Z), span"
    assert ask(text, goal) == ["a 1 b"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("h :- boxminus[3, 1] a.", "this range is empty"),
        ("h :- boxminus(1, 2) a.", "this range is empty"),
        ("h :- boxminus[-1, 1] a.", "cannot be negative"),
        ("h :- boxminus[0, T] a.", "`T` is not a length"),
        ("h :- boxminus[0, 1.5] a.", "--timeline dense"),
        ("h :- boxminus[0, 3d] a.", "finer than this timeline"),
        ("b@2020-01-01. h :- boxminus[0, 3] a.", "needs a unit"),
        ("b@2020-01-01. h :- boxminus[30d, 1m] a.", "empty in some months"),
        ("h :- span[0] a.", "above 0"),
        ("b@[1, 2). h :- b.", "closed at both ends"),
        ("diamondminus[0, 1] h :- a.", "not diamondminus"),
        ("boxplus[0, 1] h.", "one head of a rule"),
        ("h :- a since a since a.", "do not chain"),
        ("g :- boxminus[0, 1] a. h :- g@[_, _].", "no intervals of its own"),
        ("h :- (boxminus[0, 1] a)@[1, 2].", "no intervals of its own"),
        ("h :- \\+ diamondminus[1, 1] h, a.", "cycle through negation"),
        ("g(X) :- p(X) since[0, 2] a. p(x). h :- g(_).", "unsafe variable X"),
        ("g(N) :- N = count(g(_)). h :- g(_).", "depends on its own result"),
        ("p(-1). g(1) :- S = sum(V, (p(V) ; g(V))), S > 0. h :- g(_).", "must only grow"),
        ("p(x). h :- S = sum(V, p(V)), S < 1.", "x is not one"),
        ("%! timeline dense\nh :- a@[B, _].", "dense timeline"),
        ("g(X, Y) :- a. h :- g(_, _).", "unsafe variable X"),
        ("p(x). g(X) :- p(X), exists(X). h :- g(_).", "the body does not use"),
        (
            "man(a). father(X, F) :- man(X), exists(F). man(Y) :- father(_, Z), Y = Z. h :- man(_).",
            "not weakly acyclic: argument 1 of man -> argument 2 of father -> argument 1 of man",
        ),
    ],
)
def test_mistakes_are_named(text, cause):
    with pytest.raises(plp.InputError) as caught:
        ask(f"{text}\na@[0, 5].", "h")
    assert cause in str(caught.value)
    assert caught.value.place.line


def test_existentials_are_one_name_for_each_binding_of_the_head():
    text = """
        0.5 :: boss(a, x)@[0, 1]. 0.5 :: boss(a, y)@[1, 2]. boss(b, x)@0.
        works(P, C) :- boss(P, _), exists(C).
        colleagues(P, Q) :- works(P, C), works(Q, C), P \\= Q.
    """
    assert ask(text, "works(P, C)", at=1) == ["a _:C_1(a) 0.75"]
    assert ask(text, "colleagues(P, Q)") == []


def test_depth_and_weighted_exports_refuse_operators():
    kb = knowledge("a@0. a :- diamondminus[1, 1] a.")
    with pytest.raises(plp.InputError, match="--horizon"):
        kb.query("a", depth=2)
    with pytest.raises(plp.InputError, match="cannot express metric operators"):
        kb.export(to="psl")


def test_tables_on_a_dense_timeline_read_back(tmp_path):
    path = tmp_path / "facts.csv"
    path.write_text("subject,relation,object,begin,end,bounds,probability\na,p,b,0,1.5,[),0.5\na,p,b,1.5,,(),1\n")
    kb = plp.KnowledgeBase(path)
    assert shown(kb.query("p(a, b)")) == ["[0, 1.5) 0.5", "(1.5, inf)"]
    assert [kb.query("p(a, b)", at=time)["probability"][0] for time in (1.499, "1.5", 1.501)] == [0.5, 0, 1]
    assert shown(kb.query("boxplus[0, 0.25] p(a, b)")) == ["[0, 1.25) 0.5", "(1.5, inf)"]
    assert shown(plp.KnowledgeBase(kb.coalesce()).query("p(a, b)")) == shown(kb.query("p(a, b)"))


def test_the_timeline_can_be_chosen():
    facts = pd.DataFrame(
        [("a", "p", "b", 1, 2), ("a", "p", "b", 3, 4)], columns=["subject", "relation", "object", "begin", "end"]
    )
    assert shown(plp.KnowledgeBase(facts).query("p(a, b)")) == ["[1, 4]"]
    assert shown(plp.KnowledgeBase(facts, timeline="dense").query("p(a, b)")) == ["[1, 2]", "[3, 4]"]
    assert shown(knowledge("P(a)@[1,2]\nP(a)@(2,5)\n", timeline="discrete").query("P(X)")) == ["a [1, 4]"]
    dated = knowledge("a@[2020-01-01, 2020-02-01). h :- <->[0, 2d] a.")
    assert shown(dated.query("h")) == ["[2020-01-01, 2020-02-03)"]
