"""A found rule in our own language."""

from functools import reduce

from plp.learning.events.bodies import Edge
from plp.learning.events.critic import Found
from plp.learning.events.graph import Events
from plp.learning.horn.measures import rounded
from rewriting.model import And, At, Atom, Const, Duration, Head, Interval, Op, Rule, Term, Var

_ANCHOR_TIME = Var("T")


def as_rule(found: Found, events: Events) -> Rule:
    timeline = events.facts.timeline

    def length(ticks: int) -> Term:
        return Duration(ticks, timeline.unit) if timeline.has_dates else Const(ticks)

    def atom(edge: Edge, time: Interval | At) -> Atom:
        return Atom(events.facts.relations[edge[1]], (Var(f"X{edge[0]}"), Var(f"X{edge[2]}")), time)

    *windows, (first, last) = found.windows
    body = [atom(found.body[0], Interval(_ANCHOR_TIME, _ANCHOR_TIME))]
    begins: list[Term] = [Op("+", (_ANCHOR_TIME, length(first)))]
    for number, edge in enumerate(found.body[1:], 1):
        if not events.is_event[edge[1]]:
            body.append(atom(edge, At(_ANCHOR_TIME)))
            continue
        time, window = Var(f"T{number}"), windows.pop(0)
        body += [atom(edge, Interval(time, time)), Atom("within", (time, _ANCHOR_TIME, *map(length, window)))]
        if window[1] >= first:
            begins.append(Op("+", (time, length(1))))  # a prediction comes after all that it rests on
    span = Interval(reduce(lambda left, right: Op("max", (left, right)), begins), Op("+", (_ANCHOR_TIME, length(last))))
    head = Head(atom(found.head, span), Const(rounded(found.support / found.body_support)))
    notes: dict[str, int | float | str] = {"kind": "event", "body_support": found.body_support}
    return Rule((head,), And(tuple(body)), notes={**notes, "support": found.support})
