"""Programs outside our fragment: what goes to ProbLog, what it may load, and how its failures look."""

import json
from pathlib import Path

import pandas as pd
import pytest

import plp

COINS = "0.5::heads(_). 0.2::biased.\nside(1, up). side(2, 'Two Up'). side(3, f(x, 2.5)). side(4, 7).\n"
MARK = "from pathlib import Path\nPath(__file__).with_name('loaded').touch()\n"


@pytest.fixture
def ask(in_process):
    def query(program, goal=None, *, allow_imports=False, **options):
        rules = plp.parse_rules(program) if isinstance(program, str) else program
        return plp.KnowledgeBase(rules=rules, allow_imports=allow_imports).query(goal, **options)

    return query


def rows(table):
    return [(*row[:-4], pytest.approx(row[-4])) for row in table.itertuples(index=False)]


def test_a_goal_gives_a_column_for_each_variable(ask):
    with pytest.warns(plp.Notice, match=r"<rules>:2: ProbLog runs this program.*compound terms"):
        table = ask(COINS + "query(biased).", "side(N, Side), heads(N)")
    assert list(table.columns) == ["N", "Side", "probability", "lower", "upper", "method"]
    assert rows(table) == [(1, "up", 0.5), (2, "Two Up", 0.5), (3, "f(x,2.5)", 0.5), (4, 7, 0.5)]


def test_hidden_and_negated_variables_are_projected_away(ask):
    assert rows(ask(COINS, "side(_N, _), heads(_N)")) == [(1 - 0.5**4,)]
    assert rows(ask(COINS, r"side(N, up), \+ (side(M, 7), heads(M))")) == [(1, 0.5)]


def test_impossible_rows_are_left_out_unless_the_goal_is_ground(ask):
    assert rows(ask(COINS, "side(5, up)")) == [(0,)]
    assert rows(ask(COINS, "side(5, X)")) == []
    assert rows(ask(COINS + "query(side(5, _)).")) == []


def test_evidence_adds_to_the_programs_own(ask):
    program = COINS + "any :- heads(1); heads(2); biased. evidence(any)."
    assert rows(ask(program, "biased", evidence=r"\+ heads(1)")) == [(0.2 / 0.6,)]
    with pytest.raises(plp.NoAnswerError, match="the evidence is impossible"):
        ask(program, "biased", evidence=["heads(1)", r"\+ heads(1)"])
    with pytest.raises(plp.InputError, match="evidence takes no variables"):
        ask(program, "biased", evidence="heads(X)")


@pytest.mark.parametrize(
    ("program", "options", "more"),
    [
        ("p(a)@[1, 2]. q(X, Y) :- p(X).", {}, None),
        ("%! temporal p/1\np(a, 1, 2). q(X, Y) :- p(X).", {}, None),
        ("p(a). q(X, Y) :- p(X).", {"at": 1990}, "not with a time option"),
        ("p(a). q(X, Y) :- p(X).", {"depth": 1}, "not with --depth"),
    ],
)
def test_with_time_or_our_own_options_the_error_stays(ask, program, options, more):
    with pytest.raises(plp.InputError, match=r"(?s)unsafe variable Y.*\^" + (f".*{more}" if more else "$")):
        ask(program, "q(a, b)", **options)


def test_beside_a_table_or_a_miners_rules_the_error_stays(ask, tmp_path):
    rules = plp.parse_rules("p(a, b). q(X, Y) :- p(X, _).")
    with pytest.raises(plp.InputError, match="unsafe variable Y"):
        plp.KnowledgeBase(pd.DataFrame({"subject": ["a"], "relation": ["p"], "object": ["c"]}), rules).query("q(a, b)")
    (tmp_path / "mined.psl").write_text("0.5: p(X, Y) -> q(Y, X) ^2\n")
    with pytest.raises(plp.InputError, match=r"not with the rules of .*mined.psl"):
        ask([rules, tmp_path / "mined.psl"], "q(b, a)")


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("p(f(x)) :- missing. query(p(_)).", r"<rules>:1:12: No clauses found for 'missing/0'"),
        ("0.5::a :- \\+ a. query(a).", "Negative cycle"),
        ("p([X]) :- X is floor(1e999). query(p(_)).", "OverflowError"),
        ("p([]) :- error(stop). query(p(_)).", "stop"),
    ],
)
def test_where_problog_fails_too_both_causes_are_shown(ask, program, cause):
    with pytest.raises(plp.InputError, match=rf"^<rules>:1:\d+: .*\n.*\n *\^\nProbLog cannot run it either: .*{cause}"):
        ask(program)


