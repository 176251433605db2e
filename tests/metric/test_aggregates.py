import itertools
import math
import random
from collections import defaultdict
from fractions import Fraction

import pytest

import plp
from plp.grounding.lineage import VARIABLE
from plp.grounding.metric import totals
from tests.metric.asking import ask, knowledge, shown

POINTS = range(-2, 14)


def random_facts(rng, values):
    facts = []
    for _ in range(7):
        begin = rng.randint(0, 6)
        chance = rng.choice([1, 0.5, 0.3, 0.8])
        facts.append(
            (chance, rng.choice("ggh"), rng.choice("xyz"), rng.choice(values), begin, begin + rng.randint(0, 4))
        )
    return facts


def by_enumeration(facts, results):
    """`results` takes one group's matches at each point, and gives its result at each point that has one."""
    expected = defaultdict(float)
    for world in itertools.product((False, True), repeat=len(facts)):
        weight = math.prod(fact[0] if holds else 1 - fact[0] for fact, holds in zip(facts, world, strict=True))
        for group in "gh" * (weight > 0):
            held = [fact for fact in itertools.compress(facts, world) if fact[1] == group]
            matches = {t: {(who, Fraction(str(v))) for _, _, who, v, b, e in held if b <= t <= e} for t in POINTS}
            for point, result in results({t: [value for _, value in m] for t, m in matches.items()}).items():
                expected[group, *map(float, result), point] += weight
    return expected


def at_each_point(function, *, even_empty=False):
    return lambda values: {t: (function(found),) for t, found in values.items() if found or even_empty}


def above(limit):
    return lambda values: {t: () for t, found in values.items() if found and sum(found) > Fraction(limit)}


def trend(sign):
    def results(values):
        runs = []
        for t in (t for t in POINTS if values[t]):
            if not (values.get(t - 1) and sign * max(values[t - 1]) <= sign * max(values[t])):
                runs.append([])
            runs[-1].append(t)
        return {t: (max(values[run[0]]), max(values[run[-1]])) for run in runs for t in run}

    return results


RULES = {
    "counted(G, N) :- N = count(f(G, _, _)).": at_each_point(len),
    "even_none(G, N) :- group(G), N = count(f(G, _, _)).": at_each_point(len, even_empty=True),
    "total(G, S) :- S = sum(V, f(G, _, V)).": at_each_point(sum),
    "least(G, S) :- S = min(V, f(G, _, V)).": at_each_point(min),
    "most(G, S) :- S = max(V, f(G, _, V)).": at_each_point(max),
    "enough(G) :- S = sum(V, f(G, _, V)), S > 0.3.": above("0.3"),
    "no_loss(G) :- S = sum(V, f(G, _, V)), -1 < S.": above("-1"),
    "two(G) :- atleast(2, f(G, _, _)).": lambda values: {t: () for t, found in values.items() if len(found) >= 2},
    "up(G, L, U) :- [L, U] = rising(V, f(G, _, V)).": trend(1),
    "down(G, L, U) :- [L, U] = falling(V, f(G, _, V)).": trend(-1),
}


def check_aggregates(seed):
    rng = random.Random(seed)
    facts = random_facts(rng, [[0.1, 0.2, 0.3], [1, 2, 5], [-2, 0, 1, 3]][seed % 3])
    text = "".join("{} :: f({}, {}, {})@[{}, {}].\n".format(*fact) for fact in facts)
    kb = knowledge(text + "group(g). group(h).\n" + "\n".join(RULES))
    for rule, results in RULES.items():
        table, found = kb.query(rule.partition(" :-")[0]), {}
        table = table.fillna({"begin": POINTS[0], "end": POINTS[-1]}).drop(columns=["lower", "upper", "method"])
        for *key, begin, end, chance in table.itertuples(index=False):
            found |= {(*key, point): chance for point in range(begin, end + 1) if chance > 1e-12}
        assert found == pytest.approx(dict(by_enumeration(facts, results))), text + rule


@pytest.mark.parametrize("seed", range(3))
def test_aggregates_agree_with_every_world(seed):
    check_aggregates(seed)


def test_sums_by_calendar_month():
    sales = "sale(1, 10)@2020-01-31. sale(2, 10)@2020-02-01. 0.5 :: sale(3, 5)@2020-02-29."
    assert ask(sales + " revenue(S) :- S = sum(P, span[month] sale(_, P)), S > 0.", "revenue(S)") == [
        *("10 [2020-01-01, 2020-01-31]", "10 [2020-02-01, 2020-02-29] 0.5", "15 [2020-02-01, 2020-02-29] 0.5")
    ]
    assert ask(sales, "span[week] sale(1, _)") == ["[2020-01-27, 2020-02-02]"]


def test_a_goal_groups_by_its_named_variables():
    facts = "owns(p, c, 1). owns(q, c, 2). owns(p, d, 4)."
    assert ask(facts, "S = sum(V, owns(_, C, V))") == ["c 3", "d 4"]
    assert ask(facts, "atleast(2, owns(P, _, _))") == ["p"]


