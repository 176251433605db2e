"""Small knowledge bases, and a brute-force solver for conflict graphs that shares no code with plp."""

import itertools
import math
import random
import warnings
from pathlib import Path

import pandas as pd

import plp

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples" / "debugging"
COLUMNS = ["subject", "relation", "object", "begin", "end", "probability"]
ONE_CLUB = "false :- playsfor(X, Y), playsfor(X, Z), Y \\= Z."


def knowledge_base(rules, rows=None, **options):
    facts = None if rows is None else pd.DataFrame(rows, columns=COLUMNS)
    return plp.KnowledgeBase(facts, plp.parse_rules(rules), **options)


def debug(rules, rows=None, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", plp.Notice)
        return knowledge_base(rules, rows).debug(**options)


def names(table):
    """For facts without arguments."""
    return list(table["relation"])


def careers(seed, people, spells, scores=(0.3, 0.5, 0.6, 0.6, 0.75, 0.9, 0.99)):
    """Every spell has a club of its own."""
    rng, clubs = random.Random(seed), itertools.count()
    return [
        (f"p{person}", "playsfor", f"c{next(clubs)}", begin, begin + rng.randint(0, 6), rng.choice(scores))
        for person in range(people)
        for begin in rng.choices(range(2000, 2012), k=rng.randint(*spells))
    ]


def overlap(first, second):
    return first[0] == second[0] and first[2] != second[2] and max(first[3], second[3]) <= min(first[4], second[4])


def enumerate_career(rows, strength=1.0):
    """Under one club at a time: the best world's probability, and each fact's posterior."""
    pairs = [(i, j) for i, j in itertools.combinations(range(len(rows)), 2) if overlap(rows[i], rows[j])]
    best, total, totals = 0.0, 0.0, [0.0] * len(rows)
    for world in itertools.product([True, False], repeat=len(rows)):
        prior = math.prod(row[5] if holds else 1 - row[5] for row, holds in zip(rows, world, strict=True))
        broken = sum(world[i] and world[j] for i, j in pairs)
        weight = prior * (1 - strength) ** broken
        best = max(best, weight * max(strength, 1 - strength) ** (len(pairs) - broken))
        total += weight
        totals = [so_far + weight * holds for so_far, holds in zip(totals, world, strict=True)]
    return best, [so_far / total for so_far in totals]


def tangle(size, edges, seed=0):
    """One conflict graph without any structure, as rules and rows."""
    rng = random.Random(seed)
    rows = [(f"n{node}", "is", "on", None, None, rng.randint(60, 95) / 100) for node in range(size)]
    pairs = {tuple(sorted(rng.sample(range(size), 2))) for _ in range(edges)}
    rows += [(f"n{first}", "excludes", f"n{second}", None, None, 1.0) for first, second in sorted(pairs)]
    return "false :- 'is'(X, on), excludes(X, Y), 'is'(Y, on).", rows
