import os
import tempfile

import pytest

import plp
from tests.asking import command

OPTIONS = "generate", "--program", "--size", "6", "--seed", "3"


def test_every_way_of_writing_it_gives_one_model(tmp_path):
    made = plp.generate(program=True, size=6, seed=3, uncertain=0.5)
    expected = plp.KnowledgeBase(made.facts, plp.parse_rules(made.rules)).query()
    assert expected["probability"].between(0.01, 0.99).any()
    beside = command(*OPTIONS, "--uncertain", "0.5", "-o", tmp_path / "b.csv")
    assert "6 rules in" in beside.err
    assert plp.KnowledgeBase(tmp_path / "b.csv", tmp_path / "b.rules.pl").query().equals(expected)
    command(*OPTIONS, "--uncertain", "0.5", "-o", tmp_path / "one.pl")
    assert command(*OPTIONS, "--uncertain", "0.5").out == (tmp_path / "one.pl").read_text()
    assert plp.KnowledgeBase(tmp_path / "one.pl").query().equals(expected)


def test_meteors_syntax_in_one_text(tmp_path):
    (tmp_path / "one.txt").write_text(command(*OPTIONS, "--format", "meteor").out)
    command(*OPTIONS, "--format", "meteor", "-o", tmp_path / "m.txt")
    apart = plp.KnowledgeBase(tmp_path / "m.txt", tmp_path / "m.rules.txt").query()
    assert len(apart) > 6
    assert plp.KnowledgeBase(tmp_path / "one.txt").query().equals(apart)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--program", "-r", "rules.pl"], "either rules"),
        (["--program", "--temporal"], "--temporal does not apply with --program"),
        (["-r", "rules.pl", "--size", "3"], "--size applies only with --program"),
        (["-r", "rules.pl", "--format", "meteor"], "applies only with --program"),
        (["--program", "--format", "csv"], "give -o a file"),
        (["--program", "--mix", "sinse"], "since"),
        (["--program", "--mix", "count", "--format", "meteor"], "cannot express count"),
        (["--program", "--recursion", "2"], "--recursion"),
        (["--program", "--recursion", "0", "--infinite"], "--infinite applies only"),
    ],
)
def test_bad_options(arguments, message):
    outcome = command("generate", *arguments)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.skipif(not os.access("/dev/shm", os.W_OK), reason="needs a folder under /dev")
def test_a_file_under_dev_is_no_stream():
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        command(*OPTIONS, "-o", f"{folder}/b.csv")
        assert sorted(os.listdir(folder)) == ["b.csv", "b.rules.pl"]
