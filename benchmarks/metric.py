"""plp beside MeTeoR's naive mode: python -m benchmarks.metric FOLDER [CASE...]

FOLDER holds MeTeoR's example programs and facts. Each reasoner runs in a process of its own, and is timed in CPU
seconds from reading the files to having every derived fact, without its imports. Larger inputs are renamed copies.
"""

import argparse
import contextlib
import io
import math
import re
import tempfile
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

Period = tuple[float, float, str]
Model = dict[str, list[Period]]


class Case(NamedTuple):
    facts: str
    rules: str
    copies: int
    rounds: int  # MeTeoR gets no more; where the model is infinite, no number would be enough


class Run(NamedTuple):
    seconds: float
    model: Model
    is_complete: bool


CASES = {
    "lubm-10": Case("lubm-facts.txt", "lubm-10-rules.txt", 12, 100),
    "weather": Case("weather-facts.txt", "weather-rules.txt", 25, 100),
    "lubm-85": Case("lubm-facts.txt", "lubm-85-rules.txt", 2, 10),
    "itemporal": Case("itemporal-facts.txt", "itemporal-rules.txt", 2, 10),
}


def run_plp(facts: Path, rules: Path, rounds: int) -> Run:
    import plp.grounding.metric.recursion
    import plp.knowledge_base

    warnings.simplefilter("ignore")
    started = time.process_time()
    table = plp.KnowledgeBase(facts, rules).query()
    seconds = time.process_time() - started
    model: Model = defaultdict(list)
    times = table["begin"].astype(float).fillna(-math.inf), table["end"].astype(float).fillna(math.inf)
    for atom, begin, end, bounds in zip(table["atom"], *times, table["bounds"], strict=True):
        model[atom.replace("'", "")].append((begin, end, bounds))
    return Run(seconds, dict(model), True)


def run_meteor(facts: Path, rules: Path, rounds: int) -> Run:
    from meteor_reasoner.materialization.coalesce import coalescing_d  # type: ignore[import-untyped]
    from meteor_reasoner.materialization.materialize import materialize  # type: ignore[import-untyped]
    from meteor_reasoner.utils.loader import load_dataset, load_program  # type: ignore[import-untyped]

    started = time.process_time()
    data, program = load_dataset(facts.read_text().split()), load_program(rules.read_text().strip().split("\n"))
    coalescing_d(data)
    with contextlib.redirect_stdout(io.StringIO()):
        is_complete = materialize(data, program, mode="naive", K=rounds)
    seconds = time.process_time() - started
    model = {
        f"{relation}({','.join(term.name for term in entity)})": sorted(
            (float(i.left_value), float(i.right_value), "[("[i.left_open] + "])"[i.right_open]) for i in intervals
        )
        for relation in {rule.head.get_predicate() for rule in program}
        for entity, intervals in data.get(relation, {}).items()
        if intervals
    }
    return Run(seconds, model, is_complete)


def is_within(inner: Period, outer: Period) -> bool:
    begins_inside = (outer[0], outer[2][0] == "(") <= (inner[0], inner[2][0] == "(")
    return begins_inside and (inner[1], inner[2][1] == "]") <= (outer[1], outer[2][1] == "]")


def verdict(ours: Model, theirs: Run) -> str:
    if theirs.is_complete:
        return "equal" if ours == theirs.model else "DIFFERENT"
    periods = [(atom, period) for atom, listed in theirs.model.items() for period in listed]
    missing = sum(not any(is_within(period, own) for own in ours.get(atom, ())) for atom, period in periods)
    return f"{missing} MISSING" if missing else "no fixpoint; all its facts are ours"


def copied(text: str, copies: int) -> str:
    """Each copy has entities of its own."""
    renamed = (re.sub(r"[,)](?=.*@)", rf"x{number}\g<0>", text) for number in range(1, copies))
    return "\n".join([text, *renamed]) + "\n"


def in_own_process(run: Callable[[Path, Path, int], Run], facts: Path, rules: Path, rounds: int) -> Run:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(run, facts, rules, rounds).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--copies", type=int, help="in the place of each case's own number")
    arguments = parser.parse_args()
    for name in arguments.cases:
        case = CASES[name]
        with tempfile.TemporaryDirectory() as scratch:
            facts, rules = Path(scratch, case.facts), arguments.folder / case.rules
            text = copied((arguments.folder / case.facts).read_text().strip(), arguments.copies or case.copies)
            facts.write_text(text)
            ours, theirs = (in_own_process(run, facts, rules, case.rounds) for run in (run_plp, run_meteor))
        print(
            f"{name}: {len(text.split()):,} facts, {sum(map(len, ours.model.values())):,} derived;"
            f" MeTeoR {theirs.seconds:.1f} s, plp {ours.seconds:.2f} s, {theirs.seconds / ours.seconds:.0f} times;"
            f" {verdict(ours.model, theirs)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
