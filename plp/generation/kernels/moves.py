"""The moves of the search, from one edge to a whole component. Each only proposes edits."""

from typing import Any

from plp.generation.kernels import state as s
from plp.generation.kernels.state import NONE, RELATION, SOURCE, TARGET, Links, State, below, chance, kernel

_SEEN_AT_A_HUB = 32


@kernel
def propose_move(state: State, fold: float) -> None:
    """Of 100 moves, 28 plant an instance, 20 remove an edge, 14 alter one, 20 add one, and 18 act on nodes."""
    links, edits, tally = state.links, state.edits, state.links.tally
    kind = below(tally, 100) if tally[s.EDGES] else 0
    edge = random_edge(links) if kind >= 6 else NONE
    if kind < 28:
        _plant(state, edge, 1.0 if kind < 20 else chance(tally), fold * chance(tally))
        return
    source, target, relation = links.edges[edge, SOURCE], links.edges[edge, TARGET], links.edges[edge, RELATION]
    if kind >= 82:
        whole, node = kind >= 94, source if below(tally, 2) else target
        remove, copy = kind < (97 if whole else 90), kind >= (97 if whole else 87)
        _transplant(links, edits, state.scratch, node, whole, remove, copy)
        return
    if kind < 62:
        propose(tally, edits, source, target, relation, 0)
    if kind >= 48:
        # One of the three parts changes; a new edge keeps only one node.
        column = below(tally, 3 if kind < 62 else 2)
        if kind >= 62 and below(tally, 2):
            source, target = target, source
        if column == RELATION or kind >= 62:
            relation = below(tally, links.relations)
        if column != RELATION:
            other = _partner(links, target if column == SOURCE else source)
            source, target = (other, target) if column == SOURCE else (source, other)
        propose(tally, edits, source, target, relation, 1)


@kernel
def propose(tally: Any, edits: Any, source: int, target: int, relation: int, present: int) -> None:
    edit = tally[s.PROPOSED]
    edits[edit, SOURCE], edits[edit, TARGET], edits[edit, RELATION] = source, target, relation
    edits[edit, s.PRESENT] = present
    tally[s.PROPOSED] += 1


@kernel
def random_edge(links: Links) -> int:
    return int(links.edges[below(links.tally, links.tally[s.EDGES]), s.LIVE])


@kernel
def _fresh_node(links: Links) -> int:
    """There are more nodes than edges can touch."""
    tally, first = links.tally, links.first
    while True:
        node = tally[s.CURSOR] = tally[s.CURSOR] + 1 if tally[s.CURSOR] + 1 < first.shape[1] else links.named
        if first[SOURCE, node] == NONE and first[TARGET, node] == NONE:
            return int(node)


@kernel
def _neighbour(links: Links, node: int, column: int, relation: int) -> int:
    """The far end of a random edge with the node in this column and this relation, where NONE stands for any."""
    chosen, seen = NONE, 0
    for side in range(2):
        edge = links.first[side, node] if column != 1 - side else NONE
        while edge != NONE and seen < _SEEN_AT_A_HUB:
            links.tally[s.WORK] += 1
            if relation == NONE or links.edges[edge, RELATION] == relation:
                seen += 1
                chosen = links.edges[edge, 1 - side] if below(links.tally, seen) == 0 else chosen
            edge = links.edges[edge, s.AFTER + side]
    return chosen


@kernel
def _partner(links: Links, node: int) -> int:
    """A node to join to this one: mostly a near one, else a new one or any."""
    kind = below(links.tally, 10)
    if kind < 2:
        return _fresh_node(links)
    if kind < 4:
        return int(links.edges[random_edge(links), kind - 2])
    for _ in range(1 + kind % 3):
        node = _neighbour(links, node, NONE, NONE)
    return node


