"""The facts: copies of the witnesses, each with new entities and times, and random facts among their entities."""

import random
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Bools, Ints
from coalesce.errors import InputError
from coalesce.facts import FactTable
from plp.generation.programs.model import ACTIVE, AMOUNT, BLOCKED, Rule
from plp.generation.programs.witnesses import Fact, witness

_RANDOM_SHARE = 0.25
_SLACK = 2  # the most ticks by which a fact outlasts its witness, at either end
_LATEST_START = 1000


def draw_facts(rules: Sequence[Rule], count: int | None, uncertain: float, seed: int) -> FactTable:
    shaping, rng = random.Random(seed), np.random.default_rng(seed)
    witnesses = [witness(needs, shaping) for rule in rules for needs in rule.branches]
    least = sum(map(len, witnesses))
    if count is not None and count < least:
        raise InputError(f"--facts: this program takes {least:,} or more to make every rule fire, not {count:,}")
    count = round(least / (1 - _RANDOM_SHARE)) if count is None else count
    names = sorted({fact.relation for facts in witnesses for fact in facts})
    rows, owner = _copies(witnesses, names, max(least, int(count * (1 - _RANDOM_SHARE))), rng)
    rows = np.vstack([rows, _random_rows(rows, owner, names, count - len(rows), rng)])
    return _table(rows[rng.permutation(count)], names, uncertain, rng)


def _is(relation: Ints, names: list[str], *wanted: str) -> Bools:
    return np.isin(names, wanted)[relation]


def _copies(witnesses: list[list[Fact]], names: list[str], most: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Whole witnesses in turn, up to `most` facts. Gives rows like `Fact`, and the copy that each belongs to."""
    codes = {name: code for code, name in enumerate(names)}
    template = np.array([(codes[fact.relation], *fact[1:]) for facts in witnesses for fact in facts], np.int64)
    sizes = np.tile([len(facts) for facts in witnesses], most // len(template) + 1)
    sizes = sizes[sizes.cumsum() <= most]
    rows, starts = template[np.arange(sizes.sum()) % len(template)], sizes.cumsum() - sizes
    owner = np.repeat(np.arange(len(sizes)), sizes)

    entities = np.maximum.reduceat(rows[:, 1:3].max(axis=1), starts) + 1
    rows[:, 1:3] += (entities.cumsum() - entities)[owner, None]
    rows[:, 3] -= rng.integers(0, _SLACK + 1, len(rows)) * ~_is(rows[:, 0], names, BLOCKED.name)
    rows[:, 4] += rng.integers(0, _SLACK + 1, len(rows))
    delay = rng.integers(0, min(len(sizes), _LATEST_START), len(sizes)) - np.minimum.reduceat(rows[:, 3], starts)
    rows[:, 3:] += delay[owner, None]
    return rows, owner


def _random_rows(rows: Ints, owner: Ints, names: list[str], count: int, rng: np.random.Generator) -> Ints:
    """Each stays within a copy, so that the work of a reasoner grows in step with the facts."""
    edges = np.flatnonzero(~_is(rows[:, 0], names, AMOUNT.name, ACTIVE.name, BLOCKED.name))
    near = rng.choice(edges, count)
    first, stop = (np.searchsorted(owner[edges], owner[near], side) for side in ("left", "right"))
    other = edges[rng.integers(first, stop)]
    begin = rng.integers(rows[near, 3], rows[near, 4] + 2 * _SLACK + 1)
    relation, target = rows[rng.choice(edges, count), 0], rows[other, rng.choice([1, 2, 2, 2], count)]
    return np.column_stack([relation, rows[near, 1], target, begin, begin + rng.integers(0, 3 * _SLACK, count)])


def _table(rows: Ints, names: list[str], uncertain: float, rng: np.random.Generator) -> FactTable:
    relation, subject, target, begin, end = rows.T
    subjects, objects = (
        pc.binary_join_element_wise("n", pa.array(column).cast(pa.string()), "") for column in (subject, target)
    )
    amounts = pa.array(rng.integers(1, 10, len(rows))).cast(pa.string())
    objects = pc.if_else(pa.array(_is(relation, names, AMOUNT.name)), amounts, objects)
    probability = np.ones(len(rows))
    doubted = rng.permutation(len(rows))[: round(uncertain * len(rows))]
    probability[doubted] = rng.integers(50, 100, len(doubted)) / 100
    return FactTable.from_names(subjects, pa.array(names).take(relation), objects, begin, end, probability)
