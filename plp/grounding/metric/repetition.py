"""What rests on a periodic relation repeats too. This works out from when, and how far to write the pattern out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from coalesce.errors import LimitError
from coalesce.reach import Reach
from coalesce.timeline import DENSE_STEP, FUTURE, PAST
from plp.grounding.metric.patterns import Pattern
from plp.grounding.metric.solving import extent_of
from plp.grounding.workspace import Workspace
from rewriting.core import Call, Clause, Operator, Window, calls, is_internal, shares_time, tick
from rewriting.graphs import strong_components
from rewriting.model import Compare, Const, Predicate, Var
from rewriting.printing import show_relation
from rewriting.queries import Query

_SIGNS = (-1, 1)


@dataclass(frozen=True)
class Frame:
    """Each pair is for the past, in mirrored time, and for the future."""

    repeating: frozenset[Predicate]  # their tables are right only in the `trusted` window
    patterns: tuple[Pattern | None, Pattern | None]
    margin: int  # how far an error at the end of a table can spread

    def _ends(self, periods: int, more: int) -> list[int]:
        return [p.start + periods * p.period - 1 + more if p else FUTURE for p in self.patterns]

    @property
    def trusted(self) -> Window:
        past, future = self._ends(3, 0)
        return -past, future

    @property
    def unrolled(self) -> list[int]:
        return [end if end < FUTURE else 0 for end in self._ends(3, self.margin)]

    @property
    def first_periods(self) -> Window:
        past, future = self._ends(1, 0)
        return -past, future

    def folded(self, window: Window) -> Window:
        """A window in the trusted one that sees the same."""
        for pattern in self.patterns:
            first, last = -window[1], -window[0]
            if pattern and first > PAST and first >= pattern.start:
                distance = (first - pattern.start) // pattern.period * pattern.period
                first, last = first - distance, last - distance * (last < FUTURE)
            window = first, min(last, max(first, pattern.start) + 2 * pattern.period - 1) if pattern else last
        return window

    def fold(self, query: Query) -> Query:
        """With its time option moved by whole periods."""

        def moved(clause: Clause) -> Clause:
            match clause.body:
                case [Call() as call, Compare() as before, Compare() as after] if clause.origin is None:
                    if call.predicate in self.repeating:
                        first, last = window = self.folded(call.window)
                        body = (
                            replace(call, window=window),
                            replace(before, right=tick(last)),
                            replace(after, left=tick(first)),
                        )
                        return replace(clause, body=body)
            return clause

        return replace(query, core=replace(query.core, clauses=tuple(map(moved, query.core.clauses))))


def needs_horizon(cause: str, workspace: Workspace, predicates: tuple[Predicate, ...]) -> LimitError:
    """`cause` has a place for the name of the first of the user's relations."""
    named = min((predicate for predicate in predicates if not is_internal(predicate)), default=None)
    origins = (
        [clause.origin for clause in workspace.definitions.clauses.get(named, ()) if clause.origin] if named else []
    )
    advice = "give --horizon A B to cut time there" if workspace.definitions.horizon is None else "narrow the --horizon"
    name = show_relation(named.name) if named else "the goal"
    return LimitError(f"{cause.format(name)}; {advice}", origins[-1].place if origins else None)


def periodic_sources(workspace: Workspace, lower: Sequence[Predicate]) -> list[Predicate]:
    """What repeats among these, and all that they repeat by, the lowest first. Nothing if any of it can fall."""
    definitions = workspace.definitions
    frame = frame_for(workspace, lower) if workspace.patterns else None
    repeating = frame.repeating if frame else frozenset()
    components = strong_components(
        [predicate for predicate in lower if predicate in repeating],
        lambda predicate: [
            use.predicate for use in definitions.dependencies.uses[predicate] if use.predicate in repeating
        ],
    )
    found = [member for component in components for member in component]
    falls = any(use.negated and use.predicate in repeating for p in found for use in definitions.dependencies.uses[p])
    return [] if falls else found


def frame_for(workspace: Workspace, roots: Sequence[Predicate]) -> Frame | None:
    """None if the roots do not depend on anything periodic."""
    return _Survey(workspace).frame(roots)


