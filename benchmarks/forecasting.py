"""Learn on a benchmark folder and evaluate: python -m benchmarks.forecasting FOLDER --kind walks|recency"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.timing import timed
from plp.forecasting.api import evaluate
from plp.learning.recency import learn_recency
from plp.learning.walks import learn_walks
from rewriting.printing import show_rule
from translators.facts.folders import read_splits
from translators.options import ReadOptions

LEARNERS = {"walks": learn_walks, "recency": learn_recency}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--kind", choices=LEARNERS, required=True)
    parser.add_argument("--split", choices=["test", "valid"], default="test")
    parser.add_argument("--ties", nargs="+", choices=["average", "best", "worst"], default=["average"])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="where to leave the rules")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        path = options.keep or Path(scratch, "rules.pl")
        with timed("learn"):
            splits = read_splits(options.folder, ReadOptions())
            rules = LEARNERS[options.kind](splits.train, splits.valid, seed=options.seed)
            path.write_text("".join(show_rule(rule, with_notes=True) + "\n" for rule in rules), encoding="utf-8")
        print(f"{len(rules):,} rules")
        for ties in options.ties:
            with timed(f"evaluate on {options.split} with {ties} ties"):
                print(evaluate(options.folder, path, ties=ties, split=options.split).round(4).to_string(index=False))


if __name__ == "__main__":
    main()
