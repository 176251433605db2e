"""Reading an event rule as edges, and bounds on the distances between their times."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from coalesce.timeline import Timeline
from plp.forecasting.shapes import NOT_A_JOIN, OTHER_TIMES, End, Shape, UnsupportedShapeError, shape_of
from plp.grounding.distances import ORIGIN, Bound, Distances, atomic_sides, bound_of, ordered_sides
from rewriting.core import ADD_MONTHS
from rewriting.model import And, At, Atom, Compare, Head, Interval, Op, Rule, Term, Var
from rewriting.normalize import branches, expand_builtins, normalize
from rewriting.ticks import TickWriter
from rewriting.time_types import time_types
from rewriting.walk import substitute, subterms, time_terms

THEN = Var("#then")  # the time to forecast
_NO_WINDOW = "has a comparison that is neither a window nor `\\=`"


@dataclass(frozen=True)
class EventShape:
    shape: Shape  # the rule without its times
    spans: tuple[tuple[Var, Var], ...]  # the begin and end of each body atom's fact
    distances: Distances  # among those, ORIGIN and THEN


def event_shape_of(rule: Rule, timeline: Timeline) -> EventShape:
    plain = expand_builtins(normalize(rule), ())
    types = time_types(plain, (), by_use=timeline.has_dates)
    plain = TickWriter(timeline, rule.in_ticks, types, place=rule.place).rule(plain)
    conjuncts, *others = branches(plain.body)
    if others or not all(isinstance(part, Atom | Compare) for part in conjuncts):
        raise UnsupportedShapeError(NOT_A_JOIN)
    atoms = [part for part in conjuncts if isinstance(part, Atom)]
    tests = [part for part in conjuncts if isinstance(part, Compare)]
    on_times = [test for test in tests if test.operator not in ("\\=", "\\==")]
    head = plain.heads[0]
    untimed = And((*(replace(atom, time=None) for atom in atoms), *(test for test in tests if test not in on_times)))
    shape = shape_of(replace(plain, heads=(Head(replace(head.atom, time=None), head.probability),), body=untimed))
    spans = tuple((Var(f"#begin{number}"), Var(f"#end{number}")) for number in range(len(atoms)))
    entities = {end for link in shape.body for end in (link.subject, link.object)}
    ends = time_terms(head.atom)
    on_times += [Compare("=<", ends[0], THEN), Compare("=<", THEN, ends[-1])]
    on_times = [*_ties(atoms, spans), *on_times]
    bounds = list(_exact_bounds(on_times, {ORIGIN, THEN, *(end for span in spans for end in span)}, entities))
    return EventShape(replace(shape, rule=rule), spans, Distances([*bounds, *(Bound(*span, 0) for span in spans)]))


def _ties(atoms: Sequence[Atom], spans: Sequence[tuple[Var, Var]]) -> Iterator[Compare]:
    """What each atom's written time says of its fact. Those without one share a point."""
    shared = [span for atom, span in zip(atoms, spans, strict=True) if atom.time is None]
    yield from (Compare("=<", begin, end) for begin, _ in shared for _, end in shared)
    for atom, (begin, end) in zip(atoms, spans, strict=True):
        if isinstance(atom.time, At):
            first, last = time_terms(atom)[0], time_terms(atom)[-1]
            yield from (Compare("=<", begin, last), Compare("=<", first, end), Compare("=<", first, last))
        elif isinstance(atom.time, Interval):
            yield from (Compare("is", atom.time.begin, begin), Compare("is", atom.time.end, end))


def _exact_bounds(tests: Sequence[Compare], points: set[Var], entities: set[End]) -> Iterator[Bound]:
    """Bounds among the points alone that say just what the tests do."""
    values: dict[Var, Term] = {}
    for test in tests:
        if test.operator in ("is", "=") and isinstance(test.left, Var) and test.left not in entities:
            values.setdefault(test.left, test.right)
    for test in tests:
        if isinstance(test.left, Var) and values.get(test.left) is test.right:
            continue
        sides = [(_expanded(left, values), _expanded(right, values)) for left, right in ordered_sides(test)]
        if not sides:
            raise UnsupportedShapeError(_NO_WINDOW)
        for left, right in (pair for side in sides for pair in atomic_sides(*side)):
            bound = bound_of(left, right)
            if bound is None or not points.issuperset(bound[:2]):
                raise UnsupportedShapeError(_NO_WINDOW)
            if any(isinstance(part, Op) and part.name == ADD_MONTHS for part in (*subterms(left), *subterms(right))):
                raise UnsupportedShapeError("counts months on a timeline of days; write its windows in days")
            yield bound._replace(slack=bound.slack - (test.operator in ("<", ">")))


def _expanded(term: Term, values: Mapping[Var, Term]) -> Term:
    for _ in range(len(values) + 1):
        term, before = substitute(term, lambda variable: values.get(variable, variable)), term
        if term == before:
            return term
    raise UnsupportedShapeError(OTHER_TIMES)
