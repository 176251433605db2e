"""Choosing the timeline of a program, and placing the options that name times on it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from coalesce.errors import InputError
from coalesce.timeline import FUTURE, PAST, Timeline, Unit, common_timeline, parse_moment
from rewriting.core import Window
from rewriting.model import TERM_COMPARISONS, Atom, Compare, Const, DateText, Head, Interval, Op, Program, Rule, Term
from rewriting.printing import show_term
from rewriting.ticks import TickWriter
from rewriting.walk import leaves, subterms, time_terms


def choose_timeline(
    program: Program,
    tables: Timeline | None,
    granularity: Timeline | None,
    rules: Sequence[Rule],
    goals: Sequence[Rule],
) -> Timeline:
    """The goals have no say in its unit, but on a dense timeline their decimals count."""
    stated = [timeline for timeline in (program.timeline, tables) if timeline]
    timeline = granularity or common_timeline(stated + [Timeline(unit) for unit in set(written_units(rules))])
    if program.timeline and program.timeline.unit != timeline.unit:
        raise InputError(
            f"a rule file counts its times in {program.timeline.unit}s (`%! timeline`), so it cannot be read on a"
            f" {timeline.unit} timeline; give --granularity {program.timeline.unit}"
        )
    return _with_scale(timeline, program, tables, [*rules, *goals])


def written_units(rules: Iterable[Rule]) -> Iterator[Unit]:
    """The units of the dates that stand as times, or in comparisons, in these rules."""
    for rule in rules:
        for leaf in [*(head.atom for head in rule.heads), *leaves(rule.body)]:
            slots = (leaf.left, leaf.right) if isinstance(leaf, Compare) else time_terms(leaf)
            for term in (part for slot in slots for part in subterms(slot)):
                quoted = isinstance(leaf, Atom) or leaf.operator not in TERM_COMPARISONS
                text = term.text if isinstance(term, DateText) else term.value if isinstance(term, Const) else None
                if isinstance(text, str) and (quoted or isinstance(term, DateText)):
                    try:
                        moment = parse_moment(text)
                    except ValueError:
                        continue
                    yield moment.unit if moment else "year"


def ticks_between(begin: Term, end: Term, writer: TickWriter, what: str = "window") -> Window:
    ends = [Const("-inf") if term == Op("-", (Const("inf"),)) else term for term in (begin, end)]
    spans = [writer.span(term) for term in ends if isinstance(term, Const | DateText)]
    if len(spans) < 2:
        raise InputError("a time option takes integers or dates", writer.place)
    # Two dates may be reversed within one tick of a coarser timeline.
    dates = [
        end for end in ends if isinstance(end, DateText) or (isinstance(end, Const) and isinstance(end.value, str))
    ]
    finest = [TickWriter(Timeline("day")).span(date) for date in dates]
    if spans[0][0] > spans[1][1] or (len(finest) == 2 and finest[0][0] > finest[1][1]):
        first, last = (str(term.value) if isinstance(term, Const) else show_term(term) for term in ends)
        raise InputError(f"the {what} is reversed: {first} is after {last}")
    return spans[0][0], spans[1][1]


def horizon_in_ticks(begin: Term, end: Term, timeline: Timeline) -> Window:
    first, last = ticks_between(begin, end, TickWriter(timeline), "horizon")
    if first <= PAST or last >= FUTURE:
        raise InputError("a horizon has two known ends, as in --horizon 1990 2030")
    return first, last


def _with_scale(timeline: Timeline, program: Program, tables: Timeline | None, rules: Sequence[Rule]) -> Timeline:
    stated = [tables, *(block.timeline for block in program.blocks)]
    scale = max((line.scale for line in stated if line), default=0)
    if program.dense is False or not (program.dense or scale):
        timeline = replace(timeline, scale=0)
    else:
        from rewriting.metric.dense import scale_of

        horizon = [Rule((Head(Atom("", time=Interval(*program.horizon))),))] if program.horizon else []
        scale = max(scale, scale_of([*rules, *horizon]), program.timeline.scale if program.timeline else 1)
        if scale > 1 and timeline.has_dates:
            raise InputError(f"decimal times do not go with dates; on this timeline, count whole {timeline.unit}s")
        timeline = replace(timeline, scale=scale)
    if program.timeline and program.timeline.scale != timeline.scale and any(rule.in_ticks for rule in rules):
        raise InputError("a rule file counts its times in ticks (`%! timeline`), and those are not this timeline's")
    return timeline
