"""Demands: which atoms of a predicate a goal can use. They are the magic sets that restrict grounding."""

from collections.abc import Generator
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from coalesce.arrays import Ints, group_numbers, run_starts, sort_order
from rewriting.core import ALWAYS, Window
from rewriting.model import Predicate

Pattern = tuple[tuple[int, ...], Window]


@dataclass(frozen=True)
class Demand:
    """The atoms that have one row of `keys` at `positions`, and that share a time point with `window`."""

    positions: tuple[int, ...] = ()
    keys: Ints = field(default_factory=lambda: np.zeros((1, 0), np.int64))
    window: Window = ALWAYS

    @property
    def pattern(self) -> Pattern:
        return self.positions, self.window


# Grounding steps are generators that yield what must be grounded before they go on. One loop drives them,
# so the nesting of rules is not limited by Python's stack.
Result = TypeVar("Result")
Steps = Generator[tuple[Predicate, Demand], None, Result]


def distinct_rows(keys: Ints) -> Ints:
    if len(keys) <= 1 or not keys.shape[1]:
        return keys[:1]
    keys = keys[sort_order(*keys.T)]
    return keys[run_starts(*keys.T)]


class Demands:
    """The demands on one predicate that have been taken up."""

    def __init__(self) -> None:
        self._keys: dict[Pattern, Ints] = {}

    def cover_everything_in(self, window: Window) -> bool:
        return any(not positions and _contains(known, window) for positions, known in self._keys)

    @property
    def never_overlap(self) -> bool:
        """Whether no atom can meet two of them: they all have one pattern, and so differ in their keys."""
        return len(self._keys) <= 1

    def take_up(self, demand: Demand) -> Demand | None:
        """Note the demand, and return the part of it that is new."""
        keys = demand.keys
        for (positions, window), known in self._keys.items():
            if len(keys) and set(positions) <= set(demand.positions) and _contains(window, demand.window):
                keys = _without(keys, [demand.positions.index(position) for position in positions], known)
        if not len(keys):
            return None
        earlier = self._keys.get(demand.pattern)
        self._keys[demand.pattern] = keys if earlier is None else np.concatenate([earlier, keys])
        return replace(demand, keys=keys)


def _contains(outer: Window, inner: Window) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def _without(keys: Ints, columns: list[int], known: Ints) -> Ints:
    if not columns:
        return keys[:0]
    if len(keys) * 16 < len(known):
        known = known[np.isin(known[:, 0], keys[:, columns[0]])]
    numbers = group_numbers(*np.concatenate([keys[:, columns], known]).T)
    taken = np.zeros(len(numbers), np.bool_)
    taken[numbers[len(keys) :]] = True
    return keys[~taken[numbers[: len(keys)]]]
