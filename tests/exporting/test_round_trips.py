"""An exported program gives our numbers in stock ProbLog, and our names, times and answers in plp."""

import os
import subprocess
import sys
import warnings
from pathlib import Path

import pandas as pd
import pytest

import plp
from tests.exporting.cases import ENTITIES, RELATIONS, VARIABLES, quoted, random_case
from tests.exporting.stock import assert_problog_agrees, assert_same_answers, run_problog
from translators.problog_import import problog_environment

# One for each first rule. They were picked to have answers, and to cover every timeline, option and constraint.
SEEDS = [110, 89, 2, 135, 158, 159, 160, 7, 74, 9, 120, 77, 144, 167, 14, 59, 148, 127, 106, 173, 130, 109]
JORDAN = Path(__file__).parents[2] / "examples" / "jordan"
COLUMNS = ["subject", "relation", "object", "begin", "end", "probability"]


def loaded(text, facts=None, **options):
    return plp.KnowledgeBase(facts, plp.parse_rules(text), **options)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_exports_run_in_problog_and_read_back(seed):
    case = random_case(seed)
    original = case.knowledge_base()
    expected = original.query(case.goal, **case.options)
    assert expected["probability"].any(), case
    text = original.export(query=case.goal, **case.options)
    assert text.isascii()
    assert_problog_agrees(text, expected, case)
    back = loaded(text)
    assert_same_answers(back.query(case.goal, **case.goal_options), expected)
    if "depth" in case.options or "self_join" in case.options or seed % 3 == 0:
        assert sorted(back.query()["probability"]) == pytest.approx(sorted(expected["probability"]))


@pytest.mark.parametrize("seed", [1, 10])
def test_rules_exported_alone_work_with_facts_later(seed):
    case = random_case(seed)
    dated = case.facts[(case.facts["begin"] != "") | (case.facts["end"] != "")]
    expected = loaded(case.rules, dated, granularity=case.unit).query(case.goal, **case.options)
    assert expected["probability"].any(), case
    rules = loaded(case.rules, granularity=case.unit).export(query=case.goal, **case.options)
    assert_same_answers(loaded(rules, dated).query(case.goal, **case.goal_options), expected)
    facts = plp.KnowledgeBase(dated, granularity=case.unit).export()
    assert_problog_agrees(rules + facts, expected, case)


@pytest.mark.parametrize(("seed", "compiler"), [(89, "sdd"), (2, "ddnnf")])
def test_the_problog_back_end_gives_the_same_table(seed, compiler):
    case = random_case(seed)
    base = case.knowledge_base()
    found = base.query(case.goal, backend="problog", compiler=compiler, **case.options)
    assert_same_answers(found, base.query(case.goal, **case.options))


def test_every_hostile_name_survives_the_c_locale(tmp_path):
    rows = [(name, "größe", ENTITIES[index - 1], 1984, None, 0.5) for index, name in enumerate(ENTITIES)]
    x, y = VARIABLES[-5:-3]
    base = loaded(f"0.5 :: '東'({x}, {y}) :- größe({y}, {x}).", pd.DataFrame(rows, columns=COLUMNS))
    base.export(tmp_path / "out.pl", query="'東'(X, Y)", at=1990)
    expected = base.query("'東'(X, Y)", at=1990)
    assert_same_answers(plp.KnowledgeBase(tmp_path / "out.pl").query("'東'(X, Y)", at=1990), expected)
    assert run_problog((tmp_path / "out.pl").read_text()) == pytest.approx(
        dict.fromkeys(zip(expected["X"], expected["Y"], strict=True), 0.25)
    )
    locale = {"LANG": "C", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "problog", "out.pl"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | locale, capture_output=True, text=True, check=True)
    assert [line.split()[-1] for line in done.stdout.splitlines()] == ["0.25"] * len(ENTITIES)
    assert done.stderr == ""