@kernel
def _plant(state: State, edge: int, reuse: float, fold: float) -> None:
    """Complete an instance of a rule that starts with the edge, or a new instance for NONE, and decide its head anew.

    An atom follows an existing edge with the chance `reuse`. Otherwise its variable takes the node of another
    variable with the chance `fold`, or else a new node.
    """
    links, tally, rules, nodes = state.links, state.links.tally, state.supports.rules, state.scratch[0]
    starts, steps, constants = state.plans
    first, stop = 0, len(steps)
    if edge != NONE:
        first, stop = starts[links.edges[edge, RELATION]], starts[links.edges[edge, RELATION] + 1]
    plan = first + below(tally, stop - first)
    if first == stop or rules[steps[plan, 0, s.RULE], RELATION] == NONE:
        return
    rule, step = steps[plan, 0, s.RULE], 0
    for variable in range(constants.shape[1]):
        nodes[variable] = constants[rule, variable]
    while steps[plan, step, RELATION] != NONE:
        relation = steps[plan, step, RELATION]
        for column in range(2):
            node, known = nodes[steps[plan, step, column]], nodes[steps[plan, step, 1 - column]]
            if node == NONE and step == 0 and edge != NONE:
                node = links.edges[edge, column]
            if node == NONE and step > 0 and known != NONE and chance(tally) < reuse:
                node = _neighbour(links, known, 1 - column, relation)
            if node == NONE and chance(tally) < fold:
                node = nodes[steps[plan, below(tally, step + 1), below(tally, 2)]]
            nodes[steps[plan, step, column]] = _fresh_node(links) if node == NONE else node
        source, target = nodes[steps[plan, step, SOURCE]], nodes[steps[plan, step, TARGET]]
        if s.find_edge(state.supports, source, target, relation) == NONE:
            propose(tally, state.edits, source, target, relation, 1)
        step += 1
    source, target, relation = nodes[rules[rule, SOURCE]], nodes[rules[rule, TARGET]], rules[rule, RELATION]
    present = below(tally, rules[rule, s.WANTED_BODY_SUPPORT]) < rules[rule, s.WANTED_SUPPORT]
    if tally[s.PROPOSED] == 0:  # the body is there already, so only a change of head is a move
        present = s.find_edge(state.supports, source, target, relation) == NONE
    propose(tally, state.edits, source, target, relation, int(present))


@kernel
def _transplant(links: Links, edits: Any, scratch: Any, node: int, whole: bool, remove: bool, copy: bool) -> None:
    """Remove the node or its whole component, or copy it to new nodes. To do both merges the node with another."""
    tally, nodes, copies = links.tally, scratch[0], scratch[1]
    node_count = _propose_removal(links, edits, nodes, node, whole)
    edge_count = tally[s.PROPOSED]
    if not copy:
        return
    for position in range(node_count):
        copies[position] = _partner(links, node) if remove else _fresh_node(links)
    if not remove:
        tally[s.PROPOSED] = 0  # each copy then overwrites the removal that it is read from
    for edit in range(edge_count):
        source, target = edits[edit, SOURCE], edits[edit, TARGET]
        at_source, at_target = _position(nodes, node_count, source), _position(nodes, node_count, target)
        source, target = source if at_source < 0 else copies[at_source], target if at_target < 0 else copies[at_target]
        propose(tally, edits, source, target, edits[edit, RELATION], 1)


@kernel
def _propose_removal(links: Links, edits: Any, nodes: Any, node: int, whole: bool) -> int:
    """Lists the nodes and returns their number. Constants end a component, and one that is too large is left alone."""
    edges, tally = links.edges, links.tally
    nodes[0], count, visited = node, 1, 0
    while visited < count:
        for column in range(2):
            edge = links.first[column, nodes[visited]]
            while edge != NONE:
                tally[s.WORK] += 2
                if max(tally[s.PROPOSED], count) == len(nodes):
                    tally[s.PROPOSED] = 0
                    return 0
                other = edges[edge, 1 - column]
                inside = _position(nodes, count, other) != NONE
                if whole and not inside and other >= links.named:
                    nodes[count], inside = other, True
                    count += 1
                if column == SOURCE or not inside:
                    propose(tally, edits, edges[edge, SOURCE], edges[edge, TARGET], edges[edge, RELATION], 0)
                edge = edges[edge, s.AFTER + column]
        visited += 1
    return count


@kernel
def _position(nodes: Any, count: int, node: int) -> int:
    for position in range(count):
        if nodes[position] == node:
            return position
    return NONE
