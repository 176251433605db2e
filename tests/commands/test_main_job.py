"""The command line and the package as a user meets them."""

import json
import subprocess
import sys

import pandas as pd
import pytest

import plp
from tests.asking import EXAMPLES, JORDAN, ROOT, SPLIT_CAREER, command, python, rows

GOAL = "livesin('Michael Jordan', City)"
BULLS = "playsfor('Michael Jordan', 'Chicago Bulls')"
YAGO = ROOT.parent / "shared/data/yago11k"


def test_jordan_lived_in_chicago_by_the_command():
    outcome = command("query", *JORDAN, "-q", GOAL)
    assert outcome == (0, "City     begin   end  probability\nChicago   1984  1993        0.495\n", "")


@pytest.mark.parametrize("backend", ["plp", "problog"])
def test_jordan_lived_in_chicago_by_python(backend):
    kb = plp.KnowledgeBase(JORDAN[0], rules=JORDAN[2])
    assert rows(kb.query(GOAL, backend=backend)) == [("Chicago", 1984, 1993, 0.495)]
    assert list(kb.query(GOAL, at=1990, backend=backend).columns) == ["City", "probability", "lower", "upper", "method"]


def test_jordan_lived_in_chicago_by_stock_problog(tmp_path):
    assert (
        command("export", *JORDAN, "-q", "livesin('Michael Jordan', City, B, E)", "-o", tmp_path / "a.pl").status == 0
    )
    printed = subprocess.run(
        [sys.executable, "-m", "problog", tmp_path / "a.pl"], capture_output=True, text=True, check=True
    )
    assert printed.stdout.split() == ["livesin('Michael", "Jordan','Chicago',1984,1993):", "0.495"]


def test_formats(tmp_path):
    arguments = ["query", *JORDAN, "-q", "locatedin(_, City)"]
    row = {"City": "Chicago", "begin": 1966, "end": None, "probability": 1, "lower": 1, "upper": 1, "method": "exact"}
    assert json.loads(command(*arguments, "--format", "json").out) == [row]
    assert command(*arguments, "--format", "csv").out.splitlines()[1].startswith("Chicago,1966,,1")
    assert command(*arguments, "-o", tmp_path / "a.parquet").out == ""
    assert rows(pd.read_parquet(tmp_path / "a.parquet")) == [("Chicago", 1966, None, 1)]


def test_top_and_min_probability():
    kb = plp.KnowledgeBase(SPLIT_CAREER)
    assert [row[-1] for row in rows(kb.query("playsfor(_, Y) ; owns(_, Y)", top=3))] == [0.95, 0.9, 0.88]
    assert [row[-1] for row in rows(kb.query("playsfor(_, Y)", min_probability=0.8))] == [0.9, 0.8]
    assert len(kb.query(BULLS, throughout=(1984, 1996), min_probability=0.72)) == 1


def test_the_self_join_unites_two_facts_that_share_a_point():
    kb = plp.KnowledgeBase(rules=plp.parse_rules("0.9 :: p(a)@[1, 5]. 0.8 :: p(a)@[5, 9]. 0.5 :: p(a)@[10, 12]."))
    assert rows(kb.query("p(X)", self_join=True)) == [("a", 0.99)]
    assert rows(kb.query("p(X)", self_join=True, throughout=(1, 9))) == [("a", 0.72)]


def test_the_papers_two_career_queries():
    table = plp.KnowledgeBase(SPLIT_CAREER, EXAMPLES / "jordan/career_queries.pl").query()
    careers = [("career", 1984, 1993, 0.9), ("career", 1994, 1996, 0.8), ("career", 2001, 2003, 0.7)]
    assert rows(table) == [*careers, ("ownedandplayed('Washington Wizards')", None, None, 0.42)]


def test_a_miners_rules_on_dated_facts():
    kb = plp.KnowledgeBase(EXAMPLES / "researchers/facts.tsv", EXAMPLES / "researchers/amie.txt")
    assert rows(kb.query("livesIn('Marie Curie', City)", at="1900-06-01")) == [
        ("Paris", round(0.8 * 0.99 * 0.75 * 0.9, 12))
    ]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["query"], 2, "Give a file"),
        (["query", "missing.csv", "-q", "a"], 2, "missing.csv"),
        (["query", SPLIT_CAREER, "-q", "playsfor(X"], 2, "^"),
        (["query", SPLIT_CAREER, "-q", BULLS, "--at", "1990", "--sometime", "1", "2"], 2, "one time option"),
        (["query", SPLIT_CAREER, "-q", BULLS, "-o", SPLIT_CAREER], 2, "input"),
        (["query", SPLIT_CAREER, "-q", BULLS, "--memory", "lots"], 2, "such as 4GB"),
        (["query", SPLIT_CAREER, "-q", BULLS, "-e", f"{BULLS} at 1950"], 1, "evidence"),
        (["frobnicate"], 2, "No such command"),
    ],
)
def test_failures_have_a_status_and_a_cause(arguments, status, cause):
    outcome = command(*arguments)
    assert (outcome.status, outcome.out) == (status, "")
    assert cause in outcome.err


def test_help_and_version_load_nothing_heavy():
    code = "import sys; from plp.cli.main import run; run(['--help']); run(['--version']); print(*sys.modules)"
    printed = python(code).split()
    assert plp.__version__ in printed
    assert not {"pandas", "numpy", "duckdb", "pyarrow"} & set(printed)


def test_using_plp_changes_no_global_state():
    state = (
        "(sys.getrecursionlimit(), list(sys.path), os.environ['PATH'], signal.getsignal(2), logging.root.handlers[:])"
    )
    use = "plp.KnowledgeBase(rules=plp.parse_rules('0.5 :: a.')).query('a', backend='problog')"
    assert (
        python(f"import logging, os, signal, sys; old = {state}; import plp; {use}; print(old == {state})") == "True\n"
    )


def test_every_public_name_exists():
    assert [getattr(plp, name).__name__ for name in plp.__all__] == plp.__all__


@pytest.mark.skipif(not YAGO.exists(), reason="needs the YAGO11k files beside the checkout")
def test_amies_rules_on_yago():
    with pytest.warns(plp.Notice, match="left out 72 of 20,509 rows"):
        kb = plp.KnowledgeBase(YAGO / "facts.tsv", YAGO / "amie.txt", granularity="year", default_probability=0.9)
    found = set(kb.query("isMarriedTo(X, Y, B, E)", exact=True)["probability"].round(9))
    assert {0.9, round(0.9 * 0.975480451, 9), round(0.9 + 0.1 * 0.9 * 0.975480451, 9)} <= found


def test_ctrl_c_stops_a_join_that_would_take_hours():
    code = """
import os, signal, sys, threading, plp.knowledge_base, plp.cli.main
def endless(engine, request):
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    engine.store.database.fetch("SELECT sum(hash(range)) FROM range(5_000_000_000_000)")
signal.signal(signal.SIGINT, signal.default_int_handler)
plp.knowledge_base.answer_table = endless
sys.argv[1:] = ["query", "examples/jordan/facts.csv", "-q", "playsfor(X, Y)"]
plp.cli.main.main()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT, timeout=120)
    assert (done.returncode, done.stderr.strip()) == (130, "interrupted")


def test_ctrl_c_while_duckdb_connects_is_no_traceback(monkeypatch):
    def interrupted(**_):
        raise RuntimeError("Query interrupted")

    monkeypatch.setattr("duckdb.connect", interrupted)
    assert command("query", *JORDAN, "-q", GOAL) == (130, "", "interrupted\n")
