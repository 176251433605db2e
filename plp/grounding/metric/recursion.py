"""Recursion through time: it ends by itself, or at a horizon, or in a pattern that is proved to repeat."""

import itertools
from dataclasses import replace

import numpy as np

from coalesce.arrays import Ints
from coalesce.errors import LimitError
from coalesce.reach import Reach
from coalesce.timeline import DENSE_STEP, FUTURE, PAST
from plp.grounding.demand import Demand, Steps
from plp.grounding.lineage import FALSE
from plp.grounding.metric.fixpoint import Fixpoint, UncertainError
from plp.grounding.metric.meanings import Meanings, TooIntricateError
from plp.grounding.metric.patterns import Pattern, continued, find_pattern, is_constant
from plp.grounding.metric.repetition import needs_horizon, periodic_sources
from plp.grounding.metric.solving import extent_of
from plp.grounding.metric.spans import Spans, TooManyPeriodsError, coalesced
from plp.grounding.workspace import Workspace
from rewriting.core import calls, shares_time
from rewriting.model import Predicate

MOST_ROUNDS = 5_000
_ROUNDS_FOR_A_PATTERN = 200  # once wider windows have taken so many more, none is tried
MOST_WIDENINGS = 8  # each makes the margin around the data four times as wide
_Sides = list[Pattern | None]  # the past, in mirrored time, and the future


