"""Past the budget, answers are labelled, bounds hold, and intervals cover as often as they claim."""

import numpy as np
import pytest

import plp
from plp.inference import counting, marginals, sampling
from plp.inference.approximate import approximate
from plp.inference.bounds import bounds
from plp.inference.estimates import SAMPLED
from plp.inference.formula import cone
from plp.inference.layers import layers_of
from plp.inference.worlds import fold_constants
from tests.asking import knowledge
from tests.engine.comparing import knowledge_base
from tests.inference.networks import network, program, reached_from_0
from tests.oracle.generator import Generator
from tests.oracle.syntax import Years, body_text

pytestmark = pytest.mark.filterwarnings("ignore::plp.Notice")


@pytest.fixture
def counted(monkeypatch):
    """The lineage, roots and conditions of each query, with their exact probabilities."""
    calls = []

    def recording(lineage, roots, conditions, settings):
        estimates = marginals.marginals(lineage, roots, conditions, settings)
        calls.append((lineage, roots, conditions, estimates.probability))
        return estimates

    monkeypatch.setattr("plp.querying.marginals", recording)
    return calls


@pytest.mark.parametrize("seed", range(6))
def test_cycles_are_counted_exactly(seed):
    edges = network(seed, 6, 15)
    weights, reached = reached_from_0(edges)
    table = knowledge(program(edges)).query("path(0, Y)", exact=True)
    assert dict(zip(table["Y"], table["probability"], strict=True)) == {
        node: pytest.approx(weights[worlds].sum(), abs=1e-12) for node, worlds in reached.items() if worlds.any()
    }


def test_shapes_too_large_for_this_process_are_counted_by_workers(monkeypatch):
    kb = knowledge(program(network(0, 6, 15)))
    expected = kb.query("path(X, Y)", evidence="path(1, 0)")
    monkeypatch.setattr(counting, "_SMALL_VARIABLES", 0)
    monkeypatch.setattr(marginals, "_SMALL_CONE", 0)
    assert kb.query("path(X, Y)", evidence="path(1, 0)", exact=True)["probability"].tolist() == pytest.approx(
        expected["probability"].tolist()
    )


def test_bounds_contain_the_exact_value(counted):
    for seed in range(25):
        generator = Generator(seed, conditions=False)
        kb = knowledge_base(generator.program()[0], Years())
        for _ in range(3):
            kb.query(body_text(generator.goal()[0], Years()), throughout=(1, 3))
    for seed in range(8):
        knowledge(program(network(seed, 6, 13))).query("path(X, Y), \\+ path(Y, X) ; path(X, Y), edge(Y, X)")
        knowledge(program(network(seed, 6, 13))).query("path(X, Y)")
    loose = 0
    for lineage, roots, _, exact in counted:
        formula, roots = fold_constants(*cone(lineage, roots))
        lower, upper = bounds(formula, layers_of(formula), roots)
        assert ((lower <= exact) & (exact <= upper)).all()
        loose += ((upper - lower > 1e-6) & (lower > 0)).sum()
    assert loose > 100


@pytest.mark.parametrize("evidence", [None, "path(1, 0)"])
def test_sampled_intervals_cover_as_often_as_they_claim(counted, monkeypatch, evidence):
    monkeypatch.setattr(sampling, "_MOST_WORDS", 64)
    knowledge(program(network(0, 6, 15))).query("path(X, Y)", evidence=evidence)
    lineage, roots, conditions, exact = counted[0]
    runs = [approximate(lineage, roots, conditions, seed) for seed in range(150)]
    sampled = np.array([run.method == SAMPLED for run in runs])
    missed = np.array([(exact < run.lower) | (exact > run.upper) for run in runs])
    assert sampled.sum() > 2000
    assert not missed[~sampled].any()
    assert 0.001 < missed[sampled].mean() < 0.015
    assert np.mean([run.probability for run in runs], axis=0) == pytest.approx(exact, abs=0.006)


def test_past_the_budget_rows_are_labelled_and_seeded():
    kb = knowledge(program(network(1, 25, 110)) + " 0.3 :: path(0, 99).")
    with pytest.warns(plp.Notice, match="could not be counted exactly within 0.2 s"):
        table = kb.query("path(0, Y)", budget=0.2)
    assert table.set_index("Y").loc[99].tolist() == [0.3, 0.3, 0.3, "exact"]
    hard = table[table["method"] == "sampled"]
    assert len(hard) > 15
    assert ((hard["lower"] <= hard["probability"]) & (hard["probability"] <= hard["upper"])).all()
    assert (hard["upper"] - hard["lower"]).max() < 0.01
    assert kb.query("path(0, Y)", budget=0).equals(kb.query("path(0, Y)", budget=0))
    assert not kb.query("path(0, Y)", budget=0).equals(kb.query("path(0, Y)", budget=0, seed=1))
    with pytest.raises(plp.LimitError, match="leave out --exact"):
        kb.query("path(0, Y)", budget=0, exact=True)
