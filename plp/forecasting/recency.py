"""Recency rules as a source of matches."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from coalesce.arrays import run_starts
from plp.forecasting.history import LINKED, History
from plp.forecasting.measures import LONGEST_BODY, MEASURES, Bodies, measure_links
from plp.forecasting.names import Names
from plp.forecasting.queries import Matches, Queries, Reason
from plp.forecasting.shapes import Shape, UnsupportedShapeError, number_in_notes
from plp.forecasting.strengths import Fit, freshest_chain, score_all, strengths_of
from rewriting.model import Atom, Const, Head, Rule, Var


class Fitted(NamedTuple):
    """One recency rule, for one side of its head."""

    rule: Rule
    head: int
    group: str
    power: float
    parameters: list[float]
    path: list[int]
    from_anyone: bool


def forecast_relation(rule: Rule) -> str:
    """The relation that a rule forecasts. A recency rule about any known entity names it: `likely_object(r, Y)`."""
    match rule.heads[0].atom:
        case Atom(args=(Const(str(relation)), _)) if rule.notes.get("kind") == "recency":
            return relation
    return rule.heads[0].atom.relation


def link_of(rule: Rule, names: Names) -> int:
    """The directed relation that a rule such as `linked(X, Y)@[B, E] :- r(Y, X)@[B, E]` adds to its head."""
    match rule.heads, rule.body:
        case [Head(Atom(args=(Var() as left, Var() as right)) as head, None)], Atom() as body if (
            left != right and head.time == body.time and body.args in ((left, right), (right, left))
        ):
            return names.relation(body.relation, inverse=body.args[0] == right)
    raise UnsupportedShapeError("is marked as a link but does not just copy one relation")


def fitted_of(shape: Shape, names: Names, link_name: str | None, *, inverse: bool) -> Fitted:
    rule, head = shape.rule, shape.head
    from_anyone = isinstance(head.subject, Const)
    known, asked = (head.object, head.subject) if inverse and not from_anyone else (head.subject, head.object)
    visited, path = [asked], []
    for link in reversed(shape.body):
        if visited[-1] not in (link.subject, link.object):
            break
        backwards = link.subject == visited[-1]
        path.append(LINKED if link.relation == link_name else names.relation(link.relation, inverse=backwards))
        visited.append(link.object if backwards else link.subject)
    is_chain = len({end for end in visited if isinstance(end, Var)}) == len(shape.body) + 1 <= LONGEST_BODY + 1
    if not is_chain or not (from_anyone or visited[-1] == known) or shape.different or (shape.ordered and path[1:]):
        raise UnsupportedShapeError("is a recency rule whose body is not a plain chain of up to three atoms")
    if (weight := number_in_notes(rule, "weight")) <= 0:
        raise UnsupportedShapeError("has a weight that is not above 0")
    parameters = [math.log(weight), *(number_in_notes(rule, measure, 0) for measure in MEASURES)]
    code = names.relation(forecast_relation(rule), inverse=inverse)
    group, power = str(rule.notes.get("group", "")), number_in_notes(rule, "power", 1)
    return Fitted(rule, code, group, power, parameters, path[::-1], from_anyone)


class RecencySource:
    """All recency rules of a query together give each candidate one match."""

    def __init__(self, rules: Sequence[Fitted], history: History, relation_codes: int) -> None:
        self._rules = sorted(rules, key=lambda rule: (rule.head, rule.group, rule.power))
        _, heads, groups, powers, parameters, paths, from_anyone = zip(*self._rules, strict=True)
        self._bodies = Bodies.of(np.array(heads), paths, np.array(from_anyone), relation_codes)
        self._starts_group = run_starts(np.array(heads), np.array(groups), np.array(powers))
        self._fit = Fit(np.array(parameters), np.array(powers), np.roll(self._starts_group, -1))
        self._history = history
        self._links = lru_cache(maxsize=3)(partial(measure_links, history))

    def matches(self, queries: Queries) -> Matches:
        scores = score_all(self._history, self._links(queries.since, queries.time), self._bodies, self._fit, queries)
        query, candidate = np.nonzero(scores)
        return Matches(query, candidate, scores[query, candidate])

    def reasons(self, query: Queries, candidates: Sequence[int], limit: int) -> list[list[Reason]]:
        """The best rule adds most to the logarithm of the product, a group's part being shared out by strength."""
        history, links = self._history, self._links(query.since, query.time)
        first, last = self._bodies.first_rule[query.relation[0] :][:2]
        strengths = strengths_of(history, links, self._bodies, self._fit, query, np.array(candidates, np.int64))
        group = np.cumsum(self._starts_group[first:last])
        sums = (group[:, None] == group) @ strengths
        parts = self._fit.power[first:last, None] * np.log1p(sums) * strengths / np.where(sums > 0, sums, 1)

        def in_turn(place: int) -> Iterator[Reason]:
            """Rules about the known entity come first, and a rule that only repeats another's facts is passed over."""
            order = np.lexsort((-parts[:, place], self._bodies.from_anyone[first:last]))
            shown = []
            for rule in first + order[parts[order, place] > 0]:
                events = freshest_chain(history, links, self._bodies, rule, query, candidates[place])
                if (rows := history.event_row[events].tolist()) not in shown:
                    shown.append(rows)
                    yield Reason(self._rules[rule].rule, rows)

        return [list(islice(in_turn(place), min(limit, last - first))) for place in range(len(candidates))]
