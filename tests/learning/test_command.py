import pytest

import plp
from plp.cli.main import run
from tests.learning.tables import careers, table

MARRIAGES = "".join(f"{a}{n},Married to,{b}{n},1990,2000\n" for n in range(5) for a, b in ("ab", "ba"))


@pytest.fixture
def facts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "facts.csv").write_text(MARRIAGES + "x,Married to,y,1990,2000\n")
    return "facts.csv"


def test_query_reads_the_learned_file(facts, capsys):
    assert run(["learn", facts, "--kind", "horn", "-o", "rules.pl"]) == 0
    assert "wrote 1 rule to rules.pl" in capsys.readouterr().err
    answer = plp.KnowledgeBase(facts, rules="rules.pl").query("'Married to'(y, x)", at=1995)
    assert answer["probability"].tolist() == pytest.approx([10 / 11], abs=1e-6)


def test_rules_go_to_standard_output_by_default(facts, capsys):
    assert run(["learn", facts, "--kind", "horn", "--min-support", "3"]) == 0
    header, rule = capsys.readouterr().out.splitlines()
    assert header == "% plp learn --kind horn --min-support 3: 1 rule, 11 facts"
    assert rule.startswith("0.909091 :: 'Married to'(X, Y) :- 'Married to'(Y, X).  % body_support=11 support=10 ")


def test_a_benchmark_folder_is_learned_from_train_alone(tmp_path):
    (tmp_path / "train.txt").write_text("".join(f"a{n}\t{r}\tb{n}\t1990\n" for n in range(3) for r in "pq"))
    for split in ("valid", "test"):
        (tmp_path / f"{split}.txt").write_text("c\tp\td\t1991\n")
    assert [rule.notes["body_support"] for rule in plp.KnowledgeBase(tmp_path).learn(kind="horn").rules] == [3, 3]


def test_learned_constraints_can_be_given_as_rules():
    clean, wrong = careers(2, people=60)
    facts = table(clean + wrong)
    kb = plp.KnowledgeBase(facts, rules=plp.KnowledgeBase(facts).learn(kind="constraints"))
    subject, _, _, begin, end = next(row for row in wrong if row[1] == "worksfor")
    assert kb.query(f"worksfor({subject}, ghost, {begin}, {end})")["probability"][0] < 0.1


def test_too_little_to_learn_from_is_said(facts, capsys):
    assert run(["learn", facts, "--kind", "constraints"]) == 0
    assert "found no rule in 11 facts: lower --min-support" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--kind"),
        (["--kind", "constraints", "--ignore-time"], "--ignore-time does not apply to --kind constraints"),
        (["--kind", "horn", "--walks", "5"], "--walks does not apply to --kind horn"),
        (["--kind", "horn", "--max-atoms", "4"], "--max-atoms is 1, 2 or 3"),
        (["--kind", "horn", "--min-confidence", "nan"], "--min-confidence takes a number from 0 to 1"),
        (["--kind", "horn", "--min-support", "0"], "--min-support takes a whole number of 1 or more"),
        (["--kind", "horn", "--seed", "-1"], "--seed takes a whole number"),
        (["--kind", "horn", "-o", "facts.csv"], "would overwrite the input"),
        (["--kind", "walks", "--lengths", "one"], "some of 1, 2 and 3"),
        (["--score", "facts.csv"], "takes a file of rules"),
        (["--score", "missing.pl"], "missing.pl"),
        (["--score", "missing.pl", "--min-support", "2"], "--min-support does not apply to --score"),
    ],
)
def test_bad_usage(facts, capsys, arguments, message):
    assert run(["learn", facts, *arguments]) == 2
    assert message in capsys.readouterr().err


def test_no_facts(tmp_path, capsys):
    (tmp_path / "empty.csv").write_text("")
    assert run(["learn", str(tmp_path / "empty.csv"), "--kind", "horn"]) == 2
    assert "no facts to learn from" in capsys.readouterr().err
