"""One goal's ranked candidates, with their reasons."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import pandas as pd

from coalesce.arrays import Floats, distinct
from coalesce.errors import InputError, notify
from coalesce.facts import FactTable
from coalesce.names import value_of, values_of
from plp.forecasting.grounding import Scoring
from plp.forecasting.history import Edges, edges_of, in_view, mention_uncertainty, undirected
from plp.forecasting.names import Names
from plp.forecasting.queries import Queries, Reason, Source
from plp.forecasting.scores import Scorer, score_of
from plp.forecasting.sources import sort_rules
from rewriting.model import TRUE, Atom, Const, DateText, Program, Var
from rewriting.printing import show_atom, show_relation, show_rule, show_value
from rewriting.spelling import did_you_mean, nearest
from translators.language.parser import parse_goal

_MOST_NAMES_TO_SEARCH = 200_000


def best_candidates(
    facts: FactTable, program: Program, goal: str, period: tuple[int, int], scoring: Scoring, top: int, reasons: int
) -> pd.DataFrame:
    """`period` is the first tick to see, and the tick to forecast."""
    since, time = period
    past = replace(facts, extras=None).take(np.flatnonzero(in_view(facts.begin, since, time)))
    edges, names = edges_of(past), Names(past)
    if not len(edges.time):
        inside = "" if (facts.begin >= time).all() else " and inside the window"
        raise InputError(f"no fact begins before {facts.timeline.format(time)}{inside}")
    mention_uncertainty(past)
    variable, known, relation = _question(goal, names)
    # The facts that rule files state are in the table already.
    rules = sort_rules(replace(program, rules=tuple(r for r in program.rules if r.body != TRUE)), names, relation)
    _check_names(known, relation, relation in rules.heads, edges, names)
    sources = rules.sources([past], edges, names, scoring)
    query = Queries(np.array([known]), np.array([relation]), since, time)
    [evidence], [matched] = Scorer(sources, edges, len(names.entities)).evidence(query)
    if not matched:
        cause = "fired" if relation in rules.heads else "forecasts this side of this relation"
        notify(f"no rule {cause}, so the scores are only how often each entity was an answer in the past")
    best = _leaders(evidence, names, top)
    columns = {variable: values_of([names.entities[entity] for entity in best]), "score": score_of(evidence[best])}
    if reasons:
        found = _reasons(sources, query, best, reasons)
        columns["rules"] = ["\n".join(show_rule(reason.rule) for reason in own) for own in found]
        columns["facts"] = ["\n".join(_show_facts(past, reason.rows) for reason in own) for own in found]
    return pd.DataFrame(columns)


def _question(goal: str, names: Names) -> tuple[str, int, int]:
    """The variable, the known entity and the directed relation."""
    match parse_goal(goal).body:
        case Atom(relation, (Const() | DateText() as known, Var(name)), None) if name != "_":
            return name, names.entity(known), names.relation(relation)
        case Atom(relation, (Var(name), Const() | DateText() as known), None) if name != "_":
            return name, names.entity(known), names.relation(relation, inverse=True)
    raise InputError(
        f"cannot forecast {goal}: write one atom with one name, one variable and no time, such as visit('Ada', Y)"
        " or visit(X, 'Ada'); a capitalised name needs quotes"
    )


def _check_names(known: int, relation: int, has_rules: bool, edges: Edges, names: Names) -> None:
    if not has_rules and relation not in edges.relation:
        name = names.relations[undirected(relation)[0]]
        others = [names.relations[undirected(code)[0]] for code in distinct(edges.relation).tolist()]
        hint = did_you_mean(map(show_relation, nearest(name, set(others))))
        raise InputError(f"no earlier fact and no rule that can forecast has the relation {show_relation(name)}{hint}")
    if known not in edges.source:
        name = names.entities[known]
        seen = distinct(edges.source)[:_MOST_NAMES_TO_SEARCH]
        hint = did_you_mean(map(show_value, nearest(name, [names.entities[entity] for entity in seen])))
        notify(f"no earlier fact mentions {show_value(name)}{hint}")


def _leaders(evidence: Floats, names: Names, top: int) -> list[int]:
    """By falling score, and then by name."""
    scored = np.flatnonzero(evidence)
    least = np.sort(evidence[scored])[-top:][0]
    leaders = scored[evidence[scored] >= least].tolist()
    return sorted(leaders, key=lambda entity: (-evidence[entity], names.entities[entity]))[:top]


def _reasons(sources: Sequence[Source], query: Queries, candidates: list[int], limit: int) -> list[list[Reason]]:
    """The sources take turns, each with its best first: their measures of a reason do not compare."""
    lists = [source.reasons(query, candidates, limit) for source in sources]
    return [
        [reason for turn in zip_longest(*(own[place] for own in lists)) for reason in turn if reason][:limit]
        for place in range(len(candidates))
    ]


def _show_facts(facts: FactTable, rows: Sequence[int]) -> str:
    def show(row: int) -> str:
        ends = (Const(value_of(facts.entities[column[row]].as_py())) for column in (facts.subject, facts.object))
        text = show_atom(Atom(facts.relations[facts.relation[row]], tuple(ends)))
        time = facts.timeline.format(int(facts.begin[row]))
        return text if time is None else f"{text} at {time}"

    return ", ".join(map(show, rows))
