"""Bad rules and questions get an error with a place and a cause, and doubtful ones a warning."""

import pytest

import plp
from tests.asking import ask, knowledge, rows

FACTS = [("Michael Jordan", "playsfor", "Chicago Bulls", 1984, 1993, 0.9), ("al", "age", "old", 1, 1, 1)]


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("h(X, ‸Z) :- playsfor(X, _).", "unsafe variable Z"),
        ("h(X) :- playsfor(X, _), ‸Y > 3.", "unsafe variable Y"),
        ("h(‸X) :- \\+ playsfor(X, _).", "unsafe variable X"),
        ("h(X) :- playsfor(X, _) at ‸T.", "unsafe variable T"),
        ("h(‸X) :- playsfor(X, _) ; playsfor(_, _).", "unsafe variable X"),
        ("‸1.5 :: h(X) :- playsfor(X, _).", "1.5 is outside [0, 1]"),
        ("‸-0.1 :: h(a).", "-0.1 is outside [0, 1]"),
        ("‸0.7 :: h(a); 0.6 :: h(b).", "add up to 1.3"),
        ("h(X) :- playsfor(X, _), \\+ ‸g(X). g(X) :- k(X). k(X) :- h(X).", "g -> k -> h -> not g"),
        ("h(X) :- playsfor(X, _)@[B, _], \\+ ‸h(X) at B.", "h -> not h"),
        ("‸h(a)@[5, 1].", "ends before it begins"),
        ("‸h(a)@['1990-02-30', now].", "that month has no day 30"),
        ("h(X) :- playsfor(X, _)@[B, E], ‸E > B + 3m.", "3m is finer than this timeline"),
        ("h(X) :- playsfor(X, _)@I, ‸I > 3.", "an interval can only follow @"),
        ("h(X) :- age(X, A), ‸A > 3.", "with A = old"),
        ("h(X) :- playsfor(X, _)@[B, _], ‸Y is 1 / (B - 1984).", "with B = 1984"),
        ("‸h(X)@[A, A] :- age(X, A)@_.", "not an integer"),
        ("‸B :: h(X) :- playsfor(X, _)@[B, _].", "1984, which is outside [0, 1]"),
    ],
)
def test_errors_point_at_their_cause(marked, cause):
    with pytest.raises(plp.InputError) as caught:
        knowledge("% first line\n" + marked.replace("‸", ""), FACTS).query("h(X)")
    message, line, caret = str(caught.value).splitlines()
    assert cause in message
    assert message.startswith(f"<rules>:2:{marked.index('‸') + 1}: ")
    assert (line.strip(), len(caret) - 5) == (marked.replace("‸", ""), marked.index("‸"))


@pytest.mark.parametrize(
    ("goal", "options", "cause"),
    [
        ("playfor(X, Y)", {}, "did you mean playsfor"),
        ("playsfor(X)", {}, "playsfor takes 2 arguments"),
        ("playsfor(X, Y) ; age(X, Z)", {}, "one side of `;`"),
        ("\\+ playsfor(X, _)", {}, "unsafe variable X"),
        ("playsfor(X, Y)", {"throughout": (1996, 1984)}, "reversed"),
        ("playsfor(X, Y)", {"at": "someday"}, "cannot read 'someday'"),
        ("playsfor(X, Y)", {"at": "1990-02-30"}, "no day 30"),
        ("playsfor(X, Y)", {"at": 1990, "sometime": (1, 2)}, "one time option"),
        ("playsfor(X, Y)", {"sometime": 1990}, "two times"),
        ("playsfor(X, Y)", {"evidence": "playsfor(X, _)"}, "evidence takes no variables"),
        ("playsfor(X, Y)", {"top": 0}, "--top takes a whole number"),
        ("playsfor(X, Y)", {"min_probability": 2}, "from 0 to 1"),
        ("playsfor(X, Y)", {"backend": "magic"}, "choose from plp, problog"),
        ("playsfor(X, Y), age(X, _)", {"self_join": True}, "one temporal atom"),
        (None, {}, "nothing to answer"),
    ],
)
def test_bad_questions(goal, options, cause):
    with pytest.raises(plp.InputError, match=cause):
        knowledge("", FACTS).query(goal, **options)


def test_an_unknown_entity_gets_the_nearest_names():
    with pytest.warns(plp.Notice, match="did you mean 'Michael Jordan'"):
        assert rows(knowledge("", FACTS).query("playsfor('Micheal Jordan', _)", at=1990)) == [(0,)]


@pytest.mark.parametrize(
    ("rule", "warning"),
    [
        ("h(X) :- playfor(X, _).", "<rules>:1: .*unknown relation playfor; did you mean playsfor"),
        ("h(X) :- playsfor(X, _), age(_, _)@[B, _], B > 0.", "nothing ties the time of age"),
    ],
)
def test_doubtful_rules_get_a_warning(rule, warning):
    with pytest.warns(plp.Notice, match=warning):
        knowledge(rule, FACTS)


def test_a_time_option_that_cannot_apply_gets_a_warning():
    with pytest.warns(plp.Notice, match="the goal writes its own times"):
        assert len(knowledge("", FACTS).query("playsfor(X, Y, B, E)", at=2020)) == 1


def test_a_tables_number_is_not_taken_for_a_day():
    facts = [("a", "founded", "1991", "2000-01-01", "2000-01-02", 1)]
    with pytest.raises(plp.InputError, match="Y is used as a time on a day timeline"):
        knowledge("h(X) :- founded(X, Y)@[B, _], Y < B.", facts)
    with pytest.raises(plp.InputError, match="Y is used as a time on a day timeline"):
        knowledge("", facts).query("founded(X, Y)@[B, _], Y < B")


@pytest.mark.parametrize(
    "text",
    [
        "0.5 :: a. b. false :- b.",
        "0.5 :: a. evidence(a). evidence(a, false).",
        "0.5 :: a. 0.5 :: b. 0.5 :: c. false :- b, c. false :- \\+ b, c. false :- b, \\+ c. false :- \\+ b, \\+ c.",
    ],
)
def test_impossible_conditions_leave_no_answer_even_where_the_goal_does_not_touch_them(text):
    with pytest.raises(plp.NoAnswerError):
        ask(text, "a")


def test_a_knowledge_base_survives_an_error_in_grounding():
    kb = knowledge("g(X) :- age(X, _). g(X) :- h(X). h(X) :- g(X), age(X, A), A > 3. k(X) :- age(X, _).", FACTS)
    for _ in range(2):
        with pytest.raises(plp.InputError, match="cannot compute"):
            kb.query("g(X)")
    assert rows(kb.query("k(X)")) == [("al", 1, 1, 1)]


@pytest.mark.parametrize(
    ("text", "options", "notice"),
    [
        ("1e-12 :: a. b :- a.", {}, "below 1e-09 for 0"),
        ("c. a :- c. b :- a.", {"depth": 1}, "cut deeper proofs"),
        ("b.", {"budget": 2}, "does not limit"),
    ],
)
def test_the_problog_back_end_tells_what_it_changes(text, options, notice):
    with pytest.warns(plp.Notice, match=notice):
        knowledge(text).query("b", backend="problog", **options)


def test_certain_facts_of_a_rule_file_get_advice_that_fits_them():
    with pytest.raises(plp.NoAnswerError, match="In a rule file, write it in front"):
        knowledge("p(a, x). p(a, y). false :- p(X, Y), p(X, Z), Y \\= Z.").debug()