class _Survey:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._definitions = workspace, workspace.definitions
        self._repeating: set[Predicate] = set()
        self._ticks: list[int] = []  # where something that meets a periodic relation changes
        self._operators: list[Operator] = []

    def frame(self, roots: Sequence[Predicate]) -> Frame | None:
        found: list[list[Pattern]] = [[], []]
        for component in strong_components(roots, self._uses):
            read = self._repeating.intersection(used for member in component for used in self._uses(member))
            moves = len(component) > 1 and not self._is_instantaneous(component)
            if moves and not read.issubset(self._workspace.solved_with.get(component[0], ())):
                raise self._refusal("a recursion through time reads it through a negation or an aggregate")
            for member in component:
                for side, pattern in enumerate(self._workspace.patterns.get(member, ())):
                    found[side] += [pattern] if pattern else []
            if any(member in self._workspace.patterns for member in component):
                self._repeating.update(component)
            elif read and not moves:
                self._follow(component)
        if not self._repeating:
            return None
        periods = [math.lcm(*(pattern.period for pattern in side)) for side in found]
        margin = sum(self._spread(operator, found, max(periods)) for operator in self._operators) + DENSE_STEP
        past, future = (
            Pattern(_aligned(max(*(p.start for p in side), *(sign * t for t in self._ticks), PAST) + margin), period)
            if side
            else None
            for sign, side, period in zip(_SIGNS, found, periods, strict=True)
        )
        return Frame(frozenset(self._repeating), (past, future), margin)

    def _uses(self, predicate: Predicate) -> Iterator[Predicate]:
        definitions = self._definitions
        for clause in definitions.clauses.get(predicate, ()):
            yield from (call.predicate for call, _ in calls(clause.body))
        if predicate in definitions.periods:
            yield definitions.periods[predicate].source
        if predicate in definitions.operators:
            yield from definitions.operators[predicate].sources

    def _is_instantaneous(self, component: tuple[Predicate, ...]) -> bool:
        definitions = self._definitions
        return not any(member in definitions.operators and definitions.operators[member].reach for member in component)

    def _follow(self, component: tuple[Predicate, ...]) -> None:
        """A member repeats if it takes its time from something that does."""
        definitions = self._definitions
        for _ in component:
            for member in component:
                timed = [
                    call.predicate
                    for clause in definitions.clauses.get(member, ())
                    for call, _ in calls(clause.body)
                    if shares_time(call, clause) and self._workspace.is_temporal(member)
                ]
                if self._repeating.intersection(timed if member in definitions.clauses else self._uses(member)):
                    self._repeating.add(member)
        for member in component:
            for clause in definitions.clauses.get(member, ()):
                self._note_clause(clause)
            if member in definitions.operators and member in self._repeating:
                self._operators.append(definitions.operators[member])
                for source in self._uses(member):
                    self._note_table(source)

    def _note_table(self, predicate: Predicate) -> None:
        if predicate not in self._repeating:
            self._ticks += extent_of(self._workspace, predicate)

    def _note_clause(self, clause: Clause) -> None:
        called = [call for call, _ in calls(clause.body) if self._workspace.is_temporal(call.predicate)]
        anchors = {arg for call in called if call.predicate not in self._repeating for arg in call.args[-2:]}
        times = {arg for call in called if call.predicate in self._repeating for arg in call.args[-2:]}
        for call in called:
            self._note_table(call.predicate)
        compared = [
            side
            for test in clause.body
            if isinstance(test, Compare) and test.operator != "is" and clause.origin and times & {test.left, test.right}
            for side in (test.left, test.right)
            if side not in times
        ]
        if clause.head.predicate in self._repeating and not any(shares_time(call, clause) for call in called):
            compared += clause.head.args[-2:]
        for term in compared:
            if isinstance(term, Const) and not isinstance(term.value, str):
                self._ticks += [int(term.value)] if math.isfinite(term.value) else []
            elif not (isinstance(term, Var) and term in anchors):
                raise self._refusal("a rule asks for it at a time that is computed")

    def _spread(self, operator: Operator, found: list[list[Pattern]], period: int) -> int:
        reach = operator.reach
        if operator.kind in ("rising", "falling"):
            raise self._refusal("a trend reads it")
        if reach is None:
            return 0
        if not (isinstance(reach, Reach) and reach.is_regular):
            raise self._refusal("an operator reads it by spans, months or years")
        unbounded = (
            reach.first.is_infinite or operator.kind == "since",
            reach.last.is_infinite or operator.kind == "until",
        )
        if any(is_unbounded and side for is_unbounded, side in zip(unbounded, found, strict=True)):
            raise self._refusal("an operator without a bound looks along it")
        return reach.length + 3 * DENSE_STEP + 2 * period * any(unbounded)

    def _refusal(self, cause: str) -> Exception:
        periodic = tuple(self._repeating.intersection(self._workspace.patterns))
        return needs_horizon(f"{{}} repeats for ever, and {cause}", self._workspace, periodic)


def _aligned(tick: int) -> int:
    """The next point, whatever the timeline."""
    return (tick // DENSE_STEP + 1) * DENSE_STEP
