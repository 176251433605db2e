"""A scikit-learn classifier as the predicate attack(Device, Account, Hour): python examples/taco/fraud.py"""

from pathlib import Path

import pandas as pd
from sklearn.linear_model import LogisticRegression

import plp

HERE = Path(__file__).parent
FAILED_LOGINS = {"phone1": 0, "laptop2": 1, "tablet3": 1, "box9": 7}

# Made-up past accesses: failed logins of the device, whether it was night, and whether it was an attack.
past = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (2, 0, 0), (4, 0, 0), (3, 1, 1), (5, 0, 1), (6, 1, 1), (8, 1, 1)]
examples = pd.DataFrame(past, columns=["failed", "night", "attack"])
classifier = LogisticRegression().fit(examples[["failed", "night"]], examples["attack"])


def attack(batch):
    """Columns 0, 1 and 2 hold the arguments. It returns a probability for each row."""
    features = pd.DataFrame({"failed": batch[0].map(FAILED_LOGINS), "night": batch[2] % 24 < 6})
    return classifier.predict_proba(features)[:, 1]


kb = plp.KnowledgeBase(HERE / "accesses.csv", HERE / "fraud.pl", models={"attack": attack})
frauds = kb.query("status(Device, fraud)", sometime=(480, 520))
print(frauds[["Device", "probability"]].round(2).to_string(index=False))
