"""The values that a count, sum, minimum or maximum can take in each period, one uncertain match at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coalesce.arrays import Ints, offsets_of, run_starts, sort_order
from plp.grounding.lineage import OR, TRUE, Lineage

NOTHING = np.iinfo(np.int64).min  # the total of no match at all
MOST_STATES = 4_000_000
Combine = Callable[[Ints, Ints], Ints]


class TooManyValuesError(Exception):
    def __init__(self, period: int, matches: int) -> None:
        self.period, self.matches = period, matches


@dataclass(frozen=True)
class Totals:
    """Row for row: a period, a total or a match's weight, and the literal under which the period has it."""

    period: Ints
    value: Ints
    literal: Ints

    def take(self, rows: NDArray[Any]) -> "Totals":
        return Totals(self.period[rows], self.value[rows], self.literal[rows])

    @staticmethod
    def of_all(parts: "list[Totals]") -> "Totals":
        return Totals(
            *(np.concatenate([getattr(part, name) for part in parts]) for name in ("period", "value", "literal"))
        )


def united(lineage: Lineage, totals: Totals) -> Totals:
    """One row for each period and value."""
    totals = totals.take(sort_order(totals.period, totals.value))
    first = np.flatnonzero(run_starts(totals.period, totals.value))
    counts = np.diff(first, append=len(totals.period))
    result, several = totals.take(first), counts > 1
    result.literal[several] = lineage.add_gates(OR, counts[several], totals.literal[np.repeat(several, counts)], None)
    return result


def both(lineage: Lineage, first: Ints, second: Ints) -> Ints:
    result = np.where(first == TRUE, second, first)
    gated = (first != TRUE) & (second != TRUE)
    result[gated] = lineage.add_conjunctions(np.column_stack([first[gated], second[gated]]), None)
    return result


class _Sweep:
    """Takes the matches of all periods in step, the heaviest first, and sets a period aside when it has none left."""

    def __init__(self, start: Totals, matches: Totals, periods: int) -> None:
        self.matches = matches.take(sort_order(matches.period, -matches.value))
        self.counts = np.bincount(matches.period, minlength=periods)
        self.offsets = offsets_of(self.counts)
        self.states, self.finished = start, list[Totals]()

    def __iter__(self) -> Iterator[Ints]:
        """For each state, the row of its next match."""
        step = spent = 0
        while True:
            active = self.counts[self.states.period] > step
            self.finished.append(self.states.take(~active))
            self.states = self.states.take(active)
            if not active.any():
                return
            if (spent := spent + len(self.states.period)) > MOST_STATES:
                period = int(np.bincount(self.states.period).argmax())
                raise TooManyValuesError(period, int(self.counts[period]))
            yield self.offsets[self.states.period] + step
            step += 1


def every_total(lineage: Lineage, start: Totals, matches: Totals, periods: int, combine: Combine) -> Totals:
    """The totals of a period exclude each other."""
    sweep = _Sweep(start, matches, periods)
    for rows in sweep:
        states, match = sweep.states, sweep.matches.take(rows)
        value = np.where(states.value == NOTHING, match.value, combine(states.value, match.value))
        moves = value != states.value
        moved, holds = states.take(moves), match.literal[moves]
        with_it = Totals(moved.period, value[moves], both(lineage, moved.literal, holds))
        without = Totals(moved.period, moved.value, both(lineage, moved.literal, holds ^ 1))
        sweep.states = united(lineage, Totals.of_all([states.take(~moves), with_it, without]))
    return Totals.of_all(sweep.finished)


def reaching(lineage: Lineage, start: Totals, matches: Totals, periods: int) -> Totals:
    """The periods whose lack, the value in `start`, some matches make up. No weight is negative, and no literal.

    A state says that some of the matches so far leave exactly that lack, so a count of m takes n * m gates.
    """
    sweep = _Sweep(start, matches, periods)
    weight_before = offsets_of(sweep.matches.value)
    for rows in sweep:
        states, match = sweep.states, sweep.matches.take(rows)
        to_come = weight_before[sweep.offsets[states.period + 1]] - weight_before[rows + 1]
        lack = np.maximum(states.value - match.value, 0)
        moves = (lack < states.value) & (lack <= to_come)
        with_it = Totals(states.period[moves], lack[moves], both(lineage, states.literal[moves], match.literal[moves]))
        sweep.states = united(lineage, Totals.of_all([states.take(states.value <= to_come), with_it]))
    totals = Totals.of_all(sweep.finished)
    return totals.take(totals.value == 0)
