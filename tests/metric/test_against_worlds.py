import random

import numpy as np
import pytest

import plp
from plp.engine import Engine
from tests.metric.oracle import DOMAIN, EIGHTHS, Worlds, atom, holds_at
from tests.metric.programs import Programs

KINDS = [(dense, uncertain) for dense in (False, True) for uncertain in (0, 6)]


def check_timeline(kb, program, worlds, relation, first, last):
    table = kb.query(f"{relation}(X)")
    context = f"{program}\n?- {relation}(X)\n{table}"
    assert (table["method"] == "exact").all(), context
    inside = (worlds.points >= first * EIGHTHS) & (worlds.points <= last * EIGHTHS)
    for name in DOMAIN:
        rows = table[table["X"] == name].to_dict("records")
        found = sum(row["probability"] * holds_at(row, worlds.points[inside]) for row in rows)
        expected = worlds.probabilities(atom(relation, name))[inside]
        wrong = ~np.isclose(found, expected, atol=1e-9)
        assert not wrong.any(), f"{context}\n{name} at {worlds.points[inside][wrong] / EIGHTHS}: {expected[wrong]}"


def check_window(kb, program, worlds, relation, first, last):
    inside = (worlds.points >= first * EIGHTHS) & (worlds.points <= last * EIGHTHS)
    truth = worlds.truth(atom(relation, "a"), {})[inside]
    for option, holds in (("sometime", truth.any(axis=0)), ("throughout", truth.all(axis=0))):
        [found] = kb.query(f"{relation}(a)", **{option: (first, last)})["probability"]
        assert found == pytest.approx(holds @ worlds.weights, abs=1e-9), (
            f"{program}\n{relation} {option} {first} {last}"
        )


def check_layered(seed, dense, uncertain):
    rng = random.Random(seed)
    program = Programs(rng, dense=dense, uncertain=uncertain).layered()
    worlds, kb = Worlds(program, -50, 60), plp.KnowledgeBase(rules=plp.parse_rules(str(program)))
    first = rng.randint(-2, 10)
    check_window(kb, program, worlds, "h", first, first + rng.randint(0, 3))
    for relation in "gh":
        check_timeline(kb, program, worlds, relation, -30, 40)


def check_recursive(seed, dense, uncertain, shape=Programs.recursive):
    """Returns whether plp found a pattern."""
    rng = random.Random(seed)
    program = shape(Programs(rng, dense=dense, uncertain=min(uncertain, 3), bounded=True))
    worlds, rules = Worlds(program, -90, 100, cut=True), plp.parse_rules(str(program))
    kb = plp.KnowledgeBase(rules=rules)
    try:
        for relation in "gh":
            check_timeline(kb, program, worlds, relation, -55, 65)
        first = rng.choice([-54, 3, 60])
        check_window(kb, program, worlds, "h", first, first + rng.randint(0, 3))
    except plp.LimitError as error:
        assert "--horizon" in str(error)
        check_timeline(plp.KnowledgeBase(rules=rules, horizon=(-40, 50)), program, worlds, "g", -10, 20)
        return False
    return True


@pytest.mark.parametrize(("dense", "uncertain"), KINDS)
def test_operators_agree_with_every_world(dense, uncertain):
    for seed in range(3):
        check_layered(seed, dense, uncertain)


def test_keeping_every_proof_changes_no_number(monkeypatch):
    ground = Engine.ground
    monkeypatch.setattr(Engine, "ground", lambda *arguments, **options: ground(*arguments))
    check_layered(5, False, 3)
    assert check_recursive(3, True, 0)


@pytest.mark.parametrize(("dense", "uncertain"), KINDS)
def test_recursion_through_time_agrees_with_every_world(dense, uncertain):
    assert all(check_recursive(seed, dense, uncertain) for seed in (2, 3))
    assert check_recursive(KINDS.index((dense, uncertain)), dense, uncertain, Programs.periodic)
