"""Run plp and ProbLog side by side, check that they agree, and write the figures into docs/performance.md.

python -m benchmarks.performance [--seed N] [--largest FACTS] [--graphs FOLDER]

FOLDER holds yago11k/ and wikidata12k/, each with facts.tsv and amie.txt. Without it, that table stays as it is.
"""

import argparse
import re
import statistics
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import plp
from benchmarks import careers
from benchmarks.problog_peer import problog_rate
from benchmarks.timing import PLP, time_command, time_plp

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs/performance.md"
SIZES = (10_000, 100_000, 1_000_000, 6_300_000)
Row = Sequence[object]


def publish(section: str, header: Row, rows: Iterable[Row]) -> None:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows)]
    print(*lines, "", sep="\n", flush=True)
    marked = re.compile(rf"(<!-- {section} -->\n).*?(<!-- end -->)", re.DOTALL)
    PAGE.write_text(marked.sub(lambda match: match[1] + "\n".join(lines) + "\n" + match[2], PAGE.read_text()))


def query(folder: Path, goal: str, *options: object) -> tuple[float, float, pd.DataFrame]:
    answers = folder / "answers.parquet"
    timing = time_plp(
        "query", folder / "facts.parquet", "-r", folder / "rules.pl", "-q", goal, "--exact", "-o", answers, *options
    )
    return timing.seconds, timing.gigabytes, pd.read_parquet(answers)


def beside_problog(folders: dict[int, Path]) -> None:
    cases = [("livesin", min(100_000, max(folders))), *(("resident", size) for size in folders)]
    rows, curve = [], []
    for relation, size in cases:
        seconds, gigabytes, answers = query(folders[size], f"{relation}(X, Z, B, E)")
        ours, theirs = len(answers) / seconds, problog_rate(folders[size], relation, answers)
        figures = f"{seconds:.1f}", f"{gigabytes:.1f}", f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:,.0f}"
        rows.append([f"`{relation}(X, Z, B, E)`", f"{size:,}", f"{len(answers):,}", *figures])
        curve += [(size, seconds, len(answers) / theirs)] * (relation == "resident")
    publish(
        "problog", ["Goal", "Facts", "Answers", "Seconds", "GB", "plp, a second", "ProbLog, a second", "Ratio"], rows
    )
    draw(*zip(*curve, strict=True))


