"""Exports to PSL and Markov logic."""

import importlib.util
import itertools
import json
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest

import plp
from tests.exporting.cases import ENTITIES, quoted
from tests.exporting.weighted import mln_marginals

JORDAN = Path(__file__).parents[2] / "examples" / "jordan"
JORDAN_ARGUMENTS = (JORDAN / "facts.csv", "-r", JORDAN / "rules.pl")
CAREER = """
0.9 :: plays(ann, 'Köln')@[1984, 1993].  0.6 :: plays(ann, rome)@[1990, now].  0.5 :: plays(ann, rome)@[1990, now].
0.7 :: coach(ann, rome)@[1992, 1992].    0.4 :: born(ann)@[1970, 1970].
"""
RUN_PSL = """
import json, pathlib, sys
from pslpython import runtime
for folder in map(pathlib.Path, sys.argv[1:]):
    model = json.loads((folder / "model.json").read_text())
    # PSL starts from random values, and by default stops while they still show.
    model.setdefault("options", {}).update({"admmreasoner.epsilonabs": 1e-7, "admmreasoner.epsilonrel": 1e-7})
    result = runtime.run(model, str(folder), ["-XX:TieredStopAtLevel=1"])
    (folder / "result.json").write_text(json.dumps(result["atoms"]))
    from org.linqs.psl.model.predicate import Predicate
    Predicate.clearForTesting()
"""


def loaded(text, facts=None, **options):
    return plp.KnowledgeBase(facts, plp.parse_rules(text), **options)


def hostile():
    """A chain of certain rules that hands every entity through relations with odd names."""
    rows = [(name, "plain", ENTITIES[index - 1], -44, None) for index, name in enumerate(ENTITIES)]
    odd = ["+", "-", "has space", "has_space", "two\nlines", "東", "007", "a). b(", "answer", "v", "EXIST", "x" * 300]
    names = [*map(quoted, ["plain", *odd]), "last"]
    rules = [f"{head}(V, Ω) :- {body}(V, Ω)." for body, head in itertools.pairwise(names)]
    rules += [f"0.9 :: picked({quoted(name)}) :- last({quoted(name)}, _) at 1990." for name in ("a). b(", "/* open")]
    return loaded("\n".join(rules), pd.DataFrame(rows, columns=["subject", "relation", "object", "begin", "end"]))


