"""Learn on a benchmark folder and evaluate: python benchmarks/forecasting.py FOLDER --kind walks|recency"""

import argparse
import resource
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from plp.forecasting.api import evaluate
from plp.learning.recency import learn_recency
from plp.learning.walks import learn_walks
from rewriting.printing import show_rule
from translators.facts.folders import read_splits
from translators.options import ReadOptions

LEARNERS = {"walks": learn_walks, "recency": learn_recency}


@contextmanager
def timed(stage: str) -> Iterator[None]:
    wall, cpu = time.perf_counter(), time.process_time()
    yield
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"{stage}: {time.perf_counter() - wall:.0f} s, {time.process_time() - cpu:.0f} CPU s, peak {peak:.2f} GiB",
        flush=True,
    )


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