class TimeRecursion:
    """Grounds its members whole, whatever the demand: a pattern has to be found only once."""

    def __init__(self, workspace: Workspace, members: tuple[Predicate, ...]) -> None:
        self._workspace, self._definitions, self._members = workspace, workspace.definitions, members
        self._operators = [self._definitions.operators[m] for m in members if m in self._definitions.operators]
        reaches = [operator.reach for operator in self._operators if operator.reach]
        self._step = DENSE_STEP if any(isinstance(reach, Reach) and reach.dense for reach in reaches) else 1
        self._depth = (max((reach.length for reach in reaches), default=0) // self._step + 4) * self._step
        self._moves = bool(reaches)
        self._seeds: list[int] = []
        uses = self._definitions.dependencies.uses
        self._lower = sorted({use.predicate for member in members for use in uses[member]}.difference(members))

    def solve(self) -> Steps[None]:
        workspace = self._workspace
        for member in self._members:
            if member not in self._definitions.inputs:
                workspace.demands[member].take_up(Demand())
        # One demand for each whole relation costs less than one in every round.
        yield from ((predicate, Demand()) for predicate in self._lower if predicate not in self._definitions.inputs)
        # A periodic relation is only ever written out in part, so it is found again together with what reads it.
        sources = periodic_sources(workspace, self._lower) if self._moves else []
        if sources:
            with workspace.setting_aside(sources):
                yield from TimeRecursion(workspace, (*sources, *self._members)).solve()
            workspace.solved_with |= dict.fromkeys(self._members, sources)
            return
        try:
            try:
                yield from self._solve(Fixpoint(workspace, self._members, certain=not workspace.keeps_proofs))
            except UncertainError:
                yield from self._solve(Fixpoint(workspace, self._members, certain=False))
        except TooManyPeriodsError:
            raise self._stuck(f"{{}} has more than {workspace.most_instances:,} periods") from None
        except TooIntricateError:
            raise self._stuck(
                "{} goes on for ever, and depends on too many uncertain facts to prove a pattern"
            ) from None

    def _solve(self, fixpoint: Fixpoint) -> Steps[None]:
        horizon = self._definitions.horizon
        if horizon or not self._moves:
            fixpoint.window, fixpoint.is_strict = horizon or fixpoint.window, True
            yield from self._settle(fixpoint)
            self._publish(fixpoint, (yield from fixpoint.wired()))
            return
        # With an empty window no operator gives anything, which leaves what the other rules begin with.
        fixpoint.window, fixpoint.is_strict = (FUTURE, PAST), True
        yield from self._settle(fixpoint)
        self._seeds = [
            tick for m, spans in fixpoint.found().items() if fixpoint.has_periods(m) for tick in spans.extent()
        ]
        fixpoint.is_strict, first_rounds = False, 0
        for widening in range(MOST_WIDENINGS):
            low, high = self._data_range()
            margin = 6 * self._depth * 4**widening
            if max(-low, high) + margin > FUTURE // 2 or (
                widening > 1 and fixpoint.rounds - first_rounds > _ROUNDS_FOR_A_PATTERN
            ):
                break
            fixpoint.widen((low - margin, high + margin))
            yield from self._settle(fixpoint)
            first_rounds = first_rounds if widening else fixpoint.rounds
            if any(fixpoint.was_cut):
                self._check_is_local()
            first_node = self._workspace.lineage.size
            model = yield from fixpoint.wired()
            if self._completed(fixpoint, model, Meanings(self._workspace.lineage, first_node), margin // 3):
                return
        raise self._stuck("{} goes on in time without a pattern that plp can prove")

    def _settle(self, fixpoint: Fixpoint) -> Steps[None]:
        first, last = self._definitions.horizon or (0, 0)
        most = MOST_ROUNDS + (last - first) // self._step
        while (yield from fixpoint.round()):
            if fixpoint.rounds > most:
                raise self._stuck(f"{{}} still grows after {most:,} rounds")

    def _data_range(self) -> tuple[int, int]:
        """Outside it, nothing that the recursion reads ever changes."""
        ticks = [*self._seeds, *(tick for predicate in self._lower for tick in extent_of(self._workspace, predicate))]
        step = self._step
        return (min(ticks, default=0) // step - 1) * step, (max(ticks, default=0) // step + 2) * step

    def _is_local(self) -> bool:
        clauses = [clause for member in self._members for clause in self._definitions.clauses.get(member, ())]
        return all(
            shares_time(call, clause) and clause.head.predicate in self._definitions.merged
            for clause in clauses
            for call, _ in calls(clause.body)
            if call.predicate in self._members
        )

    def _check_is_local(self) -> None:
        """A pattern is proved only for rules that are the same at every time, and look a bounded way."""
        if not self._is_local():
            raise self._stuck("{} goes on in time, through a rule with times of its own")
        for operator in self._operators:
            if (reach := operator.reach) and not reach.is_regular:
                raise self._stuck("{} goes on in time by the calendar, whose months differ in length")
            if (
                operator.kind == "box"
                and isinstance(reach, Reach)
                and (reach.first.is_infinite or reach.last.is_infinite)
            ):
                raise self._stuck("{} goes on in time, through a box without a bound")

    def _completed(self, fixpoint: Fixpoint, model: dict[Predicate, Spans], meanings: Meanings, lead: int) -> bool:
        """Publish the model, if it is whole or has a pattern on each side that was cut."""
        if not any(fixpoint.was_cut):
            self._publish(fixpoint, model)
            return True
        low, high = self._data_range()
        starts, ends = (lead - low, high + lead), (-fixpoint.window[0], fixpoint.window[1])
        marks: dict[Predicate, Ints] = {}
        for member, spans in model.items():
            outer = (spans.begin < low) & fixpoint.was_cut[0] | (spans.end > high) & fixpoint.was_cut[1]
            marks[member] = -2 - spans.literals.astype(np.int64)
            marks[member][outer] = 0 if fixpoint.certain else meanings.numbers(spans.literals[outer])
            model[member], marks[member] = spans.take(marks[member] != FALSE), marks[member][marks[member] != FALSE]
        sides: _Sides = [None, None]
        for side in itertools.compress((0, 1), fixpoint.was_cut):
            meant = {m: _facing(side, replace(spans, literals=marks[m])).ordered() for m, spans in model.items()}
            pattern = find_pattern(meant, starts[side], self._depth, ends[side] - self._depth, self._step)
            if pattern is None:
                return False
            sides[side] = pattern
        self._continue(model, marks, sides)
        self._publish(fixpoint, model)
        return True

    def _continue(self, model: dict[Predicate, Spans], marks: dict[Predicate, Ints], sides: _Sides) -> None:
        workspace = self._workspace
        for member, side in itertools.product(model, (0, 1)):
            if pattern := sides[side]:
                facing = _facing(side, replace(model[member], literals=np.arange(len(model[member])))).ordered()
                literals, meanings = model[member].literals[facing.literals], marks[member][facing.literals]
                end = workspace.frame.unrolled[side] if workspace.frame else pattern.start
                if not is_constant(replace(facing, literals=meanings), pattern):
                    workspace.patterns.setdefault(member, [None, None])[side] = pattern
                spans, marks[member] = continued(
                    replace(facing, literals=literals), meanings, pattern, end, workspace.most_instances
                )
                model[member] = _facing(side, spans)

    def _publish(self, fixpoint: Fixpoint, model: dict[Predicate, Spans]) -> None:
        for member, spans in model.items():
            is_sure = bool(self._workspace.lineage.is_sure(spans.literals).all())
            is_coalesced = is_sure and not self._workspace.keeps_proofs and fixpoint.has_periods(member)
            fixpoint.publish(member, coalesced(spans) if is_coalesced else spans.ordered(), sure=is_sure)

    def _stuck(self, cause: str) -> LimitError:
        return needs_horizon(cause, self._workspace, self._members)


def _facing(side: int, spans: Spans) -> Spans:
    """With that side of time as the future."""
    return spans if side else spans.mirrored()
