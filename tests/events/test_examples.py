"""The four rules of the paper's Example 3, against probabilities worked out from the facts."""

from pathlib import Path

import pytest

import plp

TACO = Path(__file__).parents[2] / "examples" / "taco"
FILM_FOR_CEM = 1 - (1 - 0.9 * 0.8) * (1 - 0.6 * 0.5 * 0.8)
OUTBREAK = 0.7 * 0.9


def probabilities(table):
    return {row[:-4]: row[-4] for row in table.itertuples(index=False, name=None)}


@pytest.mark.parametrize("parts", [None, 3])
def test_films_barbecues_and_vaccines(parts, runner):
    kb = plp.KnowledgeBase(TACO / "events.csv", TACO / "rules.pl")
    assert probabilities(kb.query("recommend(I, U)", sometime=(2024, 2024), parts=parts)) == pytest.approx(
        {("tidewater", "cem"): FILM_FOR_CEM, ("tidewater", "dia"): 0.6 * 0.8, ("brisket", "cem"): 0.8 * 0.7}
    )
    assert probabilities(kb.query("offer(mmr, P)", at="2024-04-12", parts=parts)) == pytest.approx(
        {("ann",): OUTBREAK, ("ben",): OUTBREAK, ("cem",): OUTBREAK, ("dia",): OUTBREAK * 0.9}
    )


@pytest.mark.parametrize("parts", [None, 3])
def test_fraud(parts, runner):
    asked = []

    def attack(batch):
        asked.extend(zip(batch[0], batch[1], strict=True))
        return batch[0].map({"box9": 0.9, "tablet3": 0.1})

    kb = plp.KnowledgeBase(TACO / "accesses.csv", TACO / "fraud.pl", models={"attack": attack})
    table = kb.query("status(D, fraud)", sometime=(480, 520), parts=parts)
    assert probabilities(table) == pytest.approx({("box9",): 0.81, ("tablet3",): 0.01})
    assert sorted(asked) == [(device, account) for device in ("box9", "tablet3") for account in ("ann", "ben")]
