import os
import subprocess
import sys

import pytest

from coalesce.errors import InputError, LimitError, Notice
from rewriting.model import OutsideFragmentError
from tests.asking import ROOT
from translators.language.parser import parse_program


def marked(text):
    """The text without its `‸`, and the line and column of the character after the mark."""
    before = text[: text.index("‸")]
    return text.replace("‸", ""), (before.count("\n") + 1, len(before.rpartition("\n")[2]) + 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a(X) :- b(X)‸", "final dot"),
        ("a(X) :- b(X)‸\nc(X) :- d(X).", "final dot"),
        ("a(x)‸ % note\n0.5::c(x).", "final dot"),
        ("a(X) :- b(X), X ‸<= 3.", "`=<`"),
        ("a(X) :- b(X), X ‸!= 3.", "`\\="),
        ("a(X) :- b(X), X ‸≥ 3.", "`>=`"),
        ("ok.\na(‸'Michael, b).", "quote is not closed"),
        ("a('O‸'Neal').", "ends at this quote"),
        ("a(‸‘Michael’).", "typographic quote"),
        ("a(Michael ‸Jordan).", "needs quotes"),
        ("a(‸76ers).", "begins with a digit"),
        ("a‸(X :- b(X).", "not closed"),
        ("a(X) :- b‸(X.", "not closed"),
        ("a(X) :- b(X)‸).", "closes nothing"),
        ("a(X) :- b(X)‸, .", "missing after `,`"),
        ("a(X) :- b(X) ‸c(X).", "comma"),
        ("a‸ (X) :- b(X).", "remove the space"),
        ("0.5‸ a(X) :- b(X).", "`::`"),
        ("0,‸5 :: a(x)@1.", "decimal point"),
        ("a(x)‸.b(x).", "space"),
        ("a. ‸/* open", "never closed"),
        ("a(x‸\u200b).", "U+200B"),
        ("a(x)@‸[1984].", "begin and an end"),
        ("a(x)@[B, 1993‸).", "closed at both ends"),
        ("a(x)@‸1984-1993.", "not a time"),
        ("a(x) at ‸10/26/1984.", "not a time"),
        ("a(x)@[‸-0044-03-15, 0].", "'-0044-03-15'"),
        ("a(‸f(x))@[1, 2].", "compound"),
        ("a(‸f(x)).\nb@1.", "compound"),
        ("a(f(x)).\nb :- c ‸d.", "comma"),
        ("a(‸'\\xd800\\').", "not a Unicode character"),
    ],
)
def test_syntax_errors_point_at_their_cause(text, cause):
    text, position = marked(text)
    with pytest.raises(InputError) as caught:
        parse_program(text, "f.pl")
    assert cause in caught.value.message
    assert (caught.value.place.line, caught.value.place.column) == position
    assert str(caught.value).startswith(f"f.pl:{position[0]}:") and str(caught.value).endswith("^")


@pytest.mark.parametrize(
    ("text", "construct"),
    [
        ("p(‸s(0)).\np([1]).", "compound"),
        ("p(‸[1, 2]).", "lists"),
        ("p(‸[]).", "lists"),
        ("p([H‸|T]) :- p(T).", "lists"),
        ("p(X ‸+ 1) :- p(X).", "compound"),
        ("p(X) :- X = 1 ‸+ 2.", "compound"),
        ("p :- q, ‸!.", "cut"),
        ("p :- (q ‸-> r ; s).", "if-then-else"),
        ("p(X) :- X is ‸sin(1).", "sin/1"),
        ("p(X) :- X is 2 * ‸epsilon.", "epsilon"),
        ("p(X) :- q(X), X ‸@< a.", "`@<`"),
        ("p(X) :- X is 7 ‸rem 2.", "`rem`"),
        ("p(G) :- ‸G.", "variable"),
        ("0.5::‸\\+p :- q.", "negation in a head"),
        ("‸:- use_module(library(lists)).", "directives"),
        ("‸query(p(X)) :- q(X).", "body"),
        ("‸evidence(p(X), true) :- q(X).", "body"),
        ("evidence(p(‸X)).", "variable"),
        ("‸t(_)::p.", "learned"),
    ],
)
def test_problog_outside_the_fragment_is_handed_on(text, construct):
    text, position = marked(f"ok.\n{text}")
    program = parse_program(text, "f.pl")
    (foreign,) = program.foreign
    assert (foreign.file, foreign.text) == ("f.pl", text) == program.sources[0]
    assert isinstance(foreign.cause, OutsideFragmentError) and construct in foreign.cause.message
    assert (foreign.cause.place.line, foreign.cause.place.column) == position


def test_asking_problog_leaves_the_process_as_it_was():
    script = """
import os, sys
from translators.language.parser import parse_program
from translators.problog_import import problog_environment
state = lambda: (sys.getrecursionlimit(), os.environ["PATH"], list(sys.path))
before = state()
parse_program("p :- q.")
assert "problog" not in sys.modules
assert parse_program("p([]).").foreign and state() == before
with problog_environment():
    assert all(now != then for now, then in zip(state(), before))
assert state() == before
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT, env={"PATH": os.defpath})


def test_a_learners_declarations_are_skipped():
    text = "base(likes(person,person)).\nmode(likes(+,-)).\nlearn(likes/2).\nexample_mode(auto).\n"
    with pytest.warns(Notice, match="skipped 4 declarations"):
        program = parse_program(text + "0.5::likes(a,b).\nbase(army,texas).")
    assert [rule.text for rule in program.rules] == ["0.5::likes(a,b).", "base(army,texas)."]
    assert not program.foreign
    assert parse_program("base(f(a)).").foreign


@pytest.mark.parametrize(
    "text",
    [
        "p :- " + "(" * 5000 + "q" + ")" * 5000 + ".",
        "p :- " + "\\+ " * 5000 + "q.",
        "p :- X is " + "1 + " * 5000 + "1.",
        "p :- X is " + "2 ** " * 5000 + "1.",
        "p :- " + "q, " * 100_000 + "q.",
        "p(" + "9" * 5000 + ").",
    ],
    ids=["brackets", "negations", "sum", "powers", "length", "digits"],
)
def test_limits(text):
    with pytest.raises(LimitError, match="limit of"):
        parse_program(text)
