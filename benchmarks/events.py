"""Event rules at scale, and the two searches for them.

python -m benchmarks.events predict [--events N ...] [--parts N] [--without-buckets]
python -m benchmarks.events learn FOLDER [--min-support N] [--min-confidence P] [--max-atoms N] [--rounds N] ...
"""

import argparse
import math
import random
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import plp
from benchmarks.timing import timed
from plp.grounding import windows

PEOPLE, RELATIONS, HEADS, RULES, EVENTS_A_TICK, FRIENDS = 1000, 20, 10, 100, 500, 2


def generated_events(count: int) -> pd.DataFrame:
    """More events make a longer history of the same people, so a join without windows would grow quadratically."""
    chance = np.random.default_rng(0)
    people, friendships = np.array([f"p{number}" for number in range(PEOPLE)]), PEOPLE * FRIENDS
    labels = np.array([*(f"r{number}" for number in range(RELATIONS)), "friend"])
    ticks = chance.integers(count // EVENTS_A_TICK, size=count)
    return pd.DataFrame(
        {
            "subject": people[chance.integers(PEOPLE, size=count + friendships)],
            "relation": labels[np.append(chance.integers(RELATIONS, size=count), [RELATIONS] * friendships)],
            "object": people[chance.integers(PEOPLE, size=count + friendships)],
            "begin": np.append(ticks, [0] * friendships),
            "end": np.append(ticks, [count // EVENTS_A_TICK] * friendships),
            "probability": chance.uniform(0.5, 1, count + friendships).round(3),
        }
    )


def generated_rules() -> str:
    """Chains of two and of three events, and the film rule's shape with a friendship at the end."""
    chance = random.Random(0)
    lines = []
    for number in range(RULES):
        first, second, third = (f"r{chance.randrange(RELATIONS)}" for _ in range(3))
        body = f"{first}(X, Y)@[T, T], {second}(Y, Z)@[W, W], within(W, T, {chance.randint(7, 14)})"
        more = ["U = Z", f"{third}(Z, U) at [W, W + {chance.randint(7, 14)}]", "friend(Z, U) at W"][number % 3]
        lines.append(f"{chance.randint(50, 95) / 100} :: h{number % HEADS}(X, U)@[T, T + 60] :- {body}, {more}.")
    return "\n".join(lines)


def predict(options: argparse.Namespace) -> None:
    if options.without_buckets:
        windows.FEWEST_ROWS = math.inf  # type: ignore[assignment]
    seconds: list[float] = []
    for count in options.events:
        with tempfile.TemporaryDirectory() as scratch:
            generated_events(count).to_csv(path := Path(scratch, "events.csv"), index=False)
            answers = exact = 0
            with timed(f"{RULES} rules on {count:,} events, read from CSV", seconds):
                kb = plp.KnowledgeBase(path, plp.parse_rules(generated_rules()))
                for head in range(HEADS):
                    table = kb.query(f"h{head}(X, U)", sometime=(0, count // EVENTS_A_TICK), parts=options.parts)
                    answers, exact = answers + len(table), exact + int((table["method"] == "exact").sum())
            print(f"{answers:,} answers, {exact:,} exact")
    print(
        f"{options.events[-1] / options.events[0]:g} times the events took {seconds[-1] / seconds[0]:.1f} times as long"
    )


def learn(options: argparse.Namespace) -> None:
    names = ("max_nodes", "max_atoms", "min_support", "min_confidence", "max_window")
    thresholds = {name: getattr(options, name) for name in names}
    kb = plp.KnowledgeBase(options.folder)
    kb.learn(kind="events", max_atoms=2, rounds=1, samples=1)  # compiles the kernels
    searches = {
        "creator": {"rounds": options.rounds, "samples": options.samples, "seed": options.seed},
        "levelwise": {},
    }
    found, seconds = {}, []  # type: ignore[var-annotated]
    for search, own in searches.items():
        with timed(search, seconds):
            found[search] = kb.learn(kind="events", search=search, **thresholds, **own)
        with timed(f"evaluate {len(found[search].rules):,} rules"):
            print(plp.evaluate(options.folder, found[search]).round(4).to_string(index=False))
    created, every = (set(program.rules) for program in found.values())
    print(
        f"coverage {len(created & every) / len(every):.2%}, {len(created - every)} rules beyond the level-wise search"
    )
    print(f"the level-wise search took {seconds[1] / seconds[0]:.1f} times as long")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("predict")
    command.set_defaults(run=predict)
    command.add_argument("--events", type=int, nargs="+", default=[500_000, 5_000_000])
    command.add_argument("--parts", type=int)
    command.add_argument("--without-buckets", action="store_true")
    command = commands.add_parser("learn")
    command.set_defaults(run=learn)
    command.add_argument("folder")
    command.add_argument("--min-confidence", type=float, default=0.8)
    defaults = {"max-nodes": 3, "max-atoms": 2, "min-support": 100, "max-window": 20, "seed": 0}
    for name, default in {**defaults, "rounds": None, "samples": None}.items():
        command.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    options.run(options)


if __name__ == "__main__":
    main()