@pytest.fixture(scope="module")
def psl(tmp_path_factory):
    """PSL's truth values for some models, from one run of Java."""
    if not (importlib.util.find_spec("pslpython") and shutil.which("java")):
        pytest.skip("needs pslpython and Java")
    root = tmp_path_factory.mktemp("psl")
    plp.KnowledgeBase(JORDAN / "facts.csv", JORDAN / "rules.pl").export(
        root / "jordan", to="psl", query="livesin(X, Y)", at=1990
    )
    hostile().export(root / "hostile", to="psl")
    clash = loaded(CAREER + r"false :- plays(X, Y), plays(X, Z), Y \= Z.")
    clash.export(root / "clash", to="psl", query="plays(X, Y)", at=1985)
    clash.export(root / "observed", to="psl", evidence=["plays(ann, _) at 2000", r"\+ born(ann)"])
    rules = r"""bird(tux). bird(jay). swims(tux). penguin(X) :- swims(X). flies(X) :- bird(X), \+ penguin(X).
        seen(X) :- penguin(X). 0.8 :: rain. wet :- rain. n(X) :- between(1, 2, X). false :- wet, fail."""
    loaded(rules).export(root / "untimed", to="psl")
    done = subprocess.run([sys.executable, "-c", RUN_PSL, *root.iterdir()], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {
        folder.name: {
            (atom["predicate"].lower(), *map(unquote, atom["arguments"])): atom["value"]
            for atom in json.loads((folder / "result.json").read_text())
        }
        for folder in root.iterdir()
    }


def test_psl_runs_the_models(psl):
    # 0.99 is pulled down a little by the priors, and not by the constraint, as the two spells do not overlap.
    assert psl["jordan"]["answer", "Michael Jordan", "Chicago"] == pytest.approx(0.92, abs=0.05)
    assert {atom[1] for atom in psl["hostile"] if atom[0] == "last"} == set(ENTITIES)
    assert {atom[1:] for atom, value in psl["hostile"].items() if atom[0] == "picked" and value > 0.9} == {
        ("a). b(",),
        ("/* open",),
    }
    # The two facts have 0.9 and 1 - 0.4 * 0.5, may add up to 1 at most, and give way equally.
    first, second = ("plays", "ann", "Köln", "1984", "1993"), ("plays", "ann", "rome", "1990", "inf")
    assert (psl["clash"][first], psl["clash"][second]) == pytest.approx((0.55, 0.45), abs=0.02)
    assert {atom for atom in psl["clash"] if atom[0] == "answer"} == {("answer", "ann", "Köln")}
    observed = {first: 0, second: 1, ("born", "ann", "1970", "1970"): 0}
    assert psl["observed"] == pytest.approx(observed, abs=0.02)
    untimed = {("flies", "jay"): 1, ("flies", "tux"): 0, ("penguin", "tux"): 1, ("seen", "tux"): 1}
    untimed |= {("wet", "unit"): 0.79, ("rain", "unit"): 0.79, ("n", "1"): 1, ("n", "2"): 1}
    assert psl["untimed"] == pytest.approx(untimed, abs=0.03)


@pytest.mark.parametrize(
    ("constraint", "evidence"),
    [
        (r"false :- plays(X, Y), plays(X, Z), Y \= Z.", None),
        ("0.8 :: false :- plays(X, Y), coach(X, Y).", "plays(ann, _) at 1991"),
        ("0.7 :: false :- born(X)@[B, _], plays(X, _)@[S, _], S < B + 16y.", r"\+ (plays(_, rome), coach(_, _))"),
        (r"0.6 :: false :- plays(_, Y) at 1991, Y \= rome.", "born(ann) ; plays(ann, 'Köln')"),
    ],
)
def test_markov_logic_gives_our_numbers_for_facts_and_constraints(tmp_path, constraint, evidence):
    base = loaded(CAREER + constraint)
    base.export(tmp_path / "m.mln", to="mln", query="plays(X, Y)", evidence=evidence)
    expected = base.query("plays(X, Y, B, E)", evidence=evidence)
    found = mln_marginals(tmp_path / "m")
    assert [atom[2:] for atom in found] == [("Köln", "1984", "1993"), ("rome", "1990", "inf")]
    assert list(found.values()) == pytest.approx(list(expected["probability"]))


def test_a_lone_rule_with_a_certain_body_keeps_its_probability_in_markov_logic(tmp_path):
    facts = "plays(ann, a)@[1984-03, 1993-01]. plays(bo, a)@[1950-01, 1951-01]. in(a, 'Rome')@[1990-01, now]."
    base = loaded(facts + " 0.7 :: lives(X, Z) :- plays(X, Y), in(Y, Z).")
    base.export(tmp_path, to="mln")
    assert mln_marginals(tmp_path / "model") == pytest.approx({("lives", "ann", "Rome", "23880", "23916"): 0.7})


def test_a_goal_selects_the_atoms_that_markov_logic_is_asked_for(tmp_path):
    loaded(CAREER).export(tmp_path, to="mln", query="plays(ann, X) ; coach(ann, X)", sometime=(1995, 1999))
    assert (tmp_path / "model.query.db").read_text() == 'plays("ann", "rome", 1990, "inf")\n'


def test_hostile_names_stay_names_in_markov_logic(tmp_path):
    hostile().export(tmp_path, to="mln", query="last(X, _)")
    texts = [path.read_text() for path in tmp_path.iterdir()]
    assert all(text.isascii() for text in texts)
    subjects = [line.removeprefix("last(").split(", ")[0] for line in (tmp_path / "model.query.db").open()]
    assert len(subjects) == len(ENTITIES)
    assert {unquote(s.strip('"')) for s in subjects} >= {name for name in ENTITIES if ", " not in name}
    assert "picked('a). b('" in plp.KnowledgeBase(rules=tmp_path / "model.mln").export()


@pytest.mark.parametrize("target", ["psl", "mln"])
def test_rules_without_time_read_back(tmp_path, target):
    rules = r"""
        0.7 :: knows(X, Z) :- knows(X, Y), likes(Y, Z), X \= Z.
        0.25 :: likes(X, 'New York') :- knows(X, _), \+ met(X, 7).
        knows(X, Y) :- met(Y, X).
        0.8 :: false :- met(X, Y), met(Y, X), X \= ann.
    """
    facts = "0.5::met(bo, ann). 0.6::met(ann, bo). 0.4::met(ann, 7). 0.9::likes(bo, 7)."
    base = loaded(facts + rules)
    base.export(tmp_path, to=target)
    back = plp.KnowledgeBase(plp.parse_rules(facts), tmp_path / f"model.{target}")
    pd.testing.assert_frame_equal(back.query("knows(X, Y)"), base.query("knows(X, Y)"))


def test_temporal_rules_read_back_with_their_condition_as_facts(tmp_path):
    plp.KnowledgeBase(JORDAN / "facts.csv", JORDAN / "rules.pl").export(tmp_path, to="psl")
    facts = []
    for name in ("stated_playsfor", "locatedin", "intersection"):
        for line in (tmp_path / f"model.{name}.observations.tsv").read_text().splitlines():
            *arguments, truth = line.split("\t")
            facts.append(f"{truth} :: {name}({', '.join(map(quoted, arguments))}).")
    table = plp.KnowledgeBase(plp.parse_rules("\n".join(facts)), tmp_path / "model.psl").query("livesin(X, Y, B, E)")
    assert list(table.iloc[0, :5]) == ["Michael Jordan", "Chicago", "1984", "1993", pytest.approx(0.495)]


@pytest.mark.parametrize(
    ("target", "rule", "options", "construct"),
    [
        ("psl", r"h(X) :- plays(X, Y), \+ coach(X, Y).", {}, "negation over time"),
        ("mln", r"h(X) :- plays(X, _)@_I, \+ born(X).", {}, "the negation of anything but one atom"),
        ("psl", "0.3 :: h(X) ; 0.3 :: g(X) :- born(X).", {}, "an annotated disjunction"),
        ("mln", "P :: h(X) :- born(X), P is 1 / 2.", {}, "a probability that is a variable"),
        ("mln", "0.5 :: h(X) :- born(X).", {"rule_choice": "binding"}, "one choice per binding"),
        ("psl", "h(X) :- born(X).", {"query": "h(X)", "depth": 0}, "--depth"),
        ("psl", "", {"query": "born(X)", "throughout": (1, 2)}, "--throughout"),
        ("psl", "", {"evidence": "born(ann), plays(ann, _)"}, "evidence that joins atoms"),
        ("mln", "", {"query": "born(X), plays(X, _)"}, "a goal that joins or negates atoms"),
    ],
)
def test_what_the_target_cannot_express_is_named(tmp_path, target, rule, options, construct):
    with pytest.raises(plp.InputError, match=f"cannot express {construct}"):
        loaded(CAREER + rule).export(tmp_path / "out", to=target, **options)
    assert not list(tmp_path.iterdir())


def test_evidence_that_nothing_gives_is_impossible():
    with pytest.raises(plp.NoAnswerError, match="the evidence is impossible"):
        loaded(CAREER).export(to="mln", evidence="born(ann) at 1800")


def test_the_output_is_a_folder_or_the_models_file(cli):
    assert cli("export", *JORDAN_ARGUMENTS, "--to", "mln", "-o", "out")[0] == 0
    assert cli("export", *JORDAN_ARGUMENTS, "--to", "mln", "-o", "out/mj.mln")[0] == 0
    endings = (".db", ".mln", ".query.db")
    assert sorted(p.name for p in Path("out").iterdir()) == [stem + end for stem in ("mj", "model") for end in endings]
    status, out, err = cli("export", *JORDAN_ARGUMENTS, "--to", "mln")
    assert (status, out) == (0, Path("out/model.mln").read_text())
    assert "these are the rules alone" in err
    assert "weight of 0 or less" in err
    status, _, err = cli("export", *JORDAN_ARGUMENTS, "--to", "psl", "-o", "out/mj.db")
    assert (status, "writes several files" in err) == (2, True)


def test_no_file_is_written_if_one_of_them_is_an_input(cli):
    shutil.copy(JORDAN / "facts.csv", "mj.db")
    Path("mj.mln").write_text("old")
    status, _, err = cli("export", "mj.db", "-r", JORDAN / "rules.pl", "--to", "mln", "-o", "mj.mln")
    assert (status, "would overwrite the input" in err) == (2, True)
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "mj.db": (JORDAN / "facts.csv").read_text(),
        "mj.mln": "old",
    }
