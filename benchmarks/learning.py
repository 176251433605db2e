"""The learners on outside data and at scale.

python -m benchmarks.learning amie FOLDER AMIE_OUTPUT    compare --ignore-time with AMIE's figures
python -m benchmarks.learning noise NOISY CLEAN          learn constraints from NOISY, debug it, score against CLEAN
python -m benchmarks.learning scale [--people N]         time the learners on synthetic careers
"""

import argparse
import warnings
from typing import Any

import numpy as np
import pandas as pd

import plp
from benchmarks.timing import timed
from coalesce.facts import COLUMNS
from translators.options import ReadOptions
from translators.reading import read


def compare_with_amie(folder: str, amie: str) -> None:
    def figures(program: Any) -> list[tuple[object, ...]]:
        counts = ("body_support", "support", "pca_body_support")
        return sorted((rule.heads[0].atom.relation, *(rule.notes.get(n, -1) for n in counts)) for rule in program.rules)

    kb = plp.KnowledgeBase(folder)
    with timed("mining"):
        ours = figures(kb.learn(kind="horn", ignore_time=True))
    theirs = figures(read([amie], ReadOptions(), rules=True).program)
    print(f"{len(ours)} rules against AMIE's {len(theirs)}; {sum(rule in theirs for rule in ours)} have equal figures")


def find_noise(noisy: str, clean: str) -> None:
    def rows(frame: pd.DataFrame) -> set[tuple[str, ...]]:
        return set(frame[list(COLUMNS)].astype(str).itertuples(index=False, name=None))

    with timed("learning"):
        constraints = plp.KnowledgeBase(noisy).learn(kind="constraints")
    with timed("debugging"):
        removed = rows(plp.KnowledgeBase(noisy, rules=constraints).debug().removed)
    everything, true = (rows(read([path], ReadOptions()).tables[0].to_arrow().to_pandas()) for path in (noisy, clean))
    wrong = everything - true
    hits = len(removed & wrong)
    print(
        f"{len(constraints.rules)} constraints removed {len(removed):,} of {len(everything):,} facts;"
        f" {len(wrong):,} are wrong:"
        f" precision {hits / max(len(removed), 1):.3f}, recall {hits / max(len(wrong), 1):.3f},"
        f" F1 {2 * hits / max(len(removed) + len(wrong), 1):.3f}"
    )


def careers(people: int) -> pd.DataFrame:
    """About six facts a person. A few cities are very large, which is what makes joins explode."""
    random = np.random.default_rng(0)
    teams = people // 50
    city = np.minimum(random.zipf(1.5, teams), teams // 10)
    born = random.integers(1900, 2000, people)
    person = np.repeat(np.arange(people), 3)
    team = random.integers(teams, size=len(person))
    begin = born[person] + 20 + 4 * np.tile(np.arange(3), people)
    end = begin + random.integers(4, size=len(person))
    moved = random.random(len(person)) < 0.6
    spouses = random.permutation(people)[: people // 8 * 2].reshape(-1, 2)
    spouses = np.concatenate([spouses, spouses[:, ::-1]])

    def facts(subjects: Any, relation: str, objects: Any, begins: Any, ends: Any) -> pd.DataFrame:
        return pd.DataFrame(dict(zip(COLUMNS, (subjects, relation, objects, begins, ends), strict=False)))

    cities = people + teams
    wedding = born[spouses].max(axis=1) + 25
    return pd.concat(
        [
            facts(np.arange(people), "bornin", cities + random.choice(city, people), born, born),
            facts(person, "playsfor", people + team, begin, end),
            facts(people + np.arange(teams), "locatedin", cities + city, 1900, 2050),
            facts(person[moved], "livesin", cities + city[team[moved]], begin[moved], end[moved]),
            facts(spouses[:, 0], "marriedto", spouses[:, 1], wedding, wedding + 30),
        ]
    )


def time_learners(people: int) -> None:
    facts = careers(people)
    print(f"{len(facts):,} facts")
    kb = plp.KnowledgeBase(facts)
    for kind in ("constraints", "horn"):
        with timed(kind):
            rules = kb.learn(kind=kind)
            print(f"{len(rules.rules)} rules", end="; ")
    with timed("scoring the Horn rules"):
        kb.learn(score=rules)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("task", choices=["amie", "noise", "scale"])
    parser.add_argument("files", nargs="*")
    parser.add_argument("--people", type=int, default=330_000)
    options = parser.parse_args()
    if len(options.files) != (0 if options.task == "scale" else 2):
        parser.error("amie and noise take two paths, and scale takes none")
    warnings.simplefilter("ignore", plp.Notice)
    if options.task == "scale":
        time_learners(options.people)
    else:
        {"amie": compare_with_amie, "noise": find_noise}[options.task](*options.files)


if __name__ == "__main__":
    main()
