import os
import random

import pytest

import plp
from tests.events import matcher

CASES = int(os.environ.get("PLP_EVENT_CASES", 10))


@pytest.mark.filterwarnings("ignore::plp.Notice")
@pytest.mark.parametrize("seed", range(CASES))
def test_answers_agree_with_brute_force_whole_bucketed_and_split(seed, runner, use_buckets):
    rows, rules = matcher.random_case(seed)
    chance = random.Random(seed)
    first = chance.choice(matcher.matches(rules[0], rows))[0]["T"] + rules[0].window[0]
    throughout, per_binding = seed % 4 == 3, seed % 3 == 2
    window = first, first + (2 if throughout else chance.choice([0, 6, 20]))
    expected = matcher.answers(rules, rows, *window, per_binding=per_binding, throughout=throughout)
    text = "\n".join(rule.text() for rule in rules)

    def compare(**options):
        kb = plp.KnowledgeBase(
            matcher.frame(rows),
            plp.parse_rules(text),
            models={"model": matcher.model},
            rule_choice="binding" if per_binding else "instance",
        )
        table = kb.query("h(A, B)", **{"throughout" if throughout else "sometime": window}, **options)
        found = dict(zip(zip(table["A"], table["B"], strict=True), table["probability"], strict=True))
        assert found.keys() <= expected.keys(), text
        for pair, probability in expected.items():
            assert probability is None or found.get(pair, 0) == pytest.approx(probability, abs=1e-12), text
        return found

    whole = compare()
    if seed % 2:
        use_buckets()
    assert compare(parts=chance.randint(2, 4)) == pytest.approx(whole)
    if not seed % 2:
        use_buckets()
    assert compare() == pytest.approx(whole)
