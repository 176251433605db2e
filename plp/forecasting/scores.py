"""From matches to one score for each entity, and from scores to ranks."""

from collections.abc import Sequence

import numpy as np

from coalesce.arrays import Bools, Floats, Ints, sort_order
from plp.forecasting.history import Edges, in_view
from plp.forecasting.queries import Queries, Source

# The place of an answer among those it ties with, from first to last.
TIES = {"average": 0.5, "best": 0.0, "worst": 1.0}
_SUREST = 1 - 2.0**-53


class Scorer:
    def __init__(self, sources: Sequence[Source], edges: Edges, entities: int) -> None:
        self._sources = sources
        self._edges = edges.take(sort_order(edges.relation))
        self._entities = entities

    def evidence(self, queries: Queries) -> tuple[Floats, Bools]:
        """`-log(1 - score)` by query and entity, which tells apart scores near 1; and whether each query had a match.

        A query without one is scored by how often each entity answered its relation, or failing that any relation.
        """
        totals = np.zeros(len(queries.known) * self._entities)
        for source in self._sources:
            query, candidate, score = source.matches(queries)
            totals += np.bincount(query * self._entities + candidate, _evidence(score), len(totals))
        evidence = totals.reshape(len(queries.known), self._entities)
        matched = np.count_nonzero(evidence, axis=1) > 0
        for unmatched in np.flatnonzero(~matched):
            evidence[unmatched] = _evidence(self._frequencies(queries.relation[unmatched], queries))
        return evidence, matched

    def _frequencies(self, relation: int, queries: Queries) -> Floats:
        edges = self._edges
        for rows in (slice(*np.searchsorted(edges.relation, [relation, relation + 1])), slice(None)):
            answers = edges.target[rows][in_view(edges.time[rows], queries.since, queries.time)]
            if len(answers):
                break
        return np.bincount(answers, minlength=self._entities) / max(len(answers), 1)


def _evidence(score: Floats) -> Floats:
    return -np.log1p(-np.minimum(score, _SUREST))


def score_of(evidence: Floats) -> Floats:
    return np.where(evidence < _evidence(np.ones(1)), -np.expm1(-evidence), 1.0)


def filtered_ranks(
    evidence: Floats, asked: tuple[Ints, Ints], true: tuple[Ints, Ints], entities: int, ties: str
) -> Floats:
    """The rank of each (query, answer) asked, once the `true` ones are out. One without a score is last of all."""
    own, wrong = evidence[asked], evidence.copy()
    wrong[true] = -1
    rivals = wrong[asked[0]]
    above, level = (rivals > own[:, None]).sum(axis=1), (rivals == own[:, None]).sum(axis=1)
    ranks: Floats = 1 + np.where(own > 0, above + TIES[ties] * level, entities - (rivals < 0).sum(axis=1))
    return ranks
