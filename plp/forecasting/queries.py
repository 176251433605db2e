"""Queries, and what a source of matches gives for them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from coalesce.arrays import Floats, Ints, run_starts, sort_order
from plp.forecasting.history import Edges
from rewriting.model import Rule


class Queries(NamedTuple):
    """Which entity will each known one have its relation to, at one time? Only facts in `[since, time)` may tell."""

    known: Ints
    relation: Ints  # directed codes
    since: int
    time: int


class Matches(NamedTuple):
    """Scores from 0 to 1. Those of one query and candidate combine by noisy-or."""

    query: Ints  # positions in the Queries
    candidate: Ints
    score: Floats


class Reason(NamedTuple):
    """A rule that fired, and the rows of the facts that fired it."""

    rule: Rule
    rows: Sequence[int]


class Source(Protocol):
    """Applies the rules of some shape. It is called from several threads at once."""

    def matches(self, queries: Queries) -> Matches: ...

    def reasons(self, query: Queries, candidates: Sequence[int], limit: int) -> list[list[Reason]]:
        """For a single query, the best reasons for each of these candidates, the best first."""


class Answered(NamedTuple):
    """The distinct queries that some edges answer, in order of time."""

    time: Ints
    known: Ints
    relation: Ints
    first_answer: Ints
    answer: Ints

    @staticmethod
    def by(edges: Edges) -> "Answered":
        known, relation, answer, time, _ = edges.take(sort_order(edges.time, *edges[:3]))
        starts = np.flatnonzero(run_starts(time, known, relation))
        return Answered(time[starts], known[starts], relation[starts], np.append(starts, len(time)), answer)

    def spans(self, most: int) -> list[tuple[int, int]]:
        """Ranges of at most so many queries, each at a single time."""
        bounds = [*np.flatnonzero(run_starts(self.time)).tolist(), len(self.time)]
        return [(start, min(start + most, end)) for begin, end in pairwise(bounds) for start in range(begin, end, most)]
