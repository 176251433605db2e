"""Time `plp debug` beside `problog mpe` and pslpython, and score it on injected noise.

python -m benchmarks.debugging football FOLDER    TeCoRe's footballers: noise-0.csv, noise-10.csv and noise-100.csv
python -m benchmarks.debugging files ARGUMENT...  time and peak memory of `plp debug ARGUMENT...`
"""

import argparse
import itertools
import json
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import Timing, time_peer, time_plp

COLUMNS = ["subject", "relation", "object", "begin", "end", "probability"]
CONSTRAINTS = """\
false :- playsFor(X, Y), playsFor(X, Z), Y \\= Z.
false :- hasBirthdate(X, Y)@_, hasBirthdate(X, Z)@_, Y \\= Z.
false :- hasBirthdate(X, _)@[B, _], playsFor(X, _)@[S, _], known(B), known(S), S < B + 16y.
"""
PLAYERS = (2, 4, 8, 16, 100, 1000, None)
ENGINES = ((), ("--backend", "psl"), ("--backend", "psl", "--loss", "squared"))
Pairs = list[tuple[Any, Any]]


def clashing_pairs(facts: pd.DataFrame) -> Pairs:
    """The constraints, grounded for the peers, and not on their clock."""

    def clash(one: Any, other: Any) -> bool:
        if one.relation != other.relation:
            born, spell = (one, other) if one.relation == "hasBirthdate" else (other, one)
            return bool(spell.begin < born.begin + 16)
        at_once = one.relation == "hasBirthdate" or max(one.begin, other.begin) <= min(one.end, other.end)
        return bool(at_once and one.object != other.object)

    careers = (list(career.itertuples()) for _, career in facts.groupby("subject"))
    return [(a.Index, b.Index) for career in careers for a, b in itertools.combinations(career, 2) if clash(a, b)]


def run_pslpython(model: dict[str, Any], limit: float) -> tuple[Timing, dict[str, float]] | None:
    """Also the truth value of each target `Holds(F)`. `model` is a configuration of PSL's runtime."""
    options = {"runtime.log.level": "OFF", "runtime.inference.output.results": False, **model.get("options", {})}
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "model.json")).write_text(json.dumps(model | {"options": options}))
        done = time_peer([sys.executable, "-m", "pslpython.runtime", path], limit)
    if done is None:
        return None
    atoms = json.JSONDecoder().raw_decode(done.output, done.output.index("{"))[0]["atoms"]
    return done, {atom["arguments"][0]: atom["value"] for atom in atoms if atom["predicate"].lower() == "holds"}


def time_pslpython(facts: pd.DataFrame, pairs: Pairs, limit: float) -> str | None:
    """Up to a constant, these two rules are the squared loss that `--backend psl` gives a fact."""
    rules = ["1: Score(F) -> Holds(F) ^2", "1: Holds(F) -> Score(F) ^2", "Clash(F, G) & Holds(F) -> !Holds(G) ."]
    predicates = {
        "Score/1": {"observations": [[str(fact), str(score)] for fact, score in facts["probability"].items()]},
        "Clash/2": {"observations": [list(map(str, pair)) for pair in pairs]},
        "Holds/1": {"targets": [[str(fact)] for fact in facts.index]},
    }
    done = run_pslpython({"rules": rules, "predicates": predicates}, limit)
    return done and str(done[0])


def time_problog(facts: pd.DataFrame, pairs: Pairs, scratch: Path, limit: float, best: float) -> str | None:
    lines = [f"{score}::f{fact}." for fact, score in facts["probability"].items()]
    lines += [f"broken :- f{first}, f{second}." for first, second in pairs]
    (path := scratch / "ground.pl").write_text("\n".join([*lines, "evidence(broken, false).", ""]))
    # Its MaxSAT solver leaves a file in the working folder.
    if (done := time_peer([sys.executable, "-m", "problog", "mpe", "--full", path], limit, scratch)) is None:
        return None
    holds = facts["probability"] >= 0.5
    for negated, fact in re.findall(r"^(\\\+)?f(\d+)$", done.output, re.MULTILINE):
        holds[int(fact)] = not negated
    found = np.log(facts["probability"].where(holds, 1 - facts["probability"])).sum()
    return f"{done}, {'as probable' if abs(found - best) < 1e-5 else f'log probability {found:.6f}, not {best:.6f}'}"


def debug(facts: Path, scratch: Path, *options: str) -> tuple[Timing, pd.DataFrame]:
    (rules := scratch / "constraints.pl").write_text(CONSTRAINTS)
    done = time_plp("debug", facts, "-r", rules, "-o", scratch / "removed.csv", *options)
    return done, pd.read_csv(scratch / "removed.csv")


def compare_times(folder: Path, scratch: Path, limit: float) -> None:
    every, finishes = pd.read_csv(folder / "noise-100.csv", names=COLUMNS), True
    for players in PLAYERS:
        facts = every[every["subject"].isin(every["subject"].unique()[:players])]
        facts.to_csv(path := scratch / "facts.csv", index=False)
        pairs, (ours, _) = clashing_pairs(facts), debug(path, scratch)
        best = float(re.findall(r"most probable one\D*?(-[\d,]+\.\d+)", ours.output)[0].replace(",", ""))
        problog = time_problog(facts, pairs, scratch, limit, best) if finishes else None
        finishes = problog is not None
        print(
            f"{len(facts):,} facts, {len(pairs):,} conflicts | plp {ours} | problog mpe {problog or 'too slow'}"
            f" | plp squared PSL {debug(path, scratch, '--backend', 'psl', '--loss', 'squared')[0]}"
            f" | pslpython {time_pslpython(facts, pairs, limit) or 'too slow'}",
            flush=True,
        )


def score_removals(folder: Path, scratch: Path) -> None:
    """The injected facts are those that the clean file lacks."""

    def claims(table: pd.DataFrame) -> Counter[tuple[object, ...]]:
        return Counter(table[COLUMNS].itertuples(index=False, name=None))

    clean = claims(pd.read_csv(folder / "noise-0.csv", names=COLUMNS))
    for noise, options in itertools.product((10, 100), ENGINES):
        path = folder / f"noise-{noise}.csv"
        wrong, removed = claims(pd.read_csv(path, names=COLUMNS)) - clean, claims(debug(path, scratch, *options)[1])
        hits = (wrong & removed).total()
        print(
            f"{noise}% noise, {' '.join(options) or 'exact'}: {wrong.total():,} injected, {removed.total():,} removed,"
            f" precision {hits / removed.total():.3f}, recall {hits / wrong.total():.3f},"
            f" F1 {2 * hits / (removed.total() + wrong.total()):.3f}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    modes = parser.add_subparsers(dest="mode", required=True)
    football = modes.add_parser("football")
    football.add_argument("folder", type=Path)
    football.add_argument("--limit", type=float, default=60, help="seconds for a peer")
    modes.add_parser("files").add_argument("arguments", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.mode == "football":
            compare_times(options.folder, Path(scratch), options.limit)
            score_removals(options.folder, Path(scratch))
        else:
            done = time_plp("debug", *options.arguments, "-o", Path(scratch, "removed.csv"))
            print(f"{done.output}{done}")


if __name__ == "__main__":
    main()
