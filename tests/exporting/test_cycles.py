"""A recursion that negates another, which ProbLog's grounder cannot take as it stands."""

import random

import pytest

from tests.asking import knowledge, rows

pytestmark = pytest.mark.filterwarnings("ignore::plp.Notice")
SYMMETRIC = """0.5 :: p(a, b){}. 0.4 :: r(a, b){}.
    r(X, Y) :- r(Y, X). e(X, Y) :- p(X, Y). e(X, Y) :- e(Y, X), \\+ r(X, Y)."""


@pytest.mark.parametrize("times", [("", ""), ("@[1, 5]", "@[3, 4]")])
def test_the_export_runs_and_reads_back(times):
    kb = knowledge(SYMMETRIC.format(*times))
    assert rows(kb.query("e(b, a)", at=3, backend="problog")) == [(0.3,)]
    assert rows(knowledge(kb.export()).query("e(b, a)", at=3)) == [(0.3,)]


def layered(chance, *, dated):
    """Each relation may be recursive, and may negate one of the two below it."""
    names, lines = "prsev", []
    for level, name in enumerate(names):
        begin = chance.randint(1, 4)
        time = f"@[{begin}, {begin + chance.randint(0, 3)}]" * dated
        lines.append(f"0.{chance.randint(2, 8)} :: {name}({chance.choice('ab')}, {chance.choice('ab')}){time}.")
        for _ in range(chance.randint(1, 2) if level else 0):
            lower, negated = chance.choice(names[:level]), chance.choice(names[:level][-2:])
            body = chance.choice([f"{name}(Y, X)", f"{lower}(X, Y)", f"{name}(X, Z), {lower}(Z, Y)"])
            absent = [f"{negated}(X, Y)", f"{negated}(Y, _)", *[f"boxminus[0, 1] {negated}(X, Y)"] * dated]
            lines.append(f"{name}(X, Y) :- {body}, \\+ {chance.choice(absent)}.")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(8))
def test_problog_agrees_on_layers_of_recursion(seed):
    kb = knowledge(layered(random.Random(seed), dated=seed % 2))
    assert rows(kb.query("v(X, Y)", backend="problog")) == [pytest.approx(row) for row in rows(kb.query("v(X, Y)"))]
