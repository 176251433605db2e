"""The critic: for a body, every head that meets the requirement, with its windows and its exact counts."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, groupby

import numpy as np

from plp.forecasting.compiled import in_parallel
from plp.forecasting.history import directed, undirected
from plp.learning.events.bodies import Body, Edge, Requirement, canonical, folded, parts_of, renamed
from plp.learning.events.fitting import BODY_SUPPORT, MOST_BINS, RELATION, SUPPORT, WINDOWS, Goal, fit_heads
from plp.learning.events.graph import Events, Matched

Window = tuple[int, int]
_BODIES_IN_A_TASK = 16


@dataclass(frozen=True)
class Found:
    body: Body
    head: Edge
    windows: tuple[Window, ...]  # of the body's events other than the anchor, and last of the head
    support: int
    body_support: int


@dataclass(frozen=True, slots=True)
class Verdict:
    is_frequent: bool = False  # enough anchors match for the body, or a larger one, to have the support
    rules: tuple[Found, ...] = ()
    predicted: frozenset[Edge] = frozenset()  # the heads of its own rules, and of those of its parts
    is_too_large: bool = False


class Critic:
    """A body is judged after its parts, so its verdict does not depend on the order of the search."""

    def __init__(self, events: Events, requirement: Requirement) -> None:
        self.events, self.requirement = events, requirement
        ticks = math.ceil(requirement.window / MOST_BINS)
        self.goal = Goal(requirement.support, requirement.confidence, requirement.window // ticks, ticks)
        self.verdicts: dict[Body, Verdict] = {}

    @property
    def rules(self) -> list[Found]:
        return [rule for verdict in self.verdicts.values() for rule in verdict.rules]

    def judge(self, bodies: Iterable[Body]) -> None:
        """The bodies are canonical."""
        waiting: set[Body] = set()
        while bodies := {body for body in bodies if body not in self.verdicts} - waiting:
            waiting |= bodies
            bodies = [part for body in bodies for part in _judged_first(body)]
        for _, alike in groupby(sorted(waiting, key=lambda body: (len(body), body)), len):
            level = list(alike)
            tasks = [level[first : first + _BODIES_IN_A_TASK] for first in range(0, len(level), _BODIES_IN_A_TASK)]
            for verdicts in in_parallel(lambda task: {body: self._verdict(body) for body in task}, tasks):
                self.verdicts |= verdicts

    def _verdict(self, body: Body) -> Verdict:
        parts = [(self.verdicts[part], back) for part, back in parts_of(body)]
        if not all(verdict.is_frequent for verdict, _ in parts):
            return Verdict()
        matched = self.events.match(body, self.goal.reach)
        if matched is None or matched.anchors < self.goal.support:
            return Verdict(is_too_large=matched is None)
        # A rule for a part of the body implies the same rule for the whole.
        implied = {renamed(head, back) for verdict, back in parts for head in verdict.predicted}
        found = [rule for rule in self._rules(body, matched, implied) if not self._is_in_disguise(rule)]
        # A symmetric body gives one rule under several heads.
        rules = {canonical((*body, (rule.head[0], ~rule.head[1], rule.head[2])))[0]: rule for rule in reversed(found)}
        return Verdict(True, tuple(rules.values()), frozenset(implied.union(rule.head for rule in found)))

    def _is_in_disguise(self, rule: Found) -> bool:
        """Whether it is a smaller rule, with the anchor written twice."""
        timed = [number for number, edge in enumerate(rule.body) if number and self.events.is_event[edge[1]]]
        folds = (folded(rule.body, n) for n, window in zip(timed, rule.windows, strict=False) if window == (0, 0))
        return any(renamed(rule.head, way) in self.verdicts[body].predicted for body, way in filter(None, folds))

    def _rules(self, body: Body, matched: Matched, implied: set[Edge]) -> Iterator[Found]:
        for left, right in combinations(range(matched.nodes.shape[1]), 2):
            skipped = np.zeros(directed(len(self.events.is_event)), np.bool_)
            skipped[[directed(r, inverse=s == right) for s, r, o in implied if {s, o} == {left, right}]] = True
            for row in fit_heads(self.events.by_target, matched, left, right, skipped, self.goal).tolist():
                relation, inverse = undirected(row[RELATION])
                windows = tuple(map(self.goal.window, row[WINDOWS::2], row[WINDOWS + 1 :: 2]))
                head = (right, relation, left) if inverse else (left, relation, right)
                yield Found(body, head, windows, row[SUPPORT], row[BODY_SUPPORT])


def _judged_first(body: Body) -> list[Body]:
    folds = filter(None, (folded(body, number) for number in range(1, len(body))))
    return [smaller for smaller, _ in (*parts_of(body), *folds)]
