import json
import random
import re
import warnings
from pathlib import Path

import pytest

from coalesce.errors import Error, InputError, Notice
from tests.rules.samples import AMIE, SAMPLES, load, with_id_map
from translators.language.parser import parse_goal, parse_program
from translators.options import ReadOptions
from translators.rules.reading import RULE_FORMATS, recognise, select_rules

DATA = Path(__file__).parents[3] / "shared" / "data"
real_data = pytest.mark.skipif(not DATA.is_dir(), reason="needs the real data")


@pytest.mark.parametrize("format", RULE_FORMATS)
def test_each_format_is_recognised(format):
    assert recognise(SAMPLES[format][0]) == format


@pytest.mark.parametrize(
    "text",
    [
        "a.", "0.5::a.\n0.5::b.", "p(a, b).", "p(a,b). q(a,b). r(a,b).", "% only a comment", "query(p(X)).",
        "'plays for'(a, b)@[1, 2].", "P54(a, b) at 1990.", "h(X) <- b(X).", ":- use_module(library(lists)).",
        "0.2::a; 0.3::b; 0.5::c.", "0.5\t::\ta(X)\t:-\tb(X).", "p(a,\tb,\tc).", "false :-\n\ta(X),\n\tX < 1, X > 2, b.",
        "h(X)\n  :- b(X),\n  c(X).", "p :-\n (q(X) -> r(X)\n ; s(X)).", "p(\n a,\n b,\n c\n).",
        "".join(f"% {line}\n" for line in AMIE.splitlines()) + "p(a).", f"/*\n{AMIE}*/\np(a).",
        "p('?a => ?b').", "p('Rule, head coverage').",
        # With a slip in them
        "p(a, b)", "h(X :- b(X).", "h(X, Y, Z :- b(X).", "h(X) :- b(X)", "0.5 h(X) :- b(X).", "0.5: h(X) :- b(X).",
        "0,5::p(a).", "h(X) b(X).", "p('a, b).", "p(‘a’, b).", "h(X) <= b(X).", "0.5: p(a).", "h(X) : b(X).",
        "a(X), b(X) :- c(X).", "h(X, Y)) :- b(X).", "0.5 :: h(X) - b(X), c(X), d(X).", "My rules\nh(X) :- b(X).",
    ],
)  # fmt: skip
def test_our_language_is_recognised(text):
    assert recognise(text) == "problog"


@pytest.mark.parametrize(
    "text",
    [
        "", "\n", "subject,relation,object", "Foo_(bar)\tplaysFor\tChelsea_F.C.", "Foo(bar),likes,Baz(qux).",
        "Foo(bar);likes;x.", "Foo_(bar) playsFor Chelsea_F.C.", "Facts.\na,b,c", "facts(2020).\ns,r,o\na,b,c",
        "std::map,uses,std::pair", "a\tsays\t:-)", "smile :-),is,nice", "1\t2\t3\t0", '"a(b).","r","c"', "a,r,b->c(d)",
        "1\tFoo(bar)\tr\to", "f(x)\t->\tg(x)", "% a comment\na\tr\tb", "'t Hart,r,'s-Hertogenbosch", "Who?\tr\t=> x",
        's,r,o,why\na,r,b,"false :- r(X, Y), s(X)."', "subject,rule,confidence\na,b,0.5", "p(x)|r|o",
        "@prefix ex: <http://example.org/> .\nex:a ex:r ex:b .", '<http://a/b_(c)> <http://a/r> "x :- y" .',
        "PREFIX ex: <http://example.org/>\n<< ex:a ex:r ex:b >> ex:p 0.5 .", '_:a <http://a/r> "f(x) :- y" .',
        '{"subject": "a :- b.", "relation": "r(x)."}', '[\n{"id": "Q1"},\n{"id": "Q2"}\n]',
    ],
)  # fmt: skip
def test_facts_are_not_taken_for_rules(text):
    assert recognise(text) is None


def test_an_empty_file_gets_a_notice():
    assert load("% nothing yet")[1] == ["rules.txt: it holds no rules"]


def test_an_unknown_format():
    with pytest.raises(InputError, match="choose among"):
        load("a.", format="prolog")


PROGRAM = parse_program(
    """0.1::fact. false :- hard. 1.0::false :- hard. certain :- a.
0.2::low :- a.  % support=50
0.9::rare :- a.  % support=1
0.5::tied :- a.  % support=5
0.5::false :- soft.  % support=9"""
)