def test_the_least_of_times_is_a_time():
    text = "e(a)@2020-03-01. e(a)@2019-07-04. first(X, F) :- F = min(T, e(X)@[T, _])."
    assert ask(text, "first(X, F)") == ["a 2019-07-04"]


SEARCHES = """
bought(x)@2020-01-01. bought(x)@2020-01-20. bought(y)@2020-01-01.
0.5 :: searched(x, bbq)@2020-01-05. 0.5 :: searched(x, bbq)@2020-01-25. 0.5 :: searched(x, bbq)@2020-01-31.
searched(x, bbq)@2020-02-01. searched(x, hat)@2020-01-05. searched(y, bbq)@2020-01-02.
"""


def test_atleast_counts_the_events_in_a_window():
    rule = "0.8 :: fan(X)@[T, T] :- bought(X)@[T, T], atleast(3, searched(X, bbq) at [T, T + 30d])."
    assert ask(SEARCHES + rule, "fan(X)") == ["x [2020-01-01, 2020-01-01] 0.1", "x [2020-01-20, 2020-01-20] 0.2"]
    rule = "rare(X, T) :- bought(X)@[T, T], \\+ atleast(2, searched(X, bbq) at [T, T + 30d])."
    assert ask(SEARCHES + rule, "rare(X, T)") == ["x 2020-01-01 0.5", "x 2020-01-20 0.25", "y 2020-01-01"]


def test_a_model_inside_an_aggregate_takes_variables_from_outside():
    text = "user(u). film(f). film(g). fan(U) :- user(U), atleast(2, (film(F), likes(U, F)))."
    assert shown(knowledge(text, models={"likes": lambda rows: [0.5] * len(rows)}).query("fan(U)")) == ["u 0.25"]


def test_a_threshold_may_be_computed_and_may_be_zero():
    text = "need(a, 1). need(b, 3). 0.5 :: has(b, 1). 0.5 :: has(b, 2). ok(X) :- need(X, K), atleast(K - 1, has(X, _))."
    assert ask(text, "ok(X)") == ["a", "b 0.25"]


def test_atleast_takes_a_gate_or_two_for_each_match_and_count():
    kb = knowledge("".join(f"0.5 :: p({number}). " for number in range(40)))
    [chance] = kb.query("atleast(5, p(_))")["probability"]
    assert chance == pytest.approx(1 - sum(math.comb(40, k) for k in range(5)) / 2**40, abs=1e-13)
    lineage = kb._engines.get(kb._reading).store.lineage
    assert (lineage.kind[: lineage.size] != VARIABLE).sum() <= 2 * 40 * 5


def test_a_group_with_too_many_values_is_refused(monkeypatch):
    monkeypatch.setattr(totals, "MOST_STATES", 1000)
    text = "".join(f"0.5 :: p(g, {2**power}). " for power in range(12)) + "t(G, S) :- S = sum(V, p(G, V))."
    with pytest.raises(plp.LimitError, match=r"the group \(g\) has 12 uncertain matches"):
        ask(text, "t(G, S)")


def test_what_a_recursion_derives_for_certain_costs_no_steps(monkeypatch):
    monkeypatch.setattr(totals, "MOST_STATES", 20)
    text = "".join(f"e({number // 4}, {number}). " for number in range(1, 40)) + "0.5 :: e(39, x). r(0)."
    assert ask(text + " r(Y) :- r(X), e(X, Y).", "N = count(r(_))") == ["40 0.5", "41 0.5"]


def test_explanations_of_certain_groups_have_the_same_numbers():
    kb = knowledge("p(a, 1)@[0, 5]. p(b, 2)@[3, 8]. t(S) :- S = sum(V, p(_, V)), S > 0.")
    assert shown(kb.query("t(S)", at=4)) == ["3"]
    assert all(fact in str(kb.explain("t(S)", at=4)) for fact in ("p(a, 1)", "p(b, 2)"))


def test_a_sum_does_not_depend_on_a_match_that_does_not_hold():
    assert ask("v(a, 1). v(b, 1). 0.5 :: v(c, 0.5).", "2 = sum(V, v(_, V))") == ["0.5"]
    assert ask("v(a, 1)@1. v(b, 1)@1. v(c, 0.5)@5. s(S) :- S = sum(V, v(_, V)).", "s(2)", at=1) == [""]


def test_each_group_keeps_its_own_digits():
    kb = knowledge("w(a, 3e-16). w(a, 4e-16). w(b, 1e12). w(b, 0.5). w(c, 0.1). w(c, 0.2). w(d, 0).")
    assert kb.query("S = sum(V, w(G, V))").sort_values("G")["S"].tolist() == [7e-16, 1e12 + 0.5, 0.3, 0]
    assert kb.query("w(G, _), _S = sum(V, w(G, V)), _S > 6e-16")["G"].tolist() == ["a", "b", "c"]
