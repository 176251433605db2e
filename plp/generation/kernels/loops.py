"""The loops that Python calls. Each stops once the work done passes `until`, so that Ctrl-C is noticed."""

import math
from typing import Any

from plp.generation.kernels import state as s
from plp.generation.kernels.moves import propose, propose_move, random_edge
from plp.generation.kernels.state import RELATION, SOURCE, TARGET, State, below, chance, entry_point
from plp.generation.kernels.updates import make_edits, settle

_MOVE_WORK = 20
_EDGE_COST = 1.0  # in units of the temperature; without it the graph fills with edges that change nothing
_ROUNDING = 1e-14


@entry_point
def anneal(state: State, until: int, temperature: float, loops: bool, repair: bool) -> None:
    """To `repair` is to make no move that leaves the loss as it is, so that the graph keeps its shape."""
    tally, edits = state.links.tally, state.edits
    while tally[s.UNMET] and tally[s.WORK] < until:
        tally[s.WORK] += _MOVE_WORK
        edges, keep = tally[s.EDGES], True
        propose_move(state, 0.8 if loops else 0.0)
        for edit in range(0 if loops else tally[s.PROPOSED]):
            keep &= edits[edit, SOURCE] != edits[edit, TARGET] or not edits[edit, s.PRESENT]
        keep = keep and make_edits(state) and tally[s.FORBIDDEN] == 0
        change = state.supports.change[0]
        keep = keep and not (repair and abs(change) <= _ROUNDING)
        cost = change / temperature + (0.0 if repair else _EDGE_COST * (tally[s.EDGES] - edges))
        settle(state.links, state.supports, state.log, keep and (cost <= 0 or chance(tally) < math.exp(-cost)))


@entry_point
def climb(state: State, until: int, steps: int, nodes: int) -> int:
    """Add or remove one random edge a step, and keep strict improvements. Returns the number of steps left."""
    links, tally = state.links, state.links.tally
    while steps > 0 and tally[s.WORK] < until:
        tally[s.WORK] += _MOVE_WORK
        steps -= 1
        if tally[s.EDGES] > 0 and below(tally, 2):
            edge = links.edges[random_edge(links)]
            propose(tally, state.edits, edge[SOURCE], edge[TARGET], edge[RELATION], 0)
        else:
            propose(tally, state.edits, below(tally, nodes), below(tally, nodes), below(tally, links.relations), 1)
        settle(links, state.supports, state.log, make_edits(state) and state.supports.change[0] < -_ROUNDING)
    return steps


@entry_point
def set_groups(state: State, until: int, groups: Any, present: int, harmless_only: bool) -> tuple[int, bool]:
    """Add or remove each group of edges as one move. Returns how many were tried, and whether there was room."""
    tally = state.links.tally
    for index in range(len(groups)):
        if tally[s.WORK] >= until:
            return index, True
        tally[s.WORK] += _MOVE_WORK
        for edge in range(groups.shape[1]):
            source, target = groups[index, edge, SOURCE], groups[index, edge, TARGET]
            propose(tally, state.edits, source, target, groups[index, edge, RELATION], present)
        made = make_edits(state)
        harmless = state.supports.change[0] <= _ROUNDING and tally[s.FORBIDDEN] == 0
        settle(state.links, state.supports, state.log, made and (harmless or not harmless_only))
        if not (made or harmless_only):
            return index, False
    return len(groups), True