@pytest.mark.parametrize(
    ("options", "kept", "notice"),
    [
        ({"min_confidence": 0.5}, [5, 6, 7], "1 of 4 rules: 1 below --min-confidence 0.5"),
        ({"min_support": 9}, [4, 7], "2 below --min-support 9"),
        ({"top_rules": 2}, [5, 7], "2 beyond --top-rules 2"),
        ({"min_support": 2, "top_rules": 1}, [7], "3 of 4 rules"),
        ({"top_rules": 0}, [], "4 of 4 rules"),
    ],
)
def test_selection(options, kept, notice):
    with pytest.warns(Notice, match=notice):
        selected = select_rules(PROGRAM, ReadOptions(**options))
    assert selected.rules == tuple(PROGRAM.rules[index] for index in [0, 1, 2, 3, *kept])


def test_selection_keeps_rules_of_unknown_support():
    with pytest.warns(Notice, match="1 rule without a support"):
        assert len(select_rules(parse_program("0.5::a :- b."), ReadOptions(min_support=3)).rules) == 1


@pytest.mark.parametrize("options", [{"min_confidence": 50}, {"min_support": -1}, {"top_rules": -1}])
def test_selection_refuses_impossible_options(options):
    with pytest.raises(InputError, match="--"):
        select_rules(PROGRAM, ReadOptions(**options))


_NOISE = [
    *"()[]{},;.:'\"\\%?@<>=-+*/!^&|# \t\n\0é²\u2028\x85",
    "=>",
    "<=",
    ":-",
    "::",
    "%! ",
    "1e999",
    "9" * 30,
    "null",
    " v ",
]


def mutated(rng, text):
    for _ in range(rng.choice([1, 1, 2, 6])):
        start, other = rng.randrange(len(text) + 1), rng.randrange(len(text) + 1)
        inserted = rng.choice(["", rng.choice(_NOISE), rng.choice(_NOISE), text[other : other + rng.randrange(20)]])
        text = text[:start] + inserted + text[start + rng.choice([0, 0, 1, 1, 5, 40]) :]
    return text


@pytest.mark.parametrize("format", RULE_FORMATS)
def test_fuzzed_files_raise_only_our_errors(format, tmp_path):
    rng, outcomes = random.Random(format), set()
    with_id_map(tmp_path)
    for _ in range(400):
        text = mutated(rng, SAMPLES[format][0])
        try:
            load(text, tmp_path, rng.choice([format, recognise(text) or rng.choice(RULE_FORMATS)]))
            outcomes.add("read")
        except Error:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_fuzzed_goals_raise_only_our_errors():
    rng, outcomes = random.Random(0), set()
    for _ in range(2000):
        try:
            with warnings.catch_warnings(action="ignore"):
                parse_goal(mutated(rng, "r('a', X)@[1984-10, E + 1y], \\+ (s at T ; X is -max(1, 2.5))"))
            outcomes.add("read")
        except Error:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@real_data
def test_real_amie_files_hold_as_many_rules_as_amie_says():
    paths = [*DATA.glob("*/amie*.txt")]
    assert len(paths) >= 7
    for path in paths:
        text = path.read_text("utf-8")
        program, notices = load(text)
        assert (len(program.rules), notices) == (int(re.search(r"(\d+) rules mined", text)[1]), [])
        pca = [float(line.split("\t")[3]) for line in text.splitlines() if "=>" in line]
        assert [rule.heads[0].probability.value for rule in program.rules] == pca


@real_data
def test_real_anyburl_constants_are_the_entities_of_its_facts():
    text = (DATA / "rules/anyburl-yago11k.txt").read_text("utf-8")
    program, (notice,) = load(text)
    assert len(program.rules) == 3214 and "5 of 3,219" in notice
    for rule in program.rules:
        atoms = (rule.heads[0].atom, rule.body)
        names = [name for atom in atoms for name in (atom.relation, *(getattr(a, "value", "") for a in atom.args))]
        assert [name for name in names if name] == re.findall(r"<([^<> ]+)>", rule.place.text)


@real_data
def test_the_other_real_rule_files():
    walks = json.loads((DATA / "rules/tlogic-icews14/rules.json").read_text("utf-8"))
    counts = {
        "rules/tlogic-icews14/rules.json": sum(map(len, walks.values())),
        "rules/neurallp-family.txt": 188,
        "rules/probfoil-log.txt": 1,
        "rules/safelearner-nell.txt": 3,
        "nell/sports.pl": 8840,
    }
    for name, count in counts.items():
        assert len(load((DATA / name).read_text("utf-8"), (DATA / name).parent)[0].rules) == count
    for path in (DATA / "problog-suite").glob("*.pl"):
        assert load(path.read_text("utf-8"))[0].queries
