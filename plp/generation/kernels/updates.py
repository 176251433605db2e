"""Adding and removing edges. Only the matches that use the edge are visited, and every change is logged for undoing."""

from typing import Any

from plp.generation.kernels import state as s
from plp.generation.kernels.state import KEY, NONE, RELATION, SOURCE, TARGET, VALUE, Links, State, Supports, kernel

_UNSTARTED = -2


@kernel
def make_edits(state: State) -> bool:
    """Carry out the proposed edits. False if they take too much work or room: the move must then be undone."""
    links, supports, tally, log, edits = state.links, state.supports, state.links.tally, state.log, state.edits
    for edit in range(tally[s.PROPOSED]):
        source, target, relation = edits[edit, SOURCE], edits[edit, TARGET], edits[edit, RELATION]
        sign, start = 1 if edits[edit, s.PRESENT] else -1, tally[s.LOGGED]
        if (s.find_edge(supports, source, target, relation) == NONE) != (sign > 0):
            continue
        if start + 3 > len(log) or (sign > 0 and tally[s.EDGES] == len(links.edges)):
            return False
        # Matches are listed while the edge is there: after it is added, or before it is removed.
        key = s.key_of(len(supports.rules) + relation, source, target)
        if sign > 0:
            log[start, 0], log[start, 1] = key, sign
            _apply(links, supports, key, sign)
            start = tally[s.LOGGED] = start + 1
        stop = _list_matches(state, s.find_edge(supports, source, target, relation), start)
        if stop == NONE:
            return False
        log[stop, 0] = key
        for entry in range(start, stop + (sign < 0)):
            log[entry, 1] = sign
            _apply(links, supports, log[entry, 0], sign)
            tally[s.LOGGED] += 1
            if sign > 0 and 2 * tally[s.KEYS] > len(supports.table):
                return False
    return True


@kernel
def settle(links: Links, supports: Supports, log: Any, keep: bool) -> None:
    """End a move."""
    if not keep:
        for entry in range(links.tally[s.LOGGED] - 1, -1, -1):
            _apply(links, supports, log[entry, 0], -log[entry, 1])
    links.tally[s.LOGGED] = links.tally[s.PROPOSED] = 0
    supports.change[0] = 0.0


@kernel
def _apply(links: Links, supports: Supports, key: int, sign: int) -> None:
    """Add or take away an edge, or one derivation of a pair."""
    table, rules, tally = supports.table, supports.rules, links.tally
    slot, source, target = key >> (2 * s.NODE_BITS), (key >> s.NODE_BITS) & s.NODE_MASK, key & s.NODE_MASK
    relation, position = slot - len(rules), s.locate(table, key)
    tally[s.WORK] += 2
    if relation < 0 and table[position, VALUE] + sign > 0:
        table[position, VALUE] += sign
        return
    tally[s.KEYS] += sign
    if sign > 0:
        table[position, KEY] = key
        table[position, VALUE] = 1 if relation < 0 else _link(links, source, target, relation)
    else:
        if relation >= 0:
            _unlink(links, table[position, VALUE])
        s.forget(table, position)
    if relation >= 0:
        rule = supports.first_rule[relation]
        while rule != NONE:
            tally[s.WORK] += 1
            if table[s.locate(table, s.key_of(rule, source, target)), KEY] != NONE:
                supports.change[0] += _count(tally, rules, rule, 0, sign)
            rule = rules[rule, s.NEXT_RULE]
    elif rules[slot, RELATION] == NONE:
        tally[s.FORBIDDEN] += sign
    else:
        supported = s.find_edge(supports, source, target, rules[slot, RELATION]) != NONE
        supports.change[0] += _count(tally, rules, slot, sign, sign * supported)


@kernel
def _count(tally: Any, rules: Any, rule: int, body_change: int, support_change: int) -> float:
    """Returns the change to the loss."""
    body, support = rules[rule, s.BODY_SUPPORT], rules[rule, s.SUPPORT]
    wanted = rules[rule, s.WANTED_BODY_SUPPORT], rules[rule, s.WANTED_SUPPORT]
    rules[rule, s.BODY_SUPPORT], rules[rule, s.SUPPORT] = body + body_change, support + support_change
    tally[s.UNMET] += int((body, support) == wanted) - int((body + body_change, support + support_change) == wanted)
    return _loss(body + body_change, support + support_change, wanted) - _loss(body, support, wanted)


@kernel
def _loss(body_support: int, support: int, wanted: tuple[int, int]) -> float:
    size_error, confidence_error = 1 - body_support / wanted[0], wanted[1] / wanted[0] - support / max(body_support, 1)
    return size_error * size_error + confidence_error * confidence_error


