"""The examples of Nissl's thesis on Temporal Vadalog, and three programs that MeTeoR 2.0.0 gets wrong."""

import pytest

import plp
from tests.metric.asking import ask, knowledge, shown

DENSE = "%! timeline dense\n"
OWNERS = """
owner(1)@[1980, 1984]. owner(2)@[1984, 1988]. owner(3)@[1992, 1998]. owner(4)@[2012, 2014]. owner(5)@[2016, 2022].
"""


def test_example_2_6_employed_between_joining_and_leaving():
    rule = (
        "join(e, c)@5. leave(e, c)@10. employed(X, Y) :- (diamondminus[0, inf) join(X, Y)) until[0, inf) leave(X, Y)."
    )
    assert ask(DENSE + rule, "employed(X, Y)") == ["e c [5, 10]"]
    # `until` asks nothing of its own point, and on a discrete timeline the next one is 5.
    assert ask(rule, "employed(X, Y)") == ["e c [4, 10]"]


def test_example_2_8_instantaneous_count():
    # The thesis ends the third empty stretch at 2018, though its fifth owner begins in 2016.
    assert sorted(ask(DENSE + OWNERS, "N = count(owner(_))", horizon=(1980, 2022)), key=lambda row: row[3:7]) == [
        *("1 [1980, 1984)", "1 (1984, 1988]", "2 [1984, 1984]", "0 (1988, 1992)", "1 [1992, 1998]"),
        *("0 (1998, 2012)", "1 [2012, 2014]", "0 (2014, 2016)", "1 [2016, 2022]"),
    ]


def test_example_2_8_count_over_a_moving_window():
    rows = ask(DENSE + OWNERS, "N = count(diamondminus[0, 10) owner(_))", horizon=(1980, 2040))
    assert sorted(rows, key=lambda row: row[3:7]) == [
        *("1 [1980, 1984)", "2 [1984, 1992)", "3 [1992, 1994)", "2 [1994, 1998)", "1 [1998, 2008)"),
        *("0 [2008, 2012)", "1 [2012, 2016)", "2 [2016, 2024)", "1 [2024, 2032)", "0 [2032, 2040]"),
    ]


def test_example_2_9_count_by_decade():
    # The thesis writes its decades as [1980, 1989) and [1989, 1999), which leaves years out or in the wrong one.
    assert ask(OWNERS, "N = count(span[10] owner(_)), N > 0") == [
        *("1 [1990, 1999]", "1 [2020, 2029]", "2 [1980, 1989]", "2 [2010, 2019]")
    ]


@pytest.mark.parametrize("end", [")", "]"])
def test_example_3_9_rising_shares(end):
    # The thesis needs disjoint intervals, yet closes these at both ends. We then take the larger value of a point.
    facts = f"shares(p1, c1, 5)@[4, 7{end}. shares(p1, c1, 8)@[7, 9]. shares(p1, c1, 3)@[3, 4{end}."
    rule = " up(P, C, L, U) :- [L, U] = rising(S, shares(P, C, S))."
    assert ask(DENSE + facts + rule, "up(P, C, L, U)") == ["p1 c1 3 8 [3, 9]"]


def test_example_3_10_one_company_for_the_whole_interval():
    text = "person(p1, ceo)@[2008, 2010]. person(p1, ceo)@[2011, 2012]. work(X, C) :- person(X, ceo), exists(C)."
    assert ask(text, "work(X, C)") == ["p1 _:C_1(p1) [2008, 2012]"]


def test_example_5_4_one_of_each_operator():
    text = "a@(3, 4]. a@(5, 10]. b@(2, 4]. b@(5, 9]. c :- <->[0,1] b. d :- [-][1,4] b. e :- a <S>[3,5] b."
    assert ask(text) == ["c (2, 10]", "d (9, 10]", "e (8, 10]"]


def test_example_5_6_a_box_covered_by_three_facts():
    facts = "".join(f"{{0}} :: share(a, b)@{interval}. " for interval in ("[1.6, 1.9]", "[1.8, 3.7]", "[2.9, 4.0]"))
    rule = "investor(X, Y) :- [-][0,2] share(X, Y)."
    assert ask(facts.format(1) + rule, "investor(X, Y)") == ["a b [3.6, 4]"]
    assert ask(facts.format(0.5) + rule, "investor(X, Y)") == [
        "a b [3.6, 3.7] 0.25",
        "a b (3.7, 3.8) 0.125",
        "a b [3.8, 4] 0.25",
    ]


def test_example_5_8_opening_days_repeat_weekly():
    kb = knowledge("""
        open@[0, 4]. anniversary(c)@125.
        open :- <->[7,7] open.
        celebration(X) :- <->[0,2] anniversary(X).
        both(X) :- open, celebration(X).
    """)
    # The thesis calls the company c and then A, and credits the opening days to the wrong rule.
    assert shown(kb.query()) == [
        "both(c) [126, 127]",
        "celebration(c) [125, 127]",
        "open [0, 4] every 7",
    ]
    assert [kb.query("open", at=7 * 10**12 + day)["probability"][0] for day in (0, 4, 4.5, 6)] == [1, 1, 0, 0]


CONTROL = """
control(X, X) :- company(X).
control(X, Z) :- S = sum(V, (control(X, Y), own(Y, Z, V))), S > 0.5.
company(a). company(b).
own(a, b, 0.6)@[0, 10]. {} :: own(a, c, 0.3)@[2, 20]. {} :: own(b, c, 0.3)@[5, 20].
own(c, d, 0.2)@[0, 8]. own(b, d, 0.2)@[0, 8]. own(a, d, 0.1)@[0, 8].
{} :: own(d, d, 0.4)@[0, 8]. own(c, e, 0.51)@[9, 30].
"""


def test_company_control():
    # 0.2 + 0.2 + 0.1 is not above a half, and d's own shares cannot be the reason that it is controlled.
    assert ask(CONTROL.format(1, 1, 1), "control(a, Z)") == ["a [-inf, inf]", "b [0, 10]", "c [5, 10]", "e [9, 10]"]
    assert ask(CONTROL.format(0.5, 0.8, 0.9), "control(a, Z), Z \\= a") == [
        "b [0, 10]",
        "c [5, 10] 0.4",
        "e [9, 10] 0.4",
    ]


@pytest.mark.parametrize(
    ("rules", "facts", "right"),
    [
        ("B(X):-C(X)\nH(X):-A(X)Since[1,2]B(X)", "A(a)@[0,10]\nC(a)@1", "a [2, 3]"),
        ("H(X):-A(X)Since[0,5]B(X)", "A(a)@[100,101]\nB(a)@1", "a [1, 1]"),
        ("H(X):-Boxminus[0,3]Diamondminus[0,2]A(X)", "A(a)@0\nA(a)@2\nA(a)@4", "a [3, 6]"),
    ],
)
def test_what_meteor_gets_wrong(rules, facts, right, tmp_path):
    (tmp_path / "rules.txt").write_text(rules)
    (tmp_path / "facts.txt").write_text(facts)
    assert shown(plp.KnowledgeBase(tmp_path / "facts.txt", tmp_path / "rules.txt").query("H(X)")) == [right]
