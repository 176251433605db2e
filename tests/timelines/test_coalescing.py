import math
import random

import pytest

import plp
from tests.asking import SPLIT_CAREER, knowledge, rows

POLICIES = ["allen", "product", "exact"]


def coalesced(spans, policy):
    facts = [("s", "r", "o", *span) for span in spans]
    return [row[3:] for row in rows(knowledge("", facts).coalesce(policy))]


def random_facts(seed):
    rng = random.Random(seed)
    facts = []
    for _ in range(rng.choice([3, 8, 60])):
        begin = rng.randint(0, 60)
        end = begin + rng.choice([0, 2, 5, 50])
        span = None if rng.random() < 0.05 else begin, None if rng.random() < 0.05 else end
        facts.append((rng.choice("ab"), "r", "o", *span, rng.choice([0.1, 0.3, 0.55, 0.9, 1e-20])))
    return facts + rng.sample(facts, 2)


def bounds(fact):
    return -math.inf if fact[3] is None else fact[3], math.inf if fact[4] is None else fact[4]


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ((1, 5, 0.7), [(1, 5, 0.7)]),  # equal
        ((2, 4, 0.7), [(1, 5, 0.5)]),  # during
        ((1, 3, 0.7), [(1, 5, 0.5)]),  # starts
        ((3, 5, 0.7), [(1, 5, 0.5)]),  # finishes
        ((5, 9, 0.7), [(1, 9, 0.85)]),  # overlaps
        ((6, 9, 0.7), [(1, 9, 0.85)]),  # meets
        ((7, 9, 0.7), [(1, 5, 0.5), (7, 9, 0.7)]),  # before
    ],
)
def test_the_papers_table(second, expected):
    assert coalesced([(1, 5, 0.5), second], "allen") == expected


def test_the_policies_differ():
    spans = [(1, 5, 0.5), (4, 9, 0.8)]
    assert coalesced(spans, "product") == [(1, 9, 0.4)]
    assert coalesced(spans, "exact") == [(1, 3, 0.5), (4, 5, 0.9), (6, 9, 0.8)]


@pytest.mark.parametrize("seed", range(12))
def test_chains_match_a_plain_loop(seed):
    facts, expected = random_facts(seed), []
    for subject in "ab":
        best = {}
        for fact in (fact for fact in facts if fact[0] == subject):
            best[bounds(fact)] = max(best.get(bounds(fact), 0), fact[5])
        kept = sorted(s for s in best if not any(o != s and o[0] <= s[0] and s[1] <= o[1] for o in best))
        for span in kept:
            if expected and expected[-1][0] == subject and span[0] <= expected[-1][2] + 1:
                expected[-1][2:] = [span[1], [*expected[-1][3], best[span]]]
            else:
                expected.append([subject, *span, [best[span]]])
    for policy, combine in (("allen", lambda ps: 1 - math.prod(1 - p for p in ps)), ("product", math.prod)):
        found = rows(knowledge("", facts).coalesce(policy))
        assert [(row[0], *bounds(row)) for row in found] == [tuple(chain[:3]) for chain in expected]
        assert [row[5] for row in found] == pytest.approx([combine(chain[3]) for chain in expected])


@pytest.mark.parametrize("seed", range(12))
def test_exact_keeps_every_lookup(seed):
    facts = random_facts(seed)
    periods = rows(knowledge("", facts).coalesce("exact"))
    for subject in "ab":
        for point in range(-2, 115):
            covering, found = (
                [f[5] for f in fs if f[0] == subject and bounds(f)[0] <= point <= bounds(f)[1]]
                for fs in (facts, periods)
            )
            expected = [-math.expm1(sum(math.log1p(-p) for p in covering))] if covering else []
            assert found == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("seed", range(6))
def test_idempotent_and_blind_to_row_order(policy, seed):
    facts = random_facts(seed)
    once = knowledge("", facts).coalesce(policy)
    assert once.equals(knowledge("", random.Random(seed).sample(facts, len(facts))).coalesce(policy))
    assert once.equals(plp.KnowledgeBase(once).coalesce(policy))


def test_a_query_can_coalesce_first():
    kb, goal = plp.KnowledgeBase(SPLIT_CAREER), "playsfor('Michael Jordan', 'Chicago Bulls')"
    assert rows(kb.query(goal, throughout=(1984, 1996))) == [(0.72,)]
    assert rows(kb.query(goal, sometime=(1984, 1996))) == [(0.98,)]
    assert rows(kb.query(goal, throughout=(1984, 1996), coalesce="allen")) == [(0.98,)]


def test_facts_in_rule_files_are_coalesced_with_the_table():
    kb = knowledge("0.8 :: r(s, o)@[6, 9]. 0.5 :: u(s)@[1, 2]. 0.5 :: u(s)@[3, 4].", [("s", "r", "o", 1, 5, 0.9)])
    assert rows(kb.query("r(s, o)@[B, E]", coalesce="allen")) == [(1, 9, 0.98)]
    assert rows(kb.query("u(s)@[B, E]", coalesce="allen")) == [(1, 4, 0.75)]
    with pytest.warns(plp.Notice, match="1 fact in rule files is left out"):
        assert rows(kb.coalesce()) == [("s", "r", "o", 1, 9, 0.98)]
