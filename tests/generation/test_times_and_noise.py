import itertools

import pandas as pd
import pytest

import plp
from benchmarks.generation import Target, facts_of, rules_of, supports

LIVESIN = Target((("X", "playsfor", "Y"), ("Y", "locatedin", "Z")), ("X", "livesin", "Z"), 60, 45)
APART = Target((("X", "owns", "Y"), ("Z", "sells", "W")), ("X", "buys", "W"), 36, 12)
# Each constraint, and the same as a test on a fact or two.
CONSTRAINTS = {
    "false :- playsfor(X, Y), playsfor(X, Z), Y \\= Z.": lambda a, b: (
        a[1] == b[1] == "playsfor" and a[0] == b[0] and a[2] != b[2] and a[3] <= b[4] and b[3] <= a[4]
    ),
    "0.9 :: false :- born(X, _)@[B, _], playsfor(X, _)@[S, _], S < B + 16y.": lambda a, b: (
        (a[1], b[1]) == ("born", "playsfor") and a[0] == b[0] and b[3] < a[3] + 16
    ),
    "false :- died(X, _)@I, playsfor(X, _)@J, precedes(I, J).": lambda a, b: (
        (a[1], b[1]) == ("died", "playsfor") and a[0] == b[0] and a[4] < b[3]
    ),
    "false :- playsfor(_, _, B, E), E > B + 12.": lambda a, b: a is b and a[1] == "playsfor" and a[4] > a[3] + 12,
    "false :- locatedin(_, _)@[B, _], B < 1980.": lambda a, b: a is b and a[1] == "locatedin" and a[3] < 1980,
}


def made_with(*constraints, **options):
    return plp.generate([rules_of([LIVESIN]), plp.parse_rules("\n".join(constraints))], **options)


def test_the_temporalized_rules_meet_their_targets():
    made = plp.generate(rules_of([LIVESIN, APART]), temporal=True)
    facts = facts_of(made.facts)
    assert [supports(target, facts) for target in (LIVESIN, APART)] == [(60, 45), (36, 12)]
    assert len({fact[3:] for fact in facts}) > 30
    assert made.facts["probability"].between(0.5, 1, inclusive="neither").all()


def test_without_temporal_facts_are_certain_and_timeless():
    facts = plp.generate(rules_of([LIVESIN])).facts
    assert list(facts.columns) == ["subject", "relation", "object", "begin", "end", "probability"]
    assert facts[["begin", "end"]].isna().all().all()
    assert (facts["probability"] == 1).all()


def test_the_labelled_facts_and_no_others_break_the_constraints():
    made = made_with(*CONSTRAINTS, temporal=True, noise=0.1)
    wrong = facts_of(made.labels)
    clean = [fact for fact in facts_of(made.facts) if fact not in wrong]
    assert len(wrong) == round(0.1 * len(clean)) == len(made.facts) - len(clean)
    assert supports(LIVESIN, clean) == (60, 45)
    assert {fact[1] for fact in clean} >= {"born", "died"}
    tests = CONSTRAINTS.values()
    assert not any(breaks(a, b) for breaks in tests for a, b in itertools.product(clean, repeat=2))
    broken = [{t for t in tests if any(t(fact, other) or t(other, fact) for other in [*clean, fact])} for fact in wrong]
    assert all(broken)
    assert set().union(*broken) == set(tests)


def test_noise_without_time_for_negation_and_asymmetry():
    made = made_with(
        "false :- playsfor(X, _), \\+ licensed(X, yes).", "false :- locatedin(X, Y), locatedin(Y, X).", noise=0.05
    )
    triples = {fact[:3] for fact in facts_of(made.facts)}
    breaking = {t for t in triples if t[1] == "playsfor" and (t[0], "licensed", "yes") not in triples}
    breaking |= {t for t in triples if t[1] == "locatedin" and t[::-1] in triples}
    wrong = {fact[:3] for fact in facts_of(made.labels)}
    assert {relation for _, relation, _ in wrong} == {"playsfor", "locatedin"}
    assert wrong <= breaking
    assert all(triple in wrong or triple[::-1] in wrong for triple in breaking)


def test_alternatives_in_a_constraint_are_each_broken():
    made = made_with("false :- (playsfor(X, _) ; locatedin(X, _)), banned(X, _).", noise=0.05)
    subjects = made.facts.groupby("relation")["subject"].agg(set)
    broken = [subjects["banned"] & subjects[relation] for relation in ("playsfor", "locatedin")]
    assert all(broken)
    assert set.union(*broken) == set(made.labels["subject"])


def test_a_duration_in_days_gives_dates():
    made = plp.generate(plp.parse_rules("false :- stay(_, _)@[B, E], E > B + 14d."), temporal=True, noise=0.2)
    days = [(pd.to_datetime(part["end"]) - pd.to_datetime(part["begin"])).dt.days for part in (made.facts, made.labels)]
    assert (days[0] > 14).sum() == (days[1] > 14).sum() == len(made.labels) == 20


def test_a_constraint_that_forbids_the_targets_wins_with_a_warning():
    with pytest.warns(plp.Notice, match="missed the targets of 1 rule"):
        made = made_with("false :- livesin(_, _).")
    assert "livesin" not in set(made.facts["relation"])
    assert made.loss == pytest.approx(0.75**2)


def test_the_seed_decides_everything():
    first, again, other = (made_with(*list(CONSTRAINTS)[::3], temporal=True, noise=0.1, seed=s) for s in (1, 1, 2))
    assert first.facts.equals(again.facts)
    assert first.labels.equals(again.labels)
    assert not first.facts.equals(other.facts)


def test_noise_breaks_a_metric_constraint():
    rules = plp.parse_rules("0.5 :: h(X, Y) :- b(X, Y).  % body_support = 20\nfalse :- boxminus[0, 30] b(X, Y).")
    made = plp.generate(rules, temporal=True, noise=0.2)
    long = made.facts.query("relation == 'b' and end - begin >= 30")
    assert 0 < len(long) <= len(made.labels) == 6
    assert len(long.merge(made.labels)) == len(long)
