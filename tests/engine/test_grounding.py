"""Depth limits, explosions, reuse, spilling, and the paths that only large inputs take."""

import itertools
import math
import random

import pytest
from problog import get_evaluatable
from problog.program import PrologString

import plp
from benchmarks import careers
from plp import engine
from plp.grounding import database, periods, recursion, workspace
from plp.inference import trees
from tests.asking import ask, knowledge, rows
from tests.engine import test_against_worlds as against_worlds
from tests.oracle.generator import Generator
from tests.oracle.syntax import Years

CHAIN = (
    "".join(f"0.9 :: e({n}, {n + 1}). " for n in range(4))
    + "0.5 :: p(X, Y) :- e(X, Y). 0.5 :: p(X, Z) :- e(X, Y), p(Y, Z)."
)


@pytest.fixture(scope="module")
def workload(tmp_path_factory):
    folder = tmp_path_factory.mktemp("careers")
    careers.write(3000, folder)
    return folder / "facts.parquet", folder / "rules.pl"


@pytest.mark.filterwarnings("ignore::plp.Notice")
@pytest.mark.parametrize("seed", range(12))
def test_problog_agrees_on_the_same_text(seed):
    """No export is involved. ProbLog needs comparisons last, so its copy has them there."""
    generator = Generator(seed, dated=False, negation=False, conditions=False)
    program, _ = generator.program()
    for rule in itertools.chain(*program.strata):
        object.__setattr__(
            rule, "branches", tuple(sorted(b, key=lambda p: not hasattr(p, "args")) for b in rule.branches)
        )
    observed = program.facts[0][1].text(Years())
    text = f"{program.text(Years())}\nevidence({observed}).\nquery(p(_, _)).\nquery(q(_))."
    expected = get_evaluatable("sdd").create_from(PrologString(text)).evaluate()
    expected = {str(atom): pytest.approx(p, abs=1e-9) for atom, p in expected.items() if p > 0}
    assert dict(ask(text)) == expected


def test_depth_keeps_the_shallow_proofs():
    with pytest.warns(plp.Notice, match="--depth 2 cut deeper proofs"):
        assert ask(CHAIN, "p(0, Y)", depth=2) == [(1, 0.45), (2, 0.2025)]


@pytest.mark.filterwarnings("error::plp.Notice")
def test_a_depth_that_cuts_nothing_changes_nothing_and_says_nothing():
    assert ask(CHAIN, "p(X, Y)", depth=4) == ask(CHAIN, "p(X, Y)")


@pytest.mark.filterwarnings("ignore::plp.Notice")
def test_the_levels_of_a_depth_share_their_choices():
    text = "0.9 :: m(a, b)@[1, 2]. 0.5 :: m(X, Y) :- m(Y, X)."
    assert ask(text, "m(b, a)", depth=5, throughout=(1, 2)) == [(0.45,)]
    assert ask(text, "m(b, a)", depth=5, at=1, backend="problog") == [(0.45,)]


@pytest.mark.parametrize(
    ("extra", "goal", "options"),
    [("", "e(X, _), \\+ p(X, 4)", {}), ("", "e(0, 1)", {"evidence": "p(0, 4)"}), ("false :- p(X, X).", "e(0, 1)", {})],
)
def test_depth_is_refused_under_negation_evidence_and_constraints(extra, goal, options):
    with pytest.raises(plp.InputError, match="--depth 1 cuts proofs of p"):
        ask(f"{CHAIN} {extra}", goal, depth=1, **options)


@pytest.mark.filterwarnings("ignore::plp.Notice")
def test_an_explosion_names_its_rule_and_a_depth_that_works(monkeypatch):
    monkeypatch.setattr(engine, "_MOST_INSTANCES", 8000)
    kb = knowledge(
        "".join(f"e({n}, {n + 1}). " for n in range(60)) + "\np(X, Y) :- e(X, Y).\np(X, Z) :- p(X, Y), p(Y, Z)."
    )
    with pytest.raises(plp.LimitError, match=r"<rules>:3: p\(X, Z\) :- p\(X, Y\), p\(Y, Z\)(?s:.*)--depth 1 works"):
        kb.query("p(X, Y)")
    assert len(kb.query("p(X, Y)", depth=1)) == 60


