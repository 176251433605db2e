"""Rules from temporal random walks, after TLogic (Liu et al., 2022)."""

from collections.abc import Iterable, Sequence

import numpy as np

from coalesce.arrays import Ints, distinct, run_starts, sort_order
from coalesce.errors import InputError
from coalesce.facts import FactTable
from plp.arguments import check_choice
from plp.forecasting.compiled import in_parallel
from plp.forecasting.history import Edges
from plp.forecasting.writing import (
    LEAST_BODY_SUPPORT,
    LEAST_CONFIDENCE,
    SIDES,
    dated_edges,
    edge_atom,
    next_tick_rule,
)
from plp.learning.walks.sampling import BODY, HEAD, LENGTH, LONGEST, SAME, Graph, count_support, sample_walks
from plp.progress import progress
from rewriting.model import Rule, Var

_WALKS_AT_ONCE = 10_000
_RULES_AT_ONCE = 500


def learn_walks(
    train: FactTable,
    valid: FactTable | None = None,
    *,
    seed: int = 0,
    lengths: Sequence[int] | str = (1, 2, 3),
    walks: int = 200,
    distribution: str = "exponential",
    min_confidence: float = LEAST_CONFIDENCE,
    min_support: int = 1,
) -> list[Rule]:
    """Rules for both sides of every relation, the most confident first. Nothing is tuned, so `valid` is not read.

    `walks` are tried for each relation, side and length.
    """
    check_choice("distribution", distribution, ("exponential", "uniform"))
    lengths = _checked(lengths)
    graph = Graph.of(_without_repeats(dated_edges(train)))
    rules = _walk(graph, lengths, walks, distribution == "exponential", seed)
    body_support, support = _count(graph, rules, seed).T
    confidence = support / np.maximum(body_support, 1)
    kept = np.flatnonzero(
        (confidence >= min_confidence) & (support >= min_support) & (body_support >= LEAST_BODY_SUPPORT)
    )
    if not len(kept):
        raise InputError(
            f"too little to learn from: no walk gave a rule with a confidence of {min_confidence}"
            f" and a support of {min_support} or more"
        )
    kept = kept[np.lexsort((-body_support[kept], -confidence[kept], rules[kept, HEAD]))]
    columns = (column[kept].tolist() for column in (rules, confidence, body_support, support))
    return [_as_rule(train, *row) for row in zip(*columns, strict=True)]


def _checked(lengths: Sequence[int] | int | str) -> list[int]:
    given = lengths.split(",") if isinstance(lengths, str) else lengths if isinstance(lengths, Iterable) else [lengths]
    listed = [str(length).strip() for length in given]
    if not listed or not set(listed) <= set(map(str, range(1, LONGEST + 1))):
        raise InputError(f"--lengths takes some of 1, 2 and 3, not {','.join(listed) or 'none'}")
    return sorted(set(map(int, listed)))


def _without_repeats(edges: Edges) -> Edges:
    """Distinct edges, the second half still mirroring the first."""
    half = len(edges.time) // 2
    order = sort_order(*(column[:half] for column in edges[:4]))
    kept = order[run_starts(*(column[order] for column in edges[:4]))]
    return edges.take(np.concatenate([kept, kept + half]))


def _walk(graph: Graph, lengths: list[int], walks: int, exponential: bool, seed: int) -> Ints:
    heads = distinct(graph.edges.relation).tolist()
    tasks = [(head, length, done) for head in heads for length in lengths for done in range(0, walks, _WALKS_AT_ONCE)]
    with progress("Walking", len(tasks)) as advance:

        def sample(task: tuple[int, int, int]) -> Ints:
            head, length, done = task
            random = np.random.default_rng([seed, *task])
            rules = sample_walks(graph, head, length, min(walks - done, _WALKS_AT_ONCE), exponential, random)
            advance(1)
            return rules

        return np.unique(np.concatenate(in_parallel(sample, tasks)), axis=0)


def _count(graph: Graph, rules: Ints, seed: int) -> Ints:
    with progress("Estimating confidences", len(rules)) as advance:

        def count(start: int) -> Ints:
            counts = count_support(graph, rules[start : start + _RULES_AT_ONCE], np.random.default_rng([seed, start]))
            advance(len(counts))
            return counts

        return np.concatenate(in_parallel(count, range(0, max(len(rules), 1), _RULES_AT_ONCE)))


def _as_rule(facts: FactTable, row: list[int], confidence: float, body_support: int, support: int) -> Rule:
    length = row[LENGTH]
    path = [Var(f"X{position}") for position in row[SAME : SAME + length + 1]]
    body = [edge_atom(facts.relations, row[BODY + step], path[step], path[step + 1]) for step in range(length)]
    head = edge_atom(facts.relations, row[HEAD], path[0], path[-1])
    notes: dict[str, int | float | str] = {"kind": "walk", "asks": SIDES[row[HEAD] & 1]}
    notes |= {"body_support": body_support, "support": support}
    return next_tick_rule(round(confidence, 6), head, body, facts.timeline, notes, ordered=True)
