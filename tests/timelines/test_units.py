"""On a timeline that dates made, no number passes for a day."""

import pytest

import plp
from tests.asking import knowledge, rows

PLAYS = [("bo", "plays", "c", "1996-06-01", "1998-06-30", 0.6), ("bo", "limit", 3, None, None, 1)]
BANNED = "0.5 :: banned(bo, fifa, 1995, 1999)."
SPELL = "spell(X, D) :- plays(X, _)@[B, E], D is E - B."


def ask(text, goal, **options):
    return rows(knowledge(text, PLAYS).query(goal, **options))


@pytest.mark.parametrize("backend", ["plp", "problog"])
def test_a_goal_shows_that_a_facts_years_are_times(backend):
    goal = "banned(X, _, _, E), plays(X, _, S, _), S {} E"
    assert ask(BANNED, goal.format("=<"), backend=backend) == [("bo", "1999-12-31", "1996-06-01", 0.3)]
    assert ask(BANNED, goal.format(">"), backend=backend) == []


def test_so_do_evidence_and_a_programs_own_query():
    body = "banned(bo, _, _, _E), plays(bo, _, _S, _), _S =< _E"
    assert ask(BANNED, "plays(bo, c)", at=1997, evidence=body) == [(1,)]
    assert [row[-1] for row in ask(f"{BANNED} query(({body})).", None)] == [0.3]


def test_one_goal_does_not_change_the_next():
    kb = knowledge(BANNED, PLAYS)
    assert len(kb.query("banned(X, _, _, E), plays(X, _, S, _), S =< E")) == 1
    assert rows(kb.query("banned(_, _, B, _)")) == [(1995, 0.5)]


def test_years_in_plain_arguments_survive_an_export():
    exported = knowledge(knowledge(BANNED, PLAYS).export())
    assert rows(exported.query("banned(X, _)")) == [("bo", "1995-01-01", "1999-12-31", 0.5)]


@pytest.mark.parametrize(
    ("text", "goal", "message"),
    [
        ("year(1997).", "year(Y), plays(X, _) at Y", "1997 is many"),
        ("l(Y) :- limit(_, Y).", "l(Y), plays(X, _) at Y", "Y is used as a time"),
        ("l(Y) :- limit(_, Y). h(X) :- l(Y), plays(X, _) at Y.", "h(X)", "Y is used as a time"),
        (f"{SPELL} long(X) :- spell(X, D), D > 3.", "long(X)", "3 needs a unit"),
        (SPELL, "spell(X, D), D > 3", "3 needs a unit"),
        (SPELL, "spell(X, 759)", "759 needs a unit"),
        (f"{SPELL} twice(X, N) :- spell(X, D), N is 2 * D.", "twice(X, N), N > 3", "3 needs a unit"),
        ("", "L = 3, plays(X, _)@[B, E], E - B > L", "3 needs a unit"),
        ("most(3).", "most(L), plays(X, _)@[B, E], E - B > L", "3 needs a unit"),
        ("most(3). h(X)@[B, B + L] :- most(L), plays(X, _)@[B, _].", "h(X)", "3 needs a unit"),
        ("", "limit(X, L), plays(X, _)@[B, E], E > B + L", r"L is used as a length of time.*L \* 1d"),
        ("", "plays(X, _)@[B, E], M is max(B, 1997)", "M is one point of a day timeline"),
        ("", "T = 2000, plays(X, _) at T", "T is one point of a day timeline"),
    ],
)
@pytest.mark.filterwarnings("ignore::plp.Notice")
def test_what_would_count_days_by_accident_is_refused(text, goal, message):
    with pytest.raises(plp.InputError, match=message):
        ask(text, goal)


def test_with_a_unit_each_of_those_works():
    assert ask(SPELL, "spell(X, _D), _D > 758d") == [("bo", 0.6)]
    assert ask(SPELL, "spell(X, _D), _D > 759d") == []
    assert ask("most(758d).", "most(_L), plays(X, _)@[_B, _E], _E - _B > _L") == [("bo", 0.6)]
    assert ask(SPELL, "limit(X, _L)@_, spell(X, _D), _D > _L * 252d") == [("bo", 0.6)]
    assert ask(SPELL, "limit(X, _L)@_, spell(X, _D), _D > _L * 253d") == []
    assert ask(SPELL, "spell(X, _D), _Years is _D / 365d, _Years > 2") == [("bo", 0.6)]
    assert rows(knowledge(SPELL, PLAYS, granularity="day").query("spell(X, _D), _D > 3")) == [("bo", 0.6)]


def test_a_window_that_is_reversed_within_one_tick():
    with pytest.raises(plp.InputError, match="reversed"):
        knowledge(SPELL, PLAYS, granularity="year").query("plays(X, Y)", sometime=("1997-12", "1997-01"))


def test_a_negation_alone_on_its_side_of_a_disjunction_is_told_to_mean_never():
    with pytest.warns(plp.Notice, match="means never"):
        assert rows(knowledge("0.5 :: p@[1, 5]. 0.4 :: r@[3, 4].").query("r ; \\+ p", at=8)) == [(0.5,)]


def test_debug_shows_times_that_rules_write_out():
    clash = "false :- banned(X, _, B, E), plays(X, _, S, _), B =< S, S =< E."
    kb = knowledge(f"{BANNED} {clash} lives(X, Y, B, E) :- plays(X, Y, B, E). debut(X, B) :- plays(X, _, B, _).", PLAYS)
    found = kb.debug(derived=True)
    assert found.removed.iloc[0, :5].tolist() == ["bo", "banned", "fifa", "1995-01-01", "1999-12-31"]
    assert found.derived.iloc[:, 1:].fillna("").to_numpy().tolist() == [
        ["debut", "1996-06-01", "", ""],
        ["lives", "c", "1996-06-01", "1998-06-30"],
    ]