def test_a_relation_may_have_the_name_of_any_built_in():
    with problog_environment():
        from problog.engine import DefaultEngine

        signatures = {tuple(signature.rsplit("/", 1)) for signature in DefaultEngine().get_builtins()}
    special = [*RELATIONS, "forall", "body_30", "choice", "_directive", ""]
    signatures |= {(name, str(arity)) for name in special for arity in (0, 1, 2, 4)}
    signatures = {(name, arity) for name, arity in signatures if int(arity) <= 4}
    signatures -= {("false", "0")}  # the head of a constraint
    atoms = [quoted(name) + f"({', '.join('a' * int(n))})" * (n != "0") for name, n in sorted(signatures)]
    rules = "".join(f"0.5 :: {atom}.\n0.5 :: seen({index}) :- {atom}.\n" for index, atom in enumerate(atoms))
    found = run_problog(loaded(rules).export(query="seen(N)"))
    assert found == pytest.approx({(index,): 0.25 for index in range(len(atoms))})


def test_a_name_that_looks_like_a_number_is_not_that_number():
    base = loaded("0.5 :: p('1991'). 0.4 :: p(1991). 0.3 :: p(1991.0). 0.2 :: q(1991). h(X) :- p(X), q(X).")
    assert run_problog(base.export(query="h(X)")) == pytest.approx({(1991,): 0.08})
    assert_same_answers(loaded(base.export()).query("p(X)"), base.query("p(X)"))


@pytest.mark.parametrize(("unit", "times"), [("year", "1984 1990 1989 1996"), ("day", "1984-01-31 1990 1989 now")])
def test_coalescing_rules_unite_overlapping_facts(unit, times):
    times = times.split()
    facts = pd.DataFrame([("a", "call", "b", *times[:2], 0.9), ("a", "call", "b", *times[2:], 0.8)], columns=COLUMNS)
    text = plp.KnowledgeBase(facts, granularity=unit).export(query="call(a, b, B, E)", coalescing_rules=True)
    assert sorted(run_problog(text).values()) == pytest.approx([0.72, 0.8, 0.9])
    table = loaded(text).query("call(a, b, B, E)")
    assert list(table["probability"]) == pytest.approx([0.9, 0.72, 0.8])
    assert (table["B"][1], str(table["E"][1])) == (table["B"][0], str(table["E"][2]))


def test_a_duration_keeps_its_unit_on_a_finer_timeline():
    text = loaded("late(X) :- job(X, _)@[B, E], E > B + 2y.").export()
    rows = [("a", "job", "x", "2000-01-01", "2000-06-01", 1), ("b", "job", "x", "2000-01-01", "2003-01-01", 1)]
    assert list(loaded(text, pd.DataFrame(rows, columns=COLUMNS), granularity="day").query("late(X)")["X"]) == ["b"]


def test_an_export_reads_back_without_warnings_and_exports_again():
    text = plp.KnowledgeBase(JORDAN / "facts.csv", JORDAN / "rules.pl").export(query="livesin(X, Y)", at=1990)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        again = loaded(text).export()
        assert run_problog(again) == pytest.approx({("Michael Jordan", "Chicago"): 0.495})


def test_problog_does_not_warn_about_what_we_write():
    text = loaded(r"0.5 :: p(a, b)@[1, 2]. h(X) :- p(X, Y)@[B, _], known(B), X \== Y.").export(query="h(X)")
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert run_problog(text) == pytest.approx({("a",): 0.5})


def test_facts_show_their_dates_and_plain_evidence_stays_plain():
    text = loaded(r"0.5 :: p(a, b)@[1984-10-26, now]. 0.5 :: s(a). evidence(\+ s(a)).").export()
    assert "0.5::p(a, b, 5412, 1e999).  % 1984-10-26 to open\n" in text
    assert "\nevidence(s(a), false).\n" in text


def test_what_no_file_can_hold_is_refused():
    with pytest.raises(plp.InputError, match=r"--depth unrolls the rules for a goal"):
        loaded("p(a). q(X) :- p(X).").export(depth=1)
    with pytest.raises(plp.InputError, match=r"score is scored by a Python callable"):
        loaded("p(a). q(X) :- p(X), score(X).", models={"score": lambda names: [0.5] * len(names)}).export()
