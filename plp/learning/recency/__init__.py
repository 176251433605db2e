"""Rules whose strength is fitted to how recently and how often their bodies held."""

import numpy as np

from coalesce.arrays import Ints, distinct, sort_order
from coalesce.errors import InputError
from coalesce.facts import FactTable
from coalesce.timeline import is_known
from plp.forecasting.compiled import in_parallel
from plp.forecasting.history import Edges, History, directed, edges_of
from plp.forecasting.queries import Answered
from plp.forecasting.writing import dated_edges
from plp.learning.recency.examples import Examples, collect
from plp.learning.recency.fitting import fit
from plp.learning.recency.proposals import TEMPLATES, propose
from plp.learning.recency.writing import rules_of
from plp.progress import progress
from rewriting.model import Rule

_SHRINKAGES = (1.0, 3.0)  # to choose from on valid; without it, the first
_FEWEST_QUERIES = 10
_MOST_TIMES = 1000
_MOST_EDGES = 120_000
_MOST_EDGES_BY_ENTITIES = 10**9  # since a query costs time for each entity


def learn_recency(train: FactTable, valid: FactTable | None = None, *, seed: int = 0) -> list[Rule]:
    """Rules for both sides of every relation, fitted on `train`. `valid` only picks how hard the fit is shrunk."""
    edges, entities = dated_edges(train), len(train.entities)
    proposals = propose(edges, directed(len(train.relations)))
    guides = np.array([template.guides for template in TEMPLATES])[proposals.template]

    def examples_of(asked: Edges, seen: Edges) -> tuple[Examples, Ints]:
        history = History.of(seen, entities, distinct(edges.relation).tolist())
        return collect(history, proposals.bodies, guides, Answered.by(_latest(asked, seen)), seed)

    examples, counts = examples_of(edges, edges)
    if (usable := np.count_nonzero(examples.candidates > 1)) < _FEWEST_QUERIES:
        raise InputError(
            f"too little to learn from: only {usable} of the facts' queries have an answer and a rival among earlier"
            f" facts, and fitting needs {_FEWEST_QUERIES}"
        )
    held_out = None if valid is None else edges_of(valid.take(np.flatnonzero(is_known(valid.begin))))
    checks = examples_of(held_out, edges.followed_by(held_out))[0] if held_out and len(held_out.time) else None
    shrinkages = _SHRINKAGES if checks else _SHRINKAGES[:1]
    with progress("Fitting", len(shrinkages)) as advance:
        models = in_parallel(lambda shrinkage: fit(proposals, examples, shrinkage, seed, advance), shrinkages)
    best = min(models, key=lambda model: model.loss(proposals, checks)) if checks else models[0]
    return list(rules_of(train, proposals, best, counts))


def _latest(asked: Edges, seen: Edges) -> Edges:
    """As many of the latest edges as are worth their time: they have the fullest past, as forecasts will."""
    most = min(_MOST_EDGES, max(_MOST_EDGES_BY_ENTITIES // len(distinct(seen.source)), _MOST_EDGES // 20))
    latest = asked.take(sort_order(asked.time, asked.source, asked.relation)[-most:])
    return latest.take(np.flatnonzero(latest.time >= distinct(latest.time)[-_MOST_TIMES:][0]))
