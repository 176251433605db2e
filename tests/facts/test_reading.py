"""Telling facts from rules, and the options."""

import pytest

from coalesce.errors import InputError
from tests.facts.helpers import HEADER
from translators.options import ReadOptions
from translators.reading import read

pytestmark = pytest.mark.filterwarnings("ignore::coalesce.errors.Notice")

RULES = "0.5 :: a(X, Y) :- b(X, Y), c(Y, X).\n0.9 :: d(X, Y) :- b(X, Y), c(Y, X).\n"
MINED = "10\t5\t0.5\ta(X,Y) <= b(X,Y)\n10\t9\t0.9\td(X,Y) <= b(X,Y)\n"


@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize(
    "table", [HEADER + "p(a) :- q(a).,b,c,1,2,0.5\n", "Medea (play),b,Chelsea F.C.\n", "a,b,c,7\n"]
)
@pytest.mark.parametrize(("text", "from_"), [(RULES, None), (RULES, "csv"), (RULES, "problog"), (MINED, "anyburl")])
def test_facts_and_rules_in_one_call(saved, rules, table, text, from_):
    document = read([saved(table), saved(text, "rules.dat")], ReadOptions(from_=from_), rules=rules)
    assert ([len(table) for table in document.tables], len(document.program.rules)) == ([1], 2)


def test_rules_are_selected_among_all_files(saved):
    paths = [saved(RULES), saved(MINED.replace("0.9", "0.7"), "more.dat")]
    kept = read(paths, ReadOptions(top_rules=2), rules=True).program.rules
    assert sorted(rule.heads[0].probability.value for rule in kept) == [0.7, 0.9]


def test_rule_files_are_decoded_like_tables(saved):
    assert len(read([saved(RULES.replace("\n", "\r\n").encode("utf-16"))], ReadOptions()).program.rules) == 2


def test_from_overrides_the_content(saved):
    [table] = read([saved("a,b,c,1\tr\tx,2,3\n")], ReadOptions(from_="tsv")).tables
    assert table.relations == ("r",)


def test_an_empty_rule_file_is_an_empty_program(saved):
    document = read([saved("")], ReadOptions(), rules=True)
    assert (document.tables, document.program.rules) == ((), ())


@pytest.mark.parametrize(
    "option",
    [
        {"from_": "xml"},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"default_probability": 1.5},
        {"default_probability": float("nan")},
        {"default_probability": "high"},
        {"open_ends": "shut"},
        {"time_format": "MMDD"},
        {"time_format": "%Y-%q"},
        {"columns": "subject=1,subject=2"},
        {"min_confidence": 80},
        {"top_rules": -1},
    ],
    ids=str,
)
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match="--" + next(iter(option)).strip("_").replace("_", "-")):
        read([], ReadOptions(**option))


@pytest.mark.parametrize(
    ("sources", "message"), [(["absent.csv"], "absent.csv: no such file"), ([17], "int"), (["-", "-"], "only once")]
)
def test_bad_sources(sources, message):
    with pytest.raises(InputError, match=message):
        read(sources, ReadOptions())
