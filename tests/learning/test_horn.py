import itertools
from collections import Counter
from pathlib import Path

import pytest

import plp
from plp.learning.api import learn
from plp.learning.horn import counting
from plp.learning.scoring.plain import conjuncts
from tests.learning.tables import brute_force, holding, random_rows, table

YAGO = Path(__file__).resolve().parents[3] / "shared" / "data" / "yago11k"
EVERYTHING = {"min_support": 1, "min_head_coverage": 0, "min_pca_confidence": 0}
COUNTS = ("body_support", "support", "pca_body_support")


def canonical(body):
    swapped = {"Z": "W", "W": "Z"}
    return min(tuple(sorted(body)), tuple(sorted(tuple(swapped.get(part, part) for part in atom) for atom in body)))


def is_closed(body):
    uses = Counter(["X", "Y", *(variable for atom in body for variable in atom[::2])])
    reached = {"X"}
    for _ in body:
        reached |= {variable for atom in body if reached & set(atom[::2]) for variable in atom[::2]}
    return min(uses.values()) >= 2 and reached == set(uses)


def expected_rules(rows, most_atoms):
    """Every closed rule with some support that beats the closed rules within it."""
    points = holding(rows)
    atoms = [(x, r, y) for r in "pq" for x, y in itertools.permutations("XYZW", 2)]
    bodies = {canonical(b) for n in range(most_atoms) for b in itertools.combinations(atoms, n + 1) if is_closed(b)}
    counts = {(h, b): brute_force(points, h, b) for h in "pq" for b in bodies if ("X", h, "Y") not in b}
    confidence = {rule: support / max(size, 1) for rule, (size, support, _) in counts.items()}
    return {
        (head, body): found
        for (head, body), found in counts.items()
        if found[1]
        and all(
            confidence[head, body] > confidence.get((head, canonical(part)), 0)
            for size in range(1, len(body))
            for part in itertools.combinations(body, size)
        )
    }


def found_rules(program):
    found = {}
    for rule in program.rules:
        body = canonical([(atom.args[0].name, atom.relation, atom.args[1].name) for atom in conjuncts(rule.body)])
        found[rule.heads[0].atom.relation, body] = tuple(rule.notes[name] for name in COUNTS)
    assert len(found) == len(program.rules)
    return found


@pytest.mark.parametrize(("seed", "most_atoms"), [(0, 2), (1, 2), (2, 2), (3, 3), (4, 3)])
def test_finds_exactly_the_rules_that_brute_force_finds(seed, most_atoms):
    rows = random_rows(seed)
    program = learn(table(rows), kind="horn", max_atoms=most_atoms, **EVERYTHING)
    assert found_rules(program) == expected_rules(rows, most_atoms)


def test_ignoring_time_counts_as_if_all_facts_held_always():
    rows = random_rows(9, size=16)
    always = [(*row[:3], None, None) for row in rows]
    found = found_rules(learn(table(rows), kind="horn", ignore_time=True, **EVERYTHING))
    assert found == expected_rules(always, 2) != expected_rules(rows, 2)


def test_small_chunks_and_early_dropping_change_nothing(monkeypatch):
    rows = random_rows(6, size=40, entities="abcdef")
    whole = found_rules(learn(table(rows), kind="horn", **EVERYTHING))
    monkeypatch.setattr(counting, "_JOINED_ROWS", 100)
    monkeypatch.setattr(counting, "_LISTED_ROWS", 60)
    chunked = found_rules(learn(table(rows), kind="horn", min_support=3, min_pca_confidence=0.4))
    assert chunked
    assert chunked == {rule: n for rule, n in whole.items() if n[1] >= 3 and n[1] / n[2] >= 0.4}


def test_a_body_must_hold_at_once_and_its_head_then():
    rows = [("t", "locatedin", "c", 1990, 1999)]
    rows += [("a", "playsfor", "t", 1995, 2005), ("a", "livesin", "c", 1999, 2001)]  # supports the rule
    rows += [("b", "playsfor", "t", 1995, 2005), ("b", "livesin", "c", 2000, 2001)]  # after the team has left
    rows += [("d", "playsfor", "t", 2000, 2005), ("d", "livesin", "c", 2000, 2001)]  # no match at all
    found = found_rules(learn(table(rows), kind="horn", **EVERYTHING))
    assert found["livesin", canonical([("X", "playsfor", "W"), ("W", "locatedin", "Y")])] == (2, 1, 1)


def test_the_file_does_not_depend_on_the_order_of_rows(tmp_path):
    rows = random_rows(7)
    learn(table(rows), kind="horn", output=tmp_path / "a.pl")
    learn(table(rows[::-1]), kind="horn", output=tmp_path / "b.pl")
    assert (tmp_path / "a.pl").read_text() == (tmp_path / "b.pl").read_text()


def test_pca_confidence_can_be_the_probability():
    rules = learn(
        table(random_rows(8, size=40, entities="abcdefg")), kind="horn", confidence="pca", min_confidence=0.3
    ).rules
    assert all(rule.heads[0].probability.value == rule.notes["pca_confidence"] >= 0.3 for rule in rules)
    assert any(rule.notes["std_confidence"] < 0.3 for rule in rules)


@pytest.mark.skipif(not YAGO.exists(), reason="needs YAGO11k")
@pytest.mark.filterwarnings("ignore::plp.Notice")
def test_equals_amie_on_yago11k():
    kb = plp.KnowledgeBase(YAGO / "split")
    amie = plp.parse_rules((YAGO / "amie.txt").read_text()).rules

    def figures(rules):
        return sorted((rule.heads[0].atom.relation, *(rule.notes[name] for name in COUNTS)) for rule in rules)

    assert figures(kb.learn(kind="horn", ignore_time=True).rules) == figures(amie)
    assert figures(kb.learn(score=YAGO / "amie.txt", ignore_time=True).rules) == figures(amie)