@kernel
def _link(links: Links, source: int, target: int, relation: int) -> int:
    edges, first = links.edges, links.first
    edge = edges[links.tally[s.EDGES], s.LIVE]
    links.tally[s.EDGES] += 1
    edges[edge, SOURCE], edges[edge, TARGET], edges[edge, RELATION] = source, target, relation
    for column in range(3):
        following = first[column, edges[edge, column]]
        edges[edge, s.AFTER + column], edges[edge, s.BEFORE + column] = following, NONE
        first[column, edges[edge, column]] = edge
        if following != NONE:
            edges[following, s.BEFORE + column] = edge
    return int(edge)


@kernel
def _unlink(links: Links, edge: int) -> None:
    edges = links.edges
    for column in range(3):
        previous, following = edges[edge, s.BEFORE + column], edges[edge, s.AFTER + column]
        if previous == NONE:
            links.first[column, edges[edge, column]] = following
        else:
            edges[previous, s.AFTER + column] = following
        if following != NONE:
            edges[following, s.BEFORE + column] = previous
    count = links.tally[s.EDGES] = links.tally[s.EDGES] - 1
    last, position = edges[count, s.LIVE], edges[edge, s.PLACE]
    edges[position, s.LIVE], edges[last, s.PLACE] = last, position
    edges[count, s.LIVE], edges[edge, s.PLACE] = edge, count


@kernel
def _list_matches(state: State, edge: int, entry: int) -> int:
    """Write the pair of each match that uses the edge into the log, from this entry on. Returns the next entry.

    A match that uses the edge for several atoms is listed under the first of them alone.
    """
    edges, tally, rules = state.links.edges, state.links.tally, state.supports.rules
    starts, steps, constants = state.plans
    binding, cursors = state.scratch[0], state.scratch[1]
    last_work = tally[s.WORK] + tally[s.EDGE_WORK]
    for plan in range(starts[edges[edge, RELATION]], starts[edges[edge, RELATION] + 1]):
        rule = steps[plan, 0, s.RULE]
        for variable in range(constants.shape[1]):
            binding[variable] = constants[rule, variable]
        depth, cursors[0] = 0, _UNSTARTED
        while depth >= 0:
            tally[s.WORK] += 1
            if tally[s.WORK] > last_work or entry + 2 > len(state.log):
                return NONE
            source, target, bound = steps[plan, depth, SOURCE], steps[plan, depth, TARGET], steps[plan, depth, s.BOUND]
            relation, found = steps[plan, depth, RELATION], cursors[depth]
            if depth == 0:
                found = edge if found == _UNSTARTED else NONE
            elif bound != s.BOTH:
                node = binding[source if bound == s.SOURCE_BOUND else target]
                found = _next_edge(state.links, found, bound, node, relation)
            elif found == _UNSTARTED:
                found = s.find_edge(state.supports, binding[source], binding[target], relation)
            else:
                found = NONE
            cursors[depth] = found
            if found == NONE:
                depth -= 1
            elif found == edge and steps[plan, depth, s.EARLIER]:
                continue
            elif _bind(binding, source, target, bound, edges[found, SOURCE], edges[found, TARGET]):
                if steps[plan, depth + 1, RELATION] != NONE:
                    depth += 1
                    cursors[depth] = _UNSTARTED
                elif _all_differ(state.differing, rule, binding):
                    state.log[entry, 0] = s.key_of(rule, binding[rules[rule, SOURCE]], binding[rules[rule, TARGET]])
                    entry += 1
    return entry


@kernel
def _next_edge(links: Links, edge: int, bound: int, node: int, relation: int) -> int:
    """The relation's next edge at the bound node, or anywhere if none is bound."""
    column = RELATION if bound == s.NEITHER else SOURCE if bound == s.SOURCE_BOUND else TARGET
    if edge == _UNSTARTED:
        edge = links.first[column, relation if bound == s.NEITHER else node]
    else:
        edge = links.edges[edge, s.AFTER + column]
    while edge != NONE and links.edges[edge, RELATION] != relation:
        edge = links.edges[edge, s.AFTER + column]
        links.tally[s.WORK] += 1
    return int(edge)


@kernel
def _bind(binding: Any, source: int, target: int, bound: int, source_node: int, target_node: int) -> bool:
    """Give the atom's free variables these nodes, and say whether it then is that edge."""
    if not bound & s.SOURCE_BOUND:
        binding[source] = source_node
    if not bound & s.TARGET_BOUND:
        binding[target] = target_node
    return (binding[source], binding[target]) == (source_node, target_node)


@kernel
def _all_differ(differing: Any, rule: int, binding: Any) -> bool:
    test = 0
    while differing[rule, test, 0] != NONE:
        if binding[differing[rule, test, 0]] == binding[differing[rule, test, 1]]:
            return False
        test += 1
    return True
