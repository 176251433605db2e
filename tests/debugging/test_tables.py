"""The tables and files of a diagnosis, the command, and the ready-made constraints."""

import json

import pandas as pd
import pytest

import plp
from plp.cli.main import run
from tests.debugging.helpers import COLUMNS, EXAMPLES, ONE_CLUB, ROOT, debug, knowledge_base

pytestmark = pytest.mark.filterwarnings("ignore::plp.Notice")
FACTS, RULES = str(EXAMPLES / "facts.csv"), str(EXAMPLES / "constraints.pl")
SHARED = ROOT.parent / "shared" / "data"


def test_the_command(tmp_path, capsys):
    assert run(["debug", FACTS, "-r", RULES, "--format", "json", "--kept", str(tmp_path / "kept.csv")]) == 0
    output = capsys.readouterr()
    removed = json.loads(output.out)
    assert list(removed[0]) == [*COLUMNS, "reason", "conflicts_with", "posterior"]
    assert [row["reason"] for row in removed] == ["conflict", "conflict", "conflict", "unlikely"]
    assert "Kept 10 of 14 facts and removed 4: 3 conflict, 1 unlikely, 0 malformed." in output.err
    assert ["1", "1", "0", f"{RULES}:10"] in [line.split()[:4] for line in output.err.splitlines()]
    assert list(pd.read_csv(tmp_path / "kept.csv")) == [*COLUMNS, "source"]
    assert plp.KnowledgeBase(tmp_path / "kept.csv", RULES).debug().removed.empty


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--kept", FACTS], "would overwrite the input"),
        (["--kept", "same.csv", "-o", "./same.csv"], "name the same file"),
        (["--kept", "kept.docx"], "cannot tell the format"),
        (["--report", "missing/report.html"], "there is no folder"),
        (["--budget", "-1"], "--budget takes a number"),
    ],
)
def test_bad_options(options, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(["debug", FACTS, "-r", RULES, *options]) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_certain_facts_exit_with_1(tmp_path, capsys):
    (facts := tmp_path / "facts.csv").write_text(
        "a,playsfor,x,1990,1995\nb,playsfor,x,1990,1995\na,playsfor,y,1994,1999\n"
    )
    (rules := tmp_path / "rules.pl").write_text(ONE_CLUB)
    assert run(["debug", str(facts), "-r", str(rules)]) == 1
    assert f"  {facts}:1: playsfor(a, x)@[1990, 1995]\n  {facts}:3: playsfor(a, y)" in capsys.readouterr().err
    assert run(["debug", str(facts), "-r", str(rules), "--default-probability", "0.9"]) == 0


@pytest.mark.parametrize(("begin", "end"), [(1999, 1990), ("1999-05-01", "1990-01-31")])
def test_malformed_rows_are_listed(tmp_path, begin, end):
    (path := tmp_path / "facts.csv").write_text(f"a,playsfor,x,{end},{begin},0.9\na,playsfor,y,{begin},{end},0.8\n")
    (row,) = plp.KnowledgeBase(path, plp.parse_rules(ONE_CLUB)).debug().removed.itertuples()
    assert (row.object, row.begin, row.end, row.probability, row.reason) == ("y", begin, end, 0.8, "malformed")
    assert row.conflicts_with.startswith(f"{path}:2: it ends before it begins") and pd.isna(row.posterior)


def test_facts_of_any_arity(tmp_path):
    rules = "0.9 :: ill(ann)@[1, 5]. 0.6 :: gave(ann, bob, 3)@[4, 8]. false :- ill(X), gave(X, _, _)."
    with pytest.warns(plp.Notice, match="--kept leaves out 1 kept fact of rule files"):
        found = knowledge_base(rules).debug(kept=tmp_path / "kept.csv")
    assert found.removed.iloc[0].tolist()[:5] == ["ann", "gave", "bob, 3", 4, 8]
    assert found.removed["conflicts_with"][0] == "<rules>:1 with ill(ann)@[1, 5]"
    assert list(found.kept["relation"]) == ["ill"]


def test_derived_facts_can_be_read_back(tmp_path):
    rows = [("a", "playsfor", "x", 1990, 1995, 0.9), ("a", "playsfor", "y", 1994, 1999, 0.6)]
    rules = f"{ONE_CLUB} 0.8 :: memberof(X, Y) :- playsfor(X, Y). 0.4 :: loves(X, Y) :- playsfor(X, Y)."
    debug(rules, rows, derived=tmp_path / "derived.csv")
    assert plp.KnowledgeBase(tmp_path / "derived.csv").coalesce().values.tolist() == [
        ["a", "memberof", "x", 1990, 1995, 1]
    ]


def test_only_conflicts_that_need_an_open_end_rest_on_it():
    spells = [
        ("a", 1990, None),
        ("a", 1996, 1999),
        ("b", 1990, None),
        ("b", 1985, 1992),
        ("c", None, 1990),
        ("c", 1970, 1972),
    ]
    found = debug(ONE_CLUB, [(who, "playsfor", f"c{n}", *times, 0.9) for n, (who, *times) in enumerate(spells)])
    assert list(found.conflicts["open_end"]) == [True, False, True]
    assert found.conflicts.iloc[0].tolist()[:5] == [
        "<rules>:1",
        ONE_CLUB,
        "playsfor(a, c0)@[1990, inf]",
        "playsfor(a, c1)@[1996, 1999]",
        "resolved",
    ]
    assert "3 conflicts, 2 of which rest on an open end" in found.summary


def test_a_conflict_that_a_removal_causes_is_listed():
    found = debug("0.9 :: a. 0.7 :: b. 0.6 :: c.\nfalse :- a, b.\nfalse :- c, \\+ b.")
    assert found.conflicts[["place", "kept", "removed"]].values.tolist() == [
        ["<rules>:2", "a", "b"],
        ["<rules>:3", "", "c"],
    ]


def test_only_a_likely_rule_makes_a_conflict():
    found = debug("0.9 :: a. 0.9 :: b. 0.4 :: p :- a. 0.6 :: q :- a.\nfalse :- p, b.\nfalse :- q, b.")
    assert found.conflicts[["place", "kept", "removed"]].values.tolist() == [["<rules>:3", "a, b", ""]]


def test_a_long_list_is_cut_short():
    rows = [("a", "playsfor", "x", year, year, 0.9) for year in range(30)] + [("a", "playsfor", "y", 0, 99, 0.9)]
    assert debug(ONE_CLUB, rows).removed["conflicts_with"][0].endswith("playsfor(a, x)@[19, 19] and 10 more")


@pytest.mark.parametrize("options", [{}, {"backend": "psl"}])
@pytest.mark.parametrize("rows", [[], [("a", "playsfor", "x", 1, 2, 0.9)]])
def test_nothing_to_remove(rows, options, tmp_path):
    found = debug(ONE_CLUB, rows, report=tmp_path / "report.html", derived=True, **options)
    assert (len(found.removed), len(found.kept), len(found.conflicts), len(found.derived)) == (0, len(rows), 0, 0)


def test_ready_made_constraints():
    cases = {
        "at once": [("playsfor", "x", 1990, 1995), ("playsfor", "y", 1995, 1999)],
        "begins within": [("playsfor", "x", 1990, 1995), ("playsfor", "y", 1993, None)],
        "fine: in turn": [("playsfor", "x", 1990, 1994), ("playsfor", "y", 1995, 1999)],
        "fine: unknown end": [("playsfor", "x", 1990, None), ("playsfor", "y", 1995, 1999)],
        "fine: unknown begins": [
            ("playsfor", "x", None, 1994),
            ("playsfor", "y", None, 1999),
            ("born", "z", 1970, 1970),
        ],
        "fine: hand-over": [("coaches", "x", 1990, 1995), ("coaches", "y", 1995, 1999)],
        "long hand-over": [("coaches", "x", 1990, 1996), ("coaches", "y", 1995, 1999)],
        "born twice": [("born", "x", 1950, 1950), ("born", "y", 1960, 1960)],
        "too young": [("born", "x", 1980, 1980), ("playsfor", "y", 1995, 1999)],
        "fine: sixteen": [("born", "x", 1979, 1979), ("playsfor", "y", 1995, 1999)],
        "both roles": [("playsfor", "x", 1990, 1995), ("referees", "y", 1995, 1999)],
        "fine: later role": [("playsfor", "x", 1990, None), ("referees", "y", 1995, 1999)],
        "too long": [("playsfor", "x", 1950, 1981)],
    }
    rows = [(case, *fact, 0.9) for case, facts in cases.items() for fact in facts]
    found = debug((EXAMPLES / "ready-made.pl").read_text(), rows)
    assert list(found.removed["subject"]) == [case for case in cases if not case.startswith("fine")]
    assert not found.conflicts["open_end"].any()


@pytest.mark.skipif(not SHARED.exists(), reason="needs the real data")
def test_footballers():
    from benchmarks.debugging import CONSTRAINTS, clashing_pairs

    facts = pd.read_csv(SHARED / "football" / "noise-100.csv", names=COLUMNS, nrows=1500)
    found = plp.KnowledgeBase(facts, plp.parse_rules(CONSTRAINTS)).debug()
    assert found.gap == 0 and found.removed["posterior"].notna().all()
    assert len(found.removed) > 500 and not clashing_pairs(found.kept)


def test_a_dense_timeline(tmp_path):
    rules = (
        "%! timeline dense\n0.9 :: p(a, b)@[1.5, 3). 0.6 :: u(a)@(2, 4]. 0.6 :: u(a)@[3, 4]. false :- u(X), p(X, _)."
    )
    (row,) = debug(rules, report=tmp_path / "report.html").removed.itertuples()
    assert (row.begin, row.end, row.bounds, row.conflicts_with) == (2, 4, "(]", "<rules>:2 with p(a, b)@[1.5, 3)")
