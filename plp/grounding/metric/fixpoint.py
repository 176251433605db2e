"""The possible periods of mutually recursive relations over time, and then the gates of those periods.

Where everything is certain the rounds coalesce, and that is the whole answer. Otherwise they only ever add endpoints,
so that in the end no atom changes within a period in any world, and each period gets one OR of its causes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from coalesce.arrays import Ints, group_numbers
from coalesce.periods import cut
from coalesce.reach import Reach
from coalesce.timeline import FUTURE, PAST, is_known
from plp.grounding.demand import Demand, Demands, Result, Steps, distinct_rows
from plp.grounding.instances import find_proofs
from plp.grounding.join import Join
from plp.grounding.lineage import OR
from plp.grounding.metric.shortcuts import copied_atom, doubled, self_shifts
from plp.grounding.metric.solving import Snapshot, apply_operator, possible_heads
from plp.grounding.metric.spans import Spans, TooManyPeriodsError, Wiring, among, part_of
from plp.grounding.workspace import Versions, Workspace
from rewriting.core import ALWAYS, Call, Clause, Window
from rewriting.model import Predicate


class UncertainError(Exception):
    """The rounds that coalesce have met an uncertain atom."""


@dataclass
class _Member:
    """The atoms so far. Those of a relation that keeps its intervals have them among the keys, and hold always."""

    spans: Spans
    demand: Demand
    rounds: Ints  # for each atom, the step that found it
    changed: int = 0  # the step that last changed the atoms
    seen: int = -1  # the step at which it was last computed; -1 if all its instances are to be found again


class Fixpoint:
    def __init__(self, workspace: Workspace, members: tuple[Predicate, ...], *, certain: bool) -> None:
        self._workspace, self._definitions, self.certain = workspace, workspace.definitions, certain
        self._finding = Wiring(None, coalesces=certain, in_recursion=True)
        self._step = self.rounds = 0
        self.window: Window = ALWAYS
        self.is_strict = False  # the window cuts intervals that have an open end too
        self.was_cut = [False, False]  # in the past, and in the future
        self._members: dict[Predicate, _Member] = {}
        self._asked: dict[Predicate, Demands] = {member: Demands() for member in members}
        for member in members:
            inputs = self._definitions.inputs.get(member, 0)
            demand = Demand(tuple(range(inputs)), np.zeros((0 if inputs else 1, inputs), np.int64))
            spans = Spans.empty(member.arity + 2 * (not self.has_periods(member)))
            self._members[member] = _Member(spans, demand, np.zeros(0, np.int32))
            self.publish(member, spans)
        self._loops = {member: list(self_shifts(self._definitions, member)) for member in members}

    def has_periods(self, member: Predicate) -> bool:
        return member in self._definitions.merged or member in self._definitions.operators

    def ask(self, member: Predicate, demand: Demand) -> None:
        state = self._members[member]
        if state.demand.positions and (new := self._asked[member].take_up(_on_inputs(demand, state.demand))):
            state.demand, state.seen = replace(state.demand, keys=np.concatenate([state.demand.keys, new.keys])), -1

    def widen(self, window: Window) -> None:
        self.window = window
        self.was_cut = [False, False]
        for member, state in self._members.items():
            state.seen = -1
            self.publish(member, replace(state.spans, literals=state.rounds))

    def found(self) -> dict[Predicate, Spans]:
        return {member: state.spans for member, state in self._members.items()}

    def round(self) -> Steps[bool]:
        """Whether there was anything left to do."""
        self.rounds += 1
        before = self._step
        for member, state in self._members.items():
            if state.seen < 0 or any(self._members[used].changed >= state.seen for used in self._uses(member)):
                yield from self._update(member, state)
        return self._step > before

    def wired(self) -> Steps[dict[Predicate, Spans]]:
        """The atoms with their literals. Their gates form cycles, all of them positive."""
        if self.certain:
            return self.found()
        lineage, wired = self._workspace.lineage, {}
        first_node = lineage.size
        for member, state in self._members.items():
            wired[member] = replace(state.spans, literals=lineage.reserve(len(state.spans), OR, member))
            self.publish(member, wired[member], sure=False)
        for member, spans in wired.items():
            causes = yield from self._causes(member)
            both = Spans.of_all([spans, causes])
            group = group_numbers(*both.keys) if both.keys else np.zeros(len(both), np.int64)
            pieces, is_cause = cut(group, both.begin, both.end), np.arange(len(both)) >= len(spans)
            own = part_of(pieces, ~is_cause)
            assert (own.stop - own.first == 1).all(), "the rounds have missed an endpoint"
            covers = Wiring(lineage, False, True).covers(part_of(pieces, is_cause), causes.literals)
            lineage.connect(spans.literals >> 1, np.ones(len(spans), np.int32), covers[own.first])
        lineage.settle(first_node)
        return wired

    def publish(self, member: Predicate, spans: Spans, *, sure: bool = True) -> None:
        workspace = self._workspace
        columns = spans.columns if self.has_periods(member) else spans.keys
        workspace.replace_table(member, Snapshot(workspace.database, columns, spans.literals, sure=sure))

    def _uses(self, member: Predicate) -> Iterator[Predicate]:
        return (use.predicate for use in self._definitions.dependencies.uses[member] if use.predicate in self._members)

    def _update(self, member: Predicate, state: _Member) -> Steps[None]:
        since, self._step = state.seen, self._step + 1
        state.seen = self._step
        if not len(state.demand.keys):
            return
        if member in self._definitions.operators:
            fresh = yield from self._operator(member, self._finding)
        else:
            fresh = yield from self._heads(member, since)
        if not len(fresh):
            return
        spans = self._finding.disjoint(Spans.of_all([state.spans, fresh]))
        if spans.same_as(state.spans):
            return
        for reach in self._loops[member]:
            spans = self._repeated(spans, reach)
        if len(spans) > self._workspace.most_instances:
            raise TooManyPeriodsError
        is_old = among(spans.columns, state.spans.columns)
        rounds = np.full(len(spans), self._step, np.int32)
        rounds[is_old] = state.rounds[among(state.spans.columns, spans.columns)] if is_old.any() else 0
        state.spans, state.rounds, state.changed = spans, rounds, self._step
        # While periods are being found, the column of literals says how new each is.
        self.publish(member, replace(spans, literals=rounds))

    def _operator(self, member: Predicate, wiring: Wiring) -> Steps[Spans]:
        operator = self._definitions.operators[member]
        steps = apply_operator(self._workspace, operator, self._members[member].demand, wiring)
        found = yield from self._holding_back(steps)
        if self.certain and not all(self._workspace.table(source).all_sure for source in operator.sources):
            raise UncertainError
        return found if operator.reach is None else self._clipped(found)

    def _heads(self, member: Predicate, since: int) -> Steps[Spans]:
        workspace, scratch, joins = self._workspace, list[str](), list[Join]()
        spent, found = workspace.spent, [Spans.empty(len(self._members[member].spans.columns))]
        for clause in self._definitions.clauses[member]:
            if (call := copied_atom(clause)) and call.predicate in self._members and self._can_copy(member, call):
                source = self._members[call.predicate]
                fresh = source.spans.take(source.rounds >= since)
                found.append(Spans.of([fresh.columns[call.args.index(arg)] for arg in clause.head.args]))
                continue
            for versions in [None] if since < 0 else self._variants(clause, since):
                steps = workspace.join(clause, self._members[member].demand, scratch, versions=versions)
                if join := (yield from self._holding_back(steps)):
                    joins.append(join)
        if self.certain and not all(join.is_certain for join in joins):
            raise UncertainError
        if joins:
            found.append(self._as_spans(member, *possible_heads(workspace, member, joins, scratch)))
        # A round's instances are not kept, so only each round on its own must be within the limit.
        workspace.spent = spent
        workspace.database.drop(scratch)
        return Spans.of_all(found)

    def _can_copy(self, member: Predicate, call: Call) -> bool:
        return self.has_periods(member) and self.has_periods(call.predicate)

    def _variants(self, clause: Clause, since: int) -> Iterator[Versions]:
        """For each atom whose relation has changed, the instances in which that atom is new."""
        for fresh in clause.body:
            if (
                isinstance(fresh, Call)
                and fresh.predicate in self._members
                and self._members[fresh.predicate].changed >= since
            ):
                yield lambda call, fresh=fresh: (True, f"{{}}.lit >= {since}" if call is fresh else None)  # type: ignore[misc]

    def _causes(self, member: Predicate) -> Steps[Spans]:
        workspace, demand = self._workspace, self._members[member].demand
        found = [Spans.empty(len(self._members[member].spans.columns))]
        if not len(demand.keys):
            return found[0]
        if member in self._definitions.operators:
            return (yield from self._operator(member, Wiring(workspace.lineage, coalesces=False, in_recursion=True)))
        scratch, joins = list[str](), list[Join]()
        for clause in self._definitions.clauses[member]:
            if join := (yield from self._holding_back(workspace.join(clause, demand, scratch))):
                joins.append(join)
        heads = [join.head(temporal=workspace.is_temporal(member)) for join in joins]
        for proofs in find_proofs(workspace, joins, heads, scratch):
            columns = [np.repeat(column, proofs.counts) for column in proofs.heads]
            found.append(self._as_spans(member, columns, proofs.literals))
        workspace.database.drop(scratch)
        return Spans.of_all(found)

    def _as_spans(self, member: Predicate, heads: list[Ints], literals: Ints) -> Spans:
        if self.has_periods(member):
            spans = Spans.of(heads, literals)
            return spans.at(spans.begin, spans.end)
        size = len(literals)
        return Spans.of([*heads, np.full(size, PAST), np.full(size, FUTURE)], literals)

    def _holding_back(self, steps: Steps[Result]) -> Steps[Result]:
        """Pass on the demands for lower predicates, and note those for the members."""
        while True:
            try:
                predicate, demand = next(steps)
            except StopIteration as stop:
                result: Result = stop.value
                return result
            if predicate in self._members:
                self.ask(predicate, demand)
            else:
                yield predicate, demand

    def _clipped(self, spans: Spans) -> Spans:
        """An open end is no danger, so it stays unless the window is strict."""
        low, high = self.window
        begin, end = np.maximum(spans.begin, low), np.minimum(spans.end, high)
        if not self.is_strict:
            begin = np.where(is_known(spans.begin) | (spans.end < low), begin, PAST)
            end = np.where(is_known(spans.end) | (spans.begin > high), end, FUTURE)
        self.was_cut[0] |= bool((begin != spans.begin).any())
        self.was_cut[1] |= bool((end != spans.end).any())
        return spans.at(begin, end)

    def _repeated(self, spans: Spans, reach: Reach) -> Spans:
        """Under a rule that only shifts its relation. Doubling the shift crosses the window in few steps."""
        while 0 < reach.length <= self.window[1] - self.window[0] and len(spans) <= self._workspace.most_instances:
            moved = self._clipped(spans.at(*reach.touching(spans.begin, spans.end)))
            spans, before = self._finding.disjoint(Spans.of_all([spans, moved])), spans
            if spans.same_as(before):
                break
            reach = doubled(reach)
        return spans


def _on_inputs(demand: Demand, own: Demand) -> Demand:
    return Demand(own.positions, distinct_rows(demand.keys[:, : len(own.positions)]))
