"""Ranking the true answers of a benchmark's queries."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd

from coalesce.arrays import Floats, Ints, sort_order
from coalesce.errors import InputError, counted, notify
from coalesce.facts import FactTable
from coalesce.timeline import is_known
from plp.forecasting.compiled import in_parallel
from plp.forecasting.grounding import Scoring
from plp.forecasting.history import Edges, edges_of, mention_uncertainty
from plp.forecasting.names import Names
from plp.forecasting.queries import Answered, Queries
from plp.forecasting.scores import Scorer, filtered_ranks
from plp.forecasting.settings import Window
from plp.forecasting.sources import sort_rules
from plp.progress import progress
from rewriting.model import Program

_SCORES_AT_ONCE = 250_000


def ranks_of(
    asked: FactTable, others: Sequence[FactTable], program: Program, window: Window, scoring: Scoring, ties: str
) -> Floats:
    """A rank for each side of each asked fact, from the facts of all the tables (which share names) before its time."""
    mention_uncertainty(asked, *others)
    names, questions = Names(asked), Answered.by(_dated(edges_of(asked)))
    rules = sort_rules(program, names)
    if rules.heads.isdisjoint(questions.relation.tolist()):
        raise InputError("none of the rules forecasts a relation that these facts have")
    edges = reduce(Edges.followed_by, map(edges_of, (*others, asked)))
    scorer = Scorer(rules.sources((*others, asked), edges, names, scoring), edges, len(names.entities))
    edges = edges.take(sort_order(edges.time))

    def rank(span: tuple[int, int]) -> Floats:
        start, stop = span
        time = int(questions.time[start])
        queries = Queries(questions.known[start:stop], questions.relation[start:stop], window.start(time), time)
        bounds = questions.first_answer[start : stop + 1]
        answers = np.repeat(np.arange(stop - start), np.diff(bounds)), questions.answer[bounds[0] : bounds[-1]]
        true = _true_answers(queries, edges, names.relation_codes)
        ranks = filtered_ranks(scorer.evidence(queries)[0], answers, true, len(asked.entities), ties)
        advance(stop - start)
        return ranks

    with progress("Evaluating", len(questions.time)) as advance:
        return np.concatenate(in_parallel(rank, questions.spans(max(1, _SCORES_AT_ONCE // len(names.entities)))))


def summary(ranks: Floats) -> pd.DataFrame:
    hits = {f"hits{most}": np.mean(ranks <= most) for most in (1, 3, 10)}
    return pd.DataFrame([{"mrr": np.mean(1 / ranks), **hits, "queries": len(ranks)}])


def _dated(edges: Edges) -> Edges:
    dated = edges.take(np.flatnonzero(is_known(edges.time)))
    if not len(dated.time):
        raise InputError("none of the facts to forecast has a time")
    if undated := (len(edges.time) - len(dated.time)) // 2:
        notify(f"did not ask for {counted(undated, 'fact')} with no known begin")
    return dated


def _true_answers(queries: Queries, edges: Edges, relation_codes: int) -> tuple[Ints, Ints]:
    """Each (query, answer) that some edge at the queries' time gives. Both come sorted."""
    now = slice(*np.searchsorted(edges.time, [queries.time, queries.time + 1]))
    keys = queries.known * relation_codes + queries.relation
    edge_keys = edges.source[now] * relation_codes + edges.relation[now]
    answering = np.isin(edge_keys, keys)
    return np.searchsorted(keys, edge_keys[answering]), edges.target[now][answering]
