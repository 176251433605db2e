"""Fitted proposals as rules of our language."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from coalesce.arrays import Floats, Ints, distinct
from coalesce.facts import FactTable
from plp.forecasting.history import LINKED
from plp.forecasting.measures import MEASURES
from plp.forecasting.writing import ANY, SIDES, edge_atom, next_tick_rule
from plp.learning.recency.fitting import Model
from plp.learning.recency.proposals import GROUPS, Proposals
from rewriting.model import Atom, Const, Head, Interval, Rule, Var
from rewriting.spelling import match_relation

_PRIOR_EXAMPLES = 30


def rules_of(facts: FactTable, proposals: Proposals, model: Model, counts: Ints) -> Iterator[Rule]:
    """`counts` holds each rule's body support and support."""
    linked, *likely = (_unused(name, facts) for name in ("linked", *(f"likely_{side}" for side in SIDES)))
    confidence = _confidences(proposals, counts)
    for rule, head in enumerate(proposals.head.tolist()):
        path = [code for code in proposals.bodies.path[rule].tolist() if code >= 0]
        ends = [Var(f"X{position}") for position in range(len(path) + 1)]
        head_atom = edge_atom(facts.relations, head, ends[0], ends[-1])
        if proposals.bodies.from_anyone[rule]:
            ends[0], head_atom = ANY, Atom(likely[head & 1], (Const(head_atom.relation), ends[-1]))
        body = [
            Atom(linked, pair) if code == LINKED else edge_atom(facts.relations, code, *pair)
            for code, pair in zip(path, pairwise(ends), strict=True)
        ]
        group, (log_weight, *exponents) = proposals.group[rule], model.parameters[rule]
        notes: dict[str, int | float | str] = {"kind": "recency", "asks": SIDES[head & 1], "group": GROUPS[group]}
        notes |= {"power": _rounded(model.power[head, group]), "weight": _significant(np.exp(log_weight))}
        notes |= dict(zip(MEASURES, map(_rounded, exponents), strict=True))
        notes |= {"body_support": int(counts[rule, 0]), "support": int(counts[rule, 1])}
        yield next_tick_rule(_significant(confidence[rule]), head_atom, body, facts.timeline, notes, ordered=False)
    pair, period = (Var("X0"), Var("X1")), Interval(Var("B"), Var("E"))
    for code in distinct(proposals.head).tolist():
        copied = replace(edge_atom(facts.relations, code, *pair), time=period)
        yield Rule((Head(Atom(linked, pair, period)),), copied, notes={"kind": "link"})


def _confidences(proposals: Proposals, counts: Ints) -> Floats:
    """The share of a rule's candidates that were answers, drawn towards that of its template."""
    tried, right = (np.bincount(proposals.template, column)[proposals.template] for column in counts.T)
    confidence: Floats = (counts[:, 1] + _PRIOR_EXAMPLES * right / np.maximum(tried, 1)) / (
        counts[:, 0] + _PRIOR_EXAMPLES
    )
    return confidence


def _unused(name: str, facts: FactTable) -> str:
    return name if match_relation(name, facts.relations) is None else _unused(name + "_", facts)


def _rounded(value: float) -> float:
    return round(float(value), 3) + 0.0  # never -0.0


def _significant(value: float) -> float:
    return float(f"{value:.3g}")
