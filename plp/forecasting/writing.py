"""What the learners of forecasting rules share: their input, and the form of the rules that they write."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from coalesce.errors import InputError, counted, notify
from coalesce.facts import FactTable
from coalesce.timeline import Timeline, is_known
from plp.forecasting.history import Edges, edges_of, mention_uncertainty, undirected
from rewriting.model import And, Atom, Compare, Const, Duration, Head, Interval, Op, Rule, Term, Var

# TLogic applies no walk rule below these.
LEAST_CONFIDENCE, LEAST_BODY_SUPPORT = 0.01, 2
ANY = Var("_")
SIDES = ("object", "subject")  # what a rule asks for, by whether its head is inverse


def dated_edges(facts: FactTable) -> Edges:
    """The edges to learn from, which must lie at two times or more."""
    if not len(facts):
        raise InputError("there are no facts to learn from")
    mention_uncertainty(facts)
    edges = edges_of(facts)
    dated = edges.take(np.flatnonzero(is_known(edges.time)))
    if not len(dated.time) or dated.time.min() == dated.time.max():
        raise InputError("too little to learn from: forecasting needs facts that begin at two or more different times")
    if undated := (len(edges.time) - len(dated.time)) // 2:
        notify(f"left out {counted(undated, 'fact')} with no known begin")
    return dated


def edge_atom(relations: Sequence[str], code: int, source: Term, target: Term) -> Atom:
    relation, inverse = undirected(code)
    return Atom(relations[relation], (target, source) if inverse else (source, target))


def latest_of(times: Sequence[Term]) -> Term:
    return times[0] if len(times) == 1 else Op("max", (times[0], latest_of(times[1:])))


def next_tick_rule(
    confidence: float,
    head: Atom,
    body: Sequence[Atom],
    timeline: Timeline,
    notes: Mapping[str, int | float | str],
    *,
    ordered: bool,
) -> Rule:
    """The head holds one tick after the last of the body's facts begins. They begin in order, or in any."""
    times = [Var(f"T{number + 1}") for number in range(len(body))]
    dated = [Atom(atom.relation, atom.args, Interval(time, ANY)) for atom, time in zip(body, times, strict=True)]
    order = [Compare("=<", earlier, later) for earlier, later in pairwise(times) if ordered]
    last = times[-1] if ordered else latest_of(times)
    then = Var("T")
    return Rule(
        (Head(Atom(head.relation, head.args, Interval(then, then)), Const(confidence)),),
        And((*dated, *order, Compare("is", then, Op("+", (last, _one_tick(timeline)))))),
        notes=notes,
    )


def with_unit(rule: Rule, timeline: Timeline) -> Rule:
    """A walk read from TLogic's file steps by a tick of any timeline, which a rule file can say only with a unit."""
    match rule.body:
        case And((*parts, Compare("is", then, Op("+", (last, Const(1)))))) if rule.notes.get("kind") == "walk":
            step = Compare("is", then, Op("+", (last, _one_tick(timeline))))
            return replace(rule, body=And((*parts, step)), in_ticks=False)
    return rule


def _one_tick(timeline: Timeline) -> Term:
    return Duration(1, timeline.unit) if timeline.has_dates else Const(1)
