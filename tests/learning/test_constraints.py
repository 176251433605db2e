import random
from pathlib import Path

import numpy as np
import pytest

import plp
from coalesce.timeline import Timeline
from plp.learning.api import learn
from plp.learning.constraints.limits import lower_limit, upper_limit
from plp.learning.constraints.patterns import Event, Gap, Length, Unique
from plp.learning.database import countable
from plp.learning.scoring.grounded import violations
from rewriting.model import FALSE, And, Head, Program, Rule
from rewriting.printing import show_body
from tests.learning.tables import careers, random_rows, table

FOOTBALL = Path(__file__).resolve().parents[3] / "shared" / "data" / "football"
PATTERNS = [
    Length(0, 2, at_most=True),
    Length(1, 2, at_most=False),
    *(Unique(0, role, "one_value_ever") for role in ("subject", "object")),
    *(
        Unique(1, role, name, hand_over)
        for role in ("subject", "object")
        for name in ("one_value_at_a_time", "no_overlapping_duplicates")
        for hand_over in (False, True)
    ),
    *(
        Gap(Event(0, "subject", endpoint), Event(1, "object", "begin"), limit, at_most, checks_first=at_most)
        for endpoint in ("begin", "end")
        for limit in (-1, 0, 2)
        for at_most in (False, True)
    ),
]


def bodies(rows, pattern, timeline=Timeline(), **options):  # noqa: B008 (frozen)
    rules = learn(table(rows, timeline), kind="constraints", **options).rules
    return [show_body(rule.body) for rule in rules if rule.notes["pattern"] == pattern]


def broken_rows(rows, program, timeline=Timeline()):  # noqa: B008 (frozen)
    return {rows[row] for row in violations(table(rows, timeline), program.rules, Program()).fact}


@pytest.mark.parametrize(("seed", "timeline"), [(0, Timeline()), (1, Timeline("day")), (2, Timeline("month"))])
def test_each_pattern_finds_what_the_grounder_finds_for_its_text(seed, timeline):
    facts = countable(table(random_rows(seed, size=50, entities="abcdefg"), timeline))
    written = [Rule((Head(FALSE),), And(tuple(pattern.body(facts)))) for pattern in PATTERNS]
    parsed = plp.parse_rules("\n".join(f"false :- {show_body(rule.body)}." for rule in written))
    found = violations(facts, parsed.rules, Program())
    assert len(set(found.constraint)) > len(PATTERNS) * 0.8
    for number, pattern in enumerate(PATTERNS):
        suspects = pattern.check(facts, np.ones(len(facts), bool)).suspects
        assert set(suspects) == set(found.fact[found.constraint == number]), pattern


def test_learns_every_family_through_noise_and_spares_the_clean_facts():
    clean, wrong = careers(0)
    program = learn(table(clean + wrong), kind="constraints")
    patterns = {rule.notes["pattern"] for rule in program.rules}
    assert patterns >= {"longest", "one_value_ever", "one_value_at_a_time", "no_overlapping_duplicates"}
    assert patterns >= {"order", "shortest_gap", "longest_gap"}
    assert not broken_rows(clean, program)
    assert broken_rows(clean + wrong, program) >= set(wrong)
    rescored = learn(table(clean + wrong), score=program)
    for learned, again in zip(program.rules, rescored.rules, strict=True):
        assert again.notes.items() <= learned.notes.items()


def test_what_does_not_hold_is_not_learned():
    chance = random.Random(0)
    rows = []
    for number in range(1200):
        begin = chance.randint(1990, 2010)
        rows.append((f"p{number % 100}", chance.choice("ab"), f"o{chance.randrange(200)}", begin, begin + 9))
    assert {rule.notes["pattern"] for rule in learn(table(rows), kind="constraints").rules} <= {
        *("longest", "shortest", "no_overlapping_duplicates")
    }


def test_hand_overs_in_one_year_are_allowed():
    rows = [(f"p{n}", "club", f"c{n + k}", 2000 + 3 * k, 2003 + 3 * k) for n in range(30) for k in range(3)]
    program = learn(table(rows), kind="constraints")
    assert not broken_rows(rows, program)
    assert ("p0", "club", "other", 2001, 2004) in broken_rows([*rows, ("p0", "club", "other", 2001, 2004)], program)


def test_open_ends_break_nothing():
    clean, wrong = careers(1)
    program = learn(table(clean + wrong), kind="constraints")
    vague = [
        ("p0", "worksfor", "a", None, None),
        ("p0", "worksfor", "b", None, None),
        ("p1", "worksfor", "c", 1800, None),
    ]
    assert not broken_rows([*clean, *vague[:2]], program)
    limits = Program(tuple(rule for rule in program.rules if rule.notes["pattern"] == "longest"))
    assert not broken_rows([*clean, *vague], limits)


def test_durations_have_units_on_a_day_timeline():
    rows = [(f"s{n}", "stay", "ward", 10_000 + 50 * n, 10_000 + 50 * n + n % 7) for n in range(100)]
    (body,) = bodies(rows, "longest", Timeline("day"))
    assert body.startswith("stay(_, _)@[B, E], known(B), known(E), E > B + ")
    assert body.endswith("d")


def test_dates_given_as_a_year_are_not_too_long():
    days = Timeline("day")
    rows = [(f"p{n}", "born", "x", 400 + 11 * n, 400 + 11 * n) for n in range(200)]
    rows += [(f"q{n}", "born", "x", 0, 364) for n in range(12)]
    assert not broken_rows(rows, learn(table(rows, days), kind="constraints"), days)


def test_undated_facts_give_constraints_without_times():
    rows = [(f"p{n}", "mother", f"m{n // 3}", None, None) for n in range(60)]
    assert bodies(rows, "one_value_ever") == ["mother(X, Y), mother(X, Z), Y \\= Z"]


@pytest.mark.parametrize("noise", [0, 0.02, 0.15])
def test_a_limit_lies_between_the_bulk_and_the_noise(noise):
    chance = np.random.default_rng(0)
    true = chance.normal(100, 10, 5000).astype(int)
    values = np.concatenate([true, chance.integers(-400, 600, int(5000 * noise))])
    assert 125 < upper_limit(values) < 170
    assert 30 < lower_limit(values) < 75


def test_a_second_mode_is_not_noise():
    assert upper_limit(np.array([4] * 800 + [5] * 100 + [40] * 150)) >= 40
