import re

import pytest

import plp
from tests.metric.asking import ask, knowledge, shown

WEEKS = "0.5 :: open@[0, 4]. open :- diamondminus[7, 7] open.\n"


def test_a_model_that_ends_up_constant_has_an_open_end():
    assert ask("0.5 :: a@[0, 1]. 0.5 :: a@10. a :- diamondminus[1, 2] a.", "a") == ["[0, 9] 0.5", "[10, inf] 0.75"]
    assert ask("a(x)@[33, 41]. b(x)@1000000000. a(X) :- <+>[1,1] a(X). a(X) :- b(X), a(X).", "a(X)") == ["x (-inf, 41]"]


def test_a_cycle_is_no_reason_for_itself():
    text = "0.5 :: a@[0, 1]. 0.4 :: a@2. a :- boxminus[1, 3] a. a :- diamondminus[0, 0] a."
    assert ask(text, "a") == ["[0, 1] 0.5", "[2, 2] 0.4", "[3, inf] 0.2"]


def test_inertia_takes_no_round_for_each_day():
    text = """
        born(a)@1900-01-01. 0.5 :: died(a)@1990-05-05.
        alive(X) :- born(X).
        0.8 :: alive(X) :- diamondminus[1d, 1d] alive(X), \\+ died(X).
    """
    assert ask(text, "alive(a)") == [
        "[1900-01-01, 1900-01-01]",
        "[1900-01-02, 1990-05-04] 0.8",
        "[1990-05-05, inf] 0.4",
    ]


def test_periodic_models_answer_at_any_time():
    kb = knowledge(WEEKS + "0.2 :: duty@1. duty :- diamondminus[5, 5] duty. busy :- open, duty.")
    assert shown(kb.query("open")) == ["[0, 4] every 7 0.5"]
    assert shown(kb.query("busy")) == [f"[{day}, {day}] every 35 0.1" for day in (1, 11, 16, 21, 31)]
    far = 35 * 10**12
    assert [kb.query("busy", at=far + day)["probability"][0] for day in (1, 6)] == pytest.approx([0.1, 0])
    assert shown(kb.query("open", throughout=(far, far + 4))) == ["0.5"]
    assert shown(kb.query("open", throughout=(far, None))) == ["0"]
    assert shown(kb.query("diamondminus[0, 2] open", throughout=(0, None))) == ["0.5"]


def test_a_far_time_is_explained_by_the_first_period_of_the_pattern():
    days = [int(day) for day in re.findall(r"open@\[(\d+),", str(knowledge(WEEKS).explain("open", at=700_000)))]
    assert days[:-1] == list(range(days[0], -1, -7))


def test_a_pattern_may_run_into_the_past_as_well():
    text = "a@0. a :- diamondplus[3, 3] a. b@1. b :- diamondminus[4, 4] b. c :- a ; b."
    assert ask(text, "c") == ["[0, 0] every -3", "[1, 1] every 4"]


def test_a_recursion_may_read_a_periodic_relation():
    kb = knowledge(
        WEEKS + "start :- open, diamondplus[4, 4] open, boxplus[0, 4] open. h :- start. h :- diamondminus[3, 3] h."
    )
    assert shown(kb.query("h", at=11)) == ["0"]
    assert shown(kb.query("h"))[-2:] == ["[9, 10] 0.5", "[12, inf] 0.5"]
    assert shown(kb.query("h, \\+ open", at=7 * 10**9 + 5)) == ["0.5"]
    assert "open@[7, 11]" in str(kb.explain("h, open", at=10))


def test_the_end_of_what_is_written_out_is_not_taken_for_a_gap():
    rules = "recent :- diamondminus[0, 6] open. late@[0, inf]. lapse :- late, \\+ recent. 0.5 :: x. false :- lapse, x."
    assert ask(WEEKS + rules, "open", at=0) == [f"{2 / 3:.6g}"]


def test_a_pattern_meets_far_facts():
    rules = "ev(a)@7001. ev(b)@7005. hit(X) :- ev(X)@[T, T], open at T."
    assert ask(WEEKS + rules, "hit(X)") == ["a 0.5"]
    assert ask(WEEKS, "open", at=0, evidence="open at 7001") == [""]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("h@2020-01-15. h :- diamondminus[1m, 1m] h.", "by the calendar"),
        (WEEKS + "h :- boxplus[0, inf] diamondminus[0, 6] open.", "without a bound"),
        (WEEKS + "e@1. h :- e@[T, T], open at T + 700.", "computed"),
        (WEEKS + "h@5. h :- diamondminus[3, 3] h, \\+ open.", "through a negation"),
        ("h@0. h :- diamondminus[2, 2] h. h@[1, 1] :- h at 1000.", "times of its own"),
    ],
)
def test_elsewhere_a_horizon_is_asked_for(text, cause):
    with pytest.raises(plp.LimitError, match=f"{cause}.*give --horizon A B"):
        ask(text, "h")


def test_a_horizon_cuts_and_says_so():
    kb = knowledge("n(0)@0. n(M) :- diamondminus[2, 2] n(N), M is N + 1.")
    with pytest.warns(UserWarning, match="cut at the horizon, 5 to 9"):
        assert shown(kb.query("n(N)", horizon=(5, 9))) == ["3 [6, 6]", "4 [8, 8]"]
    with pytest.raises(plp.InputError, match="outside the horizon"):
        kb.query("n(N)", at=20, horizon=(5, 9))
    monthly = knowledge("h@2020-01-15. h :- diamondminus[1m, 1m] h.", horizon=("2020-03", "2020-04"))
    assert shown(monthly.query("h")) == ["[2020-03-15, 2020-03-15]", "[2020-04-15, 2020-04-15]"]


@pytest.mark.parametrize("evidence", ["p at 20", "\\+ p at 20"])
def test_evidence_beyond_the_horizon_is_refused(evidence):
    with pytest.raises(plp.InputError, match="outside the horizon"):
        ask("0.5 :: p@0. p :- diamondminus[2, 2] p.", "p", at=0, evidence=evidence, horizon=(0, 10))


def test_an_explanation_says_when_it_proves_an_earlier_period():
    kb = knowledge("0.5 :: p@0. p :- diamondminus[2, 2] p.")
    assert ["repeats" in str(kb.explain("p", at=time)) for time in (2, 1000)] == [False, True]