def test_a_program_without_queries_says_so(ask):
    with pytest.raises(plp.InputError, match="nothing to answer"):
        ask(COINS)


@pytest.mark.parametrize(
    "load",
    [
        ":- use_module('code.py').",
        ":- use_module(code, [f/1]).",
        ":- consult('other.pl').",
        ":- [other].",
        ":- G =.. [use_module, 'code.py'], call(G).",
        "q :- findall(X, r(X), L). r(1) :- call(use_module, 'code.py').",
        ":- try_call(use_module('code.py')) ; true.",
        "q :- subquery(r, _). r :- use_module('code.py').",
        ":- use_module(library('{folder}/code.py')).",
        ":- use_module(library(db)).",
    ],
)
def test_loading_needs_the_flag(ask, tmp_path, load):
    (tmp_path / "code.py").write_text(MARK)
    (tmp_path / "other.pl").write_text(":- use_module('code.py').\n")
    (tmp_path / "main.pl").write_text(f"p([]).\n{load.format(folder=tmp_path)}\nq. query(q).\n")
    with pytest.raises(plp.InputError, match=r"this program loads .* give --allow-imports"):
        ask(tmp_path / "main.pl")
    assert not (tmp_path / "loaded").exists()


def test_an_unknown_library_is_not_blamed_on_the_flag(ask):
    with pytest.raises(plp.InputError, match=r"ProbLog has no library\(lits\)"):
        ask(":- use_module(library(lits)). q. query(q).")


def test_files_are_found_beside_the_program_that_names_them(ask, tmp_path):
    for name, chance in (("one", 0.5), ("two", 0.4)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "part.pl").write_text(f"{chance}::{name}.\n")
        (tmp_path / name / "main.pl").write_text(":- consult('part.pl').\n")
    programs = [tmp_path / "one" / "main.pl", tmp_path / "two" / "main.pl"]
    assert rows(ask(programs, "one, two", allow_imports=True)) == [(0.2,)]


def test_what_a_program_prints_goes_to_standard_error(cli):
    Path("code.py").write_text("import os\nos.write(1, b'from Python')\n")
    Path("main.pl").write_text(":- use_module('code.py').\n0.5::q :- writeln('grüß').\nquery(q).\n", encoding="utf-8")
    status, out, err = cli("query", "main.pl", "--allow-imports", "--format", "json")
    assert (status, [(row["atom"], row["probability"]) for row in json.loads(out)]) == (0, [("q", 0.5)])
    assert "from Python" in err
    assert "grüß" in err


def test_a_crash_is_reported(cli):
    Path("code.py").write_text("import os\nos._exit(3)\n")
    Path("main.pl").write_text(":- use_module('code.py').\nq.\nquery(q).\n")
    status, out, err = cli("query", "main.pl", "--allow-imports")
    assert (status, out) == (1, "")
    assert "its process ended with status 3" in err


def test_an_endless_program_ends_with_the_budget(cli, monkeypatch):
    monkeypatch.setattr("plp.backends.foreign_job._SECONDS_TO_START", 0)
    Path("main.pl").write_text("n(zero).\nn(s(X)) :- n(X).\nquery(n(_)).\n")
    status, out, err = cli("query", "main.pl", "--budget", "0.7")
    assert (status, out) == (1, "")
    assert "ProbLog did not finish" in err


def test_the_goal_and_the_evidence_may_leave_our_fragment(ask):
    assert rows(ask(COINS, "side(N, f(X, _)), heads([N])", evidence="heads([3])")) == [(3, "x", 1)]
    assert rows(ask("0.5::p(a).", "findall(X, p(X), L)")) == [("[]", 0.5), ("[a]", 0.5)]
    assert rows(ask(COINS, "side(3, _S), _S =.. [F|_]")) == [("f", 1)]
    with pytest.raises(plp.InputError, match=r"<goal>:1:3: plp does not support lists"):
        ask("0.5::p(a)@[1, 2].", "p([a])")


def test_problogs_built_ins_are_not_taken_for_empty_relations(ask):
    assert rows(ask("0.5::p('12'). q(N) :- p(X), atom(X), ground(X), compare(N, 1, 2).", "q(N)")) == [("<", 0.5)]
    assert rows(ask("0.5::a. q :- once(a).", "q")) == [(0.5,)]
    with pytest.raises(plp.InputError, match="give --allow-imports"):
        ask("q :- consult(other).", "q")
