import numpy as np
import pytest

import plp
from tests.forecasting.helpers import goal_of, random_events, scores, write_folder

pytestmark = pytest.mark.filterwarnings("ignore::plp.Notice")

RULES = """
0.5 :: p(X, Y) :- q(X, Y).
0.25 :: p(X, Y) :- r(Y, Z), q(Z, X).
0.5 :: q(X, Y)@[T, T] :- p(Y, X)@[A, _], T is A + 1.
"""


@pytest.mark.parametrize(("ties", "rank"), [("best", 2), ("average", 3), ("worst", 4)])
def test_ties_and_filtering(tmp_path, ties, rank):
    train = [("a", "q", other, 1) for other in "bcdef"] + [("a", "r", "f", 1), ("a", "p", "c", 2)]
    write_folder(tmp_path, train=train, test=[("a", "p", "b", 3), ("a", "p", "e", 3)])
    rules = plp.parse_rules("0.5 :: p(X, Y) :- q(X, Y).  0.5 :: p(X, Y) :- r(X, Y).")
    row = plp.evaluate(tmp_path, rules, ties=ties).iloc[0]
    hits3 = 1 if rank <= 3 else 0.5
    assert row.to_dict() == {
        "mrr": pytest.approx((1 + 1 / rank) / 2),
        "hits1": 0.5,
        "hits3": hits3,
        "hits10": 1,
        "queries": 4,
    }


@pytest.mark.parametrize(("split", "window"), [("test", None), ("valid", 4)])
def test_ranks_equal_those_of_single_forecasts(tmp_path, split, window):
    events = sorted(random_events(3, 120, entities="abcdefgh"), key=lambda event: event[3])
    splits = {"train": events[:75], "valid": events[75:95], "test": events[95:]}
    known = events if split == "test" else events[:95]
    ranks = []
    for subject, relation, target, time in splits[split]:
        for given, answer, asks in ((subject, target, "object"), (target, subject, "subject")):
            found = scores(known, RULES, goal_of(relation, given, asks), at=time, window=window)
            facts = {
                name: (given, relation, name) if asks == "object" else (name, relation, given) for name in "abcdefgh"
            }
            rivals = [found.get(name, 0) for name, fact in facts.items() if (*fact, time) not in known]
            own = found.get(answer, -1)
            ranks.append(1 + sum(rival > own for rival in rivals) + rivals.count(own) / 2)
    row = plp.evaluate(write_folder(tmp_path, **splits), plp.parse_rules(RULES), split=split, window=window).iloc[0]
    ranks = np.array(ranks)
    assert row.tolist() == pytest.approx([np.mean(1 / ranks), *(np.mean(ranks <= k) for k in (1, 3, 10)), len(ranks)])


@pytest.mark.parametrize(
    ("rules", "options", "message"),
    [
        (RULES, {"split": "valid"}, "no valid facts"),
        (RULES, {"ties": "random"}, "--ties"),
        ("0.5 :: other(X, Y) :- p(X, Y).", {}, "none of the rules"),
        ("false :- p(X, Y), q(X, Y).", {}, "none of the rules"),
    ],
)
def test_what_cannot_be_evaluated_is_explained(tmp_path, rules, options, message):
    write_folder(tmp_path, train=[("a", "q", "b", 1)], test=[("a", "p", "b", 2)])
    with pytest.raises(plp.InputError, match=message):
        plp.evaluate(tmp_path, plp.parse_rules(rules), **options)
