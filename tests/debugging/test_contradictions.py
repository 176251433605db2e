"""What is said when there is no world."""

import re

import pytest

import plp
from plp.debugging import culprits
from tests.debugging.helpers import debug, knowledge_base

pytestmark = pytest.mark.usefixtures("no_workers")


def message(rules, **options):
    with pytest.raises(plp.NoAnswerError) as caught:
        debug(rules, **options)
    return str(caught.value)


def named(text):
    return re.findall(r"^  <rules>:\d+: ([^:]*)$", text, re.MULTILINE)


def test_names_lines_and_the_way_out():
    text = message("a.\nb.\nc.\n0.9 :: d.\nfalse :- a, c.\nfalse :- b, d.")
    assert text.splitlines()[:4] == [
        "2 certain facts break a hard constraint",
        "  <rules>:1: a",
        "  <rules>:3: c",
        "  <rules>:5: false :- a, c.",
    ]
    assert "--default-probability" in text


@pytest.mark.parametrize(
    ("rules", "facts"),
    [
        ("a. b. c. false :- a, b, c. false :- b.", ["b"]),
        ("a. b. c. 0.5 :: x. false :- a, x. false :- c, \\+ x.", ["a", "c"]),
        ("a. b. 0.5 :: x. 0.5 :: y. false :- b, x, y ; x, \\+ y ; \\+ x, y ; \\+ x, \\+ y.", ["b"]),
        (
            "e(a, b). e(b, x). e(b, c). e(c, a). p(X, Y) :- e(X, Y) ; e(X, Z), p(Z, Y). false :- p(X, X).",
            ["e(a, b)", "e(b, c)", "e(c, a)"],
        ),
    ],
)
def test_the_set_is_minimal(rules, facts):
    assert named(message(rules)) == facts


def test_evidence():
    text = message("a. b. 0.5 :: c. p :- b.", evidence=["c", "\\+ p"])
    assert text.splitlines()[:3] == [
        "the evidence is impossible: it contradicts 1 certain fact",
        "  evidence: \\+ p",
        "  <rules>:1: b",
    ]
    assert "--default-probability" not in message("0.5 :: a. 0.5 :: b. false :- a, b.", evidence=["a", "b"])


def test_evidence_is_not_blamed_for_the_facts():
    assert "evidence" not in message("a. 0.5 :: b. false :- a. false :- b.", evidence="b")


def test_query_says_the_same():
    with pytest.raises(plp.NoAnswerError, match=r"2 certain facts break a hard constraint\n  <rules>:1: a\n"):
        knowledge_base("a. b. 0.5 :: c. false :- a, b.").query("c")


def test_out_of_time(monkeypatch):
    monkeypatch.setattr(culprits, "_SECONDS", -1)
    assert message("a. false :- a.").startswith("no world satisfies the hard constraints")