def draw(sizes: Sequence[int], ours: Sequence[float], theirs: Sequence[float]) -> None:
    figure = Figure(figsize=(6.5, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.loglog(sizes, theirs, "s--", color="#b35900", label="ProbLog, extrapolated from its rate")
    axes.loglog(sizes, ours, "o-", color="#1f5c99", label="plp, the whole process")
    axes.set(xlabel="Facts", ylabel="Seconds", title="All answers to resident(X, Z, B, E)")
    axes.grid(color="#e4e4e4")
    axes.legend()
    figure.savefig(PAGE.with_name("scaling.png"), dpi=110)


def other_work(size: int, folder: Path) -> None:
    rows: list[Row] = []

    def add(work: str, seconds: float, gigabytes: float | None = None) -> None:
        rows.append(
            [work, f"{seconds:.2g}" if seconds < 10 else f"{seconds:.0f}", f"{gigabytes:.1f}" if gigabytes else ""]
        )

    seconds, gigabytes, periods = query(folder, "resident(X, Z)")
    add(f"The timeline of `resident(X, Z)` on {size:,} facts: {len(periods):,} periods", seconds, gigabytes)
    del periods
    add(
        "`resident(X, Z, B, E)` on them with `--memory 2GB`",
        *query(folder, "resident(X, Z, B, E)", "--memory", "2GB")[:2],
    )
    timing = time_plp(
        "debug", folder / "facts.parquet", "-r", folder / "constraints.pl", "-o", folder / "removed.parquet"
    )
    add("`debug` on them, with three constraints", timing.seconds, timing.gigabytes)
    for policy in ("allen", "exact"):
        timing = time_plp("coalesce", folder / "facts.parquet", "--policy", policy, "-o", folder / "merged.parquet")
        add(f"`coalesce --policy {policy}` on them", timing.seconds, timing.gigabytes)
    started = time.perf_counter()
    pd.read_parquet(folder / "facts.parquet").sort_values(["subject", "relation", "object", "begin"]).to_parquet(
        folder / "sorted.parquet"
    )
    add("For comparison, pandas only reads, sorts and writes them", time.perf_counter() - started)
    latencies = one_person_at_a_time(folder)
    add(
        f"One person's `votesin` timeline once they are loaded: the median of {len(latencies)}",
        statistics.median(latencies),
    )
    add("The slowest of those", max(latencies))
    add("The timeline of one subject with 10,000 overlapping facts", overlapping_facts(folder))
    jordan = "query", ROOT / "examples/jordan/facts.csv", "-r", ROOT / "examples/jordan/rules.pl", "-q", "livesin(X, Y)"
    add(
        "The README's first query, as a command: the median of 5",
        statistics.median(time_plp(*jordan).seconds for _ in range(5)),
    )
    publish("other", ["Work", "Seconds", "GB"], rows)


def one_person_at_a_time(folder: Path) -> list[float]:
    kb, latencies = plp.KnowledgeBase(folder / "facts.parquet", folder / "rules.pl"), []
    for person in pd.read_parquet(folder / "facts.parquet").query("relation == 'playsfor'")["subject"].unique()[:50]:
        started = time.perf_counter()
        kb.query(f"votesin({person}, Z)")
        latencies.append(time.perf_counter() - started)
    return latencies


def overlapping_facts(folder: Path) -> float:
    random = np.random.default_rng(0)
    begin = random.integers(0, 100_000, 10_000)
    times = {"begin": begin, "end": begin + random.integers(0, 100_000, len(begin))}
    columns = {
        "subject": "s",
        "relation": "r",
        "object": "o",
        **times,
        "probability": random.uniform(0, 0.001, len(begin)),
    }
    pd.DataFrame(columns).to_csv(folder / "overlapping.csv", index=False)
    return time_plp("query", folder / "overlapping.csv", "-q", "r(s, o)", "--exact").seconds


def real_graphs(graphs: Path, scratch: Path) -> None:
    rows = []
    for graph, goal, *options in (
        ("yago11k", "isMarriedTo(X, Y, B, E)"),
        ("yago11k", "diedIn(X, Y, B, E)"),
        ("wikidata12k", "P17(X, Y)", "--at", "2000", "--depth", "2"),
        ("wikidata12k", "P17(X, Y)", "--at", "2000"),
    ):
        inputs = graphs / graph / "facts.tsv", "-r", graphs / graph / "amie.txt", "-o", scratch / "answers.parquet"
        reading = "--granularity", "year", "--default-probability", 0.9
        timing = time_command([*PLP, "query", *inputs, *reading, "-q", goal, *options])
        if timing.status:
            outcome = f"Exit {timing.status}: `{timing.output.strip().splitlines()[-1].partition(';')[0]}`"
        else:
            answers = pd.read_parquet(scratch / "answers.parquet")
            inexact = answers[answers["method"] != "exact"]
            width = (inexact["upper"] - inexact["lower"]).max()
            outcome = f"{len(answers):,} rows, " + (
                f"all but {len(inexact)} exact; those within {width:.4f}" if len(inexact) else "all exact"
            )
        rows.append(
            [graph, f"`{' '.join([goal, *options])}`", f"{timing.seconds:.1f}", f"{timing.gigabytes:.1f}", outcome]
        )
    publish("graphs", ["Graph", "Goal", "Seconds", "GB", "Result"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--largest", type=int, default=max(SIZES), choices=SIZES)
    parser.add_argument("--graphs", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.graphs:
            real_graphs(arguments.graphs, Path(scratch))
        folders = {size: Path(scratch, str(size)) for size in SIZES if size <= arguments.largest}
        for size, folder in folders.items():
            careers.write(size, folder, arguments.seed)
        beside_problog(folders)
        other_work(arguments.largest, folders[arguments.largest])


if __name__ == "__main__":
    main()
