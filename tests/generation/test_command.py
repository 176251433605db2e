from pathlib import Path

import pandas as pd
import pytest

from plp.cli.main import run

RULE = "0.25 :: q(X, Y) :- p(X, Y)."
AMIE = (
    "Rule\tHead Coverage\tStd Confidence\tPCA Confidence\tPositive Examples\tBody size\tPCA Body size\n"
    "?a  <p>  ?b   => ?a  <q>  ?b\t0.5\t0.25\t0.625\t5\t20\t8\n"
)


@pytest.fixture
def generate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(text, *arguments):
        Path("rules.txt").write_text(text)
        return run(["generate", "-r", "rules.txt", *arguments])

    return command


@pytest.mark.parametrize(
    ("text", "arguments"),
    [(f"{RULE} % body_support=20", []), (RULE, ["--body-support", "20"]), (AMIE, ["--body-support", "7"])],
)
def test_each_source_of_a_body_support(generate, capsys, text, arguments):
    assert generate(text, *arguments, "-o", "facts.csv") == 0
    assert pd.read_csv("facts.csv")["relation"].value_counts().to_dict() == {"p": 20, "q": 5}
    report = capsys.readouterr().err
    assert "20 / 20" in report
    assert "loss 0; 25 facts" in report
    assert "warning" not in report


def test_facts_go_to_standard_output_as_csv(generate, capsys):
    assert generate(RULE, "--body-support", "4") == 0
    lines = capsys.readouterr().out.splitlines()
    assert (lines[0], len(lines)) == ("subject,relation,object,begin,end,probability", 6)


@pytest.mark.parametrize("output", [["-o", "facts.csv"], ["--labels", "facts.labels.csv"]])
def test_labels_get_a_file_of_their_own(generate, capsys, output):
    assert generate(f"{RULE} false :- p(X, Y), p(Y, X).", "--body-support", "16", "--noise", "0.2", *output) == 0
    facts = capsys.readouterr().out or Path("facts.csv").read_text()
    labels = Path("facts.labels.csv").read_text().splitlines()
    assert len(labels) == 1 + 4
    assert set(labels) < set(facts.splitlines())


def test_new_names_avoid_the_constants(generate):
    assert generate("q(X, e1) :- p(X, e2).", "--body-support", "5", "-o", "facts.csv") == 0
    facts = pd.read_csv("facts.csv")
    assert facts["subject"].nunique() == 5
    assert set(facts["subject"]).isdisjoint(facts["object"])


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("", [], "no rules"),
        (RULE, [], "rules.txt:1:1: this rule has no body support"),
        (f"{RULE} % body_support=0", [], "body_support must be a whole number of 1 or more"),
        (f"{RULE} % body_support=3 support=4", [], "more than the body support"),
        ("p(a, b).", [], "this is a fact"),
        ("q(X, Y) :- p(X, Y), \\+ r(X, Y).", [], "Horn rules"),
        ("q(X, Z) :- p(X, Y).", [], "Horn rules"),
        (RULE, ["--body-support", "9", "--noise", "0.1", "-o", "f.csv"], "give a constraint too"),
        ("false :- p(_, _)@[B, E], E > B.", ["--noise", "0.1", "-o", "f.csv"], "add --temporal"),
        ("false :- p(X, _), X \\= X.", ["--noise", "0.1", "-o", "f.csv"], "found no fact that breaks"),
        (RULE, ["--noise", "2", "-o", "f.csv"], "--noise takes a number from 0 to 1"),
        (RULE, ["--noise", "0.1"], "give -o or --labels"),
        (RULE, ["--noise", "0.1", "-o", "f.csv", "--labels", "f.csv"], "different files"),
        (RULE, ["--labels", "l.csv"], "only with --noise"),
        (RULE, ["--start", "random"], "only to --method climb"),
        (RULE, ["--order", "random"], "only to --method greedy"),
        (RULE, ["-o", "rules.txt"], "would overwrite the input"),
    ],
)
def test_bad_input(generate, capsys, text, arguments, message):
    assert generate(text, *arguments) == 2
    assert message in capsys.readouterr().err


def test_too_large_a_graph_is_a_limit(generate, capsys):
    assert generate(RULE, "--body-support", "1000000000") == 1
    assert "at most 4,000,000" in capsys.readouterr().err
