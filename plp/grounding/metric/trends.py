"""Trends: the longest stretches over which a group's value never falls, or never rises, with its first and last."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coalesce.arrays import sort_order
from coalesce.errors import LimitError
from plp.grounding.lineage import AND, OR, TRUE, Lineage
from plp.grounding.metric.spans import Spans, Wiring
from plp.grounding.values import numbers
from rewriting.core import Operator

MOST_GATES = 100_000
# For one period: each value that it can have, with how it ranks and its literal.
_Period = list[tuple[int, float, int]]


def trends(operator: Operator, values: Spans, wiring: Wiring) -> Spans:
    """The last key of `values` is the group's value. Its rows share their periods, and exclude each other in one."""
    *keys, value = values.keys
    order = sort_order(*keys, values.begin)
    periods, value = replace(values, keys=keys).take(order), value[order]
    rank = numbers(value) * (1 if operator.kind == "rising" else -1)
    group = periods.groups()
    in_doubt = (np.bincount(group, ~wiring.is_sure(periods.literals)) > 0)[group]
    plain = periods.take(~in_doubt)
    firsts = plain.run_firsts()
    firsts[1:] |= rank[~in_doubt][1:] < rank[~in_doubt][:-1]
    found = plain.joined(firsts)
    found = replace(found, keys=[*found.keys, value[~in_doubt][firsts], value[~in_doubt][np.roll(firsts, -1)]])
    assert wiring.lineage is not None
    if not wiring.coalesces:
        counts = np.diff(np.flatnonzero(firsts), append=len(firsts))
        found = replace(found, literals=wiring.lineage.add_gates(AND, counts, plain.literals, None))
    if not in_doubt.any():
        return found
    rows = zip(*(column[in_doubt].tolist() for column in (value, rank, periods.literals)), strict=True)
    return Spans.of_all([found, _Doubtful(operator, wiring.lineage).trends(periods.take(in_doubt), list(rows))])


class _Doubtful:
    """Gate by gate: a period has a trend if one reaches it from the first value, and one leaves it for the last."""

    def __init__(self, operator: Operator, lineage: Lineage) -> None:
        self._operator, self._lineage, self._gates = operator, lineage, 0

    def trends(self, periods: Spans, values: _Period) -> Spans:
        is_new = periods.firsts()
        is_new[1:] |= periods.begin[1:] != periods.begin[:-1]
        starts = np.flatnonzero(is_new)
        options = [values[start:stop] for start, stop in zip(starts, [*starts[1:], len(values)], strict=True)]
        periods = periods.take(starts)
        breaks = periods.run_firsts().tolist()
        firsts = self._origins(options, breaks)
        backwards = [[(value, -rank, literal) for value, rank, literal in period] for period in reversed(options)]
        lasts = self._origins(backwards, [True, *breaks[:0:-1]])[::-1]
        rows = []
        for number, period in enumerate(options):
            ways = defaultdict(list)
            for value, _, _ in period:
                for first, reaches in firsts[number][value].items():
                    for last, leaves in lasts[number][value].items():
                        ways[first, last].append(self._gate(AND, [reaches, leaves]))
            rows += [(number, *ends, self._gate(OR, literals)) for ends, literals in ways.items()]
        period_of, first_value, last_value, literal = np.array(rows, np.int64).T
        found = periods.take(period_of)
        return replace(found, keys=[*found.keys, first_value, last_value], literals=literal.astype(np.int32))

    def _origins(self, options: Sequence[_Period], breaks: Sequence[bool]) -> list[dict[int, dict[int, int]]]:
        """For each period and value, and each value that its trend can begin with, the literal of that."""
        found: list[dict[int, dict[int, int]]] = []
        for number, period in enumerate(options):
            found.append({})
            for value, rank, literal in period:
                lower = [] if breaks[number] else [option for option in options[number - 1] if option[1] <= rank]
                ways = defaultdict(list)
                if not any(self._lineage.is_sure(np.array([other for _, _, other in lower], np.int32))):
                    ways[value].append(self._gate(AND, [other ^ 1 for _, _, other in lower]))
                for earlier, _, _ in lower:
                    for first, reaches in found[number - 1][earlier].items():
                        ways[first].append(reaches)
                found[number][value] = {v: self._gate(AND, [literal, self._gate(OR, w)]) for v, w in ways.items()}
        return found

    def _gate(self, kind: int, literals: list[int]) -> int:
        children = list(dict.fromkeys(literal for literal in literals if literal != TRUE or kind == OR))
        if len(children) <= 1:
            return children[0] if children else TRUE
        self._gates += 1
        if self._gates > MOST_GATES:
            raise LimitError(
                f"these uncertain values can form too many trends to give each its probability (the limit is"
                f" {MOST_GATES:,} gates); ask about fewer groups, or a shorter history",
                self._operator.place,
            )
        return int(self._lineage.add_gates(kind, np.array([len(children)]), np.array(children), None)[0])
