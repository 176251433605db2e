"""Large parts, the budget, and the pieces that the search is made of."""

import itertools
import math
import random

import numpy as np
import pytest

import plp
from coalesce.arrays import unpair
from plp.debugging import max_product, search
from plp.debugging.tracing import World
from plp.grounding.lineage import AND, OR, VARIABLE
from plp.inference.formula import Formula
from plp.inference.layers import layers_of
from tests.debugging.helpers import ONE_CLUB, careers, debug, knowledge_base, tangle


def clashes_among_kept(found, rows):
    on = set(found.kept.loc[found.kept["relation"] == "is", "subject"])
    return [row for row in rows if row[1] == "excludes" and {row[0], row[2]} <= on]


def test_the_three_solvers_agree(no_workers, monkeypatch):
    rows = careers(5, 3, (20, 30), scores=[0.3 + number / 1013 for number in range(700)])
    rows += [(*row[:5], 0.61) for row in rows[::9]]
    by_decisions = debug(ONE_CLUB, rows)
    monkeypatch.setattr(max_product, "MOST_EXCLUSIVE_VARIABLES", 0)
    by_diagrams = debug(ONE_CLUB, rows)
    monkeypatch.setattr(search, "_MOST_ROUTINE_EDGES", 0)
    monkeypatch.setattr(search, "_MOST_COMPILED_EDGES", 0)
    by_highs = debug(ONE_CLUB, rows)
    assert by_decisions.kept.equals(by_diagrams.kept) and by_decisions.kept.equals(by_highs.kept)
    assert list(by_decisions.removed["posterior"]) == pytest.approx(list(by_diagrams.removed["posterior"]), rel=1e-9)
    assert by_highs.gap == 0 and by_highs.removed["posterior"].isna().sum() > 40
    assert "too costly to count, and is left empty" in by_highs.summary


@pytest.mark.parametrize("budget", [0, 1])
def test_running_out_of_time(budget):
    rules, rows = tangle(400, 3000)
    with pytest.warns(plp.Notice, match="ran out of time on 1 part.*gap of at most"):
        found = knowledge_base(rules, rows).debug(budget=budget)
    assert found.gap > 0 and "not proved to be the most probable" in found.summary
    assert not clashes_among_kept(found, rows)
    assert 40 < (found.kept["relation"] == "is").sum() < 400
    assert found.removed["posterior"].isna().all() and found.removed["conflicts_with"].str.contains(" with ").all()


def test_the_gap_covers_the_best_world(no_workers, monkeypatch):
    rules, rows = tangle(40, 120)
    best = debug(rules, rows)
    monkeypatch.setattr(search, "_MOST_ROUTINE_EDGES", 0)
    rough = debug(rules, rows, budget=0)
    assert rough.log_probability < best.log_probability <= rough.log_probability + rough.gap


def test_a_long_chain_is_solved_exactly(no_workers):
    """Against dynamic programming."""
    scores = random.Random(0).choices([0.6, 0.7, 0.8, 0.9], k=2200)
    rows = [("p", "playsfor", f"c{year}", year, year + 1, score) for year, score in enumerate(scores)]
    taken, skipped = -math.inf, 0.0
    for score in scores:
        taken, skipped = skipped + math.log(score), max(taken, skipped) + math.log(1 - score)
    found = debug(ONE_CLUB, rows)
    assert found.log_probability == pytest.approx(max(taken, skipped), abs=1e-8)
    assert found.removed["posterior"].notna().all()


def random_formula(rng, variables=5, levels=3, width=3):
    """Gates of one level may form cycles, and may negate those below."""
    size = 1 + variables + levels * width
    children = []
    for node in range(1 + variables, size):
        first = node - (node - 1 - variables) % width
        below = [2 * rng.randrange(1, first) + rng.randrange(2) for _ in range(rng.randint(1, 2))]
        children.append(below + [2 * rng.randrange(first, first + width) for _ in range(rng.randint(0, 2))])
    kind = np.array([VARIABLE] * (1 + variables) + rng.choices([AND, OR], k=len(children)), np.int8)
    count = np.array([0] * (1 + variables) + list(map(len, children)))
    return Formula(kind, count, np.array(list(itertools.chain(*children))), np.full(2 * size, 0.5), np.arange(size))


def test_tracing_a_flip_equals_evaluating_again():
    rng = random.Random(0)
    for _ in range(120):
        formula = random_formula(rng)
        layers, values = layers_of(formula), np.array(rng.choices([True, False], k=formula.size))
        world = World(formula, layers, values)
        case, node = unpair(world.flip_each(formula.variables[1:]).changed)
        for number, variable in enumerate(formula.variables[1:]):
            flipped = World(formula, layers, values ^ (np.arange(formula.size) == variable))
            assert node[case == number].tolist() == np.flatnonzero((flipped.truth != world.truth)[::2]).tolist()