def test_the_limit_never_cuts_a_join_silently(monkeypatch):
    """The second goal's join is longer than the limit, but only if the atoms that are known already count."""
    monkeypatch.setattr(engine, "_MOST_INSTANCES", 890)
    kb = knowledge("".join(f"a({n}). " for n in range(30)) + "p(X, Y) :- a(X), a(Y).")
    assert len(kb.query("p(0, Y)")) == 30
    assert rows(kb.query("p(X, _Y), _Y = 29, X >= 28")) == [(28, 1), (29, 1)]
    assert len(kb.query("p(X, X2), X + X2 > 56")) == 3


def test_counting_for_ever_is_stopped(monkeypatch):
    monkeypatch.setattr(recursion, "MOST_COMPUTING_ROUNDS", 20)
    with pytest.raises(plp.LimitError, match="still computes new numbers"):
        ask("n(0). n(Y) :- n(X), Y is X + 1.", "n(X)")


def test_a_second_query_grounds_nothing_again(workload, monkeypatch):
    kb = plp.KnowledgeBase(*workload)
    everything = kb.query("resident(X, Z, B, E)")
    grounded = []
    monkeypatch.setattr(workspace.Workspace, "spend", lambda self, clauses, counts: grounded.extend(clauses))
    person = everything["X"][0]
    assert rows(kb.query(f"resident({person}, Z, B, E)")) == [row[1:] for row in rows(everything) if row[0] == person]
    assert [clause.origin.text for clause in grounded] == [f"resident({person}, Z, B, E)"]


def test_a_bound_goal_grounds_only_what_it_needs_and_mixes_with_free_ones(workload):
    everything = rows(plp.KnowledgeBase(*workload).query("votesin(X, Z)"))
    kb = plp.KnowledgeBase(*workload)
    for person in sorted({row[0] for row in everything})[:3]:
        assert rows(kb.query(f"votesin({person}, Z)")) == [row[1:] for row in everything if row[0] == person]
    assert next(iter(kb._engines._engines.values())).store.lineage.size < 3000 + 2000
    assert rows(kb.query("votesin(X, c0)")) == [(row[0], *row[2:]) for row in everything if row[1] == "c0"]
    assert rows(kb.query("votesin(X, Z)")) == everything


def test_spilling_and_small_batches_give_the_same_answers(workload, monkeypatch):
    expected = rows(plp.KnowledgeBase(*workload).query("resident(X, Z)"))
    monkeypatch.setattr(database, "_BATCH_ROWS", 100)
    monkeypatch.setattr(workspace, "_MOST_UNITED", 2)
    assert rows(plp.KnowledgeBase(*workload, memory="500MB").query("resident(X, Z)")) == expected


@pytest.mark.filterwarnings("ignore::plp.Notice")
def test_random_programs_on_the_paths_for_large_inputs(monkeypatch):
    monkeypatch.setattr(trees, "FEWEST_ALIKE", 1)
    monkeypatch.setattr(periods, "_MOST_DIRECT", 1)
    monkeypatch.setattr(database, "_MOST_INLINED_ROWS", 0)
    against_worlds.run(range(900_000, 900_020))


@pytest.mark.parametrize("derived", [False, True])
def test_the_timeline_of_many_overlapping_facts(derived):
    rng = random.Random(0)
    spans = {(begin, begin + rng.randint(0, 900)): rng.uniform(0.001, 0.01) for begin in rng.sample(range(1000), 700)}
    facts = [("s", "r", "o", *span, p) for span, p in spans.items()] + [("o", "in", "c", None, None, 0.8)]
    table = knowledge("0.5 :: h(X, Z) :- r(X, Y), in(Y, Z).", facts).query(
        "h(s, _)" if derived else "r(s, _)", budget=0
    )
    assert (table["method"] == "exact").all()
    for begin, end, probability in rows(table)[::37]:
        for point in (begin, end):
            none = math.prod(1 - p * (0.5 if derived else 1) for (b, e), p in spans.items() if b <= point <= e)
            assert probability == pytest.approx((1 - none) * (0.8 if derived else 1))
