"""A graph under construction, with its rules' supports, as flat arrays.

One hash table holds both the edges and each rule's predicted pairs, under keys of three numbers:
a slot (a rule, or the number of rules plus a relation) and two nodes. A pair's value counts its derivations.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from coalesce.errors import import_extra

numba = import_extra("numba", "learn", "generating a graph")
_Function = TypeVar("_Function", bound=Callable[..., Any])

NODE_BITS = 24
NODE_MASK = (1 << NODE_BITS) - 1
MOST_SLOTS = 1 << (63 - 2 * NODE_BITS)
NONE = -1
# The columns of an edge, which also name the three lists that it is on.
SOURCE, TARGET, RELATION = 0, 1, 2
# More columns of `Links.edges`. LIVE orders the edge numbers with those in use first, and PLACE is its inverse.
AFTER, BEFORE, LIVE, PLACE, EDGE_COLUMNS = 3, 6, 9, 10, 11
# More columns of `Supports.rules`. NEXT_RULE is another that concludes the same relation.
BODY_SUPPORT, SUPPORT, WANTED_BODY_SUPPORT, WANTED_SUPPORT, NEXT_RULE, RULE_COLUMNS = range(3, 9)
KEY, VALUE = 0, 1
# The last column of an edit: 1 adds the edge, and 0 removes it.
PRESENT = 3
# The entries of `Links.tally`. FORBIDDEN counts the matches of forbidden bodies, and UNMET the rules off target.
EDGES, KEYS, LOGGED, PROPOSED, WORK, CURSOR, RANDOM, FORBIDDEN, UNMET, EDGE_WORK = TALLIES = range(10)
# A step of a plan: its atom's two variables and relation, which of the variables earlier steps have bound,
# whether the atom stands before the plan's first one in the body, and the rule.
BOUND, EARLIER, RULE, STEP_COLUMNS = range(3, 7)
NEITHER, SOURCE_BOUND, TARGET_BOUND, BOTH = range(4)


# Kernels allocate nothing. Without the runtime they skip counting references to every array of the state.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def entry_point(function: _Function) -> _Function:
    """A kernel that Python calls."""
    return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))


def kernel(function: _Function) -> _Function:
    return cast(_Function, numba.extending.register_jitable(**_OPTIONS)(function))


# The state is split so that each kernel takes only the arrays that it needs: compile time grows with their number.
class Links(NamedTuple):
    """The edges, each on a list for its source, one for its target and one for its relation."""

    named: int  # the first nodes are constants of the rules
    relations: int
    edges: Any  # [edge, column], and from AFTER and BEFORE on, its neighbours in each list
    first: Any  # [list, node or relation] -> edge
    tally: Any


class Plans(NamedTuple):
    """For each body atom, the order in which to match the rest once an edge has matched that one."""

    starts: Any  # [relation] -> range of plans
    steps: Any  # [plan, step, column]; a step with the relation NONE ends the plan
    constants: Any  # [rule, variable] -> node, or NONE


class Supports(NamedTuple):
    rules: Any  # [rule, column]: its head, then BODY_SUPPORT and so on. A head's relation of NONE forbids the body.
    first_rule: Any  # [relation] -> a rule that concludes it
    table: Any  # [position] -> key, value
    change: Any  # [0] -> what the move in progress has added to the loss


class State(NamedTuple):
    links: Links
    plans: Plans
    supports: Supports
    differing: Any  # [rule, test] -> two variables, or NONE
    log: Any  # [entry] -> key, +1 or -1, for the move in progress
    edits: Any  # [edit, column], the move that is proposed
    scratch: Any  # two rows of nodes or edges


@kernel
def key_of(slot: int, source: int, target: int) -> int:
    return (int(slot) << (2 * NODE_BITS)) | (int(source) << NODE_BITS) | int(target)


@kernel
def _scrambled(number: int) -> int:
    """31 well-mixed bits. Only unsigned products may overflow in compiled code."""
    mixed = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return int(np.int64(mixed >> np.uint64(33)))


@kernel
def locate(table: Any, key: int) -> int:
    """Where the key is, or the free position at which it belongs. A free position has the value NONE."""
    mask = len(table) - 1
    position = _scrambled(key) & mask
    while table[position, KEY] != key and table[position, KEY] != NONE:
        position = (position + 1) & mask
    return position


@kernel
def find_edge(supports: Supports, source: int, target: int, relation: int) -> int:
    key = key_of(len(supports.rules) + relation, source, target)
    return int(supports.table[locate(supports.table, key), VALUE])


@kernel
def forget(table: Any, position: int) -> None:
    """Delete by shifting later keys back, so that millions of deletions leave no tombstones."""
    mask = len(table) - 1
    probe = (position + 1) & mask
    while table[probe, KEY] != NONE:
        if (probe - _scrambled(table[probe, KEY])) & mask >= (probe - position) & mask:
            table[position, KEY], table[position, VALUE] = table[probe, KEY], table[probe, VALUE]
            position = probe
        probe = (probe + 1) & mask
    table[position, KEY] = table[position, VALUE] = NONE


@kernel
def below(tally: Any, limit: int) -> int:
    """A random number under the limit. The generator's state is part of the graph's, so chunks do not matter."""
    tally[RANDOM] += 1
    return (_scrambled(tally[RANDOM]) * limit) >> 31


@kernel
def chance(tally: Any) -> float:
    return below(tally, 1 << 30) / (1 << 30)


def unpack(keys: Any) -> Any:
    """The two nodes of each key."""
    return np.column_stack([(keys >> NODE_BITS) & NODE_MASK, keys & NODE_MASK])
