import numpy as np
import pytest

import plp
from plp import models

RULES = """
    0.5 :: login(d1, ann)@[2024-03-01, 2024-03-01].
    login(d1, bob)@[2024-03-02, 2024-03-02].
    login(d2, ann)@[2024-03-09, 2024-03-09].
    login(d3, ann)@[2024-03-09, 2024-03-09].
    trusted(d3).
    alarm(D)@[T, T] :- attack(D, A, T), login(D, A)@[T, T], D \\= d3.
    locked(A)@[T, T + 1d] :- login(D, A)@[T, T], attack(D, A, T).
    calm(D) :- login(D, A)@[T, T], \\+ attack(D, A, T).
"""


class Recorder:
    def __init__(self, score=0.8):
        self.batches, self.score = [], score

    def __call__(self, batch):
        self.batches.append(batch.to_numpy().tolist())
        return np.full(len(batch), self.score)


def base(model, rules=RULES):
    return plp.KnowledgeBase(rules=plp.parse_rules(rules), models={"attack": model})


def test_the_model_gets_one_batch_of_just_the_bindings_that_the_goal_needs():
    kb = base(model := Recorder())
    assert kb.query("alarm(d1)", sometime=(2024, 2024))["probability"].tolist() == pytest.approx([1 - 0.6 * 0.2])
    assert model.batches == [[["d1", "ann", "2024-03-01"], ["d1", "bob", "2024-03-02"]]]
    kb.query("alarm(D)")
    assert model.batches[1:] == [[["d2", "ann", "2024-03-09"]]]


def test_a_time_option_spares_the_model_the_events_outside_it():
    base(model := Recorder()).query("locked(A)", at="2024-03-03")
    assert model.batches == [[["d1", "bob", "2024-03-02"]]]


def test_a_score_is_one_fact_however_many_rules_use_it():
    kb = base(Recorder())
    assert kb.query("alarm(d2), locked(ann)", at="2024-03-09")["probability"].tolist() == pytest.approx([0.8])
    assert kb.query("alarm(d2), calm(d2)", at="2024-03-09")["probability"].tolist() == [0]
    assert kb.query("calm(d2)", evidence="locked(ann) at 2024-03-10")["probability"].tolist() == pytest.approx(
        [0.16 / 0.96]
    )


def test_large_demands_come_in_batches(monkeypatch):
    monkeypatch.setattr(models, "_BATCH_ROWS", 3)
    assert len(base(model := Recorder(0)).query("locked(A)")) == 0
    assert list(map(len, model.batches)) == [3, 1]


def failing(batch):
    if (batch[1] == "bob").any():
        raise KeyError("no features")
    return np.zeros(len(batch))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (failing, r"on attack\(d1, bob, '2024-03-02'\), the model of attack/3 raised KeyError: 'no features'"),
        (lambda batch: np.where(batch[0] == "d2", 1.5, 0), r"on attack\(d2, ann, .* returned 1.5, which is outside"),
        (lambda batch: [None] * len(batch), r"on attack\(d1, ann, .* returned nan"),
        (lambda batch: np.zeros((len(batch), 2)), r"and 3 more, the model of attack/3 returned the shape \(4, 2\)"),
        (lambda batch: ["high"] * len(batch), "returned something other than numbers"),
    ],
)
def test_a_failing_model_is_named_with_its_input(model, message):
    kb = base(model)
    with pytest.raises(plp.InputError, match=message):
        kb.query("locked(A)")
    assert len(kb.query("trusted(D)")) == 1


@pytest.mark.filterwarnings("ignore:unknown entity")
def test_a_goal_passes_times_to_a_model_as_a_rule_does():
    facts = "login(d1, ann)@[2024-03-01, 2024-03-01]."
    base(model := Recorder(), facts).query("login(D, A)@[T, T], attack(D, A, T)")
    base(model).query("attack(d9, eve, 2024-05-05)")
    assert model.batches == [[["d1", "ann", "2024-03-01"]], [["d9", "eve", "2024-05-05"]]]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("p(a). h(X) :- p(X), attack(X, Y).", "unsafe variable Y"),
        ("p(a). attack(a, b). h(X) :- p(X), attack(X, X).", "has a model, so it cannot have facts"),
        ("p(a). h(X) :- p(X), attack(X, X) at 3.", "no time of its own"),
    ],
)
def test_misuse(rules, message):
    with pytest.raises(plp.InputError, match=message):
        base(Recorder(), rules).query("h(X)")


def test_explaining_shows_the_score_and_exporting_does_not_drop_it():
    kb = base(Recorder())
    assert "attack(d2, ann" in str(kb.explain("alarm(d2)", at="2024-03-09"))
    with pytest.raises(plp.InputError, match="attack"):
        kb.export(query="alarm(D)")


def test_a_series_in_another_order_is_matched_by_its_index():
    models = {"good": lambda batch: batch[0].map({"a": 0.1, "b": 0.9}).iloc[::-1]}
    kb = plp.KnowledgeBase(rules=plp.parse_rules("p(a). p(b). h(X) :- p(X), good(X)."), models=models)
    assert kb.query("h(X)")["probability"].tolist() == [0.1, 0.9]
