"""Which clauses are event patterns, and how far from its anchor each one looks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from coalesce.errors import InputError, Place
from coalesce.timeline import FUTURE, PAST
from plp.grounding.distances import Bound, Distances, implied_bounds
from rewriting.core import ALWAYS, Absent, Call, Clause, Core, Literal, Window, is_internal, plain_name
from rewriting.dependencies import Dependencies
from rewriting.depth import original
from rewriting.model import Predicate, Var
from rewriting.printing import show_relation

_REFUSAL = "cannot split by time"
_Key = tuple[Literal, ...]


@dataclass(frozen=True)
class Pattern:
    """Windows here are relative to `time`, an endpoint of the anchor."""

    anchor: Call
    time: Var
    reaches: dict[Call, Window]  # every match of the atom shares a point with its window
    head: tuple[float, float]  # the head lies inside it

    def anchors_for(self, window: Window) -> Window:
        """The times of the anchors whose heads can touch this window."""
        first = PAST if window[0] <= PAST else max(window[0] - self.head[1], PAST)
        last = FUTURE if window[1] >= FUTURE else min(window[1] - self.head[0], FUTURE)
        return int(first), int(last)


class Patterns:
    """The event patterns that some answers depend on. Raises InputError where time cannot be split."""

    def __init__(self, core: Core, answers: Iterable[Predicate]) -> None:
        self._temporal, self._inputs = core.temporal, core.inputs()
        dependencies = Dependencies(core)
        needed = dependencies.reachable(answers)
        self._found: dict[_Key, Pattern] = {}
        for clause in core.clauses:
            if clause.head.predicate in needed and not clause.inputs and self._anchors(clause):
                if dependencies.recursion_of(clause.head.predicate):
                    raise InputError(
                        f"{_REFUSAL}: {_name(clause.head)} depends on itself, so its events can chain through every"
                        " part; give --depth 1 to predict from the facts alone, or leave out --parts",
                        _place(clause),
                    )
                self._found[_key(clause)] = self._pattern(clause)
        if not self._found:
            raise InputError(
                f"{_REFUSAL}: the goal depends on no rule with an anchor event, such as nominated(M, A)@[T, T];"
                " leave out --parts"
            )

    def of(self, clause: Clause) -> Pattern | None:
        return self._found.get(_key(clause))

    def _dated(self, clause: Clause) -> list[Call]:
        positive = [literal for literal in clause.body if isinstance(literal, Call)]
        return [call for call in positive if call.predicate in self._temporal and call.predicate not in self._inputs]

    def _anchors(self, clause: Clause) -> list[tuple[Call, Var]]:
        """The endpoints that the user has named. Passes put a `#` into the names that they make up."""
        return [
            (call, end)
            for call in self._dated(clause)
            for end in call.args[-2:]
            if isinstance(end, Var) and end.name.partition("#")[2] in ("", "begin", "end")
        ]

    def _pattern(self, clause: Clause) -> Pattern:
        dated = self._dated(clause)
        spans = [call.args[-2:] for call in dated]
        ordered = [Bound(begin, end, 0) for begin, end in spans if isinstance(begin, Var) and isinstance(end, Var)]
        distances = Distances([*implied_bounds(clause.body), *ordered])
        loose: list[Call] = []
        for anchor, time in self._anchors(clause):
            reaches = {c: (-distances.most(time, c.args[-1]), distances.most(c.args[-2], time)) for c in dated}
            unbounded = [call for call, reach in reaches.items() if not all(map(math.isfinite, reach))]
            if all(map(_is_for_every_part, unbounded)):
                head = -math.inf, math.inf
                if clause.head.predicate in self._temporal:
                    head = -distances.most(time, clause.head.args[-2]), distances.most(clause.head.args[-1], time)
                bounded = {call: (int(a), int(b)) for call, (a, b) in reaches.items() if call not in unbounded}
                return Pattern(anchor, time, bounded, head)
            loose = loose or [call for call in unbounded if not _is_for_every_part(call)]
        raise InputError(
            f"{_REFUSAL}: no window keeps {_name(loose[0])} near the anchor event, so no overlap of the parts would"
            " be enough; give it one, such as `at [T - 30d, T]`, or leave out --parts",
            loose[0].place or _place(clause),
        )


def _key(clause: Clause) -> _Key:
    """The grounder's copy of a clause differs from it in its negations."""
    return clause.head, *(literal for literal in clause.body if not isinstance(literal, Absent))


def _is_for_every_part(call: Call) -> bool:
    """An atom at a written date, or the result of an aggregate or operator: it needs no window."""
    is_fixed = call.window != ALWAYS or not any(isinstance(end, Var) for end in call.args[-2:])
    return is_fixed or is_internal(original(call.predicate))


def _name(call: Call) -> str:
    return show_relation(plain_name(original(call.predicate)))


def _place(clause: Clause) -> Place | None:
    return clause.origin.place if clause.origin else None
