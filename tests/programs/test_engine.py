"""The engine against every world, on generated programs."""

import random
import re
from collections import defaultdict

import numpy as np
import pytest

import plp
from plp.generation.programs.api import generate_program
from tests.metric.oracle import EIGHTHS, holds_at
from tests.programs.oracle import Model
from tests.programs.reading import read_facts, read_rules

MIXES = ["all", "operators=3,nested,headbox,negation,join", "aggregates=3,operators=2,exists,negation"]


def islands(facts):
    """The sets of facts that share no entity. Their worlds can be enumerated apart."""
    groups = []
    for row in facts.itertuples():
        names = {row.subject, row.object} - set("123456789")
        touched = [group for group in groups if group[0] & names]
        groups = [group for group in groups if group not in touched]
        groups.append((names.union(*(g[0] for g in touched)), [row.Index, *(i for g in touched for i in g[1])]))
    return [rows for _, rows in groups]


def tangled(facts, rng, *, dense, uncertain):
    """Harder than the generator's: witnesses may share entities, and ends may be open."""
    entities = rng.choice([4, 9, 1000])
    facts = facts.replace({f"n{number}": f"n{number % entities}" for number in range(200)})
    for rows in islands(facts):
        for row in rng.sample(rows, min(uncertain, len(rows))):
            facts.loc[row, "probability"] = rng.choice([0.3, 0.5, 0.8])
    if dense:
        facts["bounds"] = [
            rng.choice(["[]", "[)", "(]", "()"]) if r.begin < r.end else "[]" for r in facts.itertuples()
        ]
    return facts


def by_engine(table, points):
    found = defaultdict(float)
    assert (table["method"] == "exact").all()
    for row in table.to_dict("records"):
        atom = re.sub(r"'_:Y(p\d+)_\d+(.*?)'", r"?\1\2", row["atom"])
        relation, *args = re.fullmatch(r"(\w+)\((\w+),(.*)\)", atom).groups()
        found[relation, tuple(args)] += row["probability"] * holds_at(row, points)
    return found


def check_program(seed, *, dense, uncertain, infinite=False, size=5):
    """Returns how many atoms were compared."""
    rng = random.Random(seed)
    made = generate_program(seed=seed, size=size, mix=MIXES[seed % 3], recursion=0.4, infinite=infinite)
    facts, rules = tangled(made.facts, rng, dense=dense, uncertain=uncertain), read_rules(made.rules)
    context = f"{made.rules}{facts.to_csv(index=False)}"
    # The engine names a Skolem term after its variable, so that is named after its rule.
    text = re.sub(r"(p\d+)\(X, Y\)(.*)exists\(Y\)", r"\1(X, Y\1)\2exists(Y\1)", made.rules)
    table = plp.KnowledgeBase(facts, plp.parse_rules(text), timeline="dense" if dense else "discrete").query()

    first, last, margin = -25, int(facts["end"].max()) + 25, 60 if infinite else 15
    expected = {}
    for rows in islands(facts):
        model = Model(rules, read_facts(facts.loc[rows]), first - margin, last + margin, dense=dense)
        inside = (model.points >= first * EIGHTHS) & (model.points <= last * EIGHTHS)
        expected |= {key: chances[inside] for key, chances in model.derived().items() if key[0].startswith("p")}
    found = by_engine(table, model.points[inside])
    for key in sorted({*found, *expected}):
        wrong = ~np.isclose(found[key], expected.get(key, 0), atol=1e-9)
        assert not wrong.any(), f"{context}{key} at {model.points[inside][wrong] / EIGHTHS}"
    return len(expected)


@pytest.mark.parametrize("uncertain", [0, 5])
@pytest.mark.parametrize("dense", [False, True])
def test_finite_models_agree_with_every_world(dense, uncertain):
    assert sum(check_program(seed, dense=dense, uncertain=uncertain) for seed in range(2)) >= 15


@pytest.mark.parametrize(("seed", "dense", "uncertain"), [(1, False, 4), (2, True, 0)])
def test_infinite_models_agree_with_every_world(seed, dense, uncertain):
    assert check_program(seed, dense=dense, uncertain=uncertain, infinite=True, size=6) >= 8
